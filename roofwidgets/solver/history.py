"""The record of a search, and the ways to stop one."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum
from typing import NamedTuple

import numpy as np

from .reductions import Block


class StopReason(Enum):
    """Why a search ended. Each reason comes with a valid ensemble."""

    CONVERGED = "converged"
    DRAFT = "draft"
    ITERATIONS = "iterations"
    MAX_TIME = "max_time"
    CALLBACK = "callback"
    INTERRUPTED = "interrupted"


#: The endings that did not come from the search itself.
CUT_SHORT = (StopReason.MAX_TIME, StopReason.CALLBACK, StopReason.INTERRUPTED)


class Step(NamedTuple):
    """One generation or iteration.

    `stage` is "evolution", "bfgs", "adam", "growth" or "eigen" (the eigen-ensemble was best).
    `value` is the best average so far, and `members` the size of the ensemble that has it.
    `spread` is the population's worst average less its best, and NaN outside evolution.
    `evaluations` and `seconds` count from the start of the solve.
    """

    stage: str
    value: float
    spread: float
    members: int
    evaluations: int
    seconds: float


class Stop(Exception):
    """Unwinds the search; the monitor holds the best mixers."""

    def __init__(self, reason: StopReason) -> None:
        super().__init__(reason)
        self.reason = reason


class Monitor:
    """Keeps each block's best mixer and the history, and raises `Stop` when the search must end.

    `scale` turns a value into the reported unit. The clock runs from `started`, and the search
    must end by `deadline`. `on_step` is called after each step, and stops it by returning True.
    `on_pulse` is called whenever the clock is read.
    """

    def __init__(
        self,
        blocks: list[Block],
        scale: float = 1.0,
        started: float | None = None,
        deadline: float = math.inf,
        on_step: Callable[["Monitor"], bool] | None = None,
        on_pulse: Callable[["Monitor"], None] | None = None,
    ) -> None:
        self.scales = scale * np.array([block.weight for block in blocks])
        self.values = np.full(len(blocks), np.inf)
        #: Each block's best mixer, with the form of the block that it is a mixer of.
        self.best = [(block, np.empty((0, len(block.tensor)))) for block in blocks]
        #: For each block, a value that the latest check does not expect it to go below.
        self.estimates = np.full(len(blocks), np.nan)
        self.index, self.block = 0, blocks[0]
        self.steps: list[Step] = []
        self.evaluations = 0
        self.deadline = deadline
        #: Seconds before the deadline that are kept for a check, while the block has had none.
        self.reserve = 0.0
        self._members = 0
        self._on_step, self._on_pulse = on_step, on_pulse
        self._started = time.perf_counter() if started is None else started

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def time_left(self) -> float:
        unchecked = self.reserve and math.isnan(self.estimates[self.index])
        return self.deadline - self.reserve * unchecked - time.perf_counter()

    def estimate(self, floor: float = -math.inf) -> float | None:
        """A value that the roof is believed not to pass, once every block has been checked."""
        if np.isnan(self.estimates).any():
            return None
        return float(self.scales @ self.estimates.clip(floor, self.values))

    def turn_to(self, index: int, block: Block) -> None:
        """Take the mixers that follow as those of `block`, a form of the block with this index."""
        self.index, self.block = index, block

    def offer(self, value: float, mixer: np.ndarray, margin: float = 0.0) -> bool:
        """Keep `mixer` for the present block, unless it is worse by more than `margin`."""
        if not value <= self.values[self.index] + margin:
            return False
        block, former = self.best[self.index]
        self._members += self.block.size(mixer) - block.size(former)
        self.best[self.index] = self.block, mixer
        self.values[self.index] = value
        return True

    def record(self, stage: str, value: float, mixer: np.ndarray, spread: float = math.nan) -> None:
        """Offer a mixer, log a step, and see whether to go on."""
        self.offer(value, mixer)
        self.log(stage, spread)
        if self._on_step and self._on_step(self):
            raise Stop(StopReason.CALLBACK)
        self.check_time()

    def log(self, stage: str, spread: float = math.nan) -> None:
        total = float(self.scales @ self.values)
        spread *= abs(float(self.scales[self.index]))
        self.steps.append(Step(stage, total, spread, self._members, self.evaluations, self.seconds))

    def check_time(self) -> None:
        """Called often, also in the middle of a long step."""
        if self._on_pulse:
            self._on_pulse(self)
        if self.time_left <= 0:
            raise Stop(StopReason.MAX_TIME)

    @contextmanager
    def at_most(self, share: float) -> Iterator[None]:
        """Cut the enclosed work short, and go on, if it takes this share of the time left."""
        deadline = self.deadline
        if deadline < math.inf:
            self.deadline -= (1 - share) * max(0.0, self.time_left)
        try:
            yield
        except Stop as stop:
            if stop.reason is not StopReason.MAX_TIME:
                raise
        finally:
            self.deadline = deadline
