"""An evacuation's buses, and the calls for rescue, from Python on the synthetic demo."""

import time
from pathlib import Path

import openpyxl
import pytest

import floodroute as fr
from floodroute.scenarios import situation

DEMO = situation.DEMO_CITY.parent


@pytest.fixture
def clock(monkeypatch):
    now = [1_900_000_000.0]
    monkeypatch.setattr(time, "time", lambda: now[0])
    return now


def opened(**lists):
    planner = fr.Planner(fr.load_network(situation.DEMO_CITY))
    Path("fleet.csv").write_text("name,depot,vehicle,seats,wheelchairs,count\nBus,Stadium,bus,50,2,2\n")
    return fr.Operation("shipments.geojson", planner, fleet="fleet.csv", shelters=DEMO / "shelters.csv", **lists)


def drive_until_all_is_done(operation, clock):
    for _ in range(200):
        under_way = operation.shipments("sent")
        if not under_way:
            return
        clock[0] += 600
        for tour in under_way:
            fresh = next((each for each in operation.shipments("sent") if each["id"] == tour["id"]), None)
            for stop in [each for each in (fresh["stops"] if fresh else ()) if each["status"] == "sent"][:1]:
                operation.set_status(tour["id"], "delivered", stop=stop["number"] - 1)


def test_those_without_a_car_are_fetched_once_also_after_a_restart_and_a_new_row(clock):
    rows = "name,node,people,without_car,wheelchair\nNorth,289,300,120,0\nHome,97,30,10,3\nDrivers,74,200,0,0\n"
    Path("people.csv").write_text(rows)
    with opened(people="people.csv") as operation:
        stops = operation.rescues()
        assert sum(each["people"] for each in stops) == 130
        assert sum(each["people"] for each in stops if each["needs"] == "wheelchair") == 3
        assert min(each["pick_up_s"] for each in stops if each["needs"] == "seat") >= 30 * 60
        drive_until_all_is_done(operation, clock)
    Path("people.csv").write_text(rows + "Late,195,10,7,0\n")
    with opened(people="people.csv") as operation:
        assert sum(each["waiting"] for each in operation.rescues()) == 7
        drive_until_all_is_done(operation, clock)
        assert {each["status"] for each in operation.rescues()} == {"safe"}
        assert sum(each["present"] for each in operation.shelters()) == 137


def test_a_call_comes_before_a_bus_stop_and_is_kept_in_the_log(clock):
    Path("people.csv").write_text("name,node,people,without_car\nNorth,289,400,400\n")
    with opened(people="people.csv") as operation:
        first = operation.add_rescue(97, 3, contact="0611")
        lost = operation.add_rescue("no such street", 2)
        assert (first["status"], lost["lat"]) == ("assigned", None)
        operation.set_rescue_status(lost["number"], "safe", shelter="Stadium")
        operation.count_shelter("West School", 2500)
        with pytest.raises(fr.InputError, match="number of people"):
            operation.add_rescue(97, 0)
    with fr.Operation("shipments.geojson") as operation:
        assert [each["status"] for each in operation.rescues()][-2:] == ["assigned", "safe"]
        shelters = {each["name"]: (each["present"], each["status"]) for each in operation.shelters()}
        assert (shelters["Stadium"], shelters["West School"]) == ((2, "open"), (2500, "full"))


def test_in_one_workbook_the_calls_are_not_read_as_residents_too(clock):
    book = openpyxl.Workbook()
    book.active.title = "Calls"
    sheets = {"Calls": [("node", "people"), (97, 3)], "People": [("node", "people", "without_car"), (289, 20, 5)]}
    for name, rows in sheets.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save("lists.xlsx")
    with opened(people="lists.xlsx", rescues="lists.xlsx") as operation:
        assert [(each["people"], each["is_of_an_evacuation"]) for each in operation.rescues()] == [
            (3, False),
            (5, True),
        ]
