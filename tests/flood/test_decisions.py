"""What each layer is taken to be: its unit, its quantity and its nodata. A guess never takes water away."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
import rasterio
from support import across, direct_route, geojson, geotiff, graphml, latlon, ponds, square, write

import floodroute as fr
from floodroute.flood.depths import unit_in_header
from floodroute.reading.gridded import grid

SPOT = latlon(500, 0)


def strip(name, cells, **options):
    """Ten cells along the direct road, the last of these repeated."""
    return geotiff(name, [[*cells, *cells[-1:] * (10 - len(cells))]], 0, 50, **options)


def route(files, **options):
    return direct_route(fr.load_flood(files, **options))


def area(**properties):
    return geojson("f.geojson", (across(400, 600), properties))


@pytest.mark.parametrize("tags", [{"units": "m"}, {}])
def test_a_bare_unit_that_is_meant_for_one_file_is_refused(tags):
    files = [strip("d.tif", [0.1, 1.0, 0.2], tags=tags), write("cm.csv", f"lat,lon,depth\n{SPOT},45\n")]
    with pytest.raises(fr.InputError, match=r'depth_unit="cm\.csv:cm"'):
        route(files, depth_unit="cm", radius=20)
    for scoped in ("cm.csv:cm", "*.CSV:cm", {"cm.csv": "cm"}, ["m", "cm.csv:cm"], f"{Path('cm.csv').resolve()}:cm"):
        assert route(files, depth_unit=scoped, radius=20).max_depth_m == 1
    with pytest.raises(fr.InputError, match=r"mc\.csv.*not among"):
        route(files, depth_unit="mc.csv:cm", radius=20)


def test_a_bare_option_still_serves_files_that_agree():
    files = [strip("d.tif", [15, 20, 0]), write("cm.csv", f"lat,lon,depth\n{SPOT},25\n")]
    assert route(files, depth_unit="cm", radius=20).max_depth_m == 0.25
    rising = [strip("rain_1h.tif", [1.5, 2.5, 0]), strip("rain_2h.tif", [35, 80, 0])]
    assert route(rising, depth_unit="cm").max_depth_m == 0.8


def test_other_bare_options_that_suit_only_some_files_are_refused():
    depths, codes = strip("d.tif", [1, 2], tags={"units": "m"}), strip("c.tif", [1, 2])
    with pytest.raises(fr.InputError, match=r'depth_classes="c\.tif:1='):
        route([depths, codes], depth_classes="1=0.1,2=0.2")
    assert route([depths, codes], depth_classes="c.tif:1=0.1,2=0.2").max_depth_m == 2
    reports = write("r.csv", f"lat,lon,h\n{SPOT},0.2\n")
    with pytest.raises(fr.InputError, match=r'crs="r\.csv:gcj02"'):
        route([geotiff("g.tif", [[0.5]], 113, 35, 1, "EPSG:4326"), reports], crs="gcj02", radius=20, depth_column="h")
    with pytest.raises(fr.InputError, match='crs="FILE:VALUE"'):
        route([depths, reports], crs="gcj02", radius=20, depth_column="h")
    mask, low = strip("m.tif", [0, 1]), "1=0.1,2=0.2"
    with pytest.raises(fr.InputError, match=r'depth_classes="c\.tif:1='):
        route([mask, codes], depth=0.7, depth_classes=low)
    assert route([mask, codes], depth="m.tif:0.7", depth_classes=low).max_depth_m == 0.7
    with pytest.raises(fr.InputError, match='depth_column="FILE:VALUE"'):
        route([area(depth_m=1.5), reports], depth_column="h", radius=20)


def test_options_for_one_file_reach_the_command_line_and_scenarios(cli):
    graphml(square()), strip("d.tif", [0.1, 0.2]), write("cm.csv", f"lat,lon,depth\n{SPOT},25\n")
    run = cli(
        "plan --network roads.graphml --origin 1 --dest 2 --json --flood d.tif --flood cm.csv "
        "--depth-unit cm.csv:cm --depth-unit d.tif:m --radius cm.csv:20 --cost length"
    )
    assert run.json["routes"][0]["max_depth_m"] == 0.25
    assert re.findall("^layer: (.*)", run.err, re.M) == run.json["layers"]
    assert run.json["layers"][1] == (
        "cm.csv: column depth: depths in cm (by --depth-unit); WGS 84 (by its form); counts at every time."
    )
    Path("s").mkdir()
    strip("s/level.tif", [5.28]), strip("s/dem.tif", [5])
    write(
        "s/s.toml",
        'version = 1\nstrict = true\n[network]\nfile = "../roads.graphml"\n[trip]\norigin = 1\ndest = 2\n'
        '[search]\nignore_flood = true\navoid_unknown = true\n[outputs]\neach_case = "json"\n[[floods]]\nname = "x"\n'
        'files = ["level.tif", "../cm.csv"]\nground = "level.tif:dem.tif"\ndepth_unit = ["m", "cm.csv:cm"]\n'
        'radius = "cm.csv:20"\n',
    )
    assert cli("run s/s.toml").code == 0
    assert json.loads(Path("s/results/x-car.json").read_bytes())["routes"][0]["max_depth_m"] == 0.28


@pytest.mark.parametrize(
    ("header", "unit"),
    [("SLR 50 cm", None), ("depth_slr_50cm", None), ("Depth, 100 mm storm", None), ("Depth 2050 cm", "cm"),
     ("depth_100yr_cm", "cm"), ("Depth with 2 ft rise (cm)", "cm")],
)  # fmt: skip
def test_a_number_in_a_scenarios_name_is_no_unit(header, unit):
    assert unit_in_header(header) == unit


@pytest.mark.parametrize(
    ("properties", "options", "metres"),
    [
        ({"depth_m": 0.8, "unit": "mm"}, {}, 0.8),
        ({"depth": 0.8, "rainfall": 80, "unit": "mm"}, {}, 0.8),
        ({"depth": 0.8, "unit": "mm"}, {"depth_unit": "m"}, 0.8),
        ({"rainfall": 3, "depth": 80, "unit": "cm"}, {}, 0.8),
        ({"DEPTH": 2.5, "VELOCITY": 3, "LEN_UNIT": "Feet"}, {}, 0.762),
        ({"单位": "消防队", "积水深度(cm)": 80}, {}, 0.8),
        ({"report": {"water": {"depth_cm": 80}}}, {}, 0.8),
        ({"depth_min": 0.15, "depth_max": 0.8}, {}, 0.8),
        ({"DEPTH": -9999}, {"depth": 0.8}, 0.8),
    ],
)
def test_the_depth_and_its_unit(properties, options, metres):
    assert route(area(**properties), **options).max_depth_m == metres


def test_a_lower_bound_closes():
    flood = fr.load_flood(area(depth_min=0.15))
    assert not direct_route(flood, vehicle="high-water").passable and "lower bound" in flood.warnings[0]


def test_feet_are_suspected_where_the_coordinates_are_in_feet():
    path = geotiff("f.tif", [[0.9]], 900_000, 500_000, crs="EPSG:2236")
    assert "in feet" in fr.load_flood(path).warnings[0]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("WSE (Max).tif", {}, "water levels.*`ground="),
        ("M01_h_Max.tif", {}, "`ground="),
        ("max_water_level.tif", {}, "`ground="),
        ("f.tif", {"tags": {"long_name": "water surface elevation"}}, "`ground="),
        ("f.tif", {"tags": {"units": "mAHD"}}, "`ground="),
        ("depth.tif", {"descriptions": ["Velocity"]}, "velocity"),
        ("M01_V_Max.tif", {}, "velocity"),
        ("depth_x_velocity.tif", {}, "product"),
        ("M01_Z0_Max.tif", {}, "product"),
        ("hazard_rating.tif", {}, "hazard"),
        ("flood_probability.tif", {}, "probabilities"),
        ("dem.tif", {}, "terrain"),
    ],
)
def test_what_is_not_a_depth_is_refused_whatever_its_unit(name, options, message):
    with pytest.raises(fr.InputError, match=message):
        route(strip(name, [0.1, 0.8], **options), depth_unit="m")


@pytest.mark.parametrize(
    "name", ["hazard_depth", "M01_d_Max", "sea_level_rise_1m", "hmax", "high_probability", "flood_dem5m", "stage_12ft"]
)
def test_names_that_only_sound_like_another_quantity(name):
    assert route(strip(f"{name}.tif", [0.1, 0.8])).max_depth_m == 0.8


def test_a_name_can_be_overruled_and_a_stack_gives_its_depth_band():
    assert route(strip("hazard.tif", [0.1, 0.8]), depth_unit="hazard.tif:m").max_depth_m == 0.8
    assert (
        route(geotiff("f.tif", [[[2.5] * 10], [[0.2] * 10]], 0, 50, descriptions=["velocity", "depth"])).max_depth_m
        == 0.2
    )


def test_a_palette_is_a_picture_until_its_colours_are_given_depths():
    with rasterio.open(strip("f.tif", [0, 12], dtype="uint8"), "r+") as file:
        file.write_colormap(1, {0: (255, 255, 255), 12: (0, 0, 255)})
    with pytest.raises(fr.InputError, match="palette"):
        route("f.tif")
    assert route("f.tif", depth_classes="12=0.4").max_depth_m == 0.4


def test_levels_less_the_ground_on_another_grid():
    level = strip("wse.tif", [-9999, 100.5, 100.5, -9999], nodata=-9999)
    ground = np.full((2, 40), 101.0)
    ground[:, [5, 6, 20]] = 100.3, 100.4, 90  # 25 m each; the last is under no water
    found = route(level, ground=geotiff("dem.tif", ground, 0, 30, 25))
    assert (found.max_depth_m, found.wet_length_m, found.unknown_length_m) == pytest.approx((0.2, 50, 0), abs=0.01)
    ground[:, 9] = np.nan
    assert not route(level, ground=geotiff("dem.tif", ground, 0, 30, 25)).passable
    with pytest.raises(fr.InputError, match="`ground` is for water levels"):
        route(strip("depth.tif", [0.5]), ground="dem.tif")
    with pytest.raises(fr.InputError, match=r'ground="wse\.tif:dem\.tif"'):
        route([level, strip("rain.tif", [0.5])], ground="dem.tif")


@pytest.mark.parametrize(
    ("cells", "options", "unknown_m"),
    [
        ([0.1, 255, 255, 0.1], {}, 0),
        ([0.1, 255, 255, 0], {}, 200),
        ([1, 255, 255, 0], {"depth": 0.1}, 200),
        ([1, 255, 255, 1], {"depth": 0.1}, 0),
        ([2, 255, 255, 1], {"depth_classes": "1=0,2=0.1"}, 200),
        ([0.1, -9999, -9999, 0], {}, 200),
        ([255], {}, 1000),
        ([0.1, 255, 255, 0], {"nodata": "dry"}, 0),
        ([0.1, 255, 255, 0.1], {"nodata": "unknown"}, 200),
    ],
)
def test_nodata_is_dry_only_where_nothing_else_can_say_so(cells, options, unknown_m):
    found = route(strip("f.tif", cells, nodata=255), **options)
    assert found.unknown_length_m == pytest.approx(unknown_m, abs=0.01) and found.passable


@pytest.mark.parametrize("kind", ["inside", "beside", "alpha"])
def test_masks_count_as_nodata(kind):
    cells, seen = [20, 0, 0, *[0] * 7], np.array([[255, 0, 0, *[255] * 7]], "uint8")
    if kind == "alpha":
        geotiff("f.tif", [[cells], seen], 0, 50, dtype="uint8", alpha="YES")
    else:
        with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=kind == "inside"), rasterio.open(strip("f.tif", cells), "r+") as file:
            file.write_mask(seen)
    found = route("f.tif", depth_unit="cm")
    assert (found.max_depth_m, found.unknown_length_m) == pytest.approx((0.2, 200), abs=0.01)


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ([0.1, 999, 0.1], {}),
        ([0.1, 9999, 0.1], {"depth_unit": "m"}),
        ([1, 255, 0], {"depth_classes": "1=0.1,255=>0"}),
        ([1, 255, 0], {"depth_classes": "1=0.1,nodata=0.5"}),
        ([1, -1, 0], {"depth_classes": "1=0.1,-1=2"}),
    ],
)
def test_permanent_water_and_mapped_nodata_close(cells, options):
    assert not route(strip("f.tif", cells, nodata=255), **options).passable


def test_a_raster_is_judged_by_every_cell(monkeypatch):
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    cells = np.zeros((3000, 3000), "float32")
    cells[49:51, 501], cells[2001, 7] = 0.8, 3.2
    assert route(geotiff("f.tif", cells, 0, 50, 1, tiled=True, sparse_ok=True), depth=0.2).max_depth_m == 0.8
    assert route(strip("one.tif", [0, 0.8, 0]), depth=0.2).max_depth_m == 0.8


def test_every_page_of_a_tiff_counts():
    strip("f.tif", [0.1]), strip("f.tif", [0.1, 0.8], APPEND_SUBDATASET="YES")
    assert route("f.tif").max_depth_m == 0.8


@pytest.mark.parametrize(
    "more", [{"properties": {"exceededTransferLimit": True}}, {"numberMatched": 9}, {"links": [{"rel": "next"}]}]
)
def test_one_page_of_a_download_leaves_the_rest_unknown(more):
    path = ponds((across(400, 600), 0.1))
    flood = fr.load_flood(write(path, json.dumps(json.loads(path.read_text()) | more)))
    assert "incomplete" in flood.warnings[0] and direct_route(flood).unknown_length_m == pytest.approx(800, abs=0.01)


def test_avoid_unknown_keeps_routes_on_observed_road():
    cells = np.zeros((7, 12))
    cells[6, 5], cells[3, 3] = np.nan, 0.5
    network, flood = fr.Network.from_networkx(square()), fr.load_flood(geotiff("f.tif", cells, -150, 650))
    assert fr.Planner(network, flood).plan(1, 2).routes[0].nodes == [1, 2]
    assert [each.nodes for each in fr.Planner(network, flood, avoid_unknown=True).plan(1, 2).routes] == [[1, 3, 4, 2]]
    cells[1, 5] = np.nan
    with pytest.raises(fr.NoRouteError, match="`avoid_unknown=True`"):
        fr.Planner(network, fr.load_flood(geotiff("f.tif", cells, -150, 650)), avoid_unknown=True).plan(1, 2)


def test_a_spare_tile_is_skipped_unless_most_are_or_strict():
    tiles = [geotiff(f"tile_{at}.tif", [[0.2] * 5], west, 50) for at, west in enumerate((0, 500, 9000, 9500, 9900))]
    network = fr.Network.from_networkx(square())
    plan = fr.Planner(network, fr.load_flood(tiles[:3]), avoid_unknown=True).plan(1, 2, k=1).to_dict()
    assert [(each["file"], each["row"]) for each in plan["skipped"]] == [("tile_2.tif", None)]
    for files, options in ((tiles, {}), (tiles[:3], {"strict": True})):
        with pytest.raises(fr.InputError, match=r"tile_2\.tif"):
            fr.Planner(network, fr.load_flood(files), **options)


def test_a_long_series_that_was_read_alike_has_one_line():
    (line,) = fr.load_flood([strip(f"rain_{hour}h.tif", [0.1, 0.2]) for hour in range(8)]).notices.layers
    assert line.startswith("rain_0h.tif … rain_7h.tif: depths in m") and "8 steps from 0h to 7h" in line
