"""The errors and warnings about a state, and the words for their messages."""

import contextlib
import inspect
import warnings
from pathlib import Path

# The package, and the wrappers of its decorators.
_OWN_CODE = (str(Path(__file__).parent.parent), contextlib.__file__)
_LONGEST_QUOTE = 40
_MOST_LISTED = 6


class StateError(ValueError):
    """The input is no state, or can be read in more than one way.

    The message names the cause and the cure.
    """


class StackError(StateError):
    """The input holds `count` states, and none was picked."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self.count = count

    def __str__(self) -> str:
        return (
            f"The input is a stack of {self.count} states. Pick one with index=0 to "
            f"{self.count - 1}, or upload the file to a panel, which gives it a slider. Of an "
            "array in memory, take one state, or pass a list of them to sweep or to a panel."
        )


class OtherDataError(StateError):
    """The numbers are no state, but counts or the like."""


class StateWarning(UserWarning):
    """The input was changed by more than rounding to make it a state, or is in some doubt."""


def warn(message: str) -> None:
    """Give a `StateWarning` that points at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(_OWN_CODE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, StateWarning, stacklevel=level)


def quoted(text: object) -> str:
    """A user's text for a message: short, on one line, and with control characters escaped."""
    shown = str(text).strip()
    return repr(shown if len(shown) <= _LONGEST_QUOTE else shown[:_LONGEST_QUOTE] + "…")


def listed(names: list[str]) -> str:
    """The first few of a user's names or lines, for a message."""
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + more


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def place(row: int, column: int) -> str:
    """An entry's place, counted from 1 as a spreadsheet counts."""
    return f"row {row + 1}, column {column + 1}"
