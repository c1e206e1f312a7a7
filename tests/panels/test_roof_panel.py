import math

import numpy as np
import pytest
import qutip
import traitlets

import roofwidgets as rw
from benchmarks import workloads
from roofwidgets import references, states
from roofwidgets.publish.inputs import is_shown

from .finding import labelled, of_class, plots


def trace(plot, name):
    return next(plot.figure.select_traces({"name": name}))


def points(plot, name):
    found = trace(plot, name)
    return np.array([found[axis] for axis in ("xyz" if "z" in found else "xy")]).T


def test_the_chord_swings_about_rho(make):
    rho = states.bell_mixture([0.8, 0.2, 0, 0])
    panel = make(rw.RoofPanel, rho, start="eigen", picture="ball")
    assert points(plots(panel)[0], "members") == pytest.approx(np.array([[0, 0, 1], [0, 0, -1]]))
    panel.controls["angle"].value = 45
    chord = np.array([[0.8, 0, 0.6], [-0.8, 0, 0.6]])
    assert points(plots(panel)[0], "members") == pytest.approx(chord)
    assert points(plots(panel)[0], "polygon")[:2] == pytest.approx(chord)
    assert points(plots(panel)[0], "ρ")[0] == pytest.approx([0, 0, 0.6])
    for name in ("average", "solver"):
        assert points(plots(panel)[1], name)[0] == pytest.approx(
            [0.8, references.wootters(rho)], abs=1e-6
        )


def test_the_ball_is_coloured_by_entanglement(make):
    surface = make(
        rw.RoofPanel, np.diag([0.7, 0, 0, 0.3]), measure="concurrence", picture="ball"
    )._left.figure.data[0]
    # Between |00⟩ and |11⟩, the concurrence is the distance from the axis.
    assert np.array(surface.surfacecolor) == pytest.approx(np.hypot(surface.x, surface.y), abs=2e-3)


def test_one_link_brings_the_hand_mixing_with_its_state_measure_and_unit(make):
    mixer, roof = make(rw.HJWPanel, states.ghz_w(0.8), step="mix"), make(rw.RoofPanel)
    traitlets.dlink((mixer, "ensemble"), (roof, "ensemble"))
    mixer.controls["add"].click()
    mixer.controls["random"].click()
    mixer.base = math.e
    assert roof.state is mixer.state
    assert roof.ensemble is mixer.ensemble
    assert points(plots(roof)[1], "members")[:, 1] == pytest.approx(
        mixer.ensemble.entanglements, abs=1e-6
    )
    assert roof.result.unit == "nats"

    mixer.state = states.werner(0.7)
    mixer.measure = "three-tangle"
    mixer.measure = "concurrence"
    assert roof.result.value == pytest.approx(0.55)
    assert points(plots(roof)[0], "ρ")[0] == pytest.approx([-0.7] * 3)


def test_a_users_measure_is_followed_without_solving_again(make):
    def population(ket):
        return abs(ket[1, 0]) ** 2

    mixer, roof = make(rw.HJWPanel, measure=population), make(rw.RoofPanel)
    traitlets.dlink((mixer, "ensemble"), (roof, "ensemble"))
    result = roof.result
    mixer.controls["random"].click()
    assert roof.measure is population
    assert roof.result is result
    assert result.value == pytest.approx(1 / 3)


def test_the_octahedron_holds_the_separable_bell_mixtures(make):
    for weight, inside in ((0.45, True), (0.55, False)):
        panel = make(rw.RoofPanel, states.bell_mixture([0.2, 0.7 - weight, weight, 0.1]))
        corners = points(plots(panel)[0], "separable mixtures")
        assert abs(corners).sum(axis=1) == pytest.approx(1)
        assert (abs(points(plots(panel)[0], "ρ")).sum() < 1) == inside
        assert (panel.result.value < 1e-9) == inside


def test_the_best_isotropic_members_sit_at_the_ends_of_the_straight_piece(make):
    panel = make(rw.RoofPanel, picture="curve", start="best")
    ends = points(plots(panel)[0], "straight")[:, 0]
    assert ends == pytest.approx([3 / 4, 1], abs=0.01)  # 4(d − 1)/d² at d = 4
    fidelities = points(plots(panel)[0], "members")[:, 0]
    heavy = np.array(trace(plots(panel)[0], "members").marker.size) > 8
    assert abs(fidelities[heavy, None] - ends).min(axis=1).max() < 0.02


def test_a_state_with_several_pictures_offers_them(make):
    panel = make(rw.RoofPanel, states.bell_mixture([0.8, 0.2, 0, 0]))
    assert panel.controls["picture"].value == "disc"
    panel.controls["picture"].value = "tetrahedron"
    panel.state = states.bell_mixture([0.6, 0.4, 0, 0])
    assert points(plots(panel)[0], "ρ")[0] == pytest.approx([0.2, -0.2, 1])


@pytest.mark.parametrize(("example", "picture"), [(1, "disc"), (2, "tetrahedron"), (3, "curve")])
def test_without_a_picture_it_says_why_and_offers_one(make, example, picture):
    panel = make(rw.RoofPanel, [0.6, 0, 0, 0.8])
    assert "pure" in panel._reason.value
    assert plots(panel)[0].figure is None
    panel.controls["example"].children[example].click()
    assert not panel._reason.value
    assert panel.controls["picture"].value == picture
    assert panel._figures()[0].data


@pytest.mark.parametrize(
    ("state", "measure", "side"),
    [
        (states.tiles(), "formation", 1),
        (states.random([2, 2], 3), "concurrence", 1),
        (states.random([2, 2], 3), "coherence", 1),
        (states.random([2, 2], 3), "assistance", -1),
    ],
)
def test_any_mixed_state_has_a_plane_on_which_the_average_comes_to_rest(make, state, measure, side):
    panel = make(rw.RoofPanel, state, measure=measure)
    left, right = plots(panel)
    assert "is an estimate" in panel._caption.value and trace(left, "plane, estimated")
    assert (points(left, "pure states") @ [-side, side]).min() > -2e-4
    assert points(left, "best members") @ [-1, 1] == pytest.approx(0, abs=1e-4)
    for name in ("random", "eigen", "best"):
        panel.controls[name].click()
        value, average = panel.result.value, panel.ensemble.average
        assert points(left, "average")[0] == pytest.approx([value, average], abs=1e-5)
        assert sum(trace(right, "members").y) == pytest.approx(side * (average - value), abs=1e-4)
    assert average == pytest.approx(value)


def test_a_roof_of_zero_has_the_witness_zero(make):
    panel = make(rw.RoofPanel, 0.2 * states.random([2, 2], 4) + 0.8 * states.werner(0.0))
    assert "W = 0" in panel._caption.value
    assert not points(plots(panel)[0], "pure states")[:, 0].any()


def test_the_plane_leaves_no_weighty_member_outside(make):
    panel = make(rw.RoofPanel, workloads.jaynes_cummings(4, 0.3, 6, qutip.thermal_dm(4, 0.3)))
    left = plots(panel)[0]
    weights = panel.ensemble.probabilities
    across = points(left, "members")[weights[weights > 1e-9] > 0.01, 0]
    start, end = left.figure.layout.xaxis.range
    assert start < across.min() < across.max() < end


def test_the_plane_is_proven_in_the_background_and_can_be_asked_for(make):
    panel = make(rw.RoofPanel, states.random([2, 2], 2), picture="plane", synchronous=False)
    assert panel.wait(60) and "It is proven" in panel._caption.value
    assert trace(plots(panel)[0], "plane, proven")
    assert 0 < panel.result.value - points(plots(panel)[0], "average")[0, 0] <= 1e-3


def test_an_example_replaces_a_measure_that_it_cannot_have(make):
    panel = make(rw.RoofPanel, states.ghz_w(0.9), measure="three-tangle")
    panel.controls["example"].children[1].click()
    assert panel.result.value == pytest.approx(references.wootters(panel.state))


def test_a_large_state_has_its_disc_and_its_ball(make):
    panel = make(rw.RoofPanel, states.qubit_environment(16, 0.8, 0.15), start="best")
    expected = references.qubit_environment(16, 0.8, 0.15)
    heights = [member["height"] for member in of_class(panel, "rw-disc").scene["members"]]
    assert heights == pytest.approx([expected] * 2, abs=1e-5)
    panel.controls["picture"].value = "ball"
    assert points(plots(panel)[1], "average")[0, 1] == pytest.approx(expected, abs=1e-6)
    assert len(plots(panel)[0]._json) < 100_000


def test_the_ball_is_labelled_by_its_measure_and_its_side_view_cannot_zoom(make):
    panel = make(rw.RoofPanel, states.ghz_w(0.8), measure="three-tangle")
    side = plots(panel)[1].figure.layout
    assert (
        plots(panel)[0].figure.data[0].colorbar.title.text
        == side.yaxis.title.text
        == "three-tangle"
    )
    assert side.xaxis.fixedrange and side.yaxis.fixedrange


def move_on_disc(panel, direction, rho=None):
    """Send what the page sends after a drag."""
    view = of_class(panel, "rw-disc")
    count = view.move["count"] + 1 if view.move else 1
    view.move = {"count": count, "rho": rho or view.scene["rho"], "direction": direction}
    return view.scene


def test_a_drag_on_the_disc_reaches_the_hand_mixing_and_back(make):
    rho = states.decohered_bell(1 / 3, 1 / 3)
    roof, mixer = make(rw.RoofPanel, rho), make(rw.HJWPanel, step="mix")
    traitlets.link((roof, "ensemble"), (mixer, "ensemble"))
    assert of_class(roof, "rw-disc").table["products"] in (["|01⟩", "|10⟩"], ["|10⟩", "|01⟩"])
    result = roof.result
    assert move_on_disc(roof, math.pi / 2)["answers"] == 1
    assert mixer.ensemble.average == pytest.approx(references.wootters(rho))
    assert roof.result is result

    mixer.controls["angle"].value = 20
    scene = of_class(roof, "rw-disc").scene
    assert scene["answers"] is None
    assert [each["height"] for each in scene["members"]] == mixer.ensemble.entanglements.tolist()
    assert all(each["place"] for each in scene["members"])
    mixer.controls["phase"].value = 40
    assert not any(each["place"] for each in of_class(roof, "rw-disc").scene["members"])


def test_rho_is_dragged_across_the_line_while_the_disc_stays(make):
    panel = make(rw.RoofPanel, states.decohered_bell(1 / 3, 1 / 3))
    table = of_class(panel, "rw-disc").table
    for x in (0.3, 0, -0.5):
        scene = move_on_disc(panel, 1.0, {"x": x, "y": 0.2})
        assert scene["rho"] == pytest.approx({"x": x, "y": 0.2})
        assert panel.state.to_qobj().full()[1, 2] == pytest.approx(x / 2)
        assert panel.result.verdict == ("entangled" if x else "separable")
        assert of_class(panel, "rw-disc").table is table


@pytest.mark.parametrize("start", [None, "random", "best"])
def test_the_panels_own_ensembles_lie_on_the_disc_of_a_complex_state(make, start):
    panel = make(rw.RoofPanel, states.random([2, 2], 2, 7), start=start)

    def is_on_disc():
        return all(each["place"] for each in of_class(panel, "rw-disc").scene["members"])

    assert is_on_disc()
    for other in (states.werner(0.7), states.random([2, 2], 2, 8), states.random([2, 2], 2, 9)):
        panel.state = other
    assert is_on_disc()
    for name in ("best", "add", "random"):
        panel.controls[name].click()
        panel.controls["angle"].value = 25
        assert is_on_disc()


@pytest.mark.parametrize(("noise", "is_offered"), [(1e-6, True), (1e-3, False)])
def test_faint_eigenvalues_can_be_dropped_to_get_a_picture(make, noise, is_offered):
    clean = states.random([2, 2], rank=2, seed=3)
    panel = make(rw.RoofPanel, (1 - noise) * clean.full() + noise * np.eye(4) / 4)
    assert panel.state.rank == 4
    assert (
        is_shown(labelled(panel, "Drop them and draw"))
        == is_offered
        == ("integrator" in panel._reason.value)
    )
    if is_offered:
        labelled(panel, "Drop them and draw").click()
        assert (
            panel.wait()
            and panel.controls["picture"].value == "disc"
            and not is_shown(labelled(panel, "Drop them and draw"))
        )
        assert abs(panel.result.value - references.wootters(clean)) < 10 * noise
        assert (
            panel.state.uncertainty == pytest.approx(noise) and "dropped" in panel.state.notes[-1]
        )
