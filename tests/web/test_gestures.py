"""On the live page, no gesture loses the trip, and every refusal can be understood."""

import re

import pytest
from playwright.sync_api import expect
from pointing import best, click_at, pixel_of
from support import MAP, graphml, latlon, serving, square

TRIP = "/?origin=1&dest=2&method=exact"


@pytest.fixture(scope="module")
def url(tmp_path_factory):
    graph = square(name="Mill Lane")
    graph[3][4][0]["name"] = "Top Road"
    folder = tmp_path_factory.mktemp("gestures")
    with serving(
        "--network", graphml(graph, folder / "roads.graphml"), "--closures", folder / "closures.geojson"
    ) as address:
        yield address.rstrip("/")


def opened(visit, url, **options):
    page = visit(url + TRIP, expected=["422"], **options)
    best(page).to_contain_text("1.7 min")
    return page, page.locator("[name=dest]")


def test_zooming_by_a_double_click_or_tap_moves_nothing(visit, url):
    for phone in (False, True):
        page, dest = opened(visit, url, phone=phone)
        zoom, spot = page.evaluate(f"{MAP}.getZoom()"), pixel_of(page, 500, 250)
        if phone:
            page.touchscreen.tap(*spot), page.touchscreen.tap(*spot)
        else:
            page.mouse.dblclick(*spot)
        page.wait_for_timeout(900)
        assert page.evaluate(f"{MAP}.getZoom()") > zoom and dest.input_value() == "2"


def test_a_slow_double_click_is_taken_back(visit, url):
    page, dest = opened(visit, url)
    page.mouse.click(*pixel_of(page, 500, 250))
    expect(dest).not_to_have_value("2")
    page.mouse.down(click_count=2), page.mouse.up(click_count=2)
    expect(dest).to_have_value("2")


def test_a_click_on_another_route_chooses_it_and_a_link_keeps_it(visit, url):
    page, dest = opened(visit, url)
    click_at(page, 250, 500)
    expect(page.locator(".fr-route").nth(1).get_by_role("button")).to_have_attribute("aria-pressed", "true")
    assert dest.input_value() == "2"
    expect(page).to_have_url(re.compile("route="))
    expect(visit(page.url).locator(".fr-route").nth(1).get_by_role("button")).to_have_attribute("aria-pressed", "true")


def test_back_and_forward_walk_through_the_queries(visit, url):
    page, dest = opened(visit, url)
    page.locator(".fr-route").nth(1).click()
    click_at(page, 500, 60)
    best(page).to_contain_text("0.8 min")
    page.get_by_text("Put it back").click()
    expect(dest).to_have_value("2")
    expect(page.locator(".fr-route").nth(1).get_by_role("button")).to_have_attribute("aria-pressed", "true")
    page.go_forward()
    best(page).to_contain_text("0.8 min")
    page.get_by_role("tab", name="Closures").click()
    page.go_back()
    expect(dest).to_be_visible()
    page.go_back()
    best(page).to_contain_text("1.7 min")


@pytest.mark.parametrize("phone", [False, True])
def test_a_double_click_with_a_tool_acts_once_and_leaves_b(visit, url, phone):
    page, dest = opened(visit, url, phone=phone)
    click_at(page, 500, 60)
    best(page).to_contain_text("0.8 min")
    moved = dest.input_value()
    page.get_by_label("Close area").check()
    x, y = pixel_of(page, 250, 30)
    if phone:
        touch = page.context.new_cdp_session(page)
        now = page.evaluate("Date.now() / 1000")
        for at, kind in enumerate(["touchStart", "touchEnd"] * 2):
            points = [{"x": x, "y": y}] if kind == "touchStart" else []
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points, "timestamp": now + at / 25})
    else:
        page.mouse.dblclick(x, y)
    corners = page.locator(".leaflet-overlay-pane path[d*='a3,3']")
    expect(corners).to_have_count(1)
    page.get_by_label("Close road").check()
    click_at(page, 500, -100, click_count=2)
    expect(page.locator(".fr-notice")).to_contain_text("There is no road there")
    page.get_by_label("Set A, B").check()
    page.get_by_title("Origin", exact=True).dblclick()
    page.get_by_role("tab", name="Closures").click()
    expect(page).to_have_url(re.compile("tab=closures"))
    assert dest.input_value() == moved


def test_put_it_back_puts_back_the_place_and_nothing_else(visit, url):
    page, dest = opened(visit, url)
    page.locator(".fr-route").nth(1).click()
    page.click(".fr-setup summary")
    click_at(page, 500, 60)
    expect(dest).not_to_have_value("2")
    page.select_option("[name=vehicle]", "4wd")
    page.get_by_text("Put it back").click()
    expect(dest).to_have_value("2")
    expect(page.locator("[name=vehicle]")).to_have_value("4wd")
    expect(page.locator(".fr-route.fr-on")).to_contain_text("2.0 km")
    page.keyboard.press("Shift")  # which would carry out a click that had reached the map
    assert dest.input_value() == "2"

    click_at(page, 500, 60)
    expect(page.get_by_text("Put it back")).to_be_visible()
    page.get_by_label("Swap A and B").click()
    expect(page.get_by_text("Put it back")).to_be_hidden()


def test_what_is_typed_counts_on_tab(visit, url):
    page, dest = opened(visit, url)
    for typed, time in (("top road", "1.7 min"), (latlon(300, 0), "0.5 min")):
        dest.fill(typed), dest.press("Tab")
        expect(page).to_have_url(re.compile(f"dest={typed[:2]}", re.I))
        best(page).to_contain_text(time)
        assert dest.input_value().lower() == typed


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ("dest=nowhere", "The destination 'nowhere' was not found"),
        ("dest=2&k=0", "The number of routes must be a whole number from 1 to 200"),
        ("dest=1.5,2.5", "from the nearest road"),
        ("dest=https://maps.app.goo.gl/x", "gives no position"),
    ],
)
def test_refusals_are_plain_and_translated(visit, url, query, said):
    english, chinese = (visit(f"{url}/?origin=1&{query}&lang={lang}", expected=["422"]) for lang in ("en", "zh"))
    expect(english.locator(".fr-result .fr-alert")).to_contain_text(said)
    assert not re.search("node|Input|--", english.inner_text(".fr-result .fr-alert"))
    assert not re.search("[a-z]{3}", chinese.inner_text(".fr-result .fr-alert").replace("nowhere", ""))


def test_the_chinese_legend_calls_routes_routes(visit, url):
    legend = visit(f"{url}{TRIP}&lang=zh").locator(".fr-legend")
    expect(legend.locator("label", has_text="路线")).to_have_text("路线")


@pytest.mark.parametrize("size", [(667, 375), (800, 360), (932, 400)])
def test_a_phone_held_sideways_shows_the_route(visit, url, size):
    page, _ = opened(visit, url, phone=True)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.reload()
    best(page).to_be_in_viewport()
    line, box = page.locator(".fr-chosen").bounding_box(), page.locator(".folium-map").bounding_box()
    assert line["width"] > 150 and box["x"] < line["x"] and box["y"] < line["y"] < box["y"] + box["height"] - 10
