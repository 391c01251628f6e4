"""Calls for rescue at real places. The water, the times, the people, the shelters and the fleet are synthetic."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

import floodroute as fr
from floodroute.arrays import Floats

PRIORITY_SHARES = {1: 0.6, 2: 0.3, 3: 0.1}
PONDS = 16
POND_RADII_M = (400.0, 1000.0)
RINGS = ((1.3, 0.15), (1.15, 0.4), (1.0, 1.2))  # each as a multiple of its pond's radius, with its depth in metres
SHELTERS = 8
FLEET = (("Van", "car", 8), ("Lorry", "lorry", 20), ("Boat", "boat", 8))  # each with its class and its seats
_METRES_A_DEGREE = 111_320.0


class Call(NamedTuple):
    called_s: float
    lat: float
    lon: float
    people: int
    priority: int


@dataclass
class Outcome:
    """Holds by call when help came for the last of its people, and when the last was safe, in seconds of the day."""

    picked_up_s: dict[int, float] = field(default_factory=dict)
    safe_s: dict[int, float] = field(default_factory=dict)
    shore_waits_s: list[float] = field(default_factory=list)
    driven_s: float = 0.0


class Case(NamedTuple):
    """Holds the calls in their order. The `folder` has the water, the shelters and the fleet as files."""

    folder: Path
    planner: fr.Planner
    calls: list[Call]


def make_case(network: fr.Network, places: Floats, seed: int, hours: float, vehicles: int, folder: Path) -> Case:
    """Draw a case for calls at these longitudes and latitudes. The `hours` only stretch the times of its calls."""
    random = np.random.default_rng(seed)
    folder.mkdir(parents=True)
    water = _write_water(places, random, folder / "water.geojson")
    planner = fr.Planner(network, fr.load_flood(folder / "water.geojson"))
    shelters = _shelter_nodes(network, planner, water, places, random)
    rows = (f"Shelter {number},{node},10000\n" for number, node in enumerate(shelters))
    (folder / "shelters.csv").write_text("name,node,capacity\n" + "".join(rows))
    kinds = [FLEET[number * len(FLEET) // vehicles] for number in range(vehicles)]
    rows = (
        f"{name} {number},Shelter {number % len(shelters)},{kind},{seats}\n"
        for number, (name, kind, seats) in enumerate(kinds)
    )
    (folder / "fleet.csv").write_text("name,depot,vehicle,seats\n" + "".join(rows))
    return Case(folder, planner, _calls(places, hours, random))


def _calls(places: Floats, hours: float, random: np.random.Generator) -> list[Call]:
    """Most calls are from a household, and one in twenty is from a crowd."""
    count = len(places)
    called_s = np.sort(random.random(count)) * hours * 3600
    lon, lat = random.permutation(places).T
    people = np.where(random.random(count) < 0.05, random.integers(10, 31, count), 1 + random.poisson(2.5, count))
    priorities = random.choice(list(PRIORITY_SHARES), count, p=list(PRIORITY_SHARES.values()))
    return list(map(Call, called_s.tolist(), lat.tolist(), lon.tolist(), people.tolist(), priorities.tolist()))


def _write_water(places: Floats, random: np.random.Generator, path: Path) -> shapely.Geometry:
    """Lay round ponds over some of the calls. They neither rise nor fall."""
    degrees_a_metre = np.array([1 / np.cos(np.radians(places[:, 1].mean())), 1]) / _METRES_A_DEGREE
    circle = shapely.get_coordinates(shapely.Point(0, 0).buffer(1, quad_segs=8)) * degrees_a_metre
    centres = random.choice(np.unique(places, axis=0), PONDS, replace=False)
    features = [
        {
            "type": "Feature",
            "properties": {"depth_m": depth_m, "synthetic": True},
            "geometry": {"type": "Polygon", "coordinates": [(centre + circle * radius_m * multiple).tolist()]},
        }
        for centre, radius_m in zip(centres, random.uniform(*POND_RADII_M, PONDS), strict=True)
        for multiple, depth_m in RINGS
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return shapely.union_all(shapely.get_parts(shapely.from_geojson(path.read_text())))


def _shelter_nodes(
    network: fr.Network, planner: fr.Planner, water: shapely.Geometry, places: Floats, random: np.random.Generator
) -> list[int]:
    """Choose dry junctions near some of the calls, which a car can drive between."""
    assert network.positions is not None
    near = random.choice(places, 8 * SHELTERS) + random.normal(0, 0.015, (8 * SHELTERS, 2))
    nearest = [np.hypot(*(network.positions - each).T).argmin() for each in near]
    dry = [at for at in nearest if not shapely.dwithin(water, shapely.Point(network.positions[at]), 0.001)]
    nodes = {str(node): node for node in np.array(network.ids)[dry].tolist()}
    times = planner.matrix(nodes, nodes).dropna()
    hub = times["from"].value_counts().index[0]
    joined = set(times[times["from"] == hub]["to"])
    return [node for name, node in nodes.items() if name in joined][:SHELTERS]
