"""Time a server on Jakarta's roads and flood with a long operation behind it, against one with a short one.

    python scripts/benchmark_operation.py [FOLDER]

The depots, the sites, the fleet, the shipments and the closures are synthetic.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import httpx
import numpy as np
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown, timed

import floodroute as fr
from floodroute.operation.clock import Clock
from floodroute.operation.folder import OperationFolder, author_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.store.backups import Backups
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.shipments_file import read_head

DEPOTS, SITES, ON_THE_WAY, CLOSURES = 5, 300, 100, 2000
BEHIND = (200, 20_000)
VEHICLES = 10
SHIPMENTS_A_TOUR = 10  # of those behind, one in this many is a fleet's tour
PLANS, ROUNDS, SENDS_A_ROUND, CLOSURES_TRIED = 2, 5, 20, 10
STARTS = 3
LISTS = {
    "The list of open shipments": "/api/shipments?status=sent",
    "The list of vehicles": "/api/vehicles",
    "Stock and need": "/api/operation",
    "The page's shipments": "/page/shipments",
    "The page's history": "/page/history",
}
Pair = tuple[str, str]


def write_lists(planner: fr.Planner, network: fr.Network, folder: Path) -> list[Pair]:
    """Write depots and sites at junctions that a car can reach in the flood, and give every pair of them, shuffled."""
    random = np.random.default_rng(0)
    nodes = random.choice(network.ids, 5 * SITES, replace=False).tolist()
    times = planner.matrix({str(node): node for node in nodes[:20]}, {str(node): node for node in nodes}).dropna()
    hub = times["from"].value_counts().index[0]
    back = planner.matrix({name: int(name) for name in times[times["from"] == hub]["to"]}, {hub: int(hub)}).dropna()
    places = back["from"].tolist()
    listed = {"depots": places[:DEPOTS], "sites": places[DEPOTS : DEPOTS + SITES]}
    for name, own in listed.items():
        (folder / f"{name}.csv").write_text(
            "name,node,amount,unit\n" + "".join(f"{name} {node},{node},1000000,kg\n" for node in own)
        )
    homes = islice(cycle(listed["depots"]), VEHICLES)
    vans = (f"Van {number},depots {node},car,20 kg,4\n" for number, node in enumerate(homes, 1))
    (folder / "fleet.csv").write_text("name,depot,vehicle,capacity,shift_h\n" + "".join(vans))
    pairs = [(f"depots {depot}", f"sites {site}") for depot in listed["depots"] for site in listed["sites"]]
    return [pairs[at] for at in random.permutation(len(pairs))]


def make_operation(planner: fr.Planner, pairs: list[Pair], behind: int, folder: Path) -> None:
    """Send the fleet's tours, and loads between as many pairs as are needed. Repeat them until `behind` have ended."""
    shipments = folder / "shipments.geojson"
    lists = {"supply": folder / "depots.csv", "demand": folder / "sites.csv", "fleet": folder / "fleet.csv"}
    tour_count = behind // SHIPMENTS_A_TOUR
    load_count = behind - tour_count
    with fr.Operation(shipments, planner, **lists) as day:  # type: ignore[arg-type]
        tours = [day.send(each["offer"]) for each in day.allocate()["tours"]]
        loads = [day.send(origin=depot, dest=site, amount=1) for depot, site in pairs[: ON_THE_WAY + load_count]]
    operation = OperationFolder(shipments, Clock())
    store = operation.store
    with store.writing() as state:
        own_loads = repeated([state.tours[name] for name in loads[ON_THE_WAY:]], load_count, "b")
        for tour in repeated([state.tours[name] for name in tours], tour_count, "a"):
            for each in (tour, *islice(own_loads, SHIPMENTS_A_TOUR - 1)):
                drive(store, each)
    operation.close()


def repeated(tours: list[Tour], count: int, prefix: str) -> Iterator[Tour]:
    """Yield some tours, and then copies of them with other ids."""
    for number, tour in enumerate(islice(cycle(tours), count)):
        yield tour if number < len(tours) else replace(tour, id=f"{prefix}{number:015x}")


def drive(store: EventStore, tour: Tour) -> None:
    """Send a tour unless it has been sent, and tick off each of its stops."""
    author = author_of("benchmark")
    state = store.state()
    if tour.id not in state.tours:
        send = commands.GiveTours([tour], [state.vehicle_seqs[tour.vehicle]]) if tour.vehicle else commands.Send(tour)
        store.execute(send, author, time.time())
    for stop in tour.to_come if tour.is_planned else [None]:
        store.execute(commands.SetStatus(tour.id, "delivered", stop=stop), author, time.time())


def write_closures(network: fr.Network, folder: Path) -> None:
    """Close minor roads at points, as dispatchers do on the page."""
    minor = np.flatnonzero((network.importance == 0) & (network.roads.length_m > 20))
    roads = np.random.default_rng(1).choice(minor, CLOSURES, replace=False)
    features = [
        {
            "type": "Feature",
            "id": str(at),
            "properties": {"kind": "closure"},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for at, point in enumerate(network.lines.point_at(roads, np.full(CLOSURES, 0.5)).tolist())
    ]
    (folder / "closures.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "floodroute_format": 1, "features": features})
    )


@contextmanager
def serving(folder: Path, inputs: Sequence[object] = ()) -> Iterator[tuple[httpx.Client, float, int]]:
    """Start a server, and give a client of it, the seconds until its first answer, and its process id."""
    lists = ["--supply", "depots.csv", "--demand", "sites.csv", "--fleet", "fleet.csv"]
    inputs = inputs or ["--network", data_file(JAKARTA_ROADS), "--flood", data_file(JAKARTA_FLOOD), *lists]
    command = [sys.executable, "-m", "floodroute", "serve", "--port", "0", *map(str, inputs)]
    began = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            with httpx.Client(base_url=server.stdout.readline().split()[2], timeout=120, trust_env=False) as client:
                client.get("/api/status").raise_for_status()
                yield client, time.perf_counter() - began, server.pid
        finally:
            server.terminate()


class Side:
    """Holds one of the two servers, with the seconds that each kind of request has taken."""

    def __init__(self, client: httpx.Client, folder: Path) -> None:
        self.client = client
        self.folder = folder
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.stops: list[tuple[str, int]] = []  # that are still to be ticked off

    def ask(self, kind: str, path: str, body: dict[str, Any] | None = None) -> Any:
        headers = {"Idempotency-Key": uuid.uuid4().hex} if body else {}  # as the page gives them
        took, reply = timed(self.client.request, "POST" if body else "GET", path, json=body, headers=headers)
        self.seconds[kind].append(took)
        return reply.raise_for_status().json()

    def send_the_fleet(self) -> None:
        for tour in self.ask("Planning the fleet's day", "/api/allocation")["tours"]:
            name = self.ask("Sending a tour", "/api/shipments", {"offer": tour["offer"]})["id"]
            self.stops += [(name, stop) for stop in range(len(tour["stops"]))]
        self.stops.sort(key=lambda each: each[1])

    def one_round(self, pairs: list[Pair], rounds_left: int) -> None:
        """Send, deliver and list without a pause, so that the shipments file is written among the requests."""
        for depot, site in pairs:
            name = self.ask("Sending a load", "/api/shipments", {"origin": depot, "dest": site, "amount": 2})["id"]
            self.ask("A delivery", f"/api/shipments/{name}/status", {"status": "delivered"})
            answers = [self.ask(kind, path) for kind, path in LISTS.items()]
            assert len(answers[0]) == ON_THE_WAY + len(dict(self.stops))
        for _ in range(len(self.stops) // rounds_left):
            name, stop = self.stops.pop(0)
            self.ask("Ticking off a stop", f"/api/shipments/{name}/status", {"status": "delivered", "stop": stop})
        self.seconds["Until the shipments file is current"].append(timed(self.wait_until_filed)[0])

    def wait_until_filed(self) -> None:
        """Wait until the shipments file reflects the log's last event."""
        last = self.client.get("/page/history").json()["latest"][0]["seq"]
        deadline = time.monotonic() + 60
        while read_head(self.folder / "shipments.geojson").seq < last:
            if time.monotonic() > deadline:
                sys.exit("The shipments file did not catch up.")
            time.sleep(0.02)


def start_of(folder: Path, tries: int = 1) -> list[str]:
    """Give the median seconds until a server first answers, and its peak memory."""
    times = []
    for _ in range(tries):
        with serving(folder) as (_, start_s, process):
            times.append(start_s)
            peak_mb = peak_mb_of(process)
    return [figure(np.median(times)), peak_mb]


def call_lists(client: httpx.Client) -> list[list[object]]:
    """Close roads that the open routes take, one at a time, and time from sending each closure to the call list."""
    open_ids = [each["id"] for each in client.get("/api/shipments?status=sent").json()]
    uses = Counter(edge for name in open_ids for edge in client.get(f"/api/shipments/{name}").json()["edges"])
    drawn = np.random.default_rng(2).choice(list(uses.elements()), CLOSURES_TRIED).tolist()
    rows: list[list[object]] = []
    for label, edges in (
        ("A road on some route", drawn),
        ("One of the busiest roads", [edge for edge, _ in uses.most_common(CLOSURES_TRIED)]),
    ):
        times, counts = [], []
        for edge in edges:
            began = time.perf_counter()
            closure = client.post("/api/closures", json={"edge": edge}).json()
            called = [each for each in client.get("/api/shipments?status=sent").json() if each["call"]]
            times.append(time.perf_counter() - began)
            counts.append(len(called))
            assert len(called) >= uses[edge]
            client.delete(f"/api/closures/{closure['id']}")
            client.get("/api/shipments?status=sent")
        rows.append([label, f"{min(counts)}-{max(counts)}", figure(np.median(times)), figure(max(times))])
    return rows


def peak_mb_of(process: int) -> str:
    status = Path(f"/proc/{process}/status")
    return figure(int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024) if status.exists() else "?"


def main(root: Path) -> None:
    network = fr.load_network(data_file(JAKARTA_ROADS))
    planner = fr.Planner(network, fr.load_flood(data_file(JAKARTA_FLOOD)))
    short, long = folders = [root / str(behind) for behind in BEHIND]
    for behind, folder in zip(BEHIND, folders, strict=True):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        make_operation(planner, pairs := write_lists(planner, network, folder), behind, folder)
    starts = [[f"{behind:,}", 0, *start_of(folder, STARTS)] for behind, folder in zip(BEHIND, folders, strict=True)]
    Backups(long / "shipments.sqlite").checkpoint_path.unlink()
    starts.append([f"{BEHIND[1]:,}, without a checkpoint", 0, *start_of(long)])
    to_send = iter(pairs)
    with serving(short) as few, serving(long) as many:
        sides = Side(few[0], short), Side(many[0], long)
        for _ in range(PLANS):
            for side in sides:
                side.send_the_fleet()
            for rounds_left in range(ROUNDS, 0, -1):
                own = list(islice(to_send, SENDS_A_ROUND))
                for side in sides:
                    side.one_round(own, rounds_left)
        calls = [[0, *row] for row in call_lists(many[0])]
    write_closures(network, long)
    starts.append([f"{BEHIND[1]:,}", f"{CLOSURES:,}, new to the log", *start_of(long)])
    starts.append([f"{BEHIND[1]:,}", f"{CLOSURES:,}", *start_of(long)])
    with serving(long) as (client, _, _):
        calls += [[f"{CLOSURES:,}", *row] for row in call_lists(client)]
    rows = []
    for name in sides[0].seconds:
        times = [1000 * np.array(side.seconds[name]) for side in sides]
        medians, means = ([float(average(own)) for own in times] for average in (np.median, np.mean))
        rows.append([name, *map(figure, medians), figure(medians[1] / medians[0]), figure(means[1] / means[0])])
    sizes = (f"{(long / name).stat().st_size / 2**20:,.0f} MB" for name in ("shipments.sqlite", "shipments.geojson"))
    print(hardware(), end="\n\n")
    print(markdown(["Median ms", *(f"{each:,} behind" for each in BEHIND), "Ratio", "Ratio of means"], rows))
    print(markdown(["Other closures", "Closed", "Drivers to call", "Median s", "Longest s"], calls))
    print(markdown(["Shipments behind", "Closures", "Start, s", "Peak MB"], starts))
    print("The long operation's log takes {}, and its shipments file {}.".format(*sizes))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch).resolve())
