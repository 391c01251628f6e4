"""Time whole commands on large synthetic floods over Zhengzhou's real roads, at a tenth of the size and in full.

    python scripts/benchmark_floods.py

Each run is `floodroute plan` in a fresh process, from its start to the saved map. The peer is GeoPandas, also in a
fresh process, which only reads the same files and finds each road's greatest depth, whatever the time.
"""

import contextlib
import io
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measuring import data_file, figure, hardware, in_fresh_process, markdown, peak_mb, timed

from floodroute.arrays import Floats

CRS, RADIUS_M = "EPSG:32649", 100
TRIP = ["--origin", "34.80,113.55", "--dest", "34.70,113.75"]
START = datetime(2021, 7, 20)


class Case(NamedTuple):
    name: str
    rows: int
    suffix: str
    write: Callable[[Path, Floats, Floats], None]
    flags: tuple[str, ...] = ()


def roads_file() -> Path:
    return data_file("zhengzhou/Zhengzhou_Edgelist.csv")


def write_reports(path: Path, points: Floats, depths: Floats) -> None:
    rows = (f"{lat:.6f},{lon:.6f},{depth:.2f}" for (lon, lat), depth in zip(points, depths, strict=True))
    path.write_text("\n".join(["lat,lon,depth_m", *rows]))


def write_log(path: Path, points: Floats, depths: Floats) -> None:
    """Over a day, each report at a time of its own. Each spot reports four times or so."""
    spots = points[np.random.default_rng(1).integers(0, len(points) // 4, len(points))]
    times = (START + timedelta(seconds=86400 * at // len(points)) for at in range(len(points)))
    rows = (f"{y:.6f},{x:.6f},{depth:.2f},{at}" for (x, y), depth, at in zip(spots, depths, times, strict=True))
    path.write_text("\n".join(["lat,lon,depth_m,time", *rows]))


def write_polygons(path: Path, points: Floats, depths: Floats) -> None:
    """Rounds of 32 sides, 100 to 600 m across. In full, the city centre lies under dozens."""
    import geopandas

    radii = np.random.default_rng(1).uniform(50, 300, len(points))
    centres = geopandas.GeoSeries.from_xy(*points.T, crs=4326).to_crs(CRS)
    geopandas.GeoDataFrame({"depth_m": depths.round(2)}, geometry=centres.buffer(radii, 8)).to_crs(4326).to_file(path)


CASES = (
    Case("Timed reports, CSV", 10_000, ".csv", write_log, ("--at", "2021-07-20T12:00")),
    Case("Reports, CSV", 100_000, ".csv", write_reports),
    Case("Overlapping polygons, GeoPackage", 100_000, ".gpkg", write_polygons),
    Case("Overlapping polygons, GeoJSON", 100_000, ".geojson", write_polygons),
)


def command(arguments: list[str]) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    began = time.perf_counter()
    from floodroute.cli.main import run_app

    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(said := io.StringIO()):
        try:
            run_app(arguments)
        except SystemExit as stop:
            if stop.code:
                raise RuntimeError(said.getvalue()) from None
    return time.perf_counter() - began, peak_mb()


def peer(path: Path, roads: Path) -> Floats:
    import geopandas
    import pandas

    lines = geopandas.read_file(roads)
    if path.suffix == ".csv":
        table = pandas.read_csv(path)
        discs = geopandas.GeoSeries.from_xy(table.lon, table.lat, crs=4326).to_crs(CRS).buffer(RADIUS_M).to_crs(4326)
        water = geopandas.GeoDataFrame(table, geometry=discs)
    else:
        water = geopandas.read_file(path)
    return np.asarray(lines.sjoin(water).groupby(level=0).depth_m.max().reindex(lines.index, fill_value=0))


def main() -> None:
    import geopandas

    import floodroute as fr

    lines, random, rows = fr.load_network(roads_file(), crs=CRS).lines, np.random.default_rng(0), []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        geopandas.GeoDataFrame(geometry=lines.shapes(), crs=4326).to_file(folder / "roads.gpkg")
        network = ["--network", str(roads_file()), "--network-crs", CRS]
        in_fresh_process(command, ["plan", *network, *TRIP, "--json"])  # so that no run pays for compiling
        for case in CASES:
            runs = []
            for count in (case.rows // 10, case.rows):
                near_roads = lines.point_at(random.integers(0, len(lines), count), random.random(count))
                # As many deep ones at either size, so that there is still a route.
                depths = np.where(random.random(count) < 150 / count, 0.9, random.uniform(0.01, 0.28, count))
                path = folder / f"synthetic{case.suffix}"
                case.write(path, near_roads + random.normal(0, 3e-4, (count, 2)), depths)
                flood = ["--flood", str(path), "--radius", str(RADIUS_M), *case.flags]
                runs.append(in_fresh_process(command, ["plan", *network, *flood, *TRIP, "-o", f"{name}/map.html"]))
            (tenth_s, _), (seconds, megabytes) = runs
            peer_s, theirs = timed(in_fresh_process, peer, path, folder / "roads.gpkg")
            in_fresh_process(command, ["overlay", *network, *flood[:4], "-o", f"{name}/roads.csv"])
            ours = geopandas.read_file(folder / "roads.csv").max_depth_m.astype(float)
            ratios = f"{seconds / tenth_s:.1f} ×", f"{seconds / peer_s:.2f} ×", f"{np.mean(ours == theirs):.1%}"
            rows.append([case.name, f"{case.rows:,}", figure(seconds), figure(megabytes), *ratios])
    print(f"{hardware()}.\n")
    print(markdown(["Flood", "Rows", "s", "MB", "Time of a tenth", "Time of the peer", "Same depth"], rows))


if __name__ == "__main__":
    main()
