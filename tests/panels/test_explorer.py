import math

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.panels.sweep import plan
from roofwidgets.widgets.controls import descendants

from .finding import of_class

TABS = ["state", "hjw", "roof", "solver", "sweep"]


@pytest.fixture(autouse=True)
def short_sweeps(monkeypatch):
    monkeypatch.setattr(plan.grid, "__defaults__", (9,))


def go(explorer, tab):
    explorer.controls[tab].click()
    panel = explorer.panels[tab]
    assert not panel.error
    return panel


def press(panel, label):
    next(w for w in descendants(panel) if getattr(w, "description", "") == label).click()


def test_tabs_are_built_on_first_use_and_one_shows_at_a_time(make):
    explorer = make(rw.Explorer)
    assert list(explorer.panels) == ["state"]
    hjw = go(explorer, "hjw")
    go(explorer, "roof")
    assert go(explorer, "hjw") is hjw
    hidden = {name: "rw-hidden" in panel._dom_classes for name, panel in explorer.panels.items()}
    assert hidden == {"state": True, "hjw": False, "roof": True}


def test_every_tab_follows_the_state_the_measure_and_the_unit(make):
    explorer = make(rw.Explorer, family="decohered_bell")
    for tab, x in zip(TABS * 2, np.linspace(0.05, 0.45, 10), strict=True):
        explorer.panels["state"].controls["x"].value = x
        panel = go(explorer, tab)
        explorer.controls["measure"].value = "concurrence"
        assert panel.result.value == pytest.approx(2 * x, abs=1e-6)
        explorer.controls["measure"].value = "formation"
        explorer.controls["unit"].label = "nats" if x < 0.25 else "ebits"
        expected = rw.references.wootters(explorer.state, base=math.e if x < 0.25 else 2)
        assert panel.result.value == pytest.approx(expected, abs=1e-9)
        assert (
            f"{expected:.6f} {explorer.controls['unit'].label}"
            in of_class(explorer, "rw-subject").children[-1].value
        )
        assert "rw-withheld" in panel.controls["measure"]._dom_classes
    assert explorer.family == "decohered_bell"


def test_a_hidden_tab_does_no_work(make):
    explorer = make(rw.Explorer, family="dephased_qubits", tab="solver")
    before = explorer.panels["solver"].result
    go(explorer, "state").controls["t"].value = 1
    assert explorer.panels["solver"].result is before


def test_the_sweep_follows_the_family_and_a_click_opens_its_state(make, click):
    explorer = make(rw.Explorer, tab="sweep")
    go(explorer, "state").controls["family"].value = "werner"
    sweep = go(explorer, "sweep")
    assert sweep.family == "werner"
    p = sweep._traced.problems[0].parameters[7]
    click(sweep._plot, point=7, customdata=0)
    assert explorer.values == {"p": p, "d": 2}
    assert f"p = {p:.4g}" in explorer._caption.value
    shown = go(explorer, "hjw").state.to_qobj()
    assert shown == rw.states.werner(p)


def test_a_family_chosen_in_the_sweep_becomes_the_state(make):
    explorer = make(rw.Explorer, family="werner", tab="sweep")
    explorer.panels["sweep"].controls["family"].value = "decohered_bell"
    assert explorer.panels["state"].family == explorer.family == "decohered_bell"
    assert explorer.result.value == pytest.approx(explorer.panels["sweep"].result.value)


def test_an_example_from_a_tab_gets_its_name_and_its_sliders(make):
    explorer = make(rw.Explorer, tab="roof")
    press(explorer.panels["roof"], "Bell mixture")
    assert explorer.state is explorer.panels["roof"].state
    assert "Mixture of Bell states" in explorer._caption.value
    assert "cut 2 × 2, subsystems 0 | 1" in explorer._caption.value
    assert len(of_class(explorer, "rw-sliders").children) == 4


def test_the_ensemble_goes_along_between_the_two_tabs_that_mix(make):
    explorer = make(rw.Explorer, family="decohered_bell", tab="hjw")
    explorer.panels["hjw"].controls["angle"].value = 40
    mixer = explorer.panels["hjw"].ensemble.mixer
    roof = go(explorer, "roof")
    np.testing.assert_allclose(roof.ensemble.mixer, mixer)
    roof.controls["random"].click()
    np.testing.assert_allclose(go(explorer, "hjw").ensemble.mixer, roof.ensemble.mixer)


def test_your_own_state_survives_a_tour_of_the_tabs(make):
    state = rw.as_state(rw.states.random([2, 3], rank=2))
    explorer = make(rw.Explorer, state)
    for tab in TABS:
        go(explorer, tab)
        assert explorer.state is state
        assert "Your own state" in explorer._caption.value


def test_traits_can_be_assigned_alone_or_together(make):
    explorer = make(rw.Explorer, family="dephased_qubits")
    explorer.values = {"t": 1}
    assert explorer.values == {"c": 0.7, "t": 1, "omega": 1}
    explorer.family = "ghz_w"
    assert explorer.state.dims == (2, 2, 2)
    with explorer.hold_trait_notifications():
        explorer.family, explorer.values = "werner", {"p": 1}
    assert explorer.result.value == pytest.approx(1)
    with pytest.raises(ValueError, match="no family"):
        explorer.family = "nope"
    assert explorer.family == "werner"


def test_a_measure_that_does_not_fit_leaves_no_old_value_on_show(make):
    explorer = make(rw.Explorer)
    explorer.controls["measure"].value = "three-tangle"
    assert "three qubits" in explorer.panels["state"].error
    assert "no value" in of_class(explorer, "rw-subject").children[-1].value
    explorer.family = "ghz_w"
    assert not explorer.panels["state"].error
    assert explorer.result.value == pytest.approx(rw.references.ghz_w(0.8), abs=1e-6)


def test_the_bar_names_the_cut_by_the_subsystems_of_the_whole(make):
    explorer = make(rw.Explorer, rw.states.ghz_w(0.5), keep=[0, 2])
    assert "cut 2 × 2, subsystems 0 | 2" in explorer._caption.value
