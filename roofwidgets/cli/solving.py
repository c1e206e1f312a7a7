"""`roofwidgets solve`, and the reading of a state that `app` shares."""

import json
import sys
import warnings
from argparse import Namespace
from pathlib import Path

from .. import measures
from ..density import ReadOptions, State, StateWarning, limits
from ..io.files import content_of, state_of_file
from ..proofs.certificate import SECONDS, WIDTH, certify, check_width, shortfall, why_no_proof
from ..roof import solve
from ..solver.history import StopReason
from ..solver.settings import Settings
from .arguments import BASES, with_flags


def run_solve(options: Namespace) -> None:
    settings = Settings(method=options.method, k=options.k, max_time=options.max_time)
    if options.renyi is not None and options.measure != "formation":
        raise ValueError("--renyi is a measure of its own. Give it or --measure, not both.")
    state = state_of(options, will_solve=True)
    if options.save:
        for source in filter(None, (options.file, options.imaginary)):
            _check_target(options.save, Path(source))
    measure = options.measure if options.renyi is None else measures.renyi(options.renyi)
    width = _width_to_prove(options, state, measures.resolve(measure))
    result = solve(
        state,
        measure=measure,
        base=BASES[options.unit],
        settings=settings,
        seed=options.seed,
        n_jobs=options.jobs,
        draft=options.draft,
    )
    if width and result.stop_reason is not StopReason.INTERRUPTED:
        result = certify(result, width=width, max_time=options.max_time or SECONDS)
        if result.upper_bound - result.lower_bound > width:
            _warn(shortfall(result, "--max-time"))
    try:
        print(json.dumps(result.to_dict(), indent=2) if options.json else result.summary())
    finally:
        if options.save:
            result.save(options.save)
    if result.stop_reason is StopReason.INTERRUPTED:
        raise KeyboardInterrupt


def state_of(options: Namespace, will_solve: bool = False) -> State:
    """The state that the options name. A warning goes to stderr, on one line."""
    dims, part, keep = (
        groups and [number for group in groups for number in group]
        for groups in (options.dims, options.part, options.keep)
    )
    dims = dims[0] if dims and len(dims) == 1 else dims
    reading = ReadOptions(
        dims,
        part,
        keep,
        options.repair,
        options.variable,
        options.index,
        options.measure,
        will_solve,
    )
    if options.file == "-":
        data = sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
    else:
        data = content_of(options.file)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StateWarning)
        state = state_of_file(data, Path(options.file).name, reading, options.imaginary)
    for warning in caught:
        _warn(with_flags(str(warning.message)))
    return state


def _width_to_prove(options: Namespace, state: State, measure: measures.Measure) -> float | None:
    """The width for --certify. A proof that cannot be had is refused before the search."""
    if not options.certify and options.width is None:
        return None
    width = WIDTH if options.width is None else options.width
    check_width(width, "--width")
    if refusal := why_no_proof(state, measure):
        raise ValueError(refusal)
    return width


def _warn(message: object) -> None:
    print(f"roofwidgets: warning: {message}", file=sys.stderr)


def _check_target(target: Path, source: Path) -> None:
    """Check, before a long search, that the result can be saved to this path."""
    if target.is_dir() or not target.parent.is_dir():
        raise ValueError(f"--save needs a file in a folder that exists, not {str(target)!r}.")
    if target.exists() and source.exists() and target.samefile(source):
        raise ValueError("--save would overwrite the state's own file. Choose another name.")
