"""Large networks, kept as plain arrays so that they load fast the next time.

The key is a hash of the files' bytes, the options and the code that reads them, so an entry cannot be stale.
"""

import hashlib
import json
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from floodroute.errors import InputError
from floodroute.files import cache_folder, replacing
from floodroute.network.lines import Lines
from floodroute.network.model import Network
from floodroute.network.roads import Roads, Tags
from floodroute.notices import Message, Notices, say
from floodroute.reading.layers import companions
from floodroute.reading.table import objects

WORTH_CACHING_BYTES = 1 << 20
ENTRIES_KEPT = 12


def fingerprint(paths: list[Path], options: object) -> str:
    """A hash of these files with their companions, the options, and floodroute's own code."""
    digest = hashlib.sha256(repr((options, pyproj.proj_version_str, shapely.geos_version)).encode())
    code = sorted(Path(__file__).parents[1].rglob("*.py"))
    for path in [*(part for named in paths for part in companions(named)), *code]:
        with path.open("rb") as file:
            digest.update(path.name.encode(errors="replace") + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


def cached(paths: list[Path], options: object, read: Callable[[], Network]) -> Network:
    """The network that `read` makes of these files, from the cache if it is there."""
    try:
        if sum(part.stat().st_size for path in paths for part in companions(path)) < WORTH_CACHING_BYTES:
            return read()
        key = fingerprint(paths, (paths, options))
    except OSError:
        return read()
    entry = cache_folder("networks") / f"{key}.npz"
    with suppress(OSError, ValueError, KeyError, EOFError, NotImplementedError, zipfile.BadZipFile):
        return _load(entry)
    network = read()
    # A cache that cannot be written only costs time; a file that changed while it was read must not be kept.
    with suppress(OSError, InputError):
        if fingerprint(paths, (paths, options)) == key:
            _store(entry, network)
    return network


def _store(entry: Path, network: Network) -> None:
    roads = network.roads
    arrays: dict[str, Any] = {"ids": network.ids, "u": roads.u, "v": roads.v, "direction": roads.direction}
    arrays |= {"length_m": roads.length_m} | {f"tag_{name}": values for name, values in roads.tags.columns().items()}
    if roads.lines is not None:
        arrays |= {
            "positions": network.positions,
            "points": roads.lines.points,
            "offsets": roads.lines.offsets,
        }
    about = {
        "texts": {name: arrays.pop(name).tolist() for name in list(arrays) if arrays[name].dtype == object},
        "warnings": [(text.template, text.values) for text in network.warnings if isinstance(text, Message)],
        "notes": network.notices.notes,
        "credit": network.credit,
        "is_numbered": network.is_numbered,
    }
    entry.parent.mkdir(parents=True, exist_ok=True)
    with replacing(entry) as draft:
        np.savez(draft, about=np.frombuffer(json.dumps(about).encode(), np.uint8), **arrays)
    for old in sorted(entry.parent.glob("*.npz"), key=lambda path: path.stat().st_mtime)[:-ENTRIES_KEPT]:
        old.unlink()


def _load(entry: Path) -> Network:
    with entry.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        arrays = dict(stored)
    about = json.loads(arrays["about"].tobytes())
    arrays |= {name: objects(texts) for name, texts in about["texts"].items()}
    tags = Tags(**{name.removeprefix("tag_"): values for name, values in arrays.items() if name.startswith("tag_")})
    lines = Lines(arrays["points"], arrays["offsets"]) if "points" in arrays else None
    roads = Roads(arrays["u"], arrays["v"], arrays["direction"], arrays["length_m"], tags, lines)
    notices = Notices([say(template, **values) for template, values in about["warnings"]], about["notes"])
    network = Network(arrays["ids"], arrays.get("positions"), roads, notices, about["credit"])
    network.is_numbered = about["is_numbered"]
    return network
