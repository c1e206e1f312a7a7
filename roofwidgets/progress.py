"""The line that a long solve or proof shows in a terminal or a notebook."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from .solver.history import Monitor

_SECONDS_BEFORE_LINE = 2.0
_SECONDS_BETWEEN_LINES = 0.25


def is_publishing() -> bool:
    """Whether a notebook is being run to make a page of it."""
    return os.environ.get("ROOFWIDGETS_STATIC", "0") not in ("", "0")


def is_watched() -> bool:
    """Whether a person is waiting for this call: not a pipe, a log file or a background thread."""
    if threading.current_thread() is not threading.main_thread() or is_publishing():
        return False
    return _in_notebook() or bool(sys.stderr and sys.stderr.isatty())


@cache
def without_thread(bar: type) -> type:
    """A tqdm class that starts no monitor thread, since Pyodide has none. Use miniters=1."""
    return type(bar.__name__, (bar,), {"monitor_interval": 0})


@contextmanager
def text_line(shown: bool) -> Iterator[Callable[[Callable[[float], str]], None]]:
    """Yields a function that is given the words for so many seconds. The end wipes the line."""
    line: Any = None
    started, due = time.perf_counter(), _SECONDS_BEFORE_LINE

    def update(words: Callable[[float], str]) -> None:
        nonlocal line, due
        seconds = time.perf_counter() - started
        if not shown or seconds < due:
            return
        due = seconds + _SECONDS_BETWEEN_LINES
        if line is None:
            from tqdm import tqdm

            # A notebook would paint the error stream red.
            stream = sys.stdout if _in_notebook() else sys.stderr
            line = without_thread(tqdm)(bar_format="{desc}", leave=False, file=stream)
        line.set_description_str(words(seconds))

    try:
        yield update
    finally:
        if line is not None:
            line.close()


@contextmanager
def progress_line(unit: str, shown: bool) -> Iterator[Callable[[Monitor], None] | None]:
    """Yields a function that brings the line of a solve up to date."""
    with text_line(shown) as show:

        def update(monitor: Monitor) -> None:
            if monitor.steps:
                show(lambda _: _words(monitor, unit))

        yield update if shown else None


def _words(monitor: Monitor, unit: str) -> str:
    value, estimate = monitor.steps[-1].value, monitor.estimate()
    gap = "" if estimate is None else f", gap about {abs(value - estimate):.0e}"
    amount = f"{value:.8f} {unit}".rstrip()
    return f"Solving, {monitor.seconds:.0f} s: {amount}{gap}. Interrupt to stop here"


def _in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")
