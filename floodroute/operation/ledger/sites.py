"""Depots and sites, with their stock and their need. The log stores them as they are."""

from dataclasses import dataclass, replace
from typing import Literal

from floodroute.arrays import tidy
from floodroute.errors import InputError
from floodroute.reading.coordinates.crs import GEOD
from floodroute.reading.tables.amounts import factor
from floodroute.reading.values.cells import folded

Role = Literal["supply", "demand"]
Item = str | None  # None is the one good of lists that name no items
MOVED_M = 200.0  # a place that shifts by less is taken to have had its position corrected


def item_key(item: Item) -> Item:
    """Return what an item is matched by, whichever way a list spells it."""
    return item and folded(item)


def conversion(unit: str | None, wanted: str | None) -> float | None:
    """Return how many of the wanted unit one of the other is, or None if they cannot be compared."""
    if not unit or not wanted or unit == wanted:
        return 1.0
    try:
        return factor(unit, wanted, "")
    except InputError:
        return None


@dataclass(frozen=True, slots=True)
class Location:
    """Holds a place, so that it can be found again in a newer network."""

    name: str
    node: str | None
    lat: float
    lon: float

    @property
    def label(self) -> str:
        return self.name or self.node or f"{self.lat:.5f},{self.lon:.5f}"

    @property
    def spot(self) -> tuple[float, float]:
        """Return its position to about a metre."""
        return round(self.lat, 5), round(self.lon, 5)

    def metres_to(self, other: "Location") -> float:
        return float(GEOD.inv(self.lon, self.lat, other.lon, other.lat)[2])


@dataclass(frozen=True, slots=True)
class Daily:
    """Holds a need that comes again each day. Days are the ordinals of local dates."""

    amount: float
    first_day: int
    last_day: int  # that has been added


@dataclass(frozen=True, slots=True)
class Due:
    """Holds a deadline as its list has it, and the timestamp from which the list has said so."""

    moment: str
    since: float


@dataclass(frozen=True, slots=True)
class Holding:
    """Holds a depot's stock or a site's need of one item, counted from the start of the operation.

    The `total` is what is `in_list` with what was `added` to that, unless a need was set by hand.
    """

    item: Item
    total: float | None
    unit: str | None = None
    in_list: float | None = None
    weight_kg: float | None = None  # of one unit
    priority: float | None = None  # if it is not that of the site
    added: float = 0.0  # by bookings, or by the further days of a daily need
    set_against: float | None = None  # what the list said when the need was set by hand
    priority_by_hand: float | None = None
    daily: Daily | None = None
    due: Due | None = None

    def plus(self, amount: float) -> "Holding":
        """Return it with a movement on top of the list."""
        return replace(self, total=tidy(max((self.total or 0) + amount, 0)), added=tidy(self.added + amount))

    def on(self, day: int) -> "Holding":
        """Return it with the need of each day up to this one. A clock that is put back takes days off again."""
        if self.daily is None:
            return self
        last_day = max(day, self.daily.first_day)
        more = self.daily.amount * (last_day - self.daily.last_day)
        return replace(self.plus(more), daily=replace(self.daily, last_day=last_day)) if more else self


@dataclass(frozen=True, slots=True)
class Site:
    """Holds a depot, or a site to serve. Its `id` is the operation's own, and outlasts any change of name or place."""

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
        wanted = item_key(item)
        for each in self.holdings:
            if item_key(each.item) == wanted:
                return each
        return Holding(item, 0.0 if any(each.total is not None for each in self.holdings) else None)

    def holding_now(self, holding: Holding) -> "Site":
        by_item = {item_key(each.item): each for each in (*self.holdings, holding)}
        return replace(self, holdings=tuple(by_item.values()))

    def priority_of(self, item: Item) -> float:
        holding = self.holding(item)
        return next(each for each in (holding.priority_by_hand, holding.priority, self.priority) if each is not None)

    def on(self, day: int) -> "Site":
        """Return it with its daily needs up to this day."""
        if not self.is_listed or not any(each.daily for each in self.holdings):
            return self
        return replace(self, holdings=tuple(each.on(day) for each in self.holdings))
