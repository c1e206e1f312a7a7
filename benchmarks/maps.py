"""Maps as drafts on one core: the first picture, the whole map, and ten times the points."""

import multiprocessing
import resource
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

import roofwidgets as rw
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Plot

from . import workloads
from .common import head, row, timed

SHAPE, TENTH = (40, 40), (16, 10)
# The first picture of a 40 × 40 map has this many points.
COARSE_POINTS = 36


class Case(NamedTuple):
    """`build` takes the parameter that runs across, and the temperature."""

    build: Callable[[float, float], Any]
    across: tuple[float, float]
    temperatures: tuple[float, float]
    options: dict[str, Any]


CASES = {
    "Thermal Rabi state, coupling by temperature": Case(
        lambda coupling, temperature: workloads.dicke(16, 0.5, coupling, temperature),
        (0, 1.5),
        (0.1, 1),
        {},
    ),
    "Two spins of an Ising chain of five, field by temperature": Case(
        lambda field, temperature: workloads.ising_chain(5, field, temperature),
        (0.1, 3),
        (0.1, 2),
        {"keep": [1, 2]},
    ),
}


def _megabytes() -> float:
    """The peak of this process so far."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def _in_a_panel(model: Callable, grid: dict, options: dict) -> tuple[float, float]:
    """The seconds until a panel has sent its first coarse map, and until it has all the drafts."""
    coarse, started = threading.Event(), time.perf_counter()
    panel = rw.SweepPanel(model, grid, draft=True, n_jobs=1, **options)
    plot = next(each for each in descendants(panel) if isinstance(each, Plot))
    points = min(COARSE_POINTS, np.prod([len(values) for values in grid.values()]))

    def look(_change: object = None) -> None:
        if plot.figure and np.sum(np.array(plot.figure.data[0].text) != "not solved") >= points:
            coarse.set()

    plot.observe(look)
    look()
    if not coarse.wait(60):
        raise RuntimeError(f"The panel drew no map. {panel.error}")
    first = time.perf_counter() - started
    panel.wait()
    panel.close()
    return first, time.perf_counter() - started


def _measure(name: str, shape: tuple[int, int], with_panel: bool) -> dict[str, float]:
    """The figures of one map. Its states are built beforehand."""
    case = CASES[name]
    across = np.linspace(*case.across, shape[0]).tolist()
    temperatures = np.linspace(*case.temperatures, shape[1]).tolist()
    states, building = timed(
        lambda: {(x, t): case.build(x, t) for x in across for t in temperatures}
    )
    grid = {"x": across, "t": temperatures}

    def model(x: float, t: float) -> Any:
        return states[x, t]

    def draft(grid: dict) -> rw.Sweep:
        return rw.sweep(model, grid, draft=True, n_jobs=1, progress=False, **case.options)

    draft({"x": across[-1:], "t": temperatures[-1:]}).figure()  # Pays for the imports.
    before = _megabytes()
    found, seconds = timed(draft, grid)
    if found.failures:
        raise RuntimeError(found.failures[0].error)
    drawing = timed(found.figure)[1]
    figures = {"building": building, "draft": seconds, "figure": drawing, "peak": _megabytes()}
    figures["added"] = figures["peak"] - before
    if with_panel:
        del found
        figures["first"], figures["live"] = _in_a_panel(model, grid, case.options)
    return figures


def _in_a_fresh_process(*arguments: Any) -> dict[str, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, *arguments).result()


def main(shape: tuple[int, int] = SHAPE, tenth: tuple[int, int] = TENTH) -> None:
    large = {name: _in_a_fresh_process(name, shape, True) for name in CASES}
    columns = {
        "building": "Building the states, s",
        "first": "Panel's first picture, s",
        "live": "Panel's whole draft, s",
        "draft": "`sweep`'s whole draft, s",
        "figure": "Its verdicts and figure, s",
    }
    head("{} × {} points".format(*shape), *columns.values(), "Peak of the process, MB")
    for name, figures in large.items():
        row(name, *(f"{figures[key]:.2f}" for key in columns), f"{figures['peak']:.0f}")

    title = f"From {np.prod(tenth)} to {np.prod(shape)} points"
    head(title, "Time grows by", "Peak grows by", "MB added by the sweep")
    for name, figures in large.items():
        small = _in_a_fresh_process(name, tenth, False)
        ratios = (f"{figures[key] / small[key]:.1f}×" for key in ("draft", "peak"))
        row(name, *ratios, f"{small['added']:.0f} to {figures['added']:.0f}")


if __name__ == "__main__":
    main()
