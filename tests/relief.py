"""A small operation on the square town: one depot at node 1, a school at 2 and a farm at 3."""

import itertools
import json
import os
import time
from pathlib import Path

import pytest
from support import across, client_of, graphml, ponds, square, write

SHIPMENTS, LOG = Path("shipments.geojson"), Path("shipments.sqlite")
BACKUPS = Path("shipments-backups")
DEPOTS = "name,node,amount\nStore,1,70\n"
SITES = "name,node,amount,priority\nSchool,2,50,2\nFarm,3,50,1\n"
INPUTS = ("--network", "roads.graphml", "--flood", "flood.geojson", "--supply", "depots.csv", "--demand", "sites.csv")
LOAD = {"origin": "Store", "dest": "School", "edges": ["1-2-0"], "amount": 30, "driver": "<b>Lorry 1"}
_long_ago = itertools.count(1_000_000_000)


def slow(*cases):
    """Leave some cases of a test to the slow suite."""
    return [pytest.param(case, marks=pytest.mark.slow) for case in cases]


def settled(path):
    """Date a file back, so that no server waits to see whether it is still being written."""
    os.utime(path, (next(_long_ago),) * 2)


def relist(name, text):
    settled(write(name, text))


def flood(*features):
    settled(ponds((across(100, 150), 0.05), *features))


def lay_out():
    graphml(square(name="Mill Lane")), flood()
    relist("depots.csv", DEPOTS), relist("sites.csv", SITES)


def start():
    lists = Path("depots.csv"), Path("sites.csv")
    return client_of(Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson"), sites=lists)


def send(client, headers=None, **changes):
    return client.post("/api/shipments", json=LOAD | changes, headers=headers)


def mark(client, name, status, **more):
    return client.post(f"/api/shipments/{name}/status", json={"status": status} | more)


def offers(client):
    return {each["demand"]: each for each in client.get("/api/allocation").json()["shipments"]}


def allocated(client):
    return {name: each["amount"] for name, each in offers(client).items()}


def standing(client):
    """Listed, sent, delivered and left, by name."""
    record = client.get("/api/operation").json()
    rows = record["stock"] + record["need"]
    return {row["name"]: (row["listed"], row["sent"], row["delivered"], row["left"]) for row in rows}


def filed():
    return json.loads(SHIPMENTS.read_bytes())["features"]


def eventually(holds, seconds=20):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)
