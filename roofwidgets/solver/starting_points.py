"""Where the climbs of the optimality check begin, apart from the present members."""

import numpy as np

from . import tuning
from .constraint import Constraint
from .cusps import wells
from .landscape import Landscape
from .projections import gaussian, normalised


def at_random(present: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random points of three kinds, each of which finds hills that the others rarely do."""
    points = gaussian(rng, (count, present.shape[1]))
    lopsided, between = points[1::3], points[2::3]
    lopsided *= np.exp(1.5 * rng.standard_normal(lopsided.shape))
    pairs = present[rng.integers(len(present), size=(2, len(between)))]
    phases = np.exp(2j * np.pi * rng.random((len(between), 1)))
    between[:] = pairs[0] + phases * pairs[1] + 0.2 * normalised(between)
    return normalised(points)


def on_cusps(
    landscape: Landscape,
    present: np.ndarray,
    to_rows: np.ndarray,
    most: int,
    rng: np.random.Generator,
) -> np.ndarray:
    """Points where lines meet the measure's cusps, whose wells are too narrow to hit by chance.

    At rank 2 one line is the whole range, so these are all the cusps.
    """
    if not landscape.cusp:
        return present[:0]
    lines = 1 if landscape.rank == 2 else max(2, most // 2 // min(landscape.tensor.shape[1:]))
    starts, ways = (normalised(gaussian(rng, (lines, landscape.rank))) for _ in range(2))
    starts[1::2] = present[rng.integers(len(present), size=lines // 2)]
    if not landscape.exact_gradient:
        bottoms = wells(landscape, starts @ to_rows, ways @ to_rows)[0]
        return normalised(bottoms @ np.linalg.inv(to_rows))
    roots = landscape.measure.cusps(*(landscape.members(ends @ to_rows) for ends in (starts, ways)))
    points = starts[:, None] + roots[:, :, None] * ways[:, None]
    return normalised(points.reshape(-1, landscape.rank))


def at_landmarks(landscape: Landscape, to_rows: np.ndarray, most: int) -> np.ndarray:
    """Points towards the measure's landmarks, for those that cost least to come near."""
    kets = landscape.measure.landmarks(landscape.tensor.shape[1:])
    if not len(kets):
        return to_rows[:0]
    points = kets @ landscape.members(to_rows).reshape(landscape.rank, -1).conj().T
    lengths = np.linalg.norm(points, axis=1)
    best = np.argsort(-lengths)[: min(16 * most, np.count_nonzero(lengths > 1e-9))]
    # Copies under a symmetry are equally long, and one of them is enough.
    best = best[np.r_[True, np.diff(lengths[best]) < -1e-12]]
    return normalised(points[best[:most]])


def in_few_sectors(constraint: Constraint, rng: np.random.Generator) -> np.ndarray:
    """Points that lie mostly in two sectors, as many members of a symmetric state do."""
    labels = constraint.labels
    if len(constraint.sectors) < 3:
        return np.zeros((0, len(labels)))
    pairs = labels[rng.integers(len(labels), size=(2, tuning.SPARSE_STARTS, 1))]
    sizes = np.where((pairs == labels).any(axis=0), 1, 0.03)
    return normalised(sizes * gaussian(rng, sizes.shape))
