"""The "Prove it" button, and the interval that it closes."""

import math

import ipywidgets as w

from ...proofs.certificate import SECONDS, WIDTH, reason_against, why_no_proof
from ...results import Result
from ...results.summary import rounded_up
from ...widgets import markup
from ...widgets.controls import button
from .summary import outwards

_NARROWEST = 1e-10


class ProofControls(w.Box):
    """The button, and a bar whose whole length is the interval before the proof began."""

    def __init__(self) -> None:
        self.button = button("Prove it")
        self._bar = w.HTML()
        super().__init__([self.button, self._bar], _dom_classes=["rw-toolbar", "rw-proof"])
        #: What the next press is to reach, and how long it may take.
        self.width, self.seconds = WIDTH, SECONDS
        self._before = self._shown = (0.0, 0.0)

    def offer(self, result: Result | None) -> None:
        """Make ready to prove a result, or say why that cannot be done."""
        self.button.disabled = True
        if result is None:
            self._bar.value, self.seconds = "", SECONDS
            return
        state, measure = result.state, result.ensemble.measure
        left = result.upper_bound - result.lower_bound
        self.button.description = "Prove it"
        self.button.tooltip = why_no_proof(state, measure) or "Raise the proven lower bound"
        self.width = min(WIDTH, 10.0 ** math.floor(math.log10(max(left, _NARROWEST) / 2)))
        reason = reason_against(state, measure)
        if not reason and left <= _NARROWEST:
            reason = "The bounds already meet."
        self.button.disabled, self._bar.value = bool(reason), markup.soft(reason)

    def begin(self, result: Result) -> None:
        self.button.disabled = True
        self._before = self._shown = result.lower_bound, result.upper_bound
        self.show(*self._before)

    def show(self, lower: float, upper: float) -> None:
        """Draw the interval, moving in from where it was last drawn."""
        start, end = self._before
        decimals = max(6, 1 - math.floor(math.log10(max(upper - lower, _NARROWEST))))
        margins = [(low - start, end - high) for low, high in (self._shown, (lower, upper))]
        old, new = (f"0 {b / (end - start):.2%} 0 {a / (end - start):.2%}" for a, b in margins)
        self._shown = lower, upper
        ends = outwards(start, end, decimals)
        now = "Proven: {} to {}".format(*outwards(lower, upper, decimals))
        words = f"{now}, a width of {rounded_up(upper - lower)}".replace("e-", "e−")
        self._bar.value = (
            f'<div class="rw-interval"><span>{ends[0]}</span>'
            f'<div><div style="--rw-from: {old}; inset: {new}"></div></div><span>{ends[1]}</span>'
            f'<b role="status">{words}</b></div>'
        )

    def finish(self, proof: Result) -> None:
        self.offer(proof)
        # A proof starts afresh, so in the same time it would end where this one did.
        self.button.description, self.seconds = "Prove more", 2 * self.seconds
        self.show(proof.lower_bound, proof.upper_bound)
