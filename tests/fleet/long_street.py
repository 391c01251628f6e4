"""A long street for a fleet's day. Roads take 100 s a kilometre."""

import shapely
from support import across, city, graphml, ponds, write

LAKE = [(shapely.box(2100, -50, 5100, 50), 1.2)]
WITH_A_BOAT = "Van,Store,car,200,1,8\nDinghy,Store,boat,40,1,8\n"
DAY = "dispatch --network roads.graphml --supply depots.csv --demand sites.csv --fleet fleet.csv"
HEAD = "name,depot,vehicle,capacity,count,shift_h\n"
STORE = "name,node,amount\nStore,0,1000\n"


def street():
    """Node n lies n km along the street. A lane leads from node 0 to node 9, 3 km the other way."""
    nodes = {at: (1000 * at, 0) for at in range(6)} | {9: (-3000, 0)}
    return city(nodes, [(9, 0), *((at, at + 1, {"name": "Long Street"}) for at in range(5))])


def run_day(cli, sites, fleet, *more, depots=STORE, water=()):
    graphml(street())
    write("depots.csv", depots), write("fleet.csv", fleet if fleet.startswith("name") else HEAD + fleet)
    write("sites.csv", sites if sites.startswith("name") else "name,node,amount,priority\n" + sites)
    return cli(DAY, *(["--flood", ponds(*water)] if water else []), *more)


def day_of(cli, *arguments, **options):
    return run_day(cli, *arguments, "--json", **options).json


def stops_of(day, unit=0):
    return [stop["name"] for stop in day["tours"][unit]["stops"]]


def got(day):
    return {site["name"]: site["shipped"] for site in day["sites"]}


def rising_at(hour, depth=0.9):
    return [(across(2400, 2600), depth * (each >= hour), each) for each in range(9)]
