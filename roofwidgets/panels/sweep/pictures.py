"""The figures and the table of a sweep panel, and what a click or a box on a map stands for."""

from collections.abc import Collection, Sequence
from typing import Any

import plotly.graph_objects as go

from ...figures import style
from ...figures.curves import Overlay, curves_figure
from ...figures.maps import MapAxis, cuts_figure, map_figure
from ...measures import Measure, resolve
from ...results.table import samples_as_csv
from .axes import within
from .partial_curves import PartialCurves
from .partial_map import PartialMap
from .partial_sweep import PartialSweep
from .plan import Plan

_NOTHING_TO_SWEEP = "This state has no parameter to sweep.<br>Choose a preset or another state."


def overlays_of(traced: PartialCurves, named: Collection[str]) -> list[Overlay]:
    """All that is drawn over the curves, apart from the negativity and the eigen-ensemble."""
    overlays = []
    for label, curves in traced.roofs().items():
        unit = resolve(traced.extras[label]).unit(traced.options["base"])
        overlays.append(Overlay(f"{label} ({unit or 'no unit'})", curves))
    lines = traced.functions() | (traced.plan.expectations() if "e_ops" in named else {})
    return overlays + [Overlay(label, curves, own_scale=True) for label, curves in lines.items()]


def of_curves(
    traced: PartialCurves, named: Collection[str], picked: tuple[Any, float] | None
) -> go.Figure:
    """The curves with their overlays. `picked` is a point to ring."""
    if not traced.curves:
        return style.message(_NOTHING_TO_SWEEP)
    label, unit = _quantity(traced.options["measure"], traced.options["base"])
    title, overlays = traced.plan.titles[0], overlays_of(traced, named)
    return curves_figure(traced.curves, title, label, unit, named, picked, overlays)


def of_map(traced: PartialMap, cursor: dict[str, Any]) -> tuple[go.Figure, go.Figure]:
    """The map with the cursor at these values, and the two curves through the nearest cell."""
    label, unit = _quantity(traced.options["measure"], traced.options["base"])
    grid, titles = traced.map.grid, traced.plan.titles
    at = [cursor[name] for name in grid.names]
    places = [axis.nearest(axis.position(x)) for axis, x in zip(_axes(traced), at, strict=True)]
    cell = grid.keywords(grid.index(places))
    held = [traced.plan.describe(name, cell[name]) for name in grid.names]
    return (
        map_figure(traced.map, titles, label, unit, traced.stand_ins(), at),
        cuts_figure(traced.map, places, titles, held, unit),
    )


def values_at(traced: PartialMap, x: float, y: float) -> dict[str, Any]:
    """The two parameters of the cell that was clicked."""
    places = (axis.nearest(each) for axis, each in zip(_axes(traced), (x, y), strict=True))
    return traced.map.grid.keywords(traced.map.grid.index(places))


def zoomed(traced: PartialMap, plan: Plan, box: Sequence[Sequence[float] | None]) -> Plan:
    """The plan for a box, which has plotly's range of each axis, or None where that stays."""
    axes, values = dict(traced.map.grid.axes), dict(plan.values)
    for name, axis, ends in zip(list(axes), _axes(traced), box, strict=True):
        if ends is None:
            continue
        ends = sorted(10**end if axis.is_logarithmic else end for end in ends)
        if plan.parameter(name).choices:
            first, last = (axis.order.tolist().index(axis.nearest(end)) for end in ends)
            axes[name] = tuple(axes[name][place] for place in axis.order[first : last + 1])
            is_left_out = values[name] not in axes[name]
        else:
            axes[name] = within(axes[name], ends, axis.is_logarithmic)
            is_left_out = not axes[name][0] <= values[name] <= axes[name][-1]
        if is_left_out:
            values[name] = axes[name][len(axes[name]) // 2]
    across, up = axes.items()
    unzoomed = plan.unzoomed or (plan.parameters, plan.against)
    return plan.changed(parameters=across[1], against=up, values=values, unzoomed=unzoomed)


def as_csv(traced: PartialSweep, named: Collection[str]) -> str | None:
    """The table of what is on show, or None if nothing is known yet."""
    if not traced.finished + traced.drafted:
        return None
    _, unit = _quantity(traced.options["measure"], traced.options["base"])
    overlays = overlays_of(traced, named) if isinstance(traced, PartialCurves) else []
    # A run's e_ops are at its own times, of which a panel leaves out those that repeat.
    sizes = [len(samples.grid) for samples in traced.samples]
    columns = {
        each.label: each.curves
        for each in overlays
        if [len(curve.grid) for curve in each.curves] == sizes
    }
    return samples_as_csv(traced.samples, unit, columns)


def _axes(traced: PartialMap) -> list[MapAxis]:
    return [MapAxis(traced.map.grid, name) for name in traced.map.grid.names]


def _quantity(measure: Measure, base: float) -> tuple[str, str]:
    return measure.label, measure.unit(base)
