"""Roads seen passable, expiry, and drawn areas."""

import json
import time
from pathlib import Path

import pytest
import shapely
from support import across, client_of, geojson, graphml, latlon, line, lonlat, planner, ponds, square, write

import floodroute as fr
from floodroute.reading.values.times import iso_time

DIRECT, ROUND = 1000, 2000
SPOT = shapely.Point(200, 0)


def stamp(hours_on=0):
    return iso_time(time.time() + 3600 * hours_on)


def seen(shape=SPOT, **more):
    return shape, {"kind": "passable", "reported": stamp()} | more


def best(*features, flood=None, **options):
    flood = flood or ponds((across(400, 600), 1.0))
    return planner(square(name="Mill Lane"), flood, close=geojson("c.geojson", *features), **options).plan(1, 2, k=1)


def metres(*features, **options):
    return round(best(*features, **options).routes[0].length_m)


def test_it_outranks_the_model_keeps_its_depth_and_is_named(cli):
    plan = best(seen(note="crew 3"))
    route = plan.to_dict()["routes"][0]
    assert (round(route["length_m"]), route["passable"], route["max_depth_m"]) == (DIRECT, True, 1.0)
    assert route["time_s"] == pytest.approx(80 + 200 * 3.6 / (0.0009 * 150**2 - 0.5529 * 150 + 86.9448), rel=1e-3)
    assert [(each["streets"], each["note"]) for each in route["relies_on"]] == [(["Mill Lane"], "crew 3")]
    assert route["steps"][0]["seen_passable"] and any("Mill Lane" in text and "crew" in text for text in plan.warnings)
    plan.save("r.gpx"), plan.save("r.csv"), plan.save("s.html", sheet=True)
    assert "RELIES ON A CREW" in Path("r.gpx").read_text()
    assert all("Mill Lane (crew 3) is passable" in Path(name).read_text() for name in ("r.csv", "s.html"))


def test_a_route_that_needs_no_report_names_none():
    assert best(seen(), flood=ponds((across(400, 600), 0.1))).to_dict()["routes"][0]["relies_on"] == []


@pytest.mark.parametrize(
    ("features", "options", "length"),
    [
        ([seen(reported=stamp(-5.9))], {}, DIRECT),
        ([seen(reported=stamp(-6.1))], {}, ROUND),
        ([seen(reported=stamp(-9), expires=stamp(1))], {}, DIRECT),
        ([seen(expires=stamp(-0.1))], {}, ROUND),
        ([seen(wading_m=0.76)], {}, ROUND),
        ([seen(wading_m=0.5)], {"vehicle": "emergency"}, DIRECT),
        ([seen(line((0, 1), (1000, 1)))], {}, DIRECT),
        ([seen(), (shapely.Point(900, 0), {})], {}, ROUND),
        ([seen(), (shapely.Point(900, 0), {"kind": "depth", "depth_m": 0.4, "radius_m": 10})], {}, ROUND),
        ([seen(), (shapely.Point(900, 0), {"kind": "depth", "depth_m": 0.1, "radius_m": 10})], {}, DIRECT),
    ],
)
def test_when_and_for_whom_it_holds(features, options, length):
    assert metres(*features, **options) == length


@pytest.mark.parametrize(
    "doubtful",
    [
        seen(reported=None),
        seen(expires="2999-01-01T10:00"),
        seen(expires="soon"),
        seen(wading_m="deep"),
        seen(shapely.Point(0, 0)),
        seen(across(0, 1000)),
        seen(line((500, -50), (500, 50))),
        seen(line((0, 0), (300, 0))),
    ],
)
def test_a_doubtful_one_opens_nothing_and_says_so(doubtful):
    plan = best(
        doubtful, *[(shapely.Point(x, 500), {"kind": "depth", "depth_m": 0.01, "radius_m": 5}) for x in (9, 99)]
    )
    assert round(plan.routes[0].length_m) == ROUND and len(plan.to_dict()["skipped"]) == 1


def test_it_does_not_outrank_the_floods_own_point_reports():
    assert metres(seen(), flood=write("r.csv", f"lat,lon,depth_m,radius_m\n{latlon(500, 0)},1,30\n")) == ROUND


def test_it_lapses_in_a_planner_that_lives_on_and_for_a_later_departure(monkeypatch):
    steps = [(across(400, 600), {"depth_m": 1.0, "time": stamp(hours)}) for hours in (-1, 24)]
    made = planner(square(), geojson("f.geojson", *steps), close=geojson("c.geojson", seen()))
    assert [round(made.plan(1, 2, at=stamp(hours)).routes[0].length_m) for hours in (1, 7)] == [DIRECT, ROUND]
    later = time.time() + 7 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert round(made.plan(1, 2).routes[0].length_m) == ROUND


@pytest.mark.parametrize(
    ("expires", "length"),
    [(stamp(-1), DIRECT), (stamp(1), ROUND), (stamp(-11)[:16], ROUND), (stamp(-13)[:16], DIRECT), ("soon", ROUND)],
    ids=["past", "ahead", "no zone", "past in every zone", "unreadable"],
)
def test_a_closure_holds_until_it_has_surely_expired(expires, length):
    assert metres((SPOT, {"expires": expires}), flood=ponds((across(400, 600), 0.01))) == length


def test_on_the_server_and_the_version_of_its_file(monkeypatch, cli):
    path = Path("closures.geojson")
    client = client_of(graphml(square()), (ponds((across(400, 600), 1.0)),), path)
    lon, lat = lonlat(200, 0)

    def state():
        plan = client.post("/api/plan", json={"origin": 1, "dest": 2}).json()
        return plan["routes"] and round(plan["routes"][0]["length_m"]), json.loads(path.read_bytes())[
            "floodroute_format"
        ]

    area = [list(lonlat(*corner)[::-1]) for corner in ((400, 400), (600, 400), (500, 600))]
    drawn = client.post("/api/closures", json={"area": area, "note": "landslide"}).json()
    assert state() == ([], 1)
    assert client.post("/api/closures", json={"kind": "passable", "area": area}).status_code == 422
    report = client.post("/api/closures", json={"kind": "passable", "lat": lat, "lon": lon}).json()
    assert state() == (DIRECT, 2)
    overruled = client.post("/api/closures", json={"kind": "passable", "edge": "3-4-0", "hours": 9}).json()
    assert "stays closed" in overruled["notice"]
    client.delete(f"/api/closures/{drawn['id']}"), client.delete(f"/api/closures/{overruled['id']}")
    revision, later = client.get("/api/status").json()["revision"], time.time() + 6.1 * 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert client.get("/api/status").json()["revision"] != revision and state() == (ROUND, 2)
    assert client.get("/api/closures").json()["expired"] == [report["id"]]
    client.delete(f"/api/closures/{report['id']}")
    assert state() == (ROUND, 1)


def test_a_later_version_is_refused():
    write("c.geojson", '{"type": "FeatureCollection", "floodroute_format": 3, "features": []}')
    with pytest.raises(fr.InputError, match="later floodroute"):
        planner(square(), close="c.geojson")
