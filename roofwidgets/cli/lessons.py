"""The lessons that come with the package, and a student's own copies of them."""

import contextlib
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent


def packaged_lessons() -> Path:
    """The lessons' folder: inside the package from a wheel, and beside it in a checkout."""
    inside = _PACKAGE / "tutorials"
    return inside if inside.is_dir() else _PACKAGE.parent / "tutorials"


def find_lesson(source: Path, wanted: str) -> str:
    """The file name of the one lesson with this number, or with this in its name."""
    names = sorted(path.name for path in source.glob("*.ipynb"))
    if not names:
        raise FileNotFoundError(f"There are no lessons in {source}. Install roofwidgets again.")
    if wanted.isdecimal():
        matches = [name for name in names if name.startswith(f"{int(wanted):02}-")]
    else:
        matches = [name for name in names if Path(wanted).name.lower() in name]
    if len(matches) != 1:
        choices = ", ".join(name.removesuffix(".ipynb") for name in matches or names)
        raise ValueError(f"{wanted!r} does not name one lesson. Choose from {choices}.")
    return matches[0]


def copy_lessons(source: Path, folder: Path) -> None:
    """Copy each file that the folder lacks. One that is there is never touched."""
    for original in source.rglob("*"):
        relative = original.relative_to(source)
        if original.is_dir() or any(part.startswith((".", "__")) for part in relative.parts):
            continue
        target = folder / relative
        target.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.suppress(FileExistsError):
            _write_new(target, original.read_bytes())


def _write_new(target: Path, content: bytes) -> None:
    file = target.open("xb")
    try:
        with file:
            file.write(content)
    except BaseException:
        # Half a lesson would be kept for ever, as if it were an edit.
        target.unlink()
        raise
