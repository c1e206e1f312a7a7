"""Keeps a page in touch with the kernel: it notices a dead one, and catches up after loading."""

from typing import Any

import ipywidgets as w

from .controls import descendants
from .runner import PAGE_LOCK
from .script import ScriptWidget, script

_CONSTANT = ("_esm", "_css")


class KernelWatch(ScriptWidget):
    """Answers the page's calls. It calls at each touch of the `box`, and warns of silence."""

    _esm = script("widgets/kernel_watch.js")

    def __init__(self, box: w.Box) -> None:
        super().__init__(_dom_classes=["rw-kernel-watch"])
        self._box = box
        self.on_msg(self._answer)

    def _answer(self, _watch: Any, content: dict[str, Any], _buffers: Any) -> None:
        if content.get("loaded"):
            with PAGE_LOCK:
                for each in (self._box, *descendants(self._box)):
                    each.send_state([name for name in each.keys if name not in _CONSTANT])
        self.send({})
