"""Time a whole evacuation of synthetic homes on Jakarta's roads and flood, from the start to the map and the notices.

    python scripts/benchmark_evacuation.py [--keep FOLDER]

The shelters hold four fifths of the people, who have three priorities. The yardsticks are `import osmnx`, and the same
command with --no-queues. Last, a list that is past the limits is timed until it is refused.
"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_city import COMMAND, YARDSTICK, run, write_sites
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown

import floodroute as fr


def command_for(folder: Path, positions: Any, homes: int, shelters: int) -> tuple[list[str], int]:
    """Write the lists, and return the command with the number of people."""
    random = np.random.default_rng(homes + shelters)
    points = random.choice(positions, homes) + random.normal(0, 3e-4, (homes, 2))
    people = random.integers(1, 8, homes)
    priorities = random.choice([1, 2, 3], homes, p=[0.8, 0.15, 0.05])
    cells = [f"{count},{priority}" for count, priority in zip(people, priorities, strict=True)]
    places = (random.dirichlet(np.full(shelters, 4.0)) * 0.8 * people.sum()).round().astype(int)
    halls = random.choice(positions, shelters, replace=False)
    command = [*COMMAND, "evacuate", "--json", "-o", "plan.html"]
    command += ["--network", str(data_file(JAKARTA_ROADS)), "--flood", str(data_file(JAKARTA_FLOOD))]
    command += ["--people", write_sites(folder / "home.csv", points, cells, "people,priority")]
    command += ["--shelters", write_sites(folder / "shelter.csv", halls, places, "capacity")]
    return command, int(people.sum())


def seconds_to_refuse(command: list[str], folder: Path) -> float:
    start = time.perf_counter()
    finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert "an evacuation can have" in finished.stderr
    return time.perf_counter() - start


def main(folder: Path) -> None:
    positions = fr.load_network(data_file(JAKARTA_ROADS)).positions
    yardstick = run(YARDSTICK, folder)[0]
    rows = []
    for homes, shelters in ((10_000, 20), (10_000, 200), (100_000, 200)):
        command, people = command_for(folder, positions, homes, shelters)
        on_empty_roads = run([*command, "--no-queues"], folder)[0]
        seconds, megabytes, printed = run(command, folder)
        plan = json.loads(printed)
        assert all(each["people"] <= each["capacity"] for each in plan["shelters"])
        assert plan["totals"]["placed"] + plan["totals"]["without_a_place"] == people
        counts = [f"{count:,.0f}" for count in (homes, shelters, people, plan["totals"]["placed"])]
        ratios = [figure(seconds / each) for each in (yardstick, on_empty_roads)]
        rows.append([*counts, figure(seconds), f"{megabytes:,.0f}", *ratios])
    print(hardware(), end="\n\n")
    titles = ["Homes", "Shelters", "People", "Placed", "Seconds", "Peak MB", "× import osmnx", "× --no-queues"]
    print(markdown(titles, rows))
    refusal = seconds_to_refuse(command_for(folder, positions, 300_000, 200)[0], folder)
    print(f"\n300,000 homes are refused in {figure(refusal)} s, or {figure(refusal / yardstick)} × import osmnx.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the inputs and outputs")
    with tempfile.TemporaryDirectory() as scratch:
        (kept := parser.parse_args().keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        main(kept.resolve())
