"""The contents of an ipywidgets Output, for a recording."""

import base64
import contextlib
import html
import io
import sys
from typing import Any

import ipywidgets as w
from IPython import get_ipython
from IPython.core.displaypub import DisplayPublisher

from ..widgets import markup


def fill_in_kernel(output: w.Output) -> None:
    """Have ``with output:`` fill it at once. As a rule the page does that, after the cell."""
    redirections = contextlib.ExitStack()

    def redirect(change: Any) -> None:
        redirections.close()
        if change.new:
            shell: Any = get_ipython()
            redirections.callback(setattr, shell, "display_pub", shell.display_pub)
            shell.display_pub = _Displays(output)
            for name in ("stdout", "stderr"):
                redirections.callback(setattr, sys, name, getattr(sys, name))
                setattr(sys, name, _Stream(output, name))

    output.observe(redirect, "msg_id")


class _Stream(io.TextIOBase):
    def __init__(self, output: w.Output, name: str) -> None:
        self._output, self._name = output, name

    def write(self, text: str) -> int:
        outputs = list(self._output.outputs)
        before = outputs.pop()["text"] if outputs and outputs[-1].get("name") == self._name else ""
        written = {"output_type": "stream", "name": self._name, "text": before + text}
        self._output.outputs = (*outputs, written)
        return len(text)


class _Displays(DisplayPublisher):
    def __init__(self, output: w.Output) -> None:
        super().__init__()
        self._output = output

    def publish(self, data: Any, metadata: Any = None, *_: Any, **__: Any) -> None:
        # A picture may come as bytes, which a message would have carried in base64.
        data = {
            kind: base64.b64encode(value).decode() if isinstance(value, bytes) else value
            for kind, value in data.items()
        }
        shown = {"output_type": "display_data", "data": data, "metadata": metadata or {}}
        self._output.outputs += (shown,)

    def clear_output(self, wait: bool = False) -> None:
        self._output.outputs = ()

    def set_parent(self, parent: Any) -> None:
        """The kernel says which cell is running, which does not matter here."""


def output_html(output: dict[str, Any]) -> str:
    """One of an Output's `outputs`, in the richest form that needs no notebook."""
    data = output.get("data", {})
    if "text/html" in data:
        return data["text/html"]
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            return f'<img alt="A picture" src="data:{kind};base64,{html.escape(data[kind])}">'
    text = output.get("text") or data.get("text/plain")
    return f"<pre>{markup.escape(text)}</pre>" if text else ""
