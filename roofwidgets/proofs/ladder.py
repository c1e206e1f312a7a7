"""The proof in any dimension, by rungs: each has more nodes or a longer head than the last.

Work is counted in about microseconds, from the sizes alone.
"""

from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from ..solver.symmetry import Span
from . import newton
from .barrier import Barrier
from .heads import LOSS, Head, Heads
from .quadrature import fitted_rule
from .squares import Certificate, holds

#: The real numbers in the blocks of M. The search and the check hold about 30 copies of them.
MOST_NUMBERS = 3.5e6
_MOST_NODES = 8
# About the share of the entropy that one node loses, and what each further node leaves of that.
_FIRST_LOSS, _NODE_GAIN = 0.14, 0.17
# A rung may cost this many times the last, and must promise to close this share of the width.
_GROWTH, _WORTHWHILE = 4, 0.15
_FIRST_COST = 700
# Steps in a leg. The work of a leg is lost if it is interrupted, so a long one is cut.
_FIRST_LEG, _LONGEST_LEG, _USUAL_LEG, _LEG_WORK = 10, 800, 50, 5e6
# In steps: the change of coordinates and the check that go with a leg, the start of a rung, in
# which its pace says little, and about what a rung needs to pass the one below.
_LEG_OVERHEAD, _FEWEST_STEPS, _RUNG_STEPS = 20, 120, 300
_SETUP_WORK = 1e4


class _Rung(NamedTuple):
    """`hope` is about the bound that it could reach, and `cost` is the work of one step."""

    head: Head
    nodes: int
    hope: float
    cost: float


class Ladder:
    """Raises `plane`, a proven W with uWu† ≤ f(u) for every row u of the span's original block.

    `floor` is a bound that is known already. `work_left` says how much more may be spent.
    """

    def __init__(self, span: Span, floor: float, work_left: Callable[[], float]) -> None:
        self._span, self._floor, self._work_left = span, floor, work_left
        self._heads = Heads(span)
        self.plane = np.zeros((len(span.coordinates),) * 2, dtype=complex)
        self.work = 0.0
        #: Whether the last choice of a rung found only those that would take too long.
        self.lacks_time = False
        self._steps = 0

    @property
    def bound(self) -> float:
        """The best that is proven."""
        return max(self._floor, float(self.plane.trace().real))

    def climb(self, mixer: np.ndarray, value: float) -> Iterator[None]:
        """Go up as far as it pays, and pause after each step. `value` is the mixer's average."""
        rungs: list[_Rung] = []
        for head in self._heads:
            rungs += self._rungs(head, mixer)
            yield
        rung = self._next(rungs, None, value)
        while rung:
            before = self.bound
            left = yield from self._work_on(rung, rungs, mixer, value)
            # Then neither the nodes nor the head are what holds the bound down.
            is_futile = self.bound - before < 0.03 * (value - before) and left > 0.9
            rung = None if is_futile and rung.nodes > 2 else self._next(rungs, rung, value)

    def _rungs(self, head: Head, mixer: np.ndarray) -> list[_Rung]:
        """Those with this head that fit in memory."""
        rungs, parts = [], 1 if self._heads.is_real else 2
        entropy = None
        for nodes in range(1, _MOST_NODES + 1):
            sizes = head.corners + nodes * head.bodies
            numbers = parts * (sizes**2).sum()
            if max(numbers, (nodes * min(head.sides) ** 2) ** 2) > MOST_NUMBERS:
                break
            if entropy is None:
                weights = self._heads.schmidt(head, mixer) + 1e-300
                entropy = -np.sum(weights * np.log(weights / weights.sum(axis=1, keepdims=True)))
                self.work += 500 + 2 * weights.size
            cost = 100 + 50 * len(sizes) + numbers / 40 + parts**2 * (sizes**3).sum() / 4e4
            hope = entropy * (1 - _FIRST_LOSS * _NODE_GAIN ** (nodes - 1))
            rungs.append(_Rung(head, nodes, hope, cost))
        return rungs

    def _next(self, rungs: list[_Rung], last: _Rung | None, value: float) -> _Rung | None:
        """The most hopeful of the next cheapest rungs that there is time to climb."""
        reached = max(self.bound, last.hope if last else 0.0)
        steps = min(max(self._steps, _RUNG_STEPS), 2 * _LONGEST_LEG) if last else _FIRST_LEG
        worthwhile = reached + _WORTHWHILE * max(value - reached, 0.0)
        hopeful = [rung for rung in rungs if rung.hope > worthwhile]
        better = [rung for rung in hopeful if rung.cost * steps < self._work_left()]
        self.lacks_time = bool(hopeful) and not better
        if not better:
            return None
        most = max(_GROWTH * last.cost if last else _FIRST_COST, min(rung.cost for rung in better))
        return max((rung for rung in better if rung.cost <= most), key=lambda rung: rung.hope)

    def _work_on(
        self, rung: _Rung, rungs: list[_Rung], mixer: np.ndarray, value: float
    ) -> Generator[None, None, float]:
        """Search until a higher rung would pay more. Returns the share of the width left to it."""
        sectors, coordinates = self._heads.sectors(rung.head)
        weights = self._heads.schmidt(rung.head, mixer)
        probabilities = weights.sum(axis=1) + 1e-300
        schmidt = weights / probabilities[:, None]
        rule = fitted_rule(rung.nodes, schmidt, probabilities)
        goal = float(np.sum(weights * rule.per_weight(schmidt)))
        barrier = Barrier(sectors, rule, goal)
        self.work += _SETUP_WORK
        self._steps, length, stalls = 0, _FIRST_LEG, 0
        newton_work = newton.work(barrier.layout)

        def leg(steps: int, cost: float) -> Iterator[None]:
            for _ in barrier.leg(steps, lambda: self._work_left() > _LEG_OVERHEAD / 2 * rung.cost):
                self.work += cost
                yield
            if barrier.height > self.bound and (found := barrier.certificate()):
                yield
                self._offer(found, sectors.tensor, coordinates)
            self.work += _LEG_OVERHEAD * rung.cost
            yield

        while True:
            before = barrier.height
            affordable = 0.8 * self._work_left() / rung.cost - _LEG_OVERHEAD
            steps = int(max(_FIRST_LEG, min(length, affordable)))
            if affordable < length / 3:
                # Caution keeps room for later steps, and few are left.
                barrier.caution /= 3
            yield from leg(steps, rung.cost)
            self._steps += steps
            width = max(value - barrier.height, 1e-12)
            left = (goal - barrier.height) / width
            # What doubling the steps so far would close of the width, at the last leg's pace.
            pace = (barrier.height - before) / width * self._steps / steps
            is_slow = not pace > 0.1 and self._steps > _FEWEST_STEPS
            stalls = stalls + 1 if not pace > 0.02 else 0
            is_outgrown = left < 0.4 or is_slow
            if stalls > 3 or (is_outgrown and self._next(rungs, rung, value)):
                return left
            if newton_work < min(self._steps * rung.cost, self._work_left() / 2):
                break
            if is_slow:
                barrier.caution /= 2
            longest = min(_LONGEST_LEG, max(_USUAL_LEG, _LEG_WORK / rung.cost))
            length = int(min(max(self._steps, 2 * _FIRST_LEG), longest))

        # The plain steps have by now cost as much as a leg with the whole second derivative.
        barrier.uses_newton, before = True, -np.inf
        while barrier.height - before > 0.03 * width and newton_work < self._work_left():
            before, barrier.caution = barrier.height, barrier.caution / 2
            yield from leg(newton.STEPS, newton_work / newton.STEPS)
            width = max(value - barrier.height, 1e-12)
        return (goal - barrier.height) / width

    def _offer(self, found: Certificate, tensor: np.ndarray, coordinates: np.ndarray) -> None:
        """Keep a head's plane if it is the highest so far, and passes the check."""
        plane = coordinates @ found.plane.T @ coordinates.conj().T
        plane = self._span.restricted(plane - LOSS * np.eye(len(plane)))
        if plane.trace().real > self.bound and holds(found, tensor):
            self.plane = plane.astype(complex)
