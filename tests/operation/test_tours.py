"""The pure core, on tours of several stops and goods. The values are worked out on paper."""

import pytest

from floodroute import ConflictError
from floodroute.operation import commands
from floodroute.operation.balances import balances_of
from floodroute.operation.decide import decide
from floodroute.operation.events import Author
from floodroute.operation.log import Log
from floodroute.operation.model import Holding, Leg, Load, Location, Site, Stop, Tour, Unit
from floodroute.operation.state import State, replay

HERE = Location("", None, 0, 0)
LEG = Leg(HERE, "track", False, 0, 0, 0, True)


def site(name, role, **amounts):
    holdings = tuple(Holding(item, total, in_list=total) for item, total in amounts.items())
    return Site(name, role, Location(name, None, len(name), 0), holdings, given_name=name)


def tour(*stops):
    listed = (Stop(name, HERE, tuple(Load(*load[:2], None, load[2]) for load in loads), LEG) for name, *loads in stops)
    return commands.Send(Tour("t", Unit("Lorry 1", "car"), HERE, tuple(listed), None))


def after(*more):
    depots = [site("north", "supply", water=10, insulin=2), site("quay", "supply", water=5, insulin=0)]
    sites = [site("school", "demand", water=8, insulin=1), site("gym", "demand", water=9, insulin=0)]
    state, events = State(), []
    for command in (commands.ReadList("supply", depots), commands.ReadList("demand", sites), *more):
        events += (new := decide(state, command, Author("Ana"), 0))
        state = replay(new, state)
    return state, events


def left(state):
    return {
        (each.site.id, each.holding.item): each.left
        for site in state.sites.values()
        for each in balances_of(state, site)
    }


ROUND = tour(
    ("school", ("water", 8, "north"), ("insulin", 1, "north")), ("gym", ("water", 2, "north"), ("water", 5, "quay"))
)


def test_each_load_counts_against_its_own_depot_site_and_item():
    state, _ = after(ROUND, commands.SetStatus("t", "delivered", stop=0))
    assert {key: amount for key, amount in left(state).items() if amount} == {
        ("north", "insulin"): 1,
        ("gym", "water"): 2,
    }
    assert state.tours["t"].status == "sent" and state.tours["t"].next_stop.site == "gym"
    state, _ = after(ROUND, commands.SetStatus("t", "delivered", stop=0), commands.SetStatus("t", "cancelled", stop=1))
    assert (left(state)["north", "water"], left(state)["quay", "water"], left(state)["gym", "water"]) == (2, 5, 9)
    assert state.tours["t"].status == "delivered" and not state.open_tours


@pytest.mark.parametrize(
    ("command", "code"),
    [
        (tour(("school", ("water", 6, "north")), ("gym", ("water", 6, "north"))), "no_stock"),
        (tour(("school", ("water", 5, "north"), ("water", 5, "quay"))), "no_need"),
        (tour(("gym", ("insulin", 1, "north"))), "no_need"),
    ],
)
def test_the_loads_of_one_tour_are_checked_together(command, code):
    with pytest.raises(ConflictError) as refusal:
        after(command)
    assert refusal.value.code == code


def test_the_log_keeps_such_a_tour_and_refuses_events_decided_on_an_older_state(tmp_path):
    (state, events), log = after(ROUND), Log(tmp_path / "log.sqlite")
    log.append(events[:-1], after=0)
    with pytest.raises(ConflictError):
        log.append(events[-1:], after=1)
    log.append(events[-1:], after=len(events) - 1)
    assert log.since(0) == events and replay(log.since(0)) == state
