"""A fleet on two servers, under any order of tours, stops, part drops, breakdowns, unloading, undos and restarts.

Unlike real drivers, these report stops in any order and take them back at will. The oracle is the list of the drops and
losses that the servers acknowledged, and the rule that no litre comes from nowhere or goes there.
"""

import contextlib
import tempfile
from collections import Counter
from unittest import mock

import pytest
import river_town as town
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test
from profiles import examples
from relief import LOG, relist

from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log

pytestmark = pytest.mark.usefixtures("short_search")

STOCK = {"Store": 900, "Quay": 500}
NEEDS = {"School": 300, "Camp": 200, "Farm": 500, "Isle": 200}
VEHICLES = "Lorry", "Van", "Boat"
SERVER, PICK = st.integers(0, 1), st.integers(0, 99)


def litres(loads):
    return sum(each["amount"] for each in loads)


class FleetOperation(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.now = town.MIDNIGHT + 8 * town.HOUR_S
        self.stack = contextlib.ExitStack()
        self.stack.enter_context(contextlib.chdir(self.stack.enter_context(tempfile.TemporaryDirectory())))
        self.stack.enter_context(mock.patch("time.time", lambda: self.now))
        town.write_roads()
        town.write_forecast({})
        town.write_stock({(depot, "water"): amount for depot, amount in STOCK.items()})
        town.write_needs({(site, "water"): amount for site, amount in NEEDS.items()}, {})
        rows = "Lorry,Store,lorry,500 kg,12\nVan,Quay,car,400 kg,12\nBoat,Quay,boat,150 kg,12\n"
        relist("fleet.csv", "name,depot,vehicle,capacity,shift_h\n" + rows)
        self.clients = [self.stack.enter_context(town.server(self.now)) for _ in range(2)]
        self.drops = {}  # by shipment and stop: the site, and what it got
        self.lost = 0
        self.undoable = []  # the event, and what takes it back in the account
        self.requests = []
        self.send_the_offers(0, VEHICLES)

    def teardown(self):
        with self.stack:
            for table in ("events", "shipments", "balances", "vehicles"):
                assert self.get(f"/page/tables/{table}").text
            with contextlib.closing(Log(LOG)) as log:
                assert len(self.get("/api/events").json()) == EventStore(log).state().seq

    def get(self, path, server=0):
        reply = self.clients[server].get(path)
        assert reply.status_code == 200, reply.text
        return reply

    def post(self, server, path, body=None, take_back=lambda: None):
        """Ask for a change. Return the answer, and whether anything was changed."""
        seq = self.get("/api/operation").json()["seq"]
        request = path, body, {"Idempotency-Key": f"key {len(self.requests)}"}
        reply = self.clients[server].post(path, json=body, headers=request[2])
        assert reply.status_code in (200, 201, 409), reply.text
        self.requests.append((request, reply.status_code, reply.json()))
        is_logged = self.get("/api/operation").json()["seq"] > seq
        assert reply.is_success or not is_logged
        if is_logged and take_back:
            self.undoable.append((seq + 1, take_back))
        return reply, is_logged

    def stop_chosen(self, pick, fits):
        stops = [
            (shipment["id"], stop)
            for shipment in self.get("/api/shipments").json()
            for stop in [each for each in shipment["stops"] if fits(each)][:3]
        ]
        return stops[pick % len(stops)] if stops else (None, None)

    def set_status(self, server, name, stop, **body):
        key = name, stop["number"]
        before = self.drops.get(key)

        def take_back():
            self.drops[key] = before

        body["stop"] = stop["number"] - 1
        if self.post(server, f"/api/shipments/{name}/status", body, take_back)[1] and stop["kind"] == "site":
            is_made = body["status"] == "delivered"
            self.drops[key] = (stop["name"], body.get("amount", litres(stop["dropped"]))) if is_made else None

    @rule(server=SERVER, units=st.lists(st.sampled_from(VEHICLES), min_size=1, unique=True))
    def send_the_offers(self, server, units):
        vehicles = {each["name"]: each for each in self.get("/api/vehicles").json()}
        tours = {tour["unit"]: tour for tour in self.get("/api/allocation", server).json()["tours"]}
        given = set()
        for unit, tour in tours.items():
            vehicle = vehicles[unit]
            assert vehicle["status"] == "in_service"
            assert (tour["stops"][0]["lat"], tour["stops"][0]["lon"]) == (vehicle["lat"], vehicle["lon"]), tour
            assert litres(tour["on_board"]) == litres(vehicle["cargo"])
            if unit in units and tour["offer"] and unit not in given:
                reply, _ = self.post(1 - server, "/api/shipments", {"offer": tour["offer"]})
                assert reply.is_success, reply.text
                given |= {unit, *tour["together"]}

    @rule(server=SERVER, pick=PICK, times=st.integers(1, 4))
    def make_the_next_stops(self, server, pick, times):
        for _ in range(times):
            under_way = self.get("/api/shipments?status=sent").json()
            if under_way:
                shipment = under_way[pick % len(under_way)]
                stop = next(each for each in shipment["stops"] if each["status"] == "sent")
                self.now += 600
                self.set_status(server, shipment["id"], stop, status="delivered")

    @rule(server=SERVER, pick=PICK, amount=st.sampled_from([0, 50, 120, 350]))
    def drop_another_amount(self, server, pick, amount):
        name, stop = self.stop_chosen(pick, lambda each: each["dropped"] and each["status"] != "cancelled")
        if stop:
            self.set_status(server, name, stop, status="delivered", amount=amount)

    @rule(server=SERVER, pick=PICK, status=st.sampled_from(["delivered", "cancelled", "sent"]))
    def set_any_status(self, server, pick, status):
        name, stop = self.stop_chosen(pick, lambda each: each["status"] != status)
        if stop:
            self.set_status(server, name, stop, status=status)

    @rule(server=SERVER, pick=PICK, amount=st.sampled_from([0, 100, 400]))
    def correct_a_load(self, server, pick, amount):
        name, stop = self.stop_chosen(pick, lambda each: each["loaded"] and each["status"] == "delivered")
        if stop:
            self.post(server, f"/api/shipments/{name}/amount", {"stop": stop["number"] - 1, "amount": amount})

    @rule(server=SERVER, pick=PICK, status=st.sampled_from(["cancelled", "sent"]))
    def cancel_or_resume_a_tour(self, server, pick, status):
        shipments = self.get("/api/shipments").json()
        self.post(server, f"/api/shipments/{shipments[pick % len(shipments)]['id']}/status", {"status": status})

    @rule(server=SERVER, unit=st.sampled_from(VEHICLES), place=st.sampled_from([None, 22, "Store"]))
    def break_down_or_repair(self, server, unit, place):
        before = next(each for each in self.get("/api/vehicles").json() if each["name"] == unit)
        status = "out_of_service" if before["status"] == "in_service" else "in_service"
        after = self.post(server, f"/api/vehicles/{unit}/status", {"status": status, "place": place})[0].json()
        assert (after["status"], after["cargo"], after["shipment"]) == (status, before["cargo"], None)
        assert place or (after["lat"], after["lon"]) == (before["lat"], before["lon"])

    @rule(server=SERVER, unit=st.sampled_from(VEHICLES), depot=st.sampled_from([None, *STOCK]))
    def unload(self, server, unit, depot):
        cargo = next(each["cargo"] for each in self.get("/api/vehicles").json() if each["name"] == unit)
        lost = 0 if depot else litres(cargo)

        def take_back():
            self.lost -= lost

        if self.post(server, f"/api/vehicles/{unit}/unload", {"depot": depot, "lost": not depot}, take_back)[1]:
            self.lost += lost

    @precondition(lambda self: self.undoable)
    @rule(server=SERVER, back=st.integers(0, 4))
    def undo(self, server, back):
        seq, take_back = self.undoable[-1 - back % len(self.undoable)]
        is_the_latest = seq == self.get("/api/operation").json()["seq"]
        reply, is_logged = self.post(server, f"/api/events/{seq}/undo", take_back=None)
        assert reply.is_success or not is_the_latest, reply.text
        if is_logged:
            take_back()

    @rule(server=SERVER, pick=PICK)
    def repeat(self, server, pick):
        (path, body, headers), status, answer = self.requests[pick % len(self.requests)]
        reply = self.clients[server].post(path, json=body, headers=headers)
        assert (reply.status_code, reply.json()) == (status, answer)

    @rule(server=SERVER, minutes=st.sampled_from([0, 7, 90]))
    def restart(self, server, minutes):
        self.now += 60 * minutes
        self.clients[server] = self.stack.enter_context(town.server(self.now))

    @invariant()
    def every_litre_is_somewhere(self):
        operation, vehicles = (self.get(path).json() for path in ("/api/operation", "/api/vehicles"))
        assert [operation, vehicles] == [self.get(path, 1).json() for path in ("/api/operation", "/api/vehicles")]
        got = Counter()
        for site, amount in filter(None, self.drops.values()):
            got[site] += amount
        assert {row["name"]: row["delivered"] for row in operation["need"]} == {site: got[site] for site in NEEDS}
        assert all(goods["amount"] > 0 for vehicle in vehicles for goods in vehicle["cargo"])
        promised = landed = 0
        for stop in (stop for shipment in self.get("/api/shipments").json() for stop in shipment["stops"]):
            if stop["status"] == "sent" and stop["name"] in STOCK:
                promised += litres(stop["loaded"])
            if stop["status"] == "delivered" and stop["kind"] == "handover":
                landed += litres(stop["dropped"]) + litres(stop["returned"]) - litres(stop["loaded"])
        assert landed >= 0
        in_depots = promised + sum(row["left"] for row in operation["stock"])
        on_board = sum(litres(vehicle["cargo"]) for vehicle in vehicles)
        assert in_depots + on_board + landed + got.total() + self.lost == sum(STOCK.values())


@pytest.mark.parametrize("count", [2, pytest.param(15, marks=pytest.mark.slow)])
def test_no_litre_is_made_or_lost_in_any_order_of_events(count):
    # To shrink a failure would take many minutes, since each try starts two servers.
    chosen = settings(max_examples=examples(count), stateful_step_count=30, phases=[Phase.generate])
    run_state_machine_as_test(FleetOperation, settings=chosen)
