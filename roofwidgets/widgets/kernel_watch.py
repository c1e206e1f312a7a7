"""Lets the page notice that the kernel has gone."""

from .script import ScriptWidget, script


class KernelWatch(ScriptWidget):
    """The page calls when a student touches the panel, and says so if no answer comes."""

    _esm = script("widgets/kernel_watch.js")

    def __init__(self) -> None:
        super().__init__(_dom_classes=["rw-kernel-watch"])
        self.on_msg(lambda watch, *_: watch.send({}))
