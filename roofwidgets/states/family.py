"""The description of a family, from which its sliders, sweeps and tests follow."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

from ..density import State, StateError
from . import parameters as checks

if TYPE_CHECKING:
    from qutip import Qobj

Values = dict[str, Any]


@dataclass(frozen=True)
class Parameter:
    """One number of a family, and the range that its slider covers.

    With `choices` it takes only those values. Of `ordered` ones, the nearest is taken.
    """

    name: str
    label: str
    low: float
    high: float
    default: Any
    step: float = 0.01
    integer: bool = False
    choices: tuple[Any, ...] = ()
    ordered: bool = False

    def checked(self, value: Any) -> Any:
        """The nearest value that the parameter can take."""
        if self.choices and not self.ordered:
            if value not in self.choices:
                listed = ", ".join(map(value_text, self.choices))
                raise StateError(
                    f"{self.name} must be one of {listed}, but is {value_text(value)}."
                )
            return self.choices[self.choices.index(value)]
        number = checks.real(self.name, value)
        if self.ordered:
            after = bisect(self.choices, number)
            return min(self.choices[max(0, after - 1) : after + 1], key=lambda t: abs(t - number))
        return round(number) if self.integer else number

    def key(self, value: Any) -> float:
        """A number that is the same for a value however a slider came to it."""
        return self.choices.index(value) if self.choices else float(f"{value:.12g}")


def value_text(value: Any) -> str:
    """A parameter's value in short."""
    is_number = isinstance(value, Real) and not isinstance(value, bool | int)
    return f"{float(value):.4g}" if is_number else f"{value!s:.40}"


@dataclass(frozen=True, eq=False)
class Family:
    """Named parameters, and a way from their values to a state.

    Attributes
    ----------
    sweep
        The parameter to sweep by default; empty if the family has none.
    couple
        Enforces the limits that one parameter sets on another.
    arguments
        Turns the parameters into the function's keyword arguments.
    slow
        The function is the user's own, and may take long or raise anything.
    """

    function: Callable[..., Qobj | State]
    label: str
    description: str
    parameters: tuple[Parameter, ...]
    presets: dict[str, Values]
    sweep: str
    couple: Callable[[Values], Values] = dict
    arguments: Callable[[Values], dict[str, Any]] = dict
    slow: bool = False

    @property
    def listed(self) -> bool:
        """Whether this is a family of the catalogue."""
        return not self.slow and self.steps is None

    @property
    def steps(self) -> Parameter | None:
        """The time of a run, or the index of a list."""
        return next((each for each in self.parameters if each.ordered), None)

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def defaults(self) -> Values:
        return {parameter.name: parameter.default for parameter in self.parameters}

    def parameter(self, name: str) -> Parameter:
        for each in self.parameters:
            if each.name == name:
                return each
        known = ", ".join(self.defaults) or "none"
        raise StateError(f"{self.name} has no parameter {name!r}. It has: {known}.")

    def clamp(self, values: Mapping[str, Any]) -> Values:
        """All the parameters: defaults filled in, integers rounded and coupled limits enforced."""
        asked = self.defaults | dict(values)
        return self.couple({name: self.parameter(name).checked(asked[name]) for name in asked})

    def build(self, /, **values: Any) -> Qobj | State:
        """The state at these values."""
        return self.function(**self.arguments(self.clamp(values)))

    def code(self, **values: float) -> str:
        """A Python expression for the same state as `build`."""
        arguments = self.arguments(self.clamp(values))
        listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
        return f"rw.states.{self.name}({listed})"
