"""What was seen earlier takes no later water away: not dry ground, a passable road, or a low level.

The ground is a trough that runs north, with its floor at 10.05 m. It crosses both long roads of the square at x = 500.
"""

import os
import time
from pathlib import Path

import numpy as np
import pytest
import shapely
from fastapi.testclient import TestClient
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, geojson, geotiff, graphml, latlon, lonlat, ponds, square, write

import floodroute as fr
from floodroute.operation.folder import shipments_beside
from floodroute.options.inputs import FleetOptions, FloodOptions, NetworkOptions, SiteOptions
from floodroute.options.maps import MapOptions
from floodroute.options.routing import SearchOptions, Situation
from floodroute.reading.values.times import iso_time
from floodroute.web.app import create_app
from floodroute.web.guard import Admission
from floodroute.web.live_operation import LiveOperation
from floodroute.web.live_state import LiveState

GAUGE, DRY_SPOT = latlon(505, 300), latlon(505, 100)
DAY = "2024-05-01T"


def trough():
    ground = 10.05 + 0.013 * np.abs(np.arange(-100, 1100, 10) - 500)
    return geotiff("dtm.tif", np.tile(ground, (70, 1)), -100, 600, 10)


def table(name, header, *rows):
    return write(name, "\n".join([f"lat,lon,{header}", *rows]))


def south_road(files, at=None, close=(), **options):
    """Return the depth on the direct road, and the warnings."""
    flood = fr.load_flood(files, ground=trough(), spread=True, **options)
    overlay = fr.Planner(fr.Network.from_networkx(square(name="South")), flood, close=close).overlay(at=at)
    depth = overlay.to_geodataframe().set_index("name").max_depth_m["South"]
    return round(depth, 2), " ".join(overlay.warnings)


def forecast(*times, column="time"):
    """Write a gauge that stands 0.5 m over the trough's floor at first, and 2 m at the last of these times."""
    levels = [10.55] * (len(times) - 1) + [12.05]
    rows = (f"{GAUGE},{level},{moment}" for level, moment in zip(levels, times, strict=True))
    return table("gauge.csv", f"level_m,{column}", *rows)


@pytest.mark.parametrize("form", ["--flood", "--close"])
@pytest.mark.parametrize("hours", [(0, 6, 12), (12,)])
def test_a_dry_report_without_a_time_does_not_stop_a_forecast(form, hours):
    gauge = forecast(*hours, column="hour")
    dry = table("dry.csv", "kind,depth_m,radius_m", f"{DRY_SPOT},depth,0,25")
    depth, warnings = south_road([gauge, dry], "12h") if form == "--flood" else south_road([gauge], "12h", dry)
    assert depth == 2
    assert "say nothing of later water" in warnings


@pytest.mark.parametrize("more_rows", [[], [f"{latlon(5, 5)},0,{DAY}07:00"]], ids=["alone", "in a log"])
@pytest.mark.parametrize(("at", "depth"), [("03:00", 0.5), ("06:00", 0), ("09:00", 2), ("12:00", 2)])
def test_a_dry_report_with_a_time_counts_for_that_time_alone(more_rows, at, depth):
    gauge = forecast(*(DAY + hour for hour in ("03:00", "06:00", "12:00")))
    dry = table("dry.csv", "depth_m,time", f"{DRY_SPOT},0,{DAY}06:00", *more_rows)
    assert south_road([gauge, dry], DAY + at)[0] == depth


@pytest.mark.parametrize(("dry_at", "depth"), [("08:00", 2), ("10:00", 0), ("11:00", 0)])
def test_of_two_reports_in_a_log_dry_ground_counts_unless_it_is_the_earlier(dry_at, depth):
    log = table("log.csv", "depth_m,time", f"{GAUGE},2,{DAY}10:00", f"{DRY_SPOT},0,{DAY}{dry_at}")
    assert south_road([log], f"{DAY}11:00")[0] == depth


def test_no_dry_report_holds_back_a_rise():
    reports = table("reports.csv", "depth_m", f"{GAUGE},0.5", f"{DRY_SPOT},0")
    assert [south_road([reports], rise=rise)[0] for rise in (None, 0.1)] == [0, 0.6]


@pytest.mark.parametrize(
    ("read_at", "age"),
    [("1993-09-07T00:50", "31 years"), ("2024-04-21T12:00", "10 days"), (f"{DAY}02:00", "10 hours")],
)
@pytest.mark.parametrize("is_one_file", [True, False])
def test_an_old_reading_lowers_no_newer_one(read_at, age, is_one_file):
    old, live = f"{DRY_SPOT},10.1,{read_at}", f"{GAUGE},12.05,{DAY}12:00"
    files = [table("weir.csv", "level_m,time", old), table("mill.csv", "level_m,time", live)]
    depth, warnings = south_road([table("all.csv", "level_m,time", old, live)] if is_one_file else files, f"{DAY}12:00")
    assert depth == 2
    assert f"line 2 ({age} older)" in warnings


def test_readings_of_one_time_are_blended_and_an_old_one_may_add_water():
    def with_another(level, read_at):
        rows = f"{DRY_SPOT},{level},{read_at}", f"{GAUGE},11.05,{DAY}12:00"
        return south_road([table("gauges.csv", "level_m,time", *rows)], f"{DAY}12:00")

    together, staggered = with_another(10.85, f"{DAY}12:00"), with_another(10.85, f"{DAY}11:15")
    assert together[0] == staggered[0] < 0.9
    assert "older" not in staggered[1]
    assert with_another(11.45, "1993-09-07T00:50")[0] > 1.3


def test_a_shallow_report_without_a_time_does_not_lower_a_forecast():
    shallow = table("seen.csv", "depth_m", f"{DRY_SPOT},0.05")
    assert south_road([forecast(0, 6, 12, column="hour"), shallow], "12h")[0] == 2


@settings(max_examples=examples(12))
@given(st.lists(st.tuples(st.integers(0, 50), st.sampled_from([0, 0.05, 0.4]), st.integers(1, 10)), max_size=4))
def test_no_earlier_reports_make_a_road_shallower(rows):
    earlier = [f"{latlon(505, 10 * north + 5)},{depth},{DAY}{hour:02}:00" for north, depth, hour in rows]
    log = table("log.csv", "depth_m,time", *earlier, f"{GAUGE},1,{DAY}12:00")
    assert south_road([log], f"{DAY}12:00")[0] >= 1


def server(*files, at=None, **options):
    flood = FloodOptions(files, **options)
    live = LiveState(Situation(NetworkOptions(graphml(square())), flood, at=at), Path("c.geojson"), SearchOptions())
    operation = LiveOperation(live, shipments_beside(Path("c.geojson")), (None, None), SiteOptions(), FleetOptions())
    return TestClient(create_app(operation, Admission(), MapOptions()), "http://127.0.0.1:8000")


def report(client, north, **fields):
    lon, lat = lonlat(505, north)
    reply = client.post("/api/closures", json={"lat": lat, "lon": lon} | fields)
    assert reply.status_code == 201, reply.text
    return reply.json()


def report_depth(client, north, depth):
    return report(client, north, kind="depth", depth_m=depth, radius_m=120 if not depth else 20)


def is_open(client, **asked):
    routes = client.post("/api/plan", json={"origin": 1, "dest": 2} | asked).json()["routes"]
    return bool(routes) and routes[0]["nodes"] == ["1", "2"]


def test_on_the_server_a_later_report_ends_a_dry_one_and_so_do_six_hours(monkeypatch):
    client = server(ground=trough(), spread=True)
    report_depth(client, 500, 0.5)
    assert "notice" not in report_depth(client, 100, 0)
    assert is_open(client)
    later = report_depth(client, 499, 1)
    assert not is_open(client)
    client.delete(f"/api/closures/{later['id']}")
    assert is_open(client)
    lapsed = time.time() + 6.1 * 3600
    monkeypatch.setattr(time, "time", lambda: lapsed)
    assert not is_open(client)


def test_a_dry_report_that_was_stored_without_an_expiry_lapses_too():
    dry = {"kind": "depth", "depth_m": 0, "radius_m": 120}
    reports = table("reports.csv", "depth_m", f"{GAUGE},1")
    os.utime(reports, (0, time.time() - 86400))
    os.utime(trough(), (0, time.time() - 86400))
    for hours, expected in ((5, True), (7, False)):
        geojson("c.geojson", (shapely.Point(505, 100), dry | {"reported": iso_time(time.time() - 3600 * hours)}))
        assert is_open(server(reports, ground=Path("dtm.tif"), spread=True)) == expected


def test_on_the_server_a_newer_flood_file_ends_a_dry_report(monkeypatch):
    client = server(table("reports.csv", "depth_m", f"{GAUGE},1"), ground=trough(), spread=True)
    report_depth(client, 100, 0)
    assert is_open(client)
    later = time.time() + 600
    monkeypatch.setattr(time, "time", lambda: later)
    os.utime(table("reports.csv", "depth_m", f"{GAUGE},2"), (later - 60, later - 60))
    assert not is_open(client)


@pytest.mark.parametrize("is_dated", [True, False])
def test_on_the_server_a_dry_report_does_not_stop_a_forecast(is_dated):
    times = [iso_time(time.time() + 3600 * hours) for hours in (-1, 3)] if is_dated else ["0h", "3h"]
    client = server(forecast(*times), at="now" if is_dated else "0h", ground=trough(), spread=True)
    assert "still shown" in report_depth(client, 100, 0)["notice"]
    assert not is_open(client, at=times[1])


def rising_pond(*times):
    """Write a pond on the direct road that is 0.5 m deep, and 2 m at the last of these times."""
    depths = [0.5] * (len(times) - 1) + [2]
    steps = ({"depth_m": depth, "time": moment} for depth, moment in zip(depths, times, strict=True))
    return geojson("pond.geojson", *((across(400, 600), step) for step in steps))


@pytest.mark.parametrize(("at", "metres"), [("0h", 1000), ("2h", 2000), (None, 2000)])
def test_a_road_seen_passable_closes_when_its_water_rises(at, metres):
    seen = table("seen.csv", "kind,expires", f"{latlon(505, 0)},passable,2999-01-01T00:00+00:00")
    flood = fr.load_flood(rising_pond("0h", "1h", "2h"))
    plan = fr.Planner(fr.Network.from_networkx(square()), flood, close=seen).plan(1, 2, k=1, at=at)
    assert round(plan.routes[0].length_m) == metres
    assert ("were seen passable, but" in " ".join(plan.warnings)) == (metres == 2000)


def test_a_road_seen_passable_closes_under_a_rise():
    seen = table("seen.csv", "kind,expires", f"{latlon(505, 0)},passable,2999-01-01T00:00+00:00")
    flood = fr.load_flood(ponds((across(400, 600), 0.5)), rise=1)
    plan = fr.Planner(fr.Network.from_networkx(square()), flood, close=seen).plan(1, 2, k=1)
    assert round(plan.routes[0].length_m) == 2000


@pytest.mark.parametrize("is_dated", [True, False])
def test_on_the_server_a_sighting_counts_from_the_water_of_its_own_time(is_dated):
    times = [iso_time(time.time() + 3600 * (hour - 1.5)) if is_dated else f"{hour}h" for hour in range(5)]
    steps = zip([0.1, 0.5, 0.5, 0.5, 2], times, strict=True)
    flood = geojson("pond.geojson", *((across(400, 600), {"depth_m": depth, "time": at}) for depth, at in steps))
    client = server(flood, at="now" if is_dated else "90min")
    assert "notice" not in report(client, 0, kind="passable")
    assert [is_open(client, at=times[hour]) for hour in (2, 4)] == [True, False]


def test_on_the_server_a_later_report_that_deepens_the_estimate_ends_a_sighting():
    client = server(ground=trough(), spread=True)
    report_depth(client, 500, 0.5)
    report(client, 0, kind="passable")
    report_depth(client, 499, 0.5)
    assert is_open(client)
    report_depth(client, 498, 1.5)
    assert not is_open(client)
    report(client, 0, kind="passable")
    assert is_open(client)


def test_on_the_server_a_deeper_flood_file_ends_a_sighting():
    client = server(ponds((across(400, 600), 0.5)))
    report(client, 0, kind="passable")
    for depth, expected in ((0.52, True), (2, False)):
        os.utime(ponds((across(400, 600), depth)), (0, time.time() - 60 - depth))
        assert is_open(client) == expected


@pytest.mark.parametrize(("dry_hours", "wet_hours", "depth"), [(-2, -1, 2), (-1, -2, 0), (-7, -8, 2)])
def test_in_a_closures_file_dry_ground_counts_while_it_is_the_later_and_recent(dry_hours, wet_hours, depth):
    rows = (
        f"{latlon(505, 500)},depth,2,25,{iso_time(time.time() + 3600 * wet_hours)}",
        f"{DRY_SPOT},depth,0,120,{iso_time(time.time() + 3600 * dry_hours)}",
    )
    assert south_road([], close=table("close.csv", "kind,depth_m,radius_m,reported", *rows))[0] == depth


def test_in_a_closures_file_a_sighting_counts_from_the_water_of_its_own_time():
    times = [iso_time(time.time() + 3600 * (hour - 1.5)) for hour in range(5)]
    steps = zip([0.1, 0.5, 0.5, 0.5, 2], times, strict=True)
    flood = geojson("pond.geojson", *((across(400, 600), {"depth_m": depth, "time": at}) for depth, at in steps))
    seen = table("seen.csv", "kind,reported", f"{latlon(505, 0)},passable,{iso_time(time.time())}")
    planner = fr.Planner(fr.Network.from_networkx(square()), fr.load_flood(flood), close=seen)
    assert [round(planner.plan(1, 2, k=1, at=times[hour]).routes[0].length_m) for hour in (2, 4)] == [1000, 2000]
