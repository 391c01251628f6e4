"""A driver who has only the printed sheet, or only the GPX route, gets there and keeps out of the water."""

import html
import math
import re
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from defusedxml import ElementTree
from support import across, city, graphml, latlon, line, on_earth, planner, ponds, square, write

import floodroute as fr
from floodroute.network.places.ground import street_junctions
from floodroute.output.sheets.jobs import job_of_route
from floodroute.output.sheets.page import sheets_html

SIDE = 6


def town(seed):
    """A grid of named streets with blocks of uneven size, some of which are missing or slow."""
    random = np.random.default_rng(seed)
    xs, ys = np.cumsum(random.integers(60, 300, (2, SIDE)), axis=1).tolist()
    nodes = {column * SIDE + row: (xs[column], ys[row]) for column in range(SIDE) for row in range(SIDE)}
    roads = [
        (
            a * SIDE + b,
            c * SIDE + d,
            {"name": f"Avenue {a}" if a == c else f"Street {b}", "maxspeed": str(random.choice([20, 50]))},
        )
        for (a, b), (c, d) in nx.grid_2d_graph(SIDE, SIDE).edges
        if random.random() > 0.1 or 0 in (a, b) or SIDE - 1 in (c, d)
    ]
    return city(nodes, roads), nodes


def text_of(markup):
    return html.unescape(re.sub("<[^>]+>", "", markup))


def metres_of(text):
    number, unit = text.split()
    return float(number) * (1000 if unit == "km" else 1)


def rows_of(markup):
    """Each printed step's words, and the distance to drive after it."""
    rows = re.findall(r"<li>.*?<div><span>(.*?)</span>.*?</div><span>(.*?)</span></li>", markup)
    return [(text_of(words), metres_of(length) if length else 0) for words, length in rows]


def backup_as_printed(sheet):
    """The steps of a driver who takes every detour, as the headings and the lines under them say."""
    route, backup = sheet.split('<section class="backup">')
    steps, driven, at = rows_of(route), [], 1
    for detour in backup.split("</section>")[0].split("<h3>")[1:]:
        how, step, after = re.match(r"(Instead of|During) step (\d+)(?:, after (.*?) of it)?:", detour).groups()
        driven += steps[at - 1 : int(step) - 1] + (
            [(steps[int(step) - 1][0], metres_of(after))] if how == "During" else []
        )
        driven += rows_of(detour)
        at = int(found[1]) if (found := re.search(r"go on with step (\d+)", detour)) else len(steps) + 1
    return driven + steps[at - 1 :]


def follow(steps, graph, places, node):
    """Drive by the words alone, and give the junctions passed. Setting out, the driver knows where the street leads."""

    def drive(steps, passed, heading):
        (words, metres), *rest = steps
        if words == "Arrive":
            return [passed]
        turn = 0 if words.startswith("Continue") else 1j if "left" in words else -1j if "right" in words else None
        headings = [1, -1, 1j, -1j] if heading is None else [-heading if turn is None else heading * (turn or 1)]
        found = []
        for way in headings:
            own, left = list(passed), metres
            while (
                left > 10
                and (ahead := next((each for each in graph[own[-1]] if bearing(own[-1], each) == way), None))
                is not None
            ):
                if graph[own[-1]][ahead][0]["name"] not in words:
                    break
                left -= math.dist(places[own[-1]], places[ahead])
                own.append(ahead)
            found += drive(rest, own, way) if abs(left) <= 10 else []
        return found

    def bearing(u, v):
        return complex(*np.sign(np.subtract(places[v], places[u])))

    return drive(steps, [node], None)


@pytest.mark.parametrize("seed", range(6))
def test_following_each_backups_printed_directions_arrives(seed):
    graph, places = town(seed)
    routes, headings = planner(graph).plan(0, SIDE * SIDE - 1, k=40, method="exact").routes, set()
    for route, backup in [*((routes[0], other) for other in routes[1:]), *pairwise(routes[::-1])]:
        sheet = sheets_html([job_of_route(route, [backup])], "en").decode()
        assert follow(backup_as_printed(sheet), graph, places, 0) == [backup.nodes]
        headings |= set(re.findall("<h3>(Instead|During)", sheet))
    assert headings == {"Instead", "During"}


def test_a_backups_printed_distances_add_up_in_a_city_with_roundabouts(real):
    network = fr.load_network(real / "kampen/kampen.osm.pbf")
    trips = np.random.default_rng(0).choice(network.ids[street_junctions(network)], (25, 2)).tolist()
    followed = 0
    for origin, dest in trips:
        try:
            first, *others = fr.Planner(network).plan(origin, dest, k=6, method="exact").routes
        except fr.NoRouteError:  # the extract's edge cuts some roads
            continue
        for backup in others:
            driven = backup_as_printed(sheets_html([job_of_route(first, [backup])], "en").decode())
            assert sum(metres for _, metres in driven) == pytest.approx(backup.length_m, abs=25)
            followed += driven[-1][0] == "Arrive"
    assert followed >= 100


def test_the_way_home_is_printed_and_leads_home():
    graph, places = town(1)
    there = planner(graph).plan(0, 14, k=1).routes[0].nodes
    directed = graph.to_directed()
    directed.remove_edge(there[2], there[1])
    planner(directed).plan(0, 14, k=1).save("s.html", sheet=True)
    (passed,) = follow(rows_of(Path("s.html").read_text("utf-8").split('class="home">')[1]), directed, places, 14)
    assert passed[-1] == 0 and passed != there[::-1]
    planner(graph).plan(0, 14, k=1).save("s.html", sheet=True)
    assert "Return the way you came." in Path("s.html").read_text("utf-8")


def test_a_step_says_that_it_is_water_and_where(visit):
    graph = city({1: (0, 0), 2: (6600, 0)}, [(1, 2)])
    flood = ponds((across(2000, 2100), 0.2), (across(2300, 2400), 0.1))
    for origin, dest, where in ((1, 2, "from 2.00 km to 2.40 km"), (2, 1, "from 4.20 km to 4.60 km")):
        planner(graph, flood).plan(origin, dest, k=1).save("s.html", sheet=True)
        page = visit(Path("s.html"), phone=True)
        assert page.inner_text("li b") == f"water up to 0.20 m, {where}"
        assert page.locator("li i").evaluate_all("(all) => all.map((each) => each.getClientRects().length)") == [
            1,
            1,
            1,
        ]
    kinds = page.locator("svg.map > path").evaluate_all("(all) => all.map((path) => path.getAttribute('class'))")
    assert kinds.index("pool") > kinds.index("route")


def test_the_deadline_is_prominent_and_rounded_down(cli):
    rows = "".join(f"{latlon(500, 0)},{row}\n" for row in ("0,0h", "0,1h", "1,2h"))
    write("f.csv", f"lat,lon,depth_m,time\n{rows}")
    line = (
        f"plan --network {graphml(square())} --flood f.csv --radius 20 --origin 1 --dest 2 -k 1 --at 0h --sheets s.html"
    )
    exact = cli(line, "--json").json["routes"][0]["leave_by"]
    assert re.fullmatch(r"\dh58m\d\ds", exact) and f"{exact[:5]}\n" in cli(line).out
    assert f'<p class="deadline">Leave by {exact[:5]} · Start home by {exact[:5]}</p>' in Path("s.html").read_text(
        "utf-8"
    )


def test_many_sheets_have_an_index(cli, visit):
    count = len(cli("dispatch --json --sheets s.html").json["shipments"])
    page = visit(Path("s.html"))
    assert page.locator("nav a").count() == page.locator("article").count() == count
    page.locator("nav a").nth(6).click()
    assert page.inner_text("article:target h1") == page.locator("nav a").nth(6).inner_text()
    assert page.inner_text("article:target .number") == f"Sheet 7 of {count}"


def test_the_straight_lines_of_a_gpx_route_cross_no_water_that_its_track_avoids():
    bend = [(500 - 500 * math.cos(angle), 500 * math.sin(angle)) for angle in np.linspace(0, math.pi, 60)]
    graph = city({1: (0, 0), 2: (1000, 0)}, [(1, 2, {"geometry": on_earth(line(*bend))})])
    pond = shapely.Point(500, 0).buffer(490)

    def route_points(flood):
        fr.Planner(fr.Network.from_networkx(graph), flood).plan(1, 2, k=1).save("r.gpx")
        points = ElementTree.parse("r.gpx").findall(".//{*}rtept")
        return [(float(each.get("lon")), float(each.get("lat"))) for each in points]

    points = route_points(fr.load_flood(ponds((pond, 1))))
    assert not shapely.LineString(points).intersects(on_earth(pond)) and len(points) < 30
    assert len(route_points(None)) == 2
