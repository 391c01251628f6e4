"""Calls for rescue at a dispatcher's desk. Junction 11 has the hall, and each road takes ten minutes."""

import csv
import io
from pathlib import Path

import pytest
import shapely
from crews import Phone
from desk import at, clock_of
from relief import relist, settled
from river_town import spot_at
from support import geojson, lonlat

from floodroute.operation.rescue.queues import LONGEST_STOP_S, Queues

HEAD = "name,depot,vehicle,capacity,seats,stretchers\n"
BUS = "Bus,Hall,bus,,20,\n"
CAR = "Car,Chapel,car,,4,\n"
BOAT = "Boat,Chapel,boat,,6,\n"
LORRY = "Lorry,Store,lorry,1000 kg,,\n"
SHELTERS = "name,node,capacity\nHall,11,100\nChapel,24,100\n"
ISLE = 26
ROAD_S = 600


@pytest.fixture
def office(desk):
    def begin(fleet=BUS, shelters=SHELTERS, calls="node,people\n", **more):
        relist("shelters.csv", shelters)
        relist("calls.csv", calls)
        desk.open(fleet=HEAD + fleet, **more)
        return desk

    return begin


def call(desk, place, people=1, **more):
    return desk.post("/api/rescues", place=place, people=people, **more)


def board(desk):
    return {each["number"]: each for each in desk.get("/api/rescues")}


def shelters(desk):
    return {each["name"]: each for each in desk.get("/api/shelters")}


def trip_of(desk, vehicle):
    return next((each for each in desk.get("/api/shipments?status=sent") if each["tour"] == vehicle), None)


def ahead(desk, vehicle):
    """List a crew's stops to come: a call by its number, a shelter by its name, and any other by its kind."""
    trip = trip_of(desk, vehicle)
    stops = [stop for stop in trip["stops"] if stop["status"] == "sent"] if trip else []
    short = {"rescue": lambda stop: stop["picked_up"][0]["number"], "handover": lambda _: "shore"}
    return [short.get(stop["kind"], lambda own: own["name"])(stop) for stop in stops]


def tell(desk, vehicle):
    desk.post(f"/api/shipments/{trip_of(desk, vehicle)['id']}/told")


def make_next_stop(desk, vehicle, **more):
    """Wait until a crew is due to leave its next stop, and tick that off."""
    tell(desk, vehicle)
    trip = trip_of(desk, vehicle)
    stop = next(stop for stop in trip["stops"] if stop["status"] == "sent")
    desk.now = max(desk.now, at(stop["leave"]))
    desk.tick(f"/api/shipments/{trip['id']}", stop["number"] - 1, **more)


def counts(record):
    return [record[key] for key in ("status", "waiting", "on_board", "landed", "safe")]


def test_a_call_is_waiting_then_assigned_then_picked_up_and_safe_only_at_the_shelter(office):
    desk = office()
    first = call(desk, 12, 20, contact="0611", note="roof")
    second = call(desk, 31, 3)
    assert (first["status"], first["pick_up_s"]) == ("assigned", pytest.approx(ROAD_S, abs=5))
    boarding_s = LONGEST_STOP_S + 20 * 15
    assert second["status"] == "waiting"
    assert second["pick_up_s"] == pytest.approx(ROAD_S + boarding_s + ROAD_S + LONGEST_STOP_S + 2 * ROAD_S, abs=10)

    make_next_stop(desk, "Bus")
    assert counts(board(desk)[1]) == ["picked_up", 0, 20, 0, 0]
    desk.set_clock("15:00")
    assert counts(board(desk)[1]) == ["picked_up", 0, 20, 0, 0]
    assert "Bus is OVERDUE" in board(desk)[1]["remarks"][-1]
    assert board(desk)[2]["waited_s"] == 7 * 3600

    make_next_stop(desk, "Bus")
    desk.restart()
    assert counts(board(desk)[1]) == ["safe", 0, 0, 0, 20]
    assert (board(desk)[1]["shelters"], board(desk)[1]["waited_s"]) == (["Hall"], pytest.approx(1200, abs=60))
    assert (shelters(desk)["Hall"]["present"], shelters(desk)["Hall"]["free"]) == (20, 80)


def test_the_urgent_come_first_however_far_and_however_many_the_others_are(office):
    rows = "node,people,priority\n12,9,normal\n21,9,normal\n22,2,normal\n33,1,urgent\n"
    desk = office(calls=rows)
    assert ahead(desk, "Bus")[0] == 4
    assert board(desk)[4]["pick_up_s"] == pytest.approx(4 * ROAD_S, abs=5)


@pytest.mark.parametrize(
    ("priority", "place", "is_turned"),
    [("normal", 21, False), ("critical", 21, True), ("critical", 14, False)],
    ids=["nearer but no more urgent", "more urgent and the other way", "more urgent but beyond its stop"],
)
def test_a_crew_keeps_its_next_stop_unless_a_more_urgent_call_gains_clearly(office, priority, place, is_turned):
    desk = office()
    call(desk, 13)
    tell(desk, "Bus")
    desk.set_clock("08:02")
    call(desk, place, priority=priority)
    assert ahead(desk, "Bus")[0] == (2 if is_turned else 1)
    assert board(desk)[1]["pick_up_s"] is not None


def test_one_more_call_leaves_the_other_crews_alone(office):
    desk = office(fleet=BUS + CAR + "Van,Hall,car,,4,\n", calls="node,people\n31,4\n14,4\n13,4\n")
    for name in ("Bus", "Car", "Van"):
        tell(desk, name)
    before = {name: ahead(desk, name) for name in ("Bus", "Car", "Van")}
    desk.set_clock("08:03")
    call(desk, 22, 2)
    after = {name: ahead(desk, name) for name in before}
    assert all(after[name][:1] == own[:1] for name, own in before.items() if own), (before, after)
    assert sum(after[name] != own for name, own in before.items()) <= 1


def test_a_household_is_not_split_among_small_vehicles_while_one_takes_it_whole(office):
    desk = office(fleet="Bus,Chapel,bus,,20,\nCar,Hall,car,,2,\nVan,Hall,car,,1,\n")
    assert [(stop["vehicle"], stop["people"]) for stop in call(desk, 12, 7)["stops"]] == [("Bus", 7)] * 2


def test_a_bus_meets_the_boat_and_nobody_is_safe_on_the_shore(office):
    desk = office(fleet=BUS + BOAT)
    call(desk, ISLE, 5)
    assert ahead(desk, "Boat") == ["shore", 1, "shore"]
    assert ahead(desk, "Bus") == ["shore", "Chapel"]
    lands = trip_of(desk, "Boat")["stops"][-1]
    assert abs(at(trip_of(desk, "Bus")["stops"][1]["leave"]) - at(lands["leave"])) <= ROAD_S

    assert (
        desk.refusal(f"/api/shipments/{trip_of(desk, 'Bus')['id']}/status", status="delivered", stop=1) == "not_landed"
    )
    for _ in range(3):
        make_next_stop(desk, "Boat")
    assert counts(board(desk)[1]) == ["picked_up", 0, 0, 5, 0]
    make_next_stop(desk, "Bus")
    make_next_stop(desk, "Bus")
    assert counts(board(desk)[1]) == ["safe", 0, 0, 0, 5]


def test_a_bus_that_is_heard_before_its_boat_drives_on_but_nobody_is_safe_until_the_boat_confirms(office):
    desk = office(fleet=BUS + BOAT)
    call(desk, ISLE, 5)
    boat = Phone(lambda: desk.client, "Boat")
    bus = Phone(lambda: desk.client, "Bus")
    for minute, stop in enumerate(boat.view["stops"]):
        boat.tap("done", at("09:00") + 60 * minute, stop)
    desk.set_clock("09:10")
    bus.tap("done", desk.now, bus.view["stops"][0])
    bus.send()
    assert ahead(desk, "Bus") == ["Chapel"]
    assert "Ring the boat" in " ".join(board(desk)[1]["remarks"])
    make_next_stop(desk, "Bus")
    assert (counts(board(desk)[1]), ahead(desk, "Bus")) == (["assigned", 5, 0, 0, 0], [])

    boat.send()
    assert counts(board(desk)[1]) == ["safe", 0, 0, 0, 5]
    assert ahead(desk, "Bus") == ahead(desk, "Boat") == []


@pytest.mark.parametrize(
    ("fleet", "place", "more", "reason"),
    [
        (BUS, ISLE, {}, "no boat is in service"),
        (BUS, "the old mill", {}, "NOT ON THE MAP"),
        (BUS, [0, 0], {}, "NOT ON THE MAP"),
        (BUS, 12, {"needs": "stretcher"}, "has a stretcher"),
        ("Van,Hall,car,,2,1\n" + BOAT, ISLE, {"needs": "stretcher"}, "Only a boat could get there"),
        (LORRY, 12, {}, "No vehicle with room for people"),
    ],
)
def test_a_call_that_gets_no_help_stays_on_the_board_and_says_why(office, fleet, place, more, reason):
    desk = office(fleet=fleet)
    call(desk, place, **more)
    desk.restart()
    record = board(desk)[1]
    assert (record["status"], record["pick_up_s"], record["needs_a_decision"]) == ("waiting", None, True)
    assert reason in " ".join(record["remarks"])


def test_a_call_that_is_given_its_place_gets_help(office):
    desk = office()
    call(desk, "the old mill", 2)
    assert desk.post("/api/rescues/1", place=12)["status"] == "assigned"
    assert desk.refusal("/api/rescues/1", place="nowhere at all") == 422


def test_a_likely_repeat_is_pointed_out_and_served_until_a_dispatcher_joins_them(office):
    desk = office()
    call(desk, 12, 2, contact="+86 371 555 0101")
    desk.set_clock("08:01")
    assert call(desk, 13, 5, contact="0371-5550101", priority="urgent")["may_repeat"] == [1]
    assert call(desk, 13)["may_repeat"] == [2]
    assert call(desk, 31)["may_repeat"] == []
    assert all(each["pick_up_s"] is not None for each in board(desk).values())

    desk.post("/api/rescues/2/status", status="repeat", repeats=1)
    first = board(desk)[1]
    assert (first["people"], first["priority"], clock_of(first["called_at"])) == (5, 4, "08:00")
    assert 2 not in ahead(desk, "Bus")
    assert desk.refusal("/api/rescues/1/status", status="repeat", repeats=2) == "changed_since"


def test_a_full_shelter_gets_no_more_even_if_a_crew_is_on_its_way_there(office):
    desk = office(shelters="name,node,capacity\nHall,11,10\nChapel,24,100\n")
    call(desk, 12, 4)
    make_next_stop(desk, "Bus")
    assert ahead(desk, "Bus") == ["Hall"]
    assert desk.post("/api/shelters/Hall", arrived=10)["status"] == "full"
    assert ahead(desk, "Bus") == ["Chapel"]
    assert "Bus" in desk.calls()


def test_with_every_shelter_full_nobody_is_shown_as_safe_or_helped(office):
    desk = office(shelters="name,node,capacity\nHall,11,10\n")
    call(desk, 12, 4)
    make_next_stop(desk, "Bus")
    desk.post("/api/shelters/Hall", present=10)
    assert (board(desk)[1]["needs_a_decision"], ahead(desk, "Bus")) == (True, [])
    too_many = call(desk, 13, 20)
    assert (too_many["pick_up_s"], too_many["needs_a_decision"]) == (None, True)
    desk.post("/api/shelters/Hall", present=3)
    assert "Hall" in ahead(desk, "Bus")


def test_those_in_a_shelter_that_floods_are_flagged(office):
    desk = office()
    call(desk, 12, 4)
    make_next_stop(desk, "Bus")
    make_next_stop(desk, "Bus")
    hall = shelters(desk)["Hall"]
    desk.post("/api/closures", kind="depth", lat=hall["lat"], lon=hall["lon"], depth_m=0.2, radius_m=100)
    assert shelters(desk)["Hall"]["status"] == "flooded"
    assert board(desk)[1]["needs_a_decision"]
    call(desk, 12)
    assert ahead(desk, "Bus")[-1] == "Chapel"


def test_those_who_did_not_get_on_still_wait_and_an_empty_house_waits_for_a_dispatcher(office):
    desk = office()
    call(desk, 12, 6)
    make_next_stop(desk, "Bus", people=4)
    assert counts(board(desk)[1])[1:] == [2, 4, 0, 0]
    while ahead(desk, "Bus")[0] != 1:
        make_next_stop(desk, "Bus")
    make_next_stop(desk, "Bus", status="refused")
    record = board(desk)[1]
    assert (record["status"], record["waiting"], record["needs_a_decision"]) == ("waiting", 2, True)
    assert 1 not in ahead(desk, "Bus")
    assert desk.post("/api/rescues/1/status", status="waiting")["pick_up_s"] is not None


def test_people_on_a_vehicle_that_breaks_down_are_fetched_from_it(office):
    desk = office(fleet=BUS + CAR)
    call(desk, 12, 3)
    make_next_stop(desk, "Bus")
    desk.post("/api/vehicles/Bus/status", status="out_of_service")
    assert "STUCK" in " ".join(board(desk)[1]["remarks"])
    make_next_stop(desk, "Car")
    assert [each["passengers"] for each in desk.vehicles().values()] == [0, 3]
    make_next_stop(desk, "Car")
    assert counts(board(desk)[1]) == ["safe", 0, 0, 0, 3]


def test_the_only_vehicle_is_cut_off_with_people_on_board(office):
    desk = office()
    call(desk, 31, 3)
    make_next_stop(desk, "Bus")
    for edge in ("21-31-0", "31-32-0"):
        desk.post("/api/closures", edge=edge)
    record = board(desk)[1]
    assert (record["status"], record["needs_a_decision"], ahead(desk, "Bus")) == ("picked_up", True, [])
    assert "STUCK" in " ".join(record["remarks"])


def test_a_closure_gives_a_crew_a_new_way_by_itself(office):
    desk = office()
    call(desk, 12)
    tell(desk, "Bus")
    desk.post("/api/closures", edge="11-12-0")
    assert board(desk)[1]["pick_up_s"] == pytest.approx(3 * ROAD_S, abs=5)
    assert "11-12-0" not in desk.get(f"/api/shipments/{trip_of(desk, 'Bus')['id']}")["edges"]
    assert "Bus" in desk.calls()


def test_a_wrong_tick_and_a_wrong_ending_can_be_undone(office):
    desk = office()
    call(desk, 12, 3)
    make_next_stop(desk, "Bus")
    tell(desk, "Bus")
    seq = desk.last_seq() + 1
    make_next_stop(desk, "Bus")
    desk.undo(seq)
    assert counts(board(desk)[1]) == ["picked_up", 0, 3, 0, 0]
    assert ahead(desk, "Bus") == ["Hall"]

    call(desk, 13, 2)
    seq = desk.last_seq() + 1
    desk.post("/api/rescues/2/status", status="safe", shelter="Chapel")
    assert shelters(desk)["Chapel"]["present"] == 2
    desk.undo(seq)
    assert (shelters(desk)["Chapel"]["present"], board(desk)[2]["waiting"]) == (0, 2)


def test_a_tick_of_a_stop_that_a_new_plan_has_replaced_is_refused(office):
    desk = office()
    (stop, _) = call(desk, 13)["stops"]
    call(desk, 21, priority="critical")
    path = f"/api/shipments/{stop['shipment']}/status"
    assert desk.refusal(path, status="delivered", stop=stop["stop"], key=stop["key"]) == "changed_since"


def test_a_crowd_that_needs_thousands_of_boat_trips_keeps_no_bus_idle(office):
    desk = office(fleet=BUS + BOAT, shelters="name,node,capacity\nHall,11,90000\nChapel,24,100\n")
    crowd = call(desk, ISLE, 20_000, priority="urgent")
    assert not crowd["needs_a_decision"]
    assert "without a time yet" in board(desk)[1]["remarks"][-1]
    assert call(desk, 12, 2)["pick_up_s"] is not None


def test_a_server_without_the_shelters_calls_no_crew_off(office):
    desk = office(fleet="Bus,Store,bus,1000 kg,20,\n")
    call(desk, 12, 3)
    Path("shelters.csv").unlink()
    desk.restart()
    assert ahead(desk, "Bus") == [1, "Hall"]
    assert "without a list of shelters" in board(desk)[1]["remarks"][0]


def test_a_call_whose_crew_is_not_told_or_is_overdue_needs_a_decision(office):
    desk = office()
    call(desk, 13)
    flags = []
    for clock in ("08:09", "08:11", "told", "08:45", "08:55"):
        tell(desk, "Bus") if clock == "told" else desk.set_clock(clock)
        flags.append(board(desk)[1]["needs_a_decision"])
    assert flags == [False, True, False, False, True]


def test_people_who_are_not_found_on_the_shore_need_a_decision(office):
    desk = office(fleet=BUS + BOAT)
    call(desk, ISLE, 5)
    for _ in range(3):
        make_next_stop(desk, "Boat")
    make_next_stop(desk, "Bus", status="refused")
    record = board(desk)[1]
    assert (record["landed"], record["is_held"], record["needs_a_decision"], ahead(desk, "Bus")) == (5, True, True, [])
    desk.now += 60
    desk.post("/api/rescues/1/status", status="waiting")
    assert ahead(desk, "Bus") == ["shore", "Chapel"]


def test_people_in_a_broken_vehicle_need_a_decision_until_a_crew_has_them(office):
    desk = office(fleet=BUS + CAR)
    call(desk, 12, 3)
    make_next_stop(desk, "Bus")
    call(desk, 34, 4, priority="critical")
    tell(desk, "Car")
    desk.post("/api/vehicles/Bus/status", status="out_of_service")
    record = board(desk)[1]
    assert record["needs_a_decision"]
    assert "Car is to fetch them from there at" in " ".join(record["remarks"])


def test_a_flooded_house_beside_a_dry_road_is_not_shown_dry_to_anybody(office):
    desk = office()
    lon, lat = lonlat(9000, 6025)
    settled(geojson("flood.geojson", (shapely.Point(9000, 6025).buffer(10), {"depth_m": 1.0})))
    record = call(desk, [lat, lon])
    water = "WATER where they are: up to 1.00 m."
    assert (record["status"], water in record["remarks"]) == ("assigned", True)
    assert water in Phone(lambda: desk.client, "Bus").view["stops"][0]["texts"]
    assert water in desk.get("/api/vehicles/Bus/text")["text"]


@pytest.mark.parametrize(
    ("words", "is_named_later", "node", "is_doubted"),
    [("13", True, 13, True), ("13", False, 31, True), ("the red barn", True, 31, False), ("31", True, 31, False)],
)
def test_of_an_address_and_a_click_the_later_counts(office, words, is_named_later, node, is_doubted):
    record = call(office(), list(spot_at(31)), place_name=words, is_named_later=is_named_later)
    assert (record["lat"], record["lon"]) == pytest.approx(spot_at(node), abs=2e-4)
    assert ("m apart" in " ".join(record["remarks"])) == is_doubted


def test_the_log_sets_down_only_those_who_got_on_although_the_phone_showed_more(office):
    desk = office()
    call(desk, 12, 2)
    bus = Phone(lambda: desk.client, "Bus")
    desk.set_clock("08:40")
    bus.report(bus.view["stops"][0], at("08:15"), [1])
    bus.tap("done", at("08:30"), bus.view["stops"][1])
    bus.send()
    assert [each["amount"] for each in desk.get("/api/events") if each["type"] == "set_down"] == [1]
    assert counts(board(desk)[1]) == ["assigned", 1, 0, 0, 1]


def test_a_crew_that_has_arrived_is_not_sent_away(office):
    desk = office()
    call(desk, 12)
    tell(desk, "Bus")
    bus = Phone(lambda: desk.client, "Bus")
    desk.set_clock("08:10")
    bus.tap("arrived", desk.now, bus.view["stops"][0])
    bus.send()
    call(desk, 21, priority="critical")
    assert ahead(desk, "Bus")[0] == 1


def test_plans_stay_as_they_are_while_nothing_happens(office):
    rows = "node,people,priority\n31,4,\n14,4,high\n13,9,\n26,7,\n26,2,urgent\n22,3,\n33,12,\n34,2,low\n"
    desk = office(fleet=BUS + CAR + BOAT + "Coach,Hall,bus,,20,\n", calls=rows)
    for name in ("Bus", "Car", "Boat", "Coach"):
        tell(desk, name)
    seq = desk.last_seq()
    for _ in range(9):
        desk.now += 60
        assert desk.last_seq() == seq


def test_calls_are_taken_and_flagged_even_if_planning_fails(office, monkeypatch, caplog):
    desk = office()
    with monkeypatch.context() as broken:
        broken.setattr(Queues, "searched", lambda _: 1 / 0)
        record = call(desk, 12)
    assert (record["status"], record["needs_a_decision"]) == ("waiting", True)
    assert "ZeroDivisionError" in caplog.text
    caplog.clear()
    desk.set_clock("08:01")
    assert board(desk)[1]["status"] == "assigned"


def test_goods_and_people_share_a_vehicle_the_log_and_the_report(office):
    desk = office(fleet="Lorry,Store,lorry,1000 kg,6,\n")
    desk.tick(desk.give("Lorry"), 0, "08:30")
    desk.set_clock("08:37")
    call(desk, 21, 4, priority="critical", contact="0699 123456", note="=1+1")
    assert ahead(desk, "Lorry") == ["School", 1, "Hall"]
    assert "Lorry" not in desk.tours()
    for _ in range(3):
        make_next_stop(desk, "Lorry")
    assert desk.whereabouts("Lorry") == ("Hall", {"water": 400})
    assert desk.balance("Farm") == (0, 0, 400)
    assert "Farm" in [stop["name"] for stop in desk.tours()["Lorry"]["stops"]]

    call(desk, ISLE, 2)
    report = desk.client.get("/page/report/html").text
    assert "People still waiting: 2, in 1 of 2 calls. Picked up but not yet safe: 0. Safe: 4." in report
    assert "0699" not in report
    rows = list(csv.DictReader(io.StringIO(desk.client.get("/page/tables/rescues").text)))
    assert [(row["status"], row["note"]) for row in rows] == [("safe", "'=1+1"), ("waiting", "")]
    rows = csv.DictReader(io.StringIO(desk.client.get("/page/tables/shipments").text))
    assert [(row["item"], row["amount"], row["demand"]) for row in rows if row["unit"] == "people"] == [
        ("#1", "4", "Hall")
    ]


def test_the_sheets_of_a_bus_and_a_boat_say_whom_to_pick_up(office):
    desk = office(fleet=BUS + BOAT)
    call(desk, ISLE, 5, contact="0611", note="<b>dog</b>")
    make_next_stop(desk, "Boat")
    sheets = {
        name: desk.client.get(f"/page/shipments/{trip_of(desk, name)['id']}/sheet").text for name in ("Bus", "Boat")
    }
    for sheet in sheets.values():
        assert "Pick up 5 people" in sheet
        assert "Set down 5 people" in sheet
        assert "Home at" not in sheet
    assert "&lt;b&gt;dog" in sheets["Boat"]


class TestAListThatGrows:
    HEAD = "node,people,phone\n"

    def rewritten(self, desk, rows):
        relist("calls.csv", self.HEAD + rows)
        return [(each["people"], each["contact"]) for each in board(desk).values()]

    def test_rows_are_added_corrected_and_sorted_and_each_counts_once(self, office):
        desk = office(calls=self.HEAD + "12,2,061\n")
        assert self.rewritten(desk, "13,1,062\n12,3,061\n") == [(3, "061"), (1, "062")]
        desk.restart()
        assert self.rewritten(desk, "12,3,061\n14,1,062\n") == [(3, "061"), (1, "062")]

    def test_a_call_outlasts_its_row(self, office):
        desk = office(calls=self.HEAD + "12,2,061\n")
        assert self.rewritten(desk, "") == [(2, "061")]
        assert "no longer in its list" in board(desk)[1]["remarks"][-1]
        assert self.rewritten(desk, "12,2,061\n") == [(2, "061")]

    def test_a_row_that_is_reused_for_another_household_is_a_new_call(self, office):
        desk = office(calls="id,node,people,phone\n7,12,2,061\n")
        desk.post("/api/rescues/1/status", status="safe")
        relist("calls.csv", "id,node,people,phone\n7,33,5,099\n")
        assert [counts(each) for each in board(desk).values()] == [["safe", 0, 0, 0, 2], ["assigned", 5, 0, 0, 0]]

    def test_a_dispatchers_correction_outlasts_an_edit_of_another_cell(self, office):
        desk = office(calls=self.HEAD + "12,2,061\n")
        desk.post("/api/rescues/1", priority="critical")
        assert self.rewritten(desk, "12,4,061\n") == [(4, "061")]
        assert board(desk)[1]["priority"] == 5

    @pytest.mark.parametrize(
        ("cells", "priorities"), [(["", ""], [2, 2]), (["urgent", "", "low"], [4, 2, 1]), (["1", ""], [1, 1])]
    )
    def test_a_blank_priority_is_normal_but_never_the_highest(self, office, cells, priorities):
        desk = office(calls="node,priority\n" + "".join(f"{12 + at},{cell}\n" for at, cell in enumerate(cells)))
        assert [each["priority"] for each in board(desk).values()] == priorities

    def test_a_dutch_list_has_its_priorities_and_times_and_says_what_it_cannot_read(self, office):
        desk = office(calls="node;Prioriteit;Tijd\n12;laag;07:15\n13;spoed;07:30\n14;blauw;\n")
        found = [(each["priority"], each["waited_s"]) for each in board(desk).values()]
        assert found == [(1, 2700), (4, 1800), (4, 0)]
        assert "its priority 'blauw' was taken as 4" in board(desk)[3]["remarks"][0]

    def test_a_stretcher_or_a_wheelchair_becomes_a_call_of_its_own(self, office):
        head = "node,people,phone,needs,stretcher\n"
        desk = office(calls=head + "12,4,0611111,,yes\n13,1,0622222,wheelchair,no\n14,2,0633333,water,\n")
        expected = [(3, "seat"), (1, "stretcher"), (1, "wheelchair"), (2, "seat")]
        assert [(each["people"], each["needs"]) for each in board(desk).values()] == expected
        assert board(desk)[2]["may_repeat"] == []

    def test_no_row_is_left_out_whatever_is_wrong_with_it(self, office):
        desk = office(calls=self.HEAD + "12,5-6,061\n999,2,062\n13,,063\n14,2 adults 3 children,064\n")
        found = [(each["people"], each["pick_up_s"] is not None) for each in board(desk).values()]
        assert found == [(6, True), (2, False), (1, True), (5, True)]
        assert Path("calls.csv").read_text().startswith(self.HEAD)
