"""Tours, as the log stores them. Every send is one: a single load is a tour from where it is loaded to its site."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from floodroute.fleet.tour import Means, StopKind
from floodroute.operation.ledger.sites import Item, Location, item_key
from floodroute.operation.ledger.vehicles import Build
from floodroute.options.routing import VehicleOptions

# A load that is `delivered` to a hand-over point has not reached its site until it is `ferried`.
Status = Literal["sent", "delivered", "ferried", "cancelled"]
STATUSES: tuple[Status, ...] = ("sent", "delivered", "ferried", "cancelled")
Link = tuple[str, str, Item]


@dataclass(frozen=True, slots=True)
class Goods:
    """Holds some of one item. It came from a `depot`, or from a hand-over point where it was `landed_for` a site.

    What is dropped names its `site`, and where that was when it was sent.
    """

    item: Item
    amount: float | None
    unit: str | None
    depot: str | None = None
    site: str | None = None
    bound_for: Location | None = None
    landed_for: str | None = None
    planned: float | None = None  # if another amount was really loaded or dropped


@dataclass(frozen=True, slots=True)
class Party:
    """Holds some of the people of one call. They may be taken from `aboard` a vehicle that cannot go on.

    At a hand-over point, they are `landed_by` some boats.
    """

    rescue: str
    people: int
    planned: int | None = None  # if another number really got on or off
    aboard: str | None = None
    landed_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Track:
    """Holds the edges and the line of a route. They are large, so each is stored once and events name its `id`."""

    edges: list[str]
    line: list[tuple[float, float]]

    @cached_property
    def id(self) -> str:
        return hashlib.sha256(json.dumps([self.edges, self.line]).encode()).hexdigest()[:32]


@dataclass(frozen=True, slots=True)
class Leg:
    """Holds the route that a driver was given, and what was known of its water then. A first stop may have no track."""

    origin: Location
    track: str = ""
    to_handover: bool = False  # it ends short of its stop, and somebody else's boat goes on
    max_depth_m: float = 0.0
    wet_length_m: float = 0.0
    unknown_length_m: float = 0.0
    has_way_back: bool = True
    turn_back_m: float = 0.0  # how far the driver must first go back along the former route, to reach `origin`
    by: Means = "road"
    tows: VehicleOptions | None = None  # a boat's trailer


@dataclass(frozen=True, slots=True)
class Slot:
    """Holds a stop's times as planned, in seconds from the beginning of its tour.

    A vehicle that is early arrives and leaves sooner, unless the plan waits there for a shift, a gate or the water.
    """

    arrive_s: float = 0.0
    leave_s: float = 0.0
    drive_s: float = 0.0
    work_s: float = 0.0
    waits_to_set_out: bool = False
    waits_there: bool = False


@dataclass(frozen=True, slots=True)
class Stop:
    """Holds a place at which goods or people are taken on or put down, and the leg that leads there.

    `site` is its id, if it is listed. Where a vehicle `unloads`, all that is still on board is `returned`. Where
    people are `alighting`, all who are on board get off, unless the vehicle `keeps_others`.
    """

    site: str | None
    place: Location
    leg: Leg
    kind: StopKind | Literal["rescue", "shelter"] = "site"
    status: Status = "sent"
    loaded: tuple[Goods, ...] = ()
    dropped: tuple[Goods, ...] = ()
    returned: tuple[Goods, ...] = ()
    unloads: bool = False
    returns_to_origin: bool = False  # what is returned counts at the depots that it came from, as an older log has it
    from_vehicle: str | None = None  # whose cargo is fetched here
    slot: Slot = Slot()
    happened: float | None = None  # the timestamp at which it was finished, if somebody said so of this very stop
    heard: float | None = None
    ferried_at: float | None = None  # when somebody else's boat had its goods at the site
    boarding: tuple[Party, ...] = ()
    alighting: tuple[Party, ...] = ()
    keeps_others: bool = False
    shelter: str | None = None
    arrived: float | None = None  # by its crew's word
    is_ticked_by_crew: bool = False

    @property
    def parties(self) -> tuple[Party, ...]:
        return self.boarding or self.alighting

    @property
    def planned_kind(self) -> StopKind:
        """Return what a plan of goods would call such a stop."""
        return "site" if self.kind == "rescue" else "depot" if self.kind == "shelter" else self.kind

    @property
    def is_a_launching(self) -> bool:
        """Tell whether a boat only goes into the water here, or out of it."""
        return self.kind == "handover" and not (self.parties or self.dropped or self.begins_a_trip)

    @property
    def is_done(self) -> bool:
        return self.status in ("delivered", "ferried")

    @property
    def is_to_come(self) -> bool:
        return self.status == "sent"

    @property
    def finished(self) -> float | None:
        """Return when all was done that this stop's status says, if that is known."""
        return (self.status == "ferried" and self.ferried_at) or self.happened or self.heard

    @property
    def awaits_a_boat(self) -> bool:
        return self.leg.to_handover and self.status in ("sent", "delivered")

    @property
    def has_served(self) -> bool:
        """Tell whether what is dropped here has reached its site."""
        return self.status == "ferried" or (self.status == "delivered" and not self.can_be_ferried)

    @property
    def begins_a_trip(self) -> bool:
        return self.unloads or bool(self.loaded)

    @property
    def can_be_ferried(self) -> bool:
        return bool(self.dropped) and (self.leg.to_handover or self.kind == "handover")


@dataclass(frozen=True, slots=True)
class Duty:
    """Holds the hours of a planned tour, in seconds from its beginning. `start` is that beginning, as a moment."""

    start: str
    from_s: float
    until_s: float


@dataclass(frozen=True, slots=True)
class Anchor:
    """Ties a flood series to the clock: its moment `at` is the timestamp `instant`."""

    at: str
    instant: float


# What a driver has still to hear of. One who has not heard of a `new_way` has not set out on it.
Untold = Literal["replanned", "cancelled", "amounts", "new_way"]


@dataclass(frozen=True, slots=True)
class Tour:
    """Holds one vehicle's journey. Its times count from the timestamp `began`, which is `at` in the flood's series.

    Without a `vehicle`, it goes by a carrier whose place and cargo are not followed. Without a `duty`, it is a single
    load that was sent by hand, and no plan changes it.
    """

    id: str
    build: Build
    stops: tuple[Stop, ...]
    at: str | None = None
    began: float = 0.0
    driver: str = ""
    vehicle: str | None = None
    duty: Duty | None = None
    anchor: Anchor | None = None
    untold: Untold | None = None
    imported: dict[str, Any] | None = None  # the feature that it came from, but for its edges and its line
    # The state fills in the rest.
    sent: str = ""
    changed: str = ""
    sent_by: str = ""
    seq: int = 0  # of the event that sent it
    changed_seq: int = 0
    planned_seq: int = 0  # of the event that gave it its present plan
    news_seq: int = 0  # of the last event that its driver had to hear of
    follows: str | None = None  # its vehicle's tour before

    @property
    def is_planned(self) -> bool:
        return self.duty is not None

    @property
    def status(self) -> Status:
        """Return "sent" while any stop is to come, and then the status of the last."""
        return "sent" if self.next_stop else self.stops[-1].status

    @property
    def is_open(self) -> bool:
        """Tell whether some of its goods are still on their way, by road or by boat."""
        return any(stop.is_to_come or stop.awaits_a_boat for stop in self.stops)

    @property
    def is_for_people(self) -> bool:
        """Tell whether it is still to pick somebody up, or to set somebody down."""
        return any(stop.is_to_come and stop.parties for stop in self.stops)

    @property
    def next_stop(self) -> Stop | None:
        """Return the stop that the vehicle is driving to, if it is under way."""
        return next((stop for stop in self.stops if stop.is_to_come), None)

    @property
    def to_come(self) -> list[int]:
        return [at for at, stop in enumerate(self.stops) if stop.is_to_come]

    @property
    def progress(self) -> int:
        """Return the furthest stop that is done, or -1."""
        return max((at for at, stop in enumerate(self.stops) if stop.is_done), default=-1)

    @property
    def last_seen(self) -> int:
        """Return the stop that was made last, or -1. Drops and stops for people may be made in any order."""
        last = -1
        latest = 0.0
        for at, stop in enumerate(self.stops):
            is_in_any_order = stop.dropped or stop.parties
            is_in_turn = stop.happened is None or not is_in_any_order or stop.happened >= latest
            if stop.is_done and is_in_turn:
                last = at
                latest = (stop.happened or latest) if is_in_any_order else 0.0
        return last

    @property
    def tracks(self) -> list[str]:
        return [stop.leg.track for stop in self.stops if stop.leg.track]

    @property
    def links(self) -> list[Link]:
        """List the flows of its goods, from where they were loaded to where they are dropped."""
        return [
            link(goods.depot or self.stops[0].place, goods.site or stop.place, goods.item)
            for stop in self.stops
            for goods in stop.dropped
        ]

    def is_loaded_for(self, at: int) -> bool:
        """Tell whether what is to be dropped at a stop is on board."""
        loading = next((stop for stop in reversed(self.stops[:at]) if stop.begins_a_trip), None)
        return loading is None or loading.is_done

    def with_stop(self, at: int, stop: Stop) -> "Tour":
        return replace(self, stops=(*self.stops[:at], stop, *self.stops[at + 1 :]))


def link(origin: str | Location, dest: str | Location, item: Item) -> Link:
    """Name the flow of one item between two places, each of which is a site's id or else a location."""
    one, other = (end if isinstance(end, str) else f"{end.lat:.6f},{end.lon:.6f}" for end in (origin, dest))
    return one, other, item_key(item)


def single_load(start: Location, depot: str | None, drop: Stop) -> tuple[Stop, Stop]:
    """Make the stops of a load that is on board from the start, and is all dropped at one stop."""
    loaded = tuple(Goods(goods.item, goods.amount, goods.unit, depot) for goods in drop.dropped)
    dropped = tuple(replace(goods, depot=depot, site=drop.site) for goods in drop.dropped)
    status: Status = "cancelled" if drop.status == "cancelled" else "delivered"
    loading = Stop(depot, start, Leg(start), "depot", status, loaded, unloads=depot is not None)
    return loading, replace(drop, dropped=dropped)
