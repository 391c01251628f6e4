"""A day that goes wrong, in Chromium against a real server."""

import csv
import re
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
import openpyxl
import pytest
from playwright.sync_api import expect
from pointing import click_at
from relief import INPUTS, LOG, eventually, lay_out, relist
from support import city, graphml, lonlat, serving

pytestmark = pytest.mark.slow

MORNING = "2026-03-02T08:00+08:00"  # in another zone than the browser's
FLEET = (
    "name,depot,vehicle,capacity,shift_h,status,driver,phone\n"
    "Van,Store,car,100 l,8,,<b>Ann,0123 456\n"
    "Spare,Store,car,100 l,8,out of service,Bo,radio 2\n"
)


@pytest.fixture(autouse=True)
def town():
    """A ring of one-way streets leads from the store by the school, the farm and the mill."""
    lay_out()
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 800), 4: (0, 800)}
    graph = city(nodes, [(1, 2), (2, 3, {"name": "Mill Lane"}), (3, 4), (4, 1)]).to_directed()
    graph.remove_edges_from([(2, 1), (3, 2), (4, 3), (1, 4)])
    graphml(graph)
    relist("depots.csv", "name,node,water (l),food (l)\nStore,1,500,500\n")
    relist("sites.csv", "name,node,water (l),food (l)\nSchool,2,30,10\nFarm,3,20,\nMill,4,15,\n")
    relist("fleet.csv", FLEET)


class Desk:
    """A server, with its API for checking and its pages for working."""

    def __init__(self, api, visit):
        self.api = api
        self.visit = visit
        self.pages = []

    def open(self, tab="dispatch", **options):
        page = self.visit(f"{self.api.base_url}?tab={tab}", expected=["409", "422", "ERR_"], **options)
        self.pages.append(page)
        return page

    def send_tours(self):
        for tour in self.api.get("/api/allocation").json()["tours"]:
            assert self.api.post("/api/shipments", json={"offer": tour["offer"]}).status_code == 201

    def tick(self, *stops):
        name = self.api.get("/api/shipments?status=sent").json()[0]["id"]
        for stop in stops:
            assert self.api.post(f"/api/shipments/{name}/status", json={"status": "delivered", "stop": stop}).is_success

    def vehicle(self, name):
        return next(each for each in self.api.get("/api/vehicles").json() if each["name"] == name)

    def cargo(self, name):
        return {each["item"]: each["amount"] for each in self.vehicle(name)["cargo"]}

    def balance(self, name, item="water"):
        record = self.api.get("/api/operation").json()
        row = next(each for each in record["stock"] + record["need"] if (each["name"], each["item"]) == (name, item))
        return row["listed"], row["sent"], row["delivered"], row["left"]

    def statuses(self):
        return [stop["status"] for stop in self.api.get("/api/shipments").json()[0]["stops"]]


@pytest.fixture
def start(visit):
    @contextmanager
    def started(clock=MORNING, fleet=("--fleet", "fleet.csv")):
        with ExitStack() as stack:
            url = stack.enter_context(serving(*INPUTS, *fleet, "--clock", clock))
            desk = Desk(stack.enter_context(httpx.Client(base_url=url, trust_env=False, timeout=60)), visit)
            stack.callback(lambda: [page.close() for page in desk.pages])
            yield desk

    return started


@pytest.fixture
def desk(start):
    with start() as started:
        yield started


def button(where, name):
    return where.get_by_role("button", name=name, exact=True).first


def panel(page):
    return page.get_by_role("tabpanel")


def open_tour(page, name="Van"):
    page.locator(".fr-row", has_text=f"{name} →").click()
    return page.locator(".fr-stops > li")


def ask_what_happened(page, site):
    button(page.locator(".fr-stops > li", has_text=site), "Part, refused or earlier").click()
    return page.get_by_role("dialog")


def card(page, name):
    return page.locator(".fr-vehicles > li", has=page.get_by_role("button", name=name, exact=True))


@pytest.mark.parametrize("phone", [False, True])
def test_a_broken_van_keeps_its_cargo_until_another_fetches_it(desk, phone):
    desk.send_tours()
    desk.tick(0, 1)
    page = desk.open(phone=phone)
    other = desk.open("vehicles")
    open_tour(page)
    button(page, "Broke down").click()
    expect(panel(page)).to_contain_text("35 l water stay where it stands")
    click_at(page, 1000, 300)
    expect(page.locator("[name=vehicle-place]")).not_to_have_value("")
    page.locator("[name=vehicle-note]").fill("<i>gearbox")
    button(panel(page), "Save").dblclick()

    expect(card(other, "Van")).to_contain_text("out of service")
    expect(card(other, "Van")).to_contain_text("<b>Ann · 0123 456Last seen at Mill Lane")
    expect(card(other, "Van")).to_contain_text("On board: 35 l water<i>gearbox")
    expect(card(other, "Van").get_by_role("link")).to_have_attribute("href", "tel:0123456")
    expect(other.locator(".fr-stopped", has_text="Van")).to_be_attached()
    assert desk.vehicle("Van")["lat"] == pytest.approx(lonlat(1000, 300)[1], abs=3e-4)
    assert desk.balance("Store") == (500, 35, 30, 435)

    relist("depots.csv", "name,node,water (l),food (l)\nStore,1,65,500\n")
    button(card(page, "Spare"), "Back in service").click()
    button(panel(page), "Save").click()
    expect(card(page, "Spare")).to_contain_text("no tour")
    page.get_by_role("tab", name="Dispatch").click()
    button(page, "Plan the day").click()
    expect(page.locator(".fr-tour")).to_have_count(1)
    page.locator(".fr-tour", has_text="Spare").click()
    expect(page.locator(".fr-stops > li", has_text="Van")).to_contain_text("Load: 35 l water")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_cargo_of_a_deleted_row_stays_in_sight_until_it_is_unloaded(desk):
    desk.send_tours()
    desk.tick(0)
    page = desk.open("vehicles")
    relist("fleet.csv", FLEET.replace("Van,Store,car,100 l,8,,<b>Ann,0123 456\n", ""))
    expect(card(page, "Van")).to_contain_text("No longer listed")
    expect(page.locator(".fr-banner")).to_contain_text("Van")
    button(card(page, "Van"), "Out of service").click()
    button(panel(page), "Save").click()
    button(card(page, "Van"), "Unload").click()
    expect(page.get_by_role("dialog")).to_contain_text("65 l water; 10 l food")
    button(page, "It is in that depot").click()
    expect(card(page, "Van")).to_have_count(0)
    assert desk.balance("Store") == (500, 0, 0, 500)


def test_a_second_van_joins_one_that_is_out(desk):
    relist("fleet.csv", "name,depot,vehicle,capacity,shift_h,count\nVan,Store,car,100 l,8,1\n")
    desk.send_tours()
    desk.tick(0)
    page = desk.open("vehicles")
    relist("fleet.csv", "name,depot,vehicle,capacity,shift_h,count\nVan,Store,car,100 l,8,2\n")
    expect(page.locator(".fr-vehicle-name")).to_have_text(["Van 1100 lon the way", "Van 2100 lno tour"])


def test_a_site_takes_a_part_another_refuses_and_a_delivery_is_undone_after_later_stops(desk):
    desk.send_tours()
    page = desk.open()
    stops = open_tour(page)
    dialog = ask_what_happened(page, "School")
    dialog.get_by_label("water (l)").fill("99")
    button(dialog, "Delivered").click()
    expect(dialog.get_by_role("alert")).to_contain_text("on board")
    dialog.get_by_label("water (l)").fill("12")
    page.keyboard.press("Enter")
    expect(stops.nth(1)).to_contain_text("12 l water (planned: 30); 10 l food")
    assert desk.balance("School") == (30, 0, 12, 18)

    dialog = ask_what_happened(page, "Farm")
    dialog.get_by_label("The site still needs").uncheck()
    button(dialog, "Refused all of it").click()
    expect(stops.nth(2)).to_contain_text("0 l water (planned: 20)")
    expect(panel(page)).to_contain_text("On board: 53 l water")
    assert desk.balance("Farm") == (0, 0, 0, 0)

    button(stops.nth(3), "Delivered").click()
    expect(stops.nth(3)).to_have_attribute("data-status", "delivered")
    button(stops.nth(1), "Undo").click()
    expect(stops.nth(1)).to_have_attribute("data-status", "sent")
    assert desk.statuses() == ["delivered", "sent", "delivered", "delivered", "sent"]
    assert desk.cargo("Van") == {"water": 50, "food": 10}


def test_a_slow_second_click_on_loaded_delivers_nothing(desk):
    desk.send_tours()
    page = desk.open()
    loaded = button(page.locator("ul.fr-rows"), "Loaded")
    box = loaded.bounding_box()
    spot = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.click(*spot)
    delivered = button(page.locator("ul.fr-rows"), "Delivered")
    expect(delivered).to_be_disabled()
    page.mouse.click(*spot)
    expect(delivered).to_be_enabled()
    assert desk.statuses()[:2] == ["delivered", "sent"]
    page.mouse.click(*spot)
    eventually(lambda: desk.statuses()[:3] == ["delivered", "delivered", "sent"])


def test_cancelling_asks_says_what_follows_and_keeps_the_driver_on_the_call_list(desk):
    desk.send_tours()
    desk.tick(0, 1)
    page = desk.open("stock")
    page.get_by_role("tab", name="Dispatch").click()
    open_tour(page)
    button(page, "Cancel the shipment").dblclick()
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("Not delivered: Farm, Mill.Van stays in service at School, with 35 l water on board")
    page.go_back()
    expect(dialog).to_have_count(0)
    assert desk.statuses()[2:] == ["sent"] * 3

    page.go_forward()
    open_tour(page)
    button(ask_what_happened(page, "Farm"), "Cancel this stop").click()
    button(dialog, "Yes, cancel it").click()
    expect(page.locator(".fr-call")).to_contain_text("the driver has not been told")
    button(page.locator(".fr-call"), "Plan again").click()
    expect(page.locator(".fr-heading")).to_contain_text(re.compile("On board: 35 l water.*not been told.Call <b>Ann"))
    numbers = page.locator(".fr-stops .fr-rank").all_inner_texts()
    button(page, "The driver has the new plan").click()
    expect(page.locator(".fr-call")).to_have_count(0)
    ahead = page.locator('.fr-stops > [data-status="sent"] .fr-rank')
    expect(ahead).to_have_text(numbers[-ahead.count() :])
    assert numbers[0] != "1"

    button(page, "Cancel the shipment").click()
    button(dialog, "Yes, cancel it").click()
    expect(page.locator(".fr-call")).to_contain_text("It has been cancelled")
    page.reload()
    button(page.locator(".fr-call"), "The driver has been told").click()
    expect(page.locator(".fr-call")).to_have_count(0)
    assert desk.cargo("Van") == {"water": 35}


def test_one_click_tells_one_driver(desk):
    relist("fleet.csv", FLEET.replace("out of service", ""))
    for name, site in [("Van", "Farm"), ("Spare", "Mill")]:
        desk.api.post("/api/shipments", json={"origin": "Store", "dest": site, "vehicle_id": name})
    for each in desk.api.get("/api/shipments").json():
        desk.api.post(f"/api/shipments/{each['id']}/status", json={"status": "cancelled", "told": False})
    page = desk.open()
    expect(page.locator(".fr-call")).to_have_count(2)
    button(page, "The driver has been told").dblclick()
    expect(page.locator(".fr-alarm")).to_have_text("Drivers to call: 1")
    expect(button(page, "The driver has been told")).to_be_enabled()
    expect(page.locator(".fr-call")).to_have_count(1)


def test_a_late_driver_is_flagged_after_a_restart_and_his_stop_gets_its_real_time(start):
    relist("sites.csv", "name,node,water (l),due\nSchool,2,30,\nFarm,3,20,09:30\n")
    with start() as desk:
        desk.send_tours()
    with start("2026-03-02T10:00+08:00") as desk:
        page = desk.open()
        expect(page.locator(".fr-clock")).to_contain_text("Mar 2, 10:0")
        expect(page.locator(".fr-alarm")).to_have_text("Overdue: 1")
        stops = open_tour(page)
        expect(panel(page)).to_contain_text("Farm will be served LATE")
        expect(stops.nth(2)).to_contain_text("not before Mar 2, 10:")
        dialog = ask_what_happened(page, "School")
        dialog.get_by_label("When").fill("10:50")
        button(dialog, "Delivered").click()
        expect(dialog.get_by_role("alert")).to_contain_text("still to come")
        dialog.get_by_label("When").fill("9:55")
        button(dialog, "Delivered").click()
        expect(stops.nth(1)).to_contain_text("School 09:55")
        expect(stops.nth(2)).to_contain_text("Farm 09:5")
        expect(page.locator(".fr-alarm")).to_be_hidden()
        assert desk.api.get("/api/shipments").json()[0]["stops"][1]["happened_at"] == "2026-03-02T01:55:00+00:00"


def test_the_next_morning_has_its_daily_need_and_a_plan_that_starts_then(start):
    relist("sites.csv", "name,node,water (l per day)\nSchool,2,30\n")
    with start() as desk:
        desk.send_tours()
        desk.tick(0, 1, 2)
    with start("2026-03-03T06:00+08:00") as desk:
        page = desk.open()
        page.get_by_label("Start").fill("07:30")
        page.keyboard.press("Enter")
        expect(page.locator(".fr-tour")).to_contain_text("07:30 –")
        page.get_by_role("tab", name="Stock").click()
        expect(page.locator("tr", has_text="School").locator("td")).to_have_text(["60", "0", "30", "30"])


def test_a_load_of_two_items_goes_in_part_with_a_van_of_the_fleet_and_is_corrected(desk):
    page = desk.open("trip&origin=Store&dest=School")
    button(page, "Send").click()
    form = page.locator("form:visible", has_text="Taken by")
    expect(form.get_by_label("water (l)")).to_have_value("30")
    form.get_by_label("Taken by").select_option(label="Van (100 l)")
    expect(form.get_by_label("Driver and phone")).to_have_value("<b>Ann, 0123 456")
    form.get_by_label("water (l)").fill("20")
    button(form, "Mark as sent").click()
    eventually(lambda: desk.cargo("Van") == {"water": 20, "food": 10})

    page.get_by_role("tab", name="Dispatch").click()
    page.locator(".fr-row", has_text="Store → School").click()
    button(page, "Correct the amount").click()
    page.get_by_role("dialog").get_by_label("food (l)").fill("4")
    page.keyboard.press("Enter")
    expect(page.locator(".fr-heading")).to_contain_text("20 l water; 4 l food")
    button(page, "Part, refused or earlier").click()
    page.get_by_role("dialog").get_by_label("water (l)").fill("15")
    page.keyboard.press("Enter")
    eventually(lambda: desk.cargo("Van") == {"water": 5})
    assert desk.balance("School") == (30, 0, 15, 15)


def test_an_offer_is_refused_once_its_van_carries_less(desk):
    page = desk.open()
    button(page, "Plan the day").click()
    page.locator(".fr-tour").click()
    button(page, "Send").click()
    page.route("**/api/status*", lambda route: route.abort())  # so that the page cannot hear of the change
    relist("fleet.csv", FLEET.replace("Van,Store,car,100 l", "Van,Store,car,20 l"))
    button(page, "Mark as sent").click()
    expect(page.locator(".fr-notice")).to_contain_text("Van")
    assert desk.api.get("/api/shipments").json() == []


def test_a_site_gets_another_item_and_a_priority(desk):
    page = desk.open("stock")
    for place, item, amount, unit in [("Farm", "Food", "7", None), ("Store", "<i>Milk", "9", "l")]:
        button(page, "Add an item").click()
        page.get_by_label("Site or depot").select_option(label=place)
        page.locator("[name=item-name]").fill(item)
        page.locator("[name=item-amount]").fill(amount)
        if unit:
            page.get_by_label("Unit of this new item").fill(unit)
        page.keyboard.press("Enter")
        expect(page.locator("tr", has_text=f"{place} · {item}").locator("td").first).to_have_text(amount)
    button(page.locator("tr", has_text="Mill · water"), "Change need").click()
    page.get_by_label("Priority: greater").fill("3")
    page.keyboard.press("Enter")
    expect(page.locator("tr", has_text="Mill · water")).to_contain_text("priority 3")
    assert desk.balance("Mill") == (15, 0, 0, 15)


def test_a_stale_form_overwrites_nothing_and_a_booking_outlasts_an_edited_list(desk):
    page = desk.open("stock")
    other = desk.open("stock")
    for each, amount in [(page, "45"), (other, "80")]:
        button(each.locator("tr", has_text="Farm · water"), "Change need").click()
        each.locator("[name=change]").fill(amount)
    other.keyboard.press("Enter")
    expect(panel(page)).to_contain_text("Somebody has changed this need to 80 l")
    page.keyboard.press("Enter")
    expect(page.locator(".fr-notice")).to_contain_text("changed that need to 80 l")
    assert desk.balance("Farm")[0] == 80
    button(page, "Show it as it is now").click()
    page.locator("[name=change]").fill("85")
    page.keyboard.press("Enter")
    eventually(lambda: desk.balance("Farm")[0] == 85)

    store = page.locator("tr", has_text="Store · water")
    button(store, "Book in").click()
    page.locator("[name=change]").fill("200")
    page.keyboard.press("Enter")
    expect(store.locator("td").first).to_have_text("700")
    relist("depots.csv", "name,node,water (l),food (l)\nStore,1,510,500\n")
    expect(store.locator("td").first).to_have_text("710")


def test_a_deleted_log_is_named_on_the_page_and_loses_nothing(desk):
    desk.send_tours()
    page = desk.open()
    LOG.unlink()
    expect(page.locator(".fr-banner")).to_contain_text(LOG.name)
    expect(page.locator(".fr-row")).to_contain_text("Van → Store")


def test_the_log_is_searched_unfolded_and_exported_and_the_report_is_saved(desk):
    desk.api.post("/api/sites/Farm/need", json={"amount": 21, "item": "water"})
    for amount in range(1, 61):
        desk.api.post("/api/sites/Store/stock", json={"amount": amount, "item": "food"})
    count = len(desk.api.get("/api/events").json())
    page = desk.open("log")
    changes = page.locator(".fr-history > li")
    expect(changes).to_have_count(50)
    button(page, "Show earlier changes").click()
    expect(changes).to_have_count(count)
    page.get_by_label("Search the log").fill("21 FARM")
    expect(changes).to_have_count(1)

    def saved(label):
        with page.expect_download() as download:
            button(page, f"↓ {label}").click()
        download.value.save_as(download.value.suggested_filename)
        return Path(download.value.suggested_filename)

    page.get_by_text("Export as CSV").click()
    assert len(list(csv.DictReader(saved("Changes").read_text("utf-8-sig").splitlines()))) == count
    assert "Farm" in [row[0] for row in openpyxl.load_workbook(saved("Excel"))["Waiting"].values]
    assert saved("PDF").read_bytes().startswith(b"%PDF")
    report = desk.visit(saved("HTML"), phone=True)
    expect(report.locator("section").first).to_contain_text("3 of 3 sites still wait")
    assert report.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize(("had_loaded", "cargo"), [(True, {"water": 65, "food": 10}), (False, {})])
def test_a_breakdown_asks_about_a_loading_that_nobody_ticked_off(desk, had_loaded, cargo):
    desk.send_tours()
    page = desk.open()
    open_tour(page)
    button(page, "Broke down").click()
    page.get_by_label("It had loaded 65 l water; 10 l food at Store").set_checked(had_loaded)
    page.locator("[name=vehicle-place]").fill("Farm")
    button(panel(page), "Save").dblclick()
    expect(card(page, "Van")).to_contain_text("Last seen at Farm")
    assert desk.cargo("Van") == cargo


def test_undoing_a_drop_after_the_next_depot_asks_first(desk):
    desk.send_tours()
    desk.tick(0, 1, 2, 3, 4)
    page = desk.open()
    page.get_by_text("Delivered (1)").click()
    page.locator(".fr-row", has_text="Van").click()
    school = page.locator(".fr-stops > li", has_text="School")
    button(school, "Undo").click()
    expect(page.get_by_role("dialog")).to_contain_text("30 l water; 10 l food will count as handed back there")
    assert desk.balance("School") == (30, 0, 30, 0)
    button(page, "It was not delivered").click()
    expect(school).to_have_attribute("data-status", "cancelled")
    expect(button(school, "Undo")).to_have_count(0)
    assert (desk.balance("School"), desk.balance("Store")) == ((30, 0, 0, 30), (500, 0, 35, 465))


def test_an_older_form_does_not_overwrite_a_correction(desk):
    desk.send_tours()
    desk.tick(0, 1)
    pages = desk.open(), desk.open()
    for page, amount in zip(pages, ("25", "12"), strict=True):
        open_tour(page)
        ask_what_happened(page, "School").get_by_label("water (l)").fill(amount)
    button(pages[0].get_by_role("dialog"), "Save").click()
    expect(pages[0].get_by_role("dialog")).to_be_hidden()
    button(pages[1].get_by_role("dialog"), "Save").click()
    expect(pages[1].get_by_role("dialog")).to_contain_text("nothing was saved")
    assert desk.balance("School") == (30, 0, 25, 5)


def test_the_plan_to_read_out_has_the_closure_the_way_round_and_what_stays_on_board(start):
    nodes = {1: (0, 0), 2: (1000, 0), 3: (1000, 800), 4: (0, 800)}
    streets = [(1, 2, {"name": "High Street"}), (2, 3, {"name": "Mill Lane"}), (3, 4), (4, 1, {"name": "Dyke Road"})]
    graphml(city(nodes, streets))
    relist("sites.csv", "name,node,water (l),priority\nSchool,2,100,2\nMill,4,90,1\n")
    with start() as desk:
        desk.send_tours()
        name = desk.api.get("/api/shipments").json()[0]["id"]
        desk.api.post(f"/api/shipments/{name}/status", json={"status": "delivered", "stop": 1, "amount": 70})
        page = desk.open()
        expect(open_tour(page).nth(2)).to_contain_text("Keep on board: 30 l waterLoad: 60 l water")
        desk.api.post("/api/closures", json={"edge": "1-2-0"})
        page = desk.open()
        button(page.locator(".fr-call"), "Plan again").click()
        expect(panel(page)).to_contain_text("High Street, 0.0 km along the route: closed.Call <b>Ann")
        expect(page.locator(".fr-stops > li").nth(1)).to_contain_text("New way: Mill Lane")
