"""How an operation stands after some events. `apply` is pure, so replaying the log gives the live state.

The maps are persistent, so that a change costs the same however long the operation has run.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, assert_never

from rpds import HashTrieMap

from floodroute.operation.ledger import events
from floodroute.operation.ledger.cargo import Cargo, gained_at, summed
from floodroute.operation.ledger.crews import CrewNote
from floodroute.operation.ledger.events import Event
from floodroute.operation.ledger.movements import Movement, Stage, movements_of, of_unloading
from floodroute.operation.ledger.people import Rescue, Shelter
from floodroute.operation.ledger.sites import Item, Location, Role, Site, item_key
from floodroute.operation.ledger.tours import Link, Stop, Tour
from floodroute.operation.ledger.vehicles import Sighting, Vehicle

RECENT_TOURS = 50


class Moved(NamedTuple):
    """Holds the sum of some loads. It is a Decimal, so that a load that is cancelled leaves no rounding behind."""

    amount: Decimal = Decimal(0)
    loads: int = 0
    unstated: int = 0  # loads that have no amount


class MadeStop(NamedTuple):
    """Holds a stop at which people got on or off, with when that was, and its place in its tour."""

    when: float
    vehicle: str
    tour: str
    tour_seq: int
    at: int
    stop: Stop


Tally = Mapping[tuple[Item, str | None, Stage], Moved]  # by item, unit and stage


@dataclass(frozen=True, slots=True)
class State:
    seq: int = 0
    roads_file: events.RoadsChosen | None = None
    has_synthetic_tours: bool = False  # some tour was sent over synthetic roads
    has_changes_by_hand: bool = False
    sites: HashTrieMap[str, Site] = field(default_factory=HashTrieMap)
    order: HashTrieMap[str, int] = field(default_factory=HashTrieMap)  # in which the sites and the vehicles came
    sites_seq: int = 0  # of the last event that changed a site's name, place or listing
    vehicles: HashTrieMap[str, Vehicle] = field(default_factory=HashTrieMap)
    vehicle_seqs: HashTrieMap[str, int] = field(default_factory=HashTrieMap)  # of the last event about each
    cargoes: HashTrieMap[str, Cargo] = field(default_factory=HashTrieMap)
    last_tours: HashTrieMap[str, str] = field(default_factory=HashTrieMap)  # by vehicle
    tours: HashTrieMap[str, Tour] = field(default_factory=HashTrieMap)
    tours_seq: int = 0  # of the last event that changed a tour
    open_tours: HashTrieMap[str, Tour] = field(default_factory=HashTrieMap)
    untold_tours: HashTrieMap[str, Tour] = field(default_factory=HashTrieMap)
    recent_tours: tuple[str, ...] = ()  # the last few that ended, the latest first
    ended_counts: Mapping[str, int] = field(default_factory=dict)  # of tours, as delivered or cancelled
    tallies: HashTrieMap[str, Tally] = field(default_factory=HashTrieMap)  # by account
    last_sent: HashTrieMap[Link, Tour] = field(default_factory=HashTrieMap)
    handovers: HashTrieMap[str, Location] = field(default_factory=HashTrieMap)  # to which a site's goods last went
    refusals: HashTrieMap[tuple[str, Item], float] = field(default_factory=HashTrieMap)  # when a site last took less
    anchors: HashTrieMap[str, float] = field(default_factory=HashTrieMap)  # the timestamps of moments in a series
    reports: HashTrieMap[tuple[str, str], events.RoadReported] = field(default_factory=HashTrieMap)  # by file and id
    rescues: HashTrieMap[str, Rescue] = field(default_factory=HashTrieMap)
    evacuees_read: tuple[str, ...] = ()
    shelters: HashTrieMap[str, Shelter] = field(default_factory=HashTrieMap)
    made_with_people: HashTrieMap[tuple[str, int], MadeStop] = field(default_factory=HashTrieMap)  # by tour and stop
    link_salts: HashTrieMap[str, str] = field(default_factory=HashTrieMap)  # by vehicle
    crew_notes: HashTrieMap[str, CrewNote] = field(default_factory=HashTrieMap)  # that are not settled
    undone_by: HashTrieMap[int, int] = field(default_factory=HashTrieMap)
    undid: HashTrieMap[int, int] = field(default_factory=HashTrieMap)

    def sites_of(self, role: Role) -> list[Site]:
        """List the depots or the sites in the order in which they came, with those that are no longer listed."""
        return sorted((site for site in self.sites.values() if site.role == role), key=lambda site: self.order[site.id])

    @property
    def fleet(self) -> list[Vehicle]:
        """List the vehicles in the order in which they came, with those that are no longer listed."""
        return sorted(self.vehicles.values(), key=lambda vehicle: self.order[f"vehicle {vehicle.id}"])

    @property
    def listed_shelters(self) -> list[Shelter]:
        listed = (shelter for shelter in self.shelters.values() if shelter.is_listed)
        return sorted(listed, key=lambda shelter: self.order[shelter.id])

    def cargo_of(self, vehicle: str) -> Cargo:
        return self.cargoes.get(vehicle) or ()

    def tours_of(self, vehicle: str) -> Iterator[Tour]:
        """Yield a vehicle's tours, the latest first."""
        name = self.last_tours.get(vehicle)
        while name is not None:
            yield self.tours[name]
            name = self.tours[name].follows

    def tour_under_way(self, vehicle: str) -> Tour | None:
        last = next(self.tours_of(vehicle), None)
        return last if last and last.next_stop else None

    def whereabouts(self, vehicle: Vehicle) -> Sighting:
        """Say where a vehicle was last seen. One that was never seen is at its home, since the timestamp 0."""
        reported = vehicle.reported
        if reported and not vehicle.in_service:
            return reported
        tour = next((tour for tour in self.tours_of(vehicle.id) if tour.progress >= 0), None)
        if tour is None:
            return reported or Sighting(vehicle.home, 0.0)
        stop = tour.stops[tour.last_seen]
        when = stop.happened or stop.heard or tour.began
        return reported if reported and reported.when >= when else Sighting(stop.place, when)


def replay(listed: Iterable[Event], state: State | None = None) -> State:
    return reduce(apply, listed, state or State())


def apply(state: State, event: Event) -> State:
    """Give the state after one more event. It checks nothing, since what is in the log has happened."""
    if event.undoes is not None:
        state = _with_undo(state, event.seq, event.undoes)
    if not (event.is_by_file or state.has_changes_by_hand):
        state = replace(state, has_changes_by_hand=True)
    seq = event.seq
    match event.body:
        case events.RoadsChosen() as body:
            return replace(state, seq=seq, roads_file=body)
        case events.SiteSet(site):
            order = state.order.insert(site.id, state.order.get(site.id, seq))
            return replace(state, seq=seq, sites_seq=seq, sites=state.sites.insert(site.id, site), order=order)
        case events.AmountSet(name, holding):
            return replace(state, seq=seq, sites=state.sites.insert(name, state.sites[name].holding_now(holding)))
        case events.DayBegun(day):
            sites = HashTrieMap({name: site.on(day) for name, site in state.sites.items()})
            return replace(state, seq=seq, sites=sites)
        case events.VehicleSet(vehicle):
            return _with_vehicle(_with_its_new_crew(state, seq, vehicle), seq, vehicle)
        case events.CargoUnloaded() as body:
            return _with_cargo_unloaded(state, seq, body)
        case events.TourSent(tour):
            return _with_tour(state, seq, replace(tour, sent=event.at, changed=event.at, sent_by=event.who), True)
        case events.TourImported(tour):
            return _with_tour(state, seq, tour, True)
        case events.TourChanged(name, change, after) as body:
            tour = replace(after.applied_to(state.tours[name]), changed=event.at)
            if _is_news(state.tours[name], body):
                tour = replace(tour, news_seq=seq)
            return _with_tour(state, seq, tour, change == "replanned")
        case events.RoadReported() as body:
            return replace(state, seq=seq, reports=state.reports.insert((body.file, body.feature["id"]), body))
        case events.LogRestored() | events.WaterChosen():
            return replace(state, seq=seq)
        case events.RescueSet(rescue):
            return replace(state, seq=seq, rescues=state.rescues.insert(rescue.id, rescue))
        case events.EvacueesRead(keys):
            return replace(state, seq=seq, evacuees_read=(*state.evacuees_read, *keys))
        case events.ShelterSet(shelter):
            order = state.order.insert(shelter.id, state.order.get(shelter.id, seq))
            return replace(state, seq=seq, shelters=state.shelters.insert(shelter.id, shelter), order=order)
        case events.LinkReplaced(name, salt):
            return replace(state, seq=seq, link_salts=state.link_salts.insert(name, salt))
        case events.CrewNoted(note):
            notes = state.crew_notes.discard(note.id) if note.is_settled else state.crew_notes.insert(note.id, note)
            return replace(state, seq=seq, crew_notes=notes)
        case unknown:
            assert_never(unknown)


def ending_of(tour: Tour) -> str:
    return "cancelled" if tour.status == "cancelled" else "delivered"


def _is_news(before: Tour, body: events.TourChanged) -> bool:
    """Tell whether a change gives a driver other orders."""
    if body.change in ("told", "arrived"):
        return False
    is_ahead = any(not stop.is_done for stop in body.after.stops.values())
    return (is_ahead and body.change != "delivered") or body.after.untold not in (None, before.untold)


def _with_undo(state: State, seq: int, undoes: int) -> State:
    """Note an undo. To undo an undo brings back what that undid."""
    undone_by = state.undone_by.insert(undoes, seq).discard(state.undid.get(undoes, 0))
    return replace(state, undone_by=undone_by, undid=state.undid.insert(seq, undoes))


def _with_vehicle(state: State, seq: int, vehicle: Vehicle) -> State:
    key = f"vehicle {vehicle.id}"
    return replace(
        state,
        seq=seq,
        vehicles=state.vehicles.insert(vehicle.id, vehicle),
        vehicle_seqs=state.vehicle_seqs.insert(vehicle.id, seq),
        order=state.order.insert(key, state.order.get(key, seq)),
    )


def _with_its_new_crew(state: State, seq: int, vehicle: Vehicle) -> State:
    """Give a tour under way the list's new driver or phone, unless it was given to somebody else by hand."""
    tour = state.tour_under_way(vehicle.id)
    if tour is None or tour.driver != state.vehicles[vehicle.id].crew or vehicle.crew in ("", tour.driver):
        return state
    return _with_tour(state, seq, replace(tour, driver=vehicle.crew), False)


def _with_cargo_unloaded(state: State, seq: int, body: events.CargoUnloaded) -> State:
    movements = (each for goods in body.goods for each in of_unloading(goods, body.depot))
    cargo = state.cargo_of(body.vehicle)
    cargo = summed((*cargo, *body.goods)) if body.is_taken_back else summed(cargo, body.goods)
    return replace(
        state,
        seq=seq,
        tallies=_tallied(state.tallies, movements, -1 if body.is_taken_back else 1),
        cargoes=state.cargoes.insert(body.vehicle, cargo),
        vehicle_seqs=state.vehicle_seqs.insert(body.vehicle, seq),
    )


def _with_tour(state: State, seq: int, tour: Tour, has_a_new_plan: bool) -> State:
    before = state.tours.get(tour.id)
    tour = replace(
        tour,
        seq=before.seq if before else seq,
        changed_seq=seq,
        planned_seq=seq if has_a_new_plan else tour.planned_seq,
        news_seq=seq if has_a_new_plan else tour.news_seq,
        follows=before.follows if before else state.last_tours.get(tour.vehicle or ""),
    )
    if before is None:
        state = _with_new_tour(state, seq, tour)
    old, new = _stops_that_differ(before, tour)
    tallies = _tallied(state.tallies, movements_of(before, old) if before else (), -1)
    tallies = _tallied(tallies, movements_of(tour, new), 1)
    old_stops = [before.stops[at] for at in old] if before else []
    new_stops = [tour.stops[at] for at in new]
    counts = dict(state.ended_counts)
    recent = state.recent_tours
    if before and not before.is_open:
        counts[ending_of(before)] -= 1
        recent = tuple(name for name in recent if name != tour.id)
    is_open = tour.is_open
    if not is_open:
        counts[ending_of(tour)] = counts.get(ending_of(tour), 0) + 1
        recent = (tour.id, *recent[: RECENT_TOURS - 1])
    landings = (stop for stop in new_stops if stop.kind == "handover" and stop.status != "cancelled")
    handovers = {goods.site: stop.place for stop in landings for goods in stop.dropped if goods.site}
    return replace(
        state,
        seq=seq,
        tours_seq=seq,
        tours=state.tours.insert(tour.id, tour),
        open_tours=state.open_tours.insert(tour.id, tour) if is_open else state.open_tours.discard(tour.id),
        untold_tours=state.untold_tours.insert(tour.id, tour) if tour.untold else state.untold_tours.discard(tour.id),
        recent_tours=recent,
        ended_counts=counts,
        tallies=tallies,
        handovers=state.handovers.update(handovers),
        made_with_people=_made_with_people(state, tour, old, new),
        refusals=_refusals(state, old_stops, new_stops),
        cargoes=_cargoes(state, tour.vehicle, old_stops, new_stops) if tour.vehicle else state.cargoes,
        vehicle_seqs=state.vehicle_seqs.insert(tour.vehicle, seq) if tour.vehicle else state.vehicle_seqs,
    )


def _with_new_tour(state: State, seq: int, tour: Tour) -> State:
    if tour.vehicle and tour.vehicle not in state.vehicles:  # it came from a file, or from an older log
        state = _with_vehicle(state, seq, Vehicle(tour.vehicle, tour.build, tour.stops[-1].place))
    is_first_anchor = tour.anchor is not None and tour.anchor.at not in state.anchors
    anchors = {tour.anchor.at: tour.anchor.instant} if tour.anchor and is_first_anchor else {}
    return replace(
        state,
        has_synthetic_tours=state.has_synthetic_tours or bool(state.roads_file and state.roads_file.is_synthetic),
        last_sent=state.last_sent.update(dict.fromkeys(tour.links, tour)),
        last_tours=state.last_tours.insert(tour.vehicle, tour.id) if tour.vehicle else state.last_tours,
        anchors=state.anchors.update(anchors),
    )


def _stops_that_differ(before: Tour | None, tour: Tour) -> tuple[list[int], list[int]]:
    """List the stops to count anew, on either side. What a boat drops also depends on whether it was loaded."""
    old = before.stops if before else ()
    pairs = enumerate(zip(old, tour.stops, strict=False))
    same = {at for at, (one, other) in pairs if one is other and not (tour.build.is_a_boat and one.dropped)}
    return [at for at in range(len(old)) if at not in same], [at for at in range(len(tour.stops)) if at not in same]


def _tallied(tallies: HashTrieMap[str, Tally], movements: Iterable[Movement], sign: int) -> HashTrieMap[str, Tally]:
    """Add movements to the tallies of their accounts, or with the `sign` -1 take them off."""
    for account, goods, stage, own_sign in movements:
        if account is not None:
            tally = tallies.get(account, {})
            key = item_key(goods.item), goods.unit, stage
            times = sign * own_sign
            was = tally.get(key, Moved())
            amount = was.amount + times * Decimal(repr(goods.amount or 0))
            moved = Moved(amount, was.loads + times, was.unstated + times * (goods.amount is None))
            tallies = tallies.insert(account, {**tally, key: moved})
    return tallies


def _cargoes(state: State, vehicle: str, old: list[Stop], new: list[Stop]) -> HashTrieMap[str, Cargo]:
    """Move goods on and off a vehicle, and off those whose cargo it fetches, as some of its stops change."""
    cargoes = state.cargoes.insert(vehicle, summed((*state.cargo_of(vehicle), *gained_at(new)), gained_at(old)))
    for source in {stop.from_vehicle for stop in (*old, *new) if stop.from_vehicle}:
        taken_before, taken = (gained_at(stop for stop in own if stop.from_vehicle == source) for own in (old, new))
        cargoes = cargoes.insert(source, summed((*state.cargo_of(source), *taken_before), taken))
    return cargoes


def _made_with_people(
    state: State, tour: Tour, old: list[int], new: list[int]
) -> HashTrieMap[tuple[str, int], MadeStop]:
    made = state.made_with_people
    for at in old:
        if (tour.id, at) in made:
            made = made.remove((tour.id, at))
    for at in new:
        stop = tour.stops[at]
        if stop.is_done and stop.parties:
            when = stop.happened or stop.heard or tour.began
            made = made.insert((tour.id, at), MadeStop(when, tour.vehicle or "", tour.id, tour.seq, at, stop))
    return made


def _refusals(state: State, old: list[Stop], new: list[Stop]) -> HashTrieMap[tuple[str, Item], float]:
    def of(stops: list[Stop]) -> dict[tuple[str, Item], float]:
        return {
            (goods.site, item_key(goods.item)): stop.happened or stop.heard or 0.0
            for stop in stops
            for goods in (stop.dropped if stop.is_done and stop.kind == "site" else ())
            if goods.site and (goods.planned or 0) > (goods.amount or 0)
        }

    refusals = state.refusals
    for key in of(old):
        refusals = refusals.discard(key)
    return refusals.update(of(new))
