"""The stop rule: how accurate an answer must be, and when a search has made it so.

The *gap* is the distance from the value down to the check's estimate. The *gain* is what the last
round took off the value. Both are in the solver's own unit, which for an entropy is the nat.
"""

import math
from dataclasses import dataclass, replace

from . import tuning


@dataclass(frozen=True)
class Accuracy:
    """What a search is asked for.

    It must bring the gap below `required`. While that is cheap it goes on to `enough`, where it
    stops in any case. BFGS counts a gain below `resolution` as none. If the answer is `final`, a
    wide check confirms it.
    """

    required: float
    enough: float
    resolution: float
    final: bool = True

    @classmethod
    def within(cls, tolerance: float, scale: float = 1.0) -> "Accuracy":
        """The accuracy for a tolerance in a unit that is `scale` times the solver's."""
        # Nats and plain numbers are held to the ebit's standard, so the base changes no search.
        required = tuning.SAFE_SHARE * tolerance / max(abs(scale), 1 / math.log(2))
        if tolerance > tuning.OPEN_GAP:
            return cls(required, required, required / tuning.GAP_OVER_ERROR)
        digits = min(tolerance, tuning.ALL_DIGITS)
        return cls(max(required, digits), digits, digits)

    def on_the_way(self, gap: float) -> "Accuracy":
        """The accuracy of a stage, whose answer is only the start of the next."""
        return Accuracy(gap, gap, self.resolution, final=False)

    def for_block(self, weight: float, blocks: int) -> "Accuracy":
        """A block's part. A faint block may have a wide gap, since gaps add up by weight."""
        even = tuning.EVEN_SHARE
        return replace(self, required=self.required * (1 - even + even / (blocks * weight)))

    def blurred(self, smoothing: float) -> "Accuracy":
        """No finer than is of use while the kinks are rounded over this width."""
        least = tuning.GAP_OVER_SMOOTHING * smoothing
        return replace(
            self,
            required=max(self.required, tuning.GAP_OVER_ERROR * least),
            enough=max(self.enough, least),
        )

    def wants_more(self, gap: float, patience: float) -> bool:
        """Whether this gap is worth more work. `patience` is what is left of the cheap work."""
        return gap >= self.enough and (gap > self.required or patience > 0)


@dataclass(frozen=True)
class Round:
    """Where one round of refining and checking has left a search.

    `excess` is the check's: what a missing member would gain. `at_minimum` says that BFGS can gain
    no more with these members, and `may_vanish` that the check cannot rule out a roof of zero.
    """

    gap: float
    gain: float
    excess: float
    at_minimum: bool
    may_vanish: bool
    constraints: int
    patience: float

    def is_last(self, accuracy: Accuracy) -> bool:
        """The stop rule. It counts work and not seconds, so that a seed gives one result."""
        if self.gap < accuracy.enough:
            return True
        is_complete = self.excess < tuning.GAP_OVER_ERROR * accuracy.resolution
        if self.at_minimum and is_complete and self.gap <= max(accuracy.required, tuning.SMALL_GAP):
            return True  # Nothing is left to gain, so the rest of the gap is the check's rounding.
        return not accuracy.wants_more(self.gap, self.patience) and self._is_slow

    @property
    def _is_slow(self) -> bool:
        if self.may_vanish and self.gain >= self.gap / 2:
            return False  # Only the last digits can show that a state is separable.
        # A round costs more the more constraints there are, so it must gain more to be worth it.
        worthwhile = tuning.SLOW_GAIN * (1 + self.constraints / tuning.DEAR_CONSTRAINTS)
        return min(abs(self.gain), self.gap / tuning.GAP_OVER_GAIN) < worthwhile
