import json
import math

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import xlogy

import roofwidgets as rw
from roofwidgets.tomography.two_qubits import ConcurrenceEnds

ROUGH = rw.Settings(check=False, tolerance=1e-4)


def holds(found, truth):
    return found.interval[0] <= truth <= found.interval[1]


@pytest.mark.parametrize("size", [4, 8, 16])
def test_the_state_of_qubits_comes_back_in_order(source_of, distance, size):
    source = source_of(size)
    found = rw.estimate(rw.Counts(source.by_basis(500)), settings=ROUGH)
    assert distance(found.state, source.rho) < 2e-3
    assert found.verdict == "entangled"
    assert holds(found, rw.eof(source.rho, found.state.dims, part=[0], draft=True))


def test_qutrits_are_measured_through_their_kets(source_of, distance):
    levels = np.eye(3)
    pairs = [(0, 1), (0, 2), (1, 2)]
    mixed = [levels[a] + phase * levels[b] for a, b in pairs for phase in (1, 1j)]
    kets, source = dict(zip("abcdefghi", [*levels, *mixed], strict=True)), source_of(9)
    found = rw.estimate(rw.Counts(source.counts("abcdefghi", kets, 1e4), kets=kets), settings=ROUGH)
    assert found.state.dims == (3, 3)
    assert distance(found.state, source.rho) < 1e-3
    assert holds(found, rw.eof(source.rho, [3, 3], draft=True))


def test_times_and_background_belong_to_the_mean(source, distance):
    clean = source.counts("HVDR")
    times = {setting: 1 + n % 3 for n, setting in enumerate(clean)}
    background = {setting: 700 * n for n, setting in enumerate(clean)}
    measured = {each: clean[each] * times[each] + background[each] for each in clean}
    found = rw.estimate(rw.Counts(measured, times=times, background=background))
    assert distance(found.state, source.rho) < 1e-4
    assert found.fitted == pytest.approx(list(measured.values()), abs=1)


def test_each_basis_has_its_own_number_of_shots(source, distance):
    bases = source.by_basis()
    bases["XY"] = {bits: 7 * count for bits, count in bases["XY"].items()}
    assert distance(rw.estimate(rw.Counts(bases)).state, source.rho) < 1e-4


def test_the_interval_of_pauli_values_follows_their_errors(source, distance):
    fine, coarse = (
        rw.estimate(rw.Counts.from_pauli_values(source.pauli_values(), error))
        for error in (1e-4, 4e-4)
    )
    assert distance(fine.state, source.rho) < 1e-6
    assert np.ptp(coarse.interval) / np.ptp(fine.interval) == pytest.approx(4, rel=0.03)


def test_the_ends_are_those_of_a_constrained_search(random_matrix):
    rho = 0.7 * random_matrix(4, 1, seed=3) + 0.3 * np.eye(4) / 4
    counts = rw.Counts.simulate(rho, 1000)
    found = rw.estimate(counts, measure="concurrence")
    flip = np.fliplr(np.diag([-1, 1, 1, -1]))

    def state(numbers):
        factor = numbers.view(complex).reshape(4, 4)
        return factor @ factor.conj().T / (numbers @ numbers)

    def concurrence(numbers):
        product = state(numbers) @ flip @ state(numbers).conj() @ flip
        return np.sort(np.sqrt(abs(np.linalg.eigvals(product)))) @ [-1, -1, -1, 1]

    def room(numbers):
        means = 1000 * np.einsum("nij,ji->n", counts.effects, state(numbers)).real
        return found.deviance + 3.8415 - 2 * xlogy(counts.values, counts.values / means).sum()

    start = np.ascontiguousarray(found.state.factor).ravel().view(float)
    inside = {"type": "ineq", "fun": room}
    ends = [
        sign * minimize(lambda x, s=sign: s * concurrence(x), start, constraints=inside).fun
        for sign in (1, -1)
    ]
    assert found.interval == pytest.approx(ends, abs=1e-3)


@pytest.mark.parametrize("measure", ["formation", "concurrence", "geometric"])
def test_the_search_over_ensembles_agrees_with_wootters(source, monkeypatch, measure):
    counts = rw.Counts.simulate(source.rho, 500)
    quick = rw.estimate(counts, measure=measure)
    monkeypatch.setattr(ConcurrenceEnds, "suit", lambda *_: False)
    general = rw.estimate(counts, measure=measure)
    assert general.interval == pytest.approx(quick.interval, abs=0.05 * np.ptp(quick.interval))


@pytest.mark.parametrize("measure", ["assistance", "coherence", "magic"])
def test_other_roofs_have_an_interval_and_no_verdict(source, measure):
    found = rw.estimate(rw.Counts(source.counts(pairs=2000)), measure=measure)
    assert found.interval[0] < rw.solve(source.rho, measure=measure).value < found.interval[1]
    assert np.ptp(found.interval) < 0.3
    assert found.verdict is None


def test_a_separable_source_fits_as_entangled_but_is_not_called_so():
    mixture = np.diag([0.5, 0, 0, 0.5])
    runs = [rw.estimate(rw.Counts.simulate(mixture, 100, seed=seed)) for seed in range(20)]
    assert sum(found.value > 1e-6 for found in runs) >= 18
    assert sum(found.verdict == "entangled" for found in runs) <= 2


def test_a_mixture_of_qutrits_is_not_called_entangled():
    mixture = rw.as_state(np.diag(np.eye(3).ravel()) / 3, [3, 3])
    found = rw.estimate(rw.Counts.simulate(mixture, 100, seed=1))
    assert found.value > 0.05
    assert found.verdict == "undecided"


def test_a_source_deep_among_the_separable_states_is_called_so():
    assert rw.estimate(rw.Counts.simulate(np.eye(4) / 4, 1000)).verdict == "separable"


def test_the_level_and_the_base_reach_the_interval(source):
    counts = rw.Counts.simulate(source.rho, 300)
    usual, sure = rw.estimate(counts), rw.estimate(counts, level=0.999)
    assert sure.interval[0] < usual.interval[0] < usual.interval[1] < sure.interval[1]
    in_nats = rw.estimate(counts, base=math.e).interval
    assert in_nats == pytest.approx(np.log(2) * np.array(usual.interval))
    with pytest.raises(ValueError, match="between 0 and 1"):
        rw.estimate(counts, level=95)


def test_rates_have_a_state_and_no_interval(source, distance):
    found = rw.estimate(rw.Counts({each: n / 1e5 for each, n in source.counts().items()}))
    assert distance(found.state, source.rho) < 1e-4
    assert (found.interval, found.fit, found.verdict) == (None, None, "undecided")
    assert "how many events" in found.summary()


def test_drift_is_a_poor_fit(source):
    drifting = {
        each: round(c * (1 + n / 100)) for n, (each, c) in enumerate(source.counts().items())
    }
    with pytest.warns(rw.StateWarning, match="counting noise only"):
        found = rw.estimate(rw.Counts(drifting))
    assert found.fit < 1e-3
    assert "far better" not in found.summary()


def test_the_other_order_of_bits_is_named(source, distance):
    bases = {name[::-1]: outcomes for name, outcomes in source.by_basis().items()}
    counts = rw.Counts(bases)
    with pytest.warns(rw.StateWarning, match=r"bits in the other order.*with_bits_reversed"):
        rw.estimate(counts)
    exchanged = source.rho.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4)
    assert distance(rw.estimate(counts.with_bits_reversed()).state, exchanged) < 1e-4


def test_the_other_sign_of_r_is_named(source, distance):
    other = str.maketrans("RL", "LR")
    counts = rw.Counts({a + b.translate(other): n for (a, b), n in source.counts().items()})
    with pytest.warns(rw.StateWarning, match=r"with_r_and_l_swapped\(1\)"):
        rw.estimate(counts)
    assert distance(rw.estimate(counts.with_r_and_l_swapped(1)).state, source.rho) < 1e-4


def test_an_estimate_claims_no_proof_and_can_be_stored(source, tmp_path):
    found = rw.estimate(rw.Counts.simulate(source.rho, 300))
    assert "Statistical estimate" in found.summary()
    assert "prove" not in found.summary()
    assert json.loads(json.dumps(found.to_dict()))["interval"] == list(found.interval)
    found.result.save(tmp_path / "fit.npz")
    assert rw.load_result(tmp_path / "fit.npz").value == pytest.approx(found.value)


def test_long_work_shows_its_stage_and_can_be_ended(source, monkeypatch, capsys):
    counts = rw.Counts.simulate(source.rho, 300)
    monkeypatch.setattr("roofwidgets.progress._SECONDS_BEFORE_LINE", 0)
    rw.estimate(counts, progress=True)
    assert "fitting the state" in capsys.readouterr().err

    def stop(stage):
        if "interval" in stage:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        rw.estimate(counts, callback=stop)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"HV": -3}, "'HV' has a negative count"),
        ({"HV": None}, "'HV' has no number"),
        ({"HQ": 3}, "letter 'Q'.*kets="),
        ({"HVH": 3}, "other subsystems"),
    ],
)
def test_a_bad_count_is_named(source, change, words):
    with pytest.raises(rw.StateError, match=words):
        rw.Counts(source.counts() | change)


def test_what_the_settings_leave_open_is_named(source):
    with pytest.raises(rw.StateError, match=r"9 of the 16.*'IY'.*R or L"):
        rw.Counts(source.counts("HVDA"))


@pytest.mark.parametrize(
    "counts", [{"H" * 5: 1}, {"Z" * 60: {"0" * 60: 1}}, dict.fromkeys(range(10_001), 1)]
)
def test_data_past_the_limits_are_refused(counts):
    with pytest.raises(rw.StateError, match="limit"):
        rw.Counts(counts)
