"""The rules on calls for rescue. None is ever dropped or merged but by a dispatcher."""

from dataclasses import fields, replace

from floodroute.errors import ConflictError, InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.events import EvacueesRead, RescueSet
from floodroute.operation.ledger.people import MOST_PEOPLE, CallDetails, Rescue
from floodroute.operation.ledger.state import State
from floodroute.operation.rules.draft import Draft, changed_since, check_has_happened


def rescue_meant(state: State, text: str) -> Rescue:
    """Find a call by its id or its number."""
    numbered = (each for each in state.rescues.values() if str(each.number) == text.removeprefix("#"))
    rescue = state.rescues.get(text) or next(numbered, None)
    if rescue is None:
        raise NotFoundError(say("There is no call with that number."))
    return rescue


def enter(draft: Draft, rescue: Rescue) -> None:
    _check_people(rescue.details)
    check_has_happened(rescue.called, draft.now)
    draft.add(RescueSet(replace(rescue, number=len(draft.state.rescues) + 1)))


def correct(draft: Draft, command: commands.CorrectRescue) -> None:
    before = draft.state.rescues[command.rescue]
    _check_people(command.details)
    details = with_changes(before.details, command.was, command.details)
    problem = before.problem
    if details.place != before.details.place or details.asked != before.details.asked:
        problem = command.problem
    elif details.place and details.people != before.details.people:
        problem = ""
    set_rescue(draft, replace(before, details=details, problem=problem), before)


def end(draft: Draft, command: commands.EndRescue) -> None:
    before = draft.state.rescues[command.rescue]
    if command.ending is None:
        rescue = replace(before, ending=None, ended=None, shelter=None, repeats=None, taken_from=())
        is_stuck = before.ending or before.taken_from or census_of(draft.state).is_held(before)
        set_rescue(draft, replace(rescue, sent_again=draft.now) if is_stuck else before, before)
        return
    if (before.ending, before.shelter, before.repeats) == (command.ending, command.shelter, command.repeats):
        return
    if command.ending == "repeat":
        _merge_into(draft, draft.state.rescues[command.repeats or ""], before)
    rescue = replace(before, ending=command.ending, ended=draft.now, shelter=command.shelter, repeats=command.repeats)
    set_rescue(draft, rescue, before)


def keep_apart(draft: Draft, command: commands.KeepApart) -> None:
    before = draft.state.rescues[command.rescue]
    set_rescue(draft, replace(before, is_no_repeat=True), before)


def read_evacuees(draft: Draft, command: commands.ReadEvacuees) -> None:
    if not set(command.keys).isdisjoint(draft.state.evacuees_read):
        raise changed_since()
    draft.add(EvacueesRead(tuple(command.keys)))
    for stop in command.stops:
        enter(draft, stop)


def undo_rescue(draft: Draft, change: RescueSet, seq: int) -> None:
    rescue = draft.state.rescues[change.rescue.id]
    if rescue != change.rescue:
        raise changed_since()
    draft.add(RescueSet(change.before or replace(rescue, ending="cancelled", ended=draft.now), rescue), seq)


def _merge_into(draft: Draft, first: Rescue, repeat: Rescue) -> None:
    """Give the call that stays whatever its repeat says more: people, urgency, a phone or a note."""
    if first.id == repeat.id or first.ending in ("cancelled", "repeat"):
        text = say("{name} is withdrawn or is itself a repeat, so nobody would come.", name=first.label)
        raise ConflictError(text, code="changed_since")
    one = first.details
    other = repeat.details
    details = replace(
        one,
        place=one.place or other.place,
        people=max(one.people, other.people),
        priority=max(one.priority, other.priority),
        contact=_both(one.contact, other.contact),
        note=_both(one.note, other.note),
        needs=max(one.needs, other.needs, key=("seat", "wheelchair", "stretcher").index),
    )
    problem = first.problem if one.place or not other.place else ""
    set_rescue(draft, replace(first, details=details, called=min(first.called, repeat.called), problem=problem), first)


def _both(one: str, other: str) -> str:
    return one if other in one else "; ".join(filter(None, (one, other)))


def with_changes(present: CallDetails, was: CallDetails, new: CallDetails) -> CallDetails:
    """Take only what differs between two versions, so that somebody else's corrections stay."""
    names = [each.name for each in fields(CallDetails) if getattr(was, each.name) != getattr(new, each.name)]
    return replace(present, **{name: getattr(new, name) for name in names})


def _check_people(details: CallDetails) -> None:
    if not 1 <= details.people <= MOST_PEOPLE:
        raise InputError(say("That cannot be a number of people. Correct it."))


def set_rescue(draft: Draft, rescue: Rescue, before: Rescue) -> None:
    if rescue != before:
        draft.add(RescueSet(rescue, before))
