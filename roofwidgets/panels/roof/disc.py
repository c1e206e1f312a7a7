"""The disc as a widget: the tables that disc.js draws from."""

from typing import Any

import numpy as np
import traitlets

from ...figures.ensemble import ket_label
from ...figures.matrix import ket_text, shown_basis
from ...results import Ensemble
from ...teaching.disc import Disc
from ...widgets.drawing import Drawing
from ...widgets.script import script

_LEAST_PROBABILITY = 1e-9
# What fits above the disc.
_LONGEST_NAME = 32


class DiscView(Drawing):
    """The disc's drawing. `table` and `scene` are the Table and Scene of disc_geometry.js.

    A `move` has `rho` as {x, y}, and the `direction` from there to the chord's first end.
    """

    _esm = script("panels/roof/disc.js")
    table = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)
    solver = traitlets.Unicode().tag(sync=True)
    #: Whether ρ cannot be dragged.
    pinned = traitlets.Bool().tag(sync=True)

    def __init__(self) -> None:
        super().__init__("rw-disc")
        self._tabled: tuple[Any, ...] = (None,)

    def show(self, disc: Disc, ensemble: Ensemble, solver: str) -> None:
        places = disc.places_of(ensemble.mixer)
        members = [
            {
                "number": index + 1,
                "probability": float(ensemble.probabilities[index]),
                "height": float(ensemble.entanglements[index]),
                "place": None if places is None else _point(places[index]),
            }
            for index in np.flatnonzero(ensemble.probabilities > _LEAST_PROBABILITY).tolist()
        ]
        with self.hold_sync():
            measured = (ensemble.measure, ensemble.base)
            if disc.kets is not self._tabled[0] or measured != self._tabled[1:]:
                self._tabled, self.table = (disc.kets, *measured), _table(disc, ensemble)
            self._set_scene(ensemble, rho=_point(disc.centre), members=members)
            self.solver = solver


def _point(place: np.ndarray) -> dict[str, float]:
    return dict(zip("xy", place.tolist(), strict=True))


def _table(disc: Disc, ensemble: Ensemble) -> dict[str, Any]:
    angles, heights = disc.wall(ensemble)
    basis = shown_basis(disc.state)
    names = [ket_text(basis, row, decimals=2) for row in disc.rim_rows(disc.product_angles)]
    return {
        "angles": angles.tolist(),
        "heights": heights.round(10).tolist(),
        "line": disc.line,
        "products": [
            "" if basis.note or "…" in name or len(name) > _LONGEST_NAME else name for name in names
        ],
        "quantity": ket_label(ensemble.measure),
        "unit": ensemble.unit,
    }
