"""LaTeX as MathML, which a browser sets with no script and no network."""

import functools
import html
import re
from xml.etree.ElementTree import tostring

from latex2mathml.converter import convert_to_element

# As for MathJax, no formula crosses an element's edge. So markup.escape keeps text as text.
_FORMULA = re.compile(r"\\\(([^<]+?)\\\)|\$\$?([^<$]+)\$\$?")


@functools.lru_cache(maxsize=256)
def mathml(latex: str, block: bool = False) -> str:
    known = re.sub(r"\\(begin|end)\{aligned\}", r"\\\1{align*}", latex)
    formula = convert_to_element(known, display="block" if block else "inline")
    for element in formula.iter():
        # The converter writes symbols as references, which would be escaped once more.
        element.text = element.text and html.unescape(element.text)
        element.attrib.pop("href", None)
        if element.text == "|":  # The bar of a ket, and no operator.
            element.attrib |= {"lspace": "0", "rspace": "0"}
    return tostring(formula, encoding="unicode", short_empty_elements=False)


def with_mathml(markup: str) -> str:
    """HTML in which each formula has been converted."""
    return _FORMULA.sub(lambda found: mathml(html.unescape(found[1] or found[2])), markup)
