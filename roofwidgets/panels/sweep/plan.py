"""What a sweep panel is asked to draw."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ...results.curve import Curve
from ...states.catalogue import FAMILIES
from ...states.family import Family, Parameter, value_text
from ...states.sources import expectations_of, named_family
from ...sweeps.inputs import listed_values
from ...sweeps.problem import SweepProblem
from .axes import MAP_POINTS, checked_axis, family_over, named_axes

POINTS = 49
MOST_CURVES = 8


def source_of(given: Any) -> Any:
    """The name of a family of the catalogue, or any other source as it is."""
    for name, family in FAMILIES.items():
        if given is family or given is family.function:
            return name
    if isinstance(given, str) and given not in FAMILIES:
        raise ValueError(f"There is no family {given!r}. Choose from: {', '.join(FAMILIES)}.")
    return given


def grid(low: float, high: float, count: int = POINTS) -> tuple[float, ...]:
    return tuple(np.linspace(low, high, count).tolist())


@dataclass(frozen=True, eq=False)
class Plan:
    """A source of states, the parameter to `vary` over `parameters`, and the `values` of the rest.

    `compare` names a second parameter and lists its values, one for each curve. `against` does so
    for the upright axis of a map, and `unzoomed` holds what `parameters` and `against` were before
    a zoom. `intake` holds dims, part, keep and repair. `model` is a user's function as a family,
    if it is called with keywords. Make a plan with `of`, which checks it.
    """

    source: Any
    parameters: tuple[Any, ...] | None = None
    values: dict[str, Any] = field(default_factory=dict)
    vary: str = ""
    compare: tuple[str, tuple[Any, ...]] | None = None
    intake: dict[str, Any] = field(default_factory=dict)
    against: tuple[str, Any] | None = None
    unzoomed: tuple[Any, Any] | None = None
    model: Family | None = None

    @classmethod
    def asked(cls, source: Any, parameters: Any = None, vary: Any = "", **rest: Any) -> "Plan":
        """The plan for a panel's arguments, in which `vary` and `parameters` may name two axes."""
        source, axes = source_of(source), named_axes(vary, parameters)
        if len(axes) < 2 and not isinstance(parameters, Mapping):
            return cls.of(source, parameters, vary=next(iter(axes), ""), **rest)
        if callable(source):
            axes = {name: values or grid(0, 1, MAP_POINTS) for name, values in axes.items()}
            keywords = rest.get("values", {})
            rest["model"] = family_over(source, axes, keywords)
            rest["values"] = {name: keywords[name] for name in axes if name in keywords}
        elif len(axes) == 2 and not isinstance(source, str | Family):
            raise ValueError(
                "A map in a panel needs a family or a function. For states that you have already, "
                "use sweep(states, parameters).figure()."
            )
        (vary, parameters), *against = axes.items()
        return cls.of(source, parameters, vary=vary, against=next(iter(against), None), **rest)

    @classmethod
    def of(cls, source: Any, parameters: Any = None, compare: Any = None, **rest: Any) -> "Plan":
        if parameters is not None:
            parameters = tuple(listed_values(parameters))
        plan = cls(source_of(source), parameters, compare=_checked_comparison(compare), **rest)
        plan = plan._completed()
        if plan.compare and plan.compare[0] == plan.vary:
            raise ValueError(f"{plan.vary} is swept, so compare another parameter.")
        if plan.compare and plan.against:
            raise ValueError("A map shows one value at each point, so leave out compare.")
        plan.problems()
        return plan

    def changed(self, **changes: Any) -> "Plan":
        plan = Plan.of(**vars(self) | changes)
        if plan.family and plan.compare and plan.compare != self.compare:
            # Keep the chosen state on one of the new curves.
            name, listed = plan.compare
            if plan.values[name] not in listed:
                return plan.changed(values=plan.values | {name: listed[0]})
        return plan

    def describe(self, name: str, value: Any) -> str:
        """A parameter's value in short, such as "Ω = 5"."""
        symbol = self.parameter(name).label.split()[-1] if self.family else name
        return f"{symbol} = {value_text(value)}"

    @property
    def family(self) -> Family | None:
        is_family = isinstance(self.source, str | Family)
        return named_family(self.source) if is_family else self.model

    @property
    def swept(self) -> list[str]:
        """The parameter on each axis."""
        return [self.vary, self.against[0]] if self.against else [self.vary]

    @property
    def titles(self) -> list[str]:
        """The title of each axis."""
        is_labelled = self.family and self.vary
        return [self.parameter(name).label if is_labelled else name for name in self.swept]

    def parameter(self, name: str) -> Parameter:
        return named_family(self.family).parameter(name)

    def has_state(self, point: dict[str, Any]) -> bool:
        """Whether a point of a map lies within the limits that one parameter sets on another."""
        clamped = named_family(self.family).clamp(self.values | point)
        return all(clamped[name] == value for name, value in point.items())

    def expectations(self) -> dict[str, list[Curve]]:
        """For each of the `e_ops` that all its runs have, a curve from each run."""
        source = self.family or self.source
        runs = source.values() if isinstance(source, Mapping) else [source]
        stored = [expectations_of(run) for run in runs]
        lines: dict[str, list[Curve]] = {
            label: [] for label in stored[0] if all(label in each for each in stored)
        }
        for label, curves in lines.items():
            for times, values in (each[label] for each in stored):
                curves.append(Curve(times if self.family else self.parameters or times))
                curves[-1].values[:] = values
        return lines

    def is_of(self, source: Any) -> bool:
        return source is self.source or (
            isinstance(source, str) and self.family is FAMILIES[source]
        )

    def has_values(self, values: dict[str, Any]) -> bool:
        return _equal(self.values, values)

    def draws_the_same(self, other: "Plan") -> bool:
        """Whether two plans differ at most in which point of their curves is chosen."""
        return self.is_of(other.source) and _equal(self._fixed(), other._fixed())

    def problems(self, **options: Any) -> list[tuple[str, SweepProblem]]:
        """The label and the problem of each curve."""

        def problem(states: Any, parameters: Any) -> SweepProblem:
            return SweepProblem.checked(states, parameters, **self.intake, **options)

        if self.source is None or not self.vary:
            return []
        if self.against:
            axes = zip(self.swept, (self.parameters, self.against[1]), strict=True)
            build = partial(_member, self.model or self.source, self.values)
            return [("", problem(build, {name: self._distinct(name, x) for name, x in axes}))]
        if isinstance(self.source, Mapping):
            return [
                (str(name), problem(each, self.parameters)) for name, each in self.source.items()
            ]
        if not self.family and not (self.values or self.compare):
            return [("", problem(self.source, self.parameters))]
        problems = []
        for number in range(len(self.compare[1]) if self.compare else 1):
            values, label = self.values_of_curve(number), ""
            if self.compare:
                label = self.describe(self.compare[0], values[self.compare[0]])
            if self.family:
                build = partial(_member, self.model or self.source, values)
                problems.append((label, problem(build, {self.vary: self._possible(values)})))
            else:
                problems.append((label, problem(partial(self.source, **values), self.parameters)))
        return problems

    def values_of_curve(self, number: int) -> dict[str, Any]:
        return self.values | ({self.compare[0]: self.compare[1][number]} if self.compare else {})

    def limited(self) -> set[str]:
        """The parameters that cannot keep their values all along the sweep."""
        if not (self.family and self.vary):
            return set()
        asked = [self.values | {self.vary: value} for value in self._possible(self.values)]
        if self.against:
            name, listed = self.against
            asked += [self.values | {name: value} for value in self._distinct(name, listed)]
        limited = set()
        for values in asked:
            clamped = self.family.clamp(values)
            limited |= {name for name in values if clamped[name] != values[name]}
        return limited - set(self.swept)

    def _fixed(self) -> tuple[Any, ...]:
        moving = (*self.swept, self.compare and self.compare[0]) if self.family else ()
        fixed = {name: value for name, value in self.values.items() if name not in moving}
        return self.vary, self.parameters, self.compare, self.against, fixed, self.intake

    def _completed(self) -> "Plan":
        if family := self.family:
            vary, parameters = self.vary or family.sweep, self.parameters
            values = self.values
            if self.compare:
                name, listed = self.compare
                for value in listed:
                    family.clamp({name: value})
                if family.defaults[name] not in listed:
                    values = {name: listed[0]} | values
            if vary and parameters is None:
                parameters = self._whole_range(vary)
            if against := self.against:
                name, listed = against
                against = name, checked_axis(name, listed or self._whole_range(name))
                checked_axis(vary, parameters)
            values = family.clamp(values)
            return replace(self, vary=vary, parameters=parameters, values=values, against=against)
        if self.source is None:
            return self
        if not callable(self.source) and (self.values or self.compare):
            raise ValueError(
                "values and compare are passed to a function. For several curves of ready-made "
                "states, give a dictionary from each curve's label to its states."
            )
        sources = list(self.source.values()) if isinstance(self.source, Mapping) else [self.source]
        if not 0 < len(sources) <= MOST_CURVES:
            raise ValueError(f"Give from 1 to {MOST_CURVES} curves, not {len(sources)}.")
        if any(iter(each) is each for each in sources if isinstance(each, Iterable)):
            raise TypeError(
                "A panel reads its states more than once: give a list, not a generator."
            )
        vary = self.vary or ("time" if hasattr(sources[0], "times") else "parameter")
        unranged = self.parameters is None and callable(sources[0])
        return replace(self, vary=vary, parameters=grid(0, 1) if unranged else self.parameters)

    def _whole_range(self, name: str) -> tuple[Any, ...]:
        swept = self.parameter(name)
        if self.against:
            return swept.choices or grid(swept.low, swept.high, MAP_POINTS)
        return swept.choices or grid(swept.low, swept.high)

    def _distinct(self, name: str, values: Any) -> list[Any]:
        """An axis of a map, as whole numbers where they must be."""
        checked = list(map(self.parameter(name).checked, values))
        return checked if self.parameter(name).choices else list(dict.fromkeys(checked))

    def _possible(self, values: dict[str, Any]) -> list[float]:
        """The sweep's points, as whole numbers where they must be, and within coupled limits."""
        clamp, swept = named_family(self.family).clamp, self.parameter(self.vary)
        reached = []
        for asked in self.parameters or ():
            value = clamp(values | {self.vary: asked})[self.vary]
            if value == swept.checked(asked):
                reached.append(value)
        return reached if swept.choices else list(dict.fromkeys(reached))


def _equal(first: Any, second: Any) -> bool:
    try:
        return bool(first == second)
    except ValueError:  # A user's keywords hold two different arrays.
        return False


def _member(source: Any, values: dict[str, Any], /, **point: Any) -> Any:
    return named_family(source).build(**values | point)


def _checked_comparison(compare: Any) -> tuple[str, tuple[Any, ...]] | None:
    if compare is None:
        return None
    try:
        name, values = compare
        values = tuple(values)
    except (TypeError, ValueError):
        name = None
    if not isinstance(name, str) or not 0 < len(values) <= MOST_CURVES:
        raise ValueError(
            f"To compare curves, name a parameter and give from 1 to {MOST_CURVES} values, "
            'as in compare=("c", [1, 0.7]).'
        )
    return name, values
