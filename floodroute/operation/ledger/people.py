"""Calls for rescue and shelters, as the log stores them."""

from dataclasses import dataclass
from typing import Literal

from floodroute.operation.ledger.sites import Location

RoomNeeded = Literal["seat", "wheelchair", "stretcher"]
# A dispatcher ends a call whose people got to safety by themselves, that is withdrawn, or that repeats another.
Ending = Literal["safe", "cancelled", "repeat"]

MOST_PEOPLE = 100_000  # in one call


@dataclass(frozen=True, slots=True)
class CallDetails:
    """Holds what a caller said. `place` is None while the words that were `asked` cannot be found."""

    asked: str
    place: Location | None
    people: int
    priority: float = 0.0
    contact: str = ""
    note: str = ""
    needs: RoomNeeded = "seat"


@dataclass(frozen=True, slots=True)
class ListedCall:
    """Ties a call to the row of a list that has this `key`, and remembers what that row last said."""

    key: str
    details: CallDetails
    has_left_its_list: bool = False


@dataclass(frozen=True, slots=True)
class Rescue:
    """Holds a call for rescue, or a stop of an evacuation. `number` is what people know it by. Times are timestamps."""

    id: str
    details: CallDetails
    called: float
    number: int = 0
    problem: str = ""  # why its place was not found, or a cell of its row could not be read
    listed: ListedCall | None = None
    is_of_an_evacuation: bool = False
    is_a_bus_stop: bool = False  # to which people walk
    ready_at: float = 0.0
    cut_off_at: float | None = None  # when the forecast closes the last road to it
    ending: Ending | None = None
    ended: float | None = None
    shelter: str | None = None  # to which its people got by themselves
    repeats: str | None = None
    is_no_repeat: bool = False  # a dispatcher has said so
    sent_again: float = 0.0  # when a dispatcher last asked for another try
    taken_from: tuple[tuple[str, float], ...] = ()  # each vehicle whose stop there was cancelled, and when

    @property
    def label(self) -> str:
        place = self.details.place
        return f"#{self.number} {place.label if place else self.details.asked}".strip()


@dataclass(frozen=True, slots=True)
class Shelter:
    """Holds a shelter. Those whom the fleet brings after `counted_at` come on top of the `counted`.

    Its `capacity` is None if nothing limits it, and its `care_beds` if no list says anything of care.
    """

    id: str
    place: Location
    capacity: int | None
    care_beds: int | None = None
    is_for_care_only: bool = False
    counted: int = 0
    counted_at: float = 0.0
    occupied_in_list: int = 0
    is_open: bool = True
    is_open_by_list: bool = True
    is_listed: bool = True
    details: tuple[tuple[str, str], ...] = ()

    @property
    def name(self) -> str:
        return self.place.name
