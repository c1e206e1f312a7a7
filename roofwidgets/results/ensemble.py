"""A pure-state ensemble of a state, as the Schrödinger-HJW theorem builds it from a mixer."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .. import measures
from ..density import State, limits, state_and_measure
from ..density.dimensions import check_measure
from ..density.qobj import as_ket
from ..measures import BlackBox, Measure
from ..measures.reduced import schmidt_weights
from ..solver.landscape import Landscape
from ..solver.projections import project

# A mixer typed to six digits passes, and is then made exact.
_MIXER_TOLERANCE = 1e-5


class Ensemble:
    """Probabilities pᵢ and kets ψᵢ with ρ = Σ pᵢ|ψᵢ⟩⟨ψᵢ|. Make one with `decompose`.

    Attributes
    ----------
    state
        The state that the ensemble makes.
    mixer
        The k × r matrix U, with √pᵢ|ψᵢ⟩ = Σⱼ Uᵢⱼ √λⱼ|vⱼ⟩. The √λⱼ|vⱼ⟩ are `state.factor`.
    probabilities, entanglements
        One for each row of the mixer: pᵢ, and the measure m(ψᵢ), whatever its quantity. That is 0
        for a member with probability 0.
    measure, base
        What `entanglements` measures, and the base of its logarithm.
    """

    def __init__(
        self,
        state: State,
        mixer: np.ndarray,
        measure: Measure,
        base: float,
        entanglements: np.ndarray | None = None,
    ) -> None:
        self.state = state
        self.mixer = mixer
        self.measure = measure
        self.base = base
        self.probabilities = abs(mixer) ** 2 @ state.eigenvalues
        if entanglements is None:
            entanglements = entanglement_of(state, mixer, measure, base)
        self.entanglements = entanglements

    @property
    def average(self) -> float:
        """Σ pᵢ m(ψᵢ)."""
        return float(self.probabilities @ self.entanglements)

    @property
    def unit(self) -> str:
        """The unit of `entanglements` and `average`; empty for a pure number."""
        return self.measure.unit(self.base)

    @property
    def vectors(self) -> np.ndarray:
        """The unnormalised members √pᵢ ψᵢ, one in each row."""
        return self.mixer @ self.state.factor.T

    @cached_property
    def kets(self) -> list[Any]:
        """The ψᵢ as qutip kets, in the caller's dimensions and order."""
        vectors = self.vectors
        # An empty member may be any ket; a product one agrees with its entanglement of 0.
        vectors[self.probabilities == 0, 0] = 1
        return [as_ket(v.reshape(self.state.dims) / np.linalg.norm(v)) for v in vectors]

    @cached_property
    def schmidt(self) -> np.ndarray:
        """Each member's Schmidt probabilities across the cut in a row, largest first."""
        weights = schmidt_weights(np.tensordot(self.mixer, self.state.core, 1)).T[:, ::-1]
        weights[self.probabilities == 0, 0] = 1
        return weights / weights.sum(axis=1, keepdims=True)

    def rebuild(self) -> np.ndarray:
        """The dense matrix Σ pᵢ|ψᵢ⟩⟨ψᵢ|."""
        vectors = self.vectors
        limits.check_shape((vectors.shape[1],) * 2)
        return vectors.T @ vectors.conj()

    def __len__(self) -> int:
        return len(self.mixer)

    def __repr__(self) -> str:
        average = f"{self.average:.9g} {self.unit}".rstrip()
        return f"<Ensemble of {len(self)} members, average {average}>"


def decompose(
    state: Any,
    mixer: Any = None,
    dims: Sequence[int] | None = None,
    *,
    part: Sequence[int] | None = None,
    keep: Sequence[int] | None = None,
    measure: Any = "formation",
    base: float = 2,
    repair: str | None = None,
) -> Ensemble:
    """The ensemble that a mixer makes of a state.

    Parameters
    ----------
    state, dims, part, keep, measure, base, repair
        As in `solve`.
    mixer
        A k × r matrix with U†U = 1, where r is the rank of the state and column j goes with its
        j-th largest eigenvalue. None gives the eigen-ensemble.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> rho = rw.states.bell_mixture([0.6, 0.4, 0, 0])
    >>> round(decompose(rho).average, 6)
    1.0
    >>> round(decompose(rho, np.array([[1, 1], [1, -1]]) / np.sqrt(2)).average, 6)
    0.081469
    """
    checked, measure = state_and_measure(state, measure, dims, part=part, keep=keep, repair=repair)
    matrix = np.eye(checked.rank, dtype=complex) if mixer is None else as_mixer(mixer, checked.rank)
    return Ensemble(checked, matrix, measure_for(checked, measure), base)


def as_mixer(mixer: Any, rank: int) -> np.ndarray:
    """A copy of `mixer` as an array, after checking that it is one for a state of this rank."""
    try:
        matrix = np.array(mixer.full() if hasattr(mixer, "full") else mixer, dtype=complex)
    except (TypeError, ValueError) as error:
        raise ValueError("The mixer is no matrix of numbers. Give a k × r array.") from error
    if matrix.ndim != 2 or matrix.shape[1] != rank or len(matrix) < rank:
        raise ValueError(
            f"The mixer has shape {matrix.shape}, but the state has rank {rank}. "
            f"Give {rank} columns and at least {rank} rows."
        )
    defect = abs(matrix.conj().T @ matrix - np.eye(rank)).max()
    if not defect <= _MIXER_TOLERANCE:
        raise ValueError(
            f"The mixer's columns are not orthonormal: U†U is off the identity by {defect:.2g}, so "
            "the ensemble would make another state. Use numpy.linalg.qr(mixer)[0]."
        )
    return matrix if defect < 1e-13 else project(matrix, "svd")


def measure_for(state: State, measure: Any) -> Measure:
    """The measure that a `measure=` argument stands for, checked against the state."""
    resolved = measures.resolve(measure)
    check_measure(state.dims, resolved)
    return resolved.with_kets(as_ket) if isinstance(resolved, BlackBox) else resolved


def entanglement_of(state: State, rows: np.ndarray, measure: Any, base: float) -> np.ndarray:
    """The entanglement of the normalised ket Σⱼ uⱼ √λⱼ|vⱼ⟩, for each row u."""
    measure = measure_for(state, measure)
    scale = measure.scale(base)
    probabilities = abs(rows) ** 2 @ state.eigenvalues
    present = probabilities > 0
    units = rows[present] / np.sqrt(probabilities[present, None])
    values = np.zeros(len(rows))
    values[present] = Landscape(state.tensor_for(measure), measure).precise_values(units)
    return scale * values
