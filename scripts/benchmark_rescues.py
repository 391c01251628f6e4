"""Replay Zhengzhou's 321 calls for help through the live planner and by a plain rule, and time the desk among phones.

    python scripts/benchmark_rescues.py [--seeds 0 1 2] [--hours 24] [--only replay|phones]

The places of the calls and the roads are real. The water, the times of the calls, their people and priorities, the
shelters and the fleet are synthetic.
"""

import argparse
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from measuring import data_file, figure, hardware, markdown
from rescue_case import PRIORITY_SHARES, Call, Case, Outcome, make_case
from rescue_peer import NearestFree
from rescue_phones import PHONES, desk_among_phones
from rescue_replay import Replay, replaying

import floodroute as fr
from floodroute.fleet.rescue.search.moves import compile_search

EDGES = "zhengzhou/edges.csv"
NODES = "zhengzhou/nodes_wgs84.csv"
PLACES = "zhengzhou/help_points_wgs84.csv"
VEHICLES = 12
SYNTHETIC = "The water, the call times, the party sizes, the priorities, the shelters and the fleet are synthetic."


class Waits(NamedTuple):
    """Holds minutes, over some calls."""

    weighted: float
    urgent_mean: float
    urgent_longest: float
    routine_longest: float
    to_safety: float
    on_the_shore_longest: float


def waits_of(calls: Sequence[Call], outcome: Outcome, numbers: Sequence[int]) -> Waits:
    priorities = np.array([calls[number].priority for number in numbers])
    waits_s = np.array([outcome.picked_up_s[number] - calls[number].called_s for number in numbers])
    urgent_s = waits_s[priorities == max(PRIORITY_SHARES)]
    seconds = (
        np.average(waits_s, weights=priorities),
        urgent_s.mean(),
        urgent_s.max(),
        waits_s[priorities == min(PRIORITY_SHARES)].max(),
        np.mean([outcome.safe_s[number] - calls[number].called_s for number in numbers]),
        max(outcome.shore_waits_s, default=0.0),
    )
    return Waits(*(float(each) / 60 for each in seconds))


def wait_row(case: Case, ours: Outcome, peers: Outcome) -> list[str]:
    """Compare the waits of the calls that both have brought to safety, and count the others."""
    numbers = sorted(ours.safe_s.keys() & peers.safe_s.keys())
    own = waits_of(case.calls, ours, numbers)
    other = waits_of(case.calls, peers, numbers)
    pairs = [f"{one:.0f} / {another:.0f}" for one, another in zip(own, other, strict=True)]
    return [
        f"{own.weighted / other.weighted:.2f}",
        *pairs,
        " / ".join(str(len(case.calls) - len(each.safe_s)) for each in (ours, peers)),
        " / ".join(f"{each.driven_s / 3600:.0f}" for each in (ours, peers)),
    ]


def answer_row(replay: Replay) -> list[str]:
    return [
        f"{np.median(replay.answers_s):.3f} / {max(replay.answers_s):.3f}",
        f"{np.median(replay.answers_cpu_s):.3f} / {max(replay.answers_cpu_s):.3f}",
        f"{np.mean(replay.diverted_by_a_call):.2f} / {max(replay.diverted_by_a_call)}",
        str(replay.diversions),
        figure(replay.lost_s / 3600),
        str(replay.acknowledged),
        str(replay.restless),
    ]


def print_replays(cases: dict[tuple[float, int], Case]) -> None:
    compile_search()  # as a server does at its start
    waits = []
    answers = []
    for (hours, seed), case in cases.items():
        with replaying(case) as replay:
            replay.run(f"{hours:g} hours, seed {seed}")
            peers = NearestFree(case.calls, replay.rescuers, *replay.reach_of_every_call()).run()
        waits.append([f"{hours:g}", seed, *wait_row(case, replay.outcome, peers)])
        answers.append([f"{hours:g}", seed, *answer_row(replay)])
    print(file=sys.stderr)
    print("Minutes, as floodroute / the nearest free vehicle takes the most urgent call:\n")
    columns = ["Ratio", "Weighted wait", "Most urgent: mean", "Most urgent: longest", "Routine: longest"]
    columns += ["To safety: mean", "On the shore: longest", "Calls never safe", "Hours driven"]
    print(markdown(["Hours", "Seed", *columns], waits))
    columns = ["Answer, s: median / worst", "Its CPU time", "Next stops that a call changes: mean / most"]
    columns += ["Diversions in all", "Hours lost by them", "Plans to acknowledge", "Restless plans"]
    print(markdown(["Hours", "Seed", *columns], answers))


def print_phones(case: Case) -> None:
    desk = desk_among_phones(case, ["--network", data_file(EDGES), "--nodes", data_file(NODES), "--two-way"])
    rows = []
    for kind, alone_s in desk.alone_s.items():
        times_ms = [1000 * np.array(each) for each in (alone_s, desk.among_phones_s[kind])]
        medians = [float(np.median(each)) for each in times_ms]
        ratios = medians[1] / medians[0], times_ms[1].mean() / times_ms[0].mean()
        rows.append([kind, *map(figure, (*medians, *ratios))])
    print(file=sys.stderr)
    print(markdown(["Median ms", "Alone", f"With {PHONES} phones", "Ratio", "Ratio of means"], rows))
    print(
        f"{desk.with_a_tour} phones had a tour. They made {len(desk.polls_s):,} requests with {desk.taps} taps, which "
        f"took {figure(1000 * np.median(desk.polls_s))} ms at the median and {figure(max(desk.polls_s))} s at most."
    )


def main(seeds: Sequence[int], loads: Sequence[float], only: str | None, folder: Path) -> None:
    network = fr.load_network(data_file(EDGES), two_way=True, nodes=data_file(NODES))
    places = np.loadtxt(data_file(PLACES), delimiter=",", skiprows=1, usecols=(1, 2))
    print(hardware(), SYNTHETIC, sep="\n", end="\n\n")
    if only != "phones":
        print_replays(
            {
                (hours, seed): make_case(network, places, seed, hours, VEHICLES, folder / f"{hours:g} {seed}")
                for hours in loads
                for seed in seeds
            }
        )
    if only != "replay":
        print_phones(make_case(network, places, seeds[0], loads[0], PHONES, folder / "phones"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--hours", type=float, nargs="+", default=[24.0], help="over which the calls come")
    parser.add_argument("--only", choices=["replay", "phones"])
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        main(asked.seeds, asked.hours, asked.only, Path(scratch))
