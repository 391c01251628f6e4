"""On each model's sample, 1,000 probe roads against a naive reading, which shares no code with ours."""

from itertools import islice

import geopandas
import h5py
import netCDF4
import numpy as np
import pytest
import shapely

import floodroute as fr


def filled(variable):
    return np.ma.filled(variable[:].astype(float), np.nan)


def greatest(*stacks):
    return np.nan_to_num(np.concatenate(stacks), nan=0).max(axis=0).clip(0).ravel()


def tuflow(path):
    with netCDF4.Dataset(path) as file:
        x, y = (each.ravel() for each in np.meshgrid(file["x"][:], file["y"][:]))
        half = abs(file["x"][1] - file["x"][0]) / 2
        return (
            shapely.box(x - half, y - half, x + half, y + half),
            greatest(filled(file["depth"]), filled(file["maximum_depth"])),
            32760,
        )


def sfincs(path):
    with netCDF4.Dataset(path) as file:
        grid = np.dstack([filled(file["corner_x"]), filled(file["corner_y"])])
        rings = np.stack([grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]], axis=2).reshape(-1, 4, 2)
        bed = filled(file["zb"])
        return shapely.polygons(rings), greatest(filled(file["zs"]) - bed, filled(file["zsmax"]) - bed), 32633


def dflowfm(path):
    with netCDF4.Dataset(path) as file:
        points = np.column_stack([file["mesh2d_node_x"][:], file["mesh2d_node_y"][:]])
        cells = [shapely.Polygon(points[face.compressed() - 1]) for face in file["mesh2d_face_nodes"][:]]
        return np.array(cells), greatest(filled(file["mesh2d_waterdepth"])), 32737


def hecras(path):
    cells, depths = [], []
    with h5py.File(path) as file:
        output = file["Results/Unsteady/Output/Output Blocks/Base Output"]
        for name in ("upper", "lower"):
            area = file[f"Geometry/2D Flow Areas/{name}"]
            peak = (
                output[f"Summary Output/2D Flow Areas/{name}/Maximum Water Surface"][:1]
                - area["Cells Minimum Elevation"][:]
            )
            feet = greatest(peak, output[f"Unsteady Time Series/2D Flow Areas/{name}/Depth"][:])
            for corners, depth in zip(area["Cells FacePoint Indexes"][:], feet, strict=True):
                if (corners >= 0).sum() > 2:
                    cells.append(shapely.Polygon(area["FacePoints Coordinate"][:][corners[corners >= 0]]))
                    depths.append(depth * 0.3048)
        return np.array(cells), np.array(depths), file.attrs["Projection"].decode()


@pytest.mark.parametrize(
    ("naive", "name"),
    [
        (tuflow, "EG00_001.nc"),
        (sfincs, "sfincs_map.nc"),
        (dflowfm, "manzese_1d2d_small_map.nc"),
        (hecras, "baldeagle_multi2d.hdf"),
    ],
)
def test_probe_roads(real, naive, name):
    path = real / "models" / naive.__name__ / name
    cells, depth, crs = naive(path)
    random, size = np.random.default_rng(0), np.sqrt(np.median(shapely.area(cells)))
    chosen = np.append(random.choice(np.flatnonzero(depth > 0), 700), random.integers(len(cells), size=300))
    start = shapely.get_coordinates(shapely.centroid(cells[chosen])) + random.normal(0, size / 2, (1000, 2))
    probes = shapely.linestrings(np.stack([start, start + random.normal(0, 1.5 * size, (1000, 2))], axis=1))
    ends = {"u": np.arange(1000), "v": np.arange(1000, 2000)}  # so that probes which cross are not joined
    network = fr.load_network(geopandas.GeoDataFrame(ends, geometry=probes, crs=crs))
    flood = fr.load_flood(path, crs=crs if naive is dflowfm else None)
    ours = fr.Planner(network, flood).overlay().to_geodataframe().sort_values("u").max_depth_m.to_numpy()
    expected = np.zeros(1000)
    probe, cell = shapely.STRtree(cells).query(probes, "intersects")
    np.maximum.at(expected, probe, depth[cell])
    assert (expected > 0).sum() > 600 and (ours >= expected - 1e-4).all()
    # The naive reading takes HEC-RAS's bent faces as straight.
    assert (ours > expected + 1e-4).sum() <= (10 if naive is hecras else 0)


def test_tuflow_plans_at_two_times_with_its_current(real):
    path = real / "models/tuflow/EG00_001.nc"
    with netCDF4.Dataset(path) as file:
        x, y = file["x"][4::12], file["y"][4::12]
        depth, speed = (
            np.nan_to_num(filled(file[name])[:, 4::12, 4::12]) for name in ("depth", "magnitude_of_velocity")
        )
    lines = [shapely.LineString([(east, north) for east in x]) for north in y]
    lines += [shapely.LineString([(east, north) for north in y]) for east in x]
    planner = fr.Planner(
        fr.load_network(geopandas.GeoDataFrame(geometry=lines, crs=32760)), fr.load_flood(path), "high-water"
    )
    corners = [geopandas.GeoSeries([shapely.Point(x[at], y[7])], crs=32760) for at in (1, -2)]
    early, late = (planner.plan(*corners, k=1, at=at) for at in ("0h", "2h"))
    assert early.routes[0].time_s < late.routes[0].time_s and late.routes[0].max_current_ms < 1.3
    roads = planner.overlay(at="2h").to_geodataframe()
    assert roads.max_current_ms.max() >= speed[4][depth[4] > 0].max() - 1e-3 > 1.3
    assert not roads[roads.max_current_ms >= 1.3].passable.any()


def test_terrain_finds_the_frasers_floods_and_knows_that_merewether_is_not_level(real, tmp_path):
    import benchmark_terrain

    dikes, _, plain = islice(benchmark_terrain.all_rivers(tmp_path), 3)
    for river, most_false in ((dikes, 0.34), (plain, 0.10)):
        found, false, *_ = river.from_reports(20, 0)
        assert found >= 0.95 and false <= most_false
        found, false, *_ = river.from_an_extent(0)
        assert found >= 0.93 and false < 0.08
    assert all(warns and error < 1 for _, error, warns in benchmark_terrain.marks_left_out())
