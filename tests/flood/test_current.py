"""The limits in docs/method.md, worked out on paper."""

import numpy as np
import pytest
import shapely
from models import HOURS, regular, rows, table
from support import across, geotiff, graphml, latlon, ponds, square, write

import floodroute as fr


def still_and_moving(depth, speed, **options):
    return fr.load_flood(geotiff("d.tif", [depth], 0, 100), velocity=geotiff("v.tif", [speed], 0, 100), **options)


@pytest.mark.parametrize(
    ("vehicle", "depth", "speed", "passable"),
    [
        ("car", [0.15, 0.15, 0], [1.99, 2, 9], [True, False, True]),
        ("car", [0.05, 0.05, 0.29], [2.99, 3, -9999], [True, False, True]),
        ("4wd", [0.4, 0.4, 0.05], [1.49, 1.5, 3], [True, False, False]),
        ("emergency", [0.4, 0.4, 0.05], [1.98, 1.99, 3.2], [True, False, True]),  # 0.4 + 1.981² / 19.62 = 0.6
        ("high-water", [0.7, 0.05, 0.7], [1.29, 1.3, -1.3], [True, False, False]),
    ],
)
def test_the_limits(vehicle, depth, speed, passable):
    found = table(still_and_moving(depth, speed), vehicle=vehicle)
    assert found.passable.tolist() == passable and (found.closed_by_current != found.passable).all()


def test_without_velocities_nothing_changes():
    flood = fr.load_flood(geotiff("d.tif", [[0.1, 0, 0.2]], 0, 100))
    plan = fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1)
    assert "current" not in str(plan.to_dict()) + str(list(table(flood))) and plan.routes[0].max_current_ms is None


@pytest.mark.parametrize(
    "speeds",
    [
        {"ucmag": ([0, 2, 0], "m s-1")},
        {"u": ([0, -1.2, 0], "m/s"), "v": ([0, 1.6, 0], "m/s")},
        {"magnitude_of_velocity": ([0, 2 / 0.3048, 0], "ft/s")},
        {"vmax": ([0, 200, 0], "cm s-1")},
    ],
)
def test_a_models_own_current(speeds):
    own = {name: ("y x", rows(cells)[0], {"units": unit}) for name, (cells, unit) in speeds.items()}
    path = regular(
        own | {"depth": ("y x", rows([0.2] * 3)[0], {"units": "m"}), "wind_speed": ("y x", rows([9] * 3)[0])}
    )
    assert table(path).max_current_ms.tolist() == [0, 2, 0]
    assert table(geotiff("d.tif", [[0.2] * 3], 0, 100), velocity=path).passable.tolist() == [True, False, True]


def test_bands_of_a_stack():
    stack = geotiff(
        "s.tif", [[[0.2] * 3], [[0, 1.2, 0]], [[0, 1.6, 0]]], 0, 100, descriptions=["depth", "velocity x", "velocity y"]
    )
    assert table(stack).max_current_ms.tolist() == [0, 2, 0]


def test_depth_and_speed_are_paired_by_time_and_place():
    depth, speed = rows([0.25, 0.25, 0], [0.05, 0.25, 0]), rows([0.5, 0, 0], [2.5, 2, 0])
    moving = {"velocity": ("time y x", speed, {"units": "m/s"})}
    path = regular({"depth": ("time y x", depth, {"units": "m"})} | moving, hours=[0, 1])
    assert table(path).passable.tolist() == [True, False, True]
    assert table(path, at="0h").passable.all()
    bands = geotiff("d.tif", depth, 0, 100, descriptions=["2021-07-20T00:00Z", "2021-07-20T01:00Z"])
    assert table(
        bands, velocity=regular(moving | {"time": ("time", [0.0, 1], HOURS)}, name="v.nc")
    ).passable.tolist() == [True, False, True]
    deep_beside_fast = (
        geotiff("d.tif", [[0.25, 0.05] * 3] * 2, 0, 100, 50),
        geotiff("v.tif", [[0, 0, 2.5, 2.5] * 3] * 4, 0, 100, 25),
    )
    assert table(deep_beside_fast[0], velocity=deep_beside_fast[1]).passable.all()


def test_polygons_and_reports_feel_it_too():
    speed = geotiff("v.tif", [[2, 2, 0]], 0, 100)
    assert table(ponds((shapely.box(100, 0, 300, 100), 0.2)), velocity=speed).passable.tolist() == [True, False, True]
    log = write(
        "r.csv", f"lat,lon,depth_m,time\n{latlon(50, 50)},0.2,2021-07-20T01:00\n{latlon(50, 50)},0.1,2021-07-20T02:00\n"
    )
    assert table(log, velocity=speed, radius=10).passable.tolist() == [False, True, True]
    assert table(log, velocity=speed, radius=10, at="2021-07-20T02:00").passable.all()


def test_what_is_no_current_is_refused():
    depth = geotiff("d.tif", [[0.2] * 3], 0, 100)
    for path, message in (
        (geotiff("max_depth.tif", [[1]], 0, 100), "holds depths"),
        (geotiff("q.tif", [[1]], 0, 100, tags={"units": "m3/s"}), "not a unit of speed"),
        (geotiff("far.tif", [[1]], 90_000, 100), "do not overlap"),
        (ponds((across(0, 9), 1)), "not a raster"),
    ):
        with pytest.raises(fr.InputError, match=message):
            table(depth, velocity=path)


def flood_over_the_square(speed, rows=1):
    """0.2 m across the direct road; with 7 rows, across the way round too."""
    north = 100 * rows - 50
    cells = np.tile([0, 1, 0], (rows, 1))
    return geotiff("d.tif", 0.2 * cells, 400, north), geotiff("v.tif", speed * cells, 400, north)


def test_routes_go_round_and_say_why(cli):
    depth, speed = flood_over_the_square(2)
    arguments = (
        "plan",
        "--network",
        graphml(square(name="Ford Road")),
        "--flood",
        depth,
        "--velocity",
        speed,
        "--origin",
        1,
        "--dest",
        2,
    )
    plan = cli(*arguments, "--json").json
    assert [route["nodes"] for route in plan["routes"]] == [["1", "3", "4", "2"]]
    assert any("current closes" in text and "Ford Road" in text for text in plan["warnings"])
    first = cli(*arguments, "--vehicle", "4wd", "--json").json["routes"][0]
    assert first["max_current_ms"] == 2 and "current 2.0 m/s" in first["steps"][0]["cautions"]
    assert "2.0 m/s" in cli(*arguments, "--vehicle", "4wd", "-o", "r.csv").out


@pytest.mark.parametrize(
    ("speed", "advice"), [(2, "class 4wd withstands"), (2.95, "class 4wd withstands"), (3.5, "Every vehicle class")]
)
def test_no_route_names_the_current(speed, advice):
    depth, speeds = flood_over_the_square(speed, rows=7)
    planner = fr.Planner(fr.Network.from_networkx(square()), fr.load_flood(depth, velocity=speeds))
    with pytest.raises(fr.NoRouteError, match=f"current is too strong.*{advice}") as refusal:
        planner.plan(1, 2)
    assert f"current reaches {speed:.1f}" in refusal.value.handover["text"]
    (unmet,) = planner.dispatch([1], [2]).to_dict()["unmet"]
    assert "current" in unmet["detail"] and unmet["vehicle"] == ("4wd" if speed < 3 else None)


def test_a_route_is_left_before_the_current_rises():
    steps = {
        "depth": ("time y x", [[[0, 0.2, 0]] * 2] * 3, {"units": "m"}),
        "speed": ("time y x", [[[0, each, 0]] * 2 for each in (0.0, 1, 2)]),
    }
    flood = fr.load_flood(regular(steps, hours=[0, 1, 2]))
    route = fr.Planner(fr.Network.from_networkx(square()), flood).plan(1, 2, k=1, at="0h").routes[0]
    assert route.nodes == [1, 2] and route.leave_by.startswith("2021-07-20T00:5")
