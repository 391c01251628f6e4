"""Water lapses only when the same source looks at the same ground again."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, geojson, geotiff, latlon, ponds, square, write

import floodroute as fr
from floodroute.reading.values.times import format_moment, parse_moment

SPOT, OTHER, POND = latlon(500, 0), latlon(500, 500), across(400, 600)


def planner(files, **options):
    return fr.Planner(fr.Network.from_networkx(square()), fr.load_flood(files, radius=50, **options))


def depth(files, at, **options):
    return planner(files, **options).plan(1, 2, k=1, at=at, ignore_flood=True).routes[0].max_depth_m


def log(name, *rows, header="lat,lon,depth_m"):
    Path(name).parent.mkdir(exist_ok=True)
    return write(name, "\n".join([header, *rows, ""]))


def test_a_report_holds_across_files_until_its_spot_reports_again():
    rows = {15: [f"{SPOT},0.9"], 16: [f"{OTHER},0.4"], 17: [], 18: [f"{SPOT},0.1"]}
    files = [log(f"reports_20210720_{hour}00.csv", *rows[hour]) for hour in rows]
    assert [depth(files, f"2021-07-20T{clock}") for clock in ("16:00", "17:30", "18:00")] == [0.9, 0.9, 0.1]
    assert depth(files, "2h", times=["0h", "1h", "2h", "3h"]) == 0.9


@pytest.mark.parametrize(
    ("first", "second", "lapses"),
    [
        ("rain_1h", "rain_2h", True),
        ("20241031/s_20241031", "20241101/s_20241101", True),
        ("雨_2024年10月31日", "雨_2024年11月1日", True),
        ("AOI01_20241031", "AOI02_20241101", False),
        ("a/rain_1h", "b/rain_2h", False),
        ("M01_100yr_1hr_d_Max", "M01_100yr_2hr_d_Max", False),
        ("peak_60min", "peak_120min", False),
    ],
)
def test_files_are_one_series_only_if_their_names_differ_in_the_time_alone(first, second, lapses):
    for name in (first, second):
        Path(name).parent.mkdir(exist_ok=True)
    files = [ponds((POND, metres), name=f"{name}.geojson") for name, metres in ((first, 1.2), (second, 0.1))]
    assert depth(files, "2024-11-02" if "2024" in first else "3h") == (0.1 if lapses else 1.2)


@pytest.mark.parametrize("column", ["flood_hours", "hours", "duration_h", "flood_time_min"])
def test_a_duration_is_not_a_time(column):
    path = geojson(
        "f.geojson", (POND, {"depth_m": 1.2, column: 48}), *((POND, {"depth_m": 0.1, column: n}) for n in (1, 6))
    )
    assert depth(path, "1h") == 1.2


def test_a_step_that_did_not_look_dries_nothing():
    def step(hour, cell, west=0):
        return geotiff(f"pass_{hour}h.tif", [[0] * 5 + [cell] + [0] * 4], west, 50)

    files = [step(0, 0.9), step(1, np.nan), step(2, 0, west=700), step(3, 0.1)]
    assert [depth(files, at) for at in ("1h", "2h", "3h")] == [0.9, 0.9, 0.1]


def test_reports_do_not_end_areas_nor_do_later_sightings():
    assert depth([ponds((POND, 1.2)), log("r.csv", f"{OTHER},0.1")], "2h", times=["0h", "1h"]) == 1.2
    seen = [(POND, {"depth_m": 1.2, "reported_at": "2021-07-20 15:00"})]
    seen.append((across(0, 50), {"depth_m": 0.1, "reported_at": "2021-07-20 16:00"}))
    assert depth(geojson("f.geojson", *seen), "2021-07-20 17:00") == 1.2


def test_times_of_day_never_put_later_water_first():
    header = "lat,lon,depth_m,time"
    assert (
        depth(log("f.csv", f"{SPOT},0.9,23:40", f"{OTHER},0.1,00:10", f"{OTHER},0.1,00:45", header=header), "00:30")
        == 0.9
    )
    assert (
        depth(log("f.csv", f"{OTHER},0.1,21:00", f"{OTHER},0.1,22:00", f"{SPOT},0.9,23:40", header=header), "00:30")
        == 0.9
    )
    days = [
        log("r_20210720.csv", f"{SPOT},0,15:00", header=header),
        log("r_20210721.csv", f"{SPOT},0.9,09:00", header=header),
    ]
    assert depth(days, "16:00") == 0.9


def test_a_row_with_no_clear_time_counts_always_and_spoils_no_other():
    rows = [f"{SPOT},0.9,13/07/2021 10:00", f"{SPOT},0.2,this morning", f"{SPOT},0,01/08/2021 10:00"]
    assert depth(log("f.csv", *rows, header="lat,lon,depth_m,time"), "2021-08-02") == 0.2


@pytest.mark.parametrize("zone", [UTC, None])
def test_now(zone):
    rows = [
        f"{SPOT},{d},{datetime.now(zone) + timedelta(hours=h)}" for d, h in ((0.9, -2), (0.2, -1), (0.1, 1), (0.7, 2))
    ]
    assert depth(log("f.csv", *rows, header="lat,lon,depth_m,time"), "now") == 0.2


@pytest.mark.parametrize("at", ["2021年7月20日16时", "2021年07月20日 16:00", "7月20日下午4点", "下午4点半", "4:30 pm"])
def test_chinese_dates(at):
    rows = [f"{SPOT},{d},2021年7月20日{h}时" for d, h in ((0.9, 15), (0.2, 16), (0.1, 17), (0.7, 18))]
    assert depth(log("f.csv", *rows, header="纬度,经度,水深(m),上报时间"), at) == 0.2


@settings(max_examples=examples(40))
@given(st.integers(0, 10**6), st.integers(0, 900))
def test_a_dense_log_equals_brute_force(seed, start):
    """Steps come far more often than a trip lasts, and only the direct road exists."""
    random, graph = np.random.default_rng(seed), square()
    graph.remove_nodes_from([3, 4])
    times = np.sort(random.choice(1200, 40, replace=False))
    spots, depths = random.integers(0, 3, 40), random.choice([0, 0.2, 0.5], 40, p=[0.7, 0.2, 0.1])
    rows = [f"{latlon(200 + 300 * spot, 0)},{d},{time}" for spot, d, time in zip(spots, depths, times, strict=True)]
    flood = fr.load_flood(log("f.csv", *rows, header="lat,lon,depth_m,time_s"), radius=50)
    state = np.zeros((40, 3))
    for step in range(40):
        state[step:, spots[step]] = depths[step]

    def trip_s(leaving):
        first = max(np.searchsorted(times, leaving, "right") - 1, 0)
        for last in range(first, 40):
            worst = state[first : last + 1].max(axis=0)
            seconds = 100 + (worst == 0.2).sum() * (360 / 12.3648 - 10)
            if worst.max() > 0.3 or leaving + seconds <= times[last] or last == 39:
                return None if worst.max() > 0.3 else seconds
        raise AssertionError

    try:
        route = fr.Planner(fr.Network.from_networkx(graph), flood).plan(1, 2, k=1, at=f"{start}s").routes[0]
    except fr.NoRouteError as error:
        opens = next((int(time) for time in times if time > start and trip_s(time)), None)
        said = "not open again" if opens is None else f"again at {format_moment(timedelta(seconds=opens))}."
        assert trip_s(start) is None and said in str(error)
        return
    assert route.time_s == pytest.approx(trip_s(start), abs=0.05)
    stopped = next((at for at in range(start, 1200) if trip_s(at) is None), None)
    assert route.leave_by is None if stopped is None else stopped - 2 <= parse_moment(route.leave_by).seconds < stopped
