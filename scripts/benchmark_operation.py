"""Time a server on Jakarta's roads and flood with a long operation behind it, against one with a short one.

    python scripts/benchmark_operation.py [FOLDER]

The depots, the sites, the shipments and the closures are synthetic.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path

import httpx
import numpy as np
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown, timed

import floodroute as fr
from floodroute.operation.clock import Clock
from floodroute.operation.folder import OperationFolder, author_of
from floodroute.operation.ledger import commands

DEPOTS, SITES, ON_THE_WAY, CLOSURES = 5, 300, 100, 2000
BEHIND = (200, 20_000)
ROUNDS, SENDS_A_ROUND, CLOSURES_TRIED = 5, 40, 10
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
            "name,node,amount\n" + "".join(f"{name} {node},{node},1000000\n" for node in own)
        )
    pairs = [(f"depots {depot}", f"sites {site}") for depot in listed["depots"] for site in listed["sites"]]
    return [pairs[at] for at in random.permutation(len(pairs))]


def make_operation(planner: fr.Planner, pairs: list[Pair], behind: int, folder: Path) -> None:
    """Send a load between as many pairs as are needed, and repeat those until `behind` have been delivered."""
    shipments = folder / "shipments.geojson"
    with fr.Operation(shipments, planner, supply=folder / "depots.csv", demand=folder / "sites.csv") as day:
        names = [day.send(origin=depot, dest=site, amount=1) for depot, site in pairs[: ON_THE_WAY + behind]]
    desk, author, ended = OperationFolder(shipments, Clock()), author_of("benchmark"), names[ON_THE_WAY:]
    with desk.store.writing() as state:
        for number, name in enumerate(islice(cycle(ended), behind)):
            if number >= len(ended):
                tour = replace(state.tours[name], id=(name := f"{number:016x}"))
                desk.store.execute(commands.Send(tour), author, time.time())
            desk.store.execute(commands.SetStatus(name, "delivered"), author, time.time())
    desk.close()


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
    lists = ["--supply", "depots.csv", "--demand", "sites.csv"]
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


def seconds_until_filed(client: httpx.Client, folder: Path) -> float:
    """Wait until the shipments file reflects the log's last event."""
    began, mark = (
        time.perf_counter(),
        f'"floodroute_log_seq":{client.get("/api/status").json()["shipments_revision"]},'.encode(),
    )
    while time.perf_counter() - began < 60:
        with (folder / "shipments.geojson").open("rb") as file:
            if mark in file.read(500):
                return time.perf_counter() - began
        time.sleep(0.02)
    sys.exit("The shipments file did not catch up.")


def one_round(client: httpx.Client, pairs: list[Pair], folder: Path, seconds: dict[str, list[float]]) -> None:
    """Send and deliver without a pause, so that the writing of the shipments file falls among the requests."""
    for depot, site in pairs:
        took, reply = timed(client.post, "/api/shipments", json={"origin": depot, "dest": site, "amount": 2})
        seconds["A send"].append(took)
        path = f"/api/shipments/{reply.raise_for_status().json()['id']}/status"
        took, reply = timed(client.post, path, json={"status": "delivered"})
        seconds["A delivery"].append(took)
        took, reply = timed(client.get, "/api/shipments?status=sent")
        seconds["The list of open shipments"].append(took)
        assert len(reply.json()) == ON_THE_WAY
    seconds["Until the shipments file is current"].append(seconds_until_filed(client, folder))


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
    seconds: list[dict[str, list[float]]] = [defaultdict(list), defaultdict(list)]
    with serving(short) as few, serving(long) as many:
        for first in range(0, ROUNDS * SENDS_A_ROUND, SENDS_A_ROUND):
            for (client, _, _), folder, own in zip((few, many), folders, seconds, strict=True):
                one_round(client, pairs[first : first + SENDS_A_ROUND], folder, own)
        calls = [[0, *row] for row in call_lists(many[0])]
        starts = [
            [f"{BEHIND[0]:,}", 0, figure(few[1]), peak_mb_of(few[2])],
            [f"{BEHIND[1]:,}", 0, figure(many[1]), peak_mb_of(many[2])],
        ]
    write_closures(network, long)
    for label in (f"{CLOSURES:,}, new to the log", f"{CLOSURES:,}"):
        with serving(long) as (client, start_s, process):
            calls += [[label, *row] for row in call_lists(client)] if "new" not in label else []
            starts.append([f"{BEHIND[1]:,}", label, figure(start_s), peak_mb_of(process)])
    rows = []
    for name in seconds[0]:
        medians, means = ([1000 * float(average(own[name])) for own in seconds] for average in (np.median, np.mean))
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
