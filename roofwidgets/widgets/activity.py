"""Runs a box's handlers and background work, and shows in the box how that goes."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar

import ipywidgets as w

from . import markup
from .controls import button, set_class, set_visible
from .runner import PAGE_LOCK, Runner

W = TypeVar("W", bound=w.Widget)


class Activity:
    """Keeps the traits `error` and `busy` of a box up to date.

    `runner` does the box's work, and `loader` builds slow states. `redraw` starts the work again,
    and `fall_back` is called when a state could not be built.
    """

    def __init__(
        self, box: Any, synchronous: bool | None, redraw: Callable, fall_back: Callable
    ) -> None:
        if synchronous is None:
            synchronous = "google.colab" in sys.modules or sys.platform == "emscripten"
        self._box, self._redraw, self._fall_back = box, redraw, fall_back
        self._quiet = False
        self._at_work: set[str] = set()
        self.error_line = w.HTML()
        self.keep_going = button("Keep going", "Continue for twice as long")
        set_visible(self.watch(self.keep_going, self._go_on), False)
        self.runner = Runner(self._show_error, partial(self._show_busy, "work"), synchronous)
        self.loader = Runner(self._show_failure, partial(self._show_busy, "state"), synchronous)
        box.observe(self._on_error, "error")

    def watch(self, widget: W, handler: Callable[[], object]) -> W:
        """Call `handler` when a button is clicked or a value changes, and show what it raises."""

        def respond(*_: Any) -> None:
            with PAGE_LOCK:
                if not self._quiet:
                    with self.guard():
                        handler()

        if isinstance(widget, w.Button):
            widget.on_click(respond)
        else:
            widget.observe(respond, "value")
        return widget

    @contextlib.contextmanager
    def guard(self) -> Iterator[None]:
        """Clear the error line, and put there whatever the block raises."""
        with PAGE_LOCK:
            self._box.error = ""
            try:
                yield
            except Exception as error:
                self._show_error(error)

    @contextlib.contextmanager
    def quietly(self) -> Iterator[None]:
        """Set controls without calling their handlers."""
        with PAGE_LOCK:
            before, self._quiet = self._quiet, True
            try:
                yield
            finally:
                self._quiet = before

    def _show_error(self, error: BaseException) -> None:
        # Our own refusals are ValueErrors, written to be read as they are.
        plain = isinstance(error, ValueError) and str(error)
        self._box.error = plain or f"{type(error).__name__}: {error}"

    def _on_error(self, change: Any) -> None:
        self.error_line.value = markup.note(change.new, "error")

    def _show_failure(self, error: BaseException) -> None:
        self._fall_back()
        self._show_error(error)
        self._box.error += "\nThe last good state is still shown."

    def _show_busy(self, runner: str, busy: bool) -> None:
        (self._at_work.add if busy else self._at_work.discard)(runner)
        set_class(self._box, "rw-busy", bool(self._at_work))
        set_visible(self.keep_going, self.runner.timed_out)
        self._box.busy = bool(self._at_work)

    def _go_on(self) -> None:
        limit = self.runner.limit = 2 * self.runner.limit
        self._redraw()
        if not self.runner.timed_out:
            self.runner.limit = limit / 2
