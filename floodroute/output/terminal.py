"""Results as tables on a terminal."""

import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from floodroute.messages.notices import some_of
from floodroute.output.directions import unwetted_words
from floodroute.output.text_table import plain, table_lines
from floodroute.output.units import distance_text
from floodroute.routing.router import REPORTS

_PIPED_WIDTH = 130
_MOST_ROUTES = 20
Record = dict[str, Any]
Columns = dict[str, Callable[[Record], object]]


def show(text: str = "") -> None:
    print(plain(text))


def show_table(headers: Sequence[str], rows: Iterable[Sequence[object]], left: Sequence[int] = ()) -> None:
    """Print a table. Its columns are right-aligned, but for those in `left`."""
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else _PIPED_WIDTH
    print("\n".join(table_lines(headers, [list(map(plain, row)) for row in rows], left, room)))


def show_columns(items: Sequence[Record], columns: Columns, left: Sequence[int] = ()) -> None:
    """Print a table of the items, if there are any, without the columns that are empty."""
    cells = {header: [cell(item) for item in items] for header, cell in columns.items()}
    filled = {header: column for header, column in cells.items() if any(column)}
    if items:
        show()
        headers = list(columns)
        show_table(
            list(filled),
            zip(*filled.values(), strict=True),
            [at for at, h in enumerate(filled) if headers.index(h) in left],
        )


def show_trip(plan: Record, *, verbose: bool) -> None:
    routes, search = plan["routes"], plan["search"]
    caps = f", h = {search['h']}" * bool(search["h"]) + f", tiers {search['tiers']}" * bool(search["tiers"])
    show(f"From {_place(plan['origin'])} to {_place(plan['destination'])}")
    show(f"{setting_text(plan)}; {len(routes)} routes by {search['method']}{caps}{' (widened)' * search['widened']}")
    show_water_data(plan)
    columns: Columns = {
        "Rank": lambda route: route.get("letter", route["rank"]),
        "Time": lambda route: minutes_text(route["time_s"]),
        "Length": lambda route: distance_text(route["length_m"]),
        "Deepest": lambda route: deepest_cell(plan, route),
        "Current": current_cell,
        "Wet": lambda route: distance_text(route["wet_length_m"]),
        "Unknown": unknown_cell,
        "Against\none-way": against_cell,
        "Shared\nwith 1": lambda route: f"{route['shared_with_first']:.0%}",
        "Delay\nvs dry": lambda route: "" if route["delay_s"] is None else f"{route['delay_s'] / 60:+.1f} min",
        "Leave by": lambda route: deadline_cell(plan, route),
        "Seen passable": relies_on_cell,
        "Survives": lambda route: survives_cell(plan, [route]),
    }
    shown = routes if verbose else routes[:_MOST_ROUTES]
    show_columns([*shown, *plan["backups"]], columns)
    if len(shown) < len(routes):
        show(f"… and {len(routes) - len(shown):,} more, which -v lists")
    show()
    show(f"The way back: {way_back_cell(plan)}.")
    _show_worth(plan)
    if "explain" in plan:
        _show_explanation(plan["explain"])


def _show_worth(plan: Record) -> None:
    shared, survival = plan["shared"], plan["survival"]
    if not survival["by_count"]:
        show("No route is passable.")
        return
    if shared:
        names = some_of(name for stretch in shared for name in stretch["streets"] or [stretch["label"]])
        length = distance_text(sum(stretch["length_m"] for stretch in shared))
        show(f"Shared by all routes (single points of failure): {length}, on {names}.")
    else:
        show("No stretch is shared by all routes.")
    show(
        f"Some route survives unreported ponds in {survival['any_route']:.0%} of draws; the first alone in "
        f"{survival['first_route']:.0%} (radius {survival['pond_radius_m']:g} m, {survival['ponds_per_km2']:g} "
        "per km²)."
    )
    if backups := " and ".join(route["letter"] for route in plan["backups"]):
        show(f"With {backups}, some route survives in {survival['with_backups']:.0%}.")
    if plan["advice"]:
        show(plan["advice"])


def _show_explanation(explain: Record) -> None:
    for each in explain["rounds"]:
        show()
        outcome = f"{each['ripples']:,} ripples gave {each['routes']} routes"
        show(
            f"h = {each['h']}: tiers of {each['tier_sizes']} nodes, caps {each['caps']}; "
            + (outcome if each["ripples"] else "skipped, since too few ripples could arrive")
        )
        rows = [
            [
                tier,
                f"v{number}",
                f"{value:.3f}",
                *(f"{grade:.2f}" for grade in grades.values()),
                f"{inference['output']:.3f}" * (number == 1),
            ]
            for tier, inference in enumerate(each["inference"], 1)
            for number, (value, grades) in enumerate(zip(inference["inputs"], inference["memberships"], strict=True), 1)
        ]
        if rows:
            show_table(["Tier", "FIS input", "Value", "Small", "Medium", "Large", "Output"], rows)
    show()
    show(f"Found {explain['true_best_found']} of the true {explain['true_best']} best routes.")


def show_steps(title: str, route: Record) -> None:
    show()
    show(title)
    columns: Columns = {
        "": lambda step: step["arrow"],
        "Directions": lambda step: step["text"],
        "Then": lambda step: distance_text(step["length_m"]) if step["length_m"] else "",
        "Take care": lambda step: step["cautions"],
    }
    show_columns(route["steps"], columns, left=(0, 1, 3))


def show_road_depths(overlay: Record) -> None:
    totals = overlay["totals"]
    counts = (totals[name] for name in ("roads", "wet_roads", "closed_roads", "unknown_roads"))
    show("{:,} roads: {:,} wet, {:,} not passable, {:,} partly outside the flood data".format(*counts))
    show_water_data(overlay)
    if estimated := totals["closed_by_estimate_roads"]:
        show(f"{estimated:,} of those not passable are closed by an estimate alone")
    if swept := totals["swept_roads"]:
        show(f"{swept:,} of those not passable are closed by the current alone")
    columns: Columns = {
        "Class": lambda row: row["class"] or "(none)",
        "Length, km": lambda row: f"{row['length_km']:,.1f}",
        "Wet, km": lambda row: f"{row['wet_km']:,.1f}",
        "Closed, km": lambda row: f"{row['closed_km']:,.1f}",
        "Unknown, km": lambda row: f"{row['unknown_km']:,.1f}" if totals["unknown_km"] else "",
    }
    show_columns([*overlay["classes"], {"class": "All"} | totals], columns, left=(0,))


def show_water_data(result: Record) -> None:
    if result["water_data"] == REPORTS:
        show("The only water known is from reports. A road with no water reported may be flooded too.")


def way_back_cell(trip: Record) -> str:
    return "NONE" if trip["return_time_s"] is None else minutes_text(trip["return_time_s"])


def survives_cell(result: Record, routes: Sequence[Record]) -> str:
    names = [name for name in result["worse"] if any(name in route["survives"] for route in routes)]
    if len(result["worse"]) > 3:
        return f"{len(names)} of {len(result['worse'])}"
    return ", ".join(names) or "none" * bool(result["worse"])


def relies_on_cell(route: Record) -> str:
    return some_of((street for report in route["relies_on"] for street in report["streets"]), 3)


def setting_text(record: Record) -> str:
    vehicle = record["vehicle"]
    return f"Vehicle {vehicle['name']} (stopped at {vehicle['limit_m']:.2f} m)" + (
        f", leaving at {record['at']}" if record["at"] else ""
    )


def _place(place: Record) -> str:
    name = f"{place['lat']:.6f},{place['lon']:.6f}" if place["node"] is None else f"node {place['node']}"
    name = f"{place['name']} at {name}" if "name" in place else name
    return f"{name} (snapped {place['snap_m']:.0f} m)" if "asked" in place else name


def minutes_text(seconds: float | None) -> str:
    return "not passable" if seconds is None else f"{seconds / 60:.1f} min"


def deepest_cell(result: Record, route: Record) -> str:
    if route["wet_length_m"] or route["max_depth_m"]:
        return f"{route['max_depth_m']:.2f} m" + " est." * bool(route.get("estimated"))
    return "?" if route["unknown_length_m"] else unwetted_words(result["water_data"])


def current_cell(route: Record) -> str:
    return f"{route['max_current_ms']:.1f} m/s" if route.get("max_current_ms") else ""


def against_cell(route: Record) -> str:
    return distance_text(route["against_one_way_m"]) if route.get("against_one_way_m") else ""


def unknown_cell(route: Record) -> str:
    return distance_text(route["unknown_length_m"]) if route["unknown_length_m"] else ""


def deadline_cell(result: Record, route: Record) -> str:
    return route.get("deadline") or ("any time" if result["at"] and route["passable"] else "")
