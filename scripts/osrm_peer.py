"""OSRM as an optional peer. Its wheels need Python 3.12, so it runs in the one that $FLOODROUTE_OSRM_PYTHON names."""

import json
import os
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import osmium
from osmium.osm.mutable import Node, Relation, Way

PYTHON = os.environ.get("FLOODROUTE_OSRM_PYTHON")
_ROUTES = """
import json, sys, osrm
engine = osrm.OSRM(storage_config=sys.argv[1], algorithm="MLD", use_shared_memory=False)
found = []
for ends in json.load(sys.stdin):
    asked = osrm.RouteParameters(coordinates=list(map(tuple, ends)), steps=True, geometries="geojson", overview="full")
    try:
        route = engine.Route(asked)["routes"][0]
    except RuntimeError:
        found.append(None)
        continue
    steps = [step["maneuver"] for step in route["legs"][0]["steps"]]
    found.append({
        "line": [list(point) for point in route["geometry"]["coordinates"]],
        "steps": [
            {key: step[key] for key in ("type", "modifier", "exit") if key in step}
            | {"location": list(step["location"])}
            for step in steps
        ],
    })
print(json.dumps(found))
"""
_TIMES = """
import json, sys, time, osrm
engine, seconds = osrm.OSRM(storage_config=sys.argv[1], algorithm="MLD", use_shared_memory=False), []
for ends in json.load(sys.stdin):
    asked = osrm.RouteParameters(coordinates=list(map(tuple, ends)), number_of_alternatives=3)
    began = time.perf_counter()
    try:
        engine.Route(asked)
    except RuntimeError:
        continue
    seconds.append(time.perf_counter() - began)
print(json.dumps(seconds))
"""
STEPS = ("extract", "partition", "customize")


def prepare(extract: Path, steps: Sequence[str] = STEPS) -> tuple[float, float]:
    """Run its steps, beside the extract. Gives their seconds, and the greatest of their peak megabytes."""
    package = Path(_python("import osrm; print(osrm.__path__[0])").strip())
    prepared, peak, began = _prepared(extract), 0.0, time.perf_counter()
    for program in (f"osrm-{step}" for step in steps):
        arguments = ("-p", package / "share/profiles/car.lua", extract) if program == "osrm-extract" else (prepared,)
        child = subprocess.Popen(
            [package / "bin" / program, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(child.pid, 0)
        if status:
            raise RuntimeError(f"{program} failed")
        peak = max(peak, usage.ru_maxrss / 1024)
    return time.perf_counter() - began, peak


def routes(extract: Path, trips: list[Any]) -> list[Any]:
    """For each pair of [lon, lat], the line and the steps; or None."""
    return list(json.loads(_python(_ROUTES, str(_prepared(extract)), given=json.dumps(trips))))


def query_seconds(extract: Path, trips: list[Any]) -> list[float]:
    """Of each pair of [lon, lat], asked for three alternatives."""
    return list(json.loads(_python(_TIMES, str(_prepared(extract)), given=json.dumps(trips))))


def copy_with_positive_ids(source: Path, copy: Path) -> None:
    """OSRM refuses an editor's negative ids."""
    with osmium.SimpleWriter(copy) as writer:
        number: dict[tuple[str, int], int] = {}

        def new(kind: str, old: int) -> int:
            return number.setdefault((kind, old), len(number) + 1)

        for each in osmium.FileProcessor(source):
            if isinstance(each, osmium.osm.Node):
                writer.add_node(Node(each, id=new("n", each.id)))
            elif isinstance(each, osmium.osm.Way):
                writer.add_way(Way(each, id=new("w", each.id), nodes=[new("n", node.ref) for node in each.nodes]))
            elif isinstance(each, osmium.osm.Relation):
                members = [(member.type, new(member.type, member.ref), member.role) for member in each.members]
                writer.add_relation(Relation(each, id=len(number) + abs(each.id), members=members))


def _prepared(extract: Path) -> Path:
    return extract.with_name(extract.name.removesuffix(".osm.pbf") + ".osrm")


def _python(code: str, *arguments: str, given: str = "") -> str:
    assert PYTHON
    return subprocess.run(
        [PYTHON, "-c", code, *arguments], input=given, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
