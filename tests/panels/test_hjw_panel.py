import csv
import io
import math
import threading

import numpy as np
import pytest
import traitlets

import roofwidgets as rw
from roofwidgets import references, states
from roofwidgets.measures.schmidt import SchmidtMeasure
from roofwidgets.widgets.controls import descendants
from roofwidgets.widgets.export import Download

from .finding import labelled, of_class, plots

RHO = states.random([2, 2], 3, seed=4)
BELL_PAIR = states.bell_mixture([0.8, 0.2, 0, 0])


def entropy(vector):
    """Of a two-qubit vector of any length, in ebits."""
    weights = np.linalg.svd(vector.reshape(2, 2), compute_uv=False) ** 2
    weights = weights[weights > 0] / weights.sum()
    return -weights @ np.log2(weights)


def turned(vectors, a, b, angle, phase):
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    twist = np.exp(1j * np.radians(phase))
    after = vectors.copy()
    after[a] = cos * vectors[a] + twist * sin * vectors[b]
    after[b] = cos * vectors[b] - sin / twist * vectors[a]
    return after


def average(vectors):
    return sum(np.vdot(vector, vector).real * entropy(vector) for vector in vectors)


def drawn_matrix(squares, shape):
    """The entries that a trace of squares shows, for a scale of 1."""
    matrix = np.zeros(shape, dtype=complex)
    sides = np.array(squares.y)
    rows = np.rint(np.array(squares.base) + sides / 2).astype(int)
    phases = np.exp(1j * np.pi * np.array(squares.marker.color))
    matrix[rows, list(squares.x)] = (sides / 0.94) ** 2 * phases
    return matrix


def download(panel, filename):
    buttons = [each for each in descendants(panel) if isinstance(each, Download)]
    return next(each for each in buttons if each.filename == filename).contents()


def test_the_sliders_move_the_members_and_leave_rho(make):
    panel = make(rw.HJWPanel, RHO, step="mix", start="eigen")
    before = panel.ensemble.vectors
    labelled(panel, "with member").value = 3
    panel.controls["angle"].value = 32
    panel.controls["phase"].value = -70
    vectors = turned(before, 0, 2, 32, -70)

    assert panel.ensemble.vectors == pytest.approx(vectors)
    bars, line, _ = plots(panel)[0].figure.data
    assert bars.width == pytest.approx(np.linalg.norm(vectors, axis=1) ** 2)
    assert bars.y == pytest.approx([entropy(vector) for vector in vectors])
    assert line.y[0] == pytest.approx(average(vectors))
    assert f"{average(vectors):.4f} ebits" in panel.controls["meter"].value

    scale = abs(RHO.full()).max()
    squares = [trace for trace in plots(panel)[3].figure.data if trace.type == "bar"]
    first, *_, total = (scale * drawn_matrix(trace, (4, 4)) for trace in squares)
    assert first == pytest.approx(np.outer(vectors[0], vectors[0].conj()), abs=1e-3)
    assert total == pytest.approx(RHO.full(), abs=1e-3)


def test_the_landscape_shows_each_angle_and_takes_clicks(make, click):
    panel = make(rw.HJWPanel, RHO, step="mix", start="random")
    before = panel.ensemble.vectors
    panel.controls["angle"].value = 10
    panel.controls["phase"].value = 40
    curve, _, solver = plots(panel)[2].figure.data
    assert curve.y == pytest.approx([average(turned(before, 0, 1, x, 40)) for x in curve.x])
    assert solver.y[0] == pytest.approx(references.wootters(RHO))
    click(plots(panel)[2], x=-35)
    assert panel.ensemble.vectors == pytest.approx(turned(before, 0, 1, -35, 40))


def test_another_pair_keeps_the_turn_made_so_far(make):
    panel = make(rw.HJWPanel, RHO, step="mix", start="eigen")
    before = panel.ensemble.vectors
    panel.controls["angle"].value = 20
    labelled(panel, "Turn member").value = 2
    assert (
        labelled(panel, "Turn member").value,
        labelled(panel, "with member").value,
        panel.controls["angle"].value,
    ) == (2, 1, 0)
    panel.controls["angle"].value = 5
    assert panel.ensemble.vectors == pytest.approx(turned(before, 0, 1, 15, 0))


def test_undo_takes_back_whole_drags_jumps_and_members(make):
    panel = make(rw.HJWPanel, RHO, step="mix", start="eigen")
    controls, mixers = panel.controls, []

    def drag(name):
        for value in (5, 10, 15):
            controls[name].value = value

    moves = [lambda: drag("angle"), lambda: drag("phase")]
    for move in moves + [controls[name].click for name in ("add", "random", "best", "eigen")]:
        mixers.append(panel.ensemble.mixer)
        move()
        assert not np.array_equal(panel.ensemble.mixer, mixers[-1])
        assert panel.ensemble.rebuild() == pytest.approx(RHO.full())
    for mixer in reversed(mixers):
        controls["undo"].click()
        assert np.array_equal(panel.ensemble.mixer, mixer)
    assert controls["undo"].disabled


def test_a_new_member_takes_weight_when_turned(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="mix", start="eigen")
    panel.controls["add"].click()
    panel.controls["angle"].value = 30
    assert panel.ensemble.probabilities == pytest.approx([0.6, 0.2, 0.2])


def test_the_meter_keeps_the_students_best_and_not_the_solvers(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="mix", start="eigen")
    before = panel.ensemble.vectors
    for angle in (30, 10):
        panel.controls["angle"].value = angle
    panel.controls["best"].click()
    assert panel.ensemble.average == pytest.approx(references.wootters(BELL_PAIR))
    panel.controls["angle"].value = 0.5
    behind = average(turned(before, 0, 1, 30, 0)) - references.wootters(BELL_PAIR)
    assert f"The solver is {behind:.4f} ebits lower" in panel.controls["meter"].value
    panel.controls["eigen"].click()
    panel.controls["angle"].value = 45
    assert "level with the solver" in panel.controls["meter"].value


def test_assistance_is_a_maximum_throughout(make):
    panel = make(rw.HJWPanel, np.diag([0.5, 0, 0, 0.5]), step=8, measure="assistance")
    assert r"\max_U" in of_class(panel, "rw-lesson").value
    assert "8 Maximum" in dict(panel.controls["steps"].children[1].options)
    labelled(panel, "Next ▸").click()
    assert "ebits higher" in panel.controls["meter"].value
    for angle in (45, 3):
        panel.controls["angle"].value = angle
    assert "level with the solver" in panel.controls["meter"].value


def test_each_step_speaks_in_the_states_own_numbers(make):
    panel = make(rw.HJWPanel, RHO, start="random")
    vectors = panel.ensemble.vectors
    probabilities = np.linalg.norm(vectors, axis=1) ** 2
    schmidt = np.linalg.svd(vectors.reshape(3, 2, 2), compute_uv=False) ** 2

    def says(value, decimals=3):
        return f"{value:.{decimals}f}".rstrip("0") in of_class(panel, "rw-lesson").value

    assert says((RHO * RHO).tr().real)
    labelled(panel, "Next ▸").click()
    assert all(map(says, RHO.eigenenergies()[1:]))
    labelled(panel, "Next ▸").click()
    drawn = [trace for trace in plots(panel)[0].figure.data if trace.type == "bar"]
    assert drawn_matrix(drawn[0], (3, 3)) == pytest.approx(panel.ensemble.mixer, abs=1e-3)
    assert drawn_matrix(drawn[1], (3, 3)) == pytest.approx(np.eye(3), abs=1e-3)
    labelled(panel, "Next ▸").click()
    assert says(vectors[0, abs(vectors[0]).argmax()].real)
    labelled(panel, "Next ▸").click()
    assert all(map(says, probabilities))
    assert plots(panel)[0].figure.data[0].y == pytest.approx(probabilities)
    labelled(panel, "Next ▸").click()
    assert all(says(entropy(vector), 4) for vector in vectors)
    assert plots(panel)[0].figure.data[0].y == pytest.approx(schmidt[:, 0] / probabilities)
    labelled(panel, "Next ▸").click()
    assert says(average(vectors), 4)
    labelled(panel, "Next ▸").click()
    assert says(references.wootters(RHO), 4)
    assert sum(plots(panel)[0].figure.data[0].y) == 400
    labelled(panel, "◂ Back").click()
    assert "Average over" in of_class(panel, "rw-lesson").value


def test_play_runs_to_the_minimum_and_stops(make):
    panel = make(rw.HJWPanel, step="mix")
    labelled(panel, "Play").value = True
    seen = []
    for _ in range(9):
        seen.append(panel.controls["steps"].children[1].value)
        panel._timer._handle_custom_msg({}, [])
    assert seen == [1, 2, 3, 4, 5, 6, 7, 8, 8]
    assert not panel._timer.running


@pytest.mark.parametrize(
    ("state", "options"),
    [
        ([1, 0, 0, 0], {}),
        ([0.6, 0, 0, 0.8], {"base": math.e}),
        (states.random([5, 5], 20), {"settings": rw.Settings(max_time=0.1)}),
        (states.qubit_environment(16, 0.8, 0.15), {}),
        (states.ghz_w(0.9), {"measure": "three-tangle", "settings": rw.Settings(max_time=0.1)}),
        (BELL_PAIR, {"measure": rw.measures.renyi(2)}),
        (BELL_PAIR, {"measure": lambda ket: -abs(ket[0, 0]), "settings": rw.Settings(check=False)}),
    ],
)
def test_any_state_and_measure_go_through_every_step_and_move(make, state, options):
    panel = make(rw.HJWPanel, state, **options)
    for name in ("add", "random"):
        panel.controls[name].click()
    for _ in range(8):
        assert not panel.error
        assert "nan" not in of_class(panel, "rw-lesson").value
        assert len(of_class(panel, "rw-lesson").value) < 2500
        assert plots(panel)[0].figure.data
        assert len(plots(panel)[0]._json) < 200_000
        labelled(panel, "Next ▸").click()
    panel.controls["angle"].value = 25
    mixer = panel.ensemble.mixer
    assert mixer.conj().T @ mixer == pytest.approx(np.eye(panel.state.rank))
    assert plots(panel)[0].figure.data[1].y[0] == panel.ensemble.average
    assert len(plots(panel)[3]._json) < 200_000


def test_a_large_state_is_said_to_be_reduced(make):
    panel = make(rw.HJWPanel, states.qubit_environment(16, 0.8, 0.15), step=4)
    assert "reduced from 2 × 65536 to 2 × 2" in of_class(panel, "rw-lesson").value
    assert len(download(panel, "ensemble.csv").splitlines()) <= 9


def test_a_measures_name_stays_text(make):
    def measure(ket):
        return 0.0

    measure.__name__ = r"<img src=x>\(a\)"
    panel = make(rw.HJWPanel, [1, 0, 0, 0], measure=measure, step=8)
    assert "&lt;img" in of_class(panel, "rw-lesson").value
    assert r"\(a" not in of_class(panel, "rw-lesson").value


def test_a_new_unit_keeps_the_ensemble_and_a_new_state_does_not(make):
    panel = make(rw.HJWPanel, RHO, step="mix", start="eigen")
    panel.controls["angle"].value = 30
    ebits = panel.ensemble.average
    panel.base = math.e
    assert panel.ensemble.average == pytest.approx(ebits * math.log(2))
    panel.state = BELL_PAIR
    assert panel.ensemble.average == pytest.approx(math.log(2))
    assert panel.result.value == pytest.approx(references.wootters(BELL_PAIR, base=math.e))
    assert panel.controls["undo"].disabled


def test_as_the_state_slides_the_hands_mixer_stays_and_the_solvers_follows(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="mix")
    panel.controls["angle"].value = 30
    mixer = panel.ensemble.mixer
    panel.state = states.decohered_bell(0.4, 0.3)
    assert np.array_equal(panel.ensemble.mixer, mixer)
    panel.controls["best"].click()
    for state in (BELL_PAIR, RHO):
        panel.state = state
        assert panel.ensemble.average == pytest.approx(references.wootters(state))
    assert "level with the solver" not in panel.controls["meter"].value


def test_a_measure_that_does_not_fit_shows_no_stale_numbers(make):
    panel = make(rw.HJWPanel, BELL_PAIR)
    panel.measure = "three-tangle"
    assert "three" in panel.error
    assert panel.ensemble is None
    assert panel.result is None
    panel.measure = "concurrence"
    assert panel.result.value == pytest.approx(0.6)


def test_it_starts_from_members_a_mixer_an_ensemble_or_the_best(make):
    even = np.diag([0.5, 0, 0, 0.5])
    bells = [(0.5, [1, 0, 0, 1]), (0.5, rw.as_state([1, 0, 0, -1] / np.sqrt(2)).factor[:, 0])]
    panel = make(rw.HJWPanel, even, start=bells)
    assert panel.ensemble.entanglements == pytest.approx([1, 1])
    for start in (panel.ensemble, panel.ensemble.mixer.tolist()):
        assert make(rw.HJWPanel, even, start=start).ensemble.average == pytest.approx(1)
    best = make(rw.HJWPanel, RHO, start="best")
    assert best.ensemble.average == pytest.approx(references.wootters(RHO))


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"step": 9}, "1 to 8"),
        ({"start": "worst"}, "eigen"),
        ({"start": [[1, 1], [0, 1]]}, "orthonormal"),
        ({"start": [(1, [1, 0, 0, 1])]}, "do not add up"),
        ({"start": [(1, [1, 0])]}, "4 entries"),
        ({"start": [("half", [1, 0, 0, 1])]}, "probability"),
        ({"seed": -1}, "seed"),
        ({"settings": {}}, "Settings"),
        ({"controls": ["tilt"]}, "angle"),
    ],
)
def test_bad_arguments_name_the_cure(options, complaint):
    with pytest.raises(ValueError, match=complaint):
        rw.HJWPanel(BELL_PAIR, **options)


def test_the_exports_hold_the_ensemble_on_show(make, tmp_path):
    panel = make(rw.HJWPanel, RHO, step="mix")
    panel.controls["export"].toggle.value = True
    panel.controls["phase"].value = 60
    assert labelled(panel, "Copy LaTeX").text == rw.figures.ensemble_latex(panel.ensemble)

    vectors = np.zeros((3, 4), dtype=complex)
    for row in csv.DictReader(io.StringIO(download(panel, "ensemble.csv").decode())):
        amplitude = complex(float(row["real"]), float(row["imaginary"]))
        place = int(row["member"]) - 1, int(row["ket"][1:-1].replace(" ", ""), 2)
        vectors[place] = math.sqrt(float(row["probability"])) * amplitude
    assert vectors == pytest.approx(panel.ensemble.vectors, abs=1e-14)

    (tmp_path / "saved.npz").write_bytes(download(panel, "result.npz"))
    assert rw.load_result(tmp_path / "saved.npz").value == panel.result.value


def test_two_panels_linked_both_ways_share_one_ensemble(make):
    one, other, apart = (make(rw.HJWPanel, state, step="mix") for state in (RHO, BELL_PAIR, RHO))
    alone = apart.ensemble
    traitlets.link((one, "ensemble"), (other, "ensemble"))
    one.controls["angle"].value = 40
    other.controls["angle"].value = -10
    other.measure = "tangle"
    assert one.ensemble is other.ensemble
    assert one.ensemble.vectors == pytest.approx(turned(alone.vectors, 0, 1, 15, 0))
    assert one.measure == "tangle"
    assert one.result.value == pytest.approx(references.concurrence(RHO) ** 2)
    assert apart.ensemble is alone


def test_mixing_goes_on_while_the_solver_works_and_the_newest_state_wins(make):
    release = threading.Event()

    def slow(ket):
        if threading.current_thread() is not threading.main_thread():
            release.wait(30)
        return entropy(ket.full())

    panel = make(rw.HJWPanel, RHO, step="mix", measure=slow, synchronous=False)
    panel.controls["angle"].value = 40
    assert panel.controls["best"].disabled
    assert "searching" in panel.controls["meter"].value
    panel.state, panel.measure = BELL_PAIR, "formation"
    release.set()
    assert panel.wait(60)
    assert panel.result.value == pytest.approx(references.wootters(BELL_PAIR))


def test_the_solvers_answer_does_not_undo_a_move_that_is_on_its_way(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="mix", start="eigen")
    angle = panel.controls["angle"]
    with angle.hold_trait_notifications():
        angle.value = 45
        panel._solved(panel.result)
    assert panel.ensemble.average == pytest.approx(references.wootters(BELL_PAIR))


def test_the_solvers_ensemble_from_a_linked_panel_is_not_the_students(make):
    mixer, roof = make(rw.HJWPanel, RHO, step="mix"), make(rw.RoofPanel, BELL_PAIR)
    traitlets.dlink((roof, "ensemble"), (mixer, "ensemble"))
    roof.controls["best"].click()
    assert "ebits lower" in mixer.controls["meter"].value
    roof.controls["eigen"].click()
    roof.controls["angle"].value = 44.5
    assert "level with the solver" in mixer.controls["meter"].value


def test_a_small_symmetric_state_keeps_a_short_ensemble():
    panel = rw.HJWPanel(rw.states.werner(0.7, d=3), synchronous=True)
    assert len(panel.result.ensemble) <= 18 < len(rw.solve(panel.state).ensemble)
    assert panel.result.value == pytest.approx(panel.result.reference.value, abs=1e-11)
    panel.close()


def test_the_members_and_their_average_are_written_out_without_the_meter(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="mix", start="eigen", controls=["angle"])
    assert "ψ₂ = 0.707|00⟩ − 0.707|11⟩</td><td>0.200</td><td>1.0000" in panel._table.value
    panel.controls["angle"].value = 45
    assert f"average</td><td></td><td>{references.wootters(BELL_PAIR):.4f}" in panel._table.value


def test_charlies_axis_makes_the_ensemble_and_an_ensemble_sets_his_axis(make):
    panel = make(rw.HJWPanel, BELL_PAIR, step="charlie", start="eigen")
    view = of_class(panel, "rw-charlie")
    assert view.scene["angle"] == 0
    view.move = {"count": 1, "angle": 90}
    assert panel.ensemble.average == pytest.approx(references.wootters(BELL_PAIR))
    # The page shows entries of the circle in place of the kernel's answer, so the two must agree.
    for tabled, outcome in zip(view.setup["circle"][30::60], view.scene["outcomes"], strict=True):
        assert tabled | {"ket": None} == outcome | {"ket": None}
    panel.controls["eigen"].click()
    assert (view.scene["angle"], view.scene["answers"]) == (0, None)


def test_charlie_has_no_axis_beyond_rank_2_and_his_outcomes_still_make_rho(make):
    view = make(rw.HJWPanel, RHO, step="charlie", start="random")._charlie
    kets = np.array([each["ket"] for each in view.scene["outcomes"]]) @ [1, 1j]
    chances = [each["probability"] for each in view.scene["outcomes"]]
    assert view.setup["circle"] == []
    assert (kets.T * chances) @ kets.conj() == pytest.approx(RHO.full(), abs=1e-5)


@pytest.mark.parametrize("name", ["linear", "formation"])
def test_a_users_schmidt_measure_gets_no_formula_of_ours(make, name):
    class Linear(SchmidtMeasure):
        label = "linear entropy"

        def of_weights(self, schmidt, smoothing):
            return 1 - (schmidt**2).sum(axis=0), -2 * schmidt

    Linear.name = name
    text = make(rw.HJWPanel, BELL_PAIR, step=6, measure=Linear())._text.value
    assert "m(q)" in text and "function of these weights" in text
    assert "log" not in text and "whole ket" not in text
