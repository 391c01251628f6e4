"""Generate the synthetic demo city, its terrain and its storm, its sites and its people.

    python scripts/make_demo.py [FOLDER]

Nothing here is surveyed. The city sits at Zhengzhou's position and has the size of the paper's network:
556 nodes and 971 two-way links. Rain ponds in the hollows of a made-up terrain, and drains again.
"""

import copy
import csv
import json
import sys
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import contourpy
import networkx as nx
import numpy as np
import rasterio
import shapely

from floodroute.arrays import Floats
from floodroute.reading.coordinates.crs import GEOD, local_plane

SEED = 20210720
NODES, LINKS = 556, 971
COLUMNS, ROWS, BLOCK_M = 29, 22, 620.0
RIVER_ROW, RAILWAY_COLUMN = 14, 11  # each runs between this line of the grid and the next
RIVER_CROSSINGS, RAILWAY_CROSSINGS = (2, 8, 14, 20, 26), (2, 6, 10, 13, 19)
RINGS = {"Outer Ring Road": (2, 26, 2, 19), "Inner Ring Road": (8, 20, 6, 13)}  # west, east, south, north
ARTERIAL_COLUMNS, ARTERIAL_ROWS = (5, 8, 14, 17, 20, 23), (6, 10, 13, 16)
FIXED_IDS = {(4, 4): 97, (23, 17): 195}
RAIN_MM = (0, 3, 5, 8, 12, 18, 26, 40, 62, 90, 70, 34, 14, 6, 2, 0, 0, 0, 0)  # in the hour before each step
DEPTHS_M = (0.0, 0.1, 0.2, 0.29, 0.45, 0.7, 1.1, 1.6)  # a band is given the depth of its deep side
PLANE = local_plane(113.65, 34.755)
TREES = """Acacia Birch Cedar Cypress Elm Fig Ginkgo Hazel Jujube Larch Laurel Linden Lotus Magnolia Maple Mulberry
    Oak Olive Osmanthus Peach Pear Peony Pine Plum Poplar Quince Rowan Willow Yew"""
TRADES = """Bakers Bell Brewers Canal Carters Coopers Dyers Foundry Granary Harvest Kiln Lantern Market Masons Mill
    Orchard Potters Silk Smiths Tanners Tea Weavers"""
DEPOTS = (("South-West Depot", (4, 4), 420), ("North Depot", (14, 20), 300), ("East Depot", (27, 9), 340))
SITES = (
    ("North-East Hospital", (23, 17), 140, 3),
    ("Central Hospital", (15, 9), 160, 3),
    ("West School Shelter", (4, 12), 90, 2),
    ("Riverside Care Home", (17, 15), 60, 3),
    ("Stadium Shelter", (21, 4), 180, 2),
    ("Station Shelter", (10, 8), 120, 2),
    ("North-West Clinic", (6, 17), 70, 2),
    ("South Market", (14, 1), 110, 1),
    ("East College", (25, 12), 130, 1),
    ("Old Town Hall", (18, 11), 80, 1),
    ("Hollow Estate", (22, 8), 90, 2),
    ("Garden Flats", (7, 9), 60, 1),
)
FLEET = (
    ("Lorry", "South-West Depot", "lorry", "4 t", 2, 6),
    ("Van", "North Depot", "car", "1.2 t", 1, 6),
    ("Pickup", "East Depot", "4wd", "1.5 t", 1, 3),
    ("Boat", "East Depot", "boat", "600 kg", 1, 6),
)
SHELTERS = (
    ("Stadium", (21, 4), 9000),
    ("Station Hall", (10, 8), 5000),
    ("West School", (4, 12), 2500),
    ("East College", (25, 12), 4000),
    ("North Arena", (14, 20), 6000),
    ("Highcroft Church", (23, 17), 1500),
    ("Hollow Gym", (22, 8), 2000),
)
BUSES = (
    ("name", "depot", "vehicle", "seats", "count", "shift_h"),
    ("Bus", "Station Hall", "bus", 50, 8, 6),
    ("Coach", "North Arena", "bus", 50, 4, 6),
    ("Boat", "Stadium", "boat", 10, 2, 8),
)
CREWS = (
    ("name", "depot", "vehicle", "capacity", "seats", "stretchers", "count"),
    ("Lorry", "South-West Depot", "lorry", "4 t", "", "", 2),
    ("Van", "North Depot", "car", "1.2 t", "", "", 1),
    ("Pickup", "East Depot", "4wd", "1.5 t", 4, "", 1),
    ("Bus", "Station Hall", "bus", "", 50, "", 2),
    ("Minibus", "North Arena", "car", "", 8, "", 1),
    ("Ambulance", "Stadium", "emergency", "", 2, 1, 1),
    ("Boat", "East Depot", "boat", "600 kg", 8, "", 1),
    ("Rescue boat", "Stadium", "boat", "", 10, "", 2),
)
RIVER = "Heron River"
DISTRICTS = {
    "Westfield": (4.5, 8.5), "Railside": (9.5, 4.5), "Old Town": (17.5, 11.5), "Central": (14.5, 8.5),
    "Southgate": (17.5, 2.5), "Eastwood": (24.5, 7.5), "Northbank": (11.5, 17.5), "Highcroft": (21.5, 17.5),
    "Ferryside": (5.5, 16.5),
}  # fmt: skip
Cell = tuple[int, int]


def warp(grid: Floats) -> Floats:
    """Grid positions as metres: blocks grow outwards, and the streets bend with the river."""
    x, y = (grid - ((COLUMNS - 1) / 2, (ROWS - 1) / 2)).T * BLOCK_M
    x = x + 130 * np.tanh((grid[:, 0] - RAILWAY_COLUMN - 0.5) * 5)  # the railway's own corridor
    swell = 0.9 + 0.16 * np.hypot(x / 9000, y / 7000) ** 2
    x, y = x * swell * (1 - 0.16 * (y / 7000) ** 2), y * swell * (1 - 0.18 * (x / 9000) ** 2)
    return np.column_stack([x + 330 * np.sin(y / 2600) - 0.05 * y, y + 380 * np.sin(x / 2900 + 0.8) + 0.04 * x])


def street(a: Cell, b: Cell) -> dict[str, str]:
    (west, south), (east, north) = a, b
    for name, (left, right, bottom, top) in RINGS.items():
        within = left <= west and east <= right and bottom <= south and north <= top
        if within and (west == east in (left, right) or south == north in (bottom, top)):
            return {"name": name, "highway": "trunk" if "Outer" in name else "primary"}
    line, names, arterials = (west, TREES, ARTERIAL_COLUMNS) if west == east else (south, TRADES, ARTERIAL_ROWS)
    kind, word = ("secondary", "Avenue") if line in arterials else ("residential", "Street")
    return {"name": f"{names.split()[line]} {word}", "highway": kind}


def build_city(random: np.random.Generator) -> Any:
    city = nx.grid_2d_graph(COLUMNS, ROWS)
    for a, b, data in list(city.edges(data=True)):
        a, b = sorted((a, b))
        data.update(street(a, b))
        if (a[1], b[1]) == (RIVER_ROW, RIVER_ROW + 1):
            data.update(bridge="yes", name=f"{TREES.split()[a[0]]} River Bridge")
        if (a[0], b[0]) == (RAILWAY_COLUMN, RAILWAY_COLUMN + 1):
            tag, word = ("tunnel", "Underpass") if a[1] in (6, 10, 13) else ("bridge", "Bridge")
            data.update({tag: "yes", "name": f"{TRADES.split()[a[1]]} Railway {word}"})
        if (b[1] > a[1] == RIVER_ROW and a[0] not in RIVER_CROSSINGS) or (
            b[0] > a[0] == RAILWAY_COLUMN and a[1] not in RAILWAY_CROSSINGS
        ):
            city.remove_edge(a, b)
    kept = {*FIXED_IDS, *(site[1] for site in (*DEPOTS, *SITES))}
    kept |= {node for a, b, data in city.edges(data=True) if data["highway"] in ("trunk", "primary") for node in (a, b)}
    remoteness = {
        node: abs(node[0] / 14 - 1) ** 3 + abs(node[1] / 10.5 - 1) ** 3 + random.uniform(0, 0.45) for node in city
    }
    for node in sorted(set(city) - kept, key=lambda node: -remoteness[node]):
        if len(city) > NODES and nx.is_connected(city.subgraph(set(city) - {node})):
            city.remove_node(node)
    lanes = [(a, b) for a, b, kind in city.edges(data="highway") if kind == "residential"]
    for at in random.permutation(len(lanes)):
        if city.number_of_edges() > LINKS and min(city.degree[end] for end in lanes[at]) > 2:
            city.remove_edge(*lanes[at])
    assert (len(city), city.number_of_edges()) == (NODES, LINKS) and nx.is_connected(city)
    free = (number for number in range(1, NODES + 1) if number not in FIXED_IDS.values())
    for node, data in city.nodes(data=True):
        on_main_road = any(edge["highway"] != "residential" for edge in city[node].values())
        data["grid"] = np.array(node) + random.normal(0, 0.035 if on_main_road else 0.11, 2)
        data["id"] = FIXED_IDS.get(node) or next(free)
    return city


def lonlat(points: Floats, digits: int = 6) -> Floats:
    return np.round(PLANE.to_lonlat(points), digits)


def river_course() -> Floats:
    return warp(np.column_stack([np.linspace(-0.8, COLUMNS - 0.2, 120), np.full(120, RIVER_ROW + 0.5)]))


def scenery() -> str:
    shapes = {(name, "suburb"): shapely.Point(lonlat(warp(np.array([cell])))[0]) for name, cell in DISTRICTS.items()}
    shapes[RIVER, "river"] = shapely.LineString(lonlat(river_course()))
    features = [
        {"type": "Feature", "properties": {"name": name, "kind": kind}, "geometry": shape.__geo_interface__}
        for (name, kind), shape in shapes.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))


def write_city(city: Any, path: Path) -> None:
    graph = nx.MultiDiGraph(crs="epsg:4326", synthetic="True", credit="Synthetic demo city", scenery=scenery())
    for _, data in sorted(city.nodes(data=True), key=lambda node: node[1]["id"]):
        x, y = lonlat(warp(data["grid"][None]))[0]
        graph.add_node(data["id"], x=str(x), y=str(y))
    for a, b, tags in city.edges(data=True):
        line = lonlat(warp(np.linspace(city.nodes[a]["grid"], city.nodes[b]["grid"], 4)))
        length = f"{GEOD.line_length(*line.T):.2f}"
        for u, v, points in ((a, b, line), (b, a, line[::-1])):
            shape = shapely.linestrings(points).wkt
            graph.add_edge(
                city.nodes[u]["id"],
                city.nodes[v]["id"],
                length=length,
                oneway="False",
                geometry=shape,
                **tags,
            )
    nx.write_graphml_xml(graph, path, prettyprint=False)


@dataclass(frozen=True)
class Hollow:
    """A dip in the ground that fills from its catchment and drains at a steady rate."""

    bowl: Floats  # metres below the rim, on the terrain's grid
    catchment: float
    drain_mm: float

    def water(self, hour: int) -> Floats:
        stored = 0.0
        for rain in RAIN_MM[: hour + 1]:
            stored = max(0.0, stored + rain - self.drain_mm - 0.12 * stored)
        level = min(1.0, self.catchment * (stored / 190) ** 0.6)
        return np.asarray(self.bowl - self.bowl.max() * (1 - 0.88 * level))


def build_terrain(random: np.random.Generator, x: Floats, y: Floats) -> tuple[list[Hollow], Floats]:
    """The hollows, and each cell's distance from the river."""
    waves = random.normal(0, 1 / 520, (14, 2))
    rough = np.sum([np.sin(x * a + y * b + random.uniform(0, 6.3)) for a, b in waves], axis=0) / 14**0.5
    placed = [
        (11.5, 6, 420, 1.5),
        (11.5, 10, 380, 1.3),
        (14, 14.3, 620, 1.0),
        (22, 8.2, 700, 0.62),
        (17.4, 15.6, 640, 0.9),
    ]
    placed += [
        (9, 2.4, 520, 0.3),
        (26, 11, 520, 0.32),
        (20, 12, 470, 0.8),
        (16, 4.6, 620, 1.2),
        (6, 8, 520, 0.9),
    ]
    placed += [
        (12.9, 17.4, 480, 0.7),
        (3.6, 15.8, 520, 0.6),
        (23.4, 2.8, 480, 0.25),
        (15.6, 7.4, 400, 0.5),
        (20.5, 17, 380, 0.24),
    ]
    placed += [(2, 11.2, 560, 1.0), (26, 4.6, 500, 0.9), (5.2, 14.0, 420, 0.3), (18, 18.6, 520, 0.29)]
    hollows = []
    for column, row, reach, depth in placed:
        centre, turn, squash = (
            warp(np.array([[column, row]]))[0],
            random.uniform(0, np.pi),
            random.uniform(0.62, 0.85),
        )
        offset = ((x - centre[0]) + 1j * (y - centre[1])) * np.exp(1j * turn)
        distance = np.hypot(offset.real * squash, offset.imag / squash) / reach * (1 + 0.26 * rough)
        hollows.append(Hollow(depth * np.exp(-(distance**2)), random.uniform(0.9, 1.1), random.uniform(9, 20)))
    return hollows, shapely.distance(shapely.points(x, y), shapely.linestrings(river_course())) * (1 + 0.2 * rough)


def write_terrain(random: np.random.Generator, folder: Path) -> None:
    """Write the ground in which the storm's hollows lie, and a crew's reports from ten hours into that storm."""
    west, north, cell_m = -10500.0, 7500.0, 20.0
    x, y = np.meshgrid(np.arange(west, -west, cell_m) + cell_m / 2, np.arange(north, -north, -cell_m) - cell_m / 2)
    hollows, from_river = build_terrain(random, x, y)
    banks = 0.4 * np.exp(-(((from_river - 230) / 60) ** 2)) - 4 * np.exp(-((from_river / 120) ** 2))
    ground = 90 - np.max([hollow.bowl for hollow in hollows], axis=0) + banks
    plane = rasterio.CRS.from_proj4("+proj=stere +lon_0=113.65 +lat_0=34.755 +datum=WGS84").to_wkt()
    placing = {
        "crs": plane.replace("unknown", "Demo plane", 1),
        "transform": rasterio.Affine(cell_m, 0, west, 0, -cell_m, north),
    }
    storing = {"dtype": "int16", "compress": "deflate", "predictor": 2}
    with rasterio.open(folder / "terrain.tif", "w", "GTiff", *x.shape[::-1], 1, **placing, **storing) as raster:
        raster.write(np.round(ground * 100).astype(np.int16), 1)
        raster.scales, raster.units, raster.descriptions = [0.01], ["m"], ["synthetic terrain"]
        raster.update_tags(synthetic="yes")
    rows: list[Any] = [("lat", "lon", "depth_cm", "synthetic")]
    for depth in (hollow.water(10) for hollow in hollows):
        if depth.max() > 0.25:
            cell = random.choice(np.flatnonzero((depth > 0.6 * depth.max()) & (from_river > 350)))
            lon, lat = lonlat(np.array([[x.flat[cell], y.flat[cell]]]), 5)[0]
            rows.append((lat, lon, round(100 * depth.flat[cell]), "yes"))
    with (folder / "reports.csv").open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_storm(random: np.random.Generator, path: Path) -> None:
    x, y = np.meshgrid(np.arange(-10500.0, 10500, 45), np.arange(-7500.0, 7500, 45))
    hollows, from_river = build_terrain(random, x, y)
    features = []
    for hour in range(len(RAIN_MM)):
        width = 75 + 0.42 * sum(RAIN_MM[max(hour - 5, 0) : hour + 1])
        depth = np.max([hollow.water(hour) for hollow in hollows], axis=0)
        contours = contourpy.contour_generator(x, y, depth, fill_type="OuterOffset")
        bands: list[tuple[float, Any]] = [
            (deep, contours.filled(shallow + 0.01, 9.0)) for shallow, deep in pairwise(DEPTHS_M)
        ]
        bands.append((2.5, contourpy.contour_generator(x, y, from_river, fill_type="OuterOffset").filled(-1.0, width)))
        for metres, (rings, offsets) in bands:
            parts = [np.split(points, ends[1:-1]) for points, ends in zip(rings, offsets, strict=True)]
            polygons = [shapely.Polygon(part[0], part[1:]).simplify(14) for part in parts]
            if polygons := [polygon for polygon in polygons if polygon.area > 6000]:
                shape = shapely.transform(shapely.MultiPolygon(polygons), lambda points: lonlat(points, 5))
                properties = {"hour": hour, "depth_m": metres, "synthetic": True}
                features.append({"type": "Feature", "properties": properties, "geometry": shape.__geo_interface__})
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    path.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n')


def write_sites(city: Any, folder: Path) -> None:
    for name, header, rows in (("depots", ["amount"], DEPOTS), ("sites", ["amount", "priority"], SITES)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(["name", "node", *header])
            writer.writerows([row[0], city.nodes[row[1]]["id"], *row[2:]] for row in rows)


def write_relief_day(city: Any, folder: Path) -> None:
    """Write a fleet, and the stock and the needs of three goods, which follow from the plain amounts."""
    goods = {"water": ("l", 1.0, 22), "food": ("boxes", 12.0, 0.5), "insulin": ("kits", 2.0, 0.1)}
    stock = [
        (
            name,
            city.nodes[cell]["id"],
            item,
            round(1.25 * amount * each) * (1 if item != "insulin" else 2),
            unit,
            weight,
        )
        for name, cell, amount in DEPOTS
        for item, (unit, weight, each) in goods.items()
        if item != "insulin" or name == "North Depot"
    ]
    cut_off = next(cell for cell, number in city.nodes(data="id") if number == 410)  # deep in a hollow
    needs = [
        (name, city.nodes[cell]["id"], item, round(amount * each), unit, priority, f"Warden, radio channel {number}")
        for number, (name, cell, amount, priority) in enumerate([*SITES, ("Pond Cottages", cut_off, 30, 3)], 1)
        for item, (unit, _, each) in goods.items()
        if item != "insulin" or name.endswith(("Hospital", "Clinic", "Care Home"))
    ]
    tables: dict[str, list[Any]] = {
        "stock": [("name", "node", "item", "amount", "unit", "weight_kg"), *stock],
        "needs": [("name", "node", "item", "amount", "unit", "priority", "contact"), *needs],
        "fleet": [("name", "depot", "vehicle", "capacity", "count", "shift_h"), *FLEET],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


def write_people(city: Any, folder: Path) -> None:
    """Blocks of homes along the streets, fuller near the middle of a district; and the hospitals."""
    random, streets = np.random.default_rng(SEED + 1), list(city.edges())
    ends = np.array([[city.nodes[end]["grid"] for end in streets[at]] for at in random.permutation(len(streets))[:700]])
    grid = ends[:, 0] + (ends[:, 1] - ends[:, 0]) * random.uniform(0.15, 0.85, (len(ends), 1))
    grid += random.uniform(-0.06, 0.06, grid.shape)
    away = np.linalg.norm(grid[:, None] - np.array(list(DISTRICTS.values())), axis=2)
    people = 10 * np.round((8 + 110 * np.exp(-((away.min(axis=1) / 2.6) ** 2))) * random.uniform(0.6, 1.4, len(grid)))
    district = np.array(list(DISTRICTS))[away.argmin(axis=1)]
    with (folder / "people.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["name", "lon", "lat", "people", "synthetic"])
        for at, position in enumerate(lonlat(warp(grid), 5)):
            number = (district[: at + 1] == district[at]).sum()
            writer.writerow([f"{district[at]} {number}", *position, int(people[at]), "yes"])
    with (folder / "homes.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["district", "lon", "lat", "people", "without_car", "synthetic"])
        for at, position in enumerate(lonlat(warp(grid), 5)):
            writer.writerow([district[at], *position, int(people[at]) // 2, int(people[at]) // 40, "yes"])
    shelters = [(name, city.nodes[cell]["id"], capacity) for name, cell, capacity in SHELTERS]
    for name, table in (("shelters", [("name", "node", "capacity"), *shelters]), ("buses", BUSES)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(table)
    with (folder / "hospitals.csv").open("w", newline="") as file:
        rows = [(name, city.nodes[cell]["id"]) for name, cell, *_ in SITES if name.endswith(("Hospital", "Clinic"))]
        csv.writer(file, lineterminator="\n").writerows([("name", "node"), *rows])


def write_calls(folder: Path) -> None:
    """Calls from the city's low south-east, with numbers that are kept for fiction; and crews to answer them."""
    random = np.random.default_rng(SEED + 2)
    grid = random.uniform((13, 4), (24, 13), (14, 2))
    notes = ("On the first floor", "", "Two small children", "", "Water at the door", "", "Needs insulin")
    rows: list[tuple[object, ...]] = [("id", "lon", "lat", "people", "priority", "phone", "note", "synthetic")]
    for at, position in enumerate(lonlat(warp(grid), 5)):
        priority = random.choice(["normal", "normal", "high", "urgent"])
        people = int(random.integers(1, 8))
        rows.append((at + 1, *position, people, priority, f"+44 7700 9001{at:02}", notes[at % len(notes)], "yes"))
    for name, table in (("calls", rows), ("crews", CREWS)):
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(table)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(SEED)
    city = build_city(random)
    write_city(city, folder / "city.graphml")
    write_terrain(copy.deepcopy(random), folder)
    write_storm(random, folder / "storm.geojson")
    write_sites(city, folder)
    write_relief_day(city, folder)
    write_people(city, folder)
    write_calls(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "data" / "demo")
