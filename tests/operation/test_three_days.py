"""Three days through the API, on which all goes wrong that can. The operation must always match the account."""

import random
import tempfile
import time
from collections import Counter
from types import SimpleNamespace

import pytest
import rescue_work
import river_town as town
from crews import Phone, send_in_disorder
from exercise import Exercise, brief
from own_account import CARGO, Order, Truck, by_item
from river_town import DEPOTS, HOUR_S, MIDNIGHT, NODES, ROADS, SITES, STEP_S, WEIGHTS_KG, spot_at

from floodroute.web import allowance

KINDS = {
    *("tour", "new plan", "load by hand", "stale offer", "forecast", "closure", "call for a closure", "overdue"),
    *("breakdown", "repair", "cargo fetched", "part drop", "refusal", "short load", "late report", "by boat"),
    *("stop cancelled", "tour cancelled", "undo", "late undo", "repeat", "restart", "booking", "need set"),
    *("needs edited", "stock edited", "fleet edited", "goods by phone"),
    *rescue_work.KINDS,
}
RARE = {
    *("cargo fetched", "late undo", "load by hand", "refusal"),
    *("shelter full", "call from the isle", "brought on from the shore"),
}


class ThreeDays(Exercise):
    """The dispatcher looks at the plan at intervals within `minutes`, and a few mishaps fall into each."""

    def __init__(self, seed, minutes):
        super().__init__()
        self.chance = random.Random(seed)
        self.minutes = minutes
        self.delays_s = Counter()
        self.drops = {}  # by shipment and stop: the event, and the order
        self.kept_offer = None
        self.mishaps = []
        self.seed = seed
        self.rescues = None

    def run(self):
        town.write_shelters()
        town.write_calls([])
        self.begin()
        self.rescues = rescue_work.RescueWork(self, self.seed)
        for day in range(3):
            while self.now < MIDNIGHT + (24 * day + 17) * HOUR_S:
                self.work(self.chance.randrange(*self.minutes) * 60 + self.chance.randrange(60), has_mishaps=True)
            while self.now < MIDNIGHT + (24 * day + 21) * HOUR_S and any(each.orders for each in self.trucks.values()):
                self.drive(HOUR_S)
            self.pass_time(MIDNIGHT + (24 * day + 30.5) * HOUR_S - self.now)
            self.check()

    def catch_up(self):
        """Mend everything, and work on until nothing more is offered."""
        self.note("calm")
        self.under_water = {}
        town.write_forecast({})
        while self.closed:
            self.reopen(next(iter(self.closed)))
        for name in [name for name, truck in self.trucks.items() if not truck.in_service]:
            self.put_in_service(name)
        for depot, item in self.stock:
            self.book(depot, item, 5000)
        for hours in (4, 4, 5, 11, 4, 4, 5):
            if self.unmet() or self.rescues.not_safe():
                self.work(hours * HOUR_S, has_mishaps=False)

    def unmet(self):
        account = self.account
        return {site: short for site, wanted in account.needs.items() if (short := wanted - account.received[site])}

    def work(self, seconds, has_mishaps):
        self.dispatch(is_thorough=not has_mishaps)
        self.drive(seconds, has_mishaps)
        for _ in range(has_mishaps and self.chance.randint(1, 3) + seconds // HOUR_S):
            self.mishaps = self.mishaps or self.chance.sample(MISHAPS, len(MISHAPS))
            self.mishaps.pop()(self)
            self.check()

    def dispatch(self, is_thorough):
        allocation = self.plan()
        offered = [tour for tour in allocation["tours"] if tour["offer"]]
        self.chance.shuffle(offered)
        given = set()
        are_all_told = True
        for tour in offered:
            if tour["unit"] in given:
                if tour["shipment"]:
                    self.tell(tour["unit"])
            elif is_thorough or self.chance.random() < 0.85:
                self.give(allocation, tour)
                given |= {tour["unit"], *tour["together"]}
                self.kept_offer = tour["offer"]
                self.check()
            else:
                are_all_told = False
        if offered and are_all_told and self.chance.random() < 0.3:
            self.note("planned twice")
            assert [(tour["unit"], brief(tour)) for tour in self.plan()["tours"] if tour["offer"]] == []

    def tell(self, name):
        shipment = self.trucks[name].shipment
        calls = {each["id"]: each["call"] for each in self.get("/api/shipments")}
        assert calls[shipment], f"{name} has a new plan that nobody has told, and is not to be called"
        self.post(f"/api/shipments/{shipment}/told")
        self.note("told", name)

    # The drivers

    def drive(self, seconds, has_mishaps=False):
        self.rescues.work(seconds, has_mishaps)
        if has_mishaps and self.rescues.chance.random() < 0.3:
            self.drive_without_a_signal()
        while due := [(when, name) for name in self.trucks if (when := self.next_report(name)) <= self.now]:
            when, name = min(due)
            self.make_stop(name, when, has_mishaps)
            self.check()
            if has_mishaps and self.chance.random() < 0.4:
                self.undo_an_earlier_drop(name)

    def drive_without_a_signal(self):
        """The drivers tap their stops on their phones, which send them later and in any order."""
        names = [name for name, truck in self.trucks.items() if truck.orders and not truck.is_by_hand]
        phones = {name: Phone(lambda: self.client, name) for name in names}
        while due := [(when, name) for name in phones if (when := self.next_report(name)) <= self.now]:
            when, name = min(due)
            at, order = next(iter(self.trucks[name].orders.items()))
            stop = next(each for each in phones[name].view["stops"] if each["index"] == at)
            kind, amounts = self.outcome(order, self.trucks[name])
            goods = by_item((order.dropped or order.loaded) if amounts is None else amounts)
            items = [next(item for item in WEIGHTS_KG if item in line["label"]) for line in stop["lines"]]
            self.note(
                "goods by phone",
                name,
                at + 1,
                order.name,
                kind,
                phones[name].report(stop, when, [goods[item] for item in items]),
            )
            self.account.make_stop(name, at, when, amounts)
        send_in_disorder(list(phones.values()), self.rescues.chance, self.seen)
        assert self.get("/api/crew-reports") == []
        self.check()

    def next_report(self, name):
        truck = self.trucks[name]
        if not truck.orders:
            return float("inf")
        order = next(iter(truck.orders.values()))
        is_to_load_at_the_shore = order.kind == "handover" and order.loaded
        if is_to_load_at_the_shore and by_item(order.loaded) - (self.account.store_at(order) + truck.cargo):
            return float("inf")  # the boat waits for its lorry
        return max(order.leaves, truck.last_left + min(order.takes_s, HOUR_S)) + self.delays_s[name]

    def make_stop(self, name, when, has_mishaps):
        truck = self.trucks[name]
        at, order = next(iter(truck.orders.items()))
        body = {"status": "delivered", "was": "sent"} | ({} if truck.is_by_hand else {"stop": at})
        is_late = self.chance.random() < 0.6 or not has_mishaps
        if is_late:
            body["happened_at"] = town.local(when).strftime(self.chance.choice(["%H:%M", "%Y-%m-%dT%H:%M:%S%z"]))
            body["happened_at"] = town.local(when).isoformat() if self.now - when > 12 * HOUR_S else body["happened_at"]
            self.seen["late report"] += 1
        kind, amounts = self.outcome(order, truck) if has_mishaps else ("stop", None)
        if kind == "refusal":
            body["status"] = "refused"
        elif amounts is not None:
            body["loads"] = [{"item": item, "amount": amount} for (item, _), amount in amounts.items()]
        self.note(kind, name, at + 1, order.name, body)
        seq = self.last_seq() + 1
        self.post(f"/api/shipments/{truck.shipment}/status", body)
        self.account.make_stop(name, at, when if is_late else self.now, amounts)
        self.delays_s[name] = self.chance.choice([0, 0, 0, 300, 3000]) * has_mishaps
        self.seen["cargo fetched"] += order.name.endswith(CARGO) and bool(order.loaded)
        self.seen["by boat"] += truck.is_a_boat and bool(order.dropped)
        if order.kind == "site" and +order.dropped and amounts is None and not truck.is_a_boat and not truck.is_by_hand:
            self.drops[truck.shipment, at] = seq, order

    def outcome(self, order, truck):
        """Choose how a stop goes, and with which amounts if those are not as ordered."""
        roll = self.chance.random()
        if +order.dropped and order.kind == "site" and roll < 0.1:
            return "refusal", Counter()
        if +order.dropped and roll < 0.25:
            return "part drop", Counter({key: amount // 2 for key, amount in (+order.dropped).items()})
        if order.loaded and roll < 0.12:
            return "short load", Counter({key: amount * 2 // 3 for key, amount in order.loaded.items()})
        return "stop", None

    # The mishaps

    def pick(self, fits):
        names = [name for name, truck in self.trucks.items() if fits(truck)]
        return self.chance.choice(names) if names else None

    def break_down(self):
        name = self.pick(lambda each: each.orders and +each.cargo) or self.pick(lambda each: each.in_service)
        if sum(not truck.in_service for truck in self.trucks.values()) > 1:
            return
        truck = self.trucks[name]
        body = {"status": "out_of_service", "note": "engine"}
        if not truck.is_a_boat and self.chance.random() < 0.5:
            body["place"] = self.chance.choice(list(NODES))
            truck.spot = spot_at(body["place"])
        self.note("breakdown", name, body)
        self.post(f"/api/vehicles/{name}/status", body)
        truck.in_service = False
        truck.orders = {}

    def repair(self):
        name = self.pick(lambda each: not each.in_service)
        if name:
            self.put_in_service(name)

    def put_in_service(self, name):
        self.note("repair", name)
        self.post(f"/api/vehicles/{name}/status", {"status": "in_service"})
        self.trucks[name].in_service = True
        self.call_off_fetching(name)

    def call_off_fetching(self, name):
        """A vehicle that can work again keeps its cargo, so nobody fetches that or drops it."""
        for truck in self.trucks.values() if self.trucks[name].is_listed and self.trucks[name].in_service else ():
            is_fetched = False
            for at, order in list(truck.orders.items()):
                is_fetched = order.name == name + CARGO if order.unloads else is_fetched
                if is_fetched:
                    del truck.orders[at]

    def unload(self):
        name = self.pick(lambda each: +each.cargo and not each.orders and not each.in_service)
        orders = (order for truck in self.trucks.values() for order in truck.orders.values())
        if name is None or any(order.name == name + CARGO for order in orders):
            return
        depot = self.chance.choice([None, *DEPOTS])
        self.note("unloading", name, depot)
        self.post(f"/api/vehicles/{name}/unload", {"depot": depot} if depot else {"lost": True})
        self.account.unload(name, depot)

    def cancel_a_stop(self):
        name = self.pick(lambda each: not each.is_by_hand and any(own.dropped for own in each.orders.values()))
        if name is None:
            return
        truck = self.trucks[name]
        at = self.chance.choice([at for at, order in truck.orders.items() if order.dropped])
        self.note("stop cancelled", name, at + 1)
        self.post(f"/api/shipments/{truck.shipment}/status", {"status": "cancelled", "stop": at})
        truck.orders.pop(at)
        # A load that is still to be made is made for the drops that are left.
        loading = None
        for order in truck.orders.values():
            if order.unloads:
                loading = order
                loading.loaded = Counter()
            elif loading:
                loading.loaded.update(order.dropped)

    def cancel_a_tour(self):
        name = self.pick(lambda each: each.orders)
        if name:
            self.note("tour cancelled", name)
            self.post(f"/api/shipments/{self.trucks[name].shipment}/status", {"status": "cancelled"})
            self.trucks[name].orders = {}

    def send_by_hand(self):
        depot_at = {spot_at(node): depot for depot, node in DEPOTS.items()}
        name = self.pick(
            lambda each: (
                each.spot in depot_at and each.in_service and each.is_listed and not (each.orders or each.is_a_boat)
            )
        )
        if name is None:
            return
        truck = self.trucks[name]
        depot = depot_at[truck.spot]
        if self.account.free_stock(depot, "water") < 200:
            return
        self.set_need("Farm", "water", self.wanted_more("Farm", "water", 200))
        body = {"origin": depot, "dest": "Farm", "item": "water", "amount": 200, "vehicle_id": name}
        sent = self.post("/api/shipments", body, refusals=["no_route"])
        if sent:
            self.note("load by hand", name, depot)
            goods = Counter({("water", "Farm"): 200})
            truck.shipment = sent["id"]
            truck.is_by_hand = True
            truck.orders = {
                0: Order(depot, "depot", truck.spot, goods, Counter(), unloads=True),
                1: Order("Farm", "site", spot_at(SITES["Farm"]), Counter(), Counter(goods), leaves=self.now + HOUR_S),
            }
            self.account.make_stop(name, 0, self.now)

    def send_a_stale_offer(self):
        if self.kept_offer:
            self.note("stale offer")
            refusals = ["offer_taken", "out_of_service", "vehicle_changed"]
            seq = self.last_seq()
            answer = self.post("/api/shipments", {"offer": self.kept_offer}, refusals)
            assert answer is None or [each["type"] for each in self.get(f"/api/events?since={seq}")] == ["told"]

    def undo_at_once(self):
        self.undone(self.chance.choice([self.break_down, self.cancel_a_tour, self.cancel_a_stop, self.change_a_need]))

    def undo_an_earlier_drop(self, name):
        """A drop turns out not to have been made, though the driver has been to another site of that trip since."""
        truck = self.trucks[name]
        last = min(truck.orders, default=0) - 1
        if not {(truck.shipment, last - 1), (truck.shipment, last)} <= set(self.drops):
            return
        seq, order = self.drops[truck.shipment, last - 1]
        self.note("late undo", name, last, order.name)
        self.post(f"/api/events/{seq}/undo")
        self.account.take_back_drop(name, last - 1, order)
        self.drops.clear()
        self.check()

    def repeat_a_request(self):
        seq = self.last_seq()
        for method, path, body, headers, status, answer in self.chance.sample(
            self.requests, min(len(self.requests), 4)
        ):
            self.note("repeat", path)
            reply = self.client.request(method, path, json=body, headers=headers)
            assert (reply.status_code, reply.json()) == (status, answer)
        assert self.last_seq() == seq

    def restart(self):
        self.note("restart")
        self.start_a_server()

    def reissue_the_forecast(self):
        step = int((self.now - MIDNIGHT) // STEP_S)
        firsts = {road: step + self.chance.randrange(3) for road in self.chance.sample(ROADS, 2)}
        self.under_water = {road: range(first, first + self.chance.randint(2, 4)) for road, first in firsts.items()}
        self.note("forecast", self.under_water)
        town.write_forecast(self.under_water)

    def close_a_road(self):
        for road in list(self.closed)[:-1]:
            self.reopen(road)
        ahead = [edge for truck in self.trucks.values() for order in truck.orders.values() for edge in order.edges]
        roads = sorted({town.road_of(edge) for edge in ahead} & set(ROADS) - set(self.closed))
        if roads:
            road = self.chance.choice(roads)
            hours = self.chance.choice([None, 2])
            self.note("closure", road, hours)
            closure = self.post("/api/closures", {"edge": "{}-{}-0".format(*road), "hours": hours})
            self.closed[road] = closure["id"], self.now + HOUR_S * (hours or 1000) - 1

    def reopen(self, road):
        self.note("reopening", road)
        self.post(f"/api/closures/{self.closed.pop(road)[0]}", method="DELETE")

    def book(self, depot, item, amount):
        self.note("booking", depot, item, amount)
        self.post(f"/api/sites/{depot}/stock", {"item": item, "amount": amount})
        self.account.shelves[depot][item] += amount

    def book_stock(self):
        depot, item = self.chance.choice(list(self.stock))
        self.book(depot, item, self.chance.randrange(500, 3000) // WEIGHTS_KG[item])

    def wanted_more(self, site, item, amount):
        coming = self.account.received[site][item] + self.account.on_its_way(site, item)
        return max(self.account.needs[site][item], coming) + amount

    def set_need(self, site, item, amount):
        self.note("need set", site, item, amount)
        self.post(f"/api/sites/{site}/need", {"item": item, "amount": amount, "was": self.account.needs[site][item]})
        self.account.needs[site][item] = amount

    def change_a_need(self):
        site, item = self.chance.choice(list(self.needs))
        more = self.chance.choice([-400, 500, 900, 1300]) // WEIGHTS_KG[item]
        self.set_need(site, item, max(self.account.needs[site][item] + more, 0))

    def edit_the_needs(self):
        site, item = self.chance.choice([key for key in self.needs if key not in self.daily])
        amount = self.wanted_more(site, item, self.chance.randrange(300, 1200) // WEIGHTS_KG[item])
        if amount != self.needs[site, item]:
            self.note("needs edited", site, item, amount)
            self.needs[site, item] = self.account.needs[site][item] = amount
            town.write_needs(self.needs, self.daily)

    def edit_the_stock(self):
        """The list is saved half-way, and then whole with one amount corrected."""
        town.write_stock(dict(list(self.stock.items())[: self.chance.randint(1, 3)]))
        self.get("/api/operation")
        depot, item = self.chance.choice(list(self.stock))
        more = self.chance.randrange(100, 900) // WEIGHTS_KG[item]
        self.note("stock edited", depot, item, more)
        self.stock[depot, item] += more
        self.account.shelves[depot][item] += more
        town.write_stock(self.stock)

    def edit_the_fleet(self):
        van = self.fleet["Van"]
        change = self.chance.choice(["count", "capacity", "row"]) if van.is_listed else "row"
        vans = [name for name in self.trucks if name.startswith("Van")]
        if change == "count" and van.count == 1:
            van.count = 2
            self.trucks["Van 1"] = self.trucks.pop("Van")
            self.trucks["Van 2"] = Truck(spot_at(DEPOTS[van.depot]))
            for order in (order for truck in self.trucks.values() for order in truck.orders.values()):
                order.name = order.name.replace("Van" + CARGO, "Van 1" + CARGO)
        elif change == "row":
            van.is_listed = not van.is_listed
            for name in vans:
                self.trucks[name].is_listed = van.is_listed
                self.call_off_fetching(name)
        else:
            self.fleet["Lorry"].capacity_kg = self.chance.choice([700, 900, 1200])
        self.note("fleet edited", change, self.fleet)
        town.write_fleet(self.fleet)


MISHAPS = [
    ThreeDays.break_down,
    ThreeDays.repair,
    ThreeDays.unload,
    ThreeDays.cancel_a_stop,
    ThreeDays.cancel_a_tour,
    ThreeDays.send_by_hand,
    ThreeDays.send_a_stale_offer,
    ThreeDays.undo_at_once,
    ThreeDays.repeat_a_request,
    ThreeDays.restart,
    ThreeDays.reissue_the_forecast,
    ThreeDays.close_a_road,
    ThreeDays.book_stock,
    ThreeDays.change_a_need,
    ThreeDays.edit_the_needs,
    ThreeDays.edit_the_stock,
    ThreeDays.edit_the_fleet,
]


def played(seed, minutes, monkeypatch):
    """Play three days and then calm ones, after which every need must be met. Return the kinds of what happened."""
    days = ThreeDays(seed, minutes)
    monkeypatch.setattr(time, "time", lambda: days.now)
    monkeypatch.setattr(allowance, "time", SimpleNamespace(monotonic=time.time))
    monkeypatch.chdir(tempfile.mkdtemp(dir="."))
    with days.servers:
        try:
            days.run()
            days.catch_up()
        finally:
            print("\n".join(days.diary))
    assert days.unmet() == {}
    assert days.rescues.not_safe() == {}
    return set(+days.seen)


@pytest.mark.usefixtures("short_search")
def test_the_operation_agrees_with_the_account_through_every_kind_of_mishap(monkeypatch):
    """The first seed has them all. Should other plans lose it a rare one, the next are played too."""
    missing = set(KINDS)
    for seed in (109, 107, 106, 110):
        if missing:
            missing -= played(seed, (120, 240), monkeypatch)
    assert missing == set()


@pytest.mark.slow
@pytest.mark.usefixtures("short_search")
@pytest.mark.parametrize("seed", range(4))
def test_so_it_does_for_a_dispatcher_who_plans_again_every_hour(seed, monkeypatch):
    assert KINDS - played(seed, (15, 90), monkeypatch) <= RARE
