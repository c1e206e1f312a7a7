"""What `ExperimentData.data()` gives for the state tomography of qiskit-experiments."""

from typing import Any

from ...density import StateError, quoted
from ...density.reading import QISKIT_NOTE
from ...tomography.counts import Counts
from ...tomography.letters import PLAIN_LAYOUT, Alphabet, check_size
from ...tomography.rows import rows_of_bases

_LETTERS = "ZXY"


def read_data(circuits: list[Any]) -> Counts:
    """The subsystems are in the order of Qiskit's own matrices, with qubit 0 last."""
    check_size([], len(circuits))
    bases = (_basis(f"Circuit {number}", each) for number, each in enumerate(circuits))
    notes = ["Took m_idx 0, 1 and 2 for the bases Z, X and Y.", QISKIT_NOTE]
    return Counts.from_rows(rows_of_bases(bases, Alphabet()), notes, by_basis=True)


def _basis(where: str, circuit: Any) -> tuple[str, str, dict[str, float]]:
    match circuit:
        case {"counts": dict(counts), "metadata": {"m_idx": list(indices)} as metadata}:
            places = metadata.get("clbits", [*range(len(indices))])
        case _:
            raise StateError(
                f"{where} lacks the counts and the metadata m_idx of qiskit-experiments' state "
                f"tomography. Keep only the circuits that have them. {PLAIN_LAYOUT}"
            )
    if metadata.get("p_idx") or metadata.get("cond_clbits"):
        raise StateError(
            f"{where} is of a process, or is conditional. Give plain state tomography."
        )
    check_size([2] * len(indices), 0)
    is_listed = isinstance(places, list) and len(places) == len(indices)
    if not is_listed or not all(index in (0, 1, 2) for index in indices):
        raise StateError(f"{where} needs an m_idx of 0, 1 or 2 for each of its clbits. Check it.")
    outcomes: dict[str, float] = {}
    for key, count in counts.items():
        bits = key.replace(" ", "")[::-1]
        if set(bits) - {"0", "1"} or not all(place in range(len(bits)) for place in places):
            raise StateError(f"{where} has the outcome {quoted(key)}. Give a bit for each clbit.")
        if not isinstance(count, float) or count < 0:
            raise StateError(f"{where} has a negative or missing count for {quoted(key)}. Mend it.")
        # The circuit may have had bits of its own.
        kept = "".join(bits[int(place)] for place in reversed(places))
        outcomes[kept] = outcomes.get(kept, 0) + count
    return where, "".join(_LETTERS[int(index)] for index in reversed(indices)), outcomes
