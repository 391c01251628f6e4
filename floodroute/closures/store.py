"""The closures that dispatchers enter, in a GeoJSON file that `plan --close` reads too."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.arrays import Ints
from floodroute.closures.entries import PASSABLE, ROAD_LINE, SEEN_FOR_H
from floodroute.closures.feature_file import Edit, Feature, FeatureFile, StoredFormat, merged, text_of
from floodroute.closures.load import FORMAT_KEY, FORMAT_VERSIONS, SHIPMENTS_KEY, closures_of
from floodroute.closures.model import Closures
from floodroute.closures.overlaps import made_needless_by
from floodroute.closures.report_times import FLOOD_TIME
from floodroute.errors import InputError, RowError
from floodroute.flood.dating import DRY_HOLDS_H
from floodroute.messages.message import message_of, say, sentences
from floodroute.messages.notices import Notices, Skipped, some_of
from floodroute.network.model import Network
from floodroute.reading.formats.geojson import table_of
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import iso_time

_ROADS_NAMED = 50
_REPEAT_S = 60.0  # a report that expires and is made again later than this renews it


def _version_for(features: list[Feature]) -> int:
    """Choose the file's version. Version 1 would close a road that was seen passable, and keep a closure for ever."""
    listed = [each["properties"] for each in features if isinstance(each.get("properties"), dict)]
    return 2 if any(each.get("expires") or folded(each.get("kind")) == PASSABLE for each in listed) else 1


_FORMAT = StoredFormat("closures", FORMAT_KEY, FORMAT_VERSIONS, _version_for, lambda whole: SHIPMENTS_KEY not in whole)


class ClosureStore:
    """Stores closures.

    Each change re-reads the file under a lock and is on disk when it returns, so servers can share a file.

    A closure that finds no road stays in the file, and `lost` says why by its id. So does one that is `expired`.
    """

    def __init__(self, path: Path, network: Network) -> None:
        self.path = path
        self.network = network
        self.features: list[Feature] = []
        self.lost: dict[str, str] = {}
        self.expired: list[str] = []
        self._file = FeatureFile(path, _FORMAT)
        self._effects: dict[str, Closures] = {}  # by a feature's JSON, so that only new features are located

    def load(self, now: float) -> Closures:
        """Read the file. If it is bad, raise InputError and keep `features` as they were."""
        self.features = self._file.features()
        texts = list(map(text_of, self.features))
        current = {text: effect for text, effect in self._effects.items() if effect.holds_at(now)}
        self._effects = {
            text: current.get(text) or self._located(feature, now)
            for text, feature in zip(texts, self.features, strict=True)
        }
        effects, notices, self.lost, self.expired = [], Notices(), {}, []
        for row, (feature, text) in enumerate(zip(self.features, texts, strict=True), 1):
            effect, where = self._effects[text], f"{self.path.name}, feature {row}"
            if effect.notices.skipped:
                self.lost[feature["id"]] = reason = effect.notices.skipped[0].reason
                notices.skipped.append(Skipped(self.path.name, row, reason, where))
            elif effect.expired:
                self.expired.append(feature["id"])
            else:
                each_report = tuple((where, water) for _, water in effect.each_report)
                spots = effect.spots._replace(names=np.full(len(effect.spots.names), where, object))
                effects.append(replace(effect, each_report=each_report, spots=spots))
        valid_from = max((effect.valid_from for effect in self._effects.values()), default=-np.inf)
        return Closures.union([Closures(notices=notices, valid_from=valid_from), *effects])

    def effect_of(self, feature: Feature, now: float) -> Closures:
        known = self._effects.get(text_of(feature))
        return known if known is not None and known.holds_at(now) else self._located(feature, now)

    def read(self) -> list[Feature]:
        """Give the features that the file holds at this moment, without locating them."""
        return self._file.features()

    def drafted(
        self, name: str, geometry: dict[str, Any] | None, properties: dict[str, Any], now: float, hours: float | None
    ) -> Feature:
        """Make a feature that holds for some `hours`, or until it is removed. Raises InputError if it finds no road."""
        if not hours and properties.get("kind") == PASSABLE:
            hours = SEEN_FOR_H
        elif not hours and properties.get("kind") == "depth" and properties.get("depth_m") == 0:
            hours = DRY_HOLDS_H
        times = {"reported": iso_time(now)} | ({"expires": iso_time(now + 3600 * hours)} if hours else {})
        feature = {"type": "Feature", "id": name, "properties": properties | times, "geometry": geometry}
        try:
            closures_of(table_of(feature, str(self.path)), self.network, now)
        except InputError as error:
            cause = error.problem if isinstance(error, RowError) else message_of(error)
            raise InputError(sentences(say("Not stored:"), cause)) from error
        if edge := properties.get("edge", "").strip():
            self._draw_road(feature, edge)
        return feature

    def add(self, feature: Feature, has_it: Callable[[list[Feature]], Feature | None]) -> Edit:
        """Add a feature, unless `has_it` finds one in the file that stands for it."""
        return self._file.change(lambda known: known if has_it(known) else [*known, feature])

    def standing_for(self, new: Feature, known: list[Feature], now: float) -> Feature | None:
        """Find the feature that a new one repeats, or a closure by anybody to which it would add nothing."""
        return repeated_by(new, known) or made_needless_by(new, known, partial(self.effect_of, now=now))

    def put_back(self, *features: Feature) -> Edit:
        return self._file.change(lambda known: merged(known, list(features)))

    def remove(self, *names: str) -> Edit:
        return self._file.change(lambda known: [feature for feature in known if feature["id"] not in names])

    def streets_of(self, feature: Feature, now: float) -> str:
        """Name the first few streets that a feature bears on."""
        effect = self.effect_of(feature, now)
        roads = np.concatenate([effect.roads, effect.reports.line, *(each.roads for each in effect.sightings)])
        return main_streets(self.network, np.unique(roads))

    def _draw_road(self, feature: Feature, edge: str) -> None:
        """Store the road's line with a closure, so that it finds its road in a network whose ids have changed."""
        if (line := self.network.line_of(edge)) is None:
            return
        points = np.round(shapely.get_coordinates(line), 7)
        if feature["geometry"] is None and "radius_m" not in feature["properties"]:
            feature["geometry"] = {"type": "LineString", "coordinates": points.tolist()}
        else:
            feature["properties"][ROAD_LINE] = shapely.to_wkt(shapely.linestrings(points), rounding_precision=7)

    def _located(self, feature: Feature, now: float) -> Closures:
        """Find the roads of the features, so that one bad feature does not stop the others."""
        try:
            table = table_of(feature | {"type": "Feature"}, str(self.path), forgiving=True)
            effect = closures_of(table, self.network, now)
            reasons = list((table.rejected or {}).values())
        except InputError as error:
            effect, reasons = Closures(), [str(error).replace(str(self.path), "it")]
        effect.notices.skipped += [Skipped(self.path.name, 1, reason, "") for reason in reasons]
        return effect


def main_streets(network: Network, roads: Ints) -> str:
    """Name a few of these roads: those that have a name first, and of them the main ones."""
    is_unnamed = network.roads.tags.name[roads] == ""
    order = np.lexsort((-network.importance[roads].astype(np.int64), is_unnamed))
    return some_of(network.road_labels(roads[order[:_ROADS_NAMED]]), 3)


def repeated_by(new: Feature, known: list[Feature]) -> Feature | None:
    """Find the feature that a new one only repeats: one with its id, or the same report by the same person."""

    def essence(feature: Feature) -> dict[str, Any]:
        properties = feature["properties"]
        return dict(properties) | {"reported": None, FLOOD_TIME: None, "expires": "expires" in properties}

    def expires_with_it(feature: Feature) -> bool:
        try:
            one, other = (datetime.fromisoformat(each["properties"]["expires"]) for each in (new, feature))
            return abs((one - other).total_seconds()) <= _REPEAT_S
        except (TypeError, ValueError):
            return False

    for each in known:
        is_alike = (
            each.get("geometry") == new["geometry"]
            and isinstance(each.get("properties"), dict)
            and essence(each) == essence(new)
        )
        if each["id"] == new["id"] or (is_alike and ("expires" not in new["properties"] or expires_with_it(each))):
            return each
    return None
