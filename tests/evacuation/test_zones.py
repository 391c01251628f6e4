"""Each home has one order, which can be followed; and the notices, the map and the CAP drafts all give that one."""

import re
import zipfile
from collections import Counter
from datetime import datetime
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
import rasterio
import shapely
from playwright.sync_api import expect
from support import across, latlon, osm, ponds, write

import floodroute as fr

DEMO = Path(__file__).parents[2] / "data" / "demo"
CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}
MONTHS = pandas.date_range("2024-01-01", "2024-12-31")


def days_of(zone):
    if zone["only_for"] is None:
        return range(366)
    first, last = (
        datetime.strptime(f"{day} 2024", "%d %B %Y") for day in re.findall(r"\d+ [A-Z]\w+", zone["only_for"])
    )
    return range(MONTHS.get_loc(first), MONTHS.get_loc(last) + 1)


def follow_every_order(trips, result, at_of, every=1):
    """Find each home's zones by the outlines alone, and drive from that home in the window with a plain `plan`."""
    plan = result.to_dict()
    homes = result.to_geodataframe("homes")
    outlines = result.to_geodataframe("zones").geometry.to_numpy()
    home_at, zone_at = shapely.STRtree(outlines).query(homes.geometry.to_numpy(), "dwithin", 4e-5)
    listed = [set(names.split("; ")) for names in homes.zone]
    zones = {zone["name"]: zone for zone in plan["zones"]}
    found = [set() for _ in listed]
    for home, zone in zip(home_at.tolist(), zone_at.tolist(), strict=True):
        found[home].add(plan["zones"][zone]["name"])
    for names, in_outlines in zip(listed, found, strict=True):
        assert names <= in_outlines
        assert sorted(day for name in names for day in days_of(zones[name])) == list(range(366))
    assert np.mean([names == in_outlines for names, in_outlines in zip(listed, found, strict=True)]) > 0.9
    for zone in plan["zones"]:
        assert len({each["who"] for each in zone["instructions"]}) == len(zone["instructions"]) > 0
    moves = {move["zone"]: move for move in plan["moves"] if move["by"] == "car"}
    assert Counter(move["zone"] for move in plan["moves"] if move["by"] == "car").most_common(1)[0][1] == 1
    shelters = {each["name"]: (each["lat"], each["lon"]) for each in plan["shelters"]}
    followed = 0
    for point, names in list(zip(homes.geometry, listed, strict=True))[::every]:
        for move in (moves[name] for name in names if name in moves):
            start = move["route"]["steps"][0]
            leaving = at_of(move["leave_until_s"])
            to_the_start = trips.plan((point.y, point.x), (start["lat"], start["lon"]), k=1, at=leaving).routes[0]
            assert to_the_start.length_m < 2500 and move["route"]["passable"]
            assert trips.plan((start["lat"], start["lon"]), shelters[move["to"]], k=1, at=leaving).routes
            assert move["leave_until_s"] + move["time_s"] < move["safe_s"] <= plan["totals"]["clear_s"]
            followed += 1
    return followed


def texts_under_two_orders(plan):
    """List the streets, or parts of them, that stand on the notices of two different sets of homes."""
    texts = Counter(
        text for zone in plan["zones"] if days_of(zone)[0] == 0 for text in zone["streets"] if "the map" not in text
    )
    whole = {text for text in texts if "(" not in text}
    return [text for text, count in texts.items() if count > 1 or (text not in whole and text.split(" (")[0] in whole)]


def test_each_home_of_the_demo_has_one_order_and_can_follow_it():
    trips = fr.Planner(fr.load_network(DEMO / "city.graphml"), fr.load_flood(DEMO / "storm.geojson"))
    result = trips.evacuate(DEMO / "homes.csv", DEMO / "shelters.csv", at="6h", at_risk=True, fleet=DEMO / "buses.csv")
    assert follow_every_order(trips, result, lambda seconds: f"{6 * 60 + seconds // 60:.0f}min") > 80
    plan = result.to_dict()
    assert {zone["kind"] for zone in plan["zones"]} >= {"drive", "stay"} and texts_under_two_orders(plan) == []
    assert sum(zone["people"] for zone in plan["zones"]) == pytest.approx(150_815, abs=1)


def test_each_address_in_kampen_has_one_order_and_can_follow_it(real):
    """The breach is synthetic: the real flood map's depths, reached from the south over eight hours."""
    network = fr.load_network(real / "kampen" / "kampen.osm.pbf")
    with rasterio.open(real / "kampen" / "depth.tif") as source:
        depths = source.read(1, masked=True).filled(0).clip(0).astype("float32")
        profile = source.profile | {"count": 4, "dtype": "float32", "nodata": None}
    from_the_south = np.linspace(1, 0, len(depths))[:, None]
    with rasterio.open("breach.tif", "w", **profile) as target:
        target.write(np.array([depths * (from_the_south < share) for share in (0, 0, 0.5, 1.1)], "float32"))
    trips = fr.Planner(network, fr.load_flood("breach.tif", times=["0h", "8h", "10h", "12h"]))
    marks = network.details.points_of_interest
    own = marks.kind == "address"
    homes = pandas.DataFrame(
        {"name": marks.name[own], "lon": marks.points[own, 0], "lat": marks.points[own, 1], "people": 2}
    )
    exits = pandas.DataFrame(
        {"name": ["West", "North", "East"], "lat": [52.5449, 52.583, 52.5375], "lon": [5.854, 5.8585, 5.985]}
    )
    result = trips.evacuate(homes, exits=exits, at="0h", at_risk=True)
    assert follow_every_order(trips, result, lambda seconds: f"{seconds // 60:.0f}min", every=40) > 400
    plan = result.to_dict()
    assert texts_under_two_orders(plan) == []
    streets = {text.split(" (")[0] for zone in plan["zones"] for text in zone["streets"]}
    assert {re.sub(r" \d[^ ]*( \S+)?$", "", name) for name in homes.name[::97]} <= streets


@pytest.fixture
def long_street(cli):
    """Mill Lane has 40 numbered houses over 2 km, whose western half floods. Two side streets cross it."""
    houses = {
        100 + number: (50 * number, 15, f"addr:street='Mill Lane' addr:housenumber={number}") for number in range(1, 41)
    }
    nodes = {1: (0, 0), 2: (1025, 0), 3: (2100, 0), 4: (1025, 300), 5: (2100, 300), 6: (4000, 0)}
    ways = [
        ([1, 2, 3], "name='Mill Lane'"),
        ([2, 4], "name='Elm Row'"),
        ([3, 5], "name='Ash Row'"),
        ([3, 6], "name=Dyke"),
    ]
    osm(nodes | houses, ways)
    rows = (f"<i>Town,{latlon(50 * number, 15)},4,{number % 2 * 2}" for number in range(1, 41))
    write("people.csv", "district,lat,lon,people,no car\n" + "\n".join(rows))
    write("shelters.csv", f"name,lat,lon,capacity\nHall,{latlon(4000, 0)},900")
    write("buses.csv", "name,depot,vehicle,seats\nBus,Hall,bus,50")
    flood = ponds((across(-50, 720), 1.0))

    def run(*more):
        lists = "--people people.csv --shelters shelters.csv --fleet buses.csv"
        return cli(f"evacuate --network roads.osm {lists} --at-risk --worse", flood, *more)

    return run


def test_a_street_under_two_orders_is_divided_by_its_numbers_and_the_dry_half_may_stay(long_street):
    zones = long_street("--json").json["zones"]
    assert [(zone["kind"], zone["streets"]) for zone in zones] == [
        ("drive", ["Mill Lane (1–14)"]),
        ("stay", ["Mill Lane (15–40)"]),
    ]
    by_car, by_bus = (each["text"] for each in zones[0]["instructions"])
    assert by_car == "Leave between 30 min and 45 min after the order. Go to Hall."
    assert re.fullmatch(r"Be at <i>Town \(Mill Lane( / Elm Row)?\) by 3\d min after the order, for the bus.", by_bus)


def test_no_time_since_the_order_looks_like_a_time_of_day_and_the_coming_flood_is_not_called_dry(long_street):
    run = long_street()
    text = re.sub(
        r"<style>.*</style>|<svg.*?</svg>|Issued [^<]*", "", Path("evacuation-notices.html").read_text(), flags=re.S
    )
    assert not re.search(r"\d:\d\d", text + run.out)
    assert "taken as dry" not in text and "A flood is expected" in text and "You may stay at home" in text
    assert "<i>Town" not in text
    run = long_street("--at", "23:20")
    assert (
        "between 23:50 and 00:05 on day 2" in Path("evacuation-notices.html").read_text()
        and "changes nothing" not in run.err
    )


def test_without_numbers_a_street_is_divided_at_its_corners(cli):
    nodes = {
        1: (0, 0),
        2: (1000, 0),
        3: (2000, 0),
        4: (3000, 0),
        5: (0, 90),
        6: (1000, 90),
        7: (2000, 90),
        8: (3000, 90),
    }
    sides = [([at, at + 4], f"name={name}") for at, name in enumerate(["First", "Second", "Third", "Fourth"], 1)]
    osm(nodes, [([1, 2, 3, 4], "name=Long"), *sides])
    write(
        "people.csv", "district,lat,lon,people\n" + "\n".join(f"Town,{latlon(x, 5)},3" for x in (400, 500, 1500, 2500))
    )
    write("exits.csv", "name,node\nOut,8")
    plan = cli(
        "evacuate --json --network roads.osm --people people.csv --exits exits.csv --at-risk --worse",
        ponds((across(0, 900), 1)),
    ).json
    assert [zone["streets"] for zone in plan["zones"]] == [
        ["Long (from First to Second)"],
        ["Long (from Second to Fourth)"],
    ]


def test_a_large_home_is_divided_by_birthdays_in_proportion(evacuate):
    plan = evacuate("name,node,people\nTower,0,900", "name,node,capacity\nChurch,1,150\nHall,4,600", "--json").json
    days = {(zone["to"] or [None])[0]: len(days_of(zone)) for zone in plan["zones"]}
    assert days == {
        "Hall": pytest.approx(244, abs=1),
        "Church": pytest.approx(61, abs=1),
        None: pytest.approx(61, abs=1),
    }


def test_a_cap_draft_for_each_zone_has_what_the_standard_demands(long_street):
    zones = long_street("--json", "--cap", "orders.zip", "--at", "2026-12-26T06:00+01:00").json["zones"]
    with zipfile.ZipFile("orders.zip") as archive:
        alerts = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert len({alert.findtext("identifier", namespaces=CAP) for alert in alerts}) == len(zones) == 2
    for alert, zone in zip(alerts, zones, strict=True):
        info = alert.find("info", CAP)
        head, within = ([child.tag.split("}")[1] for child in each] for each in (alert, info))
        assert head[:6] == ["identifier", "sender", "sent", "status", "msgType", "scope"]
        assert within[1:7] == ["category", "event", "responseType", "urgency", "severity", "certainty"]
        assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d[+-]\d\d:\d\d", alert.findtext("sent", namespaces=CAP))
        assert alert.findtext("status", namespaces=CAP) == "Draft"
        assert zone["instructions"][0]["text"] in info.findtext("instruction", namespaces=CAP)
        assert info.findtext("area/areaDesc", namespaces=CAP) == f"{zone['name']}: {zone['streets'][0]}"
    corners = [pair.split(",") for pair in alerts[0].findtext("info/area/polygon", namespaces=CAP).split()]
    area = shapely.Polygon(np.array(corners, float))
    assert corners[0] == corners[-1]
    assert [area.contains(shapely.Point(np.array(latlon(x, 15).split(","), float))) for x in (700, 750)] == [
        True,
        False,
    ]
    assert alerts[0].findtext("info/onset", namespaces=CAP) == "2026-12-26T06:30:00+01:00"


def test_the_drafts_of_synthetic_data_are_an_exercise_and_leave_out_a_zone_within(cli):
    assert cli("evacuate --at-risk --at 4h --json --cap demo.zip").code == 0
    with zipfile.ZipFile("demo.zip") as archive:
        alerts = [ElementTree.fromstring(archive.read(name)) for name in archive.namelist()]
    assert {alert.findtext("status", namespaces=CAP) for alert in alerts} == {"Exercise"}

    def area(response):
        own = (alert for alert in alerts if alert.findtext("info/responseType", namespaces=CAP) == response)
        texts = (polygon.text for alert in own for polygon in alert.iterfind("info/area/polygon", CAP))
        return shapely.union_all(
            shapely.make_valid([shapely.Polygon([pair.split(",") for pair in text.split()]) for text in texts])
        )

    assert area("Monitor").intersection(area("Evacuate")).area < 0.01 * area("Evacuate").area


@pytest.mark.parametrize("phone", [False, True])
def test_a_resident_looks_up_an_address_on_a_map_that_shows_the_flood_to_come(long_street, visit, phone):
    printed = long_street().out
    page = visit(Path("evacuation.html"), phone)
    expect(page.locator(".fr-flags")).to_have_text("With the water that may come")
    assert (
        page.evaluate("JSON.parse(document.getElementById('floodroute-data').text).water.frames[0].layers.length") == 1
    )
    assert page.locator(".fr-verdict p").first.inner_text() in printed
    expect(page.locator(".fr-curve svg")).to_have_attribute("aria-label", re.compile("56 of 56"))
    for typed, told in (("mill lane 3", "Go to Hall."), ("30 Mill", "You may stay at home.")):
        page.fill("#fr-address", typed)
        page.locator(".fr-finder .fr-row").first.dblclick()
        expect(page.locator(".fr-order").first).to_contain_text(told)
    page.reload()
    expect(page.locator(".fr-order")).to_contain_text("You may stay")
    for typed, told in (("Mill Lane 99", "Mill Lane (15–40)"), ("Ash Row", "NOT known to stay dry")):
        page.fill("#fr-address", typed)
        page.keyboard.press("Enter")
        expect(page.locator(".fr-chosen")).to_contain_text(told)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_back_returns_from_any_number_of_look_ups_to_the_overview_and_forward_to_the_last(long_street, visit):
    long_street()
    page = visit(Path("evacuation.html"))
    for typed in ("Ash Row", "mill lane 3", "30 Mill"):
        page.fill("#fr-address", typed)
        page.keyboard.press("Enter")
    page.reload()
    expect(page.locator(".fr-order")).to_contain_text("You may stay")
    page.go_back()
    expect(page.locator(".fr-headline")).to_be_visible()
    expect(page.locator(".fr-chosen")).to_be_empty()
    page.go_forward()
    expect(page.locator(".fr-order")).to_contain_text("You may stay")


def test_the_maps_order_of_leaving_is_the_terminals_and_those_who_are_left_are_marked(cli, visit):
    printed = cli("evacuate --at-risk --at 6h").out
    table = printed.split("In the order of leaving")[1].split("Split between")[0]
    page = visit(Path("evacuation.html"))
    rows = page.locator(".fr-section", has_text="Order of leaving").locator(".fr-row > :first-child").all_inner_texts()
    assert rows == re.findall(r"(?m)^(\w[\w ]*?)  +[\d,]+  ", table) and len(rows) == 9
    expect(page.locator(".fr-pin.fr-left")).to_have_count(9)


def test_each_notice_prints_on_one_page(cli, visit):
    assert cli("evacuate --at-risk --at 6h --fleet demo").code == 0
    page = visit(Path("evacuation-notices.html"))
    page.set_viewport_size({"width": 710, "height": 1000})
    page.emulate_media(media="print")
    heights_mm = page.evaluate(
        "[...document.querySelectorAll('article:has(.order)')].map((each) => each.offsetHeight * 25.4 / 96)"
    )
    assert len(heights_mm) > 100 and max(heights_mm) < 297 - 24


def test_a_look_up_takes_the_exact_address_asks_which_town_and_says_where_the_flood_comes(cli, visit):
    def house(x, street, number, town="Upton"):
        return x, 15, f"addr:street='{street}' addr:housenumber={number} addr:city={town}"

    houses = [
        house(60, "2e Dwars", 3),
        house(100, "3e Dwars", 2),
        house(160, "Coral", 11, "Downton"),
        house(330, "Quay", 1),
        house(370, "Quay", 3),
        house(960, "Coral", 11),
    ]
    osm({1: (0, 0), 2: (360, 0), 3: (2000, 0)} | dict(enumerate(houses, 100)), [([1, 2, 3], "name=Dyke")])
    write("people.csv", "lat,lon,people\n" + "\n".join(f"{latlon(x, 15)},2" for x in (100, 370, 900)))
    write("shelters.csv", f"name,lat,lon,capacity\nHall,{latlon(2000, 0)},99")
    lists = "--people people.csv --shelters shelters.csv"
    assert cli(f"evacuate --network roads.osm {lists} --at-risk --worse", ponds((across(-50, 340), 1.0))).code == 0
    page = visit(Path("evacuation.html"))
    for typed, told in (("3e Dwars 2", "Go to Hall"), ("Quay 1", "REACHES"), ("Quay 3", "You may stay")):
        page.fill("#fr-address", typed)
        page.keyboard.press("Enter")
        expect(page.locator("div.fr-chosen")).to_contain_text(told)
    page.fill("#fr-address", "Coral 11")
    page.keyboard.press("Enter")
    expect(page.locator(".fr-finder li")).to_have_text([re.compile(text) for text in ("Choose", "Downton", "Upton")])
    page.fill("#fr-address", "3e Dwars 2")
    expect(page.locator(".fr-finder .fr-row")).to_have_text([re.compile("^3e Dwars 2"), re.compile("^2e Dwars 3")])


def test_a_road_that_is_closed_by_hand_is_named_on_every_sheet_and_drawn_as_the_map_opens(long_street, visit):
    long_street("--close", write("closed.csv", "road\nElm Row"))
    sheets = Path("evacuation-notices.html").read_text().split("<article")[1:]
    assert len(sheets) == 3 and all("CLOSED, wholly or in part: Elm Row." in each for each in sheets)
    page = visit(Path("evacuation.html"))
    expect(page.locator(".fr-layer", has_text="Closed roads").locator("input")).to_be_checked()
    expect(page.locator(".fr-layer", has_text="Closed roads")).to_be_visible()


def test_districts_that_differ_in_case_or_spaces_are_one(evacuate):
    people = "district,node,people\nold  town ,1,1\nOld Town,1,2\nOld Town,2,4\nOldtown,3,8"
    districts = evacuate(people, "name,node,capacity\nHall,5,99", "--json").json["districts"]
    assert {each["name"]: each["people"] for each in districts} == {"Old Town": 7, "Oldtown": 8}
