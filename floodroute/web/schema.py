"""The requests of the JSON API."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

MAX_K = 200
Lang = Literal["en", "zh"]
VehicleName = Literal["car", "4wd", "emergency", "high-water"]
Time = Annotated[str, Field(max_length=60, description="The departure, as `--at` takes it.", examples=["10h"])]
Place = Annotated[
    Annotated[str, Field(max_length=2000)] | int | Annotated[list[float], Field(min_length=2, max_length=2)],
    Field(description="A node id, a position or map link as text, or [lat, lon]."),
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


class ClosureRequest(Request):
    """A closure or a depth report: at a position, on a named edge, or both."""

    kind: Literal["closure", "depth"] = "closure"
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    edge: Annotated[str, Field(max_length=200)] | None = None
    depth_m: Annotated[float, Field(gt=0, le=20)] | None = None
    radius_m: Annotated[float, Field(gt=0, le=5000)] | None = None
    note: Annotated[str, Field(max_length=500)] | None = None


class Refusal(BaseModel):
    detail: str
