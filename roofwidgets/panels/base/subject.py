"""What a panel is about. The tabs of an Explorer share one, and know nothing of each other."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import traitlets

from ...states.family import Family
from ...states.sources import named_family
from ...widgets.runner import Runner
from .sourced import SourcedState


class Problem(NamedTuple):
    """A state and what to measure in it."""

    sourced: SourcedState
    measure: Any
    base: float


class Subject(traitlets.HasTraits):
    """The `problem` that panels show, which changes in one step. `loader` builds slow states."""

    problem = traitlets.Any()

    def __init__(self, problem: Problem, loader: Runner) -> None:
        super().__init__(problem=problem)
        self.loader = loader
        #: The last state that belonged to no family, and the last family that the user brought.
        self.own: SourcedState | None = None
        self.model: SourcedState | None = None
        #: Where a slider has gone, while the state there is still being built.
        self._ahead: Mapping[str, Any] = {}
        self._remember(problem.sourced)

    def change(self, **changes: Any) -> None:
        """Replace parts of the problem. A new state overtakes one that is being built."""
        if "sourced" in changes:
            self.loader.abandon()
            self._ahead = {}
            self._remember(changes["sourced"])
        self.problem = self.problem._replace(**changes)

    def go(self, family: Family | str, values: Mapping[str, Any]) -> None:
        """Move to a state of a family, or of the catalogue's family of that name."""
        family = named_family(family)
        last = self.model if self.model and self.model.family is family else self.problem.sourced
        make = partial(last.at, family, values, self.problem.measure)
        self.build(family, make, lambda new: self.change(sourced=new))

    def slide(self, values: Mapping[str, Any]) -> None:
        """Move within the family. Slow states on the way are shown as they are built."""
        last = self.problem.sourced
        if (family := last.family) is None:
            return
        if not family.slow:
            self.go(family, values)
            return

        def arrive(new: SourcedState) -> None:
            if self._ahead is values:
                self._ahead = {}
            self._remember(new)
            self.problem = self.problem._replace(sourced=new)

        is_sliding, self._ahead = bool(self._ahead), values
        make = partial(last.at, family, values, self.problem.measure)
        self.loader.submit(lambda _: make(), arrive, overtake=not is_sliding)

    @property
    def slider_values(self) -> dict[str, Any]:
        """The state's values, or those that the hand has already moved on to."""
        ahead = {} if self.loader.idle else self._ahead
        return {**self.problem.sourced.values, **ahead}

    def build(self, family: Family | None, make: Callable[[], Any], done: Callable) -> None:
        """Call ``done(make())``: in the background if that calls a user's function."""
        self._ahead = {}
        if family and family.slow:
            self.loader.submit(lambda _: make(), done)
        else:
            done(make())

    def leave_family(self) -> None:
        """Go back to the user's own state. Without one, hold the present state still."""
        own = self.own
        self.change(sourced=own or SourcedState.of(self.problem.sourced.state))
        self.own = own

    def _remember(self, sourced: SourcedState) -> None:
        if sourced.family is None:
            self.own = sourced
        elif not sourced.family.listed:
            self.model = sourced
