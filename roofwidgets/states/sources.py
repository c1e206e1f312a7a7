"""A user's function, a qutip result or a list of states, as a family like any other."""

import inspect
import math
import threading
from collections import OrderedDict
from collections.abc import Callable, Mapping, Sequence
from numbers import Integral, Number, Real
from typing import Any

import numpy as np

from ..density import StateError, quoted
from ..density.series import NO_STATES, is_run, is_series, states_of
from .catalogue import FAMILIES
from .family import Family, Parameter

# The entries of all the states that one function's cache holds: 256 MiB.
_MOST_ENTRIES = 2**24


def family_of(source: Any, sliders: Any = None) -> Family | None:
    """The family that `source` stands for, or None if it is one state."""
    # A Qobj can be called, so it would pass for a function.
    if callable(source) and not hasattr(source, "full"):
        known = (each for each in FAMILIES.values() if each.function is source)
        return (sliders is None and next(known, None)) or _of_function(source, sliders)
    if sliders is not None:
        raise ValueError("sliders= goes with a function that returns a state. Leave it out here.")
    return _of_series(source) if is_series(source) else None


def named_family(family: Any) -> Family:
    """The family with this name, or of this function of `states`."""
    if isinstance(family, Family):
        return family
    name = getattr(family, "__name__", family)
    if not isinstance(name, str) or name not in FAMILIES:
        raise ValueError(f"There is no family {name!r}. Choose from: {', '.join(FAMILIES)}.")
    return FAMILIES[name]


def expectations_of(source: Any) -> dict[str, tuple[Any, Any]]:
    """The times and real parts of each of a run's `e_ops`, by label. Other sources have none."""
    if isinstance(source, Family):
        return getattr(source.function, "expectations", {})
    stored = getattr(source, "average_e_data", None) or getattr(source, "e_data", {})
    return {
        key if isinstance(key, str) else f"e_ops[{key}]": (source.times, np.real(values))
        for key, values in stored.items()
        if all(isinstance(each, Number) for each in values)
    }


class _Series:
    """The state at each step of a run or a list."""

    __name__ = "the series"

    def __init__(self, steps: Sequence[Any], states: Sequence[Any], expectations: Any) -> None:
        self.expectations = expectations
        self._states = dict(zip(steps, states, strict=True))

    def __call__(self, **step: Any) -> Any:
        return self._states[next(iter(step.values()))]


def _of_series(series: Any) -> Family:
    if not (states := states_of(series)):
        raise StateError(NO_STATES)
    name, label, title = ("t", "time t", "Your simulation")
    if not is_run(series):
        name, label, title = ("index", "index", "Your list of states")
    steps = [float(t) for t in series.times] if is_run(series) else list(range(len(states)))
    if len(steps) != len(states):
        raise StateError(
            f"This result has {len(steps)} times but {len(states)} states. {NO_STATES}"
        )
    ordered = tuple(sorted(set(steps)))
    step = Parameter(
        name, label, ordered[0], ordered[-1], ordered[0], choices=ordered, ordered=True
    )
    return Family(_Series(steps, states, expectations_of(series)), title, "", (step,), {}, name)


class _CachedFunction:
    """A function that is not called again for values that it has seen."""

    def __init__(self, function: Callable[..., Any], parameters: tuple[Parameter, ...]) -> None:
        self.__name__ = _name_of(function)
        self._function, self._parameters = function, parameters
        self._seen: OrderedDict[tuple[float, ...], Any] = OrderedDict()
        self._held = 0
        self._lock = threading.Lock()

    def __call__(self, **values: Any) -> Any:
        key = tuple(each.key(values[each.name]) for each in self._parameters)
        with self._lock:
            if key in self._seen:
                self._seen.move_to_end(key)
                return self._seen[key]
        state = self._function(**values)
        with self._lock:
            if key not in self._seen:
                self._seen[key] = state
                self._held += _entries(state)
            while self._held > _MOST_ENTRIES:
                self._held -= _entries(self._seen.popitem(last=False)[1])
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the function without its cache."""
        return type(self), (self._function, self._parameters)


def _entries(state: Any) -> int:
    """About how many numbers a state holds. Even a small one takes some room."""
    shape = getattr(state, "shape", None) or (
        getattr(state, "rank", 1),
        *getattr(state, "dims", ()),
    )
    return max(math.prod(shape), 2**12)


def _name_of(function: Callable[..., Any]) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "model"


def _of_function(function: Callable[..., Any], sliders: Any) -> Family:
    name, declared = _name_of(function), inspect.signature(function).parameters.values()
    keywords = [
        each for each in declared if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    defaults = {each.name: each.default for each in keywords if each.default is not each.empty}
    if not isinstance(sliders, Mapping) or not sliders:
        ranges = ", ".join(f'"{each.name}": {_suggested(each.default)}' for each in keywords)
        line = f"rw.Explorer({name}, sliders={{{ranges}}})" if ranges else f"rw.Explorer({name}())"
        raise ValueError(f"A function needs a range for each slider. Write, for example: {line}")
    names = [each.name for each in keywords]
    if not any(each.kind is each.VAR_KEYWORD for each in declared):
        for unknown in sliders.keys() - set(names):
            raise ValueError(f"{name} has no parameter {unknown!r}. It has: {', '.join(names)}.")
    for lacking in set(names) - defaults.keys() - sliders.keys():
        raise ValueError(f"{name} needs {lacking!r}. Give it a slider, or a default value.")
    parameters = tuple(_parameter(key, given, defaults) for key, given in sliders.items())
    remembered = _CachedFunction(function, parameters)
    return Family(
        remembered, f"Your function {name}", "", parameters, {}, parameters[0].name, slow=True
    )


def _suggested(default: Any) -> str:
    if isinstance(default, bool | str):
        return f"[{default!r}]"
    if not isinstance(default, Real) or not default:
        return "(0.0, 1.0)"
    ends = sorted((0.0, 2 * float(default)))
    return str(tuple(map(int, ends) if isinstance(default, Integral) else ends))


def _parameter(name: str, given: Any, defaults: Mapping[str, Any]) -> Parameter:
    """The parameter for a slider as `ipywidgets.interact` takes it. A float default counts too."""
    if isinstance(given, list | range) and len(given):
        start = defaults.get(name, given[0])
        choices = tuple(given) if start in given else (start, *given)
        return Parameter(name, name, 0, len(choices) - 1, start, choices=choices)
    numbers = given if isinstance(given, tuple) and len(given) in (2, 3) else ()
    valid = numbers and all(isinstance(each, Real) and math.isfinite(each) for each in numbers)
    if not valid or numbers[0] >= numbers[1] or min(numbers[2:], default=1) <= 0:
        raise ValueError(
            f"The slider {name!r} is {quoted(given)}. Give (min, max), (min, max, step) or a list "
            "of choices, with min below max."
        )
    low, high = numbers[:2]
    start = defaults[name] if isinstance(defaults.get(name), Real) else None
    whole = all(isinstance(each, Integral | None) for each in (*numbers, start))
    fine = 1 if whole else 10.0 ** math.floor(math.log10((high - low) / 50))
    step = numbers[2] if len(numbers) == 3 else fine
    start = low + step * round((high - low) / 2 / step) if start is None else start
    return Parameter(name, name, low, high, start, step, whole)
