"""The board of calls for rescue, in Chromium against a real server."""

from contextlib import contextmanager

import httpx
import pytest
from playwright.sync_api import expect
from pointing import click_at
from relief import relist
from support import across, city, graphml, ponds, serving

pytestmark = pytest.mark.slow

MARKUP = "<img src=x onerror=alert(1)>"
LISTS = ("--network", "roads.graphml", "--flood", "flood.geojson", "--fleet", "fleet.csv", "--shelters", "shelters.csv")


@pytest.fixture(autouse=True)
def town():
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 800), 4: (0, 800)}
    graphml(city(nodes, [(1, 2, {"name": "High Street"}), (2, 3, {"name": "Mill Lane"}), (3, 4), (4, 1)]))
    ponds((across(0, 1), 0.02))
    relist("fleet.csv", "name,depot,vehicle,seats\nBus,Hall,bus,20\n")
    relist("shelters.csv", "name,node,capacity\nHall,1,10\n")


@pytest.fixture
def start(visit):
    @contextmanager
    def started(port=0, **options):
        with serving(*LISTS, port=port) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as api:
            page = visit(f"{url}?tab=rescues", expected=["409", "422", "ERR_"], **options)
            yield api, page
            page.close()

    return started


def button(where, name):
    return where.get_by_role("button", name=name, exact=True).first


def enter(page, place, people=1, contact="", note=""):
    page.fill("[name=call-place]", place)
    page.fill("[name=call-people]", str(people))
    page.fill("[name=call-contact]", contact)
    page.fill("[name=call-note]", note)
    button(page, "Enter the call").dblclick()
    expect(page.locator("[name=call-place]")).to_have_value("")


@pytest.mark.parametrize("phone", [False, True])
def test_a_call_goes_from_the_form_to_the_shelter_and_its_text_stays_text(start, phone):
    with start(phone=phone) as (api, page):
        enter(page, "High Street & Mill Lane", 4, contact=f"0611 {MARKUP}", note=MARKUP)
        card = page.locator("#call-1")
        expect(card).to_contain_text("assigned")
        expect(card).to_contain_text(f"0611 {MARKUP} · {MARKUP}")
        expect(card).to_contain_text("Help in 2 min")
        assert len(api.get("/api/rescues").json()) == 1

        button(card, "Tell").click()
        expect(page.get_by_role("dialog").get_by_label("Text")).to_contain_text("4 people")
        button(page.get_by_role("dialog"), "The driver has been told").click()
        expect(page.locator(".fr-alarm")).to_be_hidden()

        button(card, "Picked up").click()
        page.fill("[name=stop-people]", "3")
        page.keyboard.press("Enter")
        expect(card).to_contain_text("Still waiting: 1 · On board: 3")
        expect(page.locator(".fr-totals")).to_contain_text("People waiting: 1 · picked up: 3 · safe: 0")


def test_a_call_without_a_place_raises_the_alarm_until_the_map_is_clicked_for_it(start, visit):
    with start() as (api, page):
        other = visit(str(api.base_url), expected=["ERR_"])
        enter(page, f"behind the dyke {MARKUP}", 2)
        alarm = other.get_by_role("button", name="Calls that need a decision: 1")
        expect(alarm).to_be_visible()

        button(page.locator("#call-1"), "Give it a place").click()
        click_at(page, 500, 800)
        button(page.locator(".fr-shipment"), "Save").click()
        expect(page.locator("#call-1")).to_contain_text(f"behind the dyke {MARKUP}")
        expect(page.locator("#call-1")).to_contain_text("assigned")
        expect(alarm).to_be_hidden()
        other.close()


def test_a_repeat_is_joined_only_by_a_dispatcher_and_a_call_is_offered_as_water(start):
    with start() as (api, page):
        enter(page, "3", 2, contact="0611 222333")
        enter(page, "4", 5, contact="+31 611 222333")
        expect(page.locator(".fr-totals")).to_contain_text("People waiting: 7")
        button(page.locator("#call-2"), "Same as #1").click()
        button(page.get_by_role("dialog"), "Yes, the same people").click()
        expect(page.locator(".fr-totals")).to_contain_text("People waiting: 5")

        expect(page.locator(".leaflet-marker-pane .fr-hint-of-water")).to_have_count(1)
        button(page.locator("#call-1"), "No water shown: report it").click()
        page.fill("[name=call-depth]", "0.9")
        page.keyboard.press("Enter")
        expect(page.locator("#call-1")).to_contain_text("no boat is in service")
        assert [each["properties"]["depth_m"] for each in api.get("/api/closures").json()["features"]] == [0.9]


def test_a_shelters_count_and_the_calls_outlast_a_restart(start):
    with start() as (_, page):
        enter(page, "3", 2)
        page.get_by_text("Shelters (1)").click()
        button(page, "Count").click()
        page.fill("[name=shelter-people]", "10")
        button(page.get_by_role("dialog"), "So many more have come by their own means").dblclick()
        expect(page.locator(".fr-balances").first).to_contain_text("FULL")
    with start() as (api, page):
        expect(page.locator("#call-1")).to_contain_text("No shelter has room")
        assert api.get("/api/shelters").json()[0]["present"] == 10
