"""The panel that poses a task, checks it, and explains a miss."""

import contextlib
import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as w
import traitlets

from ...publish.inputs import CheckButton, Input
from ...publish.mathml import text_with_formulas
from ...results import Ensemble
from ...widgets import markup
from ...widgets.controls import button, toolbar
from ..answers.sheet import AnswerSheet
from ..answers.slip import check_sheet
from ..base.panel import Panel
from .ensemble import EnsembleTask
from .number import NumberTask
from .receipt import Receipt
from .task import Host, Task
from .threshold import ThresholdTask


class Exercise(Panel):
    """A task with a Check button. Its answer is computed, and a miss gets a hint.

    There are three kinds. With `between` the student finds a threshold, and with `answer` they
    work out a number. With neither they mix an ensemble.

    Parameters
    ----------
    state
        Anything that `as_state` takes; with `between`, a function from the parameter to a state.
        By default, two Bell states in equal parts.
    question
        Plain text, in which ``$...$`` is a formula. By default the task words its own, but a number
        needs one.
    hint
        Such text, to add to the explanation of each miss.
    sheet
        The `AnswerSheet` that keeps each check.
    target : float, for an ensemble
        The average to reach. By default, within 0.01 of the solver's.
    check : function, for an ensemble
        Takes the `Ensemble`, and returns None if it is right or else a sentence that says why not.
    start : for an ensemble
        As for `HJWPanel`, but not "best". By default "eigen".
    picture : "disc", for an ensemble
        The student drags a chord on the disc of `RoofPanel`, in place of the hand mixing.
    between : (low, high), for a threshold
        The range of the slider.
    event : "death" or "birth", for a threshold
        What to find, as the parameter grows.
    parameter : str, for a threshold
        Its name. By default "t".
    answer : function or float, for a number
        A function is given the `State`.
    mistakes : dict, for a number
        Maps the explanation of each likely mistake to its wrong answer, a function or a float.
    tolerance : float
        For a threshold, by default about a hundredth of the range; for a number, 0.005.
    dims, part, keep, repair, measure, base, controls, synchronous
        As for `HJWPanel`. The controls are those of the mixing, or "parameter", or "answer".

    Attributes
    ----------
    solved, attempts
        Traits: whether a check has passed, and how many were made.

    Examples
    --------
    >>> exercise = Exercise(target=0.01, synchronous=True)
    >>> exercise.controls["angle"].value = 45
    >>> exercise.check()
    True
    >>> exercise.close()
    """

    solved = traitlets.Bool(False)
    attempts = traitlets.Int(0)

    def __init__(
        self,
        state: Any = None,
        question: str | None = None,
        *,
        hint: str = "",
        sheet: AnswerSheet | None = None,
        target: float | None = None,
        check: Callable[[Ensemble], str | None] | None = None,
        start: Any = "eigen",
        picture: str | None = None,
        between: tuple[float, float] | None = None,
        event: str = "death",
        parameter: str = "t",
        answer: float | Callable[..., float] | None = None,
        mistakes: Mapping[str, Any] | None = None,
        tolerance: float | None = None,
        dims: Sequence[int] | None = None,
        part: Sequence[int] | None = None,
        keep: Sequence[int] | None = None,
        repair: str | None = None,
        measure: Any = "formation",
        base: float = 2,
        controls: Iterable[str] | None = None,
        synchronous: bool | None = None,
    ) -> None:
        check_sheet(sheet)
        ensemble = {"target": target, "check": check, "start": start, "picture": picture}
        threshold = {"between": between, "event": event, "parameter": parameter}
        number = {"answer": answer, "mistakes": mistakes, "tolerance": tolerance}
        task = _make_task(state, ensemble | threshold | number)
        if isinstance(task, NumberTask) and not question:
            raise ValueError("With answer=, give the question too, as the second argument.")
        reading: dict[str, Any] = {"dims": dims, "part": part, "keep": keep, "repair": repair}
        super().__init__(
            task.state,
            **reading,
            measure=measure,
            base=base,
            controls=controls,
            synchronous=synchronous,
        )
        self._runner.limit = math.inf  # An answer that is half worked out would mark wrongly.
        self._task, self._question, self._extra_hint = task, question, str(hint)
        self._answer: Any = None
        self._prompt, self._feedback = self._keep(w.HTML()), self._keep(w.HTML())
        self._check = self._keep(button("Check", "Check your answer", primary=True))
        self._watch(self._check, self._mark)
        self._receipt = (
            None if sheet is None else self._keep(Receipt(sheet).add_class("rw-receipt"))
        )
        host = Host(
            reading,
            self._runner.synchronous,
            self._is_offered,
            self._control,
            self._clear_feedback,
            partial(setattr, self, "state"),
        )
        task.problem = self._problem
        try:
            workplace = task.build(host)
        except Exception:
            self.close()
            raise
        verdict = toolbar(self._check, self._feedback).add_class("rw-verdict")
        self._lay_out(self._prompt, workplace, verdict, *filter(None, [self._receipt]))
        # Another measure or unit would be another question.
        self._withhold("measure", "unit")

    def check(self) -> bool:
        """Press Check, once the answer has been computed. Says whether the attempt is right."""
        self.wait()
        with self._guard():
            return self._mark()
        return False

    def _mark(self) -> bool:
        if self._answer is None:
            self._compute()  # Shows again why there is none.
            return False
        self.attempts += 1
        try:
            right, text = self._task.mark(self._answer, self.attempts)
        except Exception:
            self.attempts -= 1
            raise
        if right:
            self._feedback.value = markup.note(f"✓ Right. {text}", "good", text_with_formulas)
            self.solved = True
        else:
            miss = f"Not yet. {text} {self._extra_hint}"
            self._feedback.value = markup.note(miss, "warning", text_with_formulas)
        if self._receipt:
            answer, position = self._task.attempt()
            self._receipt.keep_check(answer, right, position)
        return right

    def _refresh(self) -> None:
        self._task.problem = self._problem
        question = self._question or self._task.question()
        prompt = f"<b>Exercise</b> {text_with_formulas(str(question))}"
        self._prompt.value = f'<div class="rw-hint rw-question">{prompt}</div>'
        if self._task.refresh():
            self._answer, self.solved, self.attempts = None, False, 0
            self._check.disabled = True
            self._clear_feedback()
            if self._receipt:
                self._resume(self._receipt, str(question))
        self._compute()

    def _resume(self, receipt: Receipt, question: str) -> None:
        """Come back to where the sheet says that the student left off."""
        kept = receipt.ask("exercise", question, self._task.identity())
        self.solved, self.attempts = bool(kept.right), kept.attempts
        if kept.answer is not None:
            # A file from a published page, or an edited one, may hold no position that fits.
            with contextlib.suppress(ValueError, TypeError, traitlets.TraitError):
                self._task.resume(kept.answer, kept.position)

    def _compute(self) -> None:
        self._runner.submit(self._task.work_out, self._keep_answer)

    def _keep_answer(self, answer: Any) -> None:
        self._answer = answer
        self._check.disabled = answer is None

    def _mutable_parts(self) -> list[Any]:
        return [*super()._mutable_parts(), self._task]

    def _inputs(self) -> Iterator[Input]:
        yield from self._task.inputs(self._answer)
        yield CheckButton("check", [self._check], is_right=lambda: self.solved)

    def _summary(self) -> str:
        return f"Exercise: {self._question or self._task.question()}"

    def _clear_feedback(self) -> None:
        self._feedback.value = ""
        if self._receipt:
            self._receipt.checked = None


def _make_task(state: Any, keywords: dict[str, Any]) -> Task:
    """The kind of task that the keywords ask for. One that is at its default asks for nothing."""
    declared = inspect.signature(Exercise.__init__).parameters
    options = {
        name: value
        for name, value in keywords.items()
        if value is not None and not (isinstance(value, str) and value == declared[name].default)
    }
    kind: Any = EnsembleTask
    if "between" in options:
        kind = ThresholdTask
    elif "answer" in options:
        kind = NumberTask
    elif callable(state) and not hasattr(state, "dims"):
        raise ValueError("A function of a parameter needs its range: add between=(low, high).")
    known = list(inspect.signature(kind).parameters)[1:]
    if unknown := options.keys() - known:
        raise ValueError(
            f"{min(unknown)}= does not go with this kind of exercise, which takes "
            f"{', '.join(known)}. between= makes it a threshold, and answer= a number."
        )
    task: Task = kind(state, **options)
    return task
