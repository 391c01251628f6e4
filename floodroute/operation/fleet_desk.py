"""What dispatchers do with a fleet: planning its day, and giving its tours."""

import threading
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from floodroute.errors import ConflictError
from floodroute.fleet.listing import load_fleet
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.operation.commands import GiveTours
from floodroute.operation.day_plan import DayPlan
from floodroute.operation.desk import Desk
from floodroute.operation.events import Author, Event
from floodroute.operation.given_tours import GivenTours
from floodroute.operation.offers import TourOffer
from floodroute.operation.site_list import new_id
from floodroute.operation.state import State
from floodroute.operation.stocktaking import Stocktake
from floodroute.options.inputs import FleetOptions, ListOptions
from floodroute.options.routing import SearchOptions
from floodroute.reading.watched import Watched
from floodroute.routing.router_set import RouterSet
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.payload import payloads_of
from floodroute.supply.fleet_day.roster import home_of


class _Setting(NamedTuple):
    """Holds all that a plan depends on. The lists go by their identity, since each reading makes a new object."""

    at: str | None
    routers: RouterSet
    window: Window
    seq: int
    fleet: int
    needs: int


class FleetDesk:
    """Follows the list of a fleet, and keeps its latest plan. Raises InputError if it does not fit the other lists."""

    def __init__(self, desk: Desk, options: FleetOptions, reading: ListOptions) -> None:
        path = options.fleet
        assert path is not None
        self._desk, self._options, self._lock = desk, options, threading.Lock()
        self._watched = Watched([path], lambda: load_fleet(path, reading))
        self._latest: tuple[_Setting, DayPlan] | None = None
        if desk.lists is not None and len(desk.lists) == 2:
            demand = Demand.of(desk.lists[0].sites, desk.lists[1].sites)
            payloads_of(self._watched.value, demand, Notices())
            for row in self._watched.value.rows:
                home_of(row, demand.depots)

    @property
    def notices(self) -> Notices:
        """Return what was said on reading the list."""
        return self._watched.value.notices

    def stamp(self, notices: Notices) -> str:
        """Give a text that changes with the fleet's list and the needs' times. Warn if the former cannot be read."""
        self._watched.refresh()
        self._watched.warn(notices)
        needs = self._desk.listed("demand")
        return str(hash(str((self._watched.stamp, needs and (needs.hours, needs.unplaced, needs.goods)))))

    def plan(
        self, state: State, given: GivenTours, search: SearchOptions, at: str | None, touched: Collection[str]
    ) -> DayPlan:
        with self._lock:  # a second dispatcher waits for the same plan
            self._watched.refresh()
            router = given.routers.own.at_time(given.now)
            stocktake = Stocktake(self._desk, state, given.places)
            window = router.window(router.departure(at, Notices()))
            fleet = self._watched.value
            setting = _Setting(at, given.routers, window, state.seq, id(fleet), id(stocktake.needs))
            if self._latest is None or self._latest[0] != setting:
                earlier = self._latest[1] if self._latest and self._latest[0].at == at else None
                plan = DayPlan(stocktake, fleet, self._options, given, search, at, touched, earlier)
                self._latest = setting, plan
            return self._latest[1]


def take_offer(desk: Desk, offer: TourOffer, driver: str, given: GivenTours, author: Author) -> Event:
    """Send the tours of an offer, or give them in place of those that their vehicles have.

    `driver` is the first one's.
    """
    tours, tracks, state = [], [], desk.refresh(given.now)
    for number, (tour, edges, after) in enumerate(offer.tours):
        last = state.last_tour_of(tour.unit.id)
        if tour.shift is None or (last.changed_seq if last else 0) != after:
            raise ConflictError(
                say("{name} has been sent or has moved on meanwhile. Plan again.", name=tour.unit.id),
                code="offer_taken",
            )
        own = (
            tour if tour.id else replace(tour, id=new_id(), shift=replace(tour.shift, driver="" if number else driver))
        )
        own, more = given.with_tracks(own, edges)
        tours.append(own)
        tracks += more
    return desk.execute(GiveTours(tours, [each.after for each in offer.tours]), author, given.now, tracks)[0]
