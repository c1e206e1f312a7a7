"""A panel whose state can be steered through the traits `family` and `values`."""

from collections.abc import Mapping
from typing import Any

import traitlets

from ...states.family import Family
from ...states.sources import family_of, named_family
from .panel import Panel
from .sourced import SourcedState, family_state, take_reading
from .subject import Problem


class FamilyPanel(Panel):
    """A panel about a state, a function, a run or a list; by default the family `otherwise`."""

    family = traitlets.Any()
    values = traitlets.Any()
    result = traitlets.Any(read_only=True)

    def __init__(
        self, state: Any, family: Any, values: Any, sliders: Any, otherwise: str, **options: Any
    ) -> None:
        if "subject" not in options:
            reading = take_reading(options)
            source = family_of(state, sliders)
            if state is not None and (family is not None or (values and source is None)):
                raise ValueError("Give either a state, or a family and its values, not both.")
            measure = options.get("measure")
            if state is None or source:
                state = family_state(
                    source or family or otherwise, values or {}, measure, **reading
                )
            else:
                state = SourcedState.of(state, measure, **reading)
        super().__init__(state, **options)
        self.observe(self._on_family_or_values, ["family", "values"])

    def _traits_of(self, problem: Problem) -> dict[str, Any]:
        family, values = problem.sourced.family, problem.sourced.values
        return super()._traits_of(problem) | {"family": _key(family), "values": dict(values)}

    @traitlets.validate("family")
    def _validate_family(self, proposal: Any) -> Any:
        return None if proposal.value is None else _key(named_family(proposal.value))

    @traitlets.validate("values")
    def _validate_values(self, proposal: Any) -> dict[str, Any]:
        """The values with the rest of the family's. A quick family must be able to build them."""
        values: Mapping[str, Any] = proposal.value
        family = None if self.family is None else named_family(self.family)
        current = self._sourced.values if family is self._sourced.family else {}
        if values == current:
            return dict(values)
        if family is None:
            raise ValueError("Your own state has no parameters. Set `family` first.")
        asked = current | dict(values)
        if family.slow:
            return family.clamp(asked)
        return self._sourced.at(family, asked, self.measure).values

    def _on_family_or_values(self, _change: Any) -> None:
        """Follow the two traits, of which both may have been assigned at once."""
        family = None if self.family is None else named_family(self.family)
        new_values = self.values != self._sourced.values
        if self.comm is None or (family is self._sourced.family and not new_values):
            return
        with self._guard():
            model = self._subject.model
            if family is None:
                self._subject.leave_family()
            elif model and model.family is family and not new_values:
                self._subject.change(sourced=model)
            else:
                self._subject.go(family, self.values if new_values else {})


def _key(family: Family | None) -> Any:
    """The value of the trait `family`: a name for the catalogue's, or else the family."""
    return family.name if family and family.listed else family
