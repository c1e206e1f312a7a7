import numpy as np
import pytest

import roofwidgets as rw
from benchmarks import linear_program


def test_a_member_on_a_cusp_is_found():
    kets = np.array([[1, 2, -1, -1, 1, 2, 0, -2, 2], [0, -2, -2, 0, 1, 0, 2, -2, 0]])
    kets = kets / np.linalg.norm(kets, axis=1, keepdims=True)
    rho = (kets.T * [29 / 220, 191 / 220]) @ kets
    roof = linear_program.roof(rho, (3, 3), "negativity")
    for seed in range(3):
        assert rw.eof(rho, [3, 3], measure="negativity", seed=seed) == pytest.approx(roof, abs=2e-8)


# With random starts alone, the seeds above 20 end too high and with no gap to show it. Seed 635 is
# nearly biseparable: its cusps come in close pairs, with a narrow hill beside one.
@pytest.mark.parametrize(
    ("measure", "seeds"),
    [
        ("negativity", [0, 1, 21, 39, 83]),
        ("three-tangle", [0, 1, 24, 44, 635]),
        ("root-three-tangle", [0, 1, 2, 3]),
        ("concurrence", [0, 2]),
        ("renyi-0.7", [0, 1]),
    ],
)
def test_no_linear_program_gets_below_the_gap(measure, seeds):
    for seed in seeds:
        rho, dims = linear_program.random_state(seed, measure)
        result = rw.solve(
            rho, dims, measure=rw.measures.renyi(0.7) if measure == "renyi-0.7" else measure
        )
        roof = linear_program.roof(rho, dims, measure)
        # A square root turns rounding into an error of 1e-8, in the program too.
        assert result.value - result.gap <= roof + (5e-8 if "root" in measure else 1e-9)
        assert -1e-5 < result.value - roof < 1e-7


def test_rounding_at_a_kink_leaves_the_gap_closed():
    result = rw.solve(rw.states.random([3, 3], 4, seed=2), measure="negativity")
    assert result.stop_reason is rw.StopReason.CONVERGED
    assert result.gap < 1e-5
