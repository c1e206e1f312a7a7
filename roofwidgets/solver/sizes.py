"""How much of everything a search takes: members, starts of a check, and stages of a tail.

All of them follow the constraint's `breadth`, which is the rank unless a symmetry lowers it.
"""

import math

import numpy as np

from . import tuning
from .landscape import Landscape
from .settings import Settings


def first_members(landscape: Landscape, settings: Settings) -> int:
    """The size of the first mixer."""
    if settings.k is not None:
        return settings.k
    if not settings.check or landscape.tensor[0].size <= 4:
        return landscape.rank  # For two qubits, r members are nearly always enough.
    # Spare members save rounds of growth, which are dear at high rank.
    is_narrow = landscape.constraint.breadth <= tuning.NARROW_BREADTH
    return _members(landscape, tuning.MEMBERS_IF_NARROW if is_narrow else tuning.MEMBERS_IF_BROAD)


def draft_members(landscape: Landscape) -> int:
    """The size of a draft's mixer, which never grows."""
    members = _members(landscape, tuning.DRAFT_MEMBERS) + tuning.DRAFT_SPARE_MEMBERS
    return tuning.RUGGED_FACTOR * members if landscape.measure.rugged else members


def draft_rank(landscape: Landscape) -> int:
    """The number of eigenvalues that a draft mixes."""
    tails = landscape.eigenvalues[::-1].cumsum()
    return max(2, int(np.sum(tails > tuning.DRAFT_TAIL)))


def batch_of_members(landscape: Landscape, settings: Settings) -> int:
    """The most members that are added at once."""
    return math.ceil(tuning.GROWTH_SHARE * first_members(landscape, settings))


def check_starts(landscape: Landscape, members: int, wide: bool) -> int:
    """The number of random starts of an optimality check."""
    breadth = landscape.constraint.breadth
    cheap = int(tuning.STARTS.at(breadth))
    if landscape.is_dear:
        return cheap if wide else landscape.rank + tuning.SPARE_DEAR_STARTS
    if not wide:
        return cheap
    more = min(
        tuning.WIDE_STARTS_FOR_EACH * landscape.constraint.count,
        *(line.at(breadth) for line in tuning.WIDE_STARTS),
    )
    if landscape.measure.rugged:
        more *= tuning.RUGGED_FACTOR
    if members > tuning.MANY_MEMBERS:
        more = max(more, tuning.WIDE_STARTS_FOR_EACH * members)
    return max(cheap, int(more))


def head_ranks(landscape: Landscape) -> list[int]:
    """The ranks, from the smallest up, at which to solve before the whole spectrum comes in."""
    ranks, tails = [landscape.rank], landscape.eigenvalues[::-1].cumsum()
    if landscape.constraint.count > tuning.FEW_CONSTRAINTS:
        for head in (int(np.sum(tails > weight)) for weight in tuning.TAILS):
            is_large = landscape.constraint.head(ranks[0]).count > tuning.FEW_CONSTRAINTS
            if is_large and 2 < head <= tuning.HEAD_SHARE * ranks[0]:
                ranks.insert(0, head)
    return ranks[:-1]


def _members(landscape: Landscape, for_each_column: float) -> int:
    constraint = landscape.constraint
    members = math.ceil(for_each_column * constraint.breadth)
    if constraint.plain:
        return members
    return max(members, constraint.fewest_members) + tuning.SPARE_UNDER_SYMMETRY
