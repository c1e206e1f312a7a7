"""`estimate`: from counts to the most likely state, its value, an interval and a verdict."""

from collections.abc import Callable, Iterator, Sequence
from numbers import Real
from typing import Any

import numpy as np

from ..density import State, StateError, state_and_measure
from ..density.errors import warn
from ..measures import Measure
from ..progress import is_watched, text_line
from ..roof import solve
from ..solver.history import StopReason
from ..solver.settings import Settings, checked_seed
from ..solver.threads import single_thread
from .counts import Counts
from .findings import POOR_FIT, ZERO, Estimate
from .fit import Fit, Likelihood, most_likely, p_value, refits
from .interval import interval_of

# Another convention is named if it lowers the deviance by this much, and by half.
_FAR_BETTER = 15.0


def estimate(
    counts: Counts,
    *,
    level: float = 0.95,
    measure: Any = "formation",
    part: Sequence[int] | None = None,
    base: float = 2,
    settings: Settings | None = None,
    seed: int = 0,
    progress: bool | None = None,
    callback: Callable[[str], object] | None = None,
) -> Estimate:
    """Find the most likely state of some counts, and the values of a measure that they allow.

    Parameters
    ----------
    counts
        A `Counts`, as `read_counts` and `Counts.simulate` give.
    level
        The confidence of the interval, and so of the verdict.
    measure, part, base, settings
        As for `solve`.
    seed
        For the solver, and for the simulated experiments behind the p-value.
    progress
        Whether work that takes over two seconds shows its stage. By default it does in a terminal
        or a notebook, unless there is a callback.
    callback
        Called often, with the present stage in words. An exception that it raises ends the work.

    Warns
    -----
    StateWarning
        If the data scatter more than counting explains, or another convention fits far better.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> found = estimate(Counts.simulate(rw.states.werner(0.9), 1000))
    >>> found.verdict, found.interval[0] < rw.eof(rw.states.werner(0.9)) < found.interval[1]
    ('entangled', True)
    """
    found = quiet_estimate(
        counts, level, measure, part, base, settings, checked_seed(seed), progress, callback
    )
    if found.doubts:
        warn(" ".join(found.doubts))
    return found


def quiet_estimate(
    counts: Counts,
    level: float = 0.95,
    measure: Any = "formation",
    part: Sequence[int] | None = None,
    base: float = 2,
    settings: Settings | None = None,
    seed: int = 0,
    progress: bool | None = None,
    callback: Callable[[str], object] | None = None,
) -> Estimate:
    """`estimate` without its warning, for those who show the `doubts` themselves."""
    if not isinstance(counts, Counts):
        raise StateError("estimate takes a Counts. Make one with Counts({...}) or read_counts.")
    check_level(level)
    shown = callback is None and is_watched() if progress is None else progress
    stage = "fitting the state"
    with single_thread(), text_line(shown) as show:

        def pulse(_progress: object = None) -> None:
            show(lambda seconds: f"Estimating, {seconds:.0f} s: {stage}")
            if callback:
                callback(stage)

        likelihood = Likelihood(counts, pulse)
        fit = most_likely(likelihood)
        stage = "testing the fit"
        uncut, p = _tested(likelihood, fit, level, seed)
        state, chosen = state_and_measure(uncut, measure, part=part)
        doubts, better_counts = _doubts(likelihood, fit, p)
        stage = "solving the most likely state"
        result = solve(
            state, measure=chosen, base=base, settings=settings, seed=seed, callback=pulse
        )
        if result.stop_reason is StopReason.INTERRUPTED:
            raise KeyboardInterrupt
        stage = "finding the interval"
        interval = None if p is None else interval_of(likelihood, fit, result.ensemble, level)
    fitted = likelihood.means(fit.members) / likelihood.inflation
    return Estimate(
        counts=counts,
        result=result,
        interval=interval,
        level=float(level),
        verdict=_verdict(interval, chosen),
        fit=p,
        deviance=fit.deviance,
        fitted=fitted,
        doubts=tuple(doubts),
        better_counts=better_counts,
    )


def check_level(level: Any) -> None:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise ValueError(f"level={level!r:.60}: level must lie between 0 and 1, as 0.95 does.")


def most_likely_state(counts: Counts) -> State:
    """The state of an estimate alone, which is quick to find."""
    with single_thread():
        likelihood = Likelihood(counts)
        return _tested(likelihood, most_likely(likelihood), 0.95, 0)[0]


def _tested(
    likelihood: Likelihood, fit: Fit, level: float, seed: int
) -> tuple[State, float | None]:
    """The fit as a state, and its p-value.

    The state knows how far counting moves it, so that no later solve calls it entangled on less.
    """
    counts = likelihood.counts
    p, noise, source = None, 2.0, "the lack of a number of events"
    if counts.has_statistics:
        states, deviances = refits(likelihood, fit, seed)
        distances = abs(np.linalg.eigvalsh(states - fit.factor @ fit.factor.conj().T)).sum(axis=1)
        p, noise = p_value(fit.deviance, deviances), float(np.quantile(distances, level))
        source = "its counting noise"
    part = (0,) if len(counts.dims) > 1 else ()
    return State(fit.factor, counts.dims, part, counts.notes, 0.0, noise, source), p


def _doubts(likelihood: Likelihood, fit: Fit, p: float | None) -> tuple[list[str], Counts | None]:
    """The warnings, and the counts in a convention that fits far better, if there is one."""
    doubts = []
    if p is not None and p < POOR_FIT:
        doubts.append(
            f"The data scatter more than counting explains: the deviance is {fit.deviance:.0f}. "
            "The interval covers counting noise only, and not drift or a wrong setting."
        )
    if fit.deviance < _FAR_BETTER or (p is not None and p > 0.05):
        return doubts, None
    fits = [
        (most_likely(Likelihood(other, likelihood.pulse)).deviance, words, method, other)
        for words, method, other in _other_conventions(likelihood.counts)
    ]
    deviance, words, method, other = min(fits)
    if deviance > min(fit.deviance - _FAR_BETTER, fit.deviance / 2):
        return doubts, None
    doubts.append(
        f"The data fit far better with {words}: the deviance falls from {fit.deviance:.0f} to "
        f"{deviance:.0f}. If that is your convention, estimate counts.{method}."
    )
    return doubts, other


def _other_conventions(counts: Counts) -> Iterator[tuple[str, str, Counts]]:
    """Each in words, as the call that makes it, and as counts."""
    if counts.has_bits:
        yield "the bits in the other order", "with_bits_reversed()", counts.with_bits_reversed()
    # The other sign on every side only conjugates the state, so side 0 of two is as side 1.
    for side in range(1 if len(counts.dims) == 2 else 0, len(counts.dims)):
        words = f"the other sign of R, or of Y, on subsystem {side}"
        yield words, f"with_r_and_l_swapped({side})", counts.with_r_and_l_swapped(side)


def _verdict(interval: tuple[float, float] | None, measure: Measure) -> str | None:
    if measure.quantity != "entanglement" or measure.maximise:
        return None
    if interval and interval[0] > ZERO:
        return "entangled"
    return "separable" if interval and interval[1] <= ZERO and measure.bipartite else "undecided"
