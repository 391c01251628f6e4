"""A vehicle's tour: its stops with their times and loads, and the route that leads to each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from floodroute.fleet.load import Load
from floodroute.fleet.vehicle import FleetVehicle, Shift
from floodroute.network.places.snap import Place
from floodroute.options.routing import VehicleOptions
from floodroute.routing.onward_legs import OnwardLeg
from floodroute.routing.route import Route

StopKind = Literal["depot", "site", "handover"]
Means = Literal["road", "boat", "trailer"]
_ON_TIME_S = 0.01


class Consignment(NamedTuple):
    """Holds goods or people, with their depot, and the site and the job that they belong to.

    What is loaded at a depot is summed over the jobs, and so has neither.
    """

    load: Load
    depot: Place | None = None
    site: Place | None = None
    job: str | None = None
    due_s: float = inf


class Leg(NamedTuple):
    """Describes the way to a stop. A boat's has its `stretches`, and a trailer's the vehicle that `tows` it."""

    by: Means
    route: Route
    stretches: Sequence[OnwardLeg] = ()
    tows: VehicleOptions | None = None


@dataclass(frozen=True)
class Stop:
    """Describes a stop. Goods that are `returned` were on board from an earlier plan, and are no longer needed."""

    place: Place
    kind: StopKind
    arrive_s: float
    leave_s: float
    leg: Leg | None = None
    loaded: Sequence[Consignment] = ()
    dropped: Sequence[Consignment] = ()
    returned: Sequence[Load] = ()
    wait_s: float = 0.0  # until its site opens
    number: int | None = None  # that its driver knows it by, if that is not its place in this tour

    @property
    def begin_s(self) -> float:
        """Return when the site is served."""
        return self.arrive_s + self.wait_s

    @property
    def served(self) -> Sequence[Consignment]:
        """List the goods or the people of this stop's own site."""
        return (*self.dropped, *self.loaded) if self.kind == "site" else ()

    @property
    def due_s(self) -> float:
        """Return the earliest time at which anything that is served here is due."""
        return min((each.due_s for each in self.served), default=inf)

    @property
    def late_s(self) -> float:
        return self.later_than(self.due_s)

    def later_than(self, due_s: float) -> float:
        """Return by how much the site is served after some time, or 0."""
        late_s = round(self.begin_s - due_s, 3)
        return late_s if late_s > _ON_TIME_S else 0.0


@dataclass(frozen=True)
class Tour:
    """Holds one vehicle's day, from where it is to its home. Between two shifts, it has two stops at its home."""

    vehicle: FleetVehicle
    stops: Sequence[Stop]
    on_board: Sequence[Load] = ()  # before its first stop

    @property
    def numbers(self) -> list[int]:
        return [stop.number or number for number, stop in enumerate(self.stops, 1)]

    @property
    def seconds(self) -> float:
        """Return how long the vehicle works, without the rest between its shifts."""
        rest_s = sum(stop.arrive_s - before.leave_s for before, stop in pairwise(self.stops) if is_rest(before, stop))
        return self.stops[-1].leave_s - self.stops[0].arrive_s - rest_s

    @property
    def departures(self) -> int:
        return sum(bool(stop.loaded) for stop in self.stops)

    @property
    def legs(self) -> list[Leg]:
        return [stop.leg for stop in self.stops if stop.leg]

    def counted_from(self, start_s: float) -> "Tour":
        """Return the same tour, with its times counted from a later start."""

        def shifted(consignments: Sequence[Consignment]) -> list[Consignment]:
            return [each._replace(due_s=each.due_s - start_s) for each in consignments]

        stops = [
            replace(
                stop,
                arrive_s=stop.arrive_s - start_s,
                leave_s=stop.leave_s - start_s,
                loaded=shifted(stop.loaded),
                dropped=shifted(stop.dropped),
            )
            for stop in self.stops
        ]
        shifts = tuple(Shift(from_s - start_s, until_s - start_s) for from_s, until_s in self.vehicle.shifts)
        return replace(self, vehicle=replace(self.vehicle, shifts=shifts), stops=stops)


def is_rest(before: Stop, stop: Stop) -> bool:
    """Tell whether a vehicle rests at its home between two stops."""
    return before.kind == "depot" and before.place == stop.place and stop.arrive_s > before.leave_s + 1
