"""Write a result in the format that a file's name asks for."""

from pathlib import Path

from floodroute.backups.trip_plan import TripPlan
from floodroute.disk.files import write_bytes
from floodroute.disk.plain_paths import plain_folder
from floodroute.messages import progress
from floodroute.options.maps import MapOptions
from floodroute.output import formats
from floodroute.output.map.page import result_page
from floodroute.output.tables import Result, features_of
from floodroute.supply.dispatch import DispatchPlan

SUFFIXES = (".html", ".geojson", ".gpkg", ".csv", ".gpx")


def suffixes_for(kind: type) -> list[str]:
    """GPX holds only routes."""
    return [each for each in SUFFIXES if each != ".gpx" or issubclass(kind, TripPlan | DispatchPlan)]


def write(result: Result, path: Path, options: MapOptions) -> None:
    progress.report(f"Writing {path.name}")
    write_bytes(path, render(result, path.suffix.lower(), options))


def render(result: Result, suffix: str, options: MapOptions) -> bytes:
    if suffix != ".csv":
        result.router.network.require_geography()
    if suffix == ".html":
        text = result_page(result, options).to_html()
    elif suffix == ".geojson":
        text = formats.geojson_text(features_of(result), result.notices.warnings)
    elif suffix == ".gpx":
        text = formats.gpx_text(features_of(result), result.notices.warnings, options.lang)
    elif suffix == ".csv":
        text = formats.features_csv(features_of(result))
    else:
        return _geopackage(result)
    return text.encode(errors="replace")


def _geopackage(result: Result) -> bytes:
    with plain_folder() as folder:
        draft = folder / "draft.gpkg"
        for layer in features_of(result):
            layer.to_geodataframe().to_file(draft, layer=layer.name, driver="GPKG")
        return draft.read_bytes()
