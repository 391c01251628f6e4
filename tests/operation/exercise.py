"""A dispatcher and some drivers who work through the HTTP API, and hold each answer against their own account."""

import copy
import itertools
from collections import Counter
from contextlib import ExitStack
from datetime import datetime

import river_town as town
from own_account import CARGO, Account, Order, Truck, by_item, goods_of, spot_of
from river_town import DEPOTS, HOUR_S, MIDNIGHT, STEP_S, WEIGHTS_KG, FleetRow, road_of, spot_at

SETTING_OUT_S = 360  # a plan may take a driver to have left this long ago


class Exercise:
    """Holds the town's lists, its server and its clock. `seen` counts what has happened, by kind."""

    def __init__(self):
        self.now = MIDNIGHT + 6.5 * HOUR_S
        self.account = Account()
        self.seen = Counter()
        self.diary = []
        self.requests = []
        self.closed = {}  # by road: the closure's id, and when it expires
        self.under_water = {}
        self.stock = {("Store", "water"): 5000, ("Store", "food"): 200, ("Quay", "water"): 3000, ("Quay", "food"): 90}
        self.needs = {
            ("School", "water"): 900,
            ("School", "food"): 30,
            ("Clinic", "water"): 700,
            ("Clinic", "food"): 20,
            ("Farm", "water"): 1100,
            ("Camp", "water"): 800,
            ("Camp", "food"): 40,
            ("Mill", "food"): 50,
            ("Isle", "water"): 500,
        }
        self.daily = {("School", "water"): 900, ("Clinic", "water"): 700, ("Camp", "food"): 40, ("Isle", "water"): 500}
        self.fleet = {
            "Lorry": FleetRow("Store", "lorry", 1000, count=2),
            "Van": FleetRow("Quay", "car", 600, hours=None),
            "Boat": FleetRow("Quay", "boat", 300),
        }
        self.client = None
        self.servers = ExitStack()
        self._keys = itertools.count()

    def begin(self):
        for (depot, item), amount in self.stock.items():
            self.account.shelves[depot][item] = amount
        for (site, item), amount in self.needs.items():
            self.account.needs[site][item] = amount
        self.account.landed["Isle"] = Counter()
        for name, row in self.fleet.items():
            for own in [name] if row.count == 1 else [f"{name} {number + 1}" for number in range(row.count)]:
                self.account.trucks[own] = Truck(spot_at(DEPOTS[row.depot]), row.kind == "boat")
        town.write_roads()
        town.write_forecast(self.under_water)
        town.write_stock(self.stock)
        town.write_needs(self.needs, self.daily)
        town.write_fleet(self.fleet)
        self.start_a_server()

    def start_a_server(self):
        self.servers.close()
        self.client = self.servers.enter_context(town.server(self.now))

    @property
    def trucks(self):
        return self.account.trucks

    def row_of(self, name):
        return self.fleet[name.split()[0]]

    def note(self, kind, *about):
        self.seen[kind] += 1
        self.diary.append(f"{town.local(self.now):%d %H:%M} {kind} {' '.join(map(str, about))}")

    def get(self, path):
        reply = self.client.get(path)
        assert reply.status_code == 200, reply.text
        return reply.json()

    def post(self, path, body=None, refusals=(), method="POST"):
        """Ask with a key, so that it can be repeated later. Return the answer, or None for one of the `refusals`."""
        headers = {"Idempotency-Key": f"key {next(self._keys)}"}
        reply = self.client.request(method, path, json=body, headers=headers)
        self.requests.append((method, path, body, headers, reply.status_code, reply.json()))
        if reply.status_code == 409 and reply.json()["code"] in refusals:
            return None
        assert reply.is_success, f"{path}: {reply.text}"
        return reply.json()

    def last_seq(self):
        return self.get("/api/operation")["seq"]

    def pass_time(self, seconds):
        days = (town.local(self.now + seconds).date() - town.local(self.now).date()).days
        self.now += seconds
        for (site, item), amount in self.daily.items():
            self.account.needs[site][item] += days * amount

    def undone(self, action):
        """Do something, and undo it at once."""
        before = copy.deepcopy(self.account)
        seq = self.last_seq()
        action()
        if self.last_seq() > seq:
            self.check()
            self.note("undo", self.post(f"/api/events/{seq + 1}/undo")["text"])
            self.account = before

    # Planning and sending

    def plan(self):
        allocation = self.get("/api/allocation")
        for tour in allocation["tours"]:
            self._check_tour(tour, datetime.fromisoformat(allocation["starts_at"]).timestamp())
        return allocation

    def give(self, allocation, tour):
        """Send an offer, and have its drivers write down their stops as the plan shows them."""
        starts = datetime.fromisoformat(allocation["starts_at"]).timestamp()
        self.note("new plan" if tour["shipment"] else "tour", tour["unit"], *tour["together"], brief(tour))
        sent = self.post("/api/shipments", {"offer": tour["offer"]})
        self.trucks[tour["unit"]].shipment = sent["id"]
        vehicles = {each["name"]: each for each in self.get("/api/vehicles")}
        for each in allocation["tours"]:
            if each["unit"] in (tour["unit"], *tour["together"]):
                truck = self.trucks[each["unit"]]
                truck.shipment = each["shipment"] or vehicles[each["unit"]]["shipment"]
                truck.is_by_hand = False
                truck.made = truck.made if each["shipment"] else set()
                truck.orders = _orders_of(each, starts, truck.is_a_boat, self._is_past(each))
                if any(order.name.endswith(CARGO) for order in truck.orders.values()):
                    self.note("sent for a cargo")

    def _is_past(self, tour):
        """Tell whether a tour is shown from a stop that its driver has made already."""
        truck = self.trucks[tour["unit"]]
        first = tour["stops"][0]["number"] - 1
        is_called_off = len(tour["stops"]) == 1 and not tour["stops"][0].get("returned")
        return bool(tour["shipment"]) and (first in truck.made or is_called_off)

    def _check_tour(self, tour, starts):
        name = tour["unit"]
        truck = self.trucks[name]
        stops = tour["stops"]
        about = f"{name}: {brief(tour)}"
        assert truck.in_service, about
        assert truck.is_listed, about
        assert tour["shipment"] == (truck.shipment if truck.orders else None), about
        assert spot_of(stops[0]) == truck.spot, f"it starts where it is not. {about}"
        assert by_item(goods_of(tour["on_board"])) == +truck.cargo, about
        orders = _orders_of(tour, starts, truck.is_a_boat, self._is_past(tour))
        if not tour["offer"]:
            assert _essence(orders) == _essence(truck.orders), f"it changes with no offer. {about}"
            return
        if not tour["shipment"]:
            assert starts + stops[0]["arrive_s"] >= self.now - 60, f"it starts in the past. {about}"
        for at, order in orders.items():
            is_new = at not in truck.orders or _essence({at: order}) != _essence({at: truck.orders[at]})
            assert not is_new or order.leaves >= self.now - SETTING_OUT_S, f"stop {at + 1} is in the past. {about}"
            assert not set(map(road_of, order.edges)) & self.closed_roads(), f"a road is closed. {about}"
        self._check_hours(tour, starts)
        self._check_water(tour, starts)
        self._check_loads(name, orders, about)

    def _check_hours(self, tour, starts):
        hours = self.row_of(tour["unit"]).hours
        if hours and not tour["shipment"]:
            first = town.local(starts + tour["stops"][0]["arrive_s"])
            last = town.local(starts + tour["stops"][-1]["arrive_s"] - 1)
            assert first.hour >= hours[0], brief(tour)
            assert last.hour < hours[1] or not any(stop["dropped"] for stop in tour["stops"]), brief(tour)

    def _check_water(self, tour, starts):
        """No leg takes a road that the forecast has under water at every step around it."""
        for before, stop in itertools.pairwise(tour["stops"]):
            if stop["by"] == "road":
                ends = (max(starts + each, self.now) for each in (before["leave_s"], stop["arrive_s"]))
                first, last = (int((each - MIDNIGHT) // STEP_S) for each in ends)
                for road in map(road_of, stop["route"]["edges"]):
                    steps = self.under_water.get(road, ())
                    assert not all(step in steps for step in range(first, last + 2)), f"{road}: {brief(tour)}"

    def _check_loads(self, name, orders, about):
        on_board = Counter(self.trucks[name].cargo)
        for at, order in orders.items():
            if order.unloads:
                on_board = by_item(order.loaded)
                weight_kg = sum(WEIGHTS_KG[item] * amount for item, amount in on_board.items())
                told = self.trucks[name].orders.get(at)
                is_as_told = told and on_board == by_item(told.loaded)
                assert is_as_told or weight_kg <= self.row_of(name).capacity_kg, f"it is overloaded. {about}"
            on_board.subtract(by_item(order.dropped))
            assert min(on_board.values(), default=0) >= 0, f"it is to drop what it has not. {about}"

    def closed_roads(self):
        return {road for road, (_, expires) in self.closed.items() if expires > self.now}

    # The account against the operation

    def check(self):
        vehicles = {each["name"]: each for each in self.get("/api/vehicles") if each["name"] not in town.RESCUERS}
        shown = {name: each for name, each in self.trucks.items() if each.is_listed or +each.cargo or each.orders}
        assert sorted(vehicles) == sorted(shown)
        for name, truck in shown.items():
            record = vehicles[name]
            assert spot_of(record) == truck.spot, f"{name} is not at {record['place']}"
            assert by_item(goods_of(record["cargo"])) == +truck.cargo, name
            assert (record["status"] == "in_service") == truck.in_service, name
            assert record["shipment"] == (truck.shipment if truck.orders else None), name
        self._check_shipments()
        self._check_balances()

    def _check_shipments(self):
        sent = self.get("/api/shipments?status=sent")
        under_way = {each["id"]: each for each in sent if each.get("tour") not in town.RESCUERS}
        assert set(under_way) == {truck.shipment for truck in self.trucks.values() if truck.orders}
        for name, truck in self.trucks.items():
            if not truck.orders or truck.is_by_hand:
                continue
            record = under_way[truck.shipment]
            ahead = {
                stop["number"] - 1: (spot_of(stop), by_item(goods_of(stop["loaded"])), goods_of(stop["dropped"]))
                for stop in record["stops"]
                if stop["status"] == "sent"
            }
            assert ahead == _essence(truck.orders), name
            roads = {road_of(edge) for order in truck.orders.values() for edge in order.edges}
            if roads & self.closed_roads():
                self.seen["call for a closure"] += 1
                assert record["call"], f"{name} has a closed road ahead, and is not to be called"
            self.seen["overdue"] += "overdue" in record["flags"]

    def _check_balances(self):
        account = self.account
        record = self.get("/api/operation")
        for row in record["stock"]:
            assert row["left"] == max(account.free_stock(row["name"], row["item"]), 0), row
        for row in record["need"]:
            site, item = row["name"], row["item"]
            assert row["listed"] == account.needs[site][item], row
            assert row["delivered"] == account.received[site][item], row
            assert row["sent"] == account.on_its_way(site, item), row
        isle = next(row for row in record["need"] if row["name"] == "Isle")
        boat = self.trucks["Boat"]
        lorries = (truck for truck in self.trucks.values() if truck is not boat)
        coming = sum(order.dropped["water", "Isle"] for truck in lorries for order in truck.orders.values())
        voyage = itertools.takewhile(lambda order: not order.unloads, boat.orders.values())
        afloat = sum(order.dropped["water", "Isle"] for order in voyage)
        assert isle["awaiting_boat"] == coming + account.landed["Isle"]["water"] + afloat, isle


def _orders_of(tour, starts, is_a_boat, is_past):
    orders = {}
    for at, stop in enumerate(tour["stops"]):
        if at == 0 and is_past:
            continue
        is_a_base = stop["kind"] == "depot" or (is_a_boat and stop["kind"] == "handover")
        drives_on_with_its_cargo = any(each["dropped"] for each in tour["stops"][at + 1 : at + 2])
        route = stop["route"] if stop["by"] == "road" else stop.get("trailer_route")
        orders[stop["number"] - 1] = Order(
            name=stop["name"],
            kind=stop["kind"],
            spot=spot_of(stop),
            loaded=goods_of(stop["loaded"]),
            dropped=goods_of(stop["dropped"]),
            unloads=is_a_base and bool(stop["loaded"] or stop.get("returned") or (at and not drives_on_with_its_cargo)),
            leaves=starts + stop["leave_s"],
            takes_s=stop["leave_s"] - (tour["stops"][at - 1]["leave_s"] if at else stop["arrive_s"]),
            edges=tuple(route["edges"]) if route else (),
        )
    return orders


def _essence(orders):
    return {at: (order.spot, by_item(order.loaded), +order.dropped) for at, order in orders.items()}


def brief(tour):
    def goods(sign, loads):
        return "".join(f" {sign}{each['amount']:g}{each['item'][0]}" for each in loads)

    return " | ".join(
        f"{stop['number']} {stop['name']} {stop['leave']}"
        f"{goods('<', stop.get('returned', ()))}{goods('+', stop['loaded'])}{goods('-', stop['dropped'])}"
        for stop in tour["stops"]
    )
