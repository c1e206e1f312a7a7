"""The file that holds a student's answers. A published page writes the same one."""

import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ..results.writing import write_atomically

FORMAT, VERSION = "roofwidgets answers", 1
_MOST_BYTES = 20_000_000
_TYPES: dict[str, Any] = {
    "id": str,
    "kind": str,
    "question": str,
    "answer": str | None,
    "right": bool | None,
    "attempts": int,
}


@dataclass(frozen=True)
class Answer:
    """One question of a sheet, and what the student has made of it.

    `kind` is "predict", "poll", "exercise" or "explain". `answer` is None until there is one, and
    `right` is None for what is not marked. `position` puts an exercise's controls back.
    """

    id: str
    kind: str
    question: str
    answer: str | None = None
    right: bool | None = None
    attempts: int = 0
    position: Any = field(default=None, repr=False)


@dataclass
class Sheet:
    """A student's name, and their answers by id, in the order in which they were asked."""

    name: str = ""
    answers: dict[str, Answer] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        answers = [asdict(each) for each in self.answers.values()]
        return {"format": FORMAT, "version": VERSION, "name": self.name, "answers": answers}


def write_sheet(path: Path, sheet: Sheet) -> None:
    text = json.dumps(sheet.to_dict(), ensure_ascii=False, indent=1)
    # Half an emoji has no UTF-8, but it has an escape in JSON.
    write_atomically(path, f"{text}\n".encode(errors="backslashreplace"))


def read_sheet(path: str | os.PathLike[str]) -> Sheet:
    """Read a sheet. A ValueError names the file, and says what is wrong with it."""
    with Path(path).open("rb") as file:
        data = file.read(_MOST_BYTES)
    try:
        stored = json.loads(data)
    except (ValueError, RecursionError):
        raise ValueError(f"{path} is damaged: it is not complete JSON.") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{path} is not an answer sheet.")
    version, name, listed = (stored.get(key) for key in ("version", "name", "answers"))
    if isinstance(version, int) and version > VERSION:
        raise ValueError(f"{path} has version {version}, which needs a newer roofwidgets.")
    if version != VERSION or not isinstance(name, str) or not isinstance(listed, list):
        raise ValueError(f"{path} is damaged: it lacks its version, name or answers.")
    sheet = Sheet(name)
    for number, entry in enumerate(listed, 1):
        if not _is_whole(entry) or entry["id"] in sheet.answers:
            raise ValueError(f"{path} is damaged: its answer {number} cannot be read.")
        fields = {key: entry[key] for key in _TYPES}
        sheet.answers[entry["id"]] = Answer(**fields, position=entry.get("position"))
    return sheet


def _is_whole(entry: Any) -> bool:
    return isinstance(entry, dict) and all(
        key in entry and isinstance(entry[key], kind) for key, kind in _TYPES.items()
    )
