import csv
import gc
import io
import math
import re
import threading

import ipywidgets as w
import numpy as np
import plotly.graph_objects as go
import pytest

import roofwidgets as rw
from roofwidgets.density.qobj import load_qutip
from roofwidgets.panels.sweep.plan import Plan
from roofwidgets.panels.sweep.presets import PRESETS, preset_plan
from roofwidgets.states.catalogue import FAMILIES
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Plot

TIMES = np.linspace(0, 2 * np.pi, 9)


def formation(concurrence):
    larger = (1 + np.sqrt(1 - np.asarray(concurrence) ** 2)) / 2
    return -larger * np.log2(larger) - (1 - larger) * np.log2(np.maximum(1 - larger, 1e-300))


def concurrence(c, t):
    return np.maximum(0, c * abs(np.sin(np.asarray(t) / 2)) - (1 - np.square(c)) / 2)


def plot_of(panel):
    return next(each for each in descendants(panel) if isinstance(each, Plot))


def words_on(panel):
    return " ".join(each.value for each in descendants(panel) if isinstance(each, w.HTML))


def trace(panel, name):
    return next(each for each in plot_of(panel).figure.data if each.name == name)


def assert_shows(panel, name, expected):
    np.testing.assert_allclose(trace(panel, name).y, expected, rtol=0, atol=1e-10)


def download(panel, label):
    buttons = panel.controls["export"].content.children
    return next(each for each in buttons if each.description.startswith(label)).contents()


def test_it_opens_on_sudden_death_and_birth(make):
    panel = make(rw.SweepPanel)
    times = np.array(trace(panel, "solver").x)
    assert_shows(panel, "solver", formation(concurrence(0.7, times)))
    assert_shows(panel, "closed form", formation(concurrence(0.7, times)))
    birth = 2 * math.asin(0.255 / 0.7)
    for kind, first in (("birth", birth), ("death", 2 * np.pi - birth)):
        marks = trace(panel, f"sudden {kind}").x
        np.testing.assert_allclose(marks, [first, first + 2 * np.pi], atol=times[1] / 2)
    assert panel.result.value == pytest.approx(formation(concurrence(0.7, 2.5)))
    assert panel.controls["preset"].value == "Sudden death"


def test_the_swept_slider_moves_the_ring_and_another_redraws_the_curve(make):
    panel = make(rw.SweepPanel, "dephased_qubits", TIMES)
    curves = panel._traced
    panel.controls["parameters"]["t"].value = 3.0
    assert panel._traced is curves
    assert list(trace(panel, "chosen state").x) == [3.0]
    assert_shows(panel, "chosen state", [formation(concurrence(0.7, 3))])
    panel.controls["parameters"]["c"].value = 0.9
    assert_shows(panel, "solver", formation(concurrence(0.9, TIMES)))
    assert panel.values == {"c": 0.9, "t": 3.0, "omega": 1}


def test_another_parameter_and_range(make):
    panel = make(rw.SweepPanel, rw.states.dephased_qubits, TIMES[:3])
    panel.controls["vary"].value = "c"
    low, _, count = panel.controls["range"].children
    count.value, low.value = 3, 0.5
    assert_shows(panel, "solver", formation(concurrence(np.array([0.5, 0.75, 1]), 2.5)))
    low.value = 2
    assert "must end above" in panel.error
    low.value = 0
    assert list(trace(panel, "solver").x) == [0, 0.5, 1]


def test_curves_for_a_second_parameter_and_a_click_on_one(make, click):
    panel = make(rw.SweepPanel, "dephased_qubits", TIMES[2:5])
    menu, text = panel.controls["compare"].children
    menu.value = "c"
    assert_shows(panel, "c = 0.7", formation(concurrence(0.7, TIMES[2:5])))
    text.value = "1, <x>"
    assert "List a number" in panel.error
    text.value = "1, 0.6"
    assert panel.values["c"] == 1
    for c in (1, 0.6):
        assert_shows(panel, f"c = {c}", formation(concurrence(c, TIMES[2:5])))
    click(plot_of(panel), point=1, customdata=trace(panel, "c = 0.6").customdata[1])
    assert panel.values == {"c": 0.6, "t": TIMES[3], "omega": 1}
    assert panel.state.to_qobj() == rw.states.dephased_qubits(0.6, TIMES[3])
    assert panel.result.value == pytest.approx(formation(concurrence(0.6, TIMES[3])))
    go.Figure(plot_of(panel).figure.to_dict())  # Runs the validation that drawing skips.


def test_a_restricted_panel_starts_on_a_curve_and_hints_only_at_what_it_shows(make):
    panel = make(rw.SweepPanel, "block_gibbs", [0.5], compare=("omega", [5, 10]), controls=[])
    assert_shows(panel, "chosen state", trace(panel, "Ω = 5").y)
    assert "Click a point" in panel._hint.value
    assert "negativity" not in panel._hint.value


def test_overlays_unit_and_measure(make):
    weights = np.array([0.5, 0.7, 1])
    panel = make(
        rw.SweepPanel, lambda p: rw.states.bell_mixture([p - 1e-3, 1 - p + 1e-3, 0, 0]), weights
    )
    for box in panel.controls["overlays"].children:
        box.value = True
    expected = abs(2 * (weights - 1e-3) - 1)
    assert_shows(panel, "negativity (no unit)", expected / 2)
    assert_shows(panel, "eigen-ensemble's average", [1, 1, 1])
    panel.controls["unit"].value = math.e
    assert_shows(panel, "solver", formation(expected) * math.log(2))
    assert "nats" in plot_of(panel).figure.layout.yaxis.title.text
    panel.measure = "tangle"
    assert_shows(panel, "solver", expected**2)


@pytest.mark.parametrize("name", PRESETS)
def test_each_preset_builds_its_states(name):
    for _, problem in preset_plan(name).problems():
        assert problem.grid.shape[0] == len(preset_plan(name).parameters)
        assert problem.state(len(problem) - 1).eigenvalues.sum() == pytest.approx(1)


def test_the_papers_third_figure_at_its_largest(make):
    panel = make(rw.SweepPanel, preset="Figure 3, 16 qubits", parameters=[0.1])
    record = np.prod(np.cos(2 * np.pi * 0.1 / np.arange(1, 17)) ** 2)
    for d in (1, 0.4, 0):
        assert_shows(panel, f"d = {d}", [formation(d * np.sqrt(1 - record))])


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_every_parameter_of_every_family_can_be_swept(family):
    for parameter in family.parameters:
        [(_, problem)] = Plan.of(family, vary=parameter.name).problems()
        points = list(problem.parameters.values())
        assert len(points) == len(set(points)) > 2
        built = rw.as_state(family.build(**{parameter.name: points[1]}))
        np.testing.assert_array_equal(problem.state(1).factor, built.factor)


def test_coupled_limits_cut_the_range_or_are_pointed_out(make):
    panel = make(rw.SweepPanel, "decohered_bell", [0.1, 0.3, 0.5], values={"b": 0.2, "x": 0.35})
    assert_shows(panel, "solver", formation([0.2, 0.6]))
    panel = make(rw.SweepPanel, "decohered_bell", [0.1, 0.5], vary="b", values={"x": 0.4})
    assert_shows(panel, "solver", formation([0.6, 0.8]))
    assert "x is held at its limit" in words_on(panel)


def test_a_function_with_keywords_and_the_point_slider(make):
    def build(t, c, omega):
        return rw.states.dephased_qubits(c, t, omega).full()

    options = {"values": {"omega": 2}, "compare": ("c", [1, 0.8]), "dims": [2, 2]}
    panel = make(rw.SweepPanel, build, [0.5, 1], vary="<t>", **options)
    assert_shows(panel, "c = 0.8", formation(concurrence(0.8, [1, 2])))
    panel.controls["parameters"].children[-1].value = 3
    assert panel.result.value == pytest.approx(formation(concurrence(0.8, 1)))
    assert "&lt;t&gt; = 0.5, c = 0.8" in words_on(panel)
    panel.controls["family"].value = "tiles"
    assert "no parameter" in plot_of(panel).figure.layout.annotations[0].text
    panel.controls["family"].value = "Your own states"
    assert panel.family is build
    assert_shows(panel, "c = 1", formation(concurrence(1, [1, 2])))


def test_qutip_results_and_their_csv(make):
    qutip, times = load_qutip(), np.linspace(0, 0.6, 3)
    coupling, start = qutip.sigmax() & qutip.sigmax(), qutip.basis([2, 2], [0, 0])
    runs = {f"={g}": qutip.mesolve(g * coupling, start, times) for g in (1, 2)}
    single = make(rw.SweepPanel, runs["=1"])
    np.testing.assert_allclose(trace(single, "solver").y, formation(np.sin(2 * times)), atol=1e-4)
    rows = list(csv.DictReader(io.StringIO(download(make(rw.SweepPanel, runs), "Data").decode())))
    assert [row["curve"] for row in rows] == ["'=1"] * 3 + ["'=2"] * 3
    for row in rows:
        expected = abs(np.sin(2 * int(row["curve"][-1]) * float(row["time"])))
        assert float(row["value"]) == pytest.approx(formation(expected), abs=1e-4)
        assert float(row["negativity"]) == pytest.approx(expected / 2, abs=1e-4)


def test_the_chosen_result_and_the_figure_can_be_saved(make, tmp_path):
    panel = make(rw.SweepPanel, "werner", [0.5, 1])
    (tmp_path / "result.npz").write_bytes(download(panel, "Result"))
    assert rw.load_result(tmp_path / "result.npz").value == panel.result.value
    assert b"closed form" in download(panel, "Figure")


def test_failed_points_are_named_and_the_panel_lives_on(make):
    def build(p):
        if p > 1:
            raise KeyError("<b>too much</b>")
        return rw.states.werner(p)

    panel = make(rw.SweepPanel, build, [0.6, 2, 1], vary="p")
    assert_shows(panel, "solver", formation([0.4, np.nan, 1]))
    assert "1 point failed, at p = 2: KeyError" in words_on(panel)
    assert "<b>too" not in words_on(panel)
    panel.family = lambda p: 1 / 0
    assert "3 points failed" in words_on(panel)
    assert panel.result is None
    panel.family = build
    assert panel.result.value == pytest.approx(formation(0.4))


def test_a_measure_that_does_not_fit_is_explained(make):
    panel = make(rw.SweepPanel, "werner", [0.5, 1], measure="three-tangle")
    assert "2 points failed" in words_on(panel)
    assert "three qubits" in words_on(panel)
    assert panel.result is None


def test_a_state_from_outside_is_solved_without_a_new_sweep(make):
    panel = make(rw.SweepPanel, "dephased_qubits", TIMES[:2])
    curves = panel._traced
    panel.state = rw.states.werner(1)
    assert panel._traced is curves
    assert panel.result.value == pytest.approx(1)
    assert "chosen state" not in [each.name for each in plot_of(panel).figure.data]


def test_the_explorer_follows_a_preset_and_a_click(make, click):
    explorer = make(rw.Explorer, family="decohered_bell", tab="sweep", synchronous=False)
    panel = explorer.panels["sweep"]
    panel.controls["preset"].value = "Figure 3, 2 qubits"
    assert (explorer.family, explorer.values["n"]) == ("qubit_environment", 2)
    click(plot_of(panel), point=5, customdata=1)
    assert explorer.values == {"n": 2, "d": 0.8, "t": pytest.approx(15 / 95)}
    assert panel.controls["preset"].value == "Figure 3, 2 qubits"


class Gate:
    """A family that holds the panel's thread at one weight, the second time it gets there."""

    def __init__(self, weight):
        self.weight, self.calls = weight, []
        self.reached, self.opened = threading.Event(), threading.Event()

    def __call__(self, p):
        self.calls.append(p)
        if p == self.weight and self.calls.count(p) == 2:  # The first is for the closed form.
            self.reached.set()
            self.opened.wait(60)
        return rw.states.werner(p)


def test_cancel_keeps_the_points_and_run_finishes_them(make):
    weights, gate = np.array([0.4, 0.5, 0.6, 0.7, 0.8, 0.9]), Gate(0.8)
    panel = make(rw.SweepPanel, gate, weights, synchronous=False)
    run, cancel = panel.controls["run"].children
    assert gate.reached.wait(60)
    assert (run.disabled, cancel.disabled) == (True, False)
    cancel.click()
    gate.opened.set()
    assert panel.wait(60)
    expected = formation(1.5 * weights - 0.5)
    assert_shows(panel, "closed form", expected)
    assert_shows(panel, "solver", [*expected[:4], np.nan, np.nan])
    assert "Stopped at 4 of 6" in words_on(panel)
    gate.calls.clear()
    run.click()
    assert panel.wait(60)
    assert gate.calls == [0.8, 0.9]
    assert_shows(panel, "solver", expected)


def test_a_stale_sweep_never_overwrites_a_newer_one(make):
    gate = Gate(1)
    panel = make(rw.SweepPanel, gate, [0.5, 0.7, 1], synchronous=False)
    assert gate.reached.wait(60)
    panel.family = lambda t: rw.states.dephased_qubits(1, t)
    gate.opened.set()
    assert panel.wait(60)
    assert_shows(panel, "solver", formation(concurrence(1, [0.5, 0.7, 1])))


def test_a_long_sweep_sends_few_frames_and_keeps_no_states(make, monkeypatch):
    monkeypatch.setattr("roofwidgets.widgets.runner.Request.stream", lambda _, show: show())
    monkeypatch.setattr(
        "roofwidgets.panels.sweep.partial_sweep._SECONDS_BETWEEN_SLOW_FRAMES", math.inf
    )
    panel, frames = make(rw.SweepPanel, "werner", [1]), []
    plot_of(panel).observe(frames.append, "_json")
    dims = [2, 13]  # No other test makes a state of this shape.
    panel.family = [load_qutip().basis(dims, [0, 0])] * 200
    assert 5 < len(frames) < 30
    gc.collect()
    assert (
        sum(isinstance(each, rw.State) and list(each.dims) == dims for each in gc.get_objects())
        == 1
    )


def test_changing_family_and_closing_leak_no_widgets(make):
    def open_widgets():
        return sum(
            isinstance(each, w.Widget) and each.comm is not None for each in gc.get_objects()
        )

    make(rw.SweepPanel, "werner", [1])
    before = open_widgets()
    panel = make(rw.SweepPanel, "werner", [1])
    for family in ([rw.states.werner(1)], None, "decohered_bell", None):
        panel.family = family
    panel.close()
    assert open_widgets() == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "wernr"}, "no family 'wernr'"),
        ({"family": rw.states.werner(1)}, "function of the parameter"),
        ({"family": iter([])}, "not a generator"),
        ({"family": "werner", "vary": "t"}, "no parameter 't'"),
        ({"family": "werner", "compare": ("p", [1])}, "p is swept"),
        ({"compare": "c"}, "name a parameter"),
        ({"family": [np.eye(4) / 4], "compare": ("c", [1])}, "give a dictionary"),
        ({"preset": "Figure 9"}, "no preset"),
        ({"overlays": ["purity"]}, "no overlay"),
        ({"parameters": 3}, "must list"),
        ({"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rw.SweepPanel(**options)


def test_the_proven_bounds_of_the_chosen_point_are_rounded_outwards(make):
    panel = make(rw.SweepPanel, "horodecki", [0.225])
    low, high = re.search(r"bounds: ([\d.]+) to ([\d.]+)", words_on(panel)).groups()
    assert float(low) <= panel.result.lower_bound < panel.result.value <= float(high)
