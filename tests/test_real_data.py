"""Every folder of the real data, with its traps."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import geopandas
import networkx as nx
import numpy as np
import osmium
import pandas
import pytest
import rasterio
import shapely
from benchmark import prepare, scipy_peer
from benchmark_city import long_trips
from benchmark_driving import CITIES, faults_of, random_trips
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS
from scipy.sparse.csgraph import breadth_first_order
from support import write
from traffic_law import NOT_ROADS, Law

import floodroute as fr
from floodroute.network.details import Barriers, TurnBans
from floodroute.network.geometry.lines import Lines


def deepest_on(shapes, flood):
    lines, depth = Lines.of_shapes(np.asarray(shapes)), np.zeros(len(shapes))
    water = flood.along(lines).deepest(flood.whole)
    np.maximum.at(depth, water.line, water.depth)
    return depth


def test_zhengzhou_route_1_is_networkxs_shortest_path(real, cli):
    listed, rows = real / "zhengzhou/Zhengzhou_Edgelist.csv", pandas.read_csv(real / "zhengzhou/Zhengzhou_Edgelist.csv")
    graph = nx.from_pandas_edgelist(rows, "START_NODE", "END_NODE", "LENGTH", nx.MultiDiGraph)
    inline = fr.load_network(listed, crs="EPSG:32649")
    tables = fr.load_network(real / "zhengzhou/edges.csv", two_way=True, nodes=real / "zhengzhou/nodes_wgs84.csv")
    assert (len(inline.ids), len(inline.roads)) == (len(tables.ids), len(tables.roads)) == (9162, 12_921)
    assert inline.positions == pytest.approx(tables.positions, abs=1e-6)
    planner = fr.Planner(inline)
    for origin, dest in np.random.default_rng(0).choice(
        sorted(max(nx.weakly_connected_components(graph), key=len)), (15, 2)
    ):
        routes, (length, nodes) = (
            planner.plan(origin, dest).routes,
            nx.single_source_dijkstra(graph, origin, dest, weight="LENGTH"),
        )
        assert len(routes) == 20 and routes[0].nodes == nodes and routes[0].length_m == pytest.approx(length)
    assert "--network-crs" in cli("plan --origin 1 --dest 2 --network", listed).err


def test_zhengzhous_calls_for_help_are_all_accounted_for(real, cli):
    write("depots.csv", "name,lat,lon\nA,34.76,113.65\nB,34.8,113.55\nC,34.78,113.75\nD,34.7,113.68\nE,34.74,113.82\n")
    files = [
        "--network",
        real / "zhengzhou/Zhengzhou_Edgelist.csv",
        "--demand",
        real / "zhengzhou/help_points_wgs84.csv",
    ]
    record = cli("dispatch --json --network-crs EPSG:32649 --supply depots.csv", *files).json
    assert (
        len({each["demand"] for each in record["shipments"] + record["unmet"]}) == 321
        and len(record["shipments"]) > 300
    )


def test_jakarta(real, cli):
    network, flood = fr.load_network(real / JAKARTA_ROADS), fr.load_flood(real / JAKARTA_FLOOD)
    assert "the largest holds 98." in network.notices.notes[1] and "footway" not in set(network.roads.tags.kind)
    ways = geopandas.read_file(real / JAKARTA_ROADS)
    assert (deepest_on(ways.geometry, flood) > 0.3).sum() == pytest.approx(6446, rel=0.01)
    dry = fr.Planner(network)
    for way in ways[(ways.ONEWAY == "-1") & ~ways.TYPE.str.endswith("_link")].geometry:  # no place snaps to a ramp
        ahead, behind = (way.interpolate(share, normalized=True) for share in (0.501, 0.499))
        route = dry.plan((ahead.y, ahead.x), (behind.y, behind.x), k=1).routes[0]
        assert route.length_m < 0.003 * way.length * 112_000

    origin, dest = long_trips(fr.Planner(network, flood), network.positions, 1)[0]
    trip = f"plan --origin {origin} --dest {dest} --json -o map.html -o r.geojson"
    assert len(cli(trip, "--network", real / JAKARTA_ROADS, "--flood", real / JAKARTA_FLOOD).json["routes"]) == 20
    assert Path("map.html").stat().st_size < 8e6
    points = shapely.get_coordinates(geopandas.read_file("r.geojson").segmentize(1e-5))
    with rasterio.open(real / JAKARTA_FLOOD) as grid:
        assert grid.read(1)[rasterio.transform.rowcol(grid.transform, *points.T)].max() < 0.3


@pytest.mark.parametrize("period", [1, 100])
def test_miami_beach_agrees_with_ra2ce(real, cli, period):
    folder = real / "miami_beach"
    run = cli("overlay -o o.gpkg --network", folder / "base_graph_edges.gpkg", "--flood", folder / f"RP_{period}.tif")
    ours, theirs = geopandas.read_file("o.gpkg"), geopandas.read_file(folder / "base_graph_hazard_edges.gpkg")
    assert ours[["u", "v"]].equals(theirs[["u", "v"]]) and "--trust-bridges" in run.err and "nan" not in set(ours.name)
    on_land = theirs.bridge != "yes"
    assert ((ours.wet_length_m > 0) == (theirs[f"RP{period}_fr"] > 0))[on_land].mean() >= 0.98
    drawn_from_u = shapely.get_point(ours.geometry, 0) == shapely.get_point(theirs.geometry, 0)
    assert drawn_from_u.mean() == pytest.approx(0.35, abs=0.02)
    assert ((ours["from"] == ours.u) == drawn_from_u)[ours.oneway].all()


def test_cabuyao(real):
    hazard, roads = real / "cabuyao/noah_cabuyao_flood_100yr.geojson", real / "cabuyao/roads.derived.geojson"
    with pytest.raises(fr.InputError, match=r"'Var'.*class codes"):
        fr.load_flood(hazard)
    depth = deepest_on(geopandas.read_file(roads).geometry, fr.load_flood(hazard, depth_classes="1=0.5,2=1.5,3=3"))
    assert [(depth == each).sum() for each in (0.5, 1.5, 3)] == pytest.approx([1862, 656, 128], rel=0.01)


def test_kumamoto_needs_no_flag(real):
    flood = fr.load_flood(sorted((real / "kumamoto").glob("*.SHP")))
    last = geopandas.read_file(real / "kumamoto/BP001_00020m.SHP", encoding="cp932")
    assert flood.seconds == [0, 600, 1200] and flood.series[0].timed_layers[2].layer.depth == pytest.approx(
        last["浸水深"].to_numpy()
    )


def test_busans_two_files_give_the_same_routes(real):
    networks = [fr.load_network(real / f"busan/busan.{end}") for end in ("graphml", "gpkg")]
    graph = nx.read_graphml(real / "busan/busan.graphml", int)
    for network in networks:
        assert sorted(zip(network.ids[network.tail], network.ids[network.head], strict=True)) == sorted(graph.edges())
    planners = list(map(fr.Planner, networks))
    for ends in np.random.default_rng(0).choice(sorted(max(nx.strongly_connected_components(graph), key=len)), (20, 2)):
        one, other = ([(route.nodes, round(route.time_s, 6)) for route in each.plan(*ends).routes] for each in planners)
        assert one == other


def test_porto_has_no_footway(real):
    path = real / "bench/porto_portugal.osm.pbf"
    kinds = {str(way.id): way.tags.get("highway") for way in osmium.FileProcessor(path, osmium.osm.WAY)}
    network = fr.load_network(path)
    used = {kinds[way] for ways in network.roads.tags.osmid for way in ways.split(";")}
    assert {"motorway", "service"} <= used and used.isdisjoint({"footway", "steps", "path", "pedestrian", "cycleway"})
    assert len(fr.Planner(network).plan((41.15, -8.61), (41.18, -8.68)).routes) == 20


@pytest.mark.parametrize(("name", "nodes"), [("Seattle", 148_463), ("Moscow", 411_992)])
def test_the_large_graphs_agree_with_scipy(real, name, nodes):
    city = prepare(name, 1, methods=())
    origin = city.pairs[0][0]
    near = breadth_first_order(city.matrix, origin, return_predecessors=False)[:1500]
    dest = int(near[300])
    costs = [route.length_m for route in city.planner.plan(origin, dest, k=5, method="exact").routes]
    assert city.matrix.shape[0] == nodes and costs == pytest.approx(scipy_peer(city.matrix)(origin, dest, 5))


@pytest.mark.parametrize("city", CITIES)
def test_no_route_breaks_the_law(real, city):
    network = fr.load_network(real / CITIES[city])
    routes, stranded, faults = faults_of(fr.Planner(network), Law(real / CITIES[city]), random_trips(network, 25, 7))
    assert routes > 400 and (stranded, faults) == (0, [])


def test_the_check_of_the_law_can_fail(real):
    network, law = fr.load_network(real / CITIES["Portland"], two_way=True), Law(real / CITIES["Portland"])
    network.details = replace(network.details, barriers=Barriers(), bans=TurnBans())
    faults = " ".join(faults_of(fr.Planner(network), law, random_trips(network, 40, 7))[2])
    network = fr.load_network(real / CITIES["Kampen"])
    network.details = replace(network.details, barriers=Barriers())
    assert "bollard" in " ".join(
        faults_of(fr.Planner(network), Law(real / CITIES["Kampen"]), random_trips(network, 40, 7))[2]
    )
    assert all(kind in faults for kind in ("wrong way", "no_left_turn", "only_"))


def test_boulder_uses_no_footway_and_no_wrong_way_and_knows_its_bridges(real):
    network, segments = (
        fr.load_network(real / "boulder/segments.parquet"),
        geopandas.read_parquet(real / "boulder/segments.parquet"),
    )
    tree, planner = shapely.STRtree(segments.geometry.to_numpy()), fr.Planner(network)
    routes = []
    for trip in random_trips(network, 200, 0):
        with suppress(fr.NoRouteError):  # the extract's edge cuts some streets off
            routes.append(planner.plan(*trip, k=1).routes[0])
    assert len(routes) > 190
    for route in routes:
        points = shapely.get_coordinates(route.geometry)
        behind, ahead = (shapely.points(points[:-1] * (1 - share) + points[1:] * share) for share in (0.4, 0.6))
        under = tree.nearest(ahead)
        driven, lines = segments.iloc[under], tree.geometries[under]
        assert set(driven.subtype) == {"road"} and NOT_ROADS.isdisjoint(driven["class"])
        start, end = (shapely.line_locate_point(lines, each, normalized=True) for each in (behind, ahead))
        for rules, at, step in zip(driven.access_restrictions, end, end - start, strict=True):
            for rule in [] if rules is None or not step else rules:
                when, span = rule["when"] or {}, (0, 1) if rule["between"] is None else rule["between"]
                is_against = when.get("heading") == ("forward" if step > 0 else "backward") and when["mode"] is None
                assert not (rule["access_type"] == "denied" and is_against and span[0] < at < span[1])
    flagged = [flag for flags in segments[~segments["class"].isin(NOT_ROADS)].road_flags.dropna() for flag in flags]
    assert (network.roads.tags.bridge > 0).sum() >= 0.9 * sum("is_bridge" in flag["values"] for flag in flagged) > 100
