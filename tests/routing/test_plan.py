"""The plan and overlay commands, their files, and the Python interface."""

import csv
import json
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from xml.etree import ElementTree

import geopandas
import networkx as nx
import pytest
from support import CAN_LINK, COMMAND, across, city, geotiff, graphml, lattice, planner, ponds, square, write

import floodroute as fr
from floodroute.scenarios.situation import DEMO_CITY, DEMO_STORM

DEMO = "plan --origin 97 --dest 195"
SQUARE = "plan --network roads.graphml --origin 1 --dest 2"


def test_the_demo_gives_twenty_good_routes_and_a_map(cli):
    run = cli(DEMO, "-k", 20)
    assert run.code == 0 and "synthetic" in run.err and Path("routes.html").stat().st_size > 100_000
    assert all(word in run.out for word in ("Rank", "Time", "Length", "Deepest", "Wet", "Shared", "Delay", "survives"))
    routes, graph = cli(DEMO, "--json").json["routes"], nx.read_graphml(DEMO_CITY)
    assert len({tuple(route["nodes"]) for route in routes}) == 20
    assert [route["time_s"] for route in routes] == sorted(route["time_s"] for route in routes)
    for route in routes:
        assert route["passable"] and route["max_depth_m"] < 0.3 and nx.is_simple_path(graph, route["nodes"])
        assert (route["nodes"][0], route["nodes"][-1]) == ("97", "195")


@pytest.mark.parametrize("cost", ["time", "length"])
def test_the_demos_dry_best_route_is_under_water(cli, cost):
    first = cli(DEMO, "--json", "--ignore-flood", "--cost", cost).json["routes"][0]
    assert first["time_s"] is None and not first["passable"] and first["length_m"] > 15_000


def test_the_demo_has_the_papers_size():
    network = fr.load_network(DEMO_CITY)
    assert (len(network.ids), len(network.roads), len(network.tail)) == (556, 971, 1942)
    assert len(fr.load_flood(DEMO_STORM).moments) == 19


def test_json_has_the_agreed_names_and_writes_no_map(cli):
    record = cli(DEMO, "--json", "--h", 3, "--tiers", "9,6,5", "--no-widen").json
    assert set(record["origin"]) == {"node", "lat", "lon", "snap_m"}
    assert {path.name for path in Path().iterdir()} <= {"cache"}
    assert {"method": "arsa", "k": 20, "h": 3, "tiers": [9, 6, 5], "widened": False}.items() <= record["search"].items()
    assert record["search"]["ripples"] > 0 < record["search"]["seconds"]
    names = {
        "rank",
        "nodes",
        "edges",
        "length_m",
        "time_s",
        "max_depth_m",
        "wet_length_m",
        "unknown_length_m",
        "passable",
    }
    assert names <= set(record["routes"][0])


def test_widening_is_reported_and_can_be_turned_off(cli):
    graph = lattice(6)
    graph.add_nodes_from(city({n: (1500 + 100 * (n - 35), 1500) for n in range(36, 42)}, []).nodes(data=True))
    nx.add_path(graph, range(35, 42))
    trip = f"plan --network {graphml(graph)} --origin 0 --dest 41 --json"
    widened, starved = cli(trip), cli(trip, "--no-widen").json
    assert (
        len(widened.json["routes"]) == 20 and widened.json["search"]["widened"] and "h = 3 → 6 → 12 → 20" in widened.err
    )
    assert len(starved["routes"]) == 3 and "More may exist" in starved["warnings"][0]


def test_explain(cli):
    exact = {tuple(route["edges"]) for route in cli(DEMO, "--json", "--method", "exact").json["routes"]}
    record = cli(DEMO, "--json", "--explain").json
    found = len(exact & {tuple(route["edges"]) for route in record["routes"]})
    assert record["explain"]["true_best_found"] == found
    assert record["explain"]["rounds"][0]["inference"][0]["inputs"][:3] == pytest.approx(
        [20 / 556, 0.15, 0.15 * 971 / 556]
    )
    assert f"Found {found} of the true 20" in cli(DEMO, "--explain", "-o", "x.csv").out


def test_delay_is_against_the_dry_trip():
    record = planner(square(), ponds((across(400, 600), 1.5))).plan(1, 2).to_dict()
    assert (record["dry_time_s"], record["routes"][0]["delay_s"]) == pytest.approx((100, 100), abs=0.01)


def test_no_route_says_which_end_and_what_would_get_through(cli):
    graphml(city({0: (-500, 0), 1: (0, 0), 2: (1000, 0)}, [(0, 1), (1, 2)]))
    ponds((across(200, 300), 0.35), (across(400, 600), 0.55))
    run = cli(SQUARE, "--flood", "flood.geojson")
    assert run.code == 3 and "destination is cut off" in Path("routes.html").read_text("utf-8")
    assert all(part in run.err for part in ("destination is cut off", "0.55 m", "emergency"))
    assert json.loads(cli(SQUARE, "--flood", "flood.geojson", "--json").out)["least_depth_m"] == 0.55
    assert [cli(SQUARE, "--flood", "flood.geojson", "--json", "--max-depth", depth).code for depth in (0.55, 0.56)] == [
        3,
        0,
    ]
    write("e.csv", "u,v,length\n2,1,5\n")
    assert "5 m against one-way traffic" in cli("plan --network e.csv --origin 1 --dest 2").err
    write("e.csv", "u,v,length\n1,3,5\n2,4,5\n")
    assert "even when dry" in cli("plan --network e.csv --origin 1 --dest 2").err


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [
        ("--origin 9999", "not a node"),
        ("--origin 95,10", "latitude"),
        ("-k 0", "k must"),
        ("-k 99999999", "limit"),
        ("--h 21", "h must"),
        ("--tiers a,b", "--tiers"),
        ("--tiers 5,6,9", "rules"),
        ("--method fast", "arsa, rsa"),
        ("--vehicle boat", "car, lorry, 4wd"),
        ("--cost money", "time, length"),
        ("--max-depth -1", "--max-depth"),
        ("--max-depth nan", "--max-depth"),
        ("--max-stretch 0.5", "--max-stretch"),
        ("--network no.csv", "no such file"),
        ("--flood .", "not a file"),
        ("--at noon", "--at"),
        ("-o map.docx", ".geojson"),
        ("-o no/map.html", "does not exist"),
        ("--depth-unit yd", "m, cm"),
        ("--encoding klingon", "encoding"),
        ("--lang xx", "Choose from: en, "),
        ("--tiles x", "--tiles"),
        ("--network-crs EPSG:0", "coordinate system"),
        ("--flood-bridges --trust-bridges", "Choose one"),
        ("--pond-radius 0", "--pond-radius"),
        ("--depth-classes 1", "--depth-classes"),
        ("--max-snap nan", "--max-snap"),
    ],
)
def test_bad_input_gets_one_clear_line(cli, arguments, phrase):
    run = cli(f"{DEMO} {arguments}")
    assert run.code == 2 and run.out == "" and run.err.count("\n") == 1 and phrase in run.err


def test_every_format_holds_the_same_routes(cli):
    routes = cli(DEMO, "-k", 3, "--json", *(f"-or.{end}" for end in ("geojson", "gpkg", "csv", "gpx"))).json["routes"]
    for name in ("r.geojson", "r.gpkg"):
        frame = geopandas.read_file(name)
        assert (
            frame.length_m.tolist() == pytest.approx([route["length_m"] for route in routes]) and frame.synthetic.all()
        )
        assert frame.to_crs(32649).length.tolist() == pytest.approx(frame.length_m.tolist(), rel=1e-3)
    assert [row["nodes"].split() for row in csv.DictReader(Path("r.csv").read_text().splitlines())] == [
        r["nodes"] for r in routes
    ]
    tracks = geopandas.read_file("r.gpx", layer="tracks")
    assert tracks.name.tolist() == [f"SYNTHETIC: Route {n}" for n in (1, 2, 3)]
    assert tracks.to_crs(32649).hausdorff_distance(frame.to_crs(32649)).max() < 0.1


def test_a_track_through_water_says_so(cli):
    cli(DEMO, "-k", 1, "--ignore-flood", "-o", "r.gpx")
    assert ElementTree.parse("r.gpx").find(".//{*}trk/{*}name").text.startswith("NOT PASSABLE")


def test_no_output_replaces_an_input_or_is_left_half_written(cli, monkeypatch):
    graphml(square())
    before = ponds((across(1, 2), 0.1)).read_bytes()
    link = Path("link.geojson")
    (link.symlink_to if CAN_LINK else link.hardlink_to)("flood.geojson")
    for name in ("flood.geojson", "link.geojson"):
        assert "is an input" in cli(SQUARE, "--flood", "flood.geojson", "-o", name).err
    with pytest.raises(fr.InputError, match="is an input"):
        planner(square(), "flood.geojson").plan(1, 2).save("flood.geojson")
    assert Path("flood.geojson").read_bytes() == before

    def full_disk(_):
        raise OSError(28, "No space left on device")

    write("old.csv", "kept")
    monkeypatch.setattr(os, "fsync", full_disk)
    assert "No space" in cli(SQUARE, "-o", "old.csv").err and Path("old.csv").read_text() == "kept"
    assert not list(Path().glob(".floodroute*"))


def test_overlay_writes_each_road_and_reads_back_as_the_same_network(cli):
    graphml(square(name="=cmd|'/c calc'!A1", oneway="-1"))
    geotiff("f.tif", [[0, 0.2, 0.4]], 100, 50)
    run = cli("overlay --network roads.graphml --flood f.tif -o o.gpkg -o o.csv -o o.html")
    assert run.out.startswith("4 roads: 1 wet, 1 not passable, 4 partly outside the flood data\n")
    road = geopandas.read_file("o.gpkg").set_index(["u", "v"]).loc[1, 2]
    assert (road.max_depth_m, road.passable, road["from"]) == (0.4, False, 2)
    assert (road.wet_length_m, road.unknown_length_m) == pytest.approx((200, 700), abs=0.01)
    assert next(csv.DictReader(Path("o.csv").read_text().splitlines()))["name"] == "'=cmd|'/c calc'!A1"
    for name in ("o.gpkg", "o.csv"):
        again = fr.Planner(fr.load_network(name))
        assert [len(again.plan(*ends).routes) for ends in ((1, 2), (2, 1))] == [1, 2]


def test_names_cannot_command_the_terminal(cli):
    write("e.csv", "u,v,length,name\n1,2,5,\x1b[2J[bold]Lane[/x]\n")
    run = cli("plan --network e.csv --origin 1 --dest 2")
    assert "?[2J[bold]Lane[/x]" in run.out and "no map is drawn" in run.err


def test_the_python_interface():
    import folium

    plan = planner(square()).plan("1", 2.0, k=2, method="exact")
    assert [route.nodes for route in plan.routes] == [[1, 2], [1, 3, 4, 2]] and type(plan.routes[0].nodes[0]) is int
    assert plan.to_geodataframe().crs == "EPSG:4326" and plan.to_geodataframe()["rank"].tolist() == [1, 2]
    assert isinstance(plan.to_map(), folium.Map) and "<iframe" in plan._repr_html_()
    bare = fr.Planner(fr.Network.from_edges([5], [7], [250])).plan(5, 7)
    assert bare.routes[0].time_s == 30 and bare._repr_html_() is None
    with pytest.raises(fr.InputError, match="no coordinates"):
        bare.to_map()
    for arrays in (([1], [2], [-1]), ([1], [2, 3], [1]), ([], [], []), ([1], [2], ["far"])):
        with pytest.raises(fr.InputError):
            fr.Network.from_edges(*arrays)


def test_a_trip_to_the_same_place(cli):
    record = cli("plan --origin 97 --dest 97 --json -o r.html -o r.gpx").json
    assert [(route["nodes"], route["length_m"]) for route in record["routes"]] == [(["97"], 0)]


def test_threads_share_a_planner():
    chosen, trips = (
        planner(lattice(14)),
        [(n, 195 - n, method) for n in range(12) for method in ("arsa", "exact", "diverse")],
    )

    def edges(trip):
        return [route.edges for route in chosen.plan(*trip[:2], method=trip[2]).routes]

    with ThreadPoolExecutor(8) as threads:
        assert list(threads.map(edges, trips)) == list(map(edges, trips))


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_the_first_compilation(tmp_path):
    ours, theirs = os.openpty()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "numba"), "TERM": "xterm"}
    command = [*COMMAND, *DEMO.split(), "--json"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=theirs, env=environment) as process:
        shown = b""
        os.close(theirs)
        while b"Searching for routes" not in shown and b"warning" not in shown:
            shown += os.read(ours, 4096)
        process.kill()
    os.close(ours)
    assert b"Searching for routes" in shown and b"Compiling" in shown
    subprocess.run(command, capture_output=True, check=True)  # fills the usual cache, if nothing has yet
    again = subprocess.run(command, capture_output=True, check=True)
    assert b"Compiling" not in again.stderr
