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
from .findings import POOR_FIT, Estimate
from .fit import Fit, Likelihood, most_likely, p_value, refits
from .interval import interval_of

# Another convention is named if it lowers the deviance by this much, and by half.
_FAR_BETTER = 15.0
_ZERO = 1e-8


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
    if not isinstance(level, Real) or not 0 < level < 1:
        raise ValueError(f"level={level!r:.60}: level must lie between 0 and 1, as 0.95 does.")
    shown = callback is None and is_watched() if progress is None else progress
    stage = "fitting the state"
    with single_thread(), text_line(shown) as show:

        def pulse(_progress: object = None) -> None:
            show(lambda seconds: f"Estimating, {seconds:.0f} s: {stage}")
            if callback:
                callback(stage)

        likelihood = Likelihood(counts, pulse)
        fit = most_likely(likelihood)
        cut, chosen = state_and_measure(_uncut(fit, counts), measure, part=part)
        stage = "testing the fit"
        p, noise = _test_of(likelihood, fit, level, seed)
        doubts = tuple(_doubts(likelihood, fit, p))
        stage = "solving the most likely state"
        # The noise keeps a later solve of this state from calling it entangled on too little.
        state = State(fit.factor, cut.dims, cut.part, counts.notes, 0.0, *noise)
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
        doubts=doubts,
    )


def _uncut(fit: Fit, counts: Counts) -> State:
    return State(fit.factor, counts.dims, (0,) if len(counts.dims) > 1 else ())


def _test_of(
    likelihood: Likelihood, fit: Fit, level: float, seed: int
) -> tuple[float | None, tuple[float, str]]:
    """The p-value, and how far counting moves the state in the trace norm, with the reason."""
    if not likelihood.counts.has_statistics:
        return None, (2.0, "the lack of a number of events")
    states, deviances = refits(likelihood, fit, seed)
    distances = abs(np.linalg.eigvalsh(states - fit.factor @ fit.factor.conj().T)).sum(axis=1)
    noise = float(np.quantile(distances, level))
    return p_value(fit.deviance, deviances), (noise, "its counting noise")


def _doubts(likelihood: Likelihood, fit: Fit, p: float | None) -> Iterator[str]:
    counts = likelihood.counts
    if p is not None and p < POOR_FIT:
        yield (
            f"The data scatter more than counting explains: the deviance is {fit.deviance:.0f}. "
            "The interval covers counting noise only, and not drift or a wrong setting."
        )
    if fit.deviance < _FAR_BETTER or (p is not None and p > 0.05):
        return
    others = []
    if counts.has_bits:
        others.append(
            ("the bits in the other order", "with_bits_reversed()", counts.with_bits_reversed())
        )
    # The other sign on every side only conjugates the state, so side 0 of two is as side 1.
    for side in range(1 if len(counts.dims) == 2 else 0, len(counts.dims)):
        words = f"the other sign of R, or of Y, on subsystem {side}"
        others.append((words, f"with_r_and_l_swapped({side})", counts.with_r_and_l_swapped(side)))
    deviance, words, method = min(
        (most_likely(Likelihood(other, likelihood.pulse)).deviance, words, method)
        for words, method, other in others
    )
    if deviance < min(fit.deviance - _FAR_BETTER, fit.deviance / 2):
        yield (
            f"The data fit far better with {words}: the deviance falls from {fit.deviance:.0f} to "
            f"{deviance:.0f}. If that is your convention, estimate counts.{method}."
        )


def _verdict(interval: tuple[float, float] | None, measure: Measure) -> str | None:
    if measure.quantity != "entanglement" or measure.maximise:
        return None
    if interval and interval[0] > _ZERO:
        return "entangled"
    return "separable" if interval and interval[1] <= _ZERO and measure.bipartite else "undecided"
