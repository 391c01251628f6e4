"""A GeoJSON file that several servers may share, and that must never lose what was acknowledged."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock

from floodroute.disk.files import write_bytes
from floodroute.errors import InputError, StoreError
from floodroute.messages.message import message_of, option_name, phrase, say, sentences
from floodroute.messages.notices import Notices
from floodroute.reading.formats.geojson import read_json, table_of

Feature = dict[str, Any]
Document = dict[str, Any]
MAX_FEATURES = 10_000


class StoredFormat(NamedTuple):
    """Describes a versioned GeoJSON format.

    `version_for` gives the oldest version that holds some features, so older releases keep reading what they can.
    """

    holds: str  # also the option that names the file
    key: str
    versions: tuple[int, ...]
    version_for: Callable[[list[Feature]], int]
    is_meant: Callable[[Document], bool]


class Edit(NamedTuple):
    """The features of a file just before a change, and just after it."""

    before: list[Feature]
    after: list[Feature]


class FeatureFile:
    """Reads and changes a shared GeoJSON file, and keeps whatever it holds besides our own fields.

    A hidden copy lies beside it. If the file is moved away while a server runs, the next change makes it anew from
    that copy; and if it is then put back, what was added meanwhile is added to it.
    """

    def __init__(self, path: Path, kind: StoredFormat) -> None:
        self.path = path
        self._kind = kind
        self._known: list[Feature] = []
        # Whoever removes the file between two runs means to start afresh.
        self._stale_copy = None if path.exists() else self._read_copy()

    def features(self) -> list[Feature]:
        """Return the file's features. Raises InputError if the file is bad."""
        document, was_put_back = self._read()
        if was_put_back:
            try:
                self.change(list)
            except StoreError as error:
                raise InputError(message_of(error)) from error
        return list(document["features"])

    def change(self, edit: Callable[[list[Feature]], list[Feature]]) -> Edit:
        """Read the features anew under a lock, and store them as edited. Raises StoreError."""
        try:
            with locked(self.path):
                document, was_put_back = self._read()
                before: list[Feature] = document["features"]
                if (after := edit(before)) != before or was_put_back:
                    if len(after) > max(MAX_FEATURES, len(before)):
                        raise InputError(
                            f"{self.path} is at the limit of {MAX_FEATURES:,} {self._kind.holds}. Remove some."
                        )
                    self._write(document | {self._kind.key: self._kind.version_for(after), "features": after}, before)
                return Edit(before, after)
        except (InputError, OSError) as error:
            raise StoreError(sentences(say("Nothing was changed."), message_of(error))) from error

    def _read(self) -> tuple[Document, bool]:
        """Return the document, and whether features that the file lacks were added to it."""
        copy = self._copy()
        if not self.path.exists():
            features = merged(copy.get("features", []), self._known)
            return {"type": "FeatureCollection", self._kind.key: 1, "features": features}, False
        document = read_document(self.path, self._kind)
        own = self._known = document["features"]
        if copy.get("moved_away") != _ids(own):
            return document, False
        self._known = merged(own, copy["features"])
        return document | {"features": self._known}, len(self._known) > len(own)

    def _write(self, document: Document, before: list[Feature]) -> None:
        """Write the file, with the lock held. `before` are the features that `_read` gave."""
        if not self.path.exists():
            moved_away = _ids(before) or None
        elif self.path.stat().st_nlink > 1:
            raise InputError(
                f"{self.path} has a second name (a hard link), which would miss the change. Make it a symbolic link."
            )
        else:
            moved_away = self._copy().get("moved_away")
            moved_away = (
                None
                if moved_away and moved_away == _ids(read_document(self.path, self._kind)["features"])
                else moved_away
            )
        write_bytes(self.path, json.dumps(document, ensure_ascii=False, indent=1).encode(errors="replace"))
        self._known = document["features"]
        with suppress(InputError):  # the change itself is stored, and must be reported so
            write_bytes(
                _beside(self.path, "copy"), json.dumps({"features": self._known, "moved_away": moved_away}).encode()
            )

    def _copy(self) -> Document:
        return {} if (copy := self._read_copy()) == self._stale_copy else copy

    def _read_copy(self) -> Document:
        with suppress(OSError, ValueError, TypeError, KeyError):
            copy = dict(json.loads(_beside(self.path, "copy").read_bytes()))
            _ids(copy["features"])
            return copy
        return {}


def locked(path: Path) -> FileLock:
    """Give the lock that every release holds while it changes the file."""
    return FileLock(_beside(path, "lock"), timeout=10)


def _beside(path: Path, ending: str) -> Path:
    """Name a hidden file beside the real one, by whichever link that was reached."""
    real = path.resolve()
    return real.with_name(f".{real.name}.{ending}")


def read_document(path: Path, kind: StoredFormat) -> Document:
    """Read the file, and give each feature a distinct id. Raises InputError if it is not of this kind."""
    document = read_json(path, None, Notices())
    features = document.get("features") if isinstance(document, dict) else None
    mend = phrase("Name another file[[ with {name}]].", name=option_name(kind.holds))
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(sentences(f"{path} is not a GeoJSON FeatureCollection.", mend))
    if not kind.is_meant(document):
        raise InputError(sentences(f"{path} does not hold {kind.holds}.", mend))
    if document.get(kind.key, 1) not in kind.versions:
        raise InputError(f"{path} was written by a later floodroute. Upgrade this one.")
    if not str(table_of(document | {"features": []}, str(path)).crs).endswith(("CRS84", "4326", "wgs84")):
        raise InputError(
            phrase("{path} is not in longitude and latitude.[[ Pass it with {option.close} instead.]]", path=path)
        )
    _give_distinct_ids(features)
    return dict(document)


def text_of(feature: Feature) -> str:
    return json.dumps(feature, sort_keys=True)


def _ids(features: list[Feature]) -> list[str]:
    return [feature["id"] for feature in features]


def merged(features: list[Feature], more: list[Feature]) -> list[Feature]:
    present = set(_ids(features))
    return [*features, *(feature for feature in more if feature["id"] not in present)]


def _give_distinct_ids(features: list[Feature]) -> None:
    """Give new ids to features that share one. They are the same at every reading, so that all servers agree."""
    own = [str(feature.get("id") or hashlib.sha256(text_of(feature).encode()).hexdigest()[:16]) for feature in features]
    taken, seen = set(own), set()
    for feature, name in zip(features, own, strict=True):
        if name in seen:
            # By its content and not its place, or removing one would rename the other under a dispatcher's hand.
            name += "-" + hashlib.sha256(text_of(feature).encode()).hexdigest()[:6]
            while name in taken:
                name += "x"
        feature["id"] = name
        seen.add(name)
        taken.add(name)
