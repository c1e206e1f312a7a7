"""The proof for one block, by a cover of its pure states or by a sum of squares."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, cast

import numpy as np

from ..blocks import StateBlock
from ..measures import Measure
from ..measures.schmidt import SchmidtMeasure
from ..solver.accuracy import Accuracy
from ..solver.history import Monitor
from ..solver.landscape import Landscape
from ..solver.reductions import Block
from ..solver.resizing import fold, grow, nearest_mixer
from ..solver.search import Search
from ..solver.settings import Settings
from ..solver.symmetry import Span, plain_span, symmetric_span
from .ladder import Ladder
from .lowering import Lowering

# Rounds in a row that may leave the interval nearly as it was.
_PATIENCE = 3
_FIRST_WIDTH, _LEAST_WIDTH = 1e-4, 1e-12
# About the microseconds that one evaluation of the search takes, with its share of the checks.
_EVALUATION_COST = 300
# The share of the value that a rough ensemble may still be off when a sum of squares starts.
_ROUGH_SHARE = 1e-4
_THOROUGH = Accuracy.within(1e-13)


def has_proof(block: StateBlock, measure: Measure) -> bool:
    """Whether a cover applies, or the sum of squares, which is for the entropy alone."""
    return measure.is_side_entropy or has_cover(block, measure)


def has_cover(block: StateBlock | Block, measure: Measure) -> bool:
    """Whether one of the two covers applies, or the block needs none."""
    rank, side = len(block.tensor), min(block.tensor.shape[1:])
    return rank == 1 or (side <= measure.concave_up_to and (rank <= 2 or side <= 2))


class Outset(NamedTuple):
    """What is known of a block before its proof: a lower bound, and its ensemble's gap."""

    bound: float
    gap: float


class _RefinedEnough(Exception):
    """Ends the search for an ensemble, so that the proof has time left."""


class BlockProof:
    """Holds the best ensemble and the best plane so far. Values are for a block of weight one.

    `rows` are near those of a good mixer of the block. `plane` is a Hermitian W with uWu† ≤ f(u)
    for every row u, so its trace is a lower bound.
    """

    def __init__(
        self, block: Block, rows: np.ndarray, measure: Measure, seed: int, clock: Monitor
    ) -> None:
        self.block, self._measure = block, cast(SchmidtMeasure, measure)
        self._rng = np.random.default_rng(seed)
        self.plane = np.zeros((len(block.tensor),) * 2, dtype=complex)
        #: Whether it ended with a larger problem in view, for which there was no time.
        self.lacks_time = False
        self._proving_work = 0.0
        self._rows, self._clock = rows, clock
        self._has_refined_enough: Callable[[], bool] = lambda: False
        self._monitor = Monitor([block], on_pulse=self._on_pulse)
        mixer = nearest_mixer(block.constraint, rows, len(block.tensor), self._rng)
        self._monitor.offer(float(Landscape(block.tensor, measure).averages(mixer)), mixer)

    @property
    def lower(self) -> float:
        return float(self.plane.trace().real)

    @property
    def upper(self) -> float:
        return float(self._monitor.values[0])

    @property
    def work(self) -> float:
        """A count of what was done, in about microseconds."""
        return self._proving_work + _EVALUATION_COST * self._monitor.evaluations

    @property
    def best(self) -> tuple[Block, np.ndarray]:
        """The best mixer, with the form of the block that it is a mixer of."""
        return self._monitor.best[0]

    def narrow(
        self, width: float, outset: Outset, work_left: Callable[[], float]
    ) -> Iterator[None]:
        """Bring the bounds within `width`, or as near as they go, and pause after each step."""
        tensor = self.block.tensor
        if len(tensor) == 1:
            value = float(self._measure.weighted(tensor)[0])
            self.plane = np.array([[max(0, value - self._measure.rounding - 1e-13)]], complex)
        if len(tensor) == 1 or min(tensor.shape[1:]) == 1 or self.upper <= width:
            return
        span = plain_span(self.block) if len(tensor) == 2 else symmetric_span(self.block)
        landscape = Landscape(span.block.tensor, self._measure, span.block.constraint)
        self._monitor.turn_to(0, span.block)
        search = Search(landscape, Settings(), _THOROUGH, self._rng, self._monitor)
        rows = self._rows @ self.block.lift @ span.block.lift.conj().T
        rows = fold(landscape.constraint, rows)
        mixer = nearest_mixer(landscape.constraint, rows, landscape.rank // 2 + 1, self._rng)
        if has_cover(self.block, self._measure):
            yield from self._cover(span, search, mixer, width)
            return
        if outset.gap > width / 4:
            mixer = self._refined(search, mixer, width, work_left)
        ladder = Ladder(span, outset.bound, work_left)
        for _ in ladder.climb(mixer, self.upper):
            self.plane, self._proving_work = ladder.plane, ladder.work
            if self.upper - ladder.bound <= width:
                return
            yield
        self.lacks_time = ladder.lacks_time

    def _refined(
        self, search: Search, mixer: np.ndarray, width: float, work_left: Callable[[], float]
    ) -> np.ndarray:
        """A better mixer, in a quarter of the time at most. A sum of squares needs no good one."""
        self._has_refined_enough = lambda: 3 * self.work > work_left()
        try:
            return search.tangent(mixer, max(width / 4, _ROUGH_SHARE * self.upper))[0]
        except _RefinedEnough:
            block, best = self.best
            return best if block is self._monitor.block else mixer

    def _on_pulse(self, _: Monitor) -> None:
        self._clock.check_time()
        if self._has_refined_enough():
            raise _RefinedEnough

    def _cover(self, span: Span, search: Search, mixer: np.ndarray, width: float) -> Iterator[None]:
        """Refine the ensemble, take its tangent plane, and lower that until a cover holds."""
        stalls, aim = 0, max(width, _FIRST_WIDTH)
        while stalls < _PATIENCE and (before := self.upper - self.lower) > width:
            mixer, multiplier, estimate = search.tangent(mixer, aim / 4)
            # No cover can be narrower than the gap, and a wider one is a result to fall back on.
            within_reach = max(width, 4 * (self.upper - estimate), _LEAST_WIDTH)
            lowering = Lowering(span, multiplier, self._measure, self.upper, within_reach)
            yield from self._follow(lowering)
            left = self.upper - self.lower
            stalls = stalls + 1 if left > 0.9 * before else 0
            aim = max(width, min(aim, left) / 30, _LEAST_WIDTH)
            if len(lowering.missing):
                mixer = grow(search.landscape, mixer, lowering.missing)

    def _follow(self, lowering: Lowering) -> Iterator[None]:
        while not lowering.covering.done:
            self._proving_work += lowering.covering.advance()
            if lowering.bound > self.lower:
                self.plane = lowering.plane
            yield
