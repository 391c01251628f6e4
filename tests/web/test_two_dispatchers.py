"""Two dispatchers at one operation, in Chromium against a real server."""

from pathlib import Path

import httpx
import pytest
import shapely
from playwright.sync_api import expect
from pointing import best, click_at
from relief import INPUTS, eventually, flood, lay_out, relist, send, standing
from support import city, graphml, serving

TRIP = "?origin=Store&dest=School&method=exact&k=3"
REFUSALS = ["409", "ERR_CONNECTION", "ERR_EMPTY", "ERR_FAILED"]


@pytest.fixture(autouse=True)
def town():
    """Three ways from the store to the school: 1 km straight on, 2 km by the north and 2.6 km by the south."""
    lay_out()
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500), 5: (0, -800), 6: (1000, -800)}
    named = [(1, 2, {"name": "Mill Lane"}), (3, 4, {"name": "North Road"}), (5, 6, {"name": "South Road"})]
    graphml(city(nodes, [*named, (1, 3), (4, 2), (1, 5), (6, 2)]))


@pytest.fixture
def api(town):
    with serving(*INPUTS) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        yield client


@pytest.fixture
def tab(api, visit):
    pages = []

    def open_tab(query="", name=None, **options):
        pages.append(page := visit(f"{api.base_url}{query}", expected=REFUSALS, **options))
        if name:
            page.get_by_label("Your name").fill(name), page.keyboard.press("Enter")
        return page

    yield open_tab
    for page in pages:
        page.close()


def press(where, name, **options):
    where.get_by_role("button", name=name, exact=True).first.click(**options)


def row(page, text):
    return page.get_by_role("tabpanel").locator(".fr-rows li, tr", has_text=text).first


def open_offer(page, site):
    if not page.locator(".fr-rows li", has_text=f"→ {site}").count():
        press(page, "Allocate")
    page.locator(".fr-result .fr-rows li", has_text=f"→ {site}").get_by_role("button", name="Send", exact=True).click()


def typed(page, name):
    return page.locator(f"[name={name}]:visible")


def notice(page):
    return expect(page.locator(".fr-notice"))


def stored(api):
    return [
        (each["demand"], each["amount"], each["driver"], each["status"]) for each in api.get("/api/shipments").json()
    ]


def closures(api):
    return api.get("/api/closures").json()["features"]


def stop_listening(page, api):
    """The page hears of no change from now on, as in the moment before it next asks."""
    status = api.get("/api/status").json()
    page.route("**/api/status?*", lambda asked: asked.fulfill(json=status))


@pytest.mark.parametrize("query", ["?tab=dispatch", TRIP])
def test_a_part_load_sent_from_two_tabs_goes_once(api, tab, query):
    one, other = tab(query, "Ana"), tab(query, "Bo")
    for page, driver in ((one, "Lorry 1"), (other, "Lorry 2")):
        open_offer(page, "School") if query != TRIP else press(page, "Send")
        expect(typed(page, "amount")).to_have_value("50")
        typed(page, "driver").fill(driver), typed(page, "amount").fill("10")
    one.get_by_role("button", name="Mark as sent").dblclick()
    notice(one).to_contain_text("Marked as sent: 10")
    if query != TRIP:
        expect(other.locator(".fr-shipment:visible")).to_contain_text("This offer has changed since you opened it")
    press(other, "Mark as sent")
    notice(other).to_contain_text("Ana has sent a load between these places")
    assert stored(api) == [("School", 10, "Lorry 1", "sent")]
    if query != TRIP:
        press(other, "Show it as it is now")
        expect(typed(other, "amount")).to_have_value("40")
        press(other, "Mark as sent")
        eventually(lambda: stored(api)[1:] == [("School", 40, "Lorry 2", "sent")])


def test_a_send_whose_answer_is_lost_is_tried_again_and_stored_once(api, tab):
    page = tab(TRIP)
    page.route("**/api/shipments", lambda asked: (asked.fetch(), asked.abort()), times=1)
    press(page, "Send"), typed(page, "amount").fill(""), page.keyboard.press("Enter")
    notice(page).to_contain_text("Marked as sent: 50")
    assert stored(api) == [("School", 50, "", "sent")]


@pytest.mark.parametrize("pause_ms", [0, 150])
def test_a_double_click_closes_one_road_and_delivers_one_load(api, tab, pause_ms):
    send(api, amount=5, driver="A"), send(api, amount=5, driver="B")
    page = tab("?tab=dispatch")
    row(page, "→ School").get_by_role("button", name="Delivered").dblclick(delay=pause_ms)
    expect(page.get_by_role("tabpanel")).to_contain_text("Delivered (1)")
    page.get_by_label("Close road").check()
    click_at(page, 500, 500, click_count=2, delay=pause_ms)
    notice(page).to_contain_text("Closed: North Road")
    page.get_by_role("tab", name="Log").click()
    expect(page.locator(".fr-history li").first).to_contain_text("Closed: North Road")
    assert [each["type"] for each in api.get("/api/events").json()[-3:]] == ["sent", "delivered", "road_reported"]


def test_lists_that_change_show_on_the_open_page(api, tab):
    relist("sites.csv", "name,node,amount\nSchool,2,30\n"), send(api)
    page = tab("?tab=dispatch")
    press(page, "Allocate")
    expect(page.get_by_role("tabpanel")).to_contain_text("Every site has what it asked for")
    relist("sites.csv", "name,node,amount\nSchule,2,45\nMill,4,5\n")
    expect(page.locator(".fr-result .fr-rows li")).to_contain_text(["Store → Schule15", "Store → Mill5"])
    expect(page.get_by_role("tabpanel")).not_to_contain_text("Every site has")
    relist("sites.csv", "name,node,amount\nMill,4,5\n")
    expect(page.locator(".fr-banner")).to_contain_text("no longer listed: Schule")
    expect(row(page, "→ Schule")).to_contain_text("Schule is no longer listed")


@pytest.mark.parametrize("phone", [False, True])
def test_stock_and_need_are_changed_on_one_page_and_seen_on_another(api, tab, phone):
    send(api)
    page, other = tab("?tab=stock", "<i>Ana", phone=phone), tab("?tab=stock")
    press(row(page, "School"), "Change need"), typed(page, "change").fill("80")
    expect(page.get_by_role("tabpanel")).to_contain_text("That leaves 50.")
    page.keyboard.press("Enter")
    expect(row(page, "School").locator("td")).to_have_text(["80", "30", "0", "50"])
    press(row(page, "Store"), "Book in"), typed(page, "change").fill("25"), page.keyboard.press("Enter")
    press(page, "Add a site"), typed(page, "site-name").fill("<b>Mill"), typed(page, "site-amount").fill("9")
    click_at(page, 500, -400), press(page, "Add")
    for name, cells in (("Store", ["95", "30", "0", "65"]), ("<b>Mill", ["9", "0", "0", "9"])):
        expect(row(other, name).locator("td")).to_have_text(cells)
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    page.reload()
    expect(row(page, "<b>Mill")).to_be_attached()
    expect(page.get_by_label("Your name")).to_be_hidden()
    other.get_by_role("tab", name="Log").click()
    expect(other.locator(".fr-history li").first).to_contain_text("Site added: <b>Mill, 9.")
    assert {each["who"] for each in api.get("/api/events").json()[-3:]} == {"<i>Ana"}


def test_a_site_waits_for_its_boat(api, tab):
    flood((shapely.box(800, -900, 1100, 600), 1.0))
    page = tab("?tab=dispatch")
    (
        press(page, "Allocate"),
        row(page, "under water").click(),
        press(page.locator(".fr-shipment"), "Send"),
        page.keyboard.press("Enter"),
    )
    expect(row(page, "waiting for a boat")).to_contain_text("School50")
    press(page, "At the hand-over")
    expect(page.get_by_role("tabpanel")).to_contain_text("Waiting for a boat (1)")
    expect(page.get_by_role("tabpanel")).to_contain_text("0 of 2 sites fully served")
    press(page, "Delivered by boat")
    expect(page.get_by_role("tabpanel")).to_contain_text("Delivered (1)")
    assert standing(api)["School"] == (50, 0, 50, 0)


def test_an_expired_closure_leaves_the_open_page(api, tab):
    page = tab(TRIP)
    best(page).to_contain_text("1.0 km"), send(api)
    api.post("/api/closures", json={"edge": "1-2-0", "hours": 6 / 3600})
    best(page).to_contain_text("2.0 km"), expect(page.locator(".fr-alarm")).to_be_visible()
    best(page).to_contain_text("1.0 km"), expect(page.locator(".fr-alarm")).to_be_hidden()


def test_undo_takes_back_ones_own_last_change_and_says_so_also_after_a_restart(visit):
    with serving(*INPUTS) as url:
        api, page = httpx.Client(base_url=url, trust_env=False), visit(f"{url}?tab=dispatch", expected=REFUSALS)
        send(api)
        page.get_by_label("Close road").check(), page.fill("[name=note]", "tree down"), click_at(page, 500, 500)
        notice(page).to_contain_text("Closed")
        api.post("/api/closures", json={"edge": "5-6-0"})
        press(page, "Delivered"), page.keyboard.press("Control+z")
        notice(page).to_contain_text("Undone: Delivered: Store → School")
        assert len(closures(api)) == 2 and stored(api)[0][3] == "sent"
        page.get_by_role("tab", name="Closures").click(), press(row(page, "tree down"), "Reopen")
        expect(page.get_by_label("Undo")).to_have_attribute("title", "Undo: Reopened: North Road (tree down).")
        page.goto("about:blank")
    with serving(*INPUTS, port=httpx.URL(url).port):
        page.go_back(), page.get_by_label("Undo").click()
        notice(page).to_contain_text("Undone: Reopened: North Road (tree down).")
        expect(row(page, "tree down")).to_be_visible()
        page.close()


def test_a_driver_on_the_closed_stretch_is_turned_back(api, tab):
    send(api, driver="Lorry 1"), api.post("/api/closures", json={"edge": "1-2-0"})
    page = tab("?tab=dispatch")
    press(page, "Plan from where they are"), click_at(page, 750, 0)
    expect(page.locator(".fr-detail .fr-alert")).to_contain_text("along Mill Lane, to the junction")
    best(page).to_contain_text("2.0 km")
    assert "First turn back" in downloaded(page, "sheet")
    press(page, "Give to Lorry 1")
    expect(page.locator(".fr-alarm")).to_be_hidden()


def downloaded(page, label):
    with page.expect_download() as download:
        page.get_by_role("button", name=label).click()
    return Path(download.value.path()).read_text("utf-8")


def chosen(page):
    return expect(page.locator(".fr-route.fr-on"))


def test_a_chosen_route_that_somebody_closes_stays_chosen_and_cannot_be_sent(api, tab):
    page, other = tab(TRIP), tab()
    page.locator(".fr-route", has_text="2.0 km").click(), press(page, "Send"), page.keyboard.type("Lorry")
    link = page.url
    chosen(tab("?" + link.partition("?")[2])).to_contain_text("2.0 km")
    other.get_by_label("Close road").check(), click_at(other, 500, 500)
    expect(page.locator(".fr-news")).to_contain_text("The route that you chose (*) is now closed")
    (
        chosen(page).to_contain_text("NOT PASSABLE"),
        expect(page.get_by_role("button", name="Mark as sent")).to_be_disabled(),
    )
    page.keyboard.type(" 7"), page.keyboard.press("Enter")
    page.locator(".fr-route", has_text="2.6 km").click(), press(page, "Mark as sent")
    notice(page).to_contain_text("Marked as sent")
    (shipment,) = api.get("/api/shipments").json()
    assert (shipment["driver"], api.get(f"/api/shipments/{shipment['id']}").json()["edges"][1]) == ("Lorry 7", "5-6-0")
    expect(tab("?" + link.partition("?")[2]).locator(".fr-news")).to_contain_text("is now closed")


def test_a_file_taken_before_the_page_hears_of_a_closure_is_of_the_route_shown(api, tab):
    page = tab(TRIP)
    page.locator(".fr-route", has_text="2.0 km").click(), stop_listening(page, api)
    api.post("/api/closures", json={"edge": "1-2-0"})
    for label in ("GPX", "sheet"):
        assert "North Road" in downloaded(page, label).partition("where it differs")[0]
    press(page, "↓ GeoJSON"), notice(page).to_contain_text("The routes have just changed")
    api.post("/api/closures", json={"edge": "3-4-0"})
    press(page, "↓ GPX"), notice(page).to_contain_text("not passable now")


def test_others_changes_leave_the_cursor_and_the_form_and_carry_no_driver_over(api, tab):
    page = tab("?tab=dispatch")
    (
        open_offer(page, "School"),
        page.keyboard.type("Lry"),
        page.keyboard.press("ArrowLeft"),
        page.keyboard.press("ArrowLeft"),
    )
    send(api, dest="Farm", edges=None, amount=5), api.post("/api/closures", json={"edge": "1-2-0"})
    expect(page.locator(".fr-shipment:visible")).to_contain_text("This offer has changed")
    expect(page.get_by_role("tabpanel")).to_contain_text("On the way (1)")
    page.keyboard.type("or")
    expect(typed(page, "driver")).to_have_value("Lorry")
    page.keyboard.press("Enter"), notice(page).to_contain_text("not passable now")
    open_offer(page, "Farm")
    expect(typed(page, "driver")).to_have_value(""), expect(typed(page, "amount")).to_have_value("15")
