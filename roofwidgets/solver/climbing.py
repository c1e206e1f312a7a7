"""The largest value of a ratio, by BFGS ascent from many points at once in stacked arrays."""

from collections.abc import Callable, Iterator

import numpy as np

from . import tuning

#: For a stack of complex vectors, seen as real ones, and a number δ: a gain and a positive cost, of
#: shape (2, points), and the gradient of gain − δ·cost. A vector's length and phase change neither.
#: With None, δ is the best ratio among them, or zero.
Terrain = Callable[[np.ndarray, float | None], tuple[np.ndarray, np.ndarray]]


def climb(
    terrain: Terrain,
    points: np.ndarray,
    negligible: float,
    rays_of: Callable[[np.ndarray], np.ndarray],
    same_hill: float,
) -> Iterator[np.ndarray]:
    """Move `points` uphill in place, and yield their ratios gain/cost before each step.

    They climb gain − δ·cost, where δ is the best ratio so far (Dinkelbach's method). Only ratios
    above zero and near δ matter, so a point stops when it cannot get there, or can rise by no more
    than `negligible`. `rays_of` gives unit vectors that overlap by `same_hill` on one hill.
    """
    here = points.copy()
    values, slope = terrain(here, None)
    ratios = values[0] / values[1]
    active, reach, rises = np.arange(len(here)), np.ones(len(here)), np.zeros(len(here))
    inverses = (_Matrices if here.shape[1] <= tuning.LONGEST_DENSE else _Updates)(*here.shape)
    newton = inverses.times(slope)
    rays = np.empty((len(here), here.shape[1] // 2), dtype=np.complex64)
    for step in range(1, tuning.FULL_CLIMB + 1):
        yield ratios
        top = max(float(ratios.max()), 0.0)
        # One small prediction may be a passing plateau, so the past ones fade slowly.
        rises = np.maximum(_dots(newton, slope) / values[1], rises / 10)
        heights = ratios[active]
        going = (heights + tuning.OPTIMISM * rises > top / 3) & (rises > negligible + top / 100)
        if not going.any():
            return
        if step % tuning.THINNING_SPAN == 0:
            rays[active] = rays_of(here.view(complex))
            going[going] = ~_behind_another(active[going], rays, ratios, same_hill)
            is_culled = step % tuning.CULLING_SPAN == 0 and step >= tuning.FIRST_CULLING
            if is_culled and going.sum() > tuning.CROWD:
                going &= heights >= np.quantile(heights[going], tuning.CULLED_SHARE)
            if not going.any():
                return
            kept = inverses.keep(going)
            values = values[:, kept]
            active, here, slope, newton, reach, rises = (
                array[kept] for array in (active, here, slope, newton, reach, rises)
            )
        longest = tuning.LONGEST_STEP / np.sqrt(_dots(newton, newton) + 1e-300)
        moves = newton * np.minimum(reach, longest)[:, None]
        moved = here + moves
        new_values, new_slope = terrain(moved, top)
        new_newton = inverses.times(new_slope)
        pairs, bends = _update(moves, slope - new_slope, newton - new_newton)
        inverses.add(pairs)
        gain, cost = new_values - values
        up = gain > top * cost
        bolder = np.where(bends, np.minimum(1, 3 * reach), 2 * reach)
        reach = np.where(up, bolder, 0.4 * np.minimum(reach, 1))
        back = np.flatnonzero(~up)
        for new, old in ((moved, here), (new_slope, slope), (new_newton, newton)):
            new[back] = old[back]
        here, slope, values = moved, new_slope, np.where(up, new_values, values)
        newton = new_newton + ((pairs @ slope[:, :, None])[:, ::-1].swapaxes(1, 2) @ pairs)[:, 0]
        points[active], ratios[active] = here, values[0] / values[1]


def _behind_another(
    active: np.ndarray, rays: np.ndarray, ratios: np.ndarray, same_hill: float
) -> np.ndarray:
    """Which active points are next to a higher one, and so on a hill that is taken."""
    leaders = np.arange(len(rays))
    if len(rays) > tuning.THRONG:
        # In a throng, the highest points mark nearly all the hills that are taken.
        leaders = np.argsort(-ratios)[: max(tuning.THRONG, len(rays) // 4)]
    near = abs(rays[active] @ rays[leaders].conj().T) > same_hill
    return (near & (ratios[leaders] > ratios[active, None])).any(axis=1)


class _Matrices:
    """Each point's inverse Hessian, which starts as 2·1."""

    def __init__(self, count: int, size: int) -> None:
        self._matrices = np.tile(2 * np.eye(size), (count, 1, 1))

    def keep(self, going: np.ndarray) -> np.ndarray:
        """Drop the other points. The answer is the former place of each that is kept."""
        self._matrices = self._matrices[going]
        return np.flatnonzero(going)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return (self._matrices @ vectors[:, :, None])[:, :, 0]

    def add(self, pairs: np.ndarray) -> None:
        """Add abᵀ + baᵀ for each pair of vectors."""
        self._matrices += pairs.swapaxes(1, 2) @ pairs[:, ::-1].copy()


class _Updates:
    """The same for long vectors, held as the pairs that were added: quicker and smaller."""

    def __init__(self, count: int, size: int) -> None:
        self._pairs = np.empty((count, 2 * tuning.FULL_CLIMB, size), dtype=np.float32)
        self._used = 0

    def keep(self, going: np.ndarray) -> np.ndarray:
        # The last points fill the holes, so that the others need not be copied.
        places = np.arange(going.sum())
        holes = np.flatnonzero(~going[places])
        places[holes] = np.flatnonzero(going)[len(places) - len(holes) :]
        self._pairs[holes, : self._used] = self._pairs[places[holes], : self._used]
        self._pairs = self._pairs[: len(places)]
        return places

    def times(self, vectors: np.ndarray) -> np.ndarray:
        terms = self._pairs[:, : self._used]
        shares = (terms @ vectors.astype(np.float32)[:, :, None]).reshape(len(terms), -1, 2)
        return 2 * vectors + (shares[:, :, ::-1].reshape(len(terms), 1, -1) @ terms)[:, 0]

    def add(self, pairs: np.ndarray) -> None:
        self._pairs[:, self._used : self._used + 2] = pairs
        self._used += 2


def _update(
    moves: np.ndarray, changes: np.ndarray, predicted: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The pair of vectors of each BFGS update, and whether the terrain bent down there.

    `predicted` are the inverse Hessians times the `changes` of slope.
    """
    curvature = _dots(moves, changes)
    bends = curvature > 1e-24
    weight = bends / np.maximum(curvature, 1e-24)
    pairs = np.empty((len(moves), 2, moves.shape[1]))
    along = (1 + weight * _dots(changes, predicted)) / 2
    pairs[:, 0] = (along[:, None] * moves - predicted) * weight[:, None]
    pairs[:, 1] = moves
    return pairs, bends


def _dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second)
