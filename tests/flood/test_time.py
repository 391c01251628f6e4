"""Floods that move."""

from datetime import timedelta

import networkx as nx
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, city, geojson, geotiff, latlon, planner, ponds, square, write

import floodroute as fr
from floodroute.reading.values.times import format_moment, moment_in_name, parse_moment

POND = across(400, 600)
DIRECT, ROUND = [1, 2], [1, 3, 4, 2]


def best(flood, at):
    return fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1, at=at).routes[0]


def stamped(*times):
    depths = (0, 0, 1.5, 0, 0)
    return fr.load_flood(
        geojson("f.geojson", *((POND, {"depth_m": d, "time": t}) for t, d in zip(times, depths, strict=False)))
    )


def series_as(form):
    """Deep at hour 2 only, of hours 0 to 4."""
    depths = [0, 0, 1.5, 0, 0]
    bands = [[[0] * 12] * 6 + [[0] * 5 + [depth] + [0] * 6] for depth in depths]
    if form == "column":
        return fr.load_flood(ponds(*((POND if depth else None, depth, hour) for hour, depth in enumerate(depths))))
    if form == "files":
        names = [geojson(f"storm_{h}h.geojson", *[(POND, {"depth_m": d})] * bool(d)) for h, d in enumerate(depths)]
        return fr.load_flood(names[::-1])
    if form == "bands":
        return fr.load_flood(geotiff("f.tif", bands, -100, 650, descriptions=[f"hour {h}" for h in range(5)]))
    if form == "told":
        return fr.load_flood(geotiff("f.tif", bands, -100, 650), times=["0h", "60min", "2:00", "3h", "4h"])
    rows = [f"{latlon(500, 0)},{depth},{60 * hour}" for hour, depth in enumerate(depths)]
    return fr.load_flood(write("f.csv", "\n".join(["lat,lon,depth_m,time_min", *rows])), radius=50)


@pytest.mark.parametrize("form", ["column", "files", "bands", "told", "sensor"])
def test_the_steps_on_either_side_of_the_whole_trip_count(form):
    flood = series_as(form)
    assert (best(flood, "0h").nodes, best(flood, "0h").leave_by) in [(DIRECT, "0h58m20s"), (DIRECT, "0h58m19s")]
    assert [best(flood, at).nodes for at in ("58min", "59min", "2h59m", "3h")] == [DIRECT, ROUND, ROUND, DIRECT]
    assert best(flood, "3h").leave_by is None


def test_without_a_time_the_worst_of_all_counts_and_that_is_said():
    plan = fr.Planner(fr.Network.from_networkx(square()), series_as("column")).plan(1, 2, k=1)
    assert plan.routes[0].nodes == ROUND and "(`at`)" in plan.warnings[0]


@pytest.mark.parametrize(
    ("at", "phrase"), [("-1h", "before"), ("9h", "after the flood series ends"), ("3h59m", "arrive after")]
)
def test_times_outside_the_series_are_said(at, phrase):
    (warning,) = fr.Planner(fr.Network.from_networkx(square()), series_as("column")).plan(1, 2, k=1, at=at).warnings
    assert phrase in warning


def test_time_zones():
    zoned = stamped(*(f"2021-07-20T{hour}:00+08:00" for hour in range(14, 19)))
    assert best(zoned, "2021-07-20T08:30Z").nodes == ROUND and best(zoned, "2021-07-20T06:00Z").nodes == DIRECT
    plan = fr.Planner(fr.Network.from_networkx(square()), zoned).plan(1, 2, k=1, at="2021-07-20 16:30")
    assert plan.routes[0].nodes == ROUND and "+08:00" in plan.warnings[0]
    assert best(zoned, "16:30").nodes == ROUND
    for flood, at in ((stamped("2021-07-20 14:00", "2021-07-20 15:00"), "2021-07-20T14:00Z"), (zoned, "10h")):
        with pytest.raises(fr.InputError, match="Write it like 2021-07-20T14:00"):
            best(flood, at)
    with pytest.raises(fr.InputError, match="mix"):
        stamped("2021-07-20T14:00Z", "2021-07-20T15:00")


def test_unclear_times_make_all_the_water_count():
    flood = stamped("01/02/2021 10:00", "01/02/2021 11:00", "01/02/2021 12:00")
    assert best(flood, "2021-02-01T10:00").nodes == ROUND and "counts at every time" in flood.warnings[0]


def test_a_report_holds_until_the_same_spot_reports_again():
    rows = [f"{latlon(500, 0)},1.5,0", *(f"{latlon(500, 250)},0.1,{hour}" for hour in range(1, 5))]
    assert (
        best(fr.load_flood(write("f.csv", "\n".join(["lat,lon,depth_m,hour", *rows])), radius=50), "3h").nodes == ROUND
    )


def test_unrelated_files_with_times_in_their_names_are_not_one_series():
    files = [ponds((POND, 1.5), name="river_1h.geojson"), ponds((POND, 0), name="rain_5h.geojson")]
    assert best(fr.load_flood(files), "5h").nodes == ROUND


def test_series_on_different_clocks_both_count():
    coarse = ponds((POND, 1.5, 0), (POND, 0, 6), name="coarse.geojson")
    fine = ponds(*((POND, 0, hour) for hour in range(8)), name="fine.geojson")
    assert [best(fr.load_flood([coarse, fine]), at).nodes for at in ("4h", "6h")] == [ROUND, DIRECT]


def test_slow_routes_that_the_water_would_catch_do_not_cost_the_fast_one():
    chosen = planner(square(), ponds((POND, 0, 0), (POND, 0, 1), (across(-50, 50), 1.5, 2)))
    plan = chosen.plan(1, 2, at="57m30s")
    assert [route.nodes for route in plan.routes] == [DIRECT] and "caught by the water" in plan.warnings[0]


@pytest.mark.parametrize(
    ("name", "moment"),
    [
        ("BP001_00020m", "0h20m"),
        ("depth_10h", "10h"),
        ("hour_07", "7h"),
        ("t_90min", "1h30m"),
        ("h12", "12h"),
        ("rain_20210720_1600", "2021-07-20T16:00"),
        ("d_2021-07-20T16Z", "2021-07-20T16:00+00:00"),
        ("dem_10m", None),
        ("RP_100", None),
    ],
)
def test_times_in_names(name, moment):
    assert moment_in_name(name) == (moment and parse_moment(moment))


@given(st.integers(-(10**6), 10**7))
def test_times_read_back(seconds):
    assert parse_moment(format_moment(timedelta(seconds=seconds))) == timedelta(seconds=seconds)


# Three ways from node 0 to node 9, of 2.4, 3.1 and 4.7 km, each through a pond of its own.
WAYS = {1: 2400, 2: 3100, 3: 4700}
STEP_S, STEPS = 180, 7


def driving_s(way, depth):
    kmh = min(36, 0.0009 * (1000 * depth) ** 2 - 0.5529 * 1000 * depth + 86.9448)
    return (WAYS[way] + WAYS[way] * 0.1 * (36 / kmh - 1) * bool(depth)) / 10


def naive_time(depths, way, start):
    """The time of the trip by the written rule, or None if the water stops it."""
    first = int(start // STEP_S)
    for last in range(min(first + 1, STEPS - 1), STEPS):
        depth = max(depths[way - 1][first : last + 1])
        if depth >= 0.3:
            return None
        if start + driving_s(way, depth) <= last * STEP_S or last == STEPS - 1:
            return driving_s(way, depth)
    raise AssertionError


@settings(max_examples=examples(80))
@given(
    st.lists(st.lists(st.sampled_from([0, 0, 0, 0.2, 0.5]), min_size=STEPS, max_size=STEPS), min_size=3, max_size=3),
    st.integers(0, 700),
)
def test_time_rules_equal_brute_force(depths, start):
    graph = city(
        {0: (0, 0), 9: (1000, 0)}
        | {way: (0, 1000 * way) for way in WAYS}
        | {way + 3: (1000, 1000 * way) for way in WAYS},
        [],
    )
    for way, metres in WAYS.items():
        nx.add_path(graph, [0, way], length=0)
        graph.add_edge(way, way + 3, length=metres, maxspeed="36")
        graph.add_edge(way + 3, 9, length=0)
    features = [
        (shapely.box(400, 1000 * way - 50, 500, 1000 * way + 50), {"depth_m": depth, "time_s": step * STEP_S})
        for way in WAYS
        for step, depth in enumerate(depths[way - 1])
    ]
    chosen = planner(graph, geojson("f.geojson", *features))
    possible = {way: time for way in WAYS if (time := naive_time(depths, way, start)) is not None}
    try:
        route = chosen.plan(0, 9, k=1, at=f"{start}s").routes[0]
    except fr.NoRouteError as error:
        assert not possible
        later = range((start // STEP_S + 1) * STEP_S, STEPS * STEP_S, STEP_S)
        opens = next((at for at in later if any(naive_time(depths, way, at) for way in WAYS)), None)
        assert (
            "does not open again" if opens is None else f"opens again at {format_moment(timedelta(seconds=opens))}."
        ) in str(error)
        return
    assert route.time_s == pytest.approx(min(possible.values()), abs=0.05)
    stopped = next(
        (at for at in np.arange(start, STEPS * STEP_S) if naive_time(depths, route.nodes[1], at) is None), None
    )
    if stopped is None:
        assert route.leave_by is None
    else:
        assert stopped - 2 <= parse_moment(route.leave_by).total_seconds() < stopped


@pytest.mark.parametrize(
    "form",
    ["{d}/07/2021 16:00", "07/{d}/2021 4:00 PM", "{d}.07.2021 16:00", "{d} Jul 2021 16:00", "July {d}, 2021 16:00"],
)
def test_dates_as_spreadsheets_write_them(form):
    assert [str(moment) for moment in stamped(form.format(d=12), form.format(d=13)).moments] == [
        "2021-07-12 16:00:00",
        "2021-07-13 16:00:00",
    ]
