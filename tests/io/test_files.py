import datetime
import gzip
import io
import pickle
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import roofwidgets as rw
from roofwidgets import StateError, read_state
from roofwidgets.density import limits

from .reading import read_bytes

pytestmark = pytest.mark.filterwarnings("ignore::roofwidgets.StateWarning")

SAMPLES = Path(__file__).parent / "samples"
ROWS = [[0.5, 0, 0, 0.25], [0, 0, 0, 0], [0, 0, 0, 0], [0.25, 0, 0, 0.5]]
# The entanglement of formation of each sample, from Wootters' formula for the exact state.
VALUES = {
    "numpy.npy numpy-savetxt.txt numpy-savetxt-old.csv numpy-print.txt numpy-repr.txt "
    "qutip-print.txt qutip-data-store.dat matlab.mat matlab-writematrix.csv mathematica.txt "
    "julia.txt real-imag.json": (0.3028258559572779, 1e-6),
    "matlab-display.txt tomography-i-first.txt": (0.3028258559572779, 2e-3),
    "excel-european.csv excel-unicode-labelled.txt": (0.498973021614978, 1e-10),
    "typed-fractions.txt": (0.5500477595827573, 1e-10),
    "typed-ket.txt typed-dirac.txt trace-two.csv": (1, 1e-10),
}


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def archive(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return stream.getvalue()


def edited(data, old, new):
    """A workbook with a change to its XML."""
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        members = {name: file.read(name) for name in file.namelist()}
    assert any(old in content for content in members.values())
    return archive({name: content.replace(old, new) for name, content in members.items()})


@pytest.mark.parametrize(
    ("name", "value", "tolerance"),
    [(name, *outcome) for names, outcome in VALUES.items() for name in names.split()],
)
def test_samples_have_their_values(name, value, tolerance):
    assert rw.eof(read_state(SAMPLES / name)) == pytest.approx(value, abs=tolerance)


@pytest.mark.parametrize(("dims", "value"), [([3, 2], 1), ([2, 3], 0)])
def test_the_dims_decide_the_value(dims, value):
    assert rw.eof(read_state(SAMPLES / "six-ambiguous.txt", dims)) == pytest.approx(
        value, abs=1e-12
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("six-ambiguous.txt", "dims"),
        ("negative-eigenvalue.csv", "repair"),
        ("not-hermitian.csv", "Hermitian: row 1, column 4"),
        ("short-row.csv", "Row 3"),
        ("not-a-number.csv", "row 1, column 4 is NaN"),
        ("elided.txt", r"\.\.\."),
        ("empty.txt", "empty"),
        ("no-such-file.txt", "Cannot open"),
        (".", "Cannot open"),
    ],
)
def test_bad_samples_are_refused(name, words):
    with pytest.raises(StateError, match=words):
        read_state(SAMPLES / name)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251", "shift_jis"],
)
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(distance, encoding, line_end):
    rows = [";".join(str(entry).replace(".", ",") for entry in row) for row in ROWS]
    text = line_end.join(["Матрица плотности;;;", ";;;", *rows, ""])
    assert distance(read_bytes(text.encode(encoding), "state.csv"), ROWS) < 1e-15


def test_binary_forms(random_matrix, distance):
    rho = random_matrix(6, 3)
    text = written(np.savetxt, rho)
    fields = {"rho": rho, "dims": [3, 2], "label": "run 3", "times": np.arange(9.0), "T": 0.3}
    with_dims = [
        written(np.savez, **fields),
        written(np.savez_compressed, rho_re=rho.real, rho_im=rho.imag, dims=[[3, 2], [3, 2]]),
        written(scipy.io.savemat, fields),
        written(scipy.io.savemat, fields, format="4"),
        written(scipy.io.savemat, fields | {"cell": np.array([1, "a"], dtype=object)}),
        written(scipy.io.savemat, {"run": {"matrix": rho}, "dims": [3, 2]}, do_compression=True),
        written(scipy.io.savemat, {"m": scipy.sparse.csc_matrix(rho), "dims": [3, 2]}),
    ]
    without = [
        written(np.save, np.asfortranarray(rho).astype(">c16")),
        written(scipy.sparse.save_npz, scipy.sparse.csr_matrix(rho)),
        written(scipy.sparse.save_npz, scipy.sparse.coo_matrix(rho)),
        gzip.compress(text),
    ]
    for data in with_dims + without:
        state = read_bytes(data, "state.mat", [3, 2] if data in without else None)
        assert state.dims == (3, 2)
        assert distance(state, rho) < 1e-15


def test_several_arrays_need_a_choice(distance):
    data = written(np.savez, before=np.eye(4), after=ROWS)
    with pytest.raises(StateError, match="'before', 'after'"):
        read_bytes(data, "two.npz")
    with pytest.raises(StateError, match="no array 'x'"):
        read_bytes(data, "two.npz", variable="x")
    assert distance(read_bytes(data, "two.npz", variable="after"), ROWS) < 1e-15


def test_workbooks(distance):
    labels = ["HH", "HV", "VH", "VV"]
    labelled = [["# Source: B"], [], [None, None, *labels]]
    labelled += [[None, label, *row] for label, row in zip(labels, ROWS, strict=True)]
    twist = np.eye(4, k=3) / 4 - np.eye(4, k=-3) / 4
    for data, expected in [
        (workbook(notes=[["Measured on", datetime.date(2024, 1, 3)]], data=labelled), ROWS),
        (workbook(ket=[[1.234, 0, 0, 30]]), [1.234, 0, 0, 30]),
        (workbook(Real=ROWS, Imag=twist.tolist()), ROWS + 1j * twist),
        (workbook(ket=[["0,6"], [0], [0], ["−0.8i"]]), [0.6, 0, 0, -0.8j]),
        (workbook(pasted=[[",".join(map(str, row))] for row in ROWS]), ROWS),
        (edited(workbook(a=ROWS), b'ref="A1:D4"', b'ref="A1:XFD1048576"'), ROWS),
        (edited(workbook(a=[[1, 0, 0, "=1+1"]]), b"</f>", b"</f><v>3</v>"), [1, 0, 0, 3]),
    ]:
        assert distance(read_bytes(data, "state.xlsx"), expected) < 1e-15


def test_bad_workbooks():
    for data, words in [
        (workbook(a=[["=1/2"], [1], [0], [0], [1]]), "formula at row 1, column 1"),
        (workbook(a=[[], [1, 0, 0, 1, datetime.date(2024, 3, 1)]]), "row 2, column 5.*date"),
        (workbook(a=ROWS, b=[[1, 0, 0, 0]]), "'a', 'b'"),
        (workbook(a=ROWS, fit=[[1, 2, 3], [4, 5]]), "In sheet 'fit'"),
        (workbook(a=[]), "empty"),
        (workbook(Real=ROWS, Imag=[[None, None, None, 0.1], [], [], [-0.1]]), "In sheet 'Imag'"),
        (
            edited(workbook(a=ROWS), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'),
            "dama",
        ),
    ]:
        with pytest.raises(StateError, match=words):
            read_bytes(data, "state.xlsx")


class Trap:
    """Makes a file if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    trap = Trap(tmp_path / "sprung")
    for name, data in [
        ("state.npy", written(np.save, np.array([trap]))),
        ("state.npz", written(np.savez, rho=np.array([trap]))),
        ("state.qu", pickle.dumps(trap, protocol=0)),
        ("renamed.txt", pickle.dumps(trap)),
        ("state.pt", archive({"state/data.pkl": pickle.dumps(trap)})),
    ]:
        with pytest.raises(StateError, match=r"pickle.*numpy\.save"):
            read_bytes(data, name)
    assert not trap.path.exists()


def test_other_files_say_what_to_do(tmp_path):
    rw.solve(ROWS).save(tmp_path / "result.npz")
    for data, words in [
        (b"MATLAB 7.3 MAT-file".ljust(600), "'-v7'"),
        (b"\xd0\xcf\x11\xe0" + bytes(60), r"\.xlsx"),
        (archive({"content.xml": "<a/>"}), "neither"),
        (bytes(range(256)), "binary"),
        (written(np.save, np.eye(4))[:-8], "cut short"),
        (written(scipy.io.savemat, {"rho": np.eye(4)})[:-8], "cut short"),
        (written(np.savez, rho=np.eye(4))[:-8], "damaged"),
        ((tmp_path / "result.npz").read_bytes(), "load_result"),
    ]:
        with pytest.raises(StateError, match=words):
            read_bytes(data, "state")


def test_declared_sizes_and_bombs_allocate_nothing_large(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 2**20)
    monkeypatch.setattr(limits, "MAX_CELLS", 2**16)
    zeros = bytes(2**25)
    packed = zlib.compress(zeros)
    header = {"descr": "<c16", "fortran_order": False, "shape": (2**16, 2**16)}
    bomb = archive({"rho.npy": zeros})
    cases = [
        (written(np.lib.format.write_array_header_1_0, header), "limit"),
        (bomb, "limit"),
        (bomb.replace(struct.pack("<I", len(zeros)), struct.pack("<I", 256)), "damaged"),
        (gzip.compress(zeros), "limit"),
        (written(scipy.io.savemat, {}) + struct.pack("<II", 15, len(packed)) + packed, "limit"),
        (written(scipy.io.savemat, {"rho": scipy.sparse.identity(2**12)}), "limit"),
        (edited(workbook(a=ROWS), b'<row r="4"', b'<row r="99999999999"'), "limit"),
    ]
    (tmp_path / "large.txt").write_bytes(zeros[: 2**21])
    tracemalloc.start()
    try:
        for data, words in cases:
            with pytest.raises(StateError, match=words):
                read_bytes(data, "state")
        with pytest.raises(StateError, match="limit"):
            read_state(tmp_path / "large.txt")
        assert tracemalloc.get_traced_memory()[1] < 2**23
    finally:
        tracemalloc.stop()


def test_a_basis_stated_beside_the_numbers_gives_their_order(tmp_path, distance):
    labels, amplitudes = ["HH", "VV", "HV", "VH"], [0.6, 0.8, 0, 0]
    np.savez(tmp_path / "state.npz", psi=amplitudes, basis=labels)
    workbook = openpyxl.Workbook()
    workbook.active.append([f"Basis: {', '.join(labels)}"])
    workbook.active.append(amplitudes)
    workbook.save(tmp_path / "state.xlsx")
    for name in ("state.npz", "state.xlsx"):
        state = read_state(tmp_path / name)
        assert distance(state, [0.6, 0, 0, 0.8]) < 1e-15
        assert "Sorted" in state.notes[-1]
