"""Pointing at the live page, as a dispatcher does."""

from playwright.sync_api import expect
from support import MAP, lonlat

expect.set_options(timeout=20_000)


def click_at(page, x, y, **options):
    """Click the map at a position in the square's metres."""
    lon, lat = lonlat(x, y)
    point = page.evaluate(
        f"([lat, lon]) => {MAP}.latLngToContainerPoint([lat, lon])",
        [lat, lon],
    )
    box = page.locator(".folium-map").bounding_box()
    page.mouse.click(box["x"] + point["x"], box["y"] + point["y"], **options)


def on_the_route(page, share):
    """The place on the screen that is this far along the chosen route."""
    return page.locator(".fr-chosen").evaluate(
        """(path, share) => {
            const {x, y} = path.getPointAtLength(share * path.getTotalLength()).matrixTransform(path.getScreenCTM());
            return [x, y];
        }""",
        share,
    )


def best(page):
    return expect(page.locator(".fr-route").first)
