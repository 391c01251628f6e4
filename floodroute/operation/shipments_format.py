"""Shipments as GeoJSON features, in version 1 of that format. docs/operation.md lists the fields."""

import json
from dataclasses import asdict
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError

from floodroute.closures.feature_file import Feature, StoredFormat
from floodroute.closures.load import SHIPMENTS_KEY
from floodroute.errors import InputError, require_choice
from floodroute.operation.model import Leg, Load, Location, Stop, Tour, Track, Unit
from floodroute.options.vehicle_classes import VEHICLE_CLASSES

FORMAT = StoredFormat("shipments", SHIPMENTS_KEY, (1,), lambda _: 1, lambda whole: SHIPMENTS_KEY in whole)
_LEG_FIELDS = ("to_handover", "max_depth_m", "wet_length_m", "unknown_length_m", "has_way_back")
_Latitude = Annotated[float, Field(ge=-90, le=90)]
_Longitude = Annotated[float, Field(ge=-180, le=180)]


def _known_vehicle(name: str) -> str:
    require_choice("vehicle", name, VEHICLE_CLASSES)
    return name


class _Fields(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _End(_Fields):
    name: str
    node: str | None
    lat: _Latitude
    lon: _Longitude

    @property
    def location(self) -> Location:
        return Location(self.name, self.node, self.lat, self.lon)


class _Route(_Fields):
    origin: _End
    edges: list[str]
    to_handover: bool
    max_depth_m: float
    wet_length_m: float
    unknown_length_m: float
    has_way_back: bool
    turn_back_m: float = 0.0


class _Shipment(_Fields):
    status: Literal["sent", "delivered", "cancelled"]
    supply: str | None
    demand: str | None
    dest: _End
    amount: Annotated[float, Field(ge=0)] | None
    unit: str | None
    driver: str
    vehicle: Annotated[str, AfterValidator(_known_vehicle)]
    at: str | None
    sent: str
    changed: str
    route: _Route
    line: Annotated[list[tuple[_Longitude, _Latitude]], Field(min_length=2)]
    ferried: bool | None = None
    sent_by: str | None = None


class FiledShipment(NamedTuple):
    """A shipment as a file has it, which names its depot and its site where the log has their ids."""

    tour: Tour
    track: Track
    depot: str | None
    site: str | None


def read_shipment(feature: Feature, source: object) -> FiledShipment:
    """Read a feature, and keep whatever else it holds. Raises InputError."""
    try:
        properties, geometry = feature["properties"], feature["geometry"]
        own = _Shipment.model_validate(properties | {"line": geometry["coordinates"]})
    except (ValidationError, KeyError, TypeError) as error:
        field = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "geometry or properties"
        raise InputError(f"{source}: shipment {feature['id']} has a bad {field}. Correct or remove it.") from error
    route, track = own.route, Track(own.route.edges, own.line)
    leg = Leg(route.origin.location, track.id, **route.model_dump(include={*_LEG_FIELDS, "turn_back_m"}))
    is_ferried = own.ferried and own.status == "delivered" and route.to_handover
    stop = Stop(
        None, own.dest.location, (Load(None, own.amount, own.unit, None),), leg, "ferried" if is_ferried else own.status
    )
    rest = feature | {
        "properties": properties | {"route": _without(properties["route"], "edges")},
        "geometry": _without(geometry, "coordinates"),
    }
    tour = Tour(
        feature["id"],
        Unit(own.driver, own.vehicle),
        leg.origin,
        (stop,),
        own.at,
        own.sent,
        own.changed,
        own.sent_by or "",
        imported=rest,
    )
    return FiledShipment(tour, track, own.supply, own.demand)


def bare_feature(tour: Tour) -> Feature:
    """Give a shipment as a feature that lacks only its edges and its line."""
    (stop,), filed = tour.stops, tour.imported or {}
    (load,), leg, before = stop.dropped, stop.leg, filed.get("properties", {})
    route_before = before.get("route", {})
    route = {"origin": route_before.get("origin", {}) | asdict(leg.origin)} | {
        name: getattr(leg, name) for name in _LEG_FIELDS
    }
    route |= {"turn_back_m": leg.turn_back_m} if leg.turn_back_m else {}
    properties = {
        "status": "delivered" if stop.status == "ferried" else stop.status,
        "supply": before.get("supply", load.depot and tour.start.name),
        "demand": before.get("demand", stop.site and stop.place.name),
        "dest": before.get("dest", {}) | asdict(stop.place),
        "amount": load.amount,
        "unit": load.unit,
        "driver": tour.unit.id,
        "vehicle": tour.unit.vehicle,
        "at": tour.at,
        "sent": tour.sent,
        "changed": tour.changed,
        **({"sent_by": tour.sent_by} if tour.sent_by else {}),
        **({"ferried": True} if stop.status == "ferried" else {}),
        "route": _without(route_before, "turn_back_m") | route,
    }
    geometry = filed.get("geometry", {}) | {"type": "LineString"}
    return filed | {
        "type": "Feature",
        "id": tour.id,
        "properties": _without(before, "ferried") | properties,
        "geometry": geometry,
    }


def feature_text(tour: Tour, edges: str, line: str) -> bytes:
    """Write a shipment as a feature, given the JSON of its track, which is far the most of it and is not parsed."""
    feature = bare_feature(tour)
    geometry, properties = feature.pop("geometry"), feature.pop("properties")
    route = json_with(properties.pop("route"), edges=edges)
    text = json_with(
        feature, properties=json_with(properties, route=route), geometry=json_with(geometry, coordinates=line)
    )
    return text.encode(errors="replace")


def json_with(members: dict[str, Any], **ready: str) -> str:
    """Write a JSON object of some members, and of more that are JSON already."""
    own = json.dumps(members, ensure_ascii=False, separators=(",", ":"))[:-1]
    return own + "".join(f',"{name}":{text}' for name, text in ready.items()) + "}"


def _without(members: dict[str, Any], name: str) -> dict[str, Any]:
    return {key: value for key, value in members.items() if key != name}
