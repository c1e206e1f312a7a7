"""`solve` and `eof`: check the state, reduce it, search, lift the ensemble back, and compare."""

import math
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from .blocks import whole_block
from .density import State, limits, state_and_measure
from .measures import BlackBox, Measure
from .measures.sampled import SampledSchmidt, by_schmidt_weights
from .progress import is_watched, progress_line
from .proofs.certificate import with_quick_proof
from .proofs.evidence import DeferredResult, Evidence
from .results import Ensemble, Progress, Result
from .results.ensemble import measure_for
from .solver import tuning
from .solver.driver import Found, Job, Restart, Workers, lift, minimise
from .solver.history import CUT_SHORT, Monitor, StopReason
from .solver.lifeline import ending_with_parent
from .solver.reductions import Block, plain_block
from .solver.settings import Settings, checked_seed, checked_settings
from .solver.threads import single_thread

# Entries of all the mixers in one generation: 1 GiB.
_MOST_ENTRIES = 2**26


def solve(
    state: Any,
    dims: Sequence[int] | None = None,
    *,
    part: Sequence[int] | None = None,
    keep: Sequence[int] | None = None,
    measure: Any = "formation",
    base: float = 2,
    repair: str | None = None,
    settings: Settings | None = None,
    seed: int = 0,
    n_jobs: int | None = 1,
    callback: Callable[[Progress], object] | None = None,
    start: Ensemble | Result | None = None,
    progress: bool | None = None,
    draft: bool = False,
) -> Result:
    """Find the ensemble of a state with the least average entanglement, or other measure.

    A closed form is shown beside the value where one applies, and never feeds it. Interrupting
    the search returns the best ensemble so far.

    Parameters
    ----------
    state
        A Qobj (ket, bra or operator), an array, nested lists or a `State`.
    dims
        The dimension of each subsystem, if the state does not carry them. A measure that needs no
        cut takes ``[d]`` for one system.
    part
        The subsystems on side A; by default the first, or the first that `keep` lists.
    keep
        The subsystems to keep. The others are traced out.
    measure
        A name in `measures.MEASURES`, `measures.renyi(alpha)`, a function from a qutip ket to a
        float, what `measures.from_function` makes, or a `measures.SchmidtMeasure` of your own.
    base
        The base of the logarithm: 2 for ebits, `math.e` for nats.
    repair
        "nearest" or "clip", to accept a matrix with negative eigenvalues.
    settings
        How to search.
    seed
        The same seed gives the same result.
    n_jobs
        joblib workers for the restarts of a hard solve. The result does not depend on it.
    callback
        Called after each step with an object that has `history`, `step`, `value` and `ensemble`.
        It stops the search by returning True.
    start
        A result or an ensemble of this state or a nearby one, to refine in place of evolution's
        best. For a rank above 9, that of a distant state would be slower, and is not used.
    progress
        Whether a solve that takes over two seconds shows its value so far. By default it does in
        a terminal or a notebook, unless there is a callback.
    draft
        Aim for three decimals only, which is many times quicker. The value is still the average
        of a real ensemble, but nothing checks it, so the `gap` is None.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> result = solve(rw.states.isotropic(0.95, d=3))
    >>> round(result.value, 9), result.unit, result.verdict
    (1.434962501, 'ebits', 'entangled')
    """
    settings, seed = checked_settings(settings), checked_seed(seed)
    start = start.ensemble if isinstance(start, Result) else start
    _check_options(n_jobs, callback, start, progress, draft)
    started = time.perf_counter()
    with single_thread():
        checked, chosen = state_and_measure(
            state, measure, dims, part=part, keep=keep, repair=repair, will_solve=True
        )
        chosen = measure_for(checked, chosen)
        scale = -chosen.scale(base) if chosen.maximise else chosen.scale(base)
        job = Job.of(_searched(checked, chosen, settings), settings, scale, seed, draft)
        blocks = _reduce(checked, job.measure, settings)
        # This needs the state alone. It comes first so that a time limit can allow for it.
        evidence = None if draft else Evidence.of(checked, chosen, base)

        def on_step(monitor: Monitor) -> bool:
            best = tuple(monitor.best)
            so_far = Progress(
                monitor.steps,
                len(monitor.steps),
                lambda: Ensemble(checked, lift(best), chosen, base),
            )
            answer = callback(so_far) if callback else None
            return isinstance(answer, bool | np.bool_) and bool(answer)

        deadline = _deadline(started, settings.max_time)
        rows = _overlaps(start, checked)
        shown = callback is None and is_watched() if progress is None else progress
        with progress_line(chosen.unit(base), shown) as show:
            monitor = Monitor(blocks, scale, started, deadline, on_step if callback else None, show)
            found = minimise(blocks, job, monitor, rows, _workers(n_jobs))
        ensemble = Ensemble(checked, found.mixer, chosen, base)
        search: dict[str, Any] = {
            "history": tuple(monitor.steps),
            "seconds": monitor.seconds,
            "reduction": _describe(checked, job.measure, blocks, found.symmetries),
            "settings": settings,
            "seed": seed,
        }
        if evidence is None:
            ending = found.stop_reason if found.stop_reason in CUT_SHORT else StopReason.DRAFT
            return DeferredResult(
                ensemble=ensemble, gap=None, stop_reason=ending, draft=True, **search
            )
        gap = _gap(found, ensemble, evidence, settings)
        if gap is not None and job.measure is not chosen:
            # If the trial kets misled, the estimate is for another function than the user's.
            gap = max(gap, abs(ensemble.average - monitor.steps[-1].value))
        result = evidence.result(ensemble, gap=gap, stop_reason=found.stop_reason, **search)
        if job.grows and result.stop_reason is StopReason.CONVERGED and not result.gap_is_closed:
            result = replace(result, stop_reason=StopReason.ITERATIONS)
        return with_quick_proof(result, deadline - time.perf_counter())


def eof(state: Any, dims: Sequence[int] | None = None, **options: Any) -> float:
    """The entanglement of formation, in ebits: `solve(state, dims, **options).value`.

    A bare number cannot say that it is unfinished. So, unlike `solve`, this lets an interruption
    through, and warns if the default method, with k left to grow, ends with a large gap.

    >>> round(eof([1, 0, 0, 1j] / np.sqrt(2)), 12)
    1.0
    """
    result = solve(state, dims, **options)
    if result.stop_reason is StopReason.INTERRUPTED:
        raise KeyboardInterrupt
    # Whoever fixes k or picks one optimiser has asked for a restricted search.
    unrestricted = result.settings.k is None and result.settings.method == "de-bfgs"
    if unrestricted and result.gap is not None and not result.gap_is_closed:
        warnings.warn(
            f"The value {result.value:.6g} may be off by about {result.gap:.0e}, so read it as a "
            "bound. Use solve() for the details, and try another seed or more time.",
            RuntimeWarning,
            stacklevel=2,
        )
    return result.value


def _check_options(n_jobs: Any, callback: Any, start: Any, progress: Any, draft: Any) -> None:
    workers = n_jobs is None or (isinstance(n_jobs, Integral) and n_jobs != 0)
    for name, value, valid, rule in (
        ("n_jobs", n_jobs, workers, "a number of workers, or -1 for every core"),
        ("callback", callback, callback is None or callable(callback), "a function"),
        ("start", start, isinstance(start, Ensemble | None), "an Ensemble or a Result"),
        ("progress", progress, progress in (None, True, False), "True, False or None"),
        ("draft", draft, isinstance(draft, bool | np.bool_), "True or False"),
    ):
        if not valid:
            raise ValueError(f"{name}={value!r:.60}: {name} must be {rule}.")


def _searched(state: State, measure: Measure, settings: Settings) -> Measure:
    """The measure itself, or a quicker form of a user's function."""
    if isinstance(measure, BlackBox) and settings.reduce and state.rank > 1:
        return by_schmidt_weights(measure, state.factor, state.dims, state.part) or measure
    return measure


def _reduce(state: State, measure: Measure, settings: Settings) -> list[Block]:
    """The blocks to solve, once they are known to be within the limits."""
    # A fixed k counts the members of the whole ensemble, so it rules out solving blocks apart.
    if settings.reduce and settings.k is None:
        blocks = state.blocks_for(measure)
    else:
        blocks = [whole_block(state.tensor_for(measure, settings.reduce))]
    rank = max(len(block.tensor) for block in blocks)
    if rank > limits.MAX_BLOCK_RANK:
        raise limits.rank_refusal(rank)
    if settings.k is not None and settings.k < rank:
        raise ValueError(
            f"k = {settings.k} members cannot make a state of rank {rank}. "
            f"Give k of at least {rank}, or None to let it grow."
        )
    if settings.population * (settings.k or 2 * rank) * rank > _MOST_ENTRIES:
        raise ValueError(
            f"A population of {settings.population} mixers with k = {settings.k or 2 * rank} would "
            f"take over 1 GiB. Lower one of them; k = {rank**2} is always enough."
        )
    return [plain_block(block) for block in blocks]


def _overlaps(start: Ensemble | None, state: State) -> np.ndarray | None:
    """The matrix whose polar factor is the mixer that brings the members nearest to `start`."""
    if start is None or start.state.dims != state.dims:
        return None
    overlaps = start.state.factor.T @ state.factor.conj()
    if (
        state.rank > tuning.EASY_RANK
        and np.linalg.norm(overlaps, "nuc") ** 2 < tuning.NEAR_FIDELITY
    ):
        return None
    return start.mixer @ overlaps


def _workers(n_jobs: int | None) -> Workers | None:
    if n_jobs == 1:
        return None

    def run(restarts: list[Restart]) -> Any:
        from joblib import Parallel, delayed
        from joblib.parallel import get_active_backend

        options = ending_with_parent(get_active_backend()[0])
        return Parallel(n_jobs=n_jobs, **options)(delayed(restart)() for restart in restarts)

    return run


def _deadline(started: float, max_time: float | None) -> float:
    """When the search must end. It gets half the time even if reading the state took more."""
    if max_time is None:
        return math.inf
    return max(started + max_time, time.perf_counter() + max_time / 2)


def _gap(found: Found, ensemble: Ensemble, evidence: Evidence, settings: Settings) -> float | None:
    value = ensemble.average
    limits = [] if found.estimate is None else [found.estimate]
    if found.stop_reason is StopReason.MAX_TIME and settings.check and settings.max_time:
        # A check that had little time, or none, can say less than the proven bound does.
        limits.append(evidence.bound_beside(value))
    sign = -1 if ensemble.measure.maximise else 1
    gap = min((sign * (value - limit) for limit in limits), default=math.inf)
    return max(gap, 0.0) if gap < math.inf else None


def _describe(state: State, measure: Measure, blocks: list[Block], symmetries: list[str]) -> str:
    sides = max((block.tensor.shape[1:] for block in blocks), key=math.prod)
    steps = []
    if isinstance(measure, SampledSchmidt):
        steps.append("to a function of the Schmidt weights")
    if len(blocks) > 1:
        size = " × ".join(map(str, sides))
        most = f"dimension {size} at most" if len(sides) == 1 else f"at most {size}"
        steps.append(f"to {len(blocks)} blocks of {most}")
    elif measure.bipartite and sides != state.sides:
        steps.append("to its {} × {} support".format(*sides))
    if symmetries:
        steps.append("by " + ", or by ".join(symmetries[:3]))
    return ", then ".join(steps)
