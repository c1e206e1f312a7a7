"""A checked state, held as its factor."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..blocks import (
    PROOF_CUTOFF,
    StateBlock,
    cut_to_support,
    split_by_levels,
    split_into_blocks,
    whole_block,
)
from ..measures import Measure
from . import dimensions, limits
from .cutoff import CUTOFF_NOTE, cutoff_notes
from .ensembles import factor_of_ensemble, factor_of_rows
from .errors import StateError
from .options import ReadOptions
from .qobj import load_qutip
from .uncertainty import Uncertainty


class State:
    """A density matrix ρ = XX†, with its subsystems and the cut between them.

    Make one with `as_state`, `read_state`, `parse_state` or `State.from_ensemble`. It cannot be
    changed, since results and caches rest on it: `as_state(state, part=...)` gives another cut.

    Attributes
    ----------
    dims
        The dimension of each subsystem.
    part
        The subsystems on side A. It is empty if the state is one system.
    noise
        The size of the negative eigenvalue that was mended on the way in, or 0.
    """

    def __init__(
        self,
        factor: np.ndarray,
        dims: Sequence[int],
        part: Sequence[int] = (0,),
        notes: Sequence[str] = (),
        noise: float = 0.0,
        uncertainty: float | Callable[[], Uncertainty] = 0.0,
        uncertainty_source: str = "",
    ) -> None:
        self.dims = tuple(dims)
        self.part = tuple(part)
        self._given_notes = tuple(notes)
        self.noise = noise
        # A function puts off the work until a verdict needs it.
        known = partial(tuple, (uncertainty, uncertainty_source))
        self._judge: Callable[[], Any] = uncertainty if callable(uncertainty) else known
        # Large states are mostly zeros, and a sweep holds many of them.
        self._occupied: np.ndarray = np.asarray(factor.any(axis=1))
        is_shared = factor.size > 2**20 and not factor.flags.writeable and self._occupied.all()
        self._amplitudes = np.asarray(factor if is_shared else factor[self._occupied], complex)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self) or hasattr(State, name):
            raise AttributeError(
                f"A State's {name} cannot be changed. For another cut, make another state, as in "
                "rw.as_state(state, part=[1])."
            )
        super().__setattr__(name, value)

    @classmethod
    @limits.within_memory()
    def from_ensemble(
        cls,
        probabilities: Sequence[float] | np.ndarray,
        kets: Any,
        dims: Sequence[int] | None = None,
        *,
        part: Sequence[int] | int | None = None,
        keep: Sequence[int] | None = None,
    ) -> "State":
        """The mixture Σ pᵢ|ψᵢ⟩⟨ψᵢ|. Its matrix is never formed, so the kets may be long.

        Parameters
        ----------
        probabilities
            One for each ket.
        kets
            A list of Qobjs or vectors, which need not be orthogonal.
        dims, part, keep
            As in `as_state`.

        Examples
        --------
        >>> State.from_ensemble([0.75, 0.25], [[1, 0, 0, 0], [0, 0, 0, 1]]).eigenvalues.round(9)
        array([0.75, 0.25])
        """
        notes: list[str] = []
        factor, own_dims, known_to = factor_of_ensemble(probabilities, kets, notes)
        options = ReadOptions(dims, part, keep)
        dims = dimensions.choose_dims(len(factor), own_dims, options, notes)
        side = dimensions.choose_part(dims, part, notes) if keep is None else (0,)
        state = cls(factor, dims, side, notes, 0.0, *known_to)
        return state if keep is None else state.traced(options)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed or repaired on the way in, and any hint at a cutoff that is too low."""
        if len(self.dims) == 1 or any(note.startswith(CUTOFF_NOTE) for note in self._given_notes):
            return self._given_notes
        factor = self._columns
        populations = np.einsum("ij,ij->i", factor.real, factor.real)
        populations += np.einsum("ij,ij->i", factor.imag, factor.imag)
        return *self._given_notes, *cutoff_notes(populations, self.dims, factor)

    @property
    def uncertainty(self) -> float:
        """An upper estimate of the trace norm of the difference from the state that was meant.

        It is 0 if the input is exact to double precision, as far as can be told.
        """
        return float(self._judged[0])

    @property
    def uncertainty_source(self) -> str:
        """What limits the input, such as "its single precision", or ""."""
        return self._judged[1]

    @cached_property
    def _judged(self) -> Uncertainty:
        return self._judge()

    def with_cut(self, options: ReadOptions) -> "State":
        """This state with the dims, part and keep of the options."""
        dims, notes = self.dims, [*self._given_notes]
        if options.dims is not None:
            new_notes: list[str] = []
            dims = dimensions.choose_dims(math.prod(dims), dims, options, new_notes)
            if dims != self.dims:
                notes = _without(notes, dimensions.ASSUMED_DIMS, CUTOFF_NOTE) + new_notes
        part = options.part if options.keep is None else None
        state = self
        if part is not None or dims != self.dims:
            notes = _without(notes, dimensions.TRIVIAL_CUT)
            part = dimensions.choose_part(dims, part, notes)
            if (dims, part) != (self.dims, self.part):
                state = State(self._columns, dims, part, notes, self.noise, self._judge)
        return state if options.keep is None else state.traced(options)

    def traced(self, options: ReadOptions) -> "State":
        """The state of the subsystems to keep. No matrix is formed that is larger than theirs."""
        notes = _without(self.notes, dimensions.TRIVIAL_CUT)
        kept, dims, side = dimensions.choose_kept(self.dims, options, notes)
        if len(kept) == len(self.dims):
            return State(self._columns, dims, side, notes, self.noise, self._judge)
        # Each basis state of the traced subsystems leaves a ket of the kept ones.
        size, columns = math.prod(dims), self._columns
        slabs = np.array_split(columns, min(columns.size // 2**22 + 1, self.rank), axis=1)
        parts = []
        for slab in slabs:
            kets = dimensions.split_rows(slab, self.dims, kept).swapaxes(1, 2).reshape(-1, size)
            kets = kets[kets.any(axis=1)]
            # The triangular factor makes the same mixture with fewer kets.
            is_long = len(slabs) > 1 and size < len(kets) and size <= limits.MAX_DENSE_SIDE
            parts.append(np.asarray(np.linalg.qr(kets, mode="r")) if is_long else kets)
        kets = np.concatenate(parts)
        if min(kets.shape) > limits.MAX_DENSE_SIDE:
            raise StateError(
                f"The kept subsystems have dimension {kets.shape[1]}, so their state could have a "
                f"rank above the limit of {limits.MAX_DENSE_SIDE}. Keep fewer of them."
            )
        # A partial trace never increases a trace distance, so the uncertainty still holds.
        return State(factor_of_rows(kets), dims, side, notes, self.noise, self._judge)

    def to_qobj(self) -> Any:
        """The density matrix as a `qutip.Qobj`, with its dims.

        Raises
        ------
        StateError
            If the matrix would be too large to hold.
        """
        if len(self._occupied) > limits.MAX_DENSE_SIDE:
            raise StateError(
                f"The density matrix would have side {len(self._occupied)}, above the limit of "
                f"{limits.MAX_DENSE_SIDE}. Use `factor`, whose columns X give ρ = XX†."
            )
        factor = self.factor
        return load_qutip().Qobj(factor @ factor.conj().T, dims=[list(self.dims)] * 2)

    def __repr__(self) -> str:
        return "\n  ".join([f"<State of rank {self.rank}: {self.cut}>", *self.notes])

    @property
    def factor(self) -> np.ndarray:
        """X, whose columns are √λⱼ|vⱼ⟩ with the largest eigenvalue first."""
        factor = np.zeros((len(self._occupied), self.rank), dtype=complex)
        factor[self._occupied] = self._amplitudes
        return factor

    @property
    def _columns(self) -> np.ndarray:
        """`factor`, without a copy if it is large and read-only."""
        is_shared = not self._amplitudes.flags.writeable and self._occupied.all()
        return self._amplitudes if is_shared else self.factor

    @property
    def rank(self) -> int:
        """The number of non-zero eigenvalues."""
        return self._amplitudes.shape[1]

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """The non-zero eigenvalues, largest first."""
        # Squaring long kets all at once would double their memory.
        slabs = np.array_split(self._amplitudes, self._amplitudes.size // 2**22 + 1, axis=1)
        return np.concatenate([np.linalg.norm(slab, axis=0) for slab in slabs]) ** 2

    @property
    def sides(self) -> tuple[int, int]:
        """The dimensions of sides A and B."""
        dim_a = math.prod(self.dims[index] for index in self.part)
        return dim_a, math.prod(self.dims) // dim_a

    @property
    def cut(self) -> str:
        """The two sides' dimensions, and which subsystems lie on each."""
        return dimensions.describe_cut(self.dims, self.part)

    @property
    def tensor(self) -> np.ndarray:
        """The factor across the cut, with shape (rank, dA, dB)."""
        with limits.within_memory():
            return dimensions.split_rows(self._columns, self.dims, self.part)

    @cached_property
    def core(self) -> np.ndarray:
        """`tensor` with each side cut to its support: smaller, and just as entangled."""
        with limits.within_memory():
            return cut_to_support(self.tensor)

    @cached_property
    def blocks(self) -> list[StateBlock]:
        """The parts of `core` that lie on orthogonal subspaces of one side."""
        with limits.within_memory():
            return split_into_blocks(self.core)

    def tensor_for(self, measure: Measure, reduce: bool = True) -> np.ndarray:
        """The factor in the shape that the measure takes its members in."""
        if not measure.bipartite:
            return self.factor.T.reshape(self.rank, *measure.shape(self.dims))
        return self.core if reduce else self.tensor

    def blocks_for(self, measure: Measure) -> list[StateBlock]:
        """The parts whose roofs under this measure add up to that of the whole."""
        if not measure.splits:
            return [whole_block(self.tensor_for(measure))]
        return self.blocks if measure.bipartite else self._level_blocks

    def blocks_to_prove(self, measure: Measure) -> list[StateBlock]:
        """`blocks_for` a measure of entanglement, with their faintest eigenvalues kept."""
        blocks = self.blocks_for(measure)
        return self._full_blocks if blocks[0].tensor is not self.core else blocks

    @cached_property
    def _full_blocks(self) -> list[StateBlock]:
        with limits.within_memory():
            return split_into_blocks(self.core, PROOF_CUTOFF)

    @cached_property
    def _level_blocks(self) -> list[StateBlock]:
        return split_by_levels(self.factor.T)

    def layout_for(self, measure: Measure) -> str:
        """The `cut` if the measure depends on it, and the dims alone if not."""
        return self.cut if measure.bipartite else dimensions.describe_dims(self.dims)


def _without(notes: Sequence[str], *openings: str) -> list[str]:
    return [note for note in notes if not note.startswith(openings)]
