"""What a sweep is to solve, and how it solves one point."""

import inspect
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, cast

import numpy as np

from ..density import ReadOptions, State, state_of
from ..density.dimensions import plain_dims, plain_keep, plain_part
from ..measures import resolve
from ..proofs.certificate import SECONDS, WIDTH, check_width, prove, why_no_proof
from ..results import Ensemble, Result
from ..results.grid import Grid
from ..results.samples import SweepPoint
from ..roof import solve
from ..solver.history import StopReason
from ..solver.settings import checked_seed, checked_settings
from .inputs import States, read_inputs

INTAKE_OPTIONS: tuple[str, ...] = ("dims", "part", "keep", "repair")
_DEFAULTS = {
    name: parameter.default
    for name, parameter in inspect.signature(solve).parameters.items()
    if name not in ("state", "n_jobs", "callback", "start", "progress")
}
_STOPPED = (StopReason.CALLBACK, StopReason.INTERRUPTED)


@dataclass(frozen=True)
class SweepProblem:
    """The states of a sweep, and the options of `solve` for them. All is keyed by a point's index.

    `width` is what the bounds of each point are to be proven to, or None. A point that has one of
    the `drafts` takes its state from that, and starts from it.
    """

    states: States
    parameters: Mapping[int, Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    width: float | None = None
    drafts: Mapping[int, Ensemble] = field(default_factory=dict)

    @classmethod
    def checked(
        cls, states: Any, parameters: Any = None, certify: Any = False, **options: Any
    ) -> "SweepProblem":
        """A problem from the arguments of `sweep`. What would fail at every point is refused."""
        _check_options(options)
        # As tuples, they also serve every point if they came as iterators.
        for name, plain in (("dims", plain_dims), ("part", plain_part), ("keep", plain_keep)):
            if not isinstance(options.get(name), Real | None):
                options[name] = plain(options[name])
        return cls(*read_inputs(states, parameters), options).proving(certify)

    def proving(self, certify: Any) -> "SweepProblem":
        """The same problem, with the width that a `certify=` argument asks for."""
        if isinstance(certify, bool | np.bool_ | None):
            if not certify:
                return self
            certify = WIDTH
        check_width(certify, "certify")
        if self.option("draft"):
            raise ValueError(
                "A draft has no proof. Leave out draft=True, or pass certify= to its refine()."
            )
        if refusal := why_no_proof(None, resolve(self.option("measure"))):
            raise ValueError(refusal)
        return replace(self, width=float(certify))

    def refining(self, drafts: Mapping[int, Ensemble]) -> "SweepProblem":
        """The same problem at full accuracy, from these drafts."""
        return replace(self, options={**self.options, "draft": False}, drafts=drafts)

    def only(self, indices: Iterable[int]) -> "SweepProblem":
        """The part that these points need. It has no `grid`."""
        parameters = {index: self.parameters[index] for index in indices}
        drafts = {index: self.drafts[index] for index in parameters if index in self.drafts}
        unbuilt = parameters.keys() - drafts.keys()
        states = self.states if unbuilt else {}
        if not callable(states):
            states = {index: states[index] for index in unbuilt}
        return replace(self, states=states, parameters=parameters, drafts=drafts)

    @property
    def grid(self) -> Grid:
        return cast(Grid, self.parameters)

    def __len__(self) -> int:
        return len(self.parameters)

    def option(self, name: str) -> Any:
        """An option of `solve`, or its default."""
        return self.options.get(name, _DEFAULTS[name])

    def given(self, index: int) -> Any:
        """A point's state as the user made it."""
        states = self.states
        return states(self.parameters[index]) if callable(states) else states[index]

    def state(self, index: int, **changes: Any) -> State:
        """A point's state, checked and cut."""
        if index in self.drafts:
            return self.drafts[index].state
        given = self.given(index)
        options = {k: v for k, v in self.options.items() if k in INTAKE_OPTIONS}
        options["measure"] = self.options.get("measure")
        return state_of(given, ReadOptions(**options | changes, will_solve=True))

    def solve(self, index: int, state: State, start: Ensemble | None, callback: Any) -> SweepPoint:
        """Solve a point, from its draft or else from `start`."""
        result = self.result(state, self.drafts.get(index, start), callback)
        return SweepPoint(index, self.parameters[index], result)

    def result(self, state: State, start: Ensemble | None, callback: Any) -> Result:
        """Solve any state with this problem's options."""
        options = {k: v for k, v in self.options.items() if k not in INTAKE_OPTIONS}
        if options.get("settings") and not options["settings"].check:
            start = None  # Nothing would show that it had led astray.
        result = solve(state, n_jobs=1, start=start, callback=callback, progress=False, **options)
        if self.width and self.lacks_proof(result) and result.stop_reason not in _STOPPED:
            seconds = result.settings.max_time
            watcher = callback and (lambda *_bounds: callback(None))
            result = prove(result, self.width, SECONDS if seconds is None else seconds, watcher)
        if result.stop_reason is StopReason.INTERRUPTED:
            raise KeyboardInterrupt
        return result

    def lacks_proof(self, result: Result) -> bool:
        """Whether the bounds are wider than was asked for, and can be narrowed."""
        is_wide = self.width and result.upper_bound - result.lower_bound > self.width
        return bool(is_wide and not why_no_proof(result.state, result.ensemble.measure))

    def failure(self, index: int, error: BaseException) -> SweepPoint:
        return SweepPoint(index, self.parameters[index], error=f"{type(error).__name__}: {error}")

    def failures(self, indices: Iterable[int], error: BaseException) -> list[SweepPoint]:
        return [self.failure(index, error) for index in indices]


def _check_options(options: Mapping[str, Any]) -> None:
    if unknown := sorted(options.keys() - _DEFAULTS.keys()):
        raise TypeError(
            f"A sweep has no option {unknown[0]!r}. It passes these on to solve(): "
            f"{', '.join(sorted(_DEFAULTS))}."
        )
    if not isinstance(options.get("draft", False), bool | np.bool_):
        raise TypeError(f"draft must be True or False, not {options['draft']!r}.")
    checked_settings(options.get("settings"))
    checked_seed(options.get("seed", 0))
    ReadOptions(repair=options.get("repair"))
    resolve(options.get("measure", "formation")).scale(options.get("base", 2))
