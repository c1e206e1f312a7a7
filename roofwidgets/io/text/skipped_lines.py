"""Lines that are not the state. One that uses its array is skipped only if known to be harmless."""

import math
import re

from ...density import Reading, StateError, listed, quoted
from ...density.interpret import names

# What a later line may call an array that has no name.
UNNAMED = ("ans", "_", "rho", "psi")
_MODULE = re.compile(r"\b(?:np|numpy|scipy|qt|qutip|linalg|la|plt)\.|\s")
_STRING = re.compile(r"""(?<![\w)\]'.])f?("[^"]*"|'[^']*')""")
_FIELD = re.compile(r"[{\[]((?:[^:{}\[\]]|\[[^\[\]]*\])*+)")
# A line is reduced by these rules, with @ for the state, § for a view of it and 0 for a number.
_SAME_STATE = (
    r"(?:Qobj|(?:as)?array|matrix|as_state|DensityMatrix|Statevector|normalize)\(@,*\)"
    r"|@\.(?:unit\(\)|copy\(\)|full\(\)|astype\(complex\))"
    r"|@/(?:(?:trace|[Tt]r|norm)\(@\)|@\.(?:tr|trace|norm)\(\))(?:\.real)?"
)
_SAME_KET = (
    r"ket2dm\(@\)|@\.proj\(\)|@\*@(?:'|\.dag\(\))|outer\(@,(?:@\.conj(?:ugate)?\(\)|conj\(@\))\)"
)
_VIEW = re.compile(
    r"[@§](?:\.(?:real|imag|T)\b|\.(?:conj|dag|round|diagonal)\(\d*\)|'|\[[\d,:]*\]|\*[@§]|\^2|\*\*2)"
    r"|\b(?i:abs|real|imag|re|im|angle|round|diag|conj)[(\[][@§](?:,\d+)?[)\]]"
)
# What shows or saves an array, or gives a number or a spectrum that describes it.
_LOOKS = (
    r"(?i:(?:[fp]?print|disp|plot|save|write|eig|svd|is_?(?:herm|close|pos|valid|equal|approx))\w*"
    r"|(?:im|mat)?show|hinton|matrix_histogram|bar3|imagesc|(?:csv|dlm)write|(?:matrix|tex)form"
    r"|tr|trace|norm|det|(?:matrix_?)?rank|size|shape|len(?:gth)?|ndim|dims|dtype|allclose|expect"
    r"|\w*(?:purity|entropy|concurrence|negativity|fidelity|tangle)(?:_vn|_linear)?|eof|rw\.\w+)"
)
_ARGUMENT = r"(?:(?:\w+=)?[@§](?=[,)\]])|(?:[^@§()\[\],]|\[[\d,]*\]|\([^@§()]*\))*+)"
_LOOK = re.compile(
    rf"\b{_LOOKS}[(\[]{_ARGUMENT}(?:,{_ARGUMENT})*+[)\]]|(?:[@§]|\([@§]\))\.{_LOOKS}\b"
)
_CODE = re.compile(r"[*@⊗]|\w!?[(\[]|\w ?[/+^']|\w\.[^\W\d]| \. |\|>")
_PROSE = re.compile(
    r"(?!(?:for|if|while|with|return)\b|[\w.!]+[(\[]).*?[^\W\d]{2},? [^\W\d]+,? [^\W\d]{2}"
)
_LONGEST, _DEEPEST = 2000, 8


def check_skipped(line: str, known: dict[str, Reading | None]) -> None:
    """Refuse a line that cannot be skipped.

    `known` gains the names that the line gives to a state, and as None those of what describes it.
    """
    code = re.sub(r"^(\w+) ?([-+*/])=", r"\1 = \1\2", line)
    code = _STRING.sub(lambda found: ",".join(_FIELD.findall(found[1])), code)
    # Mathematica's % is the last result.
    code = re.sub(r"([.*(\[,] ?)%", r"\1ans", code)
    assignment = re.match(r"([^=(]*(?:\([^=]*\))? ?)(?:=(?!=)|<-)(.*)", code)
    left, formula = assignment.groups() if assignment else ("", code)
    targets = re.findall(r"(?:^|[,:]) *[(\[]?(\w+)", re.sub(r"(?<=\w)\([^()]*\)", "", left))
    used = [word for word in re.findall(r"\w+", formula) if word in known]
    states = [name for name in used if known[name]]
    rest, target = _reduced(formula, states, known), left.strip(" :")
    source = known[states[0]] if rest == "@" and states else None
    if source and (
        not target or (target.isidentifier() and known.setdefault(target, source) is source)
    ):
        return
    has_letters = re.search(r"[^\W\d]", re.sub(r"sqrt|(?<=[\d.])[eEij]", "", line))
    if has_letters and not left and (not _CODE.search(code) or _PROSE.match(code[:_LONGEST])):
        return
    is_derived = len(used) > len(states) and names.hints_at_state(left)
    if not has_letters or is_derived or re.search("[@§]", rest) or any(map(known.get, targets)):
        raise StateError(
            f"It is not clear how {quoted(line)} belongs to the state, and code is not run. "
            "Give the state alone, with its final numbers."
        )
    known |= dict.fromkeys(targets if used else ())


def skipped_notes(lines: list[str], reading: Reading) -> list[str]:
    """The note for lines that were passed over, unless they hold enough numbers for the state."""
    counts = [len(re.findall(r"(?<![=:\d])(?<![=:] )\d*\.\d+", line)) for line in lines]
    pairs = zip(counts, lines, strict=True)
    # A number that follows its name, as in 'purity 0.93', is no entry.
    loose = sum(count for count, line in pairs if count > 1 or re.match(r"[^\W\d]*_?\d\d", line))
    if loose >= max(4, math.prod(reading.entries.shape)):
        raise StateError(
            f"The text {quoted(lines[counts.index(max(counts))])} is not read, but may be the "
            "state. Keep one state alone."
        )
    return [f"Skipped the text {listed(lines)}."] if lines else []


def _reduced(formula: str, states: list[str], known: dict[str, Reading | None]) -> str:
    """What is left of a formula once all that is known to be harmless is worked out."""
    # Parts that are named as such are joined anyway.
    if [part and part[0] for part in map(names.complex_part, states)] == ["re", "im"]:
        formula = re.sub(r"(?<=\w) ?\+ ?1?[ijI] ?[* ] ?\w+$", "", formula)
    rest = re.sub(r"^assert |[@§]", "*", formula)
    rest = _MODULE.sub("", re.sub(r"\w+", lambda m: "@" if m[0] in states else m[0], rest))
    first = known[states[0]] if states else None
    is_ket = first is not None and sum(length > 1 for length in first.entries.shape) == 1
    rules = f"{_SAME_STATE}|{_SAME_KET}" if is_ket else _SAME_STATE
    same = re.compile(rf"(?<!\w)(?:{rules})")
    for _ in range(_DEEPEST if first and len(rest) < _LONGEST else 0):
        rest, count = same.subn("@", rest)
        rest = rest if count else _LOOK.sub("0", _VIEW.sub("§", rest))
    return rest
