"""Adding members or eigenvalues to a mixer, and taking idle members out."""

import numpy as np

from . import tuning
from .constraint import Constraint
from .landscape import Landscape
from .projections import gaussian, normalised


def grow(landscape: Landscape, mixer: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Append the missing rows, with the weight that lowers the average most."""
    project = landscape.constraint.project_with_pull_back
    sizes = np.sqrt(tuning.TRIAL_WEIGHTS)
    trials = [project(np.concatenate([mixer, size * missing]), "svd")[0] for size in sizes]
    return trials[landscape.averages(np.array(trials)).argmin()]


def prune(landscape: Landscape, mixer: np.ndarray, allowance: float) -> np.ndarray:
    """Drop faint members and join like ones, as boldly as a rise of `allowance` in J permits."""
    constraint = landscape.constraint
    weights = np.linalg.norm(mixer, axis=1) ** 2
    order = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
    rows, weights, rays = mixer[order], weights[order], constraint.rays(mixer[order])
    likeness = abs(rays @ rays.conj().T) ** 2
    limit, tried = None, 0
    for slack in tuning.PRUNING_SLACKS:
        kept = np.count_nonzero(weights > slack)
        if kept < constraint.fewest_members:
            continue
        leaders = (likeness[:kept, :kept] > 1 - slack).argmax(axis=1)
        size = len(set(leaders))
        if size == len(mixer):
            break
        if size > tried and size >= constraint.fewest_members:
            tried = size
            pruned = constraint.project(joined(constraint, rows[:kept], leaders), "svd")
            limit = limit or landscape.averages(mixer) + allowance
            if landscape.averages(pruned) <= limit:
                return pruned
    return mixer


def joined(constraint: Constraint, rows: np.ndarray, leaders: np.ndarray) -> np.ndarray:
    """One row for all that have the same leader: their mean direction, with their whole weight."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    sums = np.zeros_like(rows)
    np.add.at(sums, leaders, lengths * constraint.towards(rows, rows[leaders]))
    totals = np.bincount(leaders, lengths[:, 0] ** 2, len(rows))
    sums, totals = sums[totals > 0], totals[totals > 0, None]
    return sums * (np.sqrt(totals) / np.linalg.norm(sums, axis=1, keepdims=True))


def fold(constraint: Constraint, rows: np.ndarray) -> np.ndarray:
    """One row for each run of rows that are copies of one member under the symmetry."""
    if constraint.plain:
        return rows
    rays = constraint.rays(rows)
    is_first = np.append(True, abs(np.einsum("ij,ij->i", rays[1:], rays[:-1].conj())) < 0.9999)
    firsts, weights = np.flatnonzero(is_first), (abs(rows) ** 2).sum(axis=1)
    return rows[firsts] * np.sqrt(np.add.reduceat(weights, firsts) / weights[firsts])[:, None]


def nearest_mixer(
    constraint: Constraint, rows: np.ndarray, members: int, rng: np.random.Generator
) -> np.ndarray:
    """The mixer closest to `rows`, padded with faint members to at least `members` rows."""
    extra = gaussian(rng, (max(0, members - len(rows)), rows.shape[1]))
    padded = np.concatenate([rows, tuning.FAINT_MEMBER * extra * np.linalg.norm(rows, axis=0)])
    return constraint.project(padded, "svd")


def shaken(
    constraint: Constraint, rows: np.ndarray, members: int, rng: np.random.Generator
) -> np.ndarray:
    """A mixer of so many members from the heaviest rows, with noise that revives faint ones."""
    rows = fold(constraint, rows[(abs(rows) ** 2).sum(axis=1) > 1e-30])
    heaviest = np.argsort(-(abs(rows) ** 2).sum(axis=1), kind="stable")[:members]
    matrix = gaussian(rng, (members, constraint.rank)) * (tuning.DRAFT_SHAKE / np.sqrt(members))
    matrix[: len(heaviest)] += rows[heaviest]
    return constraint.project_with_pull_back(matrix, "qr")[0]


def with_landmarks(landscape: Landscape, mixer: np.ndarray) -> np.ndarray:
    """The mixer with members at the measure's likeliest landmarks, which a descent can miss."""
    kets = landscape.measure.landmarks(landscape.tensor.shape[1:])
    if not len(kets):
        return mixer
    overlaps = kets @ landscape.tensor.reshape(landscape.rank, -1).conj().T
    sizes = np.linalg.norm(overlaps, axis=1)
    likeliest = np.argsort(-sizes)[: min(len(mixer), np.count_nonzero(sizes > 1e-9))]
    rows = normalised(overlaps[likeliest] / landscape.eigenvalues)
    return landscape.constraint.project(np.concatenate([mixer, rows]), "svd")


def widen(
    landscape: Landscape, mixer: np.ndarray, members: int, rng: np.random.Generator
) -> np.ndarray:
    """A mixer of `landscape` from one of its head, with more rows, and at least `members`.

    The new columns go where the members pull them, and the new rows take what is left.
    """
    constraint, head = landscape.constraint, mixer.shape[1]
    spare = 1 + constraint.fewest_members - constraint.head(head).fewest_members
    wide = np.zeros((max(members, len(mixer) + spare), landscape.rank), dtype=complex)
    wide[: len(mixer), :head] = mixer
    wide[: len(mixer), head:] = -landscape.gradient(wide[: len(mixer)])[1][:, head:]
    noise = gaussian(rng, (len(wide), landscape.rank - head)) / np.sqrt(len(wide))
    wide[:, head:] += noise * landscape.eigenvalues[head:]
    # QR leaves the head's columns as they are.
    return constraint.project(wide)
