"""The picture that every mixed state has: a plane under its pure states, seen from its edge."""

from dataclasses import dataclass

import numpy as np

from ..results import Ensemble, Result
from ..results.ensemble import entanglement_of
from ..solver.landscape import Landscape
from ..solver.projections import gaussian
from .moves import affordable_members

_KETS, _FEWEST_KETS = 1500, 30
_LEAST_PROBABILITY, _ZERO = 1e-6, 1e-7
# A kink has many tangents. A rounding like that of the search picks the one that it found.
_SMOOTHING = 1e-7


@dataclass(frozen=True, eq=False)
class Plane:
    """An operator W, with the ensemble that it touches and a sample of the other pure states.

    `form` is W in the rows of a mixer. `kets` has ⟨ψ|W|ψ⟩ and the measure for each sampled ket.
    """

    form: np.ndarray
    is_proven: bool
    best: Ensemble
    kets: np.ndarray

    @property
    def height(self) -> float:
        """tr(Wρ), which is the mean of ⟨ψ|W|ψ⟩ in every ensemble."""
        return float(self.form.trace().real)

    @property
    def best_points(self) -> tuple[np.ndarray, np.ndarray]:
        """`points_of` the best members that are not too faint to draw, and their probabilities."""
        shown = self.best.probabilities > _LEAST_PROBABILITY
        return self.points_of(self.best)[shown], self.best.probabilities[shown]

    def points_of(self, ensemble: Ensemble) -> np.ndarray:
        """⟨ψ|W|ψ⟩ and the measure for each member."""
        heights = _on_rows(self.form, ensemble.mixer) / np.maximum(ensemble.probabilities, 1e-300)
        return np.column_stack([heights, ensemble.entanglements])


def plane_of(result: Result, estimated: bool = False) -> Plane:
    """The result's witness, or else the tangent at its ensemble, which is an estimate of one."""
    best, state = result.ensemble, result.state
    rows = _sample(best)
    values = entanglement_of(state, rows, best.measure, best.base)
    witness = None if estimated else result.plane
    if _is_on_floor(result):
        witness = np.zeros((state.rank, state.rank))
    form = _tangent(result, rows, values) if witness is None else witness
    return Plane(form, witness is not None, best, np.c_[_on_rows(form, rows), values])


def _is_on_floor(result: Result) -> bool:
    """Whether the roof is zero and no ket has less, so that W = 0 is a witness that touches it."""
    measure = result.ensemble.measure
    return measure.floor == 0 and not measure.maximise and result.value < _ZERO


def _sample(best: Ensemble) -> np.ndarray:
    """Rows of unit kets. At high rank, wholly random ones would all lie far above the plane."""
    state, rng = best.state, np.random.default_rng(0)
    count = int(np.clip(affordable_members(state, best.measure), _FEWEST_KETS, _KETS))
    members = best.mixer[best.probabilities > _LEAST_PROBABILITY]
    steps = gaussian(rng, (count, state.rank)) * 10 ** rng.uniform(-1.5, 1, (count, 1))
    chosen = members[rng.integers(len(members), size=count)]
    rows = chosen + steps * np.linalg.norm(chosen, axis=1, keepdims=True) / state.rank**0.5
    return rows / np.sqrt(abs(rows) ** 2 @ state.eigenvalues)[:, None]


def _tangent(result: Result, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The multiplier of the optimality check, moved back by the gap, or past any sampled ket."""
    best, state = result.ensemble, result.state
    landscape = Landscape(state.tensor_for(best.measure), best.measure)
    sign, scale = landscape.sign, best.measure.scale(best.base)
    metric = np.diag(state.eigenvalues + 1 / state.rank)
    slopes = landscape.smoothed(_SMOOTHING if best.measure.kinked else 0.0).gradient(best.mixer)[1]
    multiplier = scale * landscape.constraint.multiplier(best.mixer, slopes)
    excess = (_on_rows(multiplier, rows) - sign * values) / _on_rows(metric, rows)
    return sign * (multiplier - max(excess.max(), (result.gap or 0.0) / 2) * metric)


def _on_rows(form: np.ndarray, rows: np.ndarray) -> np.ndarray:
    return ((rows @ form) * rows.conj()).real.sum(axis=1)
