"""Run every case of a scenario, keeping each result as it comes so that an interrupted run can resume."""

import hashlib
import json
import re
from collections.abc import Callable
from concurrent.futures import Future, as_completed
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import tidy
from floodroute.closures.model import Closures
from floodroute.disk.files import DATA_FOLDER, write_bytes
from floodroute.disk.joined_files import each_file
from floodroute.errors import FloodrouteError, InputError, NoRouteError
from floodroute.evacuation.load import evacuation_files
from floodroute.evacuation.result import EvacuationResult
from floodroute.evacuation.scene import EvacuationLists
from floodroute.fleet.listing import Fleet
from floodroute.flood.departure import is_now
from floodroute.flood.load import Floods, flood_files, load_floods
from floodroute.messages import progress
from floodroute.messages.notices import SYNTHETIC, Notices
from floodroute.network.cache import fingerprint
from floodroute.network.model import Network
from floodroute.options.inputs import (
    AccessOptions,
    ClosureOptions,
    EvacuationOptions,
    FleetOptions,
    FloodOptions,
    NetworkOptions,
    SiteOptions,
)
from floodroute.options.routing import RoadRules, SearchOptions, Situation, ViaOptions
from floodroute.planning.trip_plan import TripPlan
from floodroute.planning.via import plan_via
from floodroute.reading.formats.catalogue import companions
from floodroute.routing.no_route import FailedTrip
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.scenarios.executors import Workers
from floodroute.scenarios.input_reader import InputReader
from floodroute.scenarios.schema import OutputsSection, Scenario, TripSection
from floodroute.scenarios.search_measures import search_measures
from floodroute.scenarios.situation import access_files, input_files
from floodroute.search.tiers import default_h
from floodroute.supply.access import AccessSurvey
from floodroute.supply.demand import Demand
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.fleet_day.plan import FleetPlan
from floodroute.supply.people import People
from floodroute.supply.sites import ROLES, Sites

Answer = TripPlan | FailedTrip | DispatchPlan | FleetPlan | AccessSurvey | EvacuationResult
Render = Callable[[Answer, str, OutputsSection, str], bytes]  # a result, one of `each_case`, that table and a title
JOURNAL = ".done"


@dataclass(frozen=True)
class Case:
    name: str  # fit for a file's name
    flood: str
    vehicle: Vehicle
    at: str | None
    fleet: str | None = None  # which then takes the vehicle's place
    search: SearchOptions | None = None  # if the searches are swept

    @property
    def title(self) -> str:
        return " · ".join(
            filter(None, (self.flood, self.fleet or self.vehicle.name, self.at, search_label(self.setup)))
        )

    @property
    def setup(self) -> dict[str, Any]:
        """Return the columns that say how its search is set up, if the searches are swept."""
        if (search := self.search) is None:
            return {}
        if search.method != "arsa":
            return {"method": search.method, "h": None, "tiers": None}
        tiers = " ".join(map(str, search.tiers)) if search.tiers else "fuzzy"
        return {"method": search.method, "h": search.h or default_h(search.k), "tiers": tiers}


def search_label(setup: dict[str, Any]) -> str:
    return "{method} h={h} tiers={tiers}".format(**setup) if setup.get("h") else setup.get("method", "")


@dataclass
class CaseResult:
    """A case's row of the results, and whether it reaches each site."""

    name: str
    flood: str
    vehicle: str
    at: str | None
    measures: dict[str, Any] = field(default_factory=dict)
    reached: list[bool] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
    error: str | None = None
    fleet: str | None = None
    setup: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case, error: str | None = None) -> "CaseResult":
        return cls(
            case.name,
            case.flood,
            "" if case.fleet else case.vehicle.name,
            case.at,
            error=error,
            fleet=case.fleet,
            setup=case.setup,
        )


@dataclass(frozen=True)
class Ground:
    """What all cases have in common. It goes to each worker once."""

    search: SearchOptions
    rules: RoadRules
    trip: TripSection | None
    outputs: OutputsSection
    network: Network
    closures: Closures
    now: float
    sites: tuple[Sites, ...]  # the depots and the demand, if there is a dispatch
    access: tuple[People, Sites, AccessOptions] | None
    fleets: dict[str, Fleet]
    day: FleetOptions
    evacuation: EvacuationLists | None


class Sweep:
    def __init__(self, scenario: Scenario, folder: Path | None, now: float, reader: InputReader | None = None) -> None:
        """Read what all cases share, with a `reader` if its reading is wanted. Raises InputError."""
        self.scenario = scenario
        self.folder = folder or _outside_the_package(scenario.outputs.folder)
        roads = scenario.network.options(NetworkOptions)
        closures = scenario.options(ClosureOptions, encoding=roads.encoding)
        listed = scenario.sites.options(SiteOptions, strict=closures.strict) if scenario.sites else SiteOptions()
        site_files = [path for path in (listed.supply, listed.demand) if path]
        fleet_files = {each.label: each.file for each in scenario.all_fleets}
        asked = scenario.access and scenario.access.options(AccessOptions, strict=closures.strict)
        leaving = scenario.evacuation and scenario.evacuation.options(EvacuationOptions, strict=closures.strict)
        other_files = access_files(asked) if asked else []
        other_files += evacuation_files(leaving, list(fleet_files.values())) if leaving else []
        reader = reader or InputReader()
        network = reader.read_network(roads)
        closed = reader.read_closures(closures, now)
        sites = [
            reader.read_sites(path, role, listed, *fleet_files.values())
            for path, role in zip(site_files, ROLES, strict=False)
        ]
        access = reader.read_access(asked) if asked else None
        evacuation = reader.read_evacuation(leaving, replace(scenario.day, fleet=None)) if leaving else None
        fleets = {label: reader.read_fleet(path, leaving or listed) for label, path in fleet_files.items()}
        site_files += other_files
        self.ground = Ground(
            scenario.search.searches()[0],
            scenario.search.options(RoadRules, strict=closures.strict),
            scenario.trip,
            scenario.outputs,
            reader.settled(network),
            reader.settled(closed),
            now,
            tuple(map(reader.settled, sites)),
            (*reader.settled(access), asked) if asked else None,
            {label: reader.settled(fleet) for label, fleet in fleets.items()},
            scenario.day,
            evacuation and replace(evacuation, day=scenario.day),
        )
        self._fleet_files = fleet_files
        self._common_files = [*input_files(Situation(roads, closures=closures)), *site_files]
        self.resumed = 0
        self.cases: list[Case] = []
        taken = {"results", "reach", "index"}
        times: list[str | None] = [*scenario.times] or [None]
        labels: list[str | None] = [*fleet_files] or [None]
        searches: list[SearchOptions | None] = [*scenario.search.searches()] if scenario.search.swept else [None]
        for flood, vehicle, fleet, at, search in product(scenario.floods, scenario.vehicles, labels, times, searches):
            case = Case("", flood.label, vehicle.vehicle(), at, fleet, search)
            words = f"{flood.label[:60]} {(fleet or vehicle.name)[:30]} {at or ''} {search_label(case.setup)}"
            name = re.sub(r"[^\w+]+", "-", words[:120]).strip("-")
            while name.lower() in taken or not name:
                name += f"-{len(self.cases) + 1}"
            taken.add(name.lower())
            self.cases.append(replace(case, name=name))

    @property
    def input_files(self) -> list[Path]:
        floods = (
            part
            for flood in self.scenario.floods
            for path in flood_files(flood.options(FloodOptions))
            for part in companions(path)
        )
        lists = (each for path in (*self._common_files, *self._fleet_files.values()) for each in each_file(path))
        return [*lists, *floods]

    @property
    def site_names(self) -> list[str]:
        if self.ground.evacuation:
            return self.ground.evacuation.people.names
        if self.ground.access:
            return self.ground.access[0].names
        return [self.scenario.trip.dest] if self.scenario.trip else self.ground.sites[1].names

    def run(self, workers: Workers, render: Render, *, fresh: bool = False) -> list[CaseResult]:
        """Run the cases, and return their outcomes in order. Those done before on the same inputs are not run again."""
        outcomes: dict[str, CaseResult] = {}
        running: dict[Future[tuple[CaseResult, dict[str, bytes]]], tuple[Case, Path]] = {}
        handles: list[Any] = []  # a cluster forgets a shared value when its handle goes
        settings = self.scenario.model_dump(
            exclude={"floods": True, "vehicles": True, "fleets": True, "times": True, "check": True}
            | {"outputs": {"folder"}, "search": set(self.scenario.search.swept)},
            warnings=False,
        )
        common = fingerprint(self._common_files, settings)
        for flood in self.scenario.floods:
            cases = [case for case in self.cases if case.flood == flood.label]
            options = flood.options(FloodOptions)
            try:
                key = fingerprint([path for path in flood_files(options) if path.exists()], (common, flood))
                entries = {case.name: self._entry(key, case) for case in cases}
                outcomes |= {
                    case.name: done
                    for case in cases
                    if not (fresh or is_now(case.at)) and (done := self._recall(entries[case.name]))
                }
                waiting = [case for case in cases if case.name not in outcomes]
                self.resumed += len(cases) - len(waiting)
                if waiting:
                    handles = handles or [workers.share(self.ground)]
                    handles.append(workers.share(load_floods(options, self.ground.network)))
            except (InputError, OSError) as error:
                outcomes |= {case.name: CaseResult.of(case, str(error)) for case in cases}
                continue
            for case in waiting:
                future = workers.executor.submit(run_case, handles[0], handles[-1], case, render)
                running[future] = case, entries[case.name]
            for future in [future for future in running if future.done()]:
                self._collect(future, *running.pop(future), outcomes)
        for future in as_completed(list(running)):
            self._collect(future, *running.pop(future), outcomes)
        return [outcomes[case.name] for case in self.cases]

    def notices(self, outcomes: list[CaseResult]) -> Notices:
        """Return the warnings that every case has. Each case's own are in its row of the results."""
        lists = [outcome.warnings for outcome in outcomes if not outcome.error]
        synthetic = {text for each in lists for text in each if text.startswith(SYNTHETIC.partition("{")[0])}
        lists = [[text for text in each if text not in synthetic] for each in lists]
        common = [text for text in (lists[0] if lists else []) if all(text in each for each in lists)]
        notices = Notices(
            [*sorted(synthetic, key=len)[-1:], *common],
            [f"{self.resumed} cases were done before, and are kept."] if self.resumed else [],
        )
        if others := sum(len(each) > len(common) for each in lists):
            notices.warnings.append(f"{others} cases have further warnings: see their rows in results.csv.")
        return notices

    def _collect(
        self,
        future: "Future[tuple[CaseResult, dict[str, bytes]]]",
        case: Case,
        entry: Path,
        outcomes: dict[str, CaseResult],
    ) -> None:
        try:
            outcome, files = future.result()
        except Exception as error:  # whatever ends one case, the rest go on
            cause = str(error) if isinstance(error, FloodrouteError) else f"{type(error).__name__}: {error}"
            outcomes[case.name] = CaseResult.of(case, cause)
            return
        for name, content in files.items():
            write_bytes(self.folder / name, content)
        write_bytes(entry, json.dumps(asdict(outcome)).encode())
        outcomes[case.name] = outcome
        progress.report(f"{len(outcomes):,} of {len(self.cases):,} cases done")

    def _entry(self, key: str, case: Case) -> Path:
        fleet = case.fleet and fingerprint([self._fleet_files[case.fleet]], None)
        digest = hashlib.sha256(repr((key, case.vehicle, fleet, case.at, case.search)).encode()).hexdigest()[:32]
        return self.folder / JOURNAL / f"{case.name}.{digest}.json"

    def _recall(self, entry: Path) -> CaseResult | None:
        """Return the kept outcome, if its files are still those of its run."""
        with suppress(OSError, ValueError, TypeError):
            outcome = CaseResult(**json.loads(entry.read_bytes()))
            if all((self.folder / name).stat().st_mtime_ns <= entry.stat().st_mtime_ns for name in outcome.files):
                return outcome
        return None


def _outside_the_package(folder: Path) -> Path:
    """Move the results of a scenario that comes with floodroute under the current folder."""
    shipped = (DATA_FOLDER / "scenarios").resolve()
    return folder.resolve().relative_to(shipped) if folder.resolve().is_relative_to(shipped) else folder


def file_name(case: Case, kind: str) -> str:
    return f"{case.name}.sheets.html" if kind == "sheets" else f"{case.name}.{kind}"


def run_case(ground: Ground, floods: Floods, case: Case, render: Render) -> tuple[CaseResult, dict[str, bytes]]:
    """Work out one case's outcome and the content of its files. It writes nothing, so it can run anywhere."""
    search, trip, outputs = case.search or ground.search, ground.trip, ground.outputs
    router = Router(ground.network, floods.present, case.vehicle, ground.rules, floods.worse, now=ground.now)
    router = router.changed(closures=ground.closures)
    outcome = CaseResult.of(case)
    result: Answer
    if lists := ground.evacuation:
        result = EvacuationResult(router, replace(lists, fleet=ground.fleets.get(case.fleet or "")), case.at)
        outcome.measures, outcome.reached = (
            result.totals,
            (np.bincount(lists.people.row_of_home, result.left) == 0).tolist(),
        )
    elif ground.access:
        result = AccessSurvey(router, *ground.access, case.at)
        outcome.measures, outcome.reached = result.totals, np.isfinite(result.time_s[result.typical_homes]).tolist()
    elif case.fleet:
        result = FleetPlan(router, Demand.of(*ground.sites), ground.fleets[case.fleet], ground.day, search, case.at)
        outcome.measures, outcome.reached = _fleet_measures(result), list(map(any, result.delivered.tolist()))
    elif trip is None:
        result = DispatchPlan(router, ground.sites[0], ground.sites[1], search, case.at)
        outcome.measures, outcome.reached = _dispatch_measures(result), result.travel.reachable.tolist()
        outcome.measures |= search_measures(result.routes.searches, search) if case.search else {}
    else:
        try:
            result = plan_via(router, trip.origin, trip.dest, trip.options(ViaOptions), search, case.at)
        except NoRouteError as error:
            outcome.measures, outcome.reached = {"routes": 0, "least_depth_m": error.least_depth_m}, [False]
            result, outcome.warnings = error.failed_trip, [str(error)]
        else:
            outcome.measures = _trip_measures(result) | (search_measures([result.found], search) if case.search else {})
            outcome.reached = [outcome.measures["routes"] > 0]
    outcome.warnings[:0] = map(str, result.notices.warnings)
    files = {file_name(case, kind): render(result, kind, outputs, case.title) for kind in outputs.each_case}
    outcome.files = list(files)
    return outcome, files


def _trip_measures(trip: TripPlan) -> dict[str, Any]:
    if not (passable := [route for route in trip.routes if route.passable]):
        return {"routes": 0}
    best = {name: getattr(passable[0], name) for name in ("time_s", "length_m", "max_depth_m")}
    return {"routes": len(passable), **best, "survival": round(trip.survival.any_route, 4)}


def _dispatch_measures(dispatch: DispatchPlan) -> dict[str, Any]:
    passable = (each for each in dispatch.shipments if each.routes[0].passable)
    timed = [(each.routes[0].time_s, sum(load.amount or 1.0 for load in each.loads)) for each in passable]
    times, loads = np.array(timed, np.float64).reshape(-1, 2).T
    return {
        "sites_reached": int(dispatch.travel.reachable.sum()),
        "sites": dispatch.demand.site_count,
        "served": tidy(dispatch.flows.sum()),
        "unmet": _unmet(dispatch),
        "mean_time_s": round(float(np.average(times, weights=loads)), 1) if timed else None,
        "worst_time_s": round(float(times.max()), 1) if timed else None,
    }


def _unmet(plan: DispatchPlan | FleetPlan) -> float:
    return tidy(plan.shortfall.sum() + sum(each.load.amount or 0 for each in plan.demand.unplaced))


def _fleet_measures(plan: FleetPlan) -> dict[str, Any]:
    return {
        "sites_reached": int(plan.delivered.any(axis=1).sum()),
        "sites": plan.demand.site_count,
        "served": tidy(plan.delivered.sum()),
        "unmet": _unmet(plan),
        "vehicles_used": len(plan.tours),
        "departures": sum(tour.departures for tour in plan.tours),
        "vehicle_hours": round(sum(tour.seconds for tour in plan.tours) / 3600, 2),
    }
