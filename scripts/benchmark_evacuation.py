"""Time a whole evacuation of synthetic homes on Jakarta's roads and flood, from the start to the map and the notices.

    python scripts/benchmark_evacuation.py [--keep FOLDER]

The shelters hold four fifths of the people, who have three priorities. The yardstick is `import osmnx`.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_city import COMMAND, YARDSTICK, run, write_sites
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown

import floodroute as fr


def main(folder: Path) -> None:
    roads, flood = data_file(JAKARTA_ROADS), data_file(JAKARTA_FLOOD)
    positions: Any = fr.load_network(roads).positions
    yardstick, rows = run(YARDSTICK, folder)[0], []
    for homes, shelters in ((10_000, 20), (10_000, 200), (100_000, 200)):
        random = np.random.default_rng(homes + shelters)
        points = random.choice(positions, homes) + random.normal(0, 3e-4, (homes, 2))
        people, priorities = random.integers(1, 8, homes), random.choice([1, 2, 3], homes, p=[0.8, 0.15, 0.05])
        cells = [f"{count},{priority}" for count, priority in zip(people, priorities, strict=True)]
        places = (random.dirichlet(np.full(shelters, 4.0)) * 0.8 * people.sum()).round().astype(int)
        halls = random.choice(positions, shelters, replace=False)
        command = [*COMMAND, "evacuate", "--network", str(roads), "--flood", str(flood), "--json", "-o", "plan.html"]
        command += ["--people", write_sites(folder / "home.csv", points, cells, "people,priority")]
        command += ["--shelters", write_sites(folder / "shelter.csv", halls, places, "capacity")]
        seconds, megabytes, printed = run(command, folder)
        plan = json.loads(printed)
        assert all(each["people"] <= each["capacity"] for each in plan["shelters"])
        assert plan["totals"]["placed"] + plan["totals"]["without_a_place"] == people.sum()
        counts = [f"{count:,.0f}" for count in (homes, shelters, people.sum(), plan["totals"]["placed"])]
        rows.append([*counts, figure(seconds), f"{megabytes:,.0f}", figure(seconds / yardstick)])
    print(hardware(), end="\n\n")
    print(markdown(["Homes", "Shelters", "People", "Placed", "Seconds", "Peak MB", "× import osmnx"], rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the inputs and outputs")
    with tempfile.TemporaryDirectory() as scratch:
        (kept := parser.parse_args().keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        main(kept.resolve())
