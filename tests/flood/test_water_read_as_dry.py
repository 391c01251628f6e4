"""Files whose water was once read as dry, or as shallower than it is."""

from pathlib import Path

import numpy as np
import pytest
import rasterio
import relief
from models import DEPTHS, STRIP_FACES, STRIP_POINTS, depths, in_xarray, regular, rows, table, ugrid
from support import PLANE, client_of, geotiff, graphml, square

import floodroute as fr

METRES, SPEED = {"units": "m"}, {"units": "m s-1"}
DRY, WET = [0, 0, 0], [1, 1, 1]


@pytest.mark.parametrize("level", ["elevation", "elev"])
def test_schism_has_its_water_over_a_bed_that_it_calls_depth(level):
    sea_bed = ("node", [-2.0, -2, -1, 4] * 2, METRES | {"positive": "down"})
    clock = ("time", [0.0], {"units": "seconds since 2024-09-01T00:00:00+00"})
    run = {"time": clock, "depth": sea_bed, "depthAverageVelX": ("time node", [[0.5] * 8])}
    found = table(ugrid(STRIP_POINTS, STRIP_FACES, run | {level: ("time node", [[2.25] * 8])}))
    assert found.max_depth_m.tolist() == [0.25, 1.25, 6.25] and found.max_current_ms.tolist() == [0.5] * 3
    with pytest.raises(fr.InputError, match="no variable that is known as depths"):
        fr.load_flood(ugrid(STRIP_POINTS, STRIP_FACES, run))


def in_zone(zone, **more):
    clock = ("time", [7.0, 8, 16, 17], {"units": f"hours since 2021-07-20 00:00:00{zone}"} | more)
    return regular({"time": clock, "depth": ("time y x", rows(DRY, DRY, WET, WET), METRES)})


@pytest.mark.parametrize("zone", [" +08:00", " +8:00", "+08", " +0800", " UTC+8", " 8:00"])
def test_a_departure_is_read_in_the_files_own_zone(zone):
    assert depths(in_zone(zone), at="2021-07-20T16:00") == depths(in_zone(zone), at="2021-07-20T08:00Z") == WET
    assert depths(in_zone(zone), at="2021-07-20T08:00") == DRY


def test_other_ways_to_state_a_zone():
    assert depths(in_zone(" -03:30"), at="2021-07-20T19:30Z") == depths(in_zone(""), at="2021-07-20T16:00Z") == WET
    assert depths(in_zone("", time_zone="Asia/Shanghai"), at="2021-07-20T08:00Z") == WET
    with pytest.raises(fr.InputError, match="without a time zone"):
        depths(in_zone(" CST"), at="2021-07-20T16:00Z")
    with in_xarray(in_zone(" +08:00")) as opened:
        assert depths(opened, at="2021-07-20T16:00") == WET


@pytest.mark.parametrize("options", [{}, {"layer": "hmax"}])
def test_a_mean_depth_gives_way_to_the_level_less_the_bed(options):
    variables = {
        "hmax": ("y x", rows([0.1, 0.2, 0])[0], METRES),
        "zsmax": ("y x", rows([1.1, 1.9, 1.5])[0], METRES),
        "zb": ("y x", np.full((2, 3), 100.0), {"units": "cm"}),
    }
    assert depths(regular(variables), **options) == [0.1, 0.9, 0]


def test_a_mean_alone_is_read_with_a_warning():
    flood = fr.load_flood(regular({"hmean": ("y x", rows(DEPTHS)[0], METRES), "other": ("y x", rows(DRY)[0])}))
    assert depths(flood) == DEPTHS and "hmean may be a mean" in flood.warnings[0]


def classes(meanings):
    about = METRES | {"flag_values": np.array([1, 2, 3], "i1"), "flag_meanings": meanings}
    return "y x", np.array([[1, 2, 3], [1, 1, 1]], "i1"), about


def test_a_class_map_gets_its_own_bounds_and_is_no_level():
    path = regular({"waterdepth": classes("below_0.020m 0.020m_to_0.250m above_0.250m"), "s1": classes("a b c")})
    found = table(path, vehicle="high-water")
    assert (found.max_depth_m.tolist(), found.passable.tolist()) == ([0.02, 0.25, 0.25], [True, True, False])
    assert depths(path, depth_classes="1=0,2=1,3=2") == [0, 1, 2]
    with pytest.raises(fr.InputError, match="s1 holds classes"):
        fr.load_flood(path, ground=geotiff("dtm.tif", rows(DRY)[0], 0, 100))
    with pytest.raises(fr.InputError, match=r"class 1 \(low\).*`depth_classes`"):
        fr.load_flood(regular({"depth": classes("low medium high")}))


@pytest.mark.parametrize(
    "long_name",
    [
        "water depth at time step",
        "Water depth (rain and tide)",
        "rainfall-induced flood depth",
        "time-averaged water depth",
        "water depth including wave setup",
    ],
)
def test_a_word_in_a_long_name_discards_no_depth(long_name):
    rain = ("y x", rows([9, 9, 9])[0], METRES | {"long_name": "rainfall depth"})
    when = ("y x", rows([7, 7, 7])[0], {"long_name": "time of maximum water depth"})
    water = ("y x", rows(DEPTHS)[0], METRES | {"long_name": long_name})
    assert depths(regular({"first": water, "second": rain, "third": when})) == DEPTHS


@pytest.mark.parametrize("long_name", ["Depth-average x velocity", "mean flow speed", "vertically averaged velocity"])
def test_a_word_in_a_long_name_discards_no_current(long_name):
    current = ("y x", rows([2.5, 0, 0])[0], SPEED | {"long_name": long_name})
    path = regular({"depth": ("y x", rows([0.2] * 3)[0], METRES), "c": current})
    assert table(path).passable.tolist() == [False, True, True]


def test_a_speed_that_is_not_recognised_is_named():
    variables = {name: ("y x", rows(WET)[0], SPEED) for name in ("stroom", "wind_u")}
    (warning,) = fr.load_flood(regular({"depth": ("y x", rows(WET)[0], METRES)} | variables)).warnings
    assert "stroom may be the current" in warning


@pytest.mark.parametrize("valid", [{"valid_range": np.array([0, 255], "i2")}, {"valid_range": np.array([0, -2], "i1")}])
def test_bytes_that_are_unsigned_by_their_range(valid):
    cells = np.array([[10, 80, 150], DRY], "u1").view("i1")
    assert depths(regular({"depth": ("y x", cells, METRES | {"scale_factor": 0.01} | valid)})) == [0.1, 0.8, 1.5]


def labelled(name, description, unit):
    with rasterio.open(geotiff(name, rows([100, 800, 3200])[0], 0, 100), "r+") as file:
        file.descriptions, file.units = [description], [unit]
    return name


@pytest.mark.parametrize(
    ("name", "description"),
    [("f.tif", "total precipitation"), ("f.tif", "Rainfall depth"), ("rain_24h.tif", ""), ("f.tif", "降雨量")],
)
def test_rain_is_no_depth(name, description):
    with pytest.raises(fr.InputError, match="holds rainfall"):
        fr.load_flood(labelled(name, description, "mm"))


def test_a_flood_may_be_named_after_its_rain():
    assert depths(labelled("rain_depth_max.tif", "depth, 100-year rainfall", "mm")) == DEPTHS
    assert depths(geotiff("rain_09h.tif", rows(DEPTHS)[0], 0, 100)) == DEPTHS


def written_up_to(column, depth=0.8, nodata=None):
    """A raster over the square's direct road, of which only the first columns of 10 m were written."""
    place = {"crs": PLANE, "transform": rasterio.Affine(10, 0, -100, 0, -10, 80), "nodata": nodata}
    blocks = {"tiled": True, "blockxsize": 16, "blockysize": 16, "sparse_ok": True}
    with rasterio.open("f.tif", "w", "GTiff", 128, 16, 1, dtype="float32", **place, **blocks) as file:
        file.write(np.tile(np.where(np.arange(column) > 60, depth, 0.01), (16, 1)), 1, window=((0, 16), (0, column)))
    relief.settled("f.tif")
    return Path("f.tif")


@pytest.mark.parametrize("nodata", [None, -9999])
def test_blocks_that_were_never_written_are_unknown(nodata):
    def direct(**options):
        flood = fr.load_flood(written_up_to(32, nodata=nodata), "m", **options)
        return fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1)

    assert direct().routes[0].unknown_length_m == pytest.approx(780, abs=0.1) and "lacks some" in direct().warnings[0]
    assert direct(nodata="dry").routes[0].unknown_length_m == 0


@pytest.mark.parametrize("columns_at_first", [128, 112])
def test_a_server_keeps_its_last_good_flood_while_the_next_is_written(columns_at_first):
    def called():
        return [each["call"] and each["call"]["reason"] for each in client.get("/api/shipments").json()]

    path = written_up_to(columns_at_first, depth=0.01)
    client = client_of(graphml(square()), (path,), Path("closures.geojson"))
    client.post("/api/shipments", json={"origin": 1, "dest": 2})
    written_up_to(columns_at_first)
    assert "closed by 0.80 m" in called()[0]
    written_up_to(32)
    assert "closed by 0.80 m" in called()[0] and "still being written" in client.get("/api/status").text
    written_up_to(128, depth=0.01)
    assert called() == [None]
