"""An estimate as a panel's background work."""

from collections.abc import Callable

from ...tomography.counts import Counts
from ...tomography.estimation import quiet_estimate
from ...tomography.findings import Estimate
from ...widgets.runner import Request
from .subject import Problem

_SECONDS_BEFORE_STAGE = 0.5


class _Stopped(Exception):
    """Nobody is waiting for the estimate any more."""


def estimate_for(
    request: Request,
    counts: Counts,
    problem: Problem,
    show_stage: Callable[[str], object],
    level: float = 0.95,
) -> Estimate | None:
    """The estimate for the problem's cut and measure, or None if the request is stopped first."""
    patience = request.seconds + _SECONDS_BEFORE_STAGE

    def pulse(stage: str) -> None:
        if request.stopped:
            raise _Stopped
        if request.seconds > patience:
            request.stream(show_stage, f"{stage.capitalize()}…")

    part = problem.sourced.state.part or None
    try:
        return quiet_estimate(counts, level, problem.measure, part, problem.base, callback=pulse)
    except _Stopped:
        return None
