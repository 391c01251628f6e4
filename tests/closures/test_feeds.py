"""Feeds of closures, and lines that do not lie on their roads.

      2---3          River Road runs 1-2-3-4, and Farm Lane from 4 round by 7 and 8 to 9, inside the bend
     /  9  \\
5---1   |   4---6
        8---7
"""

import json

import polyline
import pytest
from support import city, geojson, graphml, line, lonlat, write

import floodroute as fr

NODES = {1: (0, 0), 2: (100, 150), 3: (500, 150), 4: (600, 0), 5: (-300, 0), 6: (900, 0), 7: (600, -100)}
NODES |= {8: (300, -100), 9: (300, 80)}
RIVER, LORRY = [(1, 2), (2, 3), (3, 4)], {"weight": 18, "height": 4}
ON_TOP = line((150, 150), (450, 150))


def closing(path, **options):
    """The roads that are closed, and the warnings."""
    roads = [(*pair, {"name": "River Road"}) for pair in RIVER] + [(5, 1, {"name": "West"}), (4, 6, {"name": "East"})]
    roads += [(*pair, {"name": "Farm Lane"}) for pair in ((4, 7), (7, 8), (8, 9))]
    found = fr.Planner(fr.load_network(graphml(city(NODES, roads))), close=path, **options).overlay()
    frame = found.to_geodataframe()
    return sorted(map(tuple, frame[~frame.passable][["u", "v"]].to_numpy().tolist())), " ".join(found.warnings)


def feed(document):
    return write("feed.json", json.dumps(document))


def point(x, y):
    return {"type": "Point", "coordinates": lonlat(x, y)}


def wzdx(shape, impact="all-lanes-closed", **more):
    details = {"event_type": "work-zone", "data_source_id": "a", "road_names": ["River Rd"]}
    return geojson("wzdx.geojson", (shape, {"core_details": details, "vehicle_impact": impact} | more))


@pytest.mark.parametrize("metres", [13, 25])
def test_a_line_beside_its_road_closes_that_road(metres):
    closed, said = closing(geojson("c.geojson", (line((130, 150 + metres), (470, 150 + metres)), {})))
    assert closed == [(2, 3)] and "Check that these were meant: River Road" in said


def test_a_line_across_a_road_closes_only_that():
    assert closing(geojson("c.geojson", (line((-150, -60), (-150, 60)), {}))) == ([(1, 5)], "")


def test_two_points_on_a_bend_close_the_road_between():
    chord = line((20, 30), (580, 30))
    assert closing(wzdx(chord)) == closing(geojson("c.geojson", (chord, {"road": "River Road"}))) == (RIVER, "")
    closed, said = closing(geojson("c.geojson", (chord, {})))
    assert closed == [*RIVER, (8, 9)] and "River Road" in said


@pytest.mark.parametrize(
    "header",
    ["lat,lon,end_lat,end_lon", "Start Latitude,Start Longitude,End Latitude,End Longitude", "lat1,lon1,lat2,lon2"],
)
def test_a_row_with_two_ends(header):
    (lon, lat), (end_lon, end_lat) = lonlat(20, 30), lonlat(580, 30)
    assert closing(write("c.csv", f"{header}\n{lat},{lon},{end_lat},{end_lon}\n")) == (RIVER, "")


def event_511(end=(0, 0), **more):
    lon, lat = lonlat(20, 30)
    own = {"RoadwayName": "River Rd", "EventType": "roadwork", "IsFullClosure": True, "Latitude": lat, "Longitude": lon}
    return own | {"LongitudeSecondary": end[0], "LatitudeSecondary": end[1]} | more


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (event_511(), RIVER[:1]),
        (event_511(lonlat(580, 30)), RIVER),
        (
            event_511(
                EncodedPolyline=polyline.encode([lonlat(*each)[::-1] for each in ((20, 30), (100, 150), (400, 150))])
            ),
            RIVER[:2],
        ),
        (event_511(IsFullClosure=False), []),
        (event_511(IsFullClosure=False, Description="Flooding on River Rd"), RIVER[:1]),
    ],
)
def test_511(event, expected):
    assert closing(feed([event])) == (expected, "")


@pytest.mark.parametrize(
    ("status", "road", "for_a_car", "for_a_lorry"),
    [
        ("ACTIVE", {"state": "CLOSED"}, True, True),
        ("ACTIVE", {}, True, True),
        ("ARCHIVED", {"state": "CLOSED"}, False, False),
        ("ACTIVE", {"state": "SINGLE_LANE_ALTERNATING"}, False, False),
        (
            "ACTIVE",
            {"state": "ALL_LANES_OPEN", "restrictions": [{"restriction_type": "WEIGHT", "value": 7500}]},
            False,
            True,
        ),
    ],
)
def test_open511(status, road, for_a_car, for_a_lorry):
    event = {"status": status, "geography": point(300, 150), "roads": [{"name": "River Road"} | road]}
    path = feed({"meta": {"version": "v1"}, "events": [event], "pagination": {"offset": 0}})
    assert [closing(path, **each)[0] for each in ({}, LORRY)] == [[(2, 3)] * for_a_car, [(2, 3)] * for_a_lorry]


def test_a_feed_that_is_empty_or_has_another_page_says_so_and_is_not_called_damaged():
    assert closing(feed({"meta": {}, "events": []})) == closing(feed({"alerts": [], "jams": []})) == ([], "")
    assert "incomplete" in closing(feed({"meta": {}, "events": [], "pagination": {"next_url": "/2"}}))[1]
    with pytest.raises(fr.InputError, match=r"is sound JSON.*keys are: situations") as refusal:
        closing(feed({"situations": 3}))
    assert "damaged" not in str(refusal.value)


def test_waze():
    def at(x, y):
        return dict(zip("xy", lonlat(x, y), strict=True))

    alerts = [
        {"type": "ROAD_CLOSED", "subtype": "", "location": at(-150, 0)},
        {"type": "HAZARD", "subtype": "HAZARD_WEATHER_FLOOD", "location": at(750, 0)},
        {"type": "POLICE", "subtype": "", "location": at(50, 75)},
    ]
    jams = [{"level": 5, "line": [at(150, 150), at(450, 150)]}, {"level": 3, "line": [at(550, -100), at(350, -100)]}]
    assert closing(feed({"alerts": alerts, "jams": jams})) == ([(1, 5), (2, 3), (4, 6)], "")


@pytest.mark.parametrize(
    ("restriction", "keeps_the_lorry_off"),
    [
        ({"type": "no-trucks"}, True),
        ("no-trucks", True),
        ({"type": "reduced-height", "value": 13, "unit": "feet"}, True),
        ({"type": "reduced-height", "value": 13.5, "unit": "feet"}, False),
        ({"type": "gross-weight-limit", "value": 39000, "unit": "pounds"}, True),
        ({"type": "gross-weight-limit", "value": 20, "unit": "tons"}, False),
        ({"type": "reduced-weight"}, True),
        ({"type": "no-parking"}, False),
    ],
)
def test_the_restrictions_of_a_work_zone(restriction, keeps_the_lorry_off):
    path = wzdx(ON_TOP, "all-lanes-open", restrictions=[restriction])
    assert closing(path)[0] == [] and closing(path, **LORRY)[0] == [(2, 3)] * keeps_the_lorry_off


def test_a_restriction_that_routes_cannot_keep_to_is_named():
    assert (
        "local-access-only" in closing(wzdx(ON_TOP, "all-lanes-open", restrictions=[{"type": "local-access-only"}]))[1]
    )


def test_a_comment_of_several_lines_is_no_damage_but_an_open_quote_is():
    lon, lat = lonlat(300, 150)
    assert closing(write("c.csv", f'lat,lon,note\n{lat},{lon},"Shut.\nUse West, East, or wait"\n')) == ([(2, 3)], "")
    with pytest.raises(fr.InputError, match="not closed"):
        closing(write("c.csv", f'lat,lon,note\n{lat},{lon},"Shut\n{lat},{lon},two feet"\n'))
