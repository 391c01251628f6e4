"""The closures that dispatchers enter, in a GeoJSON file that `plan --close` reads too."""

import hashlib
import json
import uuid
from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from floodroute.errors import FloodrouteError, InputError
from floodroute.files import write_bytes
from floodroute.flood.closures import Closures, closures_of
from floodroute.network.model import Network
from floodroute.notices import Notices
from floodroute.reading.geojson import read_json, table_of

Feature = dict[str, Any]
FORMAT_VERSION = 1
MAX_FEATURES = 10_000
_UNDO_DEPTH = 1000


class StoreError(FloodrouteError):
    """The file cannot be changed now."""


class ClosureStore:
    """Each change re-reads the file under a lock and is on disk when it returns, so servers can share a file.

    What the file holds besides our own fields is kept as it is.
    """

    def __init__(self, path: Path, network: Network) -> None:
        self.path = path
        self.network = network
        self.features: list[Feature] = []
        self._effects: dict[str, Closures] = {}  # by a feature's JSON, so that only new features are located
        self._removed: dict[str, Feature] = {}

    def load(self) -> Closures:
        """Read the file. If it is bad, raise InputError and keep `features` as they were."""
        self._adopt(self._read()["features"])
        return Closures.union(list(self._effects.values()))

    def add(self, geometry: dict[str, Any] | None, properties: dict[str, Any]) -> Feature:
        """Raises InputError if the feature would change nothing on this network."""
        stamped = properties | {"reported": datetime.now(UTC).isoformat(timespec="seconds")}
        feature = {"type": "Feature", "id": uuid.uuid4().hex[:16], "properties": stamped, "geometry": geometry}
        try:
            effect = self._effect(feature, 1)
        except InputError as error:
            raise InputError(f"Not stored: {str(error).partition(', feature 1: ')[2] or error}") from error
        if not len(effect.roads) and not len(effect.reports):
            raise InputError("Not stored: it touches no road. Move it, or give it a greater radius.")
        self._change(lambda features: [*features, feature])
        self._effects[_text(feature)] = effect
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

    def _adopt(self, features: list[Feature]) -> None:
        effects = {_text(feature): self._effect(feature, number) for number, feature in enumerate(features, 1)}
        self.features, self._effects = features, effects

    def _change(self, edit: Callable[[list[Feature]], list[Feature]]) -> list[Feature]:
        """Store the edited features, if they differ, and return those that were there before."""
        try:
            with FileLock(self.path.with_name(f".{self.path.name}.lock"), timeout=10):
                document = self._read()
                before: list[Feature] = document["features"]
                self._adopt(before)  # a file that cannot be used must not take a closure that would have no effect
                if (after := edit(before)) != before:
                    if len(after) > MAX_FEATURES:
                        raise InputError(f"{self.path} is at the limit of {MAX_FEATURES:,} closures. Remove some.")
                    text = json.dumps(document | {"features": after}, ensure_ascii=False, indent=1)
                    write_bytes(self.path, text.encode(errors="replace"))
                return before
        except (InputError, OSError) as error:
            raise StoreError(f"Nothing was changed. {error}") from error

    def _read(self) -> dict[str, Any]:
        if not self.path.exists():
            return {"type": "FeatureCollection", "floodroute_format": FORMAT_VERSION, "features": []}
        document = read_json(self.path, None, Notices())
        features = document.get("features") if isinstance(document, dict) else None
        if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
            raise InputError(f"{self.path} is not a GeoJSON FeatureCollection. Name another file with --closures.")
        if document.get("floodroute_format", FORMAT_VERSION) != FORMAT_VERSION:
            raise InputError(f"{self.path} was written by a later floodroute. Upgrade this one.")
        if not str(table_of(document | {"features": []}, str(self.path)).crs).endswith(("CRS84", "4326")):
            raise InputError(f"{self.path} is not in longitude and latitude. Pass it with --close instead.")
        for feature in features:
            feature["id"] = str(feature.get("id") or hashlib.sha256(_text(feature).encode()).hexdigest()[:16])
        return dict(document)

    def _effect(self, feature: Feature, number: int) -> Closures:
        if (known := self._effects.get(_text(feature))) is not None:
            return known
        table = table_of(feature, str(self.path))
        table.rows[:] = number
        return closures_of(table, self.network, Notices())


def _text(feature: Feature) -> str:
    return json.dumps(feature, sort_keys=True)
