"""A clock that jumps forward, and is then put right."""

import time
from pathlib import Path

import pytest
from relief import lay_out, settled
from support import geojson, write

from floodroute.options.inputs import ClosureOptions, FloodOptions, NetworkOptions
from floodroute.options.routing import SearchOptions, Situation
from floodroute.reading.values.times import iso_time
from floodroute.web.live_state import LiveState

HOUR_S = 3600
ENTERED, FIXED = Path("closures.geojson"), Path("fixed.geojson")
CLOSURE, REPORT, SIGHTING = {"kind": "closure"}, {"kind": "depth", "depth_m": 0.8}, {"kind": "passable"}


@pytest.fixture
def set_clock(monkeypatch):
    lay_out()
    now = time.time()
    return lambda hours: monkeypatch.setattr(time, "time", lambda: now + hours * HOUR_S)


def store(path, properties, hours=1):
    times = {"expires": iso_time(time.time() + hours * HOUR_S)}
    settled(geojson(path.name, (None, {"edge": "1-2-0"} | properties | times)))


def serve():
    situation = Situation(
        NetworkOptions(Path("roads.graphml")),
        FloodOptions([Path("flood.geojson")]),
        closures=ClosureOptions([FIXED] if FIXED.exists() else []),
    )
    return LiveState(situation, ENTERED, SearchOptions())


def in_force(live):
    return not live.router().closures.is_empty


@pytest.mark.parametrize("path", [ENTERED, FIXED])
@pytest.mark.parametrize("properties", [CLOSURE, REPORT, SIGHTING])
def test_what_expired_by_a_wrong_clock_holds_again(set_clock, path, properties):
    store(path, properties)
    live = serve()
    assert in_force(live)
    set_clock(48)
    assert not in_force(live)
    revision = live.revision(None)
    set_clock(0.5)
    assert in_force(live)
    assert live.state().expired == []
    assert live.revision(None) != revision
    set_clock(2)
    assert not in_force(live)


@pytest.mark.parametrize("path", [ENTERED, FIXED])
def test_so_it_does_if_the_server_began_on_the_wrong_clock(set_clock, path):
    store(path, CLOSURE)
    set_clock(48)
    live = serve()
    assert not in_force(live)
    set_clock(0)
    assert in_force(live)


@pytest.mark.parametrize("path", [ENTERED, FIXED])
def test_what_has_truly_expired_stays_so_and_is_not_read_again(set_clock, path):
    store(path, CLOSURE)
    live = serve()
    set_clock(48)
    state = live.state()
    set_clock(2)
    assert live.state() is state
    assert not in_force(live)


@pytest.mark.parametrize("path", [ENTERED, FIXED])
def test_a_closure_that_starts_later_closes_its_road_from_the_first(set_clock, path):
    store(path, CLOSURE | {"start": iso_time(time.time() + 5 * HOUR_S)}, hours=10)
    live = serve()
    for hours, is_closed in ((0, True), (6, True), (48, False), (0, True)):
        set_clock(hours)
        assert in_force(live) == is_closed


@pytest.mark.parametrize("path", [ENTERED, FIXED])
def test_a_sighting_follows_the_clock_while_its_file_cannot_be_read(set_clock, path):
    store(path, SIGHTING)
    live = serve()
    settled(write(path.name, "{"))
    assert in_force(live)
    set_clock(48)
    assert not in_force(live)
    set_clock(0)
    assert in_force(live)
