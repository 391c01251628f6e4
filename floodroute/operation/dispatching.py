"""What dispatchers do that needs the roads: allocating, sending, giving a new route and adding a site."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from floodroute.errors import ConflictError, InputError, NoRouteError
from floodroute.messages.message import message_of, say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.locate import is_read_as_a_name, locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place
from floodroute.operation import commands
from floodroute.operation.allocation import Allocation
from floodroute.operation.balances import balance_of, holding_meant
from floodroute.operation.calls import Call, CallList
from floodroute.operation.day_plan import DayPlan
from floodroute.operation.decide import check_under_way, tour_by_id
from floodroute.operation.desk import Desk
from floodroute.operation.events import Author, Event, SiteSet, TourChanged, TourSent
from floodroute.operation.fleet_desk import FleetDesk, take_offer
from floodroute.operation.given_routes import leaving_at, leg_of, require_passable, route_as_shown
from floodroute.operation.given_tours import GivenTours
from floodroute.operation.model import Holding, Item, Load, Location, Role, Site, Stop, Tour, Unit, item_key
from floodroute.operation.offers import TourOffer, read_offer
from floodroute.operation.places import Places, location_of
from floodroute.operation.site_list import new_id
from floodroute.operation.state import State
from floodroute.operation.stocktaking import Stocktake
from floodroute.operation.turning_back import TurnBack, turning_back
from floodroute.options.kinds import Where
from floodroute.options.routing import DISPATCH_ROUTES, SearchOptions
from floodroute.planning.street_start import start_on_street
from floodroute.planning.trip_plan import plan_trip
from floodroute.routing.route import Route
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet

_ALLOCATIONS_KEPT = 4


@dataclass(frozen=True)
class Way:
    """The route that somebody was shown. Without `edges`, the best route is taken as things stand."""

    edges: Sequence[str] | None = None
    handover: Sequence[float] | None = None  # the latitude and longitude at which it ends, short of its site


@dataclass(frozen=True)
class Order:
    """A load to send: an `offer`, or else one between two places. `after` is the last event that its sender knew of."""

    offer: str | None = None
    origin: Where | None = None
    dest: Where | None = None
    amount: float | None = None
    driver: str = ""
    vehicle: str | None = None
    at: str | None = None
    after: int | None = None
    item: Item = None


class _Directory:
    """The depots and sites that are in force, by their names and by their places."""

    def __init__(self, sites: Sequence[Site], places: Places) -> None:
        found = places.of_all([site.place for site in sites])
        self.gazetteer = Gazetteer(places.network, found)
        self.by_name = {(site.role, site.name): site.id for site in sites}
        self.by_place = {
            (site.role, place._replace(name="")): site.id for site, place in zip(sites[::-1], found[::-1], strict=True)
        }


class Dispatching:
    """Allocates and sends over one network. `at` is the departure that holds where a request names none."""

    def __init__(
        self, desk: Desk, network: Network, options: SearchOptions, at: str | None, fleet: FleetDesk | None = None
    ) -> None:
        self.desk, self.network, self.options, self.at, self.fleet = desk, network, options, at, fleet
        self.places = Places(network)
        self.call_list = CallList(desk.logbook.log, self.places)
        self.best = SearchOptions(1, "exact", max_snap=options.max_snap)
        self.with_alternatives = replace(self.best, k=DISPATCH_ROUTES)
        self._directory: tuple[int, _Directory] | None = None
        self._allocations: dict[tuple[object, ...], Allocation] = {}

    def names(self, now: float) -> Gazetteer:
        return self._directory_of(self.desk.refresh(now)).gazetteer

    def query_for(self, location: Location, state: State) -> str:
        """Give a text that finds a place again: its name if that finds nothing else, or else its node or position."""
        names = self._directory_of(state).gazetteer
        if location.name and is_read_as_a_name(self.network, location.name) and names.is_only_site_named(location.name):
            return location.name
        found = location_of(self.network, self.places.of(location))
        return found.node or f"{found.lat},{found.lon}"

    def allocate(
        self, routers: RouterSet, vehicle: str | None, at: str | None, options: SearchOptions, now: float
    ) -> Allocation | DayPlan:
        """Allocate the stock and the need that are left. With a fleet, plan the rest of its day."""
        state, router, at = self.desk.refresh(now), routers.of(vehicle, now), at or self.at
        if self.fleet:
            return self.fleet.plan(
                state, self.given_tours(routers, now), self.best, at, self.calls(state, routers, now)
            )
        key = state.seq, routers, vehicle, at, router.window(router.departure(at, Notices())), options
        if (allocation := self._allocations.get(key)) is None:
            allocation = Allocation(Stocktake(self.desk, state, self.places), router, options, at)
            current = [(own, each) for own, each in self._allocations.items() if own[:2] == key[:2]]
            self._allocations = dict([*current, (key, allocation)][-_ALLOCATIONS_KEPT:])
        return allocation

    def given_tours(self, routers: RouterSet, now: float) -> GivenTours:
        return GivenTours(self.desk.logbook.log, self.places, routers, now)

    def calls(self, state: State, routers: RouterSet, now: float) -> dict[str, Call]:
        return self.call_list.of(list(state.open_tours.values()), routers, now)

    def send(self, order: Order, way: Way, routers: RouterSet, author: Author, now: float) -> Tour:
        """Send one load, and give its shipment. A repeated request gets the first one's, as it was then."""
        if not (event := self.desk.logbook.first_answer(author)):
            event = self._send(order, way, routers, author, now)
        if isinstance(event.body, TourChanged):
            return self.desk.logbook.state().tours[event.body.tour]
        assert isinstance(event.body, TourSent)
        return event.body.tour

    def reroute(
        self, name: str, origin: Where | None, way: Way, routers: RouterSet, author: Author, now: float
    ) -> None:
        """Note that a driver has a new route, from `origin` or else from where the old one started."""
        if self.desk.logbook.first_answer(author):
            return
        tour = tour_by_id(state := self.desk.refresh(now), name)
        check_under_way(stop := tour.next_stop or tour.stops[-1])
        if tour.shift is not None:
            raise ConflictError(say("Plan again, to give the driver a new tour."), code="is_a_tour")
        router = routers.of(tour.unit.vehicle, now)
        start = self.places.of(stop.leg.origin) if origin is None else self._end(state, "supply", origin)[1]
        if (turn := None if origin is None else self.turn_back(tour, start, router)) is None:
            start = self._on_street(
                router, origin, (start, self.places.of(stop.place)), leaving_at(tour, router), state
            )
        route = self._route(
            router, turn.junction if turn else start, self.places.of(stop.place), way, leaving_at(tour, router)
        )
        leg, track = leg_of(route, to_handover=way.handover is not None, turn_back_m=turn.length_m if turn else 0.0)
        self.desk.execute(commands.Reroute(name, leg, tour.stops.index(stop)), author, now, [track])

    def turn_back(self, tour: Tour, here: Place, router: Router) -> TurnBack | None:
        """Say where a driver must turn back to. That is None if there is a way on from `here`, or no way back."""
        if (stop := tour.next_stop) is None:
            return None
        at = leaving_at(tour, router)
        given = self.call_list.given(stop, router, at)
        return None if given is None else turning_back(given, here, self.places.of(stop.place))

    def add_site(
        self,
        role: Role,
        name: str,
        where: Where,
        amount: float | None,
        priority: float,
        author: Author,
        now: float,
        item: Item = None,
    ) -> Site:
        state = self.desk.refresh(now)
        name = " ".join(name.split())
        place = locate(self.network, where, "place", self.options.max_snap, names=self._directory_of(state).gazetteer)
        peers = [each for site in self.desk.shown(state, role) for each in site.holdings]
        kinds = {item_key(each.item): each for each in sorted(peers, key=lambda each: bool(each.unit))}
        like = holding_meant(state, Site("", role, Location("", None, 0, 0), tuple(kinds.values())), item)
        holding = Holding(like.item, amount, like.unit, weight_kg=like.weight_kg)
        location = location_of(self.network, place._replace(name=name))
        site = Site(new_id(), role, location, (holding,), priority, name, is_from_list=False)
        (event,) = self.desk.execute(commands.AddSite(site), author, now)
        assert isinstance(event.body, SiteSet)
        return event.body.site

    def _send(self, order: Order, way: Way, routers: RouterSet, author: Author, now: float) -> Event:
        state, offer = self.desk.refresh(now), None
        depot: Site | None
        site: Site | None
        if order.offer is not None:
            if (order.origin, order.dest, order.vehicle, order.at) != (None,) * 4:
                raise InputError(say("An offer has its own places, vehicle and departure. Leave those out."))
            if isinstance(read := read_offer(order.offer, state), TourOffer):
                if order.amount is not None or way != Way():
                    raise InputError(say("A tour has its own amounts and routes. Leave those out."))
                return take_offer(self.desk, read, order.driver, self.given_tours(routers, now), author)
            offer = read
            depot, site = state.sites[offer.depot], state.sites[offer.site]
            origin, dest = self.places.of_all([depot.place, site.place])
            loads = _as_ordered([Load(*each, depot.id) for each in offer.loads], order)
            order = replace(order, vehicle=offer.vehicle, at=offer.at, after=offer.after)
        elif order.origin is None or order.dest is None:
            raise InputError(say("Give an offer, or an origin and a destination."))
        else:
            (depot, origin), (site, dest) = (
                self._end(state, "supply", order.origin),
                self._end(state, "demand", order.dest),
            )
            loads = _as_ordered(_loads_between(state, depot, site, order.item), order)
        router, at = routers.of(order.vehicle, now), order.at or self.at
        if depot is None:
            origin = self._on_street(router, order.origin, (origin, dest), at, state)
        start, end = (location_of(self.network, place) for place in (origin, dest))
        # A program that gives each request a key of its own has said which are repetitions.
        refuse_twin = offer is None and (author.key is None or order.after is not None)
        to_handover = way.handover is not None
        try:
            route = self._route(router, origin, dest, way, at)
        except NoRouteError as error:
            if not (offer and offer.to_handover and error.handover):
                raise ConflictError(message_of(error), code="no_route") from error
            route, to_handover = error.handover.route, True
        leg, track = leg_of(route, to_handover=to_handover)
        tour = Tour(
            new_id(),
            Unit(order.driver, router.vehicle.name),
            start,
            (Stop(site.id if site else None, end, loads, leg),),
            at,
        )
        return self.desk.execute(commands.Send(tour, order.after, refuse_twin), author, now, [track])[0]

    def _on_street(
        self, router: Router, asked: Where, ends: tuple[Place, Place], at: str | None, state: State
    ) -> Place:
        """Start where the plan that the dispatcher saw started."""
        departure, names = router.departure(at, Notices()), self._directory_of(state).gazetteer
        return start_on_street(router.as_of(departure), asked, ends, departure, names, Notices())

    def _route(self, router: Router, origin: Place, dest: Place, way: Way, at: str | None) -> Route:
        if way.edges is not None:
            known = route_as_shown(router, origin, dest, way.edges, way.handover)
            return require_passable(known.graded(router, router.departure(at, Notices())))
        if way.handover is not None:
            raise InputError(say("A hand-over point goes with the edges of the route to it. Give both, or neither."))
        return plan_trip(router, origin, dest, self.best, at).routes[0]

    def _end(self, state: State, role: Role, where: Where) -> tuple[Site | None, Place]:
        """Find a place, and the listed depot or site that it is, if it is one."""
        directory = self._directory_of(state)
        if (name := directory.by_name.get((role, where)) if isinstance(where, str) else None) is None:
            place = locate(self.network, where, "place", self.options.max_snap, names=directory.gazetteer)
            name = directory.by_name.get((role, place.name)) if place in directory.gazetteer.sites else None
            if (name := name or directory.by_place.get((role, place._replace(name="")))) is None:
                return None, place
        return state.sites[name], self.places.of(state.sites[name].place)

    def _directory_of(self, state: State) -> _Directory:
        if (known := self._directory) is None or known[0] != state.sites_seq:
            sites = [*self.desk.shown(state, "supply"), *self.desk.shown(state, "demand")]
            self._directory = known = state.sites_seq, _Directory(sites, self.places)
        return known[1]


def _loads_between(state: State, depot: Site | None, site: Site | None, item: Item) -> list[Load]:
    """List, without amounts, the item that is named; or else those that the site still needs and the depot has."""
    ends, source = [each for each in (site, depot) if each], depot.id if depot else None
    holdings = [holding_meant(state, ends[0], item)] if ends and item else list(ends[0].holdings) if ends else []
    wanted = [own for own in holdings if all(balance_of(state, each, own.item).to_send != 0 for each in ends)]
    return [
        Load(own.item, None, next((unit for each in ends if (unit := each.holding(own.item).unit)), own.unit), source)
        for own in wanted or holdings[:1]
    ] or [Load(item, None, None, source)]


def _as_ordered(loads: Sequence[Load], order: Order) -> tuple[Load, ...]:
    """Keep the item that an order names, with the order's amount."""
    chosen = [each for each in loads if order.item is None or item_key(each.item) == item_key(order.item)]
    if not chosen or (order.amount is not None and len(chosen) > 1):
        raise InputError(say("Name one of these items: {items}.", items=some_of(each.item or "–" for each in loads)))
    return tuple(each if order.amount is None else replace(each, amount=order.amount) for each in chosen)
