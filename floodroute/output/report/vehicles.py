"""Which vehicles are out: on their way, out of service, or standing away from home or loaded."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import shapely

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import joined, say
from floodroute.operation.ledger.cargo import Cargo, gained_at, summed
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.timing import overdue_s, times_of
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.ledger.vehicles import Sighting
from floodroute.output.operation.people_history import people_text
from floodroute.output.operation.shipments import name_of
from floodroute.output.operation.vehicles import vehicle_record
from floodroute.output.records import Record
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.places import marks_of
from floodroute.output.report.totals import Totals
from floodroute.output.results.figure_content import Mark, Stroke, Strokes


class Out(NamedTuple):
    """Holds a vehicle of the fleet, or another carrier while it has a load."""

    name: str
    driver: str
    in_service: bool
    seen: Sighting
    cargo: Cargo
    tour: Tour | None
    late_s: float
    note: str = ""
    passengers: int = 0

    @property
    def is_trouble(self) -> bool:
        return not self.in_service or self.late_s > 0

    @property
    def status(self) -> str:
        if not self.in_service:
            return say("OUT OF SERVICE")
        if self.late_s:
            return say("OVERDUE by {time}", time=duration_text(self.late_s))
        return say("on the way") if self.tour else say("no tour")

    @property
    def cargo_text(self) -> str:
        totals = Totals()
        for goods in self.cargo:
            totals.add(goods.item, goods.amount or 0, goods.unit)
        return joined([people_text(self.passengers) if self.passengers else "", totals.text()], "; ")

    @property
    def pin(self) -> Location:
        return replace(self.seen.place, name=self.name)


def vehicles_section(sources: Sources) -> Section:
    out = sorted([*_of_the_fleet(sources), *_other_carriers(sources)], key=lambda each: not each.is_trouble)
    headline = say(
        "On the way: {driving}, of which overdue: {overdue}. Out of service: {stopped}.",
        driving=sum(each.tour is not None for each in out),
        overdue=sum(each.late_s > 0 for each in out),
        stopped=sum(not each.in_service for each in out),
    )
    marks = [
        marks_of(Mark.VEHICLE, say("Vehicle, where last seen"), (each.pin for each in out if each.in_service)),
        marks_of(Mark.VEHICLE_STOPPED, say("Out of service"), (each.pin for each in out if not each.in_service)),
    ]
    legs = (each.tour.stops[at].leg for each in out if each.tour for at in each.tour.to_come)
    lines = (sources.store.log.track(leg.track).line for leg in legs if leg.track)
    ahead = Strokes(Stroke.ALTERNATIVE, say("Still to drive"), [shapely.LineString(line) for line in lines if line[1:]])
    entries = [_entry(each, sources) for each in out]
    rows = [_row(each, sources) for each in out]
    headline = headline if out else say("No vehicle is out.")
    return Section(say("Which vehicles are out"), headline, entries, "Vehicles", rows, marks, [ahead], weight=3)


def _of_the_fleet(sources: Sources) -> Iterator[Out]:
    state = sources.state
    for vehicle in state.fleet:
        tour = state.tour_under_way(vehicle.id)
        cargo = state.cargo_of(vehicle.id)
        seen = state.whereabouts(vehicle)
        is_missed = vehicle.is_listed and (not vehicle.in_service or seen.place.spot != vehicle.home.spot)
        if tour or cargo or is_missed:
            record = vehicle_record(vehicle, state, sources.time)
            driver = ", ".join(filter(None, (record["driver"], record["contact"])))
            out = Out(vehicle.name, driver, vehicle.in_service, seen, cargo, tour, record["overdue_s"], vehicle.note)
            yield out._replace(passengers=record["passengers"])


def _other_carriers(sources: Sources) -> Iterator[Out]:
    for tour in sorted(sources.state.open_tours.values(), key=lambda each: each.seq):
        if tour.vehicle is None and tour.next_stop:
            seen = Sighting(tour.stops[0].place, tour.began)
            cargo = summed(gained_at(tour.stops))
            name = tour.driver or say("No driver named")
            yield Out(name, "", True, seen, cargo, tour, overdue_s(tour, sources.time.now))


def _ends(out: Out, sources: Sources) -> float | None:
    """Return when a tour will end. That is not known of an overdue driver, nor of a load that came from a file."""
    is_timed = out.tour is not None and not out.late_s and out.tour.stops[-1].slot.leave_s > 0
    return times_of(out.tour, sources.time.now)[out.tour.to_come[-1]].arrive if out.tour and is_timed else None


def _next_stop(out: Out, sources: Sources) -> str:
    return name_of(out.tour.next_stop, sources.state) if out.tour and out.tour.next_stop else ""


def _entry(out: Out, sources: Sources) -> Entry:
    place, when = out.seen.place.label, out.seen.when
    ends = _ends(out, sources)
    parts = [
        out.status,
        out.note,
        say("last seen at {place}, {time}", place=place, time=sources.label(when)) if when else place,
        say("next stop: {name}", name=_next_stop(out, sources)) if out.tour else "",
        say("on board: {goods}", goods=out.cargo_text) if out.cargo_text else "",
        say("done by {time}", time=sources.label(ends)) if ends else "",
        out.driver,
    ]
    return Entry(out.name, joined(parts, " · "), out.is_trouble)


def _row(out: Out, sources: Sources) -> Record:
    return {
        "vehicle": out.name,
        "status": out.status,
        "driver": out.driver,
        "last_seen_at": out.seen.place.label,
        "last_seen": sources.cell(out.seen.when or None),
        "next_stop": _next_stop(out, sources),
        "on_board": out.cargo_text,
        "done_by": sources.cell(_ends(out, sources)),
        "note": out.note,
        "lat": out.seen.place.lat,
        "lon": out.seen.place.lon,
    }
