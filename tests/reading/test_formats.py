"""Each format, written here, gives the same three depths."""

import json
import os
import shutil
import struct
import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import pytest
import rasterio
import rasterio.shutil
import shapely
import xlwt
from models import DEPTHS, depths, roads, table
from support import CAN_LINK, PLANE, geojson, geotiff, latlon, line, lonlat, on_earth, write

import floodroute as fr
from floodroute.reading.formats.catalogue import FORMATS, Reader

BOXES = [shapely.box(100 * at + 5, 5, 100 * at + 95, 95) for at in range(3)]
RASTERS = {
    "f.flt": "EHdr", "f.bil": "EHdr", "f.img": "HFA", "f.dat": "ENVI", "f.gpkg": "GPKG", "f.sdat": "SAGA",
    "f.rst": "RST", "res.max": "AAIGrid", "res-0001.wd": "AAIGrid", "f.txt": "AAIGrid", "a.grd": "GSAG",
    "b.grd": "GSBG",
    "c.grd": "GS7BG", "f.map": "PCRaster", "f.jp2": "JP2OpenJPEG", "f.nc": "netCDF", "f.tif": "GTiff",
}  # fmt: skip
LAYERS = {
    "f.fgb": "FlatGeobuf",
    "f.gdb": "OpenFileGDB",
    "f.tab": "MapInfo File",
    "f.mif": "MapInfo File",
    "f.kml": "LIBKML",
}


def surfer_7(name, cells):
    """By hand, since GDAL 3.12 fails to write one. Its rows run northwards, from the centre of the first cell."""
    extent = *cells.shape, 50, -50, 100, 100, cells.min(), cells.max(), 0, 1.70141e38
    header = struct.pack("<4sii4siii8d4si", b"DSRB", 4, 1, b"GRID", 72, *extent, b"DATA", cells.nbytes)
    Path(name).write_bytes(header + cells[::-1].astype("<f8").tobytes())
    return Path(name)


def raster(name):
    is_whole = name.endswith("jp2")
    cells = np.array([DEPTHS, [0, 0, 0]]) * (100 if is_whole else 1)
    if RASTERS[name] == "GS7BG":
        return surfer_7(name, cells)
    source = geotiff("source.tiff", cells.round(1), 0, 100, dtype="uint16" if is_whole else "float32")
    options = {"f.jp2": {"REVERSIBLE": "YES", "QUALITY": 100}, "f.map": {"PCRASTER_VALUESCALE": "VS_SCALAR"}}
    rasterio.shutil.copy(source, name, driver=RASTERS[name], **options.get(name, {}))
    return Path(name)


def frame():
    return geopandas.GeoDataFrame({"depth_m": DEPTHS}, geometry=list(map(on_earth, BOXES)), crs=4326)


def test_every_driver_in_the_table_is_tried():
    assert {each.driver for each in FORMATS if each.reader is Reader.GDAL} <= set(RASTERS.values())


@pytest.mark.parametrize("name", RASTERS)
def test_rasters(name):
    assert depths(raster(name), crs=PLANE, depth_unit="cm" if name.endswith("jp2") else None) == DEPTHS


def test_pcraster_is_given_only_ascii_paths(monkeypatch):
    path = raster("f.map").rename("水深.map")
    opened = []
    open_raster = rasterio.open
    monkeypatch.setattr(rasterio, "open", lambda name, **options: opened.append(name) or open_raster(name, **options))
    assert depths(path, crs=PLANE) == DEPTHS
    assert opened and all(str(name).isascii() for name in opened)


@pytest.mark.parametrize("name", ["f.flt", "f.dat", "f.sdat", "f.rst", "res.max", "b.grd", "f.map"])
def test_a_raster_that_is_cut_short_is_refused(name):
    path = raster(name)
    path.write_bytes(path.read_bytes()[: -20 if name == "f.map" else -6])
    with pytest.raises(fr.InputError, match="half-written"):
        fr.load_flood(path, crs=PLANE)


def test_lisfloods_endings_say_what_a_grid_holds():
    for ending, what in (("mxe", "water levels"), ("maxVc", "velocity"), ("maxHaz", "hazard")):
        with pytest.raises(fr.InputError, match=what):
            fr.load_flood(shutil.copy(raster("res.max"), f"res.{ending}"), crs=PLANE)


def test_words_may_follow_an_ascii_grid_but_not_more_cells():
    text = raster("res.max").read_text()
    assert depths(write("t.asc", text + "CRS\nUTM33\n"), crs=PLANE) == DEPTHS
    with pytest.raises(fr.InputError):
        fr.load_flood(write("t.asc", text + text), crs=PLANE)


def test_a_band_or_a_table_is_picked():
    stack = geotiff("s.tif", [[[9, 9, 9.5]], [DEPTHS]], 0, 100, descriptions=["RP500", "RP10"])
    assert depths(stack, layer="rp10") == depths(stack, layer="2") == DEPTHS
    with pytest.raises(fr.InputError, match=r"no band 'RP2'.*1 RP500"):
        fr.load_flood(stack, layer="RP2")
    frame().assign(depth_m=0.5).to_file(raster("f.gpkg"), layer="ponds")
    assert depths("f.gpkg", layer="f") == DEPTHS and depths("f.gpkg", layer="ponds") == [0.5] * 3
    assert "also holds rasters (f)" in fr.load_flood("f.gpkg").warnings[0]
    assert depths(["f.gpkg", geotiff("d.tif", [DEPTHS], 0, 100)], layer="ponds") == [0.5, 0.8, 3.2]


def vrt(*sources, band="", name="all.vrt"):
    listed = "".join(
        f'<ComplexSource><SourceFilename relativeToVRT="1">{source}</SourceFilename><SourceBand>1</SourceBand>{band}'
        f'<SrcRect xOff="0" yOff="0" xSize="1" ySize="1"/>'
        f'<DstRect xOff="{at}" yOff="0" xSize="1" ySize="1"/></ComplexSource>'
        for at, source in enumerate(sources)
    )
    head = f"<SRS>{PLANE}</SRS><GeoTransform>0,100,0,100,0,-100</GeoTransform>"
    return write(
        name,
        f'<VRTDataset rasterXSize="3" rasterYSize="1">{head}'
        f'<VRTRasterBand band="1">{listed}</VRTRasterBand></VRTDataset>',
    )


def tiles(values, stem="t"):
    Path("tiles").mkdir(exist_ok=True)
    return [geotiff(f"tiles/{stem}{at}.tif", [[value]], 100 * at, 100) for at, value in enumerate(values)]


def test_a_vrt_is_a_list_of_tiles(cli):
    assert depths(vrt(*tiles(DEPTHS))) == DEPTHS
    assert depths(vrt(*tiles(DEPTHS), band="<ScaleRatio>2</ScaleRatio>")) == [0.2, 1.6, 6.4]
    assert table(vrt(*tiles(DEPTHS[:2]))).unknown_length_m.round().tolist() == [0, 0, 40]
    ground = vrt(*tiles([9.9, 9.2, 6.8], "g"), name="dem.vrt")
    assert depths(geotiff("wse.tif", [[10]], 0, 300, 300), ground=ground) == DEPTHS
    with pytest.raises(fr.InputError, match="computes its values"):
        fr.load_flood(vrt(*tiles(DEPTHS), band="<LUT>0:0,9:1</LUT>"))


def test_a_vrt_reads_nothing_outside_its_folder():
    outside = tiles(DEPTHS)[0].resolve()
    Path("inner").mkdir()
    sources = ["../tiles/t0.tif", outside, "/vsizip/a.zip/t.tif", "all.vrt"]
    if CAN_LINK:
        Path("inner/link.tif").symlink_to(outside)
        sources.append("link.tif")
    for source in sources:
        with pytest.raises(fr.InputError, match="own folder"):
            fr.load_flood(vrt(source, name="inner/all.vrt"))


@pytest.mark.parametrize("west", [0, -180.5])
def test_global_grids(west):
    cells = np.zeros((181, 361 if west else 360))
    columns = [int((lon - west) % 360) for lon in (-77.3, -0.7, 0.7)]
    cells[39, columns] = DEPTHS
    lines = [shapely.LineString([(lon, 51.2), (lon + 0.01, 51.2)]) for lon in (-77.3, -0.7, 0.7)]
    network = fr.load_network(
        geopandas.GeoDataFrame(geometry=[*lines, shapely.LineString([(-0.6, 51), (0.6, 51)])], crs=4326)
    )
    flood = fr.load_flood(geotiff("world.tif", cells, west, 90.5, 1, "EPSG:4326"))
    found = fr.Planner(network, flood).overlay().to_geodataframe()
    assert sorted(found.max_depth_m) == [*DEPTHS, 3.2] and not found.unknown_length_m.any()


def test_ranges_of_classes():
    classes = "17=0,100-200=0.5,150-160=>0,155=0.1"
    found = table(geotiff("c.tif", [[17, 152, 155]], 0, 100), depth_classes=classes)
    assert found.max_depth_m.tolist() == [0, 0, 0.1] and found.passable.tolist() == [True, False, True]
    coded = geojson("c.geojson", *((box, {"class": code}) for box, code in zip(BOXES, (17, 100, 200), strict=True)))
    assert depths(coded, depth_classes=classes) == [0, 0.5, 0.5]
    with pytest.raises(fr.InputError, match="201"):
        fr.load_flood(geotiff("c.tif", [[17, 201]], 0, 100), depth_classes=classes)
    shares = np.vstack([[0.2, 0.7, 5], np.linspace(0.01, 0.4, 3000).reshape(-1, 3)])  # too many values to list
    assert table(geotiff("c.tif", shares, 0, 100), depth_classes="0-0.5=0,0.5-1=1").passable.tolist() == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize("unit", ["US survey foot", "Foot_US", "ftUS", "international foot"])
def test_survey_feet(unit):
    assert depths(geotiff("d.tif", [np.array(DEPTHS) / 0.3048], 0, 100, tags={"units": unit})) == DEPTHS


@pytest.mark.parametrize("name", LAYERS)
def test_layers(name):
    frame().to_file(name, driver=LAYERS[name])
    assert depths(name) == DEPTHS


@pytest.mark.parametrize("name", ["f.fgb", "f.gdb", "f.tab", "f.kml"])
def test_roads_in_the_same_formats(name):
    geopandas.GeoDataFrame({"name": ["Quay"]}, geometry=[on_earth(line((0, 0), (90, 0)))], crs=4326).to_file(
        name, driver=LAYERS[name]
    )
    found = fr.Planner(fr.load_network(name)).overlay().to_geodataframe()
    assert found.name.tolist() == ["Quay"] and found.length_m[0] == pytest.approx(90, abs=0.2)


@pytest.mark.parametrize("name", ["f.fgb", "f.mif", "f.kml"])
def test_a_layer_that_is_cut_short_is_refused(name):
    frame().to_file(name, driver=LAYERS[name])
    content = Path(name).read_bytes()
    Path(name).write_bytes(content[: content.rindex(b"Region")] if name == "f.mif" else content[:-100])
    with pytest.raises(fr.InputError):
        fr.load_flood(name)


def test_a_zipped_geodatabase():
    frame().to_file("f.gdb", driver="OpenFileGDB")
    assert depths(shutil.make_archive("all", "zip", ".", "f.gdb")) == DEPTHS


def test_a_kmz_from_arcgis_with_folders():
    def placemark(box, depth):
        ring = " ".join("{},{},0".format(*point) for point in on_earth(box).exterior.coords)
        cells = f"<table><tr><td>FID</td><td>1</td></tr><tr><td>depth_m</td>\n<td>{depth}</td></tr></table>"
        shape = f"<LinearRing><coordinates>{ring}</coordinates></LinearRing>"
        shape = f"<Polygon><outerBoundaryIs>{shape}</outerBoundaryIs></Polygon>"
        about = f"<description><![CDATA[{cells}]]></description>"
        return f"<Folder><name>zone</name><Placemark>{about}{shape}</Placemark></Folder>"

    frame = "<LatLonBox><north>35</north><south>34</south><east>114</east><west>113</west></LatLonBox>"
    picture = f"<GroundOverlay><Icon><href>a.png</href></Icon>{frame}</GroundOverlay>"
    text = '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{}</Document></kml>'
    with zipfile.ZipFile("f.kmz", "w") as archive:
        archive.writestr("doc.kml", text.format(picture + "".join(map(placemark, BOXES, DEPTHS))))
    flood = fr.load_flood("f.kmz")
    assert depths(flood) == DEPTHS and any("pictures" in warning for warning in flood.warnings)
    with pytest.raises(fr.InputError, match="only a picture"):
        fr.load_flood(write("p.kml", text.format(picture)))


def test_esri_json():
    features = [
        {"attributes": {"depth_m": depth}, "geometry": {"rings": [list(on_earth(box).exterior.coords)]}}
        for box, depth in zip(BOXES, DEPTHS, strict=True)
    ]
    document = {"spatialReference": {"wkid": 4326}, "features": features}
    assert depths(write("f.json", json.dumps(document))) == DEPTHS
    page = document | {"features": features[1:], "exceededTransferLimit": True}
    assert table(write("f.json", json.dumps(page))).unknown_length_m.round().tolist() == [40, 0, 0]
    assert depths(write("f.json", json.dumps(document | {"features": []}))) == [0, 0, 0]


def test_topojson():
    arcs = [list(map(list, on_earth(box).exterior.coords)) for box in BOXES]
    shapes = [{"type": "Polygon", "arcs": [[at]], "properties": {"depth_m": depth}} for at, depth in enumerate(DEPTHS)]
    objects = {
        "water": {"type": "GeometryCollection", "geometries": shapes},
        "edge": {"type": "LineString", "arcs": [0]},
    }
    document = {"type": "Topology", "arcs": arcs, "objects": objects}
    assert depths(write("f.topojson", json.dumps(document))) == DEPTHS
    with pytest.raises(fr.InputError, match="feature 3"):
        fr.load_flood(write("f.topojson", json.dumps(document | {"arcs": arcs[:2]})))


def test_an_old_workbook():
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("calls"), xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for column, name in enumerate(["lon", "lat", "depth_m", "time"]):
        sheet.write(0, column, name)
    for row, (x, depth, hour) in enumerate([(50, 2, 1), (50, 0.1, 2), (150, 0.8, 1), (250, None, 1)], 1):
        for column, cell in enumerate([*lonlat(x, 50), *[depth] * (depth is not None)]):
            sheet.write(row, column, cell)
        sheet.write(row, 3, datetime(2021, 7, 20, hour), dated)
    sheet.row(4).set_cell_error(2, "#NULL!")  # whose code is 0
    book.save("calls.xls")
    found = table("calls.xls", radius=20, at="2021-07-20T02:00")
    assert found.max_depth_m.tolist() == [0.1, 0.8, 0] and found.passable.tolist() == [True, False, False]


def test_flooded_streets_as_lines():
    beside, ring = line((125, 58), (175, 58)), shapely.box(205, 5, 295, 95).exterior
    flood = fr.load_flood(geojson("s.geojson", (beside, {"depth_m": 0.8}), (line(*ring.coords), {"depth_m": 3.2})))
    found = table(flood)
    assert found.max_depth_m.tolist() == [0, 0.8, 3.2] and found.wet_length_m.round().tolist() == [0, 40, 40]
    assert depths(geojson("s.geojson", (beside, {}), (line((0, 0), (0, 99)), {})), depth=0.5, radius=5) == [0, 0, 0]


@pytest.mark.parametrize(
    ("page", "codec"),
    [("65001", "utf-8"), ("ANSI 936", "gbk"), ("", "utf-8"), ("", "gbk"), ("936", "gbk"), ("UTF8", "utf-8")],
)
def test_code_pages_as_arcgis_writes_them(page, codec):
    frame().rename(columns={"depth_m": "水深"}).to_file("f.shp", encoding=codec)
    write("f.cpg", page)
    assert depths("f.shp") == DEPTHS


@pytest.mark.parametrize(
    ("crs", "is_doubtful"), [(4214, True), (4610, True), (2383, True), (4490, False), (32649, False)]
)
def test_a_datum_with_no_known_shift_is_warned_of(crs, is_doubtful):
    frame().to_crs(crs).to_file("f.gpkg")
    assert any("datum" in warning for warning in fr.load_flood("f.gpkg").warnings) == is_doubtful


def test_another_programs_proj_data_does_no_harm():
    Path("postgis").mkdir()
    write("postgis/proj.db", "of another version")
    roads()
    geotiff("d.tif", [DEPTHS], 113.6, 34.71, 0.01, "EPSG:4490")
    frame().to_file("f.gpkg")
    code = "import floodroute as fr; print(*fr.load_flood(['d.tif', 'f.gpkg']).notices.layers)"
    done = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"PROJ_LIB": "postgis"}, capture_output=True, text=True
    )
    assert "China Geodetic Coordinate System 2000 (as it states)" in done.stdout, done.stderr


def test_gdal_finds_the_shapes_in_our_csv():
    fr.Planner(roads()).overlay().save("roads.csv")
    assert pyogrio.read_dataframe("roads.csv").geom_type.tolist() == ["LineString"] * 3


@pytest.mark.parametrize("name", ["a.dfsu", "a.gml", "a.png", "a.qgz", "a.tif.gz", "a.dbf", "a.xls", "a.zip"])
def test_a_kind_that_is_not_read_is_not_called_damaged(name):
    write(name, f"<html>{latlon(0, 0)}")
    if name == "a.zip":
        with zipfile.ZipFile(name, "w") as archive:
            archive.write(geotiff("d.tif", [DEPTHS]))
    with pytest.raises(fr.InputError, match=r"(Save|save|Export|Name|Unpack) ") as refusal:
        fr.load_flood(name)
    assert "damaged" not in str(refusal.value)
