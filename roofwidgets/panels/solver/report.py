"""What the solver panel writes about a run."""

from collections.abc import Sequence

from ...figures.search import Goal, labels
from ...results import Ensemble
from ...results.table import csv_text
from ...solver.history import Step, StopReason
from ...solver.tuning import OPEN_GAP
from ...widgets import markup
from .runs import Run

_STAGES = {
    "evolution": "evolution",
    "bfgs": "BFGS",
    "adam": "Adam",
    "growth": "adding members",
    "eigen": "eigen-ensemble",
}
_ENDINGS = {
    StopReason.CONVERGED: "converged",
    StopReason.ITERATIONS: "took all its steps",
    StopReason.MAX_TIME: "out of time",
    StopReason.CALLBACK: "cancelled",
    StopReason.INTERRUPTED: "interrupted",
}


def facts(run: Run, step: Step, ensemble: Ensemble, goal: Goal) -> str:
    """The numbers at one step, and how the run ended."""
    distance = "error" if goal.exact else "from best"
    tiles = {
        "stage": _STAGES[step.stage],
        "average": markup.amount(ensemble.average, ensemble.unit, digits=9),
        distance: f"{abs(ensemble.average - goal.value):.0e}".replace("-", "−").replace("e+00", ""),
        "k": len(ensemble),
        "evaluations": f"{step.evaluations:,}",
        "run": _ENDINGS[run.result.stop_reason] if run.result else "running…",
    }
    return markup.facts(tiles) + markup.note(_remark(run), "warning")


def _remark(run: Run) -> str:
    result = run.result
    if result is None:
        return ""
    if all(step.stage == "eigen" for step in result.history):
        return "There is nothing to search for: the eigen-ensemble is already the best."
    if (
        result.stop_reason is StopReason.CONVERGED
        and run.settings.k
        and (result.gap or 0) > OPEN_GAP
    ):
        return f"The optimality check finds a missing member: k = {run.settings.k} may be too few."
    return ""


def history_csv(runs: Sequence[Run]) -> str:
    """A row for each step of each run."""
    tracks = [run.track for run in runs]
    rows = (
        [label, number, *step]
        for label, track in zip(labels(tracks), tracks, strict=True)
        for number, step in enumerate(track.history)
    )
    return csv_text(["run", "step", *Step._fields], rows)
