"""The answer of a solve, with its evidence."""

import io
import json
import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .. import measures
from ..density import State, limits
from ..density.qobj import load_qutip
from ..references import Reference
from ..solver.history import Step, StopReason
from ..solver.settings import Settings
from ..solver.tuning import OPEN_GAP
from . import summary
from .ensemble import Ensemble
from .writing import write_atomically

FORMAT = "roofwidgets-result"
VERSION = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """What `solve` found. Print it for a summary.

    Attributes
    ----------
    ensemble
        The best ensemble that was found.
    lower_bound, upper_bound
        Proven bounds on the true value. One of them is `value`: the upper one, or the lower one
        for the entanglement of assistance. Nothing bounds a user's function from below.
    gap
        An estimate of how far `value` can be from the true one; None if it was not checked.
    reference
        The `name` and `value` of a closed form that fits the matrix, or None.
    verdict
        Across the cut: "entangled" (proven), "separable" (`ensemble` is made of product states,
        within the tolerance) or "undecided". None for one system, and for a measure that has no
        verdict, such as coherence.
    doubt
        Why the verdict is "undecided", if the cause is how precisely the input is known.
    history
        One `Step` for each generation and iteration.
    stop_reason, seconds
        Why and when the search ended.
    reduction
        How the problem was made smaller, in words; empty if it was not.
    settings, seed
        They give the same result again.
    plane
        `witness` as an r × r form in the rows of a mixer, or None.
    draft
        Whether it is a draft: a value that aims for three decimals, and was not checked.
    """

    ensemble: Ensemble
    lower_bound: float
    upper_bound: float
    gap: float | None
    reference: Reference | None
    verdict: str | None
    history: tuple[Step, ...]
    stop_reason: StopReason
    seconds: float
    reduction: str
    settings: Settings
    seed: int
    doubt: str = ""
    plane: np.ndarray | None = None
    draft: bool = False

    @property
    def value(self) -> float:
        """The average of `ensemble`."""
        return self.ensemble.average

    @property
    def gap_is_closed(self) -> bool:
        """Whether the gap was checked, and is within the tolerance or within 10⁻⁵."""
        return self.gap is not None and self.gap <= max(self.settings.tolerance, OPEN_GAP)

    @property
    def unit(self) -> str:
        """The unit of `value`, the bounds and the gap; empty for a pure number."""
        return self.ensemble.unit

    @property
    def state(self) -> State:
        """The state as it was solved, after any repair."""
        return self.ensemble.state

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or repaired when the state was read."""
        return self.state.notes

    @property
    def measure(self) -> str:
        """The measure's name: "renyi" for any order, "custom" for a user's function."""
        return self.ensemble.measure.name

    @property
    def base(self) -> float:
        """The base of the logarithm."""
        return self.ensemble.base

    @cached_property
    def witness(self) -> Any:
        """The proof of `lower_bound` as a `qutip.Qobj` W, or None if it has another proof.

        ⟨ψ|W|ψ⟩ ≤ m(ψ) for every unit ket ψ in the range of ρ, and tr(Wρ) is `lower_bound`.

        Raises
        ------
        StateError
            If the state is too large for a dense matrix.
        """
        if self.plane is None:
            return None
        limits.check_shape((len(self.state.factor),) * 2)
        # The eigenvectors of the faintest eigenvalues need not be quite orthogonal.
        roots = np.sqrt(self.state.eigenvalues)
        duals = np.linalg.pinv(self.state.factor / roots).conj().T / roots
        matrix = duals @ self.plane.T @ duals.conj().T
        return load_qutip().Qobj((matrix + matrix.conj().T) / 2, dims=[list(self.state.dims)] * 2)

    def summary(self) -> str:
        """The value and the evidence for it, as text."""
        return summary.as_text(self.to_dict(), self.ensemble)

    def to_dict(self) -> dict[str, Any]:
        """The summary's facts, ready for JSON. A bound that is not known is None."""
        reference = self.reference and {"name": self.reference.name, "value": self.reference.value}
        return {
            "value": self.value,
            "unit": self.unit,
            "measure": self.measure,
            "quantity": self.ensemble.measure.quantity,
            "lower_bound": None if self.lower_bound == -float("inf") else self.lower_bound,
            "upper_bound": self.upper_bound,
            "gap": self.gap,
            "draft": self.draft,
            "reference": reference,
            "verdict": self.verdict,
            "doubt": self.doubt,
            "has_witness": self.plane is not None,
            "dims": list(self.state.dims),
            "part": self.verdict and list(self.state.part),
            "rank": self.state.rank,
            "members": len(self.ensemble),
            "stop_reason": self.stop_reason.value,
            "seconds": self.seconds,
            "reduction": self.reduction,
            "notes": list(self.notes),
            "settings": asdict(self.settings),
            "seed": self.seed,
        }

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file for `load_result`. An existing one is replaced whole or not at all."""
        write_atomically(path, to_bytes(self))

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return summary.as_html(self.to_dict(), self.ensemble)


def to_bytes(result: Result) -> bytes:
    """The contents of a saved result's file."""
    arrays: dict[str, Any] = {"factor": result.state.factor, **pack(result)}
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def pack(result: Result) -> dict[str, np.ndarray]:
    """A result as arrays, without the numbers of its state."""
    measure, state = result.ensemble.measure, result.state
    header = {
        "format": FORMAT,
        "version": VERSION,
        **result.to_dict(),
        "part": list(state.part),
        "label": measure.label,
        "bipartite": measure.bipartite,
        "alpha": getattr(measure, "alpha", None) if measures.is_built_in(measure) else None,
        "own_measure": not measures.is_built_in(measure),
        "base": float(result.base),
        "precision": [float(state.noise), state.uncertainty, state.uncertainty_source],
    }
    return {
        "header": np.frombuffer(json.dumps(header).encode(), dtype=np.uint8),
        "mixer": result.ensemble.mixer,
        "entanglements": result.ensemble.entanglements,
        "stages": np.array([step.stage for step in result.history], dtype="S"),
        "steps": np.array([step[1:] for step in result.history], dtype=float),
        **({} if result.plane is None else {"plane": result.plane}),
    }


@dataclass(frozen=True, eq=False)
class Progress:
    """What a callback is given after each step. It stays valid after the search moves on."""

    _steps: list[Step] = field(repr=False)
    _count: int = field(repr=False)
    _make_ensemble: Callable[[], Ensemble] = field(repr=False)

    @property
    def history(self) -> tuple[Step, ...]:
        """The steps so far."""
        return tuple(self._steps[: self._count])

    @property
    def step(self) -> Step:
        """The latest step."""
        return self._steps[self._count - 1]

    @property
    def value(self) -> float:
        """The best average so far."""
        return self.step.value

    @cached_property
    def ensemble(self) -> Ensemble:
        """The ensemble that has that average."""
        return self._make_ensemble()
