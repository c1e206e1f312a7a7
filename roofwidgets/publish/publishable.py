"""How a panel shows where there is no kernel: in a file, as plain text, and when reopened."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import ipywidgets as w
from IPython.display import publish_display_data

from ..progress import is_watched
from ..results.writing import write_atomically
from ..widgets.controls import descendants
from ..widgets.script import static
from . import page
from .recorder import record


class Publishable(w.VBox):
    """A box with `to_html`. A subclass says in `_summary` what it is showing."""

    def to_html(
        self,
        path: str | os.PathLike[str],
        *,
        vary: Iterable[str] | Mapping[str, Iterable[float]] | None = None,
    ) -> None:
        """Write one HTML file in which this works with no kernel and no network.

        Its sliders and steps answer from frames that are recorded now, with the real solver.
        Controls that need a kernel are left out. The live panel stays as it is.

        Parameters
        ----------
        path
            The file to write.
        vary
            The names of the sliders to record, or a dict from each name to its values. By
            default those that show, or the first if their grid would be too large. It may also
            name the menus "measure" and "unit".

        Raises
        ------
        ValueError
            If the grid would have more than 3,000 frames.
        """
        if self.comm is None:
            raise ValueError("This panel has been closed. Call to_html before close.")
        if not isinstance(path, str | os.PathLike):
            raise TypeError(f'path must name a file, such as "panel.html". It is {path!r:.60}.')
        if any(isinstance(each, w.Output) and not each.outputs for each in descendants(self)):
            warnings.warn(
                "An Output is empty in this page. What `with output:` prints reaches it only "
                "after its cell has run: call to_html in a later cell, or use append_stdout.",
                stacklevel=2,
            )
        recording = record(self, vary, progress=is_watched())
        write_atomically(path, page.document(recording, self._summary(), repr(self)).encode())

    def _summary(self) -> str:
        """A line of plain text, which gives no answer away that the page would hide."""
        raise NotImplementedError

    def _await_summary(self) -> None:
        """Wait a moment for what `_summary` lacks."""

    def __repr__(self) -> str:
        if getattr(self, "comm", None) is None:
            return f"{type(self).__name__}, closed"
        return f"{self._summary()}\nRun this cell in Jupyter to use it."

    def _repr_mimebundle_(self, **_options: Any) -> dict[str, Any]:
        # ipywidgets would cut the text short.
        view = {"application/vnd.jupyter.widget-view+json": self.get_view_spec()}
        return {"text/plain": repr(self)} | view

    def _ipython_display_(self, **_options: Any) -> None:
        if self.comm is None:
            publish_display_data({"text/plain": repr(self)})
            return
        self._await_summary()
        publish_display_data(self._repr_mimebundle_())
        # The outputs are all that a reopened notebook has, so the advice must be among them.
        publish_display_data({"text/html": static("publish/reopened.html")})
