"""An evacuation on a terminal. It leads with who is left, when to give the order, and how long it takes."""

from collections.abc import Sequence

from floodroute.evacuation.bottlenecks import Saving
from floodroute.fleet.warnings import duration_text
from floodroute.messages.notices import some_of
from floodroute.output.evacuation_answer import saving_text
from floodroute.output.fleet_terminal import of_stops, of_tours
from floodroute.output.terminal import Columns, Record, minutes_text, setting_text, show, show_columns, show_water_data
from floodroute.reading.tables.reading import counted

_MOST_ROWS = 12
_BAR_WIDTH = 30
_BARS = 6


def show_evacuation(plan: Record, answer: Sequence[str], *, verbose: bool) -> None:
    most = None if verbose else _MOST_ROWS
    _show_totals(plan["totals"])
    for sentence in answer:
        show(sentence)
    show(setting_text(plan).replace("leaving at", "the order at") + ".")
    show_water_data(plan)
    _show_with_reasons("Left", plan["left"], most)
    _show_rows_to_mend([each for each in plan["left"] if each["detail"]], most)
    _show_with_reasons("Not known to be dry", plan["unobserved"], most)
    _show_bottlenecks(plan["bottlenecks"])
    _show_curve(plan["curve"], plan["totals"]["people"])
    _show_the_order_of_leaving(plan, verbose=verbose)
    _show_shelters(plan["shelters"], most)
    if verbose or not plan["queues"]:
        _show_main_roads(plan["main_roads"][:most])
    renamed = {"Vehicle": _title("Vehicle", plan["tours"], most), "Loads": "Pick-ups"}
    tours = {renamed.get(title, title): cell for title, cell in of_tours(plan).items()}
    show_columns(plan["tours"][:most], tours, left=(0, 1, 2, 8))
    for tour in plan["tours"] if verbose else ():
        show_columns(tour["stops"], of_stops(tour), left=(0, 3, 4, 5))


def _show_totals(totals: Record) -> None:
    counts = totals | {"no_room": totals["no_room"] - totals["no_care_bed"]}
    causes = {
        "too_late": "are too late for the roads",
        "no_room": "have no room in a shelter that they can reach",
        "no_care_bed": "have no care bed",
        "no_vehicle": "have no car and no bus",
        "no_way_out": "have no way out",
        "not_on_the_map": "have a home that is not on the map",
    }
    if totals["rows_not_counted"]:
        rows = counted(totals["rows_not_counted"], "row")
        show(f"The people of {rows} could not be counted, and are LEFT WITHOUT A PLACE")
    if totals["without_a_place"]:
        why = "; ".join(f"{counts[name]:,.0f} {words}" for name, words in causes.items() if counts[name] > 1e-6)
        show(f"{totals['without_a_place']:,.0f} of {totals['people']:,.0f} people are LEFT WITHOUT A PLACE: {why}")
    if totals["wheelchair_left"] or totals["stretcher_left"]:
        show(f"Among them: {totals['stretcher_left']:,.0f} bedridden, {totals['wheelchair_left']:,.0f} in a wheelchair")
    parts = [f"All {totals['people']:,.0f} people who must go are placed"]
    if totals["without_a_place"] or totals["rows_not_counted"]:
        parts = [f"{totals['placed']:,.0f} are placed"]
    others = {
        "in_shelters_without_capacity": "of them in shelters of unknown capacity",
        "by_exits": "of them leave by the exits",
        "fetched": "are fetched",
        "staying": "others can stay at home",
    }
    parts += [f"{totals[name]:,.0f} {words}" for name, words in others.items() if totals[name]]
    show("; ".join(parts))
    if totals["unobserved"]:
        show(f"{totals['unobserved']:,.0f} must go because the water at their homes is unknown, which is not dry")


def _show_with_reasons(title: str, rows: list[Record], most: int | None) -> None:
    columns: Columns = {
        _title(title, rows, most): lambda each: each["district"],
        "People": _people,
        "Why": lambda each: each["reason"],
        "Around": lambda each: "" if each["lat"] is None else "{lat:.5f},{lon:.5f}".format(**each),
    }
    show_columns(rows[:most], columns, left=(0, 2))


def _show_rows_to_mend(rows: list[Record], most: int | None) -> None:
    columns: Columns = {
        "People": lambda each: _people(each) if each["people"] else "?",
        _title("Rows that nobody fetches until they are mended", rows, most): lambda each: each["detail"],
    }
    show_columns(rows[:most], columns, left=(1,))


def _show_bottlenecks(rows: list[Record]) -> None:
    def saved(row: Record, name: str) -> str:
        seconds = row[f"{name}_saves_s"]
        return "no other side" if seconds is None else saving_text(Saving(seconds, row[f"{name}_saves_people"]))

    columns: Columns = {
        "Roads that hold the cars back": lambda each: each["label"],
        "Length": lambda each: f"{each['length_m'] / 1000:.1f} km",
        "Lanes": _lanes,
        "Full for": lambda each: duration_text(each["full_s"]),
        "One more lane saves": lambda each: saved(each, "one_more_lane"),
        "Contraflow saves": lambda each: saved(each, "contraflow"),
    }
    show_columns(rows, columns, left=(0, 2))


def _show_curve(points: list[Record], people: float) -> None:
    def bar(point: Record) -> str:
        filled = int(_BAR_WIDTH * point["safe"] / people + 1e-6)
        return "#" * filled + "." * (_BAR_WIDTH - filled)

    columns: Columns = {
        "After the order": lambda each: duration_text(each["time_s"]),
        "Safe": lambda each: f"{each['safe']:,.0f}",
        "Of all who must go": bar,
    }
    step = max(len(points) // _BARS, 1)
    show_columns(points[step::step], columns, left=(2,))


def _show_the_order_of_leaving(plan: Record, *, verbose: bool) -> None:
    most = None if verbose else _MOST_ROWS
    going = [each for each in plan["districts"] if each["placed"]]
    by_deadline: Columns = {"Leave by": lambda each: each["deadline"] or "any time" * bool(plan["at"])}
    districts: Columns = {
        _title("In the order of leaving", going, most): lambda each: each["name"],
        "Placed": lambda each: f"{each['placed']:,.0f}",
        **({"Leave": lambda each: each["leave"]} if plan["queues"] else by_deadline),
        "To": lambda each: some_of(each["shelters"], 3),
    }
    show_columns(going[:most], districts, left=(0, 3))
    split = [each["name"] for each in going if each["is_split"]]
    if split:
        show(f"Split between shelters ({len(split):,}): {some_of(split, len(split) if verbose else 8)}")
    windows = {zone["name"]: zone["leave"] for zone in plan["zones"]}
    moves: Columns = {
        "From": lambda each: each["zone"] or each["from"],
        "To": lambda each: each["to"],
        "People": _people,
        "By": lambda each: f"{each['tour']} at {each['pick_up']}" if "tour" in each else "car" * bool(plan["tours"]),
        "Time": lambda each: minutes_text(each["time_s"]),
        **({"Leave": lambda each: windows.get(each["zone"], "")} if plan["queues"] else by_deadline),
    }
    if verbose or len(plan["moves"]) <= _MOST_ROWS:
        show_columns(plan["moves"], moves, left=(0, 1, 3))
    else:
        show(f"-v lists all {len(plan['moves']):,} moves, with their zones and times.")


def _show_shelters(rows: list[Record], most: int | None) -> None:
    columns: Columns = {
        _title("Shelter or exit" if any(each["is_exit"] for each in rows) else "Shelter", rows, most): lambda each: (
            each["name"]
        ),
        "People": _people,
        "Capacity": _capacity,
        "Note": _note_on_shelter,
    }
    noted_first = sorted(
        rows, key=lambda each: (not each["floods"], not each["unreachable"], not each["cut_off"], -each["people"])
    )
    show_columns(noted_first[:most], columns, left=(0, 3))


def _capacity(shelter: Record) -> str:
    if shelter["capacity"] is None:
        return "exit" if shelter["is_exit"] else "?"
    return f"{shelter['capacity']:,}"


def _note_on_shelter(shelter: Record) -> str:
    if shelter["floods"]:
        return "left out: it floods"
    if shelter["unreachable"]:
        return "left out: nobody can reach it"
    notes = {"cut_off": "cut off by the water", "unobserved": "not known to be dry"}
    return "; ".join(note for name, note in notes.items() if shelter[name])


def _show_main_roads(rows: list[Record]) -> None:
    columns: Columns = {
        "Busiest roads": lambda each: each["label"],
        "People": _people,
        "Lanes": _lanes,
        "Passing takes": lambda each: f"{each['passing_s'] / 3600:.1f} h",
        "Open until": lambda each: each["open_until"] or "",
        "Note": lambda each: "NOT ALL CAN PASS" * each["overloaded"],
    }
    show_columns(rows, columns, left=(0, 2, 5))


def _lanes(road: Record) -> str:
    return f"{road['lanes']}, {'assumed' if road['lanes_assumed'] else 'as read'}"


def _title(title: str, rows: list[Record], most: int | None) -> str:
    return title if most is None or len(rows) <= most else f"{title} ({most} of {len(rows):,}; -v for all)"


def _people(item: Record) -> str:
    return f"{item['people']:,.0f}"
