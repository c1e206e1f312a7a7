"""The methods of `Settings.method`, and the draft.

A *method* says where a search gets its first mixer, and how it improves that. The work that they
share is in `Search`.
"""

import math
from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from . import tuning
from .cusps import cusp_of
from .differences import Cusp
from .evolution import evolve
from .kinks import draft_widths, through_kinks
from .landscape import Landscape
from .projections import gaussian
from .refinement import Refined, adam, rough_descent
from .resizing import fold, nearest_mixer, shaken, with_landmarks
from .search import Outcome, Search
from .sizes import draft_members, draft_rank, first_members, head_ranks


class Method(ABC):
    """One way to search one block."""

    #: Independent searches, unless the settings give a number.
    starts = 1
    #: Adds the members that the check finds missing, unless k is fixed.
    grows = False
    #: Is there to show what one optimiser reaches by itself, so it gets no shortcut.
    unaided = True

    @abstractmethod
    def run(self, search: Search, start: np.ndarray | None = None) -> Outcome:
        """Search from `start`, whose rows need only be near those of a mixer, or from scratch."""


class Optimiser(Method):
    """A method that makes a first mixer and improves it. By default that mixer is random."""

    def run(self, search: Search, start: np.ndarray | None = None) -> Outcome:
        mixer = None if start is None else self.from_start(search, start)
        if mixer is None:
            mixer = self.from_scratch(search)
        if not search.landscape.exact_gradient:
            search.landscape.cusp = cusp_of(search.landscape, search.rng)
        return self.improve(search, mixer)

    def from_start(self, search: Search, start: np.ndarray) -> np.ndarray | None:
        """The mixer nearest to these rows, or None if they are of no use."""
        constraint = search.landscape.constraint
        members = first_members(search.landscape, search.settings)
        rows = fold(constraint, start)
        # No ensemble needs more members than there are constraints.
        if len(rows) > (max(members, 2 * constraint.count) if search.grows else members):
            return None
        search.spare(tuning.HEAD_START)
        return nearest_mixer(constraint, rows, members, search.rng)

    def from_scratch(self, search: Search) -> np.ndarray:
        """A first mixer. A long tail of small eigenvalues joins it in stages."""
        landscape = search.landscape
        ranks = head_ranks(landscape) if search.grows and not landscape.measure.kinked else []
        stages = [*map(landscape.head, ranks), landscape]
        mixer = self.first_mixer(search, stages[0], first_members(stages[0], search.settings))
        for head, wider in pairwise(stages):
            # A tail of weight ε can move the value by about √ε, so many more digits are wasted.
            gap = tuning.GAP_OVER_ROOT_OF_TAIL * math.sqrt(landscape.eigenvalues[head.rank :].sum())
            accuracy = search.accuracy.on_the_way(max(gap, search.accuracy.enough))
            mixer = search.widened(wider, search.settle(head, mixer, accuracy)[0])
        return mixer

    def first_mixer(self, search: Search, landscape: Landscape, members: int) -> np.ndarray:
        return _random_mixer(search, landscape, members)

    @abstractmethod
    def improve(self, search: Search, mixer: np.ndarray) -> Outcome:
        """Take the first mixer as far as the method goes."""


class Bfgs(Optimiser):
    """BFGS from random mixers, in turns with the check."""

    starts = tuning.BFGS_STARTS
    grows = True

    def improve(self, search: Search, mixer: np.ndarray) -> Outcome:
        landscape = search.landscape
        if not landscape.cusp:
            mixer, outcome = search.settle(landscape, mixer, search.accuracy)
            if landscape.exact_gradient or not search.is_stuck(outcome):
                return outcome
            # A black box that stalls may have a kink at zero that no line has met.
            landscape.cusp = Cusp()
        return through_kinks(search, mixer)


class EvolutionThenBfgs(Bfgs):
    """The default: BFGS from the best mixer of a short evolution."""

    starts = 1
    unaided = False

    def first_mixer(self, search: Search, landscape: Landscape, members: int) -> np.ndarray:
        settings = search.settings
        # Under a time limit, the default generations must not starve BFGS.
        is_brief = search.grows and not settings.generations
        with search.monitor.at_most(tuning.EVOLUTION_SHARE if is_brief else 1):
            return _evolved(search, landscape, members, tuning.GENERATIONS_BEFORE_BFGS)
        return _random_mixer(search, landscape, members)


class Evolution(Optimiser):
    """Differential evolution alone."""

    def from_start(self, search: Search, start: np.ndarray) -> None:
        return None

    def first_mixer(self, search: Search, landscape: Landscape, members: int) -> np.ndarray:
        return _evolved(search, landscape, members, tuning.GENERATIONS_ALONE)

    def improve(self, search: Search, mixer: np.ndarray) -> Outcome:
        return search.outcome(search.landscape, Refined(mixer, math.nan, converged=False))


class Adam(Optimiser):
    """Adam alone, from a random mixer."""

    def improve(self, search: Search, mixer: np.ndarray) -> Outcome:
        landscape = search.rounded()
        refined = adam(landscape, mixer, search.settings, search.accuracy, search.monitor)
        return search.outcome(landscape, refined)


class Draft(Method):
    """One rough descent with members to spare, and no check. It leaves out the faintest tail."""

    unaided = False

    def run(self, search: Search, start: np.ndarray | None = None) -> Outcome:
        landscape, k = search.landscape, search.settings.k
        if k is None:
            landscape = landscape.head(draft_rank(landscape))
        members = k or draft_members(landscape)
        if start is None:
            mixer, gain = _random_mixer(search, landscape, members), tuning.DRAFT_GAIN_FROM_SCRATCH
        else:
            mixer = shaken(landscape.constraint, start[:, : landscape.rank], members, search.rng)
            gain = tuning.DRAFT_GAIN
        if k is None:
            mixer = with_landmarks(landscape, mixer)
        if not landscape.exact_gradient:
            landscape.cusp = cusp_of(landscape, search.rng)
        for width in draft_widths(landscape):
            rounded = landscape.smoothed(width)
            mixer = rough_descent(rounded, mixer, gain, search.settings, search.monitor)
        return Outcome(math.nan, converged=True)


METHODS: dict[str, Method] = {
    "de-bfgs": EvolutionThenBfgs(),
    "de": Evolution(),
    "bfgs": Bfgs(),
    "adam": Adam(),
}
DRAFT = Draft()


def _random_mixer(search: Search, landscape: Landscape, members: int) -> np.ndarray:
    search.monitor.check_time()
    return landscape.constraint.project(gaussian(search.rng, (members, landscape.rank)))


def _evolved(search: Search, landscape: Landscape, members: int, default: int) -> np.ndarray:
    settings = search.settings
    generations = default if settings.generations is None else settings.generations
    return evolve(landscape, members, generations, settings, search.rng, search.monitor)
