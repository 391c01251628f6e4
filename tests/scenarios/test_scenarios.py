"""Scenario files and sweeps, locally and on a Dask cluster."""

import csv
import os
import pickle
import shutil
import signal
import threading
import time
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest
from pyproj import Geod
from support import across, city, closed_port, geotiff, graphml, latlon, lattice, ponds, runs_dask, square, write

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER
from floodroute.scenarios import sweep

SCENARIO = """
version = 1
vehicles = ["car", "4wd"]
[network]
file = "roads.graphml"
[[floods]]
name = "low"
files = "low.geojson"
[[floods]]
files = ["high.geojson"]
[sites]
supply = "depots.csv"
demand = "sites.csv"
"""


def table(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    """In a folder other than the working one."""
    (tmp_path / "storm").mkdir()
    with monkeypatch.context() as patch:
        patch.chdir("storm")
        graphml(city({n: (1000 * n, 0) for n in range(3)}, [(0, 1), (1, 2)]))
        ponds((across(1400, 1600), 0.4), name="low.geojson")
        ponds((across(1400, 1600), 0.8), name="high.geojson")
        write("depots.csv", "name,node\nDepot,0\n")
        write("sites.csv", "name,node\n=near,1\nfar,2\n")
    return write("storm/s.toml", SCENARIO)


@pytest.fixture
def ran(monkeypatch):
    """The names of the cases that were run."""
    names, run_case = [], sweep.run_case
    monkeypatch.setattr(sweep, "run_case", lambda *given: (names.append(given[2].name), run_case(*given))[1])
    return names


def test_a_sweep_gives_a_row_a_case_and_a_share_a_site(cli, scenario):
    assert cli("run", scenario).code == 0
    rows = [(row["flood"], row["vehicle"], row["sites_reached"]) for row in table("storm/results/results.csv")]
    assert rows == [("low", "car", "1"), ("low", "4wd", "2"), ("high", "car", "1"), ("high", "4wd", "1")]
    assert [(row["site"], row["share"]) for row in table("storm/results/reach.csv")] == [
        ("'=near", "1.0"),
        ("far", "0.25"),
    ]


def test_a_failed_case_is_reported_and_only_it_runs_again(cli, scenario, ran):
    good = Path("storm/high.geojson").read_text()
    write("storm/high.geojson", good[:50])
    run = cli("run", scenario)
    assert run.code == 2 and "2 of 4 cases failed" in run.err and "high.geojson" in run.err
    assert [bool(row["error"]) for row in table("storm/results/results.csv")] == [False, False, True, True]
    assert table("storm/results/reach.csv")[1]["share"] == "0.5"
    write("storm/high.geojson", good)
    assert cli("run", scenario).code == 0 and sorted(ran) == ["high-4wd", "high-car", "low-4wd", "low-car"]


def test_an_interrupted_sweep_resumes_but_never_keeps_stale_results(cli, scenario, ran, monkeypatch):
    def interrupt(doing):
        if doing.startswith("2 of 4"):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("floodroute.messages.progress.report", interrupt)
        assert cli("run", scenario).code == 130
    ran.clear()
    assert "2 cases were done before" in cli("run", scenario).err and len(ran) == 2
    shutil.copy("storm/low.geojson", "storm/high.geojson")
    ran.clear()
    cli("run", scenario)
    assert sorted(ran) == ["high-4wd", "high-car"] and table("storm/results/reach.csv")[1]["share"] == "0.5"
    assert cli("run", scenario, "--fresh").code == 0 and len(ran) == 6


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("vehicles", "vehicels", "did you mean 'vehicles'"),
        ("supply", "suply", "'sites.suply': did you mean 'supply'"),
        ('name = "low"', 'dept_unit = "cm"', "'floods.1.dept_unit': did you mean 'depth_unit'"),
        ("[network]", "[netwrok]", "did you mean 'network'"),
        ("[sites]", '[sites]\ntimes = ["1h"]', "belongs at the top"),
        ("version = 1", "version = 2", "reads version 1"),
        ("version = 1", "", "'version' is missing"),
        ('"4wd"', '"boat"', "car, lorry, 4wd"),
        ('"4wd"', '"car"', "same name"),
        ("[sites]", '[search]\nk = "three"\n[sites]', "'search.k' is wrong"),
        ("[sites]", "[trip]\norigin = 1\ndest = 2\n[sites]", "either"),
        ('"roads.graphml"', '"C:\\Users\\roads.graphml"', "single quotes"),
    ],
)
def test_mistakes_in_the_file_are_named(cli, scenario, old, new, phrase):
    run = cli("run", write("storm/s.toml", SCENARIO.replace(old, new)))
    assert run.code == 2 and "s.toml" in run.err and phrase in run.err


def test_results_never_replace_an_input(cli, scenario):
    Path("storm/sites.csv").rename("storm/reach.csv")
    assert (
        "is an input"
        in cli("run", write("storm/s.toml", SCENARIO.replace("sites.csv", "reach.csv")), "-o", "storm").err
    )


@pytest.mark.parametrize("example", sorted(path.name for path in (DATA_FOLDER / "scenarios").glob("*.toml")))
def test_the_examples_run(cli, example):
    run = cli("run", DATA_FOLDER / "scenarios" / example, "-o", "out")
    assert run.code == 0 and "synthetic" in run.err and len(table("out/results.csv")) >= 4
    assert example != "hospital_run.toml" or len(list(Path("out").glob("*.gpx"))) == 4


@pytest.mark.slow
@runs_dask
def test_dask_gives_the_same_results_even_when_a_worker_is_killed(cli):
    from distributed import LocalCluster

    shutil.copytree(DATA_FOLDER / "demo", "demo")
    example = (DATA_FOLDER / "scenarios/storm.toml").read_text().replace("../demo", "demo")
    write("s.toml", example.replace('["6h", "8h", "10h", "14h"]', str([f"{hour}h" for hour in range(4, 14)])))
    cli("run s.toml -o local")
    done_at_kill = []

    def kill_midway(pid):
        deadline = time.monotonic() + 120
        while not list(Path().glob("dask/.done/*.json")) and time.monotonic() < deadline:
            time.sleep(0.005)
        os.kill(pid, signal.SIGTERM if os.name == "nt" else signal.SIGKILL)
        done_at_kill.append(len(list(Path().glob("dask/.done/*.json"))))

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        killer = threading.Thread(target=kill_midway, args=[cluster.workers[0].pid])
        killer.start()
        run = cli("run s.toml -o dask --scheduler", cluster.scheduler_address)
        killer.join()
    assert run.code == 0 and 0 < done_at_kill[0] < 20
    assert [table(f"dask/{name}") for name in ("results.csv", "reach.csv")] == [
        table(f"local/{name}") for name in ("results.csv", "reach.csv")
    ]


@pytest.mark.slow
@runs_dask
def test_fleets_are_swept_alike_here_and_on_dask(cli, scenario):
    from distributed import LocalCluster

    home = Path("storm/depots.csv").read_text().splitlines()[1].split(",")[0]
    for name, count in (("one", 1), ("two", 2)):
        write(f"storm/{name}.csv", f"name,depot,vehicle,capacity,count,shift_h\nVan,{home},4wd,1,{count},1.4\n")
    fleets = SCENARIO.replace('vehicles = ["car", "4wd"]', 'fleets = ["one.csv", {name = "both", file = "two.csv"}]')
    write("storm/s.toml", fleets + 'stop_minutes = 30\n[outputs]\neach_case = ["sheets", "xlsx", "html"]\n')
    assert cli("run storm/s.toml -o local").code == 0
    rows = [
        (row["fleet"], row["served"], row["vehicles_used"])
        for row in table("local/results.csv")
        if row["flood"] == "low"
    ]
    assert rows == [("one", "1.0", "1"), ("both", "2.0", "2")] and Path("local/low-both.xlsx").exists()
    with LocalCluster(
        n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False}
    ) as cluster:
        assert cli("run storm/s.toml -o dask --scheduler", cluster.scheduler_address).code == 0
    assert table("dask/results.csv") == table("local/results.csv")
    write("storm/two.csv", Path("storm/one.csv").read_text())
    assert "2 cases were done before" in cli("run storm/s.toml -o local").err


def test_rasters_and_joined_networks_can_travel_to_a_worker():
    network, flood = fr.Network.from_networkx(square()), fr.load_flood(geotiff("f.tif", [[0, 0.2]], 100, 50))
    here = fr.Planner(network, flood).plan(latlon(50, 0), 2).to_dict()
    there = fr.Planner(*pickle.loads(pickle.dumps((network, flood)))).plan(latlon(50, 0), 2).to_dict()
    assert (there["routes"], there["warnings"]) == (here["routes"], here["warnings"])


@runs_dask
def test_a_scheduler_that_is_not_there(cli, scenario, monkeypatch):
    monkeypatch.setattr("floodroute.scenarios.executors.CONNECT_TIMEOUT_S", 0.3)
    with closed_port() as port:
        assert "No Dask scheduler answers" in cli("run", scenario, "--scheduler", f"tcp://127.0.0.1:{port}").err


SEARCHES = """
version = 1
floods = [{}]
[network]
file = "grid.graphml"
[trip]
origin = 0
dest = 35
[search]
k = 12
cost = "length"
widen = false
method = ["arsa", "exact"]
h = [1, 12]
tiers = ["fuzzy", [0]]
"""


def test_a_sweep_of_searches_gives_the_papers_measures(cli):
    network = fr.load_network(graphml(grid := lattice(6), "grid.graphml"))
    for u, v, data in grid.edges(data=True):
        data["length"] = Geod(ellps="WGS84").inv(*(grid.nodes[end][axis] for end in (u, v) for axis in "xy"))[2]
    best = list(islice(nx.shortest_simple_paths(nx.Graph(grid), 0, 35, "length"), 12))
    assert cli("run", write("paper.toml", SEARCHES)).code == 0
    rows = table("results/results.csv")
    assert [(row["method"], row["h"], row["tiers"]) for row in rows] == [
        ("arsa", "1", "fuzzy"), ("arsa", "1", "0"), ("arsa", "12", "fuzzy"), ("arsa", "12", "0"), ("exact", "", ""),
    ]  # fmt: skip
    for row in rows:
        caps = {"h": int(row["h"]), "tiers": [0] if row["tiers"] == "0" else None} if row["h"] else {}
        plan = fr.Planner(network, cost="length").plan(0, 35, 12, row["method"], widen=False, **caps)
        paths = [route.nodes for route in plan.routes]
        assert (float(row["NPO"]), float(row["NOPF"])) == (len(paths), sum(path in best for path in paths))
        lengths = [nx.path_weight(grid, path, "length") for path in paths]
        assert float(row["APL"]) == pytest.approx(sum(lengths) / len(lengths), abs=0.1) and float(row["CT"]) > 0
    assert [float(rows[at]["NPO"]) for at in (1, 4)] == [2, 12]  # without tiers, one ripple comes by each way in
    assert "NOPF" in Path("results/index.html").read_text("utf-8")
    assert "5 cases were done before" in cli("run", write("paper.toml", SEARCHES.replace("[1, 12]", "[1, 2, 12]"))).err


def test_searches_are_compared_over_a_dispatchs_shipments(cli, scenario):
    assert cli("run", write(scenario, SCENARIO + "[search]\nmethod = ['rsa']\n[outputs]\neach_case = 'pdf'")).code == 0
    rows = table("storm/results/results.csv")
    assert (float(rows[0]["APL"]), rows[0]["NPO"]) == (pytest.approx(100), "1.0") and float(rows[1]["APL"]) > 150
    assert Path("storm/results/low-car-rsa.pdf").exists()


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("[1, 12]", "[1, 13]", "h must be a whole number from 1 to k = 12"),
        ("[1, 12]", "[]", "'search.h' is wrong: Value error, write it like 3 or [2, 3, 5]"),
        ('"fuzzy"', '"fuzy"', "'search.tiers' is wrong"),
        ('"exact"', '"yen"', "Unknown method 'yen'"),
        ("dest = 35", "dest = 35\nvia = [7]", "on a [trip] without via"),
    ],
)
def test_a_sweep_of_searches_that_makes_no_sense_is_refused(cli, old, new, said):
    run = cli("run", write("paper.toml", SEARCHES.replace(old, new)))
    assert run.code == 2 and said in run.err
