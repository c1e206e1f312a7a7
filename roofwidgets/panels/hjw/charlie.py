"""Charlie's measurement as a widget: the tables that charlie.js draws from."""

from typing import Any

import numpy as np
import traitlets

from ...figures import style
from ...figures.ensemble import ket_label
from ...figures.equation import narrowed
from ...figures.matrix import Basis, ket_text
from ...results import Ensemble
from ...results.ensemble import entanglement_of
from ...teaching.charlie import Axis, outcome_rows
from ...widgets.drawing import Drawing
from ...widgets.script import script

_AXES = np.arange(0, 360, 3)
_MOST_KETS = 8


class CharlieView(Drawing):
    """The drawing of Charlie's axis, and of shots that are fired in the page.

    `setup` is the Setup of charlie.js. `scene` has `outcomes`, and like a `move` an `angle`.
    """

    _esm = script("panels/hjw/charlie.js")
    setup = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)

    def __init__(self) -> None:
        super().__init__("rw-charlie")
        #: The great circle on show, as in `Axis`.
        self.phase = 0.0
        self._tabled: tuple[Any, ...] = ()

    def show(self, ensemble: Ensemble, basis: Basis, axis: Axis | None) -> None:
        self.phase = self.phase if axis is None else axis.phase
        with self.hold_sync():
            tabled = (ensemble.state, ensemble.measure, ensemble.base, self.phase)
            if tabled != self._tabled:
                self._tabled, self.setup = tabled, _setup(ensemble, basis, self.phase)
            outcomes = _outcomes(ensemble, basis, ensemble.mixer, ensemble.entanglements)
            self._set_scene(ensemble, angle=axis and axis.angle, outcomes=outcomes)


def _setup(ensemble: Ensemble, basis: Basis, phase: float) -> dict[str, Any]:
    circle = []
    if ensemble.state.rank == 2:
        rows = outcome_rows(_AXES, phase)
        values = entanglement_of(ensemble.state, rows, ensemble.measure, ensemble.base)
        circle = _outcomes(ensemble, basis, rows, values)
    shown = narrowed(basis, _MOST_KETS)
    return {
        "circle": circle,
        "equator": ["|+⟩", "|−⟩"] if abs(phase) < 1e-6 else [],
        "labels": shown.labels,
        "wheel": list(style.PHASES),
        "quantity": ket_label(ensemble.measure),
        "symbol": ensemble.measure.symbol,
        "hasPair": ensemble.measure.bipartite,
        "unit": ensemble.unit,
        "note": f"Shown: {shown.note}." if shown.note else "",
    }


def _outcomes(
    ensemble: Ensemble, basis: Basis, rows: np.ndarray, values: np.ndarray
) -> list[dict[str, Any]]:
    probabilities = abs(rows) ** 2 @ ensemble.state.eigenvalues
    units = rows / np.sqrt(np.maximum(probabilities, 1e-300))[:, None]
    kets = units @ narrowed(basis, _MOST_KETS).factor.T
    return [
        {
            "probability": round(float(probability), 9),
            "value": round(float(value), 9),
            "ket": np.column_stack([ket.real, ket.imag]).round(6).tolist(),
            "text": ket_text(basis, unit),
        }
        for probability, value, ket, unit in zip(probabilities, values, kets, units, strict=True)
    ]
