"""A long series is read in part, and gives what each of its steps gives alone."""

import gc
import os
import sys
import weakref
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import geotiff, lattice

import floodroute as fr
from floodroute.flood import over_time
from floodroute.flood.interpret import from_raster
from floodroute.flood.overlay import FloodOnRoads
from floodroute.flood.stretches import Stretches
from floodroute.flood.timeline import Timeline
from floodroute.kept import Kept, bytes_in
from floodroute.options.routing import RoadRules
from floodroute.reading.gridded import grid

STEPS, NODATA = 9, -9999
PLACED = {"west": -200, "north": 1400, "size": 100, "nodata": NODATA}


@pytest.fixture
def network():
    graph = lattice(5)
    for u, v in [(6, 7), (7, 8)]:
        graph[u][v][0]["tunnel"] = "yes"
    graph[12][17][0]["bridge"] = "yes"
    return fr.Network.from_networkx(graph)


def steps_of(seed, with_gaps=False):
    random = np.random.default_rng(seed)
    depths = np.where(random.random((STEPS, 16, 16)) < 0.02, random.uniform(0.05, 1, (STEPS, 16, 16)).round(2), 0)
    depths[3:5, 10:12, 4:6] = 0.8  # at a portal of the tunnel
    return np.where(random.random(depths.shape) < 0.02 * with_gaps, NODATA, depths)


def series(form, depths):
    if form == "files":
        return fr.load_flood([geotiff(f"depth_{hour}h.tif", each, **PLACED) for hour, each in enumerate(depths)])
    hours = [f"hour {hour}" for hour in range(len(depths))]
    return fr.load_flood(geotiff("depth.tif", depths, descriptions=hours, interleave=form, **PLACED))


@pytest.fixture
def as_if_long(monkeypatch):
    monkeypatch.setattr(over_time, "_READ_WHOLE", 0)
    monkeypatch.setattr(from_raster, "_MOST_CELLS_UNPACKED", 0)


@pytest.mark.parametrize(
    ("form", "with_gaps", "is_held"),
    [
        ("files", True, True),
        ("files", False, False),
        ("band", True, False),
        ("band", False, True),
        ("pixel", True, False),
    ],
)
def test_the_worst_of_a_series_is_the_worst_of_its_steps(network, as_if_long, monkeypatch, form, with_gaps, is_held):
    depths = steps_of(1, with_gaps)
    alone = [
        fr.Planner(network, fr.load_flood(geotiff(f"alone{at}.tif", each, **PLACED))).overlay().to_geodataframe()
        for at, each in enumerate(depths)
    ]
    if not is_held:
        monkeypatch.setattr(grid, "HELD_CELLS", 0)
    planner = fr.Planner(network, series(form, depths))
    for at, steps in [(None, alone), ("3h30m", alone[3:5]), ("6h15m", alone[6:8])]:
        roads = planner.overlay(at=at).to_geodataframe()
        assert roads.max_depth_m.tolist() == np.max([each.max_depth_m for each in steps], axis=0).tolist()
        assert roads.passable.tolist() == np.all([each.passable for each in steps], axis=0).tolist()
        doubtful = np.max([each.unknown_length_m + each.wet_length_m for each in steps], axis=0)
        assert (roads.unknown_length_m + roads.wet_length_m >= doubtful - 1e-4).all()
        assert ((roads.unknown_length_m + roads.wet_length_m > 0) == (doubtful > 0)).all()


def as_set(timeline):
    water = timeline.water
    return set(
        zip(water.start, water.end, water.depth, water.may_be_deeper, timeline.first, timeline.last, strict=True)
    )


def test_each_road_read_alone_has_the_water_that_it_has_among_all(network, as_if_long):
    flood = series("band", steps_of(2, with_gaps=True))
    every = np.arange(len(network.roads))
    whole = FloodOnRoads(network, flood, RoadRules()).histories.covering(every)
    assert whole.water.may_be_deeper.any()  # the tunnel is sealed
    for road in every:
        alone = FloodOnRoads(network, flood, RoadRules()).histories.covering(np.array([road]))
        assert as_set(alone) == as_set(whole.take(whole.water.line == road))


def test_the_deadlines_of_many_routes_take_one_pass_over_their_own_roads(network, monkeypatch):
    flood = series("band", steps_of(3))
    expected = [route.leave_by for route in fr.Planner(network, flood).plan(0, 12, k=4, at="0h").routes]
    assert any(expected)
    passes, read = [], FloodOnRoads._timeline_on
    monkeypatch.setattr(over_time, "_READ_WHOLE", 0)
    monkeypatch.setattr(FloodOnRoads, "_timeline_on", lambda self, roads: passes.append(roads) or read(self, roads))
    assert [route.leave_by for route in fr.Planner(network, flood).plan(0, 12, k=4, at="0h").routes] == expected
    assert len(passes) == 1 and len(passes[0]) < len(network.roads) / 2


@settings(max_examples=examples(60))
@given(st.lists(st.sets(st.integers(0, 7)), min_size=1, max_size=8))
def test_closures_that_are_joined_cover_the_same_places_and_steps(closed_by_step):
    parts = [
        Timeline.lasting(Stretches(at, at + 1, np.ones(len(at)), np.zeros(len(at), bool)), (step, step))
        for step, at in enumerate(np.array(sorted(each), np.int64) for each in closed_by_step)
    ]
    joined, covered = over_time.as_closures(parts), [set() for _ in closed_by_step]
    for start, end, _, _, first, last in as_set(joined):
        for step in range(first, last + 1):
            covered[step] |= set(range(start, end))
    assert covered == closed_by_step


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's list of open files")
def test_no_file_stays_open_after_a_plan(network, as_if_long, monkeypatch):
    monkeypatch.setattr(grid, "HELD_CELLS", 0)
    planner = fr.Planner(network, series("files", steps_of(3)))
    planner.plan(0, 12, k=2, at="0h").save("plan.html")
    assert not [link for link in Path("/proc/self/fd").iterdir() if os.path.realpath(link).endswith(".tif")]


def test_what_is_kept_stays_within_its_bytes_and_the_last_used_stays_longest():
    kept, made = Kept(100_000), []

    def get(key):
        return kept.get(key, lambda: made.append(weakref.ref(array := np.zeros(10_000, np.uint8))) or array)

    for key in range(50):
        get("often"), get(key)
    gc.collect()
    assert len(made) == 51 and sum(each() is not None for each in made) == 9
    assert bytes_in((np.zeros(3), {"text": "abcd"}, Stretches.whole(np.arange(2), 1))) == 24 + 4 + 2 * 25
