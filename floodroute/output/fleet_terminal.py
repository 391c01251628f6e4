"""A fleet's day on a terminal: the totals, a row for each tour, and what is left."""

from floodroute.fleet.warnings import duration_text
from floodroute.messages.notices import some_of
from floodroute.output.dispatch_terminal import show_what_is_left, show_what_is_served, summed_text
from floodroute.output.terminal import Columns, Record, deepest_cell, show, show_columns, show_water_data
from floodroute.output.units import distance_text

_MOST_TOURS, _MOST_SUGGESTED = 12, 3
_MOST_LATE = 6


def show_day(day: Record, *, verbose: bool) -> None:
    tours, totals = day["tours"], day["totals"]
    _show_what_is_late(day, verbose=verbose)
    show_what_is_served(day)
    start = f"; the day starts at {day['at']}" * bool(day["at"])
    show(
        f"{len(tours):,} of {len(tours) + len(day['idle']):,} vehicles drive; {totals['departures']:,} departures; "
        f"{totals['vehicle_hours']:,.1f} vehicle-hours{start}"
    )
    if day["urgent"]:
        _show_the_urgent(day["urgent"])
    if day["idle"]:
        show(f"Without a tour: {some_of(day['idle'], 8)}")
    show_water_data(day)
    show_columns(tours if verbose else tours[:_MOST_TOURS], of_tours(day), left=(0, 1, 2, 8))
    if not verbose and len(tours) > _MOST_TOURS:
        show(f"… and {len(tours) - _MOST_TOURS:,} more")
    for tour in tours if verbose else ():
        show_columns(tour["stops"], of_stops(tour), left=(0, 3, 4, 5))
    show_what_is_left(day, verbose=verbose)
    further: Columns = {
        "One more": lambda each: _class(each) + f", like {each['like']}" * (each["like"].lower() != _class(each)),
        "From": lambda each: each["depot"],
        "Would deliver": lambda each: summed_text(each["delivers"]) or "more",
    }
    show_columns(day["one_more"][: None if verbose else _MOST_SUGGESTED], further, left=(0, 1, 2))
    if not verbose:
        show()
        show("-v lists every stop, site and road, as the map does.")


def _show_the_urgent(urgent: Record) -> None:
    show(
        f"Urgent sites that get goods have them at {urgent['mean']} on average, "
        f"and last {urgent['last_site']} at {urgent['last']}"
    )
    if urgent["short"]:
        show(f"Urgent, and left short: {some_of(urgent['short'], 8)}")


def _show_what_is_late(day: Record, *, verbose: bool) -> None:
    late = day["late"]
    if late:
        show("1 site is served LATE:" if len(late) == 1 else f"{len(late):,} sites are served LATE:")
    for each in late if verbose else late[:_MOST_LATE]:
        what = f"{each['demand']} ({some_of(each['items'], 4)})" if each["items"] else each["demand"]
        show(
            f"  {what} by {duration_text(each['late_s'])}: due {each['due']}, {each['tour']} comes at {each['arrive']}"
        )
    if not verbose and len(late) > _MOST_LATE:
        show(f"  … and {len(late) - _MOST_LATE:,} more")


def of_tours(day: Record) -> Columns:
    def deepest(tour: Record) -> str:
        routes = (stop["route"] for stop in tour["stops"] if stop["route"])
        worst = max(routes, key=lambda route: (route["max_depth_m"], route["unknown_length_m"]), default=None)
        return deepest_cell(day, worst) if worst else ""

    return {
        "Vehicle": lambda tour: tour["unit"],
        "Class": _class,
        "Home": lambda tour: tour["depot"],
        "Starts": lambda tour: tour["stops"][0]["arrive"],
        "Back": lambda tour: tour["stops"][-1]["arrive"],
        "Loads": lambda tour: str(tour["departures"]),
        "Length": lambda tour: distance_text(tour["length_m"]),
        "Deepest": deepest,
        "Serves": lambda tour: some_of(
            (
                stop["name"]
                for stop in tour["stops"]
                if stop["kind"] != "depot" and (stop["dropped"] or stop["kind"] == "site")
            ),
            3,
        ),
    }


def of_stops(tour: Record) -> Columns:
    return {
        tour["unit"] + " ": lambda stop: stop["name"],
        "Arrive": lambda stop: stop["arrive"],
        "Leave": lambda stop: stop["leave"],
        "Due": lambda stop: stop.get("due", "") + " LATE" * bool(stop.get("late_s")),
        "Load": lambda stop: summed_text(stop["loaded"]),
        "Drop": lambda stop: summed_text(stop["dropped"]),
    }


def _class(record: Record) -> str:
    return "bus" if record["is_a_bus"] else str(record["vehicle"])
