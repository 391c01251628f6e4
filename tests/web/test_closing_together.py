"""Dispatchers who close, reopen and report on the same roads, and the route that one of them has chosen meanwhile."""

import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import numpy as np
import pytest
import shapely
from playwright.sync_api import expect
from pointing import best, click_at, pixel_of
from support import MAP, across, city, client_of, geotiff, graphml, lonlat, ponds, serving

TRIP = "?origin=1&dest=2&method=exact&k=2"
QUICK_POLLS = """{
    const later = setTimeout;
    window.setTimeout = (run, ms, ...more) => later(run, ms === 2000 ? 150 : ms, ...more);
}; 0"""
ROUND_NORTH_ROAD = [(400, 450), (600, 450), (500, 550)]


def town(path="roads.graphml"):
    """Three ways from 1 to 2: 1 km straight on, 2 km by the north and 2.6 km by the south."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500), 5: (0, -800), 6: (1000, -800)}
    named = [(1, 2, {"name": "Mill Lane"}), (3, 4, {"name": "North Road"}), (5, 6, {"name": "South Road"})]
    return graphml(city(nodes, [*named, (1, 3), (4, 2), (1, 5), (6, 2)]), path)


def at(x, y):
    return dict(zip(("lon", "lat"), lonlat(x, y), strict=True))


def area(corners):
    return {"area": [lonlat(*corner)[::-1] for corner in corners]}


def post(client, who, body, path="/api/closures", as_the_page=True):
    headers = {"floodroute-who": who} | ({"floodroute-page": "en"} if as_the_page else {})
    return client.post(path, json=body, headers=headers).json()


def stored(client):
    return client.get("/api/closures").json()["features"]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("together")
    terrain = geotiff(folder / "dtm.tif", np.full((16, 12), 10.5), -100, 700)
    inputs = "--network", town(folder / "roads.graphml"), "--ground", terrain, "--spread"
    with (
        serving(*inputs, "--closures", folder / "closures.geojson") as url,
        httpx.Client(base_url=url, trust_env=False, timeout=60) as client,
    ):
        yield client


@pytest.fixture
def api(server):
    reopen_all(server)
    return server


def reopen_all(api):
    for each in stored(api):
        api.delete(f"/api/closures/{each['id']}")


@pytest.fixture
def tab(api, visit):
    def open_tab(query="", name=None, **options):
        page = visit(query if "://" in query else f"{api.base_url}{query}", expected=["409", "422"], **options)
        page.add_init_script(QUICK_POLLS)
        page.evaluate(QUICK_POLLS)
        if name:
            page.get_by_label("Your name").fill(name)
            page.keyboard.press("Enter")
        return page

    return open_tab


def centre_on(page, x, y):
    page.evaluate(f"(at) => void {MAP}.panTo(at, {{animate: false}})", lonlat(x, y)[::-1])


def notice(page):
    return expect(page.locator(".fr-notice"))


def chosen(page):
    return expect(page.locator(".fr-route.fr-on"))


def test_a_chosen_route_outlasts_its_rank_a_reload_a_link_and_a_time_without_routes(api, tab):
    direct = post(api, "Ben", at(500, 0))
    page = tab(TRIP)
    page.locator(".fr-route", has_text="2.6 km").click()
    api.delete(f"/api/closures/{direct['id']}")
    chosen(page).to_contain_text("*")
    link = page.url
    page.reload()
    chosen(page).to_contain_text("2.6 km")
    expect(page.locator(".fr-news")).to_contain_text("is still open")
    with page.expect_download() as download:
        page.get_by_role("button", name="GeoJSON").click()
    (saved,) = json.loads(Path(download.value.path()).read_bytes())["features"]
    assert round(saved["properties"]["length_m"]) == 2600

    code = re.search(r"route=\w+\.([\w-]+)", link)[1]
    elsewhere = client_of(town(), [], Path("closures.geojson"))
    kept = post(elsewhere, "Ben", {"origin": 1, "dest": 2, "k": 1, "route_code": code}, "/api/plan")["kept"]
    assert kept["nodes"] == ["1", "5", "6", "2"]

    post(api, "Ben", at(500, 0))
    post(api, "Ben", at(500, 500))
    best(page).to_contain_text("2.6 km")
    post(api, "Ben", at(500, -800))
    expect(page.locator(".fr-result").first).to_contain_text("Closures block it")
    reopen_all(api)
    best(page).to_contain_text("1.0 km")
    chosen(page).to_contain_text("2.6 km")

    page.locator(".fr-route").first.click()
    expect(page).not_to_have_url(re.compile("route="))
    page.goto(link.replace(code, code[:-3]))
    expect(page.locator(".fr-news")).to_contain_text("no longer offered")


def test_a_click_never_reopens_and_whoever_closed_a_road_hears_of_its_reopening(api, tab):
    ana = tab(TRIP, "Ana")
    ben = tab(TRIP, "Ben")
    best(ben).to_contain_text("1.0 km")
    status = api.get("/api/status").json()
    ben.route("**/api/status?*", lambda asked: asked.fulfill(json=status))  # so Ben has not heard of Ana's closure
    for page, x in ((ana, 300), (ben, 700)):
        page.get_by_label("Close road").check()
        click_at(page, x, 0)
        notice(page).to_contain_text("Mill Lane")
    notice(ben).to_contain_text("Mill Lane was closed already, by Ana.")
    ben.unroute("**/api/status?*")
    best(ben).to_contain_text("2.0 km")

    click_at(ben, 800, 0)
    expect(ben.locator(".fr-popup")).to_contain_text("Ana, ")
    assert len(stored(api)) == 1
    ben.locator(".fr-popup").get_by_role("button", name="Reopen").click()
    notice(ben).to_contain_text("Reopened: Mill Lane.")
    expect(ana.locator(".fr-removed")).to_contain_text("Ben removed a closure or report of yours. Reopened: Mill Lane.")
    expect(ben.locator(".fr-removed")).to_be_empty()
    ana.get_by_role("button", name="Restore it").click()
    expect(ana.locator(".fr-removed")).to_be_empty()

    centre_on(ana, 800, 0)
    ana.locator(".folium-map").press("Shift")
    ana.keyboard.press("Enter")
    ana.keyboard.press("Enter")
    expect(ana.locator(".fr-popup")).to_be_focused()
    assert len(stored(api)) == 1
    ana.keyboard.press("Tab")
    ana.keyboard.press("Enter")
    notice(ana).to_contain_text("Reopened: Mill Lane.")


def test_the_list_says_who_closed_what_and_reopens_a_road_as_one_change(api, tab):
    post(api, "Ana", at(300, 500) | {"note": "tree"})
    post(api, "Ben", at(700, 500) | {"note": "cable", "hours": 1})
    post(api, "Cem", area(ROUND_NORTH_ROAD))
    page = tab("?tab=closures", phone=True)
    rows = page.get_by_role("tabpanel").locator("li")
    expect(rows).to_have_text(
        [re.compile("^Area: North RoadCem, "), re.compile("^North Road · tree · cableAna.*; Ben")]
    )
    page.get_by_label("Close road").check()
    centre_on(page, 900, 500)
    page.touchscreen.tap(*pixel_of(page, 900, 500))
    expect(page.locator(".fr-popup button")).to_have_text(["Reopen", "Reopen the area"])
    page.locator(".fr-popup button").first.tap()
    notice(page).to_contain_text("North Road stays closed: Cem closed it too.")
    assert len(stored(api)) == 1
    page.get_by_label("Undo").tap()
    notice(page).to_contain_text("Undone")
    assert len(stored(api)) == 3


def test_an_expiry_is_for_one_report_and_each_kind_has_its_own_mark_and_key(api, tab):
    page = tab(TRIP)
    best(page).to_contain_text("1.0 km")
    assert "Age of" not in page.inner_text(".fr-body")
    page.get_by_label("Close area").check()
    page.select_option("[name=hours]", "3")
    for corner in ((400, 100), (600, 100), (500, 300)):
        click_at(page, *corner)
    page.get_by_text("Close it").click()
    notice(page).to_contain_text("Not stored: no road lies in this area.")
    expect(page.locator("[name=hours]")).to_have_value("3")

    page.get_by_label("Report depth").check()
    expect(page.locator("[name=hours]")).to_have_value("")
    page.select_option("[name=hours]", "1")
    for count, x in enumerate((200, 500), 1):
        click_at(page, x, 500)
        expect(page.locator(".fr-report")).to_have_count(count)
    page.fill("[name=depth]", "0")
    click_at(page, 800, 0)
    expect(page.locator(".fr-dry-report")).to_have_attribute("title", re.compile("^Mill Lane · Reported dry"))
    assert ["expires" in each["properties"] for each in stored(api)] == [True, False, True]
    wet, dry = (
        page.locator(mark).first.evaluate("mark => getComputedStyle(mark).backgroundColor")
        for mark in (".fr-report", ".fr-dry-report")
    )
    assert wet != dry
    expect(page.locator(".fr-legend")).to_contain_text("≈Water reported0Reported dry")


def test_pages_at_two_servers_make_one_closure_and_a_program_keeps_its_own():
    servers = [client_of(town(), [], Path("closures.geojson")) for _ in range(2)]
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda n: post(servers[n % 2], f"desk {n}", at(100 + 100 * n, 0)), range(8)))
    assert len({each["id"] for each in answers}) == len(stored(servers[0])) == 1
    assert sum("was closed already" in each.get("notice", "") for each in answers) == 7

    own = post(servers[1], "feed", at(950, 0), as_the_page=False)
    servers[1].delete(f"/api/closures/{own['id']}")
    assert [each["id"] for each in stored(servers[0])] == [answers[0]["id"]]


def test_a_closure_that_lasts_longer_is_stored_and_one_that_was_not_shown_is_not_reopened():
    client = client_of(town(), [ponds((across(400, 600), 1))], Path("closures.geojson"))
    brief = post(client, "Ana", at(100, 0) | {"hours": 1})
    lasting = post(client, "Ben", at(200, 0))
    assert post(client, "Cem", at(300, 0) | {"hours": 3})["id"] == lasting["id"] != brief["id"]
    told = [post(client, "Ana", {"ids": [each["id"]]}, "/page/reopen")["notice"] for each in (brief, lasting)]
    assert told == [
        "The closure was removed. Mill Lane stays closed: Ben closed it too.",
        "The closure was removed. Mill Lane stays closed by the water.",
    ]


def test_the_age_is_that_of_the_flood_and_not_of_a_newer_file_beside_it():
    flood = ponds((across(400, 600), 0.1))
    os.utime(flood, (time.time() - 7200,) * 2)
    worse = ponds((shapely.box(400, 450, 600, 550), 1), name="worse.geojson")
    with serving("--network", town(), "--flood", flood, "--worse", worse) as url:
        assert httpx.get(f"{url}api/status", trust_env=False).json()["flood_age_s"] >= 7200
