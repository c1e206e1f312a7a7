"""Text as people type it and as programs print it."""

import re

import numpy as np
import pytest

from roofwidgets import StateError, parse_state

pytestmark = pytest.mark.filterwarnings("ignore::roofwidgets.StateWarning")

# 0.6|00⟩ − 0.8i|11⟩, which shows a lost sign, a lost i or a transposition.
KET = [0.6, 0, 0, -0.8j]
SPELLINGS_OF_KET = [
    "0.6 0 0 -0.8j",
    "0.6, 0, 0, -.8i",
    "0.6\n0\n0\n-i0.8",
    "0,6\n0\n0\n-0,8i",
    "0,6 0 0 -0,8i",
    "0,6;0;0;-0,8i",
    "60% 0 0 -80%*i",
    "psi: 0.6, 0, 0, -0.8i",
    "Bell state Phi+ tomography\n0.6 0 0 -0.8i",
    "Near |Φ+>\n0.6 0 0 -0.8i",
    "|00>: 0.6\n|01>: 0\n|10>: 0\n|11>: -0.8i",
    "[0.6 0 0 -0.8i]",
    "[0.6; 0; 0; -0.8i]",
    "psi = [3 0 0 4i]'/5;  % my state",
    "psi = [3 0 0 -4i].' / 5",
    "[0.6+0.j  0. +0.j  0. +0.j  0. -0.8j]",
    "[[0.6+0.j ]\n [0. +0.j ]\n [0. +0.j ]\n [0. -0.8j]]",
    "[6.e-01+0.e+00j 0.e+00+0.e+00j\n 1.e-17+0.e+00j 0.e+00-8.e-01j]",
    "(3/5, 0, 0, -4*I/5)",
    "(3, 0, 0, -4j)/5",
    "import numpy as np\npsi = np.array([3, 0, 0, -4j], dtype=complex) / np.sqrt(25)",
    "0.2 * np.array(\n    [3, 0, 0, -4j],\n)",
    "np.array([0.6, 0, 0, 0]) + 1j*np.array([0, 0, 0, -0.8])",
    "real = [0.6, 0, 0, 0]\nimag = [0, 0, 0, -0.8]",
    "[np.float64(0.6), 0, 0, np.complex128(-0.8j)]",
    "[complex(0.6, 0), 0, 0, 0.8*exp(-i*pi/2)]",
    "tensor([0.6+0.j, 0.+0.j, 0.+0.j, 0.-0.8j], dtype=torch.complex128)",
    "Out[3]: array([0.6+0.j , 0. +0.j , 0. +0.j , 0. -0.8j])",
    ">>> psi\narray([0.6, 0, 0, -0.8j])\n>>> ",
    "qutip.Qobj([[3], [0], [0], [-4j]], dims=[[2, 2], [1, 1]]).unit()",
    "Quantum object: dims = [[1, 1], [2, 2]], shape = (1, 4), type = bra\n"
    "Qobj data =\n[[0.6+0.j  0. +0.j  0. +0.j  0. +0.8j]]",
    "Out[7]= {3/5, 0, 0, -((4 I)/5)}",
    "{Sqrt[9/25], 0., 0.`, 0. - 8.*^-1 I} // MatrixForm",
    "{0.6`16., 0, 0, 4/5 E^(-I \\[Pi]/2)}",
    "{Rational[3, 5], 0, 0, Complex[0, -0.8]}",
    "{6*10^-1, 0, 0, -0.8 \\[ImaginaryI]}",
    "julia> psi\n4-element Vector{ComplexF64}:\n 0.6 + 0.0im\n 0.0 + 0.0im\n 0.0 + 0.0im\n"
    " 0.0 - 0.8im",
    "Complex{Rational{Int64}}[3//5 + 0//1*im, 0//1, 0//1, 0//1 - 4//5*im]",
    "ComplexF32[0.6f0 + 0.0f0im, 0, 0, 0.0f0 - 8.0f-1im]",
    "[1] 0.6+0.0i 0.0+0.0i 0.0+0.0i 0.0-0.8i",
    "(6.0D-01,0) (0,0) (0,0) (0,-8.0D-01)",
    "[⅗, 0, 0, −8×10⁻¹i]",
    "［０．６，\u00a00，0，–0.8ⅈ］",
    "[[0.6, 0], [0, 0], [0, 0], [0, -0.8]]",
    '["0.6", "0", "0", "-0.8j"]',
    '{"psi": [{"re": 0.6, "im": 0}, 0, 0, {"re": 0, "im": -0.8}], "time": 3, "t": [0, 1]}',
    "state,re,im\n00,0.6,0\n01,0,0\n10,0,0\n11,0,-0.8",
    "Re\tIm\n0.6\t0\n0\t0\n0\t0\n0\t-0.8",
    "|11>  -0.8i\n|00>  0.6\n|01>  0\n|10>  0",
    "HH,VV,HV,VH\n0.6,-0.8i,0,0",
    "0    0.6+0.0j\n1    0.0+0.0j\n2    0.0+0.0j\n3    0.0-0.8j\ndtype: complex128",
    "0\n(0.6+0j)\n0j\n0j\n-0.8j",
    "Run 3\n\n0.6\n0\n0\n-0.8i\n\nend of data",
    "0.6|00> - 0.8i|11>",
    "|ψ⟩ = (3|0⟩|0⟩ − 4i|1⟩⊗|1⟩)/5",
    "My state |ψ>, as measured\n1/5 [3|HH> - 4i|VV>]",
    "3/5|0,0>\n + 4/5 e^(-iπ/2)|1,1>",
    "0.6|↑↑> - 0.8j|↓↓>.",
    "0.6 |0>_A |0>_B - 0.8 i |1>_A |1>_B",
    "0.6<00| + 0.8i<11|",
    r"$$|\psi\rangle = \frac35\ket{00} - \frac{4\,\mathrm{i}}{5}\left|11\right\rangle$$",
    r"\frac{1}{\sqrt{25}}\begin{pmatrix} 3 \\ 0 \\ 0 \\ -4i \end{pmatrix}",
    r"\begin{bmatrix} 0.6 & 0 & 0 & 0.8i \end{bmatrix}^\dagger",
    "0.36|00><00| + 0.48i|00><11| - 0.48i|11><00| + 0.64|11><11|",
    "rho =\n\n   1.0e-01 *\n\n  Columns 1 through 3\n\n"
    "   3.6000 + 0.0000i   0.0000 + 0.0000i   0.0000 + 0.0000i\n"
    + "   0.0000 + 0.0000i   0.0000 + 0.0000i   0.0000 + 0.0000i\n"
    * 2
    + "   0.0000 - 4.8000i   0.0000 + 0.0000i   0.0000 + 0.0000i\n\n  Column 4\n\n"
    "   0.0000 + 4.8000i\n   0.0000 + 0.0000i\n   0.0000 + 0.0000i\n   6.4000 + 0.0000i\n\n>> ",
    "ans =\n\n Columns 1 and 2:\n\n   0.6000 +      0i        0 +      0i\n\n"
    " Columns 3 and 4:\n\n        0 +      0i        0 - 0.8000i\n",
    "# Created by Octave\n# name: psi\n# type: complex matrix\n# rows: 4\n# columns: 1\n"
    " (0.6,0)\n (0,0)\n (0,0)\n (-0,-0.8)\n",
    "Real part\n.36 0 0 0\n0 0 0 0\n0 0 0 0\n0 0 0 .64\n\n"
    "Imaginary part\n0 0 0 .48\n0 0 0 0\n0 0 0 0\n-.48 0 0 0",
    "Re,,,,,Im\n.36,0,0,0,,0,0,0,.48\n0,0,0,0,,0,0,0,0\n0,0,0,0,,0,0,0,0\n0,0,0,.64,,-.48,0,0,0",
    "[.36 0 0 .48i; 0 0 0 0; ...\n 0 0 0 0; -.48i 0 0 .64]",
    "[.36, 0, 0, .48i\n 0, 0, 0, 0\n 0, 0, 0, 0\n -.48i, 0, 0, .64]",
    "[9 0 0 12i;\n 0 0 0 0\n 0 0 0 0; -12i 0 0 16]",
    "psi = 1×4 complex\n   0.6000 + 0.0000i   0   0   0.0000 - 0.8000i",
    "2024-05-01\n0.6 0 0 -0.8i",
    r"0.6|00> + 0.8e^{-i\pi/2}|11>",
    "Quantum Object:   type=Ket()   dims=[2, 2]   size=(4,)\n0.6\n0\n0\n0.0 - 0.8im",
    "9 0 0 12i; 0 0 0 0; 0 0 0 0; -12i 0 0 16",
    "9,0,0,12i;0,0,0,0;0,0,0,0;-12i,0,0,16",
    "⎡9/25      0  0  0.48⋅ⅈ⎤\n⎢                      ⎥\n⎢0         0  0  0     ⎥\n"
    "⎢0         0  0  0     ⎥\n⎣-0.48⋅ⅈ   0  0  16/25 ⎦",
    "4×4 SparseMatrixCSC{ComplexF64, Int64} with 4 stored entries:\n"
    " 0.36+0.0im  ⋅  ⋅  0.0+0.48im\n ⋅  ⋅  ⋅  ⋅\n ⋅  ⋅  ⋅  ⋅\n 0.0-0.48im  ⋅  ⋅  0.64+0.0im",
    "     [,1] [,2] [,3] [,4]\n[1,] 9 0 0 12i\n[2,] 0 0 0 0\n[3,] 0 0 0 0\n[4,] -12i 0 0 16",
    "| | HH | HV | VV | VH |\n|---|---|---|---|---|\n| HH | 9 | 0 | 12i | 0 |\n"
    "| HV | 0 | 0 | 0 | 0 |\n| VV | -12i | 0 | 16 | 0 |\n| VH | 0 | 0 | 0 | 0 |",
    "VV,VH,HV,HH,basis\n12i,0,0,9,HH\n0,0,0,0,HV\n0,0,0,0,VH\n16,0,0,-12i,VV",
    "im,re\n0,0.6\n0,0\n0,0\n-0.8,0",
    "\x1b[32m0.6\x1b[0m 0 0 -0.8i",
    '```json\n// saved\n{"dims": ["2", "2"], "psi": [0.6, 0, 0, "-0.8j"]}\n```',
    "# 00 11 01 10\n9 12i 0 0\n-12i 16 0 0\n0 0 0 0\n0 0 0 0",
    "rho;0;1;10;11\n11;-12i;0;0;16\n0;9;0;0;12i\n1;0;0;0;0\n10;0;0;0;0",
    "sep=;\nDate;2024-01-03\nRun;3\n;9;0;0;12i;signal\n;0;0;0;0\n;0;0;0;0\n;-12i;0;0;16;idler",
    "9\t\t0\t0\t12i\n0\t\t0\t0\t0\n0\t\t0\t0\t0\n-12i\t0\t0\t16",
    "    0  1  \\\n0   9  0\n1   0  0\n2   0  0\n3 -12j 0\n\n   2  3\n0  0  12j\n1  0  0\n"
    "2  0  0\n3  0  16\n\n[4 rows x 4 columns]",
    "\\begin{tabular}{l|rrrr}\n\\toprule\n & a & b & c & d \\\\\n\\midrule\n"
    "a & 9 & 0 & 0 & 12i \\\\"
    "\nb & 0 & 0 & 0 & 0 \\\\\nc & 0 & 0 & 0 & 0 \\\\\n"
    "d & -12i & 0 & 0 & 16 \\\\\n\\end{tabular}",
    '{"columns": [0, 1, 2, 3], "index": [0, 1, 2, 3], "data": '
    '[[9, 0, 0, "12j"], [0, 0, 0, 0], [0, 0, 0, 0], ["-12j", 0, 0, 16]]}',
    '{"shape": [4, 4], "re": [9,0,0,0,0,0,0,0,0,0,0,0,0,0,0,16], '
    '"im": [0,0,0,12,0,0,0,0,0,0,0,0,-12,0,0,0]}',
    "basis: HH, HV, VV, VH\n9 0 12i 0\n0 0 0 0\n-12i 0 16 0\n0 0 0 0",
    "# in the order 00, 11, 01 and 10\n0.6 -0.8i 0 0",
    "% HH VV HV VH\npsi = [0.6 -0.8i 0 0]",
    "basis = ['00', '11', '01', '10']\npsi = [0.6, -0.8j, 0, 0]",
    "[0.6, -0.8j, 0, 0]\nin the basis {|HH⟩, |VV⟩, |HV⟩, |VH⟩}",
    "In the basis $\\ket{00}, \\ket{11}, \\ket{01}, \\ket{10}$\n[0.6, -0.8j, 0, 0]",
    '{"basis": [\n "HH",\n "VV",\n "HV",\n "VH"\n],\n"psi": [0.6, "-0.8j", 0, 0]}',
    "basis: HH, VV, HV, VH\nHH,VV,HV,VH\n0.6,-0.8i,0,0",
    "Projections HH, HV, VH, VV\n0.6 0 0 -0.8i",
    "Measurement bases HH, DD, RR, VV\n0.6 0 0 -0.8i",
    "psi = [0.6; 0; 0; -0.8i];\nrho = psi*psi';\nC = concurrence(rho)",
    "psi = np.array([3, 0, 0, -4j])\npsi = psi / np.linalg.norm(psi)\n"
    "rho = np.outer(psi, psi.conj())",
    "a = [0.6, 0, 0, -0.8j]\nstate = qt.Qobj(a, dims=[[2, 2], [1, 1]])\nprint(state)",
    r"\begin{eqnarray} \psi &=& \begin{pmatrix} 3 & 0 & 0 & -4i \end{pmatrix}. \label{eq:2}"
    r"\nonumber \end{eqnarray}",
    r"\mathrm{Re}\,\psi = \begin{bmatrix} 3 & 0 & 0 & 0 \end{bmatrix}, \quad "
    r"\mathrm{Im}\,\psi = \begin{bmatrix} 0 & 0 & 0 & -4 \end{bmatrix} \tag{3}",
    "|ψ⟩ = 0.6|00⟩ − 0.8i|11⟩, (12)",
    r"9\dyad{00} + 12i\ketbra{00}{11} - 12i\ketbra{11}{00} + 16\ketbra{11}",
    "9|00><00| + 12 I|00><11| - 12 I|11><00| + 16|11><11|",
    "0.6|00> + 0.8 exp(-i 90°)|11>",
    "0.6 0 0 0.8e^{-iπ/2}",
    "ρ =\n⎛\n⎜⎜⎝\n9 0 0 12i\n0 0 0 0\n0 0 0 0\n−12i 0 0 16\n⎞\n⎟⎟⎠ . (12)",
    "psi_re = [3 0 0 0]\npsi_im = [0 0 0 -4]\npsi = psi_re + 1i*psi_im\ndisp(psi*psi')",
    "basis: |0,0>, |1,1>, |0,1>, |1,0>\n0.6 -0.8i 0 0",
    "basis: |H>|H>, |V>|V>, |H>|V>, |V>|H>\n0.6 -0.8i 0 0",
    "Order 12 34 56 78\n[0.6 0 0 -0.8i]",
    "(\n\t0.6, 0,\n\t0, -0.8j,\n)",
    "(0.36\t0\t0\t0.\\[VeryThinSpace]+0.48 I\n0\t0\t0\t0\n0\t0\t0\t0\n"
    "0.\\[VeryThinSpace]-0.48 I\t0\t0\t0.64\n\n)",
]


@pytest.mark.parametrize("text", SPELLINGS_OF_KET, ids=range(len(SPELLINGS_OF_KET)))
def test_spellings_of_one_state(distance, text):
    state = parse_state(text)
    assert state.dims == (2, 2)
    assert distance(state, KET) < 1e-12


@pytest.mark.parametrize(
    ("text", "dims", "expected"),
    [
        ("[1 -1i 1 -1i]", (2, 2), [1, -1j, 1, -1j]),
        ("[1 i -1 -i]", (2, 2), [1, 1j, -1, -1j]),
        ("{1/2 Sqrt[2], 1/(2 Sqrt[2]), √3/2, -2^2}", (2, 2), [0.5**0.5, 0.125**0.5, 0.75**0.5, -4]),
        ("1 / sqrt(2)  0  (1 + i)/2  -sqrt(-1)", (2, 2), [0.5**0.5, 0, 0.5 + 0.5j, -1j]),
        ("1½ 0 0 1", (2, 2), [1.5, 0, 0, 1]),
        ("1.414 0 0 1", (2, 2), [1.414, 0, 0, 1]),
        ("1,414;0;0;0,5", (2, 2), [1.414, 0, 0, 0.5]),
        ("1 2 3 4", (2, 2), [1, 2, 3, 4]),
        ("1 2 3 4\n2 4 6 8\n3 6 9 12\n4 8 12 16", (2, 2), [1, 2, 3, 4]),
        ("0,5\n0,5\n-0,5\n0,5", (2, 2), [1, 1, -1, 1]),
        ("np.diag([1, 2, 3, 4])/10", (2, 2), np.diag([1, 2, 3, 4])),
        ("ρ = diag(1, 2, 3, sqrt(16))", (2, 2), np.diag([1, 2, 3, 4])),
        ("|+-> + |00>", (2, 2), [1.5, -0.5, 0.5, -0.5]),
        ("|DV>", (2, 2), [0, 1, 0, 1]),
        ("|Ψ⁻⟩ + |Phi+>", (2, 2), [1, 1, -1, 1]),
        ("(|0> + |1>)(|0> - i|1>)/2", (2, 2), [1, -1j, 1, -1j]),
        ("|0><0| ⊗ (|0><0| + 3|1><1|)", (2, 2), np.diag([1, 3, 0, 0])),
        ("0.6|01><01| + 0.4 I/4", (2, 2), np.diag([1, 7, 1, 1])),
        ("𝟙/12 + 0.5|12><12|", (2, 3), np.diag([1, 1, 1, 1, 1, 7])),
        (r"0.6\dyad{01} + \frac{0.4}{4}\mathbb{I}_4", (2, 2), np.diag([1, 7, 1, 1])),
        ("dims = [2, 3]\n|00><00| + I", (2, 3), np.diag([2, 1, 1, 1, 1, 1])),
        ("0.6*diag([0 1 0 0]) + 0.4*eye(4)/4", (2, 2), np.diag([1, 7, 1, 1])),
        ("DiagonalMatrix[{0, 6, 0, 0}] + IdentityMatrix[4]", (2, 2), np.diag([1, 7, 1, 1])),
        ("basis 00 01 10 11 20 21\n1 0 0 1 0 0", (3, 2), [1, 0, 0, 1, 0, 0]),
        ("psi = 10 21 11 20", (2, 2), [10, 21, 11, 20]),
        ("|+0> + |-1>", (2, 2), [1, 1, 1, -1]),
        ("|00> + |12>", (2, 3), [1, 0, 0, 0, 0, 1]),
        ("|001> + |100>", (2, 2, 2), [0, 1, 0, 0, 1, 0, 0, 0]),
        ("|0,10>", (2, 11), np.eye(22)[10]),
        ("dims = [3, 3]\n|00> + |11>", (3, 3), [1, 0, 0, 0, 1, 0, 0, 0, 0]),
        ("# dims: [3, 2]\n1 0 0 1 0 0", (3, 2), [1, 0, 0, 1, 0, 0]),
        ("Statevector([1, 0, 0, 1, 0, 0],\n   dims=(2, 3))", (3, 2), [1, 0, 0, 1, 0, 0]),
        ("00,01,10,11,20,21\n1,0,0,1,0,0", (3, 2), [1, 0, 0, 1, 0, 0]),
    ],
)
def test_other_states(distance, text, dims, expected):
    state = parse_state(text)
    assert state.dims == dims
    assert distance(state, expected) < 1e-12


def test_labels_are_placed_in_the_given_dims(distance):
    assert distance(parse_state("|01> + |10>", [2, 3]), [0, 1, 0, 1, 0, 0]) < 1e-15
    assert distance(parse_state("|0> + |3>", [2, 3]), [1, 0, 0, 1, 0, 0]) < 1e-15
    assert parse_state("|000> + |111>", [4, 2]).sides == (4, 2)
    with pytest.raises(StateError, match="at least"):
        parse_state("|00> + |22>", [2, 2])


def test_what_was_skipped_or_sorted_is_noted():
    notes = parse_state("Source B\nHH,VV,HV,VH\n0.6,0.8,0,0").notes
    assert "'Source B'" in notes[0]
    assert "Sorted" in notes[1]


def test_a_common_scale_factor_is_applied():
    assert parse_state("   1.0e-01 *\n\n 6.0000 0 0 8.0000", [2, 2]).notes == ()


def test_one_of_several_arrays_is_chosen_by_name(distance):
    text = "first = [1, 0, 0, 0]\nsecond = [0, 1, 0, 0]"
    with pytest.raises(StateError, match="'first', 'second'"):
        parse_state(text)
    assert distance(parse_state(text, variable="second"), [0, 1, 0, 0]) == 0


REFUSALS = [
    ("", "empty"),
    ("# only a comment", "empty"),
    ("hello", "No numbers"),
    ("1,,,1,0,0", "row 1, column 2 is empty"),
    ("00 11 01 10\n0 1 0", "4 column labels"),
    ("0.49(2) 0 0 0.8", "uncertainty"),
    ("|00> 0.6\n|11> 0.8", "one state|labels|not clear|unexpected"),
    ('{"real": [1, 0, 0, 1], "imag": ["x", 0, 0, 1]}', "column 1"),
    ("Title\n1,0,0,0\n0,0,x7,0\n0,0,0,0\n0,0,0,0", "row 3, column 3"),
    ("1,0,0,0\n0,,0,0\n0,0,0,0\n0,0,0,0", "row 2, column 2 is empty"),
    ("1\t0\t0\t0\n0\t\t0\t0\n0\t0\t0\t0\n0\t0\t0\t0", "row 2, column 2 is empty"),
    ("1 0 0\n0 0 0 0\n0 0 0 0\n0 0 0 0", "Row 1 has length 3"),
    ("[[1, 0, 0, 0], [0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]", "Row 2 has length 3"),
    ("[1 0 0 0\n0 0 0 0\n0 0 0 0\n0 0 0]", "Row 4 has length 3"),
    ("[1 0 0 0;\n0 0 0\n0 0 0 0;\n0 0 0 0]", "Row 2 has length 3"),
    ("[[1, 0, 0, 0], [0, 0, 0, 0]", "not closed"),
    ("#DIV/0!\n1\n0\n0\n1", "row 1, column 1"),
    ("NaN\n1\n0\n0\n1", "NaN"),
    ("[1, 0, 0, None]", "NaN"),
    ("1;0;0;03-Jan", "row 1, column 4, '03-Jan', is a date"),
    ("1,0,0,1/3/2024", "is a date"),
    ("0.5,0,0,(0.375)", "accounting"),
    ("1,234;0;0;500", "thousands"),
    ("1.234;0;0;0,5", "thousands"),
    ("1.250;0;0;30", "thousands"),
    ("1 0 - 0.5 0 0", "may be two entries"),
    ("0.5 +0.1i 0 0.5", "one entry or two"),
    ("[1/2i, 0, 0, 1]", "ambiguous"),
    ("[1/2√2, 0, 0, 1]", "ambiguous"),
    ("[√1/2, 0, 0, 1]", "ambiguous"),
    ("[e^iπ/4, 0, 0, 1]", "ambiguous"),
    ("[1 1/2, 0, 0, 1]", "row 1, column 1"),
    ("[1_0, 0, 0, 1]", "row 1, column 1"),
    ("[1/0, 0, 0, 1]", "divides by zero"),
    ("[9^9^9^9, 0, 0, 1]", "too large"),
    ("[1, 0, 0, __import__('os').getpid()]", "column 4"),
    ("np.outer([1, 0, 0, 1], [1, 0, 0, 1])", "outer"),
    ("np.kron([1, 0], [0, 1])", "kron"),
    ("[1, 0, 0, 1] + noise", "unexpected"),
    ("[1, 0, 0, 1] * [1, 0, 0, 1]", "multiplies two arrays"),
    ("psi = [1, 0, 0, 1]\npsi[2] = 1", "not clear"),
    ("[1, 0, 0, 1]\n0 0 1 0", "not clear"),
    ("[0.5 0.5 ... 0.5 0.5]", r"\.\.\."),
    ("0.5 0.5 … 0.5 0.5", r"\.\.\."),
    (r"\begin{pmatrix} 1 & 0 & \cdots & 0 & 1 \end{pmatrix}", r"\.\.\."),
    (r"\frac{1}|00\rangle", "unfinished"),
    ("⎡√3        1⎤\n⎢──  0  0  ─⎥\n⎣2         2⎦", "pprint"),
    ("6-element Vector{Float64}:\n1\n0\n0\n1", "announces"),
    ("# type: diagonal matrix\n# rows: 4\n# columns: 4\n1\n1\n1\n1", "announces"),
    ("Columns 1 through 2\n1 0\nColumns 5 through 6\n0 1", "After column 2"),
    ("Quantum object: dims=[[[2], [2]], [[2], [2]]], type='super'\n[1 0 0 1]", "superoperator"),
    ("first\n1 0 0 1\nsecond\n0 1 1 0", "Row 3, 'second', stands between"),
    ("Phi+,Phi-,Psi+,Psi-\n1,0,0,0", "product basis"),
    ("000,1\n011,1\n101,1\n110,1", "labels"),
    ("HHH,1\nHVV,1\nVHV,1\nVVH,1", "labels"),
    ("|00> + |1>", "different kinds"),
    ("|00><00|/2 + I/18", "how many levels"),
    ("|00> + Id", "different kinds"),
    ("|0><0| ⊗ 𝟙/2", "identity in a product"),
    ("[1 0 0 1] + eye(100000)", "limit"),
    ("|+1>|-1> + |+2>|-2>", "signed number"),
    ("|+1-1> + |-1+1>", "signed number"),
    ("|10>|0> + |0>|10>", "several digits"),
    ("psi = [1;0;0;1]/sqrt(2);\np = 0.7;\nrho = p*(psi*psi') + (1-p)*eye(4)/4;", "not run"),
    ("v = [1, 0, 0, 1]\nP = np.outer(v, v.conj())\nM = 0.7*P + 0.3*np.eye(4)/4", "not run"),
    ("[1 0 0 1]'\nrho = ans*ans' + eye(4)", "not run"),
    ("rho: np.ndarray = np.diag([1, 2, 3, 4])\nrho = rho + noise", "not run"),
    ("A = diag([1 2 3 4])\nrho = A*A'", "not run"),
    ("H = diag([1 2 3 4])\nrho = expm(-H)", "not run"),
    ("|ψ> = |00> + |11>\nρ = 0.7 ψψ† + noise(ψ)", "not run"),
    ("Projections HH, HV, VV, VH\n0.6 0 0 0.8", "not clear whether"),
    ("basis HH HV VV VH\nbasis HH VV HV VH\n[0.6 0 0 0.8]", "several orders"),
    ("basis: |00>, |11>, |22>, |33>\n[0.6 0 0 0.8]", "product basis"),
    ("% in the Bell basis\ndiag([7 1 1 1])", "entangled basis"),
    ("basis: Φ+, Φ-, Ψ+, Ψ-\ndiag([7 1 1 1])", "entangled basis"),
    ("Real\n6 0 0 0\nImaginary (×10⁻²)\n0 0 0 8", "scale factors"),
    ("Real\nHH VV HV VH\n6 0 0 0\nImaginary\n0 8 0 0", "Label both"),
    ("|0>_A|1>_B + |0>_B|1>_A", "different kinds"),
    ("0.6|00> 0.8|11>", "unexpected"),
    ("|00> i|11>", "lacks a sign"),
    ("|00>\n|11>", "more than one"),
    ("|HR> + |VH>", "no known basis"),
    ("|00><00| |11><11|", "bra before a ket"),
    ('{"00": 512, "11": 512}', "counts"),
    ('{"rho": [1, 0, 0, 1], "rho": [1, 0, 0, 0]}', "twice"),
    ('{"real": [1, 0, 0, 1], "imag": [0, 0]}', "imaginary part"),
    ('{"rho": [1, 0, 0, true]}', "column 4"),
    ('{"rho": [1, 0,', "damaged at row 1"),
    ("[" * 10**4, "limit"),
    ("(" * 10**4 + "|00>", "limit"),
    ("[1, 0, 0, " + "2^" * 10**4 + "2]", "limit"),
    ('{"a":' * 10**4, "limit"),
    (r"\frac{" * 10**4, "limit"),
    ("|" + "0" * 40 + ">", "limit"),
    ("|" + "+" * 22 + ">", "limit"),
    ("0," * 13_000_000, "limit"),
]


@pytest.mark.parametrize(("text", "words"), REFUSALS, ids=range(len(REFUSALS)))
def test_what_is_damaged_or_ambiguous_is_refused(text, words):
    with pytest.raises(StateError, match=words) as caught:
        parse_state(text)
    assert re.fullmatch(r".{10,400}", str(caught.value))


@pytest.mark.parametrize("body", ["\n.5 0 0 .3\n0 0 0 0\n0 0 0 0\n.3 0 0 .5", " = [.6, 0, 0, .8]"])
def test_one_part_of_a_state_is_not_taken_for_the_whole(body):
    for name in ("Abs(rho)", "Imaginary part of ρ", "rho_im", "|ρ|", "Phase"):
        with pytest.raises(StateError, match="only a part"):
            parse_state(name + body)
    assert "Only a real part" in " ".join(parse_state("Re(rho)" + body).notes)
    assert "Only a real part" not in " ".join(parse_state("Real data" + body).notes)
