"""Small synthetic days with boats, deadlines and moving water, drawn from a seed."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas
import pyproj
import shapely
from fleet_checker import Hours, Rig, World, faults_of
from hypothesis import strategies as st
from support import PLANE, lattice, planner, ponds

TO_METRES = pyproj.Transformer.from_crs("OGC:CRS84", PLANE, always_xy=True)
LIMITS = {"car": 0.3, "lorry": 0.3, "4wd": 0.5, "high-water": 0.76, "boat": None}
WEIGHTS = {"water": 1.0, "food": 7.0}
VOLUMES = {"water": 0.001, "food": 0.05}
SIDE, SPACING, HOURS = 4, 1500, 5
NODE = st.integers(0, SIDE * SIDE - 1)
PRIORITIES = (3, 2, 1)


@st.composite
def rising_water(draw):
    """Boxes, each with its depth at every hour. Most rise, and some fall again."""
    boxes = []
    for _ in range(draw(st.integers(1, 3))):
        x, y = (draw(st.integers(-4, 40)) * 100 + 37 for _ in "xy")
        width, height = (draw(st.sampled_from([400, 1300, 2600])) for _ in "xy")
        steps = draw(st.lists(st.sampled_from([0, 0, 0.12, 0.25, 0.45, -0.2]), min_size=HOURS, max_size=HOURS))
        start = draw(st.sampled_from([0, 0, 0.2, 0.9]))
        boxes.append((shapely.box(x, y, x + width, y + height), np.cumsum([start, *steps]).clip(0).round(2)))
    return boxes


def depths_in(boxes):
    def depths(points, seconds):
        # The boxes' sides bend a little on the globe.
        x, y = TO_METRES.transform(*points.T)
        by_hour = np.max([np.outer(shapely.contains_xy(box.buffer(-2), x, y), own) for box, own in boxes], axis=0)
        around = [
            by_hour[np.arange(len(x)), step(seconds / 3600).astype(int).clip(0, HOURS)] for step in (np.floor, np.ceil)
        ]
        return np.minimum(*around), np.maximum(*around)

    return depths


def flood_of(boxes):
    return ponds(*((box, depth, hour) for box, own in boxes for hour, depth in enumerate(own.tolist())))


def roads_of(graph):
    ends = [[(graph.nodes[end]["x"], graph.nodes[end]["y"]) for end in edge] for edge in graph.edges()]
    roads = shapely.multilinestrings(ends)
    shapely.prepare(roads)
    return roads


def clock(seconds):
    return "" if seconds is None else f"{seconds // 3600}:{seconds % 3600 // 60:02}"


def some_vehicle(random, name, depots, kinds=(*LIMITS, "boat")):
    return {
        "name": name,
        "depot": str(random.choice(depots)),
        "vehicle": str(random.choice(kinds)),
        "capacity_kg": int(random.integers(20, 250)),
        "volume_m3": float(random.choice([0.4, 9, 9])),
        "shift_h": float(random.choice([1.5, 2.5, 4, 6])),
    }


@dataclass(frozen=True)
class SmallDay:
    seed: int
    boxes: list
    stock: list
    need: list
    fleet: list

    @classmethod
    def drawn(cls, seed, *, with_times=False):
        """The water lies along the east of the town and mostly rises. The depots are in the west."""
        random = np.random.default_rng(seed)
        boxes = []
        for west in (random.integers(18, 38) * 100 + 37, random.integers(5, 40) * 100 + 37)[: random.integers(1, 3)]:
            south = random.integers(-8, 20) * 100 + 37
            steps = random.choice([0, 0, 0.12, 0.25, 0.45, -0.2], HOURS)
            depths = np.cumsum([random.choice([0, 0.2, 0.4, 0.9, 0.9]), *steps]).clip(0).round(2)
            boxes.append((shapely.box(west, south, west + random.choice([1300, 3600]), south + 4200), depths))
        nodes = random.choice([0, 1, 4, 5, 8, 12], random.integers(1, 3), replace=False).tolist()
        stock = [
            {"name": f"D{at}", "node": node, "item": item, "amount": int(random.integers(0, most))}
            for at, node in enumerate(nodes)
            for item, most in (("water", 500), ("food", 60))
        ]
        need = []
        for at, node in enumerate(random.integers(0, SIDE * SIDE, random.integers(2, 6)).tolist()):
            times = dict.fromkeys(("due", "opens", "closes", "stop_minutes"))
            if with_times and random.random() < 0.4:
                times["due"] = 900 * int(random.integers(3, 12))
            if with_times and random.random() < 0.3:
                times["opens"] = 900 * int(random.integers(1, 8))
                times["closes"] = times["opens"] + 900 * int(random.integers(2, 9))
            if with_times and random.random() < 0.3:
                times["stop_minutes"] = int(random.integers(2, 40))
            for item in [["water"], ["water"], ["food"], ["water", "food"]][random.integers(4)]:
                amount = int(random.integers(1, 160 if item == "water" else 20))
                own = {"item": item, "amount": amount, "priority": int(random.choice(PRIORITIES))}
                need.append({"name": f"S{at}", "node": node, **own, **times})
        depots = [f"D{at}" for at in range(len(nodes))]
        fleet = [some_vehicle(random, "V0", depots, list(LIMITS)[:-1]), some_vehicle(random, "V1", depots, ["boat"])]
        fleet += [some_vehicle(random, f"V{at}", depots) for at in range(2, random.integers(2, 5))]
        return cls(seed, boxes, stock, need, fleet)

    @cached_property
    def graph(self):
        return lattice(SIDE, SPACING, self.seed % 7)

    @property
    def tables(self):
        depots, sites, fleet = map(pandas.DataFrame, (self.stock, self.need, self.fleet))
        for table in (depots, sites):
            table["weight_kg"] = table.item.map(WEIGHTS)
            table["volume_m3"] = table.item.map(VOLUMES)
        for column in ("due", "opens", "closes"):
            sites[column] = [clock(row.get(column)) for row in self.need]
        return depots, sites, fleet

    def planner(self):
        return planner(self.graph, flood_of(self.boxes))

    def planned(self, by):
        depots, sites, fleet = self.tables
        return by.dispatch(depots, sites, fleet=fleet, at="0h")

    def served(self, plan):
        """The kilograms that are delivered at each priority, the greatest first."""
        priority = {(row["name"], row["item"]): row["priority"] for row in self.need}
        loads = dict.fromkeys(PRIORITIES, 0.0)
        for row in plan["shipments"]:
            loads[priority[row["demand"], row["item"]]] += row["amount"] * WEIGHTS[row["item"]]
        return [round(load, 6) for load in loads.values()]

    def world(self):
        def hours(row):
            stop_s = row.get("stop_minutes") and 60 * row["stop_minutes"]
            return Hours(row.get("opens") or 0, row.get("closes") or np.inf, row.get("due") or np.inf, stop_s)

        return World(
            rigs={
                each["name"]: Rig(
                    each["depot"],
                    each["capacity_kg"],
                    [(0, 3600 * each["shift_h"])],
                    LIMITS[each["vehicle"]],
                    each["volume_m3"],
                )
                for each in self.fleet
            },
            stock={(row["name"], row["item"]): row["amount"] for row in self.stock},
            need={(row["name"], row["item"]): row["amount"] for row in self.need},
            weights=WEIGHTS,
            roads=roads_of(self.graph),
            speed_kmh=36.0,
            depths=depths_in(self.boxes),
            hours={row["name"]: hours(row) for row in self.need},
            volumes=VOLUMES,
        )

    def faults(self, result):
        plan = result.to_dict()
        lines = list(result.to_geodataframe("routes").geometry) if plan["tours"] else []
        return faults_of(plan, lines, self.world()) + [each for each in plan["warnings"] if "own check" in each]

    def with_more(self):
        """The same day with one more vehicle, with more stock, and with a longer shift."""
        random = np.random.default_rng([self.seed, 1])
        added = some_vehicle(random, "More", sorted({row["name"] for row in self.stock}))
        return {
            "vehicle": replace(self, fleet=[*self.fleet, added]),
            "stock": replace(self, stock=raised(self.stock, random, "amount", int(random.integers(5, 200)))),
            "shift": replace(self, fleet=raised(self.fleet, random, "shift_h", float(random.choice([0.5, 2])))),
        }

    def shuffled(self):
        random = np.random.default_rng([self.seed, 2])
        lists = {name: random.permutation(getattr(self, name)).tolist() for name in ("stock", "need", "fleet")}
        return replace(self, **lists)

    def what_is_left(self, plan):
        """The same day for the idle vehicles alone, with the need and the stock that a plan leaves."""
        lacking = {(row["demand"], row["item"]): row["amount"] for row in plan["unmet"]}
        shipped = {
            (depot["name"], good["item"]): good["shipped"] for depot in plan["depots"] for good in depot["goods"]
        }
        return replace(
            self,
            stock=[row | {"amount": row["amount"] - shipped.get((row["name"], row["item"]), 0)} for row in self.stock],
            need=[row | {"amount": lacking.get((row["name"], row["item"]), 0)} for row in self.need],
            fleet=[row for row in self.fleet if row["name"] in plan["idle"]],
        )


def raised(rows, random, key, more):
    chosen = random.integers(len(rows))
    return [row | {key: row[key] + more * (at == chosen)} for at, row in enumerate(rows)]
