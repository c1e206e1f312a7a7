"""What can be drawn over a curve: other measures, a user's functions and a run's `e_ops`."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import ipywidgets as w

from ... import measures
from ...density import State
from ...density.qobj import is_qobj, load_qutip
from ...widgets.controls import checkbox, described, dropdown, set_visible, toolbar

#: These two come with every solve. The third is the expectation values that a run holds.
BUILT_IN = {"negativity": "Negativity", "eigen": "Eigen-ensemble", "e_ops": "e_ops"}

#: A measure, whose roof is drawn, or a function from a state to a number.
Extra = measures.Measure | Callable[[Any], Any]


def read_overlays(given: Any) -> tuple[set[str], dict[str, Extra]]:
    """The built-in overlays that an `overlays=` argument names, and the others by their labels."""
    if isinstance(given, Mapping):
        return set(), {str(label): _extra(each) for label, each in given.items()}
    is_list = isinstance(given, Iterable) and not isinstance(given, str) and not is_qobj(given)
    named: set[str] = set()
    extras: dict[str, Extra] = {}
    for each in given if is_list else [given]:
        if isinstance(each, str) and each in BUILT_IN:
            named.add(each)
            continue
        extra = _extra(each)
        label = getattr(extra, "label", None) or getattr(each, "__name__", "")
        if not label or label.startswith("<") or label in extras:
            label = f"{'operator' if is_qobj(each) else 'function'} {len(extras) + 1}"
        extras[label] = extra
    return named, extras


def _extra(given: Any) -> Extra:
    if is_qobj(given):
        return partial(_expectation, given)
    if isinstance(given, str) and given in measures.MEASURES:
        return measures.MEASURES[given]
    if isinstance(given, measures.Measure) or callable(given):
        return given
    raise ValueError(
        f"There is no overlay {given!r:.60}. Choose {', '.join(BUILT_IN)}, the name of a "
        "measure, an operator, or a function from a state to a number."
    )


def _expectation(operator: Any, state: Any) -> Any:
    qutip = load_qutip()
    if isinstance(state, State):
        state = state.to_qobj()
    return qutip.expect(operator, state if is_qobj(state) else qutip.Qobj(state, operator.dims))


class OverlayControls:
    """A switch for each overlay, and a menu that adds a measure."""

    def __init__(self, named: set[str], extras: dict[str, Extra]) -> None:
        self._extras = extras
        self.built_in = {name: checkbox(label, name in named) for name, label in BUILT_IN.items()}
        self.own = {label: w.Checkbox(True, indent=False, **described(label)) for label in extras}
        self.switches: w.Box = toolbar(*self.built_in.values(), *self.own.values())
        listed = [(each.label, name) for name, each in measures.MEASURES.items()]
        self.menu = dropdown("Overlay", [("no other measure", ""), *listed])
        self._offered: set[str] = set()

    def offer(self, on_curves: bool, has_cut: bool, has_e_ops: bool) -> None:
        """Show the controls that apply."""
        applies = {"negativity": has_cut, "eigen": True, "e_ops": has_e_ops}
        self._offered = {name for name in applies if applies[name]}
        for name, box in self.built_in.items():
            set_visible(box, applies[name])
        set_visible(self.switches, on_curves)
        set_visible(self.menu, on_curves)

    @property
    def named(self) -> list[str]:
        """The built-in overlays that are on."""
        return [name for name, box in self.built_in.items() if box.value and name in self._offered]

    @property
    def extras(self) -> dict[str, Extra]:
        """The other overlays that are on, by their labels."""
        chosen = {label: self._extras[label] for label, box in self.own.items() if box.value}
        if measure := measures.MEASURES.get(self.menu.value):
            chosen[measure.label] = measure
        return chosen
