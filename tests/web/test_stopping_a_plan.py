"""A plan that nobody waits for any more is given up."""

import signal
import socket
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect
from relief import eventually, lay_out, relist
from support import live_operation

from floodroute.fleet import planner
from floodroute.messages import progress
from floodroute.options.maps import MapOptions
from floodroute.web.app import create_app
from floodroute.web.guard import Admission
from floodroute.web.server import _Server, listen


class SlowSearch:
    """Stands in for the improving of tours. It goes on, and reports, until it is let go."""

    def __init__(self):
        self.begun = 0
        self.running = 0
        self.may_end = threading.Event()

    def __call__(self, model, schedule, share):
        self.begun += 1
        self.running += 1
        try:
            while not self.may_end.wait(0.01):
                progress.report("Improving the tours")
        finally:
            self.running -= 1
        return schedule


@pytest.fixture
def search(monkeypatch):
    lay_out()
    relist("fleet.csv", "name,depot,capacity,shift_h\nVan,Store,60,8\n")
    slow = SlowSearch()
    monkeypatch.setattr(planner, "improved", slow)
    yield slow
    slow.may_end.set()


@contextmanager
def server_in_a_thread():
    lists = Path("depots.csv"), Path("sites.csv")
    inputs = Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson")
    operation = live_operation(*inputs, sites=lists, fleet=Path("fleet.csv"))
    listener = listen("127.0.0.1", 0)
    listener.listen(128)
    config = uvicorn.Config(create_app(operation, Admission(), MapOptions()), log_config=None, ws="none")
    server = _Server(config, operation.planning.close)
    port = listener.getsockname()[1]
    thread = threading.Thread(target=server.run, args=([listener],))
    thread.start()
    try:
        yield server, thread, port
    finally:
        server.handle_exit(signal.SIGINT, None)
        thread.join()


def asking(port):
    client = socket.create_connection(("127.0.0.1", port))
    client.sendall(b"GET /api/allocation HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
    return client


def test_abandoned_requests_hold_nobody_up_and_their_plan_stops(search):
    with (
        server_in_a_thread() as (_, _, port),
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as api,
    ):
        clients = [asking(port) for _ in range(45)]
        eventually(lambda: search.running)
        assert api.get("/api/status").status_code == 200
        for client in clients[1:]:
            client.close()
        time.sleep(0.3)
        assert search.running == 1
        clients[0].close()
        eventually(lambda: not search.running)
        search.may_end.set()
        assert len(api.get("/api/allocation", timeout=60).json()["tours"]) == 1
        assert search.begun <= 3  # a request may get its turn before its leaving is noticed


def test_ctrl_c_stops_a_server_that_is_planning(search):
    with server_in_a_thread() as (server, thread, port), asking(port) as client:
        eventually(lambda: search.running)
        server.handle_exit(signal.SIGINT, None)
        thread.join(20)
        assert not thread.is_alive() and client.recv(99).startswith(b"HTTP/1.1 409")


def test_the_page_stops_a_plan_and_can_start_another(search, visit):
    with server_in_a_thread() as (_, _, port):
        page = visit(f"http://127.0.0.1:{port}/?tab=dispatch", expected=["ERR_"])
        page.get_by_role("button", name="Plan the day").click()
        page.get_by_role("button", name="Stop planning").click()
        expect(page.get_by_text("The plan was cancelled.")).to_be_visible()
        eventually(lambda: not search.running)
        search.may_end.set()
        page.get_by_role("button", name="Plan the day").click()
        expect(page.locator(".fr-tour")).to_contain_text("Van")
        expect(page.get_by_role("button", name="Stop planning")).to_be_hidden()
        page.close()
