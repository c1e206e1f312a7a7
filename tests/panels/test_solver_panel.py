import csv
import io
import threading
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw
from roofwidgets.panels.solver import experiments, runs

from .finding import labelled, of_class, plots

EXAMPLE = rw.states.decohered_bell(1 / 3, 1 / 3)
EXACT = 0.381264053728103 / np.log(2)
ENDLESS = rw.Settings(method="de", generations=10**9)


def press(panel, label):
    buttons = [*panel.controls["run"].children, *panel.controls["studies"].children]
    next(each for each in buttons if each.description == label).click()


def traces(panel, name):
    return [each for each in plots(panel)[0].figure.data if each.name == name]


def assert_follows(line, result, goal=EXACT):
    expected = [abs(result.history[step].value - goal) for step in line.x]
    np.testing.assert_allclose(line.y, expected, rtol=0, atol=2e-15)


def test_it_opens_on_the_papers_example_with_spread_and_hand_over(make):
    panel = make(rw.SolverPanel)
    apart = rw.solve(EXAMPLE, settings=rw.Settings(generations=64))
    assert panel.result.value == apart.value
    [line] = traces(panel, "1: evolution + BFGS")
    assert list(line.x) == list(range(len(apart.history)))
    assert_follows(line, apart)
    [spread] = traces(panel, "population's spread")
    np.testing.assert_array_equal(spread.y, [step.spread for step in apart.history])
    assert list(traces(panel, "BFGS takes over")[0].x) == [64]
    assert plots(panel)[0].figure.layout.yaxis.type == "log"


def test_every_control_reaches_the_solver(make):
    panel = make(rw.SolverPanel, settings=rw.Settings(check=False))
    chosen = {"method": "de", "weight": 0.5, "crossover": 0.3, "population": 12, "generations": 16}
    chosen |= {"k": 3, "projection": "svd"}
    for name, value in (chosen | {"seed": 5}).items():
        panel.controls[name].value = value
    panel.controls["overlay"].value = False
    press(panel, "Run")
    apart = rw.solve(EXAMPLE, settings=rw.Settings(check=False, **chosen), seed=5)
    assert (panel.result.settings, panel.result.value) == (apart.settings, apart.value)
    assert_follows(traces(panel, "1: evolution")[0], apart)
    panel.controls["method"].value = "adam"
    assert panel.controls["weight"].disabled


def test_runs_are_overlaid_and_named_by_what_differs(make, click):
    panel = make(rw.SolverPanel)
    first = panel.result
    panel.controls["weight"].value = 0.8
    press(panel, "Run")
    assert_follows(traces(panel, "1: F = 0.1")[0], first)
    assert_follows(traces(panel, "2: F = 0.8")[0], panel.result)
    click(plots(panel)[0], x=7, customdata=0)
    assert panel.result is first
    assert labelled(panel, "Step").value == 7
    for _ in range(8):
        press(panel, "Run")
    assert len(labelled(panel, "Show").options) == 6
    panel.state = rw.states.werner(0.8)
    assert len(labelled(panel, "Show").options) == 1


@pytest.mark.parametrize("step", [0, 20, 66])
def test_scrubbing_shows_the_ensemble_of_that_step(make, step):
    panel = make(rw.SolverPanel)
    labelled(panel, "Step").value = step
    stopped = rw.solve(
        EXAMPLE, settings=panel.result.settings, callback=lambda now: len(now.history) > step
    )
    bars = plots(panel)[2].figure.data[0]
    np.testing.assert_allclose(bars.width, stopped.ensemble.probabilities)
    np.testing.assert_allclose(bars.y, stopped.ensemble.entanglements)
    assert f"{stopped.value:.9f}" in of_class(panel, "rw-tiles").value
    assert list(traces(panel, "ensemble on show")[0].x) == [step]


def test_a_long_run_keeps_a_bounded_number_of_ensembles(make, monkeypatch):
    monkeypatch.setattr(runs, "_MOST_FRAMES", 20)
    panel = make(rw.SolverPanel, settings=rw.Settings(method="de", generations=100))
    assert len(panel._log.runs[0]._frames) <= 20
    labelled(panel, "Step").value = 43
    bars = plots(panel)[2].figure.data[0]
    assert plots(panel)[2].figure.data[1].name == "average at step 40"
    assert np.dot(bars.width, bars.y) == pytest.approx(panel.result.history[40].value, abs=1e-14)


def test_the_study_runs_evolution_alone_for_each_weight_and_rate(make, monkeypatch):
    monkeypatch.setattr(experiments, "_STUDY_GENERATIONS", 8)
    panel = make(rw.SolverPanel)
    press(panel, "F × CR study")
    go.Figure(plots(panel)[0].figure.to_dict())  # Runs the validation that drawing skips.
    alone = rw.Settings(method="de", generations=8, k=2)
    for weight in (0.1, 0.5, 1, 2):
        for line, rate in zip(traces(panel, f"F = {weight}"), (0.3, 0.5, 0.7, 0.9), strict=True):
            assert_follows(
                line, rw.solve(EXAMPLE, settings=replace(alone, weight=weight, crossover=rate))
            )
            axis = plots(panel)[0].figure.layout[line.xaxis.replace("x", "xaxis")]
            assert f"CR = {rate}" in axis.title.text


def test_the_scan_shows_where_k_equal_to_the_rank_fails(make, click):
    panel = make(rw.SolverPanel, settings=rw.Settings())
    panel.controls["example"].value = "Three Bell states"
    press(panel, "Scan k")
    go.Figure(plots(panel)[0].figure.to_dict())
    [errors] = traces(panel, "error left")
    assert list(errors.x) == list(range(3, 12))
    assert errors.y[0] == pytest.approx(0.187, abs=1e-3)
    assert max(errors.y[1:]) < 1e-9
    click(plots(panel)[0], x=3, customdata=0)
    assert len(panel.result.ensemble) == 3
    assert "k = 3 may be too few" in of_class(panel, "rw-tiles").value


def test_without_a_formula_a_weak_run_is_set_against_the_default(make):
    rho, weak = rw.states.random([2, 3], 3), rw.Settings(method="de", generations=4)
    panel = make(rw.SolverPanel, rho, settings=weak)
    assert_follows(traces(panel, "1: evolution")[0], panel.result, rw.eof(rho))
    assert traces(panel, "1: evolution")[0].y[-1] > 1e-3


def test_k_follows_the_rank_and_a_pure_state_is_explained(make):
    panel = make(rw.SolverPanel, settings=rw.Settings(k=3))
    panel.state = rw.states.werner(0.8)
    assert panel.result.settings.k is None
    assert panel.controls["k"].options[1][1] == 4
    panel.state = rw.states.werner(1)
    assert "nothing to search" in of_class(panel, "rw-tiles").value


def test_an_error_shows_and_the_panel_lives_on(make):
    panel = make(rw.SolverPanel)
    panel.measure = "three-tangle"
    assert "three qubits" in panel.error
    assert panel.result is None
    assert not plots(panel)[0].figure.data
    panel.measure = "tangle"
    assert panel.result.value == pytest.approx(4 / 9)


def running(make):
    """An endless run, once it has drawn its first frame."""
    panel, drawn = make(rw.SolverPanel, settings=ENDLESS, synchronous=False), threading.Event()
    of_class(panel, "rw-tiles").observe(lambda _: drawn.set(), "value")
    assert drawn.wait(60)
    return panel


def test_a_run_streams_and_cancel_keeps_its_best_ensemble(make):
    panel = running(make)
    assert panel.result is None
    assert "running" in of_class(panel, "rw-tiles").value
    press(panel, "Cancel")
    assert panel.wait(60)
    assert panel.result.stop_reason is rw.StopReason.CALLBACK
    np.testing.assert_allclose(panel.result.ensemble.rebuild(), EXAMPLE.full(), atol=1e-12)
    assert "cancelled" in of_class(panel, "rw-tiles").value


def test_a_new_state_replaces_a_run_and_close_ends_one(make):
    panel = running(make)
    panel.state = rw.states.werner(1)
    assert panel.wait(60)
    assert panel.result.value == pytest.approx(1)
    assert len(labelled(panel, "Show").options) == 1
    panel = running(make)
    panel.close()
    assert panel.wait(60)


def test_the_hint_speaks_only_of_controls_that_are_shown(make):
    hint = make(rw.SolverPanel, controls=["scrub"])._hint.value
    assert "Drag Step" in hint
    assert "Run" not in hint


def test_exports(make, tmp_path):
    panel = make(rw.SolverPanel)
    buttons = panel.controls["export"].content.children
    data, result, figure = (each.contents() for each in buttons[:3])
    rows = list(csv.DictReader(io.StringIO(data.decode())))
    expected = [(step.stage, step.value) for step in panel.result.history]
    assert [(row["stage"], float(row["value"])) for row in rows] == expected
    (tmp_path / "result.npz").write_bytes(result)
    assert rw.load_result(tmp_path / "result.npz").value == panel.result.value
    assert b"BFGS takes over" in figure


@pytest.mark.parametrize("options", [{"settings": "adam"}, {"seed": -1}, {"controls": ["speed"]}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options)).rstrip("s")):
        rw.SolverPanel(**options)


def test_the_population_gathers_as_the_step_moves_on(make):
    panel = make(rw.SolverPanel, settings=rw.Settings.paper(generations=64))
    widths = []
    for step in (0, labelled(panel, "Step").max):
        labelled(panel, "Step").value = step
        dots = plots(panel)[1].figure.data[1]
        assert len(dots.x) == 30
        widths.append(max(dots.x) - min(dots.x))
    assert widths[0] > 45 > 1 > widths[1]
