"""Join a synthetic UGRID mesh of 48 steps, with its current, to Jakarta's roads; and again at a tenth of its cells.

The peer reads the same file with netCDF4 and joins the cells' greatest depths with a Shapely STRtree.

python scripts/benchmark_mesh.py
"""

import os
import tempfile
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pyproj
import shapely
from measuring import JAKARTA_ROADS, data_file, figure, hardware, in_fresh_process, markdown, peak_mb, timed

import floodroute as fr
from floodroute.arrays import Floats

STEPS, CRS = 48, "EPSG:32748"
TO_METRES = pyproj.Transformer.from_crs("OGC:CRS84", CRS, always_xy=True)


def roads() -> fr.Network:
    return fr.load_network(data_file(JAKARTA_ROADS))


def write_mesh(path: Path, cells: int) -> None:
    """Jittered triangles in no order. The water rises to cover half of them, and falls."""
    random, side = np.random.default_rng(0), round((cells / 2) ** 0.5)
    west, south, east, north = TO_METRES.transform_bounds(*roads().bounds)
    unit = (np.indices((side + 1, side + 1)).reshape(2, -1) + random.uniform(-0.3, 0.3, (2, (side + 1) ** 2))) / side
    first = (np.arange(side)[:, None] * (side + 1) + np.arange(side)).ravel()
    faces = random.permutation(np.vstack([first[:, None] + own for own in ([0, side + 1, 1], [1, side + 1, side + 2])]))
    x, y = unit[:, faces].mean(axis=2)
    ground = np.sin(23 * x) * np.cos(17 * y) + random.normal(0, 0.05, len(faces))
    with netCDF4.Dataset(path, "w") as file:
        for name, size in {"node": unit.shape[1], "face": len(faces), "corner": 3, "time": STEPS}.items():
            file.createDimension(name, size)

        def add(name: str, kind: str, dims: tuple[str, ...], values: Any = None, **about: Any) -> Any:
            variable = file.createVariable(name, kind, dims)
            variable.setncatts(about)
            if values is not None:
                variable[:] = values
            return variable

        add("mesh", "i4", (), cf_role="mesh_topology", node_coordinates="x y", face_node_connectivity="corners")
        add("crs", "i4", (), epsg_code=CRS)
        add("x", "f8", ("node",), west + unit[0] * (east - west))
        add("y", "f8", ("node",), south + unit[1] * (north - south))
        add("corners", "i4", ("face", "corner"), faces)
        add("time", "f8", ("time",), np.arange(STEPS), units="hours since 2020-01-01")
        depth = add("waterdepth", "f4", ("time", "face"), units="m")
        speed = add("ucmag", "f4", ("time", "face"), units="m/s")
        for step in range(STEPS):
            depth[step] = (np.sin(np.pi * step / STEPS) - 1 - ground).clip(0)
            speed[step] = random.uniform(0, 1.5, len(faces))


def join(path: Path) -> tuple[float, float, Floats]:
    network = roads()
    seconds, planner = timed(lambda: fr.Planner(network, fr.load_flood(path), flood_bridges=True))
    more, overlay = timed(planner.overlay)
    return seconds + more, peak_mb(), overlay.to_geodataframe().max_depth_m.to_numpy()


def plan(path: Path) -> tuple[float, float, float]:
    """From the files to a map of every step, leaving early in the flood."""

    def work() -> None:
        planner = fr.Planner(roads(), fr.load_flood(path))
        planner.plan((-6.17, 106.82), (-6.24, 106.85), at="1h").save(path.with_suffix(".html"))

    return timed(work)[0], peak_mb(), path.with_suffix(".html").stat().st_size / 1e6


def peer(path: Path) -> tuple[float, Floats]:
    lines = roads().lines
    shapes = lines.shapes(np.column_stack(TO_METRES.transform(*lines.points.T)))

    def work() -> Floats:
        with netCDF4.Dataset(path) as file:
            file.set_auto_mask(False)
            cells = shapely.polygons(np.column_stack([file["x"][:], file["y"][:]])[file["corners"][:]])
            deepest, depth = file["waterdepth"][:].max(axis=0), np.zeros(len(shapes))
        road, cell = shapely.STRtree(cells).query(shapes, "intersects")
        np.maximum.at(depth, road, deepest[cell])
        return depth

    return timed(work)


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOODROUTE_CACHE"] = folder
        for cells in (100_000, 1_000_000):
            in_fresh_process(write_mesh, path := Path(folder, "mesh.nc"), cells)
            seconds, megabytes, ours = in_fresh_process(join, path)
            peer_s, theirs = in_fresh_process(peer, path)
            same = f"{np.mean(np.abs(ours - theirs) < 1e-5):.2%}"
            whole = map(figure, in_fresh_process(plan, path))
            rows.append([f"{cells:,}", figure(seconds), figure(megabytes), f"{seconds / peer_s:.2f} ×", same, *whole])
    print(hardware() + "\n")
    headers = ["Cells", "Join, s", "MB", "Time of the peer", "Same depth", "To a map of all steps, s", "MB", "HTML MB"]
    print(markdown(headers, rows))


if __name__ == "__main__":
    main()
