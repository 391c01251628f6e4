"""What happened to calls, shelters and crews' reports, in words and as facts."""

from collections.abc import Iterator

from floodroute.messages.message import joined, say, say_counted, sentences
from floodroute.operation.ledger import events
from floodroute.operation.ledger.crews import CrewNote
from floodroute.operation.ledger.people import CallDetails, Rescue
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Party, Stop
from floodroute.output.records import Record

Told = tuple[str, str, Record]  # the type of an event as the outside knows it, a sentence about it, and its facts


def people_text(count: int) -> str:
    return say_counted("{count} person", "{count} people", count=count)


def rescue_told(body: events.RescueSet, state: State) -> Told:
    rescue = body.rescue
    before = body.before
    details = rescue.details
    facts: Record = {"site": rescue.label, "amount": details.people, "unit": "people", "note": details.note or None}
    facts |= {"lat": details.place.lat, "lon": details.place.lon} if details.place else {}
    if before is None:
        text = say(
            "Call for rescue: {name}, {people}, priority {priority}.",
            name=rescue.label,
            people=people_text(details.people),
            priority=details.priority,
        )
        return "rescue_called", text, facts
    if rescue.ending != before.ending or rescue.sent_again != before.sent_again:
        return "rescue_ended" if rescue.ending else "rescue_resumed", _ending_text(rescue, state), facts
    return (
        "rescue_changed",
        sentences(say("Call changed: {name}.", name=rescue.label), *_changes(rescue, before, state)),
        facts,
    )


def _ending_text(rescue: Rescue, state: State) -> str:
    if rescue.ending == "safe":
        where = state.shelters[rescue.shelter].name if rescue.shelter else ""
        return say("Safe by a dispatcher's word: {name}.", name=joined([rescue.label, where], " → "))
    if rescue.ending == "repeat":
        return say("{name} repeats {other}.", name=rescue.label, other=state.rescues[rescue.repeats or ""].label)
    if rescue.ending:
        return say("Call withdrawn: {name}.", name=rescue.label)
    return say("Waits for a crew again: {name}.", name=rescue.label)


def _changes(rescue: Rescue, before: Rescue, state: State) -> Iterator[str]:
    def parts(details: CallDetails) -> list[tuple[str, object]]:
        place = details.place and f"{details.place.label} ({details.place.lat:.5f},{details.place.lon:.5f})"
        return [
            (say("Place"), place),
            (say("People"), details.people),
            (say("Priority"), f"{details.priority:g}"),
            (say("Contact"), details.contact),
            (say("Note"), details.note),
            (say("Needs"), room_text(details.needs)),
        ]

    for (label, was), (_, new) in zip(parts(before.details), parts(rescue.details), strict=True):
        if was != new:
            yield say("{field}: {before} → {after}.", field=label, before=was or "–", after=new or "–")
    for vehicle, _ in sorted(set(rescue.taken_from) - set(before.taken_from)):
        yield say("{name} is no longer to fetch them.", name=state.vehicles[vehicle].name)
    if rescue.is_no_repeat and not before.is_no_repeat:
        yield say("It is no repeat.")
    if rescue.listed and rescue.listed.has_left_its_list and rescue.listed != before.listed:
        yield say("No longer listed.")


def room_text(needs: str) -> str:
    return {"wheelchair": say("in wheelchairs"), "stretcher": say("on stretchers")}.get(needs, "")


def shelter_told(body: events.ShelterSet) -> Told:
    shelter = body.shelter
    before = body.before
    name = shelter.name
    facts: Record = {"site": name, "lat": shelter.place.lat, "lon": shelter.place.lon}
    if not shelter.is_listed:
        return "shelter_removed", say("{name} is no longer listed.", name=name), facts
    if before is None:
        return "shelter_added", say("Shelter added: {name}.", name=name), facts
    if shelter.is_open != before.is_open:
        text = (
            say("Shelter opened: {name}.", name=name) if shelter.is_open else say("Shelter closed: {name}.", name=name)
        )
        return "shelter_changed", text, facts
    if shelter.counted_at != before.counted_at:
        text = say("Head count at {name}: {count}.", name=name, count=shelter.counted)
        return "shelter_counted", text, facts | {"amount": shelter.counted, "unit": "people"}
    if shelter.counted != before.counted:
        arrived = shelter.counted - before.counted
        text = say("Came to {name} by their own means: {count}.", name=name, count=arrived)
        return "shelter_counted", text, facts | {"amount": arrived, "unit": "people"}
    return "shelter_changed", say("Changed in its list: {name}.", name=name), facts


def note_text(note: CrewNote, state: State) -> str:
    """Say what a crew has reported."""
    values = {"name": state.vehicles[note.vehicle].name, "place": note.place.label}
    if note.kind == "passable":
        return say("{name} has seen the road passable at {place}.", **values)
    if note.kind == "closure":
        return say("{name} reports the road closed at {place}.", **values)
    if note.kind == "depth":
        return say("{name} reports {depth} m of water at {place}.", depth=note.depth_m, **values)
    assert note.report is not None
    amounts = ", ".join(f"{each:g}" for each in note.report.amounts)
    outcome = {"arrived": say("Arrived"), "done": say("Done"), "part": say("Part"), "refused": say("Refused")}
    return say(
        "{name} reports at {place}: {outcome}.", outcome=joined([outcome[note.report.outcome], amounts], " "), **values
    )


def note_told(body: events.CrewNoted, state: State) -> Told:
    note = body.note
    facts: Record = {"driver": state.vehicles[note.vehicle].name, "lat": note.place.lat, "lon": note.place.lon}
    if note.is_settled:
        return "report_settled", sentences(say("Settled:"), note_text(note, state)), facts
    return "report_waiting", sentences(note_text(note, state), say("That waits for a dispatcher."), note.refusal), facts


def stop_for_people_told(stop: Stop, moved: list[Party] | None, crew: str, facts: Record) -> Told:
    """Word a stop that was made, with those who were really `moved`, or else as its tick says."""
    people = sum(party.people for party in (moved if moved and stop.alighting else stop.parties))
    planned = sum(party.planned or party.people for party in stop.parties)
    values = {"name": stop.place.label, "people": people_text(people), "crew": crew}
    as_planned = say("Planned: {goods}.", goods=people_text(planned)) if planned != people else ""
    facts = facts | {"amount": people, "unit": "people", "depot": None}
    if stop.boarding:
        return "picked_up", sentences(say("Picked up at {name}: {people}, {crew}.", **values), as_planned), facts
    return "set_down", sentences(say("Set down at {name}: {people}, {crew}.", **values), as_planned), facts
