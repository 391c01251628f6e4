"""Reports on the live page redraw the water that is estimated from the terrain."""

import httpx
import numpy as np
from playwright.sync_api import expect
from pointing import click_at
from support import geotiff, graphml, lonlat, serving, square


def test_a_report_floods_a_road_far_off_and_a_dry_one_opens_it_again(visit):
    """A trough at 10 m crosses both roads of the square, between banks at 12 m."""
    geotiff("dtm.tif", np.tile(np.where(np.abs(np.arange(-100, 1100, 10) - 500) < 100, 10, 12), (70, 1)), -100, 600, 10)
    inputs = "--network", graphml(square()), "--ground", "dtm.tif", "--spread"
    with serving(*inputs) as url, httpx.Client(base_url=url, trust_env=False) as api:
        assert api.post("/api/shipments", json={"origin": 1, "dest": 2, "driver": "Ann"}).status_code == 201
        page, other = (visit(url, expected=["409", "ERR_"]) for _ in range(2))
        expect(page.locator(".fr-picture.fr-estimated")).to_have_count(0)
        page.get_by_label("Report depth").check(), click_at(page, 500, 500)
        for tab in (page, other):
            expect(tab.locator(".fr-picture.fr-estimated")).to_have_count(1)
            expect(tab.locator(".fr-legend")).to_contain_text("Closed by an estimate")
        expect(other.locator(".fr-call")).to_contain_text("Ann")
        assert api.post("/api/plan", json={"origin": 1, "dest": 2}).json()["rests_on_an_estimate"]

        lon, lat = lonlat(500, 0)
        dry = api.post("/api/closures", json={"kind": "depth", "lat": lat, "lon": lon, "depth_m": 0, "radius_m": 120})
        assert dry.status_code == 201 and "notice" not in dry.json()
        expect(other.locator(".fr-call")).to_have_count(0)
        page.close(), other.close()
    with serving(*inputs) as url:
        (route,) = httpx.post(f"{url}api/plan", json={"origin": 1, "dest": 2}, trust_env=False).json()["routes"]
        assert (route["nodes"], route["max_depth_m"]) == (["1", "2"], 0)


def test_an_empty_depth_box_stores_nothing_and_a_comma_is_not_lost(visit):
    geotiff("dtm.tif", np.full((70, 120), 10.5), -100, 600, 10)
    with serving("--network", graphml(square()), "--ground", "dtm.tif", "--spread") as url:
        page = visit(url, expected=["422"])
        page.get_by_label("Report depth").check()
        page.get_by_label("Depth (m)").fill("")
        click_at(page, 500, 0)
        expect(page.get_by_text("Not stored: the depth is empty. Give it, or close the road.")).to_be_visible()
        assert httpx.get(f"{url}api/closures", trust_env=False).json()["features"] == []
        page.get_by_label("Depth (m)").fill("0")
        click_at(page, 500, 0)
        expect(page.locator(".fr-dry-report")).to_have_count(1)
        (stored,) = httpx.get(f"{url}api/closures", trust_env=False).json()["features"]
        assert stored["properties"]["depth_m"] == 0
        assert "expires" in stored["properties"]
        expect(page.locator("select[name=hours] option:checked")).to_have_text("6 h")

        for label, typed, value in (("Depth (m)", "0,4", "0.4"), ("Radius (m)", "1,500", "1500")):
            page.get_by_label(label).fill("")
            page.get_by_label(label).press_sequentially(typed)
            expect(page.get_by_label(label)).to_have_value(value)
        expect(page.locator("select[name=hours] option:checked")).to_have_text("Never")
        page.close()
