"""LaTeX as MathML, which a browser sets with no script and no network."""

import functools
import html
import re
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element

from ..widgets.markup import escape

# As for MathJax, no formula crosses an element's edge. So markup.escape keeps text as text.
_FORMULA = re.compile(r"\\\(([^<]+?)\\\)|\$\$?([^<$]+)\$\$?")
# In plain text, a formula hugs its dollar signs and no digit follows, so "$5 or $10" is none.
_IN_TEXT = re.compile(r"\\\$|\$\$([^$]+)\$\$|\$(?!\s)([^$]+)(?<![\s\\])\$(?!\d)")
_BLANK_LINE = re.compile(r"\n\s*\n")


@functools.lru_cache(maxsize=256)
def mathml(latex: str, block: bool = False) -> str:
    known = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", latex)
    formula = convert_to_element(known, display="block" if block else "inline")
    for element in formula.iter():
        # The converter writes symbols as references, which would be escaped once more.
        element.text = element.text and html.unescape(element.text)
        for name in ("href", "style"):
            element.attrib.pop(name, None)
        if element.text == "|":  # The bar of a ket, and no operator.
            element.attrib |= {"lspace": "0", "rspace": "0"}
    return tostring(formula, encoding="unicode", short_empty_elements=False)


def with_mathml(markup: str) -> str:
    """HTML in which each formula has been converted."""
    return _FORMULA.sub(lambda found: mathml(html.unescape(found[1] or found[2])), markup)


def text_with_formulas(text: str) -> str:
    """Plain text as HTML, in which ``$...$`` is a formula and a blank line ends a paragraph."""
    parts, end = [], 0
    for found in _IN_TEXT.finditer(text):
        parts += [_words(text[end : found.start()]), _formula(found)]
        end = found.end()
    return "".join([*parts, _words(text[end:])])


def _words(text: str) -> str:
    return _BLANK_LINE.sub('<span class="rw-break"> </span>', escape(text))


def _formula(found: re.Match[str]) -> str:
    if found[0] == r"\$":
        return escape("$")
    try:
        return mathml(found[1] or found[2], block=bool(found[1]))
    except Exception:  # The converter's errors share no base class.
        return escape(found[0])
