"""The hint that an oscillator's Fock space was cut off too low.

A state does not say which of its subsystems are oscillators, so this goes by their looks.
"""

from collections.abc import Sequence

import numpy as np

from .dimensions import split_rows
from .limits import MAX_DENSE_SIDE

CUTOFF_NOTE = "The cutoff may be too low"
_FEWEST_LEVELS = 4
# On a beam splitter, this much in the top level already fakes 0.02 ebit.
_LEAST_WEIGHT = 5e-5
_ROUNDING = 1e-16


def cutoff_notes(
    populations: np.ndarray, dims: Sequence[int], factor: np.ndarray | None = None
) -> list[str]:
    """A note that names each subsystem which looks like an oscillator with too few levels.

    `populations` is the diagonal of ρ. With its `factor`, thermal spins are told from oscillators.
    """
    found = []
    for index, dim in enumerate(dims):
        if not _FEWEST_LEVELS <= dim <= MAX_DENSE_SIDE:
            continue
        levels = split_rows(populations[:, None], dims, [index])[0].sum(axis=1) / populations.sum()
        # A squeezed vacuum or a cat fills only every other level.
        filled = np.flatnonzero(levels > _ROUNDING)
        if len(filled) < _FEWEST_LEVELS or filled[-1] + filled[1] - filled[0] < dim:
            continue
        terms = len(populations) // dim * (1 if factor is None else factor.shape[1])
        if not _falls_like_an_oscillator(levels[filled], terms) or _is_binomial(levels[filled]):
            continue
        tensor = None if factor is None else split_rows(factor, dims, [index])[:, filled]
        if tensor is None or (_is_one_ladder(tensor) and not _is_thermal_qudit(tensor)):
            found.append(f"{100 * levels[filled[-1]]:.2g}% in subsystem {index}")
    if not found:
        return []
    return [
        f"{CUTOFF_NOTE}: the top level still holds {' and '.join(found)}. If that is an "
        "oscillator, add levels until the value stays the same. For a spin or a qudit, ignore this."
    ]


def _falls_like_an_oscillator(levels: np.ndarray, terms: int) -> bool:
    """Whether populations peak in the lower half, and end by falling to a small top level.

    Each is a sum of so many `terms`. The fewer they are, the further a random state's may fall.
    """
    peak, top = int(levels.argmax()), levels[-1]
    by_chance = min(np.exp(-5 / np.sqrt(terms)), 1 / 3)
    if not (2 * peak < len(levels) and _LEAST_WEIGHT < top < by_chance * levels[peak]):
        return False
    tail = levels[peak:][-5:]
    if top < levels[-3] < levels[peak] / 2:
        tail = tail[:-1]  # Weight that cannot climb further may pile up in the top level.
    return bool((np.diff(tail) < 0).all())


def _is_binomial(levels: np.ndarray) -> bool:
    """Whether populations end as a turned spin's do, whose last step is N² times the steeper."""
    steps = len(levels) - 1
    return bool(levels[-1] / levels[-2] * steps**2 < 1.2 * levels[1] / levels[0])


def _is_one_ladder(tensor: np.ndarray) -> bool:
    """Whether coherences join the lower levels to the upper ones, wherever they are parted.

    In the Dicke basis they do not, since each total spin is a ladder of its own.
    """
    # Two random kets of the other side meet whatever coherence there is.
    left, right = (tensor @ np.random.default_rng(0).normal(size=(tensor.shape[2], 2))).T
    coherent = abs(left @ right.conj().T) > 1e-10
    return all(coherent[:level, level:].any() for level in range(1, len(coherent)))


def _is_thermal_qudit(tensor: np.ndarray) -> bool:
    """Whether ln ρ, the Hamiltonian of a thermal state, couples the levels as a spin's or qudit's.

    An oscillator's couplings join neighbours and grow as √n. A spin's are the same from either
    end, and a qudit's may join the two ends directly.
    """
    weights = (abs(tensor) ** 2).sum(axis=(1, 2))
    # Counted from the level of rounding, ln ρ is zero on all that the factor leaves out.
    root = tensor * np.sqrt(np.log1p(weights / _ROUNDING) / weights)[:, None, None]

    def coupling(first: int, second: int) -> float:
        # The triangular factor has the same norms, and is small however long the kets are.
        short = np.linalg.qr(root[:, first].T, mode="r")
        return float(np.linalg.norm(short @ root[:, second].conj()))

    rungs = np.array([coupling(level, level + 1) for level in range(root.shape[1] - 1)])
    return bool((rungs <= 1.05 * rungs[::-1]).all() or coupling(0, -1) > 0.6 * rungs.max())
