"""A small calculator for entries such as -i/sqrt(2), and for sums of kets or of arrays.

It knows a fixed list of names, and hands nothing to Python to run.
"""

import cmath
import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...density import limits, quoted
from .terms import BRA, IDENTITY, KET, Terms, Unreadable

# Stands for an array that was cut out of the text; a character kept for private use.
ARRAY = "\ue000"
NUMBER = r"(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdDf][-+]?\d+)?"

_CONSTANTS = dict.fromkeys(["i", "j", "I", "J", "im"], 1j) | dict.fromkeys(
    ["pi", "Pi", "π"], math.pi
)
_FUNCTIONS: dict[tuple[str, int], Callable[..., complex]] = {
    # Adding zero clears a negative zero, which would choose the other root.
    ("sqrt", 1): lambda z: cmath.sqrt(z + 0j),
    ("exp", 1): cmath.exp,
    ("cis", 1): lambda z: cmath.exp(1j * z),
    ("cos", 1): cmath.cos,
    ("sin", 1): cmath.sin,
    ("complex", 2): lambda real, imaginary: real + 1j * imaginary,
    ("rational", 2): lambda above, below: above / below,
    ("fraction", 2): lambda above, below: above / below,
}
_DIAGONALS = ("diag", "diagm", "diagonal", "diagonalmatrix")
_IDENTITIES = ("eye", "identity", "identitymatrix")
_WRAPPER = re.compile(
    r"(?:as)?array|(?:immutable|mutable)?(?:dense)?matrix(?:form)?|tensor|qobj|densitymatrix"
    r"|statevector|operator|hermitian|symmetric|(?:float|complexf?|int)\d*|[sn]"
)
FUNCTION_NAMES = "Sqrt|Exp|Cos|Sin|Complex|Rational|DiagonalMatrix|IdentityMatrix|MatrixForm|N"
_TOKEN = re.compile(
    rf"(?P<gap>\s*)(?:(?P<number>{NUMBER})|(?P<array>{ARRAY}\d+{ARRAY})|(?P<ket>{KET})"
    rf"|(?P<bra>{BRA})|(?P<identity>Id(?:_\d+|_\(\d+\))?(?![A-Za-z(]))"
    r"|(?P<constant>(?:[ijIJ]|im|pi|Pi)(?=[(\[])|[ijI](?=sqrt|sin|cos|exp))"
    r"|(?P<call>[A-Za-z][A-Za-z\d.]{0,40})[(\[]"
    r"|(?P<name>(?:(?:np|numpy|math|sp|sympy)\.)?(?:im|pi|Pi|sqrt|[ijIJeEπ]))"
    r"|(?P<sign>\*\*|//|\.[*/']|\.T\b|\.dag\(\)|\.unit\(\)|[-+*/^(),\[\]√⊗'†%°])|(?P<other>\S))"
)
_SAME_SIGN = {"**": "^", "//": "/", ".*": "*", "./": "/", "[": "(", "]": ")", "sqrt": "√"}
_ADJOINTS = ("'", "†", ".dag()", "^†")


def calculate(text: str, arrays: Sequence[np.ndarray] = ()) -> Any:
    """The value of an expression: a number, an array or `Terms`.

    Raises `Unreadable` with the reason otherwise.
    """
    # Mathematica's marks of precision, and its exponents.
    text = re.sub(r"(?<=[\d.])`+[\d.]*", "", text).replace("*^", "e")
    if re.search(r"[\d.]\(\d+\)", text):
        raise Unreadable("may be a product, or have an uncertainty in brackets; leave that out")
    if re.search(r"[\d.][ijIJ] +[\d.]", text):
        raise Unreadable("lacks a sign between two numbers")
    try:
        with np.errstate(all="ignore"):
            return _Calculator(text.strip(), arrays).whole()
    except ZeroDivisionError:
        raise Unreadable("divides by zero") from None
    except (OverflowError, ValueError) as error:
        if type(error) not in (OverflowError, ValueError):
            raise
        raise Unreadable("is too large to be a number") from None


class _Calculator:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str, arrays: Sequence[np.ndarray]) -> None:
        self.tokens = _TOKEN.finditer(text)
        self.arrays = arrays
        self.depth = 0
        self.kind = self.text = self.previous = ""
        self.spaced = False
        self.advance()

    def advance(self) -> str:
        self.previous, token = self.text, next(self.tokens, None)
        self.kind = (token and token.lastgroup) or "end"
        self.text = token[self.kind] if token else ""
        self.spaced = bool(token and token["gap"])
        if self.kind in ("name", "call"):
            self.text = self.text.rpartition(".")[2]
        if self.kind in ("name", "sign"):
            self.text = _SAME_SIGN.get(self.text, self.text)
        return self.previous

    def unexpected(self) -> Unreadable:
        if self.kind == "end":
            return Unreadable("ends too early")
        return Unreadable(
            f"has an unexpected {'array' if ARRAY in self.text else quoted(self.text)}"
        )

    def whole(self) -> Any:
        value = self.sum()
        if self.kind != "end":
            raise self.unexpected()
        return value

    def sum(self) -> Any:
        value = self.product()
        while self.text in ("+", "-"):
            value = _add(value, self.product())
        return value

    def product(self) -> Any:
        value, after_division = self.signed(), False
        while True:
            if self.text in ("*", "/", "⊗"):
                sign, factor = self.advance(), self.signed()
                after_division = sign == "/"
                if after_division:
                    factor = 1 / _number(factor)
                value = _multiply(value, factor, is_tensor=sign == "⊗")
            elif self.starts_factor():
                touches, factor = not self.spaced, self.power()
                if isinstance(factor, complex) and not isinstance(value, complex):
                    raise Unreadable("lacks a sign between two terms")
                if isinstance(factor, complex) and after_division and touches:
                    raise Unreadable("is ambiguous: add brackets, as in (1/2)*i or 1/(2*i)")
                value = _multiply(value, factor)
            else:
                return value

    def starts_factor(self) -> bool:
        if self.kind == "number":
            return self.previous in ("i", "j", "I", "J")
        return self.kind not in ("sign", "other", "end") or self.text in ("(", "√")

    def signed(self) -> Any:
        negative = False
        while self.text in ("+", "-"):
            negative ^= self.advance() == "-"
        return _multiply(complex(-1), self.power()) if negative else self.power()

    def power(self) -> Any:
        self.depth += 1
        limits.check_depth(self.depth)
        value = self.atom()
        if self.text == "^":
            self.advance()
            if self.text not in ("T", "†"):
                value = (_number(value) + 0j) ** _number(self.signed())
                if self.previous != ")" and self.kind in ("name", "number") and not self.spaced:
                    raise Unreadable("is ambiguous: put the exponent in brackets")
        while self.text in (*_ADJOINTS, "%", "°", ".'", ".T", ".unit()") or self.previous == "^":
            value = _suffixed(value, self.advance())
        self.depth -= 1
        return value

    def atom(self) -> Any:
        kind, text = self.kind, self.text
        if kind in ("other", "end") or (kind == "sign" and text not in ("(", "√")):
            raise self.unexpected()
        self.advance()
        if kind == "number":
            return complex(float(re.sub("[dDf]", "e", text)))
        if kind == "array":
            return self.arrays[int(text.strip(ARRAY))]
        if kind in ("ket", "bra"):
            return Terms.parse(text)
        if kind == "identity":
            return Terms({IDENTITY: 1}, IDENTITY)
        if kind == "call":
            return _call(text, self.arguments())
        if text == "(":
            values = self.arguments()
            # C++, Fortran and Octave write a complex number as (re,im).
            return values[0] if len(values) == 1 else _call("complex", values)
        if text == "√":
            root = _call("sqrt", [self.power()])
            if self.previous == "1" and self.text == "/":
                raise Unreadable("is ambiguous: put what is under the root in brackets")
            return root
        if text in _CONSTANTS:
            return complex(_CONSTANTS[text])
        if self.text != "^":
            raise Unreadable(f"has an unexpected {quoted(text)}")
        return complex(math.e)

    def arguments(self) -> list[Any]:
        values = [self.sum()]
        while self.text == ",":
            self.advance()
            if self.text not in (",", ")"):
                values.append(self.sum())
        if self.text != ")":
            raise self.unexpected()
        self.advance()
        return values


def _number(value: Any) -> complex:
    if not isinstance(value, complex):
        raise Unreadable("has a state where only a number can stand")
    return value


def _add(left: Any, right: Any) -> Any:
    if isinstance(left, Terms) and isinstance(right, Terms):
        # The identity takes its subsystems from the operator that it is added to.
        for one, other in ((left, right), (right, left)):
            if one.shape == IDENTITY and all(other.shape):
                one.shape = other.shape
    if type(left) is not type(right) or getattr(left, "shape", 0) != getattr(right, "shape", 0):
        raise Unreadable("adds things of different kinds or sizes")
    return left.extend(right) if isinstance(left, Terms) else left + right


def _multiply(left: Any, right: Any, is_tensor: bool = False) -> Any:
    if isinstance(left, Terms) and isinstance(right, Terms):
        return left.product(right, is_tensor)
    if not isinstance(left, complex):
        left, right = right, left
    if not isinstance(left, complex):
        raise Unreadable("multiplies two arrays; give the product itself")
    return right.scaled(left) if isinstance(right, Terms) else left * right


def _suffixed(value: Any, suffix: str) -> Any:
    if suffix == "%":
        return _number(value) / 100
    if suffix == "°":
        return _number(value) * math.pi / 180
    if not isinstance(value, np.ndarray):
        raise Unreadable(f"has an unexpected {quoted(suffix)}")
    if suffix == ".unit()":
        is_ket = value.squeeze().ndim != 2
        return value / (np.linalg.norm(value) if is_ket else value.squeeze().trace())
    return value.T.conj() if suffix in _ADJOINTS else value.T


def _call(name: str, values: list[Any]) -> Any:
    key = name.lower()
    if (key, len(values)) in _FUNCTIONS:
        return complex(_FUNCTIONS[key, len(values)](*map(_number, values)))
    if len(values) == 1 and _WRAPPER.fullmatch(key):
        return values[0]
    if key in _DIAGONALS and len(values) == 1 and isinstance(values[0], np.ndarray):
        diagonal = values[0].squeeze()
        if diagonal.ndim == 1:
            limits.check_shape(diagonal.shape * 2)
            return np.diag(diagonal)
    if key in _IDENTITIES and len(values) == 1 and (side := _number(values[0])) == int(side.real):
        limits.check_shape([int(side.real)] * 2)
        return np.eye(int(side.real), dtype=complex)
    raise Unreadable(f"uses {quoted(name)} in a way that is not known; give the numbers themselves")
