"""A clock in the page, which works where the kernel's threads do not."""

import traitlets

from .script import ScriptWidget, script


class Timer(ScriptWidget):
    """Sends a message every so many `seconds` while it is running."""

    _esm = script("widgets/timer.js")
    running = traitlets.Bool(False).tag(sync=True)
    seconds = traitlets.Float().tag(sync=True)

    def __init__(self, seconds: float) -> None:
        super().__init__(seconds=seconds, _dom_classes=["rw-hidden"])
