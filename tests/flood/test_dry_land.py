"""Sifting out the roads on dry land, as large networks do, against joining them all."""

import numpy as np
import pyproj
import pytest
import rasterio
from support import lonlat

import floodroute as fr
from floodroute.flood import dry_land, raster
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates import crs as crs_module
from floodroute.reading.gridded import grid
from floodroute.reading.gridded.cells import Lattice

SIDE = 1100  # cells, which is more than a tile


def write_specks(name, random, crs, size, turn):
    """Lone cells of water or of no data, on a turned grid around the middle of the test plane."""
    cells = np.zeros((SIDE, SIDE), np.float32)
    cells[tuple(random.integers(SIDE, size=(2, 600)))] = random.choice([0.02, 0.7, -9999], 600)
    middle = pyproj.Transformer.from_crs("OGC:CRS84", crs, always_xy=True).transform(*lonlat(0, 0))
    cos, sin = size * np.cos(np.radians(turn)), size * np.sin(np.radians(turn))
    placed = rasterio.Affine(
        cos, sin, middle[0] - (cos + sin) * SIDE / 2, sin, -cos, middle[1] + (cos - sin) * SIDE / 2
    )
    with rasterio.open(name, "w", "GTiff", SIDE, SIDE, 1, crs, placed, "float32", nodata=-9999) as file:
        file.write(cells, 1)
    return name


def joined(flood, lines):
    return flood.along(lines).deepest(flood.whole)


@pytest.mark.parametrize(
    ("crs", "size", "turn", "options", "patches", "blocks"),
    [
        ("EPSG:32649", 10, 0, {"nodata": "unknown"}, 768, 2048),
        ("EPSG:32649", 10, 33, {"nodata": "dry"}, 200, 300),
        ("EPSG:3413", 14, 0, {"nodata": "unknown"}, 300, 2048),
        ("EPSG:4326", 1e-4, 0, {"nodata": "dry", "times": "0h,1h"}, 768, 300),
    ],
)
def test_sifting_changes_no_stretch(monkeypatch, crs, size, turn, options, patches, blocks):
    random = np.random.default_rng(turn)
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    files = [write_specks(f"{step}.tif", random, crs, size, turn) for step in range(1 + ("times" in options))]
    flood = fr.load_flood(files, **options)
    walks = random.uniform(-0.055, 0.055, (20_000, 1, 2)) + random.normal(0, 2e-4, (20_000, 4, 2)).cumsum(axis=1)
    lines = Lines(walks.reshape(-1, 2) + lonlat(0, 0), 4 * np.arange(20_001))
    expected = joined(flood, lines)
    assert expected.wet.sum() > 20 and (expected.depth < 0).sum() > 20

    kept = []
    monkeypatch.setattr(raster, "not_plainly_dry", lambda *a: kept.append(dry_land.not_plainly_dry(*a)) or kept[-1])
    for name, value in (("FEWEST_POINTS", 0), ("_CELLS_A_POINT", 1000), ("_PATCHES", patches), ("_BLOCKS", blocks)):
        monkeypatch.setattr(dry_land, name, value)
    sifted = joined(flood, lines)
    assert 0 < len(kept[0]) < 0.8 * len(lines)
    assert sifted.depth.tolist() == expected.depth.tolist()
    assert np.abs([sifted.start - expected.start, sifted.end - expected.end]).max() <= 1  # a tick, by rounding


def test_only_the_tiles_under_the_lines_are_sifted():
    values = np.zeros((1500, 2500))
    values[100, 2105] = 1
    cells = Lattice(values.shape, crs_module.parse_crs("wgs84", ""), np.diag([1e-3, 1e-3, 1]))
    starts = np.array([[2.1, 0.1005], [2.1, 0.2005]])
    read = []
    sieve = grid.Grid(cells, grid.Held(values)), lambda tile: read.append(tile.shape) or tile == 0
    assert dry_land.not_plainly_dry(Lines.straight(starts, starts + np.array([0.01, 0])), cells, [sieve]).tolist() == [
        0
    ]
    assert read == [(1024, 2500 - 2048)]


@pytest.mark.parametrize(("meaning", "is_dry"), [((0.0, False), True), ((0.0, True), False), ((0.5, False), False)])
def test_zero_and_nodata_are_plainly_dry_only_if_they_mean_dry(meaning, is_dry):
    legend = raster.Legend(1.0, meaning, -999, {0: meaning})
    assert legend.is_plainly_dry(np.array([0, np.nan, 1e-9])).tolist() == [is_dry, is_dry, False]


def test_many_points_are_projected_in_parts_and_keep_their_order(monkeypatch):
    points = np.random.default_rng(0).uniform((110, 30), (114, 36), (1001, 2))
    monkeypatch.setattr(crs_module, "_WORTH_THREADS", 10)
    expected = pyproj.Transformer.from_crs("OGC:CRS84", "EPSG:32649", always_xy=True).transform(*points.T)
    assert crs_module.parse_crs("EPSG:32649", "").from_lonlat(points) == pytest.approx(np.column_stack(expected))
