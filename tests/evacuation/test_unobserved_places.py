"""A home, a shelter or a facility that no flood map covers is not dry.

One street runs east from node 0 to node 5, with a node every 1,000 m.
"""

from pathlib import Path

import geopandas
import numpy as np
import pytest
from playwright.sync_api import expect
from support import across, city, geotiff, graphml, latlon, ponds, write

PEOPLE = "name,node,people\nBeyond,0,1\nCloud,2,10\nDry,4,100"


@pytest.fixture
def run(cli):
    graphml(city({at: (1000 * at, 0) for at in range(6)}, [(at, at + 1) for at in range(5)]))

    def run(options, people=PEOPLE, places="name,node,capacity\nHall,5,999", command="evacuate --at-risk --shelters"):
        write("people.csv", people)
        write("places.csv", places)
        return cli(f"{command} places.csv --network roads.graphml --people people.csv {options}")

    return run


def cloudy(name="depth.tif", cloud=(1800, 2200), east=5500):
    """Write a dry map that begins at 550 m, with a cloud on it and a puddle beside the street."""
    x = np.arange(550, east, 100) + 50
    cells = np.tile(np.where((x > cloud[0]) & (x < cloud[1]), np.nan, 0), (7, 1))
    cells[6, -1] = 0.5
    return geotiff(name, cells, west=550, north=350)


@pytest.mark.parametrize("flag", ["--flood", "--worse"])
def test_homes_under_nodata_or_beyond_the_raster_go(run, flag):
    plan = run(f"--json {flag} {cloudy()}").json
    assert [plan["totals"][name] for name in ("staying", "placed", "unobserved")] == [100, 11, 11]
    assert [(each["district"], each["people"], each["reason"]) for each in plan["unobserved"]] == [
        ("Cloud", 10, "outside the flood data"),
        ("Beyond", 1, "outside the flood data"),
    ]
    assert "11 people live outside the flood data" in " ".join(plan["warnings"])
    assert not plan["shelters"][0]["unobserved"]


def test_nodata_that_is_said_to_be_dry_is_dry(run):
    assert run(f"--json --flood {cloudy()} --nodata dry").json["totals"]["staying"] == 110


def test_a_home_off_the_road_is_judged_where_it_stands(run):
    people = f"name,lat,lon,people\nNear,{latlon(4000, 200)},1\nOff the map,{latlon(4000, 500)},10"
    totals = run(f"--json --flood {cloudy()}", people).json["totals"]
    assert (totals["staying"], totals["unobserved"]) == (1, 10)


def test_a_second_map_may_cover_what_the_first_does_not(run):
    both = f"--flood {cloudy()} --flood {cloudy('other.tif', cloud=(2800, 3200), east=5700)}"
    assert run(f"--json {both}").json["totals"]["unobserved"] == 1


def test_a_later_step_that_does_not_observe_a_home_counts(run):
    steps = f"--flood {cloudy('rain_01h.tif')} --flood {cloudy('rain_02h.tif', cloud=(3800, 4200))} --at 1h"
    assert run(f"--json {steps}").json["totals"]["staying"] == 0


@pytest.mark.parametrize(
    "water", ["", "--flood reports.csv", "--close reports.csv", "--flood reports.csv --ground dtm.tif --spread"]
)
def test_reports_and_estimates_tell_nobody_to_stay(run, water):
    write("reports.csv", f"lat,lon,kind,depth_m,radius_m\n{latlon(500, 0)},depth,0.05,20")
    geotiff("dtm.tif", np.tile(10 + np.abs(np.arange(-50, 520) - 50) / 70, (20, 1)), west=-500, north=100, size=10)
    plan = run(f"--json {water}").json
    assert (plan["totals"]["staying"], plan["totals"]["unobserved"]) == (0, 111)
    assert {each["reason"] for each in plan["unobserved"]} == {"no flood map"}
    assert plan["shelters"][0]["unobserved"]


def test_those_known_to_be_in_water_get_the_places_first(run):
    pond = ponds((across(3900, 4100), 0.05))
    plan = run(f"--json --flood {cloudy()} --flood {pond}", places="name,node,capacity\nHall,1,100").json
    assert [(each["from"], each["people"]) for each in plan["moves"]] == [("Dry", 100)]


def test_those_who_stay_behind_an_unobserved_road_are_warned_of(run):
    behind = run(f"--json --flood {cloudy()}", places="name,node,capacity\nHall,1,999")
    assert "100 people who stay may yet be cut off" in behind.err
    assert "may yet be cut off" not in run(f"--json --flood {cloudy()}").err


@pytest.mark.parametrize("is_a_series", [False, True])
def test_a_road_seen_passable_makes_no_home_dry(run, is_a_series):
    write("seen.csv", f"lat,lon,kind,expires\n{latlon(4500, 0)},passable,2999-01-01T00:00+00:00")
    low = across(4400, 4600)
    flood = ponds((low, 1, 0), (low, 1, 1), (low, 1, 2), (low, 2, 3)) if is_a_series else ponds((low, 1))
    plan = run(f"--json --flood {flood} --close seen.csv", f"name,lat,lon,people\nLow,{latlon(4500, 0)},5").json
    assert (plan["totals"]["staying"], plan["totals"]["placed"]) == (0, 5)


def test_every_output_says_why(run, visit):
    write("buses.csv", "name,depot,vehicle,seats\nBus 1,Hall,bus,50")
    people = "name,node,people,without_car\nCloud,2,10,4\nDry,4,100,0"
    options = f"--flood {cloudy(east=4500)} --fleet buses.csv -o map.html -o plan.gpkg"
    printed = run(options, people, "name,node,capacity\nHall,5,8")
    assert "10 must go because the water at their homes is unknown" in printed.out
    assert "outside the flood data" in printed.out
    assert "not known to be dry" in printed.out
    assert "shelters is unknown, not dry" in printed.err
    assert "stay dry" not in printed.err
    notices = Path("map-notices.html").read_text()
    assert "10 people here are asked to leave because it is not known whether their homes stay dry" in notices
    assert notices.count("It is not known whether Hall stays dry") == 2  # on the notice and on the driver's sheet
    assert geopandas.read_file("plan.gpkg", layer="homes").unobserved.tolist() == [10, 0]
    assert geopandas.read_file("plan.gpkg", layer="shelters").unobserved.all()
    page = visit(Path("map.html"))
    expect(page.get_by_text("10 must go because the water at their homes is unknown")).to_be_visible()
    expect(page.locator("body")).to_contain_text("8 of 8 · Not known to be dry")
    expect(page.locator("body")).to_contain_text("10 · outside the flood data")


def test_access_calls_no_unobserved_place_dry(run):
    asked = {"places": "name,node\nEast,5\nMiddle,3", "command": "access --facilities"}
    survey = run(f"--json --flood {cloudy(east=4500)}", **asked).json
    assert [each["unobserved"] for each in survey["places"]] == [1, 10, 0]
    assert [each["unobserved"] for each in survey["facilities"]] == [True, False]
    printed = run("--flood depth.tif", **asked)
    assert "East (not known to be dry)" in printed.out
    assert "unknown, not dry: East." in printed.err
    assert "the homes of 11 people" in printed.err
    assert "unknown" not in run(f"--json --flood {ponds((across(0, 9), 0.1))}", **asked).err
