"""Where a command's result goes."""

import json
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from floodroute.cli.console import tell, tell_notices
from floodroute.disk.files import check_outputs, write_bytes
from floodroute.errors import InputError
from floodroute.messages.notices import Notices, some_of
from floodroute.messages.problems import ending_with
from floodroute.options.maps import MapOptions

if TYPE_CHECKING:
    from floodroute.output.results.base import AnyOutputs
    from floodroute.output.sheets.jobs import AnyJob

DEFAULT_MAPS = {
    "plan": "routes.html",
    "dispatch": "routes.html",
    "access": "access.html",
    "evacuate": "evacuation.html",
}


@contextmanager
def telling_of_old_files(command: str, values: dict[str, Any]) -> Iterator[None]:
    """Add to a command's refusal which outputs are left from an earlier run, so that none is taken as new."""
    output = values.get("output") or ([] if values.get("as_json") else DEFAULT_MAPS.get(command))
    named = [*(output if isinstance(output, tuple | list) else [output]), values.get("sheets"), values.get("cap")]
    before = {path: _changed_at(path) for path in map(Path, filter(None, named))}
    try:
        yield
    except InputError as error:
        unchanged = (path for path, time in before.items() if time and time == _changed_at(path))
        if not (old := [path for path in unchanged if path.name not in str(error)]):
            raise
        raise ending_with(error, f"({some_of(old)}: not replaced, and still from an earlier run.)") from error


def _changed_at(path: Path) -> int | None:
    with suppress(OSError, ValueError):
        return path.stat().st_mtime_ns if path.is_file() else None
    return None


def output_paths(
    output: Sequence[Path], as_json: bool, open_map: bool, default: str = DEFAULT_MAPS["plan"]
) -> list[Path]:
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
    print(json.dumps(record, allow_nan=False, check_circular=False))


def announce(written: list[Path], open_map: bool) -> None:
    for path in written:
        tell("wrote", path)
    if open_map and (maps := maps_among(written)):
        webbrowser.open(maps[0].resolve().as_uri())


def check_with_sheets(paths: list[Path], sheets: Path | None, inputs: list[Path], suffixes: Sequence[str]) -> None:
    check_outputs(paths, inputs, suffixes)
    if sheets:
        check_outputs([sheets], inputs, [".html"])
        if sheets.resolve() in [path.resolve() for path in paths]:
            raise InputError(f"{sheets} is named for both the map and the sheets. Give them different names.")


def write_sheets(path: Path | None, jobs: Callable[[], list["AnyJob"]], look: MapOptions) -> list[Path]:
    from floodroute.output.sheets.page import sheets_html

    if path is None:
        return []
    write_bytes(path, sheets_html(jobs(), look.lang))
    return [path]
