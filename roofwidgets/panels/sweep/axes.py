"""The two axes of a map: how a panel's arguments name them, and what a zoom leaves of them."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from numbers import Integral, Real
from typing import Any

import numpy as np

from ...states.family import Family
from ...states.sources import family_of
from ...sweeps.inputs import named_grid

#: Halving the steps three times leads from 5 × 5 points to this many on each axis.
MAP_POINTS = 33
_MOST_MAP_POINTS = 200


def named_axes(vary: Any, parameters: Any) -> dict[str, Any]:
    """The values on each axis that `vary` and `parameters` name. None stands for the usual ones."""
    given = named_grid(parameters).axes if isinstance(parameters, Mapping) else {}
    names = [vary] if isinstance(vary, str) or not isinstance(vary, Sequence) else list(vary)
    names = list(filter(None, names)) or list(given)
    are_names = all(isinstance(name, str) for name in names)
    if not are_names or len(names) > 2 or len(set(names)) < len(names):
        raise ValueError(
            f"A panel sweeps one parameter, or two different ones for a map, but was given "
            f"{names!r:.80}. For more of them, use sweep()."
        )
    if unknown := given.keys() - set(names):
        raise ValueError(f"parameters has values for {min(unknown)!r}, which vary does not name.")
    if not all(given.values()):
        raise ValueError("An axis in parameters has no values. Give each at least one.")
    if parameters is None or given:
        return {name: given.get(name) for name in names}
    if len(names) == 2:
        raise ValueError(
            "For a map, parameters gives the values on each axis by name, as in "
            f"{{{names[0]!r}: np.linspace(0, 1, 33), {names[1]!r}: np.linspace(0, 2, 33)}}."
        )
    return dict.fromkeys(names, parameters)


def checked_axis(name: str, values: Any) -> tuple[Any, ...]:
    """The values on an axis of a map, unless they are too many to redraw as it fills."""
    if len(values) > _MOST_MAP_POINTS:
        raise ValueError(
            f"The axis {name!r} has {len(values)} values, and a panel's map takes up to "
            f"{_MOST_MAP_POINTS}. Zoom in for detail, or use sweep()."
        )
    return tuple(values)


def family_over(
    function: Callable[..., Any], axes: Mapping[str, Sequence[Any]], keywords: Mapping[str, Any]
) -> Family:
    """A user's function as a family with a slider for each axis. Other `keywords` stay fixed."""
    fixed = {name: value for name, value in keywords.items() if name not in axes}
    declared = inspect.signature(function).parameters
    sliders = {name: _slider(values) for name, values in axes.items()}
    # A slider opens on its parameter's default, which should lie on the map.
    moved = {
        name: axes[name][len(axes[name]) // 2]
        for name in axes.keys() & declared.keys()
        if not _holds(sliders[name], declared[name].default)
    }
    bound = partial(function, **fixed, **moved)
    bound.__name__ = getattr(function, "__name__", "")  # type: ignore[attr-defined]
    family = family_of(bound, sliders)
    assert family
    return family


def _slider(values: Sequence[Any]) -> Any:
    is_number = all(isinstance(each, Real) and not isinstance(each, bool) for each in values)
    if not is_number or min(values) == max(values):
        return list(values)
    kind = int if all(isinstance(each, Integral) for each in values) else float
    return kind(min(values)), kind(max(values))


def _holds(slider: Any, value: Any) -> bool:
    if isinstance(slider, list):
        return value in slider
    return type(value) is type(slider[0]) and slider[0] <= value <= slider[1]


def within(values: Sequence[Any], ends: Sequence[float], is_logarithmic: bool) -> tuple[float, ...]:
    """As many numbers as there are `values`, between two ends but not beyond the values."""
    low, high = np.clip(sorted(ends), min(values), max(values))
    spread = np.geomspace if is_logarithmic else np.linspace
    return tuple(spread(low, high, len(values) if low < high else 1).tolist())
