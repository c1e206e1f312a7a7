"""The menus for a panel's measure and unit."""

import math
from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from ...measures import MEASURES, resolve
from ...widgets.controls import set_choices


def show_measure(measure_menu: w.Dropdown, unit_menu: w.Dropdown, given: Any, base: float) -> None:
    """Select a measure and a base, which the menus may not list yet."""
    measure = resolve(given)
    current = measure.name if MEASURES.get(measure.name) is measure else given
    listed = [(each.label, name) for name, each in MEASURES.items()]
    _select(measure_menu, listed, measure.label, current)
    _select(unit_menu, [(measure.bit_name, 2.0), ("nats", math.e)], f"base {base:g}", base)
    unit_menu.disabled = not measure.entropic


def _select(menu: w.Dropdown, usual: Sequence[tuple[str, Any]], label: str, value: Any) -> None:
    """Select `value`, adding it under `label` if the menu lacks it."""
    others = [each for each in menu.options if each[1] not in (known for _, known in usual)]
    choices = [*usual, *others]
    if value not in (each for _, each in choices):
        choices = [*usual, (label, value)]
    set_choices(menu, choices)
    menu.value = value
