"""What a sweep returns."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from ..measures import resolve
from ..results.curve import Curve, Point
from ..results.summary import rounded_up
from ..results.table import curves_as_csv
from ..results.writing import write_atomically
from ..solver.tuning import OPEN_GAP
from .problem import SweepProblem

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


class Sweep:
    """The results of `sweep`, in the order of its parameters.

    Attributes
    ----------
    parameters : numpy.ndarray
        The values that were swept.
    results : tuple
        Each point's `Result`, or None where it failed or was not reached.
    failures : tuple
        The points that raised, each with its `index`, `parameter` and `error`.
    unit : str
        The unit of the values.
    """

    def __init__(self, problem: SweepProblem, points: Mapping[int, Point]) -> None:
        measure = resolve(problem.option("measure"))
        self._curve = Curve(problem.parameters.values())
        for point in points.values():
            self._curve.record(point)
        self._quantity = measure.label
        self.parameters = self._curve.parameters
        self.results = tuple(points[i].result if i in points else None for i in range(len(problem)))
        self.failures = tuple(points[index] for index in sorted(self._curve.errors))
        self.unit = measure.unit(problem.option("base"))

    @property
    def values(self) -> np.ndarray:
        """The value at each point, or nan where there is no result."""
        return self._curve.values

    @property
    def lower_bounds(self) -> np.ndarray:
        """The proven lower bound at each point, or nan where there is no result."""
        return self._curve.lower_bounds

    @property
    def references(self) -> np.ndarray:
        """The closed form at each point, or nan where none is known."""
        return self._curve.references

    def figure(self, parameter: str = "parameter") -> "Figure":
        """The values over the reference line, or in the band between the bounds.

        Parameters
        ----------
        parameter
            The name to write on the horizontal axis.
        """
        from ..figures.curves import curves_figure

        return curves_figure([self._curve], parameter, self._quantity, self.unit)

    def to_csv(self, path: str | os.PathLike) -> None:
        """Write a row for each point, with its value, bounds and reference, or its error."""
        write_atomically(path, curves_as_csv([self._curve], "parameter", self.unit).encode())

    def __len__(self) -> int:
        return len(self.results)

    def __repr__(self) -> str:
        solved = self.values[np.isfinite(self.values)]
        text = f"Sweep of the {self._quantity}: {len(solved)} of {len(self)} points solved"
        if self.failures:
            text += f", {len(self.failures)} failed"
        if len(solved):
            text += f", from {solved.min():.6g} to {solved.max():.6g} {self.unit}".rstrip()
        errors = abs(self.values - self.references)
        if np.isfinite(errors).any():
            text += f", within {np.nanmax(errors):.1e} of the reference"
        if self._curve.witnessed.any():
            widest = np.nanmax(self._curve.upper_bounds - self.lower_bounds)
            text += f", proven to within {rounded_up(widest)}"
        gaps = self._curve.gaps[np.isfinite(self.values)]
        if unsure := np.count_nonzero(~(gaps <= OPEN_GAP)):
            text += f"; at {unsure} the gap is open or unchecked, so the value is only a bound"
        return f"{text}. {note}" if (note := self._curve.noise_note) else text
