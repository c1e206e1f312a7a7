"""A basis that is stated beside the numbers, in a title or a comment, and not as their labels."""

import itertools
import math
import re
from collections.abc import Iterator
from contextlib import suppress

from ...density import Reading, StateError, listed, quoted
from ...density.arrays import dense_entries
from ...density.dimensions import plain_dims
from ...density.interpret.labels import (
    LEVEL_NAMES,
    basis_order,
    in_product_order,
    is_basis_label,
    product_basis,
)
from .printouts import start_and_end
from .spelling import without_latex

_LEVEL = f"[{re.escape(LEVEL_NAMES)}]"
# The ways to write a label: as a ket, as HV or c01, g,0, up-down, 'up down', or between semicolons.
_LABELS = (
    r"\|([^|<>\n]{1,60})>",
    rf"(?<![\w.])[abc]?_?((?![-+]\d){_LEVEL}{{2,22}}+)(?!\w|\.\d)",
    rf"(?<![\w.])({_LEVEL}(?:, ?{_LEVEL}){{1,21}}+)(?!\w|\.\d)",
    r"(?<![\w.-])([^\W_]++(?:[_/-][^\W_]++)++|[^\W\d_]{2,}+)",
    r"(?:^|(?<=[,;:=#%(\[{\"'])|(?<=\bis)|(?<=\bare)) *+(?:and )?(\w++(?: \w++)++)",
    r"(?<=[:;]) *+([^;:\n]++)",
)
_GAP = re.compile(r"(?:[^\w+]|\band\b|\b[abc]_?$)*+")
_VALUE = re.compile(r">?[\"']? *(?:[:=] *|\+ *)?[(|.\d]")
# |0>|1> is the label 0,1.
_TWO_KETS = re.compile(r">(?:_\w)?(?: ?⊗ ?)?\|")
_BASIS = re.compile(r"(?i)basis|order|label|rows|columns|\b(?:row|col|index|coord)|<U\d")
_DIMS = re.compile(
    r"(?i)\bdim(?:s|ensions)\b[ :=,;\t]+(\d{1,9}(?:[ ,;\tx*]+\d{1,9}){1,21})(?![\d.])"
)
# Tomography often takes its projections in the order HH, HV, VV, VH, whatever the basis of ρ.
_EXPERIMENT = re.compile(r"(?i)measurement|project|setting")
_BELL = r"(?:φ|ψ|phi|psi)[_^(]{0,2}[-+]"
_ENTANGLED_BASIS = re.compile(
    r"(?i)\b(?:bell|magic|coupled|dicke|singlet.triplet|dressed|energy)[ _-](?:state )?basis"
    r"|\beigenbasis|\bbasis[\"']? ?[:=] ?[\"']?(?:bell|magic|dicke|dressed)\b"
    rf"|basis\W{{1,20}}(?:{_BELL}\W{{1,20}}){{3}}{_BELL}"
    r"|basis ?[:=].{0,40}?(?:triplet|\bT_?[-+0]\W)"
)
_DENIAL = re.compile(
    r"(?i)\b(?:not|rather than|instead of)(?: in)?(?: the| an?)? [\w -]{0,20}?basis"
)
_OTHER_END = re.compile(
    r"(?i)little.endian|endian\w*\W+little|column.major|\border\W{1,4}F(?:ortran)?\b"
    r"|\bfirst\b[^\n,;.]{0,30}\bfastest"
)
_CONTEXT, _MOST_TRIED = 200, 200


def in_stated_basis(reading: Reading) -> Reading:
    """The reading in the usual product order, if the text around it gives another."""
    if not reading.words.strip():
        return reading
    sample = _DENIAL.sub("", start_and_end(reading.words))
    if reading.dims is None and (stated_dims := _DIMS.search(sample)):
        dims = [*map(int, re.findall(r"\d+", stated_dims[1]))]
        reading.dims = dims if math.prod(dims) == max(reading.entries.shape, default=0) else None
    if reading.is_labelled:
        return reading
    if found := _OTHER_END.search(sample):
        doubt = f"The text says {quoted(found[0])}, but here the last index changes fastest."
        if reading.dims and (dims := [*plain_dims(reading.dims)]) != dims[::-1]:
            raise StateError(f"{doubt} Leave that out, and list the slowest subsystem first.")
        reading.doubts.append(doubt)
    with suppress(StateError):
        sample = without_latex(sample)
    sample = _TWO_KETS.sub(",", sample)
    if found := _ENTANGLED_BASIS.search(sample):
        raise StateError(
            f"The text speaks of an entangled basis, {quoted(found[0])}. Give the state in a "
            "product basis; if it is in one already, leave those words out."
        )
    shape = [length for length in reading.entries.shape if length != 1]
    if len(shape) not in (1, 2) or len(set(shape)) > 1:
        return reading
    stated = dict.fromkeys(map(tuple, _bases(sample, shape[0])))
    if not stated:
        return reading
    labels, *others = map(list, stated)
    if any(basis_order(other) != basis_order(labels) for other in others):
        raise StateError("The text gives the basis in several orders. Keep the one of the state.")
    own_dims, reading.entries = reading.dims, dense_entries(reading.entries).reshape(shape[0], -1)
    reading = in_product_order(reading, labels, [])
    reading.dims = own_dims or reading.dims
    return reading


def _bases(text: str, size: int) -> Iterator[list[str]]:
    """Each run of `size` labels that is given as the state's basis. An unclear one is refused."""
    for pattern in _LABELS:
        found, end = [*re.finditer(pattern, text, re.MULTILINE)], 0
        starts = (n for n in range(len(found) - size + 1) if _may_start(found[n]))
        for start in itertools.islice(starts, _MOST_TRIED):
            ends = (n for n in (start - 1, start + size - 1) if 0 <= n < len(found) - 1)
            if start < end or any(_goes_on(found[n], found[n + 1]) for n in ends):
                continue
            run = found[start : start + size]
            labels = [label[1] for label in run]
            basis, (context, is_alone) = product_basis(labels), _context(run[0])
            end = start + size if basis else start
            gaps = (text[a.end() : b.start(1)] for a, b in itertools.pairwise(run))
            is_list = all(map(_GAP.fullmatch, gaps)) and not _EXPERIMENT.search(context)
            # Labels that are announced count even if they form no product basis.
            is_levels = all(map(is_basis_label, labels)) and not "".join(labels).isdecimal()
            is_meant = basis or (len(found) == size and (is_levels or run[0][0][0] == "|"))
            # Those with numbers of their own, such as counts, are not the state's.
            has_values = all(_VALUE.match(text, label.end()) for label in run[::2])
            if is_list and (is_meant if _BASIS.search(context) else basis and is_alone):
                yield labels
            elif basis and basis[1] != sorted(basis[1]) and not has_values:
                raise StateError(
                    f"It is not clear whether {listed(labels)} is the order of the entries. If so, "
                    "list them after 'basis:' alone; if not, leave them out."
                )


def _goes_on(first: re.Match[str], second: re.Match[str]) -> bool:
    """Whether two labels are neighbours in one list, which is then longer than the basis."""
    gap = first.string[first.end() : second.start()]
    is_alike = len(first[1]) == len(second[1]) and first[1].isdecimal() == second[1].isdecimal()
    return is_alike and bool(re.fullmatch(r"[\"'>]?(?:,\s*|[;\t ]+)[\"'|]?", gap))


def _may_start(label: re.Match[str]) -> bool:
    """Whether a label may be the first of a basis. Plain words and numbers must be announced."""
    context, is_alone = _context(label)
    if not is_basis_label(label[1]) and label[0][0] != "|":
        return not is_alone and bool(_BASIS.search(context))
    lead = label.string[max(0, label.start() - _CONTEXT) : label.start()].rpartition("\n")[2]
    is_text = re.search(r"[^\d\s,;:+-]", label[0]) or re.match(" *[#%]", lead)
    return bool(is_text or _BASIS.search(context))


def _context(label: re.Match[str]) -> tuple[str, bool]:
    """The words that lead up to a label, and whether they are on the line before."""
    *earlier, lead = label.string[max(0, label.start() - _CONTEXT) : label.start()].split("\n")
    return (lead, False) if re.search(r"\w", lead) else ("".join(earlier[-1:]), True)
