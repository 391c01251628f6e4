"""Run the experiments of the ARSA paper, on unguided ripples as it did and on guided ones.

    python scripts/reproduce_paper.py [--networks 100] [--out results/paper]

It writes every measurement as CSV, tables of the means, a plot for each size, and the figures on which the
verdicts of docs/paper.md rest. The networks are synthetic.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas
from measuring import hardware, markdown, timed
from paper_networks import FAMILIES, instance
from rich.progress import track

from floodroute.search.arsa import arsa
from floodroute.search.exact import count_true_best, shortest_paths
from floodroute.search.workspace import Target

try:
    from matplotlib.figure import Figure
except ModuleNotFoundError:
    raise SystemExit('The plots need matplotlib. Install floodroute with its extra: pip install ".[paper]"') from None

Caps = tuple[int, ...] | None  # None asks the fuzzy system
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7")
MEASURES = {"APL": "APL / optimum", "CT": "CT, ms", "NPO": "NPO", "NOPF": "NOPF"}


@dataclass(frozen=True)
class Size:
    nodes: int
    k: int
    plain_h: tuple[int, ...]
    tiered_h: int
    hand_set: tuple[tuple[int, int, int], ...]

    @property
    def settings(self) -> dict[str, tuple[int, Caps]]:
        plain = {f"h={h}": (h, (0, 0, 0)) for h in self.plain_h}
        return {
            **plain,
            **{str(list(caps)): (self.tiered_h, caps) for caps in self.hand_set},
            "FIS": (self.tiered_h, None),
        }


SIZES = {
    "small": Size(
        400, 100, (5, 10, 20, 50, 100), 5, ((50, 0, 0), (50, 20, 0), (50, 20, 10), (50, 50, 50), (100, 100, 100))
    ),
    "large": Size(
        1000, 120, (5, 10, 30, 60, 120), 10, ((60, 0, 0), (60, 30, 0), (60, 30, 10), (60, 60, 60), (120, 120, 120))
    ),
}


def measure(name: str, family: str, seed: int) -> Iterator[dict[str, Any]]:
    size = SIZES[name]
    graph, origin, dest = instance(family, size.nodes, seed)
    best = shortest_paths(Target(graph, dest), origin, size.k)
    optimum = np.cumsum([graph.cost[path].sum() for path in best])
    for guided in (False, True):
        for setting, (h, caps) in size.settings.items():
            options = {
                "size": (size.nodes, len(graph.tail) // 2),
                "h": h,
                "caps": caps,
                "widen": False,
                "guided": guided,
            }
            seconds, outcome = timed(arsa, Target(graph, dest), origin, size.k, **options)
            paths = outcome.paths
            yield {
                "size": name,
                "family": family,
                "seed": seed,
                "ripples": "guided" if guided else "unguided",
                "setting": setting,
                # Against as many of the true best as were returned, or fewer paths would look like shorter ones.
                "APL": sum(graph.cost[path].sum() for path in paths) / optimum[len(paths) - 1],
                "CT": 1000 * seconds,
                "NPO": len(paths),
                "NOPF": count_true_best(graph, paths, best),
            }


def series(means: Any, name: str, ripples: str, family: str) -> Any:
    """One row a setting."""
    return means.xs(name).xs(ripples).xs(family)


def tables(means: Any) -> str:
    parts = []
    for (name, ripples), part in means.groupby(["size", "ripples"], sort=False):
        for measure_name, title in MEASURES.items():
            grid = part[measure_name].droplevel(["size", "ripples"]).unstack("family", sort=False)
            rows = ([setting, *(f"{value:.4g}" for value in values)] for setting, values in grid.iterrows())
            parts.append(
                f"### {title}: {name} networks, {ripples} ripples\n\n{markdown(['Setting', *grid.columns], rows)}"
            )
    return "\n".join(parts)


def evidence(means: Any) -> str:
    """One row for each figure that a claim turns on, on unguided ripples unless it says otherwise."""
    rows: dict[str, list[str]] = {}
    for name, size in SIZES.items():
        for family in FAMILIES:
            at, guided = (series(means, name, ripples, family) for ripples in ("unguided", "guided"))
            plain = at.loc[[f"h={h}" for h in size.plain_h]]
            half, full, fis = plain.iloc[-2], plain.iloc[-1], at.loc["FIS"]
            best_hand, ample, most = (at.loc[str(list(caps))] for caps in size.hand_set[2:])
            figures = {
                "(a) CT at h = k/2 over h = k": f"{half.CT / full.CT:.0%}",
                "(a) the same, guided": f"{guided.CT[half.name] / guided.CT[full.name]:.0%}",
                "(a) APL longer by": f"{half.APL / full.APL - 1:.2%}",
                "(b) R² of CT against h": f"{np.corrcoef(size.plain_h, plain.CT)[0, 1] ** 2:.3f}",
                "(c) NPO without H_T → FIS": f"{at.NPO[f'h={size.tiered_h}']:.0f} → {fis.NPO:.0f}",
                "(d) NOPF at h = k/2": f"{half.NOPF:.0f}",
                "(d, e) NOPF, best hand → FIS": f"{best_hand.NOPF:.0f} → {fis.NOPF:.0f}",
                "(e) APL over optimum, hand → FIS": f"{best_hand.APL - 1:.1%} → {fis.APL - 1:.1%}",
                "(e) CT, FIS over hand": f"{fis.CT / best_hand.CT:.2f}",
                "(f) NOPF, caps k/2 → k": f"{ample.NOPF:.0f} → {most.NOPF:.0f}",
                "(f) CT, caps k over k/2": f"{most.CT / ample.CT:.2f}",
            }
            for label, text in figures.items():
                rows.setdefault(f"{name}\0{label}", []).append(text)
    return "\n".join(
        markdown(
            [f"{size.nodes:,} nodes, k = {size.k}", *FAMILIES],
            ([key.split("\0")[1], *cells] for key, cells in rows.items() if key.startswith(name)),
        )
        for name, size in SIZES.items()
    )


def plot(means: Any, name: str, path: Path) -> None:
    size = SIZES[name]
    settings, split = list(size.settings), len(size.plain_h)
    figure = Figure(figsize=(11, 7.5), layout="constrained")
    figure.suptitle(
        f"Synthetic networks of {size.nodes:,} nodes, k = {size.k}. Left: no H_T. Right: H_T, with h = {size.tiered_h}."
    )
    for axes, (measure_name, title) in zip(figure.subplots(2, 2).flat, MEASURES.items(), strict=True):
        for family, colour, marker in zip(FAMILIES, COLOURS, "os^D", strict=True):
            for ripples, dashes in (("unguided", "-"), ("guided", ":"))[: 1 + (measure_name == "CT")]:
                values = np.insert(series(means, name, ripples, family)[measure_name].to_numpy(float), split, np.nan)
                places = np.insert(np.arange(len(settings), dtype=float), split, np.nan)
                axes.plot(places, values, dashes, color=colour, marker=marker, markersize=4, label=family)
        axes.axvline(split - 0.5, color="#999999", linewidth=0.8)
        axes.set_xticks(range(len(settings)), settings, rotation=40, ha="right", fontsize=8)
        axes.set(
            title=title + " (dotted: guided)" * (measure_name == "CT"),
            yscale="log" if measure_name == "CT" else "linear",
        )
    figure.axes[0].legend()
    figure.savefig(path, dpi=80)


def main(networks: int, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    list(measure("small", "grid", 0))  # compiles, if need be
    runs = [(name, family, seed) for name in SIZES for family in FAMILIES for seed in range(networks)]
    results = pandas.DataFrame(row for run in track(runs, "Searching", transient=True) for row in measure(*run))
    means = results.groupby(["size", "ripples", "family", "setting"], sort=False)[list(MEASURES)].mean()
    results.to_csv(out / "measurements.csv", index=False)
    (out / "tables.md").write_text(tables(means), "utf-8")
    for name in SIZES:
        plot(means, name, out / f"paper-{name}.png")
    print(f"{hardware()}; means over {networks} networks a family.\n\n{evidence(means)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--networks", type=int, default=100, help="of each family and size")
    parser.add_argument("--out", type=Path, default=Path("results/paper"))
    main(**vars(parser.parse_args()))
