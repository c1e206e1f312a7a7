"""Panels show drafts while a control moves, and the digits when it rests."""

import re
import threading

import ipywidgets as w
import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Plot
from roofwidgets.widgets.runner import Request

PATIENCE = 60
DRAFT = re.compile(r"(\d\.\d+) ebits \(draft\)")


def qutrits(fidelity=0.6):
    """Of rank 9, and separable up to a fidelity of 1/3."""
    return rw.states.isotropic(fidelity, d=3)


def exact(fidelity):
    return rw.references.recognise(qutrits(fidelity)).value


def text_of(panel):
    return "".join(each.value for each in descendants(panel) if isinstance(each, w.HTML))


@pytest.fixture
def hand(monkeypatch):
    """Holds a control: no rest begins until `let_go` is set. `drafted` counts the waits for one."""

    class Hand:
        let_go, drafted = threading.Event(), threading.Semaphore(0)

    def pause(request, _seconds):
        Hand.drafted.release()
        while not (request.stop.wait(0.01) or Hand.let_go.is_set()):
            pass

    monkeypatch.setattr(Request, "pause", pause)
    yield Hand
    Hand.let_go.set()


@pytest.mark.parametrize(
    ("kind", "options"),
    [(rw.StatePanel, {}), (rw.HJWPanel, {"step": "mix"}), (rw.RoofPanel, {})],
    ids=["state", "hjw", "roof"],
)
def test_a_draft_has_three_decimals_and_is_never_the_result(make, hand, kind, options):
    panel = make(kind, qutrits(), synchronous=False, **options)
    assert hand.drafted.acquire(timeout=PATIENCE)
    (shown,) = DRAFT.findall(text_of(panel))
    assert (len(shown), panel.result, panel.busy) == (5, None, True)
    assert float(shown) == pytest.approx(exact(0.6), abs=2e-3)
    hand.let_go.set()
    assert panel.wait(PATIENCE)
    assert "draft" not in text_of(panel)
    assert panel.result.value == pytest.approx(exact(0.6), abs=1e-7)


def test_the_explorers_bar_and_an_exercise_show_drafts(make, hand):
    explorer = make(rw.Explorer, qutrits(), synchronous=False)
    exercise = make(rw.Exercise, qutrits, between=(0.2, 0.9), event="birth", synchronous=False)
    assert all(hand.drafted.acquire(timeout=PATIENCE) for _ in range(2))
    assert re.search(f'"rw-value">{DRAFT.pattern}', text_of(explorer))
    assert DRAFT.findall(text_of(exercise)) == ["0.000"]


@pytest.mark.parametrize(("fidelity", "is_proven"), [(0.335, True), (0.333, False)])
def test_a_draft_of_zero_has_only_the_verdict_that_it_earned(make, hand, fidelity, is_proven):
    panel = make(rw.StatePanel, qutrits(fidelity), synchronous=False)
    assert hand.drafted.acquire(timeout=PATIENCE)
    assert DRAFT.findall(text_of(panel)) == ["0.000"]
    assert ("Proven entangled" in text_of(panel)) is is_proven
    assert "Separable" not in text_of(panel)


def test_a_run_is_drafted_whole_before_any_digits_and_then_refined(make, hand):
    fidelities = [0.5, 0.6, 0.7]
    panel = make(rw.StatePanel, list(map(qutrits, fidelities)), synchronous=False)
    curve = next(each for each in descendants(panel) if isinstance(each, Plot))
    assert hand.drafted.acquire(timeout=PATIENCE)
    assert list(curve.figure.data[0].marker.symbol) == ["circle-open"] * 3
    assert "drafts: 3 of 3" in text_of(panel)
    hand.let_go.set()
    assert panel.wait(PATIENCE)
    assert list(curve.figure.data[0].marker.symbol) == ["circle"] * 3
    np.testing.assert_allclose(curve.figure.data[0].y, list(map(exact, fidelities)), atol=1e-7)


def test_a_drag_that_outruns_a_slow_model_shows_states_on_the_way(make, hand):
    building, built = threading.Semaphore(0), threading.Semaphore(1)

    def model(fidelity=0.5):
        building.release()
        assert built.acquire(timeout=PATIENCE)
        return qutrits(fidelity)

    panel = make(rw.StatePanel, model, sliders={"fidelity": (0, 1)}, synchronous=False)
    slider = panel.controls["fidelity"]
    assert building.acquire(timeout=PATIENCE)
    assert hand.drafted.acquire(timeout=PATIENCE)
    slider.value = 0.6
    assert building.acquire(timeout=PATIENCE)
    for slider.value in (0.7, 0.8):
        assert panel.values == {"fidelity": 0.5}
    built.release()
    assert hand.drafted.acquire(timeout=PATIENCE)
    assert (panel.values, slider.value) == ({"fidelity": 0.6}, 0.8)
    assert float(DRAFT.findall(text_of(panel))[0]) == pytest.approx(exact(0.6), abs=2e-3)
    built.release()
    hand.let_go.set()
    assert panel.wait(PATIENCE)
    assert panel.result.value == pytest.approx(exact(0.8), abs=1e-7)


def test_the_digits_of_a_large_state_start_from_its_draft(make):
    panel = make(rw.StatePanel, rw.states.isotropic(0.6, d=4))
    assert panel.result.history[0].value == pytest.approx(panel.result.value, abs=2e-3)


def test_a_synchronous_panel_ends_with_the_digits(make):
    panel = make(rw.StatePanel, [qutrits(0.5), qutrits(0.6)])
    panel.controls["index"].value = 1
    assert f"{exact(0.6):.6f} ebits" in text_of(panel)
    assert "draft" not in text_of(panel)
