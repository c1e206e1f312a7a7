"""The work on a panel's map: drafts from coarse to fine, then full solves from the edge on."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import ndimage

from ...results.samples import Samples
from ...sweeps.chains import Chain, paths
from .partial_sweep import PartialSweep, Viewer
from .plan import Plan

# The first picture has at most this many steps along each axis.
_COARSEST_STEPS = 5
_REFINED_TOGETHER = 4


class PartialMap(PartialSweep):
    """A plan's `map`. `exists` is False for the points at which a family has no state."""

    def __init__(self, plan: Plan, n_jobs: int | None, refines: bool, **options: Any) -> None:
        super().__init__(plan, n_jobs, refines, **options)
        grid = self.problems[0].grid
        self.map = Samples(grid)
        self.samples = [self.map]
        self.exists = np.array([plan.has_state(grid[index]) for index in grid], dtype=bool)
        self.total = int(self.exists.sum())

    def stand_ins(self) -> np.ndarray:
        """For each point, the index of the nearest one that is known, or else its own."""
        own = np.arange(len(self.exists))
        reached = self.map.reached
        if not reached.any():
            return own
        shape = self.map.grid.shape
        nearest = ndimage.distance_transform_edt(
            ~reached.reshape(shape), return_distances=False, return_indices=True
        )
        return np.where(self.exists, np.ravel_multi_index(nearest, shape).ravel(), own)

    def sketch(self, viewer: Viewer) -> None:
        viewer.show()
        for level in self._levels():
            self._draft(level, viewer)

    def advance(self, viewer: Viewer) -> None:
        self.sketch(viewer)
        if self.refines and not viewer.cancelled():
            order = [index for index in self._from_the_edge() if self.map.drafts[index]]
            firsts = range(0, len(order), _REFINED_TOGETHER)
            chains = (Chain(tuple(order[first : first + _REFINED_TOGETHER])) for first in firsts)
            self._solve(0, chains, viewer, draft=False)

    def _levels(self) -> Iterator[np.ndarray]:
        """The indices of ever finer grids. Each has the four corners, and the last is the whole."""
        shape = self.map.grid.shape
        indices = np.arange(len(self.exists)).reshape(shape)
        stride = 1
        while stride * _COARSEST_STEPS < max(shape) - 1:
            stride *= 2
        while stride:
            yield indices[np.ix_(*(sorted({*range(0, size, stride), size - 1}) for size in shape))]
            stride //= 2

    def _draft(self, level: np.ndarray, viewer: Viewer) -> None:
        """Draft what a level lacks. Each chain starts from the nearest draft that there is."""
        missing, nearest = self.exists & ~self.map.reached, self.stand_ins()
        left = ([index for index in path if missing[index]] for path in paths(level, draft=True))
        starts = self._drafts[0]
        if chains := [Chain(tuple(path), starts.get(nearest[path[0]])) for path in left if path]:
            self._solve(0, chains, viewer, draft=True)
            viewer.show()

    def _from_the_edge(self) -> list[int]:
        """The points by their distance from the edge. Undecided ones lead, as they can move it."""
        inside = (self.map.verdicts == "entangled").reshape(self.map.grid.shape)
        outside = ~inside & np.isfinite(self.map.values).reshape(inside.shape)
        if not (inside.any() and outside.any()):
            return list(self.map.grid)
        to_inside, to_outside = map(ndimage.distance_transform_edt, (~inside, ~outside))
        distances = np.where(inside, to_outside + 0.5, to_inside)
        return np.argsort(distances, axis=None, kind="stable").tolist()
