"""Tables of gauges: stages and their zeros, thresholds, dropouts, and lists of stations."""

import pytest
from gauge_basin import AT_MILL, AT_WEIR, MILL, gauge, on_the_road, workbook
from support import write

import floodroute as fr

STATIONS = f"station_id,name,lat,lon,gauge_zero_m\n0100,Mill,{AT_MILL},8\n0200,Weir,{AT_WEIR},9\n"
READINGS = "station_id,time,stage_m\n0100,2024-05-01 10:00,2.5\n0100,2024-05-01 11:00,3.2\n"


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("level_m", "11.2"),
        ("Wasserstand (cm),Pegelnullpunkt (m ü. NHN)", "320,8.0"),
        ("Datum,Wasserstand (cm),PNP (m)", "x,320,8.0"),
        ("gage_height_ft,gage_datum_ft", "10.5,26.25"),
        ("stage_m,zero_level_m", "3.2,8"),
        ("水位(m),零点高(m)", "3.2,8"),
        ("Cota (cm),Cota zero (m)", "320,8"),
        ("stage_m,gauge_zero,flood_stage_m,record_stage_m,discharge_cms", "3.2,8,2.1,4,55"),
        ("水位(m),警戒水位(m),保证水位(m)", "11.2,10.5,12"),
        ("Level (m AOD),gauge_zero", "11.2,8"),
        ("stage_navd88_ft", "36.745"),
        ("stage_m,level_m", "3.2,11.2"),
        ("level,unit", "11.2,mAOD"),
        ("stage_mm,gauge_zero_m", '"3,200",8'),
        ("stage_mm,gauge_zero_m", "3.200,8"),
        ("stage_m,gauge_zero_m", '"3,200","8,000"'),
    ],
)
def test_a_clear_table_gives_its_level_without_a_warning(header, row):
    assert on_the_road(gauge(header, row))[:2] == (1.2, "")


@pytest.mark.parametrize(
    ("header", "cell"), [("stage_m", 3.2), ("Gauge height (ft)", 10.5), ("Wasserstand (m)", 3.2), ("level_cm", 320)]
)
def test_a_stage_without_its_zero_is_warned_of_and_the_advice_mends_it(header, cell):
    depth, warnings, _ = on_the_road(gauge(header, cell), floor=3)
    assert depth == 0.2 and f"column {header} may be a stage" in warnings
    assert on_the_road(gauge(f"{header},gauge_zero_m", f"{cell},1"), floor=3)[:2] == (1.2, "")
    assert on_the_road(gauge(f"{header},gauge_zero", f"{cell},0"), floor=3)[:2] == (0.2, "")


def test_a_zero_without_a_unit_is_not_in_the_centimetres_of_its_stage():
    depth, warnings, _ = on_the_road(gauge("stage_cm,gauge_zero", "320,8"))
    assert depth == 1.2 and "gauge_zero names no unit, and was read in m" in warnings


def test_a_level_that_already_holds_its_zero():
    depth, warnings, _ = on_the_road(gauge("水位(m),零点高程(m)", "101.2,98"), floor=100)
    assert depth == 1.2 and "was not added" in warnings
    low = gauge("level_m,gauge_zero", "11.2,-1")
    assert "was added to it" in on_the_road(low)[1]
    assert on_the_road(low, column="gauges.csv:gauge_zero=")[0] == 1.2


def test_a_gauge_without_a_zero_among_others_raises_the_alarm():
    text = f"station,lat,lon,stage_m,gauge_zero\nMill,{AT_MILL},3.2,8\nWeir,{AT_WEIR},3.9,\n"
    depth, warnings, _ = on_the_road(write("gauges.csv", text))
    assert depth == 1.2 and warnings.startswith("NOT ON THE MAP") and "no zero (Weir)" in warnings


THRESHOLDS = [
    "flood_stage_m", "Action Stage", "alert_level", "warning level (m)", "record_level", "normal_level", "警戒水位",
    "氾濫危険水位", "Nivel de alerta", "Cota de inundação", "Niveau d'alerte", "Meldestufe Pegel", "bankfull_stage",
]  # fmt: skip


@pytest.mark.parametrize("threshold", THRESHOLDS)
def test_a_threshold_is_no_reading(threshold):
    assert on_the_road(gauge(f"{threshold},level_m", "10.4,11.2"))[:2] == (1.2, "")
    with pytest.raises(fr.InputError, match="is a threshold or a record"):
        on_the_road(gauge(f"{threshold},x7", "10.4,11.2"))


def test_a_reading_beside_a_threshold_may_be_a_guess_or_the_users_choice():
    path = gauge("flood_stage_ft,observed_ft,gage_datum_ft", "6.9,10.5,26.25")
    depth, warnings, _ = on_the_road(path)
    assert depth == 1.2 and "observed_ft as level" in warnings
    depth, warnings, _ = on_the_road(path, column="level=flood_stage_ft")
    assert depth == 0.1 and "flood_stage_ft sounds like a threshold" in warnings


def test_a_threshold_in_an_unknown_language_is_a_guess_beside_the_unread_reading():
    warnings = on_the_road(gauge("tulvaraja level,vedenkorkeus", "10.4,11.2"))[1]
    assert "tulvaraja level as level" in warnings and "were not read: vedenkorkeus" in warnings


def hourly(*cells, header="level_m", more=""):
    return gauge(f"time,{header}", *(f"2024-05-01 {10 + at}:00,{cell}{more}" for at, cell in enumerate(cells)))


@pytest.mark.parametrize("failed", ["0", "0.00", "", "-9999", "-999999", "Eqp", "-9.99", "-1", "9999", "2.1"])
def test_a_gauge_that_fails_keeps_its_water(failed):
    depth, warnings, _ = on_the_road(hourly(11.2, failed, 11.3), at="2024-05-01T11:00")
    assert depth == 1.3 and "as a failed gauge's do" in warnings and "line 3" in warnings


@pytest.mark.parametrize("failed", ["0", "", "-9999"])
def test_a_gauge_that_dies_keeps_its_last_level(failed):
    path = hourly(2.8, 3.2, failed, failed, header="stage_m,gauge_zero", more=",8")
    depth, warnings, _ = on_the_road(path, at="2024-05-01T13:00")
    assert depth == 1.2 and "line 4, line 5" in warnings


def test_a_dropout_in_the_next_file_of_a_log():
    files = [gauge("level_m", level, name=f"log_20240501_{hour}00.csv") for hour, level in ((11, 0), (10, 11.2))]
    depth, warnings, _ = on_the_road(*files, at="2024-05-01T11:00")
    assert depth == 1.2 and "log_20240501_1100.csv: 1 reading in" in warnings


def test_a_tide_may_pass_through_zero():
    assert on_the_road(hourly(0.3, 0, -0.3), at="2024-05-01T11:00", floor=-1)[:2] == (1, "")


def test_a_gauge_with_no_reading_or_only_zeros_is_named():
    for cell, warning in (("", "NOT ON THE MAP: 1 gauge of"), ("0", "a dead gauge reads so too")):
        depth, warnings, _ = on_the_road(write("g.csv", f"lat,lon,level_m\n{AT_MILL},11.2\n{AT_WEIR},{cell}\n"))
        assert depth == 1.2 and warning in warnings and "line 3" in warnings


def test_rows_of_other_parameters_are_no_levels():
    path = gauge("parameter,unit,value", "level,mAOD,11.2", "flow,m3/s,12.9", "rainfall,mm,12000")
    depth, warnings, _ = on_the_road(path)
    assert depth == 1.2 and "flow, rainfall" in warnings and "value as level" in warnings


def test_two_readings_at_one_time_are_named():
    depth, warnings, _ = on_the_road(gauge("time,level_m", "2024-05-01 10:00,11.2", "2024-05-01 10:00,10.4"))
    assert depth == 1.2 and "different readings for one gauge at one time (line 3)" in warnings


@pytest.mark.parametrize("order", [1, -1])
def test_readings_are_joined_to_their_stations_in_either_order(order):
    files = [write("stations.csv", STATIONS), write("readings.csv", READINGS)][::order]
    assert on_the_road(*files, at="2024-05-01T10:00")[:2] == (0.5, "")
    depth, warnings, flood = on_the_road(*files, at="2024-05-01T11:00")
    assert (depth, warnings) == (1.2, "")
    told = "1 gauge, 2 readings from 2024-05-01T10:00 to 2024-05-01T11:00, levels from 10.5 to 11.2 m"
    assert any(told in note for note in flood.notices.notes)
    assert "stations.csv: 1 station has no reading, so no water is shown for it: 0200." in flood.warnings


def test_two_sheets_are_joined_though_one_has_lost_its_leading_zeros():
    path = workbook(
        Readings=[["River levels, 1 May"], [], ["Site no.", "Stage (m)"], [100, 3.2]],
        Sites=[["Site no.", "Lat", "Lon", "Gauge zero (m)"], ["00100", *MILL[::-1], 8]],
    )
    assert on_the_road(path)[:2] == (1.2, "")


def test_an_id_that_lost_its_zeros_must_fit_one_station():
    stations = write("stations.csv", STATIONS.replace("0200", "00100") + f"7,Ford,{AT_WEIR},8\n")
    depth, warnings, _ = on_the_road(stations, write("readings.csv", "station_id,stage_m\n100,3.9\n7,3.2\n"))
    assert depth == 1.2 and warnings.startswith("NOT ON THE MAP")


def test_readings_of_unlisted_stations_raise_the_alarm_however_many():
    strays = "".join(f"0{station},2024-05-01 11:00,5\n" for station in (300, 400, 500))
    files = write("stations.csv", STATIONS), write("readings.csv", READINGS + strays)
    depth, warnings, _ = on_the_road(*files)
    assert depth == 1.2 and warnings.startswith("NOT ON THE MAP: 3 readings") and "0300, 0400, 0500" in warnings
    with pytest.raises(fr.InputError, match="station 0300 has no position"):
        on_the_road(*files, strict=True)


def test_a_row_number_is_no_station():
    stations = write("stations.csv", f"id,name,lat,lon,gauge_zero\n1,Weir,{AT_WEIR},7\n2,Mill,{AT_MILL},8\n")
    readings = write("readings.csv", "id,station,stage_m\n1,Mill,3.2\n")
    assert on_the_road(stations, readings)[0] == 1.2


def test_ids_under_unknown_headers_are_a_guess_or_the_users_choice():
    stations = write("stations.csv", f"asema,lat,lon,gauge_zero\nA,{AT_MILL},8\n")
    depth, warnings, _ = on_the_road(stations, write("readings.csv", "asema,stage_m\nA,3.2\n"))
    assert depth == 1.2 and "asema as station" in warnings
    readings = write("readings.csv", "paikka,stage_m\nA,3.2\n")
    choices = ["stations.csv:station=asema", "readings.csv:station=paikka"]
    assert on_the_road(stations, readings, column=choices)[:2] == (1.2, "")


def test_readings_or_stations_alone_are_refused_with_what_is_missing():
    with pytest.raises(fr.InputError, match="no list with positions has the stations of its column 'station_id'"):
        on_the_road(write("readings.csv", READINGS))
    with pytest.raises(fr.InputError, match="give a list of stations with its readings"):
        on_the_road(write("stations.csv", STATIONS))
    with pytest.raises(fr.InputError, match="a water level is not a depth"):
        fr.load_flood(["stations.csv", "readings.csv"], radius=50)


def test_a_stations_elevation_is_neither_water_nor_a_zero():
    stations = write("stations.csv", f"station_id,lat,lon,elevation\n1,{AT_MILL},4.5\n")
    depth, warnings, _ = on_the_road(stations, write("readings.csv", "station_id,Water level (m)\n1,3.2\n"), floor=3)
    assert depth == 0.2 and "may be a stage" in warnings


def test_a_station_that_is_listed_twice_with_two_zeros_is_named():
    stations = write("stations.csv", f"{STATIONS}0100,Mill,{AT_MILL},8.4\n")
    assert "more than once" in on_the_road(stations, write("readings.csv", READINGS))[1]


def test_depth_sensors_are_joined_too_and_take_their_radius_from_the_list():
    stations = write("sensors.csv", f"sensor_id,lat,lon,radius_m\nS1,{AT_MILL},70\n")
    flood = fr.load_flood([write("readings.csv", "sensor_id,depth_cm\ns1,45\n"), stations])
    (layer,) = (timed.layer for series in flood.series for timed in series.timed_layers)
    assert (layer.depth.tolist(), layer.radius_m.tolist(), flood.warnings) == ([0.45], [70], [])


def test_another_layer_with_the_same_ids_is_not_swallowed():
    reports = write("reports.csv", f"station_id,lat,lon,depth_m\n1,{AT_WEIR},1.2\n")
    gauges = write("gauges.csv", f"station_id,lat,lon,level_m\n1,{AT_MILL},10.1\n")
    assert on_the_road(reports, gauges)[0] > on_the_road(gauges)[0] == 0.1


@pytest.mark.parametrize(
    ("header", "what"),
    [("rain_mm", "rainfall"), ("Niederschlag", "rainfall"), ("降雨量", "rainfall"), ("rain_depth_mm", "rainfall"),
     ("velocity", "a velocity"), ("Q (m3/s)", "a discharge"), ("value (kg)", "a measure in kg")],
)  # fmt: skip
def test_a_named_column_that_says_it_is_something_else_is_refused(header, what):
    path = gauge(header, "0.4")
    for choice in ({"depth_column": header}, {"column": f"depth={header}"}):
        with pytest.raises(fr.InputError, match=f"holds {what} by its header"):
            fr.load_flood(path, radius=50, **choice)
    with pytest.raises(fr.InputError, match=f"holds {what} by its header"):
        on_the_road(path, column=f"level={header}")
    flood = fr.load_flood(path, radius=50, depth_column=header, depth_unit="gauges.csv:m")
    assert f"sounds like {what}" in " ".join(flood.warnings)
