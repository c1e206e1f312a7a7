import csv
import math
from types import SimpleNamespace

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.density.qobj import load_qutip
from roofwidgets.sweeps.chains import chains

pytestmark = pytest.mark.filterwarnings("error")


def dephased(t):
    return rw.states.dephased_qubits(0.7, t)


def formation(concurrence):
    larger = (1 + np.sqrt(1 - np.asarray(concurrence) ** 2)) / 2
    return -larger * np.log2(larger) - (1 - larger) * np.log2(np.maximum(1 - larger, 1e-300))


def test_warm_starts_carry_no_branch_through_sudden_death_and_birth():
    times = np.linspace(0, 4 * np.pi, 49)
    curve = rw.sweep(dephased, times, progress=False)
    expected = formation(np.maximum(0, 0.7 * abs(np.sin(times / 2)) - 0.255))
    np.testing.assert_allclose(curve.values, expected, rtol=0, atol=1e-11)
    np.testing.assert_allclose(curve.references, expected, rtol=0, atol=1e-13)
    np.testing.assert_array_equal(curve.parameters, times)
    warm = [result.history[0].stage != "evolution" for result in curve.results]
    assert sum(warm) > len(times) / 2


def test_a_warm_start_drops_and_gains_members_as_the_state_needs():
    fidelities = [0.95, 0.3, 0.6, 0.95, 1, 0.95]
    curve = rw.sweep(rw.states.isotropic, fidelities, progress=False)
    np.testing.assert_allclose(curve.values, curve.references, rtol=0, atol=1e-9)


def test_neighbours_may_differ_in_rank_and_dimensions():
    states = [rw.states.werner(0.8), rw.states.werner(0.9, 3), np.eye(4) / 4, [1, 0, 0, 0]]
    curve = rw.sweep(iter(states), progress=False)
    assert curve.parameters.tolist() == [0, 1, 2, 3]
    np.testing.assert_allclose(curve.values, formation([0.7, 0.9 - 0.1 / 3, 0, 0]), atol=1e-9)


def test_options_reach_the_solver():
    settings = rw.Settings(k=5)
    options = {"measure": "tangle", "settings": settings, "seed": 3, "dims": [2, 2], "part": [1]}
    curve = rw.sweep(lambda p: rw.states.werner(p).full(), [0.6, 0.8], progress=False, **options)
    np.testing.assert_allclose(curve.values, [0.4**2, 0.7**2], atol=1e-9)
    result = curve.results[1]
    assert (result.settings, result.seed, result.state.part, curve.unit) == (settings, 3, (1,), "")
    in_nats = rw.sweep(rw.states.werner, [1], base=math.e, progress=False)
    assert (in_nats.values[0], in_nats.unit) == (pytest.approx(math.log(2)), "nats")


def test_a_qutip_result_brings_its_times():
    qutip = load_qutip()
    hamiltonian, times = qutip.sigmax() & qutip.sigmax(), np.linspace(0, 1, 5)
    start = qutip.basis([2, 2], [0, 0])
    curve = rw.sweep(qutip.mesolve(hamiltonian, start, times), progress=False)
    np.testing.assert_array_equal(curve.parameters, times)
    np.testing.assert_allclose(curve.values, formation(np.sin(2 * times)), atol=1e-4)
    with pytest.raises(ValueError, match="store_states"):
        rw.sweep(qutip.mesolve(hamiltonian, start, times, e_ops=[hamiltonian]))


@pytest.mark.parametrize("count", [0, 1, 2, 3, 24, 96, 1000])
def test_chains_are_short_and_cover_every_point_once(count):
    layout = [chain.indices for chain in chains([count], {})]
    assert [index for indices in layout for index in indices] == list(range(count))
    assert all(len(indices) <= max(2, min(6, count / 8)) for indices in layout)


def test_a_failed_point_is_reported_and_the_others_are_kept():
    with pytest.warns(RuntimeWarning, match=r"(?s)1 of 4 points failed.*At 7: StateError"):
        curve = rw.sweep(rw.states.werner, [0.6, 7, 0.8, 1], progress=False)
    np.testing.assert_allclose(curve.values, formation([0.4, np.nan, 0.7, 1]), atol=1e-11)
    assert [(point.index, point.parameter) for point in curve.failures] == [(1, 7)]
    assert curve.results[1] is None
    assert "3 of 4 points solved, 1 failed" in repr(curve)


def test_points_stream_and_the_callback_can_stop_them():
    built, seen = [], []

    def build(t):
        built.append(t)
        return dephased(t)

    def watch(point):
        seen.append((point.parameter, len(built), point.result.value))
        return len(seen) == 3

    curve = rw.sweep(build, range(1, 9), callback=watch, progress=False)
    assert seen == [(t, t, curve.values[t - 1]) for t in (1, 2, 3)]
    assert np.isnan(curve.values[3:]).all()
    assert not curve.failures


@pytest.mark.parametrize("place", ["function", "solver"])
def test_ctrl_c_keeps_the_finished_points_and_no_unfinished_one(place):
    calls = []

    def build(p):
        if p == 0.8 and place == "function":
            raise KeyboardInterrupt
        calls.append(p)
        return rw.states.werner(p)

    def measure(ket):
        calls.append(None)
        if 0.8 in calls and calls[-20:] == [None] * 20:
            calls.remove(0.8)
            raise KeyboardInterrupt
        return 0.25 * abs(ket.full()[0, 0]) ** 2

    with pytest.warns(RuntimeWarning, match="interrupted after 1 of 3"):
        curve = rw.sweep(build, [0.6, 0.8, 1], measure=measure, progress=False)
    np.testing.assert_allclose(curve.values, [0.025, np.nan, np.nan])


def test_the_progress_bar_counts_every_point(capsys, monkeypatch):
    monkeypatch.setattr("roofwidgets.sweeps.run._SECONDS_BEFORE_BAR", 0)
    rw.sweep(dephased, [1, 2, 3], progress=False)
    assert capsys.readouterr().err == ""
    rw.sweep(dephased, [1, 2, 3])
    assert "3/3" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((dephased,), {}, "parameters must list"),
        ((dephased, 2.5), {}, "parameters must list"),
        ((rw.states.werner(1), [1]), {}, "use solve"),
        (([np.eye(4)], [1, 2]), {}, "1 states but 2 parameters"),
        ((dephased, [1]), {"mesure": "tangle"}, "no option 'mesure'"),
        ((dephased, [1]), {"measure": "tangel"}, "is not known"),
        ((dephased, [1]), {"settings": {"k": 4}}, "must be a Settings"),
        ((dephased, [1]), {"base": 1}, "above 1"),
        ((dephased, [1]), {"seed": -1}, "seed must"),
        ((dephased, [1]), {"repair": "nerest"}, "repair must"),
        ((dephased, [1]), {"dims": "2x2"}, "dims must"),
        ((dephased, [1]), {"part": "A"}, "part must"),
        ((rw.states.werner(0.8).full(),), {}, "one density matrix"),
        (((np.eye(4) / 4).tolist(), range(4)), {}, "one density matrix"),
        ((dephased, [1]), {"n_jobs": 0}, "n_jobs must"),
        ((dephased, [1]), {"callback": 3}, "callback must"),
    ],
)
def test_a_mistake_in_the_call_is_refused_before_any_point(arguments, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rw.sweep(*arguments, **options)


def test_an_empty_sweep_is_empty():
    curve = rw.sweep(dephased, [])
    assert len(curve) == len(curve.values) == len(curve.figure().data[0].y) == 0


def test_csv_keeps_every_digit_and_no_formula(tmp_path):
    states = {"=1+1": rw.states.werner(0.6), "-x,\n@y": np.ones((4, 3))}
    with pytest.warns(RuntimeWarning):
        curve = rw.sweep(states.get, list(states), progress=False)
    curve.to_csv(tmp_path / "curve.csv")
    with (tmp_path / "curve.csv").open(newline="", encoding="utf-8") as file:
        solved, failed = csv.DictReader(file)
    assert (solved["parameter"], failed["parameter"]) == ("'=1+1", "'-x,\n@y")
    assert (float(solved["value"]), solved["unit"]) == (curve.values[0], "ebits")
    assert float(solved["reference"]) == curve.references[0]
    assert (failed["value"], failed["error"]) == ("", curve.failures[0].error)


def test_a_square_array_of_kets_is_swept():
    kets = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0.6, 0.8, 0], [0, 0, 0, 1]])
    curve = rw.sweep(kets, measure="concurrence", progress=False)
    assert curve.values == pytest.approx([0, 0, 0.96, 0])


def test_a_cut_given_as_an_iterator_serves_every_point():
    ket = np.kron([1, 0], [0.6, 0, 0, 0.8])
    options = {"dims": iter([2, 2, 2]), "part": iter([1]), "measure": "concurrence"}
    assert rw.sweep([ket, ket], progress=False, **options).values == pytest.approx([0.96] * 2)


def test_trajectories_kept_apart_are_not_taken_for_times():
    runs = SimpleNamespace(states=[[dephased(0), dephased(1)]] * 2, times=[0, 1])
    assert rw.sweep(runs).values == pytest.approx([rw.eof(dephased(t)) for t in (0, 1)])


def test_the_summary_counts_values_that_are_only_bounds():
    hurried = rw.sweep(dephased, [2, 3], settings=rw.Settings(max_time=0), progress=False)
    assert "at 2 the gap is open" in repr(hurried)
    assert "gap" not in repr(rw.sweep(dephased, [2, 3], progress=False))


@pytest.mark.parametrize("settings", [rw.Settings(k=4), rw.Settings.paper(generations=4)])
def test_a_restricted_search_carries_no_branch_either(settings):
    weights = np.linspace(0, 1, 7)
    curve = rw.sweep(rw.states.werner, weights, settings=settings, progress=False)
    expected = formation(np.maximum(0, (3 * weights - 1) / 2))
    np.testing.assert_allclose(curve.values, expected, rtol=0, atol=1e-10)
    if not settings.check:
        assert {result.history[0].stage for result in curve.results[1:-1]} == {"evolution"}
