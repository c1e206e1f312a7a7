"""One search of one block: refine, check, and grow until no member is missing."""

import math
from typing import NamedTuple

import numpy as np

from . import tuning
from .accuracy import Accuracy, Round
from .history import Monitor
from .landscape import Landscape
from .optimality import Check, check_optimality
from .refinement import Refined, bfgs
from .resizing import grow, prune, widen
from .settings import Settings
from .sizes import batch_of_members, check_starts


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
        self._latest: Check | None = None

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

    def refine(
        self,
        landscape: Landscape,
        mixer: np.ndarray,
        near: bool = False,
        most_legs: int | None = None,
        quick: bool = False,
    ) -> Refined:
        """Run `bfgs`."""
        return bfgs(
            landscape, mixer, self.settings, self.accuracy, self.monitor, near, most_legs, quick
        )

    def widened(self, landscape: Landscape, mixer: np.ndarray) -> np.ndarray:
        """A mixer of `landscape` from one of its head."""
        return widen(landscape, mixer, batch_of_members(landscape, self.settings), self.rng)

    def grown(self, landscape: Landscape, mixer: np.ndarray) -> np.ndarray:
        """The mixer with the members that the latest check wanted most."""
        if self._latest is None or not len(self._latest.missing):
            return mixer
        batch = batch_of_members(landscape, self.settings)
        return grow(landscape, mixer, self._latest.missing[:batch])

    def outcome(self, landscape: Landscape, refined: Refined) -> Outcome:
        """Check a mixer that is to stay as it is."""
        if not self.settings.check:
            return Outcome(math.nan, refined.converged)
        check = self._check(landscape, refined)
        if check.excess < 0:
            check = self._confirmed(landscape, refined, check)
        return Outcome(check.estimate, refined.converged)

    def last_check(self, mixer: np.ndarray) -> float:
        """An estimate for a search that was cut short, in the time that is left."""
        landscape = self.rounded()
        if mixer.shape[1] < landscape.rank:
            mixer = self.widened(landscape, mixer)
        starts = check_starts(landscape, len(mixer), wide=False)
        return check_optimality(landscape, mixer, starts, self.rng, hurried=True).estimate

    # Rounds

    def settle(
        self, landscape: Landscape, mixer: np.ndarray, accuracy: Accuracy
    ) -> tuple[np.ndarray, Outcome]:
        """Refine and add missing members in turns, until the stop rule holds."""
        if not self.grows:
            refined = self.refine(landscape, mixer)
            return refined.mixer, self.outcome(landscape, refined)
        negligible = max(accuracy.resolution, tuning.GAP_OVER_SMOOTHING * landscape.smoothing)
        before, was_minimum, wide, gap = self.best - landscape.rest, False, False, math.inf
        for rounds in range(tuning.MOST_ROUNDS):
            refined = self._refine_round(landscape, mixer, rounds, self._polishes(gap, accuracy))
            if refined.value - landscape.floor < max(negligible, accuracy.enough):
                return refined.mixer, Outcome(landscape.floor, True)
            gain = before - refined.value
            if was_minimum and refined.converged and gain < negligible / 10:
                break  # The members that seemed to be missing did not help.
            check = self._check(landscape, refined, wide)
            state = self._round(landscape, refined, check, gain)
            if accuracy.final and not wide and state.is_last(accuracy):
                # Once the cheap check has no more to find, only the wide one is of use.
                check, wide = self._confirmed(landscape, refined, check), not check.ridged
                state = self._round(landscape, refined, check, gain)
            if state.is_last(accuracy):
                break
            gap = state.gap
            mixer = prune(landscape, refined.mixer, tuning.PRUNING_SHARE * gap)
            if len(check.missing):
                mixer = self.grown(landscape, mixer)
                value = float(landscape.averages(mixer)) + landscape.rest
                self.monitor.record("growth", value, mixer)
            before, was_minimum = refined.value, refined.converged
            wide |= len(mixer) > max(tuning.MANY_MEMBERS, 8 * len(check.missing))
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
        flat = np.zeros((landscape.rank,) * 2)
        return mixer, self._latest.multiplier if self._latest else flat, outcome.estimate

    def _polishes(self, gap: float, accuracy: Accuracy) -> bool:
        """Whether only the last digits are left. Until then, a missing member gains more."""
        is_wanted = accuracy.wants_more(gap, self._patience - tuning.POLISH_COST)
        return accuracy.final and gap < tuning.SMALL_GAP and is_wanted

    def _refine_round(
        self, landscape: Landscape, mixer: np.ndarray, rounds: int, polish: bool
    ) -> Refined:
        legs = tuning.LEGS + tuning.LEGS_AT_RANK_ONE // landscape.rank**2
        if polish:
            return self.refine(landscape, mixer, True, tuning.POLISH_LEGS * legs)
        return self.refine(landscape, mixer, rounds > 0, legs, quick=rounds < tuning.QUICK_ROUNDS)

    def _round(self, landscape: Landscape, refined: Refined, check: Check, gain: float) -> Round:
        return Round(
            gap=refined.value - max(check.estimate, landscape.floor),
            gain=gain,
            excess=check.excess,
            at_minimum=refined.converged,
            may_vanish=check.estimate <= landscape.floor,
            constraints=landscape.constraint.count,
            patience=self._patience,
        )

    def _check(self, landscape: Landscape, refined: Refined, wide: bool = False) -> Check:
        starts = check_starts(landscape, len(refined.mixer), wide)
        check = check_optimality(landscape, refined.mixer, starts, self.rng, refined.curvature)
        if landscape.rank == self.landscape.rank:
            self.monitor.estimates[self.monitor.index] = check.estimate
        self._latest = check
        return check

    def _confirmed(self, landscape: Landscape, refined: Refined, cheap: Check) -> Check:
        """The worse of a cheap check and a wide one, which comes before an ensemble is accepted."""
        few, many = (check_starts(landscape, len(refined.mixer), wide) for wide in (False, True))
        if cheap.ridged or few == many:
            return cheap
        wide = self._check(landscape, refined, True)
        self._latest = min(cheap, wide, key=lambda check: check.estimate)
        return self._latest
