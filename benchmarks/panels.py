"""How quickly the panels answer in a real Chromium, and whether they grow with use."""

import gc
import itertools
import statistics
import time
from typing import Any

import numpy as np

import roofwidgets as rw
from roofwidgets import panels
from tests.browser.stage import CHROMIUM, NO_CHROMIUM, Stage, settle

from . import workloads

MOVES, CANCELS, UPDATES = 21, 5, 1000

# A panel, the label of its slider, and what must change on the page besides a plot.
SLIDERS = {
    "StatePanel: ρ and its solved value": ("rw.StatePanel()", "time t", ".rw-headline b"),
    "HJWPanel: hand mixing": ("rw.HJWPanel(step='mix')", "angle", None),
    "RoofPanel: hand mixing, 3D drawn in software": ("rw.RoofPanel(picture='ball')", "angle", None),
    "Explorer, Decompose tab: a new state": (
        "rw.Explorer(tab='hjw')",
        "coherence x",
        ".rw-subject .rw-value",
    ),
}
LONG_RUNS = {
    "SolverPanel: evolution on two qutrits": "rw.SolverPanel(rw.states.horodecki(0.225), "
    "settings=rw.Settings(method='de', generations=10**6))",
    "SweepPanel: Horodecki's states": "rw.SweepPanel('horodecki', [i / 999 for i in range(999)])",
}

# Presses an arrow key, and times the frame after every plot that changes has been redrawn.
_TIME_A_MOVE = """async (handle, [key, selector]) => {
    const frame = () => new Promise(requestAnimationFrame);
    const text = () => selector && document.querySelector(selector).textContent;
    const paints = () => [...document.querySelectorAll('.rw-plot')].map(p => p.dataset.paints) + '';
    const look = () => paints() + text();
    const [firstText, firstPaints, began] = [text(), paints(), performance.now()];
    handle.dispatchEvent(new KeyboardEvent('keydown', {key, bubbles: true}));
    while (paints() === firstPaints || (selector && text() === firstText)) {
        if (performance.now() > began + 60000) throw new Error('The page did not change.');
        await frame();
    }
    let seen, ended;
    do {
        seen = look();
        await new Promise(done => setTimeout(done));
        ended = performance.now();
        while (look() === seen && performance.now() < ended + 400) await frame();
    } while (look() !== seen);
    return ended - began;
}"""
_TIME_A_CANCEL = """async button => {
    const began = performance.now();
    button.click();
    while (document.querySelector('.rw-busy')) await new Promise(requestAnimationFrame);
    return performance.now() - began;
}"""


def _move_times(stage: Stage, code: str, label: str, selector: str | None) -> list[float]:
    page = stage.open(f"import roofwidgets as rw\n{code}")
    handle = page.locator(".widget-slider:visible", has_text=label).get_by_role("slider")
    times = [handle.evaluate(_TIME_A_MOVE, ["ArrowLeft", selector]) for _ in range(MOVES + 1)]
    stage.close_pages()
    return times[1:]


def _cancel_times(stage: Stage, code: str) -> list[float]:
    # The panel starts its run when it is made, and the page is not ready until that has ended.
    page = stage.open(
        f"import roofwidgets as rw\npanel = {code}\n"
        "panel.controls['run'].children[-1].click()\npanel.wait()\npanel"
    )
    times = []
    for _ in range(CANCELS):
        page.get_by_role("button", name="Run", exact=True).click()
        page.locator(".rw-busy").wait_for()
        page.wait_for_timeout(1500)
        times.append(page.get_by_role("button", name="Cancel").evaluate(_TIME_A_CANCEL))
        settle(page)
    stage.close_pages()
    return times


def _model_times() -> tuple[list[float], list[float]]:
    """From a move of a function's slider to the first value and to the result, in the kernel."""
    cavity = workloads.q.thermal_dm(10, 0.3)

    def warm(t: float = 5.0) -> Any:
        return workloads.jaynes_cummings(10, 0.3, t, cavity)

    panel = rw.StatePanel(warm, sliders={"t": (0, 10)})
    panel.wait()
    shown: list[float] = []
    panel._answer.observe(lambda _: shown.append(time.perf_counter()), "value")
    firsts, lasts = [], []
    for move in range(1, MOVES + 1):
        shown.clear()
        began = time.perf_counter()
        panel.controls["t"].value = 5 + move / 10
        panel.wait()
        firsts.append(1e3 * (shown[0] - began))
        lasts.append(1e3 * (shown[-1] - began))
    panel.close()
    return firsts, lasts


def _curve_seconds() -> float:
    """From the making of a panel for 100 stored times until its curve is whole."""
    run = workloads.jaynes_cummings_run(
        10, 0.3, np.linspace(0, 10, 100), workloads.q.thermal_dm(10, 0.3), options={}
    )
    began = time.perf_counter()
    panel = rw.StatePanel(run)
    panel.wait()
    panel.close()
    return time.perf_counter() - began


def _growth(panel: Any) -> int:
    """How many more objects Python holds after a thousand changes of state."""
    states = itertools.cycle([rw.states.decohered_bell(0.5, x) for x in (0.2, 0.3)])
    counts = []
    for updates in (20, UPDATES):
        for state in itertools.islice(states, updates):
            panel.state = state
        panel.wait()
        gc.collect()
        counts.append(len(gc.get_objects()))
    panel.close()
    return counts[1] - counts[0]


def _row(name: str, times: list[float]) -> str:
    return f"| {name} | {statistics.median(times):.0f} ms | {max(times):.0f} ms |"


def main() -> None:
    print(f"| Warm Jaynes-Cummings state, {MOVES} moves | Median | Slowest |\n| --- | --- | --- |")
    for name, times in zip(("first value", "converged value"), _model_times(), strict=True):
        print(_row(f"Slider to the {name}", times))
    print(f"\nThe curve of a run with 100 times takes {_curve_seconds():.1f} s.\n", flush=True)
    if CHROMIUM is None:
        print(NO_CHROMIUM)
        return
    with Stage() as stage:
        print(f"| Slider to repaint, {MOVES} moves | Median | Slowest |\n| --- | --- | --- |")
        for name, case in SLIDERS.items():
            print(_row(name, _move_times(stage, *case)), flush=True)
        print(f"\n| Cancel to idle, {CANCELS} times | Median | Slowest |\n| --- | --- | --- |")
        for name, code in LONG_RUNS.items():
            print(_row(name, _cancel_times(stage, code)), flush=True)
    print(f"\n| Panel | Python objects gained over {UPDATES:,} updates |\n| --- | --- |")
    for name in sorted(set(panels.__all__) - {"Predict", "Explain", "AnswerSheet"}):
        print(f"| {name} | {_growth(getattr(rw, name)())} |", flush=True)


if __name__ == "__main__":
    main()
