"""Small files as flood models write them, around three roads: A, B and C, in cells of 100 m from west to east."""

from contextlib import contextmanager
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import pyproj
from support import PLANE, geojson, line

import floodroute as fr
from floodroute.disk.plain_paths import under_a_plain_name

WKT = pyproj.CRS(PLANE).to_wkt()
DEPTHS = [0.1, 0.8, 3.2]
X, Y = [50.0, 150.0, 250.0], [50.0, -50.0]
HOURS = {"units": "hours since 2021-07-20 00:00:00"}


def roads(*more):
    lines = [line((100 * at + 30, 50), (100 * at + 70, 50)) for at in range(3)] + list(more)
    return fr.load_network(
        geojson("roads.geojson", *((shape, {"name": "ABCDEFG"[at]}) for at, shape in enumerate(lines)))
    )


def table(flood, *more, at=None, vehicle="car", **options):
    flood = flood if isinstance(flood, fr.Flood) else fr.load_flood(flood, **options)
    return fr.Planner(roads(*more), flood, vehicle).overlay(at=at).to_geodataframe().sort_values("name")


def depths(flood, *more, **options):
    return table(flood, *more, **options).max_depth_m.round(3).tolist()


def rows(*steps):
    """Each step's three cells, with a dry row to the south."""
    return np.array([[step, [0, 0, 0]] for step in steps], "f4")


@contextmanager
def in_xarray(path, **options):
    """Open a file with xarray, which on Windows finds none whose path is not ASCII."""
    import xarray

    with (
        under_a_plain_name(Path(path), str.isascii, lambda path: [path]) as plain,
        xarray.open_dataset(plain, **options) as dataset,
    ):
        yield dataset


def netcdf(variables, name="model.nc", kind="NETCDF4", **attributes):
    """Each variable is (dimensions, values) or (dimensions, values, attributes). NaN is written as a fill."""
    with netCDF4.Dataset(name, "w", format=kind) as file:
        file.setncatts(attributes)
        for key, (dims, values, *about) in variables.items():
            values, about = np.asarray(values), dict(*about)
            values = values.astype("i4") if values.dtype == "i8" else values
            for dim, size in zip(dims.split(), values.shape, strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            variable = file.createVariable(key, values.dtype, dims.split(), fill_value=about.pop("_FillValue", None))
            variable.set_auto_scale(False)
            variable[...] = np.ma.masked_invalid(values).filled(
                getattr(variable, "_FillValue", netCDF4.default_fillvals[values.dtype.str[1:]])
            )
            variable.setncatts(about)
    return Path(name)


def regular(variables, hours=(), **options):
    place = {"x": ("x", X), "y": ("y", Y), "crs": ("", 0, {"crs_wkt": WKT})}
    return netcdf(place | ({"time": ("time", np.array(hours, float), HOURS)} if hours else {}) | variables, **options)


def ugrid(points, faces, variables, start=1, **options):
    width = max(map(len, faces))
    corners = [[corner + start for corner in face] + [-999] * (width - len(face)) for face in faces]
    topology = {
        "cf_role": "mesh_topology",
        "topology_dimension": 2,
        "node_coordinates": "nx ny",
        "face_node_connectivity": "corners",
    }
    mesh = {
        "mesh2d": ("", 0, topology),
        "nx": ("node", np.array(points, float)[:, 0]),
        "ny": ("node", np.array(points, float)[:, 1]),
        "corners": ("face corner", corners, {"start_index": start, "_FillValue": -999}),
        "crs": ("", 0, {"crs_wkt": WKT}),
    }
    return netcdf(mesh | variables, **options)


STRIP_POINTS = [(x, y) for y in (0, 100) for x in (0, 100, 200, 300)]
STRIP_FACES = [[at, at + 1, at + 5, at + 4] for at in range(3)]


def hecras(levels, peak, bed, flow=(0.0, 0.0), name="plan.p01.hdf", units="US Customary"):
    """One flow area of three cells and a ghost cell, with the same `flow` east and north all over it."""
    output = "Results/Unsteady/Output/Output Blocks/Base Output"
    sides = [(0, 3), (0, 1), (1, 2), (2, 3)] + [(cell, 3) for cell in range(3) for _ in "ns"]
    normals = np.array([(-1, 0), (1, 0), (1, 0), (1, 0)] + [(0, 1), (0, -1)] * 3, "f4")
    with h5py.File(name, "w") as file:
        file.attrs.update({"File Type": b"HEC-RAS Results", "Projection": WKT.encode(), "Units System": units.encode()})
        area = file.create_group("Geometry/2D Flow Areas/Town")
        area["Cells FacePoint Indexes"] = [*STRIP_FACES, [0, 4, -1, -1]]
        area["FacePoints Coordinate"] = np.array(STRIP_POINTS, float)
        area["Cells Minimum Elevation"] = np.array([*bed, np.nan], "f4")
        area["Faces Cell Indexes"] = sides
        area["Faces NormalUnitVector and Length"] = np.column_stack([normals, np.full(len(sides), 100)])
        steps = file.create_group(f"{output}/Unsteady Time Series")
        steps["Time Date Stamp"] = np.array([f"01JAN1999 {22 + at}:00:00" for at in range(len(levels))], "S")
        steps["2D Flow Areas/Town/Water Surface"] = np.array([[*step, 0] for step in levels], "f4")
        steps["2D Flow Areas/Town/Face Velocity"] = [normals @ flow] * len(levels)
        file[f"{output}/Summary Output/2D Flow Areas/Town/Maximum Water Surface"] = np.array(
            [[*peak, 0], [9] * 4], "f4"
        )
    return Path(name)
