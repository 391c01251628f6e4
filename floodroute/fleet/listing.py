"""A fleet, as its list gives it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floodroute.fleet.vehicle import BOAT, Boat, Details
from floodroute.messages.message import joined
from floodroute.messages.notices import Notices
from floodroute.options.routing import VehicleOptions
from floodroute.reading.tables.amounts import Amount, amount_text
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import Moment


class WorkingHours(NamedTuple):
    """Holds one shift as its row gives it. `where` names that row, for messages."""

    available_from: Moment | None
    available_until: Moment | None
    longest_s: float
    where: str


@dataclass(frozen=True)
class FleetRow:
    """Describes `count` vehicles that are alike. `where` names the row, for messages."""

    name: str
    depot: str
    vehicle: VehicleOptions | Boat
    capacity: Amount
    count: int
    hours: tuple[WorkingHours, ...]
    where: str
    details: Details = ()
    volume_m3: float | None = None
    given_id: str = ""
    in_service: bool = True
    driver: str = ""
    contact: str = ""
    wheelchairs: int = 0  # these places are besides the seats, and are read only for an evacuation
    stretchers: int = 0
    is_a_bus: bool = False
    seats: int = 0  # in a fleet for goods and people, whose `capacity` is the payload, and 0 if it has none

    @property
    def places(self) -> tuple[int, int, int]:
        """Return its seats, its places for wheelchairs and its stretchers, in a fleet for goods and people."""
        return self.seats, self.wheelchairs, self.stretchers

    @property
    def names(self) -> list[str]:
        return [self.name] if self.count == 1 else [f"{self.name} {number}" for number in range(1, self.count + 1)]

    @property
    def ids(self) -> list[str]:
        """List the id of each of the `names`, which is "" if the row gives none."""
        if self.count == 1 or not self.given_id:
            return [self.given_id] * self.count
        return [f"{self.given_id}-{number}" for number in range(1, self.count + 1)]

    def depot_among(self, names: Sequence[str], ids: Sequence[str]) -> int | None:
        """Find its depot by name or else by id. A row that names none has the only one."""
        wanted = folded(self.depot)
        if not wanted:
            return 0 if len(names) == 1 else None
        for listed in (names, ids):
            keys = list(map(folded, listed))
            if wanted in keys:
                return keys.index(wanted)
        return None

    @property
    def capacity_text(self) -> str:
        care_places = care_places_in_words(self.wheelchairs, self.stretchers)
        is_in_seats = bool(care_places) and self.capacity.unit in ("", "people") and not self.seats
        payload = 0 if is_in_seats else self.capacity.number
        seats = self.capacity.number if is_in_seats else self.seats
        parts = [amount_text(payload, self.capacity.unit)] if payload else []
        parts += [amount_text(self.volume_m3, "m3")] if payload and self.volume_m3 else []
        parts += [amount_text(seats, "seats")] if seats else []
        return joined([*parts, *care_places], ", ")

    @property
    def kind(self) -> str:
        return BOAT if isinstance(self.vehicle, Boat) else self.vehicle.vehicle


def care_places_in_words(wheelchairs: int, stretchers: int) -> list[str]:
    """Return words such as "2 wheelchair places", for each kind of place that there is."""
    counts = {"wheelchair places": wheelchairs, "stretchers": stretchers}
    return [amount_text(count, unit) for unit, count in counts.items() if count]


class Fleet(NamedTuple):
    source: str
    rows: list[FleetRow]
    notices: Notices
