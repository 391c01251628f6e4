"""Time the first load of a synthetic province, beside OSRM's preparation of it (see osrm_peer.py).

python scripts/benchmark_province.py
"""

import os
import tempfile
from pathlib import Path

import osrm_peer
from measuring import figure, hardware, in_fresh_process, markdown, peak_mb, timed
from province import write_province


def load(path: Path) -> tuple[float, float, str]:
    """From the import on, with the cache written."""

    def work() -> str:
        import floodroute

        return repr(floodroute.load_network(path))

    seconds, network = timed(work)
    return seconds, peak_mb(), network


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLOODROUTE_CACHE"] = folder
        in_fresh_process(write_province, path := Path(folder, "province.osm.pbf"))
        (seconds, megabytes, network), again = in_fresh_process(load, path), in_fresh_process(load, path)
        runs = {"floodroute, first load": (seconds, megabytes), "floodroute, from its cache": again[:2]}
        if osrm_peer.PYTHON:
            runs["OSRM: extract, partition, customize"] = osrm_peer.prepare(path)
        print(f"{hardware()}. {path.stat().st_size / 1e6:.0f} MB: {network}\n")
    peer = list(runs.values())[-1][0] if osrm_peer.PYTHON else None
    rows = [[name, figure(s), figure(mb), f"{s / peer:.3f}" if peer else ""] for name, (s, mb) in runs.items()]
    print(markdown(["", "Seconds", "Peak MB", "Of OSRM's time"], rows))


if __name__ == "__main__":
    main()
