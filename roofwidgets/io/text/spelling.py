"""Bring the many ways to write a sign, a power or a bracket down to one."""

import re
import unicodedata

from ...density import StateError, limits

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻]+")
_SUBSCRIPTS = re.compile("[₀-₉]+")
_FRACTION = re.compile(r"(\d?)([¼-¾⅐-⅞])")
_SAME_AS = {
    "-": "−–—‐‑‒﹣",
    "*": "×·∗∙",
    "/": "⁄∕÷",
    "<": "⟨〈〈",
    ">": "⟩〉〉",
    "|": "∣│",
    "[": "⎡⎢⎣⎛⎜⎝",
    "]": "⎤⎥⎦⎞⎟⎠",
    "'": "‘’′",
    '"': "“”„",
    ".": "٫",
    "...": "⋮⋯⋱",
    "\n": "\x85\u2028\u2029",
    "": "\ufeff\u200b\u200c\u200d\u200e\u200f\u202a\u202b\u202c\u2060\xad",
}
# Mathematica's names, and two letters that normalising would turn into the number 1 and the unit i.
_NAMED_CHARACTERS = {
    "\\[ImaginaryI]": "I", "\\[ExponentialE]": "E", "\\[Pi]": "π", "\\[Sqrt]": "√",
    "\\[VeryThinSpace]": "", "\\[InvisibleSpace]": "", "𝟙": " Id", "𝕀": " Id",
}  # fmt: skip
_PLAIN = str.maketrans({sign: plain for plain, signs in _SAME_AS.items() for sign in signs})

_LATEX = re.compile(
    r"\\(?:begin|[dt]?frac|sqrt|rangle|ket(?:bra)?|dyad|left|right|rho|psi|pi|times|mathbb)"
    r"(?![a-zA-Z])|\^\{"
)
_ENVIRONMENT = r"\{(?:[pbB]?(?:small)?matrix\*?|array)\}"
_ARGUMENT = r"\{((?:[^{}]|\{[^{}]{0,20}\}){0,200})\}"
_LATEX_RULES = [
    (r"\\\\(?:\[[\d.]{1,6}[a-z]{2}\])?", ";"),
    (r"\\(?:[cvdl]?dots)\b", " ... "),
    (r"\\(?:begin|end)\{(?:equation|eqnarray|align(?:ed)?|split|displaymath|gather)\*?\}", " "),
    (r"\\(?:label|tag)\{[^{}]{0,80}\}|\\no(?:number|tag)\b|\\[\[\]()]|\$", " "),
    (r"&\s?=(?:\s?&)?", "="),
    (r"\^(?:\\circ\b|\{\\circ\})", "°"),
    (r"\\math(?:bb|ds|bbm) ?(?:\{[1I]\}|[1I])", " Id"),
    (r"\\begin\{array\}\{(?:[lcr| ]|\*\{\d+\}\{\w+\})*\}", "["),
    (rf"\\begin{_ENVIRONMENT}(?:\[[lcr]\])?", "["),
    (rf"\\end{_ENVIRONMENT}", "]"),
    (r"\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])\.?|\\h?phantom\{[^{}]{0,9}\}", ""),
    (r"\\(?:displaystyle|hline|q?quad)(?![a-zA-Z])|\\[,;:! ]|~", " "),
    (r"\\(?:math(?:rm|it|bf)|text(?:rm)?|operatorname|hat)\{([^{}]{0,80})\}", r"\1"),
    (r"\{,\}", "."),
    (rf"\\(?:ketbra|dyad){_ARGUMENT}{_ARGUMENT}", r"|\1><\2|"),
    (rf"\\(?:ketbra|dyad){_ARGUMENT}", r"|\1><\1|"),
    (rf"\\ket{_ARGUMENT}", r"|\1>"),
    (rf"\\bra{_ARGUMENT}", r"<\1|"),
    (r"\\[dt]?frac ?(\d)", r"\\frac{\1}"),
    (r"\\sqrt ?(\d)", r"\\sqrt{\1}"),
    (r"\\sqrt(?=\{)", " sqrt"),
    (r"\\(exp|cos|sin)(?![a-zA-Z])", r" \1"),
    (r"\\[{}]", lambda found: "(" if found[0][1] == "{" else ")"),
    ("&", ","),
]
_LATEX_NAMES = {
    "rangle": ">", "langle": "<", "vert": "|", "lvert": "|", "rvert": "|", "mid": "|",
    "times": "*", "cdot": "*", "otimes": "⊗", "pi": "π", "imath": "i", "rho": "ρ",
    "psi": "ψ", "Psi": "Ψ", "phi": "φ", "Phi": "Φ", "uparrow": "↑", "downarrow": "↓",
    "dagger": "†",
}  # fmt: skip
_BRACES = re.compile(r"\\[dt]?frac\s?\{|\{|\}(?:\s?\{|\s?\d)?")


def plain_characters(text: str) -> str:
    """Text with plain line ends, spaces, digits and signs."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x00\x1a")
    for name, plain in _NAMED_CHARACTERS.items():
        text = text.replace(name, plain)
    if "\x1b" in text or "```" in text:
        # A terminal's colours, and the fences around a block of Markdown.
        text = re.sub(r"\x1b\[[\d;]{0,20}m|(?m:^ {0,8}```\w*$)", "", text)
    if text.isascii():
        return text
    # A copy from a PDF has all the pieces of a tall bracket together, and the rows after them.
    text = re.sub(r"[⎞⎤][\s⎟⎥]*+[⎠⎦]", "]", re.sub(r"[⎛⎡][\s⎜⎢]*+[⎝⎣]", "[", text))
    # Normalising alone would turn 10⁻³ into 10-3, and 1½ into 11/2.
    text = _SUPERSCRIPTS.sub(r"^(\g<0>)", text)
    text = _SUBSCRIPTS.sub(r"_\g<0>", text)
    text = _FRACTION.sub(lambda m: f"({m[1]}+{m[2]})" if m[1] else f"({m[2]})", text)
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def without_latex(text: str) -> str:
    """LaTeX matrices, fractions, roots and kets in the plain spelling. Other text is kept."""
    if not _LATEX.search(text):
        return text
    if "\\begin{tabular}" in text:
        # A table of its own kind, with labels: make it one with semicolons.
        text = re.sub(r"\\(?:begin|end)\{tab.*|\\(?:top|mid|bottom)rule", "", text)
        text = re.sub(r"\\\\ *\n?", "\n", text).replace("&", ";")
    for pattern, plain in _LATEX_RULES:
        text = re.sub(pattern, plain, text)  # type: ignore[call-overload]
    text = re.sub(r"\\([a-zA-Z]+)", lambda found: _LATEX_NAMES.get(found[1], found[0]), text)
    return _braces_as_parentheses(text)


def _braces_as_parentheses(text: str) -> str:
    open_groups: list[str] = []

    def replace(found: re.Match[str]) -> str:
        token = found[0]
        if token[0] != "}":
            open_groups.append("group" if token == "{" else "numerator")
            limits.check_depth(len(open_groups))
            return "(" if token == "{" else "(("
        closed, following = open_groups.pop() if open_groups else None, token[1:].strip()
        if closed is None or (closed == "numerator" and not following):
            raise StateError("The LaTeX has a stray } or an unfinished \\frac. Copy it in full.")
        if following == "{":
            open_groups.append("denominator" if closed == "numerator" else "group")
        if closed == "numerator":
            return ")/(" if following == "{" else f")/{following})"
        return ("))" if closed == "denominator" else ")") + token[1:].replace("{", "(")

    return _BRACES.sub(replace, text)
