"""The box that counts are pasted, dropped or uploaded into."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as w

from ...density import StateError
from ...io.counts import counts_of
from ...tomography.counts import Counts
from ...widgets import markup
from ...widgets.controls import set_visible, stack
from ..state.own import MAX_UPLOAD_BYTES, PasteBox

_EXAMPLE = "setting,counts\nHH,1528\nHV,391\n…  or drop a file here"


class CountsUpload(w.VBox):
    """The paste box, with a report of what was read. It keeps the last file, for another sheet."""

    def __init__(self) -> None:
        self.paste = PasteBox(label="Counts", placeholder=_EXAMPLE, _dom_classes=["rw-paste"])
        self.report = w.HTML()
        self.sheet = w.Text(description="Sheet", continuous_update=False)
        heading = w.HTML(markup.heading("Your own counts"))
        super().__init__([stack(heading, self.paste, self.report, self.sheet)])
        set_visible(self.sheet, False)
        self._name: str | None = None
        self._content: bytes | None = None

    def receive(self, name: str | None, buffers: Sequence[Any]) -> None:
        """Take what the paste box has sent. Pasted text has no name, and a huge file no bytes."""
        self._name, self._content = name, bytes(buffers[0]) if buffers else None
        self.sheet.value = ""
        set_visible(self.sheet, False)

    def read(self) -> Counts | None:
        """The counts that were sent. If there are none, the report says why."""
        what = "the pasted text" if self._name is None else f"the file {self._name}"
        try:
            if self._content is None:
                raise StateError(
                    f"A page can send at most {MAX_UPLOAD_BYTES >> 20} MiB. Put the file beside a "
                    "notebook and run rw.CountsPanel(rw.read_counts(path))."
                )
            counts = counts_of(self._content, self._name or "", variable=self.sheet.value or None)
        except StateError as error:
            set_visible(self.sheet, "variable=" in str(error) or bool(self.sheet.value))
            self.report.value = markup.note(f"Could not read {what}. {error}", "error")
            return None
        self.report.value = markup.note(f"Read {what}: {counts.size}.", "good")
        return counts
