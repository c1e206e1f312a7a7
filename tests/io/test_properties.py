"""Random states come back from every spelling, and no input gives any other kind of error."""

import contextlib
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

from roofwidgets import StateError, parse_state
from roofwidgets.density.qobj import load_qutip

from .reading import read_bytes

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore::roofwidgets.StateWarning"),
]
seeded = settings(derandomize=True, deadline=None, database=None)

ENTRIES = {
    "python": repr,
    "matlab": lambda z: f"{z.real:.9f} {'-' if z.imag < 0 else '+'} {abs(z.imag):.9f}i",
    "julia": lambda z: f"{z.real:.9e}{z.imag:+.9e}im",
    "mathematica": lambda z: f"{z.real:.9e} + {z.imag:.9e}*I".replace("e", "*^"),
    "i first": lambda z: f"{z.real:.9f}{'-' if z.imag < 0 else '+'}i{abs(z.imag):.9f}",
    "fractions": lambda z: f"{round(z.real * 1e9)}/10^9+{round(z.imag * 1e9)}*i/1000000000",
    "pairs": lambda z: f"({z.real:.9E},{z.imag:.9E})",
    "typeset": lambda z: f"{z.real:.9f}{z.imag:+.9f}i".replace("-", "−"),
}
# What opens the text, parts entries, parts rows, and closes it.
LAYOUTS = {
    "spaces": ("", "  ", "\n", ""),
    "tabs": ("Run 7\r\n\r\n", "\t", "\r\n", "\r\n"),
    "commas": ("", ",", "\n", "\n"),
    "semicolons": ("", ";", "\n\n", ""),
    "quoted": ('"', '","', '"\n"', '"'),
    "lists": ("rho = np.array([[", ", ", "],\n [", "]])"),
    "braces": ("{{", ", ", "}, {", "}}"),
    "matlab": ("[", " ", "; ", "];"),
    "latex": ("\\begin{pmatrix}", " & ", " \\\\\n", "\\end{pmatrix}"),
}


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def rows_of(array):
    return array.reshape(len(array), -1).astype(complex).tolist()


def as_workbook(array, dims):
    book = openpyxl.Workbook()
    for row in rows_of(array):
        book.active.append([f"{z.real}{z.imag:+}i" if z.imag else z.real for z in row])
    return written(book.save)


def as_dirac(array, dims):
    labels = ["".join(map(str, index)) for index in np.ndindex(*dims)]
    return " + ".join(
        f"{complex(entry)}|{labels[index[0]]}>" + "".join(f"<{labels[j]}|" for j in index[1:])
        for index, entry in np.ndenumerate(array)
    )


def as_shuffled_table(array, dims):
    labels = np.array(["".join(map(str, index)) for index in np.ndindex(*dims)])
    down = np.random.default_rng(0).permutation(len(array))
    across = down[::-1] if array.ndim == 2 else [0]
    rows = [["", *(labels[across] if array.ndim == 2 else ["amplitude"])]]
    rows += [[labels[i], *(repr(rows_of(array)[i][j]) for j in across)] for i in down]
    return "\n".join(map(";".join, rows)).replace(".", ",").encode("utf-16")


def as_qobj(array, dims):
    return load_qutip().Qobj(array, dims=[dims, dims if array.ndim == 2 else [1] * len(dims)])


WRITERS = {
    "print": lambda array, dims: str(array),
    "print rounded": lambda array, dims: str(array.round(7)),
    "print with noise": lambda array, dims: str(array + 1e-17),
    "repr": lambda array, dims: repr(array),
    "list": lambda array, dims: str(array.tolist()),
    "qobj": lambda array, dims: str(as_qobj(array, dims)),
    "bra": lambda array, dims: repr(as_qobj(array, dims).dag()),
    "dirac": as_dirac,
    "labels": as_shuffled_table,
    "json parts": lambda a, dims: json.dumps({"re": a.real.tolist(), "im": a.imag.tolist()}),
    "json pairs": lambda a, dims: json.dumps({"rho": np.stack([a.real, a.imag], -1).tolist()}),
    "savetxt": lambda array, dims: written(np.savetxt, array, header="a state"),
    "npy": lambda array, dims: written(np.save, array),
    "npz": lambda array, dims: written(np.savez_compressed, array),
    "mat": lambda array, dims: written(scipy.io.savemat, {"x": array}, do_compression=True),
    "sparse mat": lambda a, dims: written(scipy.io.savemat, {"x": scipy.sparse.csc_matrix(a)}),
    "xlsx": as_workbook,
}


@st.composite
def states(draw):
    """A ket or a density matrix, real or complex, full or mostly zero, and its dims."""
    dims = draw(st.sampled_from([[2, 2], [3, 2], [2, 2, 2], [4, 4]]))
    side, rank = int(np.prod(dims)), draw(st.integers(0, 3))
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    factor = rng.normal(size=(side, rank or 1))
    if draw(st.booleans()):
        factor = factor + 1j * rng.normal(size=factor.shape)
    if draw(st.booleans()):
        factor[rng.permutation(side)[2:]] = 0
    factor /= np.linalg.norm(factor)
    return (factor @ factor.conj().T if rank else factor[:, 0]), dims


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(seeded, max_examples=4)
@given(states())
def test_every_entry_in_every_layout(distance, layout, state):
    (array, dims), (start, between_entries, between_rows, end) = state, LAYOUTS[layout]
    for spell in ENTRIES.values():
        body = between_rows.join(between_entries.join(map(spell, row)) for row in rows_of(array))
        assert distance(parse_state(start + body + end, dims), array) < 1e-6


@pytest.mark.parametrize("writer", WRITERS)
@settings(seeded, max_examples=15)
@given(states())
def test_what_programs_write(distance, writer, state):
    content = WRITERS[writer](*state)
    data = content.encode() if isinstance(content, str) else content
    assert distance(read_bytes(data, "state", state[1]), state[0]) < 1e-6


def joined(rows, gap=","):
    return "\n".join(gap.join(map(str, row)) for row in rows)


def labels_of(dims, words=None):
    return [
        " ".join(words[n] for n in at) if words else "".join(map(str, at))
        for at in np.ndindex(*dims)
    ]


def in_stated_order(array, dims, words=None):
    order = np.random.default_rng(len(array)).permutation(len(array))
    basis = ", ".join(np.array(labels_of(dims, words))[order])
    return f"# basis: {basis}\n{array[np.ix_(*[order] * array.ndim)].tolist()}"


def as_quantum_optics(array, dims):
    order = np.arange(len(array)).reshape(dims).T.ravel()
    head = (
        f"Ket(dim={len(array)})" if array.ndim == 1 else "Operator(dim={0}x{0})".format(len(array))
    )
    rows = rows_of(array[np.ix_(*[order] * array.ndim)])
    basis = " ⊗ ".join(f"NLevel(N={dim})" for dim in dims)
    return f"{head}\n  basis: [{basis}]\n" + joined(
        [map(ENTRIES["julia"], row) for row in rows], "  "
    )


def as_octave(**arrays):
    return "".join(
        f"# name: {name}\n# type: complex matrix\n# rows: {len(a)}\n# columns: {a.size // len(a)}\n"
        + joined([map(ENTRIES["pairs"], row) for row in rows_of(a)], " ")
        + "\n\n\n"
        for name, a in arrays.items()
    )


def as_sheets(**arrays):
    book = openpyxl.Workbook()
    for name, array in arrays.items():
        sheet = book.create_sheet(name)
        for row in rows_of(array):
            sheet.append([*map(str, row)])
    return written(book.save)


def matrix_of(array):
    return np.outer(array, array.conj()) if array.ndim == 1 else array


def parts_of(array):
    return np.array(rows_of(array)).view(float)


MORE_WRITERS = {
    "table": lambda a, dims: joined(rows_of(a)),
    "alternating": lambda a, dims: joined(parts_of(a)),
    "halves": lambda a, dims: joined(np.hstack([parts_of(a)[:, ::2], parts_of(a)[:, 1::2]]), " "),
    "tensor": lambda a, dims: repr(a.reshape(dims * a.ndim)),
    "named elements": lambda a, dims: joined(
        (f"rho_{i}_{j}", z.real, z.imag) for (i, j), z in np.ndenumerate(matrix_of(a))
    ),
    "row and column": lambda a, dims: (
        "row,col,re,im\n"
        + joined((i + 1, j + 1, z.real, z.imag) for (i, j), z in np.ndenumerate(matrix_of(a)))
    ),
    "stated order": in_stated_order,
    "order in words": lambda a, dims: in_stated_order(a, dims, ["zero", "one", "two", "three"]),
    "quantum optics": as_quantum_optics,
    "cirq": lambda a, dims: (
        "qubits: ("
        + ", ".join(f"cirq.LineQid({n}, dimension={d})" for n, d in enumerate(dims))
        + f")\nfinal density matrix:\n{matrix_of(a)}\n\nphase:\nfinal density matrix:\n[[1.+0.j]]"
    ),
    "octave": lambda a, dims: as_octave(rho=a),
}
CONTAINERS = {
    "npz": lambda **arrays: written(np.savez, **arrays),
    "mat": lambda **arrays: written(scipy.io.savemat, arrays),
    "struct": lambda **arrays: written(scipy.io.savemat, {"run": arrays}),
    "cells": lambda **arrays: written(
        scipy.io.savemat,
        {name: np.array([a, None], dtype=object)[:1] for name, a in arrays.items()},
    ),
    "json": lambda **arrays: json.dumps(
        {name: np.stack([a.real, a.imag], -1).tolist() for name, a in arrays.items()}
    ),
    "script": lambda **arrays: "\n".join(
        f"{name} = np.array({a.tolist()})" for name, a in arrays.items()
    ),
    "display": lambda **arrays: "\n".join(
        f"{name} =\n{joined(rows_of(a), ' ')}" for name, a in arrays.items()
    ),
    "octave": as_octave,
    "xlsx": as_sheets,
}
STRAY_LINES = [
    "Run 7",
    "2024-05-01",
    "# fidelity 0.98",
    "purity = 0.93",
    "T = 4 K, 1000 shots",
    "0.5",
    "1 2 3",
    "1,0,0,0",
    "0,0,0.5,0",
    "[1, 0, 0, 0]",
    "print(rho)",
    "import numpy as np",
    "end of data",
    "Real part",
    "x = [0, 1, 0, 0]",
    "|00> + |11>",
    "counts",
    ">>>",
    "re,im",
    "00,01,10,11",
]


def asymmetric(rng, dims):
    """A complex ket or matrix that every reordering, transposition or conjugation changes."""
    rank = rng.integers(4)
    factor = rng.normal(size=(np.prod(dims), rank or 1, 2)) @ [1, 1j]
    factor /= np.linalg.norm(factor)
    return factor @ factor.conj().T if rank else factor[:, 0]


def read_or_none(content, dims):
    with contextlib.suppress(StateError):
        return read_bytes(content.encode() if isinstance(content, str) else content, "state", dims)


@pytest.mark.parametrize("writer", WRITERS | MORE_WRITERS)
def test_stray_lines_never_make_another_state(distance, writer):
    rng = np.random.default_rng(0)
    for dims in ([2, 2], [2, 2], [2, 2], [3, 2], [2, 3], [2, 2, 2]):
        array = asymmetric(rng, dims)
        content = (WRITERS | MORE_WRITERS)[writer](array, dims)
        assert distance(read_or_none(content, dims), array) < 1e-6
        for stray in rng.permutation(STRAY_LINES)[:8] if isinstance(content, str) else ():
            lines = content.split("\n")
            lines.insert(rng.choice([0, len(lines), rng.integers(len(lines))]), stray)
            state = read_or_none("\n".join(lines), dims)
            assert state is None or distance(state, array) < 1e-6, lines


@pytest.mark.parametrize("container", CONTAINERS)
def test_a_second_array_never_makes_another_state(distance, container):
    rng, write, outcomes = np.random.default_rng(0), CONTAINERS[container], set()
    for name in ("rho", "psi", "rho_mle", "data", "x"):
        for other in ("target", "state", "matrix", "psi0", "rho_ideal", "y", "times", "counts"):
            dims = [[2, 2], [3, 2]][rng.integers(2)]
            array = asymmetric(rng, dims)
            others = {"times": np.arange(len(array)) / 2, "counts": rng.integers(999, size=4)}
            pairs = [(name, array), (other, others.get(other, asymmetric(rng, dims)))]
            state = read_or_none(write(**dict(pairs[:: rng.choice([1, -1])])), dims)
            assert state is None or distance(state, array) < 1e-6, (name, other)
            outcomes.add(state is None)
    assert outcomes == {False, True}


def state_or_state_error(read, *arguments):
    with contextlib.suppress(StateError):
        state = read(*arguments)
        assert state.eigenvalues.sum() == pytest.approx(1)
        assert np.prod(state.dims) == len(state.factor)


FRAGMENTS = [
    *"0123456789.,;: \t\n[](){}+-*/^|<>=\"'#%&_ije√⊗²½…\\",
    *["1e308", "1e-320", "nan", "sqrt(", "|00>", "<01|", "dims=[2,2]", "real", "imag", "HH"],
    *["\\frac{", "\\begin{pmatrix}", "\\end{pmatrix}", "Column 1\n", "1 0 0 1\n", "[1,0,0,1]"],
]


@settings(seeded, max_examples=400)
@given(st.text() | st.lists(st.sampled_from(FRAGMENTS), max_size=30).map("".join))
def test_any_text(text):
    state_or_state_error(parse_state, text)


@settings(seeded, max_examples=150)
@given(st.binary(), st.sampled_from([b"", b"\x93NUMPY", b"PK\x03\x04", b"\xff\xfe", b"\x1f\x8b"]))
def test_any_bytes(data, start):
    state_or_state_error(read_bytes, start + data, "state.mat")


def test_any_damage_to_a_good_file():
    rng = np.random.default_rng(0)
    files = [path.read_bytes() for path in sorted((Path(__file__).parent / "samples").glob("*"))]
    files += [WRITERS[name](np.eye(4) / 4, [2, 2]) for name in ("npz", "mat", "sparse mat", "xlsx")]
    files += [CONTAINERS[name](a=np.eye(4) / 4) for name in ("struct", "cells")]
    texts = (
        "named elements",
        "row and column",
        "quantum optics",
        "cirq",
        "octave",
        "order in words",
    )
    files += [MORE_WRITERS[name](np.eye(4) / 4, [2, 2]).encode() for name in texts]
    for original in files:
        for _ in range(25):
            data = bytearray(original)
            start, (dropped, added) = rng.integers(len(data) + 1), rng.integers(3, size=2)
            data[start : start + dropped] = rng.bytes(added)
            state_or_state_error(read_bytes, bytes(data), "state")
