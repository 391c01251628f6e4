"""The shipments that were sent, in a GeoJSON file with a line for each route. docs/server.md has its fields."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from floodroute.closures.feature_file import Feature, FeatureFile, StoredFormat, new_feature
from floodroute.closures.load import SHIPMENTS_KEY
from floodroute.errors import InputError
from floodroute.network.model import Network
from floodroute.network.places.locate import locate, place_of_node
from floodroute.network.places.snap import Place
from floodroute.routing.route import Route, RouteDetail
from floodroute.supply.amounts import factor
from floodroute.supply.sites import Sites

_FORMAT = StoredFormat("shipments", SHIPMENTS_KEY, (1,), lambda _: 1, lambda whole: SHIPMENTS_KEY in whole)
_SAME_SPOT = 1e-5  # degrees


class Stored(BaseModel):
    model_config = ConfigDict(extra="allow", frozen=True, allow_inf_nan=False)


class End(Stored):
    """A place, kept so that it is found again in a newer network."""

    name: str
    node: str | None
    lat: Annotated[float, Field(ge=-90, le=90)]
    lon: Annotated[float, Field(ge=-180, le=180)]

    @classmethod
    def of(cls, network: Network, place: Place) -> "End":
        lon, lat = place.asked or place.position or (0, 0)
        node = None if place.asked or place.node is None else str(network.ids[place.node])
        return cls(name=place.name, node=node, lat=lat, lon=lon)

    def place(self, network: Network) -> Place:
        node = None if self.node is None else network.find_node(self.node)
        assert network.positions is not None
        if node is not None and np.abs(network.positions[node] - (self.lon, self.lat)).max() < _SAME_SPOT:
            return place_of_node(network, node)._replace(name=self.name)
        return locate(network, (self.lat, self.lon), "place", np.inf)._replace(name=self.name)


class Given(Stored):
    """The route that the driver was given, and what was known of it then. It may end at a hand-over point."""

    origin: End
    edges: list[str]
    to_handover: bool
    max_depth_m: float
    wet_length_m: float
    unknown_length_m: float
    has_way_back: bool


class Sent(Stored):
    """`supply` and `demand` name a depot and a site of the lists, if it runs between such."""

    status: Literal["sent", "delivered", "cancelled"]
    supply: str | None
    demand: str | None
    dest: End
    amount: Annotated[float, Field(ge=0)] | None
    unit: str | None
    driver: str
    vehicle: str
    at: str | None
    sent: str
    changed: str
    route: Given
    id: str = Field("", exclude=True)
    line: Annotated[list[tuple[float, float]], Field(min_length=2, exclude=True)]

    def as_feature(self, before: Feature | None = None) -> Feature:
        geometry = {"type": "LineString", "coordinates": [list(point) for point in self.line]}
        fresh = new_feature(geometry, self.model_dump())
        return fresh if before is None else before | fresh | {"id": before["id"]}

    def runs_along(self, route: Route) -> bool:
        """Whether the route still lies where it did. In a newer network the same ids may mean other roads."""
        points = RouteDetail(route).line.points
        return points.shape == np.shape(self.line) and np.abs(points - self.line).max() < _SAME_SPOT


def as_given(route: Route, *, to_handover: bool, has_way_back: bool) -> dict[str, Any]:
    """The fields of `Sent` that hold a route."""
    detail = RouteDetail(route)
    measures = {name: getattr(route, name) for name in ("edges", "max_depth_m", "wet_length_m", "unknown_length_m")}
    origin = End.of(detail.network, detail.ends[0])
    return {
        "route": Given(origin=origin, to_handover=to_handover, has_way_back=has_way_back, **measures),
        "line": list(map(tuple, detail.line.points.round(7).tolist())),
    }


class SentStore:
    """Each change is on disk when it returns. `check` sees the other shipments and a new one, under the lock."""

    def __init__(self, path: Path, check: Callable[[list[Sent], Sent], None]) -> None:
        self.path = path
        self._file = FeatureFile(path, _FORMAT)
        self._check = check

    def load(self) -> list[Sent]:
        return list(map(self._parsed, self._file.features()))

    def add(self, sent: Sent) -> str:
        def added(features: list[Feature]) -> list[Feature]:
            self._check(list(map(self._parsed, features)), sent)
            return [*features, feature]

        feature = sent.as_feature()
        self._file.change(added)
        return str(feature["id"])

    def update(self, name: str, changes: dict[str, Any]) -> None:
        def updated(features: list[Feature]) -> list[Feature]:
            listed = list(map(self._parsed, features))
            if (at := next((at for at, each in enumerate(listed) if each.id == name), None)) is None:
                raise InputError("There is no shipment with that id.")
            changed = listed[at].model_copy(update=changes)
            if listed[at].status == "cancelled" != changed.status:
                self._check(listed, changed)
            return [*features[:at], changed.as_feature(features[at]), *features[at + 1 :]]

        self._file.change(updated)

    def _parsed(self, feature: Feature) -> Sent:
        try:
            own = {"id": feature["id"], "line": feature["geometry"]["coordinates"]}
            return Sent.model_validate(feature["properties"] | own)
        except (ValidationError, KeyError, TypeError) as error:
            field = error.errors()[0]["loc"][0] if isinstance(error, ValidationError) else "geometry or properties"
            raise InputError(
                f"{self.path}: shipment {feature['id']} has a bad {field}. Correct or remove it."
            ) from error


def moved(sent: Sequence[Sent], role: str, listed: Sites) -> Any:
    """The amount that has left each depot, or is bound for each site. In a list without amounts, the count."""
    index, totals = {name: at for at, name in enumerate(listed.names)}, np.zeros(len(listed.names))
    for each in sent:
        if each.status != "cancelled" and (at := index.get(getattr(each, role))) is not None:
            times = (
                factor(each.unit, listed.unit, f"The shipments and {listed.source}") if each.unit and listed.unit else 1
            )
            totals[at] += 1 if listed.amounts is None else (each.amount or 0) * times
    return totals


def left_over(sent: Sequence[Sent], depots: Sites, sites: Sites) -> tuple[Sites, Sites]:
    """The depots with the stock that they still have, and the sites that still need something."""
    if depots.amounts is not None:
        depots = replace(depots, amounts=(depots.amounts - moved(sent, "supply", depots)).clip(0))
    bound = moved(sent, "demand", sites)
    if sites.amounts is None:
        return depots, sites.take(bound == 0)
    need = sites.amounts - bound
    return depots, replace(sites, amounts=need).take(need > 1e-9 * sites.amounts)
