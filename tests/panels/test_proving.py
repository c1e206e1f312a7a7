import threading

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.panels.state.summary import bounds_text

from .finding import labelled, of_class

QUBIT_AND_QUTRIT = rw.states.random([2, 3], 3)


def width_of(result):
    return result.upper_bound - result.lower_bound


def press(panel):
    panel.controls["prove"].button.click()


def said(panel):
    return panel.controls["prove"].children[1].value


def test_each_press_narrows_the_interval_and_a_new_state_starts_afresh(make):
    panel = make(rw.StatePanel, QUBIT_AND_QUTRIT)
    assert width_of(panel.result) > 1e-2
    for width in (1e-4, 1e-5):
        press(panel)
        assert width / 10 < width_of(panel.result) <= width
        assert panel.result.witness is not None and "Proven: " in said(panel)
    panel.state = rw.states.random([2, 3], 3, seed=1)
    assert panel.result.witness is None and said(panel) == ""


@pytest.mark.parametrize(
    ("state", "measure", "words"),
    [
        (rw.states.tiles(), "tangle", "3 × 3 and has rank 4"),
        (QUBIT_AND_QUTRIT, "assistance", "No proof is known"),
        ([0.6, 0, 0, 0.8], "formation", "already meet"),
    ],
)
def test_a_button_that_cannot_help_says_why(make, state, measure, words):
    panel = make(rw.StatePanel, state, measure=measure)
    assert panel.controls["prove"].button.disabled and words in said(panel)


def test_an_exact_value_stands_in_place_of_the_bounds(make):
    shown = of_class(make(rw.StatePanel, rw.states.random([2, 2], 3)), "rw-answer").value
    assert "exact value: Wootters" in shown and "proven bounds" not in shown


def test_the_bounds_tighten_by_themselves_in_the_background(make):
    panel = make(rw.StatePanel, rw.states.tiles(), synchronous=False)
    assert panel.wait(60) and width_of(panel.result) < 2e-3
    assert panel.result.stop_reason is rw.StopReason.CONVERGED
    assert bounds_text(panel.result) in of_class(panel, "rw-answer").value


def test_a_stopped_proof_keeps_its_bound_and_the_finished_value(make):
    panel = make(rw.StatePanel, rw.states.werner(0.6), measure="tangle", synchronous=False)
    assert panel.wait(60)
    before, drawn = panel.result, threading.Semaphore(0)
    panel.controls["prove"].children[1].observe(lambda _: drawn.release(), "value")
    panel.controls["prove"].width = 1e-12
    press(panel)
    assert drawn.acquire(timeout=60)
    labelled(panel, "Stop here").click()
    assert panel.wait(60)
    assert before.lower_bound <= panel.result.lower_bound <= before.reference.value
    assert panel.result is not before and "≤" not in of_class(panel, "rw-answer").value


def test_the_panel_says_when_rounding_leaves_the_verdict_open(make):
    panel = make(rw.StatePanel, np.kron([0.6, 0.8], [0.28, 0.96]).round(2))
    assert "rounding of its entries to 2 decimals" in of_class(panel, "rw-answer").value


def test_a_sweep_s_band_closes(make):
    def widths():
        (band,) = (each for each in panel._plot.figure.data if each.fill)
        return np.array(band.y[:3]) - band.y[5:2:-1]

    panel = make(rw.SweepPanel, [rw.states.random([2, 3], 3, seed) for seed in range(3)])
    assert widths().min() > 1e-2
    panel.controls["prove"].click()
    assert widths().min() > 0 and widths().max() <= 1e-3
    assert "within 0.001 at 3 points." in panel._status.value and width_of(panel.result) <= 1e-3
    assert panel.controls["prove"].disabled
    panel.measure = "tangle"
    assert not panel.controls["prove"].disabled and "within 0.001" not in panel._status.value
