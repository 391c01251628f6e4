"""Layers of lines in other vocabularies, and with faults in how they meet."""

import json

import pytest
from support import across, geojson, latlon, line, ponds

import floodroute as fr

WEST, CUT, EAST = line((0, 0), (100, 0)), line((100, 0), (500, 0)), line((500, 0), (600, 0))
WAY_ROUND = line((100, 0), (100, 200), (500, 200), (500, 0))
OVERTURE = {"subtype": "road", "class": "residential"}


def best(path, start=(0, 0), end=(600, 0), flood=None, **options):
    try:
        planner = fr.Planner(fr.load_network(path), flood and fr.load_flood(flood), **options)
        return round(planner.plan(latlon(*start), latlon(*end), k=1).routes[0].length_m)
    except fr.NoRouteError:
        return None


def town(usual, cut):
    return geojson("r.geojson", *((each, usual) for each in (WEST, EAST, WAY_ROUND)), (CUT, usual | cut))


def rule(kind="denied", **when):
    return {"access_restrictions": [{"access_type": kind, "when": when}]}


@pytest.mark.parametrize(
    ("usual", "cut", "there", "back"),
    [
        (OVERTURE, {}, 600, 600),
        (OVERTURE, {"class": "steps"}, 1000, 1000),
        (OVERTURE, {"subtype": "rail", "class": "unknown"}, 1000, 1000),
        (OVERTURE, rule(heading="forward"), 1000, 600),
        (OVERTURE, {"access_restrictions": json.dumps(rule(heading="backward")["access_restrictions"])}, 600, 1000),
        (OVERTURE, rule(mode=["bicycle"]), 600, 600),
        (OVERTURE, rule(mode=["motor_vehicle"]), 1000, 1000),
        (OVERTURE, rule("allowed", recognized=["as_private"]), 1000, 1000),
        (OVERTURE, {"road_flags": [{"values": ["is_under_construction"], "between": [0.4, 0.5]}]}, 1000, 1000),
        ({"highway": "residential", "other_tags": None}, {"other_tags": '"oneway"=>"-1"'}, 1000, 600),
        ({"highway": "residential", "other_tags": None}, {"other_tags": '"junction"=>"roundabout"'}, 600, 1000),
        ({"highway": "residential", "other_tags": None}, {"other_tags": '"a"=>"\\"b","access"=>"no"'}, 1000, 1000),
        ({"highway": "residential", "other_tags": None}, {"highway": None, "waterway": "canal"}, 1000, 1000),
        ({"MTFCC": "S1400"}, {"MTFCC": "S1720"}, 1000, 1000),
        ({"MTFCC": "S1400"}, {"MTFCC": "S1740"}, 1000, 1000),
        ({"MTFCC": "S1400"}, {"MTFCC": "H3010"}, 1000, 1000),
        ({"highway": "residential"}, {"ACCESS": "No"}, 1000, 1000),
        ({"highway": "residential"}, {"motor_vehicle": "private"}, 1000, 1000),
    ],
)
def test_classes_directions_and_access(usual, cut, there, back):
    path = town(usual, cut)
    assert (best(path), best(path, (600, 0), (0, 0))) == (there, back)


def test_overtures_rules_hold_for_their_part_of_a_segment():
    path = town(OVERTURE, {"road_flags": [{"values": ["is_bridge"], "between": [0.25, 0.5]}]})
    assert [best(path, flood=ponds((across(*span), 1.5))) for span in ((210, 290), (290, 350))] == [600, 1000]
    low = rule(vehicle=[{"dimension": "height", "comparison": "greater_than", "value": 10, "unit": "ft"}])
    assert [best(town(OVERTURE, low), height=height) for height in (3, 3.1)] == [600, 1000]


def test_overtures_connectors_and_prohibited_transitions():
    def segment(name, shape, connectors, **more):
        listed = [{"connector_id": each, "at": at} for each, at in connectors.items()]
        return shape, OVERTURE | {"id": name, "connectors": listed, "names": {"primary": name}} | more

    no_left = [
        {
            "sequence": [{"connector_id": "x", "segment_id": "Side"}],
            "final_heading": "forward",
            "when": {"heading": "forward"},
        }
    ]
    path = geojson(
        "r.geojson",
        segment(
            "Main",
            line((0, 0), (100, 0), (300, 0), (400, 0)),
            {"a": 0, "x": 0.25, "b": 1},
            prohibited_transitions=no_left,
        ),
        segment("Side", line((100, 0), (100, 200)), {"x": 0, "c": 1}),
        segment("Back", line((400, 0), (400, 200), (100, 200)), {"b": 0, "c": 1}),
        segment("Over", line((300, -900), (300, 0), (300, 100)), {"d": 0, "e": 1}),
    )
    assert [best(path, (0, 0), end) for end in ((100, 200), (300, -900))] == [900, None]
    assert best(path, (100, 200), (0, 0)) == 300


@pytest.mark.parametrize(
    ("other", "tags", "metres", "said"),
    [
        (line((1000.05, 0), (1000.05, 500)), {}, 1500, "1 gaps"),
        (line((1000.6, 0), (1000.6, 500)), {}, None, None),
        (line((700, 0), (1000, 500)), {}, 1283, "1 lines joined"),
        (line((700, 0.3), (1000, 500)), {"bridge": "yes"}, 1283, "1 lines joined"),
        (line((500, -500), (500, 0), (500, 500), (1000, 500)), {}, 1500, None),
        (line((500, -500), (500, 0), (500, 500), (1000, 500)), {"bridge": "yes"}, None, "1 crossings"),
        (line((500, -500), (500, 0), (500, 500), (1000, 500)), {"layer": -1}, None, "1 crossings"),
        (line((500, 0), (500, 500), (1000, 500)), {"bridge": "yes", "layer": 1}, 1500, None),
    ],
)
def test_mending(other, tags, metres, said):
    path = geojson("r.geojson", (line((0, 0), (500, 0), (1000, 0)), {}), (other, tags))
    assert best(path, end=(1000, 500)) == metres
    mended = [note for note in fr.load_network(path).notices.notes if "mended" in note]
    assert [said in note for note in mended] == [True] * bool(said)


def test_no_street_ends_in_the_middle_of_a_deck():
    path = geojson("r.geojson", (line((0, 0), (1000, 0)), {"bridge": "yes"}), (line((700, 0.2), (700, 500)), {}))
    assert best(path, end=(700, 500)) is None


def test_what_a_layer_lacks_is_said_with_what_follows():
    (warning,) = fr.load_network(town({"name": "A"}, {})).warnings
    assert all(words in warning for words in ("wrong way", "footpath", "counts as flooded"))
    assert fr.load_network(town({"highway": "primary", "oneway": "no", "bridge": None}, {})).warnings == []
