"""Estimate floods from a few reports or a half-blind extent, and score them against the floods that models gave.

    python scripts/benchmark_terrain.py [rivers] [merewether] [backups] [scale] [--draws 10]

The peer is the plain method: levels weighted by inverse square distance (the four nearest, out to 2 km), keeping the
water that connects to a report. The score is the share of deep road that is closed, and the share of the rest.
"""

import argparse
import tempfile
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import benchmark_real_floods
import geopandas
import numpy as np
import pandas
import pyproj
import rasterio
import shapely
from benchmark_city import COMMAND, run
from benchmark_operation import serving
from measuring import data_file, figure, hardware, markdown, timed
from rasterio.warp import reproject
from scipy import ndimage, spatial

import floodroute as fr
from floodroute.arrays import Floats

DEEP_M, BLIND = 0.3, 0.4
FRASER_GROUND, FRASER_ROADS = "terrain/fraser_roads/dtm_ct2.tif", "terrain/fraser_roads/finv_tut4b_lines.gpkg"
MADE_UP = {"crs": "EPSG:32631", "transform": rasterio.Affine(10, 0, 500_000, 0, -10, 5_000_000)}


def write_raster(path: Path, cells: Any, placing: dict[str, Any]) -> Path:
    with rasterio.open(
        path, "w", "GTiff", *cells.shape[::-1], 1, dtype="float32", nodata=np.nan, tiled=True, **placing
    ) as file:
        file.write(cells.astype(np.float32), 1)
    return path


def streets(shape: tuple[int, ...], every: int, placing: dict[str, Any]) -> Any:
    """Lay a synthetic grid of streets through the centres of every so many cells."""
    row, column = (each.ravel() for each in np.mgrid[: shape[0] - every : every, : shape[1] - every : every])
    corners = [
        np.column_stack(rasterio.transform.xy(placing["transform"], row + down, column + across))
        for down, across in ((0, 0), (every, 0), (0, every))
    ]
    lines = np.concatenate([shapely.linestrings(np.stack([corners[0], end], axis=1)) for end in corners[1:]])
    return geopandas.GeoDataFrame(geometry=lines, crs=placing["crs"])


def places(rows: Any, columns: Any, placing: dict[str, Any], **values: Any) -> Any:
    x, y = rasterio.transform.xy(placing["transform"], rows, columns)
    lon, lat = pyproj.Transformer.from_crs(placing["crs"], 4326, always_xy=True).transform(x, y)
    return pandas.DataFrame({"lat": lat, "lon": lon, **values})


class River:
    """Holds a terrain and the true depths on its cells, which are NaN outside the model."""

    def __init__(
        self, name: str, ground: Floats, depths: Floats, placing: dict[str, Any], folder: Path, roads: Any = None
    ) -> None:
        self.name, self.ground, self.depths, self.placing, self.folder = name, ground, depths, placing, folder
        self.roads = streets(ground.shape, 5, placing) if roads is None else roads

    @classmethod
    def modelled(cls, name: str, ground: str, levels: str, folder: Path, roads: Any = None) -> "River":
        with rasterio.open(data_file(ground)) as terrain, rasterio.open(data_file(levels)) as water:
            heights, placing = (
                terrain.read(1, masked=True).filled(np.nan),
                {"crs": terrain.crs, "transform": terrain.transform},
            )
            level = np.full(heights.shape, np.nan, np.float32)
            frames = {
                "src_transform": water.transform,
                "src_crs": water.crs,
                "dst_transform": terrain.transform,
                "dst_crs": terrain.crs,
            }
            reproject(water.read(1, masked=True).filled(-100), level, **frames, dst_nodata=np.nan)
        return cls(name, heights, (level - heights).clip(0), placing, folder, roads)

    @classmethod
    def made_up(cls, fall: float, folder: Path) -> "River":
        y, x = 10.0 * np.mgrid[:300, :600]
        aside, bumps = (
            np.abs(y - 1500 - 400 * np.sin(x / 700)),
            ndimage.gaussian_filter(np.random.default_rng(1).normal(size=x.shape), 8),
        )
        above_the_bank = 0.002 * aside + 0.03 * (aside - 600).clip(0) + 0.4 * bumps / bumps.std() - 3 * (aside < 40)
        return cls(
            f"A synthetic valley, falling {fall:.1%}",
            100 - fall * x + above_the_bank,
            (2 - above_the_bank).clip(0),
            MADE_UP,
            folder,
        )

    @cached_property
    def _network(self) -> fr.Network:
        return fr.load_network(self.roads[["geometry"]])

    @cached_property
    def _terrain(self) -> Path:
        return write_raster(self.folder / "dtm.tif", self.ground, self.placing)

    @cached_property
    def _truth(self) -> Any:
        roads = self._roads_under(self._as_flood(self.depths))
        return roads[(roads.unknown_length_m == 0) & (roads.max_depth_m < 6)]  # no street runs along the river's bed

    def _as_flood(self, depths: Floats) -> fr.Flood:
        return fr.load_flood(write_raster(self.folder / "depth.tif", depths, self.placing), "m", nodata="unknown")

    def _roads_under(self, flood: fr.Flood) -> Any:
        return fr.Planner(self._network, flood).overlay().to_geodataframe()

    def score(self, flood: fr.Flood) -> tuple[float, float]:
        is_closed, truth = ~self._roads_under(flood).passable[self._truth.index], self._truth
        found, false = (
            np.average(is_closed[own], weights=truth.length_m[own]) for own in (~truth.passable, truth.passable)
        )
        return float(found), float(false)

    def from_reports(self, count: int, seed: int) -> tuple[float, ...]:
        """Score floodroute and the peer, given the same reports from water that one could measure."""
        cells = np.random.default_rng(seed).choice(
            np.flatnonzero((self.depths >= 0.1) & (self.depths < 4)), count, replace=False
        )
        row, column = np.divmod(cells, self.ground.shape[1])
        reports = places(row, column, self.placing, depth_m=self.depths[row, column])
        everywhere = np.indices(self.ground.shape).reshape(2, -1).T
        away, nearest = spatial.KDTree(np.column_stack([row, column])).query(everywhere, 4, distance_upper_bound=200)
        weights, levels = 1 / (away**2 + 1e-6), np.append((self.ground + self.depths)[row, column], 0)
        plain = ((weights * levels[nearest]).sum(axis=1) / (weights.sum(axis=1) + 1e-30)).reshape(
            self.ground.shape
        ) - self.ground
        pond = ndimage.label(plain > 0)[0]
        plain = np.where((pond > 0) & np.isin(pond, pond[row, column]), plain, 0)
        return *self.score(fr.load_flood(reports, ground=self._terrain, spread=True)), *self.score(
            self._as_flood(plain)
        )

    def from_an_extent(self, seed: int) -> tuple[float, ...]:
        """Score the estimate, and the extent alone. Its blind patches are marked dry, as radar marks a town."""
        patches = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=self.ground.shape), 15)
        seen = (self.depths > 0) & (patches >= np.quantile(patches[self.depths > 0], BLIND))
        mask = write_raster(self.folder / "extent.tif", seen, self.placing)
        estimated = fr.load_flood(mask, ground=self._terrain, spread=True, estimate_depths=True)
        return *self.score(estimated), *self.score(fr.load_flood(mask, depth=1.0))


def all_rivers(folder: Path) -> Iterator[River]:
    dikes, roads = "models/canflood/dtm.tif", geopandas.read_file(data_file(FRASER_ROADS))
    yield River.modelled("Fraser dikes, 200 years", dikes, "models/canflood/0200_noFail.tif", folder)
    yield River.modelled("Fraser dikes, 50 years", dikes, "terrain/fraser_dikes/0050_noFail.tif", folder)
    for years in ("1000", "0100"):
        levels = f"terrain/fraser_roads/haz_{years}_tut4.tif"
        yield River.modelled(f"Fraser plain, {int(years):,} years", FRASER_GROUND, levels, folder)
    yield River.modelled("The same, on its real roads", FRASER_GROUND, levels, folder, roads)
    yield from (River.made_up(fall, folder) for fall in (0.001, 0.003))


def rivers(folder: Path, draws: int) -> str:
    rows = []
    for river in all_rivers(folder):
        many, few = (np.mean([river.from_reports(count, seed) for seed in range(draws)], axis=0) for count in (20, 5))
        shares = [*many, *few[:2], *np.mean([river.from_an_extent(seed) for seed in range(draws)], axis=0)]
        rows.append([river.name, *(f"{found:.0%} / {false:.0%}" for found, false in np.reshape(shares, (-1, 2)))])
    return markdown(["Flood", "20 reports", "The peer", "5 reports", "An extent, 40% blind", "That extent alone"], rows)


def marks_left_out() -> Iterator[tuple[str, float, bool]]:
    """Give for each of Merewether's marks how much too deep the other four make it, and whether the run warns."""
    terrain = data_file("terrain/merewether/topography1.asc")
    marks = pandas.read_csv(data_file("terrain/merewether/ObservationPoints.csv"), skipinitialspace=True)
    marks = marks.rename(columns={"stage (ARR Report Final)": "level_m"})
    with rasterio.open(terrain) as file:
        depths = marks.level_m - [height for (height,) in file.sample(marks[["x", "y"]].to_numpy())]
    lines = [shapely.LineString([(x, y), (x + 0.01, y)]) for x, y in marks[["x", "y"]].to_numpy()]
    probes = fr.load_network(geopandas.GeoDataFrame({"name": marks.ID.astype(str)}, geometry=lines, crs=32756))
    for at, name in marks.ID.astype(str).items():
        flood = fr.load_flood(marks.drop(index=at)[["x", "y", "level_m"]], crs=32756, ground=terrain, spread=True)
        found = fr.Planner(probes, flood).overlay().to_geodataframe().set_index("name").max_depth_m[name]
        yield name, found - max(depths[at], 0), any("not level" in each for each in flood.warnings)


def merewether(folder: Path, draws: int) -> str:
    rows = [(name, f"{error:+.2f}", "yes" if warns else "no") for name, error, warns in marks_left_out()]
    return markdown(["Mark left out", "Too deep by, m", "Warns that it is not level"], rows)


def backups(folder: Path, draws: int) -> str:
    """Plan on the 100-year flood and let the 1,000-year one come.

    As they are, they leave few roads, so lower ones follow.
    """
    network, rows = fr.load_network(data_file(FRASER_ROADS)), []
    for lower_m in (0.0, 2.0, 2.5):
        floods = []
        for years in ("0100", "1000"):
            with rasterio.open(data_file(f"terrain/fraser_roads/haz_{years}_tut4.tif")) as file:
                placing, levels = (
                    {"crs": file.crs, "transform": file.transform},
                    file.read(1, masked=True).filled(np.nan),
                )
            path = write_raster(folder / f"levels_{years}.tif", levels - lower_m, placing)
            floods.append(fr.load_flood(path, ground=data_file(FRASER_GROUND), nodata="dry"))
        without = floods[0].changed()
        without.read_terrain = None
        trial = benchmark_real_floods.Experiment(
            benchmark_real_floods.Case("", network, floods[0], floods[1], (60, np.inf)), 300, 0
        )
        blind, sighted = trial.diverse(fr.Planner(network, without)), trial.diverse(trial.planner)
        pairs = (f"{shares[1]:.1%} / {shares[2]:.1%}" for shares in (blind, sighted))
        rows.append([f"{lower_m:g} m", f"{sighted[0]:.1%}", *pairs, f"{trial.ceiling:.1%}"])
    return markdown(["Both lowered by", "Route 1", "Without terrain, 2 / 5", "With it, 2 / 5", "Ceiling"], rows)


def _plain_under_water(folder: Path, side: int, count: int) -> tuple[list[str], Any]:
    """Write a synthetic rolling plain of which most is flooded, with its streets and reports."""
    random, placing = (
        np.random.default_rng(0),
        MADE_UP | {"transform": rasterio.Affine(5, 0, 500_000, 0, -5, 5_000_000)},
    )
    bumps = ndimage.zoom(random.normal(size=(side // 100 + 1,) * 2).astype(np.float32), 100, order=1)[:side, :side]
    depths = 0.6 - bumps
    write_raster(folder / "dtm.tif", 20 + bumps + 0.001 * np.arange(side, dtype=np.float32), placing)
    streets(depths.shape, 50, placing).to_file(folder / "roads.gpkg")
    row, column = np.divmod(random.choice(np.flatnonzero(depths > 0.1), count + 5), side)
    reports = places(row, column, placing, depth_m=depths[row, column].round(2))
    reports[:count].to_csv(folder / "reports.csv", index=False)
    return ["--network", "roads.gpkg", "--flood", "reports.csv", "--ground", "dtm.tif", "--spread"], reports[count:]


def scale(folder: Path, draws: int) -> str:
    rows = []
    for side, count in ((1581, 100), (5000, 1000)):
        inputs, _ = _plain_under_water(folder, side, count)
        seconds, peak, _ = run([*COMMAND, "overlay", *inputs, "-o", "depth.tif"], folder)
        with rasterio.open(folder / "dtm.tif") as file:
            labelling, _ = timed(ndimage.label, file.read(1) < 23)
        rows.append(
            [f"{side**2 / 1e6:.1f} million", f"{count:,}", figure(seconds), f"{peak:,.0f}", figure(seconds / labelling)]
        )
    inputs, more = _plain_under_water(folder, 2000, 160)
    with serving(folder, inputs) as (client, *_):

        def answer(report: dict[str, float]) -> None:
            client.post("/api/closures", json={"kind": "depth", "radius_m": 150} | report).raise_for_status()
            client.get("/page/water").raise_for_status()

        client.get("/page/water").raise_for_status()  # as a page does when it opens
        waits = [timed(answer, report)[0] for report in more.to_dict("records")]
    table = markdown(["Cells", "Reports", "Seconds", "Peak MB", "× SciPy's labelling"], rows)
    return f"{table}\n\nA live report and its new map: {np.median(waits):.2f} s, and {max(waits):.2f} s at most."


if __name__ == "__main__":
    parts = {each.__name__: each for each in (rivers, merewether, backups, scale)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--draws", type=int, default=10)
    asked = parser.parse_args()
    print(hardware())
    for part in asked.parts:
        with tempfile.TemporaryDirectory() as scratch:
            print("", parts[part](Path(scratch), asked.draws), sep="\n", flush=True)
