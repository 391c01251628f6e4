"""The requests of the JSON API."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from floodroute.messages.language_files import nearest_language
from floodroute.operation.ledger.commands import Amount as ItemAmount
from floodroute.operation.ledger.people import MOST_PEOPLE
from floodroute.operation.ledger.sites import Role
from floodroute.operation.ledger.tours import Status
from floodroute.operation.planning.offers import LONGEST_OFFER
from floodroute.options.maps import LANGUAGES
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.reading.tables.amounts import MAX_AMOUNT

MAX_K = 200


def _on_earth(position: list[float]) -> list[float]:
    if abs(position[0]) > 90 or abs(position[1]) > 180:
        raise ValueError("give a latitude and then a longitude, in degrees")
    return position


if TYPE_CHECKING:
    Lang = str
    VehicleName = str
else:
    Lang = Annotated[Literal[tuple(LANGUAGES)], BeforeValidator(lambda tag: nearest_language(str(tag)))]
    VehicleName = Literal[tuple(VEHICLE_CLASSES)]
Time = Annotated[str, Field(max_length=60, description="The departure, as `--at` takes it.", examples=["10h"])]
Position = Annotated[list[float], Field(min_length=2, max_length=2)]
LatLon = Annotated[Position, AfterValidator(_on_earth), Field(description="A latitude and a longitude.")]
Edges = list[Annotated[str, Field(max_length=2000)]]
Id = Annotated[str, Field(max_length=200)]
Amount = Annotated[float, Field(gt=0, le=MAX_AMOUNT)]
SignedAmount = Annotated[float, Field(ge=-MAX_AMOUNT, le=MAX_AMOUNT)]
ItemName = Annotated[str, Field(min_length=1, max_length=200, description="Needed where there are several.")]
StopNumber = Annotated[int, Field(ge=0, le=100_000, description="Of a fleet's tour, counted from 0.")]
Happened = Annotated[
    str, Field(max_length=60, description="A date and time, or a local time of the day.", examples=["14:30"])
]
HeadCount = Annotated[int, Field(ge=0, le=MOST_PEOPLE)]
Priority = Annotated[float, Field(ge=-1e6, le=1e6, description="A greater one is served first.")]
Place = Annotated[
    Annotated[str, Field(max_length=2000)] | int | Position,
    Field(description="A name, a node id, a position or map link as text, or [lat, lon]."),
]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class ReachRequest(Request):
    """Asks how far a vehicle gets. What is left out is as the server was started with."""

    origin: Annotated[Place, Field(examples=["97"])]
    vehicle: VehicleName | None = None
    at: Time | None = None


class PlanRequest(ReachRequest):
    """Asks for a trip's routes. What is left out is as the server was started with."""

    dest: Annotated[Place, Field(examples=["195"])]
    k: Annotated[int, Field(ge=1, le=MAX_K)] | None = None
    method: Literal["arsa", "rsa", "exact", "diverse"] | None = None
    lang: Annotated[Lang, Field(description="The language of the warnings.")] = "en"
    edges: Annotated[Edges, Field(description="The route that the asker has chosen.")] | None = None
    shipment: Annotated[Id, Field(description="The id of a shipment whose driver is at the origin.")] | None = None
    route_code: SkipJsonSchema[Annotated[str, Field(max_length=8000)] | None] = None  # the page's, for `edges`


class ExportRequest(PlanRequest):
    route: (
        Annotated[int, Field(ge=1, le=MAX_K + 2, description="The rank of the one route or backup to write.")] | None
    ) = None
    handover: LatLon | None = None
    fingerprint: SkipJsonSchema[Id | None] = None  # of the plan that the page shows


class LoadAmount(Request):
    """The amount of one item. `demand` is needed where a stop has that item for several sites."""

    item: ItemName | None = None
    amount: Annotated[float, Field(ge=0, le=MAX_AMOUNT)]
    demand: Id | None = None


class WithLoads(Request):
    loads: Annotated[list[LoadAmount], Field(max_length=500)] = []

    @property
    def amounts(self) -> list[ItemAmount]:
        return [ItemAmount(each.item, each.amount, each.demand) for each in self.loads]


class RouteRequest(Request):
    """A route of these `edges`, or else the best. It ends at the destination, or at the position `handover`."""

    origin: Place | None = None
    edges: Edges | None = None
    handover: LatLon | None = None


class SendRequest(RouteRequest, WithLoads):
    """Either an `offer`, or an `origin` and a `dest`. Without an amount, all that is offered or left is sent."""

    offer: Annotated[str, Field(max_length=LONGEST_OFFER)] | None = None
    dest: Place | None = None
    vehicle: VehicleName | None = None
    at: Time | None = None
    amount: Amount | None = None
    item: ItemName | None = None
    driver: Annotated[str, Field(max_length=200)] = ""
    vehicle_id: Annotated[Id, Field(description="The vehicle of the fleet that takes a single load.")] | None = None
    told: Annotated[bool, Field(description="If not, a tour's driver is on the call list until told.")] = True
    after: (
        Annotated[int, Field(ge=0, description="Refuse if a load between these places was sent after this event.")]
        | None
    ) = None


class ItemRequest(Request):
    """An item that no list has is described by its `unit`, and for a fleet by the `weight_kg` of one."""

    item: ItemName | None = None
    unit: Annotated[str, Field(min_length=1, max_length=40)] | None = None
    weight_kg: Annotated[float, Field(gt=0, le=1e6)] | None = None


class StockRequest(ItemRequest):
    amount: SignedAmount


class NeedRequest(ItemRequest):
    amount: SignedAmount | None = None
    was: Annotated[float, Field(description="Refuse unless the need is still this.")] | None = None
    priority: Priority | None = None


class AmountsAtAStop(WithLoads):
    """Either the `amount` of one `item`, or `loads` for several."""

    amount: SignedAmount | None = None
    item: ItemName | None = None
    stop: StopNumber | None = None

    @property
    def amounts(self) -> list[ItemAmount]:
        return super().amounts + ([] if self.amount is None else [ItemAmount(self.item, self.amount)])


class SiteRequest(Request):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    place: Place
    role: Role = "demand"
    amount: Annotated[float, Field(ge=0, le=MAX_AMOUNT)] | None = None
    item: ItemName | None = None
    priority: Priority = 0


class RoadsRequest(Request):
    view: Annotated[tuple[float, float, float, float], Field(strict=False)] | None = None
    ids: list[Annotated[int, Field(ge=0)]] = []


class StatusRequest(AmountsAtAStop):
    """With amounts, a stop is made with those in place of what was planned. One that is `refused` takes nothing."""

    status: Literal[Status, "refused"]
    was: Annotated[Status, Field(description="Refuse unless the shipment still has this status.")] | None = None
    happened_at: Happened | None = None
    still_needed: Annotated[bool, Field(description="If not, what is not brought is taken off the need.")] = True
    told: Annotated[bool, Field(description="If not, the driver stays on the call list.")] = True
    people: Annotated[
        HeadCount | Annotated[list[HeadCount], Field(max_length=500)] | None,
        Field(description="How many really got on or off; for a stop of several calls, of each."),
    ] = None
    key: Annotated[Id, Field(description="Refuse unless a stop for people still has this key.")] | None = None


class VehicleStatusRequest(Request):
    status: Literal["in_service", "out_of_service"]
    place: Place | None = None
    happened_at: Happened | None = None
    note: Annotated[str, Field(max_length=500)] = ""


class UnloadRequest(Request):
    """Either the `depot` that takes the cargo, or that it is `lost`."""

    depot: Id | None = None
    lost: bool = False


class ClosureRequest(Request):
    """A closure, a depth report or a road seen passable: at a position, on a named edge, or both; or over an area."""

    kind: Literal["closure", "depth", "passable"] = "closure"
    lat: Annotated[float, Field(ge=-90, le=90)] | None = None
    lon: Annotated[float, Field(ge=-180, le=180)] | None = None
    edge: Annotated[str, Field(max_length=200)] | None = None
    depth_m: Annotated[float, Field(ge=0, le=20, description="0 stops earlier estimated water there.")] | None = None
    radius_m: Annotated[float, Field(gt=0, le=5000)] | None = None
    note: Annotated[str, Field(max_length=500)] | None = None
    area: Annotated[list[LatLon], Field(min_length=3, max_length=500, description="Corners, as [lat, lon].")] | None = (
        None
    )
    hours: Annotated[float, Field(gt=0, le=24 * 366, description="Until it expires; 6 if passable or dry.")] | None = (
        None
    )
    vehicle: Annotated[VehicleName, Field(description="The class that got through a road seen passable.")] | None = None


class ReopenRequest(Request):
    ids: Annotated[list[str], Field(min_length=1)]
    vehicle: VehicleName | None = None


class Refusal(BaseModel):
    detail: str
    code: str | None = None
