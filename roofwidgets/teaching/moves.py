"""An ensemble being mixed by hand: its moves, their undoing, and where they could lead."""

import math
from collections import deque
from dataclasses import dataclass, replace
from itertools import combinations, islice
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ..density import State
from ..density.arrays import dense_entries
from ..density.qobj import is_qobj, unpack_qobj
from ..measures import Measure, is_built_in
from ..results.ensemble import Ensemble, as_mixer, entanglement_of
from ..solver.projections import random_mixers
from . import mixing

_UNDO_DEPTH = 100
# Multiplications that one repaint may spend on what-if pictures and hints.
_BUDGET = 3e7


@dataclass(frozen=True, eq=False)
class Position:
    """A mixer, as an anchor with one pair of its rows turned. Angles are in degrees."""

    anchor: np.ndarray
    pair: tuple[int, int] = (0, 1)
    angle: float = 0.0
    phase: float = 0.0
    #: False for the solver's ensemble, and for whatever is made from it.
    by_hand: bool = True

    @property
    def can_turn(self) -> bool:
        return len(self.anchor) > 1

    @property
    def mixer(self) -> np.ndarray:
        if not self.can_turn:
            return self.anchor
        return mixing.turn(self.anchor, self.pair, *np.radians([self.angle, self.phase]))


class Turn(NamedTuple):
    """A setting of the sliders, and the average that it gives."""

    pair: tuple[int, int]
    angle: float
    phase: float
    average: float


class Moves:
    """The present position, and those before it for Undo."""

    def __init__(self, position: Position) -> None:
        self.position = position
        self._past: deque[Position] = deque(maxlen=_UNDO_DEPTH)
        self._dragging: tuple[str, ...] = ()

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    def turn(self, **degrees: Any) -> None:
        """Set the `angle` or the `phase`. A run of moves of one slider is undone as one."""
        self._drag(tuple(degrees), replace(self.position, **degrees))

    def follow(self, position: Position) -> None:
        """Take a position from elsewhere. A run of these, too, is undone as one."""
        self._drag(("elsewhere",), position)

    def _drag(self, source: tuple[str, ...], position: Position) -> None:
        if self._dragging != source:
            self._past.append(self.position)
        self._dragging, self.position = source, position

    def choose(self, pair: tuple[int, int]) -> None:
        """Keep the turn made so far, and begin one of another pair."""
        self._dragging = ()
        self.position = Position(self.position.mixer, pair, by_hand=self.position.by_hand)

    def add_member(self, partner: int) -> None:
        """Append an empty member, paired with `partner`."""
        mixer = mixing.with_empty_member(self.position.mixer)
        self.jump(Position(mixer, (partner, len(mixer) - 1), by_hand=self.position.by_hand))

    def jump(self, position: Position) -> None:
        self._dragging = ()
        self._past.append(self.position)
        self.position = position

    def undo(self) -> None:
        self._dragging = ()
        if self._past:
            self.position = self._past.pop()


def mixer_from(state: State, given: Any) -> np.ndarray:
    """The mixer of an Ensemble, of a list of (probability, ket) pairs, or a mixer itself."""
    if isinstance(given, Ensemble):
        if given.state is state:
            return given.mixer
        return mixing.mixer_of(state.factor, given.vectors)
    if isinstance(given, list | tuple) and given and all(map(_is_member, given)):
        vectors = [_weighted_ket(probability, ket) for probability, ket in given]
        if len({vector.shape for vector in vectors}) > 1:
            raise ValueError("The members' kets differ in length. Give kets of one space.")
        return mixing.mixer_of(state.factor, np.array(vectors))
    return as_mixer(given, state.rank)


def _is_member(entry: Any) -> bool:
    paired = isinstance(entry, list | tuple) and len(entry) == 2
    return paired and (is_qobj(entry[1]) or np.ndim(entry[1]) > 0)


def _weighted_ket(probability: float, ket: Any) -> np.ndarray:
    entries = dense_entries(unpack_qobj(ket)[0] if is_qobj(ket) else ket)
    if not (isinstance(probability, Real) and probability >= 0 and entries.any()):
        raise ValueError(
            "Each member needs a probability of 0 or more, and a ket that is not zero."
        )
    return math.sqrt(probability) * entries / np.linalg.norm(entries)


def affordable_members(state: State, measure: Measure) -> int:
    """How many pure states can be evaluated without a pause that a user would feel."""
    if cost := measure.ket_cost(state.dims):
        return int(_BUDGET / cost)
    if not is_built_in(measure):
        return int(min(2000, _BUDGET / (state.rank * math.prod(state.dims))))
    small, large = sorted(state.core.shape[1:] if measure.bipartite else state.sides)
    return int(_BUDGET / (small * large * (8 * small + state.rank) + 1000))


def averages_of(ensemble: Ensemble, mixers: np.ndarray) -> np.ndarray:
    """Σ p·E over the rows of each mixer in a stack, for an ensemble's state and measure."""
    rows = mixers.reshape(-1, mixers.shape[-1])
    values = entanglement_of(ensemble.state, rows, ensemble.measure, ensemble.base)
    weighted = values * (abs(rows) ** 2 @ ensemble.state.eigenvalues)
    return weighted.reshape(mixers.shape[:-1]).sum(axis=-1)


def turn_averages(ensemble: Ensemble, position: Position, angles: Any, phases: Any) -> np.ndarray:
    """The average at other settings of the sliders. `ensemble` is that of `position`."""
    pair = list(position.pair)
    untouched = np.delete(ensemble.probabilities * ensemble.entanglements, pair).sum()
    first, second = position.anchor[pair]
    rows = mixing.turned_rows(first, second, *np.radians(np.broadcast_arrays(angles, phases)))
    return untouched + averages_of(ensemble, np.stack(rows, axis=-2))


def angle_scan(ensemble: Ensemble, position: Position) -> tuple[np.ndarray, np.ndarray] | None:
    """Angles and their averages at the present phase. None if there is no turn, or no time."""
    affordable = affordable_members(ensemble.state, ensemble.measure) // 2
    if not position.can_turn or affordable < 13:
        return None
    angles = np.linspace(-90, 90, 73 if affordable >= 73 else 13)
    return angles, turn_averages(ensemble, position, angles, position.phase)


def best_turn(ensemble: Ensemble, position: Position) -> Turn | None:
    """The best single turn on a grid, among as many of the heaviest pairs as there is time for."""
    # Larger angles give the same members again, in the other order.
    angles, phases = np.meshgrid(np.arange(-45.0, 46, 3), np.arange(0.0, 180, 15))
    count = max(1, affordable_members(ensemble.state, ensemble.measure) // (2 * angles.size))
    heaviest = np.argsort(-ensemble.probabilities).tolist()
    sign = -1 if ensemble.measure.maximise else 1
    turns = []
    for pair in islice(combinations(heaviest, 2), count):
        on_sliders = set(pair) == set(position.pair)
        trial = position if on_sliders else Position(ensemble.mixer, (min(pair), max(pair)))
        averages = turn_averages(ensemble, trial, angles, phases).ravel()
        at = np.argmin(sign * averages.round(12))
        turns.append(Turn(trial.pair, angles.flat[at], phases.flat[at], float(averages[at])))
    return min(turns, key=lambda turn: sign * turn.average, default=None)


def random_averages(ensemble: Ensemble, seed: int) -> np.ndarray:
    """The averages of up to 400 Haar-random ensembles with as many members as the rank."""
    rank = ensemble.state.rank
    count = min(400, affordable_members(ensemble.state, ensemble.measure) // rank)
    mixers = random_mixers(np.random.default_rng(seed), (max(count, 1), rank, rank))
    return averages_of(ensemble, mixers)
