import pickle
import re
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

from roofwidgets import State, StateError, StateWarning, as_state

BELL = np.array([1, 0, 0, 1]) / np.sqrt(2)


@pytest.mark.parametrize("storage", ["dense", "csr", "dia"])
def test_kets_bras_and_operators_in_every_storage(qutip, distance, storage):
    amplitudes = np.array([1, 2j, 0, -1, 0, 1 + 1j]) / np.sqrt(8)
    ket = qutip.Qobj(amplitudes, dims=[[3, 2], [1, 1]]).to(storage)
    for qobj in (ket, ket.dag(), ket.proj().to(storage)):
        state = as_state(qobj)
        assert (state.dims, state.rank) == ((3, 2), 1)
        assert distance(state, amplitudes) < 1e-15


@pytest.mark.parametrize("dtype", ["float16", "float32", "complex64", "clongdouble", ">f8", object])
def test_arrays_of_any_precision(random_matrix, distance, dtype):
    rho = random_matrix(9, 2, real=True)
    assert distance(as_state(rho.astype(dtype)), rho) < (1e-3 if dtype == "float16" else 1e-6)


def test_lists_columns_fractions_and_sparse_matrices(distance):
    half = Fraction(1, 2)
    fractions = [[half, 0, 0, half], [0] * 4, [0] * 4, [half, 0, 0, half]]
    sparse = scipy.sparse.csr_matrix(np.outer(BELL, BELL))
    for source in (list(BELL), BELL[:, None], BELL[None], fractions, sparse):
        assert distance(as_state(source), BELL) < 1e-15


def test_the_factor_holds_the_eigenvectors_in_order_with_tidy_phases(random_matrix, distance):
    rho = random_matrix(6, 3)
    state = as_state(rho, [2, 3])
    spectrum = np.linalg.eigvalsh(rho)[:2:-1]
    assert state.factor.conj().T @ state.factor == pytest.approx(np.diag(spectrum), abs=1e-14)
    assert (np.angle(state.factor[0]) == 0).all()
    assert distance(state, rho) < 1e-15
    assert state.notes == ()


def test_only_eigenvalues_at_rounding_level_are_dropped(random_matrix):
    assert as_state(np.diag([1 - 1e-14, 1e-14, 1e-17, 0])).rank == 2
    assert {as_state(random_matrix(4, 1, seed)).rank for seed in range(100)} == {1}


def test_the_numbers_are_checked_and_not_isherm(qutip):
    matrix = np.eye(4) / 4 + np.eye(4, k=1) / 10
    with pytest.raises(StateError, match="not Hermitian: row 1, column 2"):
        as_state(qutip.Qobj(matrix, dims=[[2, 2]] * 2, isherm=True))


def test_qobjs_that_are_no_states(qutip):
    rho = qutip.bell_state().proj()
    for qobj, words in [
        (qutip.spre(qutip.sigmaz()), "superoperator"),
        (qutip.operator_to_vector(rho), "vector_to_operator"),
        (qutip.Qobj(np.eye(6) / 6, dims=[[2, 3], [3, 2]]), "columns"),
        ([rho, rho], "list of Qobjs"),
    ]:
        with pytest.raises(StateError, match=words):
            as_state(qobj)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (None, "NoneType"),
        ("state.npy", "read_state"),
        ([], "empty"),
        ([[1]], "single number"),
        ([0, 0, 0, 0], "zero"),
        (np.zeros((4, 4)), "trace 0"),
        (-np.eye(4), "trace -4"),
        ([[1, 0, 0], [0, 1], [0, 0, 1]], "Row 2 has length 2"),
        ([1, [0, 0], 0, 1], "array"),
        (["1", "0", "0", "1"], "parse_state"),
        ([1, 0, {}, 1], "position 3"),
        (np.ones((4, 3)), "4 rows and 3 columns"),
        (np.ones((2, 2, 2, 2)), "reshape"),
        ([1, 0, np.nan, 0], "position 3 is NaN"),
        (np.diag([1, np.inf, 0, 0]), "row 2, column 2 is infinite"),
        (np.ma.masked_equal([1, 0, 0, 9], 9), "masked"),
    ],
)
def test_objects_that_are_no_states(source, words):
    with pytest.raises(StateError, match=words):
        as_state(source)


def test_flat_dims_are_split_only_where_there_is_one_way(qutip):
    with pytest.warns(StateWarning, match="by a guess"):
        state = as_state(qutip.maximally_mixed_dm(9))
    assert state.dims == (3, 3)
    assert "[3, 3]" in state.notes[0]
    with pytest.raises(StateError, match=re.escape("dims=[2, 3] or dims=[3, 2]")):
        as_state(np.eye(6) / 6)
    with pytest.raises(StateError, match="one system alone"):
        as_state(np.eye(5) / 5)


@pytest.mark.parametrize("dims", [(3, 2), np.array([3.0, 2]), [[3, 2]] * 2, [[3, 2], [1]]])
def test_ways_to_give_dims(dims):
    assert as_state(np.eye(6) / 6, dims).dims == (3, 2)


@pytest.mark.parametrize(
    "dims", [[2, 2], [-2, -3], [1.5, 4], "23", [], [[2, 3], [3, 2]], [True, 6]]
)
def test_wrong_dims(dims):
    with pytest.raises(StateError, match="dims"):
        as_state(np.eye(6) / 6, dims)


@pytest.mark.parametrize("part", [[], [0, 1], [2], [-1], [0, 0], "A"])
def test_wrong_part(part):
    with pytest.raises(StateError, match="part"):
        as_state(BELL, part=part)


def test_part_is_any_subset_in_any_order():
    ket = np.arange(24) / np.linalg.norm(np.arange(24))
    state = as_state(ket, [2, 3, 1, 4], part=[3, 0])
    expected = np.einsum("abc->cab", ket.reshape(2, 3, 4)).reshape(1, 8, 3)
    assert state.tensor == pytest.approx(expected)
    assert state.cut == "8 × 3, subsystems 3, 0 | 1, 2 of 2 × 3 × 1 × 4"
    assert as_state(BELL, [2, *[1] * 70, 2]).tensor.shape == (1, 2, 2)


def test_a_state_is_kept_or_cut_anew():
    state = as_state(np.eye(6) / 6, [2, 3], part=1)
    assert as_state(state) is state
    assert as_state(state, [2, 3]) is state
    assert as_state(state, part=[0]).sides == (2, 3)
    turned = as_state(state, [3, 2])
    assert (turned.part, turned.sides) == ((0,), (3, 2))
    assert "in place of" in turned.notes[0]
    assert pickle.loads(pickle.dumps(state)).cut == state.cut


def test_qiskit_objects_have_their_dims_reversed():
    members = {"__module__": "qiskit.quantum_info", "data": np.eye(6)[1], "dims": lambda _: (3, 2)}
    state = as_state(type("Statevector", (), members)())
    assert state.dims == (2, 3)
    assert "Qiskit" in state.notes[0]


@pytest.mark.parametrize("count", [2, 9])
def test_from_ensemble(qutip, random_matrix, distance, count):
    kets = np.array([random_matrix(6, 1, seed)[0] for seed in range(count)])
    kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    weights = np.arange(1, count + 1) / np.arange(1, count + 1).sum()
    state = State.from_ensemble(weights, [qutip.Qobj(k, dims=[[3, 2], [1, 1]]) for k in kets])
    rho = (kets.T * weights) @ kets.conj()
    assert distance(state, rho) < 1e-15
    assert state.eigenvalues == pytest.approx(np.linalg.eigvalsh(rho)[::-1][:count], abs=1e-14)
    assert state.to_qobj() == qutip.Qobj(rho, dims=[[3, 2]] * 2)


def test_from_ensemble_of_21_qubits_forms_no_matrix():
    kets = np.zeros((2, 2**21))
    kets[0, 0] = kets[1, -1] = 1
    state = State.from_ensemble([0.25, 0.75], kets, [2] * 21, part=[20])
    assert state.tensor[0, 1, -1] == pytest.approx(np.sqrt(0.75))
    assert state.cut == "2 × 1048576, subsystems 20 | 0–19 of 2^21"
    with pytest.raises(StateError, match="limit"):
        state.to_qobj()


@pytest.mark.parametrize(
    ("probabilities", "kets", "words"),
    [
        ([1], [BELL, BELL], "2 kets and 1 prob"),
        ([], [], "at least one"),
        ([1.5, -0.5], [BELL, BELL], "negative"),
        ([0.5, np.nan], [BELL, BELL], "finite"),
        ([0.5, 0.5j], [BELL, BELL], "real"),
        ([0.5, 0.5], [BELL, np.eye(9)[0]], "one space"),
        ([1], [np.eye(4)], "matrix"),
    ],
)
def test_wrong_ensembles(probabilities, kets, words):
    with pytest.raises(StateError, match=words):
        State.from_ensemble(probabilities, kets)


def test_probabilities_are_normalised_with_a_warning():
    with pytest.warns(StateWarning, match="sum 4"):
        assert State.from_ensemble([1, 3], np.eye(4)[:2]).eigenvalues == pytest.approx([0.75, 0.25])


def test_large_input_is_refused_before_it_is_copied(qutip):
    loop = []
    loop.append(loop)
    sources = [
        qutip.qeye([2] * 16),
        qutip.qeye([2] * 16, dtype="csr"),
        scipy.sparse.identity(2**16),
        np.broadcast_to(0.0, (2049, 2049)),
        np.broadcast_to(1.0, 2**22 + 1),
        [[0] * 2**16] * 2**16,
        loop,
    ]
    tracemalloc.start()
    try:
        for source in sources:
            with pytest.raises(StateError, match="limit"):
                as_state(source)
        assert tracemalloc.get_traced_memory()[1] < 16e6
    finally:
        tracemalloc.stop()


def test_a_large_sparse_matrix_with_few_rows_is_read(qutip):
    state = as_state(qutip.ghz_state(13).to("csr").proj())
    assert state.factor[[0, -1], 0] == pytest.approx(BELL[[0, -1]])


def test_eigenvectors_in_columns_are_not_taken_by_rows(random_matrix, distance):
    rho = random_matrix(4, 4)
    weights, vectors = np.linalg.eigh(rho)
    with pytest.raises(StateError, match=r"list\(kets.T\)"):
        State.from_ensemble(weights, vectors)
    assert distance(State.from_ensemble(weights, list(vectors.T)), rho) < 1e-14
    assert distance(State.from_ensemble(weights, np.eye(4)), np.diag(weights)) < 1e-14


def test_a_flattened_matrix_is_not_sent_on_as_a_ket():
    with pytest.raises(StateError, match="reshape it to 4 × 4"):
        as_state(np.eye(4).ravel() / 4, [2, 2])


def test_a_matrix_of_amplitudes_is_named():
    with pytest.raises(StateError, match="flatten"):
        as_state(np.eye(4) / 2, [4, 4])


class Table:
    """What is used of a pandas DataFrame or Series."""

    def __init__(self, entries, *axes):
        self.entries, self.axes = np.array(entries), list(axes)

    def to_numpy(self):
        return self.entries

    def __array__(self, dtype=None, copy=None):
        return self.entries


@pytest.mark.parametrize("labels", [["HH", "VV", "HV", "VH"], [(0, 0), (1, 1), (0, 1), (1, 0)]])
def test_the_labels_of_a_data_frame_give_its_order(distance, labels):
    ket = [0.6, 0.8, 0, 0]
    for table in (
        Table(np.outer(ket, ket), labels, labels),
        Table(ket, labels),
        Table([ket], [0], labels),
    ):
        assert distance(as_state(table), [0.6, 0, 0, 0.8]) < 1e-15
    assert distance(as_state(Table(ket, range(10, 14))), ket) < 1e-15
