"""Solves the states that a slider passes through: first a draft, then the digits."""

import time
from collections.abc import Callable
from typing import Any

from ...density import State
from ...proofs.certificate import briefly_proven
from ...results import Progress, Result
from ...results.summary import DRAFT_DECIMALS
from ...roof import solve
from ...solver.history import CUT_SHORT
from ...solver.tuning import EASY_RANK
from ...widgets import markup
from ...widgets.runner import Request

# Up to this rank a solve from scratch is quick as a rule, and gives just what `solve` would.
_QUICK_RANK = 4
_QUICK_SECONDS = 0.1
# A control that stays still for this long is at rest. It is longer than a beat of Play.
_SECONDS_TO_REST = 0.25
# If each move ended the last draft, a quick drag would show none.
_SECONDS_TO_FINISH_A_DRAFT = 0.3


class Follower:
    """Starts each solve from the last one."""

    def __init__(self) -> None:
        self._last: Result | None = None
        self._has_solved = False
        #: Whether the digits came too late to keep up, so that even a small state needs a draft.
        self._lags = False

    def draft(self, state: State, **options: Any) -> Result:
        """As `solve` with ``draft=True``."""
        self._last = solve(state, start=self._last, draft=True, **options)
        return self._last

    def digits(self, state: State, **options: Any) -> Result:
        """As `solve`. A drag cuts solves short, and what they had found still helps the next."""
        # A small state's first result is that of a plain `solve`, so that a user can get it again.
        from_scratch = state.rank <= (_QUICK_RANK if self._has_solved else EASY_RANK)
        start = None if from_scratch else self._last
        self._last, self._has_solved = solve(state, start=start, **options), True
        self._lags = self._last.stop_reason in CUT_SHORT or self._last.seconds > _QUICK_SECONDS
        return self._last

    def follow(
        self,
        state: State,
        request: Request,
        on_draft: Callable[[Result], object],
        on_step: Callable[[Progress], object] = lambda _: None,
        **options: Any,
    ) -> Result | None:
        """Hand over a draft, wait for the control to rest, and solve. None if it moved on."""
        grace = time.monotonic() + _SECONDS_TO_FINISH_A_DRAFT

        def stops(progress: Progress) -> bool:
            on_step(progress)
            return request.stopped

        def stops_draft(progress: Progress) -> bool:
            return stops(progress) and time.monotonic() > grace

        if (state.rank > _QUICK_RANK or self._lags) and not request.is_recorded:
            draft = self.draft(state, callback=stops_draft, **options)
            if draft.stop_reason not in CUT_SHORT:
                on_draft(draft)
                request.pause(_SECONDS_TO_REST)
        return None if request.stale else self.digits(state, callback=stops, **options)


def proven_at_rest(result: Result, request: Request) -> Result:
    """The result after a brief proof, which waits for the control to rest and ends if it moves."""
    request.pause(_SECONDS_TO_REST)
    if request.stopped or not request.in_background:
        return result
    return briefly_proven(result, lambda: request.stopped)


def draft_text(draft: Result) -> str:
    """A draft's value as every panel writes it."""
    return f"{markup.amount(draft.value, draft.unit, DRAFT_DECIMALS)} (draft)"
