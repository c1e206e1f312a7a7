"""Copies a panel's state and puts it back, so that a recording leaves no trace.

A panel remembers: moves to undo, the best try, the attempts. So that a frame does not depend on
the frames before it, and the live panel on none of them, everything is put back each time.
"""

import contextlib
import functools
import types
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets as w
import numpy as np
import traitlets

from ..widgets.runner import PAGE_LOCK, Runner, in_this_thread
from .comms import Silent, on_construction, open_silently

_LINKED = (w.Widget, w.CallbackDispatcher, traitlets.link, traitlets.directional_link)
# Larger arrays are parts of states.
_MOST_BYTES = 2**20


class Snapshot:
    """A copy of all widgets that can be reached from one, and of each panel's `_mutable_parts`."""

    def __init__(self, root: w.Widget) -> None:
        self.objects: list[Any] = []
        self._contents: list[tuple[Callable[[Any, Any], object], Any, Any]] = []
        seen, pending = set(), [root]
        while pending:
            if id(each := pending.pop()) not in seen:
                seen.add(id(each))
                pending += self._keep(each)

    def restore(self) -> None:
        """Put it all back. No observer hears of that."""
        for refill, container, contents in self._contents:
            refill(container, contents)

    def _keep(self, thing: Any) -> Any:
        """Copy one object's contents, and return what it refers to."""
        keep = self._contents.append
        if thing is None or isinstance(thing, str | float | int):
            return ()
        if isinstance(thing, dict):
            keep((_refill, thing, dict(thing)))
            return thing.values()
        if isinstance(thing, set | list | deque):
            keep((_refill, thing, list(thing)))
            return thing
        if isinstance(thing, tuple):
            return thing
        if isinstance(thing, types.MethodType):
            return [thing.__self__]
        if isinstance(thing, types.FunctionType):
            return _used_by(thing)
        if isinstance(thing, functools.partial):
            return [thing.func, *thing.args]
        if isinstance(thing, np.ndarray):
            if thing.flags.writeable and thing.nbytes <= _MOST_BYTES:
                keep((np.copyto, thing, thing.copy()))
        elif isinstance(thing, np.random.Generator):
            keep((_reseed, thing.bit_generator, thing.bit_generator.state))
        elif isinstance(thing, _LINKED):
            parts: list[Any] = getattr(thing, "_mutable_parts", list)()
            self.objects += [thing, *parts]
            return [vars(each) for each in (thing, *parts)]
        return ()


def _used_by(observer: types.FunctionType) -> list[Any]:
    """The widgets and handlers that a function names. A user's other data is not ours to touch."""
    used = [observer.__globals__.get(name) for name in observer.__code__.co_names]
    used = [each for each in used if isinstance(each, w.Widget)]
    for cell in observer.__closure__ or ():
        with contextlib.suppress(ValueError):  # It is empty.
            used.append(cell.cell_contents)
    handlers = (types.FunctionType, types.MethodType, functools.partial)
    return [each for each in used if isinstance(each, handlers + _LINKED)]


def _refill(container: Any, contents: Any) -> None:
    container.clear()
    (container.update if isinstance(container, dict | set) else container.extend)(contents)


def _reseed(generator: Any, state: Any) -> None:
    generator.state = state


@contextlib.contextmanager
def isolated(root: w.Widget) -> Iterator[None]:
    """A context in which panels work synchronously and silently, and are restored at its end."""
    with _at_rest(root) as reached, in_this_thread():
        comms = {each: each.comm for each in reached if isinstance(each, w.Widget) and each.comm}
        for widget, comm in comms.items():
            widget.comm = Silent(comm.comm_id)
        born: list[w.Widget] = []

        def adopt(widget: w.Widget) -> None:
            born.append(widget)
            open_silently(widget)

        before, usual = Snapshot(root), on_construction(adopt)
        try:
            yield
        finally:
            on_construction(usual)
            for widget in born:
                w.Widget.close(widget)
            before.restore()
            for widget, comm in comms.items():
                widget.comm = comm


@contextlib.contextmanager
def _at_rest(root: w.Widget) -> Iterator[list[Any]]:
    """Wait for all the work that can be reached, and let no more begin. Yields what was reached."""
    while True:
        with PAGE_LOCK:
            reached = Snapshot(root).objects
            working = [each for each in reached if isinstance(each, Runner) and each.working]
            if not working:
                yield reached
                return
        working[0].wait()
