import gc
import ipaddress
import json
import os
import re
import shutil
import socket
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings
from profiles import register_profiles

from floodroute.cli.main import run_app

register_profiles()
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test has a folder and a cache of its own, and can connect to nothing but loopback."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FLOODROUTE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("FLOODROUTE_LANGUAGES", str(tmp_path / "languages"))
    monkeypatch.setenv("NO_PROXY", "127.0.0.1,localhost")
    monkeypatch.delenv("FLOODROUTE_TOKEN", raising=False)
    connect = socket.socket.connect

    def loopback_only(self, address):
        assert isinstance(address, str) or ipaddress.ip_address(address[0]).is_loopback, address
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", loopback_only)


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. An exception that would be a traceback fails the test."""

    def run(line, *more):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            run_app([*line.split(), *map(str, more)])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def real():
    """The folder of real data."""
    folder = os.environ.get("FLOODROUTE_TEST_DATA")
    if not folder:
        pytest.skip("needs the real data: set FLOODROUTE_TEST_DATA")
    return Path(folder)


def pytest_configure():
    if folder := os.environ.get("FLOODROUTE_TEST_DATA"):
        os.environ["FLOODROUTE_TEST_DATA"] = str(Path(folder).resolve())


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "real" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    """The imported libraries are millions of objects, which each collection of garbage would walk again."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)


@pytest.fixture(scope="session")
def browser():
    # The shell opens a page in a tenth of the time that the whole browser takes.
    installed = filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser")))
    path = os.environ.get("FLOODROUTE_CHROMIUM") or next(installed, None)
    if not path:
        if os.environ.get("FLOODROUTE_REQUIRE_BROWSER"):
            pytest.fail("Chromium is required, and is not on the PATH")
        pytest.skip("needs Chromium on the PATH, or in FLOODROUTE_CHROMIUM")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-quic"])


@pytest.fixture
def visit(browser):
    """Open a page that may reach only its own server. Any other request, or any console error, fails the test."""
    contexts, trouble = [], []

    def open_page(where, phone=False, expected=()):
        url = where if isinstance(where, str) else where.resolve().as_uri()
        own = url if url.startswith("file:") else "/".join(url.split("/")[:3]) + "/"
        size = {"width": 390, "height": 800} if phone else {"width": 1300, "height": 850}
        contexts.append(context := browser.new_context(viewport=size, has_touch=phone, offline=url.startswith("file:")))
        # With a function in place of this pattern, the page's own requests would wait whenever a test sleeps.
        foreign = re.compile(f"^(?!{re.escape(own)})")
        context.route(foreign, lambda route: (trouble.append(route.request.url), route.abort()))
        page = context.new_page()
        page.set_default_timeout(20_000)
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: trouble.append(dialog.message))
        page.on("console", lambda m: m.type != "error" or any(e in m.text for e in expected) or trouble.append(m.text))
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert trouble == []
