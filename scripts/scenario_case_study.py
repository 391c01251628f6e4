"""Replay the paper's case study on the synthetic demo city: 97 to 195, k = 20, h = 3.

As in the paper, routes are searched on the dry network, without widening, and then held against the water.
"""

from measuring import markdown

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER

STRATEGIES = {"none": [0, 0, 0], "hand-set": [20, 20, 20], "the paper's FIS": [9, 6, 5], "our FIS": None}


def main() -> None:
    city, storm = fr.load_network(DATA_FOLDER / "demo/city.graphml"), fr.load_flood(DATA_FOLDER / "demo/storm.geojson")
    planner, rows = fr.Planner(city, storm), []
    for name, tiers in STRATEGIES.items():
        plan = planner.plan(97, 195, k=20, h=3, tiers=tiers, widen=False, ignore_flood=True, at="10h")
        record, routes = plan.to_dict(explain=True), plan.routes
        mean_km = sum(route.length_m for route in routes) / len(routes) / 1000
        search, true_best = record["search"], record["explain"]["true_best_found"]
        rows.append(
            [
                name,
                search["tiers"],
                search["ripples"],
                len(routes),
                true_best,
                f"{mean_km:.2f}",
                sum(r.passable for r in routes),
            ]
        )
    print("The synthetic demo city, ten hours into its storm.\n")
    print(markdown(["H_T", "Caps", "Ripples", "Routes", "Of the true 20", "Mean km", "Passable"], rows))
    aware = planner.plan(97, 195, k=20, h=3, at="10h").routes
    print(
        "Searching with the water instead: "
        f"{sum(r.passable for r in aware)} passable routes, the first of {aware[0].length_m / 1000:.2f} km."
    )


if __name__ == "__main__":
    main()
