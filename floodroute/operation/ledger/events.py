"""What can happen in an operation. The log stores each body as JSON, so its fields are a stored format.

A body that replaces something also holds what was there `before`, so that it can be told and undone.
"""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

from pydantic import Field

from floodroute.operation.ledger.crews import CrewNote
from floodroute.operation.ledger.people import Rescue, Shelter
from floodroute.operation.ledger.sites import Holding, Site
from floodroute.operation.ledger.tours import Duty, Goods, Stop, Tour, Untold
from floodroute.operation.ledger.vehicles import Build, Vehicle


@dataclass(frozen=True, slots=True)
class RoadsChosen:
    """The operation goes on with another road file, which may be synthetic."""

    file: str
    is_synthetic: bool
    type: Literal["roads_chosen"] = "roads_chosen"


@dataclass(frozen=True, slots=True)
class WaterChosen:
    """A job's desk goes on with other water, or reads it otherwise. `closed_roads` are those that it closes."""

    files: tuple[str, ...]
    closed_roads: int
    type: Literal["water_chosen"] = "water_chosen"


@dataclass(frozen=True, slots=True)
class SiteSet:
    """A depot or a site was added, changed in its list, or taken off that."""

    site: Site
    before: Site | None = None
    type: Literal["site_set"] = "site_set"


@dataclass(frozen=True, slots=True)
class AmountSet:
    """A need or its priority was changed by hand, or stock was booked in or out."""

    site: str
    holding: Holding
    before: Holding
    booked: float | None = None  # the change, where that is what was given
    type: Literal["amount_set"] = "amount_set"


@dataclass(frozen=True, slots=True)
class DayBegun:
    """It is another day, so the daily needs come again. `day` is the ordinal of its local date."""

    day: int
    type: Literal["day_begun"] = "day_begun"


@dataclass(frozen=True, slots=True)
class VehicleSet:
    """A vehicle was added, changed in its list or taken off that, put in or out of service, or seen somewhere."""

    vehicle: Vehicle
    before: Vehicle | None = None
    type: Literal["vehicle_set"] = "vehicle_set"


@dataclass(frozen=True, slots=True)
class CargoUnloaded:
    """Goods left a vehicle apart from any tour: into a `depot`, or without one they were lost."""

    vehicle: str
    goods: tuple[Goods, ...]
    depot: str | None = None
    is_taken_back: bool = False
    type: Literal["cargo_unloaded"] = "cargo_unloaded"


@dataclass(frozen=True, slots=True)
class TourSent:
    tour: Tour
    type: Literal["tour_sent"] = "tour_sent"


@dataclass(frozen=True, slots=True)
class TourImported:
    """A shipment was found in the shipments file, or found changed there. It keeps the file's own times."""

    tour: Tour
    type: Literal["tour_imported"] = "tour_imported"


TourChange = Literal[
    "delivered",
    "ferried",
    "cancelled",
    "resumed",
    "replanned",
    "amount_corrected",
    "rerouted",
    "told",
    "untold",
    "arrived",
]


@dataclass(frozen=True, slots=True)
class TourSide:
    """Holds one side of a tour's change: the stops that differ by their index, and the rest that may change."""

    count: int
    stops: dict[int, Stop] = field(default_factory=dict)
    untold: Untold | None = None
    build: Build | None = None
    duty: Duty | None = None

    @classmethod
    def of(cls, tour: Tour, other: Tour) -> "TourSide":
        stops = {at: stop for at, stop in enumerate(tour.stops) if other.stops[at : at + 1] != (stop,)}
        build = None if tour.build == other.build else tour.build
        duty = None if tour.duty == other.duty else tour.duty
        return cls(len(tour.stops), stops, tour.untold, build, duty)

    def applied_to(self, tour: Tour) -> Tour:
        stops = tuple(self.stops[at] if at in self.stops else tour.stops[at] for at in range(self.count))
        return replace(
            tour, stops=stops, untold=self.untold, build=self.build or tour.build, duty=self.duty or tour.duty
        )


@dataclass(frozen=True, slots=True)
class TourChanged:
    """A tour was changed. `stop` is the one that the change was about, if it was not about all."""

    tour: str
    change: TourChange
    after: TourSide
    before: TourSide
    stop: int | None = None
    type: Literal["tour_changed"] = "tour_changed"

    @classmethod
    def between(cls, before: Tour, after: Tour, change: TourChange, stop: int | None = None) -> "TourChanged":
        return cls(before.id, change, TourSide.of(after, before), TourSide.of(before, after), stop)


@dataclass(frozen=True, slots=True)
class RoadReported:
    """A closure or a report came into a closures file, or left it. `streets` names its roads for the history."""

    file: str
    feature: dict[str, Any]
    streets: str
    is_withdrawn: bool = False
    lost_at: float | None = None  # the timestamp at which the whole file was found missing
    type: Literal["road_reported"] = "road_reported"


@dataclass(frozen=True, slots=True)
class LogRestored:
    """The log lacked `count` events, which were put back from a `backup`; or with a count of 0, it is that backup."""

    backup: str
    count: int
    type: Literal["log_restored"] = "log_restored"


@dataclass(frozen=True, slots=True)
class RescueSet:
    """A call for rescue came in, was corrected, or was ended by hand."""

    rescue: Rescue
    before: Rescue | None = None
    type: Literal["rescue_set"] = "rescue_set"


@dataclass(frozen=True, slots=True)
class EvacueesRead:
    """Some rows of a list of people were looked at for an evacuation, so none of them is fetched twice."""

    keys: tuple[str, ...]
    type: Literal["evacuees_read"] = "evacuees_read"


@dataclass(frozen=True, slots=True)
class ShelterSet:
    """A shelter was added or changed in its list, counted its people, or was shut or opened."""

    shelter: Shelter
    before: Shelter | None = None
    type: Literal["shelter_set"] = "shelter_set"


@dataclass(frozen=True, slots=True)
class LinkReplaced:
    """A vehicle has a new link. The secret of that cannot be worked out from the `salt` without the server's key."""

    vehicle: str
    salt: str
    type: Literal["link_replaced"] = "link_replaced"


@dataclass(frozen=True, slots=True)
class CrewNoted:
    """A crew's report waits for a dispatcher, or has been settled."""

    note: CrewNote
    type: Literal["crew_noted"] = "crew_noted"


Body = Annotated[
    RoadsChosen
    | WaterChosen
    | SiteSet
    | AmountSet
    | DayBegun
    | VehicleSet
    | CargoUnloaded
    | TourSent
    | TourImported
    | TourChanged
    | RoadReported
    | LogRestored
    | RescueSet
    | EvacueesRead
    | ShelterSet
    | LinkReplaced
    | CrewNoted,
    Field(discriminator="type"),
]


@dataclass(frozen=True, slots=True)
class Author:
    """Says who makes a change, and how a repetition of their request is recognised."""

    who: str
    key: str | None = None  # the request's idempotency key
    request: str | None = None  # a digest of what was asked, so that a key cannot serve for something else
    is_a_file: bool = False


FLOODROUTE = Author("floodroute", is_a_file=True)  # of what the program notes by itself, and nobody can undo


@dataclass(frozen=True, slots=True)
class Event:
    """Holds one change. `seq` counts from 1 without gaps, and `id` is the key of the request that made it, if any.

    It was heard `at` one time, and may have `happened` at an earlier one.
    """

    seq: int
    id: str
    at: str
    who: str
    body: Body
    undoes: int | None = None
    request: str | None = None
    is_by_file: bool = False  # it was found in a file, and can be undone only there
    happened: str | None = None
    part_of: int | None = None  # the first event of its request, with which alone it can be undone
