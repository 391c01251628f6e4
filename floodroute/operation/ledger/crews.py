"""What crews report from their phones, and what of that waits for a dispatcher."""

from dataclasses import dataclass
from typing import Literal

from floodroute.operation.ledger.sites import Location

StopOutcome = Literal["arrived", "done", "part", "refused"]


@dataclass(frozen=True, slots=True)
class StopReport:
    """Says what became of a stop of a tour, as that was after the event `seen`. `happened` is a timestamp.

    A part has an amount for each line that the stop then had.
    """

    tour: str
    seen: int
    stop: int
    outcome: StopOutcome
    happened: float
    amounts: tuple[float, ...] = ()


@dataclass(frozen=True, slots=True)
class CrewNote:
    """Holds a report that does not count yet: a road seen passable, or something that the rules refused, and why."""

    id: str
    vehicle: str
    kind: Literal["passable", "stop", "closure", "depth"]
    place: Location
    happened: float
    report: StopReport | None = None
    depth_m: float | None = None
    refusal: str = ""
    is_settled: bool = False
