"""Carries a stored result over to the eigenvectors that its state has now.

A mixer refers to the columns of a factor X, with ρ = XX†. Another machine may find the factor XT
for the same ρ, where the unitary *turn* T changes phases and mixes equal eigenvalues. A checkpoint
stores the *sketch* WX for a fixed random W, which is short however long the kets are. With at least
as many rows as X has columns, the sketch fixes the turn. Version 1 stored four rows, so in a larger
group of equal eigenvalues a part of the turn is *free*, and is fitted to the members' values.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag, expm

from ...density import State
from ...measures import Measure
from ...results.ensemble import entanglement_of, measure_for

_SPARE_ROWS = 4
_ROUNDING = 1e-11
# Rounding mixes two eigenvectors noticeably if the roots of their eigenvalues are this close.
_EQUAL_ROOTS = 1e-6
# How far the members may be from their stored values in all. A kink magnifies rounding.
_MISFIT, _KINKED_MISFIT = 1e-9, 1e-7
_FIT_STARTS, _FIT_STEPS = 20, 100


class Turn(NamedTuple):
    """The unitary that takes the rows of a stored mixer to the present eigenvectors.

    Its `matrix` fits the sketch. So does ``matrix + old @ (V - 1) @ new`` for any unitary V that
    keeps to the `groups`, which number the free directions by their eigenvalue.
    """

    matrix: np.ndarray
    old: np.ndarray
    new: np.ndarray
    groups: np.ndarray


@lru_cache(maxsize=2)
def probes(rows: int, length: int) -> np.ndarray:
    """Fixed random rows. NumPy promises never to change the numbers that RandomState draws."""
    return np.random.RandomState(0).standard_normal((rows, length))


def sketch_of(state: State, rows: int | None = None) -> np.ndarray:
    """WX. Unlike a hash, it survives a change in the last digits."""
    factor = state.factor
    return probes(rows or state.rank + _SPARE_ROWS, len(factor)) @ factor


def close(first: np.ndarray, second: np.ndarray, tolerance: float = _ROUNDING) -> bool:
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=tolerance)


def is_of(sketch: np.ndarray, state: State) -> bool:
    """Whether a sketch was made from this ρ, with any eigenvectors."""
    now = sketch_of(state, len(sketch))
    return close(sketch @ sketch.conj().T, now @ now.conj().T)


def find_turn(sketch: np.ndarray, state: State) -> Turn | None:
    """The turn from the sketch's eigenvectors to the state's, or None if they are the same.

    The ranks may differ by eigenvalues at the level of rounding. Zeros then fill up the lower one.
    """
    now = sketch_of(state, len(sketch))
    if close(sketch, now):
        return None
    if len(sketch) < state.rank and (known := _turn_from_basis_kets(sketch, state)):
        return known
    size = max(sketch.shape[1], state.rank)
    then, now, roots = (_widened(each, size) for each in (sketch, now, np.sqrt(state.eigenvalues)))
    breaks = np.flatnonzero(abs(np.diff(roots)) > _EQUAL_ROOTS) + 1
    groups = [np.arange(size)] if len(sketch) >= size else np.split(np.arange(size), breaks)
    # In each group this is the orthogonal Procrustes problem.
    svds = [np.linalg.svd(then[:, group].conj().T @ now[:, group]) for group in groups]
    lefts, rights = [svd[0].conj() for svd in svds], [svd[2].conj() for svd in svds]
    free = np.concatenate([np.arange(len(group)) >= len(sketch) for group in groups])
    numbers = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    old, new = block_diag(*lefts), block_diag(*rights)
    return Turn(old @ new, old[:, free], new[free], numbers[free])


def _turn_from_basis_kets(sketch: np.ndarray, state: State) -> Turn | None:
    """The turn if the old eigenvectors were basis kets, as those of a diagonal matrix are."""
    factor = state.factor
    if not np.count_nonzero(factor.any(axis=1)) == state.rank == sketch.shape[1]:
        return None
    used = np.flatnonzero(factor.any(axis=1))
    columns = probes(len(sketch), len(factor))[:, used]
    nearest = abs(sketch.T @ (columns / np.linalg.norm(columns, axis=0))).argmax(axis=1)
    rows = factor[used[nearest]].conj()
    matrix = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    if not close(sketch, sketch_of(state, len(sketch)) @ matrix.T):
        return None
    return Turn(matrix, matrix[:, :0], matrix[:0], np.zeros(0))


def turned_rows(rows: np.ndarray, turn: np.ndarray, state: State) -> np.ndarray:
    """The rows that make the same kets from the present eigenvectors."""
    return (_widened(rows, len(turn)) @ turn)[:, : state.rank]


def turned_result(
    arrays: Mapping[str, np.ndarray], turn: Turn, state: State, measure: Measure, base: float
) -> dict[str, np.ndarray] | None:
    """The arrays of a stored result for the present eigenvectors, or None if no turn fits."""
    stored = arrays["mixer"]
    # An eigenvalue that was rounded away before gets a member of its own.
    mixer = block_diag(stored, np.eye(len(turn.matrix) - stored.shape[1]))
    added = turned_rows(mixer[len(stored) :], turn.matrix, state)
    values = arrays["entanglements"]
    if len(added):
        values = np.concatenate([values, entanglement_of(state, added, measure, base)])
    rows: np.ndarray | None = turned_rows(mixer, turn.matrix, state)
    if len(turn.groups):
        measure = measure_for(state, measure)
        rows = _fitted(mixer, values / measure.scale(base), turn, state, measure)
    if rows is None:
        return None
    turned = {**arrays, "mixer": rows, "entanglements": values}
    # A witness holds only if the turn is known for sure.
    plane = turned.pop("plane", None)
    if plane is not None and not len(turn.groups) and len(plane) == state.rank:
        turned["plane"] = turn.matrix.conj().T @ plane @ turn.matrix
    return turned


def _fitted(
    mixer: np.ndarray, values: np.ndarray, turn: Turn, state: State, measure: Measure
) -> np.ndarray | None:
    """The mixer under a turn that gives each member its stored value, by Gauss-Newton steps."""
    tensor = state.tensor_for(measure)
    free, new = mixer @ turn.old, turn.new[:, : state.rank]
    fixed = turned_rows(mixer, turn.matrix, state) - free @ new
    within = turn.groups[:, None] == turn.groups
    allowed = _KINKED_MISFIT if measure.kinked else _MISFIT

    def misfits(free: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each member's error in p·m(ψ), and its slope along the generators of the turn."""
        rows = fixed + free @ new
        members = np.tensordot(rows, tensor, 1)
        errors = measure.weighted(members) - values * (abs(rows) ** 2 @ state.eigenvalues)
        slopes = measure.gradient(members, allowed)[1] - (values * members.T).T
        slopes = slopes.reshape(len(rows), -1) @ (new @ tensor.reshape(state.rank, -1)).conj().T
        outer = free.conj()[:, :, None] * slopes[:, None, :]
        skew = (outer - outer.conj().swapaxes(1, 2))[:, within]
        return errors, np.ascontiguousarray(skew).view(float)

    def moved(free: np.ndarray, step: np.ndarray) -> np.ndarray:
        generator = np.zeros(within.shape, dtype=complex)
        generator[within] = step.view(complex)
        return free @ expm((generator - generator.conj().T) / 2)

    random = np.random.default_rng(0)
    for _ in range(_FIT_STARTS):
        (errors, slopes), damping = misfits(free), 1e-2
        for _ in range(_FIT_STEPS):
            if abs(errors).sum() < allowed / 1000 or damping > 1e3:
                break
            normal = slopes.T @ slopes
            normal += damping * (normal.diagonal().max() + 1e-300) * np.eye(len(normal))
            trial = moved(free, np.linalg.solve(normal, -slopes.T @ errors))
            trial_errors, trial_slopes = misfits(trial)
            if np.linalg.norm(trial_errors) < 0.999 * np.linalg.norm(errors):
                free, errors, slopes = trial, trial_errors, trial_slopes
                damping = max(damping / 5, 1e-12)
            else:
                damping *= 10
        if abs(errors).sum() < allowed:
            return fixed + free @ new
        free = moved(free, random.normal(0, 3, size=slopes.shape[1:]))
    return None


def _widened(array: np.ndarray, width: int) -> np.ndarray:
    """An array with zeros added along its last axis."""
    zeros = np.zeros((*array.shape[:-1], width - array.shape[-1]))
    return np.concatenate([array, zeros], axis=-1)
