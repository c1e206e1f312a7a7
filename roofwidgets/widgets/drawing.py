"""A picture that the page draws and moves by itself, from tables that the kernel sends."""

from typing import Any

import traitlets

from .script import ScriptWidget


class Drawing(ScriptWidget):
    """An SVG picture. The kernel sends a `scene`, and the page reports each `move` with a count.

    The page has drawn a move before the kernel hears of it. So a scene says which move it
    `answers`, if any, and the page skips the answers that the hand has already gone past.
    """

    works_offline = True
    scene = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)
    move = traitlets.Dict(default_value=None, allow_none=True).tag(sync=True)

    def __init__(self, look: str) -> None:
        super().__init__(_dom_classes=["rw-drawn", look])
        self._shown: object = None
        self._answers: int | None = None
        self._unanswered: int | None = None

    def take_move(self) -> dict[str, Any]:
        """The page's last move. The next new thing shown is the answer to it."""
        self._unanswered = self.move["count"]
        return self.move

    def _set_scene(self, shown: object, **scene: Any) -> None:
        if shown is not self._shown:
            self._shown, self._answers, self._unanswered = shown, self._unanswered, None
        self.scene = scene | {"answers": self._answers}
