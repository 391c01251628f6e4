"""Synthetic depots, shelters and fleets on Jakarta's real roads, in its modelled flood."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import rasterio
import shapely
from fleet_checker import Hours, Rig, World
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file

import floodroute as fr
from floodroute.arrays import Ints
from floodroute.network.places.ground import street_junctions

DEPOTS = 4
LOAD_S = 1800
STOP_S = 900
SHIFT_S = 8 * 3600
NO_WAY_S = 10**6
KINDS = {"lorry": (4000, 0.3), "high-water": (3000, 0.76), "boat": (600, None)}  # kg, and the wading limit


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
            each.name: Rig(each.depot, each.capacity_kg, [(0, SHIFT_S)], KINDS[each.vehicle][1])
            for each in self.fleet.itertuples()
        }

        def amounts(table: Any) -> dict[tuple[str, str | None], float]:
            return {(each.name, None): each.amount_kg for each in table.itertuples()}

        fastest = float(roads().roads.tags.speed_kmh.max())
        hours = {name: Hours(due_s=due_s) for name, due_s in zip(self.sites.name, self.due_s, strict=True)}
        return World(rigs, amounts(self.depots), amounts(self.sites), {None: 1.0}, lines, fastest, depths, hours)

    @property
    def due_s(self) -> list[float]:
        cells = self.sites.get("due", [""] * len(self.sites))
        return [pandas.Timedelta(f"{cell}:00").total_seconds() if cell else np.inf for cell in cells]

    def seconds(self, planner: fr.Planner) -> Ints:
        """Give the seconds between all the depots and the sites."""
        places = dict(pandas.concat([self.depots, self.sites])[["name", "node"]].to_numpy())
        seconds = planner.matrix(places, places).time_s.fillna(NO_WAY_S).to_numpy().reshape(len(places), -1)
        return np.asarray(np.round(seconds), np.int64)

    @property
    def homes(self) -> list[int]:
        return [list(self.depots.name).index(each) for each in self.fleet.depot]

    def write(self, folder: Path) -> list[str]:
        """Write the lists, and give the options that name them, the roads and the flood."""
        options = ["--network", str(data_file(JAKARTA_ROADS)), "--flood", str(data_file(JAKARTA_FLOOD))]
        for option, table in (("supply", self.depots), ("demand", self.sites), ("fleet", self.fleet)):
            table.to_csv(folder / f"{option}.csv", index=False)
            options += [f"--{option}", f"{option}.csv"]
        return options
