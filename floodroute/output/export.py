"""Write a result in the format that a file's name asks for.

To add a format, add its ending to `suffixes` in `results/base.py`, and make its bytes in `render` from the JSON, the
layers or the drawings that a result's `Outputs` offers. Then name the ending in the help of `-o`, in a scenario's
`each_case` and in docs/outputs.md. Users' text must stay text: see how `csv_text` keeps a name from running as a
formula.
"""

from pathlib import Path

from floodroute.disk.files import write_bytes
from floodroute.disk.plain_paths import plain_folder
from floodroute.messages import progress
from floodroute.options.maps import MapOptions
from floodroute.output import formats
from floodroute.output.depth_raster import depth_raster
from floodroute.output.gpx import gpx_text
from floodroute.output.map.page import result_page
from floodroute.output.results.base import FIGURE_SUFFIXES, RASTER_SUFFIXES, AnyOutputs
from floodroute.output.workbook import workbook_bytes


def write(outputs: AnyOutputs, path: Path, options: MapOptions) -> None:
    progress.report(f"Writing {path.name}")
    write_bytes(path, render(outputs, path.suffix.lower(), options))


def render(outputs: AnyOutputs, suffix: str, options: MapOptions, title: str = "") -> bytes:
    """Make the content of a file. `title` names the case that a map is of."""
    outputs.warn_of_losses(suffix)
    if suffix == ".xlsx":
        return workbook_bytes(outputs.worksheets())
    if suffix == ".zip":
        return outputs.alerts(options.lang)
    if suffix != ".csv":
        outputs.found.router.network.require_geography()
    if suffix in RASTER_SUFFIXES:
        return depth_raster(outputs.found.router, outputs.found.window)
    if suffix in FIGURE_SUFFIXES:
        from floodroute.output.figure.drawing import figure_bytes  # Matplotlib is slow to import

        return figure_bytes(outputs, suffix, options, title)
    if suffix == ".html":
        text = result_page(outputs, options, title).to_html()
    elif suffix == ".geojson":
        text = formats.geojson_text(outputs.layers(), outputs.file_warnings())
    elif suffix == ".gpx":
        text = gpx_text(outputs.gpx_layers(), outputs.file_warnings(), options.lang)
    elif suffix == ".csv":
        text = formats.features_csv(outputs.layers())
    else:
        return _geopackage(outputs)
    return text.encode(errors="replace")


def _geopackage(outputs: AnyOutputs) -> bytes:
    with plain_folder() as folder:
        draft = folder / "draft.gpkg"
        for layer in outputs.layers(apart=True):
            layer.to_geodataframe().to_file(draft, layer=layer.name, driver="GPKG")
        return draft.read_bytes()
