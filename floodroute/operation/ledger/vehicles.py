"""The vehicles of an operation. The log stores them as they are."""

import re
from dataclasses import dataclass

from floodroute.operation.ledger.sites import Location
from floodroute.options.routing import VehicleOptions
from floodroute.reading.values.cells import folded


@dataclass(frozen=True, slots=True)
class Build:
    """Says what a vehicle is. One of a fleet has a name, and `limits` or if it is a boat a draught."""

    kind: str  # its class, or "boat"
    name: str = ""
    capacity: str = ""  # in words
    limits: VehicleOptions | None = None
    draught_m: float | None = None
    details: tuple[tuple[str, str], ...] = ()
    is_a_bus: bool = False

    @property
    def is_a_boat(self) -> bool:
        return self.draught_m is not None


@dataclass(frozen=True, slots=True)
class Sighting:
    """Says where a vehicle was at some timestamp."""

    place: Location
    when: float


@dataclass(frozen=True, slots=True)
class Vehicle:
    """Holds a vehicle of the fleet. Its `id` is the operation's own, and outlasts any change of its row."""

    id: str
    build: Build
    home: Location
    given_id: str = ""
    driver: str = ""
    contact: str = ""
    hours: str = ""  # as its rows have them, so that a change of them is noticed
    is_listed: bool = True
    in_service: bool = True
    in_service_by_list: bool = True
    reported: Sighting | None = None  # apart from its stops
    note: str = ""

    @property
    def name(self) -> str:
        return self.build.name

    @property
    def crew(self) -> str:
        """Return its driver and the phone, as a tour has them."""
        return ", ".join(filter(None, (self.driver, self.contact)))

    @property
    def can_work(self) -> bool:
        return self.is_listed and self.in_service


def id_from(name: str) -> str:
    """Make a vehicle's id from its name, without the signs that mean something in an address."""
    return re.sub(r"[\s/\\?#%.]+", "-", folded(name)).strip("-") or "vehicle"


def account_of(vehicle: str) -> str:
    """Name the account on which other vehicles' claims to this one's cargo are counted, as if it were a depot."""
    return f"cargo of {vehicle}"
