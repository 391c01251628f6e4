"""A dispatcher's round, in Chromium against a real server."""

import json
from pathlib import Path

import httpx
import numpy as np
import pytest
import shapely
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS
from playwright.sync_api import expect
from pointing import best, click_at, on_the_route
from relief import eventually, filed
from support import MAP, across, geojson, graphml, ponds, serving, square, write

INPUTS = ("--network", "roads.graphml", "--flood", "flood.geojson", "--demand", "sites.csv")


@pytest.fixture(autouse=True)
def town():
    graphml(square(name="Mill <b>Lane"))
    ponds((across(100, 200), 0.05))
    write("sites.csv", "name,node\nSchool,1\nSurgery,2\n")


def test_plan_close_restart_and_reopen(visit):
    with serving(*INPUTS) as url:
        page = visit(url, expected=["ERR_CONNECTION", "ERR_EMPTY"])
        click_at(page, 0, 100)
        click_at(page, 1000, 100)
        best(page).to_contain_text("1.2 km")
        colleague = visit(page.url, phone=True)
        best(colleague).to_contain_text("1.2 km")
        assert colleague.evaluate("document.documentElement.scrollWidth") <= 390

        page.get_by_label("Close road").check()
        click_at(page, 500, 5)
        best(page).to_contain_text("1.8 km")
        expect(page.locator(".fr-news")).to_contain_text("Route 1 changed: 2.0 min → 3.0 min")
        best(colleague).to_contain_text("1.8 km")
        colleague.close()
        # The server is killed between two polls, not halfway through an answer.
        page.wait_for_event("requestfinished", lambda request: "api/status" in request.url)
    expect(page.locator(".fr-banner")).to_contain_text("Connection lost")

    with serving(*INPUTS, port=url.split(":")[2].strip("/")):
        expect(page.locator(".fr-banner")).to_be_empty()
        page.reload()
        best(page).to_contain_text("1.8 km")
        expect(page.locator(".fr-closure")).to_have_attribute("title", "Mill <b>Lane")
        page.get_by_label("Close road").check()
        click_at(page, 300, 0)
        page.locator(".fr-popup").get_by_role("button", name="Reopen").click()
        best(page).to_contain_text("1.2 km")
        page.get_by_label("Undo").click()
        best(page).to_contain_text("1.8 km")
        page.locator(".fr-closure").click()
        page.locator(".fr-popup").get_by_role("button", name="Reopen").click()
        best(page).to_contain_text("1.2 km")
        page.close()


def test_by_keyboard_with_reports_downloads_and_a_bad_flood_file(visit):
    with serving(*INPUTS) as url:
        page = visit(url, expected=["409"])
        for label, text in (("Origin", "school"), ("Destination", "surgery")):
            page.get_by_role("combobox", name=label).fill(text)
            page.keyboard.press("Enter")
            expect(page.get_by_role("combobox", name=label)).to_have_value(text.title())
        best(page).to_contain_text("1.0 km")
        page.get_by_label("Report depth").check()
        page.get_by_label("Radius (m)").fill("600")
        page.locator(".folium-map").press("Enter")
        expect(page.locator(".fr-result").first).to_contain_text("No route")
        page.click(".fr-setup summary")
        page.get_by_label("Vehicle", exact=False).first.select_option("high-water")
        best(page).to_contain_text("0.50 m")
        assert "vehicle=high-water" in page.url

        page.get_by_label("Show how far").check()
        expect(page.locator(".leaflet-reach-pane canvas").first).to_be_attached()
        for label, name in (("GeoJSON", "r.geojson"), ("Offline map", "r.html"), ("GPX", "r.gpx"), ("sheet", "s.html")):
            with page.expect_download() as download:
                page.get_by_role("button", name=label).click()
            download.value.save_as(name)
        assert json.loads(Path("r.geojson").read_bytes())["features"][0]["properties"]["max_depth_m"] == 0.5
        assert "School → Surgery" in Path("s.html").read_text("utf-8")
        assert Path("r.gpx").read_text().count("<trk>") == 1 and visit(Path("r.html")).locator(".fr-route").count() == 1

        write("flood.geojson", "{")
        expect(page.locator(".fr-banner")).to_contain_text("last good version")
        page.get_by_label("Language").select_option(label="中文")
        expect(page.locator(".fr-banner")).to_contain_text("上一个有效版本")
        best(page).to_contain_text("分钟")
        page.close()


def test_dragging_a_pin_and_changing_the_time(visit):
    with serving() as url:
        page = visit(f"{url}?origin=97&dest=195")
        expect(page.locator(".fr-route")).to_have_count(3)
        flooded = page.locator(".fr-route strong").first.inner_text()
        page.click(".fr-setup summary")
        page.locator("[name=at]").select_option("0h")
        best(page).not_to_contain_text(flooded)
        page.get_by_title("Destination").drag_to(page.locator(".folium-map"), steps=5)
        expect(page.locator("[name=dest]")).not_to_have_value("195")
        assert "dest=34." in page.url and "at=0h" in page.url
        page.close()


def test_a_lost_closure_and_a_report_that_changes_nothing_are_said(visit):
    geojson("closures.geojson", (shapely.Point(500, 250), {"note": "old"}))
    with serving(*INPUTS) as url:
        page = visit(url)
        expect(page.locator(".fr-banner")).to_contain_text("A closure finds no road")
        expect(page.locator(".fr-row")).to_contain_text("Finds no road · old")
        expect(page.locator(".fr-body")).to_contain_text("Age of the flood file")
        page.get_by_label("Report depth").check()
        page.fill("[name=depth]", "0.02"), page.fill("[name=radius]", "20")
        click_at(page, 150, 0)
        expect(page.locator(".fr-notice")).to_contain_text("Stored, but it changes nothing")
        page.close()


def choose(page, box, text, option):
    page.get_by_role("combobox", name=box).fill(text)
    page.keyboard.press("Enter")
    expect(page.locator(".fr-unsure")).to_be_visible()
    page.get_by_role("option", name=option).first.click()


def test_the_dispatchers_round_on_the_demo(visit):
    driver = "<img src=x onerror=alert(1)> 4"
    with serving() as url:
        page = visit(url, expected=["ERR_CONNECTION", "ERR_EMPTY"])
        choose(page, "Origin", "south west dep", "South-West Depot")
        choose(page, "Destination", "hospital", "North-East Hospital")
        expect(page.locator(".fr-route")).to_have_count(3)
        assert "origin=South-West+Depot" in page.url and "method=diverse" in page.url
        assert page.locator(".fr-route").first.bounding_box()["y"] < 220 and page.locator(".fr-badge").count() == 3
        page.get_by_role("button", name="Send", exact=True).click()
        page.fill("[name=driver]", driver), page.fill("[name=amount]", "140")
        page.keyboard.press("Enter")
        expect(page.locator(".fr-notice")).to_contain_text("Marked as sent")

        page.get_by_label("Close road").check()
        page.fill("[name=note]", "tree down"), page.select_option("[name=hours]", "3")
        page.mouse.move(*on_the_route(page, 0.55))
        expect(page.locator(".fr-tip")).to_contain_text(street := "Outer Ring Road")
        page.mouse.down(), page.mouse.up()
        expect(page.locator(".fr-alarm")).to_have_text("Drivers to call: 1")
        page.wait_for_event("requestfinished", lambda request: "api/status" in request.url)
        page.wait_for_event("requestfinished", lambda request: "api/status" in request.url)

    with serving(port=url.split(":")[2].strip("/")):
        page.reload()
        expect(page.get_by_role("combobox", name="Destination")).to_have_value("North-East Hospital")
        page.get_by_role("tab", name="Closures").click()
        expect(page.get_by_role("tabpanel")).to_contain_text(f"{street} · tree down · until")
        page.click(".fr-alarm")
        expect(page.locator(".fr-call")).to_contain_text(f"{driver} · South-West Depot → North-East Hospital{street}")
        page.get_by_role("button", name="Allocate").click()
        expect(page.get_by_role("tabpanel")).to_contain_text("of 11 sites")
        page.get_by_text("Show the new route").click()
        page.get_by_text("The driver has the new route").click()
        expect(page.locator(".fr-alarm")).to_be_hidden()

        page.locator(".fr-rows li", has_text="→ East College").get_by_role("button", name="Send", exact=True).click()
        page.keyboard.press("Enter")
        expect(page.get_by_role("tabpanel")).to_contain_text("of 10 sites")
        page.get_by_role("button", name="Delivered").first.click()
        expect(page.get_by_role("tabpanel")).to_contain_text("Delivered (1)")
        assert "--" not in page.text_content(".fr-panel")
        page.close()
        expected = [("delivered", 140), ("sent", 130)]
        eventually(
            lambda: [(each["properties"]["status"], each["properties"]["amount"]) for each in filed()] == expected
        )


def test_on_a_phone_a_road_is_named_before_it_is_closed(visit):
    with serving(*INPUTS, "-k", "20", "--method", "arsa") as url:
        page = visit(f"{url}?origin=School&dest=Surgery", phone=True)
        best(page).to_be_in_viewport(ratio=1)
        assert (page.input_value("[name=k]"), page.input_value("[name=method]")) == ("20", "arsa")
        page.get_by_label("Swap A and B").tap()
        expect(page.locator("[name=origin]")).to_have_value("Surgery")
        page.get_by_label("Close road").check()
        page.touchscreen.tap(*on_the_route(page, 0.3))
        expect(page.locator(".fr-popup")).to_contain_text("Mill <b>Lane")
        assert not Path("closures.geojson").exists()
        page.get_by_text("Close this road").tap()
        best(page).to_contain_text("2.0 km")
        page.close()


def test_a_road_seen_passable_an_area_and_a_driver_under_way(visit):
    ponds((across(400, 600), 1.0))
    with serving(*INPUTS) as url:
        page = visit(f"{url}?origin=School&dest=Surgery", expected=["409"])
        best(page).to_contain_text("2.0 km")
        page.get_by_role("button", name="Send", exact=True).click()
        page.keyboard.press("Enter")
        page.get_by_label("Close area").check()
        for corner in ((400, 450), (600, 450), (500, 520)):
            click_at(page, *corner)
        page.get_by_text("Close it").click()
        expect(page.locator(".fr-handover").first).to_contain_text("205 m by boat")
        expect(page.get_by_title("Hand-over point")).to_be_visible()

        page.get_by_role("radio", name="Seen passable").check()
        click_at(page, 800, 0)
        expect(page.locator(".fr-relies").first).to_contain_text("Mill <b>Lane is passable")
        expect(page.locator(".fr-legend")).to_contain_text("Seen passable by a crew")

        page.click(".fr-alarm")
        page.get_by_text("Plan from where they are").click()
        click_at(page, 0, 300)
        best(page).to_contain_text("1.3 km")
        page.get_by_text("Give to the driver").click()
        expect(page.locator(".fr-alarm")).to_be_hidden()
        page.close()


def test_fifty_clicks_on_the_route_close_the_route_in_jakarta(real, visit):
    random, wrong = np.random.default_rng(0), []
    with serving("--network", real / JAKARTA_ROADS, "--flood", real / JAKARTA_FLOOD, "-k", "1") as url:
        page, api = visit(url, expected=["409"]), httpx.Client(base_url=url, trust_env=False)
        # The page hears of no change, and so keeps showing the same route.
        status = api.get("/api/status").json()
        page.route("**/api/status?*", lambda asked: asked.fulfill(json=status))
        for origin, dest in (("-6.19,106.78", "-6.25,106.84"), ("-6.19,106.83", "-6.29,106.81")):
            page.goto(f"{url}?origin={origin}&dest={dest}")
            page.get_by_label("Close road").check()
            route = api.post("/api/plan", json={"origin": origin, "dest": dest}).json()["routes"][0]
            line = shapely.geometry.shape(route["geometry"])
            best(page).to_contain_text(shown := f"{route['time_s'] / 60:.1f} min")
            for _ in range(25):
                spot = line.interpolate(random.uniform(0.02, 0.98), normalized=True)
                view = f"void {MAP}.setView([{spot.y}, {spot.x}], {random.integers(12, 18)}, {{animate: false}})"
                page.evaluate(view)
                box = page.locator(".folium-map").bounding_box()
                x, y = np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2]) + random.uniform(-3, 3, 2)
                with page.expect_response("**/api/closures?*") as posted:
                    page.mouse.click(x, y)
                stored = posted.value.json()
                after = api.post("/api/plan", json={"origin": origin, "dest": dest}).json()["routes"]
                wrong += [stored] * bool(after and after[0]["edges"] == route["edges"])
                api.delete(f"/api/closures/{stored['id']}")
                expect(page.locator(".fr-route.fr-on")).to_contain_text(shown)
        page.close()
    assert wrong == []
