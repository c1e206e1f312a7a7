"""One search of one block: refine, check, and grow until no member is missing."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from . import tuning
from .accuracy import Accuracy, Round
from .history import Monitor, Stop
from .landscape import Landscape
from .optimality import Check
from .refinement import Effort, Refined, bfgs
from .resizing import grow, prune, widen
from .settings import Settings
from .sizes import batch_of_members, check_starts

#: Whether the ensemble passes a check, as far as that has come.
Passes = Callable[[Check], bool]


class Outcome(NamedTuple):
    """`estimate` is a value that the roof is believed not to go below, or NaN if unchecked."""

    estimate: float
    converged: bool


def tightest(outcomes: list[Outcome], best: float) -> Outcome:
    """The outcome with the highest estimate among those that the best ensemble does not refute."""
    return max(outcomes, key=lambda outcome: (outcome.estimate <= best, outcome.estimate))


class Search:
    """The steps that the methods share. Every mixer that they reach goes to the monitor.

    A search that `grows` adds the members that the check finds missing.
    """

    def __init__(
        self,
        landscape: Landscape,
        settings: Settings,
        accuracy: Accuracy,
        rng: np.random.Generator,
        monitor: Monitor,
        grows: bool = True,
    ) -> None:
        self.landscape = landscape.watched(monitor.check_time)
        self.settings = settings
        self.accuracy = accuracy
        self.rng = rng
        self.monitor = monitor
        self.grows = grows and settings.check and settings.k is None
        self._first_evaluation = monitor.evaluations
        #: The multiplier of the latest check, and the members that it found missing.
        self._multiplier = np.zeros((landscape.rank,) * 2)
        self._missing = np.zeros((0, landscape.rank), dtype=complex)
        #: The highest tops of the latest wide check, and the value at which it was made.
        self._hills: np.ndarray | None = None
        self._mapped_at = math.inf

    # How far it has come

    @property
    def best(self) -> float:
        """The block's best value so far."""
        return self.monitor.values[self.monitor.index]

    def gap(self, outcome: Outcome) -> float:
        """How far the block's best value lies above the outcome's estimate."""
        return self.best - max(outcome.estimate, self.landscape.floor)

    def is_stuck(self, outcome: Outcome) -> bool:
        """Whether the outcome leaves a gap that is too wide to come from rounding."""
        return self.gap(outcome) > max(self.accuracy.required, tuning.SMALL_GAP)

    def wants_more(self, gap: float) -> bool:
        """Whether this gap is worth more work."""
        return self.accuracy.wants_more(gap, self._patience)

    def spare(self, evaluations: int) -> None:
        """Count so many evaluations as done, since a good start has spared them."""
        self._first_evaluation -= evaluations

    @property
    def _patience(self) -> float:
        """The evaluations that are left before the search counts as hard."""
        spent = self.monitor.evaluations - self._first_evaluation
        return tuning.PATIENCE / self.landscape.rank**4 - spent

    # Single steps

    def rounded(self) -> Landscape:
        """The landscape, with any kinks rounded just enough for one descent or check."""
        return self.landscape.smoothed(tuning.ONE_SMOOTHING if self.landscape.cusp else 0.0)

    def refine(self, landscape: Landscape, mixer: np.ndarray, effort: Effort) -> Refined:
        """Run `bfgs`."""
        return bfgs(landscape, mixer, effort, self.settings, self.accuracy, self.monitor)

    def widened(self, landscape: Landscape, mixer: np.ndarray) -> np.ndarray:
        """A mixer of `landscape` from one of its head."""
        return widen(landscape, mixer, batch_of_members(landscape, self.settings), self.rng)

    def grown(self, landscape: Landscape, mixer: np.ndarray) -> np.ndarray:
        """The mixer with the members that the latest check wanted most."""
        if not len(self._missing):
            return mixer
        batch = batch_of_members(landscape, self.settings)
        return grow(landscape, mixer, self._missing[:batch])

    def outcome(self, landscape: Landscape, refined: Refined) -> Outcome:
        """Check a mixer that is to stay as it is."""
        if not self.settings.check:
            return Outcome(math.nan, refined.converged)
        check = self._check(landscape, refined, False, _always)
        if check.excess < 0 and not check.is_ridged():
            check = self._confirmed(landscape, refined, check, _always)
        return Outcome(check.estimate, refined.converged)

    def last_check(self, mixer: np.ndarray) -> float:
        """An estimate for a search that was cut short, in the time that is left."""
        landscape = self.rounded()
        if mixer.shape[1] < landscape.rank:
            mixer = self.widened(landscape, mixer)
        check = Check(landscape, mixer, check_starts(landscape, len(mixer), wide=False), self.rng)
        check.advance(tuning.HURRIED_CLIMB)
        with suppress(Stop):
            check.advance()
        return check.estimate

    # Rounds

    def settle(
        self, landscape: Landscape, mixer: np.ndarray, accuracy: Accuracy
    ) -> tuple[np.ndarray, Outcome]:
        """Refine and add missing members in turns, until the stop rule holds."""
        if not self.grows:
            refined = self.refine(landscape, mixer, Effort())
            return refined.mixer, self.outcome(landscape, refined)
        negligible = max(accuracy.resolution, tuning.GAP_OVER_SMOOTHING * landscape.smoothing)
        before, was_minimum, gap = self.best - landscape.rest, False, math.inf
        self._mapped_at = math.inf
        for rounds in range(tuning.MOST_ROUNDS):
            refined = self._refine_round(landscape, mixer, rounds, gap, accuracy)
            if refined.value - landscape.floor < max(negligible, accuracy.enough):
                return refined.mixer, Outcome(landscape.floor, True)
            gain = before - refined.value
            if was_minimum and refined.converged and gain < negligible / 10:
                break  # The members that seemed to be missing did not help.
            is_last = partial(self._is_last, landscape, refined, gain, accuracy)
            check = self._check_round(landscape, refined, gain, accuracy.final, is_last)
            if is_last(check):
                break
            gap = refined.value - max(check.estimate, landscape.floor)
            # At a minimum even faint members hold the multiplier in place. Without them, the
            # missing ones are no longer wanted, and the next round ends where this one did.
            allowance = negligible if refined.converged else tuning.PRUNING_SHARE * gap
            mixer = prune(landscape, refined.mixer, allowance)
            if len(self._missing):
                mixer = self.grown(landscape, mixer)
                value = float(landscape.averages(mixer)) + landscape.rest
                self.monitor.record("growth", value, mixer)
            before, was_minimum = refined.value, refined.converged
        else:
            return refined.mixer, Outcome(check.estimate, False)
        return refined.mixer, Outcome(check.estimate, True)

    def tangent(self, mixer: np.ndarray, enough: float) -> tuple[np.ndarray, np.ndarray, float]:
        """A mixer whose gap is `enough` if that can be had, with its multiplier and estimate.

        A kink has many tangents. Rounding it picks one, and only lowers the measure.
        """
        landscape = self.landscape.smoothed(enough / 8 if self.landscape.measure.kinked else 0.0)
        # A power below 1 magnifies what the rounding takes off.
        while landscape.smoothing > tuning.ALL_DIGITS and (
            landscape.averages(mixer) - landscape.gradient(mixer)[0].sum() > enough / 2
        ):
            landscape = landscape.smoothed(landscape.smoothing / 10)
        mixer, outcome = self.settle(landscape, mixer, self.accuracy.on_the_way(enough))
        return mixer, self._multiplier, outcome.estimate

    def _refine_round(
        self, landscape: Landscape, mixer: np.ndarray, rounds: int, gap: float, accuracy: Accuracy
    ) -> Refined:
        """A round's descent. Until only the last digits are left, a missing member gains more."""
        legs = tuning.LEGS + tuning.LEGS_AT_RANK_ONE // landscape.rank**2
        patience = self._patience - tuning.POLISH_COST
        if accuracy.final and gap < tuning.SMALL_GAP and accuracy.wants_more(gap, patience):
            return self.refine(landscape, mixer, Effort(True, tuning.POLISH_LEGS * legs))
        # New members gain little at first, so only the first round may end on a small gain.
        least_gain = accuracy.resolution
        if patience < 0 and not rounds:
            least_gain = max(least_gain, tuning.LEAST_GAIN_IF_HARD)
        is_quick = rounds < tuning.QUICK_ROUNDS
        return self.refine(landscape, mixer, Effort(rounds > 0, legs, is_quick, least_gain))

    def _is_last(
        self, landscape: Landscape, refined: Refined, gain: float, accuracy: Accuracy, check: Check
    ) -> bool:
        return Round(
            gap=refined.value - max(check.estimate, landscape.floor),
            gain=gain,
            excess=check.excess,
            at_minimum=refined.converged,
            may_vanish=check.estimate <= landscape.floor,
            constraints=landscape.constraint.count,
            patience=self._patience,
        ).is_last(accuracy)

    # Checks

    def _check_round(
        self, landscape: Landscape, refined: Refined, gain: float, final: bool, is_last: Passes
    ) -> Check:
        """A round's check. A final answer needs a wide one, or the hills that one has mapped."""
        if landscape.rank < self.landscape.rank:
            # What a head's check misses, that of the whole spectrum finds.
            return self._check(landscape, refined, False, is_last, tuning.BRIEF_CLIMB)
        if not final or self._mapped_at - refined.value < tuning.MAP_HOLDS_FOR:
            return self._check(landscape, refined, False, is_last)
        few, many = (check_starts(landscape, len(refined.mixer), wide) for wide in (False, True))
        if few == many or (many < tuning.MUCH_WIDER * few and self._patience < tuning.POLISH_COST):
            return self._check(landscape, refined, True, is_last)
        cheap = self._check(landscape, refined, False, is_last, tuning.BRIEF_CLIMB)
        gap = refined.value - cheap.estimate
        if is_last(cheap) and tuning.CLEAR_GAP < gap < tuning.DOUBTED_GAP_OVER_GAIN * gain:
            # A brief climb may have seen only part of the gap, and a wide check in vain is dear.
            cheap.advance()
            self._kept(landscape, cheap)
        if not is_last(cheap):
            return cheap
        if cheap.is_ridged():
            cheap.advance()
            return self._kept(landscape, cheap)
        return self._confirmed(landscape, refined, cheap, is_last)

    def _check(
        self,
        landscape: Landscape,
        refined: Refined,
        wide: bool,
        passes: Passes,
        most_steps: float = math.inf,
    ) -> Check:
        """Climb while the ensemble `passes`, and otherwise only until there are members to add."""
        starts = check_starts(landscape, len(refined.mixer), wide)
        leads = None if wide else self._hills
        check = Check(landscape, refined.mixer, starts, self.rng, refined.curvature, leads)
        plenty = batch_of_members(landscape, self.settings)
        check.advance(tuning.SHORTEST_CLIMB)
        while not check.is_complete:
            if check.steps >= most_steps if passes(check) else check.finds >= plenty:
                break
            check.advance(tuning.STEPS_BETWEEN_LOOKS)
        if wide and check.is_complete:
            self._hills, self._mapped_at = (
                check.tops()[: starts // tuning.STARTS_FOR_EACH_HILL],
                refined.value,
            )
        return self._kept(landscape, check)

    def _confirmed(
        self, landscape: Landscape, refined: Refined, cheap: Check, passes: Passes
    ) -> Check:
        """The worse of a cheap check and a wide one."""
        wide = self._check(landscape, refined, True, passes)
        return wide if wide.estimate <= cheap.estimate else self._kept(landscape, cheap)

    def _kept(self, landscape: Landscape, check: Check) -> Check:
        self._multiplier, self._missing = check.multiplier, check.missing()
        if landscape.rank == self.landscape.rank:
            self.monitor.estimates[self.monitor.index] = check.estimate
        return check


def _always(check: Check) -> bool:
    return True
