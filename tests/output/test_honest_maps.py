"""What a saved map shows is what holds: its colours, its hour, its words for dry, and what was chosen on it."""

import io
import re
from pathlib import Path

import numpy as np
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect
from pointing import click_at, pixel_of
from support import MAP, across, city, geotiff, graphml, latlon, planner, ponds, square, write

import floodroute as fr

DEPTHS = (0.1, 0.2, 0.45, 1.0, 2.0)  # one in each band


def picture(page):
    page.wait_for_timeout(500)
    return np.array(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), int)


def around(image, point, reach):
    x, y = map(round, point)
    return image[y - reach : y + reach + 1, x - reach : x + reach + 1].reshape(-1, 3)


def lightness(colours):
    return colours @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize(
    "kinds", ["polygons", "raster", "shallow polygons over a raster", "polygons over a shallow raster"]
)
def test_the_water_has_the_colours_of_its_legend(visit, kinds):
    def boxes(depths):
        return ponds(*((shapely.box(200 * at, 150, 200 * at + 200, 350), each) for at, each in enumerate(depths)))

    files = [boxes([0.05] * 5 if "shallow polygons" in kinds else DEPTHS)] * ("polygons" in kinds)
    files += [geotiff("d.tif", [[0.05] * 5 if "shallow raster" in kinds else DEPTHS], 0, 350, 200)] * (
        "raster" in kinds
    )
    fr.Planner(fr.Network.from_networkx(square()), fr.load_flood(files, "m")).overlay().save("m.html")
    page = visit(Path("m.html"))
    page.evaluate(f"() => void {MAP}.zoomOut(1, {{animate: false}})")
    image, swatches = picture(page), page.locator(".fr-ramp span")
    for at in range(len(DEPTHS)):
        box = swatches.nth(at).bounding_box()
        in_legend, drawn = (
            around(image, (box["x"] + 15, box["y"] + 5), 0),
            around(image, pixel_of(page, 200 * at + 100, 250), 0),
        )
        assert np.abs(in_legend - drawn).max() <= 2


def test_closed_and_wet_roads_differ_in_grey_at_city_zoom(visit):
    graph = city(
        {1: (0, 0), 2: (300, 0), 3: (0, 3000), 4: (300, 3000), 5: (30000, 0)}, [(1, 2), (3, 4), (2, 5), (2, 4)]
    )
    flood = ponds((shapely.box(0, -5, 290, 5), 0.29), (shapely.box(0, 2995, 290, 3005), 0.31))
    planner(graph, flood).overlay().save("m.html")
    page = visit(Path("m.html"))
    page.evaluate(f"() => void {MAP}.setView([{latlon(0, 1500)}], 12, {{animate: false}})")
    wet, closed = (lightness(around(picture(page), pixel_of(page, 100, y), 2)).min() for y in (0, 3000))
    assert closed < wet - 60


def test_the_cards_and_the_closure_marks_follow_the_slider(cli, visit):
    cli("plan --origin 97 --dest 195 -k 3 --at 3h")
    page = visit(Path("routes.html"))
    card = page.locator(".fr-route").first
    expect(card).to_contain_text("Dry")
    page.locator("input[type=range]").fill("10")
    expect(card).to_contain_text(re.compile("NOT PASSABLE.*1.10 m"))
    expect(page.locator(".fr-detail .fr-alert")).to_contain_text("At 10h this route is NOT PASSABLE")
    page.locator(".fr-route").nth(1).click()
    page.reload()
    expect(page.locator(".fr-slider output")).to_have_text("Water at 10h")
    expect(page.locator(".fr-route").nth(1).get_by_role("button")).to_have_attribute("aria-pressed", "true")
    page.get_by_text("Back to the plan").click()
    expect(card).to_contain_text("Dry")


def test_no_route_is_drawn_over_a_closure(cli, visit):
    rows = "".join(f"{latlon(500, y)},{row}\n" for y in (0, 500) for row in ("0,0h", "0,1h", "1,2h"))
    write("f.csv", f"lat,lon,depth_m,time\n{rows}")
    cli(f"plan --network {graphml(square())} --flood f.csv --radius 100 --origin 1 --dest 2 -k 2 --at 0h")
    page = visit(Path("routes.html"))
    page.locator("input[type=range]").fill("2")
    for y in (0, 500):
        assert np.abs(around(picture(page), pixel_of(page, 440, y), 3) - (0x8F, 0x10, 0x10)).sum(axis=1).min() < 40


def test_the_counts_of_an_overlay_and_a_dispatch_follow_the_slider(cli, visit):
    cli("overlay --at 0h -o m.html"), cli("dispatch --at 0h -o d.html")
    closed = cli("overlay --at 10h --json").json["totals"]["closed_roads"]
    page = visit(Path("m.html"))
    page.locator("input[type=range]").fill("10")
    assert sum(map(int, page.locator(".fr-row", has_text="Closed").locator("> span").all_inner_texts())) == closed
    page = visit(Path("d.html"))
    page.locator("input[type=range]").fill("10")
    count = page.locator(".fr-row", has_text="NOT PASSABLE").count()
    assert count and f"the routes of {count} shipments are NOT PASSABLE" in page.inner_text(".fr-alert")


@pytest.mark.parametrize(
    ("flood", "words"),
    [
        ("--flood f.csv --radius 20", "no water reported"),
        ("--flood streets.csv", "no water reported"),
        ("", "no flood data"),
    ],
)
def test_an_unreported_road_is_not_called_dry(cli, visit, flood, words):
    write("f.csv", f"lat,lon,depth_m\n{latlon(500, 500)},0.2\n"), write("streets.csv", "road,depth_m\nTop Road,0.2\n")
    graph = square()
    graph[3][4][0]["name"] = "Top Road"
    run = cli(f"plan --network {graphml(graph)} {flood} --origin 1 --dest 2 -k 1 -o m.html -o r.gpx --sheets s.html")
    shown = [
        run.out.replace("vs dry", ""),
        visit(Path("m.html")).inner_text(".fr-route"),
        visit(Path("s.html")).inner_text(".facts"),
    ]
    shown += re.findall("<trk>.*</desc>", Path("r.gpx").read_text("utf-8"))
    assert all(words in text and not re.search(r"\bdry\b", text, re.I) for text in shown)


def test_gaps_in_the_road_data_are_no_cut_off_districts(visit):
    graph = city({1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (0, 900), 5: (1000, 900)}, [(1, 2), (2, 3), (4, 5)])
    for flood, is_painted in ((None, False), (ponds((across(400, 600), 1)), True)):
        planner(graph, flood).dispatch([1], [3]).save("m.html")
        assert ("Cut-off districts" in visit(Path("m.html")).inner_text(".fr-legend")) == is_painted


def test_a_failed_plan_leaves_no_old_map_without_a_word(cli, visit):
    line = f"plan --network {graphml(square())} --origin 1 --sheets s.html --dest"
    assert cli(line, 2).code == 0
    assert re.match(r"Issued \d{4}-\d\d-\d\d \d\d:\d\d", visit(Path("routes.html")).inner_text(".fr-issued"))
    assert "routes.html, s.html: not replaced" in cli(line, "nowhere").err
    assert cli(line, 2, "--flood", ponds((shapely.box(-50, -50, 1050, 550), 1))).code == 3
    assert "The origin is under water" in visit(Path("routes.html")).inner_text(".fr-alert")
    assert "no route" in visit(Path("s.html")).inner_text("body")


def test_the_hand_over_flag_leaves_b_in_sight(cli, visit):
    graph = city({1: (0, 0), 2: (20000, 0)}, [(1, 2)])
    cli(f"plan --network {graphml(graph)} --flood {ponds((across(19980, 20010), 1))} --origin 1 --dest 2")
    page = visit(Path("routes.html"))
    flag, end = (page.get_by_title(title).bounding_box() for title in ("Hand-over point", "Destination"))
    assert abs(flag["x"] - end["x"]) < 30 and flag["y"] + flag["height"] <= end["y"]


def test_depots_sites_and_roads_to_reopen_show_all_that_is_theirs(visit):
    nodes = {1: (0, 0), 2: (1000, 0), 3: (2000, 0), 4: (1000, 800), 5: (1000, -800)}
    graph = city(nodes, [(1, 2, {"name": "Mill Lane"}), (2, 3), (2, 4), (2, 5)])
    depots, sites = "name,node,amount\nWest,1,30\nEast,3,40\n", "name,node,amount\nSchool,4,100\nFarm,5,9\n"
    flood = ponds((shapely.box(950, -500, 1050, -300), 1))
    planner(graph, flood).dispatch(write("d.csv", depots), write("s.csv", sites), k=1).save("m.html")
    page = visit(Path("m.html"))
    focus, image = page.locator(".fr-heading"), picture(page)
    for name, x in (("West", 700), ("East", 1300)):
        colour = page.get_by_title(name).evaluate(
            "(pin) => getComputedStyle(pin).backgroundColor.match(/\\d+/g).map(Number)"
        )
        assert np.abs(around(image, pixel_of(page, x, 0), 2) - colour).sum(axis=1).min() < 10
    assert (
        len({page.get_by_title(name).get_attribute("style").split("background")[1] for name in ("West", "East")}) == 2
    )
    click_at(page, 1000, 800)
    expect(focus).to_contain_text(re.compile("Gets 70 of the 100.*30 · short of stock.*West → School.*East → School"))
    page.get_by_title("East").click()
    expect(focus).to_contain_text(re.compile("Sends 40 of its 40.*East → School"))
    expect(page.locator(".fr-own")).to_have_count(1)
    page.locator(".fr-row", has_text="an unnamed road off Mill Lane").click()
    expect(page.locator(".fr-emphasis")).to_have_count(2)
    assert np.abs(around(picture(page), pixel_of(page, 1000, -650), 10) - (0xFF, 0xF3, 0x5C)).sum(axis=1).min() < 10


def test_a_label_is_nearest_to_its_own_mark(visit):
    spots = {
        f"Shelter number {at}": (x, y)
        for at, (x, y) in enumerate(np.random.default_rng(0).uniform(0, 900, (40, 2)) * (1, 0.5))
    }
    rows = "".join(f"{name},{latlon(*spot)}\n" for name, spot in spots.items())
    planner(square()).dispatch([1], write("s.csv", f"name,lat,lon\n{rows}"), k=1).save("m.html")
    page = visit(Path("m.html"))
    page.wait_for_timeout(500)
    corner = page.locator(".fr-labels").bounding_box()
    marks = {name: np.subtract(pixel_of(page, *spot), (corner["x"], corner["y"])) for name, spot in spots.items()}
    labels = [
        each for each in page.locator(".fr-labels").evaluate("(canvas) => canvas.placed") if each["text"] in marks
    ]
    for label in labels:
        middle, half = np.array([label["x"], label["y"]]), np.array([label["width"], label["height"]]) / 2
        assert min(marks, key=lambda name: np.hypot(*(np.abs(marks[name] - middle) - half).clip(0))) == label["text"]
    assert len(labels) > 10


def test_access_says_to_what(cli, visit):
    assert "people to the 3 facilities in hospitals.csv" in cli("access").out.splitlines()[0]
    page = visit(Path("access.html"))
    assert "lose access to the 3 facilities in hospitals.csv" in page.inner_text("h2")
    page.locator(".fr-row", has_text="reconnects").first.click()
    expect(page.locator(".fr-emphasis")).to_have_count(2)


def test_a_sweep_has_an_index_and_each_page_its_name(cli, visit):
    graphml(square()), ponds((shapely.box(400, -50, 600, 550), 0.4))
    write(
        "storms.toml",
        """version = 1
        network = { file = "roads.graphml" }
        floods = [{ name = "<b>spring", files = ["flood.geojson"] }]
        vehicles = ["car", { name = "tractor", max_depth = 0.9 }]
        trip = { origin = "1", dest = "2" }
        outputs = { each_case = ["html", "sheets"] }""",
    )
    assert cli("run storms.toml").code == 0
    index = visit(Path("results/index.html"))
    car, tractor = (row.split("\t") for row in index.locator("tbody tr").all_inner_texts())
    assert (car[:4], tractor[:4]) == (["<b>spring", "car", "", "0"], ["<b>spring", "tractor", "", "2"])
    for link, said in zip(index.get_by_text("Map").all(), ("No route", "tractor, stopped at 0.90 m"), strict=True):
        page = visit(Path("results", link.get_attribute("href")))
        assert page.title().startswith("<b>spring · ") and page.inner_text(".fr-case") == page.title()
        assert said in page.inner_text(".fr-body") and "undefined" not in page.inner_text(".fr-body")
