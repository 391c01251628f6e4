"""Where a variable's cells lie, by the CF, UGRID and SGRID conventions."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyproj

from floodroute.arrays import Floats, Ints
from floodroute.errors import InputError
from floodroute.messages.message import option_name
from floodroute.messages.notices import Notices
from floodroute.reading import limits
from floodroute.reading.coordinates.crs import IMPLIED, parse_crs
from floodroute.reading.gridded.cells import Cells, Lattice, Mesh, Rings
from floodroute.reading.gridded.grid import Store, Window
from floodroute.reading.gridded.variables import Dataset, Variable, as_text
from floodroute.reading.tables.positions import CrsOption

# For x and for y: standard names or units, and then the variable's own name.
_AXES = (
    (r"(grid_)?longitude|projection_x_coordinate|degrees?_?e(ast)?", r"(nav_|r|x)?lon(g(itude)?)?|x(c|coord)?|easting"),
    (r"(grid_)?latitude|projection_y_coordinate|degrees?_?n(orth)?", r"(nav_|r|x)?lat(itude)?|y(c|coord)?|northing"),
)
_GEOGRAPHIC = r"l(ong|at)itude|degrees?_?[en].*|(nav_|x)?l(ong?|at)"
_CRS_ATTRIBUTES = (
    "crs_wkt",
    "spatial_ref",
    "wkt",
    "esri_pe_string",
    "epsg_code",
    "epsg",
    "crs",
    "proj4",
    "proj4_params",
)
_CRS_VARIABLES = ("spatial_ref", "crs", "projected_coordinate_system", "wgs84")
_EVEN = 1e-3  # of a cell


class Site(NamedTuple):
    """The dimensions of space that some variables share, and the variables that place them."""

    dims: tuple[str, ...]
    x: Variable
    y: Variable
    faces: Variable | None = None  # the corners of each face, in a mesh
    on_nodes: bool = False
    face_dim: str = ""


@dataclass(frozen=True, eq=False)
class AtFaces(Store):
    """Values at a mesh's nodes. Each face has the greatest of its corners'."""

    store: Store
    table: Ints

    def read(self, window: Window) -> Floats:
        corners = self.table[slice(*window[1])]
        low, high = int(corners[corners >= 0].min(initial=corners.max())), int(corners.max())
        values = self.store.read(((0, 1), (max(low, 0), max(high, 0) + 1)))[0]
        return np.atleast_2d(np.fmax.reduce(np.where(corners >= 0, values[(corners - low).clip(0)], np.nan), axis=1))


def sites_of(dataset: Dataset) -> dict[str, Site]:
    """Find where each variable lies, for those on the faces or nodes of a plane."""
    variables, meshes = dataset.variables, _meshes(dataset)
    is_of_a_mesh = {each.name for site in meshes for each in (site.x, site.y, site.faces) if each}
    xs, ys = ([each for each in variables.values() if _is_axis(each, axis)] for axis in (0, 1))
    pairs = [(x, y) for x in xs for y in ys if len(x.dims) == len(y.dims)]
    planes = [Site((*y.dims, *x.dims), x, y) for x, y in pairs if len(x.dims) == 1 and x.dims != y.dims]
    curved = [Site(x.dims, x, y) for x, y in pairs if len(x.dims) == 2 and x.dims == y.dims]
    bounded = [
        Site(x.dims, x, y)
        for x, y in pairs
        if len(x.dims) == 1
        and x.dims == y.dims
        and _bounds(dataset, x)
        and _bounds(dataset, y)
        and not _has_topology(dataset)
    ]
    found = {}
    for name, each in variables.items():
        if each.is_numeric and all(each.shape) and each not in (*xs, *ys) and each.name not in is_of_a_mesh:
            fitting = [site for site in (*meshes, *planes, *curved, *bounded) if set(site.dims) <= set(each.dims)]
            # Without a CRS, latitudes and longitudes place what the grid's own axes cannot.
            if len(fitting) > 1 and not fitting[0].faces and _declared(dataset, each) is None:
                fitting.sort(key=lambda site: not _is_geographic(site.x))
            if fitting:
                found[name] = fitting[0]
    return found


def cells_at(dataset: Dataset, site: Site, variable: Variable, crs: CrsOption, notices: Notices) -> tuple[Cells, Any]:
    """Return the cells at a location, and the CRS that the file declares for them."""
    source, declared = dataset.source, _declared(dataset, variable)
    if _is_geographic(site.x) and (declared is None or not _is_plain_degrees(declared)):
        declared = IMPLIED
    x, y = (_in_units_of(crs.value or declared, axis) for axis in (site.x, site.y))
    if site.faces is not None:
        table = face_table(site)
        return Mesh.placed(
            source, (1, len(table)), np.column_stack([x, y]), Rings.of_table(table), declared, crs, notices
        ), declared
    shape = (len(y), len(x)) if x.ndim == 1 and len(site.dims) == 2 else np.atleast_2d(x).shape
    assert len(shape) == 2
    if len(site.dims) == 2 and (to_map := _affine(dataset, site, x, y)) is not None:
        return Lattice.placed(source, shape, to_map, declared, crs, notices), declared
    limits.check_count(source, shape[0] * shape[1], "cells in its mesh", limits.MAX_CELLS_IN_MEMORY // 8)
    points, rings = _corners(dataset, site, x, y, crs.value or declared)
    return Mesh.placed(source, shape, points, rings, declared, crs, notices), declared


def face_table(site: Site) -> Ints:
    """Return a row of corners for each face, counted from 0 and padded with -1."""
    assert site.faces is not None
    numbers = site.faces.whole() - float(np.ravel(site.faces.attrs.get("start_index", 0))[0])
    table: Ints = np.where(numbers >= 0, np.minimum(numbers, 2**31 - 1), -1).astype(np.int32)
    if (
        "start_index" not in site.faces.attrs
        and table[table >= 0].min(initial=1) == 1
        and table.max() == site.x.shape[0]
    ):
        table = np.where(table > 0, table - 1, -1)  # counted from 1, though it does not say so
    return table if site.faces.dims[0] == site.face_dim else table.T


def _has_topology(dataset: Dataset) -> bool:
    return any(each.text("cf_role") == "mesh_topology" for each in dataset.variables.values())


def _meshes(dataset: Dataset) -> list[Site]:
    variables, found = dataset.variables, []
    for mesh in variables.values():
        faces = variables.get(mesh.text("face_node_connectivity"))
        nodes = [variables[name] for name in mesh.text("node_coordinates").split() if name in variables]
        if faces is not None and len(faces.dims) == 2 and len(nodes) >= 2:
            x, y = nodes[1::-1] if _is_axis(nodes[0], 1) else nodes[:2]
            face_dim = mesh.text("face_dimension") if mesh.text("face_dimension") in faces.dims else faces.dims[0]
            found += [Site((face_dim,), x, y, faces, False, face_dim), Site(x.dims, x, y, faces, True, face_dim)]
    return found


def _is_axis(variable: Variable, axis: int) -> bool:
    said, named = _AXES[axis]
    return (
        variable.is_numeric
        and len(variable.dims) in (1, 2)
        and bool(
            any(re.fullmatch(said, variable.text(name), re.I) for name in ("standard_name", "units"))
            or re.fullmatch(named, variable.name.split("/")[-1], re.I)
            or (variable.text("axis").upper() == "XY"[axis] and variable.dims == (variable.name,))
        )
    )


def _is_geographic(axis: Variable) -> bool:
    words = (axis.text("standard_name"), axis.text("units"), axis.name)
    return words[0] != "grid_longitude" and any(re.fullmatch(_GEOGRAPHIC, word, re.I) for word in words)


def _is_plain_degrees(declared: Any) -> bool:
    """Tell whether the coordinates are plain degrees, which a file may give beside a projected or rotated system."""
    try:
        system = pyproj.CRS(declared) if parse_crs(declared, "").in_degrees else None
    except (InputError, pyproj.exceptions.CRSError):
        return False
    return system is not None and not system.is_derived


def _declared(dataset: Dataset, variable: Variable) -> Any:
    names = (*variable.text("grid_mapping").replace(":", " ").split()[:1], *_CRS_VARIABLES)
    mappings = [dataset.variables[name].attrs for name in names if name in dataset.variables]
    for attrs in (*mappings, variable.attrs, dataset.attrs):
        for text in (as_text(attrs[name]) for name in _CRS_ATTRIBUTES if name in attrs):
            if re.search(r"[1-9]|wgs", text, re.I) and not re.fullmatch(r"(?i)(epsg:)?\s*-\d+", text):
                return text.removesuffix(".0")
        if "grid_mapping_name" in attrs:
            try:
                return pyproj.CRS.from_cf(attrs).to_wkt()
            except (pyproj.exceptions.CRSError, KeyError, ValueError):
                continue  # such as D-Flow FM's "Unknown projected"
    return None


def _in_units_of(system: Any, axis: Variable, values: Variable | None = None) -> Floats:
    """Convert coordinates to the unit of their CRS, since CF lets a projected grid be in kilometres."""
    numbers = (values or axis).whole()
    is_km = system is not None and re.fullmatch(r"km|kilomet(er|re)s?", axis.text("units"))
    return numbers * (1000 / parse_crs(system, option_name("flood_crs")).metres_per_unit) if is_km else numbers


def _bounds(dataset: Dataset, axis: Variable) -> Variable | None:
    bounds = dataset.variables.get(axis.text("bounds"))
    return bounds if bounds is not None and bounds.shape[:-1] == axis.shape else None


def _affine(dataset: Dataset, site: Site, x: Floats, y: Floats) -> Floats | None:
    """Return the matrix from (column, row) to the map, if the centres are evenly spaced, turned or not."""
    if x.ndim == 1:
        x, y = x[None, :], y[:, None]
    rows, columns = np.broadcast_shapes(x.shape, y.shape)
    if min(rows, columns) < 2:
        return _stated_affine(dataset, float(x.flat[0]), float(y.flat[0]))
    matrix = []
    for axis in (x, y):
        across, down = (axis[0, -1] - axis[0, 0]) / (columns - 1), (axis[-1, 0] - axis[0, 0]) / (rows - 1)
        matrix.append([across, down, axis[0, 0] - (across + down) / 2])
    size = np.hypot(*np.array(matrix)[:, :2]).min()
    for axis, stored, (across, down, _) in zip((x, y), (site.x, site.y), matrix, strict=True):
        even = axis[0, 0] + across * np.arange(axis.shape[1]) + down * np.arange(axis.shape[0])[:, None]
        is_single = stored.raw(tuple(slice(1) for _ in stored.dims)).dtype == np.float32
        rounding = 2 * np.spacing(np.float32(np.abs(axis).max())) * is_single
        if not np.abs(axis - even).max() <= max(_EVEN * size, min(rounding, size)):
            return None
    to_map = np.array([*matrix, [0, 0, 1]])
    return to_map if np.linalg.det(to_map) else None


def _stated_affine(dataset: Dataset, x: float, y: float) -> Floats | None:
    """Read the matrix that GDAL and rioxarray write down, since a single row or column does not show how wide it is."""
    for each in dataset.variables.values():
        if len(numbers := each.text("geotransform").split()) == 6:
            _, across, _, north, _, down = map(float, numbers)
            down *= -1 if abs(north + down / 2 - y) > abs(down) / 2 else 1  # stored from the bottom up
            return np.array([[across, 0, x - across / 2], [0, down, y - down / 2], [0, 0, 1]])
    return None


def _corners(dataset: Dataset, site: Site, x: Floats, y: Floats, system: Any) -> tuple[Floats, Rings]:
    """Return the corners that the file gives, or else the points halfway between the centres."""
    axes = (site.x, site.y)
    if all(bounds := [_bounds(dataset, axis) for axis in axes]):
        xs, ys = (_in_units_of(system, axis, each) for axis, each in zip(axes, bounds, strict=True))
        if len(site.dims) == 2 and x.ndim == 1:
            xs, ys = np.broadcast_arrays(xs[None, :, [0, 1, 1, 0]], ys[:, None, [0, 0, 1, 1]])
        points = np.column_stack([xs.ravel(), ys.ravel()])
        table = np.where(np.isfinite(points).all(axis=1), np.arange(len(points)), -1)
        return points, Rings.of_table(table.reshape(-1, xs.shape[-1]))
    if x.ndim == 1:
        x, y = np.meshgrid(x, y)
    wider = (x.shape[0] + 1, x.shape[1] + 1)
    given = [
        [each for each in dataset.variables.values() if each.shape == wider and _is_axis(each, axis)] for axis in (0, 1)
    ]
    if all(given) and _is_geographic(given[0][0]) == _is_geographic(site.x):
        corners = [_in_units_of(system, each[0]) for each in given]
    elif min(x.shape) < 2:
        raise InputError(f"{dataset.source} is one cell wide, and does not say how wide that is. Give it cell bounds.")
    else:
        corners = list(map(_between_centres, (x, y)))
    return np.column_stack([axis.ravel() for axis in corners]), Rings.of_quads(*x.shape)


def _between_centres(centres: Floats) -> Floats:
    padded = np.pad(centres, 1, mode="reflect", reflect_type="odd")
    return np.asarray((padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4)
