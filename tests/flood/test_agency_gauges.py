"""Made-up readings in the forms that the USGS and China's standard SL 323 define."""

import json

import pytest
from gauge_basin import AT_MILL, MILL, WEIR, gauge, on_the_road, workbook
from support import write

import floodroute as fr

COMMENTS = '# Made-up sites, with a 5" pipe\n' + "#  a line, of comment\n" * 80


def rdb(header, *rows):
    names = header.split()
    lines = [names, ["10s"] * len(names), *(row.split("|") for row in rows)]
    return COMMENTS + "".join("\t".join(cells) + "\n" for cells in lines)


def sites(datum="NAVD88", accuracy=".01", weir_zero=" 30.00"):
    header = "agency_cd site_no station_nm site_tp_cd lat_va long_va dec_lat_va dec_long_va coord_acy_cd "
    header += "dec_coord_datum_cd alt_va alt_acy_va alt_datum_cd huc_cd drain_area_va well_depth_va"
    rows = [
        f"USGS|{number}|CREEK, AT TOWN|ST|344207|1133608|{lat}|{lon}|S|NAD83|{zero}|{accuracy}|{datum}|02070008|12.5|"
        for number, (lon, lat), zero in (("01000100", MILL, " 26.25"), ("01000200", WEIR, weir_zero))
    ]
    return write("sites.txt", rdb(header, *rows))


def values(*rows, series="11_00060 11_00060_cd 12_00065 12_00065_cd", site="01000100"):
    return rdb(f"agency_cd site_no datetime tz_cd {series}", *(f"USGS|{site}|{row}" for row in rows))


RISING = values("2024-11-03 01:30|EDT|510|P|8.20|P", "2024-11-03 01:30|EST|Ice|P|10.50|P:e")


@pytest.mark.parametrize("name", ["values.rdb", "values.txt"])
def test_stages_in_feet_get_their_zero_and_their_zone(name):
    files = write(name, RISING), sites()
    assert on_the_road(*files, at="2024-11-03T05:30Z")[:2] == (0.5, "")  # (8.2 + 26.25) ft
    depth, warnings, flood = on_the_road(*files[::-1], at="2024-11-03T06:30Z")
    assert (depth, warnings) == (1.2, "") and any("11.2 m above NAVD88" in note for note in flood.notices.notes)


def test_each_site_has_a_header_of_its_own_and_an_elevation_needs_no_zero():
    other = values(
        "2024-11-03 01:30|EST|6.0|P|36.75|P", series="7_00065 7_00065_cd 8_63160 8_63160_cd", site="01000200"
    )
    depth, warnings, flood = on_the_road(write("values.txt", RISING + other), sites(weir_zero=""))
    assert (depth, warnings) == (1.2, "") and any("2 gauges, 3 readings" in note for note in flood.notices.notes)


def test_the_higher_of_two_sensors_counts():
    text = values("2024-05-01 10:00|CDT|8.2|P|10.5|P", series="1_00065 1_00065_cd 2_00065 2_00065_cd")
    assert on_the_road(write("values.txt", text), sites())[0] == 1.2


@pytest.mark.parametrize("failed", ["Eqp|P", "Ice|P", "-999999|P", "|", "0.00|P"])
def test_a_failed_reading_ends_no_water(failed):
    text = values("2024-05-01 10:00|CDT|1|P|10.5|P", f"2024-05-01 10:15|CDT|1|P|{failed}")
    depth, warnings, _ = on_the_road(write("values.txt", text), sites(), at="2024-05-01T10:15-05:00")
    assert depth == 1.2 and "as a failed gauge's do" in warnings


def test_a_download_that_breaks_off_in_a_number_does_not_use_it():
    text = values("2024-05-01 10:00|CDT|1|P|10.5|P", "2024-05-01 10:15|CDT|1|P|9.99|P")[:-6]
    assert on_the_road(write("values.txt", text), sites(), at="2024-05-01T10:15-05:00")[0] == 1.2


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (RISING.replace("P:e", "P:>"), {}, "marked >"),
        (RISING.replace("EST", "XYZ"), {}, "no clear time"),
        (RISING.replace("00065", "00065_00003"), {}, "daily means"),
        (RISING, {"datum": "NGVD29"}, "above NGVD29"),
        (RISING, {"accuracy": "10"}, "± 10 ft"),
    ],
)
def test_what_casts_doubt_on_a_reading_is_said(text, options, warning):
    depth, warnings, _ = on_the_road(write("values.txt", text), sites(**options))
    assert depth == 1.2 and warning in warnings


def test_a_download_of_flows_alone_is_refused():
    text = values("2024-05-01 10:00|CDT|11.2|P", series="11_00060 11_00060_cd")
    with pytest.raises(fr.InputError, match=r"only the parameters 00060.*00065 or 63160"):
        on_the_road(write("values.txt", text), sites())


def test_a_download_that_was_saved_by_a_spreadsheet():
    text = "agency_cd,site_no,datetime,tz_cd,12_00065,12_00065_cd\nUSGS,1000100,2024-05-01 10:00,CDT,10.5,P\n"
    assert on_the_road(write("values.csv", text), sites())[:2] == (1.2, "")


def waterml(**readings):
    def series(code, cells):
        place = {"geogLocation": {"srs": "EPSG:4326", "latitude": MILL[1], "longitude": MILL[0]}}
        stamped = [
            {"value": cell, "qualifiers": ["P"], "dateTime": f"2024-05-01T1{hour}:00:00.000-05:00"}
            for hour, cell in enumerate(cells)
        ]
        return {
            "sourceInfo": {"siteName": "CREEK", "siteCode": [{"value": "01000100"}], "geoLocation": place},
            "variable": {
                "variableCode": [{"value": code}],
                "unit": {"unitCode": "ft3/s" if code == "00060" else "ft"},
                "options": {"option": [{"name": "Statistic", "optionCode": "00000"}]},
                "noDataValue": -999999.0,
            },
            "values": [{"value": stamped}],
        }

    listed = [series(code[1:], cells) for code, cells in readings.items()]
    return write("values.json", json.dumps({"name": "ns1:timeSeriesResponseType", "value": {"timeSeries": listed}}))


def test_waterml_has_positions_but_no_zeros():
    path = waterml(p00060=["900", "950"], p00065=["8.2", "10.5"])
    assert on_the_road(path, sites(), at="2024-05-01T15:00Z")[:2] == (0.5, "")
    depth, warnings, _ = on_the_road(path, floor=3)
    assert depth == 0.2 and "may be a stage" in warnings


def test_waterml_with_elevations_needs_no_list():
    path = waterml(p00065=["8.2", "10.5", "-999999"], p63160=["34.45", "36.75", "-999999"])
    depth, warnings, _ = on_the_road(path, at="2024-05-01T17:00Z")
    assert depth == 1.2 and "as a failed gauge's do" in warnings and "stage" not in warnings


def test_the_features_of_the_newer_api():
    def collection(name, *properties):
        point = {"type": "Point", "coordinates": MILL}
        features = [{"type": "Feature", "geometry": point, "properties": each} for each in properties]
        return write(name, json.dumps({"type": "FeatureCollection", "features": features}))

    shared = {"monitoring_location_id": "USGS-01000100", "time": "2024-05-01T15:00:00+00:00", "statistic_id": "00011"}
    shared |= {"approval_status": "Provisional", "qualifier": None, "last_modified": "2024-05-02T07:05:35+00:00"}
    readings = collection(
        "values.json",
        shared | {"parameter_code": "00060", "value": "900", "unit_of_measure": "ft^3/s"},
        shared | {"parameter_code": "00065", "value": "10.5", "unit_of_measure": "ft"},
    )
    site = {"monitoring_location_number": "01000100", "altitude": 26.25, "altitude_accuracy": 0.1}
    locations = collection("locations.json", site | {"vertical_datum": "NAVD88", "drainage_area": 12.5})
    assert on_the_road(readings, locations)[:2] == (1.2, "")


CODES = (
    "STCD,STNM,RVNM,LGTD,LTTD,STLC,ADDVCD,DTMNM,DTMEL,DTPR,STTP,DRNA,USFL,MODITIME",
    "STCD,TM,Z,Q,XSA,FLWCHRCD,WPTN",
    "STCD,LDKEL,RDKEL,WRZ,WRQ,GRZ,OBHTZ,OBHTZTM",
)
CHINESE = (
    "测站编码,测站名称,河流名称,经度,纬度,站址,行政区划码,基面名称,基面高程,基面修正值,站类,集水面积,启用标志,时间戳",
    "测站编码,时间,水位,流量,断面过水面积,河水特征码,水势",
    "测站编码,左堤高程,右堤高程,警戒水位,警戒流量,保证水位,实测最高水位,实测最高水位出现时间",
)


def standard_tables(headers, datum="黄海,,", level=11.2):
    rows = (
        f"50100100,磨坊,小河,{MILL[0]},{MILL[1]},河南省某县,410100,{datum},ZZ,120,1,2020-01-01 00:00:00",
        f"50100100,2024-05-01 10:00:00,{level},350,80,,5",
        "50100100,14,14,10.5,300,12.5,12.9,1975-08-08 00:00:00",
    )
    names = ("ST_STBPRP_B", "ST_RIVER_R", "ST_RVFCCH_B")
    return {name: [header, row] for name, header, row in zip(names, headers, rows, strict=True)}


def as_files(tables):
    return [write(f"{name}.csv", "\n".join(lines) + "\n") for name, lines in tables.items()]


@pytest.mark.parametrize("headers", [CODES, CHINESE, [header.lower() for header in CODES]])
def test_the_standard_tables_as_files_and_as_sheets(headers):
    tables = standard_tables(headers)
    assert on_the_road(*as_files(tables))[:2] == (1.2, "")
    sheets = {name: [line.split(",") for line in lines] for name, lines in tables.items()}
    assert on_the_road(workbook(**sheets))[:2] == (1.2, "")


@pytest.mark.parametrize("headers", [CODES, CHINESE])
def test_a_stations_own_datum_is_shifted_or_warned_of(headers):
    files = as_files(standard_tables(headers, "冻结,-1.9,0.1", level=13))
    depth, warnings, _ = on_the_road(*files)
    assert depth == 1.2 and "(-1.8 to -1.8 m) was added" in warnings
    assert on_the_road(*files, column="ST_STBPRP_B.csv:gauge_zero=")[0] == 3
    assert "above 吴淞" in on_the_road(*as_files(standard_tables(headers, "吴淞,0,0")))[1]


def test_one_table_with_readings_and_thresholds():
    text = f"STCD,STNM,LTTD,LGTD,TM,Z,WRZ,GRZ\n50100100,磨坊,{AT_MILL},2024-05-01 10:00,11.2,10.5,12.5\n"
    assert on_the_road(write("river.csv", text))[:2] == (1.2, "")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("gaugelid,observed,action,flood,moderate,major,units", "MILX1,10.5,5,6.9,8,10,ft"),
        ("parameter,period,unitName,value", "level,900,mASD,3.2"),
        ("CodEstacao,Chuva,Vazao,Nivel (cm)", "1001,12.2,4.5,320"),
        ("code_station,grandeur_hydro,resultat_obs (mm)", "A001000101,H,3200"),
    ],
)
def test_other_agencies_stages_are_never_taken_for_levels_in_silence(header, row):
    depth, warnings, _ = on_the_road(gauge(header, row), floor=3)
    assert depth == 0.2 and "may be a stage" in warnings
