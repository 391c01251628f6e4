"""What dispatchers do that needs the roads: allocating, sending, giving a new route, and naming a place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from floodroute.errors import ConflictError, InputError, NoRouteError
from floodroute.fleet.clock import on_the_clock
from floodroute.flood.departure import is_now
from floodroute.messages.message import message_of, say
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.network.places.locate import is_read_as_a_name, locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.snap import Place, street_at
from floodroute.operation.clock import FloodTime
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.events import Author, Event, SiteSet, TourChanged, TourImported, TourSent
from floodroute.operation.ledger.sites import Holding, Item, Location, Role, Site, item_key
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Anchor, Goods, Slot, Stop, Tour, single_load
from floodroute.operation.ledger.vehicles import Build, Vehicle
from floodroute.operation.orders import Order, as_ordered, carrier_of, goods_between, id_of, within_capacity
from floodroute.operation.planning.allocation import Allocation
from floodroute.operation.planning.fleet_planner import FleetPlanner, take_offer
from floodroute.operation.planning.offers import Offer, TourOffer, read_offer
from floodroute.operation.planning.proposals import FleetProposal
from floodroute.operation.planning.stocktaking import Stocktake
from floodroute.operation.rescue.planner import RescuePlanner
from floodroute.operation.rescue.prospects import Prospects
from floodroute.operation.roads.calls import Call, CallList
from floodroute.operation.roads.given_routes import leg_of, require_passable, route_as_shown
from floodroute.operation.roads.given_tours import GivenTours
from floodroute.operation.roads.places import Places, location_of, named_by_its_street
from floodroute.operation.roads.turning_back import TurnBack, turning_back
from floodroute.operation.rules.amounts import holding_or_new
from floodroute.operation.rules.draft import tour_by_id
from floodroute.operation.rules.sending import stop_to_reroute
from floodroute.operation.site_list import new_id
from floodroute.options.inputs import FleetOptions
from floodroute.options.kinds import Where
from floodroute.options.routing import DISPATCH_ROUTES, SearchOptions
from floodroute.planning.street_start import start_on_street
from floodroute.planning.trip_plan import plan_trip
from floodroute.reading.values.times import is_clock
from floodroute.routing.route import Route
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet

_ALLOCATIONS_KEPT = 4


@dataclass(frozen=True)
class ShownRoute:
    """Holds the route that somebody was shown. Without `edges`, the best route is taken as things stand."""

    edges: Sequence[str] | None = None
    handover: Sequence[float] | None = None  # the latitude and longitude at which it ends, short of its site


class _Directory:
    """Holds the depots and sites that are in force, by their names and by their places."""

    def __init__(self, sites: Sequence[Site], places: Places) -> None:
        found = places.of_all([site.place for site in sites])
        self.gazetteer = Gazetteer(places.network, found)
        self.by_name = {(site.role, site.name): site.id for site in sites}
        self.by_place = {
            (site.role, place._replace(name="")): site.id for site, place in zip(sites[::-1], found[::-1], strict=True)
        }


class Dispatcher:
    """Allocates and sends over one network. With a list of vehicles in its folder, it plans their tours."""

    def __init__(self, folder: OperationFolder, network: Network, options: SearchOptions, day: FleetOptions) -> None:
        self.folder = folder
        self.network = network
        self.options = options
        self.fleet = FleetPlanner(folder, day) if folder.fleet_list else None
        self.places = Places(network)
        self.call_list = CallList()
        self.rescues = RescuePlanner(folder, self.call_list, day)
        self.best = SearchOptions(1, "exact", max_snap=options.max_snap)
        self.with_alternatives = replace(self.best, k=DISPATCH_ROUTES)
        self._day = day
        self._directory: tuple[int, _Directory] | None = None
        self._allocations: dict[tuple[object, ...], Allocation] = {}

    def names(self) -> Gazetteer:
        return self._directory_of(self.folder.refresh()).gazetteer

    def query_for(self, location: Location, state: State) -> str:
        """Give a text that finds a place again: its name if that finds nothing else, or else its node or position."""
        names = self._directory_of(state).gazetteer
        if location.name and is_read_as_a_name(self.network, location.name) and names.is_only_site_named(location.name):
            return location.name
        found = location_of(self.network, self.places.of(location))
        return found.node or f"{found.lat},{found.lon}"

    def given_tours(self, state: State, routers: RouterSet, at: str | None = None) -> GivenTours:
        time = self.folder.flood_time(routers.own.flood, state, at)
        return GivenTours(self.folder.store.log, self.places, routers, time)

    def departure(self, state: State, routers: RouterSet, asked: str | None = None) -> str | None:
        """Give a trip's departure. Unless one is asked for, it follows the clock once the operation is under way."""
        clock = self.folder.clock
        time = self.folder.flood_time(routers.own.flood, state)
        if asked is not None and not (is_now(asked) and time.anchor):
            return asked
        if time.anchor is None:
            has_a_series = bool(routers.own.flood and routers.own.flood.moments)
            return clock.at if has_a_series or on_the_clock(clock.at) is None else None
        if not (asked or state.tours or clock.is_set or is_now(clock.at) or (time.is_live and is_clock(clock.at))):
            return clock.at
        is_a_trip_of_now = asked or (time.is_live and is_clock(clock.at) and state.tours)
        return time.label_at(time.minute_of(time.now if is_a_trip_of_now else max(time.now, time.beginning)))

    def allocate(
        self, routers: RouterSet, vehicle: str | None, at: str | None, options: SearchOptions
    ) -> Allocation | FleetProposal:
        """Allocate the stock and the need that are left. With a fleet, plan the rest of its day."""
        state = self.folder.refresh()
        if self.fleet:
            calls = self.call_list.for_the_roads(state, self.given_tours(state, routers))
            return self.fleet.plan(state, self.given_tours(state, routers, at), self.best, at, calls)
        router = routers.of(vehicle, self.folder.clock.now())
        departure = self.departure(state, routers, at)
        key = state.seq, routers, vehicle, at, departure, router.window(router.departure(departure, Notices())), options
        allocation = self._allocations.get(key)
        if allocation is None:
            allocation = Allocation(Stocktake(self.folder, state, self.places), router, options, departure, at)
            current = [(own, each) for own, each in self._allocations.items() if own[:2] == key[:2]]
            self._allocations = dict([*current, (key, allocation)][-_ALLOCATIONS_KEPT:])
        return allocation

    def fit_rescues(self, routers: RouterSet) -> Prospects:
        """Fit whatever has happened into the plan for rescues, and give the crews their trips."""
        return self.rescues.fit(lambda state: self.given_tours(state, routers))

    def calls(self, state: State, routers: RouterSet) -> dict[str, Call]:
        proposed = self.fleet.would_replace if self.fleet else {}
        return self.call_list.of(state, self.given_tours(state, routers), proposed)

    def send(self, order: Order, shown: ShownRoute, routers: RouterSet, author: Author) -> Tour:
        """Send one load or tour, and give it. A repeated request gets the first one's, as it was then."""
        event = self.folder.store.first_event(author) or self._send(order, shown, routers, author)
        if isinstance(event.body, TourChanged):
            return self.folder.store.state().tours[event.body.tour]
        assert isinstance(event.body, TourSent | TourImported)
        return event.body.tour

    def reroute(self, name: str, origin: Where | None, shown: ShownRoute, routers: RouterSet, author: Author) -> None:
        """Note that a driver has a new route, from `origin` or else from where the old one started."""
        if self.folder.store.first_event(author):
            return
        state = self.folder.refresh()
        tour = tour_by_id(state, name)
        stop = stop_to_reroute(tour)
        given = self.given_tours(state, routers)
        router = given.router_of(tour)
        at = given.leaving_at(tour)
        dest = self.places.of(stop.place)
        start = self.places.of(stop.leg.origin) if origin is None else self._end(state, "supply", origin)[1]
        turn = None if origin is None else self.turn_back(tour, start, given)
        start = turn.junction if turn else self._on_street(router, origin, (start, dest), at, state)
        route = self._route(router, start, dest, shown, at)
        leg, track = leg_of(route, to_handover=shown.handover is not None, turn_back_m=turn.length_m if turn else 0.0)
        self.folder.execute(commands.Reroute(name, leg), author, [track])

    def turn_back(self, tour: Tour, here: Place, given: GivenTours) -> TurnBack | None:
        """Say where a driver must turn back to. That is None if there is a way on from `here`, or no way back."""
        stop = tour.next_stop
        if stop is None:
            return None
        route = self.call_list.route_to(stop, given, given.router_of(tour), given.leaving_at(tour))
        return None if route is None else turning_back(route, here, self.places.of(stop.place))

    def add_site(
        self,
        role: Role,
        name: str,
        where: Where,
        amount: float | None,
        priority: float,
        author: Author,
        item: Item = None,
    ) -> Site:
        state = self.folder.refresh()
        name = " ".join(name.split())
        peers = [each for site in self.folder.shown(state, role) for each in site.holdings]
        kinds = {item_key(each.item): each for each in sorted(peers, key=lambda each: bool(each.unit))}
        like = holding_or_new(state, Site("", role, Location("", None, 0, 0), tuple(kinds.values())), item, None)
        holding = Holding(like.item, amount, like.unit, weight_kg=like.weight_kg)
        location = location_of(self.network, self._located(state, where)._replace(name=name))
        site = Site(new_id(), role, location, (holding,), priority, name, is_from_list=False)
        (event,) = self.folder.execute(commands.AddSite(site), author)
        assert isinstance(event.body, SiteSet)
        return event.body.site

    def location_meant(self, where: Where) -> Location:
        """Find where a vehicle is said to be: at a depot or a site, or else on a road, which then names the place."""
        state = self.folder.refresh()
        for role in ("supply", "demand"):
            site, place = self._end(state, role, where)
            if site is not None:
                return site.place
        location = location_of(self.network, place._replace(name=place.name or street_at(self.network, place)))
        return replace(location, name=location.label)

    def named(self, position: Location) -> Location:
        """Name a position by its street."""
        return named_by_its_street(self.network, self.places.of(position))

    def _send(self, order: Order, shown: ShownRoute, routers: RouterSet, author: Author) -> Event:
        state = self.folder.refresh()
        offer = None if order.offer is None else read_offer(order.offer, state)
        if offer and (order.origin, order.dest, order.vehicle, order.at) != (None,) * 4:
            raise InputError(say("An offer has its own places, vehicle and departure. Leave those out."))
        if isinstance(offer, TourOffer):
            if order.amount is not None or order.loads or shown != ShownRoute():
                raise InputError(say("A tour has its own amounts and routes. Leave those out."))
            given = self.given_tours(state, routers)
            return take_offer(self.folder, offer, order.driver, given, author, is_told=not order.waits_for_its_crew)
        if offer:
            order = replace(order, vehicle=offer.vehicle, at=offer.at, after=offer.after)
        return self._send_a_load(state, order, offer, shown, routers, author)

    def _send_a_load(
        self, state: State, order: Order, offer: Offer | None, shown: ShownRoute, routers: RouterSet, author: Author
    ) -> Event:
        depot: Site | None
        site: Site | None
        if offer:
            depot, site = state.sites[offer.depot], state.sites[offer.site]
            origin, dest = self.places.of_all([depot.place, site.place])
            goods = [Goods(*each, depot.id, site.id) for each in offer.loads]
        elif order.origin is None or order.dest is None:
            raise InputError(say("Give an offer, or an origin and a destination."))
        else:
            depot, origin = self._end(state, "supply", order.origin)
            site, dest = self._end(state, "demand", order.dest)
            goods = goods_between(state, depot, site, order)
        goods = as_ordered(goods, order)
        carrier = carrier_of(state, order)
        row = self.folder.fleet_list.row_of(carrier.name) if carrier and self.folder.fleet_list else None
        if carrier and row:
            goods = within_capacity(state, goods, carrier, row)
        time = self.folder.flood_time(routers.own.flood, state)
        limits = carrier.build.limits if carrier else None
        router = routers.of_vehicle(limits, time.now) if limits else routers.of(order.vehicle, time.now)
        at = self.departure(state, routers, order.at)
        if depot is None:
            origin = self._on_street(router, order.origin, (origin, dest), at, state)
        to_handover = shown.handover is not None
        try:
            route = self._route(router, origin, dest, shown, at)
        except NoRouteError as error:
            if not (offer and offer.to_handover and error.handover):
                raise ConflictError(message_of(error), code="no_route") from error
            route = error.handover.route
            to_handover = True
        leg, track = leg_of(route, to_handover=to_handover)
        drop = Stop(id_of(site), location_of(self.network, dest), leg, dropped=tuple(goods), slot=self._slot(route))
        stops = single_load(location_of(self.network, origin), id_of(depot), drop)
        tour = _timed(Tour(new_id(), _build(carrier, router), stops, at, driver=order.driver), time, router)
        # A program that gives each request a key of its own has said which are repetitions.
        refuse_twin = offer is None and (author.key is None or order.after is not None)
        command = commands.Send(replace(tour, vehicle=id_of(carrier)), order.after, refuse_twin)
        return self.folder.execute(command, author, [track])[0]

    def _slot(self, route: Route) -> Slot:
        """Time a single load. It may be entered before it is loaded, so the time for that is allowed too."""
        drive_s = round(route.time_s or 0.0, 3)
        work_s = 60 * (self._day.load_minutes + self._day.stop_minutes)
        return Slot(drive_s, drive_s + work_s, drive_s, work_s)

    def _on_street(
        self, router: Router, asked: Where, ends: tuple[Place, Place], at: str | None, state: State
    ) -> Place:
        """Start where the plan that the dispatcher saw started."""
        departure = router.departure(at, Notices())
        names = self._directory_of(state).gazetteer
        return start_on_street(router.as_of(departure), asked, ends, departure, names, Notices())

    def _route(self, router: Router, origin: Place, dest: Place, shown: ShownRoute, at: str | None) -> Route:
        if shown.edges is not None:
            known = route_as_shown(router, origin, dest, shown.edges, shown.handover)
            return require_passable(known.graded(router, router.departure(at, Notices())))
        if shown.handover is not None:
            raise InputError(say("A hand-over point goes with the edges of the route to it. Give both, or neither."))
        return plan_trip(router, origin, dest, self.best, at).routes[0]

    def _located(self, state: State, where: Where) -> Place:
        return locate(self.network, where, "place", self.options.max_snap, names=self._directory_of(state).gazetteer)

    def _end(self, state: State, role: Role, where: Where) -> tuple[Site | None, Place]:
        """Find a place, and the listed depot or site that it is, if it is one."""
        directory = self._directory_of(state)
        name = directory.by_name.get((role, where)) if isinstance(where, str) else None
        if name is None:
            place = self._located(state, where)
            name = directory.by_name.get((role, place.name)) if place in directory.gazetteer.sites else None
            name = name or directory.by_place.get((role, place._replace(name="")))
            if name is None:
                return None, place
        return state.sites[name], self.places.of(state.sites[name].place)

    def _directory_of(self, state: State) -> _Directory:
        known = self._directory
        if known is None or known[0] != state.sites_seq:
            sites = [*self.folder.shown(state, "supply"), *self.folder.shown(state, "demand")]
            self._directory = known = state.sites_seq, _Directory(sites, self.places)
        return known[1]


def _build(carrier: Vehicle | None, router: Router) -> Build:
    """A single load follows a road route, whatever carries it."""
    if carrier is None:
        return Build(router.vehicle.name)
    return replace(carrier.build, kind=router.vehicle.name, draught_m=None)


def _timed(tour: Tour, time: FloodTime, router: Router) -> Tour:
    """Begin a single load now, or at its departure if that is still to come."""
    departure = None if tour.at is None else time.departure(tour.at)
    if tour.at is None or departure is None or router.flood is None:
        return replace(tour, began=time.now)
    at = router.flood.label(departure) if is_clock(tour.at) or is_now(tour.at) else tour.at
    own = time if time.anchor else FloodTime(time.clock, router.flood, {}, time.now, at)
    began = max(own.instant_of(at), own.minute_of(time.now))
    return replace(tour, at=at, began=began, anchor=own.anchor or Anchor(at, began))
