"""The events of one request while they are worked out, and the checks that all of them together must pass."""

from dataclasses import replace

from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.operation.ledger.balances import ROUNDING, Balance, balance_of, holder_of
from floodroute.operation.ledger.cargo import EPSILON, Cargo, gained_at, is_overdrawn, summed
from floodroute.operation.ledger.events import Body, Event, TourChange, TourChanged, TourSent
from floodroute.operation.ledger.movements import movements_of
from floodroute.operation.ledger.sites import Role, Site
from floodroute.operation.ledger.state import State, apply
from floodroute.operation.ledger.timing import CLOCKS_DIFFER_S
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.rules.settling import cargo_at_start, is_cut_short, settled
from floodroute.reading.tables.amounts import MAX_AMOUNT, amount_text


def changed_since() -> ConflictError:
    return ConflictError(say("Nothing was changed, since that has been changed again meanwhile."), code="changed_since")


def tour_by_id(state: State, name: str) -> Tour:
    tour = state.tours.get(name)
    if tour is None:
        raise NotFoundError(say("There is no shipment with that id."))
    return tour


def listed_site(state: State, name: str, role: Role) -> Site:
    site = state.sites.get(name)
    if site is None or site.role != role:
        raise ConflictError(say("That depot or site is not known to this operation. Allocate again."), code="unlisted")
    if not site.is_listed:
        raise ConflictError(say("{name} is no longer listed.", name=site.name), code="unlisted")
    return site


def check_amount(amount: float, *, least: float) -> None:
    if not least <= amount <= MAX_AMOUNT:
        raise InputError(say("{amount} cannot be an amount here. Correct it.", amount=f"{amount:g}"))


def check_has_happened(when: float, now: float) -> None:
    if when > now + CLOCKS_DIFFER_S:
        raise InputError(say("That time is still to come. Give the time at which it happened, or none for now."))


class Draft:
    """Collects the bodies of events, each with the event that it undoes. `state` is the one that they lead to."""

    def __init__(self, state: State, now: float) -> None:
        self.before = state
        self.state = state
        self.now = now
        self.entries: list[tuple[Body, int | None]] = []
        self._touched: dict[str, None] = {}

    def add(self, body: Body, undoes: int | None = None) -> None:
        self.entries.append((body, undoes))
        self.state = apply(self.state, Event(self.state.seq + 1, "", "", "", body, undoes))

    def send(self, tour: Tour) -> None:
        self._touched[tour.id] = None
        self.add(TourSent(settled(self.state, tour, cargo_at_start(self.state, tour))))

    def change(self, tour: Tour, change: TourChange, stop: int | None = None, undoes: int | None = None) -> None:
        """Give a tour other stops. What that leaves on board, or takes from there, carries over to its later tours."""
        later = self._later_tours(tour)
        starts = [cargo_at_start(self.state, each) for each in later]
        more = self._settle(tour, cargo_at_start(self.state, tour), change, stop, undoes)
        for each, at_start in zip(later, starts, strict=True):
            if not more:
                break
            more = summed((*more, *self._settle(each, summed((*at_start, *more)), "amount_corrected")))

    def check(self, *, is_a_record: bool = False) -> None:
        """Refuse what overdraws a stock, a need or a cargo. What is a record of the past may exceed a need."""
        tours = [
            state.tours[name] for state in (self.before, self.state) for name in self._touched if name in state.tours
        ]
        for tour in (self.state.tours[name] for name in self._touched):
            self._check_its_vehicle(tour)
        accounts = {(each.account, each.goods.item): None for tour in tours for each in movements_of(tour)}
        is_by_boat = all(tour.build.is_a_boat for tour in tours)
        limits_visits = any(tour.is_planned for tour in tours)
        for account, item in accounts:
            if account is not None:
                before, after = (balance_of(each, holder_of(each, account), item) for each in (self.before, self.state))
                _check_hand_over(before, after)
                is_limited = after.site.role == "supply" or not is_a_record
                if is_limited and (limits_visits or after.holding.total is not None):
                    _check_room(before, after, is_by_boat=is_by_boat)

    def check_stock(self, depot: str | None, listed: Cargo) -> None:
        """Refuse what overdraws a depot's stock of some goods."""
        for goods in listed if depot else ():
            site = self.state.sites[depot or ""]
            _check_room(balance_of(self.before, site, goods.item), balance_of(self.state, site, goods.item))

    def _later_tours(self, tour: Tour) -> list[Tour]:
        later: list[Tour] = []
        for other in self.state.tours_of(tour.vehicle or ""):
            if other.id == tour.id:
                break
            later.append(other)
        return later[::-1]

    def _settle(
        self, tour: Tour, at_start: Cargo, change: TourChange, stop: int | None = None, undoes: int | None = None
    ) -> Cargo:
        """Add a tour's change, if it is one. Return how much more that leaves on board."""
        before = self.state.tours[tour.id]
        after = settled(self.state, tour, at_start)
        if is_cut_short(tour, after) and change != "replanned":
            after = replace(after, untold=after.untold or "amounts")
        if after != before:
            self._touched[tour.id] = None
            self.add(TourChanged.between(before, after, change, stop), undoes)
        return summed(gained_at(after.stops), gained_at(before.stops))

    def _check_its_vehicle(self, tour: Tour) -> None:
        state = self.state
        sources = [stop.from_vehicle for stop in tour.stops if stop.from_vehicle]
        for name in filter(None, (tour.vehicle, *sources)):
            if is_overdrawn(state.cargo_of(name)) and not is_overdrawn(self.before.cargo_of(name)):
                text = say("{name} has not that much on board.", name=state.vehicles[name].name)
                raise ConflictError(text, code="no_stock")
        for stop in tour.stops:
            if stop.from_vehicle and stop.is_to_come and state.vehicles[stop.from_vehicle].can_work:
                raise back_in_service(state.vehicles[stop.from_vehicle].name)
        if tour.vehicle is None or tour.next_stop is None:
            return
        vehicle = state.vehicles[tour.vehicle]
        if not vehicle.in_service:
            raise out_of_service(vehicle.name)
        if state.last_tours[vehicle.id] != tour.id:
            raise moved_on(vehicle.name)


def moved_on(name: str) -> ConflictError:
    return ConflictError(say("{name} has been sent or has moved on meanwhile. Plan again.", name=name), "offer_taken")


def out_of_service(name: str) -> ConflictError:
    return ConflictError(say("{name} is out of service. Put it back in service first.", name=name), "out_of_service")


def back_in_service(name: str) -> ConflictError:
    return ConflictError(say("{name} is back in service, and keeps its cargo. Plan again.", name=name), "offer_taken")


def _check_hand_over(before: Balance, after: Balance) -> None:
    if after.landed < min(before.landed, 0) - EPSILON:
        text = say(
            "Only {amount} lies at the hand-over point for {name}. Tick off the lorry's stop there first, or say how "
            "much the boat took. If others have ferried it, plan again.",
            amount=amount_text(max(before.landed, 0), after.holding.unit, after.holding.item),
            name=after.site.name,
        )
        raise ConflictError(text, code="not_landed")


def _check_room(before: Balance, after: Balance, *, is_by_boat: bool = False) -> None:
    """A boat may bring what a site needs, however much more the lorries have left at its hand-over point."""
    holding = after.holding
    is_ferried = is_by_boat and after.site.role == "demand" and holding.total is not None
    was, now = (each.overdrawn_by_boat if is_ferried else each.overdrawn for each in (before, after))
    if now <= max(was, 0) + EPSILON + ROUNDING * (holding.total or 0):
        return
    values = {"name": after.site.name, "amount": amount_text(before.to_send or 0, holding.unit, holding.item)}
    if after.site.role == "supply":
        raise ConflictError(say("{name} has only {amount}. Plan again, or send less.", **values), code="no_stock")
    raise ConflictError(say("{name} still needs only {amount}. Plan again, or send less.", **values), code="no_need")
