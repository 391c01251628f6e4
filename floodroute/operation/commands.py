"""What can be asked of an operation. `decide` turns a command into events, or refuses it."""

from collections.abc import Sequence
from dataclasses import dataclass

from floodroute.operation.events import Event, RoadReported, RoadsChosen
from floodroute.operation.model import Item, Leg, Role, Site, Status, Tour


@dataclass(frozen=True)
class Send:
    """Asks to send a tour. A load without an amount takes all that its site still needs and its depot still has.

    With `after`, the tour is refused if one between the same places was sent after the event of that number.
    With `refuse_twin`, it is refused while one with the same places, amount and driver is on its way.
    """

    tour: Tour
    after: int | None = None
    refuse_twin: bool = False


@dataclass(frozen=True)
class GiveTours:
    """Asks to send a fleet's tours, or to give them in place of those with the same ids.

    `after` has for each the last event of its vehicle's last tour, as the planner knew it.
    """

    tours: Sequence[Tour]
    after: Sequence[int]


@dataclass(frozen=True)
class SetStatus:
    """Asks to set the status of a stop, or of a whole tour.

    With `was`, the change is refused if somebody else has set another status meanwhile.
    """

    tour: str
    status: Status
    was: Status | None = None
    stop: int | None = None


@dataclass(frozen=True)
class CorrectLoad:
    tour: str
    amount: float | None
    item: Item = None
    stop: int | None = None


@dataclass(frozen=True)
class Reroute:
    tour: str
    leg: Leg
    stop: int = 0


@dataclass(frozen=True)
class AddSite:
    site: Site


@dataclass(frozen=True)
class SetNeed:
    """Asks to change a need.

    `total` counts from the start of the operation, and so includes what was sent and delivered.
    """

    site: str
    total: float
    item: Item = None


@dataclass(frozen=True)
class BookStock:
    """Asks to book stock in, or with an `amount` below 0 to book it out."""

    site: str
    amount: float
    item: Item = None


@dataclass(frozen=True)
class ReadList:
    """Asks to take in a list.

    `rows` are all the rows of a list. Each has a new id, which is used only if it is no site that is known.
    """

    role: Role
    rows: Sequence[Site]


@dataclass(frozen=True)
class ImportTours:
    """Asks to import tours.

    `depots` has the name of each tour's depot, and `sites` that of its site, as the shipments file gives them.
    """

    tours: Sequence[Tour]
    depots: Sequence[str | None]
    sites: Sequence[str | None]


@dataclass(frozen=True)
class Record:
    """Asks the log to take note of facts that hold already."""

    bodies: Sequence[RoadsChosen | RoadReported]
    undoes: int | None = None


@dataclass(frozen=True)
class Undo:
    event: Event


Command = (
    Send
    | GiveTours
    | SetStatus
    | CorrectLoad
    | Reroute
    | AddSite
    | SetNeed
    | BookStock
    | ReadList
    | ImportTours
    | Record
    | Undo
)
