"""`sweep`, and the `Sweep` that it returns."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..measures import resolve
from ..results.curve import Curve
from ..results.samples import EVIDENCE, Samples, SweepPoint
from ..results.summary import DRAFT_DECIMALS, rounded_up
from ..results.table import samples_as_csv, samples_as_xarray
from ..results.writing import write_atomically
from ..solver.threads import single_thread
from .problem import SweepProblem
from .run import RunOptions, as_shown, run

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def sweep(
    states: Callable[..., Any] | Iterable[Any],
    parameters: Iterable[Any] | Mapping[str, Iterable[Any]] | None = None,
    *,
    draft: bool = False,
    n_jobs: int | None = None,
    progress: bool = True,
    checkpoint: str | os.PathLike | None = None,
    callback: Callable[[SweepPoint], bool | None] | None = None,
    certify: bool | float = False,
    **options: Any,
) -> "Sweep":
    """Solve a state at each value of a parameter, or at each point of a grid of several.

    Most points start from their neighbour's ensemble. A point that raises is reported in a warning
    and in `Sweep.failures`, and the others are kept. Ctrl-C returns the points that are finished.

    Parameters
    ----------
    states
        A function from the parameter to a state, a list of states, or the result of one of
        qutip's solvers. For a grid, a function that takes keywords, or lists nested in the order
        of the keys.
    parameters
        The values to sweep. For a list they default to 0, 1, …, and for a result to its times.
        A dictionary from each name to its values makes a grid, of at most a million points.
    draft
        Aim for three decimals, with no check, in a small part of the time. `Sweep.refine` then
        gives the other digits.
    n_jobs
        The number of workers, or -1 for every core. None follows `joblib.parallel_config`.
        The results do not depend on it.
    progress
        Whether to show a progress bar.
    checkpoint
        A file to which each finished point is added. The same call resumes from it.
        It is locked while the sweep runs.
    callback
        Called with each point as it finishes, in no fixed order. A point has `index`,
        `parameter`, and `result` or else `error`. Return True to stop the sweep.
    certify
        A width to which `certify` is to prove each point, or True for 1e-4. Each proof has
        `Settings.max_time`, or a minute. A warning counts the points that stay wider.
    **options
        Passed to `solve`: `dims`, `part`, `keep`, `measure`, `base`, `repair`, `settings` and
        `seed`.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import roofwidgets as rw
    >>> curve = rw.sweep(rw.states.werner, [0.2, 0.6, 1.0], progress=False)
    >>> curve.values.round(6).tolist()
    [0.0, 0.250225, 1.0]
    >>> grid = {"c": [0.7, 1.0], "t": [0.0, 1.0, 2.5]}
    >>> rw.sweep(rw.states.dephased_qubits, grid, draft=True, progress=False).values.shape
    (2, 3)
    """
    how = RunOptions(n_jobs, progress, checkpoint, callback)
    problem = SweepProblem.checked(states, parameters, certify, draft=draft, **options)
    return Sweep(problem, how, run(problem, how, {}))


class Sweep:
    """The results of `sweep`. Its arrays have an axis for each parameter, in the order given.

    Attributes
    ----------
    parameters : numpy.ndarray or dict
        The values that were swept. With several axes, a dictionary from each name to its values.
    results : tuple or numpy.ndarray
        Each point's `Result`, or None where it failed or was not reached.
    failures : tuple
        The points that raised, each with its `index`, `parameter` and `error`.
    draft : bool
        Whether the values are drafts.
    unit : str
        The unit of the values.
    """

    def __init__(
        self, problem: SweepProblem, how: RunOptions, points: Mapping[int, SweepPoint]
    ) -> None:
        grid, measure = problem.grid, resolve(problem.option("measure"))
        self._points = [points[index] for index in sorted(points)]
        results = [points[index].result if index in points else None for index in grid]
        self.parameters: Any = {name: grid.array(name) for name in grid.names}
        self.results: Any = np.fromiter(results, object).reshape(grid.shape)
        self._samples = Samples(grid)
        if len(grid.names) == 1:
            [(name, values)] = grid.axes.items()
            self._samples = Curve(values, name=name)
            self.parameters, self.results = self.parameters[name], tuple(results)
        for point in self._points:
            self._samples.record(point, evidence=())
        self.failures = tuple(as_shown(each, grid) for each in self._points if not each.result)
        self.draft = bool(problem.option("draft"))
        self.unit = measure.unit(problem.option("base"))
        self._quantity = measure.label
        self._evidence: set[str] = set()
        # The user's function may not be fit to pickle, so it is kept only if `refine` needs it.
        needed = self.draft and not all(results)
        self._problem = replace(problem, states=problem.states if needed else {}, drafts={})
        self._how = replace(how, callback=None)

    @property
    def values(self) -> np.ndarray:
        """The value at each point, or nan where there is no result."""
        return self._shaped(self._samples.values)

    @property
    def lower_bounds(self) -> np.ndarray:
        """The proven lower bound at each point, or nan where there is no result."""
        return self._shaped(self._with("bounds").lower_bounds)

    @property
    def references(self) -> np.ndarray:
        """The closed form at each point, or nan where none is known."""
        return self._shaped(self._with("reference").references)

    @property
    def verdicts(self) -> np.ndarray:
        """The verdict at each point, or "" where there is none."""
        return self._shaped(self._with("verdict").verdicts.astype(str))

    def refine(self, *, certify: bool | float = False, **options: Any) -> "Sweep":
        """A new sweep at full accuracy, in which each point starts from its draft.

        A point that has no draft is solved afresh. A sweep that is no draft is returned as it is.

        Parameters
        ----------
        certify
            As for `sweep`.
        **options
            `n_jobs`, `progress`, `checkpoint` and `callback`, as for `sweep`. The first three
            default to those of the draft.
        """
        if unknown := options.keys() - vars(self._how).keys():
            raise TypeError(
                f"refine has no option {min(unknown)!r}. It takes certify, "
                f"{', '.join(vars(self._how))}. For other settings, call sweep again."
            )
        how = replace(self._how, **options)
        if not self.draft:
            if certify:
                raise ValueError("This sweep is no draft. To prove it, pass certify= to sweep.")
            return self
        results = {point.index: point.result for point in self._points if point.result}
        starts = {index: result.ensemble for index, result in results.items()}
        finished = {index: result for index, result in results.items() if not result.draft}
        problem = self._problem.refining(starts).proving(certify)
        return Sweep(problem, how, run(problem, how, finished))

    def figure(self, parameter: str | None = None, *, errors: bool = True) -> "Figure":
        """A curve over its closed form or between its bounds, or the heat map of two axes.

        Parameters
        ----------
        parameter
            The name to write on the horizontal axis.
        errors
            Whether a curve has the strip of its errors below it.
        """
        from ..figures.curves import curves_figure, without_errors
        from ..figures.maps import map_figure

        samples, names = self._samples, self._samples.grid.names
        if len(names) > 2:
            raise ValueError(
                f"A figure has one or two axes, and this sweep has {len(names)}. Take a slice of "
                "its `values`, or of `to_xarray()`."
            )
        title = names[0] if parameter is None else parameter
        if isinstance(samples, Curve):
            self._with("bounds", "reference")
            figure = curves_figure([samples], title, self._quantity, self.unit)
            return figure if errors else without_errors(figure)
        return map_figure(self._with("verdict"), (title, names[1]), self._quantity, self.unit)

    def to_csv(self, path: str | os.PathLike) -> None:
        """Write a row for each point, with its value, bounds and reference, or its error."""
        write_atomically(path, samples_as_csv([self._with(*EVIDENCE)], self.unit).encode())

    def to_xarray(self) -> Any:
        """An `xarray.Dataset` with a dimension for each axis. It needs the package xarray."""
        return samples_as_xarray(self._with(*EVIDENCE), self._quantity, self.unit)

    def __len__(self) -> int:
        return len(self._samples.grid)

    def __repr__(self) -> str:
        samples = self._samples
        solved = samples.values[np.isfinite(samples.values)]
        text = f"Sweep of the {self._quantity}"
        if len(samples.grid.names) > 1:
            text += f" over {' × '.join(samples.grid.names)}"
        done = "solved as a draft" if self.draft else "solved"
        text += f": {len(solved)} of {len(self)} points {done}"
        if self.failures:
            text += f", {len(self.failures)} failed"
        if len(solved):
            digits = f"z.{DRAFT_DECIMALS}f" if self.draft else ".6g"
            text += f", from {solved.min():{digits}} to {solved.max():{digits}} {self.unit}"
        text = text.rstrip() + self._accuracy()
        return f"{text}. {note}" if (note := samples.noise_note) else text

    def _accuracy(self) -> str:
        """The end of the summary: how far the values can be trusted."""
        if self.draft:
            return "; refine() gives the other digits"
        samples, text = self._samples, ""
        errors = abs(samples.values - samples.references)
        if np.isfinite(errors).any():
            text += f", within {np.nanmax(errors):.1e} of the reference"
        if samples.witnessed.any():
            widest = np.nanmax(samples.upper_bounds - samples.lower_bounds)
            text += f", proven to within {rounded_up(widest)}"
        if unsure := np.count_nonzero(samples.open_gaps):
            text += f"; at {unsure} the gap is open or unchecked, so the value is only a bound"
        return text

    def _with(self, *evidence: str) -> Samples:
        """The samples, once the drafts have worked out these parts of their evidence."""
        if self.draft and (lacking := set(evidence) - self._evidence):
            with single_thread():
                for point in self._points:
                    self._samples.record(point, lacking)
            self._evidence |= lacking
        return self._samples

    def _shaped(self, array: np.ndarray) -> np.ndarray:
        return array.reshape(self._samples.grid.shape)
