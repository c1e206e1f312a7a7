"""The order of a sweep's points: short paths on which each starts from its neighbour."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from ..results import Ensemble, Result
from ..results.samples import SweepPoint

# About how many points a chain has at most: on a curve, and with more axes. A chain is lost as a
# whole if its worker dies, so those of full solves are short.
_LONGEST = (6, 16)
_LONGEST_OF_DRAFTS = (15, 25)


@dataclass(frozen=True)
class Chain:
    """Neighbouring points, each of which starts from the ensemble of the one before."""

    indices: tuple[int, ...]
    start: Ensemble | None = None

    def after(self, point: SweepPoint) -> "Chain":
        """What is left once the first point is done."""
        return Chain(self.indices[1:], point.result.ensemble if point.result else None)


def chains(
    shape: Sequence[int], known: Mapping[int, Result], draft: bool = False
) -> Iterator[Chain]:
    """The chains that are still to solve, given the `known` results. Those of drafts may hold some.

    The layout depends on the grid's shape alone. So each point has the same start, and the same
    answer, however many workers there are and wherever an earlier run stopped.
    """
    for path in paths(np.arange(math.prod(shape)).reshape(shape), draft):
        if draft:
            # A stored draft lacks the symmetry that it would hand on, so its chain starts afresh.
            while path and path[-1] in known:
                path.pop()
            if path:
                yield Chain(tuple(path))
            continue
        start, missing = None, []
        for index in path:
            if index not in known:
                missing.append(index)
                continue
            if missing:
                yield Chain(tuple(missing), start)
            start, missing = known[index].ensemble, []
        if missing:
            yield Chain(tuple(missing), start)


def paths(indices: np.ndarray, draft: bool) -> Iterator[list[int]]:
    """Cut an array of indices into tiles, and wind through each from neighbour to neighbour."""
    axes = max(1, sum(size > 1 for size in indices.shape))
    on_a_curve, otherwise = _LONGEST_OF_DRAFTS if draft else _LONGEST
    side = on_a_curve if axes == 1 else max(2, round(otherwise ** (1 / axes)))
    cut = _even_pieces if draft else _shrinking_pieces
    for tile in product(*(cut(size, side) for size in indices.shape)):
        yield _winding(indices[tile])


def _even_pieces(count: int, longest: int) -> Iterator[slice]:
    pieces = math.ceil(count / longest)
    for piece in range(pieces):
        yield slice(piece * count // pieces, (piece + 1) * count // pieces)


def _shrinking_pieces(count: int, longest: int) -> Iterator[slice]:
    """Pieces that shorten towards the end, so that workers finish together."""
    first = 0
    while first < count:
        left = count - first
        end = first + (1 if left <= 2 else min(max(left // 8, 2), longest))
        yield slice(first, end)
        first = end


def _winding(tile: np.ndarray) -> list[int]:
    """The entries, with every second row walked backwards."""
    if tile.ndim == 1:
        return tile.tolist()
    rows = [_winding(row) for row in tile]
    rows[1::2] = [row[::-1] for row in rows[1::2]]
    return [index for row in rows for index in row]
