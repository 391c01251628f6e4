"""The wheel, run away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_wheel_carries_the_demo_and_the_maps_assets(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall("site")
        assert {"floodroute/web/assets/live.js", "floodroute/data/scenarios/storm.toml"} <= set(wheel.namelist())
    command = [sys.executable, "-m", "floodroute", "plan", "--origin", "97", "--dest", "195", "--json", "-o", "m.html"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    plan = json.loads(done.stdout)
    assert len(plan["routes"]) == 20 and Path("m.html").exists()
    Path("site/floodroute/data/demo/city.graphml").unlink()
    failed = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert str(tmp_path / "site") in failed.stderr  # so it was the wheel's own demo that ran
