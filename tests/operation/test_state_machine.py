"""Two servers under any order of sends, retries, list edits, undos, expiries and restarts.

The oracle is a plain account, kept here from what the servers acknowledged.
"""

import contextlib
import itertools
import tempfile
import time
from pathlib import Path
from unittest import mock

from fastapi.testclient import TestClient
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule
from profiles import examples
from relief import LOG, filed, lay_out, relist, standing
from support import live_operation

from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log
from floodroute.options.maps import MapOptions
from floodroute.web.app import create_app
from floodroute.web.guard import Admission

DEPOTS, SITES = (1, 4), (2, 3)  # places are known by their nodes here, since their names change
SERVER, PICK, AMOUNT = st.integers(0, 1), st.integers(0, 99), st.integers(1, 40)


class ReliefOperation(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack, self.late_s, clock = contextlib.ExitStack(), 0, time.time
        self.stack.enter_context(contextlib.chdir(self.stack.enter_context(tempfile.TemporaryDirectory())))
        self.stack.enter_context(mock.patch("time.time", lambda: clock() + self.late_s))
        lay_out()
        self.names = {node: f"Place {node}" for node in (*DEPOTS, *SITES)}
        self.in_list = {1: 60, 4: 30, 2: 70, 3: 50}
        self.listed = dict(self.in_list)
        self.booked = dict.fromkeys(self.in_list, 0)
        self.shipments, self.closures, self.undoable = {}, {}, []
        self.offers, self.taken, self.requests, self.numbers = [], set(), [], itertools.count()
        self.write_lists()
        self.operations, self.clients = [None, None], [None, None]
        self.start(0), self.start(1)

    def teardown(self):
        with self.stack:
            for each in self.operations:
                each.folder.close()
            stored = {each["id"]: each["properties"]["status"] for each in filed()} if self.shipments else {}
            assert stored == {name: each["status"] for name, each in self.shipments.items()}

    def start(self, at):
        lists = Path("depots.csv"), Path("sites.csv")
        self.operations[at] = live_operation(Path("roads.graphml"), (), Path("closures.geojson"), lists)
        self.clients[at] = TestClient(create_app(self.operations[at], Admission(), MapOptions()), "http://127.0.0.1")

    def write_lists(self):
        for name, nodes in (("depots.csv", DEPOTS), ("sites.csv", SITES)):
            relist(name, "name,node,amount\n" + "".join(f"{self.names[n]},{n},{self.in_list[n]}\n" for n in nodes))

    def moved(self, node, *statuses):
        return sum(
            each["amount"] for each in self.shipments.values() if node in each["ends"] and each["status"] in statuses
        )

    def left(self, node):
        return max(self.listed[node] - self.moved(node, "sent", "delivered"), 0)

    def post(self, server, path, body):
        """Every change has a key, so that it can be retried later."""
        request = path, body, {"Idempotency-Key": f"key {next(self.numbers)}"}
        seq = self.operations[server].state().seq
        reply = self.clients[server].post(path, json=body, headers=request[2])
        assert reply.status_code in (200, 201, 409), reply.text
        is_logged = self.operations[server].state().seq > seq
        assert reply.is_success or not is_logged
        if is_logged:
            self.requests.append((request, reply.status_code, reply.json().get("id")))
        return reply, seq + 1 if is_logged else None

    def sent(self, server, body, ends, amount):
        has_room = 0 < amount <= min(map(self.left, ends))
        reply, seq = self.post(server, "/api/shipments", body)
        assert has_room or not reply.is_success, "a send overdrew a stock or a need"
        if reply.is_success:
            self.shipments[name := reply.json()["id"]] = {"ends": ends, "amount": amount, "status": "sent"}
            self.undoable.append((seq, lambda: self.shipments[name].update(status="cancelled")))
        return reply, has_room

    @rule(server=SERVER)
    def allocate(self, server):
        node_of = {name: node for node, name in self.names.items()}
        shipments = self.clients[server].get("/api/allocation").json()["shipments"]
        for node in self.names:
            assert sum(
                each["amount"] for each in shipments if self.names[node] in (each["supply"], each["demand"])
            ) <= self.left(node)
        for each in shipments:
            ends = node_of[each["supply"]], node_of[each["demand"]]
            self.offers.append((each["offer"], ends, each["amount"], self.sends_between(ends)))

    def sends_between(self, ends):
        return sum(each["ends"] == ends for each in self.shipments.values())

    @precondition(lambda self: self.offers)
    @rule(server=SERVER, pick=PICK, amount=st.none() | AMOUNT, times=st.integers(1, 2))
    def take_an_offer(self, server, pick, amount, times):
        offer, ends, offered, sends_then = self.offers[pick % len(self.offers)]
        for _ in range(times):
            is_free = self.sends_between(ends) == sends_then
            reply, has_room = self.sent(server, {"offer": offer, "amount": amount}, ends, amount or offered)
            assert reply.is_success == (is_free and has_room)
            if reply.is_success:
                assert offer not in self.taken, "an offer was taken twice"
                self.taken.add(offer)

    @rule(server=SERVER, depot=st.sampled_from(DEPOTS), site=st.sampled_from(SITES), amount=AMOUNT)
    def send_directly(self, server, depot, site, amount):
        reply, has_room = self.sent(
            server, {"origin": self.names[depot], "dest": site, "amount": amount}, (depot, site), amount
        )
        assert reply.is_success == has_room

    @precondition(lambda self: self.requests)
    @rule(server=SERVER, pick=PICK)
    def retry(self, server, pick):
        (path, body, headers), status, name = self.requests[pick % len(self.requests)]
        seq, reply = self.operations[server].state().seq, self.clients[server].post(path, json=body, headers=headers)
        assert (reply.status_code, reply.json().get("id"), self.operations[server].state().seq) == (status, name, seq)

    @precondition(lambda self: self.shipments)
    @rule(server=SERVER, pick=PICK, status=st.sampled_from(["delivered", "cancelled", "sent"]))
    def set_status(self, server, pick, status):
        shipment = self.shipments[name := list(self.shipments)[pick % len(self.shipments)]]
        before, has_stock = shipment["status"], shipment["amount"] <= self.left(shipment["ends"][0])
        reply, seq = self.post(server, f"/api/shipments/{name}/status", {"status": status})
        assert reply.is_success if before != "cancelled" else has_stock or not seq
        if seq:
            shipment["status"] = status
            self.undoable.append((seq, lambda: shipment.update(status=before)))

    @rule(node=st.sampled_from([*DEPOTS, *SITES]), amount=st.none() | st.integers(0, 90))
    def edit_a_list(self, node, amount):
        if amount is None:
            self.names[node] = f"Renamed {next(self.numbers)}"
        elif amount != self.in_list[node]:
            self.in_list[node] = amount
            self.listed[node] = amount + self.booked[node]
        self.write_lists()

    @rule(server=SERVER, node=st.sampled_from([*DEPOTS, *SITES]), amount=AMOUNT)
    def change_by_hand(self, server, node, amount):
        before, gone = self.listed[node], self.moved(node, "sent", "delivered")
        reply, seq = self.post(
            server, f"/api/sites/{self.names[node]}/{'need' if node in SITES else 'stock'}", {"amount": amount}
        )
        assert reply.is_success
        self.listed[node] = amount if node in SITES else max(before, gone) + amount
        self.booked[node] += amount * (node in DEPOTS)
        if seq and node in SITES:
            self.undoable.append((seq, lambda: self.listed.update({node: before})))

    @rule(server=SERVER, hours=st.sampled_from([None, 1]))
    def close_the_lane(self, server, hours):
        body = {"edge": "1-2-0", "hours": hours, "note": str(next(self.numbers))}
        reply, seq = self.post(server, "/api/closures", body)
        self.closures[name := reply.json()["id"]] = self.late_s + 3600 * (hours or 1e9)
        self.undoable.append((seq, lambda: self.closures.pop(name)))

    @rule()
    def let_an_hour_pass(self):
        before = self.is_closed(), self.clients[0].get("/api/status").json()["revision"]
        self.late_s += 3700
        assert self.is_closed() == before[0] or self.clients[0].get("/api/status").json()["revision"] != before[1]

    def is_closed(self):
        return any(until > self.late_s for until in self.closures.values())

    @precondition(lambda self: self.undoable)
    @rule(server=SERVER, pick=PICK)
    def undo(self, server, pick):
        seq, take_back = self.undoable[-1 - pick % len(self.undoable)]
        gone = {node: self.moved(node, "sent", "delivered") for node in DEPOTS}
        if self.post(server, f"/api/events/{seq}/undo", None)[1]:
            take_back()
        assert all(self.moved(node, "sent", "delivered") <= max(gone[node], self.listed[node]) for node in DEPOTS)

    @rule(server=SERVER)
    def restart(self, server):
        self.operations[server].folder.close()
        self.start(server)

    @invariant()
    def both_servers_agree_with_the_account(self):
        expected = {
            name: (self.listed[node], self.moved(node, "sent"), self.moved(node, "delivered"), self.left(node))
            for node, name in self.names.items()
        }
        assert [standing(client) for client in self.clients] == [expected] * 2
        for each in self.operations:
            assert each.live.router().closures.is_empty != self.is_closed()

    @invariant()
    def replaying_the_log_gives_the_live_state(self):
        live = [each.state() for each in self.operations]
        with contextlib.closing(Log(LOG)) as log:
            assert live == [EventStore(log).state()] * 2


TestReliefOperation = ReliefOperation.TestCase
# To shrink a failure would take many minutes, since each try starts two servers.
TestReliefOperation.settings = settings(max_examples=examples(25), stateful_step_count=40, phases=[Phase.generate])
