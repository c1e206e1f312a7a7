"""Widgets whose view is a script. Scripts and styles go by their paths within the package."""

import functools
import posixpath
import re
import uuid
from pathlib import Path
from typing import Any

import anywidget
import traitlets

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r'^import \{[^}]*\} from "([\w./]+)";\n', re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)
# A page gets them as one sheet, since separate ones would arrive in any order.
_SHEETS = ("widgets/style.css", "widgets/drawing.css", "panels/*/*.css")


def static(name: str | Path) -> str:
    """The text of a script or style sheet. Given a path, anywidget would start a file watcher."""
    return (_PACKAGE / name).read_text(encoding="utf-8")


@functools.cache
def bundle(name: str) -> str:
    """A script with the files that it imports in front of it. Their top-level names must differ."""
    texts: dict[str, str] = {}

    def gather(file: str) -> None:
        text = static(file)
        for needed in _IMPORT.findall(text):
            gather(posixpath.normpath(f"{file}/../{needed}"))
        texts.setdefault(file, _EXPORT.sub("", _IMPORT.sub("", text)))

    gather(name)
    return "\n".join(texts.values())


def script(name: str) -> str:
    """The module for a `ScriptWidget`, which is one text, from a file that exports ``render``."""
    exports = "export default { initialize, render: withClasses(render) };"
    return f"{bundle(name)}\n{bundle('widgets/module.js')}\n{exports}\n"


class ScriptWidget(anywidget.AnyWidget):
    """A widget that a script draws. A subclass sets ``_esm = script(name)``."""

    #: Whether the script is of use with no kernel, and so belongs in a recording.
    works_offline = False

    _id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        identity = uuid.uuid4().hex
        super().__init__(model_id=identity, _id=identity, **traits)

    def for_readers(self) -> dict[str, Any]:
        """The traits that a recording holds in place of those that are the author's own."""
        return {}


class Style(ScriptWidget):
    """Brings the style sheets of the widgets and of every panel to the page."""

    works_offline = True
    _esm = script("widgets/style.js")
    _css = "".join(static(path) for pattern in _SHEETS for path in sorted(_PACKAGE.glob(pattern)))

    def __init__(self) -> None:
        super().__init__(_dom_classes=["rw-style"])
