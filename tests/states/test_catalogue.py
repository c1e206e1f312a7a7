import ast
import itertools

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets import as_state
from roofwidgets.states.catalogue import FAMILIES

every_family = pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)


def test_every_public_family_has_an_entry():
    assert sorted([*FAMILIES, "from_dicke"]) == rw.states.__all__


@every_family
@pytest.mark.filterwarnings("error")
def test_every_corner_of_the_ranges_is_a_state_that_needs_no_repair(family):
    ends = [(parameter.low, parameter.high) for parameter in family.parameters]
    for corner in itertools.product(*ends):
        state = as_state(family.build(**dict(zip(family.defaults, corner, strict=True))))
        assert state.notes == ()
        assert state.eigenvalues.sum() == pytest.approx(1)


@every_family
def test_defaults_and_presets_are_complete_and_within_reach_of_the_sliders(family):
    assert family.sweep in (family.defaults or [""])
    for values in [family.defaults, *family.presets.values()]:
        assert family.clamp(values) == values
        assert all(p.low <= values[p.name] <= p.high for p in family.parameters)


@every_family
def test_code_rebuilds_the_state(family):
    values = {p.name: np.float64(0.7 * p.low + 0.3 * p.high) for p in family.parameters}
    call = ast.parse(family.code(**values), mode="eval").body
    assert ast.unparse(call.func) == f"rw.states.{family.name}"
    arguments = {keyword.arg: ast.literal_eval(keyword.value) for keyword in call.keywords}
    rebuilt = getattr(rw.states, family.name)(**arguments)
    np.testing.assert_array_equal(as_state(rebuilt).factor, as_state(family.build(**values)).factor)


@pytest.mark.parametrize(
    ("family", "preset"),
    [
        pytest.param(family, preset, id=f"{family.name}: {preset}")
        for family in FAMILIES.values()
        for preset in family.presets
        if "entangled" in preset or "separable" in preset
    ],
)
def test_a_preset_is_on_the_side_that_its_name_says(family, preset):
    entangled = "entangled" in preset and "Never" not in preset
    assert rw.references.proven_entangled(family.build(**family.presets[preset])) == entangled


def test_coupled_limits():
    assert FAMILIES["decohered_bell"].clamp({"b": 0.1, "x": 0.5})["x"] == pytest.approx(0.3)
    assert FAMILIES["random"].clamp({"dim_a": 2, "dim_b": 2.2, "rank": 16})["rank"] == 4


def test_the_thermal_pair_is_the_heisenberg_model(qutip):
    spin = [qutip.jmat(1 / 2, axis) for axis in "xyz"]
    along_field = (spin[2] & qutip.qeye(2)) + (qutip.qeye(2) & spin[2])
    hamiltonian = 1.5 * sum(part & part for part in spin) + 0.4 * along_field
    built = FAMILIES["gibbs"].build(temperature=0.6, coupling=1.5, field=0.4)
    assert built == rw.states.gibbs(hamiltonian, 0.6)


def test_an_unknown_parameter_lists_the_known_ones():
    with pytest.raises(rw.StateError, match=r"no parameter 'q'.*p, d"):
        FAMILIES["werner"].build(q=1)
