"""What can happen in an operation. The log stores each body as JSON, so its fields are a stored format.

A body that replaces something also holds what was there `before`, so that it can be told and undone.
"""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field

from floodroute.operation.model import Holding, Item, Leg, Site, Status, Stop, Tour


@dataclass(frozen=True, slots=True)
class RoadsChosen:
    """The operation goes on with another road file, which may be synthetic."""

    file: str
    is_synthetic: bool
    type: Literal["roads_chosen"] = "roads_chosen"


@dataclass(frozen=True, slots=True)
class SiteSet:
    """A depot or a site was added, changed in its list, or taken off that."""

    site: Site
    before: Site | None
    type: Literal["site_set"] = "site_set"


@dataclass(frozen=True, slots=True)
class AmountSet:
    """A need was changed by hand, or stock was booked in or out."""

    site: str
    holding: Holding
    before: Holding
    booked: float | None = None  # the change, where that is what was given
    type: Literal["amount_set"] = "amount_set"


@dataclass(frozen=True, slots=True)
class TourSent:
    tour: Tour
    type: Literal["tour_sent"] = "tour_sent"


@dataclass(frozen=True, slots=True)
class TourImported:
    """A shipment was found in the shipments file, or found changed there. It keeps the file's own times."""

    tour: Tour
    type: Literal["tour_imported"] = "tour_imported"


@dataclass(frozen=True, slots=True)
class Rerouted:
    tour: str
    stop: int
    leg: Leg
    before: Leg
    type: Literal["rerouted"] = "rerouted"


@dataclass(frozen=True, slots=True)
class StatusSet:
    tour: str
    stop: int
    status: Status
    before: Status
    type: Literal["status_set"] = "status_set"


@dataclass(frozen=True, slots=True)
class LoadCorrected:
    tour: str
    stop: int
    item: Item
    amount: float | None
    before: float | None
    type: Literal["load_corrected"] = "load_corrected"


TourChange = Literal["delivered", "ferried", "cancelled", "resumed", "replanned", "amount_corrected"]


@dataclass(frozen=True, slots=True)
class TourChanged:
    """A fleet's tour has other `stops`. `stop` is the one that the change was about, if it was not about all."""

    tour: str
    stops: tuple[Stop, ...]
    before: tuple[Stop, ...]
    change: TourChange
    stop: int | None = None
    type: Literal["tour_changed"] = "tour_changed"


@dataclass(frozen=True, slots=True)
class RoadReported:
    """A closure or a report came into a closures file, or left it. `streets` names its roads for the history."""

    file: str
    feature: dict[str, Any]
    streets: str
    is_withdrawn: bool = False
    type: Literal["road_reported"] = "road_reported"


Body = Annotated[
    RoadsChosen
    | SiteSet
    | AmountSet
    | TourSent
    | TourImported
    | TourChanged
    | Rerouted
    | StatusSet
    | LoadCorrected
    | RoadReported,
    Field(discriminator="type"),
]


@dataclass(frozen=True, slots=True)
class Author:
    """Who makes a change, and how a repetition of their request is recognised."""

    who: str
    key: str | None = None  # the request's idempotency key
    request: str | None = None  # a digest of what was asked, so that a key cannot serve for something else
    is_a_file: bool = False


@dataclass(frozen=True, slots=True)
class Event:
    """One change. `seq` counts from 1 without gaps, and `id` is the key of the request that made it, if it had one."""

    seq: int
    id: str
    at: str
    who: str
    body: Body
    undoes: int | None = None
    request: str | None = None
    is_by_file: bool = False  # it was found in a file, and can be undone only there
