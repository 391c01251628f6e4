"""A fleet's day in Chromium: on the live page against a real server, and on the saved map."""

from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect
from pointing import click_at
from relief import INPUTS, lay_out, relist
from support import city, graphml, serving


@pytest.fixture(autouse=True)
def town():
    """A ring of one-way streets leads from the store by the school and the farm, and a lane goes round to the farm."""
    lay_out()
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 800), 4: (1900, 400)}
    graph = city(
        nodes, [(1, 2), (2, 3, {"name": "Mill Lane"}), (3, 1), (2, 4, {"name": "Back Lane"}), (4, 3)]
    ).to_directed()
    graph.remove_edges_from([(2, 1), (1, 3)])
    graphml(graph)
    relist("depots.csv", "name,node,water (l),food (l)\nStore,1,500,500\n")
    relist("sites.csv", "name,node,water (l),food (l)\nSchool,2,30,10\nFarm,3,20,\n")
    relist("fleet.csv", "name,depot,vehicle,capacity,shift_h\n<b>Van,Store,car,60 l,8\n")


def press(where, name, **options):
    where.get_by_role("button", name=name, exact=True).first.click(**options)


def test_plan_a_day_send_a_tour_deliver_a_stop_close_the_next_leg_and_give_the_new_plan(visit):
    with serving(*INPUTS, "--fleet", "fleet.csv") as url, httpx.Client(base_url=url, trust_env=False) as api:
        page, other = (visit(f"{url}?tab=dispatch", expected=["409", "ERR_"]) for _ in range(2))
        press(page, "Plan the day")
        page.locator(".fr-tour", has_text="<b>Van").click()
        stops = page.locator(".fr-stops > li")
        expect(stops).to_contain_text(["Load: 50 l water; 10 l food", "School", "Farm", "Store"])
        press(page, "Send")
        page.get_by_label("Driver and phone").first.fill("Ann 0123")
        press(page, "Mark as sent", click_count=2)
        press(stops.filter(has_text="School"), "Delivered")
        expect(stops.first).to_have_attribute("data-status", "delivered")
        expect(other.locator("ul.fr-rows")).to_contain_text("<b>Van → Farm")

        page.get_by_label("Close road").check(), click_at(page, 1000, 400)
        call = page.locator(".fr-call")
        expect(call).to_contain_text("On the way to Farm: Mill Lane")
        press(call, "Read out the new plan")
        expect(page.locator(".fr-shipment:visible")).to_contain_text("Call Ann 0123")
        expect(stops).to_contain_text(["School", "Drop: 20 l water", "Store"])
        stops.nth(1).click()
        expect(page.locator(".fr-steps:visible")).to_contain_text("Back Lane")
        press(page, "The driver has the new plan")
        expect(call).to_have_count(0), expect(other.locator(".fr-call")).to_have_count(0)

        (sent,) = api.get("/api/shipments").json()
        assert [stop["status"] for stop in sent["stops"]] == ["delivered", "delivered", "sent", "sent"]
        assert api.get(f"/api/shipments/{sent['id']}").json()["edges"] == ["1-2-0", "2-4-0", "4-3-0", "3-1-0"]
        other.get_by_role("tab", name="Stock").click()
        expect(other.locator("tr", has_text="Store · water")).to_contain_text("5002030450")
        page.close(), other.close()


@pytest.mark.parametrize("phone", [False, True])
def test_the_saved_map_has_a_timeline_and_each_legs_steps(cli, visit, phone):
    cli("dispatch --fleet fleet.csv -o day.html", *INPUTS)
    page = visit(Path("day.html"), phone)
    expect(page.locator(".fr-tour .fr-dropping")).to_have_count(2)
    page.locator(".fr-tour").click(), page.locator(".fr-stop", has_text="Farm").click()
    expect(page.locator(".fr-steps")).to_contain_text("Mill Lane")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_map_leads_with_what_is_late_counts_a_lost_site_and_pins_every_stop(cli, visit):
    relist("sites.csv", "name,node,water (l),due\nSchool,2,100,0:10\nFarm,3,5,\nMill,3,5,\nLost,77,9,\n")
    cli("dispatch --fleet fleet.csv -o day.html", *INPUTS)
    page = visit(Path("day.html"))
    expect(page.locator(".fr-late")).to_contain_text("served LATE: 1School by")
    expect(page.get_by_role("heading", name="3 of 4 sites fully served")).to_be_visible()
    page.locator(".fr-row", has_text="not on the map").click()
    expect(page.locator(".fr-heading")).to_contain_text("'77' in column 'node'")
    page.locator(".fr-tour").click()
    stops = page.locator(".fr-stop strong").all_inner_texts()
    at_the_store = ", ".join(str(number) for number, name in enumerate(stops, 1) if name == "Store")
    expect(page.locator('.fr-stop-numbers[title="Store"]')).to_have_text(at_the_store)
    assert at_the_store.count(",") == 2


def test_printed_pages_name_their_vehicle_and_the_index_fits_a_phone(cli, visit):
    relist("sites.csv", "name,node,water (l)\nSchool,2,180\n")
    relist("fleet.csv", 'name,depot,vehicle,capacity,count,shift_h\n"</style>""Van",Store,car,60 l,3,1\n')
    cli("dispatch --fleet fleet.csv -o day.html", *INPUTS)
    page = visit(Path("day-sheets.html"), phone=True)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    heads = page.evaluate(
        "[...document.styleSheets[0].cssRules].filter((rule) => rule instanceof CSSPageRule)"
        ".flatMap((rule) => [...rule.cssRules].map((margin) => margin.style.content)).filter(Boolean)"
    )
    assert heads == ['counter(page) " / " counter(pages)', *(f'"</style>\\"Van {number}"' for number in (1, 2, 3))]
