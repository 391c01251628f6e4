"""Water from terrain, on ground whose depths are worked out on paper.

The terrain is 2 km square, in cells of 10 m. A probe is a short road in the cell whose south-west corner it names.
"""

import pickle
from pathlib import Path

import numpy as np
import pandas
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import city, geojson, geotiff, graphml, latlon, lonlat, ponds, write

import floodroute as fr

X, Y = np.meshgrid(np.arange(0, 2000, 10), np.arange(1990, -10, -10))
FLAT = np.full(X.shape, 10.0)
BOWL = 10 + 4 * (np.hypot(X - 1000, Y - 1000) / 1000) ** 2
VALLEY = 10 + 0.01 * np.abs(Y - 1000) + 0.001 * X
DIKE = FLAT + 2 * (X == 1000)
HILLSIDE = 10 + 0.03 * X


def raster(cells, name="dtm.tif", **options):
    return geotiff(name, cells, north=2000, size=10, **options)


def table(header, *rows, name="reports.csv"):
    lines = (",".join([latlon(x + 5, y + 5), *map(str, rest)]) for x, y, *rest in rows)
    return write(name, "\n".join([f"lat,lon,{header}", *lines]))


def reports(*rows):
    return table("depth_m", *rows)


def probed(flood, *probes, at=None, **options):
    nodes = {2 * n + end: (x + 2 + 6 * end, y + 5) for n, (x, y) in enumerate(probes) for end in (0, 1)}
    nodes |= {-1: (-50, -50), -2: (-40, -50), -3: (2050, 2050), -4: (2040, 2050)}
    roads = [(2 * n, 2 * n + 1, {"name": f"{n:03}"}) for n in range(len(probes))] + [(-1, -2), (-3, -4)]
    overlay = fr.Planner(fr.Network.from_networkx(city(nodes, roads)), flood, **options).overlay(at=at)
    rows = overlay.to_geodataframe().sort_values("name").tail(len(probes))
    rows.attrs["warnings"] = " ".join(overlay.warnings)
    return rows


def spread(ground, water, **options):
    return fr.load_flood(water, ground=raster(ground), **{"spread": True} | options)


def depths(flood, *probes, **options):
    return pytest.approx(probed(flood, *probes, **options).max_depth_m.tolist(), abs=2e-3)


@pytest.mark.parametrize("report", [(1000, 1000, 1.0), (1400, 1000, 0.36)])
def test_a_bowl_fills_to_the_level_of_a_report_in_its_middle_or_at_its_edge(report):
    flood = spread(BOWL, reports(report))
    assert depths(flood, (900, 1000), (1000, 700), (600, 1000), (400, 1000)) == [0.96, 0.64, 0.36, 0]
    assert "not level" not in " ".join(flood.warnings)


def test_a_valleys_water_falls_with_the_river():
    flood = spread(VALLEY, reports((0, 1000, 1.0), (1000, 1000, 1.0), (1990, 1000, 1.0)))
    found = probed(flood, (250, 1000), (500, 1050), (1700, 950), (1500, 1150)).max_depth_m.tolist()
    assert found == pytest.approx([1, 0.5, 0.5, 0], abs=0.08)


@pytest.mark.parametrize("ground", [DIKE, FLAT + 2 * (X == Y)], ids=["straight", "slanting"])
def test_water_crosses_a_dike_only_by_a_gap_or_over_its_crest(ground):
    behind, near = (1500, 500), (200, 1200)
    assert depths(spread(ground, reports((500, 1500, 1.9))), near, behind) == [1.9, 0]
    assert depths(spread(ground, reports((500, 1500, 2.1))), near, behind) == [2.1, 2.1]
    assert depths(spread(np.where(Y == 1000, 10, ground), reports((500, 1500, 0.5))), near, behind) == [0.5, 0.5]


def test_the_two_sides_of_a_dike_keep_their_own_levels():
    flood = spread(DIKE, reports((100, 1000, 1.8), (1100, 1000, 0.2)))
    assert depths(flood, (980, 1000), (1020, 1000), (1900, 100)) == [1.8, 0.2, 0.2]
    assert "disagree" not in " ".join(flood.warnings)


def test_the_land_behind_a_dip_in_a_coarse_crest_is_unknown_and_not_dry():
    rows = probed(spread(DIKE - 0.3 * ((X == 1000) & (Y == 500)), reports((500, 1500, 1.8))), (1500, 500))
    assert rows.unknown_length_m.item() == pytest.approx(6, abs=0.01) and "barely tops" in rows.attrs["warnings"]


@pytest.mark.parametrize(
    "ground", [HILLSIDE, 10 + 0.005 * X, np.maximum(HILLSIDE, 25), HILLSIDE + 0.1 * np.abs(Y - 1000)]
)
@pytest.mark.parametrize("rows", [[(1200, 1000, 0.4)], [(1200, 1000, 0.4), (1700, 1000, 0.3)]])
def test_a_report_on_a_hillside_does_not_drown_what_lies_below(ground, rows):
    found = probed(spread(ground, reports(*rows)), (1200, 1000), (900, 1000), (300, 1000))
    assert found.max_depth_m.tolist() == pytest.approx([0.4, 0, 0], abs=0.01) and "not level" in found.attrs["warnings"]


def test_a_report_on_a_hill_leaves_the_flood_in_the_plain_as_it_is():
    flood = spread(np.maximum(HILLSIDE, 40), reports((1600, 1000, 0.2), (300, 1000, 0.6)))
    assert depths(flood, (950, 1000), (100, 200), (1300, 1000)) == [0.6, 0.6, 0]


def test_a_report_from_a_bridge_does_not_drain_the_estimate_around_it():
    ground = FLAT - 8 * (np.abs(X - 1000) < 30)
    flood = spread(ground, reports((200, 200, 0.8), (1800, 400, 0.8), (500, 1800, 0.8), (1000, 1000, 0.1)))
    assert depths(flood, (1100, 1000), (900, 1100)) == [0.8, 0.8] and "disagree" in " ".join(flood.warnings)


def test_the_reach_has_a_default_and_an_option():
    assert depths(spread(FLAT, reports((0, 0, 0.5))), (1990, 1990)) == [0.5]
    assert depths(spread(FLAT, reports((0, 0, 0.5)), reach=500), (490, 0), (400, 400)) == [0.5, 0]


def test_a_report_of_dry_ground_stops_the_spreading():
    flood = spread(FLAT, reports((200, 1000, 0.5), (1000, 1000, "dry")))
    assert depths(flood, (900, 1000), (1000, 1000), (1500, 1000)) == [0.5, 0, 0]
    assert "dry ground disagree" in " ".join(flood.warnings)
    on_the_rim = spread(BOWL, reports((1000, 1000, 1.0), (1550, 1000, 0)))
    assert depths(on_the_rim, (1400, 1000)) == [0.36] and "disagree" not in " ".join(on_the_rim.warnings)


def test_ground_without_data_is_unknown_and_no_dike():
    ground = np.where(np.abs(X - 1000) < 100, np.nan, FLAT)
    rows = probed(spread(ground, reports((200, 1000, 0.5), (1000, 200, 0.7))), (1000, 1000), (1500, 1000), (2020, 500))
    assert rows.max_depth_m.tolist() == [0, 0.5, 0] and (rows.unknown_length_m > 5).tolist() == [True, False, True]
    assert "no data at some places" in rows.attrs["warnings"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [("level_m", [11]), ("Stage (ft)", [11 / 0.3048]), ("水位", ["1100 cm"]), ("stage,gauge_zero", [2.5, 8.5])],
)
def test_a_gauge_gives_its_level(header, cells):
    rows = probed(spread(BOWL, table(header, (1200, 1000, *cells))), (1200, 1000), (1000, 700))
    assert rows.max_depth_m.tolist() == pytest.approx([0.84, 0.64], abs=2e-3) and rows.estimated.all()


def test_a_level_below_the_sea_and_a_gauge_on_the_bank():
    flood = spread(BOWL - 14, table("level", (1530, 1000, -3)))
    assert depths(flood, (1000, 1000)) == [1] and "below the terrain where they stand" in " ".join(flood.warnings)


def test_a_forecast_of_levels_is_a_series():
    flood = spread(
        BOWL, table("hour,level_m", *((1000, 1000, hour, level) for hour, level in enumerate([9, 10.5, 11, "", 10.2])))
    )
    for at, depth in (("0h", 0), ("1h", 0.14), ("1.5h", 0.64), ("4h", 0), (None, 0.64)):
        assert depths(flood, (1000, 700), at=at) == [depth]
    roads = fr.Network.from_networkx(city({1: (990, 705), 2: (1010, 705)}, [(1, 2)]))
    assert fr.Planner(roads, flood).plan(1, 2, at="0h").routes[0].leave_by.startswith("0h59m5")


@pytest.mark.parametrize(("level", "outcome"), [(36.1, "everything"), (1100, "everything"), (2.5, "nothing")])
def test_a_gauge_with_the_wrong_datum_or_unit_is_refused(level, outcome):
    with pytest.raises(fr.InputError, match=f"reports.csv line 2.*flood {outcome}.*datum"):
        spread(BOWL, table("level_m", (1000, 1000, level)))


SEEN = (BOWL < 11) & (X < 1100)  # the radar is blind in the east


@pytest.mark.parametrize("form", ["mask", "classes", "polygons"])
def test_an_extent_reaches_into_what_radar_cannot_see(form):
    if form == "polygons":
        shape = shapely.Point(1005, 1005).buffer(500, 64).intersection(shapely.box(0, 0, 1100, 2000))
        water, options = geojson("extent.geojson", (shape, {})), {"depth": 0.5}
    elif form == "mask":
        water, options = raster(SEEN, "mask.tif", dtype="uint8"), {"depth": 0.5}
    else:
        water, options = raster(SEEN + 2 * (Y > 1900), "mask.tif", dtype="uint8"), {"depth_classes": "0=0,1=0.5,2=>0"}
    probes = (1000, 1000), (550, 1000), (1300, 1000), (1600, 1000)
    rows = probed(spread(BOWL, water, **options), *probes)
    assert rows.max_depth_m.tolist() == pytest.approx([1, 0.5, 0.64, 0], abs=0.04)
    assert rows.estimated.tolist() == [True, False, True, False]
    chosen = probed(spread(BOWL, water, estimate_depths=True, **options), *probes)
    assert chosen.max_depth_m.tolist() == pytest.approx([1, 0.19, 0.64, 0], abs=0.04) and chosen.estimated[:3].all()


def test_an_extent_without_a_depth_stays_closed_unless_the_user_chooses():
    mask, ground = raster(SEEN, "mask.tif", dtype="uint8"), np.where((X == 1000) & (Y == 1480), np.nan, BOWL)
    assert probed(spread(ground, mask), (550, 1000), (1000, 1480)).passable.tolist() == [False, False]
    assert probed(spread(ground, mask, estimate_depths=True), (550, 1000), (1000, 1480)).passable.tolist() == [
        True,
        False,
    ]


def test_what_a_mask_did_not_observe_stays_unknown_under_an_estimate():
    flood = spread(BOWL, raster(np.where(X >= 1100, np.nan, SEEN), "mask.tif"), depth=0.5)
    rows = probed(flood, (1470, 1000), (1800, 1000), avoid_unknown=True)
    assert (rows.unknown_length_m > 5).all() and not rows.passable.any() and rows.max_depth_m.iloc[0] > 0.05


@pytest.mark.parametrize("form", ["reports", "depths", "levels", "low levels", "closures"])
def test_any_water_rises_and_widens(form):
    ground, options = BOWL - 9.5 * (form == "low levels"), {}
    water = {
        "reports": lambda: reports((1000, 1000, 1.0)),
        "depths": lambda: raster((11 - BOWL).clip(0), "a.tif"),
        "closures": list,
    }.get(form, lambda: raster(np.where(BOWL < 11, ground.min() + 1, np.nan), "a.tif"))()
    if form == "closures":
        options = {"close": table("kind,depth_m,radius_m", (1000, 1000, "depth", 1.0, 20))}
    rows = probed(
        spread(ground, water, rise=1, spread=form == "closures"), (1000, 1000), (1600, 1000), (1800, 1000), **options
    )
    assert rows.max_depth_m.tolist() == pytest.approx([2, 0.56, 0], abs=2e-3)
    assert rows.estimated.tolist() == [True, True, False]


def test_without_terrain_a_rise_only_deepens_and_says_so():
    rows = probed(fr.load_flood(ponds((shapely.box(0, 0, 99, 99), 0.1)), rise=0.5), (50, 50), (200, 50))
    assert rows.max_depth_m.tolist() == [0.6, 0] and "covers no more ground" in rows.attrs["warnings"]


@pytest.mark.parametrize(
    ("ground", "options", "warning"),
    [
        (BOWL[::3, ::3], {"size": 30}, "too coarse for streets"),
        (np.round(BOWL * 3), {}, "whole metres"),
        (BOWL + 8 * ((X % 60 < 20) & (Y % 60 < 30)), {}, "surface model"),
        (BOWL, {"descriptions": ["SRTM"]}, "surface model"),
    ],
)
def test_a_poor_terrain_is_warned_of(ground, options, warning):
    terrain = geotiff("ground.tif", ground, north=2000, **{"size": 10} | options)
    assert warning in " ".join(fr.load_flood(reports((1000, 1000, 0.5)), ground=terrain, spread=True).warnings)
    assert warning not in " ".join(spread(BOWL, "reports.csv").warnings)


def test_terrain_in_feet_in_tiles_in_memory_and_too_large(monkeypatch):
    water = pandas.DataFrame([(*lonlat(1005, 1005), 100)], columns=["lon", "lat", "depth_cm"])
    assert depths(spread(BOWL / 0.3048, water, depth_unit="dtm.tif:ft"), (1000, 700)) == [0.64]
    with rasterio.open(raster(BOWL)) as dataset:
        assert depths(pickle.loads(pickle.dumps(fr.load_flood(water, ground=dataset, spread=True))), (1000, 700)) == [
            0.64
        ]
        crs = dataset.crs.to_wkt()
    sources = ""
    for top in (0, 100):
        tile = geotiff(f"{top}.tif", BOWL[top : top + 100], north=2000 - 10 * top, size=10)
        sources += f'<SimpleSource><SourceFilename relativeToVRT="1">{tile}</SourceFilename><SourceBand>1</SourceBand>'
        sources += '<SrcRect xOff="0" yOff="0" xSize="200" ySize="100"/>'
        sources += f'<DstRect xOff="0" yOff="{top}" xSize="200" ySize="100"/></SimpleSource>'
    body = f'<SRS>{crs}</SRS><GeoTransform>0,10,0,2000,0,-10</GeoTransform><VRTRasterBand band="1">{sources}'
    write("m.vrt", f'<VRTDataset rasterXSize="200" rasterYSize="200">{body}</VRTRasterBand></VRTDataset>')
    assert depths(fr.load_flood(water, ground="m.vrt", spread=True), (1000, 700), (1000, 1300)) == [0.64, 0.64]
    monkeypatch.setattr("floodroute.flood.terrain.ground.MOST_CELLS", 12_000)
    rows = probed(spread(BOWL, water), (1000, 700))
    assert rows.max_depth_m.item() == pytest.approx(0.64, abs=0.04) and "one cell in 2" in rows.attrs["warnings"]


@pytest.fixture
def crossing():
    """The one road from 1 to 2 runs through the bowl, 300 m from a report."""
    graphml(city({1: (100, 705), 2: (1900, 705)}, [(1, 2, {"name": "Low Road"})]))
    raster(BOWL), reports((1000, 1000, 1.0))
    return "--network roads.graphml --flood reports.csv --ground dtm.tif --spread"


def test_an_estimate_says_that_it_is_one_wherever_it_is_shown(cli, crossing):
    refused = cli(f"plan --origin 1 --dest 2 --json {crossing}")
    assert refused.code == 3 and '"rests_on_an_estimate": true' in refused.out and "estimate alone" in refused.err
    assert "estimate alone" not in cli(f"plan --origin 1 --dest 2 --json --radius 400 {crossing}").err
    printed = cli(f"plan --origin 1 --dest 2 --vehicle high-water --steps -o r.gpx --sheets s.html {crossing}").out
    assert "0.64 m est." in printed and "estimated water up to 0.64 m" in printed
    assert "estimated water up to 0.64 m" in Path("s.html").read_text() and "ESTIMATED" in Path("r.gpx").read_text()
    write("depots.csv", "node\n1"), write("sites.csv", "node\n2")
    (unmet,) = cli(f"dispatch --json --supply depots.csv --demand sites.csv {crossing}").json["unmet"]
    assert "estimate alone" in unmet["detail"]


def test_a_crew_outranks_an_estimate_but_not_a_report(cli, crossing):
    write("seen.csv", f"lat,lon,kind,expires\n{latlon(1000, 705)},passable,2999-01-01T00:00+00:00")
    plan = f"plan --origin 1 --dest 2 --json --close seen.csv {crossing}"
    assert [cli(f"{plan} {more}").code for more in ("", "--rise 1", "--radius 400")] == [0, 3, 3]


def test_the_estimate_is_written_as_a_raster_that_is_read_as_one(cli, crossing):
    raster(np.where(Y > 1900, np.nan, BOWL))
    assert cli(f"overlay -o depth.tif {crossing}").code == 0
    with rasterio.open("depth.tif") as written, rasterio.open("dtm.tif") as terrain:
        assert written.transform == terrain.transform
        assert written.read(1) == pytest.approx(np.where(Y > 1900, -9999, (11 - BOWL).clip(0)), abs=0.004)
    rows = probed(fr.load_flood("depth.tif"), (1000, 700), (1000, 1950))
    assert rows.max_depth_m.tolist() == [0.64, 0] and rows.estimated.iloc[0] and rows.unknown_length_m.iloc[1] > 5
    assert (
        cli("overlay -o plain.tif --network roads.graphml --flood", ponds((shapely.box(500, 0, 900, 900), 0.4))).code
        == 0
    )
    assert depths(fr.load_flood("plain.tif"), (700, 700), (1000, 700)) == [0.4, 0]


@pytest.mark.parametrize(
    ("flags", "phrase"),
    [
        ("--flood reports.csv --spread", "needs the terrain"),
        ("--flood reports.csv --ground dtm.tif", "Add --spread"),
        ("--flood reports.csv --reach 9", "Add --ground"),
        ("--flood reports.csv --rise -1", "above 0"),
        ("--flood gauges.csv --radius 9", "needs --ground and --spread"),
        ("--flood reports.csv --ground far.tif --spread", "far.tif does not lie under"),
        ("--ground far.tif --spread", "far.tif does not lie under"),
    ],
)
def test_bad_options_are_refused(cli, crossing, flags, phrase):
    table("level_m", (0, 0, 11), name="gauges.csv"), geotiff("far.tif", FLAT, west=50_000, size=10)
    run = cli(f"overlay --network roads.graphml {flags}")
    assert run.code == 2 and phrase in run.err


def test_backups_keep_to_high_ground_however_near_the_water():
    """The best road runs beside a pond. So does one on a bank, and a third far off through a hollow at its level."""
    nodes = {1: (100, 1000), 2: (1900, 1000), 3: (300, 1150), 4: (1700, 1150), 5: (300, 650), 6: (1700, 650)}
    ways = [(1, 2), (1, 3), (3, 4), (4, 2), (1, 5), (5, 6), (6, 2)]
    roads = fr.Network.from_networkx(city(nodes, ways))
    ground = np.where((np.abs(X - 1000) < 400) & (Y < 1130), 10, 20) - 1.0 * (
        (np.abs(X - 1000) < 300) & (np.abs(Y - 1080) < 40)
    )
    levels = raster(np.where(ground < 10, 9.9, np.nan), "wse.tif")
    as_depths = raster(np.where(ground < 10, 0.9, 0), "depth.tif")
    backups = [
        fr.Planner(roads, flood).plan(1, 2, k=2, method="diverse").routes[1].nodes
        for flood in (fr.load_flood(levels, ground=raster(ground)), fr.load_flood(as_depths))
    ]
    assert backups == [[1, 3, 4, 2], [1, 5, 6, 2]]
    nodes |= {3: (300, 1350), 4: (1700, 1350)}
    for y, other_way in ((1350, [1, 5, 6, 2]), (650, [1, 3, 4, 2])):
        hollow = np.where((np.abs(X - 1000) < 400) & (np.abs(Y - y) < 60), 18, 20.0)
        dry = fr.Planner(
            fr.Network.from_networkx(city(nodes, ways)), fr.load_flood([], ground=raster(hollow), spread=True)
        )
        assert dry.plan(1, 2, k=2, method="diverse").routes[1].nodes == other_way


CORNER = st.tuples(st.integers(0, 19), st.integers(0, 19)).map(lambda cell: (100 * cell[0], 100 * cell[1]))


@settings(max_examples=examples(25))
@given(
    st.sampled_from(["bowl", "dike", "hillside", "voids"]),
    st.lists(st.tuples(CORNER, st.sampled_from([0, 0.1, 0.4, 2, ">1"])), min_size=1, max_size=5),
    st.sampled_from([None, "depths", "mask"]),
    st.sampled_from([{"spread": True}, {"spread": True, "reach": 150}, {"rise": 0.3}, {"spread": True, "rise": 2}]),
    st.booleans(),
)
def test_no_option_makes_an_observed_road_shallower(ground, rows, mapped, options, avoid_unknown):
    ground = {"bowl": BOWL, "dike": DIKE, "hillside": HILLSIDE, "voids": np.where(X % 500 < 90, np.nan, BOWL)}[ground]
    files, told = [reports(*((*place, depth) for place, depth in rows))], {"radius": 150}
    if mapped:
        water = SEEN * (1 if mapped == "mask" else 0.2 + X / 5000)
        files.append(raster(np.where(Y > 1500, np.nan, water), "seen.tif"))
        told |= {"depth": "seen.tif:0.6"} if mapped == "mask" else {}
    probes = [(x, y) for x in range(0, 2000, 200) for y in range(0, 2000, 200)]
    before, after = (
        probed(fr.load_flood(files, **told, **more), *probes, avoid_unknown=avoid_unknown)
        for more in ({}, {"ground": raster(ground), **options})
    )
    assert (after.max_depth_m >= before.max_depth_m).all() and (after.passable <= before.passable).all()
    assert (after.wet_length_m >= before.wet_length_m - 1e-6).all()
    assert (after.unknown_length_m >= before.unknown_length_m - 1e-6).all()
    assert ((after.max_depth_m > before.max_depth_m + 0.002) == after.estimated).all()
