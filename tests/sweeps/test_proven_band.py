import numpy as np
import pytest

import roofwidgets as rw

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

WEIGHTS = [0.2, 0.5, 0.8]


def mixture(p):
    first, second = (rw.as_state(rw.states.random([2, 2], 1, seed)).to_qobj() for seed in (1, 2))
    return p * first + (1 - p) * second


def qutrits(p):
    return rw.states.random([3, 3], 3, int(10 * p))


def sweep(states=mixture, **options):
    return rw.sweep(states, WEIGHTS, progress=False, **options)


def test_the_band_holds_the_closed_form_and_is_drawn():
    band = sweep(certify=1e-6)
    assert (band.values - 1e-6 <= band.lower_bounds).all()
    assert (band.lower_bounds <= band.references).all()
    assert "proven to within" in repr(band)
    traces = {trace.name: trace for trace in band.figure().data}
    assert set(band.lower_bounds) < set(traces["between the proven bounds"].y)
    assert np.allclose(traces["proven error, at most"].y, band.values - band.lower_bounds, atol=0)


def test_a_checkpoint_without_proofs_gains_them_once(tmp_path):
    def solved(**options):
        points = []
        curve = sweep(checkpoint=tmp_path / "band", callback=points.append, **options)
        return len(points), np.max(curve.values - curve.lower_bounds) <= 1e-4

    assert solved() == (3, False)
    assert solved(certify=True) == (3, True)
    assert solved(certify=True) == solved() == (0, True)


def test_points_with_no_proof_keep_their_values_and_are_counted():
    with pytest.warns(RuntimeWarning, match=r"3 of 3 points(.|\n)*3 × 3 and has rank 3"):
        curve = sweep(qutrits, certify=True, measure="tangle")
    assert np.isfinite(curve.values).all()


def test_two_qutrits_get_their_band():
    band = sweep(qutrits, certify=1e-2)
    assert (band.values - band.lower_bounds <= 1e-2).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"certify": -1}, "certify=-1"),
        ({"certify": "yes"}, "number above 0"),
        ({"certify": True, "measure": "assistance"}, "No proof is known"),
    ],
)
def test_a_band_that_cannot_be_had_is_refused_at_once(options, words):
    with pytest.raises(ValueError, match=words):
        sweep(lambda p: 1 / 0, **options)
