"""Access as tables on a terminal."""

import heapq

from floodroute.output.terminal import Columns, Record, minutes_text, setting_text, show, show_columns, show_water_data
from floodroute.output.units import distance_text
from floodroute.routing.router import NO_DATA

MOST_ROWS = 15


def show_access(access: Record, *, verbose: bool) -> None:
    most = len(access["places"]) + len(access["facilities"]) if verbose else MOST_ROWS
    totals, minutes = access["totals"], f"{access['totals']['within_minutes']:g} min"

    def count(name: str) -> str:
        return f"{totals[name]:,.0f} ({totals[name] / totals['people']:.1%})"

    show(f"Access of {totals['people']:,.0f} people to {access['access_to']}")
    if totals["not_placed"]:
        show(f"NOT ON THE MAP, and in no figure below: {totals['not_placed']:,.0f} more people")
    show(f"Cut off by the flood: {count('cut_off')}, of whom {totals['flooded']:,.0f} are under water themselves")
    show(f"Within {minutes}: {count('within')}; when dry, {count('dry_within')}")
    has_flood_data = access["water_data"] != NO_DATA
    if totals["unobserved"] and has_flood_data:
        show(f"At home where the water is unknown, which is not dry: {count('unobserved')}")
    if totals["cut_off_when_dry"]:
        show(f"Cut off when dry too, by a fault of the data: {count('cut_off_when_dry')}")
    show(f"{setting_text(access)}; {len(access['facilities']):,} facilities")
    show_water_data(access)
    _show_places(access["places"], most)
    facilities: Columns = {
        "Facility": lambda each: _facility_name(each, has_flood_data=has_flood_data),
        "Nearest for": _people,
        "When dry": lambda each: f"{each['dry_people']:,.0f}",
    }
    show_columns(
        heapq.nlargest(most, access["facilities"], lambda each: abs(each["people"] - each["dry_people"])),
        facilities,
        left=(0,),
    )
    outermost = [each for each in access["critical"] if each["behind"] is None]
    show_columns(outermost, _of_stretches("Keep open", "Would cut off"), left=(0,))
    show_columns(access["reopen"], _of_stretches("Worth reopening", "Reconnects"), left=(0,))
    curve: Columns = {
        "Leaving at": lambda each: each["at"],
        "Cut off": lambda each: f"{each['cut_off']:,.0f}",
        f"Within {minutes}": lambda each: f"{each['within'] / totals['people']:.1%}",
    }
    show_columns(access["curve"], curve, left=(0,))


def _facility_name(facility: Record, *, has_flood_data: bool) -> str:
    if facility["flooded"]:
        return f"{facility['name']} (under water)"
    if facility["unobserved"] and has_flood_data:
        return f"{facility['name']} (not known to be dry)"
    return str(facility["name"])


def _show_places(places: list[Record], most: int) -> None:
    def harm(place: Record) -> tuple[float, float]:
        return place["cut_off"], place["people"] * ((place["time_s"] or 0) - (place["dry_time_s"] or 0))

    columns: Columns = {
        "Place" if len(places) <= most else f"Worst hit of {len(places):,} places": lambda each: each["name"],
        "People": _people,
        "Cut off": lambda each: f"{each['cut_off']:,.0f}",
        "Facility": lambda each: each["facility"] or "",
        "Time": lambda each: each["status"] if each["time_s"] is None else minutes_text(each["time_s"]),
        "When dry": lambda each: "" if each["dry_time_s"] is None else minutes_text(each["dry_time_s"]),
        "Unknown": lambda each: distance_text(each["unknown_length_m"]) if each["unknown_length_m"] else "",
    }
    show_columns(heapq.nlargest(most, places, harm), columns, left=(0, 3))


def _of_stretches(title: str, effect: str) -> Columns:
    return {
        title: lambda each: each["label"],
        "Length": lambda each: distance_text(each["length_m"]),
        "Deepest": lambda each: f"{each['max_depth_m']:.2f} m",
        effect: _people,
    }


def _people(item: Record) -> str:
    return f"{item['people']:,.0f}"
