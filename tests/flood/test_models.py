"""NetCDF and HEC-RAS output. The depths are worked out on paper, and a mesh's join is held against Shapely."""

import pickle
from pathlib import Path

import h5py
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from models import (
    DEPTHS,
    HOURS,
    STRIP_FACES,
    STRIP_POINTS,
    WKT,
    X,
    Y,
    depths,
    hecras,
    netcdf,
    regular,
    roads,
    rows,
    table,
    ugrid,
)
from profiles import examples
from support import geotiff, line, lonlat

import floodroute as fr
from floodroute.flood.interpret import from_raster
from floodroute.output.map.scene import water_scene
from floodroute.reading.gridded import grid, variables

NAN, METRES = np.nan, {"units": "m"}


@pytest.mark.parametrize(
    ("name", "about"),
    [
        ("depth", {}),
        ("flddph", METRES),
        ("hmax", METRES),
        ("Mesh2D_waterdepth", METRES),
        ("q7", {"standard_name": "sea_floor_depth_below_sea_surface"}),
        ("q7", {"standard_name": "flood_water_thickness"}),
        ("q7", {"long_name": "maximum flood water depth"}),
    ],
)
def test_the_depth_is_found_among_other_variables(name, about):
    others = dict.fromkeys(("snow_depth", "time_of_max_depth", "manning", "elevation"), ("y x", rows([7, 7, 7])[0]))
    assert depths(regular(others | {name: ("y x", rows(DEPTHS)[0], about)})) == DEPTHS


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize("held", [True, False])
def test_layouts_packing_and_units(kind, held, monkeypatch):
    monkeypatch.setattr(grid, "HELD_CELLS", held << 20)
    packed = {"units": "cm", "scale_factor": 2.0, "add_offset": -10.0, "valid_max": 100}
    cells = (rows(DEPTHS)[0] * 50 + 5).round().astype("i2")
    place = {"x": ("x", np.array(X) / 1000, {"units": "km"}), "y": ("y", np.array(Y[::-1]) / 1000, {"units": "km"})}
    path = netcdf(place | {"depth": ("x y", cells[::-1].T, packed)}, kind=kind, crs_wkt=WKT)
    assert depths(pickle.loads(pickle.dumps(fr.load_flood(path)))) == DEPTHS


def test_maxima_count_only_without_a_time():
    path = regular(
        {
            "depth": ("time y x", rows([0, 0.2, 0], [0.1, 0.4, 0], [0, 0, 3.2]), METRES),
            "maximum_depth": ("timemax y x", rows([0.1, 0.8, 1]), METRES),
        },
        hours=[0, 1, 2],
    )
    assert depths(path) == DEPTHS  # the last step is past what the maxima cover
    assert depths(path, at="2021-07-20T01:00Z") == depths(path, at="1h") == [0.1, 0.4, 0]
    assert depths(path, at="2021-07-20T09:00+08:00") == [0.1, 0.4, 0]
    assert depths(path, at="30min") == [0.1, 0.4, 0]
    assert depths(path, layer="maximum_depth") == [0.1, 0.8, 1]
    with pytest.raises(fr.InputError, match=r"no variable 'dept'.*maximum_depth"):
        fr.load_flood(path, layer="dept")


def test_steps_that_a_running_model_has_not_written_are_not_dry():
    path = regular({"depth": ("time y x", rows(DEPTHS, DEPTHS, [NAN] * 3), METRES)}, hours=[0, 1, NAN])
    assert depths(path, at="5h") == DEPTHS


def test_a_year_of_360_days_gives_elapsed_times():
    clock = ("time", [58.0, 59.0], {"units": "days since 2001-01-01", "calendar": "360_day"})
    assert depths(regular({"time": clock, "depth": ("time y x", rows([9, 9, 9], DEPTHS), METRES)}), at="24h") == DEPTHS


def test_every_member_of_an_ensemble_counts():
    flood = fr.load_flood(regular({"depth": ("member y x", rows([0.1, 0, 3.2], [0, 0.8, NAN]), METRES)}))
    assert depths(flood) == DEPTHS and any("2 values of member" in text for text in flood.warnings)


def sfincs(turn, level, bed=(-20, 1, 2), mask=(1, 1, 1), corners=True):
    """Turned about the middle of road B."""
    rotation = np.exp(1j * np.radians(turn))
    about = [{"standard_name": f"projection_{axis}_coordinate"} for axis in "xy"]
    places = {}
    for name, dims, x, y in [("", "n m", X, Y), ("corner_", "cn cm", [0, 100, 200, 300], [100, 0, -100])][
        : 1 + corners
    ]:
        z = (np.add.outer(1j * np.array(y), x) - (150 + 50j)) * rotation + (150 + 50j)
        places |= {f"{name}x": (dims, z.real, about[0]), f"{name}y": (dims, z.imag, about[1])}
    values = {
        "zb": ("n m", rows(bed)[0], METRES),
        "msk": ("n m", rows(mask)[0]),
        "zsmax": ("timemax n m", rows(level), METRES),
    }
    return netcdf(places | values | {"crs": ("", 0, {"EPSG": "-", "crs_wkt": WKT})})


@pytest.mark.parametrize("corners", [True, False])
def test_a_turned_grid_of_levels_over_its_bed(corners):
    assert depths(sfincs(10, [20, 1.8, 2.1], corners=corners)) == [40, 0.8, 0.1]  # the sea is no cause for doubt
    assert depths(sfincs(180, [20, 1.8, 2.1], corners=corners)) == [0.1, 0.8, 40]


def test_what_a_model_leaves_out_is_unknown_and_what_it_leaves_empty_is_dry():
    found = table(sfincs(0, [NAN, NAN, 5], bed=(1, 1, 2), mask=(1, 0, 1)), line((400, 50), (440, 50)))
    assert found.unknown_length_m.round().tolist() == [0, 40, 0, 40] and found.max_depth_m.tolist() == [0, 0, 3, 0]
    over_no_bed = regular(
        {"zs": ("y x", rows([5, NAN, NAN])[0], METRES), "zb": ("y x", rows([NAN, NAN, 1])[0], METRES)}
    )
    assert table(over_no_bed).passable.tolist() == [False, True, True]


def test_a_models_levels_go_over_a_finer_terrain():
    ground = geotiff("dtm.tif", [[9, 9, 1.5, 0.6, 0, 0]] * 2, 0, 100, 50)
    assert depths(sfincs(0, [1.5, 1.8, 2], bed=(1, 1, 2)), ground=ground) == [0, 1.2, 0]  # C is dry in the model
    levels = regular({"water_level": ("y x", rows([1.5, 1.8, NAN])[0], METRES), "n": ("y x", rows([1, 1, 1])[0])})
    assert depths(levels, ground=ground) == [0, 1.2, 0]
    with pytest.raises(fr.InputError, match=r"water levels.*`ground="):
        fr.load_flood(levels)


def test_a_still_depth_beside_a_moving_level_is_the_sea_bed():
    bed, level = ("y x", rows([-1, -1, 3])[0], METRES), ("time y x", rows([1.1, 1.8, 0.2], [0, 0, 0]), METRES)
    assert depths(regular({"depth": bed, "zeta": level}, hours=[0, 1])) == DEPTHS


def test_uneven_and_curved_grids():
    uneven = {"x": ("x", [50.0, 150, 200, 400]), "depth": ("y x", np.array([[0.1, 0.8, 3.2, 0]] * 2), METRES)}
    assert depths(regular(uneven)) == DEPTHS
    bounds = {"x": ("x", [50.0, 150, 200, 400], {"bounds": "xb"}), "y": ("y", Y, {"bounds": "yb"})}
    bounds |= {"xb": ("x two", [[0, 100], [100, 160], [160, 210], [210, 600]]), "yb": ("y two", [[100, 0], [0, -100]])}
    assert depths(regular(uneven | bounds)) == [0.1, 3.2, 0]
    x, y = np.meshgrid(X, Y)
    lon, lat = lonlat(x, y + 10 * (x == 150))
    curved = {"lon": ("j i", lon), "lat": ("j i", lat), "depth": ("j i", rows(DEPTHS)[0], METRES)}
    assert depths(netcdf(curved)) == DEPTHS


def test_a_rotated_pole():
    pole = {
        "grid_mapping_name": "rotated_latitude_longitude",
        "grid_north_pole_latitude": 55.3,
        "grid_north_pole_longitude": -66.4,
    }
    variables = {
        "rlon": ("rlon", np.array(X) / 111_500, {"standard_name": "grid_longitude", "units": "degrees"}),
        "rlat": ("rlat", np.array(Y) / 110_940, {"standard_name": "grid_latitude", "units": "degrees"}),
        "pole": ("", 0, pole),
        "depth": ("rlat rlon", rows(DEPTHS)[0], METRES | {"grid_mapping": "pole"}),
    }
    assert depths(netcdf(variables)) == DEPTHS


def test_a_global_grid_is_read_only_over_the_roads(monkeypatch):
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    monkeypatch.setattr(from_raster, "MOST_CELLS_COUNTED", 0)
    cells = np.zeros((180, 360), "f4")
    cells[124, 113] = 0.8
    path = netcdf(
        {
            "lon": ("lon", np.arange(360) + 0.5),
            "lat": ("lat", np.arange(180) - 89.5),
            "flddph": ("lat lon", cells, METRES),
        }
    )
    sizes, raw = [], variables.Variable.raw

    def counted(variable, index=()):
        values = raw(variable, index)
        sizes.extend([values.size] * (variable.name == "flddph"))
        return values

    monkeypatch.setattr(variables.Variable, "raw", counted)
    assert depths(path) == [0.8] * 3 and sizes == [1]


@pytest.mark.parametrize("start", [0, 1])
def test_a_mesh_of_faces(start):
    points, faces = [*STRIP_POINTS, (240, 50.5), (241, 49), (241, 51)], [*STRIP_FACES, [8, 9, 10]]
    values = {
        "mesh2d_waterdepth": ("time face", [[0.1, 0.8, 0, 3.2], [0, 0, 0, 0]], METRES),
        "time": ("time", [0.0, 1], HOURS),
    }
    path = ugrid(points, faces, values, start)
    found = table(path, line((100, 10), (100, 20)), line((290, 70), (320, 70)))
    assert found.max_depth_m.tolist() == [*DEPTHS, 0.8, 0]  # a tiny face is not lost, and a border has both sides
    assert found.unknown_length_m.round(1).tolist() == [0, 0, 0, 0, 20]
    assert depths(path, at="1h") == [0, 0, 0]


def test_values_at_a_meshs_nodes():
    bed = np.array([0, 5, 10, 15] * 2, float)
    level = bed + np.array([0.1, 0, 0, 0, 0, 0, 0, 3.2])
    path = ugrid(
        STRIP_POINTS, STRIP_FACES, {"water_level": ("node", level, METRES), "bed_level": ("node", bed, METRES)}
    )
    assert depths(path) == [0.1, 0, 3.2]


@settings(max_examples=examples(25))
@given(st.integers(0, 10**6))
def test_a_mesh_is_joined_as_shapely_would(seed):
    random = np.random.default_rng(seed)
    seeds = shapely.multipoints(random.uniform(0, 300, (25, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), shapely.box(0, 0, 300, 300))
    pair = next(at for at in range(1, 25) if shapely.intersection(cells[0], cells[at]).length)
    cells = [shapely.union(cells[0], cells[pair]), *np.delete(cells, [0, pair])]  # one need not be convex
    rings = [shapely.get_coordinates(cell)[:-1] for cell in cells]
    ends = np.cumsum(list(map(len, rings)))
    faces = [list(range(end - len(ring), end)) for ring, end in zip(rings, ends, strict=True)]
    depth = np.where(random.random(24) < 0.4, 0, random.uniform(0.01, 2, 24).round(3))
    start = random.uniform((-50, 55), (250, 250))
    road = line(start, *(start + np.cumsum(np.abs(random.normal(0, 60, (3, 2))), axis=0)))
    found = table(ugrid(np.vstack(rings), faces, {"depth": ("face", depth, METRES)}), road).iloc[-1]
    inside = shapely.length(shapely.intersection(cells, road))
    assert found.max_depth_m == pytest.approx(depth[inside > 0].max(initial=0))
    assert found.wet_length_m == pytest.approx(inside[depth > 0].sum(), abs=0.02)
    assert found.unknown_length_m == pytest.approx(road.length - inside.sum(), abs=0.02)


def test_hecras_in_feet():
    path = hecras([[600, 601, 602], [600, 602, 602], [600, 601, 602]], [600.5, 603, 602], bed=[600, 601, 602])
    assert depths(path) == [0.152, 0.61, 0]
    assert depths(path, at="1999-01-01T23:00") == depths(path, layer="Water Surface") == [0, 0.305, 0]
    assert depths(path, at="1999-01-02T00:00") == [0, 0, 0]  # written as 24:00
    assert depths(hecras([[1, 1, 1]], [1.1, 1.8, 4.2], bed=[1, 1, 1], units="SI Units")) == DEPTHS


def test_hecras_has_the_speed_of_a_flow_that_is_askew_to_its_faces():
    found = table(hecras([[0.2] * 3], [0.2] * 3, bed=[0] * 3, flow=(1.2, -1.6), units="SI Units"))
    assert found.max_current_ms.tolist() == [2, 2, 2] and found.closed_by_current.all()


def test_a_bent_face_of_hecras_counts_for_both_its_cells():
    path = hecras([[0, 0, 0]], [0, 0.8, 0], bed=[0, 0, 0], units="SI Units")
    with h5py.File(path, "a") as file:
        area = file["Geometry/2D Flow Areas/Town"]
        area["Faces FacePoint Indexes"] = [(0, 4), (1, 5), *[(0, 0)] * 8]
        area["Faces Perimeter Info"] = [(0, 0), (0, 1), *[(1, 0)] * 8]
        area["Faces Perimeter Values"] = [(60.0, 50.0)]
    assert depths(path) == [0.8, 0.8, 0]


def test_files_that_hold_no_map_are_not_called_damaged():
    with h5py.File("river.p01.hdf", "w") as file:
        file["Geometry/Cross Sections/Polyline Points"] = [[0, 0]]
    stations = netcdf({"lon": ("site", [113.6]), "lat": ("site", [34.7]), "depth": ("site", [1.0])})
    Path("run.xmdf").write_bytes(b"\x89HDF")
    for path, mend in (("river.p01.hdf", "RAS Mapper"), (stations, "map output"), ("run.xmdf", "NetCDF")):
        with pytest.raises(fr.InputError, match=mend) as refusal:
            fr.load_flood(path)
        assert "damaged" not in str(refusal.value)


@pytest.mark.parametrize("kind", ["NETCDF3_CLASSIC", "NETCDF4"])
@pytest.mark.parametrize("lost", [4, 20, 200])
def test_a_half_written_file_is_refused(kind, lost):
    path = regular({"depth": ("y x", rows(DEPTHS)[0][::-1], METRES)}, kind=kind)
    content = path.read_bytes()
    end = content.find(np.array(3.2, ">f4").tobytes()) + 4 if "3" in kind else len(content)  # before its padding
    path.write_bytes(content[: end - lost])
    with pytest.raises(fr.InputError, match="half-written"):
        fr.load_flood(path)


def test_data_in_another_file_is_not_opened():
    path, other = hecras([[0] * 3], [0] * 3, [0] * 3), hecras([[0] * 3], [0] * 3, [0] * 3, name="other.hdf")
    with h5py.File(path, "a") as file:
        file["More"] = h5py.ExternalLink(str(other), "Geometry")
    with pytest.raises(fr.InputError, match="another file"):
        fr.load_flood(path)


def test_a_mesh_is_drawn_with_its_smallest_deep_cell():
    points, faces = [*STRIP_POINTS, (240, 50), (240.01, 50), (240, 50.01)], [*STRIP_FACES, [8, 9, 10]]
    values = {"depth": ("time face", [[0.1, 0, 0, 3.2], [0, 0.4, 0, 0]], METRES), "time": ("time", [0.0, 1], HOURS)}
    scene = water_scene(
        fr.Planner(roads(), fr.load_flood(ugrid(points, faces, values)))._router, (0, 1), "en", series=True
    )
    shown = [[scene["layers"][at]["shown"] for at in frame["layers"]] for frame in scene["frames"]]
    assert shown == [[[0, 2, 4]], [[0, 4]], [[2]]]
