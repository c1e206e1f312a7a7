"""The primer's pictures: one slider each, and no word that the primer has not defined."""

from collections.abc import Callable

import ipywidgets as w
import numpy as np

from ..figures import style
from ..figures.matrix import bras, matrix_axes, matrix_traces
from ..publish.publishable import Publishable
from ..widgets import markup
from ..widgets.controls import row, slider, toolbar
from ..widgets.plot import Plot
from ..widgets.script import Style

_KETS = {2: ["|0⟩", "|1⟩"], 4: ["|00⟩", "|01⟩", "|10⟩", "|11⟩"]}
_PLUS, _MINUS = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
_KEY = "A square's area is the size of its entry. Violet is positive, and olive is negative."

#: Matrices under their titles, and numbers under their names.
Scene = tuple[dict[str, np.ndarray], dict[str, float]]


class Toy(Publishable):
    """Draws what `scene` makes of the slider's value."""

    def __init__(self, control: w.FloatSlider, scene: Callable[[float], Scene]) -> None:
        self.slider, self._scene = control, scene
        self._plots = [Plot(title, height=250) for title in scene(control.value)[0]]
        self._facts = w.HTML()
        parts = [toolbar(control), row(*self._plots), self._facts, w.HTML(markup.soft(_KEY))]
        super().__init__([Style(), *parts], _dom_classes=["rw-panel"])
        control.observe(self._draw, "value")
        self._draw()

    def _draw(self, _change: object = None) -> None:
        matrices, self.numbers = self._scene(self.slider.value)
        for plot, (title, matrix) in zip(self._plots, matrices.items(), strict=True):
            kets = _KETS[len(matrix)]
            plot.figure = style.figure(
                matrix_traces(matrix, kets, bras(kets), scale=1),
                title={"text": title, "x": 0.5, "xanchor": "center"},
                margin={"l": 36, "r": 36, "t": 30, "b": 24},
                **matrix_axes(kets, bras(kets)),
            )
        self._facts.value = markup.facts({name: f"{x:z.3f}" for name, x in self.numbers.items()})

    def _summary(self) -> str:
        return f"A picture with a slider for the {self.slider.description}."


def coin() -> Toy:
    """A coin chooses between |+⟩ and |−⟩."""

    def scene(p: float) -> Scene:
        plus, minus = p * np.outer(_PLUS, _PLUS), (1 - p) * np.outer(_MINUS, _MINUS)
        rho = plus + minus
        matrices = {"p |+⟩⟨+|": plus, "(1 − p) |−⟩⟨−|": minus, "Their sum, ρ": rho}
        chances = {"|0⟩": rho[0, 0], "|+⟩": _PLUS @ rho @ _PLUS}
        return matrices, {f"Probability of finding {ket}": x for ket, x in chances.items()}

    return Toy(slider("probability p", 1, 0, 1, 0.05), scene)


def pair() -> Toy:
    """The ket cos θ |00⟩ + sin θ |11⟩, and Alice's part of it."""

    def scene(degrees: float) -> Scene:
        amplitudes = np.diag([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
        alice = amplitudes @ amplitudes.T
        weights = np.linalg.eigvalsh(alice)
        matrices = {"The pair, |ψ⟩⟨ψ|": np.outer(amplitudes, amplitudes), "Alice's qubit": alice}
        return matrices, {
            "Larger Schmidt weight": weights[1],
            "Smaller Schmidt weight": weights[0],
            "Entanglement in ebits": sum(q * np.log2(1 / q) for q in weights if q > 0),
        }

    return Toy(slider("angle θ (°)", 0, 0, 90, 2.5, readout_format=".1f"), scene)
