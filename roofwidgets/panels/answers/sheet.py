"""The widget that keeps a student's answers in a file."""

import os
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any
from weakref import WeakSet

import traitlets

from ...publish.comms import Silent
from ...publish.mathml import text_with_formulas
from ...publish.publishable import Publishable
from ...teaching.answers import Answer, Sheet, read_sheet, write_sheet
from ...widgets.controls import discard
from ...widgets.runner import PAGE_LOCK
from ...widgets.script import ScriptWidget, Style, script

# A cell that is run again makes a second sheet, while older questions still save through the first.
_SHEETS: "WeakSet[AnswerSheet]" = WeakSet()


class _Progress(ScriptWidget):
    """Lists the answers. The page has the whole file, so the download needs no kernel."""

    works_offline = True
    _esm = script("panels/answers/sheet.js")
    filename = traitlets.Unicode().tag(sync=True)
    contents = traitlets.Dict().tag(sync=True)
    #: The HTML of each question, by its id.
    prompts = traitlets.Dict().tag(sync=True)
    name = traitlets.Unicode().tag(sync=True)
    trouble = traitlets.Unicode().tag(sync=True)

    def for_readers(self) -> dict[str, Any]:
        asked = [blank(each) for each in self.contents["answers"] if each["id"] in self.prompts]
        contents = self.contents | {"name": "", "answers": asked}
        return {"contents": contents, "name": "", "trouble": ""}


def blank(entry: dict[str, Any]) -> dict[str, Any]:
    """An entry of the file as it was before anyone answered."""
    return entry | asdict(Answer(entry["id"], entry["kind"], entry["question"]))


class AnswerSheet(Publishable):
    """Keeps a student's answers in a file, shows their progress, and offers the file for download.

    Give it as ``sheet=`` to `Predict`, `Exercise` and `Explain`. They save each answer at once,
    and come back as they were left. A published page keeps the answers in the reader's browser.

    Parameters
    ----------
    path
        The JSON file, which is made when the first question is asked.

    Attributes
    ----------
    name
        A trait: the student's name, which they type into the sheet.
    answers
        A record for each question, with its `kind`, `question`, `answer`, `right` and `attempts`.
    error
        Why the last answer could not be saved, or "".

    Raises
    ------
    ValueError
        If the file is there and is no whole answer sheet. Such a file is never overwritten.

    Examples
    --------
    >>> import roofwidgets as rw, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     sheet = AnswerSheet(f"{folder}/week1.json")
    ...     rw.Explain("Why a minimum?", "Nothing else is 0 on products.", sheet=sheet).text = "Hm."
    ...     [each.answer for each in AnswerSheet(sheet.path).answers]
    ['Hm.']
    """

    name = traitlets.Unicode()
    error = traitlets.Unicode()

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f'path must name a file, such as "answers.json". It is {path!r:.60}.')
        self.path = Path(path).expanduser().absolute()
        if self.path.is_dir() or not self.path.parent.is_dir():
            raise ValueError(f"{self.path} cannot be a file. Name one in a folder that exists.")
        super().__init__(_dom_classes=["rw-panel"])
        self._sheet = Sheet()
        self._unsaved: list[Callable[[Sheet], object]] = []
        if self._has_file:
            try:
                self._sheet = self._read()
            except (ValueError, OSError):
                self.close()
                raise
        self.name = self._sheet.name
        self._view = _Progress(filename=self.path.name, _dom_classes=["rw-answer-sheet"])
        self.children = [Style(), self._view]
        self._show()
        traitlets.link((self, "name"), (self._view, "name"))
        traitlets.dlink((self, "error"), (self._view, "trouble"))
        self.observe(self._on_name, "name")
        if self._has_file:
            _SHEETS.add(self)

    @property
    def answers(self) -> list[Answer]:
        return list(self._sheet.answers.values())

    def close(self) -> None:
        """Free the widget. The file stays, and questions go on saving to it."""
        if getattr(self, "comm", None) is not None:
            super().close()
            discard(*self.children, self.layout)

    def _ask(self, question: Answer) -> Answer:
        """List a question, and return it with the answer that the sheet already has."""
        self._view.prompts = self._view.prompts | {
            question.id: text_with_formulas(question.question)
        }
        self._change(lambda sheet: sheet.answers.setdefault(question.id, question))
        return self._sheet.answers[question.id]

    def _put(self, answer: Answer) -> None:
        self._change(lambda sheet: sheet.answers.update({answer.id: answer}))

    def _on_name(self, change: Any) -> None:
        if change.new != self._sheet.name:
            self._change(lambda sheet: setattr(sheet, "name", change.new))

    @property
    def _has_file(self) -> bool:
        """A recording neither shows its author's answers nor adds to them."""
        return not isinstance(self.comm, Silent)

    def _read(self) -> Sheet:
        try:
            return read_sheet(self.path)
        except FileNotFoundError:
            return Sheet(self._sheet.name, dict(self._sheet.answers))
        except ValueError as error:
            raise ValueError(
                f"{error} It is left as it is. Rename it to begin a new sheet."
            ) from None

    def _change(self, edit: Callable[[Sheet], object]) -> None:
        """Edit the file as it is now, since another notebook may have written to it."""
        with PAGE_LOCK:
            edit(self._sheet)
            if self._has_file:
                self._unsaved.append(edit)
                try:
                    self._save()
                    self.error = ""
                except (ValueError, OSError) as error:
                    self.error = f"Your answers are not saved, so download the sheet. {error}"
            self._show()

    def _save(self) -> None:
        sheet = self._read()
        before = sheet.to_dict()
        for edit in self._unsaved:
            edit(sheet)
        if sheet.to_dict() != before or not self.path.exists():
            write_sheet(self.path, sheet)
        self._sheet, self._unsaved = sheet, []
        for other in list(_SHEETS):
            if other is not self and other.path == self.path and not other._unsaved:
                other._sheet = Sheet(sheet.name, dict(sheet.answers))
                other._show()

    def _show(self) -> None:
        self.name = self._sheet.name
        self._view.contents = self._sheet.to_dict()

    def _mutable_parts(self) -> list[Any]:
        return [self._sheet]

    def _summary(self) -> str:
        return f"Answer sheet: {self.path.name}"
