"""The traffic simulator SUMO as an optional peer: it drives given routes on floodroute's own edges.

Minor roads yield to major ones, and all yield to a roundabout. There are no traffic lights, since floodroute reads
none, and a junction takes no room. The drivers follow SUMO's default model, and never change their route.
"""

import re
import shutil
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import shapely
from shapely.ops import substring

from floodroute.arrays import Floats, Ints, components
from floodroute.network.model import Network

# A slip road ranks just under its own class.
ROAD_CLASSES = ("living_street", "residential", "unclassified", "tertiary", "secondary", "primary", "trunk", "motorway")
SHORTEST_EDGE_M = 10.0  # a car and the gap before it take 7.5 m
SPEED_DEVIATION = 0.1
COUNTING_PERIOD_S = 900

Element = tuple[str, Mapping[str, object]]


@dataclass(frozen=True)
class Trip:
    """One car, which wants to leave at `leave_s`, and is out when it has driven `end_fraction` of its last edge."""

    leave_s: float
    edges: Sequence[int]
    end_fraction: float


@dataclass
class EdgeTraffic:
    """What happened on one edge. The peak is the hourly rate in its busiest quarter of an hour."""

    lost_s: float = 0.0
    cars: int = 0
    peak_per_hour: float = 0.0


@dataclass(frozen=True)
class Outcome:
    """The result of a run. A trip counts from when its car wanted to leave, so it includes the wait to set out."""

    arrival_s: Floats
    trip_s: Floats
    wait_to_set_out_s: Floats
    teleported_share: float
    traffic: dict[int, EdgeTraffic]


def require_sumo() -> str:
    """Return SUMO's version, or exit with advice on installing it."""
    if not (shutil.which("sumo") and shutil.which("netconvert")):
        sys.exit(
            "This needs SUMO's programs sumo and netconvert on the PATH. To install them:\n"
            '    python -m venv sumo && sumo/bin/pip install eclipse-sumo && export PATH="$PATH:$PWD/sumo/bin"'
        )
    printed = subprocess.run(["sumo", "--version"], capture_output=True, text=True, check=True).stdout
    return "SUMO " + printed.splitlines()[0].split()[-1]


def edge_line(network: Network, edge: int) -> Any:
    """Return the edge as a Shapely line in the direction of driving, in the metres of the network's plane."""
    line = network.flat_shapes(network.edge_road[edge : edge + 1])[0]
    return line.reverse() if network.edge_backward[edge] else line


def build_network(network: Network, lanes: Ints, edges: Ints, routes: Sequence[Sequence[int]], folder: Path) -> Path:
    """Write a SUMO network of these edges and those of the routes, in which every route can be driven."""
    kept = sorted(set(edges.tolist()).union(*routes))
    turns = [("connection", {"from": one, "to": other}) for one, other in sorted(_turns(network, kept))]
    draft = folder / "draft.net.xml"
    sources = {
        "node-files": _write_xml(folder / "roads.nod.xml", "nodes", _nodes(network, kept)),
        "edge-files": _write_xml(
            folder / "roads.edg.xml", "edges", [*_edges(network, lanes, kept), *_roundabouts(network, kept)]
        ),
        "connection-files": _write_xml(folder / "roads.con.xml", "connections", turns),
    }
    _netconvert(sources, draft)

    # netconvert drops U-turns and other very sharp turns unless it is told their lanes, so a second pass adds them.
    needed = {pair for route in routes for pair in pairwise(_route_ids(network, route))}
    added: list[Element] = []
    for one, other in sorted(needed - _connected(draft)):
        inner_lanes = {"fromLane": lanes[_edge_of(one)] - 1, "toLane": lanes[_edge_of(other)] - 1}
        added.append(("connection", {"from": one, "to": other, **inner_lanes}))
    built = folder / "roads.net.xml"
    additions = _write_xml(folder / "added.con.xml", "connections", added)
    _netconvert({"sumo-net-file": draft, "connection-files": additions}, built)
    missing = needed - _connected(built)
    if missing:
        raise RuntimeError(f"netconvert left out {len(missing)} turns that the routes need, such as {min(missing)}.")
    return built


def simulate(network: Network, built: Path, trips: Sequence[Trip], seed: int, folder: Path) -> Outcome:
    """Drive the trips on a network from `build_network` until every car is out."""
    folder.mkdir(exist_ok=True)
    trips = sorted(trips, key=lambda trip: trip.leave_s)
    counter = {"id": "edges", "file": "edges.xml", "period": COUNTING_PERIOD_S, "excludeEmpty": "true"}
    options = {
        "net-file": built,
        "route-files": _write_cars(network, trips, folder / "cars.rou.xml"),
        "additional-files": _write_xml(folder / "counter.add.xml", "additional", [("edgeData", counter)]),
        "tripinfo-output": folder / "trips.xml",
        "seed": seed,
        "no-step-log": "true",
        "aggregate-warnings": -1,  # the warnings name the cars that are teleported
    }
    log = _run("sumo", options, folder / "sumo.log")
    records = list(ElementTree.parse(folder / "trips.xml").iter("tripinfo"))
    if len(records) != len(trips):
        raise RuntimeError(f"Only {len(records)} of {len(trips)} cars arrived in SUMO.")
    records.sort(key=lambda record: int(record.attrib["id"]))
    arrival_s = np.array([float(record.attrib["arrival"]) for record in records])
    teleported = set(re.findall(r"Teleporting vehicle '(\d+)'", log))
    return Outcome(
        arrival_s=arrival_s,
        trip_s=arrival_s - np.array([trip.leave_s for trip in trips]),
        wait_to_set_out_s=np.array([float(record.attrib["departDelay"]) for record in records]),
        teleported_share=len(teleported) / len(trips),
        traffic=_read_traffic(folder / "edges.xml"),
    )


def _ids(network: Network, edge: int) -> list[str]:
    """Return SUMO's ids for an edge. It refuses loops, so a loop becomes two halves."""
    if network.tail[edge] == network.head[edge]:
        return [f"{edge}#0", f"{edge}#1"]
    return [str(edge)]


def _edge_of(sumo_id: str) -> int:
    return int(sumo_id.partition("#")[0])


def _route_ids(network: Network, route: Sequence[int]) -> list[str]:
    return [name for edge in route for name in _ids(network, edge)]


def _length_m(network: Network, edge: int) -> float:
    """Return the length of each of SUMO's edges for this edge."""
    whole_m = float(network.roads.length_m[network.edge_road[edge]])
    return max(whole_m / len(_ids(network, edge)), SHORTEST_EDGE_M)


def _priority(kind: str) -> int:
    road_class = kind.removesuffix("_link")
    if road_class not in ROAD_CLASSES:
        return 1
    priority = 2 * ROAD_CLASSES.index(road_class) + 3
    return priority - 1 if kind.endswith("_link") else priority


def _nodes(network: Network, edges: list[int]) -> list[Element]:
    assert network.positions is not None
    nodes = np.union1d(network.tail[edges], network.head[edges])
    points = dict(zip(map(str, nodes), network.plane.from_lonlat(network.positions[nodes]), strict=True))
    for edge in edges:
        if network.tail[edge] == network.head[edge]:
            points[f"loop{edge}"] = edge_line(network, edge).interpolate(0.5, normalized=True).coords[0]
    # Left to itself, netconvert gives way to the right between equal streets, where four queues lock each other.
    return [("node", {"id": name, "x": x, "y": y, "type": "priority"}) for name, (x, y) in points.items()]


def _edges(network: Network, lanes: Ints, edges: list[int]) -> Iterable[Element]:
    tags = network.roads.tags
    for edge, line in zip(edges, network.flat_shapes(network.edge_road[edges]), strict=True):
        road = network.edge_road[edge]
        shapes = [line.reverse() if network.edge_backward[edge] else line]
        nodes = [str(network.tail[edge]), str(network.head[edge])]
        if nodes[0] == nodes[1]:
            shapes = [substring(shapes[0], start, start + 0.5, normalized=True) for start in (0.0, 0.5)]
            nodes.insert(1, f"loop{edge}")
        for name, (tail, head), shape in zip(_ids(network, edge), pairwise(nodes), shapes, strict=True):
            attributes = {
                "id": name,
                "from": tail,
                "to": head,
                "priority": _priority(tags.kind[road]),
                "numLanes": lanes[edge],
                "speed": tags.speed_kmh[road] / 3.6,
                "length": _length_m(network, edge),
                "shape": " ".join(f"{x:.2f},{y:.2f}" for x, y in shapely.get_coordinates(shape)),
            }
            yield "edge", attributes


def _roundabouts(network: Network, edges: list[int]) -> Iterable[Element]:
    on_rings = np.array(edges)[network.roads.tags.roundabout[network.edge_road[edges]]]
    ring_of_node = components(len(network.ids), network.tail[on_rings], network.head[on_rings])
    ring_of_edge = ring_of_node[network.tail[on_rings]]
    for ring in np.unique(ring_of_edge):
        yield "roundabout", {"edges": " ".join(_route_ids(network, on_rings[ring_of_edge == ring].tolist()))}


def _turns(network: Network, edges: list[int]) -> set[tuple[str, str]]:
    """Return every turn but U-turns. Those that no route takes count too, as they claim their share of the lanes."""
    leaving = defaultdict(list)
    for edge in edges:
        leaving[network.tail[edge]].append(edge)
    turns: set[tuple[str, str]] = set()
    for edge in edges:
        for onward in leaving[network.head[edge]]:
            if network.edge_road[onward] != network.edge_road[edge]:
                turns.update(pairwise(_route_ids(network, [edge, onward])))
    return turns


def _write_cars(network: Network, trips: Sequence[Trip], path: Path) -> Path:
    routes = dict.fromkeys(tuple(trip.edges) for trip in trips)
    route_numbers = {route: number for number, route in enumerate(routes)}
    elements: list[Element] = [("vType", {"id": "car", "speedDev": SPEED_DEVIATION})]
    for route, number in route_numbers.items():
        elements.append(("route", {"id": number, "edges": " ".join(_route_ids(network, route))}))
    for number, trip in enumerate(trips):
        car = {
            "id": number,
            "type": "car",
            "route": route_numbers[tuple(trip.edges)],
            "depart": f"{trip.leave_s:.2f}",
            # A car pulls out from rest, wherever its street has a gap.
            "departPos": "random_free",
            "departLane": "best",
            "departSpeed": 0,
            "arrivalPos": int(trip.end_fraction * _length_m(network, trip.edges[-1])),
        }
        elements.append(("vehicle", car))
    return _write_xml(path, "routes", elements)


def _read_traffic(path: Path) -> dict[int, EdgeTraffic]:
    traffic: dict[int, EdgeTraffic] = defaultdict(EdgeTraffic)
    for record in ElementTree.parse(path).iter("edge"):
        total = traffic[_edge_of(record.attrib["id"])]
        total.lost_s += float(record.get("timeLoss", 0))
        if not record.attrib["id"].endswith("#0"):  # a loop's cars are counted on its second half
            cars = int(record.get("left", 0)) + int(record.get("arrived", 0))
            total.cars += cars
            total.peak_per_hour = max(total.peak_per_hour, cars * 3600 / COUNTING_PERIOD_S)
    return dict(traffic)


def _write_xml(path: Path, root_name: str, elements: Iterable[Element]) -> Path:
    root = ElementTree.Element(root_name)
    for name, attributes in elements:
        ElementTree.SubElement(root, name, {key: str(value) for key, value in attributes.items()})
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8")
    return path


def _netconvert(sources: Mapping[str, Path], output: Path) -> None:
    options = {"no-internal-links": "true", "no-turnarounds": "true", "roundabouts.guess": "false"}
    _run("netconvert", {**sources, **options, "output-file": output}, output.with_suffix(".log"))


def _connected(built: Path) -> set[tuple[str, str]]:
    return {(each.attrib["from"], each.attrib["to"]) for each in ElementTree.parse(built).iter("connection")}


def _run(program: str, options: Mapping[str, object], log: Path) -> str:
    """Run one of SUMO's programs. Return what it printed, which is also left in `log`."""
    arguments = [f"--{name}={value}" for name, value in options.items()]
    with log.open("w") as stream:
        done = subprocess.run([program, "--xml-validation=never", *arguments], stdout=stream, stderr=stream)
    printed = log.read_text()
    if done.returncode:
        raise RuntimeError(f"{program} failed:\n{printed[-2000:]}")
    return printed
