"""certify(): narrow the interval of every block, and join their planes into one witness."""

import math
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..density import State
from ..measures import Measure
from ..progress import is_watched, text_line
from ..results import Ensemble, Result
from ..results.summary import rounded_up
from ..solver.driver import lift, rows_in
from ..solver.history import CUT_SHORT, Monitor, Step, Stop, StopReason
from ..solver.reductions import plain_block
from ..solver.threads import single_thread
from .block import BlockProof, Outset, has_cover, has_proof
from .verdict import ceiling_of, with_verdict

#: Is told the two bounds many times a second, and stops the proof by returning True.
Watcher = Callable[[float, float], object]

#: What a proof aims for unless it is told otherwise.
WIDTH, SECONDS = 1e-4, 60
_ROUNDING = 1e-12
# About 0.3 s. It counts work and not seconds, so that a seed gives one verdict.
_QUICK_WORK = 3e5
_BRIEF_WORK, _BRIEF_WIDTH, _BRIEF_SHARE = 2e6, 1e-3, 0.01
# Up to 2 × 3, a positive partial transpose means separable, so the cheap test has said it all.
_DECIDED_DIMENSION = 6


def certify(
    result: Result,
    *,
    width: float = WIDTH,
    max_time: float | None = SECONDS,
    progress: bool | None = None,
) -> Result:
    """Prove a lower bound that meets the value of a result.

    The entanglement of formation has a proof in any dimensions. "concurrence", "tangle",
    "negativity", "geometric" and the Rényi entropies of order below 1 have one if the state has a
    qubit on one side or has rank 2, or splits into blocks of those kinds. With a qubit on one side,
    the order may be up to 2. The ensemble is refined where that is needed. Interrupting it returns
    what is proven so far.

    Parameters
    ----------
    result
        What `solve` or `load_result` returned. It is left as it is.
    width
        How far apart the proven bounds may be, in the result's unit.
    max_time
        Seconds after which the bounds are returned as they stand, or None for no limit.
    progress
        Whether a proof that takes over two seconds shows its bounds so far. By default it does in
        a terminal or a notebook.

    Returns
    -------
    Result
        Its `witness` proves its `lower_bound`. Its `stop_reason` is `CONVERGED` if the bounds are
        within `width`.

    Raises
    ------
    ValueError
        If no proof is known for this state and measure.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> proof = certify(rw.solve(rw.states.random([5, 2], rank=4)), width=1e-6)
    >>> 0 < proof.value - proof.lower_bound <= 1e-6
    True
    """
    if not isinstance(result, Result):
        raise TypeError(
            f"certify takes a Result, not {type(result).__name__}. Call certify(solve(state))."
        )
    check_width(width)
    if max_time is not None and not (_is_number(max_time) and max_time >= 0):
        raise ValueError(f"max_time={max_time!r}: max_time must be a number of seconds, or None.")
    if progress not in (None, True, False):
        raise ValueError(f"progress={progress!r:.60}: progress must be True, False or None.")
    with text_line(is_watched() if progress is None else progress) as show:

        def watch(lower: float, upper: float) -> None:
            amount = f"{lower:.6f} to {upper:.6f} {result.unit}".rstrip()
            show(lambda seconds: f"Proving, {seconds:.0f} s: {amount}. Interrupt to stop here")

        proof = prove(result, width, math.inf if max_time is None else max_time, watch)
    if _is_out_of_reach(proof):
        warnings.warn(
            "No proof that fits in 1 GB of memory beats the lower bound that the solve gave, so "
            "that bound stands, with no witness. A cut with a smaller side is easier to prove.",
            RuntimeWarning,
            stacklevel=2,
        )
    return proof


def _is_out_of_reach(proof: Result) -> bool:
    """Whether the sums of squares had time enough, and gained nothing."""
    measure = proof.ensemble.measure
    is_covered = all(has_cover(block, measure) for block in proof.state.blocks_to_prove(measure))
    return proof.plane is None and proof.stop_reason is StopReason.ITERATIONS and not is_covered


def check_width(width: Any, name: str = "width") -> None:
    """Raise unless this can be the width of an interval."""
    if not (_is_number(width) and 0 < width < math.inf):
        raise ValueError(f"{name}={width!r}: the width must be a number above 0, such as 1e-4.")


def reason_against(state: State | None, measure: Measure) -> str:
    """Why `certify` refuses this measure, for this state or for all. Nothing if it does not."""
    if not measure.concave_up_to:
        return f"No proof is known for the {measure.label}."
    if state and (hard := [b for b in state.blocks_to_prove(measure) if not has_proof(b, measure)]):
        shape = "{1} × {2} and has rank {0}".format(*hard[0].tensor.shape)
        return f"No proof is known for the {measure.label} of a state that is {shape}."
    return ""


def why_no_proof(state: State | None, measure: Measure) -> str:
    """`reason_against`, with what does have a proof."""
    reason = reason_against(state, measure)
    cure = "Choose another cut with part= or keep=, or quote" if measure.concave_up_to else "Quote"
    return reason and (
        f"{reason} The entanglement of formation has one for every state. The concurrence, tangle, "
        "negativity, geometric measure and Rényi entropies of order below 1 (up to 2 with a qubit "
        "on one side) have one for a state with a qubit on one side, a state of rank 2, and a "
        f"state that splits into such blocks. {cure} the value as a bound."
    )


def shortfall(proof: Result, more_time: str) -> str:
    """Why a proof is wider than was asked for, and what to do."""
    if refusal := why_no_proof(proof.state, proof.ensemble.measure):
        return refusal
    ended = f"The proof ended at a width of {rounded_up(proof.upper_bound - proof.lower_bound)}"
    if proof.stop_reason is StopReason.ITERATIONS:
        return f"{ended}, and more time would not narrow it. Ask for a larger width."
    return f"{ended}. Ask for a larger width, or give it more time with {more_time}."


def with_quick_proof(result: Result, seconds: float) -> Result:
    """An undecided result after a brief try to lift its lower bound clear of zero."""
    room = result.value - ceiling_of(result)
    is_promising = (
        result.verdict == "undecided"
        and result.stop_reason is StopReason.CONVERGED
        and result.gap is not None
        and result.gap < room / 4
        and math.prod(result.state.core.shape[1:]) > _DECIDED_DIMENSION
    )
    if not is_promising or why_no_proof(result.state, result.ensemble.measure):
        return result
    proven = prove(result, 0.9 * room, seconds, most_work=_QUICK_WORK)
    is_interrupted = proven.stop_reason is StopReason.INTERRUPTED
    return proven if is_interrupted else replace(proven, stop_reason=result.stop_reason)


def briefly_proven(result: Result, is_stopped: Callable[[], bool]) -> Result:
    """The result after a second or two of proving, for a panel that has nothing else to do."""
    width = min(_BRIEF_WIDTH, _BRIEF_SHARE * result.value)
    is_open = result.value - result.lower_bound > max(width, _BRIEF_WIDTH / 100)
    if not is_open or result.stop_reason in CUT_SHORT:
        return result
    if why_no_proof(result.state, result.ensemble.measure):
        return result
    proven = prove(result, width, watcher=lambda *_: is_stopped(), most_work=_BRIEF_WORK)
    return replace(proven, stop_reason=result.stop_reason)


def prove(
    result: Result,
    width: float,
    seconds: float = math.inf,
    watcher: Watcher | None = None,
    most_work: float = math.inf,
) -> Result:
    """`certify`, with someone to watch it, or with a limit that does not depend on the clock."""
    ensemble = result.ensemble
    if refusal := why_no_proof(ensemble.state, ensemble.measure):
        raise ValueError(refusal)
    scale, started = ensemble.measure.scale(ensemble.base), time.perf_counter()
    blocks = [plain_block(block) for block in ensemble.state.blocks_to_prove(ensemble.measure)]
    weights = scale * np.array([block.weight for block in blocks])
    proofs: list[BlockProof] = []

    def report(_: Monitor) -> None:
        if sum(proof.work for proof in proofs) > most_work:
            raise Stop(StopReason.ITERATIONS)
        if watcher:
            lower, upper = weights @ [(proof.lower, proof.upper) for proof in proofs]
            if watcher(max(lower, result.lower_bound), min(upper, result.value)):
                raise Stop(StopReason.CALLBACK)

    def work_left() -> float:
        work, spent = sum(proof.work for proof in proofs), time.perf_counter() - started
        return min(most_work - work, (seconds - spent) * (work + 1e5) / (spent + 0.1))

    clock = Monitor(blocks, deadline=started + seconds, on_pulse=report)
    with single_thread():
        proofs += [
            BlockProof(block, rows_in(block, ensemble.mixer), ensemble.measure, result.seed, clock)
            for block in blocks
        ]
        # Half the width is shared out by weight and half evenly, so that faint blocks cost little.
        room = width - _ROUNDING * (ensemble.state.rank if len(blocks) > 1 else 1)
        shares = room * (0.5 / scale + 0.5 / (len(blocks) * weights))
        # The cheap bound is one of the whole state, and says nothing of a single block.
        known = result.lower_bound / scale if len(blocks) == 1 else 0.0
        gaps = (math.inf if result.gap is None else result.gap) / weights
        steps = [
            proof.narrow(max(share, 0.0), Outset(known, gap), work_left)
            for proof, share, gap in zip(proofs, shares, gaps, strict=True)
        ]
        reason = _narrow(proofs, steps, weights, clock)
        proven = with_verdict(_with_proofs(result, proofs, scale, started))
    is_met = proven.upper_bound - proven.lower_bound <= width
    return replace(proven, stop_reason=StopReason.CONVERGED if is_met else reason)


def _narrow(
    proofs: list[BlockProof], steps: list[Iterator[None]], weights: np.ndarray, clock: Monitor
) -> StopReason:
    """Work on the block that adds most to the width, until none can gain."""
    excess = weights * [proof.upper for proof in proofs]
    try:
        while excess.max() > -np.inf:
            clock.check_time()
            index = int(excess.argmax())
            goes_on = next(steps[index], False) is None
            left = weights[index] * (proofs[index].upper - proofs[index].lower)
            excess[index] = left if goes_on else -np.inf
    except Stop as stop:
        return stop.reason
    except KeyboardInterrupt:
        return StopReason.INTERRUPTED
    lacks_time = any(proof.lacks_time for proof in proofs)
    return StopReason.MAX_TIME if lacks_time else StopReason.ITERATIONS


def _with_proofs(result: Result, proofs: list[BlockProof], scale: float, started: float) -> Result:
    ensemble, history = result.ensemble, result.history
    seconds = result.seconds + time.perf_counter() - started
    if scale * sum(proof.block.weight * proof.upper for proof in proofs) < result.value - 1e-13:
        mixer = lift(proof.best for proof in proofs)
        refined = Ensemble(ensemble.state, mixer, ensemble.measure, ensemble.base)
        if refined.average < result.value:
            ensemble, evaluations = refined, history[-1].evaluations
            history += (Step("bfgs", refined.average, math.nan, len(mixer), evaluations, seconds),)
    # Measuring which block a ket is in cannot raise its entanglement, so the planes add up.
    plane: Any = sum(
        scale * proof.block.weight * proof.block.lift.conj().T @ proof.plane @ proof.block.lift
        for proof in proofs
    )
    if plane.any():
        # Splitting also moves a member by a little that does not shrink with its weight.
        plane -= _ROUNDING / 2 * np.diag(ensemble.state.eigenvalues + (1 if len(proofs) > 1 else 0))
    lower = float(plane.trace().real)
    if lower < result.lower_bound - _ROUNDING:
        plane, lower = result.plane, result.lower_bound
    width = max(0.0, ensemble.average - lower)
    return replace(
        result,
        ensemble=ensemble,
        lower_bound=lower,
        upper_bound=ensemble.average,
        gap=width if result.gap is None else min(result.gap, width),
        plane=plane,
        draft=False,
        history=history,
        seconds=seconds,
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)
