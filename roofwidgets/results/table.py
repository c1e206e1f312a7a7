"""Ensembles and sweeps as tables, in CSV that a spreadsheet can open safely."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from .curve import Curve
from .ensemble import Ensemble
from .samples import Samples
from .summary import DRAFT_DECIMALS

_FORMULA_STARTS = ("=", "+", "-", "@")
# Columns that are left out when they are empty.
_OPTIONAL = ("negativity", "eigen_average", "accuracy")
_LARGEST_UNREDUCED = 4096
_MOST_AMPLITUDES = 300_000


def ensemble_table(ensemble: Ensemble) -> tuple[list[str], list[list[object]]]:
    """A header, and a row for each amplitude that is not zero. Large states are reduced first."""
    state = ensemble.state
    is_large = ensemble.measure.bipartite and math.prod(state.dims) > _LARGEST_UNREDUCED
    reduced = is_large and state.core.shape[1:] != state.sides
    dims = state.core.shape[1:] if reduced else state.dims
    vectors = ensemble.mixer @ state.core.reshape(state.rank, -1) if reduced else ensemble.vectors
    members, places = np.nonzero(abs(vectors) > 1e-15)
    if len(members) > _MOST_AMPLITUDES:
        raise ValueError(
            f"This ensemble has {len(members)} amplitudes, too many for a table. "
            "Read them in Python from the panel's `ensemble.vectors`."
        )
    pattern = "|a{} b{}>" if reduced else f"|{' '.join(['{}'] * len(dims))}>"
    kets = [pattern.format(*digits) for digits in np.transpose(np.unravel_index(places, dims))]
    probabilities, entanglements = ensemble.probabilities, ensemble.entanglements
    amplitudes = vectors[members, places] / np.sqrt(probabilities[members])
    quantity = ensemble.measure.quantity
    if ensemble.unit:
        quantity += f" ({ensemble.unit})"
    return ["member", "probability", quantity, "ket", "real", "imaginary"], [
        [member + 1, probabilities[member], entanglements[member], ket, entry.real, entry.imag]
        for member, ket, entry in zip(members, kets, amplitudes, strict=True)
    ]


def samples_as_csv(
    sweeps: Sequence[Samples], unit: str, overlays: Mapping[str, Sequence[Samples]] | None = None
) -> str:
    """A row for each point of sweeps that have the same axes, and a column for each axis.

    Each of the `overlays` has a line for each sweep, and gets a column.
    """
    tables = [_columns(samples, unit) for samples in sweeps]
    for label, lines in (overlays or {}).items():
        title = f"{label}, draft" if any(line.drafts.any() for line in lines) else label
        title = _unlike(list(tables[0]), title)
        for table, line in zip(tables, lines, strict=True):
            table[title] = _columns(line, unit)["value"]
    titles = [
        title
        for title in tables[0]
        if title not in _OPTIONAL or any(_cell(x) != "" for each in tables for x in each[title])
    ]
    labels = ["curve"] if any(samples.label for samples in sweeps) else []
    rows = (
        [
            *(samples.label for _ in labels),
            *samples.grid.keywords(index).values(),
            *(table[title][index] for title in titles),
        ]
        for samples, table in zip(sweeps, tables, strict=True)
        for index in samples.grid
    )
    axes = sweeps[0].grid.names
    return csv_text([*labels, *axes, *(_unlike(axes, title) for title in titles)], rows)


def samples_as_xarray(samples: Samples, quantity: str, unit: str) -> Any:
    """An `xarray.Dataset` with a variable for each column of the table."""
    try:
        import xarray
    except ImportError as error:
        raise ImportError("to_xarray needs xarray. Install it: pip install xarray") from error
    grid, units = samples.grid, {"units": unit}
    variables = {
        "value": (samples.values, units | {"long_name": quantity}),
        "reference": (samples.references, units),
        "lower_bound": (samples.lower_bounds, units),
        "upper_bound": (samples.upper_bounds, units),
        "gap": (samples.gaps, units),
        "verdict": (samples.verdicts.astype(str), {}),
        "draft": (samples.drafts, {}),
        "error": (np.array([samples.errors.get(index, "") for index in grid], dtype=str), {}),
    }
    return xarray.Dataset(
        {
            _unlike(grid.names, title): (grid.names, array.reshape(grid.shape), attributes)
            for title, (array, attributes) in variables.items()
        },
        coords={name: grid.array(name) for name in grid.names},
    )


def _unlike(axes: Sequence[str], title: str) -> str:
    """A column's title, changed if an axis has it already, as the gap of a Hamiltonian may."""
    return _unlike(axes, f"result_{title}") if title in axes else title


def _columns(samples: Samples, unit: str) -> dict[str, Any]:
    """A draft's value is cut to the digits that it has, and its bounds are rounded outwards."""
    scale = 10**DRAFT_DECIMALS

    def cut(numbers: np.ndarray, rounding: np.ufunc) -> np.ndarray:
        return np.where(samples.drafts, rounding(numbers * scale) / scale + 0.0, numbers)

    columns: dict[str, Any] = {
        "value": cut(samples.values, np.rint),
        "reference": samples.references,
        "lower_bound": cut(samples.lower_bounds, np.floor),
        "upper_bound": cut(samples.upper_bounds, np.ceil),
        "gap": samples.gaps,
    }
    if isinstance(samples, Curve):
        columns |= {"negativity": samples.negativities, "eigen_average": samples.eigen_averages}
    else:
        columns["verdict"] = samples.verdicts
    return columns | {
        "accuracy": np.where(samples.drafts, "draft", ""),
        "unit": [unit] * len(samples.grid),
        "error": [samples.errors.get(index) for index in samples.grid],
    }


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Write numbers with all their digits, a missing one as an empty cell, and text as text."""
    text = io.StringIO()
    # Quoting keeps text in one cell even for a program that splits at semicolons or tabs.
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> str | float:
    if value is None:
        return ""
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return "" if math.isnan(value) else float(value)
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
