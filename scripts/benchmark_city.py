"""Time whole commands as a user runs them: plan, dispatch, access, and re-planning on the live server.

    python scripts/benchmark_city.py [--keep FOLDER]

The sites are seeded random points near the roads, except Zhengzhou's 321 real calls for help. The yardstick
is the time that the same Python takes to import OSMnx, before which no OSMnx script can begin.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import numpy as np
from measuring import JAKARTA_FLOOD, JAKARTA_ROADS, data_file, figure, hardware, markdown, timed

import floodroute as fr

COMMAND = [str(Path(sys.executable).with_name("floodroute"))]
# With these optional libraries hidden, as on a fresh install. They would make the import half as long again.
_HIDDEN = "import sys; sys.modules.update(dict.fromkeys(['matplotlib', 'sklearn']))"
YARDSTICK = [sys.executable, "-c", f"{_HIDDEN}; import osmnx"]
# A child's peak memory is never reported below its parent's, so each command gets a small parent of its own.
WATCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"""
MOVE_THE_MAP = """async () => {
    const map = window[document.querySelector(".folium-map").id], zooms = [], frames = [];
    const frame = () => new Promise(requestAnimationFrame);
    const time = async (work) => { const began = performance.now(); await work(); return performance.now() - began; };
    for (const zoom of [13, 14, 15, 13, 12]) {
        zooms.push(await time(() => (map.setZoom(zoom, {animate: false}), frame().then(frame))));
    }
    await new Promise((done) => setTimeout(done, 600));
    map.panBy([400, 100], {duration: 1.5, easeLinearity: 1});
    while (frames.length < 25) frames.push(await time(frame));
    return [zooms, frames];
}"""
REPLANS, CLIENTS = 40, 16


def run(command: list[str], folder: Path, repeats: int = 3, *, cached: bool = True) -> tuple[float, float, str]:
    """Median seconds, peak megabytes, and what it printed."""
    measured = []
    for attempt in range(repeats):
        cache = {"FLOODROUTE_CACHE": str(folder / ("cache" if cached else f"empty-cache-{attempt}"))}
        watched = [sys.executable, "-c", WATCHER, *command]
        done = subprocess.run(watched, cwd=folder, env=os.environ | cache, capture_output=True, text=True, check=True)
        measured.append([float(number) for number in done.stderr.split()[-2:]])
    return float(np.median(measured, axis=0)[0]), np.max(measured, axis=0)[1] / 1024, done.stdout


def write_sites(path: Path, points: Any, amounts: Any, column: str = "amount") -> str:
    rows = (
        f"{path.stem} {at},{lat:.6f},{lon:.6f},{amount}"
        for at, ((lon, lat), amount) in enumerate(zip(points, amounts, strict=True))
    )
    path.write_text("\n".join([f"name,lat,lon,{column}", *rows]))
    return str(path)


def long_trips(planner: fr.Planner, positions: Any, count: int) -> list[list[str]]:
    """Pairs of places, at least 5 km apart by road, that the flood leaves connected."""
    random = np.random.default_rng(7)
    trips: list[list[str]] = []
    while len(trips) < count:
        ends = [f"{lat + 1e-4:.6f},{lon + 1e-4:.6f}" for lon, lat in random.choice(positions, 2)]
        try:
            if planner.plan(ends[0], ends[1], k=1).routes[0].length_m > 5000:
                trips.append(ends)
        except fr.NoRouteError:
            continue
    return trips


def serve(jakarta: list[str], trips: list[list[str]], folder: Path) -> str:
    (folder / "closures.geojson").unlink(missing_ok=True)
    command = [*COMMAND, "serve", "--port", "0", *jakarta]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout is not None
            with httpx.Client(base_url=server.stdout.readline().split()[2], timeout=120, trust_env=False) as client:
                return replan(client, trips)
        finally:
            server.terminate()


def replan(client: httpx.Client, trips: list[list[str]]) -> str:
    def plan(trip: list[str]) -> httpx.Response:
        return client.post("/api/plan", json={"origin": trip[0], "dest": trip[1], "k": 20})

    def answers(_: object) -> list[Any]:
        return [plan(trip).json().get("routes") for trip in trips[:5]]

    closing, planning = [], []
    for trip in trips:
        edges = plan(trip).json()["routes"][0]["edges"]
        closing_s, closure = timed(client.post, "/api/closures", json={"edge": (edge := edges[len(edges) // 2])})
        planning_s, reply = timed(plan, trip)
        assert reply.status_code in (200, 409) and not any(edge in route["edges"] for route in reply.json()["routes"])
        closing.append(closing_s)
        planning.append(planning_s)
        client.delete(f"/api/closures/{closure.json()['id']}")
    alone = answers(None)
    with ThreadPoolExecutor(CLIENTS) as threads:
        assert all(each == alone for each in threads.map(answers, range(CLIENTS))), "concurrent answers differ"
    return (
        f"Live server on Jakarta, medians of {len(trips)} trips at k = 20: "
        f"storing a closure {1000 * np.median(closing):.0f} ms, "
        f"the re-plan after it {1000 * np.median(planning):.0f} ms. "
        f"{CLIENTS} concurrent clients got the same answers as one."
    )


def smoothness(page: Path) -> str:
    """Frame times of a map in Chromium, which without a graphics card draws in software."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        return "Chromium is not on the PATH, so the map was not timed."
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1300, "height": 800})
        tab.goto(page.as_uri())
        zooms, frames = tab.evaluate(MOVE_THE_MAP)
    pan_ms, zoom_ms = np.median(frames), np.median(zooms)
    return f"Jakarta's dispatch map: a frame of panning {pan_ms:.0f} ms, a redraw at a new zoom {zoom_ms:.0f} ms."


def main(folder: Path) -> None:
    jakarta = ["--network", str(data_file(JAKARTA_ROADS)), "--flood", str(data_file(JAKARTA_FLOOD))]
    zhengzhou = ["--network", str(data_file("zhengzhou/Zhengzhou_Edgelist.csv")), "--network-crs", "EPSG:32649"]
    demo = [*COMMAND, "plan", "--origin", "97", "--dest", "195", "-o", "demo.html"]
    run(demo, folder, 1)  # compiles, if need be
    # In turns, since the two are close and a shared machine's speed drifts.
    turns = np.median([[run(command, folder, 1)[:2] for command in (YARDSTICK, demo)] for _ in range(21)], axis=0)
    yardstick, warm = turns[0, 0], (turns[1, 0], turns[1, 1], "")

    network, random = fr.load_network(jakarta[1]), np.random.default_rng(1)
    positions: Any = network.positions
    trips = long_trips(planner := fr.Planner(network, fr.load_flood(jakarta[3])), positions, REPLANS)
    dry_spots = [[float(part) for part in trip[0].split(",")[::-1]] for trip in trips[:20]]
    points = random.choice(positions, 1000, replace=False) + random.normal(0, 2e-4, (1000, 2))
    many = ["--supply", write_sites(folder / "depot.csv", dry_spots, [1000] * 20)]
    many += ["--demand", write_sites(folder / "site.csv", points, random.integers(5, 40, 1000))]
    points = network.lines.point_at(random.integers(len(network.roads), size=5000), random.uniform(0, 1, 5000))
    times = planner.matrix(trips[0][:1], [(lat, lon) for lon, lat in points.tolist()])
    points = points[times.time_s.notna()][:1000]
    reachable = ["--supply", write_sites(folder / "ample.csv", dry_spots, [2000] * 20)]
    reachable += ["--demand", write_sites(folder / "dry.csv", points, random.integers(5, 40, 1000))]
    five = [(113.65, 34.76), (113.55, 34.8), (113.75, 34.78), (113.68, 34.7), (113.82, 34.74)]
    calls = [
        "--supply",
        write_sites(folder / "store.csv", five, [""] * 5),
        "--demand",
        str(data_file("zhengzhou/help_points_wgs84.csv")),
    ]
    homes = random.choice(positions, 100_000) + random.normal(0, 3e-4, (100_000, 2))
    people = ["--people", write_sites(folder / "home.csv", homes, random.integers(1, 200, len(homes)), "people")]
    people += ["--facilities", write_sites(folder / "clinic.csv", random.choice(positions, 50), [""] * 50)]
    plan = [*COMMAND, "plan", *jakarta, "--origin", trips[0][0], "--dest", trips[0][1], "-o", "jakarta.html"]
    results = {
        "Demo city, 97 to 195": (warm, "demo.html"),
        "Jakarta plan, first read": (run(plan, folder, cached=False), "jakarta.html"),
        "Jakarta plan, network cached": (run(plan, folder), "jakarta.html"),
        "Jakarta dispatch, 20 depots, 1,000 sites": (
            run([*COMMAND, "dispatch", *jakarta, *many, "--json", "-o", "many.html"], folder, cached=False),
            "many.html",
        ),
        "The same, with every site within reach": (
            run([*COMMAND, "dispatch", *jakarta, *reachable, "--json", "-o", "all.html"], folder, cached=False),
            "all.html",
        ),
        "Jakarta access, 100,000 places, 50 facilities": (
            run([*COMMAND, "access", *jakarta, *people, "-o", "access.html"], folder, cached=False),
            "access.html",
        ),
        "Zhengzhou dispatch, 5 depots, 321 calls": (
            run([*COMMAND, "dispatch", *zhengzhou, *calls, "--json", "-o", "calls.html"], folder),
            "calls.html",
        ),
    }
    rows = []
    for name, ((seconds, peak, printed), page) in results.items():
        result = json.loads(printed) if printed.startswith("{") else None
        note = f"{len(result['shipments']):,} shipments, {len(result['unmet']):,} unmet" if result else ""
        rows.append(
            [
                name,
                f"{seconds:.1f}",
                figure(seconds / yardstick),
                f"{peak:,.0f}",
                f"{(folder / page).stat().st_size / 1e6:.1f}",
                note,
            ]
        )
    print(f"{hardware()}; `import osmnx` takes {yardstick:.2f} s.\n")
    print(markdown(["Start to map", "Seconds", "× import osmnx", "Peak MB", "HTML MB", "Result"], rows))
    print(smoothness(folder / "many.html"))
    print(serve(jakarta, trips, folder))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the maps")
    with tempfile.TemporaryDirectory() as scratch:
        chosen = (parser.parse_args().keep or Path(scratch)).resolve()
        chosen.mkdir(parents=True, exist_ok=True)
        main(chosen)
