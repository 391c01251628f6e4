"""Open any raster, model output or array."""

from pathlib import Path

from floodroute.errors import InputError
from floodroute.messages import progress
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading.formats.catalogue import Reader, format_of
from floodroute.reading.formats.in_memory import data_of, is_dataset, is_frame
from floodroute.reading.gridded.grid import Band, Wanted, held_if_small
from floodroute.reading.tables.positions import CrsOption
from floodroute.reading.values.cells import folded


def is_gridded(path: Path, layer: str | None = None) -> bool:
    return format_of(path, layer).is_gridded if (data := data_of(path)) is None else not is_frame(data)


def read_bands(path: Path, wanted: Wanted, layer: str | None, crs: CrsOption, notices: Notices) -> list[Band]:
    """Read a raster's bands, or the one that `layer` names.

    From a model, read the wanted steps and those of the current.
    """
    from floodroute.reading.gridded import cf_fields, gdal, hecras, variables  # a flood of polygons needs none

    progress.report(f"Reading {path.name}")
    if not is_gridded(path, layer):
        raise InputError(f"{path} is not a raster, and {wanted.value} must be one. Export them as GeoTIFF.")
    if (data := data_of(path)) is not None and not is_dataset(data):
        return held_if_small(cf_fields.read_fields(variables.of_xarray(path, data), wanted, layer, crs, notices))
    kind = None if data is not None else format_of(path, layer)
    if kind is None:
        bands = gdal.read_dataset(path, data, crs, notices)
    elif kind.reader is Reader.HECRAS and hecras.is_hecras(path):
        return held_if_small(hecras.read_plan(path, wanted, layer, crs, notices))
    elif kind.reader in (Reader.NETCDF, Reader.HECRAS):
        return held_if_small(cf_fields.read_fields(variables.of_netcdf(path), wanted, layer, crs, notices))
    elif kind.reader is Reader.VRT:
        bands = gdal.read_mosaic(path, crs, notices)
    else:
        bands = gdal.read_raster(path, kind, layer, crs, notices)
    is_table = kind is not None and kind.driver == "GPKG"
    return held_if_small(bands if layer is None or is_table else _picked(path, bands, str(layer)))


def _picked(path: Path, bands: list[Band], layer: str) -> list[Band]:
    """Pick a band by its description, or by its number counted from 1."""
    if named := [band for band in bands if folded(band.description) == folded(layer)]:
        return named
    if layer.isdecimal() and 0 < int(layer) <= len(bands):
        return [bands[int(layer) - 1]]
    names = some_of((f"{number} {band.description}".strip() for number, band in enumerate(bands, 1)), 20)
    raise InputError(
        phrase(
            "{path} has no band {layer}. It has: {names}.[[ Name one with {option.flood_layer:{name}:NAME}.]]",
            path=path,
            layer=repr(layer),
            names=names,
            name=path.name,
        )
    )
