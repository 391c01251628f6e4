"""A town of 4 × 3 junctions, 6 km and so ten minutes apart, with an island to its east. All its lists can be edited."""

from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path

import shapely
from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient
from relief import relist, settled
from support import city, geojson, graphml, live_operation, lonlat

from floodroute.options.inputs import RescueOptions
from floodroute.options.maps import MapOptions
from floodroute.web.app import create_app
from floodroute.web.guard import Admission

ZONE = timezone(timedelta(hours=8))
MIDNIGHT = datetime(2031, 7, 20, tzinfo=ZONE).timestamp()
HOUR_S = 3600
STEP_S = 3 * HOUR_S  # of the forecast
NODES = {10 * row + column: (6000 * column, 6000 * row) for row in (1, 2, 3) for column in (1, 2, 3, 4)}
ROADS = [(u, v) for u in NODES for v in (u + 1, u + 10) if v in NODES]
CAUSEWAY = {25: (25000, 12000), 26: (27000, 12000)}
LAKE = shapely.box(25500, 11900, 28000, 12100)
DEPOTS = {"Store": 11, "Quay": 24}
SITES = {"School": 13, "Clinic": 32, "Farm": 34, "Camp": 22, "Mill": 31, "Isle": 26}
SHELTERS = {"Hall": (21, 5000), "Chapel": (23, 25)}  # with their places
RESCUERS = {"Bus": ("Hall", "bus", 20), "Minibus": ("Chapel", "car", 8), "Lifeboat": ("Quay", "boat", 6)}
WEIGHTS_KG = {"water": 1, "food": 10}


@dataclass
class FleetRow:
    depot: str
    kind: str
    capacity_kg: int
    count: int = 1
    hours: tuple[int, int] | None = (7, 19)  # without them, a shift takes eight hours from whenever it begins
    is_listed: bool = True


def spot_at(node):
    lon, lat = lonlat(*(NODES | CAUSEWAY)[node])
    return round(lat, 4), round(lon, 4)


def local(instant):
    return datetime.fromtimestamp(instant, ZONE)


def road_of(edge):
    return tuple(sorted(map(int, edge.split("-")[:2])))


def write_roads():
    graphml(city(NODES | CAUSEWAY, [*ROADS, (24, 25), (25, 26)]))


def write_forecast(under_water):
    """Write four days of steps. `under_water` has the steps at which each of some roads is 0.8 m deep."""
    features = []
    for step in range(33):
        when = local(MIDNIGHT + step * STEP_S).isoformat()
        features.append((LAKE, {"depth_m": 1.2, "time": when}))
        for road, steps in under_water.items():
            if step in steps:
                pond = shapely.LineString([NODES[end] for end in road]).centroid.buffer(100)
                features.append((pond, {"depth_m": 0.8, "time": when}))
    settled(geojson("flood.geojson", *features))


def write_stock(stock):
    rows = (
        f"{depot},{DEPOTS[depot]},{item},{amount},{'l' if item == 'water' else 'boxes'},{WEIGHTS_KG[item]}\n"
        for (depot, item), amount in stock.items()
    )
    relist("depots.csv", "name,node,item,amount,unit,weight_kg\n" + "".join(rows))


def write_needs(needs, daily):
    rows = (
        f"{site},{SITES[site]},{item},{amount},{'l' if item == 'water' else 'boxes'},{daily.get((site, item), '')},"
        f"{1 + (site == 'Clinic')}\n"
        for (site, item), amount in needs.items()
    )
    relist("sites.csv", "name,node,item,amount,unit,per_day,priority\n" + "".join(rows))


def write_fleet(fleet):
    lines = ["name,depot,vehicle,capacity,count,from,until,shift_h,seats"]
    for name, row in fleet.items():
        hours = ",,8" if row.hours is None else "{:02}:00,{:02}:00,".format(*row.hours)
        if row.is_listed:
            lines.append(f"{name},{row.depot},{row.kind},{row.capacity_kg} kg,{row.count},{hours},")
    if Path("shelters.csv").exists():
        lines += [f"{name},{depot},{kind},,1,,,,{seats}" for name, (depot, kind, seats) in RESCUERS.items()]
    relist("fleet.csv", "\n".join(lines) + "\n")


def write_shelters():
    rows = (f"{name},{node},{places}\n" for name, (node, places) in SHELTERS.items())
    relist("shelters.csv", "name,node,capacity\n" + "".join(rows))


def write_calls(calls):
    relist("calls.csv", "node,people,priority,phone\n" + "".join("{},{},{},{}\n".format(*call) for call in calls))


@contextmanager
def server(now):
    """Give the client of a server whose clock starts at this instant."""
    files = Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson")
    lists = Path("depots.csv"), Path("sites.csv")
    fleet = Path("fleet.csv") if Path("fleet.csv").exists() else None
    people = RescueOptions(Path("shelters.csv"), Path("calls.csv")) if Path("shelters.csv").exists() else None
    operation = live_operation(*files, lists, fleet, clock=local(now).isoformat(), people=people)
    client = TestClient(create_app(operation, Admission(), MapOptions()), "http://127.0.0.1:8000")
    # One event loop serves all its requests, which halves their time.
    with closing(operation.folder), start_blocking_portal() as client.portal:
        yield client
