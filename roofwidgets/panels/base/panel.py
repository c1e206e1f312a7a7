"""The base class of every panel: its named controls and its layout."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import ipywidgets as w

from ... import measures
from ...intake.dimensions import reading_for
from ...measures.base import checked_base
from ...solver.history import StopReason
from ...states.family import value_text
from . import markup
from .export import Download
from .lifeline import Lifeline
from .published import Published
from .recording.inputs import Choice, Input, Recordable
from .script import Style
from .sourced import SourcedState
from .subject import Problem, Subject
from .subject_box import SubjectBox
from .widgets import (
    Fold,
    descendants,
    dropdown,
    set_choices,
    toolbar,
)

W = TypeVar("W", bound=w.Widget)

_WITHHELD = "rw-withheld"
_SECONDS_FOR_A_SUMMARY = 0.3


class Panel(SubjectBox, Published, Recordable):
    """A box of controls and plots about one state.

    A subclass makes its widgets, names its controls with `_control`, and ends its ``__init__``
    with `_lay_out`. It redraws in `_refresh`, and hands slow work to ``self._runner``. It lists
    in `_inputs` the controls that also work in a published page.

    Parameters
    ----------
    state
        Anything that `as_state` takes.
    dims, part, keep, repair, measure, base
        As for `solve`.
    controls
        The names of the controls to show. By default, all of them.
    synchronous
        Compute in the caller's thread. By default only on Colab and in Pyodide, where updates
        from another thread cannot be relied on.
    subject
        In place of the state and its options, what another panel is about. Both then follow it.

    Attributes
    ----------
    state, measure, base
        Traits: assign to them, observe them, or join them with `traitlets.dlink`.
    error
        The message that the panel is showing, or "".
    busy
        Whether it is computing.
    controls
        Each control's widget, by name.
    """

    def __init__(
        self,
        state: Any,
        *,
        hint: str = "",
        dims: Sequence[int] | None = None,
        part: Sequence[int] | None = None,
        keep: Sequence[int] | None = None,
        repair: Any = None,
        measure: Any = "formation",
        base: float = 2,
        controls: Iterable[str] | None = None,
        synchronous: bool | None = None,
        subject: Subject | None = None,
    ) -> None:
        # Refuse bad arguments before any widget is opened.
        if subject is None:
            if not isinstance(state, SourcedState):
                with reading_for(measure):
                    state = SourcedState.of(state, dims=dims, part=part, keep=keep, repair=repair)
            measures.resolve(measure)
        about = subject or Problem(state, measure, checked_base(base))
        super().__init__(about, synchronous, _dom_classes=["rw-panel"])
        if isinstance(controls, str):
            controls = [controls]
        self._shown = None if controls is None else set(controls)
        self._hint = self._keep(w.HTML())
        self._is_tab = subject is not None
        self._set_hint(hint)
        self._control("measure", dropdown("Measure", []), self._choose_measure)
        self._control("unit", dropdown("Unit", []), self._choose_unit)
        self._show_measure()

    # For subclasses

    def _is_offered(self, control: str) -> bool:
        """Whether ``controls=`` lets this one show."""
        return self._shown is None or control in self._shown

    def _control(self, name: str, widget: W, handler: Callable[[], object] | None = None) -> W:
        """Name a widget, or a box of them, for ``controls=``, and call `handler` on its use."""
        self.controls[name] = widget
        if handler:
            self._watch(widget, handler)
        return widget

    def _set_hint(self, text: str) -> None:
        hint = f'<div class="rw-hint"><b>Try this</b> {markup.escape(text)}</div>'
        self._hint.value = hint if text else ""

    def _lay_out(
        self,
        *body: w.Widget,
        advanced: Sequence[w.Widget] = (),
        exports: Sequence[w.Widget] = (),
    ) -> None:
        """Put the body between the hint and the folds, apply ``controls=``, and draw."""
        placed = set(descendants(self._keep(w.Box(body))))
        shared = [self.controls[name] for name in ("measure", "unit")]
        folds = [Fold("Advanced", *advanced, *(each for each in shared if each not in placed))]
        if exports:
            folds.append(self._control("export", Fold("Export", *exports)))
        top = [Style(), self._hint, self._error_line, Lifeline()]
        self.children = [*top, *body, toolbar(self._more, *folds)]
        for download in exports:
            if isinstance(download, Download):
                download.on_msg(self._guard()(lambda button, *_: button.deliver()))

        shown = self.controls.keys() if self._shown is None else self._shown
        if unknown := shown - self.controls.keys():
            self.close()
            raise ValueError(
                f"{type(self).__name__} has no control named {min(map(repr, unknown))}. "
                f"Choose from: {', '.join(self.controls)}."
            )
        self._withhold(*self.controls.keys() - shown, *("measure", "unit") * self._is_tab)
        self._begin_following()

    def _withhold(self, *names: str) -> None:
        """Hide controls for good, and any box or fold that this leaves empty."""
        for name in names:
            self.controls[name].add_class(_WITHHELD)
        for box in reversed(list(descendants(self))):
            if isinstance(box, Fold):
                inside = box.content.children
            elif not (inside := getattr(box, "children", ())):
                continue
            if all(_WITHHELD in child._dom_classes for child in inside):
                box.add_class(_WITHHELD)

    def _mutable_parts(self) -> list[Any]:
        return [self._subject, self._runner, self._loader]

    def _inputs(self) -> Iterator[Input]:
        for name in ("measure", "unit"):
            yield Choice(name, [self.controls[name]], usual=False)

    @property
    def _tells_value(self) -> bool:
        return self.has_trait("result")

    def _summary(self) -> str:
        family, values = self._sourced.family, self._sourced.values
        listed = "".join(f", {name} = {value_text(value)}" for name, value in values.items())
        source = f"{family.label}{listed}" if family else "A state"
        text = f"{type(self).__name__}: {source} (rank {self.state.rank}, {self.state.cut})."
        if self._tells_value and (result := self.result):
            bound = "at least " if self._measure.maximise else "at most "
            bound *= result.stop_reason is not StopReason.CONVERGED
            text += f" Its {self._measure.label} is {bound}"
            text += f"{markup.amount(result.value, result.unit)}."
        return text

    def _await_summary(self) -> None:
        if not self._tells_value:
            return
        came = threading.Event()

        def note(_change: Any) -> None:
            came.set()

        self.observe(note, "result")
        if self.result is None and not self.error:
            came.wait(_SECONDS_FOR_A_SUMMARY)
        self.unobserve(note, "result")

    def _show_measure(self) -> None:
        """Bring the two dropdowns in line with the traits, which may hold what they do not list."""
        named = measures.MEASURES.get(self._measure.name) is self._measure
        current = self._measure.name if named else self.measure
        choices = [(each.label, name) for name, each in measures.MEASURES.items()]
        units = [(self._measure.bit_name, 2.0), ("nats", math.e)]
        with self._quietly():
            _select(self.controls["measure"], choices, self._measure.label, current)
            _select(self.controls["unit"], units, f"base {self.base:g}", self.base)
        self.controls["unit"].disabled = not self._measure.entropic

    def _choose_measure(self) -> None:
        self.measure = self.controls["measure"].value

    def _choose_unit(self) -> None:
        self.base = self.controls["unit"].value


def _select(menu: w.Dropdown, usual: Sequence[tuple[str, Any]], label: str, value: Any) -> None:
    """Select `value`, adding it under `label` if the menu lacks it."""
    others = [each for each in menu.options if each[1] not in (known for _, known in usual)]
    choices = [*usual, *others]
    if value not in (each for _, each in choices):
        choices = [*usual, (label, value)]
    set_choices(menu, choices)
    menu.value = value
