"""How often does some route survive water that nobody reported?

    python scripts/benchmark_backups.py [--trips 30] [--draws 300] [--seed 0]

On Zhengzhou, trips of 6-16 km end within 9 km of the centre. Each draw drops 60 ponds of 150 m radius on
the 20 km square. Ponds are held against the routes with Shapely, not with floodroute's own estimate.
"""

import argparse

import numpy as np
import shapely
from measuring import data_file, markdown, scipy_graph
from scipy.sparse import csgraph

import floodroute as fr
from floodroute.reading.coordinates.crs import local_plane

CENTRE, HALF_SIDE_M, PONDS, RADIUS_M, STRETCH = (113.67, 34.76), 10_000, 60, 150, 1.4
COUNTS = (1, 5, 20)
METHODS = {
    "exact (the k shortest)": {"method": "exact"},
    "arsa": {},
    "diverse": {"method": "diverse"},
}


def experiment(trips: int, draws: int, seed: int) -> dict[str, list[float]]:
    """For each method, the mean share of draws survived with 1, 5 and 20 routes."""
    network = fr.load_network(data_file("zhengzhou/Zhengzhou_Edgelist.csv"), crs="EPSG:32649")
    assert network.positions is not None
    plane, roads, count = local_plane(*CENTRE), network.roads, len(network.ids)
    random = np.random.default_rng(seed)
    ponds = shapely.STRtree(shapely.points(random.uniform(-HALF_SIDE_M, HALF_SIDE_M, (draws * PONDS, 2))))

    def blocked(lines: np.ndarray) -> np.ndarray:
        line, pond = ponds.query(shapely.transform(lines, plane.from_lonlat), "dwithin", distance=RADIUS_M)
        hit = np.zeros((len(lines), draws), bool)
        hit[line, pond // PONDS] = True
        return hit

    def distances(usable: np.ndarray, origins: list[int]) -> np.ndarray:
        matrix = scipy_graph(count, roads.u, roads.v, np.where(usable, roads.length_m, np.inf))
        return np.asarray(csgraph.dijkstra(matrix, directed=False, indices=origins))

    central = np.flatnonzero((np.abs(plane.from_lonlat(network.positions)) < 9000).all(axis=1))
    pairs: list[tuple[int, int, float]] = []
    while len(pairs) < trips:
        origin, dest = random.choice(central, 2).tolist()
        if 6000 <= (best := distances(np.ones(len(roads), bool), [origin])[0, dest]) <= 16_000:
            pairs.append((origin, dest, best))

    planner, shares = fr.Planner(network, cost="length"), {}
    for label, options in METHODS.items():
        survived = []
        for origin, dest, _ in pairs:
            routes = planner.plan(network.ids[origin], network.ids[dest], k=max(COUNTS), **options).routes
            hit = blocked(np.array([route.geometry for route in routes]))
            survived.append([1 - hit[:number].all(axis=0).mean() for number in COUNTS])
        shares[label] = np.mean(survived, axis=0).tolist()
    origins, dests, bests = (list(column) for column in zip(*pairs, strict=True))
    left = [distances(~closed, origins)[np.arange(trips), dests] for closed in blocked(network.lines.shapes()).T]
    shares[f"ceiling: any route within {STRETCH} ×"] = [float(np.mean(left <= STRETCH * np.array(bests)))] * len(COUNTS)
    return shares


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in (("trips", 30), ("draws", 300), ("seed", 0)):
        parser.add_argument(f"--{name}", type=int, default=default)
    shares = experiment(**vars(parser.parse_args()))
    print(markdown(["Routes", *COUNTS], ([label, *(f"{share:.1%}" for share in row)] for label, row in shares.items())))


if __name__ == "__main__":
    main()
