"""The set-up page in Chromium, against a real server."""

import base64
import re
import shutil
import socket
import time
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest
import try_tutorial
from jobs import BLOCK_M, at, contents, lists, street, town, water, workbook
from playwright.sync_api import expect
from support import MAP, lonlat, opening, write

from floodroute.job_folder.incoming import MAX_FILE_BYTES

PATIENCE_MS = 90_000
SIDE = 60  # 3,600 junctions, as a town of 55,000 has
DROP = """async files => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of files) {
        dataTransfer.items.add(new File([Uint8Array.from(atob(content), (each) => each.charCodeAt(0))], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
}"""


def settled(page):
    expect(page.locator("body.job-busy")).to_have_count(0, timeout=PATIENCE_MS)


def drop(page, *paths, name=None):
    page.evaluate(
        DROP, [(name or Path(path).name, base64.b64encode(Path(path).read_bytes()).decode()) for path in paths]
    )


def press(page, name, **options):
    page.get_by_role("button", name=name, exact=True).first.click(**options)


def shows(locator, text):
    expect(locator).to_contain_text(text, timeout=PATIENCE_MS)


def summary(page, option):
    return page.locator(f"[data-input={option}] .summary")


def click_the_map(page, x, y, **options):
    frame = page.locator("iframe").element_handle().content_frame()
    lon, lat = lonlat(BLOCK_M * x, BLOCK_M * y)
    frame.evaluate(f"void {MAP}.setView([{lat}, {lon}], 17, {{animate: false}})")
    frame.locator(".folium-map").click(**options)


def messy_workbook():
    """Titles, a total, a sheet of remarks, places in three forms, and a sheet whose name says nothing."""
    sites = [
        [
            f"Site {number}",
            f"{street(number + 1)} St & {street(2 * number)} Ave" if number % 2 else at(2 * number, number + 1),
            20,
            "2",
            None,
        ]
        for number in range(24)
    ]
    return workbook(
        "Hoogwater 第1天.xlsx",
        Notes=[["Ring the warden before you come."]],
        Sheet2=[
            ["Needs, day 1"],
            [],
            ["Site ", "Address", "Water (l)", "Blankets (pieces)", "Priority"],
            *sites,
            ["<b>Care home", f"{street(30)} Street & {street(3)} Avenue", "1,5", 8, "urgent"],
            ["TOTAL", None, 481.5, 56],
        ],
        Stock=[
            ["Depot", "Address", "Item", "Stock", "Unit", "kg each"],
            ["Store", at(0, 0), "water", 5000, "l", 1],
            ["Store", at(0, 0), "blankets", 90, "pieces", 1.5],
        ],
        Vehicles=[["Name", "Type", "Base", "Payload", "Shift (h)"], ["Lorry 1", "truck", "Store", "3 t", 12]],
    )


def test_from_an_empty_folder_to_a_sent_tour_and_on_after_a_restart_in_another_folder(visit):
    river = [(x, 55) for x in range(SIDE)]
    own = [messy_workbook(), water(wet=river, side=SIDE), town(SIDE)]
    as_they_were = [path.read_bytes() for path in own]
    with opening("job") as url:
        page = visit(url)
        other = visit(url)
        drop(page, own[0])
        shows(summary(page, "fleet"), "1 lorry, 3 t in all")
        drop(page, own[1])
        expect(page.frame_locator("iframe").locator(".leaflet-water-pane > *")).to_have_count(1, timeout=PATIENCE_MS)
        page.locator(".drop-zone input").set_input_files(own[2])
        shows(summary(page, "demand"), "25 sites that need 481.5 l Water, 56 pieces Blankets")
        shows(summary(other, "network"), "between 3,600 junctions")
        expect(page.frame_locator("iframe").locator(".fr-of-demand")).to_have_count(25, timeout=PATIENCE_MS)
        settled(page)

        press(page, "Go to the desk", click_count=2)
        page.get_by_role("tab", name="Dispatch").click(timeout=PATIENCE_MS)
        press(page, "Plan the day")
        page.locator(".fr-tour", has_text="Lorry 1").click(timeout=PATIENCE_MS)
        press(page, "Send")
        page.get_by_label("Driver and phone").first.fill("Ann 0123")
        press(page, "Mark as sent")
        expect(page.locator(".fr-stops > li").first).to_have_attribute("data-status", "sent")

        drop(page, water("evening.tif", [*river, (0, 1), (1, 0)], side=SIDE))
        press(page, "It replaces depth.tif", click_count=2)
        shows(page.locator(".job-outcome"), "evening.tif is in force at the desk")
        shows(page.locator(".fr-call"), "Ann 0123")
        (sent,) = httpx.get(f"{url}api/shipments", trust_env=False).json()
        assert "<b>Care home" in [stop["name"] for stop in sent["stops"]]
        page.close()
        other.close()

    shutil.copytree("job", "另一台 电脑/job", copy_function=shutil.copyfile)
    shutil.rmtree("job")
    with opening("另一台 电脑/job") as url:
        page = visit(f"{url}?tab=dispatch")
        shows(page.locator(".fr-call"), "Ann 0123")
        (found,) = httpx.get(f"{url}api/shipments", trust_env=False).json()
        assert (found["id"], len(found["stops"])) == (sent["id"], len(sent["stops"]))
        page.get_by_role("link", name="Files").click()
        shows(summary(page, "demand"), "25 sites that need 481.5 l Water")
        expect(page.locator(".files .name")).to_have_text(
            [f"Hoogwater 第1天.xlsx [{sheet}]" for sheet in ("Sheet2", "Stock", "Vehicles")]
            + ["town.osm", "evening.tif"]
        )
        page.go_back()
        shows(page.locator(".fr-call"), "Ann 0123")
        page.close()
    assert [path.read_bytes() for path in own] == as_they_were


def cut_off_an_upload(url):
    """Send half of a file, and hang up once the server has begun to store it."""
    address = urlsplit(url)
    head = f"PUT /page/job/upload?batch={'ab' * 8}&name=needs.csv HTTP/1.1\r\n"
    head += f"Host: {address.netloc}\r\nContent-Length: 400000\r\n\r\n"

    def stored():
        return [path for path in Path("job/.incoming").glob("*/*") if path.stat().st_size]

    def wait_until(holds):
        deadline = time.monotonic() + 30
        while not holds():
            assert time.monotonic() < deadline
            time.sleep(0.02)

    with socket.create_connection((address.hostname, address.port)) as connection:
        connection.sendall(head.encode() + b"name,place,need\n" + b"Half,Oak Street,1\n" * 11_000)
        wait_until(stored)
    wait_until(lambda: not list(Path("job/.incoming").iterdir()))


@pytest.mark.parametrize("phone", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_wrong_column_unplaced_rows_and_files_that_must_not_get_in(visit, phone):
    depots = lists()[0]
    rows = [
        f'School,"{at(5, 0)}",7,30,open',
        f'Mill,"{at(1, 1)}",7,900,klaar',
        f'Inn,"{at(2, 1)}",7,10,open',
        f'Pump,"{at(3, 1)}",7,5,open',
        "<i>Farm,Nowhere Lane 3,7,40,open",
        "Chapel,Lyme Street,7,1,open",
    ]
    needs = write("needs.csv", "\n".join(["name,place,quantity,levering,stand", *rows]))
    with opening("job") as url:
        page = visit(url, phone=phone, expected=["422", "ERR_"])
        drop(page, town(), depots, needs)
        shows(summary(page, "demand"), "4 sites that need 28")
        card = page.locator("[data-input=demand]")
        card.get_by_label("What levering holds").select_option("amount")
        shows(summary(page, "demand"), "4 sites that need 945")
        card.get_by_label("The unit of levering").select_option("l")
        shows(summary(page, "demand"), "4 sites that need 945 l")
        stand = card.locator("th", has_text="stand")
        stand.get_by_text("Filter").click()
        stand.get_by_label("klaar").uncheck()
        shows(summary(page, "demand"), "3 sites that need 45 l")

        shows(page.locator("footer"), "Rows that do not count: 2")
        press(page, "Lime Street", click_count=2)
        shows(page.locator("footer"), "Rows that do not count: 1")
        settled(page)
        press(page, "Click it on the map")
        shows(page.locator(".asking"), "<i>Farm / Nowhere Lane 3")
        click_the_map(page, 4, 4, click_count=2)
        page.wait_for_timeout(500)
        expect(page.locator(".asking")).to_be_visible()  # a double click only zooms
        click_the_map(page, 0, 4)
        shows(summary(page, "demand"), "5 sites that need 86 l")
        settled(page)
        before = contents("job")

        with Path("huge.tif").open("wb") as huge:
            huge.truncate(MAX_FILE_BYTES + 1)
        page.locator(".drop-zone input").set_input_files("huge.tif")
        shows(page.locator(".job-outcome"), "huge.tif is over the limit of 2 GB")
        Path("huge.tif").unlink()
        drop(page, depots, name="../job.toml")
        shows(page.locator(".job-outcome"), "'../job.toml' is not the name of a file")
        settled(page)
        page.route("**/upload?*", lambda route: route.abort())
        drop(page, water())
        shows(page.locator(".job-outcome"), "depth.tif was cut off on its way")
        cut_off_an_upload(url)
        assert contents("job") == before

        page.reload()
        shows(summary(page, "demand"), "5 sites that need 86 l")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        press(page, "Go to the desk")
        page.get_by_role("tab", name="Dispatch").wait_for(timeout=PATIENCE_MS)
        loads = httpx.get(f"{url}api/allocation", trust_env=False).json()["shipments"]
        farm = next(each for each in loads if each["demand"] == "<i>Farm")
        assert (farm["amount"], round(farm["routes"][0]["length_m"], -1)) == (40, 400)
        page.close()


def test_an_evacuation_from_the_desk_in_chinese(visit):
    people = write("people.csv", f'name,position,people\nQuay,"{at(5, 5)}",40\nMill,"{at(2, 0)}",25\n')
    shelters = write("shelters.csv", f'name,position,capacity\nHall,"{at(0, 1)}",50\n')
    with opening("job") as url:
        page = visit(f"{url}?lang=zh")
        shows(page.locator(".drop-zone"), "将文件拖放到本页任意位置")
        with page.expect_download() as download:
            page.get_by_role("link", name="下载待填写的工作簿").click()
        assert download.value.suggested_filename == "floodroute-lists.xlsx"
        drop(page, town(), water(wet=[(2, 0)]), people, shelters)
        shows(summary(page, "people"), "65 people")
        settled(page)
        press(page, "前往调度台")
        page.locator(".job-bar").get_by_role("link", name="可达性与疏散").click(timeout=PATIENCE_MS)
        press(page, "规划疏散", click_count=2)
        shows(page.locator("[data-study=evacuation] .summary"), "25")
        settled(page)
        expect(page.locator("[data-study]")).to_have_count(1)
        with page.expect_popup() as notices:
            page.get_by_role("link", name="通告与车组任务单").click()
        shows(notices.value.locator("body"), "Hall")
        drop(page, water(wet=[(2, 0), (5, 5)]))
        shows(page.locator("[data-study=evacuation] .problem"), "已过时")
        page.close()


def test_a_closure_is_put_on_its_road_and_a_list_that_loses_a_site_asks_first(visit):
    with opening("job") as url:
        page = visit(url)
        drop(page, town(), *lists(), write("closures.csv", "place\nTown Bridge\nLime Street\n"))
        shows(summary(page, "close"), "5 roads closed")
        settled(page)
        press(page, "Click it on the map")
        click_the_map(page, 2.5, 0.5)
        page.wait_for_timeout(500)
        expect(page.locator(".asking")).to_be_visible()
        click_the_map(page, 2.5, 0.05)
        shows(summary(page, "close"), "6 roads closed")
        press(page, "Go to the desk")
        page.get_by_role("tab", name="Closures").click(timeout=PATIENCE_MS)
        shows(page.locator(".fr-body"), "From closures.csv: roads closed: 6")

        drop(page, write("needs.csv", f'name,position,need (l)\nSchool,"{at(5, 0)}",30\n'))
        page.locator(".job-banner").get_by_role("link", name="See the files").click(timeout=PATIENCE_MS)
        press(page, "Use these changes at the desk")
        shows(page.locator("dialog"), "get nothing more: Farm.")
        press(page.locator("dialog"), "Cancel")
        press(page, "Discard these changes")
        press(page.locator("dialog"), "Discard these changes")
        shows(summary(page, "demand"), "2 sites that need 70 l")
        page.close()


@pytest.mark.slow
def test_the_tutorial_s_day(visit):
    tutorial = try_tutorial.TUTORIAL.read_text("utf-8")
    prose = " ".join(tutorial.split())

    def as_it_says(name):
        assert f"**{name}**" in prose
        return name

    def send_a_tour(driver):
        page.get_by_role("tab", name=as_it_says("Dispatch")).click(timeout=PATIENCE_MS)
        press(page, as_it_says("Plan the day"))
        page.locator(".fr-tour", has_text=driver).click(timeout=PATIENCE_MS)
        press(page, as_it_says("Send"))
        page.get_by_label("Driver and phone").first.fill("Ann")
        press(page, as_it_says("Mark as sent"))
        press(page, as_it_says("Loaded"))

    with opening("first-job") as url:
        page = visit(url)
        press(page, as_it_says("Start from the demo"))
        told = re.findall(r'"(\d [^"]+ l water[^"]*)"', prose)
        shows(summary(page, "supply"), told[0])
        drop(page, write("needs.csv", tutorial.split("```csv\n")[1].split("```")[0]))
        page.get_by_label("What wanted today holds").select_option(label=as_it_says("Amount"))
        press(page, as_it_says("Market Street, Old Town"))
        shows(summary(page, "demand"), told[1])
        press(page, as_it_says("Go to the desk"))
        send_a_tour("Lorry 1")
        expect(page.locator(".fr-stops > li").first).to_have_attribute("data-status", "delivered")
        press(page, as_it_says("Broke down"))
        press(page, as_it_says("Save"))
        shows(page.locator(".fr-body"), "out of service")
        page.get_by_role("tab", name="Dispatch").click()
        press(page, "Plan the day")
        expect(page.locator(".fr-tour", has_text="Lorry 2")).to_be_visible(timeout=PATIENCE_MS)
        shows(page.locator(".fr-body"), "3 of 3 sites fully served")
        page.get_by_role("link", name="Files").click()
        press(page, as_it_says("Begin a new job"))
        press(page, "Put this job aside")
        expect(page.get_by_role("button", name="Start from the demo")).to_be_visible(timeout=PATIENCE_MS)
        page.close()
