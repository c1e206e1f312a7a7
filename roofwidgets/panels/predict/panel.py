"""A question that a student must answer before the panel that settles it appears."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import ipywidgets as w
import plotly.graph_objects as go
import traitlets

from ...publish.mathml import text_with_formulas
from ...publish.publishable import Publishable
from ...widgets.controls import discard
from ...widgets.plot import Plot
from ...widgets.script import Style, script
from ..answers.sheet import AnswerSheet
from ..answers.slip import Slip, check_question

_FIGURE_HEIGHT = 340
# A computed number may stand this far from the choice that it means.
_ROUNDING = 1e-7


class _Ballot(Slip):
    """The question with its buttons and explanations, which the page handles by itself."""

    _esm = script("panels/predict/predict.js")
    ballot = traitlets.Dict().tag(sync=True)
    chosen = traitlets.Int(None, allow_none=True).tag(sync=True)

    def for_readers(self) -> dict[str, Any]:
        return super().for_readers() | {"chosen": None} if self.entry else {}


class Predict(Publishable):
    """A question with choices. The first click commits, and earns that choice's explanation.

    Parameters
    ----------
    question
        Plain text, in which ``$...$`` is a formula. So are the choices and explanations.
    choices
        Maps each choice to the explanation that it earns. For a poll, a list will do.
    answer
        The right choice, or a function of no arguments that computes it. Without one, the
        question is a poll.
    reveal
        What stays hidden until the student commits: a widget, a plotly figure, or a list of them.
    sheet
        The `AnswerSheet` that keeps the choice.

    Attributes
    ----------
    choice
        A trait: what the student chose, or None. Assign None to ask again.
    answer
        The right choice, or None for a poll.

    Examples
    --------
    >>> import roofwidgets as rw
    >>> choices = {"entangled": "Noise can outweigh it.", "separable": "It takes p > 1/3."}
    >>> asked = Predict(
    ...     "A singlet has the weight 0.3 in white noise. The state is",
    ...     choices,
    ...     answer=lambda: rw.solve(rw.states.werner(0.3)).verdict,
    ... )
    >>> asked.choice, asked.answer
    (None, 'separable')
    >>> asked.close()
    """

    choice = traitlets.Any(None, allow_none=True)

    def __init__(
        self,
        question: str,
        choices: Mapping[Any, str] | list[Any],
        *,
        answer: Any = None,
        reveal: Any = None,
        sheet: AnswerSheet | None = None,
    ) -> None:
        # Refuse bad arguments before any widget is opened.
        check_question(question, sheet)
        is_poll = answer is None
        if is_poll and isinstance(choices, list | tuple):
            choices = dict.fromkeys(choices, "")
        if not isinstance(choices, Mapping) or len(choices) < 2 or None in choices:
            raise ValueError(
                "choices must be a dict from each choice to its explanation, with at least two "
                "choices. None cannot be one, since it means that nothing is chosen yet."
            )
        self._choices = list(choices)
        self.answer = None
        if not is_poll:
            self.answer = self._listed(answer() if callable(answer) else answer, "The answer")
        hidden = _as_list(reveal)
        ballot = {
            "question": text_with_formulas(question),
            "choices": [_shown(str(choice), str(why)) for choice, why in choices.items()],
            "answer": None if is_poll else self._choices.index(self.answer),
        }
        self._ballot = _Ballot(sheet, ballot=ballot, _dom_classes=["rw-ballot"])
        self._own: list[w.Widget] = [Style(), self._ballot]
        # Hidden by its layout, since the style sheet comes a moment after the widgets.
        self._veil = w.VBox(
            [self._as_widget(each) for each in hidden],
            layout={"display": "none"},
            _dom_classes=["rw-reveal"] if hidden else [],
        )
        super().__init__([*self._own[:2], self._veil], _dom_classes=["rw-panel", "rw-predict"])
        named = {str(choice): choice for choice in self._choices}
        before = self._ballot.ask("poll" if is_poll else "predict", question, *sorted(named))
        self.choice = None if before.answer is None else named.get(before.answer)
        self._ballot.observe(self._on_click, "chosen")
        self.observe(self._keep_choice, "choice")

    def close(self) -> None:
        """Free the question. A widget that was given as `reveal` stays open."""
        # ipywidgets also calls this when it collects a question whose arguments were refused.
        if getattr(self, "comm", None) is None:
            return
        self._veil.children = ()
        super().close()
        discard(*self._own, self._veil, self.layout)

    def _summary(self) -> str:
        choices = " / ".join(map(str, self._choices))
        return f"Predict: {self._ballot.kept.question} ({choices})"

    def _as_widget(self, shown: w.Widget | go.Figure) -> w.Widget:
        if isinstance(shown, w.Widget):
            return shown
        plot = Plot("The answer, as a plot", height=shown.layout.height or _FIGURE_HEIGHT)
        plot.figure = shown
        self._own.append(plot)
        return plot

    def _listed(self, value: Any, name: str) -> Any:
        """The choice that `value` stands for."""
        for choice in self._choices:
            if isinstance(choice, Real) and isinstance(value, Real):
                if math.isclose(choice, value, rel_tol=_ROUNDING, abs_tol=_ROUNDING):
                    return choice
            elif (choice == value) is True or str(choice) == str(value):
                return choice
        listed = ", ".join(map(repr, self._choices))
        raise ValueError(f"{name}, {value!r:.60}, is not among the choices: {listed}.")

    @traitlets.validate("choice")
    def _validate_choice(self, proposal: Any) -> Any:
        return None if proposal.value is None else self._listed(proposal.value, "That choice")

    @traitlets.observe("choice")
    def _on_choice(self, change: Any) -> None:
        self._ballot.chosen = None if change.new is None else self._choices.index(change.new)
        is_shown = change.new is not None and self._veil.children
        self._veil.layout.display = None if is_shown else "none"

    def _on_click(self, change: Any) -> None:
        self.choice = None if change.new is None else self._choices[change.new]

    def _keep_choice(self, change: Any) -> None:
        if change.new is None:
            self._ballot.keep(None)
        else:
            right = None if self.answer is None else bool(change.new == self.answer)
            self._ballot.keep(str(change.new), right)


def _shown(choice: str, explanation: str) -> dict[str, str]:
    label, why = text_with_formulas(choice), text_with_formulas(explanation)
    return {"text": choice, "label": label, "explanation": why}


def _as_list(reveal: Any) -> list[Any]:
    parts = [] if reveal is None else list(reveal) if isinstance(reveal, list | tuple) else [reveal]
    for part in parts:
        if not isinstance(part, w.Widget | go.Figure):
            raise ValueError(
                f"reveal must be a widget, a plotly figure or a list of them, not a "
                f"{type(part).__name__}. To hide printed text, print it into an ipywidgets.Output."
            )
    return parts
