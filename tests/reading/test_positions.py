"""Positions as people type and paste them."""

import pytest
from support import lonlat, planner, square

import floodroute as fr
from floodroute.reading.coordinates.typed_positions import parse_position


@pytest.mark.parametrize(
    "text",
    [
        "34.75,113.62",
        "34.75 113.62",
        "(34.75; 113.62)",
        "34,75 113,62",
        "３４．７５，１１３．６２",
        "34.75N 113.62E",
        "E113.62, N34.75",
        "34°45'N 113°37.2'E",
        "34° 45′ 00″ N, 113° 37′ 12″ E",
        "N 34 45.0 E 113 37.2",
        "北纬34度45分 东经113度37分12秒",
        "lon: 113.62 lat: 34.75",
        "geo:34.75,113.62;u=10",
        "geo:0,0?q=34.75,113.62(Depot)",
        "https://www.openstreetmap.org/#map=17/34.75/113.62",
        "https://www.openstreetmap.org/?mlat=34.75&mlon=113.62#map=12/34.1/113.1",
        "https://www.google.com/maps/@34.75,113.62,15z",
        "https://www.google.com/maps/place/X/@34.1,113.1,15z/data=!4m5!3m4!8m2!3d34.75!4d113.62",
        "https://maps.google.com/?q=34.75%2C113.62",
    ],
)
def test_one_place_written_in_many_ways(text):
    assert parse_position(text)[:2] == pytest.approx((34.75, 113.62))


def test_south_and_west():
    assert parse_position("6°12'S 0°30'W")[:2] == pytest.approx((-6.2, -0.5))


@pytest.mark.parametrize(
    "link",
    [
        "https://uri.amap.com/marker?position=116.41024449916938,39.91640428150164&name=x",
        "https://www.amap.com/?q=39.91640428150164,116.41024449916938,x",
        "https://ditu.amap.com/regeo?lng=116.41024449916938&lat=39.91640428150164",
    ],
)
def test_amap_links_are_gcj02(link):
    assert parse_position(link)[:2] == pytest.approx((39.915, 116.404), abs=1e-7)


@pytest.mark.parametrize(
    "text", ["34.75", "34 45 113 37 12", "34.75N 113.62N", "34°75' 113°", "https://maps.app.goo.gl/x"]
)
def test_what_is_no_single_position_is_refused(text):
    with pytest.raises(fr.InputError, match="origin"):
        planner(square()).plan(text, 2)


def test_a_google_link_in_china_is_warned_of():
    plan = planner(square()).plan("https://maps.google.com/?q={1},{0}".format(*lonlat(400, 0)), 2, k=1)
    assert plan.routes[0].length_m == pytest.approx(600, abs=0.1) and "500 m off" in plan.warnings[0]
