"""What the name of an array, a heading or a title says about the numbers that go with it."""

import re

_STATE = "rho|ρ|psi|ψ|ket|dm|state(?:vector)?|(?:density)?matrix"
_HINT = re.compile(rf"\b(?:{_STATE})s?\b|rho|psi|\b(?:fit|mle|noisy|recon)")
_KET = re.compile(r"psi|ψ|phi|φ|\bket|amplitude|state ?vector|wave ?function")
# What is kept beside a state, to compare it with or to describe how it was made.
_COMPANION = re.compile(
    r"\b(?:target|ideal|theor|expected|ref\b|reference|init|(?:rho|psi) ?0$|err|std|uncert|eig"
    r"|hamilton|op(?:erator)?s?\b|proj|observable|tlist|param)|^(?:h|t|times?)$"
)
_PART = re.compile(r"real|imag(?:inary)?|(?<![a-z])(?:re|im)(?![a-z])")
_COMPONENT = re.compile(
    rf"(?:{_STATE})?"
    r"(re|real|im|imag|imaginary|abs|absolutevalues?|modulus|moduli|magnitudes?|arg|phases?)"
    rf"(?:part)?(?:of)?(?:the)?(?:{_STATE})?"
)
COUNTS, PROBABILITIES, PAULI_VALUES = "counts", "probabilities", "Pauli expectation values"
COVARIANCE = "a covariance matrix"
_OTHER_DATA = {
    COUNTS: r"\b(?:count(?:s|er)?|coinc\w*|shots|clicks|histogram|tomo input|intensit\w+)\b",
    PROBABILITIES: r"\b(?:prob(?:s|abilit\w+)?\b(?! amplitude)|pop(?:s|ulations?)?\b|quasi dist)",
    PAULI_VALUES: r"\b(?:paulis?|stokes|expect(?:ations?)?|exp ?vals?|correlat(?:or|ion)s?)\b",
    # By name, or by its quadratures, as in x1 x2 p1 p2.
    COVARIANCE: r"\b(?:cov(?:arian\w+|mat)?|symplectic|[xq] ?([1a])\b.{0,40}\bp ?\1)\b",
}


def is_state(name: str) -> bool:
    """Whether this is a plain name of a state, such as 'rho' or 'run.psi'."""
    return re.fullmatch(f"(?:{_STATE})s?", _letters(name.rpartition(".")[2])) is not None


def hints_at_state(name: str) -> bool:
    return _HINT.search(_words(name)) is not None


def is_ket(name: str) -> bool:
    return _KET.search(_words(name)) is not None


def is_matrix(text: str) -> bool:
    return re.search(r"\b(?:rho|ρ|element|density)", _words(text)) is not None


def is_companion(name: str) -> bool:
    return _COMPANION.search(_words(name)) is not None


def spare_columns(headings: list[str]) -> list[str]:
    """The headings of errors, and of probabilities that stand beside their amplitudes."""
    has_amplitudes = any(is_ket(name) or complex_part(name) for name in headings)
    return [
        name
        for name in headings
        if re.search(r"\b(?:err|std|uncert)", _words(name)) or (has_amplitudes and other_data(name))
    ]


def is_dims(name: str) -> bool:
    return re.fullmatch(r"(?:\w+ )?dim(?:s|ensions)?", _words(name)) is not None


def is_covariance(text: str) -> bool:
    return re.search(_OTHER_DATA[COVARIANCE], _words(text)) is not None


def other_data(text: str) -> str | None:
    """The kind of numbers that are no state, such as counts, if the text speaks of one."""
    words = _words(text)
    return next((kind for kind, pattern in _OTHER_DATA.items() if re.search(pattern, words)), None)


def complex_part(name: str) -> tuple[str, str] | None:
    """For a name such as 'rho_real' or 'Im(rho)': 're' or 'im', and the rest of the name."""
    if (found := _PART.search(_words(name))) is None:
        return None
    return found[0][:2], _letters(_PART.sub("", _words(name), count=1)).removesuffix("part")


def component(name: str) -> str | None:
    """The word, such as 'real' or 'abs', by which a name says that it is not all of a state."""
    found = _COMPONENT.fullmatch(_letters(re.sub(r"\|(rho|ρ)\|", "abs", name)))
    return found and found[1]


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z\d])|_", " ", name).lower().strip()


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
