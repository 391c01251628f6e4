"""Where a command's result goes."""

import json
import webbrowser
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from floodroute.cli.console import tell, tell_notices
from floodroute.messages.notices import Notices
from floodroute.options.maps import MapOptions

if TYPE_CHECKING:
    from floodroute.output.results.base import AnyOutputs


def output_paths(output: Sequence[Path], as_json: bool, open_map: bool, default: str = "routes.html") -> list[Path]:
    """Choose the files to write. The map gets the default name if nothing is asked for, or if it is to be opened."""
    paths = list(output)
    return [*paths, Path(default)] if not (output or as_json) or (open_map and not maps_among(paths)) else paths


def maps_among(paths: list[Path]) -> list[Path]:
    return [path for path in paths if path.suffix.lower() == ".html"]


def write_result(outputs: "AnyOutputs", paths: list[Path], look: MapOptions, *, asked: bool) -> list[Path]:
    from floodroute.output import export

    if paths and not asked and outputs.found.router.network.positions is None:
        tell_notices(Notices(notes=["The network has no coordinates, so no map is drawn."]))
        return []
    for path in paths:
        export.write(outputs, path, look)
    return list(paths)


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, allow_nan=False))


def announce(written: list[Path], open_map: bool) -> None:
    for path in written:
        tell("wrote", path)
    if open_map and (maps := maps_among(written)):
        webbrowser.open(maps[0].resolve().as_uri())
