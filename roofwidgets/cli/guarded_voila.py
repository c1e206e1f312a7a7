"""Voilà, made to answer only to the names of this machine and to open a link that lets one in."""

import html
import ipaddress
import threading
import webbrowser
from collections.abc import Awaitable, Collection
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import traitlets
from tornado import routing, web
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler


class GuardedVoila(Voila):
    allowed_hosts = traitlets.List(traitlets.Unicode(), help="Besides loopback.").tag(config=True)

    def init_handlers(self) -> list[Any]:
        routes = [
            (pattern, _Page if handler is TornadoVoilaHandler else handler, *rest)
            for pattern, handler, *rest in super().init_handlers()
        ]
        # Jupyter's own check of the host would miss the routes of Voilà's static files.
        return [routing.Rule(_ForeignHost(self.allowed_hosts), _Refusal), *routes]

    def launch_browser(self) -> None:
        """Open the link with its token, by way of a file, as others can read a command line."""
        token = self.identity_provider.token
        link = self.connection_url + (f"?{urlencode({'token': token})}" if token else "")
        page = Path(self.connection_dir, "open.html")
        page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(link)}">')
        threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


class _Page(TornadoVoilaHandler):
    def get(self, path: str | None = None) -> Awaitable[None] | None:
        # Reading it sets a cookie, without which a page that closes may not end its kernel.
        _ = self.xsrf_token
        # It gives None, and nothing to await, when it sends a visitor to log in.
        return super().get(path)


class _ForeignHost(routing.Matcher):
    """Matches requests for a foreign host name, which a web site can point at 127.0.0.1."""

    def __init__(self, allowed: Collection[str]) -> None:
        self._allowed = {"localhost", *allowed}

    def match(self, request: Any) -> dict[str, Any] | None:
        try:
            is_ours = ipaddress.ip_address(request.host_name.strip("[]")).is_loopback
        except ValueError:
            is_ours = False
        return None if is_ours or request.host_name in self._allowed else {}


class _Refusal(web.RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain")
        self.finish("Open the link that roofwidgets app printed, or start it with --allow-host.\n")
