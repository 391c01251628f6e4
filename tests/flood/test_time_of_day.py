"""A departure with no date, in a dated series."""

from datetime import datetime, timedelta

import pytest
from support import across, geojson

import floodroute as fr
from floodroute.flood.departure import seconds_into
from floodroute.flood.load import load_flood
from floodroute.messages.notices import Notices
from floodroute.options.inputs import FloodOptions

THREE_DAYS = ("2021-07-20T14:00+08:00", "2021-07-21T14:00+08:00", "2021-07-23T02:00+08:00")


def departure(steps, at, now):
    path = geojson("f.geojson", *((across(400, 600), {"depth_m": 1, "time": step}) for step in steps))
    notices = Notices()
    seconds = seconds_into(load_flood(FloodOptions([path])), at, notices, datetime.fromisoformat(now).timestamp())
    instant = None if seconds is None else datetime.fromisoformat(steps[0]) + timedelta(seconds=seconds)
    return instant, notices.warnings


@pytest.mark.parametrize(
    ("at", "now", "taken"),
    [
        ("08:00", "2021-07-22T06:00+08:00", "2021-07-22T08:00+08:00"),
        ("08:00", "2021-07-21T20:00+08:00", "2021-07-21T08:00+08:00"),
        ("08:00", "2021-07-21T20:01+08:00", "2021-07-22T08:00+08:00"),
        ("23:00", "2021-07-21T17:00Z", "2021-07-22T23:00+08:00"),
        ("2 pm", "2021-07-22T06:00+08:00", "2021-07-22T14:00+08:00"),
        ("下午4点", "2021-07-22T06:00+08:00", "2021-07-22T16:00+08:00"),
        ("08:00", "2021-07-23T01:00+08:00", "2021-07-21T08:00+08:00"),
        ("08:00", "2026-01-01T00:00Z", "2021-07-21T08:00+08:00"),
        ("14:00", "2020-01-01T00:00Z", "2021-07-20T14:00+08:00"),
    ],
)
def test_it_is_todays_or_tomorrows_or_else_the_first_in_the_series(at, now, taken):
    instant, warnings = departure(THREE_DAYS, at, now)
    assert instant == datetime.fromisoformat(taken)
    assert warnings == [f"The time of departure has no date, and was taken as {taken}."]


def test_a_series_without_a_zone_goes_by_the_computers_clock():
    instant, _ = departure([step[:16] for step in THREE_DAYS], "08:00", "2021-07-22T06:00")
    assert instant == datetime(2021, 7, 22, 8)


def test_summer_time_may_end_within_the_series():
    steps = "2021-10-30T12:00+02:00", "2021-10-31T06:00+01:00", "2021-11-01T12:00+01:00"
    instant, _ = departure(steps, "08:00", "2021-10-31T07:00+01:00")
    assert instant == datetime.fromisoformat("2021-10-31T08:00+01:00")


def test_a_time_that_one_nights_series_lacks_meets_all_its_water():
    instant, (warning,) = departure(("2021-07-20T22:00Z", "2021-07-21T02:00Z"), "08:00", "2021-07-21T01:00Z")
    assert instant is None
    assert "greatest depth" in warning


def test_a_series_of_one_day_keeps_its_own_date():
    instant, warnings = departure(("2021-07-20T06:00", "2021-07-20T12:00"), "08:00", "2021-07-20T23:00")
    assert (instant, warnings) == (datetime(2021, 7, 20, 8), [])


@pytest.mark.parametrize("at", ["8h", "30:00", timedelta(hours=8)])
def test_a_length_of_time_is_no_time_of_day(at):
    with pytest.raises(fr.InputError, match="cannot be placed"):
        departure(THREE_DAYS, at, "2021-07-22T06:00+08:00")
