"""Opens Python code in a real Chromium, as a Voilà page or as a JupyterLab notebook.

The tests, the screenshot script and the panel benchmark all use it:

    with Stage() as stage:
        page = stage.open("import roofwidgets as rw; rw.StatePanel()", theme="dark", width=800)
        page.screenshot(path="state.png")
"""

import contextlib
import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
NO_CHROMIUM = "No Chromium on PATH. Get it with `apt install chromium` or your package manager."
PATIENCE = 60  # Seconds. Long, since it is only used up when something is wrong.

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    # Voilà's page waits for a style sheet from a CDN, so a slow network would hold it up.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
    # WebGL in software for the 3D plots, and everything else without a GPU process.
    "--disable-gpu",
    "--enable-unsafe-swiftshader",
]
_SERVERS = {
    "voila": ["voila", "--Voila.ip=127.0.0.1", "--show_tracebacks=True"],
    "lab": ["jupyterlab", "--ip=127.0.0.1", "--allow-root"],
}
# Lets a script run cells, and keeps JupyterLab off the network.
_LAB_CONFIG = {
    "LabApp": {
        "expose_app_in_browser": True,
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "extension_manager": "readonly",
    },
    "ServerApp": {"jpserver_extensions": {"jupyter_lsp": False}},
}
_NETWORK = re.compile(r"^(?!file:|blob:|data:)")
# anywidget says this of a script that was slow to load. Our widgets recover from it.
_RECOVERED = "Failed to initialize model"
# True once a panel is up, none is computing, and each plot on show has been painted.
_SETTLED = """() => document.querySelector('.rw-panel') && !document.querySelector('.rw-busy')
    && [...document.querySelectorAll('.rw-plot')].every(p => !p.clientWidth || p.dataset.paints)"""

expect.set_options(timeout=PATIENCE * 1000)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def settle(page):
    """Wait until the panels on a page have finished computing and drawing."""
    page.wait_for_function(_SETTLED)
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


class Stage:
    """One Chromium, and loopback servers that start on first use and end with the stage."""

    def __enter__(self):
        self._stack = contextlib.ExitStack()
        self.folder = Path(self._stack.enter_context(tempfile.TemporaryDirectory()))
        playwright = self._stack.enter_context(sync_playwright())
        self._browser = playwright.chromium.launch(executable_path=CHROMIUM, args=_FLAGS)
        self._stack.callback(self._browser.close)
        self._servers = {}
        (self.folder / ".config").mkdir()
        (self.folder / ".config" / "jupyter_lab_config.json").write_text(json.dumps(_LAB_CONFIG))
        self.token = secrets.token_hex(16)
        return self

    def __exit__(self, *_):
        self._stack.close()

    def open(self, *cells, **options):
        """Run code cells as `open_notebook` does, and return the page once its panels are drawn."""
        name = f"{secrets.token_hex(4)}.ipynb"
        notebook = nbformat.v4.new_notebook(
            cells=[nbformat.v4.new_code_cell(cell) for cell in cells],
            metadata={"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        )
        nbformat.write(notebook, self.folder / name)
        return self.open_notebook(name, **options)

    def open_notebook(self, name, *, front="voila", theme="light", **options):
        """Run a notebook of `folder` in "voila" or "lab". The options are those of `visit`."""
        if front == "voila":
            page = self.visit(f"{self._server(front)}/voila/render/{name}?theme={theme}", **options)
        else:
            self.set_lab_theme(theme)
            url = f"{self._server(front)}/lab/workspaces/{secrets.token_hex(4)}/tree/{name}"
            page = self.visit(f"{url}?token={self.token}", **options)
            self.run_all(page)
        page.locator(".rw-panel, [data-mime-type*=stderr]:has-text('Traceback')").first.wait_for()
        if not page.locator(".rw-panel").count():
            raise AssertionError(page.locator("body").inner_text())
        settle(page)
        return page

    def open_file(self, path, **options):
        """Open a page with no network. What it asks for in vain is listed in `blocked`."""
        page = self.visit(Path(path).as_uri(), offline=True, **options)
        settle(page)
        return page

    def visit(self, url, *, width=1280, height=800, script="", offline=False):
        """A fresh page that runs `script` first, and lists `errors` and `frames_received`."""
        context = self._browser.new_context(viewport={"width": width, "height": height})
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.set_default_timeout(PATIENCE * 1000)
        page = context.new_page()
        page.errors, page.frames_received, page.blocked = [], [], []
        if offline:
            page.route(_NETWORK, lambda r: (page.blocked.append(r.request.url), r.abort()))
        page.add_init_script(script or ";")
        page.on("pageerror", lambda e: _RECOVERED in str(e) or page.errors.append(str(e)))
        page.on(
            "websocket",
            lambda link: link.on("framereceived", lambda f: page.frames_received.append(len(f))),
        )
        page.goto(url)
        return page

    def run_all(self, page):
        """Run every cell of the notebook that JupyterLab has open, with the sidebar shut."""
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status"
            " === 'idle'"
        )
        page.evaluate(
            """async () => {
                await jupyterapp.restored;
                jupyterapp.shell.collapseLeft();
                jupyterapp.commands.execute('notebook:run-all-cells');
            }"""
        )

    def close_pages(self):
        """Close every page, and end its kernel."""
        for context in self._browser.contexts:
            for page in context.pages:
                page.evaluate(
                    """async () => {
                        const config = document.getElementById('jupyter-config-data');
                        const {kernelId} = JSON.parse(config?.textContent ?? '{}');
                        if (kernelId) {
                            // Plain Voilà sets no such cookie, and so refuses its own request.
                            document.cookie = '_xsrf=00; path=/';
                            const path = `/voila/api/shutdown/${kernelId}?_xsrf=00`;
                            await fetch(path, {method: 'POST'}).catch(() => {});
                        }
                        await window.jupyterapp?.serviceManager?.sessions?.shutdownAll?.();
                    }"""
                )
            context.close()

    def set_lab_theme(self, theme):
        settings = self.folder / ".settings" / "@jupyterlab" / "apputils-extension"
        settings.mkdir(parents=True, exist_ok=True)
        chosen = {"theme": f"JupyterLab {theme.title()}"}
        (settings / "themes.jupyterlab-settings").write_text(json.dumps(chosen))
        (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')

    def start(self, front, *arguments):
        """From now on, open `front` with the server that ``python -m arguments`` starts."""
        port = free_port()
        command = [sys.executable, "-m", *arguments, f"--port={port}", "--no-browser"]
        self._servers[front] = self.serve(command, port)
        return self._servers[front]

    def serve(self, command, port):
        """Start a server, apart from the user's own Jupyter settings, and wait for its port."""
        environment = os.environ | {
            "JUPYTER_CONFIG_DIR": str(self.folder / ".config"),
            "JUPYTER_DATA_DIR": str(self.folder / ".data"),
            "JUPYTER_TOKEN": self.token,
            "JUPYTERLAB_SETTINGS_DIR": str(self.folder / ".settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(self.folder / ".workspaces"),
        }
        log = self.folder / f".{port}.log"
        with log.open("w") as output:
            server = subprocess.Popen(
                command, cwd=self.folder, env=environment, stdout=output, stderr=output
            )
        self._stack.callback(_stop, server)
        deadline = time.monotonic() + PATIENCE
        while server.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                return f"http://127.0.0.1:{port}"
            with contextlib.suppress(subprocess.TimeoutExpired):
                server.wait(0.05)
        raise RuntimeError(f"The server did not start:\n{log.read_text()}")

    def _server(self, front):
        if front not in self._servers:
            self.start(front, *_SERVERS[front])
        return self._servers[front]


def _stop(server):
    server.terminate()
    try:
        server.wait(15)
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()
