"""A shapefile or a file geodatabase in a zip archive."""

import shutil
import struct
import zipfile
from dataclasses import replace
from pathlib import Path, PurePosixPath

from floodroute.disk.plain_paths import plain_folder
from floodroute.errors import InputError
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.formats import layers
from floodroute.reading.formats.catalogue import SHAPEFILE
from floodroute.reading.formats.sheets import choose_layer
from floodroute.reading.tables.table import Table


def read_zip(path: Path, layer: str | None, kinds: tuple[str, ...], encoding: str | None, notices: Notices) -> Table:
    """Read the named layer of a zip file, or the only one of the wanted kind."""
    with (
        limits.read_as(path, "a zipped shapefile"),
        zipfile.ZipFile(path) as archive,
        plain_folder() as folder,
    ):
        limits.check_zip(path, archive)
        members = {name: PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name}
        if types := _shapefile_types(archive, members):
            asked = next((name for name in types if PurePosixPath(name).name == layer), layer)
            chosen = choose_layer(path, asked, list(types), layers.fitting_layers(types, kinds))
            for name, member in members.items():
                if (
                    member.suffix.lower() in (".shp", *SHAPEFILE.parts.split())
                    and str(member.with_suffix("")) == chosen
                ):
                    _unpack(archive, name, folder / ("layer" + member.suffix.lower()))
            return layers.read_shapefile(folder / "layer.shp", encoding, notices, str(path))
        tables = {name: member for name, member in members.items() if member.suffix in (".gdbtable", ".gdbtablx")}
        if len({member.parent for member in tables.values()}) != 1:
            raise InputError(
                f"{path} holds no shapefile, and not just one geodatabase, but {some_of(members) or 'nothing'}. "
                "Unpack it, and name the file."
            )
        (database := folder / "layers.gdb").mkdir()
        for at, (name, member) in enumerate(tables.items()):
            _unpack(archive, name, database / (member.name if member.stem.isalnum() else str(at)))
        return replace(layers.read_ogr(database, layers.chosen_layer(path, database, layer, kinds)), source=str(path))


def _shapefile_types(archive: zipfile.ZipFile, members: dict[str, PurePosixPath]) -> dict[str, str]:
    types = {}
    for name, member in members.items():
        if member.suffix.lower() == ".shp":
            with archive.open(name) as file:
                code = struct.unpack("<i", file.read(36)[32:])[0] % 10
            types[str(member.with_suffix(""))] = {3: "LineString", 5: "Polygon"}.get(code, "Point")
    return types


def _unpack(archive: zipfile.ZipFile, name: str, to: Path) -> None:
    with archive.open(name) as packed, to.open("wb") as out:
        shutil.copyfileobj(packed, out)
