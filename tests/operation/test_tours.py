"""The pure core, on tours of several stops and goods. The values are worked out on paper."""

from contextlib import closing
from dataclasses import replace

import pytest

from floodroute import ConflictError
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.balances import balances_of
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.sites import Holding, Location, Site
from floodroute.operation.ledger.state import State, replay
from floodroute.operation.ledger.tours import Duty, Goods, Leg, Stop, Tour
from floodroute.operation.ledger.vehicles import Build, Vehicle
from floodroute.operation.rules.decide import decide
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log import Log

HERE = Location("", None, 0, 0)
LORRY = Build("car", "Lorry")
ANA = Author("Ana")


def site(name, role, **amounts):
    holdings = tuple(Holding(item, total, in_list=total) for item, total in amounts.items())
    return Site(name, role, Location(name, None, len(name), 0), holdings, given_name=name)


LISTS = (
    commands.ReadList("supply", [site("north", "supply", water=10, insulin=2), site("quay", "supply", water=5)]),
    commands.ReadList("demand", [site("school", "demand", water=8, insulin=1), site("gym", "demand", water=9)]),
    commands.ReadFleet([Vehicle("", LORRY, HERE)]),
)


def load(depot, **amounts):
    goods = tuple(Goods(item, amount, None, depot) for item, amount in amounts.items())
    return Stop(depot, HERE, Leg(HERE), "depot", loaded=goods, unloads=True)


def drop(name, **amounts):
    goods = tuple(Goods(item, amount, None, site=name) for item, amount in amounts.items())
    return Stop(name, HERE, Leg(HERE), dropped=goods)


def tour(*stops):
    planned = Tour("t", LORRY, (*stops, load("north")), vehicle="lorry", duty=Duty("0h", 0, 3600))
    return commands.GiveTours([planned], after=[5])


def made(*stops):
    return [commands.SetStatus("t", "delivered", stop=stop) for stop in stops]


def after(*more):
    state = State()
    for command in (*LISTS, *more):
        state = replay(decide(state, command, ANA, 1.0), state)
    return state


def left(state):
    balances = (each for site in state.sites.values() for each in balances_of(state, site))
    return {(each.site.id, each.holding.item): each.left for each in balances if each.left}


ROUND = tour(
    load("north", water=10, insulin=1),
    drop("school", water=8, insulin=1),
    drop("gym", water=2),
    load("quay", water=5),
    drop("gym", water=5),
)


def test_each_load_counts_against_its_own_depot_site_and_item():
    state = after(ROUND, *made(1))
    assert left(state) == {("north", "insulin"): 1, ("gym", "water"): 2}
    assert state.tours["t"].next_stop.site == "gym"


def test_what_a_cancelled_stop_leaves_on_board_goes_into_the_next_depot():
    cancelled = commands.SetStatus("t", "cancelled", stop=2)
    state = after(ROUND, *made(1), cancelled)
    assert left(state) == {("north", "insulin"): 1, ("gym", "water"): 4}
    state = after(ROUND, *made(1), cancelled, *made(3, 4, 5))
    assert left(state) == {("north", "insulin"): 1, ("gym", "water"): 4, ("quay", "water"): 2}
    assert state.tours["t"].status == "delivered"
    assert not state.open_tours


@pytest.mark.parametrize(
    ("stops", "code"),
    [
        ([load("north", water=6), drop("school", water=6), load("north", water=6), drop("gym", water=6)], "no_stock"),
        ([load("north", water=5), drop("school", water=5), load("quay", water=5), drop("school", water=5)], "no_need"),
        ([load("north", insulin=1), drop("gym", insulin=1)], "no_need"),
    ],
)
def test_the_loads_of_one_tour_are_checked_together(stops, code):
    with pytest.raises(ConflictError) as refusal:
        after(tour(*stops))
    assert refusal.value.code == code


def test_a_cargo_from_two_depots_is_fetched_in_two_trips():
    def fetch(amount):
        return replace(load(None, water=amount), from_vehicle="lorry")

    mixed = replace(load("north"), loaded=(*load("north", water=4).loaded, *load("quay", water=3).loaded))
    stops = fetch(4), drop("school", water=4), fetch(3), drop("gym", water=3), load("north")
    van = Tour("v", Build("car", "Van"), stops, vehicle="van", duty=Duty("0h", 0, 3600))
    state = after(
        tour(mixed, drop("gym", water=7)),
        *made(0),
        commands.SetService("lorry", in_service=False),
        commands.ReadFleet([Vehicle("", LORRY, HERE), Vehicle("", van.build, HERE)]),
        commands.GiveTours([van], after=[10]),
        *(commands.SetStatus("v", "delivered", stop=stop) for stop in range(5)),
    )
    assert state.cargo_of("lorry") == state.cargo_of("van") == ()
    delivered = {name: balances_of(state, state.sites[name])[0].delivered for name in state.sites}
    assert delivered == {"north": 4, "quay": 3, "school": 4, "gym": 3}


def test_goods_from_a_depot_that_a_boat_leaves_at_a_hand_over_point_lie_there_for_its_site():
    goods = Goods("water", 3, None, site="gym", landed_for="gym")
    shore = Stop(None, HERE, Leg(HERE), "handover", loaded=(goods,), unloads=True)
    boat = Build("boat", "Lorry", draught_m=0.3)
    stops = load("north", water=4), shore, drop("gym", water=3), load("north")
    voyage = Tour("t", boat, stops, vehicle="lorry", duty=Duty("0h", 0, 3600))
    state = after(commands.GiveTours([voyage], after=[5]), *made(0, 1, 2))
    gym, north = (balances_of(state, state.sites[name])[0] for name in ("gym", "north"))
    assert (gym.landed, gym.delivered) == (1, 3)
    assert (north.sent, north.left) == (0, 6)


def test_the_log_keeps_such_a_tour_and_refuses_events_decided_on_an_older_state(tmp_path):
    with closing(Log(tmp_path / "log.sqlite")) as log:
        log.upgrade()
        store = EventStore(log)
        events = [event for command in (*LISTS, ROUND) for event in store.execute(command, ANA, 1.0)]
        (last,) = log.since(len(events) - 1)
        with pytest.raises(ConflictError):
            log.append([last._replace(seq=last.seq + 1, id="late")], after=last.seq - 1)
        again = EventStore(log)
        assert list(again.events()) == events
        assert again.state() == after(ROUND)
