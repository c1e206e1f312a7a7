"""`roofwidgets solve`, and the reading of a file that `app` shares."""

import json
import sys
import warnings
from argparse import Namespace
from pathlib import Path

from .. import measures
from ..density import ReadOptions, State, StateWarning, limits
from ..io.files import content_of, state_of_file, state_or_counts
from ..proofs.certificate import SECONDS, WIDTH, certify, check_width, shortfall, why_no_proof
from ..roof import solve
from ..solver.history import StopReason
from ..solver.settings import Settings
from ..tomography.counts import Counts
from .arguments import BASES, with_flags

_FOR_STATES = ("dims", "keep", "repair", "imaginary", "index", "draft", "certify", "width")


def run_solve(options: Namespace) -> None:
    settings = Settings(method=options.method, k=options.k, max_time=options.max_time)
    if options.renyi is not None and options.measure != "formation":
        raise ValueError("--renyi is a measure of its own. Give it or --measure, not both.")
    state, _ = read_input(options, will_solve=True)
    if options.save:
        for source in filter(None, (options.file, options.imaginary)):
            _check_target(options.save, Path(source))
    measure = options.measure if options.renyi is None else measures.renyi(options.renyi)
    if isinstance(state, Counts):
        _run_estimate(options, state, measure, settings)
        return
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


def _run_estimate(options: Namespace, counts: Counts, measure: object, settings: Settings) -> None:
    from ..tomography.estimation import quiet_estimate

    found = quiet_estimate(
        counts,
        measure=measure,
        part=side_a(options),
        base=BASES[options.unit],
        settings=settings,
        seed=options.seed,
    )
    for doubt in found.doubts:
        _warn(doubt)
    try:
        print(json.dumps(found.to_dict(), indent=2) if options.json else found.summary())
    finally:
        if options.save:
            found.result.save(options.save)


def read_input(options: Namespace, will_solve: bool) -> tuple[State | Counts, bytes]:
    """The state or the counts that the options name, and the content of their file."""
    dims, part, keep = map(_flat, (options.dims, options.part, options.keep))
    reading = ReadOptions(
        dims[0] if dims and len(dims) == 1 else dims,
        part,
        keep,
        options.repair,
        options.variable,
        options.index,
        options.measure,
        will_solve,
    )
    name = Path(options.file).name
    if options.file == "-":
        data = sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
    else:
        data = content_of(options.file)

    def read() -> State:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StateWarning)
            state = state_of_file(data, name, reading, options.imaginary)
        for warning in caught:
            _warn(with_flags(str(warning.message)))
        return state

    found = state_or_counts(read, data, name, options.variable)
    flags = [flag for flag in _FOR_STATES if getattr(options, flag, None) not in (None, False)]
    if isinstance(found, Counts) and flags:
        if found.errors is None:
            raise ValueError(f"The file holds counts, and --{flags[0]} is for a state. Drop it.")
        found = read()  # Pauli values are a state too, without their errors.
    return found, data


def side_a(options: Namespace) -> list[int] | None:
    """The subsystems that --part names."""
    return _flat(options.part)


def _flat(groups: list[list[int]] | None) -> list[int] | None:
    return None if groups is None else [number for group in groups for number in group]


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
