"""The evening's report, against days that were worked out on paper."""

import re
import shutil
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from relief import flood, lay_out, relist
from support import across, client_of, lonlat

import floodroute as fr
from floodroute.output.report.fitting import shown_counts
from floodroute.output.report.waiting import since_when

FILES = Path("roads.graphml"), (Path("flood.geojson"),), Path("closures.geojson")
LISTS = Path("depots.csv"), Path("sites.csv")


def at(time, fleet=None):
    return client_of(*FILES, sites=LISTS, fleet=fleet, clock=f"2026-03-{time}+08:00")


def send(client, dest, delivered=False, **more):
    sent = client.post("/api/shipments", json={"origin": "Store", "dest": dest} | more)
    assert sent.status_code == 201, sent.text
    if delivered:
        client.post(f"/api/shipments/{sent.json()['id']}/status", json={"status": "delivered"})
    return sent.json()["id"]


def sheets(cli, *more):
    assert cli("log --report -o report.xlsx", *more).code == 0
    rows = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook("report.xlsx")}
    return {title: [dict(zip(own[0], row, strict=True)) for row in own[1:]] for title, own in rows.items()}


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def summary(book):
    return " ".join(row["summary"] for row in book["Summary"])


def text_of(html):
    return unescape(re.sub(r"<style>.*?</style>|<[^>]+>", " ", html, flags=re.S))


@pytest.fixture
def two_days():
    """The school needs 30 l a day, and got 40. The farm's 50 l are on their way, and its blankets are short."""
    lay_out()
    relist("depots.csv", "name,node,water (l),blankets\nStore,1,200,5\n")
    needs = (
        "name,node,item,amount,unit,per_day\nSchool,2,water,30,l,30\n<b>Farm,3,water,50,l,\n<b>Farm,3,blankets,8,,\n"
    )
    relist("sites.csv", needs + "=Lost,77,water,9,l,\n")
    with at("01T08:00") as client:
        send(client, "School", delivered=True, item="water", amount=25)
    with at("02T09:00") as client:
        send(client, "School", delivered=True, item="water", amount=15)
    with at("02T17:58") as client:
        send(client, "<b>Farm", item="water", driver="Ann")
        lon, lat = lonlat(500, 0)
        for note, hours in [("tree", None), ("until six", 0.01)]:
            client.post("/api/closures", json={"lat": lat, "lon": lon, "note": note, "hours": hours})


def test_the_workbook_has_the_figures_of_two_days(cli, two_days):
    book = sheets(cli, "--clock", "2026-03-02T18:00")
    assert columns(book["Arrived"], "arrived", "site", "amount") == [
        ("2026-03-02 09:00", "School", 15),
        ("2026-03-01 08:00", "School", 25),
    ]
    # The first day's 30 l have all come, so the school waits for the second day's.
    assert sorted(columns(book["Waiting"][1:], "site", "item", "lacking", "on_its_way", "since")) == [
        ("<b>Farm", "blankets", 8, 0, "2026-03-01 08:00"),
        ("<b>Farm", "water", 50, 50, "2026-03-01 08:00"),
        ("School", "water", 20, 0, "2026-03-02 00:00"),
    ]
    assert columns(book["Waiting"][:1], "site", "remark") == [("=Lost", "9 l water · not on the map")]
    # 110 l are left for 20 to send, and the other 90 last for three more days.
    assert columns(book["Runs out"], "item", "unpromised", "still_to_send", "short_by", "runs_out") == [
        ("blankets", 5, 8, 3, "2026-03-02"),
        ("water", 110, 20, 0, "2026-03-06"),
    ]
    assert columns(book["Roads"], "road", "note", "since") == [("Mill Lane", "tree", "2026-03-02 17:58")]
    assert columns(book["Vehicles"], "vehicle", "next_stop", "on_board") == [("Ann", "<b>Farm", "50 l water")]
    assert "3 of 3 sites still wait. For 3 of them" in summary(book)
    assert "In the last 24 hours: 15 l water. In all: 40 l water." in summary(book)


def test_a_report_on_a_later_day_has_that_days_need_and_an_overdue_driver(cli, two_days):
    book = sheets(cli, "--clock", "2026-03-04T07:00")
    waiting = {row["site"]: row for row in book["Waiting"] if row.get("item") == "water"}
    assert (waiting["School"]["lacking"], waiting["School"]["since"]) == (80, "2026-03-02 00:00")
    assert (waiting["<b>Farm"]["expected"], waiting["<b>Farm"]["remark"]) == (None, "the driver is overdue")
    assert book["Vehicles"][0]["status"].startswith("OVERDUE")


def test_the_page_and_the_command_line_tell_the_same_and_names_stay_text(cli, two_days):
    with at("02T18:00") as client:
        served = client.get("/page/report/html").text
    assert cli("log --report").code == 0
    written = Path("report.html").read_text()
    assert "<b>Farm" not in written and "<b>Farm" in text_of(written)
    assert "data:image/png" in written
    sections = [re.findall("<section>.*</section>", html) for html in (served, written)]
    assert len(sections[0]) == 5 and sections[0] == sections[1]


def test_the_water_is_read_as_it_is_now_even_in_a_folder_that_was_moved(cli, two_days, monkeypatch):
    Path("moved").mkdir()
    flood((across(200, 500), 0.8))
    Path("closures.geojson").unlink()
    for path in [each for each in Path().iterdir() if each.name not in ("moved", "cache")]:
        shutil.move(path, "moved")
    book = sheets(cli, "--shipments", "moved/shipments.geojson")
    flooded = next(row for row in book["Roads"] if row["cause"] == "under water, up to 0.80 m")
    assert flooded["road"] == "Mill Lane" and flooded["length_m"] == pytest.approx(300, abs=15)


def test_without_its_flood_the_report_says_that_the_water_is_unknown(cli, two_days):
    Path("flood.geojson").unlink()
    book = sheets(cli)
    assert "flood.geojson" in summary(book) and "It is not known which roads are under water" in summary(book)
    assert "tree" in [row["note"] for row in book["Roads"]]
    assert cli("log --report -o report.pdf").code == 0


def test_a_broken_van_and_a_load_at_a_hand_over_point_are_not_counted_as_arrived(cli):
    lay_out()
    relist("fleet.csv", "name,depot,vehicle,capacity,driver,phone\nVan,Store,car,40,Ann,0123\n")
    with at("01T08:00", Path("fleet.csv")) as client:
        send(client, "School", vehicle_id="Van", amount=40)
        client.post("/api/vehicles/Van/status", json={"status": "out_of_service", "note": "gearbox"})
        flood((across(700, 1100).buffer(0.006), 1.0))
        handover = client.post("/api/plan", json={"origin": "Store", "dest": "School"}).json()["handover"]
        way = {"handover": [handover["lat"], handover["lon"]], "edges": handover["route"]["edges"]}
        send(client, "School", delivered=True, amount=10, **way)
    book = sheets(cli)
    assert "Arrived" not in book
    assert columns(book["Waiting"][:1], "site", "lacking", "on_its_way", "awaiting_boat") == [("School", 50, 0, 10)]
    assert columns(book["Vehicles"], "status", "driver", "on_board") == [("OUT OF SERVICE", "Ann, 0123", "40")]
    assert columns(book["Runs out"], "unpromised", "on_standing_vehicles", "short_by") == [(20, 40, 70)]


def test_hundreds_of_sites_fit_one_page_and_none_is_left_out_of_the_html(cli, browser):
    lay_out()
    rows = (f"{'A very long name ' * (number % 3)}Site {number},{2 + number % 2},5\n" for number in range(300))
    relist("sites.csv", "name,node,amount\n" + "".join(rows))
    with at("01T08:00"):
        pass
    assert cli("log --report -o report.pdf -o report.html").code == 0
    assert len(set(re.findall(r"Site \d+", Path("report.html").read_text()))) == 300
    page = browser.new_page()
    page.goto(Path("report.html").resolve().as_uri())
    for pdf in (Path("report.pdf").read_bytes(), page.pdf(prefer_css_page_size=True)):
        assert len(re.findall(rb"/Type /Page\b", pdf)) == 1
    page.close()


def test_python_writes_it_in_chinese_and_calls_the_demo_synthetic():
    demo = Path(fr.__file__).parent.parent / "data" / "demo"
    planner = fr.Planner(fr.load_network(demo / "city.graphml"))
    with fr.Operation("sent.geojson", planner, supply=demo / "depots.csv", demand=demo / "sites.csv") as day:
        day.save_report("report.html", lang="zh")
    text = text_of(Path("report.html").read_text())
    assert "合成数据" in text and "waits" not in text


@pytest.mark.parametrize("name", ["report.csv", "needs.xlsx"])
def test_another_format_and_the_servers_own_list_are_refused(cli, name):
    lay_out()
    book = openpyxl.Workbook()
    for row in [("name", "node", "amount"), ("School", 2, 5)]:
        book.active.append(row)
    book.save("needs.xlsx")
    before = Path("needs.xlsx").read_bytes()
    with client_of(*FILES, sites=(LISTS[0], Path("needs.xlsx"))):
        pass
    run = cli("log --report -o", name)
    assert run.code == 2 and name in run.err
    assert Path("needs.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    ("history", "delivered", "since"),
    [
        ([(10, 30), (5000, 60)], 29, 10),
        ([(10, 30), (5000, 60)], 30, 5000),
        ([(10, 30), (5000, 0), (5004, 30)], 0, 10),  # the list was saved half-way
        ([(10, 30), (5000, 0), (9000, 30)], 0, 9000),
    ],
)
def test_a_site_waits_since_the_oldest_part_that_it_lacks(history, delivered, since):
    assert since_when(history, delivered) == since


@given(st.lists(st.lists(st.integers(1, 3), max_size=12), min_size=1, max_size=5), st.integers(5, 60))
def test_the_sections_fill_the_page_and_no_more(heights, room):
    counts = shown_counts(heights, room, [4, 3, 3, 2, 1])

    def lines(shown):
        return sum(sum(own[:count]) + (count < len(own)) for own, count in zip(heights, shown, strict=True))

    assert lines(counts) <= room
    for at, own in enumerate(heights):
        assert counts[at] == len(own) or lines([*counts[:at], counts[at] + 1, *counts[at + 1 :]]) > room
