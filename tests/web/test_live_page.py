"""A dispatcher's round, in Chromium against a real server."""

import json
from pathlib import Path

import pytest
import shapely
from playwright.sync_api import expect
from support import across, geojson, graphml, lonlat, ponds, serving, square, write

INPUTS = ("--network", "roads.graphml", "--flood", "flood.geojson", "--demand", "sites.csv")
expect.set_options(timeout=20_000)


@pytest.fixture(autouse=True)
def town():
    graphml(square(name="Mill <b>Lane"))
    ponds((across(100, 200), 0.05))
    write("sites.csv", "name,node\nSchool,1\nSurgery,2\n")


def click_at(page, x, y):
    """Click the map at a position in the square's metres."""
    lon, lat = lonlat(x, y)
    point = page.evaluate(
        "([lat, lon]) => window[document.querySelector('.folium-map').id].latLngToContainerPoint([lat, lon])",
        [lat, lon],
    )
    box = page.locator(".folium-map").bounding_box()
    page.mouse.click(box["x"] + point["x"], box["y"] + point["y"])


def best(page):
    return expect(page.locator(".fr-route").first)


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
        expect(page.locator(".fr-row")).to_contain_text("Mill <b>Lane")
        page.get_by_label("Close road").check()
        click_at(page, 300, 0)
        best(page).to_contain_text("1.2 km")
        page.get_by_text("Undo").click()
        best(page).to_contain_text("1.8 km")
        page.locator(".fr-closure").click()
        best(page).to_contain_text("1.2 km")
        page.close()


def test_by_keyboard_with_reports_downloads_and_a_bad_flood_file(visit):
    with serving(*INPUTS) as url:
        page = visit(url, expected=["409"])
        for label, text in (("Origin", "scho"), ("Destination", "surg")):
            page.get_by_role("combobox", name=label).fill(text)
            page.keyboard.press("Enter")
        best(page).to_contain_text("1.0 km")
        page.get_by_label("Report depth").check()
        page.get_by_label("Radius (m)").fill("600")
        page.locator(".folium-map").press("Enter")
        expect(page.locator(".fr-result")).to_contain_text("No route")
        page.get_by_label("Vehicle", exact=False).first.select_option("high-water")
        best(page).to_contain_text("0.50 m")
        assert "vehicle=high-water" in page.url

        page.get_by_label("Show how far").check()
        expect(page.locator(".leaflet-reach-pane canvas").first).to_be_attached()
        for label, name in (("GeoJSON", "r.geojson"), ("Offline map", "r.html"), ("GPX", "r.gpx")):
            with page.expect_download() as download:
                page.get_by_role("button", name=label).click()
            download.value.save_as(name)
        assert json.loads(Path("r.geojson").read_bytes())["features"][0]["properties"]["max_depth_m"] == 0.5
        assert "<trkpt" in Path("r.gpx").read_text() and visit(Path("r.html")).locator(".fr-route").count() == 2

        write("flood.geojson", "{")
        expect(page.locator(".fr-banner")).to_contain_text("last good version")
        page.get_by_text("中文").click()
        expect(page.locator(".fr-banner")).to_contain_text("上一个有效版本")
        best(page).to_contain_text("分钟")
        page.close()


def test_dragging_a_pin_and_changing_the_time(visit):
    with serving() as url:
        page = visit(f"{url}?origin=97&dest=195&k=3")
        expect(page.locator(".fr-route")).to_have_count(3)
        flooded = page.locator(".fr-route strong").first.inner_text()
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
        expect(page.locator("p.fr-warnings")).to_contain_text("Stored, but it changes nothing")
        page.close()
