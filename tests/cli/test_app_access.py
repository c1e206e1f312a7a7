"""Who gets into `roofwidgets app`. Each request goes to a server that the test has started."""

import contextlib
import http.client
import json
import os
import re
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

# A route that needs the token and starts no kernel: it says 404 to whoever is let in.
KERNEL = "/api/kernels/0-0-0-0-0"
STATIC = "/voila/static/favicon.ico"
WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@contextlib.contextmanager
def app(folder, *options):
    """Yields the link that the app prints. Its browser only notes what it was asked to open."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    browser = folder / "browser"
    browser.write_text(f'#!/bin/sh\necho "$1" > {folder}/part && mv {folder}/part {folder}/opened')
    browser.chmod(0o700)
    environment = {name: value for name, value in os.environ.items() if "JUPYTER" not in name}
    environment |= {"BROWSER": str(browser), "JUPYTER_CONFIG_DIR": str(folder)}
    command = [sys.executable, "-m", "roofwidgets", "app", f"--port={port}", *options]
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield urlsplit(next(line for line in server.stderr if line.startswith("http")).strip())
        finally:
            server.terminate()
            assert "TypeError" not in server.communicate()[1]


def fetch(link, path, method="GET", **headers):
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", link.port, 30)) as connection:
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        return response


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("app")


@pytest.fixture(scope="module")
def link(folder):
    # A user's own Voilà settings must not give away the state.
    settings = {"VoilaConfiguration": {"file_allowlist": [".*"]}}
    (folder / "voila.json").write_text(json.dumps(settings))
    with app(folder) as link:
        yield link


def test_only_the_printed_token_lets_one_in(link):
    assert re.fullmatch("token=[0-9a-f]{32,}", link.query)
    assert fetch(link, f"{KERNEL}?{link.query}").status == 404
    for query in ("", "?token=", "?token=wrong"):
        assert fetch(link, f"/{query}").getheader("Location", "").startswith("/login")
        assert fetch(link, KERNEL + query).status == 403
        assert fetch(link, f"{KERNEL}/channels{query}", **WEBSOCKET).status == 403
    assert "token" in fetch(link, "/login").text


def test_a_page_may_end_its_kernel(link):
    page = fetch(link, f"/?{link.query}")
    cookies = [line.partition(";")[0] for line in page.headers.get_all("Set-Cookie")]
    (xsrf,) = [cookie for cookie in cookies if cookie.startswith("_xsrf=")]
    kernel = re.search(r'"kernelId": "([\w-]+)"', page.text)[1]
    path = f"/voila/api/shutdown/{kernel}?{xsrf}"
    assert fetch(link, path, "POST", Cookie="; ".join(cookies)).status == 204


def test_the_users_state_is_not_served_as_a_file(link):
    assert fetch(link, "/voila/files/.choices.json").status == 403


@pytest.mark.parametrize("path", ["/", KERNEL, f"{KERNEL}/channels", STATIC, "/login"])
@pytest.mark.parametrize("host", ["example.org", "localhost.example.org:80", "192.0.2.1"])
def test_another_host_name_is_refused_even_with_the_token(link, path, host):
    response = fetch(link, f"{path}?{link.query}", Host=host)
    assert response.status == 403
    assert "--allow-host" in response.text


@pytest.mark.parametrize("host", ["localhost:9000", "LOCALHOST", "127.0.0.1:9000", "[::1]:9000"])
def test_loopback_names_work_on_a_forwarded_port(link, host):
    assert fetch(link, STATIC, Host=host).status == 200


def test_the_browser_gets_the_token_but_not_on_its_command_line(link, folder):
    deadline = time.monotonic() + 20
    while not (folder / "opened").exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    address = urlsplit((folder / "opened").read_text().strip())
    assert (address.scheme, address.query) == ("file", "")
    page = Path(url2pathname(address.path))
    assert f"/?{link.query}" in page.read_text()
    assert page.parent.stat().st_mode & 0o077 == 0


def test_flags_open_it_up(tmp_path):
    with app(tmp_path, "--no-browser", "--without-token", "--allow-host=Example.org") as link:
        assert link.query == ""
        assert fetch(link, KERNEL, Host="example.org").status == 404
        assert fetch(link, KERNEL, Host="example.com").status == 403
