"""A vehicle of a fleet: what it can do, when it works, and how it stands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floodroute.fleet.job import Job
from floodroute.fleet.load import Good
from floodroute.network.places.snap import Place
from floodroute.options.routing import VehicleOptions

BOAT = "boat"
Details = tuple[tuple[str, str], ...]  # what a list says for people to read, such as a driver, by its header


class Boat(NamedTuple):
    draught_m: float
    speed_kmh: float


class Shift(NamedTuple):
    """Holds the hours from which a vehicle may leave its home, and by which it must be back."""

    from_s: float
    until_s: float


@dataclass(frozen=True)
class VehicleState:
    """Says where a vehicle is from some time on, and what it carries. Its `cargo` was loaded at `source`."""

    place: Place
    time_s: float
    cargo: Mapping[Good, float] = field(default_factory=dict)
    source: Place | None = None
    passengers: tuple[Job, ...] = ()
    in_service: bool = True


@dataclass(frozen=True, eq=False)
class FleetVehicle:
    """Describes one vehicle. `kind` is its class or "boat". Without a `state`, it stands empty at its home."""

    id: str
    kind: str
    limits: VehicleOptions | Boat
    capacity: Mapping[str, float]  # by measure; of any other it has none
    home: Place
    shifts: tuple[Shift, ...]
    capacity_text: str = ""
    details: Details = ()
    state: VehicleState | None = None
    is_a_bus: bool = False  # it is shown as one, and routed by its `kind`

    @property
    def is_a_boat(self) -> bool:
        return isinstance(self.limits, Boat)

    @property
    def place(self) -> Place:
        return self.state.place if self.state else self.home

    @property
    def in_service(self) -> bool:
        return self.state is None or self.state.in_service

    @property
    def until_s(self) -> float:
        return self.shifts[-1].until_s

    @property
    def shifts_left(self) -> list[Shift]:
        """List its hours from the time of its state on. One that is out after them has a shift of no length."""
        if self.state is None:
            return [shift for shift in self.shifts if shift.until_s > shift.from_s]
        if not self.state.in_service:
            return []
        now_s = self.state.time_s
        left = [Shift(max(from_s, now_s), until_s) for from_s, until_s in self.shifts if until_s > now_s]
        if self.state.place != self.home and (not left or left[0].from_s > now_s):
            left.insert(0, Shift(now_s, now_s))
        return left
