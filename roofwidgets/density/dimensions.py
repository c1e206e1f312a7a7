"""Which subsystems a state has, and where it is cut."""

import itertools
import math
import numbers
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..measures import Measure
from .errors import StateError, quoted, warn
from .options import ReadOptions

# Notes that start like this no longer hold once the dims or the cut are changed.
ASSUMED_DIMS = "No subsystems were given"
TRIVIAL_CUT = "One side of the cut has dimension 1"
_NO_SUBSYSTEMS = "This state is one system, so {0} has no subsystems to name. Pass dims, or no {0}."
_FROM_DICKE = "For spins in the Dicke basis, as from qutip.piqs, use states.from_dicke."
_MOST_OPTIONS = 8


def check_measure(dims: tuple[int, ...], measure: Measure) -> None:
    """Raise a ValueError if the measure is not defined for these subsystems."""
    if len(dims) == 1 and measure.needs_parties:
        raise StateError(f"This state is one system, with no subsystems. {_dims_advice(dims[0])}")
    measure.check(dims)


def choose_dims(size: int, own: Any, options: ReadOptions, notes: list[str]) -> tuple[int, ...]:
    """The caller's dims, else the state's own, else the only split that there is."""
    given, carried = options.dims, plain_dims(own)
    dims = carried if given is None else plain_dims(given)
    if isinstance(given, numbers.Real) and dims[0] < size and size % dims[0] == 0:
        dims = (dims[0], size // dims[0])
    if dims and math.prod(dims) != size:
        raise StateError(
            f"The dims {quoted(list(dims))[1:-1]} do not multiply to the state's dimension, "
            f"{size}. {_reshaping(size, math.prod(dims))}{_dims_advice(size)}"
        )
    if len(dims) > 1 or _is_one_system(size, options, bool(carried)):
        dims = dims or (size,)
        if len(carried) > 1 and dims != carried:
            notes.append(f"Used dims {list(dims)} in place of the state's own {list(carried)}.")
        return dims
    splits = _splits(size)
    if len(splits) != 1:
        cure = f"{_FROM_DICKE} Otherwise: " if carried else ""
        raise StateError(f"The subsystems of this state are not known. {cure}{_dims_advice(size)}")
    notes.append(f"{ASSUMED_DIMS}: took dims {splits[0]}, the only way to split {size}.")
    if carried and given is None:
        warn(
            f"The state says that it is one system of dimension {size}, as a single mode or a "
            f"Dicke state is. It was split as dims {splits[0]} by a guess, so its entanglement may "
            f"mean nothing. If that is the split you want, pass dims. {_FROM_DICKE}"
        )
    return tuple(splits[0])


def _is_one_system(size: int, options: ReadOptions, state_says_so: bool) -> bool:
    """Whether a state without subsystems is left whole. If not, it is split or refused."""
    measure, caller_says_so, splits = options.measure, options.dims is not None, len(_splits(size))
    if size == 1 or (measure and measure.needs_parties):
        return False
    if measure is None:
        return caller_says_so and splits != 1
    if measure.whole:
        return caller_says_so or state_says_so or splits != 1
    # A user's function may want subsystems, and would go wrong in silence without them.
    return caller_says_so or not splits or (state_says_so and splits > 1)


def choose_part(dims: Sequence[int], given: Any, notes: list[str]) -> tuple[int, ...]:
    """The subsystems on side A: the first, unless the caller says otherwise."""
    if len(dims) == 1:
        if given is not None and plain_part(given):
            raise StateError(_NO_SUBSYSTEMS.format("part"))
        return ()
    part = (0,) if given is None else plain_part(given)
    inside = set(part) < set(range(len(dims)))
    if not part or not inside or len(set(part)) != len(part):
        raise StateError(
            f"part must list some but not all of the subsystems 0 to {len(dims) - 1}, each once, "
            f"but it is {quoted(list(part))[1:-1]}."
        )
    if math.prod(dims[index] for index in part) in (1, math.prod(dims)):
        notes.append(f"{TRIVIAL_CUT}, so nothing is entangled across it.")
    return part


def choose_kept(
    dims: Sequence[int], options: ReadOptions, notes: list[str]
) -> tuple[tuple[int, ...], ...]:
    """The subsystems to keep in their old order, their dims, and side A as counted among them."""
    if len(dims) == 1:
        raise StateError(_NO_SUBSYSTEMS.format("keep"))
    listed, part, measure = plain_keep(options.keep), options.part, options.measure
    fewest, words = (1, "one") if measure and not measure.needs_parties else (2, "two")
    if len(set(listed)) < max(len(listed), fewest) or set(listed) - set(range(len(dims))):
        raise StateError(
            f"keep must list {words} or more of the subsystems 0 to {len(dims) - 1}, each once, "
            f"but it is {quoted(list(listed))[1:-1]}."
        )
    if len(listed) == 1:
        notes.append(f"Traced out all but subsystem {listed[0]} of {len(dims)}.")
        return listed, (dims[listed[0]],), choose_part(listed, part, notes)
    kept, side = tuple(sorted(listed)), listed[:1] if part is None else plain_part(part)
    if not side or not set(side) < set(kept) or len(set(side)) != len(side):
        raise StateError(
            f"part must list some but not all of the kept subsystems {_ranges(kept)}, each once "
            f"and by their own numbers, but it is {quoted(list(side))[1:-1]}."
        )
    if len(kept) < len(dims):
        renumbered = f", which are now {_ranges(range(len(kept)))}" if kept[-1] >= len(kept) else ""
        notes.append(f"Traced out all but subsystems {_ranges(kept)} of {len(dims)}{renumbered}.")
    sizes = tuple(dims[index] for index in kept)
    return kept, sizes, choose_part(sizes, [kept.index(index) for index in side], notes)


def split_rows(columns: np.ndarray, dims: Sequence[int], first: Sequence[int]) -> np.ndarray:
    """Each column as a matrix, from the subsystems `first` to the others."""
    rest = [index for index in range(len(dims)) if index not in first]
    # Subsystems of dimension 1 get no axis, since NumPy allows only so many.
    axes = [index for index, dim in enumerate(dims) if dim > 1]
    order = [0, *(1 + axes.index(index) for index in (*first, *rest) if index in axes)]
    split = columns.T.reshape(columns.shape[1], *(dims[index] for index in axes))
    return split.transpose(order).reshape(len(split), math.prod(dims[i] for i in first), -1)


def reordered(entries: np.ndarray, dims: Sequence[int], order: Sequence[int]) -> np.ndarray:
    """A ket or a square matrix with its subsystems in another order."""
    places = split_rows(np.arange(len(entries))[:, None], dims, order).ravel()
    return entries[np.ix_(*[places] * entries.ndim)]


def plain_keep(given: Any) -> tuple[int, ...]:
    """The subsystems to keep as a tuple."""
    return _whole_numbers(given, "keep", "[0, 2]")


def plain_part(given: Any) -> tuple[int, ...]:
    """The subsystems on side A as a tuple, from a list or from one number."""
    return _whole_numbers(given, "part", "[0] or [0, 2]")


def plain_dims(given: Any) -> tuple[int, ...]:
    """Dims as a flat tuple, from a list or from qutip's pair of lists. None gives no dims."""
    if given is None:
        return ()
    sides = list(given) if _is_list(given) else [given]
    if sides and all(type(dim) is int and 0 < dim < 2**63 for dim in sides):
        return tuple(sides)
    if len(sides) == 2 and all(map(_is_list, sides)):
        left, right = (_whole_numbers(side, "dims", "[2, 3]") for side in sides)
        if left != right and 1 not in (math.prod(left), math.prod(right)):
            raise StateError(
                f"The dims of the rows and of the columns differ: {quoted([left, right])}. "
                "Give one list, such as [2, 3]."
            )
        sides = list(max(left, right, key=math.prod))
    dims = _whole_numbers(sides, "dims", "[2, 3]")
    if not dims or min(dims) < 1:
        raise StateError(f"dims must be positive, such as [2, 3], but they are {quoted(given)}.")
    return dims


def describe_cut(dims: Sequence[int], part: Sequence[int]) -> str:
    """A cut in words, such as '4 × 3, subsystems 0, 2 | 1 of 2 × 3 × 2'."""
    if len(dims) == 1:
        return describe_dims(dims)
    rest = [index for index in range(len(dims)) if index not in part]
    sides = " × ".join(str(math.prod(dims[index] for index in side)) for side in (part, rest))
    text = f"{sides}, {describe_sides(part, rest)}"
    if len(dims) == 2 and part[0] == 0:
        return text
    return f"{text} of {describe_dims(dims)}"


def describe_sides(side_a: Sequence[int], side_b: Sequence[int]) -> str:
    """The subsystems on each side, such as 'subsystems 0, 2 | 1'."""
    return f"subsystems {_ranges(side_a)} | {_ranges(side_b)}"


def describe_dims(dims: Sequence[int]) -> str:
    """Dims in words, such as '3 × 2^8'."""
    if len(dims) == 1:
        return f"one system of dimension {dims[0]}"
    runs = [(dim, len(list(run))) for dim, run in itertools.groupby(dims)]
    return " × ".join(f"{dim}^{n}" if n > 4 else " × ".join([str(dim)] * n) for dim, n in runs)


def _ranges(indices: Sequence[int]) -> str:
    by_offset = itertools.groupby(enumerate(indices), lambda pair: pair[1] - pair[0])
    runs = [[str(index) for _, index in run] for _, run in by_offset]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 3 else ", ".join(run) for run in runs)


def _is_list(candidate: Any) -> bool:
    is_scalar_array = getattr(candidate, "ndim", 1) == 0
    return isinstance(candidate, Iterable) and not (
        isinstance(candidate, str | bytes) or is_scalar_array
    )


def _whole_numbers(given: Any, name: str, example: str) -> tuple[int, ...]:
    items = list(given) if _is_list(given) else [given]
    for item in items:
        is_number = isinstance(item, numbers.Real) and not isinstance(item, bool)
        if not is_number or not -(2**63) < item < 2**63 or item != int(item):
            raise StateError(
                f"{name} must be a list of whole numbers, such as {example}, "
                f"but it holds {quoted(item)}."
            )
    return tuple(int(item) for item in items)


def _splits(size: int) -> list[list[int]]:
    small = [divisor for divisor in range(2, math.isqrt(size) + 1) if size % divisor == 0]
    return [[first, size // first] for first in sorted({*small, *(size // d for d in small)})]


def _reshaping(size: int, wanted: int) -> str:
    """The advice for dims that fit another shape of the same numbers."""
    if size == wanted**2:
        return f"If this is a density matrix in one row, reshape it to {wanted} × {wanted}. "
    if wanted == size**2:
        return "If this matrix holds the amplitudes of a ket, flatten it. "
    return ""


def _dims_advice(size: int) -> str:
    splits = _splits(size)
    if not splits:
        return (
            f"No dims split a dimension of {size} into two systems, and one system alone has no "
            "entanglement. Give the joint state, and check that no row or entry is missing. "
            f"For one system, choose a measure such as coherence, with dims=[{size}]."
        )
    if len(splits) == 1:
        return f"Pass dims={splits[0]}."
    qubits = size.bit_length() - 1
    listed = splits[:_MOST_OPTIONS] + ([[2] * qubits] if size == 2**qubits else [])
    others = ", among others" if len(splits) > _MOST_OPTIONS else ""
    return (
        f"Dimension {size} splits in several ways, whose answers differ: pass "
        f"{' or '.join(f'dims={dims}' for dims in listed)}{others}. The first is the "
        "subsystem whose level changes most slowly along the entries."
    )
