"""Turns a problem into the arrays of the search, and remembers what each index stands for.

Waits and hours are weighed against each other, so that no lorry drives for an hour to save a second. A site's wait is
shared equally among its items, so a little insulin counts as much as its water.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.fleet.crossings import Crossing, CrossingFinder, Shore
from floodroute.fleet.job import PAYLOAD, Job
from floodroute.fleet.phases import Phases
from floodroute.fleet.problem import Problem, place_key
from floodroute.fleet.search.editing import repair
from floodroute.fleet.search.records import (
    DEPOT,
    JOB,
    NONE,
    SHIFT,
    TOUR,
    VISIT,
    Model,
    Records,
    Schedule,
    scratch_for,
)
from floodroute.fleet.tour import Tour
from floodroute.fleet.travel import TravelTables
from floodroute.fleet.vehicle import Boat, FleetVehicle, Shift
from floodroute.network.places.snap import Place
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle

# What a second costs, in seconds of a vehicle.
_WAIT_OF_A_SITE = 60.0
_WAIT_OF_A_PERSON = 6.0
_WAIT_OF_OTHERS = 1e-5  # which only settles ties
_LATENESS = 600.0
_RANK_OUTWEIGHS = 4.0  # the next lower one
_MOST_WEIGHT = 256.0
_DISTURBANCE_S = 3600.0  # that a new tour must save, to be worth a call to its driver
_DISTURBANCE_WAIT_S = 900.0  # likewise, of an urgent site's wait
_NEIGHBOURS = 48
_VISITS_AFFORDED = 100_000
_LEAST_VISITS_A_TOUR = 256


class Duty(NamedTuple):
    """Names one shift of one vehicle. Only on its first does a vehicle start from its state."""

    vehicle: FleetVehicle
    shift: Shift
    is_first: bool


class Encoding:
    """Holds the model of a problem. The search's depots are the problem's, and then the cargo of each vehicle."""

    def __init__(self, problem: Problem, router: Router, departure: float | None, in_hand: Sequence[Tour]) -> None:
        self.listed_at = {job.id: at for at, job in enumerate(problem.jobs)}
        self.problem = problem = problem.as_searched()
        self.sites = list(dict.fromkeys(job.site for job in problem.jobs))
        self._site_number = {site: at for at, site in enumerate(self.sites)}
        self.jobs = sorted(problem.jobs, key=lambda job: self._site_number[job.site])
        self.goods = list(dict.fromkeys(job.load.good for job in self.jobs))
        self.duties = [duty for vehicle in problem.vehicles for duty in duties_of(vehicle)]
        self.carriers = [each for each in problem.vehicles if each.state and any(each.state.cargo.values())]
        self.boats = sorted({each.limits for each in problem.vehicles if isinstance(each.limits, Boat)})
        classes = {_class_of(vehicle) for vehicle in problem.vehicles if not vehicle.is_a_boat}
        self.classes = sorted(classes, key=lambda each: (each.limit_m, repr(each)))
        self.routers = [router.changed(each) for each in self.classes]
        self.phases = Phases.of(router, departure, problem.horizon_s, len(self.sites) + len(problem.depots))
        self.afloat = router.afloat()
        self.named_launches: list[Place] = []
        self.crossings = self._find_crossings(in_hand)
        self.places = list(
            dict.fromkeys(
                [
                    *(depot.place for depot in problem.depots),
                    *self.sites,
                    *(crossing.launch for crossing in self.crossings),
                    *(place for vehicle in problem.vehicles for place in (vehicle.home, vehicle.place)),
                ]
            )
        )
        self.index_of = {place: at for at, place in enumerate(self.places)}
        self.tables = TravelTables(self.routers, self.places, self.phases)
        self.measures = sorted({PAYLOAD, *(each for job in self.jobs for each in job.needs)}, key=_payload_first)
        self.model = self._model()

    def _find_crossings(self, in_hand: Sequence[Tour]) -> list[Crossing]:
        """Return the crossings, with those of each site together."""
        if not self.boats:
            return []
        shores = []
        for router in self.routers:
            own = (each for each in self.problem.vehicles if not each.is_a_boat and _class_of(each) == router.vehicle)
            shores.append(Shore(router, sorted({each.home for each in own}, key=place_key)))
        settled = {job.site: job.handover for job in self.jobs if job.handover}
        handovers = [stop for tour in in_hand for stop in tour.stops if stop.kind == "handover"]
        site_of = {job.id: job.site for job in self.jobs}
        used: defaultdict[Place, list[Place]] = defaultdict(list)
        for stop in handovers:
            for consignment in (*stop.loaded, *stop.dropped):
                if consignment.job in site_of:
                    used[site_of[consignment.job]].append(stop.place)
        listed = {*self.sites, *(depot.place for depot in self.problem.depots)}
        lying = [each.place for each in self.problem.vehicles if each.is_a_boat and each.place not in listed]
        self.named_launches = list(dict.fromkeys([*settled.values(), *lying, *(stop.place for stop in handovers)]))
        finder = CrossingFinder(
            self.afloat,
            shores,
            self.boats,
            self.sites,
            self.phases,
            in_hand={**used, **{site: [launch] for site, launch in settled.items()}},
            settled=settled,
            named=self.named_launches,
        )
        return sorted(finder.crossings(), key=lambda crossing: self._site_number[crossing.site])

    def _model(self) -> Model:
        jobs = self._job_records()
        launches = np.array([self.index_of[crossing.launch] for crossing in self.crossings], np.int64)
        passage_s = np.array([crossing.seconds for crossing in self.crossings], np.float64)
        shifts, capacities = self.shift_records(self.duties)
        return Model(
            jobs=jobs,
            depots=self._depot_records(),
            shifts=shifts,
            sizes=self._by_measure([job.needs for job in self.jobs]),
            capacities=capacities,
            travel=self.tables.travel,
            fastest=self.tables.fastest,
            launches=launches,
            passage_s=passage_s.reshape(len(launches), len(self.boats), len(self.phases.windows)),
            neighbours=self._neighbours(jobs, launches),
            handling_s=float(self.problem.handling_s),
            horizon_s=float(self.phases.horizon_s),
            disturbance_cost=_DISTURBANCE_S
            + _DISTURBANCE_WAIT_S * _WAIT_OF_A_SITE * any(job.is_urgent for job in self.jobs),
        )

    def _by_measure(self, rows: Sequence[Mapping[str, float]]) -> Floats:
        table = [[row.get(measure, 0.0) for measure in self.measures] for row in rows]
        return np.array(table, np.float64).reshape(len(rows), len(self.measures))

    def _job_records(self) -> Records:
        records = np.zeros(len(self.jobs), JOB)
        column_of = {good: at for at, good in enumerate(self.goods)}
        fields: dict[str, Callable[[Job], object]] = {
            "place": lambda job: self.index_of[job.site],
            "good": lambda job: column_of[job.load.good],
            "amount": lambda job: round(job.amount, 9),
            "grain": lambda job: job.grain,
            "worth": lambda job: job.needs.get(PAYLOAD, 1.0),
            "opens_s": lambda job: job.ready_s,
            "closes_s": lambda job: job.closes_s,
            "due_s": lambda job: job.due_s,
            "stop_s": lambda job: job.stop_s,
            "is_fetched": lambda job: job.is_fetched,
            "is_landed": lambda job: job.is_landed,
            "shift": lambda job: self._aboard.get(job.id, NONE),
        }
        for name, field in fields.items():
            records[name] = [field(job) for job in self.jobs]
        records["rank"] = np.unique([-job.priority for job in self.jobs], return_inverse=True)[1]
        by_crossing = [self._site_number[crossing.site] for crossing in self.crossings]
        by_job = [self._site_number[job.site] for job in self.jobs]
        records["first_of_site"] = np.searchsorted(by_job, by_job, "left")
        records["last_of_site"] = np.searchsorted(by_job, by_job, "right")
        records["first_crossing"] = np.searchsorted(by_crossing, by_job, "left")
        records["last_crossing"] = np.searchsorted(by_crossing, by_job, "right")
        self._weigh_the_waits(records)
        return records

    @cached_property
    def _aboard(self) -> dict[str, int]:
        """Return the shift on which each job of passengers is."""
        return {
            job.id: at
            for at, duty in enumerate(self.duties)
            if duty.is_first and duty.vehicle.state
            for job in duty.vehicle.state.passengers
        }

    def _weigh_the_waits(self, records: Records) -> None:
        """Price the seconds.

        A site's wait is shared among its jobs, so a little insulin counts as much as the water.
        """
        if not len(records):
            return
        is_urgent = np.array([job.is_urgent for job in self.jobs])
        last_rank = records["rank"].max()
        last_urgent_rank = records["rank"][is_urgent].max(initial=0)
        base = min(_RANK_OUTWEIGHS, _MOST_WEIGHT ** (1 / max(last_rank, 1)))
        urgent_jobs_here = np.bincount(records["place"], is_urgent)[records["place"]].clip(1)
        of_a_unit = np.where(
            records["is_fetched"], _WAIT_OF_A_PERSON, _WAIT_OF_A_SITE / urgent_jobs_here / records["amount"]
        )
        of_the_urgent = of_a_unit * base ** (last_urgent_rank - records["rank"])
        records["wait_cost"] = np.where(is_urgent, of_the_urgent, _WAIT_OF_OTHERS / records["amount"])
        records["late_cost"] = _LATENESS * base ** (last_rank - records["rank"]) / records["amount"]

    def _depot_records(self) -> Records:
        listed = [(self.index_of[depot.place], self.problem.load_s, False) for depot in self.problem.depots]
        on_board = [(self.index_of[vehicle.place], 0.0, True) for vehicle in self.carriers]
        return np.array([*listed, *on_board], DEPOT)

    def shift_records(self, duties: Sequence[Duty]) -> tuple[Records, Floats]:
        """Return the records of some duties, and their capacities."""
        depot_at = {depot.place: at for at, depot in enumerate(self.problem.depots)}
        cargo_of = {vehicle: at for at, vehicle in enumerate(self.carriers, len(self.problem.depots))}
        records = np.zeros(len(duties), SHIFT)
        for record, (vehicle, shift, is_first) in zip(records, duties, strict=True):
            if isinstance(vehicle.limits, Boat):
                record["profile"] = self.tables.towing_profile
                record["boat"] = self.boats.index(vehicle.limits)
            else:
                record["profile"] = self.classes.index(_class_of(vehicle))
                record["boat"] = NONE
            record["start"] = self.index_of[vehicle.place if is_first else vehicle.home]
            record["home"] = self.index_of[vehicle.home]
            record["home_depot"] = depot_at.get(vehicle.home, NONE)
            record["cargo"] = cargo_of.get(vehicle, NONE) if is_first else NONE
            record["ready_s"] = shift.from_s
            record["until_s"] = shift.until_s
        capacities = self._by_measure([duty.vehicle.capacity for duty in duties])
        records["is_twin"][1:] = (records[1:] == records[:-1]) & (capacities[1:] == capacities[:-1]).all(axis=1)
        return records, capacities

    def _neighbours(self, jobs: Records, launches: Ints) -> Ints:
        """Return the nearest jobs to each. A site that has a crossing counts as lying at its hand-over point."""
        anchors = jobs["place"].copy()
        is_ferried = jobs["last_crossing"] > jobs["first_crossing"]
        anchors[is_ferried] = launches[jobs["first_crossing"][is_ferried]]
        seconds = self.tables.fastest[-1]
        count = min(_NEIGHBOURS, len(jobs))
        nearest = {}
        for anchor in set(anchors.tolist()):
            apart_s = np.minimum(seconds[anchor, anchors], seconds[anchors, anchor])
            nearest[anchor] = np.argsort(apart_s, kind="stable")[:count]
        return np.array([nearest[anchor] for anchor in anchors.tolist()], np.int64).reshape(len(jobs), count)

    def empty_schedule(self, model: Model | None = None, least_width: int = 0) -> Schedule:
        """Return the schedule in which every vehicle only goes home. One that cannot is not available."""
        model = model or self.model
        count = len(model.shifts)
        tours = np.zeros(count, TOUR)
        tours["told"] = nan
        tours["is_available"] = True
        tours["is_stale"] = True
        needed = 4 * (len(self.jobs) + int(self._loads_of_the_smallest)) + 16
        width = min(needed, max(_VISITS_AFFORDED // max(count, 1), _LEAST_VISITS_A_TOUR, least_width))
        stocks = [
            *(depot.stock for depot in self.problem.depots),
            *(vehicle.state.cargo for vehicle in self.carriers if vehicle.state),
        ]
        stock = np.array([[own.get(good, 0.0) for good in self.goods] for own in stocks], np.float64)
        ranks = int(model.jobs["rank"].max(initial=0)) + 1
        schedule = Schedule(
            tours=tours,
            visits=np.zeros((count, width), VISIT),
            left=model.jobs["amount"].copy(),
            stock=stock.reshape(len(stocks), len(self.goods)).round(9),
            score=np.zeros(2 * ranks + 1),
            lateness=np.zeros(len(self.jobs)),
        )
        repair(model, schedule, scratch_for(model, schedule, seed=0))
        for at, duty in enumerate(self.duties):
            if not duty.is_first:  # it must have come home from the shift before
                tours["is_available"][at] &= (
                    tours["is_available"][at - 1] and tours["end_s"][at - 1] <= duty.shift.from_s
                )
        return schedule

    @cached_property
    def _loads_of_the_smallest(self) -> float:
        model = self.model
        smallest = np.where(model.capacities > 0, model.capacities, np.inf).min(axis=0, initial=np.inf)
        return float(min((model.jobs["amount"] @ model.sizes / smallest).sum(), _VISITS_AFFORDED))


def duties_of(vehicle: FleetVehicle) -> list[Duty]:
    return [Duty(vehicle, shift, is_first=at == 0) for at, shift in enumerate(vehicle.shifts_left)]


def _class_of(vehicle: FleetVehicle) -> Vehicle:
    assert not isinstance(vehicle.limits, Boat)
    return Vehicle.of(vehicle.limits)


def _payload_first(measure: str) -> tuple[bool, str]:
    return measure != PAYLOAD, measure
