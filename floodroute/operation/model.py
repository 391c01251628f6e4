"""The things that an operation is about. All are plain values, which the log stores as they are."""

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

from floodroute.fleet.tour import Means, StopKind
from floodroute.options.routing import VehicleOptions
from floodroute.reading.values.cells import folded

Role = Literal["supply", "demand"]
# A load that is `delivered` to a hand-over point has not reached its site until it is `ferried`.
Status = Literal["sent", "delivered", "ferried", "cancelled"]
Item = str | None  # None is the one good of lists that name no items


def item_key(item: Item) -> Item:
    """Return what an item is matched by, whichever way a list spells it."""
    return item and folded(item)


@dataclass(frozen=True, slots=True)
class Location:
    """A place, stored so that it can be found again in a newer network."""

    name: str
    node: str | None
    lat: float
    lon: float

    @property
    def label(self) -> str:
        return self.name or self.node or f"{self.lat:.5f},{self.lon:.5f}"


@dataclass(frozen=True, slots=True)
class Holding:
    """A depot's stock or a site's need of one item, counted from the start of the operation.

    `in_list` is what the list last said, which differs from `total` once somebody has changed that by hand.
    """

    item: Item
    total: float | None
    unit: str | None = None
    in_list: float | None = None
    weight_kg: float | None = None  # of one unit
    priority: float | None = None  # if it is not that of the site


@dataclass(frozen=True, slots=True)
class Site:
    """A depot, or a site to serve. Its `id` is the operation's own, and outlasts any change of name or place."""

    id: str
    role: Role
    place: Location
    holdings: tuple[Holding, ...] = ()
    priority: float = 0.0
    given_name: str = ""  # as its row has it; the name in `place` is made distinct, or made up for a row without one
    given_id: str = ""
    is_from_list: bool = True  # and not added by hand
    is_listed: bool = True
    formerly: Location | None = None
    details: tuple[tuple[str, str], ...] = ()  # such as its contact, by the list's header

    @property
    def name(self) -> str:
        return self.place.name

    def holding(self, item: Item) -> Holding:
        """Give its holding of an item. A place that lists amounts of others has none of it."""
        if own := next((each for each in self.holdings if item_key(each.item) == item_key(item)), None):
            return own
        return Holding(item, 0.0 if any(each.total is not None for each in self.holdings) else None)

    def holding_now(self, holding: Holding) -> "Site":
        by_item = {item_key(each.item): each for each in (*self.holdings, holding)}
        return replace(self, holdings=tuple(by_item.values()))


@dataclass(frozen=True, slots=True)
class Unit:
    """A vehicle.

    `id` is its name in the fleet, or else its driver's. One of a fleet has `limits`, or if a boat a draught.
    """

    id: str
    vehicle: str
    capacity: str = ""  # in words
    limits: VehicleOptions | None = None
    draught_m: float | None = None
    details: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, slots=True)
class Shift:
    """The hours of a fleet's tour, whose times count in seconds from the moment `start`."""

    start: str
    until_s: float
    driver: str = ""


@dataclass(frozen=True, slots=True)
class Load:
    """Goods, and the id of the depot that they are taken from, if that is listed. A fleet's also name their `site`."""

    item: Item
    amount: float | None
    unit: str | None
    depot: str | None
    site: str | None = None
    bound_for: Location | None = None


@dataclass(frozen=True)
class Track:
    """The edges and the line of a route. They are large, so each is stored once and events name it by its `id`."""

    edges: list[str]
    line: list[tuple[float, float]]

    @cached_property
    def id(self) -> str:
        return hashlib.sha256(json.dumps([self.edges, self.line]).encode()).hexdigest()[:32]


@dataclass(frozen=True, slots=True)
class Leg:
    """The route that a driver was given, and what was known of its water then. It may end at a hand-over point."""

    origin: Location
    track: str
    to_handover: bool
    max_depth_m: float
    wet_length_m: float
    unknown_length_m: float
    has_way_back: bool
    turn_back_m: float = 0.0  # how far the driver must first go back along the former route, to reach `origin`
    by: Means = "road"
    tows: VehicleOptions | None = None  # a boat's trailer


@dataclass(frozen=True, slots=True)
class Stop:
    """A place where goods are dropped or loaded, and the leg that leads there. `site` is its id, if it is listed."""

    site: str | None
    place: Location
    dropped: tuple[Load, ...]
    leg: Leg
    status: Status = "sent"
    kind: StopKind = "site"
    loaded: tuple[Load, ...] = ()
    arrive_s: float = 0.0  # as planned
    leave_s: float = 0.0

    @property
    def is_done(self) -> bool:
        return self.status in ("delivered", "ferried")

    @property
    def awaits_a_boat(self) -> bool:
        return self.leg.to_handover and self.status in ("sent", "delivered")


@dataclass(frozen=True, slots=True)
class Tour:
    """One unit's journey from `start` through its stops. A shipment is a tour of one stop.

    A fleet's tour has a `shift`, and its stops include those at depots: the first, and its home at the end.
    """

    id: str
    unit: Unit
    start: Location
    stops: tuple[Stop, ...]
    at: str | None  # the departure in the flood's series
    sent: str = ""
    changed: str = ""
    sent_by: str = ""
    seq: int = 0  # of the event that sent it
    changed_seq: int = 0
    imported: dict[str, Any] | None = None  # the feature that it came from, but for its edges and its line
    shift: Shift | None = None

    @property
    def driver(self) -> str:
        return self.shift.driver if self.shift else self.unit.id

    @property
    def progress(self) -> int:
        """Return the last stop that is done, or -1."""
        return max((at for at, stop in enumerate(self.stops) if stop.is_done), default=-1)

    @property
    def status(self) -> Status:
        """Return the status of the stop that has got least far. It is cancelled only if every stop is."""
        statuses = {stop.status for stop in self.stops}
        return next(each for each in STATUSES if each in statuses)

    @property
    def is_open(self) -> bool:
        """Tell whether some of its goods are still on their way, by road or by boat."""
        return any(stop.status == "sent" or stop.awaits_a_boat for stop in self.stops)

    @property
    def next_stop(self) -> Stop | None:
        """Return the stop that the vehicle is driving to, if it is under way."""
        return next((stop for stop in self.stops if stop.status == "sent"), None)

    def with_stop(self, at: int, stop: Stop) -> "Tour":
        return replace(self, stops=(*self.stops[:at], stop, *self.stops[at + 1 :]))


STATUSES: tuple[Status, ...] = ("sent", "delivered", "ferried", "cancelled")
Link = tuple[str, str, Item]


def link(origin: str | Location, dest: str | Location, item: Item) -> Link:
    """Name the flow of one item between two places, each of which is a site's id or else a location."""
    one, other = (end if isinstance(end, str) else f"{end.lat:.6f},{end.lon:.6f}" for end in (origin, dest))
    return one, other, item_key(item)


def links_of(tour: Tour) -> list[Link]:
    return [
        link(load.depot or tour.start, load.site or stop.site or stop.place, load.item)
        for stop in tour.stops
        for load in stop.dropped
    ]
