"""Flood files as people really have them."""

from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pytest
import shapely
from support import PLANE, across, direct_route, geojson, geotiff, lonlat, square, write

import floodroute as fr
from floodroute.flood.depths import parse_depth, unit_in_header
from floodroute.messages.notices import Notices
from floodroute.reading.coordinates import china
from floodroute.reading.coordinates.crs import parse_crs
from floodroute.reading.formats.text import detect_encoding
from floodroute.reading.values.cells import NumberStyle

LON, LAT = (f"{value:.6f}" for value in lonlat(500, 0))


def areas(column, *values, **more):
    return geojson(
        "f.geojson", *((across(100 * at, 100 * at + 50), {column: value} | more) for at, value in enumerate(values))
    )


def reports(path, **options):
    return direct_route(fr.load_flood(path, radius=50, **options))


@pytest.mark.parametrize(
    ("text", "metres", "may_be_deeper"),
    [
        ("30cm", 0.3, False),
        ("0.3-0.6 m", 0.6, False),
        ("30 – 60 CM", 0.6, False),
        ("20cm to 1m", 1, False),
        ("0,45", 0.45, False),
        ("1,250 m", 1.25, False),
        (">1.5", 1.5, True),
        ("≥ 50 cm", 0.5, True),
        ("2+", 2, True),
        ("<0.5", 0.5, False),
        ("1 ft 6 in", 0.4572, False),
        ('6"', 0.1524, False),
        ("约３０厘米", 0.3, False),
        ("0.5m以上3.0m未満", 3, False),
        ("5.0m以上", 5, True),
        ("0.5～3.0m", 3, False),
        ("dry", 0, False),
        (1e-05, 1e-05, False),
    ],
)
def test_depths_as_text(text, metres, may_be_deeper):
    assert parse_depth(text, "m", NumberStyle())[:2] == (pytest.approx(metres), may_be_deeper)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("depth_cm", "cm"),
        ("max_depth_inches", "in"),
        ("积水深度(cm)", "cm"),
        ("水深（厘米）", "cm"),
        ("DEPTHFT", "ft"),
        ("Depth in mm", "mm"),
        ("depth in street", None),
        ("waterDepthM", "m"),
        ("浸水深", None),
        ("depth_max", None),
    ],
)
def test_units_in_headers(header, unit):
    assert unit_in_header(header) == unit


def test_what_was_chosen_is_said():
    flood = fr.load_flood(areas("Depth", 0.2, rank=3, elevation=90))
    assert "column Depth: depths in m (assumed)" in flood.notices.layers[0] and "read as metres" in flood.warnings[0]
    assert direct_route(fr.load_flood(areas("depth_cm", 20))).max_depth_m == 0.2
    overridden = fr.load_flood(areas("depth_cm", 20), "mm")
    assert direct_route(overridden).max_depth_m == 0.02 and "was obeyed" in overridden.warnings[0]
    assert direct_route(fr.load_flood(areas("depth", 2, unit="ft"))).max_depth_m == 0.6096


def test_bands_written_as_ranges_need_no_option():
    assert direct_route(fr.load_flood(areas("depth_band", "0-0.1 m", "0.1-0.25 m"))).max_depth_m == 0.25


def test_an_open_range_closes_the_road_for_every_vehicle():
    route = direct_route(fr.load_flood(areas("depth_m", ">0.1")), vehicle="high-water")
    assert route.max_depth_m == 0.1 and not route.passable


@pytest.mark.parametrize("cell", [None, "", "knee deep", "n/a", -9999, "-0.4", True])
def test_an_unreadable_depth_is_never_dry(cell):
    flood = fr.load_flood(areas("depth_m", 0.1, cell))
    assert not direct_route(flood).passable and "feature 2" in flood.warnings[0]


@pytest.mark.parametrize(
    ("column", "values", "more", "message"),
    [
        ("depth", [1, 2, 3], {}, "class codes.*`depth_classes"),
        ("depth_class", [2], {}, "class codes.*`depth_classes"),
        ("Var", [2], {}, "class codes.*`depth_classes"),
        ("depth", [15, 30, 45], {}, "centimetres"),
        ("depth_m", [101.2, 101.9], {}, "water levels"),
        ("depth_m", [0.1, 0.2, 0.3, 32767], {}, "nodata"),
        ("depth_cm", [0.25, 0.6], {}, "looks like metres"),
        ("water_level", [0.4], {}, "not a depth.*water_level"),
        ("depth_max", [0.4], {"depth_mean": 0.2}, "depth_max, depth_mean.*`depth_column`"),
        ("name", ["lake"], {}, "`depth`"),
        ("depth", ["high"], {}, "no readable depth"),
    ],
)
def test_doubt_is_refused(column, values, more, message):
    with pytest.raises(fr.InputError, match=r"f\.geojson.*" + message):
        fr.load_flood(areas(column, *values, **more))


def test_options_settle_the_doubt():
    def depth(path, **options):
        return direct_route(fr.load_flood(path, **options)).max_depth_m

    assert depth(areas("depth", 1, 2, 3), depth_unit="m") == 3
    assert depth(areas("depth", 15, 45), depth_unit="m") == 45
    assert depth(areas("Var", 1, 2.0, 0), depth_classes="1=0.1,2=25cm") == 0.25
    assert depth(areas("hazard", "Low"), depth_classes={"low": 0.2}) == 0.2
    assert depth(areas("name", "lake"), depth=0.7) == 0.7
    assert depth(areas("a", 0.2, depth=0.9), depth_column="A") == 0.2
    assert depth(geotiff("c.tif", [[0, 1, 2]], 0, 50), depth_classes="1=0.1,2=0.4") == 0.4
    assert depth(geotiff("m.tif", [[0, 1, 1]], 0, 50), depth=0.6) == 0.6
    assert depth(geotiff("u.tif", [[0, 25]], 0, 50, tags={"units": "centimetres"})) == 0.25
    with pytest.raises(fr.InputError, match=r"feature 2: '4'.*`depth_classes"):
        depth(areas("Var", 1, 4, 4), depth_classes="1=0.1")


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ([[1, 2, 3]], {}, "class codes"),
        ([[20, 35, 80]], {}, "centimetres"),
        ([np.linspace(4, 6, 30)], {}, "water levels"),
        ([[0.1] * 200 + [32767]], {}, "nodata"),
        ([[-0.5, -1.2]], {}, "negative"),
        ([[[9]], [[9]], [[9]]], {"dtype": "uint8", "photometric": "RGB"}, "picture"),
        ([[0.5]], {"tags": {"units": "kg"}}, "not a unit of depth"),
        ([[0.5]], {"crs": None, "west": 738000, "north": 3840000}, "load_flood's `crs`"),
    ],
)
def test_doubtful_rasters_are_refused(cells, options, message):
    with pytest.raises(fr.InputError, match=message):
        fr.load_flood(geotiff("f.tif", cells, **options))


def test_undeclared_negative_nodata_is_said():
    assert "-9999" in fr.load_flood(geotiff("f.tif", [[-9999, 0.5]]), "m").warnings[0]


COMMA_LON, COMMA_LAT = LON.replace(".", ","), LAT.replace(".", ",")
TABLES = {
    "plain": (f"lat,lon,depth_m\n{LAT},{LON},0.45\n", "utf-8"),
    "mark": (f"lat,lon,depth_m\r\n{LAT},{LON},0.45", "utf-8-sig"),
    "utf-16": (f"lat\tlon\tdepth_m\r\n{LAT}\t{LON}\t0.45\r\n", "utf-16"),
    "utf-16 unmarked": (f"lat,lon,depth_m\n{LAT},{LON},0.45\n", "utf-16-be"),
    "gbk": (f"地点,经度,纬度,积水深度(cm)\n京广路隧道,{LON},{LAT},45\n", "gbk"),
    "shift-jis": (f"緯度,経度,浸水深\n{LAT},{LON},0.45\n", "cp932"),
    "german": (f"sep=;\nStraße;Breite;Länge;Tiefe (m)\nMühlweg;{COMMA_LAT};{COMMA_LON};0,45\n", "cp1252"),
    "quoted commas": (f'lat,lon,depth_m\n"{COMMA_LAT}","{COMMA_LON}","0,45"\n', "utf-8"),
    "titles": (
        f"Flood reports, July\n\nSource: wardens\n Lat , LON , Depth (cm) \n,,\n{LAT}, {LON}, 45 \n\nEnd of list\n",
        "utf-8",
    ),
    "old mac": (f"lat,lon,depth_m\r{LAT},{LON},0.45\r", "utf-8"),
    "repeated header": (f"lat,lon,depth_m\n{LAT},{LON},0.1\nlat,lon,depth_m\n{LAT},{LON},0.45\n", "utf-8"),
    "degrees": (f"lat,lon,depth_m\n34°42′00″N,{LON}° E,0.45\n", "utf-8"),
    "units row": (f"lat,lon,depth\n°,°,cm\n{LAT},{LON},45\n", "utf-8"),
    "totals": (f"site,lat,lon,depth_m\nA,{LAT},{LON},0.45\nTotal,,,0.45\n", "utf-8"),
    "wkt": (f"WKT,depth_mm\nPOINT ({LON} {LAT}),450\n", "utf-8"),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables_as_people_save_them(form):
    route = reports(write("f.csv", *TABLES[form]))
    assert route.max_depth_m == 0.45 and route.wet_length_m == pytest.approx(100, abs=0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"lat,lon,depth_m\n{LAT},{LON},0,45\n", "line 2: 4 cells under 3 headers"),
        (f"lat,lon,depth_m,\n{LAT},{LON},0,45\n", "line 2.*decimal comma"),
        (f"lat,lon,depth_m\n{LON},{LAT},0.45\n", "swapped"),
        (f"lat,lon,depth_m\n{LAT},{LON},0.1\n,,0.45\n,,0.5\n", "line 3.*no place"),
        (f"lat,lon,depth_m\n{LAT},,0.45\n", "line 2.*one of its two"),
        (f"lat,lon,depth_m,depth_m\n{LAT},{LON},0.1,0.45\n", "more than one column"),
        (f'lat,lon,depth_m,note\n{LAT},{LON},0.1,"shop\n{LAT},{LON},0.45,x\n', "quote on line 2"),
    ],
)
def test_tables_that_could_be_misread_are_refused(text, message):
    with pytest.raises(fr.InputError, match=r"f\.csv.*" + message):
        reports(write("f.csv", text))


def test_points_need_a_radius_and_swapped_ones_can_be_mended():
    with pytest.raises(fr.InputError, match="`radius=METRES`"):
        fr.load_flood(write("f.csv", TABLES["plain"][0]))
    assert reports(write("f.csv", f"lat,lon,depth_m\n{LON},{LAT},0.45\n"), crs="latlon").max_depth_m == 0.45


def test_a_swap_that_stays_in_range_is_named():
    graph = square()
    for _, data in graph.nodes(data=True):
        data["x"] -= 100
    with pytest.raises(fr.InputError, match="look swapped"):
        direct_route(fr.load_flood(write("f.csv", "lat,lon,depth_m\n13.605,34.7,0.45\n"), radius=50), graph)


def test_workbooks():
    book = openpyxl.Workbook()
    book.active.append(["About these reports"])
    sheet = book.create_sheet("Reports")
    for row in (["Wardens' reports"], [], [None, "lat", "lon", "depth (cm)"], [None, float(LAT), LON, 45]):
        sheet.append(row)
    book.save("f.xlsx")
    assert reports("f.xlsx").max_depth_m == 0.45
    book.copy_worksheet(sheet)["D4"] = 60
    book.save("f.xlsx")
    assert reports("f.xlsx").max_depth_m == 0.6 and reports("f.xlsx", layer="Reports").max_depth_m == 0.45


@pytest.mark.parametrize(
    ("text", "codec"),
    [
        ("金水路 中州大道", "gb18030"),
        ("郑州东站", "gb18030"),
        ("花果山 Café", "gb18030"),
        ("熊本駅 桜町 さくら", "cp932"),
        ("강변대로 낙동남로", "cp949"),
        ("Mühlweg Café São João", "cp1252"),
        ("Улица Ленина мост", "cp1251"),
        ("Łódź Świętokrzyska Dvořák", "cp1250"),
    ],
)
def test_code_pages_are_guessed_aloud(text, codec):
    notices = Notices()
    assert detect_encoding(text.encode(codec), None, "f.csv", notices) == codec
    assert "--encoding" in notices.warnings[0]


@pytest.mark.parametrize(("column", "encoding"), [("积水深度", "gbk"), ("浸水深", "cp932"), ("水深", "utf-8")])
def test_shapefiles_without_a_cpg(column, encoding, tmp_path):
    geopandas.GeoDataFrame({column: [0.25]}, geometry=[across(0, 99)], crs=PLANE).to_file("f.shp", encoding=encoding)
    (tmp_path / "f.cpg").unlink()
    assert direct_route(fr.load_flood("f.shp")).max_depth_m == 0.25


def test_chinese_offsets():
    # Tiananmen, as the coordtransform package's own example converts it.
    point = np.array([[116.404, 39.915]])
    assert china.wgs84_to_gcj02(point)[0] == pytest.approx([116.41024449916938, 39.91640428150164], abs=1e-8)
    as_gcj02 = china.undo(china.wgs84_to_gcj02, point)
    assert china.wgs84_to_bd09(as_gcj02)[0] == pytest.approx([116.41036949371029, 39.92133699351022], abs=1e-8)
    assert china.wgs84_to_gcj02(np.array([[2.35, 48.85]])).tolist() == [[2.35, 48.85]]


@pytest.mark.parametrize("crs", ["gcj02", "BD-09"])
def test_reports_from_chinese_maps_land_on_the_road(crs):
    lon, lat = parse_crs(crs, "").from_lonlat(np.array([lonlat(500, 0)]))[0]
    assert shapely.Point(lon, lat).distance(shapely.Point(lonlat(500, 0))) > 0.004
    assert reports(write("f.csv", f"lat,lon,depth_m\n{lat},{lon},0.45\n"), crs=crs).wet_length_m == pytest.approx(
        100, abs=0.5
    )


def test_thousands_follow_the_files_decimal_mark():
    assert reports(write("f.csv", f"lat;lon;depth_mm\n{COMMA_LAT};{COMMA_LON};1.200\n")).max_depth_m == 1.2
    assert reports(write("f.csv", f'lat,lon,depth_mm\n{LAT},{LON},"1,200"\n')).max_depth_m == 1.2


def test_one_damaged_byte_does_not_garble_a_utf8_file():
    Path("e.csv").write_bytes("u,v,length,name\n1,2,5,Töpfergäßchen Süd\n2,1,6,".encode() + b"Caf\xe9\n")
    network = fr.load_network("e.csv")
    assert list(network.roads.tags.name) == ["Töpfergäßchen Süd", "Caf\ufffd"] and "damaged" in network.warnings[0]


def test_a_report_that_lands_off_the_network_is_said():
    flood = fr.load_flood(write("f.csv", f"lat,lon,depth_m\n{LAT},{LON},0.1\n37.4,{LON},0.9\n"), radius=50)
    (warning,) = fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1).warnings
    assert "f.csv, line 3: it lies outside the network, at 37.400,113.605" in warning
