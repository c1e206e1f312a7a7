"""How the time to read a state grows when it has ten times the entries."""

import io
import json
import timeit
from collections.abc import Callable

import numpy as np
import openpyxl
import scipy.io

from roofwidgets.density import ReadOptions
from roofwidgets.io.files import state_of_file

# A matrix with ten times the entries has √10 times the side. Its time includes diagonalising it.
DIMS = {"ket": ([100, 100], [100, 1000]), "matrix": ([2, 50], [2, 158])}


def _saved(write: Callable[..., None], *arguments: object, **options: object) -> bytes:
    stream = io.BytesIO()
    write(stream, *arguments, **options)
    return stream.getvalue()


def _workbook(matrix: np.ndarray, dims: list[int]) -> bytes:
    book = openpyxl.Workbook()
    for row in matrix.tolist():
        book.active.append([f"{entry.real}{entry.imag:+}i" for entry in row])
    return _saved(book.save)


def _dirac(ket: np.ndarray, dims: list[int]) -> bytes:
    terms = zip(ket.tolist(), np.ndindex(*dims), strict=True)
    return " + ".join(f"{amplitude}|{a},{b}>" for amplitude, (a, b) in terms).encode()


def _mathematica(matrix: np.ndarray, dims: list[int]) -> bytes:
    rows = (", ".join(f"{z.real:.12f} + {z.imag:.12f}*I" for z in row) for row in matrix.tolist())
    return ("{{" + "},\n {".join(rows) + "}}").encode()


def _json(array: np.ndarray, dims: list[int]) -> bytes:
    return json.dumps({"real": array.real.tolist(), "imag": array.imag.tolist()}).encode()


FORMS = [
    ("ket", ".npy", lambda array, _: _saved(np.save, array)),
    ("ket", ".mat", lambda array, _: _saved(scipy.io.savemat, {"x": array}, do_compression=True)),
    ("ket", "One column", lambda array, _: _saved(np.savetxt, array)),
    ("ket", "Dirac notation", _dirac),
    ("matrix", "CSV", lambda array, _: _saved(np.savetxt, array, delimiter=",")),
    ("matrix", "Printed by NumPy", lambda a, _: np.array2string(a, threshold=a.size).encode()),
    ("matrix", "Mathematica", _mathematica),
    ("matrix", "JSON", _json),
    ("matrix", ".xlsx", _workbook),
]


def _measure(kind: str, write: Callable[..., bytes], dims: list[int]) -> tuple[int, float]:
    """The number of entries, and the seconds of the best of three readings."""
    parts = np.random.default_rng(0).normal(size=(2, dims[0] * dims[1]))
    ket = (parts[0] + 1j * parts[1]) / np.linalg.norm(parts)
    array = ket if kind == "ket" else np.outer(ket, ket.conj())
    data = write(array, dims)
    options = ReadOptions(dims)
    times = timeit.repeat(lambda: state_of_file(data, "state", options), number=1, repeat=3)
    return array.size, min(times)


def main() -> None:
    print("| Form | Entries | Time (ms) | Entries | Time (ms) | Ratio of times |")
    print("| --- | ---: | ---: | ---: | ---: | ---: |")
    for kind, name, write in FORMS:
        (few, short), (many, long) = (_measure(kind, write, dims) for dims in DIMS[kind])
        cells = [f"{few:,}", f"{short * 1e3:.1f}", f"{many:,}", f"{long * 1e3:.1f}"]
        print(f"| {name} ({kind}) | {' | '.join(cells)} | {long / short:.1f} |", flush=True)


if __name__ == "__main__":
    main()
