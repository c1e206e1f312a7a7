"""The points of a sweep: every combination of the values along its axes."""

import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any

import numpy as np


class Grid(Mapping[int, Any]):
    """Gives the parameter of each point by its index, which counts the last axis fastest.

    A curve is a grid of one axis, and its parameter is the value on that axis. With more axes the
    parameter is a dictionary from each name to its value.
    """

    def __init__(self, axes: Mapping[str, Iterable[Any]]) -> None:
        self.axes = {name: tuple(values) for name, values in axes.items()}
        self.names = tuple(self.axes)
        self.shape = tuple(map(len, self.axes.values()))

    def position(self, index: int) -> tuple[int, ...]:
        """A point's place along each axis."""
        return tuple(map(int, np.unravel_index(index, self.shape)))

    def index(self, position: Iterable[int]) -> int:
        """The inverse of `position`."""
        return int(np.ravel_multi_index(tuple(position), self.shape))

    def keywords(self, index: int) -> dict[str, Any]:
        """A point's value on each axis, by name."""
        places = zip(self.axes.items(), self.position(index), strict=True)
        return {name: values[place] for (name, values), place in places}

    def is_numeric(self, name: str) -> bool:
        return all(isinstance(value, Real) for value in self.axes[name])

    def array(self, name: str) -> np.ndarray:
        """The values on one axis, as numbers if they all are."""
        values = self.axes[name]
        return np.array(values) if self.is_numeric(name) else np.fromiter(values, object)

    def __getitem__(self, index: int) -> Any:
        if index not in range(len(self)):
            raise KeyError(index)
        if len(self.names) == 1:
            return self.axes[self.names[0]][index]
        return self.keywords(index)

    def __iter__(self) -> Iterator[int]:
        return iter(range(len(self)))

    def __len__(self) -> int:
        return math.prod(self.shape)


def describe(parameter: Any) -> str:
    """A point's parameter, for a message."""
    if isinstance(parameter, dict):
        return ", ".join(f"{name} = {value}" for name, value in parameter.items())
    return str(parameter)
