"""Feeds of closures, and lines that do not lie on their roads.

      2---3          River Road runs 1-2-3-4, and Farm Lane from 4 round by 7 and 8 to 9, inside the bend
     /  9  \\
5---1   |   4---6
        8---7
"""

import json

import polyline
import pytest
import shapely
from support import city, geojson, graphml, line, lonlat, osm, write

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
    assert closed == [(2, 3)] and "Check that this was meant: River Road" in said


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
        *(
            (
                "ACTIVE",
                {"state": "ALL_LANES_OPEN", "restrictions": [{"restriction_type": kind, "value": value}]},
                False,
                stops,
            )
            for kind, value, stops in [
                ("WEIGHT", 40, False),
                ("WEIGHT", 17.5, True),
                ("WEIGHT", "20 t", False),
                ("WEIGHT", 40000, False),
                ("AXLE_WEIGHT", 9, False),
                ("AXLE_WEIGHT", 8, True),
                ("HEIGHT", 4.2, False),
                ("HEIGHT", 3.9, True),
            ]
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


def lat_lon_pairs(*points, between=" "):
    return between.join(f"{lat}{between}{lon}" for lon, lat in (lonlat(*each) for each in points))


def incident(*points, **more):
    own = {"type": "ROAD_CLOSED", "street": "River Road", "direction": "BOTH_DIRECTIONS"}
    return own | {"polyline": lat_lon_pairs(*points or ((150, 150), (450, 150)))} | more


def with_a_lane_open(kind, text):
    if kind == "WZDx":
        return wzdx(ON_TOP, "some-lanes-closed", description=text)
    lon, lat = lonlat(300, 150)
    roads = [{"name": "Flood Street", "state": "SINGLE_LANE_ALTERNATING"}]
    documents = {
        "Open511": {"events": [{"geography": point(300, 150), "roads": roads, "headline": text}]},
        "511": [event_511(IsFullClosure=False, Description=text, Latitude=lat, Longitude=lon)],
        "Waze": {"alerts": [{"type": "HAZARD", "reportDescription": text, "location": {"x": lon, "y": lat}}]},
        "CIFS": {"incidents": [incident(type="HAZARD", description=text)]},
    }
    return feed(documents[kind])


@pytest.mark.parametrize("kind", ["WZDx", "Open511", "511", "Waze", "CIFS"])
def test_water_closes_a_road_in_any_feed_though_a_lane_is_open(kind):
    for text in ("Water over the road", "SURFACE_WATER_HAZARD", "Chaussée inondée", "路面积水"):
        assert closing(with_a_lane_open(kind, text))[0] == [(2, 3)]
    assert closing(with_a_lane_open(kind, "Water main repair, and new floodlights"))[0] == []


def test_neither_a_streets_name_nor_a_detours_cause_is_water():
    assert closing(with_a_lane_open("Open511", "Paving on Flood Street"))[0] == []
    details = {"event_type": "detour", "road_names": ["River Rd"], "description": "Detour round the flooding"}
    assert closing(geojson("wzdx.geojson", (ON_TOP, {"core_details": details})))[0] == []


def lane(status="open", kind="general", *restrictions):
    return {"type": kind, "status": status, "restrictions": list(restrictions)}


LOW = {"type": "reduced-height", "value": 10, "unit": "feet"}
LOW_IN_VERSION_3 = {"restriction_type": "reduced-height", "restriction_value": 10, "restriction_units": "feet"}


@pytest.mark.parametrize(
    ("lanes", "for_a_car", "for_a_lorry"),
    [
        ([lane("closed"), lane("open", "general", LOW)], False, True),
        ([lane("closed"), lane("open", "general", LOW_IN_VERSION_3)], False, True),
        ([lane(), lane("open", "general", LOW)], False, False),
        ([lane(), lane("closed", "general", LOW)], False, False),
        ([lane("merge-left"), lane("open", "general", LOW), lane("open", "shoulder")], False, True),
        ([lane("open", "general", {"type": "no-trucks"}), lane("open", "general", LOW)], False, True),
        ([lane("closed"), lane("open", "shoulder", LOW)], False, True),
        ([lane("closed"), lane("open", "sidewalk")], True, True),
        ([lane("closed", "shoulder")], False, False),
    ],
)
def test_a_vehicle_needs_one_lane_that_it_fits(lanes, for_a_car, for_a_lorry):
    path = wzdx(ON_TOP, "some-lanes-closed", lanes=lanes)
    assert [closing(path, **each)[0] for each in ({}, LORRY)] == [[(2, 3)] * for_a_car, [(2, 3)] * for_a_lorry]


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (incident((300, 150)), [(2, 3)]),
        (incident((20, 30), (580, 30)), RIVER),
        (incident((20, 30), (100, 150), (400, 150)), RIVER[:2]),
        (incident((20, 30), (100, 150), (500, 150), (580, 30)), RIVER),
        (incident(direction="ONE_DIRECTION"), [(2, 3)]),
        (incident(polyline=[lonlat(x, 150)[::-1] for x in (150, 450)]), [(2, 3)]),
        (incident(type="ACCIDENT"), []),
        (incident(type="HAZARD", subtype="HAZARD_WEATHER_FLOOD"), [(2, 3)]),
        (incident(type="LANDSLIDE"), [(2, 3)]),
        (incident(endtime="2020-01-01T09:00:00+08:00"), []),
        (incident(endtime="2999-01-01T09:00:00+08:00"), [(2, 3)]),
        (
            {"type": "ROAD_CLOSED", "location": {"polyline": lat_lon_pairs((150, 150), (450, 150), between=",")}},
            [(2, 3)],
        ),
    ],
)
def test_cifs(event, expected):
    for document in ({"incidents": [{"incident": event}]}, {"incidents": {"incident": event}}, [event]):
        assert closing(feed(document)) == (expected, "")


def test_a_broken_polyline_is_named_and_stops_no_other():
    closed, said = closing(feed({"incidents": [incident(polyline="34.7 113.6 34.8"), incident()]}))
    assert closed == [(2, 3)]
    assert "lat lon pairs" in said


@pytest.mark.parametrize(
    ("ends", "more", "count"),
    [
        ((100, 400), {"direction": "ONE_DIRECTION"}, 1),
        ((100, 400), {}, 2),
        ((400, 100), {"direction": "ONE_DIRECTION"}, 2),  # the line lies on the side that runs the other way
        ((100, 400), {"direction": "ONE_DIRECTION", "description": "Flooded"}, 2),
    ],
)
def test_one_direction_of_a_divided_road(ends, more, count):
    nodes = {1: (0, 0), 2: (500, 0), 3: (500, 25), 4: (0, 25)}
    roads = osm(nodes, [([1, 2], "oneway=yes name=Ring"), ([3, 4], "oneway=yes name=Ring"), ([2, 3],), ([4, 1],)])
    path = feed({"incidents": [incident(*((x, 0) for x in ends), street="Ring", **more)]})
    frame = fr.Planner(fr.load_network(roads), close=path).overlay().to_geodataframe()
    assert sorted(frame[~frame.passable].u) == [1, 3][:count]


def geo(kind, *points):
    """An answer as ODK's OData sends it, with altitudes."""
    positions = [[*lonlat(*each), 12.0] for each in points]
    coordinates = {"Point": positions[0], "LineString": positions, "Polygon": [[*positions, positions[0]]]}[kind]
    return {"type": kind, "coordinates": coordinates} | ({"properties": {"accuracy": 4}} if kind == "Point" else {})


TRACE = geo("LineString", (150, 150), (450, 150))
AREA = geo("Polygon", (-200, -20), (-100, -20), (-100, 20))
SPOT = geo("Point", (750, 0))


@pytest.mark.parametrize(
    ("submissions", "expected"),
    [
        ([{"wo": SPOT}], [(4, 6)]),
        ([{"visit": {"road": {"tramo": TRACE}}}], [(2, 3)]),
        ([{"extent": AREA}], [(1, 5)]),
        ([{"tramo": shapely.geometry.shape(TRACE).wkt}], [(2, 3)]),
        ([{"tramo": TRACE | {"coordinates": [*TRACE["coordinates"], [None, None]]}}], [(2, 3)]),
        ([{"a": SPOT, "b": None, "c": None}, {"a": None, "b": TRACE}, {"c": AREA}], [(1, 5), (2, 3), (4, 6)]),
        ([{"stretches": [{"tramo": TRACE}, {"tramo": geo("LineString", (700, 0), (800, 0))}]}], [(2, 3), (4, 6)]),
    ],
)
def test_odk_by_odata(submissions, expected):
    value = [each | {"__id": "uuid:1", "__system": {"reviewState": None}} for each in submissions]
    assert closing(feed({"value": value})) == (expected, "")


@pytest.mark.parametrize("answer", [{"tramo": TRACE}, {"location": geo("Point", (300, 150))}])
def test_a_point_that_gives_way_to_a_line_or_a_known_header_is_named(answer):
    closed, said = closing(feed({"value": [{"stood_at": SPOT} | answer]}))
    assert closed == [(2, 3)]
    assert "were not read: stood_at" in said


def test_two_shapes_in_one_submission_must_be_chosen_between_and_a_broken_one_stops_no_other():
    path = feed({"value": [{"shut": TRACE, "pond": AREA}]})
    with pytest.raises(fr.InputError, match="shut, pond"):
        closing(path)
    assert closing(path, column="position=pond")[0] == [(1, 5)]
    closed, said = closing(feed({"value": [{"shut": TRACE}, {"shut": geo("LineString", (750, 0))}]}))
    assert closed == [(2, 3)]
    assert "record 2" in said


def test_cifs_as_xml():
    where = f"<location><polyline>{lat_lon_pairs((150, 150), (450, 150))}</polyline></location>"
    text = f'<incidents><incident id="1"><type>ROAD_CLOSED</type>{where}</incident></incidents>'
    assert closing(write("feed.xml", text)) == ([(2, 3)], "")
    assert closing(write("feed.xml", "<incidents/>")) == ([], "")
    with pytest.raises(fr.InputError, match="no CIFS feed"):
        closing(write("feed.xml", "<situations/>"))
    with pytest.raises(fr.InputError, match="DOCTYPE"):
        closing(write("feed.xml", f'<!DOCTYPE incidents [<!ENTITY a "b">]>{text}'))
