import re

import ipywidgets as w
import numpy as np
import pytest
import qutip

import roofwidgets as rw
from roofwidgets.teaching.geometry import scenery_of
from roofwidgets.widgets.plot import Plot

from .finding import plots

PAULIS = [qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()]
OF_ONE = ["coherence", "geometric-coherence", "magic"]
OF_A_CUT = r"\bcut\b|separable|negativity|schmidt|side a\b|\(none\)"


def qubit(x=0.6, y=0.5, z=0.3):
    return (1 + x * PAULIS[0] + y * PAULIS[1] + z * PAULIS[2]) / 2


def words_on(widget):
    """All that a panel shows in words, but for the menus, which list other states and measures."""
    hidden = widget.layout.display == "none" or {"rw-hidden", "rw-withheld"} & {
        *widget._dom_classes
    }
    if hidden or isinstance(widget, w.Dropdown):
        return ""
    if isinstance(widget, Plot):
        return f"{widget.label} {widget.figure and widget.figure.to_json()}"
    if isinstance(widget, w.Box):
        return " ".join(map(words_on, widget.children))
    texts = (getattr(widget, name, "") for name in ("description", "value", "options"))
    return " ".join(map(str, texts))


@pytest.fixture
def opened():
    panels = []

    def open_panel(kind, *arguments, **options):
        panels.append(kind(*arguments, synchronous=True, **options))
        return panels[-1]

    yield open_panel
    for panel in panels:
        panel.close()


@pytest.mark.parametrize(
    ("measure", "state", "banned"),
    [
        *((measure, qubit(), f"{OF_A_CUT}|entangle|ebit") for measure in OF_ONE),
        ("coherence", rw.states.ghz_w(0.8), f"{OF_A_CUT}|entangle|ebit"),
        ("multipartite-geometric", rw.states.ghz_w(0.8), OF_A_CUT),
        ("root-three-tangle", rw.states.ghz_w(0.8), OF_A_CUT),
    ],
)
def test_every_tab_names_the_right_quantity(opened, measure, state, banned):
    explorer = opened(rw.Explorer, state, measure=measure)
    assert explorer.result.value == pytest.approx(rw.eof(state, measure=measure), abs=1e-7)
    shown = []
    for explorer.tab in ("state", "roof", "solver", "sweep", "hjw"):
        assert not explorer.panels[explorer.tab].error
        shown.append(words_on(explorer))
    steps = explorer.panels["hjw"].controls["steps"].children[1]
    for steps.value in range(1, 11):
        shown.append(words_on(explorer))
    assert rw.measures.MEASURES[measure].label in " ".join(shown)
    assert re.findall(f".{{0,30}}(?:{banned})", " ".join(shown).lower()) == []


@pytest.mark.parametrize("kind", [rw.StatePanel, rw.HJWPanel, rw.RoofPanel, rw.SolverPanel])
def test_a_panel_takes_one_system_at_any_time(opened, kind):
    panel = opened(kind, qubit(), measure="magic")
    panel.state = qubit(0.7, 0.7, 0).full()
    assert panel.state.dims == (2,)
    assert panel.result.value == pytest.approx(rw.eof(qubit(0.7, 0.7, 0), measure="magic"))
    panel.measure = "formation"
    assert "one system" in panel.error
    panel.measure = "coherence"
    assert (panel.error, panel.result.unit) == ("", "bits")


def test_a_model_of_one_qubit_has_sliders_and_a_sweep(opened):
    explorer = opened(rw.Explorer, qubit, sliders={"x": (0, 0.7)}, measure="magic")
    explorer.values = {"x": 0.1}
    assert explorer.result.value < 1e-9
    explorer.tab = "sweep"
    assert not explorer.panels["sweep"].error
    assert "failed" not in words_on(explorer)
    sweep = opened(rw.SweepPanel, qubit, [0.1, 0.4, 0.7], measure="coherence")
    assert sweep.result.value == pytest.approx(rw.eof(qubit(0.4), measure="coherence"))


def test_a_run_of_one_qubit_has_its_curve(opened):
    run = qutip.mesolve(PAULIS[0], qutip.basis(2), [0, 0.3, 0.6], [0.3 * PAULIS[2]])
    panel = opened(rw.StatePanel, run, measure="coherence")
    expected = [rw.eof(rho, measure="coherence") for rho in run.states]
    assert plots(panel)[0].figure.data[0].y == pytest.approx(expected)


def test_a_threshold_of_magic(opened):
    exercise = opened(
        rw.Exercise, lambda t: qubit(t, 0.3, 0.2), between=(0, 0.9), event="birth", measure="magic"
    )
    assert "at which magic is born" in words_on(exercise)
    exercise.controls["parameter"].value = 0.5
    assert exercise.check()


def test_a_vectorized_measure_goes_along_with_its_ensemble(opened):
    spread = rw.measures.from_function(lambda k: 1 - (abs(k) ** 4).sum(axis=1), vectorized=True)
    panel = opened(rw.HJWPanel, start=rw.decompose(qubit(), measure=spread))
    assert panel.result.value == pytest.approx((0.6**2 + 0.5**2) / 2)


@pytest.mark.parametrize("measure", OF_ONE)
@pytest.mark.parametrize("bloch", [(0.6, 0.5, 0.3), (0.1, -0.2, 0.3), (0, 0, 0), (-0.7, 0, 0.7)])
def test_a_qubit_is_drawn_in_its_own_ball_under_its_own_roof(measure, bloch):
    ensemble = rw.solve(qubit(*bloch), measure=measure).ensemble
    scenery = scenery_of(ensemble, "ball")
    places = [[qutip.expect(pauli, ket) for pauli in PAULIS] for ket in ensemble.kets]
    assert scenery.points_of(ensemble) == pytest.approx(np.array(places), abs=1e-9)
    *point, value = scenery.sphere[:, 7, 11]
    assert value == pytest.approx(rw.eof(qubit(*point), measure=measure), abs=1e-7)
    overlap = ensemble.probabilities @ scenery.overlaps_of(ensemble)
    assert overlap == pytest.approx((1 + scenery.axis @ bloch) / 2)
    drawn = np.interp(overlap, scenery.overlaps[::-1], scenery.roof[::-1])
    assert drawn == pytest.approx(ensemble.average, abs=0.02 * scenery.highest.max())
