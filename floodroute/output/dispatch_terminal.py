"""A dispatch on a terminal: the totals first, and then as many rows as can be taken in at a glance."""

from collections import Counter
from collections.abc import Iterable

from floodroute.arrays import tidy
from floodroute.messages.message import option_name
from floodroute.messages.notices import some_of
from floodroute.output.terminal import (
    Columns,
    Record,
    against_cell,
    current_cell,
    deadline_cell,
    deepest_cell,
    minutes_text,
    relies_on_cell,
    setting_text,
    show,
    show_columns,
    show_water_data,
    survives_cell,
    unknown_cell,
    way_back_cell,
)
from floodroute.output.units import distance_text
from floodroute.reading.tables.amounts import amount_text

_MOST_SHIPMENTS, _MOST_DEPOTS, _MOST_UNMET, _MOST_EXPLAINED, _MOST_REOPENINGS = 12, 6, 8, 3, 3


def show_dispatch(dispatch: Record, *, verbose: bool) -> None:
    shipments, totals = dispatch["shipments"], dispatch["totals"]
    show_what_is_served(dispatch)
    show(
        f"{setting_text(dispatch)}; {totals['departures']:,} shipments; {totals['vehicle_hours']:,.1f} hours of driving"
    )
    show_water_data(dispatch)
    is_whole = verbose or len(shipments) <= _MOST_SHIPMENTS
    if is_whole:
        show_columns(shipments, _of_shipments(dispatch), left=(0, 1, 2))
    else:
        _show_by_depot(dispatch)
    if not show_what_is_left(dispatch, verbose=verbose) or not is_whole:
        show()
        show("-v lists every shipment, site and road, as the map does.")


def show_what_is_left(dispatch: Record, *, verbose: bool) -> bool:
    """Print who is not served, and the roads that are worth reopening. Tell whether that was all of them."""
    unmet, reopen = dispatch["unmet"], dispatch["reopen"]
    is_explained = verbose or len(unmet) <= _MOST_EXPLAINED
    left_out: Columns = {
        "Not served": lambda each: each["demand"],
        **_load_columns(dispatch),
        "Reason": lambda each: each["reason"],
        "Detail": (lambda each: each["detail"] + _how_near(each)) if is_explained else _what_it_takes,
    }
    worst = unmet if verbose else sorted(unmet, key=lambda each: -(each["amount"] or 0))[:_MOST_UNMET]
    show_columns(worst, left_out, left=(0, 1, 3, 4))
    if len(worst) < len(unmet):
        show(f"… and {len(unmet) - len(worst):,} more")
    reopening: Columns = {
        "Worth reopening": lambda each: each["label"],
        "Length": lambda each: distance_text(each["length_m"]),
        "Deepest": lambda each: f"{each['max_depth_m']:.2f} m",
        _amount_header(dispatch): lambda each: _amount(each) * (len(dispatch["goods"]) == 1),
        "Reconnects": lambda each: some_of(each["sites"], 3),
    }
    show_columns(reopen if verbose else reopen[:_MOST_REOPENINGS], reopening, left=(0, 4))
    return verbose or (is_explained and len(reopen) <= _MOST_REOPENINGS)


def show_what_is_served(dispatch: Record) -> None:
    goods = dispatch["goods"]
    sites = len({*(each["name"] for each in dispatch["sites"]), *(each["demand"] for each in dispatch["unmet"])})
    short = len({each["demand"] for each in dispatch["unmet"]})
    shares = [_share_of(good) for good in goods if good["need"]]
    served = f"{sites - short:,} of {sites:,} sites fully served"
    for line in ["; ".join([served, *shares])] if len(goods) == 1 else [served, *(f"  {each}" for each in shares)]:
        show(line)
    if short:
        counts = Counter(
            reason for _, reason in dict.fromkeys((each["demand"], each["reason"]) for each in dispatch["unmet"])
        )
        reasons = ", ".join(f"{count:,} {reason}" for reason, count in counts.most_common())
        show(f"{short:,} of {sites:,} sites not fully served: {reasons}")


def _share_of(good: Record) -> str:
    share = int(100 * good["delivered"] / good["need"] + 1e-9)  # rounded down, so that a need is never shown as met
    return f"{good['delivered']:,.12g} of {amount_text(good['need'], good['unit'], good['item'])} allocated ({share}%)"


def _show_by_depot(dispatch: Record) -> None:
    depots: dict[str, list[Record]] = {}
    for shipment in dispatch["shipments"]:
        depots.setdefault(shipment["supply"], []).append(shipment)
    rows = [{"name": name, "own": own} for name, own in sorted(depots.items(), key=lambda pair: -len(pair[1]))]
    columns: Columns = {
        "From": lambda row: row["name"],
        "Shipments": lambda row: f"{len({each['demand'] for each in row['own']}):,}",
        _amount_header(dispatch): lambda row: summed_text(row["own"], with_units=not dispatch["unit"]),
        "Longest": lambda row: minutes_text(max(row["own"], key=lambda each: each["time_s"] or float("inf"))["time_s"]),
        "Deepest": lambda row: deepest_cell(
            dispatch,
            max(
                (each["routes"][0] for each in row["own"]),
                key=lambda route: (route["max_depth_m"], route["unknown_length_m"]),
            ),
        ),
    }
    show_columns(rows[:_MOST_DEPOTS], columns, left=(0,))
    if len(rows) > _MOST_DEPOTS:
        show(f"… and {len(rows) - _MOST_DEPOTS:,} more")


def _of_shipments(dispatch: Record) -> Columns:
    return {
        "From": lambda each: each["supply"],
        "To": lambda each: each["demand"],
        **_load_columns(dispatch),
        "Time": lambda each: minutes_text(each["time_s"]),
        "Length": lambda each: distance_text(each["length_m"]),
        "Deepest": lambda each: deepest_cell(dispatch, each["routes"][0]),
        "Current": lambda each: current_cell(each["routes"][0]),
        "Unknown": lambda each: unknown_cell(each["routes"][0]),
        "Against\none-way": lambda each: against_cell(each["routes"][0]),
        "Way back": way_back_cell,
        "Seen passable": lambda each: relies_on_cell(each["routes"][0]),
        "Routes": lambda each: " + ".join([str(len(each["routes"])), *(route["letter"] for route in each["backups"])]),
        "Survives": lambda each: f"{each['survival']['with_backups']:.0%}",
        "Also open in": lambda each: survives_cell(dispatch, each["routes"] + each["backups"]),
        "Leave by": lambda each: deadline_cell(dispatch, each["routes"][0]),
    }


def _what_it_takes(unmet: Record) -> str:
    """Say in a few words what would reach a site."""
    legs = unmet["handover"]["legs"] if unmet["handover"] else []
    by_boat, against = sum(leg["length_m"] for leg in legs if leg["by"] == "boat"), unmet["against_one_way_m"]
    ways = (
        against and f"{distance_text(against)} of {option_name('contraflow')}",
        unmet["vehicle"] and option_name("vehicle", unmet["vehicle"]),
        by_boat and f"{distance_text(by_boat)} by boat",
        unmet["opens_at"] and f"wait until {unmet['opens_at']}",
    )
    return ", or ".join(str(way) for way in ways if way)


def _how_near(unmet: Record) -> str:
    if handover := unmet["handover"]:
        return f" From {handover['from']}: {handover['text']}"
    if (point := unmet["nearest_reachable"]) is None:
        return ""
    away = distance_text(point["distance_m"])
    return f" Nearest reachable point: {point['lat']:.5f},{point['lon']:.5f} ({away} away)."


def summed_text(loads: Iterable[Record], *, with_units: bool = True) -> str:
    """Add up some loads item by item."""
    sums: Counter[tuple[str | None, str | None]] = Counter()
    for load in loads:
        sums[load["unit"] if with_units else None, load["item"]] += load["amount"] or 0
    return "; ".join(amount_text(tidy(amount), *good) for good, amount in sums.items() if amount)


def _amount_header(dispatch: Record) -> str:
    return f"Amount ({dispatch['unit']})" if dispatch["unit"] else "Amount"


def _load_columns(dispatch: Record) -> Columns:
    return {
        "Item": lambda each: each["item"] or "",
        _amount_header(dispatch): lambda each: amount_text(each["amount"], None if dispatch["unit"] else each["unit"]),
    }


def _amount(item: Record) -> str:
    return "" if item["amount"] is None else f"{item['amount']:,.12g}"
