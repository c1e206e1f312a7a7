"""A user's function, a qutip result and a list of states, in the panels."""

import threading

import numpy as np
import pytest
import qutip

import roofwidgets as rw
from roofwidgets.panels.sweep import plan
from roofwidgets.widgets import runner

from .finding import labelled, of_class, plots

TABS = ["state", "hjw", "roof", "solver", "sweep"]
TIMES = np.linspace(0, 2, 9)
TIGHT = {"atol": 1e-12, "rtol": 1e-10}
SLIDERS = {"angle": (0, 1.5), "purity": (0, 1, 0.05), "kind": ["phi", "psi"]}


@pytest.fixture
def short_sweeps(monkeypatch):
    monkeypatch.setattr(plan.grid, "__defaults__", (5,))


def wootters(rho):
    p = (1 + np.sqrt(max(0, 1 - qutip.concurrence(rho) ** 2))) / 2
    return pytest.approx(qutip.entropy_vn(qutip.qdiags([p, 1 - p], 0), 2), abs=1e-6)


def model(angle=0.5, purity=1.0, kind="phi"):
    if angle > 1.4:
        raise ZeroDivisionError("<b>too far</b>")
    first, second = ([0, 0], [1, 1]) if kind == "phi" else ([0, 1], [1, 0])
    ket = np.cos(angle) * qutip.basis([2, 2], first) + np.sin(angle) * qutip.basis([2, 2], second)
    return purity * ket.proj() + (1 - purity) * qutip.fock_dm([2, 2], [0, 1])


def chain(**options):
    """One excitation that spreads along three leaking spins."""
    spins = [qutip.expand_operator(qutip.destroy(2), [2] * 3, site) for site in range(3)]
    hop = spins[0].dag() * spins[1] + spins[1].dag() * spins[2]
    start = qutip.basis([2] * 3, [1, 0, 0])
    return qutip.mesolve(hop + hop.dag(), start, TIMES, [0.3 * spins[2]], options=TIGHT, **options)


def test_a_function_starts_at_its_defaults_and_every_tab_follows(make, short_sweeps):
    explorer = make(rw.Explorer, model, sliders=SLIDERS)
    assert explorer.values == {"angle": 0.5, "purity": 1.0, "kind": "phi"}
    for tab, angle in zip(TABS, [0.2, 0.3, 0.4, 0.6, 0.7], strict=True):
        explorer.tab = tab
        explorer.values = {"angle": angle, "purity": 0.9}
        assert not explorer.panels[tab].error
        assert explorer.panels[tab].result.value == wootters(model(angle, 0.9))
        assert explorer.result.value == wootters(model(angle, 0.9))
    explorer.panels["state"].controls["kind"].value = "psi"
    assert explorer.result.value == wootters(model(0.7, 0.9, "psi"))


@pytest.mark.parametrize(("name", "last"), [("purity", 1), ("kind", "psi")])
def test_the_sweep_varies_any_parameter_and_a_click_opens_its_state(
    make, click, short_sweeps, name, last
):
    explorer = make(rw.Explorer, model, sliders=SLIDERS, values={"purity": 0.8}, tab="sweep")
    sweep = explorer.panels["sweep"]
    sweep.controls["vary"].value = name
    (curve,) = sweep._traced.curves
    for value, found in zip(curve.parameters, curve.values, strict=True):
        assert found == wootters(model(**explorer.values | {name: value}))
    click(sweep._plot, point=len(curve.values) - 1, customdata=0)
    assert explorer.values[name] == last


def test_a_function_that_raises_leaves_the_last_good_state(make):
    explorer = make(rw.Explorer, model, sliders=SLIDERS)
    before = explorer.state, explorer.result, explorer.values
    explorer.values = {"angle": 1.45}
    assert "ZeroDivisionError: <b>too far" in explorer.error
    assert "<b>too far" not in explorer._activity.error_line.value
    assert (explorer.state, explorer.result, explorer.values) == before
    explorer.panels["state"].controls["angle"].value = 1.0
    assert (explorer.error, explorer.result.value) == ("", wootters(model(1.0)))


def test_a_slow_function_runs_in_the_background_and_only_once_for_each_value(make):
    calls, started, release = [], threading.Event(), threading.Event()

    def slow(angle=0.5):
        calls.append(angle)
        if angle == 0.7:
            started.set()
            release.wait(60)
        return model(angle)

    panel = make(rw.StatePanel, slow, sliders={"angle": (0, 1)}, synchronous=False)
    panel.values = {"angle": 0.7}
    assert started.wait(60)
    assert panel.busy
    panel.controls["angle"].value = 0.1 + 0.2
    release.set()
    assert panel.wait(60)
    assert panel.result.value == wootters(model(0.3))
    for angle in (0.7, 0.3, 0.5):
        panel.values = {"angle": angle}
        assert panel.wait(60)
        assert panel.result.value == wootters(model(angle))
    assert calls == [0.5, 0.7, 0.1 + 0.2]


def test_a_function_is_still_there_after_a_look_at_a_family(make):
    panel = make(rw.StatePanel, model, sliders=SLIDERS, values={"angle": 0.2})
    panel.controls["family"].value = "werner"
    panel.controls["family"].label = "Your function model"
    assert (panel.values["angle"], panel.result.value) == (0.2, wootters(model(0.2)))


def test_sliders_are_whole_only_where_the_default_is(make):
    def both(count=2, rate=0.5, measure=1.0):
        return model(rate / count)

    panel = make(rw.StatePanel, both, sliders=dict.fromkeys(["count", "rate", "measure"], (1, 4)))
    panel.values = {"count": 2.8, "rate": 1.25}
    assert panel.values == {"count": 3, "rate": 1.25, "measure": 1}
    assert panel.controls["measure"].value == "formation"


@pytest.mark.parametrize(
    ("source", "sliders", "words"),
    [
        (model, None, r'rw.Explorer\(model, sliders={"angle": \(0.0, 1.0\), "purity"'),
        (model, {"speed": (0, 1)}, "no parameter 'speed'"),
        (model, {"angle": (1, 0)}, "min below max"),
        (lambda a, b: model(a), {"a": (0, 1)}, "needs 'b'"),
        (model(), SLIDERS, "goes with a function"),
        ([], None, "store_states"),
        (chain(e_ops=[qutip.qeye([2] * 3)]), None, "store_states"),
    ],
)
def test_a_bad_source_names_its_cure(source, sliders, words):
    with pytest.raises(ValueError, match=words):
        rw.Explorer(source, sliders=sliders)


def test_a_run_has_a_time_slider_and_its_whole_curve(make, click):
    run = chain()
    panel = make(rw.StatePanel, run, keep=[0, 2])
    panel.values = {"t": 0.7}
    assert panel.values == {"t": 0.75} == {"t": panel.controls["t"].value}
    assert panel.result.value == wootters(run.states[3].ptrace([0, 2]))
    figure = plots(panel)[0].figure
    assert list(figure.data[0].y) == [wootters(rho.ptrace([0, 2])) for rho in run.states]
    assert figure.layout.shapes[0].x0 == 0.75
    click(plots(panel)[0], point=5)
    assert panel.values == {"t": 1.25}


def test_play_steps_to_the_end_and_then_starts_again(make):
    panel, seen = make(rw.StatePanel, chain().states[:3]), []
    panel.controls["play"].value = True
    for _ in range(4):
        panel._timeline.timer._handle_custom_msg({}, [])
        seen.append((panel.values["index"], panel._timeline.timer.running))
    assert seen == [(1, True), (2, True), (2, False), (2, False)]
    panel.controls["play"].value = True
    assert panel.values == {"index": 0}


def test_a_run_reaches_every_tab_with_its_cut(make):
    run = chain()
    explorer = make(rw.Explorer, run, keep=[1, 0], values={"t": 1}, tab="sweep")
    values = explorer.panels["sweep"]._traced.curves[0].values
    assert list(values) == [wootters(rho.ptrace([0, 1])) for rho in run.states]
    explorer.tab = "hjw"
    of_class(explorer, "rw-sliders")["t"].value = 0.5
    assert explorer.panels["hjw"].result.value == wootters(run.states[2].ptrace([0, 1]))


def test_nested_numbers_stay_one_matrix(make):
    assert make(rw.StatePanel, model().full().tolist()).family is None


def test_the_cut_is_chosen_by_buttons_and_on_the_map(make, click):
    ket = qutip.rand_ket([2, 2, 2], seed=3)
    panel = make(rw.StatePanel, ket)
    buttons, cells = (
        panel.controls["cut"].buttons.children,
        panel.controls["cut"].plot.figure.data[0].z,
    )
    assert [each.description for each in buttons] == ["0: A", "1: B", "2: B"]
    assert cells[2][0] == cells[0][2] == wootters(ket.ptrace([0, 2]))
    assert rw.figures.pair_map(ket).data[0].z == cells

    click(panel.controls["cut"].plot, x=1, y=2)
    assert [each.description for each in buttons] == ["0: out", "1: B", "2: A"]
    assert panel.result.value == wootters(ket.ptrace([1, 2]))
    buttons[0].click()
    assert panel.result.value == pytest.approx(qutip.entropy_vn(ket.ptrace(1), 2))
    state = panel.state
    buttons[1].click()
    assert "Nothing is on side B" in panel.controls["cut"]._words.value
    assert panel.state is state


def test_a_cut_stays_while_a_slider_moves_and_is_in_the_code(make):
    panel = make(rw.StatePanel, family="ghz_w", keep=[2, 0])
    panel.controls["p"].value = 0.1
    assert panel.result.value == wootters(rw.states.ghz_w(0.1).ptrace([0, 2]))
    exec(labelled(panel, "Copy as code").text, scope := {})
    assert rw.eof(scope["rho"]) == pytest.approx(panel.result.value)


@pytest.mark.parametrize(
    "name", ["StatePanel", "Explorer", "HJWPanel", "SolverPanel", "SweepPanel"]
)
def test_the_result_cannot_be_assigned(make, name):
    with pytest.raises(Exception, match="read-only"):
        make(getattr(rw, name)).result = None


def test_a_synchronous_panel_stops_at_its_limit_and_can_keep_going(make, monkeypatch):
    monkeypatch.setattr(runner, "_SYNCHRONOUS_SECONDS", 1e-9)
    panel = make(rw.StatePanel, family="horodecki")
    assert "≤" in of_class(panel, "rw-answer").value
    assert "rw-hidden" not in panel._activity.keep_going._dom_classes
    panel._runner.limit = 60
    panel._activity.keep_going.click()
    assert panel.result.stop_reason is rw.StopReason.CONVERGED
    assert "rw-hidden" in panel._activity.keep_going._dom_classes
