"""Small pieces of HTML. Each takes plain text and escapes it."""

import html
from collections.abc import Callable, Mapping
from typing import Literal

Tone = Literal["plain", "good", "warning", "error"]


def escape(text: object) -> str:
    """Text that neither the browser nor MathJax will act on."""
    # MathJax finds no formula across an element's edge.
    return html.escape(str(text)).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def heading(text: str) -> str:
    return f'<div class="rw-heading">{escape(text)}</div>'


def soft(text: str) -> str:
    """A quiet caption."""
    return f'<div class="rw-soft">{escape(text)}</div>' if text else ""


def colour_key(title: str, colours: Mapping[str, str]) -> str:
    """A line of coloured squares, each with its meaning."""
    swatches = "".join(
        f'<span><i style="background:{html.escape(colour)}"></i>{escape(meaning)}</span>'
        for meaning, colour in colours.items()
    )
    return f'<div class="rw-soft rw-key">{escape(title)}{swatches}</div>'


def note(text: str, tone: Tone = "plain", to_html: Callable[[str], str] = escape) -> str:
    """A sentence set off by a coloured bar."""
    role = "alert" if tone == "error" else "status"
    return f'<div class="rw-note rw-{tone}" role="{role}">{to_html(text)}</div>' if text else ""


def facts(values: Mapping[str, object]) -> str:
    """A row of tiles, each a value under its name."""
    tiles = "".join(
        f'<div class="rw-fact" data-fact="{html.escape(name)}">'
        f"<span>{escape(name)}</span><b>{escape(value)}</b></div>"
        for name, value in values.items()
    )
    return f'<div class="rw-facts">{tiles}</div>'


def amount(value: float, unit: str = "", digits: int = 6) -> str:
    """A value to a fixed number of decimals, so that it does not jump about, with its unit."""
    return f"{value:z.{digits}f} {unit}".rstrip()
