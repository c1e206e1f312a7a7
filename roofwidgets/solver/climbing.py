"""The largest value of a ratio, by BFGS ascent from many points at once in stacked arrays."""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np

#: For a stack of complex vectors, seen as real ones: a gain and a positive cost, of shape
#: (2, points), and the gradients of both. A vector's length and phase change neither.
Terrain = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

_LONGEST_STEP = 0.3
# A point is dropped when this many times its predicted rise would still not make it matter.
_OPTIMISM = 100
_SAME_HILL = (0.99, 0.93)
_THRONG = 500
# After each span of steps, the lowest third of a large crowd gives up.
_SPAN = 18
_CROWD = 32


def climb(
    terrain: Terrain,
    points: np.ndarray,
    negligible: float,
    rays_of: Callable[[np.ndarray], np.ndarray],
) -> Iterator[np.ndarray]:
    """Move `points` uphill in place, and yield their ratios gain/cost before each step.

    They climb gain − δ·cost, where δ is the best ratio so far (Dinkelbach's method). Only ratios
    above zero and near δ matter, so a point stops when it cannot get there, or can rise by no more
    than `negligible`. `rays_of` gives unit vectors that are close for points on one hill.
    """
    here = points.copy()
    values, slopes = terrain(here)
    ratios = values[0] / values[1]
    active, reach, rises = np.arange(len(here)), np.ones(len(here)), np.zeros(len(here))
    inverses = (_Matrices if here.shape[1] <= 24 else _Updates)(*here.shape)
    for step in count(1):
        yield ratios
        top = max(float(ratios.max()), 0.0)
        slope = slopes[0] - top * slopes[1]
        moves = inverses.times(slope)
        # One small prediction may be a passing plateau, so the past ones fade slowly.
        rises = np.maximum(_dots(moves, slope) / values[1], rises / 10)
        heights = ratios[active]
        going = (heights + _OPTIMISM * rises > top / 3) & (rises > negligible + top / 100)
        if not going.any():
            return
        if step % 3 == 0:
            going &= ~_behind_another(active, rays_of(points.view(complex)), ratios)
            if step % _SPAN == 0 and step > _SPAN and going.sum() > _CROWD:
                going &= heights >= np.quantile(heights[going], 1 / 3)
            if not going.any():
                return
            if not going.all():
                inverses.keep(going)
                values, slopes = values[:, going], slopes[:, going]
                active, here, slope, moves, reach, rises = (
                    array[going] for array in (active, here, slope, moves, reach, rises)
                )
        moves *= np.minimum(reach, _LONGEST_STEP / np.sqrt(_dots(moves, moves) + 1e-300))[:, None]
        moved = here + moves
        new_values, new_slopes = terrain(moved)
        bends = _learn(inverses, moves, slope - new_slopes[0] + top * new_slopes[1])
        gain, cost = new_values - values
        up = gain > top * cost
        bolder = np.where(bends, np.minimum(1, 3 * reach), 2 * reach)
        reach = np.where(up, bolder, 0.4 * np.minimum(reach, 1))
        np.copyto(here, moved, where=up[:, None])
        np.copyto(values, new_values, where=up)
        np.copyto(slopes, new_slopes, where=up[:, None])
        points[active], ratios[active] = here, values[0] / values[1]


def _behind_another(active: np.ndarray, rays: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Which active points are next to a higher one, and so on a hill that is taken."""
    rays = rays.astype(np.complex64)
    # In a throng, hills lie far apart, and the highest points mark nearly all that are taken.
    is_throng = len(rays) > _THRONG
    leaders = np.argsort(-ratios)[: max(_THRONG, len(rays) // 4)] if is_throng else slice(None)
    near = abs(rays[active] @ rays[leaders].conj().T) > _SAME_HILL[is_throng]
    return (near & (ratios[leaders] > ratios[active, None])).any(axis=1)


class _Matrices:
    """Each point's inverse Hessian, which starts as 2·1."""

    def __init__(self, count: int, size: int) -> None:
        self._matrices = np.tile(2 * np.eye(size), (count, 1, 1))

    def keep(self, kept: np.ndarray) -> None:
        self._matrices = self._matrices[kept]

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return (self._matrices @ vectors[:, :, None])[:, :, 0]

    def add(self, pairs: np.ndarray) -> None:
        """Add abᵀ + baᵀ for each pair of vectors."""
        self._matrices += pairs.swapaxes(1, 2) @ pairs[:, ::-1].copy()


class _Updates:
    """The same for long vectors, held as the pairs that were added: quicker and smaller."""

    def __init__(self, count: int, size: int) -> None:
        self._pairs = np.empty((count, 0, size), dtype=np.float32)
        self._used = 0

    def keep(self, kept: np.ndarray) -> None:
        self._pairs = self._pairs[kept]

    def times(self, vectors: np.ndarray) -> np.ndarray:
        terms = self._pairs[:, : self._used]
        shares = (terms @ vectors.astype(np.float32)[:, :, None]).reshape(len(terms), -1, 2)
        return 2 * vectors + (shares[:, :, ::-1].reshape(len(terms), 1, -1) @ terms)[:, 0]

    def add(self, pairs: np.ndarray) -> None:
        if self._used == self._pairs.shape[1]:
            self._pairs = np.pad(self._pairs, ((0, 0), (0, 24), (0, 0)))
        self._pairs[:, self._used : self._used + 2] = pairs
        self._used += 2


def _learn(inverses: _Matrices | _Updates, moves: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """The BFGS update of each inverse Hessian. True where the terrain bent down."""
    curvature = _dots(moves, changes)
    bends = curvature > 1e-24
    weight = bends / np.maximum(curvature, 1e-24)
    predicted = inverses.times(changes)
    pairs = np.empty((len(moves), 2, moves.shape[1]))
    along = (1 + weight * _dots(changes, predicted)) / 2
    pairs[:, 0] = (along[:, None] * moves - predicted) * weight[:, None]
    pairs[:, 1] = moves
    inverses.add(pairs)
    return bends


def _dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", first, second)
