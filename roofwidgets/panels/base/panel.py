"""The base class of every panel: its named controls, its layout and its traits."""

import contextlib
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

import ipywidgets as w
import traitlets

from ... import measures
from ...density import ReadOptions, state_of
from ...measures.base import checked_base
from ...publish.inputs import Input, Selector
from ...publish.publishable import Publishable
from ...results.result import to_bytes
from ...solver.history import StopReason
from ...states.family import value_text
from ...widgets import markup
from ...widgets.activity import Activity
from ...widgets.controls import Fold, descendants, discard, dropdown, toolbar
from ...widgets.export import Download, PictureButtons
from ...widgets.kernel_watch import KernelWatch
from ...widgets.runner import PAGE_LOCK
from ...widgets.script import Style
from .measure_menus import show_measure
from .sourced import SourcedState
from .subject import Problem, Subject

W = TypeVar("W", bound=w.Widget)

_WITHHELD = "rw-withheld"
_SECONDS_FOR_A_SUMMARY = 0.3


class Panel(Publishable):
    """A box of controls and plots about one state.

    A subclass makes its widgets, names its controls with `_control`, and ends its ``__init__``
    with `_lay_out`. It redraws in `_refresh`, and hands slow work to ``self._runner``. It lists
    in `_inputs` the controls that also work in a published page. `_watch`, `_guard` and
    `_quietly` are those of its `Activity`.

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

    state = traitlets.Any()
    measure = traitlets.Any("formation")
    base = traitlets.Any(2.0)
    error = traitlets.Unicode()
    busy = traitlets.Bool(False)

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
                state = SourcedState.of(
                    state, measure, dims=dims, part=part, keep=keep, repair=repair
                )
            measures.resolve(measure)
        self._problem = subject.problem if subject else Problem(state, measure, checked_base(base))
        super().__init__(**self._traits_of(self._problem), _dom_classes=["rw-panel"])
        self._activity = activity = Activity(self, synchronous, self._refresh, self._show_traits)
        self._watch, self._guard, self._quietly = activity.watch, activity.guard, activity.quietly
        self._runner = activity.runner
        self._subject = subject or Subject(self._problem, activity.loader)
        self._following = True
        self.controls: dict[str, Any] = {}
        self._kept: list[w.Widget] = [activity.error_line, activity.keep_going]
        if isinstance(controls, str):
            controls = [controls]
        self._shown = None if controls is None else set(controls)
        self._hint = self._keep(w.HTML())
        self._is_tab = subject is not None
        self._set_hint(hint)
        menu, units = dropdown("Measure", []), dropdown("Unit", [])
        self._control("measure", menu, lambda: setattr(self, "measure", menu.value))
        self._control("unit", units, lambda: setattr(self, "base", units.value))
        self._show_measure()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the panel has finished computing. False if `timeout` seconds pass first."""
        deadline = None if timeout is None else time.monotonic() + timeout
        while True:
            # One panel's answer may set another to work, so look at all of them at one instant.
            with PAGE_LOCK:
                panels = [box for box in (self, *descendants(self)) if isinstance(box, Panel)]
                runners = (one for each in panels for one in (each._activity.loader, each._runner))
                working = [runner for runner in runners if runner.working]
            if not working:
                return True
            if not working[0].wait(None if deadline is None else deadline - time.monotonic()):
                return False

    def close(self) -> None:
        """Stop the panel's work, and free it with all its widgets."""
        # ipywidgets also calls this when it collects a panel whose arguments were refused.
        if getattr(self, "comm", None) is None or not hasattr(self, "_kept"):
            return
        with PAGE_LOCK:
            self._runner.close()
            self._activity.loader.close()
            super().close()
            discard(*self.children, *self.controls.values(), *self._kept, self.layout)

    def follow(self, following: bool = True) -> None:
        """Catch up with the subject and keep up with it, or leave that until later."""
        self._following = following
        self._on_subject()

    # For subclasses

    def _refresh(self) -> None:
        """Redraw. Called by `_lay_out`, and whenever the state, measure or base changes."""
        raise NotImplementedError

    def _traits_of(self, problem: Problem) -> dict[str, Any]:
        """The traits that show a problem."""
        return {"state": problem.sourced.state, "measure": problem.measure, "base": problem.base}

    @property
    def _sourced(self) -> SourcedState:
        return self._problem.sourced

    @property
    def _measure(self) -> measures.Measure:
        return measures.resolve(self.measure)

    @property
    def _unit(self) -> str:
        return self._measure.unit(self.base)

    def _keep(self, widget: W) -> W:
        """Have `close` free a widget that may not be among the children by then."""
        self._kept.append(widget)
        return widget

    def _result_download(self) -> Download:
        """A button that saves the trait `result`, for `load_result`."""
        return Download(
            "Result (.npz)", "result.npz", lambda: self.result and to_bytes(self.result)
        )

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
            pictures = PictureButtons(type(self).__name__.removesuffix("Panel").lower())
            folds.append(self._control("export", Fold("Export", *exports, pictures)))
        top = [Style(), self._hint, self._activity.error_line, KernelWatch(self)]
        self.children = [*top, *body, toolbar(self._activity.keep_going, *folds)]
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
        self._withhold(*self.controls.keys() - shown)
        if self._is_tab:
            self._withhold("measure", "unit")
        self.observe(self._on_traits, ["state", "measure", "base"])
        self._subject.observe(self._on_subject, "problem")
        with self._guard():
            self._refresh()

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

    # Publishing

    def _mutable_parts(self) -> list[Any]:
        """The objects, other than widgets, that it changes in place. A recording puts them back."""
        return [self._subject, self._activity, self._runner, self._activity.loader]

    def _inputs(self) -> Iterator[Input]:
        """The controls to record, in the order in which they are set. Hidden ones are skipped."""
        for name in ("measure", "unit"):
            yield Selector(name, [self.controls[name]], usual=False)

    @property
    def _tells_value(self) -> bool:
        return self.has_trait("result")

    def _summary(self) -> str:
        family, values = self._sourced.family, self._sourced.values
        listed = "".join(f", {name} = {value_text(value)}" for name, value in values.items())
        source = f"{family.label}{listed}" if family else "A state"
        text = f"{type(self).__name__}: {source} (rank {self.state.rank}, {self.state.cut})."
        if self._tells_value and (result := self.result):
            amount = markup.amount(result.value, result.unit)
            if result.stop_reason is not StopReason.CONVERGED:
                amount = f"at least {amount}" if self._measure.maximise else f"at most {amount}"
            text += f" Its {self._measure.label} is {amount}."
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
        with self._quietly():
            show_measure(self.controls["measure"], self.controls["unit"], self.measure, self.base)

    # Traits. A change and all that follows from it are one step, as other threads see it.

    def __setattr__(self, name: str, value: Any) -> None:
        with PAGE_LOCK if self.has_trait(name) else contextlib.nullcontext():
            super().__setattr__(name, value)

    @contextlib.contextmanager
    def hold_trait_notifications(self) -> Iterator[None]:
        """Assign several traits before the panel acts on any of them."""
        with PAGE_LOCK, super().hold_trait_notifications():
            yield

    @traitlets.validate("state")
    def _validate_state(self, proposal: Any) -> Any:
        return state_of(proposal.value, ReadOptions(measure=self.measure))

    @traitlets.validate("measure")
    def _validate_measure(self, proposal: Any) -> Any:
        measures.resolve(proposal.value)
        return proposal.value

    @traitlets.validate("base")
    def _validate_base(self, proposal: Any) -> float:
        return checked_base(proposal.value)

    def _on_traits(self, _change: Any) -> None:
        """Pass on what was assigned. Traits that only show the problem change nothing."""
        shown, changes = self._problem, {}
        if self.state is not shown.sourced.state:
            changes["sourced"] = SourcedState.of(self.state)
        if self.measure != shown.measure or self.base != shown.base:
            changes |= {"measure": self.measure, "base": self.base}
        if changes and self.comm is not None:
            self._subject.change(**changes)

    def _on_subject(self, _change: Any = None) -> None:
        if self.comm is None or not self._following or self._problem is self._subject.problem:
            return
        with self._guard():
            problem = self._problem = self._subject.problem
            self._show_traits()
            # Whoever observes a trait may have moved on to a newer problem, which is drawn by now.
            if self._problem is problem:
                self._show_measure()
                self._refresh()

    def _show_traits(self) -> None:
        with self.hold_trait_notifications():
            if self.has_trait("result") and self.state is not self._sourced.state:
                self.set_trait("result", None)
            for name, value in self._traits_of(self._problem).items():
                setattr(self, name, value)
