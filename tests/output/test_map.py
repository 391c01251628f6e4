"""The saved map, in Chromium with the network off."""

import json
from itertools import combinations
from pathlib import Path

import shapely
from shapely.affinity import rotate, translate
from support import MAP, across, city, geotiff, graphml, latlon, lonlat, osm, ponds, square, write

DEMO = "plan --origin 97 --dest 195"
HOSTILE = "</script><img src=x onerror=alert(1)>{{7*7}}{% x ${1+1}`\u2028金水路"
INK = """pane => [...document.querySelectorAll(`.leaflet-${pane}-pane canvas`)].reduce((sum, canvas) =>
    sum + canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
        .data.filter((v, at) => at % 4 == 3 && v).length, 0)"""


def settled(page):
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page


def test_choose_a_route_toggle_a_layer_and_move_the_time(cli, visit):
    routes = cli(DEMO, "--json", "-o", "map.html").json["routes"]
    page = visit(Path("map.html"))
    assert page.locator(".fr-route").count() == 22 and page.get_by_text("Synthetic data", exact=True).is_visible()
    assert page.locator(".leaflet-control-scale").is_visible() and "Synthetic demo city" in page.inner_text(
        ".fr-credits"
    )
    first = page.get_attribute(".fr-chosen", "d")
    page.locator(".fr-route").nth(8).click()  # after route 1 come the two backups
    assert page.get_attribute(".fr-chosen", "d") != first
    assert f"{routes[6]['time_s'] / 60:.1f} min" in page.inner_text(".fr-route.fr-on")
    assert page.locator(".fr-steps li").count() > 2 and page.locator(".fr-profile rect").count() > 0
    page.keyboard.press("ArrowDown")
    assert page.inner_text(".fr-route.fr-on .fr-rank") == "8"

    flooded, closed = (settled(page).evaluate(INK, pane) for pane in ("water", "status"))
    page.get_by_label("Time").fill("0")
    assert page.inner_text(".fr-slider output") == "Water at 0h"
    assert 0 < settled(page).evaluate(INK, "water") < flooded / 3 and page.evaluate(INK, "status") < closed / 3
    page.get_by_text("Back to the plan").click()
    assert settled(page).evaluate(INK, "water") == flooded
    page.get_by_label("Water", exact=True).uncheck()
    assert settled(page).evaluate(INK, "water") == 0


def test_on_a_phone_in_chinese(cli, visit):
    cli(DEMO, "--lang", "zh")
    page = visit(Path("routes.html"), phone=True)
    assert (
        page.evaluate("document.documentElement.scrollWidth") <= 390 and page.get_attribute("html", "lang") == "zh-Hans"
    )
    assert "是合成数据" in page.text_content(".fr-warnings") and "从 A 到 B" in page.inner_text("h2")
    half = page.locator(".folium-map").bounding_box()["height"]
    page.locator(".fr-route").nth(2).tap()
    page.locator(".fr-handle").tap()
    assert 350 < half < 0.7 * page.locator(".folium-map").bounding_box()["height"]


def test_names_stay_text_on_every_page(cli, visit):
    graphml(square(name=HOSTILE, bridge="yes"))
    flood = geotiff("{{7*7}}<b>.tif", [[0, 0.2, 0]], 100, 50)
    write("a.csv", "name,node\nDepot,1\n")
    write("b.csv", f"name,node\n{HOSTILE},2\n")
    inputs = ["--network", "roads.graphml", "--flood", flood]
    assert (
        cli("plan --origin 1 --dest 2", *inputs).code
        == cli("dispatch --supply a.csv --demand b.csv -o d.html", *inputs).code
        == 0
    )
    page = visit(Path("routes.html"))
    assert HOSTILE in page.text_content(".fr-steps") and "{{7*7}}<b>.tif" in page.text_content(".fr-warnings")
    assert "No flood data: unknown" in page.inner_text(".fr-legend") and page.locator(".fr-picture").count() == 1
    a, b = (page.get_by_title(end).bounding_box() for end in ("Origin", "Destination"))
    page.mouse.click(0.3 * a["x"] + 0.7 * b["x"] + 13, a["y"] + 13)
    assert HOSTILE in page.text_content(".leaflet-popup")
    page = visit(Path("d.html"))
    page.locator(".fr-row").click()
    assert page.text_content(".fr-shipment h2") == f"Depot → {HOSTILE}"
    assert visit(Path("d-sheets.html")).text_content("h1") == f"Depot → {HOSTILE}"


def test_the_dispatch_map(cli, visit):
    record = cli("dispatch --json -o d.html").json
    page = visit(Path("d.html"))
    assert settled(page).evaluate(INK, "sites") > 1000 and page.locator(".fr-pin.fr-depot").count() == 3
    assert settled(page).evaluate(INK, "cutoff") > 0
    lost = next(each for each in record["unmet"] if each["reason"] == "under water")
    page.locator(".fr-row", has_text=lost["demand"]).click()
    assert (
        lost["handover"]["text"] in page.inner_text(".fr-shipment")
        and page.get_by_title("Hand-over point").is_visible()
    )
    page.locator(".fr-row", has_text="→").first.click()
    assert page.locator(".fr-route").count() == 5


def test_a_map_without_a_flood_says_so(cli, visit):
    cli(f"overlay --network {graphml(square(highway='residential'))} -o o.html --credit <i>RoadDepths")
    page = visit(Path("o.html"))
    assert "OpenStreetMap contributors (ODbL) · <i>RoadDepths" in page.inner_text(".fr-credits")
    assert page.get_by_text("No flood data: every road is taken as dry").is_visible()


def test_the_map_says_how_each_layer_was_read_and_draws_a_log_by_its_times(cli, visit):
    rows = [f"{latlon(500, 0)},25,0", f"{latlon(500, 0)},0,1", f"{latlon(500, 500)},0,2"]
    path = write("<b>r.csv", "\n".join(["lat,lon,depth_cm,hour", *rows]))
    assert cli("overlay -o m.html --radius 80 --at 0h --network", graphml(square()), "--flood", path).code == 0
    page = visit(Path("m.html"))
    page.click(".fr-readings summary")
    assert page.inner_text(".fr-readings li").startswith("<b>r.csv: column depth_cm: depths in cm (as it states)")
    water = json.loads(page.text_content("#floodroute-data"))["water"]
    has_water = [any(band["counts"] for band in layer["bands"]) for layer in water["layers"]]
    assert [any(has_water[at] for at in frame["layers"]) for frame in water["frames"]] == [True, True, False, False]


def labels(page):
    """The names on the map, each with the turned box that it covers."""
    placed = settled(page).locator(".fr-labels").evaluate("canvas => canvas.placed")
    boxes = (shapely.box(0, 0, each["width"], each["height"]) for each in placed)
    return [
        (
            each["text"],
            rotate(
                translate(box, each["x"] - each["width"] / 2, each["y"] - each["height"] / 2),
                each["angle"],
                use_radians=True,
            ),
        )
        for each, box in zip(placed, boxes, strict=True)
    ]


def test_names_come_by_zoom_and_never_collide(cli, visit):
    cli("dispatch -o d.html")
    page, seen = visit(Path("d.html")), {}
    for zoom in (12.5, 14, 15):
        page.evaluate(f"void {MAP}.setZoom({zoom}, {{animate: false}})")
        seen[zoom], boxes = zip(*labels(page), strict=True)
        assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert {"Heron River", "Northbank", "Outer Ring Road", "Central Hospital"} <= set(seen[12.5])
    assert [any(name.endswith(" Street") for name in names) for names in seen.values()] == [False, False, True]


def test_lakes_and_hospitals_are_drawn_and_the_legend_lists_only_what_is_there(cli, visit):
    nodes = {
        1: (0, 0),
        2: (900, 0),
        3: (100, 100),
        4: (500, 100),
        5: (300, 400),
        6: (700, 150, "amenity=hospital name=<i>Isala"),
    }
    osm(nodes, [([1, 2], "name=Quay"), ([3, 4, 5, 3], "highway= natural=water name=Mere")])
    cli("plan --origin 1 --dest 2 --network roads.osm")
    page = visit(Path("routes.html"))
    assert {text for text, _ in labels(page)} == {"Quay", "Mere", "<i>Isala"} and page.evaluate(INK, "scenery") > 10_000
    assert (
        " ".join(page.inner_text(".fr-legend").split()) == "Legend Routes Chosen route River or lake Names H Hospital"
    )


def test_water_lies_on_its_stretch_and_pointing_moves_nothing(cli, visit):
    roads = graphml(city({1: (0, 0), 2: (12_000, 0)}, [(1, 2, {"name": "Dike Road"})]))
    cli("overlay -o o.html --network", roads, "--flood", ponds((across(3000, 3133), 1.0)))
    page = visit(Path("o.html"))
    assert 0 < settled(page).evaluate(INK, "status") < page.evaluate(INK, "dry") / 10
    box, centre = page.locator(".folium-map").bounding_box(), page.evaluate(f"{MAP}.getCenter()")
    for x, state in ((3060, "Closed: too deep · 1.00 m"), (9000, "Dry · closed further along")):
        point = page.evaluate(f"{MAP}.latLngToContainerPoint({list(lonlat(x, 0))[::-1]})")
        page.mouse.move(box["x"] + point["x"], box["y"] + point["y"])
        assert page.inner_text(".fr-tip") == f"Dike Road\n{state}"
    page.mouse.down(), page.mouse.up()
    assert page.locator(".fr-popup").is_visible() and page.evaluate(f"{MAP}.getCenter()") == centre


def test_a_step_moves_the_map(cli, visit):
    step = cli(DEMO, "--json", "-o", "map.html").json["routes"][0]["steps"][3]
    page = visit(Path("map.html"))
    page.locator(".fr-step").nth(3).click()
    page.wait_for_function(f"{MAP}.getCenter().distanceTo([{step['lat']}, {step['lon']}]) < 5 && {MAP}.getZoom() >= 16")
