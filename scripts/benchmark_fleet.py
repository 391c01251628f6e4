"""Plan a fleet's day for synthetic shelters in Jakarta's flood, beside PyVRP and VROOM on the same travel times.

    python scripts/benchmark_fleet.py [--keep FOLDER] [--seed N] [SITES ...]

Each size is planned plain, with one site in six urgent, and with deadlines. Every second site is then due when
PyVRP's own plan gets there, rounded up to a quarter of an hour. Every plan is driven again by `fleet_checker`.
Planning again is timed as a request to a server. The largest case is the whole command, with boats, up to the sheets.
VROOM needs `pip install pyvroom`.
"""

import argparse
import json
import tempfile
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import geopandas
import numpy as np
from benchmark_city import COMMAND, run
from benchmark_operation import serving
from fleet_cases import Case, roads, water
from fleet_checker import faults_of
from fleet_peers import Outcome, by_pyvrp, by_the_plain_rule, by_vroom
from measuring import figure, hardware, markdown, timed

import floodroute as fr
from floodroute.fleet.planner import TourPlan

LORRIES = {60: 6, 300: 24}
URGENT_EVERY = 6
QUARTER_S = 900


class Planned(NamedTuple):
    outcome: Outcome
    late: int
    search_s: float
    whole_s: float  # with the travel times, the routes and the audit


def by_floodroute(case: Case, planner: fr.Planner) -> Planned:
    searches = []
    search = TourPlan._searched

    def timed_search(*arguments: Any) -> Any:
        seconds, schedule = timed(search, *arguments)
        searches.append(seconds)
        return schedule

    with mock.patch.object(TourPlan, "_searched", timed_search):
        whole_s, result = timed(planner.dispatch, case.depots, case.sites, fleet=case.fleet)
    day = result.to_dict()
    assert faults_of(day, list(result.to_geodataframe("routes").geometry), case.world()) == []
    number_of = {name: at for at, name in enumerate(case.sites.name)}
    by_time = sorted(day["shipments"], key=lambda row: row["arrive_s"])
    arrive_s = {number_of[row["demand"]]: row["arrive_s"] for row in by_time}
    outcome = Outcome(day["totals"]["delivered"], day["totals"]["vehicle_hours"], arrive_s)
    return Planned(outcome, len(day["late"]), searches[0], whole_s)


def with_deadlines(case: Case, arrive_s: dict[int, float]) -> Case:
    quarters = {site: ceil(time_s / QUARTER_S) for site, time_s in arrive_s.items() if site % 2}
    due = [
        f"{quarters[at] // 4}:{15 * (quarters[at] % 4):02}" if at in quarters else "" for at in range(len(case.sites))
    ]
    return replace(case, sites=case.sites.assign(due=due))


def seconds_to_plan_again(case: Case) -> tuple[float, float]:
    """Time the page's request for a plan: after a road on a tour is closed, and then after a site is added."""
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder), case.write(Path(folder))) as (client, _, _):
        day = client.get("/api/allocation").json()
        edges = max((stop["route"]["edges"] for stop in day["tours"][0]["stops"][1:]), key=len)
        client.post("/api/closures", json={"edge": edges[len(edges) // 2]}).raise_for_status()
        after_a_closure_s, reply = timed(client.get, "/page/allocation")
        reply.raise_for_status()
        site = {"name": "New shelter", "place": edges[0].split("-")[1], "amount": 1200}
        client.post("/api/sites", json=site).raise_for_status()
        after_a_need_s, reply = timed(client.get, "/page/allocation")
        assert any(stop["name"] == "New shelter" for tour in reply.json()["tours"] for stop in tour["stops"])
    return after_a_closure_s, after_a_need_s


def beside_the_peers(sites: int, seed: int) -> tuple[list[list[object]], list[object]]:
    """Give the rows on the plans' quality, and the row on their speed."""
    case = Case.made(sites, lorries=LORRIES.get(sites, sites // 12), seed=seed)
    planner = fr.Planner(roads(), water())
    planner.dispatch(case.depots, case.sites[:3], fleet=case.fleet)  # so that no compiling is timed
    problem = case.seconds(planner), case.sites.amount_kg.tolist(), case.homes
    peer = by_pyvrp(*problem)
    vroom_s, vroom = timed(by_vroom, *problem)
    urgent = list(range(0, sites, URGENT_EVERY))
    priorities = [1 + (at in urgent) for at in range(sites)]
    plans = {
        "plain": by_floodroute(case, planner),
        "urgent": by_floodroute(replace(case, sites=case.sites.assign(priority=priorities)), planner),
        "deadlines": by_floodroute(with_deadlines(case, peer.arrive_s), planner),
    }

    def wait(arrive_s: dict[int, float]) -> str:
        return figure(float(np.mean([arrive_s.get(site, np.inf) for site in urgent])) / 60)

    def row(name: str, outcome: Outcome, urgent_wait: str = "", late: object = "") -> list[object]:
        share = outcome.kilograms / peer.kilograms
        ratios = f"{share:.3f}", f"{outcome.hours / peer.hours / share:.3f}"
        return [sites, name, f"{outcome.kilograms / 1000:.1f}", f"{outcome.hours:.1f}", *ratios, urgent_wait, late]

    quality = [
        row("PyVRP", peer),
        row("VROOM", vroom),
        row("floodroute", plans["plain"].outcome),
        [sites, "The plain rule, urgent", "", "", "", "", wait(by_the_plain_rule(*problem, urgent)), ""],
        row("floodroute, urgent", plans["urgent"].outcome, wait(plans["urgent"].outcome.arrive_s)),
        row("floodroute, deadlines", plans["deadlines"].outcome, late=plans["deadlines"].late),
    ]
    ours = max(each.search_s for each in plans.values()), max(each.whole_s for each in plans.values())
    times = (f"{figure(seconds)} ({seconds / vroom_s:.2f})" for seconds in (*ours, *seconds_to_plan_again(case)))
    return quality, [sites, figure(vroom_s), *times]


def to_the_sheets(folder: Path, seed: int) -> list[object]:
    case = Case.made(1000, lorries=80, high_water=8, boats=12, seed=seed)
    outputs = ["--json", "--sheets", "sheets.html", "-o", "map.html", "-o", "day.gpkg"]
    seconds, peak, printed = run([*COMMAND, "dispatch", *case.write(folder), *outputs], folder, 1)
    day = json.loads(printed)
    assert faults_of(day, list(geopandas.read_file(folder / "day.gpkg", layer="routes").geometry), case.world()) == []
    return ["1,000", 100, figure(seconds), figure(peak), f"{day['totals']['delivered'] / 1000:.1f}", len(day["tours"])]


def main(sizes: list[int], folder: Path, seed: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    print(hardware(), end="\n\n")
    measured = [beside_the_peers(sites, seed) for sites in sizes if sites < 1000]
    ratios = "× PyVRP's tonnes", "× its hours a tonne"
    headers = ["Sites", "Planner", "Tonnes", "Vehicle-hours", *ratios, "Urgent wait (min)", "Late"]
    print(markdown(headers, [row for quality, _ in measured for row in quality]))
    headers = ["Sites", "VROOM (s)", "Search", "With times and routes", "Again: a closure", "Again: a new need"]
    print(markdown(headers, [speed for _, speed in measured]))
    if 1000 in sizes:
        print(markdown(["Sites", "Vehicles", "Seconds", "Peak MB", "Tonnes", "Tours"], [to_the_sheets(folder, seed)]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sites", type=int, nargs="*", default=[60, 300, 1000])
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the largest case and its outputs")
    parser.add_argument("--seed", type=int, default=0, help="draws other depots and sites")
    with tempfile.TemporaryDirectory() as scratch:
        asked = parser.parse_args()
        main(asked.sites, (asked.keep or Path(scratch)).resolve(), asked.seed)
