"""An account of where each vehicle and each litre is, kept from what drivers are told and what they then do.

It shares no code with the operation, and takes nothing from it but the orders that a driver would write down.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

CARGO = " (cargo)"  # after a vehicle's name, it names the stop at which that vehicle's goods are fetched


@dataclass
class Order:
    """Holds one stop as its driver was told it. Goods are counted by item, and by the site that they are meant for."""

    name: str
    kind: str
    spot: tuple[float, float]
    loaded: Counter
    dropped: Counter
    unloads: bool = False
    leaves: float = 0.0  # as planned
    takes_s: float = 0.0  # from leaving the stop before
    edges: tuple[str, ...] = ()


@dataclass
class Truck:
    """Holds a vehicle. `orders` are the stops that it has still to make, by their index in its `shipment`."""

    spot: tuple[float, float]
    is_a_boat: bool = False
    cargo: Counter = field(default_factory=Counter)
    in_service: bool = True
    is_listed: bool = True
    shipment: str | None = None
    is_by_hand: bool = False
    orders: dict[int, Order] = field(default_factory=dict)
    made: set[int] = field(default_factory=set)
    last_left: float = 0.0


def spot_of(record):
    return round(record["lat"], 4), round(record["lon"], 4)


def goods_of(loads):
    goods = Counter()
    for each in loads:
        goods[each["item"], each.get("demand")] += each["amount"]
    return +goods


def by_item(goods):
    summed = Counter()
    for (item, _), amount in goods.items():
        summed[item] += amount
    return +summed


class Account:
    """Counts goods where they lie: on a depot's shelf, on board, at a hand-over point, at a site, or lost."""

    def __init__(self):
        self.trucks = {}
        self.shelves = defaultdict(Counter)
        self.needs = defaultdict(Counter)
        self.received = defaultdict(Counter)
        self.landed = defaultdict(Counter)
        self.lost = Counter()

    def make_stop(self, name, at, when, amounts=None):
        """Have a vehicle make one of its stops, with what was ordered or else with these amounts."""
        truck = self.trucks[name]
        order = truck.orders.pop(at)
        truck.made.add(at)
        truck.spot = order.spot
        truck.last_left = when
        if order.dropped:
            self._drop(truck, order, order.dropped if amounts is None else amounts)
        elif order.unloads:
            self._load(truck, order, order.loaded if amounts is None else amounts)
        self.cut_orders_to_the_cargo(name)

    def take_back_drop(self, name, at, order):
        truck = self.trucks[name]
        self.received[order.name].subtract(by_item(order.dropped))
        truck.cargo.update(by_item(order.dropped))
        truck.made.remove(at)
        truck.orders = {at: order} | truck.orders

    def cut_orders_to_the_cargo(self, name):
        """A driver who has less on board than was planned gives it to the first stops."""
        truck = self.trucks[name]
        on_board = Counter(truck.cargo)
        for order in truck.orders.values():
            if order.unloads:
                on_board = by_item(order.loaded)
            for (item, site), amount in order.dropped.items():
                order.dropped[item, site] = min(amount, on_board[item])
                on_board[item] -= order.dropped[item, site]

    def unload(self, name, depot):
        truck = self.trucks[name]
        (self.lost if depot is None else self.shelves[depot]).update(truck.cargo)
        truck.cargo = Counter()

    def free_stock(self, depot, item):
        """Return what lies in a depot, and no driver has been told to fetch."""
        orders = (order for truck in self.trucks.values() for order in truck.orders.values() if order.name == depot)
        return self.shelves[depot][item] - sum(by_item(order.loaded)[item] for order in orders)

    def on_its_way(self, site, item):
        """Return what road vehicles have been told to bring to the site itself."""
        orders = (order for truck in self.trucks.values() if not truck.is_a_boat for order in truck.orders.values())
        return sum(order.dropped[item, site] for order in orders if order.kind == "site")

    def store_at(self, order):
        """Find the goods that lie where a vehicle loads."""
        if order.kind == "handover":
            (landed,) = self.landed.values()  # the town has one island
            return landed
        if order.name.endswith(CARGO):
            return self.trucks[order.name.removesuffix(CARGO)].cargo
        return self.shelves[order.name]

    def _load(self, truck, order, goods):
        store = self.store_at(order)
        store.update(truck.cargo)
        truck.cargo = by_item(goods)
        store.subtract(truck.cargo)

    def _drop(self, truck, order, goods):
        for (item, site), amount in goods.items():
            truck.cargo[item] -= amount
            assert truck.cargo[item] >= 0, f"the driver is to drop {item} at {order.name} that is not on board"
            (self.landed if order.kind == "handover" else self.received)[site][item] += amount
