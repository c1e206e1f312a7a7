"""All that an input says is used, or shown to be harmless, or else the input is refused."""

import io
import json
import struct
import zipfile
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
from openpyxl.worksheet.formula import ArrayFormula

from roofwidgets import StateError, StateWarning, as_state, parse_state, read_state

from .reading import read_bytes

pytestmark = pytest.mark.filterwarnings("error::roofwidgets.StateWarning")

# 0.6|00⟩ + 0.8i|11⟩, a mixture with its coherence's phase, and a target that is neither.
KET = np.array([0.6, 0, 0, 0.8j])
RHO = 0.8 * np.outer(KET, KET.conj()) + np.diag([0, 0.15, 0.05, 0])
REAL = abs(RHO)
TARGET = np.array([1, 0, 0, 1]) / np.sqrt(2)
# In the order 00, 11, 01, 10.
SHUFFLED = "0.6 0.8i 0 0"


def written(write, *arguments, **options):
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def mat(**variables):
    return written(scipy.io.savemat, variables)


def cell(*members):
    cells = np.empty(len(members), dtype=object)
    for place, member in enumerate(members):
        cells[place] = member
    return cells


def document(**fields):
    return json.dumps(fields, default=lambda a: np.stack([a.real, a.imag], -1).tolist()).encode()


def workbook(*changes, hidden=(), **sheets):
    """A workbook, with pairs of old and new XML."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows.tolist() if isinstance(rows, np.ndarray) else rows:
            sheet.append(row)
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(written(book.save))) as old,
        zipfile.ZipFile(stream, "w") as new,
    ):
        for name in old.namelist():
            content = old.read(name).decode().replace("<v />", "").replace("<v></v>", "")
            for before, after in changes:
                content = content.replace(before, after)
            new.writestr(name, content)
    return stream.getvalue()


CALCULATED = (' fullCalcOnLoad="1"', "")


def read(content, *arguments, **options):
    return read_bytes(
        content.encode() if isinstance(content, str) else content, "state", *arguments, **options
    )


def numbered(cases):
    return pytest.mark.parametrize("case", cases, ids=range(len(cases)))


@numbered(
    [
        mat(rho=cell(RHO), target=TARGET),
        mat(result={"rho": cell(RHO), "note": "run 3"}, psi_ideal=TARGET),
        mat(fit=RHO, times=np.arange(4.0), H=np.diag([0, 1, 1, 2]), counts=[480, 7, 9, 504]),
        document(rho=RHO, target=TARGET + 0j, settings=[[1, 2], [3]]),
        document(fit={"rho": RHO}, target={"rho": np.outer(TARGET, TARGET) + 0j}),
        mat(rho=RHO, J=[1, 1, 1, 0.5], H0=np.diag([0, 1, 1, 2]), rho_A=np.eye(2) / 2, fock_dim=9),
        mat(rho=RHO, sigma_x=[[0, 1], [1, 0]], phi=[0.3, 0.1, 2, 1], mask=abs(RHO) > 0, dim=2),
        mat(rho=RHO, mask=scipy.sparse.csc_matrix(np.eye(4, dtype=bool))),
        workbook(rho=RHO.astype(str), raw=[[a + b, 70] for a in "HVDR" for b in "HVDR"]),
        document(estimate=RHO, counts={"00": 480, "11": 504}),
        written(
            np.savez, rho=RHO, copy=RHO, spectrum=np.linalg.eigvalsh(RHO), U=np.eye(4)[::-1] * 1j
        ),
    ]
)
def test_harmless_companions_are_passed_over(distance, case):
    assert distance(read(case), RHO) < 1e-12


@numbered(
    [
        mat(rho_mle=cell(RHO), psi=TARGET),
        mat(runs=cell(RHO, "label", np.eye(9) / 9), psi=TARGET),
        mat(data=1000 * RHO, psi=TARGET),
        mat(data=np.stack([RHO, RHO], -1), psi=TARGET),
        document(rho_mle=RHO, psi=TARGET + 0j),
        document(rho_mle=RHO, rho=np.outer(TARGET, TARGET) + 0j),
        document(result=RHO, target=TARGET + 0j),
        document(result=RHO + np.eye(4, k=1), target=TARGET + 0j),
        document(fit=[[0.5, 0, 0, 0.4], [0.4]], psi=TARGET + 0j),
        document(fit=str(RHO.tolist()), psi=TARGET + 0j),
        f"fit = {RHO.tolist()}\npsi = {TARGET.tolist()}",
        workbook(Sheet1=REAL, psi=[TARGET.tolist()]),
    ]
)
def test_whatever_could_be_the_state_is_a_candidate(case):
    with pytest.raises(StateError, match="variable="):
        read(case)


def test_a_hidden_sheet_gives_way_to_the_visible_one(distance):
    data = workbook(Sheet1=REAL, rho=np.eye(4) / 4, hidden=["rho"])
    assert distance(read(data), REAL) < 1e-12
    assert read(data, variable="rho").rank == 4


STACK = np.stack([np.eye(4) / 4, RHO, RHO.T, REAL])
PAGES = "".join(
    f"rho(:,:,{n}) =\n\n" + "\n".join(" ".join(map(str, row)) for row in page.tolist()) + "\n\n"
    for n, page in enumerate(STACK, 1)
)


@numbered(
    [
        written(np.save, STACK),
        written(np.save, STACK[:2]),
        written(np.savez, states=STACK, t=np.arange(4.0)),
        written(np.savetxt, STACK.reshape(-1, 4)),
        mat(rho=np.moveaxis(STACK, 0, 2)),
        mat(rho=np.moveaxis(STACK[:2], 0, 2)),
        mat(rho=cell(*STACK)),
        mat(runs=np.array([(page, 0.1) for page in STACK], dtype=[("rho", "O"), ("t", "O")])),
        document(rho=STACK),
        document(steps=[{"t": 0.1, "rho": page} for page in STACK]),
        document(
            steps=[{"real": page.real.tolist(), "imag": page.imag.tolist()} for page in STACK]
        ),
        repr(STACK),
        PAGES,
    ]
)
def test_a_stack_takes_an_index(distance, case):
    assert distance(read(case, index=1), RHO) < 1e-12
    with pytest.raises(StateError, match=r"stack of \d states.*index="):
        read(case)
    for index in (4, 0.5, True):
        with pytest.raises(StateError, match="index must"):
            read(case, index=index)


def test_a_stack_of_kets(distance):
    kets = np.stack([TARGET, KET, TARGET, TARGET, KET])
    for array in (kets, kets.T, kets[:4], kets[:, :, None]):
        assert distance(read(written(np.save, array), index=1), KET) < 1e-12


PAULIS = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
VALUES = {
    a + b: round(float((np.kron(PAULIS[a], PAULIS[b]) @ RHO).trace().real), 9)
    for a in PAULIS
    for b in PAULIS
}
SETTINGS = [a + b for a in "HVDARL" for b in "HVDARL"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("480 7 9 504", "counts"),
        ("{'00': 512, '11': 488}", "counts"),
        ("{np.str_('00'): np.int64(36), np.str_('11'): np.int64(64)}", "counts"),
        ("counts = {'00': 5, '11': 3}", "counts"),
        ('{"shots": 8, "counts": {"00": 5, "11": 3}}', "counts"),
        ('{"counts": [5, 0, 0, 3]}', "counts"),
        ("outcome,counts\n00,5\n01,0\n10,1\n11,4", "counts"),
        ("00,512\n11,488", "counts"),
        ("# coincidences in 10 s\n12.5 0.3 0.2 11.9", "counts"),
        ("\n".join(f"{setting},{n}" for n, setting in enumerate(SETTINGS)), "counts"),
        ("\n".join(f"{setting},0.25" for setting in SETTINGS), "probabilit"),
        ("setting,counts,seconds\nHH,480,1\nHV,7,1\nVH,9,1\nVV,504,1", "counts"),
        ("tomo_input=np.array([[1,0,0,480],[1,0,0,7]])\nintensity=np.array([1,1])", "counts"),
        ("0.4 0.1 0.1 0.4 " * 9, "probabilit"),
        ("diag([1, 0.8, -0.8, 0.8])", "Pauli"),
        ("23 1 2 24", "counts"),
        ("1203.5 33.2 41.8 1187.1", "counts"),
        (str([value * z for value in VALUES.values() for z in (0.9999, 0, 0, 0.5)]), "Pauli"),
        ("0.5 0 0 0.5", "probabilit"),
        ("48% 1% 2% 49%", "probabilit"),
        ("p00,p01,p10,p11\n0.4,0.1,0.1,0.4", "probabilit"),
        ("state,population\n00,0.99\n01,0\n10,0\n11,0.01", "probabilit"),
        ("probs = [0.3, 0.1, 0.1, 0.3]", "probabilit"),
        ("rho_00,0.4\nrho_11,0.1\nrho_22,0.1\nrho_33,0.4", "probabilit"),
        (str([*VALUES.values()]), "Pauli"),
        (str([*VALUES.values()][1:]), "Pauli"),
        ("XX,0.9\nYY,-0.9\nZZ,1", "Pauli"),
        ('{"XX": 0.9, "YY": -0.9, "ZZ": 1}', "Pauli"),
        ("\n".join(f"{a}{b} {VALUES[a + b]}" for a in "XYZ" for b in "XYZ"), "Pauli"),
        ("expectation_values = [0.9, 0, 0, 0, -0.9, 0, 0, 0, 1]", "Pauli"),
    ],
    ids=lambda value: value[:12],
)
def test_what_is_no_state_is_refused_by_name(text, kind):
    with pytest.raises(StateError, match=kind):
        parse_state(text)


def test_amplitudes_that_are_named_so_are_read(distance):
    for text in (
        "psi = [0.5, 0, 0, 0.5]",
        "Probability amplitudes\n0.5 0 0 0.5",
        "psi: 50 0 0 50",
        "0.5|00> + 0.5|11>",
        "In the basis of the qubits\n[1, 0, 0, 1]",
    ):
        with pytest.warns(StateWarning, match="had norm"):
            assert distance(parse_state(text), TARGET) < 1e-12
    with pytest.warns(StateWarning) as caught:
        as_state([0.5, 0, 0, 0.5])
    assert "may be probabilities" in str(caught[-1].message)


def listing(form, rows=None, labels="0123"):
    places = np.ndindex(4, 4) if rows is None else rows
    return "\n".join(
        form.format(
            i=labels[i], j=labels[j], z=complex(RHO[i, j]), re=RHO[i, j].real, im=RHO[i, j].imag
        )
        for i, j in places
    )


def table(array, gap=","):
    return "\n".join(gap.join(map(str, row)) for row in array.tolist())


BITS, PHOTONS = ["00", "01", "10", "11"], ["HH", "HV", "VH", "VV"]
UPPER, FILLED = [*zip(*np.triu_indices(4), strict=True)], np.argwhere(RHO).tolist()
OCTAVE = (
    "# Created by Octave 9.2.0\n# name: note\n# type: string\n# elements: 1\n# length: 3\nrun\n\n\n"
    "# name: t\n# type: double_range\n# base, limit, increment\n0 3 1\n\n\n"
    "# name: run\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n"
    "# name: p\n# type: scalar\n0.8\n\n\n# name: rho\n# type: cell\n# rows: 1\n# columns: 1\n"
    "# name: <cell-element>\n# type: {}\n\n\n# name: H\n# type: diagonal matrix\n# rows: 4\n"
    "# columns: 4\n1\n2\n3\n4\n"
)


@numbered(
    [
        "Pauli,value\n" + "\n".join(f"{label},{value}" for label, value in VALUES.items()),
        "\n".join(f"<{label}> = {value}" for label, value in [*VALUES.items()][:0:-1]),
        "op\tmean\terror\n"
        + "\n".join(f"{a}⊗{b}\t{value}\t0.01" for (a, b), value in VALUES.items()),
        ",".join(VALUES) + "\n" + ",".join(map(str, VALUES.values())),
        ",I,X,Y,Z\n"
        + "\n".join(",".join([a, *(str(VALUES[a + b]) for b in PAULIS)]) for a in PAULIS),
        json.dumps({"expectation_values": VALUES, "shots": 100}),
        "element,real,imag\n" + listing("rho_{i}{j},{re},{im}"),
        "Run 3\nelement;Im;Re\n" + listing("ρ{i}{j};{im};{re}", labels="1234").replace(".", ","),
        listing("rho[{i},{j}] = {z}"),
        listing("rho({i},{j}) = {z};", UPPER, "1234"),
        listing("rho_{i}{j} = {z}"),
        listing("<{i}|rho|{j}> {re} {im}", labels=BITS),
        listing("|{i}><{j}|,{re},{im}", labels=BITS),
        listing("rho_{i}_{j},{z}", [*np.ndindex(4, 4)][::-1], PHOTONS),
        listing("Re(rho_{i}{j}),{re}\nIm(rho_{i}{j}),{im}"),
        "row,col,real,imag\n" + listing("{i},{j},{re},{im}", labels="1234"),
        ",re,im,row,col\n" + listing("7,{re},{im},{i},{j}"),
        "row,col,re,im,error\n" + listing("{i},{j},{re},{im},0.01") + "\nend of data",
        "re,im,element\n" + listing("{re},{im},rho_{i}{j}"),
        "row,col,re,im,remark\n" + listing("{i},{j},{re},{im},checked"),
        listing("{i}.0e+00 {j}.0e+00 {re} {im}"),
        listing("{i}{j},{z}", labels=PHOTONS),
        listing("M{i}{j},{z}", labels="1234"),
        "{" + listing("'{j}|{i}': {z},", FILLED, BITS).replace("\n", " ")[:-1] + "}",
        ",X,Y,Z,I\n"
        + "\n".join(",".join([a, *(str(VALUES[a + b]) for b in "XYZI")]) for a in "ZIXY"),
        "col,row,value\n" + listing("{j},{i},{z}"),
        "bra,ket,re,im\n" + listing("{i},{j},{re},{im}", labels=PHOTONS),
        "# i j re im\n" + listing("{i} {j} {re} {im}"),
        listing("{i} {j} {z}", UPPER),
        "dims = [2, 2]\n" + listing("  ({i}, {j})\t{z}", FILLED),
        "[" + listing('{{"row": {i}, "col": {j}, "re": {re}, "im": {im}}},')[:-1] + "]",
        table(RHO.view(float)),
        table(np.hstack([RHO.real, RHO.imag]), " "),
        table(RHO.real) + "\n\n" + table(RHO.imag),
        written(np.save, np.stack([RHO.real, RHO.imag])),
        written(np.save, RHO.reshape(2, 2, 2, 2)),
        str(RHO.reshape(2, 2, 2, 2)),
        f"measurements: m=0\n\nqubits: (cirq.LineQubit(0), cirq.LineQubit(1))\n"
        f"final density matrix:\n{RHO}\n\nphase:\nfinal density matrix:\n[[1.+0.j]]",
        OCTAVE.format(
            "complex matrix\n# rows: 4\n# columns: 4\n" + listing("({re},{im})").replace("\n", " ")
        ),
        OCTAVE.format(
            "complex matrix\n# ndims: 3\n 4 4 1\n"
            + listing("({re},{im})", [(i, j) for j, i in np.ndindex(4, 4)])
        ),
        OCTAVE.format(
            "sparse complex matrix\n# nnz: 6\n# rows: 4\n# columns: 4\n"
            + listing("{i} {j} ({re},{im})", FILLED, "1234")
        ),
        f"QArray: shape=(4, 4), dims=(2, 2), dtype=complex64, layout=dense\n{RHO}",
        "(* a, b, c *)\n" + table(RHO, " ").replace("(", "").replace(")", ""),
        "Target\n" + table(np.eye(4) / 4) + "\nrho\n" + table(RHO),
        f"# labels: HH, HV, VV, VH, RH, RV, DV, DH, DR, DD, RD, HD, VD, VL, HL, RL\n{table(RHO)}",
        document(basis="usual", counts={"00": 48, "11": 50, "01": 1, "10": 2}, rho=RHO),
        f"# HH=480 VV=500 HV=3 VH=2\n{table(RHO)}",
        f"Reconstructed from counts, not in the Bell basis\n{table(RHO)}",
    ]
)
def test_layouts_of_a_matrix(distance, case):
    assert distance(read(case), RHO) < 1e-8


def labelled(*labels):
    return "\n".join(
        f"{label};{value}" for label, value in zip(labels, SHUFFLED.split(), strict=True)
    )


@numbered(
    [
        "0.6 0\n0 0\n0 0\n0 0.8",
        "0.6,0\n0,0\n0,0\n0,0.8",
        "Bell state\n0.6 0\n0 0\n0 0\n0 0.8",
        ",0,1\n0,0.6,0\n1,0,0\n2,0,0\n3,0,0.8",
        ",state,amplitude,prob\n0,HH,0.6,0.36\n1,VV,0.8i,0.64\n2,HV,0,0\n3,VH,0,0",
        "++ 0.6\n-- 0.8i\n+- 0\n-+ 0",
        "state,amplitude,error\n00,0.6,0.1\n01,0,0.1\n10,0,0.1\n11,0.8i,0.1",
        "psi = [0.6, 0, 0, 0.8j]\nrho = np.outer(psi, psi.conj()).astype(complex)\n"
        "print(rho[0,3])\nplt.imshow(abs(rho))\nplt.title('rho')\n"
        "print(f'E = {rw.eof(rho, dims=[2, 2]):.3f}')",
        f"QArray: shape=(1, 4), dims=(2, 2), dtype=complex64, layout=dense\n{KET.conj()[None]}",
        str(KET.reshape(2, 2)),
        "q0,q1,re,im\n0,0,0.6,0\n1,1,0,0.8\n0,1,0,0\n1,0,0,0",
        "qubits: (cirq.NamedQubit('b'), cirq.NamedQubit('a'))\n"
        "output vector: 0.6|00⟩ + 0.8j|11⟩\n\nphase:\noutput vector: |⟩",
        labelled("up up", "down down", "up down", "down up"),
        labelled("up-up", "down-down", "up-down", "down-up"),
        labelled("UpUp", "DownDown", "UpDown", "DownUp"),
        labelled("upup", "downdown", "updown", "downup"),
        labelled("early_early", "late_late", "early_late", "late_early"),
        labelled("cat cat", "dog dog", "cat dog", "dog cat"),
        labelled("|g,0>", "|e,1>", "|g,1>", "|e,0>"),
        labelled("g0", "e1", "g1", "e0"),
        labelled("|00>", "11", "|0,1>", "|1>|0>"),
        labelled("c_00", "c_11", "c_01", "c_10"),
        labelled("q0=0 q1=0", "q0=1 q1=1", "q0=0 q1=1", "q0=1 q1=0"),
        labelled("0", "3", "1", "2"),
        labelled("psi1", "psi4", "psi2", "psi3"),
        f"# basis: up-up, down-down, up-down, down-up\n{SHUFFLED}",
        f"% order is (g,0), (e,1), (g,1), (e,0)\npsi = [{SHUFFLED}]",
        f"# basis: |g>|0>, |e>|1>,\n# |g>|1>, |e>|0>\n{SHUFFLED}",
        f"# basis: |0>, |3>, |1>, |2>\n{SHUFFLED}",
        f"{SHUFFLED}\n# rows: 0,0; 1,1; 0,1; 1,0",
        f"psi = [{SHUFFLED}]  # basis 00, 11, 01, 10",
        f"# up-up down-down up-down down-up\n{SHUFFLED}",
        f"# basis:\n#  00\n#  11\n#  01\n#  10\n{SHUFFLED}",
        f"# basis: 00 | 11 | 01 | 10\n{SHUFFLED}",
        f"# basis: E/E, L/L, E/L, L/E\n{SHUFFLED}",
        f"# (0,0) (1,1) (0,1) (1,0)\n{SHUFFLED}",
        f"/* basis: HH, VV, HV, VH */\n{SHUFFLED}",
        '{"labels": ["up up", "down down", "up down", "down up"], "psi": [0.6, "0.8j", 0, 0]}',
        '{"basis": [[0, 0], [1, 1], [0, 1], [1, 0]], "psi": [0.6, "0.8j", 0, 0]}',
        '{"psi": {"00": 0.6, "11": "0.8j", "01": 0, "10": 0}}',
        '{"dims": ["n"], "data": [0.6, "0.8j", 0, 0], "coords": {"n": {"dims": ["n"], '
        '"data": ["HH", "VV", "HV", "VH"]}}}',
        "<xarray.DataArray 'psi' (n: 4)> Size: 64B\n"
        "array([0.6+0.j , 0. +0.8j, 0. +0.j , 0. +0.j ])\nCoordinates:\n"
        "  * n        (n) <U2 32B 'HH' 'VV' 'HV' 'VH'",
        mat(psi=KET[[0, 3, 1, 2]], basis=cell("HH", "VV", "HV", "VH")),
        mat(psi=KET[[0, 3, 1, 2]], basis=["00", "11", "01", "10"]),
        "psi = [0.6, 0, 0, 0.8j]\nw, v = np.linalg.eigh(psi)\n"
        "print(np.trace(psi @ psi), psi.shape)\nC = concurrence(psi)\n"
        "assert np.allclose(psi, psi.conj())\nx = 2*C\nHere psi is the state (as measured).",
        "psi = [0.6, 0, 0, 0.8j]\npsi /= np.linalg.norm(psi)\nnp.save('a.npy', psi)",
    ]
)
def test_layouts_and_orders_of_a_ket(distance, case):
    assert distance(read(case), KET) < 1e-12


def test_a_density_matrix_in_one_row_is_no_ket(distance):
    assert distance(read(table(REAL.reshape(1, 16))), REAL) < 1e-12
    with pytest.raises(StateError, match="Reshape them to 4 × 4"):
        read(table(RHO.reshape(16, 1)), [4, 4])
    pairs = np.eye(4).reshape(1, 16) / 2
    assert read(table(pairs), [4, 4]).rank == 1


def test_an_order_from_the_other_end_is_not_passed_over():
    with pytest.raises(StateError, match="slowest subsystem first"):
        parse_state("# dims: [3, 2], little-endian\n0.6 0 0 0.8 0 0")
    with pytest.warns(StateWarning, match="last index changes fastest"):
        parse_state("# little-endian\n0.6 0 0 0.8")


def test_the_name_of_a_file_may_say_that_it_holds_no_state():
    with pytest.raises(StateError, match="counts"):
        read_bytes(b"5 1 0 4", "counts.csv")


def test_an_empty_column_of_imaginary_parts_is_doubted():
    with pytest.warns(StateWarning, match="Only a real part"):
        parse_state("row,col,re,im\n" + listing("{i},{j},{re},"))


def test_octave_text_with_other_line_ends(distance):
    text = OCTAVE.format("matrix\n# rows: 4\n# columns: 4\n" + table(REAL, " "))
    for end in ("\r", "\r\n", "  \n"):
        assert distance(read(text.replace("\n", end)), REAL) < 1e-12


def test_a_missing_number_among_pairs_is_named():
    for missing in ("NaN", '"n/a"'):
        with pytest.raises(StateError, match="NaN"):
            read(f'{{"psi": [[{missing}, 0], [0.6, 0], [0, 0], [0, 0], [0, 0.8]]}}')


@numbered(
    [
        "0.6 # HH\n0.8i # VV\n0 # HV\n0 # VH",
        f"# 1: HH, 2: VV, 3: HV, 4: VH\n{SHUFFLED}",
        f"# amplitudes of up-up, down-down, up-down, down-up\n{SHUFFLED}",
        f"# basis: T+, T0, T-, S\n{SHUFFLED}",
    ]
)
def test_labels_in_comments_are_never_dropped(case):
    with pytest.raises(StateError, match="basis"):
        parse_state(case)


def test_names_that_say_no_order_are_doubted():
    with pytest.warns(StateWarning, match="usual product order"):
        parse_state(labelled("none", "both", "first", "second"))


SIX = np.array([1, 2j, 3, 4, 5, -6]) / np.sqrt(91)
COLUMN = "\n".join(f" {z.real} + {z.imag}im" for z in SIX.reshape(3, 2).T.ravel())


@numbered(
    [
        "\\begin{align}\n\n\\begin{bmatrix}\n"
        + " & ".join(f"{z.real} + {z.imag} i" for z in SIX)
        + " \\\\\n \\end{bmatrix}\n\\\\\n\\text{dims=(2, 3)}\n\\end{align}",
        f"Ket(dim=6)\n  basis: [Fock(cutoff=2) ⊗ Spin(1/2)]\n{COLUMN}",
        f"Bra(dim=6)\n  basis: [Spin(1) ⊗ NLevel(N=2)]\n{COLUMN.replace('+', '-')}",
        "Operator(dim=6x6)\n  basis: [Basis(dim=3) ⊗ Fock(cutoff=2, offset=1)]\n"
        + table(
            np.outer(*[SIX.reshape(3, 2).T.ravel()] * np.array([1, 1])[:, None])
            * [1, 1, 1, -1, 1, 1],
            "  ",
        ),
        f"Ket(dim=6)\n  basis left:  [Spin(1) ⊗ Spin(1/2)]\n"
        f"  basis right: [Spin(1) ⊗ Spin(1/2)]\n{COLUMN}",
        mat(run={"psi": SIX, "dims": [3, 2]}),
        mat(run={"data": SIX, "dims": cell([3, 2], [1, 1])}),
        mat(psi=SIX, meta={"dims": [3, 2]}),
        workbook(psi=[[str(z)] for z in SIX], dims=[[3, 2]]),
        workbook(psi=[[str(z)] for z in SIX], Dims=[["A", 3], ["B", 2]]),
        workbook(psi=[[str(z)] for z in SIX], dims=[[None, 0], [0, 3], [1, 2]]),
        "dims,3,2\n" + table(SIX[:, None]),
    ]
)
def test_the_dims_and_their_order_are_kept(distance, case):
    state = read(case)
    assert state.dims == (3, 2)
    assert distance(state, SIX) < 1e-12


def test_the_factors_of_a_cirq_result_are_multiplied(distance):
    state = parse_state(
        "qubits: (cirq.LineQubit(2), cirq.LineQubit(10))\noutput vector: 0.6|00⟩ + 0.8j|11⟩\n\n"
        "qubits: (cirq.LineQid(3, dimension=3),)\noutput vector: |1⟩\n\nphase:\noutput vector: |⟩"
    )
    assert state.dims == (2, 3, 2)
    assert distance(state, np.einsum("ac,b->abc", KET.reshape(2, 2), [0, 1, 0]).ravel()) < 1e-12


def test_a_tensor_that_may_be_a_ket_or_a_matrix_needs_dims(distance):
    tensor = np.outer(KET, KET.conj()).reshape(2, 2, 2, 2)
    with pytest.raises(StateError, match="Pass dims"):
        as_state(tensor)
    assert distance(as_state(tensor, [2, 2]), KET) < 1e-12
    assert distance(as_state(tensor, [2, 2, 2, 2]), tensor.ravel()) < 1e-12
    assert as_state(np.kron(KET, [0, 1, 0]).reshape(2, 2, 3)).dims == (2, 2, 3)


class Foreign(SimpleNamespace):
    """What is used of another library's array."""

    def __array__(self, dtype=None, copy=None):
        return self.data


def test_objects_of_other_libraries(distance):
    qiskit = type("DensityMatrix", (Foreign,), {"__module__": "qiskit.quantum_info"})
    aer = type("DensityMatrix", (qiskit,), {"__module__": "qiskit_aer.backends"})
    order = [5, 0, 1, 2, 4, 3]
    photons = Foreign(dims=("n",), values=np.array([0, 0, 1, 1, 2, 2])[order])
    spin = Foreign(dims=("n",), values=np.array([*"gegege"])[order])
    for obj in (
        aer(data=np.outer(SIX, SIX.conj()), dims=lambda: (2, 3)),
        Foreign(data=SIX[:, None], dims=(3, 2), isbra=None),
        Foreign(data=SIX.conj()[None], dims=(3, 2), isbra=None),
        Foreign(data=SIX[order], dims=("n",), coords={"photons": photons, "spin": spin}),
        Foreign(
            data=SIX.reshape(3, 2)[:, ::-1],
            dims=("a", "b"),
            coords={"b": Foreign(dims=("b",), values=np.array([*"eg"]))},
        ),
    ):
        state = as_state(obj)
        assert state.dims == (3, 2)
        assert distance(state, SIX) < 1e-12
    circuit = Foreign(data=np.outer(KET, [1, 0, 0, 0]))
    kind = type("StabilizerState", (SimpleNamespace,), {"__module__": "qiskit.quantum_info"})
    stabiliser = kind(num_qubits=2, dims=tuple, to_operator=lambda: circuit)
    assert distance(as_state(stabiliser), KET) < 1e-12


def test_the_labels_of_a_pandas_object_are_read_as_a_table_is(distance):
    for data, axes in (
        (np.array([*VALUES.values()]), [[*VALUES]]),
        (RHO.ravel(), [listing("rho_{i}{j}").split()]),
        (RHO.reshape(16, 1).view(float), [listing("rho_{i}{j}").split(), ["re", "im"]]),
    ):
        assert distance(as_state(Foreign(data=data, axes=axes, to_numpy=None)), RHO) < 1e-8


def test_real_and_imaginary_parts_in_two_files(tmp_path, distance):
    real, imaginary = tmp_path / "rho_real.csv", tmp_path / "rho_imag.npy"
    real.write_text(table(RHO.real))
    for part in (RHO.imag, 1j * RHO.imag):
        np.save(imaginary, part)
        assert distance(read_state(real, imaginary=imaginary), RHO) < 1e-12
    with pytest.warns(StateWarning, match="imaginary="):
        read_state(real)
    np.save(imaginary, RHO.imag)
    for first, second in ((imaginary, real), (real, real)):
        with pytest.raises(StateError, match="real part first"):
            read_state(first, imaginary=second)
    np.save(imaginary, RHO)
    with pytest.raises(StateError, match="complex entries"):
        read_state(real, imaginary=imaginary)
    np.save(real := tmp_path / "a.npy", STACK.real)
    np.save(imaginary, STACK.imag)
    assert distance(read_state(real, imaginary=imaginary, index=1), RHO) < 1e-12


@pytest.mark.parametrize("rank", [1, 2])
def test_a_matrix_with_two_decimals_is_taken(random_matrix, distance, rank):
    for seed in range(100):
        rho = random_matrix(4, rank, seed)
        text = "\n".join(" ".join(f"{entry:.2f}" for entry in row) for row in rho)
        assert distance(parse_state(text), rho) < 0.02


@pytest.mark.parametrize(
    "line",
    [
        "noisy = channel(rho, 0.3)",
        "out = rho.T",
        "out = transform(rho)",
        "out = np.linalg.solve(A, rho)",
        "print(dephase(rho))",
        "print(f'{rw.eof(0.7*rho + noise)}')",
        "np.save('a.npy', U @ rho @ V)",
        "np.multiply(rho, mask, out=rho)",
        "U . rho . V",
        "x = rho/2",
        "a, b = split(rho)",
        "out <- dephase(rho)",
        "out = channel[rho, 0.3]",
        "np.fill_diagonal(rho, 0.25)",
        "dephase!(rho)",
        "rho *= mask",
        "rho(1,4) = 0",
        "rho.real = mask",
        "for k in steps: rho = step(k)",
        "if noise is on: out = U @ rho",
        ">> channel(rho)",
        "small = rho.ptrace(0)",
        "copy = rho\nout = channel(copy)",
        "w, v = eigh(rho)\nrho2 = rebuild(w, v)",
    ],
)
def test_a_later_line_that_may_make_another_state_is_refused(line):
    for text in (f"rho = {REAL.tolist()}", f"rho =\n{table(REAL, ' ')}", REAL.tolist()):
        with pytest.raises(StateError, match=r"not run|stands between|Row \d"):
            parse_state(f"{text}\n{line}")


def test_formulas(distance):
    ket = [[0.6], [0], [0], [0.8]]
    spilled = [[ArrayFormula("A1:A4", "=C1:C4")], *ket[1:]]
    for data in (
        workbook(CALCULATED, ("</f>", "</f><v>0.6</v>"), a=spilled),
        workbook(
            CALCULATED,
            ('"B1"><f>', '"B1" t="str"><f>'),
            ("</f>", "</f><v></v>"),
            a=[[0.6, '=""'], *ket[1:]],
        ),
        workbook(a=[*ket, [], ["norm", "=SUMSQ(A1:A4)"]]),
        workbook(a=ket, notes=[["norm", "=SUMSQ(a!A1:A4)"]]),
    ):
        assert distance(read(data), abs(KET)) < 1e-12
    for data in (
        workbook(("</f>", "</f><v>0</v>"), a=[["=3/5"], *ket[1:]]),
        workbook(a=spilled),
        workbook(target=ket, data=[["=1/4"] * 4] * 4),
    ):
        with pytest.raises(StateError, match="formula at row 1, column 1"):
            read(data)
    with pytest.warns(StateWarning, match="formulas may be out of date"):
        read(workbook(("</f>", "</f><v>0.6</v>"), a=[["=3/5"], *ket[1:]]))


def test_a_sparse_logical_variable_as_matlab_stores_it(distance):
    data = mat(mask=scipy.sparse.csc_matrix(np.eye(5, k=1, dtype=bool)), rho=RHO)
    # Four bytes, in the short form of a tag.
    as_bytes, as_doubles = (struct.pack("<HH4B", kind, 4, 1, 1, 1, 1) for kind in (2, 9))
    assert as_bytes in data
    assert distance(read(data.replace(as_bytes, as_doubles)), RHO) < 1e-12
