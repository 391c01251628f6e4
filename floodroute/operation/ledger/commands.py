"""What can be asked of an operation. `rules.decide` turns a command into events, or refuses it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floodroute.operation.ledger.crews import StopReport
from floodroute.operation.ledger.events import (
    CrewNoted,
    Event,
    LinkReplaced,
    LogRestored,
    RoadReported,
    RoadsChosen,
    WaterChosen,
)
from floodroute.operation.ledger.people import CallDetails, Ending, Rescue, Shelter
from floodroute.operation.ledger.sites import Item, Location, Role, Site
from floodroute.operation.ledger.tours import Leg, Status, Tour
from floodroute.operation.ledger.vehicles import Vehicle


class Amount(NamedTuple):
    """Says how much of an item was loaded or dropped. `site` is needed where a stop has that item for several."""

    item: Item
    amount: float
    site: str | None = None


@dataclass(frozen=True)
class Send:
    """Asks to send a single load. Goods without an amount take all that the site still needs and the depot still has.

    With `after`, the load is refused if one between the same places was sent after the event of that number.
    With `refuse_twin`, it is refused while one with the same places, amount and driver is on its way.
    """

    tour: Tour
    after: int | None = None
    refuse_twin: bool = False


@dataclass(frozen=True)
class GiveTours:
    """Asks to send planned tours, or to give them in place of those with the same ids.

    `after` has for each the last event of its vehicle, as the planner knew it. At most the first one's driver is told.
    """

    tours: Sequence[Tour]
    after: Sequence[int]
    is_told: bool = True


@dataclass(frozen=True)
class GiveRescueTours:
    """Asks to give crews the tours that were planned for the operation as it was after the event `after`."""

    tours: Sequence[Tour]
    after: int


@dataclass(frozen=True)
class SetStatus:
    """Asks to set the status of a stop, or of all that are to come.

    With `was`, the change is refused if somebody else has set another status meanwhile. `amounts` say what was really
    loaded or dropped. What its site does not get is taken off its need, unless that is `still_needed`. `people` has
    how many of each party really got on or off.
    """

    tour: str
    status: Status
    was: Status | None = None
    stop: int | None = None
    happened: float | None = None
    amounts: Sequence[Amount] = ()
    is_refused: bool = False
    still_needed: bool = True
    is_told: bool = True
    people: Sequence[int] = ()
    key: str | None = None  # of the stop for people that was on the screen


@dataclass(frozen=True)
class ReportStop:
    """Asks to record a crew's word on a stop of the tour as it `then` was, whatever has been planned since."""

    report: StopReport
    then: Tour


@dataclass(frozen=True)
class CorrectAmounts:
    tour: str
    amounts: Sequence[Amount]
    stop: int | None = None


@dataclass(frozen=True)
class Reroute:
    tour: str
    leg: Leg


@dataclass(frozen=True)
class TellDriver:
    """Asks to note that a driver knows the tour as it is, or as it was after the event `seen`."""

    tour: str
    seen: int | None = None
    happened: float | None = None


@dataclass(frozen=True)
class SetService:
    """Asks to put a vehicle in or out of service, or only to note its `place`."""

    vehicle: str
    in_service: bool
    place: Location | None = None
    happened: float | None = None
    note: str = ""


@dataclass(frozen=True)
class Unload:
    """Asks to take a vehicle's cargo into a depot, or without one to count it as lost."""

    vehicle: str
    depot: str | None


@dataclass(frozen=True)
class AddSite:
    site: Site


class NewItem(NamedTuple):
    """Describes an item that no list has."""

    unit: str
    weight_kg: float | None


@dataclass(frozen=True)
class SetNeed:
    """Asks to change a need, its priority, or both.

    `total` counts from the start of the operation, and so includes what was sent and delivered. With `was`, the change
    is refused if the total is another by now.
    """

    site: str
    total: float | None
    item: Item = None
    was: float | None = None
    priority: float | None = None
    new_item: NewItem | None = None


@dataclass(frozen=True)
class BookStock:
    """Asks to book stock in, or with an `amount` below 0 to book it out."""

    site: str
    amount: float
    item: Item = None
    new_item: NewItem | None = None


@dataclass(frozen=True)
class BeginDay:
    """Asks to bring the daily needs up to the local date with this ordinal."""

    day: int


@dataclass(frozen=True)
class ReadList:
    """Asks to take in all the rows of a list. Each has a new id, which is used only if it is no site that is known."""

    role: Role
    rows: Sequence[Site]


@dataclass(frozen=True)
class ReadFleet:
    """Asks to take in all the vehicles of a fleet's list."""

    rows: Sequence[Vehicle]


@dataclass(frozen=True)
class EnterRescue:
    rescue: Rescue


@dataclass(frozen=True)
class CorrectRescue:
    """Asks to change those `details` of a call that differ from what it `was`. `problem` goes with a new place."""

    rescue: str
    details: CallDetails
    was: CallDetails
    problem: str = ""


@dataclass(frozen=True)
class EndRescue:
    """Asks to end a call by hand; or without an `ending`, to have it wait for a crew again."""

    rescue: str
    ending: Ending | None
    shelter: str | None = None
    repeats: str | None = None


@dataclass(frozen=True)
class KeepApart:
    """Asks to note that a call repeats no other."""

    rescue: str


@dataclass(frozen=True)
class ReadRescues:
    """Asks to take in all the rows of a list of calls."""

    rows: Sequence[Rescue]


@dataclass(frozen=True)
class ReadEvacuees:
    """Asks to enter the `stops` for some rows of a list of people, which have these `keys`."""

    keys: Sequence[str]
    stops: Sequence[Rescue]


@dataclass(frozen=True)
class ReadShelters:
    rows: Sequence[Shelter]


@dataclass(frozen=True)
class CountShelter:
    """Asks to note how many have `arrived` by their own means, or are `present` in all; or whether it is open."""

    shelter: str
    arrived: int = 0
    present: int | None = None
    is_open: bool | None = None


@dataclass(frozen=True)
class ImportTours:
    """Asks to import tours.

    For a single load, `depots` has the name of its depot and `sites` that of its site, as the shipments file has them.
    """

    tours: Sequence[Tour]
    depots: Sequence[str | None]
    sites: Sequence[str | None]


@dataclass(frozen=True)
class Record:
    """Asks the log to take note of facts that hold already."""

    bodies: Sequence[RoadsChosen | WaterChosen | RoadReported | LogRestored | LinkReplaced | CrewNoted]
    undoes: int | None = None
    happened: float | None = None


@dataclass(frozen=True)
class Undo:
    """Asks to undo all the events of one request."""

    events: Sequence[Event]


Command = (
    Send
    | GiveTours
    | GiveRescueTours
    | SetStatus
    | ReportStop
    | CorrectAmounts
    | Reroute
    | TellDriver
    | SetService
    | Unload
    | AddSite
    | SetNeed
    | BookStock
    | BeginDay
    | ReadList
    | ReadFleet
    | EnterRescue
    | CorrectRescue
    | EndRescue
    | KeepApart
    | ReadRescues
    | ReadEvacuees
    | ReadShelters
    | CountShelter
    | ImportTours
    | Record
    | Undo
)
