"""Pointing at the live page, as a dispatcher does."""

from playwright.sync_api import expect
from support import MAP, lonlat

expect.set_options(timeout=20_000)


def click_at(page, x, y, **options):
    """Click the map at a position in the square's metres, after moving it out from under any control."""
    lon, lat = lonlat(x, y)
    point = page.evaluate(
        f"""(position) => {{
            const map = {MAP}, box = map.getContainer().getBoundingClientRect();
            const {{x, y}} = map.latLngToContainerPoint(position);
            const hidden = document.elementFromPoint(box.x + x, box.y + y)?.closest(".leaflet-control") !== null;
            return (hidden ? map.panTo(position, {{animate: false}}) : map).latLngToContainerPoint(position);
        }}""",
        [lat, lon],
    )
    box = page.locator(".folium-map").bounding_box()
    page.mouse.click(box["x"] + point["x"], box["y"] + point["y"], **options)


def pixel_of(page, x, y):
    """The place on the screen of a position in the square's metres."""
    point, box = (
        page.evaluate(f"(at) => {MAP}.latLngToContainerPoint(at)", lonlat(x, y)[::-1]),
        page.locator(".folium-map").bounding_box(),
    )
    return box["x"] + point["x"], box["y"] + point["y"]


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
