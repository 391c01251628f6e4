"""Plan a fleet's day for synthetic shelters in Jakarta's flood, beside PyVRP and VROOM on the same travel times.

    python scripts/benchmark_fleet.py [--keep FOLDER] [SITES ...]

Stock is ample. Every plan is driven again by `fleet_checker`. VROOM needs `pip install pyvroom`; it cannot reload, so
it gets each load as a pickup and a delivery. The largest case is the whole command, with boats, up to the sheets.
"""

import argparse
import json
import tempfile
from dataclasses import dataclass
from datetime import timedelta
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import pyvrp
import rasterio
import shapely
from benchmark_city import COMMAND, run
from fleet_checker import Rig, World, faults_of
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown, timed
from pyvrp.stop import MaxRuntime

import floodroute as fr
from floodroute.arrays import Ints
from floodroute.network.places.ground import street_junctions

DEPOTS, PEER_S, LOAD_S, STOP_S, SHIFT_S, NO_WAY_S = 4, 20, 1800, 900, 8 * 3600, 10**6
KINDS = {"lorry": (4000, 0.3), "high-water": (3000, 0.76), "boat": (600, None)}  # kg, and the wading limit
LORRIES = {60: 6, 300: 24}


@cache
def roads() -> fr.Network:
    return fr.load_network(data_file(JAKARTA_ROADS))


@cache
def water() -> fr.Flood:
    return fr.load_flood(data_file(JAKARTA_FLOOD))


@dataclass(frozen=True)
class Case:
    depots: Any
    sites: Any
    fleet: Any

    @classmethod
    def made(cls, sites: int, *, lorries: int, high_water: int = 0, boats: int = 0, seed: int = 0) -> "Case":
        """Draw places among the junctions of the largest part that stays joined. With boats, a third lie outside it."""
        network, random = roads(), np.random.default_rng(seed)
        planner, drawn = (
            fr.Planner(network, water()),
            random.permutation(network.ids[street_junctions(network)]).tolist(),
        )
        tried = planner.matrix(drawn[:40], drawn[:40]).time_s.notna().to_numpy().reshape(40, -1)
        hub = [drawn[(tried & tried.T).sum(axis=1).argmax()]]
        is_joined = (planner.matrix(hub, drawn).time_s + planner.matrix(drawn, hub).time_s).notna().to_numpy()
        joined, apart, cut_off = np.array(drawn)[is_joined], np.array(drawn)[~is_joined], sites // 3 * bool(boats)
        homes, nodes = joined[:DEPOTS], [*joined[DEPOTS : DEPOTS + sites - cut_off], *apart[:cut_off]]
        depots = pandas.DataFrame(
            {"name": [f"Depot {at + 1}" for at in range(DEPOTS)], "node": homes, "amount_kg": 2000 * sites}
        )
        needs = {
            "name": [f"Shelter {at + 1}" for at in range(sites)],
            "node": nodes,
            "amount_kg": 100 * random.integers(3, 21, sites),
        }
        fleet = [
            (f"{kind.capitalize()} {at + 1}", depots.name[at % DEPOTS], kind, KINDS[kind][0], SHIFT_S / 3600)
            for kind, count in zip(KINDS, (lorries, high_water, boats), strict=True)
            for at in range(count)
        ]
        vehicles = pandas.DataFrame(fleet, columns=["name", "depot", "vehicle", "capacity_kg", "shift_h"])
        return cls(*(each.assign(synthetic="yes") for each in (depots, pandas.DataFrame(needs), vehicles)))

    def world(self) -> World:
        with rasterio.open(data_file(JAKARTA_FLOOD)) as grid:
            cells, inverse = grid.read(1, masked=True).filled(0).clip(0), ~grid.transform

        def depths(points: Any, _: Any) -> tuple[Any, Any]:
            columns, rows = (
                np.floor(each).astype(int)
                for each in np.reshape(inverse, (3, 3))[:2] @ [*points.T, np.ones(len(points))]
            )
            is_inside = (rows >= 0) & (rows < cells.shape[0]) & (columns >= 0) & (columns < cells.shape[1])
            found = np.where(is_inside, cells[rows * is_inside, columns * is_inside], 0)
            return found, found

        lines = shapely.multilinestrings(
            shapely.get_parts(geopandas.read_file(data_file(JAKARTA_ROADS)).to_crs(4326).geometry)
        )
        shapely.prepare(lines)
        rigs = {
            each.name: Rig(each.depot, each.capacity_kg, (0, SHIFT_S), KINDS[each.vehicle][1])
            for each in self.fleet.itertuples()
        }

        def amounts(table: Any) -> dict[tuple[str, str | None], float]:
            return {(each.name, None): each.amount_kg for each in table.itertuples()}

        fastest = float(roads().roads.tags.speed_kmh.max())
        return World(rigs, amounts(self.depots), amounts(self.sites), {None: 1.0}, lines, fastest, depths)

    def times(self, planner: fr.Planner) -> tuple[Ints, list[int], list[int]]:
        """Give the seconds between the depots and the sites that can be served, their needs, and the homes."""
        places = dict(pandas.concat([self.depots, self.sites])[["name", "node"]].to_numpy())
        seconds = planner.matrix(places, places).time_s.fillna(NO_WAY_S).to_numpy().reshape(len(places), -1)
        kept = np.flatnonzero((seconds[:DEPOTS] + seconds[:, :DEPOTS].T).min(axis=0) < NO_WAY_S)
        homes = [list(self.depots.name).index(each) for each in self.fleet.depot]
        return (
            np.round(seconds[np.ix_(kept, kept)]).astype(np.int64),
            self.sites.amount_kg[kept[DEPOTS:] - DEPOTS].tolist(),
            homes,
        )


def by_pyvrp(seconds: Ints, needs: list[int], homes: list[int]) -> tuple[float, float]:
    """Give the kilograms that PyVRP delivers, and its vehicle-hours."""
    durations: Any = seconds.copy()
    durations[:, DEPOTS:] += STOP_S
    durations[:DEPOTS, DEPOTS:] += LOAD_S
    np.fill_diagonal(durations, 0)
    clients = [
        pyvrp.Client(at, delivery=[need], prize=SHIFT_S + 30 * need, required=False)
        for at, need in enumerate(needs, DEPOTS)
    ]
    vehicles = [
        pyvrp.VehicleType(
            homes.count(home), [KINDS["lorry"][0]], home, home, tw_late=SHIFT_S, reload_depots=list(range(DEPOTS))
        )
        for home in sorted(set(homes))
    ]
    locations, depots = [pyvrp.Location(0, 0) for _ in seconds], list(map(pyvrp.Depot, range(DEPOTS)))
    best = pyvrp.solve(
        pyvrp.ProblemData(locations, clients, depots, vehicles, [durations], [durations]),
        MaxRuntime(PEER_S),
        collect_stats=False,
    ).best
    assert best.is_feasible()
    return sum(route.delivery()[0] for route in best.routes()), best.distance() / 3600


def by_vroom(seconds: Ints, needs: list[int], homes: list[int]) -> tuple[float, float]:
    """Give the same for VROOM, which picks each need up at the depot nearest to it. A setup is made once a visit."""
    import vroom

    problem = vroom.Input()
    problem.set_durations_matrix("car", seconds.tolist())
    for number, home in enumerate(homes):
        problem.add_vehicle(
            vroom.Vehicle(
                number, home, home, capacity=[KINDS["lorry"][0]], time_window=vroom.TimeWindow(LOAD_S, SHIFT_S)
            )
        )
    for at, need in enumerate(needs, DEPOTS):
        depot = int((seconds[:DEPOTS, at] + seconds[at, :DEPOTS]).argmin())
        pickup, delivery = (
            vroom.ShipmentStep(at, depot, default_setup=LOAD_S),
            vroom.ShipmentStep(at, at, default_service=STOP_S),
        )
        problem.add_shipment(pickup, delivery, vroom.Amount([need]))
    steps = problem.solve(exploration_level=5, nb_threads=2, timeout=timedelta(seconds=PEER_S)).routes
    delivered = sum(needs[int(at) - DEPOTS] for at in steps[steps.type == "delivery"].id)
    # It makes no setup where a vehicle starts, so the first loading there is added.
    first_loads = steps[steps.type == "pickup"].groupby("vehicle_id").setup.first()
    work_s = steps[["setup", "service"]].to_numpy().sum() + LOAD_S * (first_loads == 0).sum()
    return delivered, float(work_s + steps[steps.type == "end"].duration.sum()) / 3600


def beside_the_peers(sites: int) -> list[list[object]]:
    case, planner = Case.made(sites, lorries=LORRIES.get(sites, sites // 12)), fr.Planner(roads(), water())
    seconds, result = timed(planner.dispatch, case.depots, case.sites, fleet=case.fleet)
    day, problem = result.to_dict(), case.times(planner)
    assert faults_of(day, list(result.to_geodataframe("routes").geometry), case.world()) == []
    found = {
        "floodroute": (seconds, (day["totals"]["delivered"], day["totals"]["vehicle_hours"])),
        "PyVRP": timed(by_pyvrp, *problem),
    }
    found |= {"VROOM": timed(by_vroom, *problem)} if find_spec("vroom") else {}
    peer_kg, peer_h = found["PyVRP"][1]
    return [
        [
            sites,
            len(case.fleet),
            name,
            figure(took),
            f"{kg / 1000:.1f}",
            f"{hours:.1f}",
            f"{kg / peer_kg:.3f}",
            f"{hours / kg * peer_kg / peer_h:.3f}",
        ]
        for name, (took, (kg, hours)) in found.items()
    ]


def to_the_sheets(folder: Path) -> list[object]:
    case, command = (
        Case.made(1000, lorries=80, high_water=8, boats=12),
        [*COMMAND, "dispatch", "--json", "--sheets", "sheets.html"],
    )
    for option, table in (("supply", case.depots), ("demand", case.sites), ("fleet", case.fleet)):
        table.to_csv(folder / f"{option}.csv", index=False)
        command += [f"--{option}", f"{option}.csv"]
    command += [
        "--network",
        str(data_file(JAKARTA_ROADS)),
        "--flood",
        str(data_file(JAKARTA_FLOOD)),
        "-o",
        "map.html",
        "-o",
        "day.gpkg",
    ]
    seconds, peak, printed = run(command, folder, 1)
    day = json.loads(printed)
    assert faults_of(day, list(geopandas.read_file(folder / "day.gpkg", layer="routes").geometry), case.world()) == []
    return ["1,000", 100, figure(seconds), figure(peak), f"{day['totals']['delivered'] / 1000:.1f}", len(day["tours"])]


def main(sizes: list[int], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print(hardware(), end="\n\n")
    headers = [
        "Sites",
        "Lorries",
        "Planner",
        "Seconds",
        "Tonnes",
        "Vehicle-hours",
        "× PyVRP's tonnes",
        "× its hours a tonne",
    ]
    print(markdown(headers, [row for sites in sizes if sites < 1000 for row in beside_the_peers(sites)]))
    if 1000 in sizes:
        print(markdown(["Sites", "Vehicles", "Seconds", "Peak MB", "Tonnes", "Tours"], [to_the_sheets(folder)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sites", type=int, nargs="*", default=[60, 300, 1000])
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the largest case and its outputs")
    with tempfile.TemporaryDirectory() as scratch:
        asked = parser.parse_args()
        main(asked.sites, (asked.keep or Path(scratch)).resolve())
