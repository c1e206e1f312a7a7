"""What every kind of question needs to keep its answer on a sheet."""

import hashlib
import json
from dataclasses import asdict, replace
from typing import Any

import traitlets

from ...teaching.answers import Answer
from ...widgets.script import ScriptWidget
from .sheet import AnswerSheet, blank


def check_question(question: Any, sheet: Any) -> None:
    if not isinstance(question, str) or not question.strip():
        raise ValueError("Give the question as text, in the first argument.")
    check_sheet(sheet)


def check_sheet(sheet: Any) -> None:
    if not isinstance(sheet, AnswerSheet | None):
        raise ValueError(
            f'sheet must be an AnswerSheet, as in AnswerSheet("answers.json"), not {sheet!r:.60}.'
        )


class Slip(ScriptWidget):
    """The part of a question that is answered. With no sheet, it keeps nothing.

    In a published page its script keeps the answer instead, with slip.js.
    """

    works_offline = True
    #: The question's entry in the file, and under "sheet" the file's name.
    entry = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)
    trouble = traitlets.Unicode().tag(sync=True)

    def __init__(self, sheet: AnswerSheet | None, **traits: Any) -> None:
        super().__init__(**traits)
        self._sheet = sheet

    def ask(self, kind: str, question: str, *details: str) -> Answer:
        """List the question on the sheet, and return what was answered before.

        `details` tell apart two questions in the same words. Stored sheets hold the id that is
        made here, so its recipe must not change.
        """
        digest = hashlib.sha256(json.dumps([kind, question, *details]).encode()).hexdigest()
        self.kept = Answer(digest[:10], kind, question)
        if self._sheet is not None:
            self.kept = self._sheet._ask(self.kept)
            self._show(self._sheet)
        return self.kept

    def keep(self, answer: str | None, right: bool | None = None, position: Any = None) -> None:
        """Save an answer as one more attempt. None takes the answer back."""
        attempts = self.kept.attempts if answer is None else self.kept.attempts + 1
        self.kept = replace(
            self.kept, answer=answer, right=right, attempts=attempts, position=position
        )
        if self._sheet is not None:
            self._sheet._put(self.kept)
            self._show(self._sheet)

    def for_readers(self) -> dict[str, Any]:
        return {"entry": blank(self.entry), "trouble": ""} if self.entry else {}

    def _show(self, sheet: AnswerSheet) -> None:
        self.entry = asdict(self.kept) | {"position": None, "sheet": sheet.path.name}
        self.trouble = sheet.error
