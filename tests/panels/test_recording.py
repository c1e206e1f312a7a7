"""to_html and the plain-text form, without a browser."""

import base64
import gzip
import json
import re

import ipywidgets as w
import numpy as np
import pytest
import traitlets

import roofwidgets as rw
from roofwidgets.publish.inputs import Slider
from roofwidgets.publish.mathml import with_mathml
from roofwidgets.widgets import markup
from roofwidgets.widgets.controls import descendants

RHO = rw.states.bell_mixture([0.8, 0.2, 0, 0])


@pytest.fixture
def recorded(tmp_path):
    def recorded(panel, vary=None):
        panel.to_html(tmp_path / "page.html", vary=vary)
        packed = re.search("data-recording>([^<]*)", (tmp_path / "page.html").read_text("utf-8"))
        return json.loads(gzip.decompress(base64.b64decode(packed[1])))

    return recorded


def first_path(recording):
    """The values of each input on the way to the opening frame."""
    tree, found = recording["tree"], {}
    while "frame" not in tree:
        found[tree["name"]] = tree["values"]
        tree = tree["branches"][tree["start"]]
    return found


def states_of(panel):
    return {each: (each.comm, each.get_state()) for each in (panel, *descendants(panel))}


@pytest.mark.parametrize("synchronous", [True, False])
def test_the_live_panel_is_left_as_it_was_and_its_page_hears_nothing(
    make, recorded, monkeypatch, synchronous
):
    panel, twin = (make(rw.HJWPanel, RHO, step="mix", synchronous=synchronous) for _ in range(2))
    linked = make(rw.RoofPanel, synchronous=synchronous)
    traitlets.dlink((panel, "ensemble"), (linked, "ensemble"))
    for each in (panel, twin):
        assert each.wait(60)
        each.controls["angle"].value = 5
    assert linked.wait(60)
    before, ensemble, sent = states_of(panel) | states_of(linked), panel.ensemble, []
    monkeypatch.setattr(type(panel.comm), "send", lambda *message, **_: sent.append(message))
    # ipywidgets 7 sends nothing through a comm that has no kernel.
    monkeypatch.setattr(type(panel.comm), "kernel", object(), raising=False)
    recorded(panel, {"angle": [45]})
    assert sent == []
    assert states_of(panel) | states_of(linked) == before
    assert panel.ensemble is linked.ensemble is ensemble
    # The best try, the moves to undo and the next random mixer are untouched too.
    for control in ("undo", "random"):
        for each in (panel, twin):
            each.controls[control].click()
        assert panel.controls["meter"].value == twin.controls["meter"].value
    assert sent


def test_a_panel_that_only_an_observer_names_is_put_back_too(make, recorded):
    source, other = make(rw.StatePanel, family="werner"), make(rw.RoofPanel)
    source.observe(lambda change: setattr(other, "state", change.new), "state")
    state = other.state
    recorded(source, {"p": [1]})
    assert other.state is state


def test_recording_does_not_solve_the_live_exercise(make, recorded):
    exercise = make(rw.Exercise, rw.states.werner, between=(0, 1), event="birth", tolerance=0.05)
    assert "run the notebook" not in recorded(exercise, {"parameter": [0.34]})["notice"]
    assert (exercise.solved, exercise.attempts, exercise._task._tried.keys()) == (False, 0, {0})


def test_tabs_that_were_opened_to_be_recorded_are_closed(make, recorded, monkeypatch):
    explorer, made = make(rw.Explorer, controls=["state", "solver"]), []
    initialise = w.Widget.__init__
    monkeypatch.setattr(
        w.Widget, "__init__", lambda self, **k: (made.append(self), initialise(self, **k))[1]
    )
    assert first_path(recorded(explorer, []))["tab"] == [None, "State", "Solver"]
    assert any(isinstance(each, rw.SolverPanel) for each in made)
    assert [each for each in made if each.comm] == []
    explorer.tab = "solver"
    assert explorer.panels["solver"].result.value == pytest.approx(explorer.result.value)


def model(a=0.5, b=0.5, c=0.5, d=0.5):
    if a == 1:
        raise ValueError("No state here.")
    return rw.states.werner(a * b * c * d)


def test_by_default_all_sliders_are_recorded_or_else_the_first(make, recorded):
    short = dict.fromkeys("ab", (0, 1, 0.5))
    path = first_path(recorded(make(rw.StatePanel, model, sliders=short)))
    assert path == {"a": [0, 0.5, 1], "b": [0, 0.5, 1]}
    many = make(rw.StatePanel, model, sliders=dict.fromkeys("abcd", (0, 1, 0.1)))
    recording = recorded(many)
    assert list(first_path(recording)) == ["a"]
    assert "No state here." in json.dumps(recording)


def test_a_run_is_recorded_at_its_stored_times_and_a_menu_if_named(make, recorded):
    panel = make(rw.StatePanel, [rw.states.werner(p) for p in (0.2, 0.5, 0.8)])
    assert first_path(recorded(panel)) == {"index": [0, 1, 2]}
    named = recorded(panel, {"index": iter([1.8]), "unit": None})
    assert first_path(named) == {"unit": [0, 1], "index": [0, 2]}


def test_a_recording_has_the_digits_and_no_drafts(make, recorded):
    panel = make(rw.StatePanel, family="isotropic", values={"d": 3}, synchronous=False)
    page = json.dumps(recorded(panel, {"fidelity": [0.95]}))
    assert "1.434963 ebits" in page
    assert "(draft)" not in page


def test_a_thinned_slider_keeps_its_ends_its_value_and_round_numbers():
    slider = Slider("angle", [w.FloatSlider(1 / 3, min=-90, max=90, step=0.5)])
    for about in (25, 50, 121):
        slider.spread(about)
        assert {-90, 0, 1 / 3, 45, 90} <= set(slider.values())
        assert about / 2 < len(slider.values()) <= about + 1


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        (list("abcd"), r"14,641 frames \(11 of a × 11 of b .* 3,000 is the most. Name fewer"),
        ({"a": np.linspace(0, 1, 5001)}, "5,001 frames"),
        (["e"], "no slider 'e' .* a, b, c, d"),
        ({"a": [2]}, "runs from 0 to 1, so 2 cannot"),
        ({"a": [np.nan]}, "so nan cannot"),
        ({"a": 5}, "must list the numbers"),
        ({"a": "01"}, "must list the numbers"),
        (3, "vary must be a list"),
    ],
)
def test_a_bad_grid_is_refused_and_nothing_is_lost(make, tmp_path, vary, message):
    panel = make(rw.StatePanel, model, sliders=dict.fromkeys("abcd", (0, 1, 0.1)))
    before, path = states_of(panel), tmp_path / "page.html"
    path.write_text("the old page")
    with pytest.raises(ValueError, match=message):
        panel.to_html(path, vary=vary)
    assert path.read_text() == "the old page"
    assert states_of(panel) == before


def test_an_interrupted_recording_leaves_the_panel_working(make, tmp_path):
    def impatient(a=0.0):
        if a == 0.5:
            raise KeyboardInterrupt
        return rw.states.werner(a)

    panel = make(rw.StatePanel, impatient, sliders={"a": (0, 1, 0.25)}, synchronous=False)
    with pytest.raises(KeyboardInterrupt):
        panel.to_html(tmp_path / "page.html")
    assert (panel.values, panel.busy) == ({"a": 0}, False)
    panel.values = {"a": 1}
    assert panel.wait(60)
    assert panel.result.value == pytest.approx(1)


def test_a_page_without_plots_has_no_plotly(tmp_path):
    asked = rw.Predict("Is it?", {"Yes": ".", "No": "."}, answer="No")
    asked.to_html(tmp_path / "page.html")
    assert (tmp_path / "page.html").stat().st_size < 60_000
    asked.close()
    with pytest.raises(ValueError, match="closed"):
        asked.to_html(tmp_path / "page.html")


def test_an_output_that_is_still_empty_is_warned_of(recorded):
    output = w.Output()
    asked = rw.Predict("Is it?", {"Yes": ".", "No": "."}, answer="No", reveal=output)
    with pytest.warns(UserWarning, match="later cell, or use append_stdout"):
        recorded(asked)
    output.append_stdout("It is not.")
    assert "<pre>It is not.</pre>" in json.dumps(recorded(asked))
    asked.close()


def test_formulas_become_mathml_and_text_does_not():
    formula = with_mathml(r"\(\begin{aligned}a &amp;= \text{&lt;b&gt;}\end{aligned}\)")
    assert "<mtable" in formula
    assert "<mtext>&lt;b&gt;</mtext>" in formula
    text = markup.escape(r"$1 or $2, \(x\)")
    assert with_mathml(text) == text


def test_the_plain_text_has_the_state_the_value_and_what_to_do(make, monkeypatch):
    shown = []
    monkeypatch.setattr("roofwidgets.publish.publishable.publish_display_data", shown.append)
    monkeypatch.setattr("roofwidgets.panels.base.panel._SECONDS_FOR_A_SUMMARY", 60)
    make(rw.Explorer, family="werner", values={"p": 1}, synchronous=False)._ipython_display_()
    assert re.fullmatch(
        r"Explorer: Werner state, p = 1.* is 1\.000000 ebits\.\nRun this cell .*",
        shown[0]["text/plain"],
    )


def test_the_plain_text_gives_no_answer_away(make):
    assert "0.468996" in repr(make(rw.HJWPanel, RHO))
    hidden = make(rw.HJWPanel, RHO, controls=["angle"])
    for each in (hidden, make(rw.Exercise, RHO, "How much?", answer=rw.eof)):
        assert "0.46" not in repr(each)
        assert "Run this cell" in repr(each)
