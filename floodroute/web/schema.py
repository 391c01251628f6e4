"""The requests of the JSON API."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from floodroute.options.vehicle_classes import VEHICLE_CLASSES

MAX_K = 200
Lang = Literal["en", "zh"]
if TYPE_CHECKING:
    VehicleName = str
else:
    VehicleName = Literal[tuple(VEHICLE_CLASSES)]
Time = Annotated[str, Field(max_length=60, description="The departure, as `--at` takes it.", examples=["10h"])]
Position = Annotated[list[float], Field(min_length=2, max_length=2)]
Place = Annotated[
    Annotated[str, Field(max_length=2000)] | int | Position,
    Field(description="A name, a node id, a position or map link as text, or [lat, lon]."),
]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class ReachRequest(Request):
    """What is left out is as the server was started with."""

    origin: Annotated[Place, Field(examples=["97"])]
    vehicle: VehicleName | None = None
    at: Time | None = None


class PlanRequest(ReachRequest):
    """What is left out is as the server was started with."""

    dest: Annotated[Place, Field(examples=["195"])]
    k: Annotated[int, Field(ge=1, le=MAX_K)] | None = None
    method: Literal["arsa", "rsa", "exact", "diverse"] | None = None
    lang: Annotated[Lang, Field(description="The language of the warnings.")] = "en"


class ExportRequest(PlanRequest):
    route: (
        Annotated[int, Field(ge=1, le=MAX_K + 2, description="The rank of the one route or backup to write.")] | None
    ) = None


class RouteRequest(Request):
    """A route that the page showed. It ends at the destination, or at the position `handover`."""

    origin: Place | None = None
    edges: list[str]
    handover: Position | None = None


class SendRequest(RouteRequest):
    origin: Place
    dest: Place
    vehicle: VehicleName | None = None
    at: Time | None = None
    amount: Annotated[float, Field(gt=0)] | None = None
    driver: Annotated[str, Field(max_length=200)] = ""


class RoadsRequest(Request):
    view: Annotated[tuple[float, float, float, float], Field(strict=False)] | None = None
    ids: list[Annotated[int, Field(ge=0)]] = []


class StatusRequest(Request):
    status: Literal["sent", "delivered", "cancelled"]


class ClosureRequest(Request):
    """A closure, a depth report or a road seen passable: at a position, on a named edge, or both; or over an area."""

    kind: Literal["closure", "depth", "passable"] = "closure"
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    edge: Annotated[str, Field(max_length=200)] | None = None
    depth_m: Annotated[float, Field(gt=0, le=20)] | None = None
    radius_m: Annotated[float, Field(gt=0, le=5000)] | None = None
    note: Annotated[str, Field(max_length=500)] | None = None
    area: (
        Annotated[list[Position], Field(min_length=3, max_length=500, description="Corners, as [lat, lon].")] | None
    ) = None
    hours: (
        Annotated[float, Field(gt=0, le=24 * 366, description="Until it expires; 6 for a road seen passable.")] | None
    ) = None
    vehicle: Annotated[VehicleName, Field(description="The class that got through a road seen passable.")] | None = None


class Refusal(BaseModel):
    detail: str
