"""The closures that dispatchers enter, in a GeoJSON file that `plan --close` reads too."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.closures.entries import PASSABLE, ROAD_LINE, SEEN_FOR_H
from floodroute.closures.feature_file import Feature, FeatureFile, StoredFormat, new_feature, text_of
from floodroute.closures.load import FORMAT_KEY, FORMAT_VERSIONS, SHIPMENTS_KEY, closures_of
from floodroute.closures.model import Closures
from floodroute.errors import InputError
from floodroute.messages.notices import Notices, Skipped
from floodroute.network.model import Network
from floodroute.reading.formats.geojson import table_of
from floodroute.reading.values.cells import folded
from floodroute.reading.values.times import iso_time

_UNDO_DEPTH = 1000


def _version_for(features: list[Feature]) -> int:
    """Version 1 would close a road that was seen passable, and keep a closure for ever."""
    listed = [each["properties"] for each in features if isinstance(each.get("properties"), dict)]
    return 2 if any(each.get("expires") or folded(each.get("kind")) == PASSABLE for each in listed) else 1


_FORMAT = StoredFormat("closures", FORMAT_KEY, FORMAT_VERSIONS, _version_for, lambda whole: SHIPMENTS_KEY not in whole)


class ClosureStore:
    """Each change re-reads the file under a lock and is on disk when it returns, so servers can share a file.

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
        self._removed: dict[str, Feature] = {}

    def load(self, now: float) -> Closures:
        """Read the file. If it is bad, raise InputError and keep `features` as they were."""
        self.features = self._file.features()
        texts = list(map(text_of, self.features))
        current = {text: effect for text, effect in self._effects.items() if effect.valid_until > now}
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
                effects.append(replace(effect, each_report=tuple((where, water) for _, water in effect.each_report)))
        return Closures.union([Closures(notices=notices), *effects])

    def effect_of(self, feature: Feature, now: float) -> Closures:
        return self._effects.get(text_of(feature)) or self._located(feature, now)

    def add(
        self, geometry: dict[str, Any] | None, properties: dict[str, Any], now: float, hours: float | None = None
    ) -> Feature:
        """It holds for some `hours`, or until it is removed. Raises InputError if it finds no road in this network."""
        hours = hours or (SEEN_FOR_H if properties.get("kind") == PASSABLE else None)
        feature = new_feature(
            geometry,
            properties | {"reported": iso_time(now)} | ({"expires": iso_time(now + 3600 * hours)} if hours else {}),
        )
        try:
            closures_of(table_of(feature, str(self.path)), self.network, now)
        except InputError as error:
            raise InputError(f"Not stored: {str(error).partition(', feature 1: ')[2] or error}") from error
        if edge := properties.get("edge", "").strip():
            self._draw_road(feature, edge)
        self._file.change(lambda features: [*features, feature])
        return feature

    def remove(self, name: str) -> Feature | None:
        before = self._file.change(lambda features: [feature for feature in features if feature["id"] != name])
        found = [feature for feature in before if feature["id"] == name]
        if found:
            self._removed = dict([*self._removed.items(), (name, found[0])][-_UNDO_DEPTH:])
        return found[0] if found else None

    def restore(self, name: str) -> Feature | None:
        """Put back a feature that this server removed."""
        if (feature := self._removed.get(name)) is not None:
            self._file.change(lambda features: [*(other for other in features if other["id"] != name), feature])
        return feature

    def _draw_road(self, feature: Feature, edge: str) -> None:
        """With its line, the closure finds its road in a network whose ids have changed."""
        if (line := self.network.line_of(edge)) is None:
            return
        points = np.round(shapely.get_coordinates(line), 7)
        if feature["geometry"] is None and "radius_m" not in feature["properties"]:
            feature["geometry"] = {"type": "LineString", "coordinates": points.tolist()}
        else:
            feature["properties"][ROAD_LINE] = shapely.to_wkt(shapely.linestrings(points), rounding_precision=7)

    def _located(self, feature: Feature, now: float) -> Closures:
        """Whatever is wrong with one feature, the others hold."""
        try:
            table = table_of(feature | {"type": "Feature"}, str(self.path), forgiving=True)
            effect = closures_of(table, self.network, now)
            reasons = list((table.rejected or {}).values())
        except InputError as error:
            effect, reasons = Closures(), [str(error).replace(str(self.path), "it")]
        effect.notices.skipped += [Skipped(self.path.name, 1, reason, "") for reason in reasons]
        return effect
