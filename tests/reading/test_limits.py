"""Hostile and damaged files: quick refusals, no reach beyond the file, and fuzzing of our own parsers."""

import contextlib
import json
import os
import socket
import sqlite3
import subprocess
import sys
import zipfile
from pathlib import Path

import geopandas
import numpy as np
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import COMMAND, PLANE, across, geotiff, graphml, latlon, ponds, square, write

import floodroute as fr
from floodroute.flood.depths import parse_depth
from floodroute.options.inputs import SiteOptions
from floodroute.reading import limits
from floodroute.reading.formats.catalogue import FORMATS
from floodroute.reading.values.cells import NumberStyle
from floodroute.reading.values.times import moment_in_name, parse_moment
from floodroute.scenarios.schema import load_scenario
from floodroute.supply.sites import load_sites

LAUGHS = '<!DOCTYPE a [<!ENTITY e0 "ha">' + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10)) + "]>"

RASTER_VRT = """<VRTDataset rasterXSize="1" rasterYSize="1"><SRS>EPSG:4326</SRS>
<GeoTransform>113,1,0,35,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1">
<SimpleSource><SourceFilename>{}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""
VECTOR_VRT = """<OGRVRTDataSource><OGRVRTLayer name="s">
<SrcDataSource>{}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"""


def capped(*arguments):
    """Run a plan with 2 GB of address space and 30 s of processor time."""

    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    command = [*COMMAND, "plan", "--origin", "1", "--dest", "2", "--json", *map(str, arguments)]
    few_threads = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1", "OSMIUM_POOL_THREADS": "1"}
    return subprocess.run(command, preexec_fn=cap, capture_output=True, text=True, env=os.environ | few_threads)


def zip_bomb(name):
    with (
        zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive,
        archive.open("a.shp", "w") as member,
    ):
        for _ in range(100):
            member.write(bytes(1 << 20))


def sparse(name):
    with Path(name).open("wb") as file:
        file.truncate(3 << 30)


BOMBS = {
    "bomb.zip": (zip_bomb, "would unpack"),
    "bomb.xlsx": (zip_bomb, "would unpack"),
    "huge.csv": (sparse, "over the limit"),
    "laughs.graphml": (lambda name: write(name, LAUGHS + "<graphml>&e10;</graphml>"), "entities"),
    "laughs.osm": (lambda name: write(name, LAUGHS + '<osm version="0.6">&e10;</osm>'), "entities"),
    "deep.graphml": (lambda name: write(name, "<a>" * 10**6), "nesting"),
    "deep.geojson": (lambda name: write(name, "[" * 10**6), "nested"),
    "deep.csv": (lambda name: write(name, "wkt\n" + "GEOMETRYCOLLECTION(" * 10**5), "WKT"),
    "wide.json": (lambda name: write(name, json.dumps([{f"k{n}": 1} for n in range(10**5)])), "columns"),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
@pytest.mark.parametrize("name", BOMBS)
def test_bombs_are_refused_under_a_cap(name):
    make, phrase = BOMBS[name]
    make(name)
    done = capped("--network", name)
    assert done.returncode == 2 and name in done.stderr and phrase in done.stderr and "Traceback" not in done.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's resource limits")
def test_a_raster_far_larger_than_memory_is_read_by_window():
    side, grid = 150_000, rasterio.Affine(1, 0, -75_000, 0, -1, 75_000)  # 90 GB of cells
    options = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "sparse_ok": True, "bigtiff": "yes"}
    with rasterio.open("f.tif", "w", "GTiff", side, side, 1, PLANE, grid, "float32", **options) as file:
        file.write(np.full((20, 3), 0.8, "float32"), 1, window=((74_990, 75_010), (75_500, 75_503)))
    done = capped("--network", graphml(square()), "--flood", "f.tif", "-o", "map.html")
    assert [route["nodes"] for route in json.loads(done.stdout)["routes"]] == [["1", "3", "4", "2"]], done.stderr


def test_too_large_a_network_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    for path in (graphml(square()), write("e.csv", "u,v,length\n" + "1,2,3\n" * 4)):
        with pytest.raises(fr.InputError, match="limit of 3"):
            fr.load_network(path)


@pytest.fixture
def bait():
    """The URL of a loopback listener of ours, which nothing may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/secret"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("suffix", [each.endings.split()[0] for each in FORMATS])
def test_a_vrt_under_another_name_reads_nothing(bait, suffix):
    Path("inner").mkdir()
    for source in (
        f"/vsicurl/{bait}",
        geotiff("secret.tiff", [[0.5]]).resolve(),
        ponds((across(0, 9), 0.5), name="s.json").resolve(),
    ):
        for text in (RASTER_VRT.format(source), VECTOR_VRT.format(source)):
            with pytest.raises(fr.InputError):
                fr.load_flood(write(f"inner/f{suffix}", text))


def test_links_in_kml_and_topojson_are_not_followed(bait):
    link = f"<NetworkLink><Link><href>{bait}</href></Link></NetworkLink>"
    with pytest.raises(fr.InputError, match="never followed"):
        fr.load_flood(write("f.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{link}</Document></kml>'))
    point = {"type": "Point", "coordinates": [113.6, 34.7], "properties": {"depth_m": 1}}
    crs = {"type": "link", "properties": {"href": bait}}
    with pytest.raises(fr.InputError, match="coordinate system"):
        fr.load_flood(
            write("f.json", json.dumps({"type": "Topology", "arcs": [], "objects": {"a": point}, "crs": crs}))
        )


def test_links_inside_files_are_not_followed(bait, cli):
    document = json.loads(ponds((across(0, 9), 0.5)).read_text())
    for crs in (
        {"type": "link", "properties": {"href": bait}},
        {"properties": {"name": f"+proj=longlat +nadgrids={bait}"}},
    ):
        with pytest.raises(fr.InputError, match="coordinate system"):
            fr.load_flood(write("f.geojson", json.dumps(document | {"crs": crs})))
    with pytest.raises(fr.InputError, match="entities"):
        fr.load_network(write("r.graphml", f'<!DOCTYPE a [<!ENTITY x SYSTEM "{bait}">]><graphml>&x;</graphml>'))
    with pytest.raises(fr.InputError, match="on disk only"):
        fr.load_flood(f"/vsicurl/{bait}.tif")
    geopandas.read_file("flood.geojson").to_file("f.gpkg")
    with contextlib.closing(sqlite3.connect("f.gpkg")) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table', 'x', 'x', 0, ?)",
            [f"CREATE VIRTUAL TABLE x USING VirtualOGR('{bait}')"],
        )
    with pytest.raises(fr.InputError, match="outside source"):
        fr.load_flood("f.gpkg")
    geotiff("f.tif", np.full((3000, 3000), 0.1), -500, 1000, 1, compress="lzw")
    for sidecar in ("f.tif.ovr", "f.tif.msk"):
        write(sidecar, RASTER_VRT.format(f"/vsicurl/{bait}"))
    assert cli(f"plan --network {graphml(square())} --flood f.tif --origin 1 --dest 2").code == 0


def test_a_grid_that_is_cut_short_is_refused():
    whole = "ncols 4\nnrows 3\nxllcorner 113.5\nyllcorner 34.6\ncellsize 0.1\n" + "0 0.2 0.5 0.1\n" * 3
    assert "depths in m" in fr.load_flood(write("f.asc", whole)).notices.layers[0]
    for damaged in (whole[:-14], whole[:-5], whole.replace("0.5", "x")):
        with pytest.raises(fr.InputError, match=r"f\.asc"):
            fr.load_flood(write("f.asc", damaged))


SQUARE = fr.Network.from_networkx(square())
FEATURE = """{"type":"FeatureCollection","features":[
{"type":"Feature","properties":{%s},"geometry":{"type":"%s","coordinates":%s}}]}"""
SAMPLES = {
    "edges.csv": (
        fr.load_network,
        "u,v,length,oneway,maxspeed,x1,y1,x2,y2\n1,2,90,yes,30,113.6,34.7,113.601,34.7\n2,3,,no,,113.601,34.7,113.602,34.7\n",
    ),
    "wkt.csv": (fr.load_network, 'u,v,bridge,wkt\n1,2,yes,"LINESTRING (113.6 34.7, 113.61 34.7)"\n'),
    "lines.geojson": (
        fr.load_network,
        FEATURE % ('"highway":["road"],"length":9', "LineString", "[[113.6,34.7],[113.61,34.7]]"),
    ),
    "roads.graphml": (
        fr.load_network,
        '<graphml><key id="x" attr.name="x"><default>113.6</default></key>'
        '<graph edgedefault="undirected"><node id="1"><data key="y">34.7</data></node>'
        '<node id="2"><data key="y">34.8</data></node><edge source="1" target="2"><data key="length">9</data>'
        '<data key="geometry">LINESTRING (113.6 34.7, 113.6 34.8)</data></edge></graph></graphml>',
    ),
    "reports.csv": (
        lambda path: (
            fr.Planner(SQUARE, fr.load_flood(path, radius=30)).plan(3, 4, at="1h", ignore_flood=True).to_dict()
        ),
        f"lat,lon,depth_cm,time\n{latlon(500, 0)},20-30,1h\n{latlon(9, 0)},>5,2h\n",
    ),
    "areas.geojson": (
        lambda path: fr.Planner(SQUARE, fr.load_flood(path)).plan(3, 4, ignore_flood=True).to_dict(),
        FEATURE % ('"depth":"0,4 m"', "Polygon", "[[[113.6,34.69],[113.61,34.69],[113.61,34.71],[113.6,34.69]]]"),
    ),
    "close.geojson": (
        lambda path: fr.Planner(SQUARE, close=path),
        FEATURE % ('"kind":"depth","depth_m":1,"radius_m":9,"edge":"1-2-0"', "Point", "[113.605,34.7]"),
    ),
    "sites.csv": (
        lambda path: load_sites(path, "demand", SQUARE, SiteOptions()),
        f"name;node;lat;lon;amount;priority\nA;1;;;2,5;high\nB;;{latlon(9, 9).replace(',', ';')};3;1\n",
    ),
    "s.toml": (
        load_scenario,
        'version = 1\nvehicles = [{name = "car"}]\n[network]\nfile = "a"\n[[floods]]\ndepth = 1.0\n'
        "[trip]\norigin = 1\ndest = 2\n",
    ),
}
SPLINTERS = [
    *'",;\n[]{}<>-09 .\\=',
    "",
    "null",
    "NaN",
    "1e999",
    "1e308",
    "9" * 30,
    "true",
    "\0",
    "é",
    "\udcff",
    "[]",
    "{}",
    '""',
    "inf",
]


@pytest.mark.parametrize("name", SAMPLES)
@settings(max_examples=examples(150))
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(SPLINTERS)), max_size=3))
def test_damaged_files_are_read_or_refused_and_never_crash(name, edits):
    load, text = SAMPLES[name]
    for share, cut, splinter in edits:
        at = int(share * len(text))
        text = text[:at] + splinter + text[at + cut :]
    Path(name).write_bytes(text.encode(errors="surrogateescape"))
    try:
        assert load(Path(name)) is not None
    except fr.InputError as error:
        assert edits and (name in str(error) or "--at" in str(error))


@given(st.text("0123456789.,-+e <>~'\"cmftin以上TZ:/h", max_size=20) | st.text(max_size=8))
def test_cell_parsers_give_a_sane_value_or_a_value_error(text):
    with contextlib.suppress(ValueError):
        assert not parse_depth(text, "m", NumberStyle())[0] < 0
    with contextlib.suppress(ValueError):
        assert parse_moment(text) is not None
    moment_in_name(text)
