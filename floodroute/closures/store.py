"""The closures that dispatchers enter, in a GeoJSON file that `plan --close` reads too."""

import uuid
from collections.abc import Callable
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from floodroute.closures.entries import ROAD_LINE
from floodroute.closures.file import ClosuresFile, Feature, text_of
from floodroute.closures.load import closures_of
from floodroute.closures.model import Closures
from floodroute.errors import FloodrouteError, InputError
from floodroute.network.model import Network
from floodroute.notices import Notices, Skipped
from floodroute.reading.geojson import table_of

MAX_FEATURES = 10_000
_UNDO_DEPTH = 1000


class StoreError(FloodrouteError):
    """The file cannot be changed now."""


class ClosureStore:
    """Each change re-reads the file under a lock and is on disk when it returns, so servers can share a file.

    A closure that finds no road stays in the file, and `lost` says why by its id.
    """

    def __init__(self, path: Path, network: Network) -> None:
        self.path = path
        self.network = network
        self.features: list[Feature] = []
        self.lost: dict[str, str] = {}
        self._file = ClosuresFile(path)
        self._effects: dict[str, Closures] = {}  # by a feature's JSON, so that only new features are located
        self._removed: dict[str, Feature] = {}

    def load(self) -> Closures:
        """Read the file. If it is bad, raise InputError and keep `features` as they were."""
        document, was_put_back = self._file.read()
        if was_put_back:
            try:
                self._change(list)
            except StoreError as error:
                raise InputError(str(error)) from error
        self.features = document["features"]
        texts = list(map(text_of, self.features))
        self._effects = {
            text: self._effects.get(text) or self._located(feature)
            for text, feature in zip(texts, self.features, strict=True)
        }
        effects, notices, self.lost = [], Notices(), {}
        for row, (feature, text) in enumerate(zip(self.features, texts, strict=True), 1):
            effect, where = self._effects[text], f"{self.path.name}, feature {row}"
            if effect.notices.skipped:
                self.lost[feature["id"]] = reason = effect.notices.skipped[0].reason
                notices.skipped.append(Skipped(self.path.name, row, reason, where))
            else:
                effects.append(replace(effect, each_report=tuple((where, water) for _, water in effect.each_report)))
        return Closures.union([Closures(notices=notices), *effects])

    def effect_of(self, feature: Feature) -> Closures:
        return self._effects.get(text_of(feature)) or self._located(feature)

    def add(self, geometry: dict[str, Any] | None, properties: dict[str, Any]) -> Feature:
        """Raises InputError if the feature finds no road in this network."""
        stamped = properties | {"reported": datetime.now(UTC).isoformat(timespec="seconds")}
        feature = {"type": "Feature", "id": uuid.uuid4().hex[:16], "properties": stamped, "geometry": geometry}
        try:
            closures_of(table_of(feature, str(self.path)), self.network)
        except InputError as error:
            raise InputError(f"Not stored: {str(error).partition(', feature 1: ')[2] or error}") from error
        if edge := properties.get("edge", "").strip():
            self._draw_road(feature, edge)
        self._change(lambda features: [*features, feature])
        return feature

    def remove(self, name: str) -> Feature | None:
        before = self._change(lambda features: [feature for feature in features if feature["id"] != name])
        found = [feature for feature in before if feature["id"] == name]
        if found:
            self._removed = dict([*self._removed.items(), (name, found[0])][-_UNDO_DEPTH:])
        return found[0] if found else None

    def restore(self, name: str) -> Feature | None:
        """Put back a feature that this server removed."""
        if (feature := self._removed.get(name)) is not None:
            self._change(lambda features: [*(other for other in features if other["id"] != name), feature])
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

    def _change(self, edit: Callable[[list[Feature]], list[Feature]]) -> list[Feature]:
        """Store the edited features, if they differ, and return those that were there before."""
        try:
            with self._file.locked():
                document, was_put_back = self._file.read()
                before: list[Feature] = document["features"]
                if (after := edit(before)) != before or was_put_back:
                    if len(after) > max(MAX_FEATURES, len(before)):
                        raise InputError(f"{self.path} is at the limit of {MAX_FEATURES:,} closures. Remove some.")
                    self._file.write(document | {"features": after}, before)
                return before
        except (InputError, OSError) as error:
            raise StoreError(f"Nothing was changed. {error}") from error

    def _located(self, feature: Feature) -> Closures:
        """Whatever is wrong with one feature, the others hold."""
        try:
            table = table_of(feature | {"type": "Feature"}, str(self.path), forgiving=True)
            effect = closures_of(table, self.network)
            reasons = list((table.rejected or {}).values())
        except InputError as error:
            effect, reasons = Closures(), [str(error).replace(str(self.path), "it")]
        effect.notices.skipped += [Skipped(self.path.name, 1, reason, "") for reason in reasons]
        return effect
