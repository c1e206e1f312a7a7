"""Remakes the pictures in docs/images. From the project's root: python -m docs.screenshots

With --theme, --width and --folder it makes the same set for checking the layout.
"""

import argparse
from pathlib import Path

from playwright.sync_api import Page

from tests.browser.stage import Stage, settle

RUN = """
import numpy as np, qutip
spins = [qutip.expand_operator(qutip.destroy(2), [2] * 5, site) for site in range(5)]
hop = sum(a.dag() * b for a, b in zip(spins, spins[1:]))
start, losses = qutip.basis([2] * 5, [1, 0, 0, 0, 0]), [0.2 * spin for spin in spins]
run = qutip.mesolve(hop + hop.dag(), start, np.linspace(0, 6, 61), losses)
rw.Explorer(run, keep=[1, 2], values={"t": 1.2})
"""
MAP = """
import numpy as np, qutip
light, atom = qutip.destroy(14) & qutip.qeye(2), qutip.qeye(14) & qutip.destroy(2)
def rabi(coupling=0.75, temperature=0.2):
    exchange = coupling * (light + light.dag()) * (atom + atom.dag())
    return rw.states.gibbs(light.dag() * light + atom.dag() * atom + exchange, temperature)
grid = {"coupling": np.linspace(0, 1.5, 31), "temperature": np.linspace(0.025, 0.6, 24)}
rw.SweepPanel(rabi, grid, draft=True, controls=["parameters", "run"])
"""
CHAIN = """
import qutip
bond = sum(pauli & pauli for pauli in (qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()))
chain = sum(qutip.expand_operator(bond, [2] * 4, [site, site + 1]) for site in range(3))
rw.RoofPanel(rw.states.gibbs(chain, 2), part=[0, 1], start="random")
"""
PREDICT = """
rw.Predict(
    "A singlet has the weight p = 0.4 in white noise. The state is",
    {
        "separable": "The noise is one quarter singlet too.",
        "entangled": "The singlet's whole weight passes 1/2 at p = 1/3.",
    },
    answer="entangled",
    reveal=rw.StatePanel(family="werner", values={"p": 0.4}, controls=["p"]),
)
"""
SHEET = """
import ipywidgets
sheet = rw.AnswerSheet("week1.json")
rw.Predict("Is the singlet entangled?", ["Yes", "No"], sheet=sheet)
why = rw.Explain("Why is $E_F$ a minimum?", "It must be 0 for a mixture of products.", sheet=sheet)
why.text = "A source would not spend more than it has to."
ipywidgets.VBox([why, sheet]).add_class("rw-panel")
"""
PRESSED = {"charlie": "1,000 shots", "predict": "separable", "counts": "Repeat 20 times"}
PICTURES = {
    "run": RUN,
    "explorer": "rw.Explorer(tab='roof')",
    "state": "rw.StatePanel()",
    "own-state": "panel = rw.StatePanel(); panel.family = None; panel",
    "hjw": "rw.HJWPanel(step=4)",
    "mixing": "rw.HJWPanel(step='mix')",
    "charlie": "rw.HJWPanel(step='charlie', start='best')",
    "disc": "rw.RoofPanel(rw.states.random([2, 2], 2, seed=3), start='best')",
    "roof": "rw.RoofPanel(picture='tetrahedron', start='best')",
    "plane": CHAIN,
    "solver": "rw.SolverPanel()",
    "sweep": "rw.SweepPanel(compare=('c', [1, 0.8, 0.6]))",
    "map": MAP,
    "counts": "rw.CountsPanel(family='decohered_bell', values={'b': 0.5, 'x': 0})",
    "exercise": "rw.Exercise(rw.states.werner, between=(0, 1), event='birth', parameter='p')",
    "predict": PREDICT,
    "sheet": SHEET,
}
PASTED = "0.50  0     0     0.42\n0     0.03  0     0\n0     0     0.04  0\n0.42  0     0     0.45"


def _try_and_miss(page: Page) -> None:
    readout = page.locator(".widget-readout")
    for guess in ("0.2", "0.9", "0.7", "0.5"):
        readout.fill(guess)
        readout.press("Enter")
        page.wait_for_timeout(500)
    page.get_by_role("button", name="Check").click()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=PICTURES, help=", ".join(PICTURES))
    parser.add_argument("--theme", choices=["light", "dark"], default="light")
    parser.add_argument("--width", type=int, default=1100)
    parser.add_argument("--folder", type=Path, default=Path(__file__).with_name("images"))
    options = parser.parse_args()
    with Stage() as stage:
        for name in options.names:
            code = f"import roofwidgets as rw\n{PICTURES[name]}"
            page = stage.open(code, theme=options.theme, width=options.width, height=1200)
            if name == "own-state":
                page.locator("textarea").fill(PASTED)
                page.get_by_role("button", name="Read").click()
                page.get_by_text("Read the pasted text").wait_for()
            if name in PRESSED:
                page.get_by_role("button", name=PRESSED[name]).click()
            if name == "plane":
                page.get_by_text("It is proven").wait_for()
            if name == "exercise":
                _try_and_miss(page)
            page.wait_for_timeout(1500)  # MathJax gives no sign of having finished.
            settle(page)
            page.locator(".rw-panel").first.screenshot(path=options.folder / f"{name}.png")
            stage.close_pages()


if __name__ == "__main__":
    main()
