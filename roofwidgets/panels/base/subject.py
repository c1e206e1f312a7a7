"""What a panel is about. The tabs of an Explorer share one, and know nothing of each other."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import traitlets

from ...states.family import Family
from .recipe import Recipe
from .runner import Runner


class Problem(NamedTuple):
    """A state and what to measure in it."""

    recipe: Recipe
    measure: Any
    base: float


class Subject(traitlets.HasTraits):
    """Holds the present `problem`, which changes in one step. `loader` builds slow states."""

    problem = traitlets.Any()

    def __init__(self, problem: Problem, loader: Runner) -> None:
        super().__init__(problem=problem)
        self.loader = loader
        #: The last state that belonged to no family, and the last family that the user brought.
        self.own: Recipe | None = None
        self.model: Recipe | None = None
        self._remember(problem.recipe)

    def change(self, **changes: Any) -> None:
        """Replace parts of the problem. A new recipe overtakes one that is being built."""
        if "recipe" in changes:
            self.loader.abandon()
            self._remember(changes["recipe"])
        self.problem = self.problem._replace(**changes)

    def go(self, family: Family, values: Mapping[str, Any]) -> None:
        """Move to a state of a family."""
        last = self.model if self.model and self.model.family is family else self.problem.recipe
        self.build(family, lambda: last.at(family, values), lambda new: self.change(recipe=new))

    def build(self, family: Family | None, make: Callable[[], Any], done: Callable) -> None:
        """Call ``done(make())``: in the background if that calls a user's function."""
        if family and family.slow:
            self.loader.submit(lambda _: make(), done)
        else:
            done(make())

    def leave_family(self) -> None:
        """Go back to the user's own state. Without one, hold the present state still."""
        own = self.own
        self.change(recipe=own or Recipe.of(self.problem.recipe.state))
        self.own = own

    def _remember(self, recipe: Recipe) -> None:
        if recipe.family is None:
            self.own = recipe
        elif not recipe.family.listed:
            self.model = recipe
