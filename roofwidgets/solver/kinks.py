"""The search of a measure with kinks: round them, and sharpen them step by step."""

import numpy as np

from . import tuning
from .differences import Cusp
from .landscape import Landscape
from .refinement import Effort, Refined
from .resizing import prune
from .search import Outcome, Search, tightest


def through_kinks(search: Search, mixer: np.ndarray) -> Outcome:
    """Sharpen, check and grow in turns. A member in a narrow well only shows at the end."""
    landscape = search.landscape
    is_steep = (landscape.cusp or Cusp()).power < tuning.STEEP_POWER
    widths, last_widths = _widths(search, is_steep)
    sharpest = landscape.smoothed(widths[-1])
    least_gap = tuning.LEAST_STEEP_GAP if is_steep else tuning.LEAST_KINKED_GAP
    outcomes: list[Outcome] = []
    for _ in range(tuning.KINK_ROUNDS):
        refined = _sharpened(search, mixer, widths, grows=search.grows and not outcomes)
        outcomes.append(search.outcome(sharpest, refined))
        mixer, gap = refined.mixer, search.gap(outcomes[-1])
        if is_steep:
            gap = refined.value - max(outcomes[-1].estimate, sharpest.floor)
        sharper = mixer
        for rounded in map(landscape.smoothed, last_widths):
            sharper = search.refine(rounded, sharper, Effort(True, tuning.LAST_LEGS)).mixer
        if not (search.grows and gap > least_gap and search.wants_more(gap)):
            break
        mixer = search.grown(sharpest, prune(sharpest, mixer, tuning.PRUNING_SHARE * gap))
        # Rounding lowers all but the cusps, so a width near the gap would hide their gain.
        narrow = [width for width in tuning.SMOOTHINGS if widths[-1] < width < gap / 10]
        widths = [*narrow, widths[-1]]
    return tightest(outcomes, search.best + search.accuracy.resolution)


def draft_widths(landscape: Landscape) -> tuple[float, ...]:
    """The widths over which a draft rounds the kinks in turn."""
    if landscape.cusp is None:
        return (0.0,)
    is_steep = landscape.cusp.power < tuning.STEEP_POWER
    return tuning.STEEP_DRAFT_SMOOTHINGS if is_steep else tuning.DRAFT_SMOOTHINGS


def _widths(search: Search, is_steep: bool) -> tuple[list[float], list[float]]:
    """The widths down to that of the check, and the ones after it.

    In a steep well, rounding errors spoil the multiplier. So the check has a wider one, which only
    lowers the measure, and the last steps are for the value alone.
    """
    if is_steep:
        return list(tuning.STEEP_SMOOTHINGS), list(tuning.LAST_STEEP_SMOOTHINGS)
    finest = search.accuracy.resolution
    return [width for width in tuning.SMOOTHINGS if width >= min(finest, 0.1)], []


def _sharpened(search: Search, mixer: np.ndarray, widths: list[float], grows: bool) -> Refined:
    for width in widths:
        rounded = search.landscape.smoothed(width)
        if grows and width in tuning.SMOOTHINGS_WITH_GROWTH and width != widths[-1]:
            mixer = search.settle(rounded, mixer, search.accuracy.blurred(width))[0]
        else:
            refined = search.refine(rounded, mixer, Effort(near=width < tuning.SMOOTHINGS[0]))
            mixer = refined.mixer
    return refined
