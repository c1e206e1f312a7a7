"""How a search went: its distance from the answer, step by step."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from ..results import Result
from ..solver.history import Step
from ..solver.settings import Settings
from . import style
from .curves import SMALLEST_ERROR, Trace, ring

_DASHES = ("solid", "dash", "dashdot", "longdash")
_MOST_POINTS = 200
METHOD_NAMES = {"de-bfgs": "evolution + BFGS", "de": "evolution", "bfgs": "BFGS", "adam": "Adam"}
_SETTING_NAMES = {"weight": "F", "crossover": "CR"}


class Track(NamedTuple):
    """The settings and steps of one run, which may still be going."""

    settings: Settings
    seed: int
    history: Sequence[Step]
    gap: float | None = None


class Goal(NamedTuple):
    """The value from which errors are measured: a closed form, or else the best that was found."""

    value: float
    exact: bool
    unit: str

    def errors(self, history: Sequence[Step]) -> np.ndarray:
        values = np.array([step.value for step in history])
        return np.maximum(abs(values - self.value), SMALLEST_ERROR)

    def axis(self) -> dict[str, Any]:
        name = "error" if self.exact else "from the best found"
        title = style.with_unit(name, self.unit)
        return style.axis(title, type="log", range=[-16.6, 0.8], tick0=0, dtick=4)


def convergence(*results: Result) -> go.Figure:
    """Draw how solves of one state approached the answer, on a log scale.

    The error is measured from the closed form, or without one from the best of the results.
    The first result's population spread is drawn too.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> rho = rw.states.decohered_bell(1 / 3, 1 / 3)
    >>> runs = [rw.solve(rho, settings=rw.Settings(method=name)) for name in ("bfgs", "adam")]
    >>> [trace.name for trace in convergence(*runs).data]
    ['1: BFGS', '2: Adam']
    """
    if not results or not all(isinstance(result, Result) for result in results):
        raise TypeError("convergence takes one or more results of solve(), each as an argument.")
    first = results[0]
    best = (max if first.ensemble.measure.maximise else min)(each.value for each in results)
    goal = Goal(
        first.reference.value if first.reference else best, bool(first.reference), first.unit
    )
    return overlaid([Track(each.settings, each.seed, each.history) for each in results], goal)


def labels(tracks: Sequence[Track]) -> list[str]:
    """Name each run by what sets it apart from the others."""
    described = [vars(track.settings) | {"seed": track.seed} for track in tracks]
    differing = [
        name for name in described[0] if any(each[name] != described[0][name] for each in described)
    ]
    return [
        f"{number}: " + ", ".join(_setting(name, each[name]) for name in differing or ["method"])
        for number, each in enumerate(described, 1)
    ]


def overlaid(
    tracks: Sequence[Track], goal: Goal, chosen: int = 0, step: int | None = None
) -> go.Figure:
    """The runs on one pair of axes, with the `chosen` one in detail and its `step` ringed."""
    traces = []
    for index, (track, label) in enumerate(zip(tracks, labels(tracks), strict=True)):
        look = {"color": style.colour(index), "width": 2.5 if index == chosen else 1.5}
        look["dash"] = _DASHES[index % len(_DASHES)]
        traces.append(_line(track, index, goal) | {"name": label, "line": look})
    traces += _spread(tracks[chosen], style.colour(chosen))
    traces += _events(tracks, goal)
    traces += _ring(tracks[chosen], goal, step)
    last = max(4, *(len(track.history) - 1 for track in tracks))
    steps = style.axis("step (generation or iteration)", range=[0, 1.04 * last])
    return style.figure(traces, xaxis=steps, yaxis=goal.axis(), showlegend=True, uirevision=last)


def study(
    tracks: Sequence[Track], goal: Goal, rates: Sequence[float], chosen: int, step: int | None
) -> go.Figure:
    """A panel for each crossover rate, with a curve for each weight."""
    weights = list(dict.fromkeys(track.settings.weight for track in tracks))
    traces = []
    for index, track in enumerate(tracks):
        column = rates.index(track.settings.crossover)
        shade = weights.index(track.settings.weight)
        look = {"color": style.colour(shade), "dash": _DASHES[shade % len(_DASHES)], "width": 2}
        placed = {"xaxis": f"x{column + 1}" if column else "x"}
        name = _setting("weight", track.settings.weight)
        legend = {"name": name, "legendgroup": name, "showlegend": column == 0}
        traces.append(
            _line(track, index, goal, _MOST_POINTS // 4) | placed | legend | {"line": look}
        )
        if index == chosen:
            traces += [mark | placed for mark in _ring(track, goal, step)]
    width, last = 1 / len(rates), tracks[0].settings.generations or len(tracks[0].history)
    axes = {
        f"xaxis{column + 1 if column else ''}": style.axis(
            f"generation<br><b>{_setting('crossover', rate)}</b>",
            domain=[column * width, (column + 0.88) * width],
            range=[0, 1.04 * last],
            tickvals=[0, last // 2],
            tickangle=0,
            anchor="y",
        )
        for column, rate in enumerate(rates)
    }
    return style.figure(traces, yaxis=goal.axis(), showlegend=True, uirevision="study", **axes)


def scan(tracks: Sequence[Track], goal: Goal, sizes: Sequence[int], chosen: int) -> go.Figure:
    """The error that is left for each fixed number of members, and the check's estimate of it."""
    shared = {"type": "scatter", "x": [track.settings.k for track in tracks]}
    shared |= {"customdata": list(range(len(tracks))), "hovertemplate": "k = %{x}: %{y:.1e}"}
    errors = [float(goal.errors(track.history[-1:])[0]) for track in tracks]
    gaps = [None if track.gap is None else max(track.gap, SMALLEST_ERROR) for track in tracks]
    found = {"name": "error left", "y": errors, "mode": "lines+markers"}
    estimated = {"name": "the optimality check's estimate", "y": gaps, "mode": "markers"}
    return style.figure(
        [
            shared | found | {"marker": {"color": style.BLUE, "size": 9}},
            shared | estimated | {"marker": {"color": style.ORANGE, "symbol": "x", "size": 8}},
            _ring_at(tracks[chosen].settings.k, errors[chosen]),
        ],
        xaxis=style.axis("members k", range=[sizes[0] - 0.5, sizes[-1] + 0.5], dtick=1),
        yaxis=goal.axis(),
        showlegend=True,
        uirevision=f"scan {sizes}",
    )


def _setting(name: str, value: Any) -> str:
    if name == "method":
        return METHOD_NAMES[value]
    if name == "projection":
        return value.upper()
    shown = "auto" if value is None else f"{value:g}" if isinstance(value, float) else value
    return f"{_SETTING_NAMES.get(name, name)} = {shown}"


def _thinned(history: Sequence[Step], most: int) -> np.ndarray:
    """At most `most` steps of evolution and as many others, always with the first and the last."""
    evolving = np.array([step.stage == "evolution" for step in history])
    kept = [
        steps[np.linspace(0, len(steps) - 1, min(most, len(steps))).round().astype(int)]
        for steps in (np.flatnonzero(evolving), np.flatnonzero(~evolving))
    ]
    return np.sort(np.concatenate(kept))


def _line(track: Track, index: int, goal: Goal, most: int = _MOST_POINTS) -> Trace:
    steps = _thinned(track.history, most).tolist()
    return {
        "type": "scatter",
        "x": steps,
        "y": goal.errors([track.history[step] for step in steps]),
        "customdata": [index] * len(steps),
        "mode": "lines" if len(steps) > 1 else "markers",
        "cliponaxis": False,
        "hovertemplate": "step %{x}: %{y:.1e}",
    }


def _spread(track: Track, colour: str) -> Iterator[Trace]:
    if any(step.stage == "evolution" for step in track.history):
        steps = _thinned(track.history, _MOST_POINTS).tolist()
        yield {
            "type": "scatter",
            "name": "population's spread",
            "x": steps,
            "y": np.maximum([track.history[step].spread for step in steps], SMALLEST_ERROR),
            "mode": "lines",
            "line": {"color": style.faded(colour, 0.7), "dash": "dot", "width": 1.5},
            "hovertemplate": "worst − best: %{y:.1e}<extra></extra>",
        }


def _events(tracks: Sequence[Track], goal: Goal) -> Iterator[Trace]:
    """Mark the step from which each hand-over to BFGS, and each growth of k, sets out."""
    for name, symbol, matches in (
        ("BFGS takes over", "diamond", lambda now, then: (now, then) == ("evolution", "bfgs")),
        ("members added", "cross", lambda _, then: then == "growth"),
    ):
        marks = [
            (index, step, track.history[step])
            for index, track in enumerate(tracks)
            for step in range(len(track.history) - 1)
            if matches(track.history[step].stage, track.history[step + 1].stage)
        ]
        if marks:
            indices, steps, reached = zip(*marks, strict=True)
            colours = [style.colour(index) for index in indices]
            outline = {"color": style.INK, "width": 1}
            yield {
                "type": "scatter",
                "name": name,
                "x": steps,
                "y": goal.errors(reached),
                "customdata": indices,
                "mode": "markers",
                "marker": {"symbol": symbol, "size": 10, "color": colours, "line": outline},
                "hovertemplate": "after step %{x}",
            }


def _ring(track: Track, goal: Goal, step: int | None) -> list[Trace]:
    return [] if step is None else [_ring_at(step, float(goal.errors([track.history[step]])[0]))]


def _ring_at(x: Any, y: float) -> Trace:
    return ring(x, y) | {"name": "ensemble on show"}
