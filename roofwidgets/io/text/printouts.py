"""What programs print around a matrix: prompts, headers, scale factors and column blocks.

Line numbers are kept wherever they can be, so that a message points at the user's own row.
"""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from ...density import StateError, quoted
from ...density.arrays import dense_entries
from ...density.dimensions import reordered
from ...density.qobj import check_type
from ...density.reading import BRA_NOTE, CHANNEL_REFUSAL, QISKIT_NOTE, Reading
from .spelling import without_latex

_EDGE = 50_000
_SIZE = r"(\d{1,9})"
_LIST = r"[\[(][\d\s,]{0,200}[\])]"
_DIMS = re.compile(
    rf"\b(?:(?:in|out)put_)?dims ?[=:] ?([\[(]\s?{_LIST},\s?{_LIST}\s?[\])]|{_LIST})"
)
_QISKIT_STATES = ("DensityMatrix", "Statevector", "Operator")
_QISKIT_CHANNELS = ("Choi", "SuperOp", "PTM", "Chi", "Kraus", "Stinespring")
# Qiskit's drawings as text and as LaTeX end with the dims, on a line of their own.
_QISKIT_DRAWING = re.compile(r"\],\n(?:input_)?dims=\(|\\\\\s*\\text\{dims=\(")
_QISKIT_DOUBT = (
    "The text speaks of Qiskit, which counts subsystems from the right, but the dims were taken "
    "as they stand. If they are Qiskit's, pass them reversed."
)
_ANALYSIS_RESULT = re.compile(
    r"\s*AnalysisResult(?:Data)?\(name=\S+ value=(DensityMatrix\([^()]*\([^()]*\)\)),"
    r"(?!.*value=).*",
    re.DOTALL,
)
_QARRAY_ROW = re.compile(r"QArray: shape=\((?:\d+, )*1, \d+\)")
_QUANTUM_OPTICS = re.compile(
    r"(?m)^ *basis(?: left:.*\n *basis right)?: *(\[[A-Z]\w+\(.*?\)\]|[A-Z]\w+\([^()\n]*\)$)"
)
_QUANTUM_OPTICS_HEADER = re.compile(r"(?m)^ *(Ket|Bra|\w*Operator)\(dim=")
_TYPE = re.compile(r"\btype ?= ?'?([\w-]+)")
# QuantumToolbox.jl's names for qutip's types.
_JULIA_TYPES = {
    "SuperOperator": "super",
    "OperatorKet": "operator-ket",
    "OperatorBra": "operator-bra",
}
_SHAPES = [
    rf"\b(?:shape|size) ?= ?[\[(]{_SIZE}(?:, ?{_SIZE})?,?[\])]",
    rf"(?m)^ ?{_SIZE}(?:\*{_SIZE}|-element) [A-Za-z].{{0,300}}:$",
    rf"(?m)= {_SIZE}\*{_SIZE}(?: complex)?(?: double)? *$",
    rf"# rows: {_SIZE}\n# columns: {_SIZE}",
    rf"(?m)^ *(?:Ket|Bra|\w*Operator)\(dim={_SIZE}(?:x{_SIZE})?\)",
    rf"\[{_SIZE} rows x {_SIZE} columns\]",
]
_DECORATION = re.compile(
    r"^(?:>>>?|julia>|octave:\d+>|In ?\[\d*\]:=?) ?"
    r"(?:[\w.]+(?:\(\))?$|(?:print|disp\w*)\([\w.()]*\)$)?"
    r"|^Out ?\[\d*\](?://\w+)?[:=]|// ?MatrixForm|^Diagonal Matrix$|^Qobj data ="
    r"|Quantum [oO]bject:|^\w*QArray:|^<xarray.*|^Coordinates:(?:\n  .*)*"
    r"|^(?:Name: .{0,80})?dtype: \w+$|^ *(?:\[,\d+\] *)+$|^ *\[\d+,\]|^ *\[1\] "
    r"|^- (?=[^\W\d][\w^()]*:)"
    r"|\b(?:d?type|superrep|isherm\w*|layout|ndiags|device|requires_grad|weak_type) ?= ?"
    r"['\"]?[\w.:-]+(?:['\"]|\(\))?",
    re.MULTILINE,
)
# A spreadsheet's errors, such as #N/A, are cells and not comments.
_COMMENT = re.compile(
    r"(?:^ *(?:%|//(?= ))|(?:^|(?<=[ \t]))#(?!#|[A-Z/0]+[!?]|N/A)|^##+ |(?<= )%(?= ?[A-Za-z]))(.*)",
    re.MULTILINE,
)
_HEADING = re.compile(
    r"(?i:re|im|real|imag|imaginary)\b.{0,30}|(?:[|<]?[HV01]{2,9}[>|]?(?:[\s,;]+|$)){4,}"
)
_ELLIPSIS = re.compile(r"(?<![^\W\d]{2})(?<!\.)\.\.\.")
_SCALE = re.compile(r"(?m)^ *(?:Common scale factor is )?(\d\.\d+e[-+]\d+) *\* *$")
_COLUMNS = re.compile(rf"(?m)^ *Columns? {_SIZE}(?: (?:through|and|to) {_SIZE})?:? *$")
_REVERSED_NOTE = (
    "QuantumOptics.jl runs through its first subsystem fastest, unless standard_order is set: "
    "sorted the entries into the usual product order."
)


@dataclass
class Printout:
    """The text that holds the numbers, and what the text around it said."""

    body: str
    dims: list | None = None
    shape: tuple[int, ...] = ()
    scale: float = 1.0
    is_bra: bool = False
    # The first subsystem changes fastest along the entries, not the last.
    is_reversed: bool = False
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def applied_to(self, reading: Reading) -> Reading:
        """The reading with this scale and these dims, if it has the shape that was announced."""
        found = reading.entries.shape
        if self.shape and math.prod(self.shape) != math.prod(found):
            raise StateError(
                f"The text announces shape {self.shape}, but holds {found}. Copy all of it, with "
                "every zero."
            )
        if self.scale != 1:
            with np.errstate(all="ignore"):
                reading.entries, reading.decimals = reading.entries * self.scale, 0
        if self.is_bra:
            reading.entries = reading.entries.conj()
            reading.notes.append(BRA_NOTE)
        if self.is_reversed and self.dims and not reading.is_labelled:
            entries, backwards = dense_entries(reading.entries), range(len(self.dims))[::-1]
            if len(entries) != math.prod(self.dims):
                raise StateError("The entries do not fit the printed basis. Copy all of it.")
            reading.entries = reordered(entries, self.dims[::-1], backwards)
            reading.is_labelled = True
            reading.notes.append(_REVERSED_NOTE)
        reading.dims = self.dims or reading.dims
        reading.notes += self.notes
        reading.doubts += self.doubts
        return reading


def strip_printout(text: str) -> Printout:
    """Take off all that is known not to be an entry, and keep what it says."""
    if result := _ANALYSIS_RESULT.fullmatch(text):
        text = result[1]
    printout = Printout(text, is_bra=_QARRAY_ROW.search(start_and_end(text)) is not None)
    for kind in _TYPE.findall(start_and_end(text)):
        check_type(_JULIA_TYPES.get(kind, kind))
        printout.is_bra = kind.lower() == "bra"
    _take_quantum_optics_basis(printout)
    _take_dims(printout)
    _take_shape(printout)
    text = printout.body
    if _DECORATION.search(start_and_end(text)):
        text = _DECORATION.sub("", text)
    if "#" in text or "%" in text or "//" in text:
        text = _COMMENT.sub(_heading_or_nothing, text)
    # Mathematica copies a MatrixForm as a table in one pair of parentheses.
    if re.match(r"\s*\([^\t\n,]+\t", text) and re.search(r"\n *\)$", text.rstrip()[-40:]):
        text = text.rstrip()[:-1].replace("(", "", 1)
    printout.body = _without_continuations(without_latex(text.replace("⋅", "*")))
    _refuse_partial_prints(printout.body)
    if scale := _SCALE.search(start_and_end(printout.body)):
        printout.scale, printout.body = float(scale[1]), _SCALE.sub("", printout.body, count=1)
    _join_column_blocks(printout)
    return printout


def start_and_end(text: str) -> str:
    """A long text without its middle, which has no header or footer."""
    return text if len(text) <= 2 * _EDGE else text[:_EDGE] + "\n" + text[-_EDGE:]


def _take_dims(printout: Printout) -> None:
    found = {re.sub(r"\s", "", dims) for dims in _DIMS.findall(start_and_end(printout.body))}
    if len(found) > 1:
        raise StateError("The text gives several different dims. Keep one state alone.")
    if not found:
        return
    lists = re.findall(_LIST, found.pop())
    sides = [[int(digits) for digits in re.findall(r"\d+", side)] for side in lists]
    printout.dims = sides if len(sides) == 2 else sides[0]
    if len(sides) == 1 and _has_qiskits_dims(printout.body):
        printout.dims.reverse()
        printout.notes.append(QISKIT_NOTE)
    elif sides[0] != sides[0][::-1] and "qiskit" in start_and_end(printout.body).lower():
        printout.doubts.append(_QISKIT_DOUBT)
    printout.body = _DIMS.sub("", printout.body)


def _has_qiskits_dims(text: str) -> bool:
    """Whether the dims are an argument of one of Qiskit's classes, or end one of its drawings."""
    calls: list[str] = []
    for found in re.finditer(r"(\b\w*+)\(|[()]|\b(?:input_)?dims ?[=:]", text):
        if found[0].endswith("("):
            calls.append(found[1] or "")
        elif found[0] == ")":
            calls = calls[:-1]
        elif not calls:
            return _QISKIT_DRAWING.search(text) is not None
        elif calls[-1] in _QISKIT_CHANNELS:
            raise StateError(CHANNEL_REFUSAL)
        else:
            return calls[-1] in _QISKIT_STATES
    return False


def _take_quantum_optics_basis(printout: Printout) -> None:
    if not (found := _QUANTUM_OPTICS.search(start_and_end(printout.body))):
        return
    if not (header := _QUANTUM_OPTICS_HEADER.search(found.string)):
        if "⊗" not in found[1]:
            return
        printout.doubts.append(
            "The basis is written as QuantumOptics.jl writes it, so the entries were taken to be "
            "in its order. If they are in the usual order, leave that line out and pass dims."
        )
    printout.dims, printout.is_reversed = [], True
    printout.is_bra = header is not None and header[1] == "Bra"
    for basis in found[1].strip("[]").split("⊗"):
        if spin := re.fullmatch(rf" ?Spin\({_SIZE}(/2)?\) ?", basis):
            printout.dims.append(int(spin[1]) * (1 if spin[2] else 2) + 1)
        elif fock := re.fullmatch(rf" ?Fock\(cutoff={_SIZE}(?:, offset={_SIZE})?\) ?", basis):
            printout.dims.append(int(fock[1]) - int(fock[2] or 0) + 1)
        elif other := re.fullmatch(rf" ?\w+\((?:[^()]*, )?(?:N|dim)={_SIZE}\) ?", basis):
            printout.dims.append(int(other[1]))
        else:
            raise StateError(
                f"The size of the basis {quoted(basis)} is not known. Print the state's data "
                "alone, and pass its dims in reverse order."
            )
    printout.body = printout.body.replace(found[0], "", 1)


def _take_shape(printout: Printout) -> None:
    for pattern in _SHAPES:
        if found := re.search(pattern, start_and_end(printout.body)):
            printout.shape = tuple(int(length) for length in found.groups() if length)
            printout.body = re.sub(pattern, lambda m: "\n" * m[0].count("\n"), printout.body)
            # Under its header, Julia shows the zeros of a sparse or diagonal matrix as dots.
            printout.body = re.sub(r"(?<!\S)⋅(?!\S)", "0", printout.body)


def _heading_or_nothing(comment: re.Match[str]) -> str:
    """A comment's words if they are a heading, as numpy.savetxt writes one, or else nothing."""
    words = comment[1].strip()
    opens_line = comment.start() == 0 or comment.string[comment.start() - 1] == "\n"
    return words if opens_line and len(words) < 2000 and _HEADING.fullmatch(words) else ""


def _without_continuations(text: str) -> str:
    if ";" in text and "[" in text:
        text = re.sub(r"\.\.\. *\n", " ", text)
    return text.replace("\\\n", "") if "{" in text else text


def _refuse_partial_prints(text: str) -> None:
    if "..." in text and (found := _ELLIPSIS.search(text)):
        row = text.count("\n", 0, found.start()) + 1
        raise StateError(
            f'Row {row} has "..." in place of entries, so the state is not all there. Save it '
            "with numpy.save, or print it after numpy.set_printoptions(threshold=sys.maxsize)."
        )
    if "─" in text and "[" in text:
        raise StateError(
            "The matrix has fractions drawn over several lines. Paste the output of print, "
            "not of pprint."
        )


def _join_column_blocks(printout: Printout) -> None:
    """Join a wide matrix that was printed a few columns at a time."""
    title, *pieces = _COLUMNS.split(printout.body)
    blocks = [_lines(block) for block in pieces[2::3]]
    shown = 0
    for first, last in zip(pieces[::3], pieces[1::3], strict=True):
        if int(first) != shown + 1:
            raise StateError(
                f"After column {shown} comes column {first}. Copy every block of columns, once."
            )
        shown = int(last or first)
    if not blocks and re.search(r" \\\n", printout.body):
        # pandas ends a header with a backslash, and repeats its index in every block.
        title, (leading, *later) = "", map(_lines, printout.body.strip("\n").split("\n\n"))
        blocks = [leading] + [b[:1] + [line.partition(" ")[2] for line in b[1:]] for b in later]
    if not blocks:
        return
    for block in blocks:
        if len(block) != len(blocks[0]):
            raise StateError(
                f"One block of columns has {len(blocks[0])} rows, but the block that starts with "
                f"{quoted(''.join(block[:1]))} has {len(block)}. Copy the matrix alone, in full."
            )
    printout.shape = (len(blocks[0]), shown) if shown else printout.shape
    printout.body = title + "\n" + "\n".join(map("  ".join, zip(*blocks, strict=True)))


def _lines(block: str) -> list[str]:
    return [line.strip(" \\") for line in block.split("\n") if line.strip()]
