"""A VRT, as no more than a list of raster files in or under its own folder. GDAL never opens it."""

import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from defusedxml import ElementTree

from floodroute.arrays import Floats
from floodroute.errors import InputError
from floodroute.reading import limits

_SOURCES = ("SimpleSource", "ComplexSource", "AveragedSource")
_PLAIN = {
    "SourceFilename", "SourceBand", "SourceProperties", "SrcRect", "DstRect", "NODATA", "UseMaskBand",
    "ScaleOffset", "ScaleRatio",
}  # fmt: skip
_MEND = "Write it out with gdal_translate, or give its tiles themselves."


class Tile(NamedTuple):
    """Names one file of a VRT. `to_map` is where the VRT puts the file, if it says."""

    path: Path
    band: int
    to_map: Floats | None
    nodata: float | None
    scaling: tuple[float, float]


class Mosaic(NamedTuple):
    tiles: list[Tile]
    description: str
    unit: str
    scaling: tuple[float, float] | None


class Vrt(NamedTuple):
    crs: str | None
    bands: list[Mosaic]


def read_vrt(path: Path) -> Vrt:
    limits.check_file(path, 1 << 26)
    with limits.read_as(path, "a VRT"):
        root = ElementTree.parse(path).getroot()
        bands = [band for band in root.findall("VRTRasterBand") if band.findtext("ColorInterp") != "Alpha"]
        if not bands or any(
            each.get("subClass", "VRTSourcedRasterBand") != "VRTSourcedRasterBand" for each in (root, *bands)
        ):
            raise InputError(f"{path} is not a plain list of rasters, which is all that a VRT is read as. {_MEND}")
        to_map = None
        if numbers := root.findtext("GeoTransform"):
            west, a, b, north, d, e = map(float, numbers.split(","))
            to_map = np.array([[a, b, west], [d, e, north], [0, 0, 1]])
        return Vrt(root.findtext("SRS") or None, [_mosaic(path, band, to_map) for band in bands])


def _mosaic(path: Path, band: Element, to_map: Floats | None) -> Mosaic:
    sources = [each for each in band if each.tag.endswith("Source")]
    if not sources or any(each.tag not in _SOURCES or {part.tag for part in each} - _PLAIN for each in sources):
        raise InputError(f"{path} computes its values, and a VRT is read only as a list of rasters. {_MEND}")
    limits.check_count(path, len(sources), "tiles", limits.MAX_STEPS)
    tiles = [
        Tile(
            _file(path, each.findtext("SourceFilename", "").strip()),
            int(each.findtext("SourceBand", "1")),
            _placement(each, to_map),
            float(code) if (code := each.findtext("NODATA") or band.findtext("NoDataValue")) else None,
            (float(each.findtext("ScaleRatio", "1")), float(each.findtext("ScaleOffset", "0"))),
        )
        for each in sources
    ]
    is_scaled = band.find("Scale") is not None or band.find("Offset") is not None
    scaling = float(band.findtext("Scale", "1")), float(band.findtext("Offset", "0"))
    return Mosaic(
        tiles, band.findtext("Description", ""), band.findtext("UnitType", ""), scaling if is_scaled else None
    )


def _file(path: Path, name: str) -> Path:
    folder = path.parent.resolve()
    tile = folder / name.replace("\\", "/")
    if re.search("://|^/vsi|\0", name) or not tile.resolve().is_relative_to(folder) or tile.suffix.lower() == ".vrt":
        raise InputError(
            f"{path} names {name[:80]!r}, and a VRT may list only plain raster files in or under its own folder. "
            f"{_MEND}"
        )
    return tile


def _placement(source: Element, to_map: Floats | None) -> Floats | None:
    if to_map is None:
        return None

    def from_unit_square(rectangle: Element) -> Floats:
        left, top, width, height = (float(rectangle.attrib[name]) for name in ("xOff", "yOff", "xSize", "ySize"))
        return np.array([[width, 0, left], [0, height, top], [0, 0, 1]])

    own, whole = source.find("SrcRect"), source.find("DstRect")
    if own is None or whole is None:
        return None  # the file's own place then counts
    return np.asarray(to_map @ from_unit_square(whole) @ np.linalg.inv(from_unit_square(own)))
