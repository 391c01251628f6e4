"""The requests about calls for rescue and shelters, and those of a crew's phone."""

from typing import Annotated, Literal, cast

from pydantic import Field

from floodroute.operation.crews.taps import Tap, TapKind
from floodroute.operation.ledger.people import MOST_PEOPLE, RoomNeeded
from floodroute.operation.ledger.sites import Location
from floodroute.operation.rescue.desk import Said, priority_meant
from floodroute.reading.tables.amounts import MAX_AMOUNT
from floodroute.web.schema import Happened, HeadCount, Id, LatLon, Place, Priority, Request

MOST_TAPS = 25  # in one request

_Timestamp = Annotated[float, Field(ge=0, le=1e11)]


class CallRequest(Request):
    """What a caller has said. To correct a call, give only what changes."""

    place: Place | None = None
    place_name: Annotated[str, Field(max_length=300, description="What to call a place that is a position.")] | None = (
        None
    )
    is_named_later: Annotated[bool, Field(description="Then a `place_name` that is found counts instead.")] = False
    people: Annotated[int, Field(ge=1, le=MOST_PEOPLE)] | None = None
    priority: Priority | Annotated[str, Field(max_length=40, description="A word, such as urgent.")] | None = None
    contact: Annotated[str, Field(max_length=300)] | None = None
    note: Annotated[str, Field(max_length=2000)] | None = None
    needs: RoomNeeded | None = None

    @property
    def said(self) -> Said:
        said = cast(Said, self.model_dump(include={"people", "contact", "note", "needs"}, exclude_none=True))
        if self.priority is not None:
            said["priority"] = priority_meant(self.priority)
        return said


class NewCallRequest(CallRequest):
    """A call for rescue. It is taken even if its place is not found."""

    place: Place
    called_at: Happened | None = None


class CallStatusRequest(Request):
    """Ends a call by hand, has it wait for a crew again, or says that it is `distinct` from those that it is like."""

    status: Literal["safe", "cancelled", "repeat", "waiting", "distinct"]
    shelter: Annotated[Id, Field(description="Where they got to by their own means.")] | None = None
    repeats: Annotated[Id | int, Field(description="The call that it repeats.")] | None = None


class ShelterRequest(Request):
    """How many have `arrived` by their own means, or are `present` in all; or the shelter's `status`."""

    arrived: Annotated[int, Field(ge=-MOST_PEOPLE, le=MOST_PEOPLE)] = 0
    present: HeadCount | None = None
    status: Literal["open", "closed"] | None = None


class TapRequest(Request):
    id: Annotated[str, Field(pattern=r"^[0-9A-Za-z_-]{1,40}$")]
    kind: TapKind
    at: _Timestamp
    tour: Id | None = None
    seen: Annotated[int, Field(ge=0, lt=2**62)] = 0
    stop: Annotated[int, Field(ge=0, le=100_000)] | None = None
    amounts: list[Annotated[float, Field(ge=0, le=MAX_AMOUNT)]] = Field(default_factory=list, max_length=200)
    place: LatLon | None = None
    depth_m: Annotated[float, Field(gt=0, le=20)] | None = None

    @property
    def tap(self) -> Tap:
        place = Location("", None, *self.place) if self.place else None
        return Tap(
            self.id, self.kind, self.at, self.tour, self.seen, self.stop, tuple(self.amounts), place, self.depth_m
        )


class PositionRequest(Request):
    place: LatLon
    accuracy_m: Annotated[float, Field(ge=0)]
    age_s: Annotated[float, Field(ge=0, le=1e9)]


class SyncRequest(Request):
    """All that a phone sends. `have` is the stamp of the view that it shows."""

    have: Id | None = None
    languages: list[Annotated[str, Field(max_length=40)]] = Field(default_factory=list, max_length=10)
    taps: list[TapRequest] = Field(default_factory=list, max_length=MOST_TAPS)
    position: PositionRequest | None = None
