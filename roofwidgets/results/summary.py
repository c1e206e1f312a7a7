"""The summary of a result, as text and as HTML."""

import math
from html import escape
from typing import Any

from ..solver.tuning import OPEN_GAP
from .ensemble import Ensemble

#: The decimals that a draft has.
DRAFT_DECIMALS = 3

_VERDICTS = {
    "entangled": "proven entangled",
    "separable": "separable within the tolerance: `ensemble` is made of product states",
    "undecided": "undecided: no test proves entanglement, and no product ensemble was found",
}
_ENDINGS = {
    "converged": "converged",
    "draft": "levelled off",
    "iterations": "ended without converging",
    "max_time": "stopped by max_time",
    "callback": "stopped by the callback",
    "interrupted": "interrupted",
}


def as_text(facts: dict[str, Any], ensemble: Ensemble) -> str:
    rows = (f"  {name:<12} {text}" for name, text in _rows(facts, ensemble))
    return "\n".join([_headline(facts, ensemble), *rows])


def as_html(facts: dict[str, Any], ensemble: Ensemble) -> str:
    cell = 'style="text-align:left;vertical-align:top"'
    rows = "".join(
        f"<tr><th {cell}>{name}</th><td {cell}>{escape(text.replace('`', ''))}</td></tr>"
        for name, text in _rows(facts, ensemble)
    )
    # The classes keep MathJax away from dollar signs in a user's notes.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><b>{escape(_headline(facts, ensemble))}</b>'
        f'<table style="margin-left:0;table-layout:auto">{rows}</table></div>'
    )


def _headline(facts: dict[str, Any], ensemble: Ensemble) -> str:
    label = ensemble.measure.label
    name = label[:1].upper() + label[1:]
    if facts["draft"]:
        amount = f"{ensemble.average:z.{DRAFT_DECIMALS}f} {ensemble.unit}".rstrip()
        return f"{name}: {amount} (draft)"
    return f"{name}: {_number(ensemble.average)} {ensemble.unit}".rstrip()


def _rows(facts: dict[str, Any], ensemble: Ensemble) -> list[tuple[str, str]]:
    rows = [("state", ensemble.state.layout_for(ensemble.measure))]
    if ensemble.measure.bipartite:
        doubt = facts["doubt"] and f"undecided: {facts['doubt']}"
        rows = [("cut", ensemble.state.cut), ("verdict", doubt or _VERDICTS[facts["verdict"]])]
    if ensemble.measure.maximise:
        rows.append(("upper bound", f"{_number(facts['upper_bound'])} (proven)"))
    elif facts["lower_bound"] is not None:
        proof = "proven by `witness`" if facts["has_witness"] else "proven"
        rows.append(("lower bound", f"{_number(facts['lower_bound'])} ({proof})"))
    rows.append(("gap", _gap(facts)))
    if reference := facts["reference"]:
        error = f"the solver differs by {facts['value'] - reference['value']:.0e}"
        rows.append(("reference", f"{_number(reference['value'])} ({reference['name']}); {error}"))
    members = facts["members"]
    counted = "1 member" if members == 1 else f"{members} members"
    rows.append(("ensemble", f"{counted} for rank {facts['rank']}"))
    if facts["reduction"]:
        rows.append(("reduced", facts["reduction"]))
    ending = f"{_ENDINGS[facts['stop_reason']]} after {facts['seconds']:.2g} s"
    method = "draft" if facts["draft"] else facts["settings"]["method"]
    rows.append(("search", f"{method}, seed {facts['seed']}: {ending}"))
    return rows + [("note", note) for note in facts["notes"]]


def _gap(facts: dict[str, Any]) -> str:
    gap, k = facts["gap"], facts["settings"]["k"]
    if facts["draft"]:
        return "not checked, since this is a draft: the value is only a bound"
    if gap is None:
        return "not checked: the value is only a bound"
    estimate = f"{gap:.0e} (estimated)"
    if facts["has_witness"]:
        return f"{estimate}, at most {rounded_up(facts['value'] - facts['lower_bound'])} (proven)"
    if gap <= max(OPEN_GAP, facts["settings"]["tolerance"]):
        return estimate
    if k is not None and facts["stop_reason"] == "converged":
        return (
            f"{estimate}: members are missing, so k = {k} looks too small. "
            "Raise k, or leave it at None to let it grow"
        )
    return f"{estimate}: a better ensemble may exist, so read the value as a bound"


def rounded_up(width: float) -> str:
    """A proven width to two digits, so that it still holds."""
    if width <= 0:
        return "0"
    unit = 10.0 ** (math.floor(math.log10(width)) - 1)
    return f"{math.ceil(width / unit) * unit:.1e}"


def _number(value: float) -> str:
    return f"{round(value, 12) + 0.0:.12g}"
