"""Maps in the sweep panel, its drafts, and what it draws over a curve."""

import csv
import io
import math
import threading

import numpy as np
import plotly.graph_objects as go
import pytest
import qutip

import roofwidgets as rw
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.plot import Plot

GRID = {"t": np.linspace(0.2, 3, 5), "c": np.linspace(0.4, 1, 4)}


def concurrence(t, c):
    return np.maximum(0, c * np.sin(np.asarray(t) / 2) - (1 - np.square(c)) / 2)


def model(t, c=0.1, omega=1.0):
    return rw.states.dephased_qubits(c, t, omega)


def plots(panel):
    return [each for each in descendants(panel) if isinstance(each, Plot)]


def traces(panel):
    go.Figure(plots(panel)[0].figure.to_dict())  # Runs the validation that drawing skips.
    return {trace.name: trace for trace in plots(panel)[0].figure.data}


def heat(panel):
    return plots(panel)[0].figure.data[0]


def text(panel):
    return " ".join(str(getattr(each, "value", "")) for each in descendants(panel))


def press(panel, label):
    next(b for b in descendants(panel) if getattr(b, "description", "") == label).click()


def drag(panel, x, y):
    plots(panel)[0]._handle_custom_msg({"box": [x, y]}, [])


def table(panel):
    data = panel.controls["export"].content.children[0].contents()
    return list(csv.DictReader(io.StringIO(data.decode())))


def assert_is_the_concurrence(panel, omega=1):
    shown = heat(panel)
    expected = concurrence(omega * np.array(shown.x), np.array(shown.y)[:, None])
    np.testing.assert_allclose(shown.z, expected, rtol=0, atol=1e-7)


@pytest.fixture
def open_map(make):
    def open_map(source="dephased_qubits", grid=GRID, **options):
        return make(rw.SweepPanel, source, grid, measure="concurrence", **options)

    return open_map


@pytest.mark.parametrize("source", ["dephased_qubits", model])
def test_a_click_opens_a_cell_and_draws_the_curves_through_it(open_map, click, source):
    panel = open_map(source, values={"omega": 0.9})
    assert_is_the_concurrence(panel, 0.9)
    assert "edge of entanglement" in traces(panel)
    assert "20 of 20 points." in text(panel)
    t, c = GRID["t"][3], GRID["c"][2]
    click(plots(panel)[0], x=t + 0.1, y=c - 0.05)
    assert (panel.values["t"], panel.values["c"], panel.family) == (t, c, source)
    assert panel.result.value == pytest.approx(concurrence(0.9 * t, c))
    go.Figure(plots(panel)[1].figure.to_dict())  # Runs the validation that drawing skips.
    across, up = plots(panel)[1].figure.data
    np.testing.assert_allclose(across.y, concurrence(0.9 * GRID["t"], c), atol=1e-7)
    np.testing.assert_allclose(up.y, concurrence(0.9 * t, GRID["c"]), atol=1e-7)
    assert [(row["t"], row["verdict"]) for row in table(panel)[-1:]] == [("3.0", "entangled")]


def test_a_box_is_solved_anew_and_zooming_out_goes_back(open_map):
    panel = open_map(values={"t": 0.5, "c": 0.7}, draft=True)
    drag(panel, [2, 1], None)
    drag(panel, None, [0.8, 7])
    assert list(heat(panel).x) == [1, 1.25, 1.5, 1.75, 2]
    assert (heat(panel).y[0], heat(panel).y[-1], len(heat(panel).y)) == (0.8, 1, 4)
    press(panel, "Run")
    assert_is_the_concurrence(panel)
    assert panel.values["t"] == 1.5
    press(panel, "Zoom out")
    assert (list(heat(panel).x), list(heat(panel).y)) == (list(GRID["t"]), list(GRID["c"]))


def test_logarithmic_axes_and_choices_zoom_too(open_map, click):
    def noisy(noise, kind):
        return rw.states.werner((1 - noise) * {"a": 1, "b": 0.9, "<c>": 0.8}[kind])

    panel = open_map(noisy, {"noise": np.geomspace(1e-4, 1, 3), "kind": ["a", "b", "<c>"]})
    drag(panel, [-3, -1], [0.7, 2.2])
    assert list(heat(panel).x) == pytest.approx([1e-3, 1e-2, 1e-1])
    assert plots(panel)[0].figure.layout.yaxis.ticktext == ("b", "&lt;c&gt;")
    click(plots(panel)[0], x=0.1, y=1)
    assert panel.values == {"noise": pytest.approx(0.1), "kind": "<c>"}


def test_it_fills_from_coarse_to_fine_and_then_refines_the_edge_first(make, monkeypatch):
    monkeypatch.setattr("roofwidgets.widgets.runner.Request.stream", lambda _, show: show())
    grid = {"t": np.linspace(0.2, 3, 9), "c": np.linspace(0.4, 1, 7)}
    panel, frames = make(rw.SweepPanel, "dephased_qubits", grid, draft=True), []
    assert "63 of 63 points, as drafts" in text(panel)
    assert {row["accuracy"] for row in table(panel)} == {"draft"}
    plots(panel)[0].observe(lambda _: frames.append(heat(panel)), "_json")
    panel.values = {"omega": 1.1}
    solved = [np.array(frame.text) != "not solved" for frame in frames]
    coarse = next(number for number, cells in enumerate(solved) if cells.sum() == 20)
    assert solved[coarse][::2, ::2].all()
    assert np.isfinite(frames[coarse].z).all()

    frames.clear()
    press(panel, "Run")
    done = [np.char.find(np.array(frame.text), "draft") < 0 for frame in frames]
    first = next(cells for cells in done if cells.any())
    inside = np.pad(concurrence(1.1 * grid["t"], grid["c"][:, None]) > 0, 1)
    beside = inside[:-2, 1:-1] | inside[2:, 1:-1] | inside[1:-1, :-2] | inside[1:-1, 2:]
    assert (beside & ~inside[1:-1, 1:-1])[first].all()
    assert done[-1].all()
    assert "draft" not in text(panel)


def test_cancel_keeps_the_map_and_run_finishes_it(open_map):
    calls, reached, opened = [], threading.Event(), threading.Event()

    def gated(t, c):
        calls.append((t, c))
        if len(calls) == 8:
            reached.set()
            opened.wait(60)
        return model(t, c)

    panel = open_map(gated, synchronous=False)
    assert reached.wait(60)
    press(panel, "Cancel")
    opened.set()
    assert panel.wait(60)
    assert "Stopped at 6 of 20 points, as drafts" in text(panel)
    press(panel, "Run")
    assert panel.wait(60)
    assert_is_the_concurrence(panel)
    assert len(calls) == len(set(calls)) == 20


def test_failed_cells_are_crossed_and_impossible_ones_are_blank(open_map):
    panel = open_map(lambda t, c: model(t, c) if t < 3 else 1 / 0)
    assert list(traces(panel)["failed"].x) == [3] * 4
    assert "4 points failed, first at t = 3, c = 0.4: ZeroDivisionError" in text(panel)
    panel = open_map("decohered_bell", {"b": [0.1, 0.5], "x": [0.2, 0.4]})
    np.testing.assert_allclose(heat(panel).z, [[0.4, 0.4], [np.nan, 0.8]], atol=1e-7)
    assert "3 of 3 points" in text(panel)


def test_the_explorer_maps_a_function_and_its_tabs_follow_a_click(make, click):
    sliders = {"t": [1.0, 2.0], "c": [0.1, 0.8, 1.0]}
    explorer = make(rw.Explorer, model, sliders=sliders, vary=["t", "c"], measure="concurrence")
    sweep = explorer.panels["sweep"]
    assert_is_the_concurrence(sweep)
    click(plots(sweep)[0], x=2, y=0.8)
    sweep.controls["vary"].value = "c"
    assert list(heat(sweep).y) == [1, 2]
    sweep.controls["against"].value = ""
    expected = concurrence(2, np.array(sliders["c"]))
    assert list(traces(sweep)["solver"].y) == pytest.approx(expected, abs=1e-8)
    explorer.tab = "solver"
    assert explorer.panels["solver"].result.value == pytest.approx(concurrence(2, 0.8))
    with pytest.raises(ValueError, match="no parameter 'h'"):
        rw.Explorer(model, sliders=sliders, vary=["t", "h"])


def test_another_function_takes_over_the_map(open_map):
    panel = open_map(model)
    panel.family = lambda t, c: model(t, c, 0.5)
    assert_is_the_concurrence(panel, 0.5)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["t", "c", "omega"]}, "two different ones"),
        ({"vary": ["t", "t"]}, "two different ones"),
        ({"vary": ["t", "h"]}, "no parameter 'h'"),
        ({"vary": ["t", "c"], "parameters": [0, 1]}, "by name"),
        ({"vary": ["t", "c"], "parameters": {"omega": [1]}}, "which vary does not name"),
        ({"vary": ["t", "c"], "compare": ("omega", [1])}, "leave out compare"),
        ({"parameters": {"t": range(999), "c": [1]}}, "takes up to 200"),
        ({"parameters": {"t": [], "c": [1]}}, "has no values"),
        ({"family": model, "vary": ["t", "h"]}, "'h'"),
        ({"family": [model(1)], "vary": ["t", "c"]}, "a family or a function"),
        ({"overlays": ["e_ops"]}, "was given e_ops"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        rw.SweepPanel(**options)


def test_a_curve_with_no_closed_form_is_drafted_first(make, monkeypatch):
    monkeypatch.setattr("roofwidgets.widgets.runner.Request.stream", lambda _, show: show())
    panel, names = make(rw.SweepPanel, "werner", [1]), []
    plots(panel)[0].observe(lambda _: names.append(set(traces(panel))), "_json")
    states = [rw.states.random([2, 3], 2, seed) for seed in range(3)]
    panel.family = states
    assert any("solver (draft)" in each for each in names)
    assert list(traces(panel)["solver"].y) == pytest.approx(list(map(rw.eof, states)), abs=1e-9)


def test_a_measure_a_function_and_an_operator_lie_over_a_curve(make):
    def purity(rho):
        return rho.purity()

    p = np.array([0.2, 0.6, 1])
    overlays = ["concurrence", purity, qutip.sigmaz() & qutip.sigmaz(), lambda rho: 1 / 0]
    panel = make(rw.SweepPanel, "werner", p, overlays=overlays, base=math.e)
    panel.controls["also"].value = "tangle"
    shown = {name.split(" (")[0]: list(trace.y) for name, trace in traces(panel).items()}
    assert shown["concurrence"] == pytest.approx([0, 0.4, 1], abs=1e-7)
    assert shown["tangle"] == pytest.approx([0, 0.16, 1], abs=1e-7)
    assert shown["purity"] == pytest.approx((1 + 3 * p**2) / 4)
    assert shown["operator 3"] == pytest.approx(-p)
    assert "Overlay function 4: 3 points failed" in text(panel)
    assert float(table(panel)[2]["purity"]) == pytest.approx(1)
    next(b for b in panel.controls["overlays"].children if b.description == "purity").value = False
    assert "purity (right axis)" not in traces(panel)


def test_the_e_ops_of_a_run_lie_over_its_curve(make):
    times, e_ops = np.linspace(0, 0.6, 3), {"<z>": qutip.sigmaz() & qutip.qeye(2)}
    start, options = qutip.basis([2, 2], [0, 0]), {"store_states": True}
    run = qutip.mesolve(qutip.sigmax() & qutip.sigmax(), start, times, e_ops=e_ops, options=options)
    tab = make(rw.Explorer, run, tab="sweep").panels["sweep"]
    tab.controls["overlays"].children[2].value = True
    for panel in (make(rw.SweepPanel, run, overlays="e_ops"), tab):
        line = traces(panel)["&lt;z&gt; (right axis)"]
        assert list(line.y) == pytest.approx(np.cos(2 * times), abs=1e-4)
