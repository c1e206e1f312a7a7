import numpy as np
import pytest
import qutip
from hypothesis import given, settings
from hypothesis import strategies as st

import roofwidgets as rw
from roofwidgets.solver.projections import gaussian, random_mixers
from roofwidgets.solver.reductions import plain_block
from roofwidgets.solver.symmetry import reduce_by_symmetry

FORMATION = rw.measures.MEASURES["formation"]

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=2)
seeds = st.integers(0, 10**6)
UNREDUCED = rw.Settings(reduce=False)

# Each kind has its dims, the label of the basis state |a, b⟩, whether ρ is real, and its words.
KINDS = {
    # Local phases can make any chain of two-level sectors real.
    "charge": ((4, 2), lambda a, b: a + b, False, "one conserved charge (5 sectors) and a real ρ"),
    "difference": ((3, 3), lambda a, b: a - b, False, "one conserved charge (5 sectors)"),
    "charges": (
        (3, 3),
        lambda a, b: 10**a - 10**b,
        False,
        "2 conserved charges (7 sectors)",
    ),
    "parity": ((3, 3), lambda a, b: (a + b) % 2, False, "one parity (2 sectors)"),
    "threefold": ((3, 3), lambda a, b: (a + b) % 3, False, "one 3-fold symmetry (3 sectors)"),
    "real": ((2, 3), lambda a, b: 0 * a, True, "a real ρ"),
    "real parity": ((4, 2), lambda a, b: (a + b) % 2, True, "one parity (2 sectors) and a real ρ"),
}


def symmetric_state(kind, rng):
    """A random state of full rank, with enough weight on one ket to be entangled."""
    dims, label, real, _ = KINDS[kind]
    labels = label(*np.indices(dims)).ravel()
    columns = gaussian(rng, (len(labels), len(labels))) * 0.6 ** np.arange(len(labels))
    columns = columns.real if real else columns
    rho = (columns @ columns.conj().T) * (labels[:, None] == labels)
    return rho / rho.trace(), dims


def hidden(rho, dims, rng):
    local = np.kron(*(random_mixers(rng, (side, side)) for side in dims))
    return local @ rho @ local.conj().T


def noise(rng, side, size):
    entries = gaussian(rng, (side, side)) * size / 4
    return entries + entries.conj().T - 2 * np.eye(side) * entries.trace().real / side


def agrees_with_the_full_search(rho, dims):
    result, full = rw.solve(rho, dims), rw.solve(rho, dims, settings=UNREDUCED)
    assert result.stop_reason is rw.StopReason.CONVERGED
    assert result.value == pytest.approx(full.value, abs=1e-7)
    assert result.value - result.gap <= full.value + 1e-12
    assert abs(result.ensemble.rebuild() - rho).max() < 1e-12
    assert full.reduction == ""
    return result


@pytest.mark.parametrize("hide", [False, True], ids=["plain", "hidden"])
@pytest.mark.parametrize("kind", KINDS)
@seeded
@given(seeds)
def test_each_kind_is_found_and_changes_no_value(kind, hide, seed):
    rng = np.random.default_rng(seed)
    rho, dims = symmetric_state(kind, rng)
    result = agrees_with_the_full_search(hidden(rho, dims, rng) if hide else rho, dims)
    assert result.reduction == f"by {KINDS[kind][3]}"


@pytest.mark.parametrize(("size", "is_noise"), [(1e-11, True), (2e-9, True), (1e-6, False)])
@pytest.mark.parametrize("kind", ["charge", "parity", "real"])
@settings(seeded, max_examples=1)
@given(seeds)
def test_a_slightly_broken_symmetry_gives_the_states_own_value(kind, size, is_noise, seed):
    rng = np.random.default_rng(seed)
    rho, dims = symmetric_state(kind, rng)
    result = agrees_with_the_full_search(rho + noise(rng, len(rho), size), dims)
    assert result.reduction == (f"by {KINDS[kind][3]}" if is_noise else "")


def chain(spins, couplings):
    paulis = qutip.sigmax(), qutip.sigmay(), qutip.sigmaz()
    bond = sum(c * (pauli & pauli) for c, pauli in zip(couplings, paulis, strict=True))
    sites = ([site, site + 1] for site in range(spins - 1))
    return rw.states.gibbs(sum(qutip.expand_operator(bond, [2] * spins, at) for at in sites), 2)


@pytest.mark.parametrize("part", [[0], [0, 1], [3, 0], [4, 0, 1]])
@pytest.mark.parametrize(
    ("couplings", "words"),
    [
        ((1, 1, 1), "one conserved charge (6 sectors) and a real ρ"),
        ((1, 0.4, 1), "one conserved charge (6 sectors) and a real ρ"),
        ((1, 0.7, 0.4), "one parity (2 sectors) and a real ρ"),
    ],
)
def test_symmetries_that_do_not_commute_are_found_in_any_order_and_basis(couplings, words, part):
    state = rw.as_state(chain(5, couplings), part=part)
    rows = state.tensor.reshape(state.rank, -1)
    turned = hidden(rows.T @ rows.conj(), state.sides, np.random.default_rng(0))
    for each in (state, rw.as_state(turned, state.sides)):
        assert reduce_by_symmetry(plain_block(each.blocks[0]), FORMATION).symmetry == words


def test_a_mirror_that_keeps_each_side_is_a_parity():
    block = plain_block(rw.as_state(chain(5, (1, 1, 0.5)), part=[1, 3]).blocks[0])
    assert reduce_by_symmetry(block, FORMATION).symmetry.startswith(
        "one conserved charge and one parity"
    )


def test_a_faint_tail_is_not_taken_for_a_symmetry():
    cavity, atom = qutip.destroy(16) & qutip.qeye(2), qutip.qeye(16) & qutip.destroy(2)
    coupling = (atom + atom.dag()) * (cavity + cavity.dag())
    rho = rw.states.gibbs(cavity.dag() * cavity + atom.dag() * atom + 0.7 * coupling, 0.4).full()
    state = rw.as_state(hidden(rho, (16, 2), np.random.default_rng(1)), [16, 2])
    assert (
        reduce_by_symmetry(plain_block(state.blocks[0]), FORMATION).symmetry
        == "one parity (2 sectors) and a real ρ"
    )


@pytest.mark.parametrize("measure", ["tangle", "geometric", "assistance", rw.measures.renyi(2)])
def test_other_measures_of_the_cut_use_it_too(measure):
    rho, dims = symmetric_state("charge", np.random.default_rng(2))
    result = rw.solve(rho, dims, measure=measure)
    assert "charge" in result.reduction
    assert result.value == pytest.approx(
        rw.eof(rho, dims, measure=measure, settings=UNREDUCED), abs=1e-7
    )


@pytest.mark.parametrize(
    "options",
    [
        {"settings": rw.Settings(k=12)},
        {"settings": rw.Settings.paper(generations=2)},
        {"measure": lambda ket: abs(ket.full()[0, 0]) ** 2},
    ],
    ids=["fixed k", "paper", "a function"],
)
def test_it_is_not_used_where_it_could_change_the_answer(options):
    rho, _ = symmetric_state("charge", np.random.default_rng(3))
    result = rw.solve(rho, [2, 2, 2], part=[0, 1], callback=lambda _: True, **options)
    assert result.reduction == ""


def test_each_block_has_its_own_symmetry():
    rng = np.random.default_rng(4)
    parts = [symmetric_state(kind, rng)[0].reshape(3, 3, 3, 3) for kind in ("parity", "difference")]
    rho = np.zeros((3, 6, 3, 6), dtype=complex)
    rho[:, :3, :, :3], rho[:, 3:, :, 3:] = 0.4 * parts[0], 0.6 * parts[1]
    result = rw.solve(rho.reshape(18, 18), [3, 6])
    assert result.reduction.startswith("to 2 blocks of at most 3 × 3, then by one ")
    assert "parity" in result.reduction
    assert "charge" in result.reduction
    apart = [rw.eof(part.reshape(9, 9), settings=UNREDUCED) for part in parts]
    assert result.value == pytest.approx(0.4 * apart[0] + 0.6 * apart[1], abs=1e-7)
    assert abs(result.ensemble.rebuild() - rho.reshape(18, 18)).max() < 1e-12


def test_a_member_that_has_the_symmetry_comes_once():
    # A search that ends a little off that member rightly keeps its copies, so several are tried.
    ensembles = (rw.solve(rw.states.isotropic(0.95), seed=seed).ensemble for seed in range(5))
    assert any(np.sum(each.entanglements > np.log2(3) - 1e-6) == 1 for each in ensembles)


@pytest.mark.parametrize("d", [3, 4])
@pytest.mark.parametrize("p", [0.025, 0.1, 0.3, 0.5])
def test_an_ensemble_of_many_faint_copies_is_kept_whole(d, p):
    result = rw.solve(rw.states.werner(p, d))
    assert result.value == pytest.approx(result.reference.value, abs=1e-11)
