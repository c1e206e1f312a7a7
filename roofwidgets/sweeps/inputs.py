"""Reads the first two arguments of `sweep`: where the states come from, and their grid."""

import inspect
import math
from collections.abc import Callable, Iterable, Mapping, Sized
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from ..density import State
from ..density.repairs import MOST_MENDED
from ..density.series import is_run, states_of
from ..results.grid import Grid

#: A function of the parameter, or the state at each index.
States = Callable[[Any], Any] | Mapping[int, Any]

MOST_POINTS = 1_000_000


def read_inputs(states: Any, parameters: Any) -> tuple[States, Grid]:
    """The states and their grid. A mistake that would fail at every point is refused."""
    # A Qobj can be called and iterated, so it would pass for a function or a list.
    if hasattr(states, "full") or not (callable(states) or is_run(states) or _is_listing(states)):
        raise TypeError(
            f"states must be a function of the parameter or a list of states, not a "
            f"{type(states).__name__}. For a single state use solve()."
        )
    is_named = isinstance(parameters, Mapping)
    if callable(states) and not is_run(states):
        if not is_named:
            return states, Grid({"parameter": listed_values(parameters)})
        grid = named_grid(parameters)
        _check_keywords(states, grid.names)
        return ByKeywords(states, grid.names), grid
    if is_named:
        grid = named_grid(parameters)
        return dict(enumerate(_flattened(states, grid, 0))), grid
    row = _row_of(states)
    if parameters is None:
        parameters = states.times if is_run(states) else range(len(row))
    grid = Grid({"parameter": listed_values(parameters)})
    if len(row) != len(grid):
        raise ValueError(
            f"There are {len(row)} states but {len(grid)} parameters. "
            "Give one parameter for each state."
        )
    return dict(enumerate(row)), grid


def listed_values(values: Any, name: str = "parameters") -> Iterable[Any]:
    """The values for one axis, after checking that they come in an order."""
    if not _is_listing(values):
        raise TypeError(
            f"{name} must list the values to sweep, such as numpy.linspace(0, 1, 21), "
            f"not {values!r:.60}."
        )
    return values


def named_grid(parameters: Mapping[Any, Any]) -> Grid:
    """The grid of a dictionary from each name to its values."""
    if not parameters or not all(isinstance(name, str) for name in parameters):
        raise TypeError(
            'The keys of parameters must name the axes, as in {"field": fields, "t": times}.'
        )
    axes: dict[str, Any] = {}
    for name, given in parameters.items():
        values = listed_values(given, f"parameters[{name!r}]")
        # An iterator may never end.
        axes[name] = values if isinstance(values, Sized) else list(islice(values, MOST_POINTS + 1))
    sizes = [len(values) for values in axes.values()]
    if max(math.prod(sizes), *sizes) > MOST_POINTS:
        raise ValueError(
            f"This grid has {' × '.join(map(str, sizes))} points, and the limit is "
            f"{MOST_POINTS:,}. Take fewer values: 40 on each axis make a good picture."
        )
    return Grid(axes)


@dataclass(frozen=True)
class ByKeywords:
    """Calls a function with a point's parameter as keywords."""

    function: Callable[..., Any]
    names: tuple[str, ...]

    def __call__(self, parameter: Any) -> Any:
        keywords = {self.names[0]: parameter} if len(self.names) == 1 else parameter
        return self.function(**keywords)


def _check_keywords(function: Callable[..., Any], names: tuple[str, ...]) -> None:
    try:
        signature = inspect.signature(function, follow_wrapped=False)
    except (TypeError, ValueError):
        return  # Some compiled functions do not tell.
    try:
        signature.bind(**dict.fromkeys(names))
    except TypeError as error:
        raise TypeError(
            f"The function takes ({', '.join(signature.parameters)}), and cannot be called with "
            f"the keywords {', '.join(names)}: {error}. Name each axis after one of its "
            "arguments, and give the others default values."
        ) from None


def _flattened(nested: Any, grid: Grid, depth: int) -> list[Any]:
    """The states of nested lists, which have a level for each axis. The last may be a run."""
    name, size = grid.names[depth], grid.shape[depth]
    is_last = depth == len(grid.shape) - 1
    if hasattr(nested, "full") or not (_is_listing(nested) or (is_last and is_run(nested))):
        raise TypeError(
            f"The axis {name!r} needs a list, but there is a {type(nested).__name__}. Nest the "
            "states with a level for each axis, in the order of the keys."
        )
    entries = _row_of(nested) if is_last else list(nested)
    if len(entries) != size:
        raise ValueError(
            f"The axis {name!r} has {size} values, but its list of states has {len(entries)} "
            "entries. Nest the states with a level for each axis, in the order of the keys."
        )
    if is_last:
        return entries
    return [state for entry in entries for state in _flattened(entry, grid, depth + 1)]


def _row_of(series: Any) -> list[Any]:
    states = states_of(series)
    if states and _is_row_of_states(states[0]):
        raise TypeError(
            "states holds lists of states. For a map, give the values on each of their axes, as "
            'in sweep(states, {"a": a_values, "b": b_values}).'
        )
    if _is_one_matrix(states):
        raise TypeError(
            "states is one density matrix, whose rows would be taken for kets. "
            "Give a list of states; for a single state use solve()."
        )
    return states


def _is_listing(values: Any) -> bool:
    unordered = str | bytes | Mapping | set | frozenset
    is_scalar = getattr(values, "shape", None) == ()
    return isinstance(values, Iterable) and not isinstance(values, unordered) and not is_scalar


def _is_row_of_states(entry: Any) -> bool:
    is_row = isinstance(entry, list | tuple) or getattr(entry, "dtype", None) == np.dtype(object)
    return is_row and any(isinstance(each, State) or hasattr(each, "full") for each in entry[:1])


def _is_one_matrix(states: list[Any]) -> bool:
    """Whether the entries are the rows of a Hermitian matrix of trace one."""
    try:
        if any(np.shape(row) != (len(states),) for row in states) or not states:
            return False
        matrix = np.array(states, dtype=complex)
    except (TypeError, ValueError):
        return False
    is_hermitian = np.allclose(matrix, matrix.conj().T, atol=MOST_MENDED)
    return is_hermitian and abs(matrix.trace() - 1) < MOST_MENDED
