"""Shipments as GeoJSON features, as docs/backups.md lists their fields.

Version 2 adds named items and the class lorry, and version 3 has a fleet's tours with their cargo and their times.
A file that has none of these stays version 1. The tours of version 2 are converted as they are read.
"""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from floodroute.closures.feature_file import Feature, StoredFormat
from floodroute.closures.load import SHIPMENTS_KEY
from floodroute.errors import InputError, require_choice
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.tours import Goods, Leg, Stop, Tour, Track, single_load
from floodroute.operation.ledger.vehicles import Build
from floodroute.operation.store.log_format import Key
from floodroute.operation.store.version_1 import began_at, converted_tour
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.reading.values.times import timestamp_of

FORMAT = StoredFormat("shipments", SHIPMENTS_KEY, (1, 2, 3), lambda _: 3, lambda whole: SHIPMENTS_KEY in whole)
_KEY = "floodroute_key"  # by which a send that is repeated is known, even if the log and its backups are lost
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


class _Load(_Fields):
    item: str | None
    amount: Annotated[float, Field(ge=0)] | None
    unit: str | None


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
    loads: Annotated[list[_Load], Field(min_length=1)] | None = None


class _FleetTour(_Fields):
    edges: list[list[str]]
    lines: list[Annotated[list[tuple[_Longitude, _Latitude]], Field(min_length=2)]]


_TOUR = TypeAdapter(Tour)


def version_for(tour: Tour) -> int:
    """Return the oldest version of the format that holds a tour."""
    if tour.is_planned:
        return 3
    return 2 if tour.build.kind == "lorry" or any(goods.item for goods in tour.stops[1].dropped) else 1


class FiledShipment(NamedTuple):
    """A shipment as a file has it, which names its depot and its site where the log has their ids."""

    tour: Tour
    tracks: list[Track]
    depot: str | None
    site: str | None
    key: Key | None = None
    is_converted: bool = False  # from a tour of version 2, which says less than the log


def read_shipment(feature: Feature, source: object) -> FiledShipment:
    """Read a feature, and keep whatever else it holds. Raises InputError."""
    properties = feature.get("properties")
    if not isinstance(properties, dict) or _KEY not in properties:
        return _read_shipment(feature, source)
    request, _, key = str(properties[_KEY]).partition(" ")
    filed = _read_shipment(feature | {"properties": _without(properties, _KEY)}, source)
    return filed._replace(
        key=Key(key.encode(errors="replace").decode(), request) if key and request.isascii() else None
    )


def _read_shipment(feature: Feature, source: object) -> FiledShipment:
    try:
        properties, geometry = feature["properties"], feature["geometry"]
        if "fleet_tour" in properties:
            return _read_tour(feature["id"], properties, geometry["coordinates"])
        own = _Shipment.model_validate(properties | {"line": geometry["coordinates"]})
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        field = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "geometry or properties"
        raise InputError(f"{source}: shipment {feature['id']} has a bad {field}. Correct or remove it.") from error
    route, track = own.route, Track(own.route.edges, own.line)
    leg = Leg(route.origin.location, track.id, **route.model_dump(include={*_LEG_FIELDS, "turn_back_m"}))
    is_ferried = own.ferried and own.status == "delivered" and route.to_handover
    loads = tuple(
        Goods(each.item, each.amount, each.unit)
        for each in own.loads or [_Load(item=None, amount=own.amount, unit=own.unit)]
    )
    stop = Stop(None, own.dest.location, leg, status="ferried" if is_ferried else own.status, dropped=loads)
    stop = replace(stop, heard=timestamp_of(own.changed) if stop.is_done else None)
    rest = feature | {
        "properties": properties | {"route": _without(properties["route"], "edges")},
        "geometry": _without(geometry, "coordinates"),
    }
    tour = Tour(
        id=feature["id"],
        build=Build(own.vehicle),
        stops=single_load(leg.origin, None, stop),
        at=own.at,
        began=began_at(own.at, timestamp_of(own.sent)),
        driver=own.driver,
        imported=rest,
        sent=own.sent,
        changed=own.changed,
        sent_by=own.sent_by or "",
    )
    return FiledShipment(tour, [track], own.supply, own.demand)


def _read_tour(name: str, properties: dict[str, Any], lines: Any) -> FiledShipment:
    stored = properties["fleet_tour"]
    is_converted = "unit" in stored
    tour = converted_tour(stored, stored["sent"]) if is_converted else _TOUR.validate_python(stored)
    own = _FleetTour.model_validate({"edges": properties["edges"], "lines": lines})
    tracks = list(map(Track, own.edges, own.lines))
    if not tour.is_planned or not tour.vehicle or not tracks:
        raise ValueError
    stops = (
        replace(stop, leg=replace(stop.leg, track=track.id)) for stop, track in zip(tour.stops, tracks, strict=True)
    )
    return FiledShipment(replace(tour, id=name, stops=tuple(stops)), tracks, None, None, is_converted=is_converted)


def _tour_feature(tour: Tour) -> Feature:
    about = {"status": tour.status, "tour": tour.build.name, "vehicle": tour.build.kind, "driver": tour.driver}
    about |= {"stops": " → ".join(stop.place.label for stop in tour.stops), "sent": tour.sent, "changed": tour.changed}
    bare = replace(tour, seq=0, changed_seq=0, planned_seq=0, news_seq=0, follows=None)
    whole = _TOUR.dump_python(bare, mode="json", exclude_defaults=True)
    return {
        "type": "Feature",
        "id": tour.id,
        "properties": about | {"fleet_tour": whole},
        "geometry": {"type": "MultiLineString"},
    }


def bare_feature(tour: Tour) -> Feature:
    """Give a shipment as a feature that lacks only its edges and its line."""
    if tour.is_planned:
        return _tour_feature(tour)
    loading, stop = tour.stops
    filed = tour.imported or {}
    load, leg, before = stop.dropped[0], stop.leg, filed.get("properties", {})
    loads = [{"item": each.item, "amount": each.amount, "unit": each.unit} for each in stop.dropped]
    route_before = before.get("route", {})
    route = {"origin": route_before.get("origin", {}) | asdict(leg.origin)} | {
        name: getattr(leg, name) for name in _LEG_FIELDS
    }
    route |= {"turn_back_m": leg.turn_back_m} if leg.turn_back_m else {}
    properties = {
        "status": "delivered" if stop.status == "ferried" else stop.status,
        "supply": before.get("supply", loading.site and loading.place.name),
        "demand": before.get("demand", stop.site and stop.place.name),
        "dest": before.get("dest", {}) | asdict(stop.place),
        "amount": load.amount if len(loads) == 1 else None,
        "unit": load.unit if len(loads) == 1 else None,
        **({"loads": loads} if load.item else {}),
        "driver": tour.driver,
        "vehicle": tour.build.kind,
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


def feature_text(tour: Tour, tracks: Mapping[str, tuple[str, str]], key: Key | None = None) -> bytes:
    """Write a shipment as a feature, given the JSON of its tracks, which is far the most of it and is not parsed."""
    feature = bare_feature(tour)
    geometry, properties = feature.pop("geometry"), feature.pop("properties")
    if key:
        properties[_KEY] = f"{key.request} {key.key}"
    edges, lines = map(",".join, zip(*(tracks[name] for name in tour.tracks), strict=True))
    if not tour.is_planned:
        route = json_with(properties.pop("route"), edges=edges)
        own = json_with(properties, route=route)
    else:
        own, lines = json_with(properties, edges=f"[{edges}]"), f"[{lines}]"
    text = json_with(feature, properties=own, geometry=json_with(geometry, coordinates=lines))
    return text.encode(errors="replace")


def json_with(members: dict[str, Any], **ready: str) -> str:
    """Write a JSON object of some members, and of more that are JSON already."""
    own = json.dumps(members, ensure_ascii=False, separators=(",", ":"))[:-1]
    return own + "".join(f',"{name}":{text}' for name, text in ready.items()) + "}"


def _without(members: dict[str, Any], name: str) -> dict[str, Any]:
    return {key: value for key, value in members.items() if key != name}
