"""Solves the states that a slider passes through."""

from typing import Any

from ...density import State
from ...results import Ensemble, Result
from ...roof import solve

# Up to this rank a solve from scratch takes milliseconds, and gives just what `solve` would.
_QUICK_RANK = 4


class Follower:
    """Starts each solve from the last one's ensemble."""

    def __init__(self) -> None:
        self._last: Ensemble | None = None

    def solve(self, state: State, **options: Any) -> Result:
        """As `solve`. A drag cuts solves short, and what they had found still helps the next."""
        result = solve(state, start=self._last if state.rank > _QUICK_RANK else None, **options)
        self._last = result.ensemble
        return result
