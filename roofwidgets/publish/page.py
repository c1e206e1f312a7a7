"""A recording as HTML that needs nothing else."""

import base64
import functools
import gzip
import html
import uuid

from plotly.offline import get_plotlyjs

from ..widgets.script import bundle, static
from .recorder import Recording


def _packed(text: str, attributes: str) -> str:
    """In base64, nothing that a user wrote can end the element or be read as markup."""
    data = base64.b64encode(gzip.compress(text.encode(), mtime=0)).decode()
    return f'<script type="application/gzip" {attributes}>{data}</script>'


@functools.cache
def library() -> str:
    """plotly.js, for all the recordings on a page."""
    return _packed(get_plotlyjs(), 'class="rw-plotly"')


def fragment(recording: Recording, summary: str) -> str:
    """A recording with its player. `summary` shows where scripts do not run."""
    name = f"rw-{uuid.uuid4().hex}"
    return (
        f'<div id="{name}" class="rw-recording tex2jax_ignore mathjax_ignore">'
        f"<p>{html.escape(summary)}</p>{_packed(recording.data, 'data-recording')}</div>"
        f"<style>{static('publish/player.css')}</style>"
        f'<script type="module">{bundle("publish/player.js")}\nplay("{name}");</script>'
    )


def document(recording: Recording, title: str, summary: str) -> str:
    plotly = library() if recording.has_plots else ""
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title></head>'
        '<body style="max-width:1180px;margin:8px auto;padding:0 8px">'
        f"{plotly}{fragment(recording, summary)}</body></html>\n"
    )
