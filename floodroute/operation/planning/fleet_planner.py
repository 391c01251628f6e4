"""Plans a fleet's day as often as dispatchers ask, and gives its tours."""

import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from floodroute.errors import ConflictError, InputError
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger.balances import as_a_depot, stranded_vehicles
from floodroute.operation.ledger.commands import GiveTours, TellDriver
from floodroute.operation.ledger.events import Author, Event
from floodroute.operation.ledger.sites import Site
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.timing import GRACE_S
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.planning.offers import OfferedTour, TourOffer
from floodroute.operation.planning.proposals import FleetProposal, essence_of
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.roads.calls import Call
from floodroute.operation.roads.given_tours import UNDER_WAY_AFTER_S, GivenTours
from floodroute.operation.rules.sending import check_unchanged
from floodroute.operation.site_list import new_id
from floodroute.options.inputs import FleetOptions
from floodroute.options.routing import SearchOptions
from floodroute.routing.router_set import RouterSet
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.payload import payloads_of


class _Setting(NamedTuple):
    """Holds all that a plan depends on. The lists go by their identity, since each reading makes a new object."""

    at: str | None
    routers: RouterSet
    minute: float
    seq: int
    fleet: int
    needs: int


class FleetPlanner:
    """Keeps a fleet's latest plan. Raises InputError if its list does not fit the others.

    `would_replace` has the tours that this plan changes, so that their drivers stay on the call list.
    """

    def __init__(self, folder: OperationFolder, options: FleetOptions) -> None:
        assert folder.fleet_list is not None
        self.would_replace: dict[str, int] = {}
        self._folder = folder
        self._list = folder.fleet_list
        self._options = options
        self._lock = threading.Lock()
        self._latest: tuple[_Setting, FleetProposal] | None = None
        has_goods = folder.lists is not None and len(folder.lists) == 2
        if folder.lists and has_goods and self._list.for_goods.rows:
            payloads_of(self._list.for_goods, Demand.of(folder.lists[0].sites, folder.lists[1].sites), Notices())
        if (has_goods or folder.people_lists) and self._list.problem and not folder.store.refusal:
            raise InputError(self._list.problem)

    @property
    def stamp(self) -> str:
        """Return a text that changes with the fleet's list, the needs' times and the tours that would change."""
        needs = self._folder.listed("demand")
        return str(
            hash(str((self._list.stamp, needs and (needs.hours, needs.unplaced, needs.goods), self.would_replace)))
        )

    def plan(
        self, state: State, given: GivenTours, search: SearchOptions, at: str | None, calls: Mapping[str, Call]
    ) -> FleetProposal:
        with self._lock:  # a second dispatcher waits for the same plan
            stocktake = Stocktake(self._folder, state, given.places, _stranded_cargoes(state))
            if self._list.problem:
                raise InputError(self._list.problem)
            fleet = self._list.for_goods
            if not fleet.rows:
                raise InputError(say("No vehicle of the fleet carries goods. Give some of them a capacity."))
            minute = given.time.minute_of(given.now)
            setting = _Setting(at, given.routers, minute, state.seq, id(fleet), id(stocktake.needs))
            if self._latest is None or self._latest[0] != setting:
                earlier = self._latest[1] if self._latest and self._latest[0].at == at else None
                asked = None if at is None else given.time.instant_of(at)
                proposal = FleetProposal(stocktake, fleet, self._options, given, search, asked, calls, earlier)
                self.would_replace = proposal.would_replace
                self._latest = setting, proposal
            return self._latest[1]


def take_offer(
    folder: OperationFolder, offer: TourOffer, driver: str, given: GivenTours, author: Author, *, is_told: bool = True
) -> Event:
    """Send the tours of an offer, or give them in place of those that their vehicles have. `driver` is the first's.

    If the first has its tour already, because that went together with another, its driver is now told.
    """
    state = folder.refresh()
    first, *others = offer.tours
    known = state.untold_tours.get(first.tour.id)
    has_new_routes = bool(first.edges) and not _has_had_a_new_plan(state, first)
    if is_told and known and not has_new_routes and essence_of(known) == essence_of(first.tour):
        told = folder.execute(TellDriver(known.id), author)
        if told:
            return told[0]
    tours = []
    tracks = []
    to_give = [first, *(each for each in others if not _has_had_a_new_plan(state, each))]
    for number, offered in enumerate(to_give):
        check_unchanged(state, offered.tour, offered.after)
        tour = _leaving_now(offered, given.now)
        if not tour.id:
            vehicle = state.vehicles[tour.vehicle or ""]
            tour = replace(tour, id=new_id(), driver=(driver if number == 0 else "") or vehicle.crew)
        tour, more = given.with_tracks(tour, offered.edges)
        tours.append(tour)
        tracks += more
    events = folder.execute(GiveTours(tours, [each.after for each in to_give], is_told), author, tracks)
    if not events:
        raise ConflictError(say("That driver has this plan already."), code="offer_taken")
    return events[0]


def _has_had_a_new_plan(state: State, offered: OfferedTour) -> bool:
    """Then it has made room already, or else the rules refuse the tour that it was to make room for."""
    known = state.tours.get(offered.tour.id)
    return known is not None and known.planned_seq > offered.after


def _leaving_now(offered: OfferedTour, now: float) -> Tour:
    """Put off the new stops of an offer that has lain for a while. Raises ConflictError if the shift is then over."""
    tour = offered.tour
    if not offered.edges or tour.duty is None:
        return tour
    first = tour.stops[min(offered.edges)].slot
    late_s = round(now - (tour.began + first.arrive_s - first.drive_s))
    if late_s <= UNDER_WAY_AFTER_S:
        return tour
    for at in offered.edges:
        stop = tour.stops[at]
        slot = replace(stop.slot, arrive_s=stop.slot.arrive_s + late_s, leave_s=stop.slot.leave_s + late_s)
        is_first = at == min(offered.edges)
        tour = tour.with_stop(at, replace(stop, slot=replace(slot, waits_to_set_out=slot.waits_to_set_out or is_first)))
    ends_s = tour.stops[-1].slot.arrive_s
    assert tour.duty is not None
    if ends_s > tour.duty.until_s + 2 * GRACE_S and late_s > 2 * GRACE_S:
        text = say("That plan is too old: {name} would now be home after its shift. Plan again.", name=tour.build.name)
        raise ConflictError(text, code="plan_changed")
    return tour


def _stranded_cargoes(state: State) -> list[Site]:
    depots = (as_a_depot(state, vehicle) for vehicle in stranded_vehicles(state))
    return [replace(depot, place=replace(depot.place, name=f"{depot.name} (cargo)")) for depot in depots]
