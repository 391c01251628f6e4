"""Compile the kernels once, so that the tests' workers and servers find them in the cache and need not each do so.

It runs the demo's commands on both cores. The fleet's search takes as long to compile as all the rest.
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from floodroute.fleet.rescue.search.moves import compile_search

DEMO = Path(__file__).parents[1] / "data" / "demo"
TRIP = "plan --origin 97 --dest 195"
WITH_A_FLEET = ["dispatch --fleet demo --json"]
ESTIMATE = f"--flood {DEMO / 'reports.csv'} --ground {DEMO / 'terrain.tif'} --spread"
OTHERS = [
    TRIP,
    f"{TRIP} --method exact",
    f"{TRIP} --method diverse",
    "dispatch",
    "access",
    "evacuate --at-risk --json",
    f"overlay {ESTIMATE} --network {DEMO / 'city.graphml'}",
]


def run(commands: list[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for command in commands:
            subprocess.run(
                [sys.executable, "-m", "floodroute", *command.split()], cwd=folder, capture_output=True, check=True
            )


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(run, [WITH_A_FLEET, OTHERS]))
    compile_search()
