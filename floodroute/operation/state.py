"""How an operation stands after some events. `apply` is pure, so replaying the log gives the live state.

The maps are persistent, so that a change costs the same however long the operation has run.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, assert_never

from rpds import HashTrieMap

from floodroute.operation.events import (
    AmountSet,
    Event,
    LoadCorrected,
    Rerouted,
    RoadReported,
    RoadsChosen,
    SiteSet,
    StatusSet,
    TourChanged,
    TourImported,
    TourSent,
)
from floodroute.operation.model import Item, Link, Location, Role, Site, Stop, Tour, item_key, links_of
from floodroute.operation.movements import Stage, movements_of
from floodroute.reading.values.cells import folded

RECENT_TOURS = 50


class Moved(NamedTuple):
    """The sum of some loads. It is a Decimal, so that a load that is cancelled leaves no rounding behind."""

    amount: Decimal = Decimal(0)
    loads: int = 0
    unstated: int = 0  # loads that have no amount


Tally = Mapping[tuple[Item, str | None, Stage], Moved]  # by item, unit and stage


@dataclass(frozen=True, slots=True)
class State:
    seq: int = 0
    roads_file: RoadsChosen | None = None
    has_synthetic_tours: bool = False  # some tour was sent over synthetic roads
    sites: HashTrieMap[str, Site] = field(default_factory=HashTrieMap)
    site_order: HashTrieMap[str, int] = field(default_factory=HashTrieMap)
    sites_seq: int = 0  # of the last event that changed a site's name, place or listing
    tours: HashTrieMap[str, Tour] = field(default_factory=HashTrieMap)
    tours_seq: int = 0  # of the last event that changed a tour
    open_tours: HashTrieMap[str, Tour] = field(default_factory=HashTrieMap)
    recent_tours: tuple[str, ...] = ()  # the last few that ended, the latest first
    ended_counts: Mapping[str, int] = field(default_factory=dict)  # of tours, as delivered or cancelled
    tallies: HashTrieMap[str, Tally] = field(default_factory=HashTrieMap)  # by site
    last_sent: HashTrieMap[Link, Tour] = field(default_factory=HashTrieMap)
    last_tours: HashTrieMap[str, str] = field(default_factory=HashTrieMap)  # by the folded name of a fleet's vehicle
    handovers: HashTrieMap[str, Location] = field(default_factory=HashTrieMap)  # to which a site's goods last went
    reports: HashTrieMap[tuple[str, str], RoadReported] = field(default_factory=HashTrieMap)  # by file and id
    undone_by: HashTrieMap[int, int] = field(default_factory=HashTrieMap)
    undid: HashTrieMap[int, int] = field(default_factory=HashTrieMap)

    def last_tour_of(self, vehicle: str) -> Tour | None:
        return self.tours.get(self.last_tours.get(folded(vehicle)) or "")

    def sites_of(self, role: Role) -> list[Site]:
        """List the depots or the sites in the order in which they came, with those that are no longer listed."""
        return sorted(
            (site for site in self.sites.values() if site.role == role), key=lambda site: self.site_order[site.id]
        )


def replay(events: Iterable[Event], state: State | None = None) -> State:
    return reduce(apply, events, state or State())


def apply(state: State, event: Event) -> State:
    """Give the state after one more event. It checks nothing, since what is in the log has happened."""
    if event.undoes is not None:
        state = _with_undo(state, event.seq, event.undoes)
    match event.body:
        case RoadsChosen() as body:
            return replace(state, seq=event.seq, roads_file=body)
        case SiteSet(site):
            order = state.site_order.insert(site.id, state.site_order.get(site.id, event.seq))
            sites = state.sites.insert(site.id, site)
            return replace(state, seq=event.seq, sites_seq=event.seq, sites=sites, site_order=order)
        case AmountSet(name, holding):
            return replace(state, seq=event.seq, sites=state.sites.insert(name, state.sites[name].holding_now(holding)))
        case TourSent(tour):
            return _with_tour(state, event, replace(tour, sent=event.at, sent_by=event.who, seq=event.seq))
        case TourImported(tour):
            return _with_tour(
                state, event, replace(tour, seq=state.tours[tour.id].seq if tour.id in state.tours else event.seq)
            )
        case Rerouted() | StatusSet() | LoadCorrected() as body:
            tour = state.tours[body.tour]
            return _with_tour(state, event, tour.with_stop(body.stop, _changed(tour.stops[body.stop], body)))
        case TourChanged(name, stops):
            return _with_tour(state, event, replace(state.tours[name], stops=stops))
        case RoadReported() as body:
            return replace(state, seq=event.seq, reports=state.reports.insert((body.file, body.feature["id"]), body))
        case unknown:
            assert_never(unknown)


def _changed(stop: Stop, body: Rerouted | StatusSet | LoadCorrected) -> Stop:
    if isinstance(body, Rerouted):
        return replace(stop, leg=body.leg)
    if isinstance(body, StatusSet):
        return replace(stop, status=body.status)
    dropped = tuple(
        replace(load, amount=body.amount) if item_key(load.item) == item_key(body.item) else load
        for load in stop.dropped
    )
    return replace(stop, dropped=dropped)


def _with_undo(state: State, seq: int, undoes: int) -> State:
    """Note an undo. To undo an undo brings back what that undid."""
    undone_by = state.undone_by.insert(undoes, seq).discard(state.undid.get(undoes, 0))
    return replace(state, undone_by=undone_by, undid=state.undid.insert(seq, undoes))


def _with_tour(state: State, event: Event, tour: Tour) -> State:
    changed = tour.changed if isinstance(event.body, TourImported) else event.at
    tour, before = replace(tour, changed=changed, changed_seq=event.seq), state.tours.get(tour.id)
    tallies, last_sent, counts = state.tallies, state.last_sent, dict(state.ended_counts)
    for each, sign in ((before, -1), (tour, 1)):
        if each is not None:
            tallies = _tallied(tallies, each, sign)
            if not each.is_open:
                counts[ending_of(each)] = counts.get(ending_of(each), 0) + sign
    for flow in links_of(tour) if before is None else ():
        last_sent = last_sent.insert(flow, tour)
    last_tours, handovers = state.last_tours, state.handovers
    if tour.shift is not None:
        last_tours = last_tours.insert(folded(tour.unit.id), tour.id) if before is None else last_tours
        landings = (stop for stop in tour.stops if stop.kind == "handover" and stop.status == "sent")
        handovers = handovers.update({load.site: stop.place for stop in landings for load in stop.dropped if load.site})
    recent = state.recent_tours
    if before is not None and not before.is_open:
        recent = tuple(name for name in recent if name != tour.id)
    return replace(
        state,
        seq=event.seq,
        has_synthetic_tours=state.has_synthetic_tours or bool(state.roads_file and state.roads_file.is_synthetic),
        tours_seq=event.seq,
        tours=state.tours.insert(tour.id, tour),
        open_tours=state.open_tours.insert(tour.id, tour) if tour.is_open else state.open_tours.discard(tour.id),
        recent_tours=recent if tour.is_open else (tour.id, *recent[: RECENT_TOURS - 1]),
        ended_counts=counts,
        tallies=tallies,
        last_sent=last_sent,
        last_tours=last_tours,
        handovers=handovers,
    )


def ending_of(tour: Tour) -> str:
    return "cancelled" if tour.status == "cancelled" else "delivered"


def _tallied(tallies: HashTrieMap[str, Tally], tour: Tour, sign: int) -> HashTrieMap[str, Tally]:
    """Add a tour's loads to the tallies of their depots and sites, or with the `sign` -1 take them off."""
    for site, load, stage, own_sign in movements_of(tour):
        if site is not None:
            tally, key, times = tallies.get(site, {}), (item_key(load.item), load.unit, stage), sign * own_sign
            was, amount = tally.get(key, Moved()), Decimal(repr(load.amount or 0))
            moved = Moved(was.amount + times * amount, was.loads + times, was.unstated + times * (load.amount is None))
            tallies = tallies.insert(site, {**tally, key: moved})
    return tallies
