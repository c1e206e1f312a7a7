"""The theorem's parts, and the check, on certificates that are good and spoiled."""

from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse

import roofwidgets as rw
from benchmarks import workloads
from roofwidgets.proofs.barrier import Barrier
from roofwidgets.proofs.heads import Heads
from roofwidgets.proofs.layout import Layout
from roofwidgets.proofs.quadrature import Rule, touching
from roofwidgets.proofs.squares import entropy_form, holds
from roofwidgets.solver.reductions import plain_block
from roofwidgets.solver.symmetry import symmetric_span

RULE = touching(np.array([0.03, 0.5]))
STATES = {
    "complex": lambda: rw.as_state(rw.states.random([3, 4], rank=3)),
    "real": lambda: rw.as_state(rw.states.tiles()),
    "charge": lambda: rw.as_state(rw.states.horodecki(0.3)),
    "parity": lambda: rw.as_state(workloads.dicke(3, 1, 0.6, 0.4)),
}


def sectors_of(name):
    heads = Heads(symmetric_span(plain_block(STATES[name]().blocks[0])))
    return heads.sectors(list(heads)[-1])[0]


@pytest.fixture(scope="module", params=STATES)
def proven(request):
    sectors = sectors_of(request.param)
    barrier = Barrier(sectors, RULE, rw.eof(STATES[request.param](), base=np.e, draft=True))
    for steps in (10, 30, 60):
        list(barrier.leg(steps))
    return barrier.certificate(), sectors.tensor


@pytest.mark.parametrize("points", [[0.3], [1e-4, 0.9], [1e-6, 1e-3, 0.02, 0.2, 0.7]])
@pytest.mark.parametrize("spoiled", [1, 1 + 1e-6, 1.2])
def test_the_overshoot_is_above_the_truth_in_28_digits_and_near_it(points, spoiled):
    nodes, weights = touching(np.array(points))
    rule = Rule(nodes, spoiled * weights)
    pairs = [(Decimal(s), Decimal(w)) for s, w in zip(*rule, strict=True)]
    tried = map(Decimal, [*points, *np.geomspace(1e-12, 1, 500), 1e-300])
    worst = max(sum(w * (1 - x) / (x + s) for s, w in pairs) + x.ln() for x in tried)
    assert worst <= rule.overshoot() <= 1.01 * float(worst) + 1e-6


def test_a_rule_touches_the_entropy_at_many_small_points():
    points = np.exp([-11.2, -10, -8.3, -7.7, -7.6, -7.1, -2, -0.8])
    assert touching(points).per_weight(points) == pytest.approx(-np.log(points), abs=1e-8)


@pytest.mark.parametrize("name", STATES)
def test_the_form_is_the_sum_of_fractions(name):
    tensor, rng = sectors_of(name).tensor, np.random.default_rng(0)
    row = rng.normal(size=2 * len(tensor)).view(complex)
    member = np.tensordot(row, tensor, 1)
    weight = np.linalg.norm(member) ** 2
    reduced, one = member @ member.conj().T / weight, np.eye(len(member))
    z = np.append(1, [(1 + s) * reduced @ np.linalg.inv(reduced + s * one) for s in RULE.nodes])
    vector, x = np.kron(z, row), np.linalg.eigvalsh(reduced)
    value = np.vdot(vector, entropy_form(tensor, RULE) @ vector) / weight
    assert value == pytest.approx(x @ RULE.per_weight(x) - RULE.overshoot(), abs=1e-12)
    assert value.real < -x @ np.log(x)


@pytest.mark.parametrize("name", STATES)
def test_the_size_of_a_problem_is_known_before_it_is_built(name):
    heads = Heads(symmetric_span(plain_block(STATES[name]().blocks[0])))
    for head in heads:
        built = Layout(heads.sectors(head)[0], 2).sizes
        assert np.sum(built**2) <= np.sum((head.corners + 2 * head.bodies) ** 2)
    assert np.sum(built**2) == np.sum((head.corners + 2 * head.bodies) ** 2)


def test_the_whole_second_derivative_gains_what_plain_steps_cannot():
    value, heights = rw.eof(STATES["charge"](), base=np.e), []
    for uses_newton in (False, True):
        barrier = Barrier(sectors_of("charge"), touching(np.array([1e-3, 0.5])), value)
        list(barrier.leg(100))
        barrier.uses_newton = uses_newton
        for _ in range(3):
            list(barrier.leg(25))
        assert holds(barrier.certificate(), sectors_of("charge").tensor)
        heights.append(barrier.height / value)
    assert 1 - heights[1] < (1 - heights[0]) / 2


def test_a_plane_that_is_a_little_higher_anywhere_is_refused(proven):
    certificate, tensor = proven
    assert holds(certificate, tensor)
    for raised in 1e-6 * np.eye(len(tensor)):
        assert not holds(certificate._replace(plane=certificate.plane + np.diag(raised)), tensor)


def test_a_spoiled_certificate_is_refused(proven):
    good, tensor = proven
    size, rank = good.free.shape[0], len(tensor)
    noise = np.random.default_rng(0).normal(size=(size, size))
    higher = good.plane + 0.01 * np.eye(rank)
    for spoiled in [
        {"free": 0 * good.free},
        {"free": 1.5 * good.free},
        {"free": good.free + sparse.coo_array(0.01 * noise)},
        {"free": np.nan * good.free},
        # These would make the matrix positive, if the check took them as they come.
        {"free": good.free + 100 * sparse.eye_array(size), "plane": higher},
        {"rule": Rule(RULE.nodes, 1.1 * RULE.weights), "plane": higher},
        {"rule": Rule(-RULE.nodes, -RULE.weights)},
        {"rule": Rule(RULE.nodes, np.nan * RULE.weights)},
        {"plane": good.plane + np.tri(rank, k=-1)},
        {"plane": np.full((rank, rank), -np.inf)},
        {"plane": good.plane[1:, 1:]},
    ]:
        with np.errstate(invalid="ignore"):
            assert not holds(good._replace(**spoiled), tensor), list(spoiled)
    assert not holds(good, tensor[::-1])
