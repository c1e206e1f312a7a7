"""A question that asks for a reason in words."""

from typing import Any

import traitlets

from ...publish.mathml import text_with_formulas
from ...publish.publishable import Publishable
from ...widgets.controls import discard
from ...widgets.script import Style, script
from .sheet import AnswerSheet
from .slip import Slip, check_question


class _Form(Slip):
    """The box to write in, and the model answer, which the page unveils by itself."""

    _esm = script("panels/answers/explain.js")
    question = traitlets.Unicode().tag(sync=True)
    model_answer = traitlets.Unicode().tag(sync=True)
    text = traitlets.Unicode().tag(sync=True)

    def for_readers(self) -> dict[str, Any]:
        return super().for_readers() | {"text": ""}


class Explain(Publishable):
    """A box for a reason in words. The model answer shows once the student has written theirs.

    Parameters
    ----------
    question, model_answer
        Plain text, in which ``$...$`` is a formula.
    sheet
        The `AnswerSheet` that keeps the student's words.

    Attributes
    ----------
    text
        A trait: what the student has submitted, or "". Each revision counts as an attempt.

    Examples
    --------
    >>> asked = Explain("Why is $E_F$ a minimum?", "It must be zero for a mixture of products.")
    >>> asked.text
    ''
    >>> asked.close()
    """

    text = traitlets.Unicode()

    def __init__(
        self, question: str, model_answer: str, *, sheet: AnswerSheet | None = None
    ) -> None:
        check_question(question, sheet)
        if not isinstance(model_answer, str) or not model_answer.strip():
            raise ValueError("Give the model answer as text, in the second argument.")
        self._form = form = _Form(
            sheet,
            question=text_with_formulas(question),
            model_answer=text_with_formulas(model_answer),
            _dom_classes=["rw-form"],
        )
        text = form.ask("explain", question).answer or ""
        super().__init__([Style(), form], text=text, _dom_classes=["rw-panel", "rw-explain"])
        traitlets.link((self, "text"), (form, "text"))
        self.observe(lambda change: form.keep(change.new if change.new.strip() else None), "text")

    def close(self) -> None:
        """Free the question."""
        # ipywidgets also calls this when it collects a question whose arguments were refused.
        if getattr(self, "comm", None) is not None:
            super().close()
            discard(*self.children, self.layout)

    def _summary(self) -> str:
        return f"Explain: {self._form.kept.question}"
