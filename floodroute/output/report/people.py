"""Who has been rescued, and who is not yet safe. The page goes to the mayor, so it has no phone numbers."""

from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import joined, say, sentences
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.people import Rescue
from floodroute.output.operation.people_history import people_text
from floodroute.output.operation.rescues import Board
from floodroute.output.records import Record
from floodroute.output.report.content import Entry, Section, Sources
from floodroute.output.report.places import marks_of
from floodroute.output.results.figure_content import Mark

_OF_A_SHELTER = ("name", "status", "capacity", "present", "brought", "expected", "free", "lat", "lon")
_COUNTS = ("people", "waiting", "on_board", "landed", "safe")


def people_sections(sources: Sources) -> list[Section]:
    """Give a section for the calls and one for the shelters, if the operation has any."""
    board = Board(sources.state, sources.time, sources.prospects)
    sections = [_calls_section(sources, board)] if sources.state.rescues else []
    return sections + ([_shelters_section(sources, board)] if sources.state.shelters else [])


def _calls_section(sources: Sources, board: Board) -> Section:
    census = census_of(sources.state)
    calls = sorted(sources.state.rescues.values(), key=lambda each: (-each.details.priority, each.called))
    waiting = [each for each in calls if census.of[each.id].waiting]
    under_way = [each for each in calls if census.of[each.id].not_safe and not census.of[each.id].waiting]
    headline = say(
        "People still waiting: {waiting}, in {calls} of {total} calls. Picked up but not yet safe: {on_the_way}. "
        "Safe: {safe}.",
        waiting=sum(own.waiting for own in census.of.values()),
        calls=len(waiting),
        total=sum(each.ending != "repeat" for each in calls),
        on_the_way=sum(own.not_safe - own.waiting for own in census.of.values()),
        safe=sum(own.safe.total() for own in census.of.values()),
    )
    places = (each.details.place for each in waiting)
    marks = [marks_of(Mark.CALL, say("Waits for rescue"), filter(None, places))]
    entries = [_entry(each, sources, board) for each in (*waiting, *under_way)]
    rows = [_row(board.rescue(each.id), each, sources) for each in calls]
    return Section(say("Who is not yet safe"), headline, entries, "Rescues", rows, marks, weight=6)


def _entry(rescue: Rescue, sources: Sources, board: Board) -> Entry:
    own = census_of(sources.state).of[rescue.id]
    pick_up = board.pick_up_of(rescue)
    waited = duration_text(sources.time.now - rescue.called)
    parts = [
        say("{people} waiting for {time}", people=people_text(own.waiting), time=waited) if own.waiting else "",
        say("{people} picked up, but not yet safe", people=people_text(own.not_safe - own.waiting))
        if own.not_safe > own.waiting
        else "",
        say("priority {priority}", priority=rescue.details.priority),
        say("help at {time}", time=sources.label(pick_up)) if pick_up else "",
        sentences(*board.remarks(rescue)),
    ]
    return Entry(
        rescue.label, joined(parts, " · "), is_trouble=own.waiting > 0 or board.rescue(rescue.id)["needs_a_decision"]
    )


def _row(record: Record, rescue: Rescue, sources: Sources) -> Record:
    own = census_of(sources.state).of[rescue.id]
    return {
        **{name: record[name] for name in ("number", "place", "status", "priority", *_COUNTS)},
        "called": sources.cell(rescue.called),
        "picked_up": sources.cell(own.picked_up_at),
        "safe_since": sources.cell(None if own.not_safe else own.safe_at),
        "waited_min": round(record["waited_s"] / 60),
        "shelters": ", ".join(record["shelters"]),
        "remarks": " ".join(record["remarks"]),
        "lat": record["lat"],
        "lon": record["lon"],
    }


def _shelters_section(sources: Sources, board: Board) -> Section:
    records = board.shelters()
    entries = []
    for record in sorted(records, key=lambda each: (each["status"] == "open", -each["present"])):
        shelter = sources.state.shelters[record["id"]]
        room = {"closed": say("CLOSED"), "full": say("FULL")}.get(record["status"], "")
        free = (
            say("free places: {count}", count=record["free"]) if record["free"] and record["status"] == "open" else ""
        )
        parts = [people_text(record["present"]), room or free, sentences(*board.shelter_remarks(shelter))]
        entries.append(Entry(shelter.name, joined(parts, " · "), is_trouble=record["status"] in ("full", "flooded")))
    headline = say(
        "People in shelters: {present}. Shelters that take more: {open} of {total}.",
        present=sum(each["present"] for each in records),
        open=sum(each["status"] == "open" for each in records),
        total=len(records),
    )
    marks = [marks_of(Mark.SHELTER, say("Shelter"), (each.place for each in sources.state.listed_shelters))]
    rows = [{name: each[name] for name in _OF_A_SHELTER} | {"remarks": " ".join(each["remarks"])} for each in records]
    return Section(say("Shelters"), headline, entries, "Shelters", rows, marks, weight=2)
