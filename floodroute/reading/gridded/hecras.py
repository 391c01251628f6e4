"""The 2D flow areas in the results of a HEC-RAS plan."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.arrays import Floats, Ints, ranges
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits
from floodroute.reading.gridded import wet
from floodroute.reading.gridded.cells import Mesh, Rings
from floodroute.reading.gridded.grid import Band, Combined, Grid, Held, Store, Wanted, Window
from floodroute.reading.gridded.variables import HDF5, Slice, Variable, as_text, check_self_contained, open_hdf5
from floodroute.reading.tables.positions import CrsOption

_AREAS = "2D Flow Areas"
_OUTPUT = "Results/Unsteady/Output/Output Blocks/Base Output"
_STEPS, _SUMMARY = f"{_OUTPUT}/Unsteady Time Series", f"{_OUTPUT}/Summary Output"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_LAYERS = {"depth": (True, True), "water surface": (True, False), "maximum water surface": (False, True)}
_AS_RASTER = "Export the depth from RAS Mapper as a raster"


def is_hecras(path: Path) -> bool:
    with HDF5, limits.read_as(path, "HDF5"):
        if limits.first_bytes(path, 4) != b"\x89HDF":
            return False
        check_self_contained(path)
        with open_hdf5(path) as file:
            return "Geometry" in file or "HEC" in as_text(file.attrs.get("File Type", ""))


def read_plan(path: Path, wanted: Wanted, layer: str | None, crs: CrsOption, notices: Notices) -> list[Band]:
    """Read the results of a HEC-RAS plan. `layer` names one flow area, or else the steps or the maxima alone."""
    with HDF5, limits.read_as(path, "HEC-RAS results"), open_hdf5(path) as file:
        names = _area_names(path, file)
        if layer is not None and layer not in names and layer.lower() not in _LAYERS:
            raise InputError(
                phrase(
                    "{path} has no {layer}. It has: {names}.[[ Name one with {option.flood_layer}.]]",
                    path=path,
                    layer=repr(layer),
                    names=some_of([*names, *_LAYERS], 20),
                )
            )
        with_steps, with_peak = _LAYERS.get(str(layer).lower(), (True, True))
        declared = as_text(file.attrs.get("Projection", "")) or None
        areas = [_Area(path, file, name, declared, crs, notices) for name in ([layer] if layer in names else names)]
        if any(
            f"{_SUMMARY}/{kind}" in file or f"{_STEPS}/{kind}" in file for kind in ("Cross Sections", "Storage Areas")
        ):
            wet.warn_of_channels(str(path), notices)
        system = as_text(file.attrs.get("Units System", "") or _geometry_units(file)).lower()
        unit = "ft" if system.startswith("us") else "m" if system.startswith("si") else ""
        moments = [_moment(stamp) for stamp in file.get(f"{_STEPS}/Time Date Stamp", ())] * with_steps
        limits.check_count(path, len(moments), "steps", limits.MAX_STEPS)

        def bands(holds: Wanted, store_of: Callable[[_Area, int | None], Store | None]) -> list[Band]:
            found: list[Band] = []
            for step in [*range(len(moments)), *[None] * with_peak]:
                if tiles := tuple(Grid(area.mesh, store) for area in areas if (store := store_of(area, step))):
                    own_unit = f"{unit or 'm'}/s" if holds is Wanted.SPEED else unit
                    band = Band(
                        str(path),
                        tiles,
                        declared,
                        some_of(area.name for area in areas),
                        own_unit,
                        {"quantity": holds.value},
                        is_modelled=True,
                        empty_means="unknown",
                    )
                    found.append(
                        replace(band, is_peak=bool(found))
                        if step is None
                        else replace(band, moment=moments[step], start=moments[0])
                    )
            return found

        if wanted is Wanted.GROUND:
            return bands(wanted, lambda area, _: area.bed)[-1:]
        water = [] if wanted is Wanted.SPEED else bands(wanted, _Area.depth if wanted is Wanted.DEPTH else _Area.level)
        if not (found := water + bands(Wanted.SPEED, _Area.speed)) or (wanted is not Wanted.SPEED and not water):
            raise InputError(
                f"{path} has no {wanted.value} for its 2D areas. Run the plan, and take its .p##.hdf file."
            )
        return found


def _area_names(path: Path, file: Any) -> list[str]:
    areas = file.get(f"Geometry/{_AREAS}", {})
    if names := [name for name in areas if f"{name}/Cells FacePoint Indexes" in areas]:
        return names
    raise InputError(f"{path} has no 2D flow area, and results at cross sections are not a map. {_AS_RASTER}.")


def _geometry_units(file: Any) -> str:
    return {"true": "SI", "false": "US"}.get(as_text(file["Geometry"].attrs.get("SI Units", "")).lower(), "")


def _moment(stamp: Any) -> datetime:
    """Read a time such as 01JAN1999 24:00:00."""
    text = as_text(stamp).upper()
    hours, minutes, seconds = [*map(int, text[9:].strip().split(":")[:3]), 0, 0][:3]
    day = datetime(int(text[5:9]), _MONTHS.index(text[2:5]) + 1, int(text[:2]))
    return day + timedelta(hours=hours, minutes=minutes, seconds=seconds)


class _Area:
    """The stores of one flow area at a step, or with None at its peak."""

    def __init__(self, path: Path, file: Any, name: str, declared: Any, crs: CrsOption, notices: Notices) -> None:
        self.name, self._path, self._file = name, path.resolve(), file
        geometry = file[f"Geometry/{_AREAS}/{name}"]
        limits.check_count(
            path, geometry["Cells FacePoint Indexes"].size, "cells in its mesh", limits.MAX_CELLS_IN_MEMORY
        )
        table = geometry["Cells FacePoint Indexes"][:]
        points, rings = _with_bent_faces(geometry, geometry["FacePoints Coordinate"][:].astype(np.float64), table)
        self.mesh = Mesh.placed(str(path), (1, len(table)), points, rings, declared, crs, notices)
        has_bed = "Cells Minimum Elevation" in geometry
        self.bed = Held(geometry["Cells Minimum Elevation"][:][None] if has_bed else np.full((1, len(table)), np.nan))
        self._faces = _Faces.of(geometry, len(table))

    def depth(self, step: int | None) -> Store | None:
        if step is not None and (depth := self._stored(step, "Depth", "Cell Invert Depth")):
            return depth
        return (level := self._surface(step)) and Combined(wet.depth_over, (level, self.bed))

    def level(self, step: int | None) -> Store | None:
        return (level := self._surface(step)) and Combined(wet.level_where_wet, (level, self.bed))

    def speed(self, step: int | None) -> Store | None:
        names = ["Face Velocity"] if step is not None else ["Maximum Face Velocity", "Minimum Face Velocity"]
        parts = tuple(filter(None, (self._stored(step, name) for name in names)))
        return _CellSpeed(parts, self._faces) if parts and self._faces else None

    def _surface(self, step: int | None) -> Store | None:
        return self._stored(step, "Maximum Water Surface" if step is None else "Water Surface")

    def _stored(self, step: int | None, *names: str) -> Store | None:
        """Read one step of a result. A maximum has its values in the first row, and their times in the second."""
        for name in (f"{_SUMMARY if step is None else _STEPS}/{_AREAS}/{self.name}/{each}" for each in names):
            if name in self._file:
                shape = self._file[name].shape
                variable = Variable(self._path, name, ("row", "cell")[-len(shape) :], shape, {}, in_plain_hdf5=True)
                return Slice(variable, ("cell",), {"row": step or 0} if len(shape) == 2 else {})
        return None


def _with_bent_faces(geometry: Any, points: Floats, table: Ints) -> tuple[Floats, Rings]:
    """Allow for faces that bend between their ends. The land between the bend and the chord counts for both cells."""
    rings = Rings.of_table(table)
    if "Faces Perimeter Values" not in geometry or "Faces FacePoint Indexes" not in geometry:
        return points, rings
    first, count = geometry["Faces Perimeter Info"][:].T
    sides = geometry["Faces Cell Indexes"][:]
    face, side = np.nonzero((count > 0)[:, None] & (rings.counts[sides] >= 3))
    corners, _ = ranges(first[face] + len(points) - 1, count[face] + 2)
    ends = np.cumsum(count[face] + 2)
    corners[ends - count[face] - 2], corners[ends - 1] = geometry["Faces FacePoint Indexes"][:][face].T
    bends = (corners, count[face] + 2, sides[face, side])
    joined = map(np.append, (rings.corners, rings.counts, rings.cell), bends)
    return np.vstack([points, geometry["Faces Perimeter Values"][:].reshape(-1, 2)]), Rings(*joined)


@dataclass(frozen=True, eq=False)
class _Faces:
    """The two cells of each face, and its normal if the file has it."""

    sides: Ints
    normals: Floats
    cell_count: int

    @classmethod
    def of(cls, geometry: Any, cell_count: int) -> "_Faces | None":
        if "Faces Cell Indexes" not in geometry:
            return None
        sides, normals = geometry["Faces Cell Indexes"][:], geometry.get("Faces NormalUnitVector and Length")
        return cls(sides, np.zeros(sides.shape) if normals is None else normals[:, :2].astype(np.float64), cell_count)

    def summed(self, values: Floats) -> Floats:
        return np.bincount(self.sides.ravel(), np.repeat(values, 2), self.cell_count).astype(np.float64)


@dataclass(frozen=True, eq=False)
class _CellSpeed(Store):
    """A face has only the part of the velocity that crosses it. A cell gets the vector that fits its faces best, or
    the speed at its fastest face if that is more."""

    parts: tuple[Store, ...]
    faces: _Faces

    def read(self, window: Window) -> Floats:
        faces, (x, y) = self.faces, self.faces.normals.T
        each = np.nan_to_num(np.vstack([part.read(((0, 1), (0, len(x)))) for part in self.parts]))
        each[np.abs(each) >= 999] = 0
        across = np.take_along_axis(each, np.abs(each).argmax(axis=0)[None], axis=0)[0]
        xx, xy, yy, east, north = map(faces.summed, (x * x, x * y, y * y, x * across, y * across))
        spread = xx * yy - xy * xy
        speed = np.hypot(yy * east - xy * north, xx * north - xy * east) / np.where(spread > 0.1, spread, np.inf)
        np.maximum.at(speed, faces.sides.ravel(), np.repeat(np.abs(across), 2))
        return np.asarray(speed[None, slice(*window[1])])
