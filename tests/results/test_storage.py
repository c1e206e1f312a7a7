import io
import json
import math
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets.measures.schmidt import Formation, SchmidtMeasure

VERSION_1 = Path(__file__).with_name("result-v1.npz")
VERSION_2 = VERSION_1.with_name("result-v2.npz")
VERSION_3 = VERSION_1.with_name("result-v3.npz")


def altered(tmp_path, header=(), **changes):
    arrays = dict(np.load(VERSION_1))
    fields = json.loads(arrays["header"].tobytes()) | dict(header)
    arrays["header"] = np.frombuffer(json.dumps(fields).encode(), dtype=np.uint8)
    np.savez(tmp_path / "altered.npz", **(arrays | changes))
    return tmp_path / "altered.npz"


@pytest.mark.parametrize(
    "measure", ["formation", "assistance", rw.measures.renyi(2), lambda ket: abs(ket[0, 0]) ** 2]
)
def test_a_result_comes_back_whole(tmp_path, measure):
    settings = rw.Settings(k=np.int64(3), weight=0.3)
    rho = rw.states.random([2, 2, 2], rank=2)
    result = rw.solve(rho, part=[2, 0], measure=measure, base=math.e, settings=settings, seed=5)
    result.save(tmp_path / "result")
    loaded = rw.load_result(tmp_path / "result")
    assert loaded.to_dict() == result.to_dict()
    assert loaded.summary() == result.summary()
    assert loaded.ensemble.kets == result.ensemble.kets
    np.testing.assert_equal(loaded.history, result.history)
    assert [path.name for path in tmp_path.iterdir()] == ["result"]


def test_version_1_still_opens():
    result = rw.load_result(VERSION_1)
    assert result.value == pytest.approx(0.259441213593616, abs=1e-13)
    assert (result.seed, result.settings.population, result.unit) == (7, 12, "ebits")
    assert (result.verdict, result.stop_reason) == ("entangled", rw.StopReason.CONVERGED)
    assert result.history[0].stage == "evolution"
    expected = rw.states.dephased_qubits(0.7, 2.5).full()
    assert abs(result.ensemble.rebuild() - expected).max() < 1e-12


def test_a_newer_file_asks_for_an_upgrade(tmp_path):
    with pytest.raises(ValueError, match=r"version 4.*Upgrade"):
        rw.load_result(altered(tmp_path, {"version": 4}))


@pytest.mark.parametrize(
    "changes",
    [
        {"header": {"value": 0.2594413}},
        {"header": {"dims": [2, 3]}},
        {"header": {"part": [5]}},
        {"header": {"format": "other"}},
        {"header": {"verdict": "maybe"}},
        {"mixer": np.eye(4)},
        {"mixer": np.ones((4, 4))},
        {"factor": np.array([object()])},
    ],
)
def test_contents_that_disagree_are_refused(tmp_path, changes):
    with pytest.raises(ValueError, match="damaged"):
        rw.load_result(altered(tmp_path, **changes))


def test_damaged_bytes_give_an_error_or_the_same_result(tmp_path):
    data, path = VERSION_1.read_bytes(), tmp_path / "damaged.npz"
    whole = rw.load_result(VERSION_1).to_dict()
    other = io.BytesIO()
    np.savez(other, rho=np.eye(4))
    flipped = [data[:i] + bytes([data[i] ^ 255]) + data[i + 1 :] for i in range(0, len(data), 37)]
    refused = 0
    for damaged in [b"", b"text", data[: len(data) // 2], other.getvalue(), *flipped]:
        path.write_bytes(damaged)
        try:
            assert rw.load_result(path).to_dict() == whole
        except ValueError as error:
            refused += "damaged" in str(error)
    assert refused > len(flipped) / 2


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError("No space left on device")

    path = tmp_path / "result.npz"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        rw.load_result(VERSION_1).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(FileNotFoundError, match="no folder"):
        rw.load_result(VERSION_1).save(tmp_path / "absent" / "result.npz")


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    result = rw.load_result(VERSION_1)
    result.save("~/result.npz")
    assert (tmp_path / "result.npz").is_file()
    assert rw.load_result("~/result.npz").value == result.value


def test_a_failed_save_names_the_target(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(OSError) as caught:
        rw.load_result(VERSION_1).save(tmp_path / "folder")
    assert caught.value.filename == str(tmp_path / "folder")


def test_a_witness_and_the_inputs_precision_come_back(tmp_path):
    proof = rw.certify(
        rw.solve(rw.states.random([2, 3], rank=2).full().round(7), [2, 3]), width=1e-2
    )
    proof.save(tmp_path / "proof.npz")
    loaded = rw.load_result(tmp_path / "proof.npz")
    assert loaded.witness == proof.witness and loaded.summary() == proof.summary()
    assert loaded.state.uncertainty == proof.state.uncertainty > 0


def test_version_2_still_opens():
    proof = rw.load_result(VERSION_2)
    assert proof.value == pytest.approx(rw.references.wootters(proof.state), abs=1e-12)
    assert 0 < proof.value - (proof.witness * proof.state.to_qobj()).tr().real < 1e-5


def test_version_3_still_opens_as_a_draft():
    draft = rw.load_result(VERSION_3)
    assert (draft.draft, draft.gap, draft.stop_reason) == (True, None, rw.StopReason.DRAFT)
    assert 0 < draft.value - rw.references.wootters(draft.state) < 1e-3


def test_a_result_of_version_1_can_be_certified():
    result = rw.load_result(VERSION_1)
    assert result.witness is None
    assert rw.certify(result, width=1e-2).lower_bound > result.value - 1e-2


def test_a_witness_that_does_not_give_the_bound_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"damaged.*witness"):
        rw.load_result(altered(tmp_path, plane=np.eye(rw.load_result(VERSION_1).state.rank)))


class Halved(Formation):
    def of_spectra(self, spectra, smoothing):
        return SchmidtMeasure.of_spectra(self, spectra, smoothing)

    def of_weights(self, schmidt, smoothing):
        value, derivative = super().of_weights(schmidt, smoothing)
        return value / 2, derivative / 2


class Linear(SchmidtMeasure):
    name, label = "linear", "linear entropy"

    def of_weights(self, schmidt, smoothing):
        return 1 - (schmidt**2).sum(axis=0), -2 * schmidt


@pytest.mark.parametrize("measure", [Halved(), Linear()])
def test_a_result_of_a_users_measure_class_comes_back(tmp_path, measure):
    result = rw.solve(rw.states.werner(0.8), measure=measure)
    assert result.reference is None and result.lower_bound <= result.value
    result.save(tmp_path / "own.npz")
    loaded = rw.load_result(tmp_path / "own.npz")
    assert (loaded.to_dict(), loaded.summary()) == (result.to_dict(), result.summary())


def test_version_1_with_a_users_measure_class_opens(tmp_path):
    loaded = rw.load_result(altered(tmp_path, {"measure": "mine", "label": "my entropy"}))
    assert loaded.summary().startswith("My entropy: 0.259441213594 ebits")


def test_saving_keeps_a_files_mode_and_spares_a_read_only_one(tmp_path):
    path, result = tmp_path / "result.npz", rw.load_result(VERSION_1)
    path.write_text("old")
    path.chmod(0o400)
    with pytest.raises(PermissionError, match="read-only"):
        result.save(path)
    assert path.read_text() == "old"
    for mode in (0o600, 0o664):
        path.chmod(mode)
        result.save(path)
        assert path.stat().st_mode & 0o777 == mode


def test_saving_writes_into_a_named_pipe(tmp_path, monkeypatch):
    pipe, result = tmp_path / "pipe", rw.load_result(VERSION_1)
    os.mkfifo(pipe)
    with ThreadPoolExecutor() as pool:
        received = pool.submit(pipe.read_bytes)
        result.save(pipe)
        (tmp_path / "copy.npz").write_bytes(received.result(timeout=30))
    assert rw.load_result(tmp_path / "copy.npz").value == result.value
    monkeypatch.setattr("roofwidgets.results.writing._SECONDS_FOR_A_READER", 0)
    with pytest.raises(OSError, match="Nothing reads"):
        result.save(pipe)
    assert pipe.is_fifo()
