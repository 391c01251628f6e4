"""The wheel, run away from the checkout."""

import ast
import importlib.metadata
import importlib.util
import json
import os
import pkgutil
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from lowest_versions import lowest_pins, users_requirements

import floodroute

ROOT = Path(__file__).parents[1]


PROBE = """
import numpy as np
from floodroute.search.graph import Graph
from floodroute.search.workspace import full_tree
from floodroute.search.tree import grow
print(full_tree(Graph(6, [0, 1, 1, 1, 1], [1, 2, 3, 4, 5], np.ones(5)).forward, [0])[0][5], len(grow.stats.cache_hits))
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


@pytest.mark.slow
def test_an_upgrade_runs_its_own_kernels_and_a_damaged_cache_is_made_anew(built, tmp_path):
    def probe():
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site"), "PYTHONDONTWRITEBYTECODE": "1"}
        environment.pop("NUMBA_CACHE_DIR", None)
        return subprocess.check_output([sys.executable, "-c", PROBE], env=environment, text=True).split()

    def install():
        """As pip does, it leaves the compiled kernels behind. The files keep one date, as some installers have it."""
        with zipfile.ZipFile(built) as wheel:
            wheel.extractall("site")
        for path in Path("site").rglob("*.py"):
            os.utime(path, (1e9, 1e9))

    install()
    heap = Path("site/floodroute/search/heap.py")
    heap.write_text(heap.read_text().replace("return size + 1", "return size + 0"))  # an older one, which loses items
    assert [probe(), probe()] == [["inf", "0"], ["inf", "1"]]
    install()
    assert [probe(), probe()] == [["2.0", "0"], ["2.0", "1"]]
    for index in Path("site").rglob("*.nbi"):
        index.write_bytes(b"")
    assert [probe(), probe()] == [["2.0", "0"], ["2.0", "1"]]


@pytest.mark.parametrize(("dest", "code"), [("195", 0), ("nowhere", 2)])
def test_the_installed_command_ends_with_all_its_output_and_its_code(dest, code):
    line = ["plan", "--origin", "97", "--dest", dest, "--json"]
    entry = [sys.executable, "-c", "from floodroute.cli.main import main; main()"]
    done = subprocess.run([*entry, *line], env=os.environ | {"PYTHONUNBUFFERED": ""}, capture_output=True)
    assert done.returncode == code and (b"nowhere" in done.stderr if code else json.loads(done.stdout)["routes"])


def test_all_that_is_imported_is_declared_with_a_lowest_version():
    def plain(name):
        return re.sub(r"[-_.]", "-", name).lower()

    declared = {plain(re.match(r"[\w.-]+", pin)[0]) for pin in lowest_pins(users_requirements())}
    nodes = [node for path in (ROOT / "floodroute").rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
    modules = {name.name for node in nodes if isinstance(node, ast.Import) for name in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    foreign = {name.split(".")[0] for name in modules} - {"floodroute", *sys.stdlib_module_names}
    owners = importlib.metadata.packages_distributions()
    assert "numpy" in foreign and {name for name in foreign if declared.isdisjoint(map(plain, owners[name]))} == set()


def test_kernels_call_only_those_that_are_watched():
    for name in (each.name for each in pkgutil.walk_packages(floodroute.__path__, "floodroute.")):
        if re.search(r"^@\w*kernel", Path(importlib.util.find_spec(name).origin).read_text("utf-8"), re.MULTILINE):
            kernels = [each for each in vars(importlib.import_module(name)).values() if hasattr(each, "py_func")]
            folders = {each.__module__.rpartition(".")[0] for each in kernels}
            assert kernels and folders <= {name.rpartition(".")[0], "floodroute.search"}


@pytest.mark.slow
def test_the_wheel_carries_the_demo_and_the_maps_assets(built, tmp_path):
    with zipfile.ZipFile(built) as wheel:
        wheel.extractall("site")
        assert {"floodroute/web/assets/live.js", "floodroute/data/scenarios/storm.toml"} <= set(wheel.namelist())
    command = [sys.executable, "-m", "floodroute", "plan", "--origin", "97", "--dest", "195", "--json", "-o", "m.html"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    plan = json.loads(done.stdout)
    assert len(plan["routes"]) == 20 and Path("m.html").exists()
    scenario = [*command[:3], "run", "site/floodroute/data/scenarios/hospital_run.toml"]
    subprocess.run(scenario, env=environment, capture_output=True, check=True)
    assert [path.parts[0] for path in Path().rglob("results.csv")] == ["results"]
    Path("site/floodroute/data/demo/city.graphml").unlink()
    failed = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert str(tmp_path / "site") in failed.stderr  # so it was the wheel's own demo that ran
