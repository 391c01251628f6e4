"""Time the flood join beside rasterstats and geopandas.overlay, and again at ten times the size.

    python scripts/benchmark_join.py

The tenfold inputs are the same city laid out ten times side by side. Reading the files is not timed.
"""

import tempfile
import tracemalloc
from collections.abc import Callable
from pathlib import Path

import geopandas
import numpy as np
import pandas
import rasterio
import rasterstats
import shapely
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown, timed

import floodroute as fr
from floodroute.arrays import Floats, offsets_of
from floodroute.flood.stretches import Stretches
from floodroute.network.geometry.lines import Lines

CLASSES = {1: 0.5, 2: 1.5, 3: 3.0}
REPEATS = 5
Load = Callable[[], fr.Flood]


def join(lines: Lines, load: Load) -> Callable[[], Stretches]:
    """A join with nothing cached: no index of the water, and no lengths along the roads."""
    flood, fresh = load(), Lines(lines.points, lines.offsets)
    return lambda: flood.along(fresh).deepest(flood.whole)


def measure(lines: Lines, load: Load) -> tuple[float, float, Floats]:
    """Median seconds, peak megabytes of arrays, and each road's greatest depth."""
    seconds = float(np.median([timed(join(lines, load))[0] for _ in range(REPEATS)]))
    work = join(lines, load)
    tracemalloc.start()
    water = work()
    peak = tracemalloc.get_traced_memory()[1] / 2**20
    tracemalloc.stop()
    depth = np.zeros(len(lines))
    np.maximum.at(depth, water.line, water.depth)
    return seconds, peak, depth


def row(name: str, lines: Lines, loads: tuple[Load, Load], width: float, peer: tuple[str, float, Floats]) -> list[str]:
    seconds, peak, depth = measure(lines, loads[0])
    points = np.concatenate([lines.points + np.array([copy * width, 0]) for copy in range(10)])
    tenfold = measure(Lines(points, offsets_of(np.tile(np.diff(lines.offsets), 10))), loads[1])
    agreement = np.mean(np.abs(depth - peer[2]) < 1e-4)
    growth = [f"{tenfold[0] / seconds:.1f} ×", f"{tenfold[1] / peak:.1f} ×"]
    return [
        name,
        f"{len(lines):,}",
        figure(1000 * seconds),
        peer[0],
        f"{figure(peer[1] / seconds)} ×",
        f"{agreement:.2%}",
        *growth,
    ]


def raster_row(folder: Path) -> list[str]:
    lines, path = fr.load_network(data_file(JAKARTA_ROADS)).lines, data_file(JAKARTA_FLOOD)
    with rasterio.open(path) as grid:
        cells, profile, width = grid.read(1), grid.profile, grid.bounds.right - grid.bounds.left
    options = {"affine": profile["transform"], "nodata": profile["nodata"], "stats": "max", "all_touched": True}
    seconds, stats = timed(rasterstats.zonal_stats, list(lines.shapes()), cells, **options)
    wide = folder / "tenfold.tif"
    with rasterio.open(wide, "w", **(profile | {"driver": "GTiff", "width": 10 * cells.shape[1]})) as grid:
        grid.write(np.tile(cells, 10), 1)
    loads = (lambda: fr.load_flood(path), lambda: fr.load_flood(wide))
    return row(
        "Jakarta, raster", lines, loads, width, ("rasterstats", seconds, np.array([each["max"] or 0 for each in stats]))
    )


def polygon_row(folder: Path) -> list[str]:
    lines = fr.load_network(data_file("cabuyao/roads.derived.geojson")).lines
    path = data_file("cabuyao/noah_cabuyao_flood_100yr.geojson")
    roads = geopandas.GeoDataFrame({"road": np.arange(len(lines))}, geometry=lines.shapes(), crs=4326)
    water = geopandas.read_file(path)
    seconds, pieces = timed(geopandas.overlay, roads, water, keep_geom_type=False)
    depth = np.zeros(len(lines))
    np.maximum.at(depth, pieces["road"], pieces["Var"].map(CLASSES))
    wide, width = folder / "tenfold.gpkg", 0.25
    pandas.concat([water.set_geometry(water.translate(copy * width)) for copy in range(10)]).to_file(wide)
    loads = (lambda: fr.load_flood(path, depth_classes=CLASSES), lambda: fr.load_flood(wide, depth_classes=CLASSES))
    return row("Cabuyao, polygons", lines, loads, width, ("geopandas.overlay", seconds, depth))


def main() -> None:
    headers = ["Join", "Roads", "ms", "Peer", "Faster by", "Same depth", "Time at 10 ×", "Memory at 10 ×"]
    with tempfile.TemporaryDirectory() as folder:
        print(f"{hardware()}; GEOS {shapely.geos_version_string}.\n")
        print(markdown(headers, [raster_row(Path(folder)), polygon_row(Path(folder))]))


if __name__ == "__main__":
    main()
