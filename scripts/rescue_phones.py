"""Times the desk's requests to a real server, by turns alone and while every crew's phone polls it."""

import random
import threading
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import httpx
from benchmark_operation import serving
from measuring import timed
from rescue_case import Call, Case
from rescue_replay import show_progress

PHONES = 100
POLL_EVERY_S = 10.0
TAPS_A_POLL = 1 / 30  # an arrival and a departure every ten minutes, besides the acknowledgements
LISTED_CALLS = 260  # which wait from the start; the others are entered at the desk
TURNS = 3
CALLS_A_TURN = 10
CALL_EVERY_S = 2.0
LISTS = {
    "The list of calls": "/api/rescues",
    "The list of vehicles": "/api/vehicles",
    "The page's shipments": "/page/shipments",
}
Seconds = defaultdict[str, list[float]]


@dataclass
class DeskTimes:
    """Holds the seconds of each kind of request, and what the phones did meanwhile."""

    alone_s: Seconds = field(default_factory=lambda: defaultdict(list))
    among_phones_s: Seconds = field(default_factory=lambda: defaultdict(list))
    polls_s: list[float] = field(default_factory=list)
    taps: int = 0
    with_a_tour: int = 0


class Phone:
    """Polls as a crew's page does. Its crew acknowledges each new plan, and now and then reports its next stop."""

    def __init__(self, client: httpx.Client, path: str, seed: int) -> None:
        self.view: dict[str, Any] = {}
        self.taps = 0
        self._client = client
        self._path = path
        self._random = random.Random(seed)
        self._acknowledged: str | None = None

    def poll(self) -> float:
        taps = self._next_taps()
        body = {"have": self.view.get("stamp"), "languages": ["en"], "taps": taps}
        took_s, reply = timed(self._client.post, f"{self._path}/sync", json=body)
        answer = reply.raise_for_status().json()
        assert len(answer["taken"]) == len(taps), answer["refused"]
        self.view = answer["view"] or self.view
        self.taps += len(taps)
        return took_s

    def _next_taps(self) -> list[dict[str, Any]]:
        view = self.view
        if not view.get("stops"):
            return []
        tap = {"id": uuid.uuid4().hex, "at": time.time(), "tour": view["tour"], "seen": view["seen"]}
        if view["plan"] != self._acknowledged:
            self._acknowledged = view["plan"]
            return [tap | {"kind": "acknowledged"}]
        if self._random.random() < TAPS_A_POLL:
            stop = view["stops"][0]
            return [tap | {"kind": "done" if stop["has_arrived"] else "arrived", "stop": stop["index"]}]
        return []


@contextmanager
def polling(phones: Sequence[Phone], polls_s: list[float]) -> Iterator[None]:
    """Have each phone poll in a thread of its own, at moments that are spread evenly."""
    has_ended = threading.Event()

    def keep_polling(number: int) -> None:
        pause_s = POLL_EVERY_S * number / len(phones)
        while not has_ended.wait(pause_s):
            polls_s.append(phones[number].poll())
            pause_s = POLL_EVERY_S

    with ThreadPoolExecutor(len(phones)) as threads:
        running = threads.map(keep_polling, range(len(phones)))
        try:
            yield
        finally:
            has_ended.set()
        list(running)


def work_at_the_desk(client: httpx.Client, calls: Sequence[Call], seconds: Seconds) -> None:
    """Enter the calls at a steady pace, and read the lists at even intervals between them."""
    for call in calls:
        body = {"place": [call.lat, call.lon], "people": call.people, "priority": call.priority}
        requests = [("Entering a call", "/api/rescues", body), *((*each, None) for each in LISTS.items())]
        for kind, path, content in requests:
            headers = {"Idempotency-Key": uuid.uuid4().hex} if content else {}  # as the page gives them
            took_s, reply = timed(client.request, "POST" if content else "GET", path, json=content, headers=headers)
            reply.raise_for_status()
            seconds[kind].append(took_s)
            time.sleep(max(CALL_EVERY_S / len(requests) - took_s, 0.0))


def desk_among_phones(case: Case, roads: Sequence[object]) -> DeskTimes:
    """`roads` are the server's options for its network."""
    rows = (
        f"{number},{call.lon},{call.lat},{call.people},{call.priority},yes\n"
        for number, call in enumerate(case.calls[:LISTED_CALLS])
    )
    (case.folder / "calls.csv").write_text("id,lon,lat,people,priority,synthetic\n" + "".join(rows))
    lists = ["--flood", "water.geojson", "--shelters", "shelters.csv", "--fleet", "fleet.csv", "--rescues", "calls.csv"]
    times = DeskTimes()
    show_progress("Phones: starting a server")
    with (
        serving(case.folder, [*roads, *lists]) as (desk, _, _),
        httpx.Client(base_url=desk.base_url, timeout=120, trust_env=False) as client,
    ):
        links = (desk.get(f"/api/vehicles/{each['id']}/link").json() for each in desk.get("/api/vehicles").json())
        phones = [Phone(client, urlsplit(link["url"]).path, seed) for seed, link in enumerate(links)]
        for number, phone in enumerate(phones):
            show_progress(f"Phones: opening page {number + 1} of {len(phones)}")
            phone.poll()
            phone.poll()  # which acknowledges its first plan
            phone.taps = 0
        times.with_a_tour = sum(bool(phone.view["stops"]) for phone in phones)
        for turn in range(TURNS):
            show_progress(f"Phones: turn {turn + 1} of {TURNS}")
            calls = case.calls[LISTED_CALLS + 2 * turn * CALLS_A_TURN :][: 2 * CALLS_A_TURN]
            work_at_the_desk(desk, calls[:CALLS_A_TURN], times.alone_s)
            with polling(phones, times.polls_s):
                work_at_the_desk(desk, calls[CALLS_A_TURN:], times.among_phones_s)
        times.taps = sum(phone.taps for phone in phones)
    return times
