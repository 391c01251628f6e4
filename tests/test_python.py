"""Data in memory gives what its file gives, and the public docstrings are true."""

import doctest
import inspect
import json
import re
import shutil
from contextlib import nullcontext
from pathlib import Path

import geopandas
import numpy as np
import pandas
import pytest
import rasterio
import rioxarray
import shapely
import xarray
from models import DEPTHS, X, Y, depths, in_xarray, regular, roads, rows, table
from rasterio.vrt import WarpedVRT
from support import PLANE, across, city, geotiff, graphml, latlon, line, lonlat, on_earth, ponds, square, write

import floodroute as fr
from floodroute.options.keywords import as_keyword

ROOT = Path(__file__).parents[1]
LOOP = {1: (0, 0), 2: (4000, 0), 3: (2000, 1000)}
METHODS = {
    "Network": ("from_networkx", "from_edges"),
    "Planner": None,
    "Plan": None,
    "Dispatch": None,
    "Overlay": None,
    "Access": None,
    "Evacuation": None,
    "Operation": None,
}
PUBLIC = [fr.load_network, fr.load_flood, fr.k_shortest_paths, fr.Planner.__init__, fr.Operation.__init__] + [
    member
    for owner, names in METHODS.items()
    for name, member in inspect.getmembers(getattr(fr, owner), inspect.isroutine)
    if not name.startswith("_") and (names is None or name in names)
]


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.__qualname__)
def test_a_docstring_lists_its_arguments_and_its_example_runs(function):
    text = inspect.getdoc(function)
    assert [
        name
        for name in inspect.signature(function).parameters
        if name != "self" and not re.search(rf"(?m)^{name}(=False)?: ", text)
    ] == []
    shutil.copytree(ROOT / "data/demo", "data/demo")
    example = doctest.DocTestParser().get_doctest(text, {}, function.__qualname__, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0
    assert (
        example.examples
        or function.__qualname__.startswith("Operation.")
        or re.match("to_|save|plot", function.__name__)
    )


def test_frames_in_any_crs():
    boxes = [shapely.box(100 * at + 5, 5, 100 * at + 95, 95) for at in range(3)]
    frame = geopandas.GeoDataFrame(
        {"depth_cm": pandas.array([10, 80, None], "Int64"), "shape": boxes}, geometry="shape", crs=PLANE
    )
    before = frame.copy()
    found = table(frame.set_index(pandas.Index([7, 7, 3])))
    assert found.max_depth_m.tolist() == [0.1, 0.8, 0] and found.passable.tolist() == [True, False, False]
    assert frame.equals(before) and depths(frame.geometry, depth=0.5) == [0.5] * 3
    timed = frame.assign(time=pandas.to_datetime(["2021-07-20 01:00", "2021-07-20 02:00", None], utc=True))
    assert depths(timed, at="2021-07-20T02:00Z") == [0, 0.8, 0]
    with pytest.raises(fr.InputError, match="GeoDataFrame has no column that is clearly a depth"):
        fr.load_flood(frame.rename(columns={"depth_cm": "colour"}))


def test_a_network_from_frames():
    frame = geopandas.GeoDataFrame(
        {"oneway": [True, False]}, geometry=[line((0, 0), (90, 0)), line((0, 0), (0, 60), (90, 60), (90, 0))], crs=PLANE
    )
    planner = fr.Planner(fr.load_network(frame))
    ends = latlon(0, 0), latlon(90, 0)
    assert [round(planner.plan(*each).routes[0].length_m) for each in (ends, ends[::-1])] == [90, 210]
    edges = pandas.DataFrame({"u": [1], "v": [2], "length": [95.0]}).set_index(["u", "v"])
    nodes = pandas.DataFrame([(1, *lonlat(0, 0)), (2, *lonlat(90, 0))], columns=["node", "lon", "lat"])
    assert fr.Planner(fr.load_network(edges, nodes=nodes)).plan(latlon(0, 0), 2).routes[0].length_m == 95


def test_rasterio_datasets_may_be_closed_afterwards():
    path = geotiff("d.tif", rows(DEPTHS), 0, 100)
    with rasterio.open(path) as dataset, WarpedVRT(dataset) as warped, rasterio.MemoryFile(path.read_bytes()) as memory:
        floods = [fr.load_flood(dataset), fr.load_flood(warped), fr.load_flood(memory.open())]
    assert [depths(flood) for flood in floods] == [DEPTHS] * 3
    with pytest.raises(fr.InputError, match="closed"):
        fr.load_flood(dataset)


@pytest.mark.parametrize("masked", [True, False])
def test_rioxarray(masked):
    path = geotiff("d.tif", [[0.1, 0.8, 255]], 0, 100, nodata=255)
    assert depths(rioxarray.open_rasterio(path, masked=masked)) == [0.1, 0.8, 0]


def test_xarray():
    steps = {
        "depth": ("time y x", rows([0.2] * 3, DEPTHS), {"units": "m", "grid_mapping": "crs"}),
        "u": ("time y x", rows([2, 0, 0], [0] * 3)),
    }
    with in_xarray(regular(steps, hours=[0, 1]), decode_coords="all") as dataset:
        assert depths(dataset.depth, at="2021-07-20T01:00") == DEPTHS
        assert depths(dataset.depth.max("time")) == [0.2, 0.8, 3.2]
        assert depths(dataset.depth.isel(time=0).transpose()) == [0.2] * 3
        assert (
            table(dataset).passable.tolist()
            == table(dataset.depth, velocity=dataset.u).passable.tolist()
            == [False] * 3
        )
    level = xarray.DataArray(rows([10] * 3)[0], {"y": Y, "x": X}, ("y", "x"), attrs={"crs": PLANE})
    assert depths(level, ground=level.copy(data=10 - rows(DEPTHS)[0])) == DEPTHS
    for bare in (xarray.DataArray(np.ones((2, 2))), np.ones((2, 2))):
        with pytest.raises(fr.InputError, match="coordinates"):
            fr.load_flood(bare)


def test_floods_add_up_each_with_its_options_and_times():
    calls = fr.load_flood(write("r.csv", f"lat,lon,depth\n{latlon(50, 50)},10\n"), depth_unit="cm", radius=10)
    steps = fr.load_flood(geotiff("d.tif", rows([0, 0.8, 0], [0, 0, 0.5]), 0, 100), times=["0h", "2h"])
    other = fr.load_flood(geotiff("e.tif", rows([0, 0, 3.2], [0, 0, 0]), 0, 100), times=["1h", "2h"])
    assert depths(calls + steps + other) == depths(sum([other, calls, steps])) == DEPTHS
    assert depths(calls + steps + other, at="2h") == [0.1, 0, 0.5] and depths(steps, at="0h") == [0, 0.8, 0]
    with pytest.raises(TypeError):
        calls + 1


def test_points_as_places():
    planner = fr.Planner(fr.Network.from_networkx(square()))
    end = geopandas.GeoDataFrame(geometry=[shapely.Point(1000, 500)], crs=PLANE)
    for dest in (end, end.geometry, end.to_crs(4326).iloc[0]):
        assert planner.plan(on_earth(shapely.Point(0, 500)), dest, k=1).routes[0].length_m == pytest.approx(
            1000, abs=0.1
        )
    for place, message in ((shapely.Point(1000, 500), "EPSG:4326"), (on_earth(across(0, 9)), "single point")):
        with pytest.raises(fr.InputError, match=message):
            planner.plan(1, place)


def test_dispatch_and_overlay_match_the_commands(cli):
    network, flood = graphml(square()), ponds((across(400, 600), 0.8))
    depots, sites = (
        write("depots.csv", "name,node,amount\nStore,1,5\n"),
        write("sites.csv", "name,node,amount\nSchool,2,8\n"),
    )
    planner = fr.Planner(fr.load_network(network), fr.load_flood(flood))
    result = planner.dispatch(pandas.read_csv(depots), sites)
    printed = cli("dispatch", "--network", network, "--flood", flood, "--supply", depots, "--demand", sites, "--json")
    assert result.to_dict() == json.loads(printed.out.replace("depots.csv", "supply"))
    assert result.to_geodataframe().nodes.tolist() == ["1 3 4 2"] and result.to_geodataframe(
        "unmet"
    ).amount.tolist() == [3]
    assert result.to_geodataframe("reopen").empty and "School" in result.to_map().get_root().render()
    cli("overlay", "--network", network, "--flood", flood, "-o", "command.csv")
    planner.overlay().save("python.csv")
    assert Path("python.csv").read_text() == Path("command.csv").read_text()
    with pytest.raises(fr.InputError, match="is an input"):
        result.save(sites)


def test_closures_from_a_frame():
    closed = geopandas.GeoDataFrame(geometry=[shapely.Point(150, 50)], crs=PLANE)
    found = fr.Planner(roads(), close=closed).overlay().to_geodataframe()
    assert found[~found.passable].name.tolist() == ["B"]


def test_advice_in_a_warning_works_as_it_is_written():
    calls = pandas.DataFrame([[*lonlat(500, 0), 4, 50]], columns=["lon", "lat", "depth", "radius_m"])
    cells = xarray.DataArray([[0, 4.0]] * 2, {"lat": [34.701, 34.699], "lon": [113.6, 113.605]}, name="depth")
    network = fr.Network.from_networkx(square())
    for source in (calls, cells, geotiff("f.tif", [[4]], 450, 50), [geotiff("g.tif", [[0.01]], 0, 50), calls]):
        with rasterio.open(source) if isinstance(source, Path) else nullcontext(source) as given:
            warnings = fr.Planner(network, fr.load_flood(given)).overlay().warnings
            advice = re.findall(r'`depth_unit="([^"]+:cm)"`', " ".join(warnings))
            assert advice and "--" not in " ".join(warnings)
            roads = fr.Planner(network, fr.load_flood(given, depth_unit=advice)).overlay().to_geodataframe()
        assert roads.max_depth_m.max() == pytest.approx(0.04)


def test_every_option_that_a_message_names_is_an_argument_in_python():
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "floodroute").rglob("*.py"))
    keys = set(re.findall(r'(?:{option\.|option_name\(")(\w+)', sources))
    of_commands = {"allow_host", "bbox", "host", "overpass_url", "port", "refresh", "scheduler", "timeout", "token"}
    of_commands |= {"public_url", "tls_cert", "tls_key"}
    takers = {name: each for each in PUBLIC for name in [each.__qualname__.removesuffix(".__init__")]}
    for key in keys - of_commands - {"json", "explain", "network", "flood"}:
        owner, name = re.fullmatch(r"(?:(\w+)'s )?`(\w+)(?:=True|=False)?`", as_keyword(key, "")).groups()
        assert any(name in inspect.signature(each).parameters for each in ([takers[owner]] if owner else PUBLIC)), key
    with pytest.raises(fr.InputError, match=r"^`spread=True` needs the terrain. Name its file with `ground`"):
        fr.load_flood(ponds((across(0, 1), 1)), spread=True)


def test_no_public_argument_is_of_any_type():
    for function in PUBLIC:
        for name, each in inspect.signature(function).parameters.items():
            assert name == "self" or not re.search(r"\bAny\b|_empty", str(each.annotation)), (function, name)


def test_a_matrix_keeps_node_ids_as_labels():
    planner = fr.Planner(fr.Network.from_networkx(graph := square()))
    times = planner.matrix(np.array([3, 1]), graph.nodes).pivot(index="from", columns="to", values="time_s")
    assert (times.loc[1, 2], times.loc[3, 2]) == pytest.approx((100, 150))
    mixed = planner.matrix([4, latlon(500, 0)], pandas.DataFrame({"node": [2]}))
    assert mixed[["from", "to"]].to_numpy().tolist() == [[4, "2"], ["origins 2", "2"]]


def test_backups_are_in_gis_files_on_request(cli):
    demo = ROOT / "data" / "demo"
    planner = fr.Planner(fr.load_network(demo / "city.graphml"))
    plan, dispatch = planner.plan(97, 195, k=3), planner.dispatch({"Depot": 97}, {"Site": 195})
    assert plan.backups and len(plan.to_geodataframe()) == len(dispatch.to_geodataframe()) == 3
    plan.save("plan.gpkg", backups=True)
    printed = cli(f"plan --network {demo / 'city.graphml'} --origin 97 --dest 195 -k 3 --backups -o plan.geojson")
    assert printed.code == 0
    files = map(geopandas.read_file, ("plan.gpkg", "plan.geojson"))
    for frame in (plan.to_geodataframe(backups=True), dispatch.to_geodataframe(backups=True), *files):
        assert frame.backup.fillna("").tolist() == ["", "", "", *"XY"[: len(plan.backups)]]
        assert frame.nodes.tolist()[3:] == [" ".join(map(str, route.nodes)) for route in plan.backups]


def test_tours_and_evacuations_have_backups_on_request_too():
    planner = fr.Planner(fr.Network.from_networkx(city(LOOP, [(1, 2), (1, 3), (3, 2)])))
    fleet = pandas.DataFrame({"name": ["Van"], "depot": ["Depot"], "capacity": [5]})
    one = {"name": ["Site"], "node": [2]}
    day = planner.dispatch({"Depot": 1}, pandas.DataFrame(one | {"amount": [5]}), fleet=fleet)
    leaving = planner.evacuate(
        pandas.DataFrame({"node": [1], "people": [9]}), pandas.DataFrame(one | {"capacity": [9]})
    )
    for result in (day, leaving):
        assert result.to_geodataframe().nodes[0] == "1 2" and "backup" not in result.to_geodataframe()
        frame = result.to_geodataframe(backups=True)
        assert (frame.nodes.tolist()[:2], frame.backup.fillna("").tolist()[:2]) == (["1 2", "1 3 2"], ["", "X"])
