"""Turn-by-turn steps, each on a tiny map."""

import html
import re
from pathlib import Path

import numpy as np
import pytest
from support import across, osm, ponds, write

import floodroute as fr

CROSS = {1: (0, -300), 2: (0, 0), 3: (0, 300), 4: (-300, 0), 5: (300, 0)}


def steps(nodes, ways, origin, dest):
    return fr.Planner(fr.load_network(osm(nodes, ways))).plan(origin, dest, k=1).to_dict()["routes"][0]["steps"]


def moves(*arguments):
    return [(step["type"], step["modifier"], step["name"]) for step in steps(*arguments)[1:-1]]


@pytest.mark.parametrize(
    ("ways", "dest", "expected"),
    [
        ([([1, 2, 3], "name=A"), ([4, 2, 5], "name=B")], 3, []),
        ([([1, 2, 3], "name=A"), ([4, 2, 5], "name=B")], 4, [("turn", "left", "B")]),
        ([([1, 2], "name=A"), ([4, 2, 5], "name=B")], 5, [("end of road", "right", "B")]),
        ([([1, 2, 4], "name=A"), ([2, 3], "name=B")], 4, [("continue", "left", "A")]),
        ([([1, 2, 4],), ([2, 3],)], 4, [("turn", "left", "")]),
        ([([1, 2], "name=A"), ([2, 4], "name=A maxspeed=10")], 4, []),
        ([([1, 2], "name=A"), ([2, 3], "name=B")], 3, [("new name", "straight", "B")]),
    ],
)
def test_at_a_crossroads(ways, dest, expected):
    assert moves(CROSS, ways, 1, dest) == expected


def test_a_rounded_corner_is_one_full_turn():
    nodes = CROSS | {6: (1, 4), 7: (6, 6), 5: (300, 6)}
    assert moves(nodes, [([1, 2, 3], "name=A"), ([2, 6, 7, 5], "name=B")], 1, 5) == [("turn", "right", "B")]


def test_a_fork_says_which_side_even_if_both_bend_the_same_way():
    nodes, ways = CROSS | {4: (-200, 300), 3: (-40, 300)}, [([1, 2],), ([2, 3],), ([2, 4],)]
    assert [moves(nodes, ways, 1, end) for end in (4, 3)] == [
        [("fork", f"slight {side}", "")] for side in ("left", "right")
    ]


def test_ramps_with_their_numbers_and_signs():
    nodes = {
        1: (0, 0),
        2: (2000, 0),
        3: (5000, 0),
        4: (2300, -40),
        5: (2600, -200),
        6: (2600, -900),
        7: (2900, -40),
        8: (3200, 0),
    }
    ramp = "highway=motorway_link oneway=yes"
    ways = [
        ([1, 2, 8, 3], "highway=motorway ref=A1"),
        ([2, 4, 5], ramp + " destination=Northtown"),
        ([5, 6], "ref=N5"),
        ([5, 7, 8], ramp),
    ]
    off = steps(nodes, ways, 1, 6)
    assert [step["text"] for step in off[:2]] == ["Set out on A1", "Take the exit on the right towards Northtown"]
    assert (off[1]["type"], off[1]["modifier"], off[-2]["ref"]) == ("off ramp", "slight right", "N5")
    assert [(step["type"], step["ref"]) for step in steps(nodes, ways, 6, 3)[1:-1]] == [
        ("on ramp", ""),
        ("merge", "A1"),
    ]
    assert moves(nodes, ways, 1, 3) == []


def test_a_u_turn_across_a_median_is_one_step():
    nodes = {1: (0, 0), 2: (200, 0), 3: (500, 0), 4: (500, 20), 5: (200, 20), 6: (0, 20)}
    ways = [([1, 2, 3], "name=A oneway=yes"), ([4, 5, 6], "name=A oneway=yes"), ([2, 5],)]
    assert moves(nodes, ways, 1, 6) == [("continue", "uturn", "A")]


@pytest.mark.parametrize("turning", [1, -1], ids=["driving on the right", "on the left"])
def test_roundabouts_count_only_the_ways_out(turning):
    angles = turning * np.radians(np.arange(0, 360, 45)) - np.pi / 2
    nodes = {
        10 * far + at: (r * np.cos(a), r * np.sin(a)) for far, r in ((1, 30), (2, 300)) for at, a in enumerate(angles)
    }
    arms = {0: "name=In", 1: "oneway=-1", 2: "name=First", 3: "highway=service", 4: "name=Second", 6: "name=Third"}
    ways = [([*range(10, 18), 10], "junction=roundabout"), *(([10 + at, 20 + at], tags) for at, tags in arms.items())]
    found = [steps(nodes, ways, 20, end)[1:-1] for end in (22, 24, 26)]
    sides = ["right", "straight", "left"][::turning]
    assert [[(step["type"], step["exit"], step["name"], step["modifier"]) for step in each] for each in found] == [
        [("roundabout", n, name, side)]
        for n, name, side in zip((1, 2, 3), ("First", "Second", "Third"), sides, strict=True)
    ]


def test_every_output_has_the_same_steps_with_their_water(cli, visit):
    osm(CROSS, [([1, 2, 3], "name=A"), ([4, 2, 5], "'name=<b>Mill & Co' ref=N5")])
    write("depots.csv", "node\n1\n"), write("sites.csv", "node\n5\n")
    inputs = f"--network roads.osm --flood {ponds((across(100, 200), 0.12))} -k 1"
    route = cli(f"plan {inputs} --origin 1 --dest 5 --json -o r.gpx -o m.html").json["routes"][0]
    assert [(step["length_m"], step["max_depth_m"]) for step in route["steps"]] == [
        (pytest.approx(300, abs=0.1), 0),
        (pytest.approx(300, abs=0.1), 0.12),
        (0, 0),
    ]
    assert cli(f"dispatch {inputs} --supply depots.csv --demand sites.csv --json --sheets s.html").code == 0
    shown = [
        cli(f"plan {inputs} --origin 1 --dest 5 --steps -o r.csv").out,
        visit(Path("m.html")).inner_text(".fr-steps"),
        *(html.unescape(re.sub("<[^>]*>", " ", Path(name).read_text())) for name in ("r.gpx", "s.html")),
    ]
    pattern = r"Set out on A.*Turn right onto <b>Mill & Co \(N5\).*0\.12 m.*Arrive"
    assert [bool(re.search(pattern, text, re.S)) for text in shown] == [True] * 4
