"""Inputs that look like something else, and the advice that their refusals give."""

import itertools
import re

import numpy as np
import pytest

import roofwidgets as rw
from roofwidgets import StateError, StateWarning, as_state, parse_state, read_state

pytestmark = pytest.mark.filterwarnings("error::roofwidgets.StateWarning")

# Entangled as 3 × 2, and a product as 2 × 3.
KET = np.array([0.6, 0, 0, 0.8j, 0, 0])
RHO = np.outer(KET, KET.conj())
ROWS = np.array2string(RHO, separator=", ")
JULIA = "\n".join("  ".join(f"{z.real}{z.imag:+}im" for z in row) for row in RHO)


def table(rows, gap=" "):
    return "\n".join(gap.join(map(str, row)) for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        f"Quantum Object:   type=Operator()   dims={dims}   size=(6, 6)   ishermitian=true\n"
        f"6×6 Matrix{{ComplexF64}}:\n{JULIA}"
        for dims in ("[3, 2]", "([3, 2], [3, 2])")
    ]
    + [
        f"# Checked with DensityMatrix(rho)\nQobj({ROWS}, dims=[3, 2])",
        f"Qobj({ROWS},\ndims=(3, 2))",
        f"QArray: shape=(1, 6, 6), dims=(3, 2), dtype=complex64, layout=dense\n{RHO[None]}",
        f"QArray: shape=(1, 1, 6), dims=(3, 2), dtype=complex64\n{KET.conj()[None, None]}",
        f"# name: run3\n# type: density matrix\n# dims: 3 2\n{table(RHO)}",
        f"basis: Product(cavity, atom)\ndims = [3, 2]\n{table(RHO)}",
        # Qiskit's own, which list the subsystems from the right.
        f"DensityMatrix({ROWS},\n  dims=(2, 3))",
        f"DensityMatrix(np.array({ROWS}), dims=[2, 3])",
        f"Operator({ROWS},\n  input_dims=(2, 3), output_dims=(2, 3))",
        f"{ROWS},\ndims=(2, 3)",
        f"{ROWS},\ninput_dims=(2, 3), output_dims=(2, 3)",
        f"AnalysisResult\n- name: state\n- value: DensityMatrix({ROWS},\n  dims=(2, 3))\n"
        "- χ²: 1.5\n- extra: <9 items>\n- device_components: ['Q0', 'Q1']\n- verified: False",
        f"state:\n- value:DensityMatrix({ROWS},\n  dims=(2, 3))\n- quality: unknown",
        f"AnalysisResult(name=state, value=DensityMatrix({ROWS},\n  dims=(2, 3)), chisq=None, "
        "extra={'trace': 1.0, 'eigvals': array([1., 0., 0., 0.])}, tags=[])",
    ],
    ids=itertools.count(),
)
def test_a_program_is_known_by_more_than_a_fragment(distance, text):
    state = parse_state(text)
    assert state.dims == (3, 2)
    assert distance(state, KET) < 1e-8


def test_an_order_that_is_only_hinted_at_is_doubted():
    with pytest.warns(StateWarning, match="Qiskit"):
        parse_state(f"# From Qiskit, dims=(2, 3)\n{table(RHO)}")
    with pytest.warns(StateWarning, match="QuantumOptics"):
        parse_state(f"basis: [Spin(1/2) ⊗ Fock(cutoff=2)]\n{JULIA}")


def test_printed_channels_and_vectorised_operators_are_refused():
    with pytest.raises(StateError, match="channel"):
        parse_state(f"SuperOp({np.eye(4).tolist()},\n input_dims=(2,), output_dims=(2,))")
    with pytest.raises(StateError, match="vectorised"):
        parse_state("Quantum Object:   type=OperatorKet()   dims=[2]   size=(4,)\n1\n0\n0\n0")


def test_an_archive_with_a_field_named_format_need_not_be_sparse(tmp_path, distance):
    np.savez(tmp_path / "state.npz", format="dense", shape=[6, 6], data=RHO, dims=[3, 2])
    assert distance(read_state(tmp_path / "state.npz"), KET) < 1e-12


@pytest.mark.parametrize(
    ("first", "second"), [("012", "HV"), ("012", "ge"), ("012", "↑↓"), ("gef", "01"), ("012", "ab")]
)
@pytest.mark.parametrize("spelling", ["{}{}", "{}_{}", "|{}{}>"])
@pytest.mark.parametrize("gap", [",", "\t", " "])
def test_labels_of_two_kinds(distance, first, second, spelling, gap):
    labels = np.array([spelling.format(a, b) for a in first for b in second])
    order = [0, 1, 2, 3, 4, 5] if "f" in first or "a" in second else [3, 0, 1, 5, 2, 4]
    rows = [[labels[row], *RHO[row, order]] for row in order]
    for text in (
        table([["", *labels[order]], *rows], gap),
        table(zip(labels[order], KET[order], strict=True), gap),
    ):
        state = parse_state(text)
        assert state.dims == (3, 2)
        assert rw.eof(state) == pytest.approx(0.942683189)


def covariance(vacuum):
    """That of a lossy squeezed pair, in the order x1, x2, p1, p2."""
    return vacuum * (1.27 * np.eye(4) + 0.71 * np.kron(np.diag([1, -1]), [[0, 1], [1, 0]]))


@pytest.mark.parametrize("vacuum", [0.25, 0.5, 1])
def test_a_covariance_matrix_is_named(tmp_path, qutip, vacuum):
    matrix = covariance(vacuum)
    for text in (
        f"# Covariance matrix\n{table(matrix)}",
        f"cov = {matrix.tolist()}",
        f"x1,x2,p1,p2\n{table(matrix, ',')}",
    ):
        with pytest.raises(StateError, match="covariance"):
            parse_state(text)
    np.save(tmp_path / "covariance.npy", matrix)
    with pytest.raises(StateError, match="covariance"):
        read_state(tmp_path / "covariance.npy")
    for bare in (matrix, qutip.Qobj(matrix, dims=[[2, 2]] * 2)):
        with pytest.warns(StateWarning, match="covariance"):
            as_state(bare)


def test_a_state_may_speak_of_covariances(distance):
    state = parse_state(f"# Errors from the covariance of the fit\n{table(RHO)}", [3, 2])
    assert distance(state, KET) < 1e-12


@pytest.mark.parametrize("side", [4, 6, 9])
@pytest.mark.parametrize("scale", [1, 0.37, 1e-4])
@pytest.mark.parametrize("title", ["", "Coincidence matrix\n"])
def test_a_square_table_of_counts_is_named(side, scale, title):
    counts = scale * np.random.default_rng(0).poisson(250 + 700 * np.eye(side))
    for read in (lambda: parse_state(title + table(counts)), lambda: as_state(counts)):
        with pytest.raises(StateError, match="seem to be counts"):
            read()


@pytest.mark.parametrize("dims", [(2, 2), (3, 2), (4, 4), (2, 3, 2)])
@pytest.mark.parametrize("noise", [0, 0.005, 0.5])
def test_a_tensor_with_a_pair_of_axes_for_each_mode(random_matrix, distance, dims, noise):
    side, count = np.prod(dims), len(dims)
    rho = (1 - noise) * random_matrix(side, 1) + noise * random_matrix(side, side, seed=1)
    tensor = rho.reshape(dims * 2).transpose(np.arange(2 * count).reshape(2, -1).T.ravel())
    assert distance(as_state(tensor, dims), rho) < 1e-12
    if noise:
        assert as_state(tensor).dims == dims
    # A pure state is as well a ket of more parties, and a truncated one has too small a trace.
    with pytest.raises(StateError, match="transpose") as refusal:
        as_state(0.9 * tensor if noise else tensor)
    order = [*map(int, re.search(r"transpose\((.*)\)", str(refusal.value))[1].split(","))]
    assert distance(as_state(tensor.transpose(order).reshape(side, side), dims), rho) < 1e-12


def test_a_weakly_squeezed_tensor_is_not_read_in_the_other_order(distance):
    ket = np.diag(0.005 ** np.arange(3)).ravel()
    rho = np.outer(ket, ket) / (ket @ ket)
    assert distance(as_state(rho.reshape([3] * 4).swapaxes(1, 2), [3, 3]), rho) < 1e-12


def test_a_matrix_of_amplitudes_is_to_be_flattened(distance):
    symmetric, other = np.diag([0.8, 0.4, 0.4, 0.2]), np.diag([0.8, 0.4, 0.4, 0.2])[[1, 2, 3, 0]]
    with pytest.warns(StateWarning, match="flatten"):
        as_state(symmetric)
    with pytest.raises(StateError, match="flatten"):
        as_state(other + 0.001 * np.eye(4))
    assert distance(as_state(other.ravel(), other.shape), other.ravel()) < 1e-12


def test_the_mean_with_the_adjoint_is_advised_for_noise_alone(random_matrix, distance):
    rho = random_matrix(4, 4)
    for matrix, cure in ((np.triu(rho), "triangle"), (np.triu(rho) + np.triu(rho, 1).T, "conjug")):
        with pytest.raises(StateError, match=cure) as refusal:
            as_state(matrix)
        assert "(ρ + ρ†)/2" not in str(refusal.value)
    noisy = rho + 1e-3 * np.eye(4, k=1)
    with pytest.raises(StateError, match=re.escape("(ρ + ρ†)/2")):
        as_state(noisy)
    assert distance(as_state((noisy + noisy.conj().T) / 2), rho) < 1e-3


def test_the_export_of_a_pickle_keeps_the_dims(tmp_path, qutip, distance):
    (tmp_path / "name.qu").write_bytes(b"\x80\x04")
    with pytest.raises(StateError, match=re.escape("rho=rho.full(), dims=rho.dims[0]")):
        read_state(tmp_path / "name.qu")
    rho = qutip.Qobj(RHO, dims=[[3, 2]] * 2)
    np.savez(tmp_path / "state.npz", rho=rho.full(), dims=rho.dims[0])
    assert rw.eof(read_state(tmp_path / "state.npz")) == pytest.approx(0.942683189)


def test_the_advice_for_qutips_other_types(qutip, distance):
    bell = qutip.bell_state().proj()
    with pytest.raises(StateError, match="vector_to_operator"):
        as_state(vector := qutip.operator_to_vector(bell))
    assert rw.eof(qutip.vector_to_operator(vector)) == pytest.approx(1)
    with pytest.raises(StateError, match=re.escape("qutip.to_choi(channel).full()")):
        as_state(channel := qutip.to_super(qutip.sigmax()))
    with pytest.warns(StateWarning, match="trace 2"):
        assert rw.eof(qutip.to_choi(channel).full(), [2, 2]) == pytest.approx(1)


def test_the_advice_on_the_order_of_dims():
    column = table(KET[:, None])
    with pytest.raises(StateError, match="first is the subsystem whose level changes most slowly"):
        parse_state(column)
    with pytest.raises(StateError, match="slowest subsystem first"):
        parse_state(f"# little-endian\ndims = [2, 3]\n{column}")
    with pytest.raises(StateError, match="dims in reverse order"):
        parse_state(f"Ket(dim=6)\n  basis: [Spin(1/2) ⊗ Position(xmin=0)]\n{column}")
    assert rw.eof(parse_state(column, [3, 2])) == pytest.approx(0.942683189)


@pytest.mark.parametrize("order", "CF")
def test_a_matrix_in_one_list_has_its_value_whichever_way_it_is_reshaped(random_matrix, order):
    rho = random_matrix(4, 2)
    with pytest.raises(StateError, match="Reshape them to 4 × 4"):
        parse_state(table(rho.reshape(-1, 1)))
    found = rw.eof(rho.ravel().reshape(4, 4, order=order))
    assert found == pytest.approx(rw.references.wootters(rho))
