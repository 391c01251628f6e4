"""The rules on shelters: which one a row means, and how many people are there."""

from dataclasses import replace

from floodroute.errors import InputError, NotFoundError
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.events import ShelterSet
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.state import State
from floodroute.operation.rules.draft import Draft, changed_since
from floodroute.reading.values.cells import folded


def shelter_meant(state: State, text: str) -> Shelter:
    """Find a shelter by its id or its name."""
    shelters = state.listed_shelters
    found = next((each for each in shelters if text == each.id or folded(text) == folded(each.name)), None)
    if found is None:
        names = some_of(each.name for each in shelters) or "–"
        raise NotFoundError(say("{name} is not among the listed places: {names}.", name=repr(text[:80]), names=names))
    return found


def read_list(draft: Draft, command: commands.ReadShelters) -> None:
    """Match each row to a known shelter by its name, and else by its place."""
    known = sorted(draft.state.shelters.values(), key=lambda each: draft.state.order[each.id])
    by_name = {folded(each.name): each for each in known}
    found = [by_name.pop(folded(row.name), None) for row in command.rows]
    by_spot = {each.place.spot: each for each in by_name.values()}
    found = [before or by_spot.pop(row.place.spot, None) for before, row in zip(found, command.rows, strict=True)]
    for before, row in zip(found, command.rows, strict=True):
        shelter = row if before is None else _updated(before, row, draft.now)
        if shelter != before:
            draft.add(ShelterSet(shelter, before))
    kept = {each.id for each in found if each}
    for before in known:
        if before.is_listed and before.id not in kept:
            draft.add(ShelterSet(replace(before, is_listed=False), before))


def count(draft: Draft, command: commands.CountShelter) -> None:
    before = draft.state.shelters[command.shelter]
    shelter = before
    occupancy = census_of(draft.state).occupancy(before)
    if command.present is not None:
        shelter = replace(shelter, counted=command.present, counted_at=draft.now)
    elif command.is_open and occupancy.has_turned_away:
        shelter = replace(shelter, counted=occupancy.present, counted_at=draft.now)
    elif occupancy.present + command.arrived < 0:
        raise InputError(say("That cannot be a number of people. Correct it."))
    shelter = replace(shelter, counted=shelter.counted + command.arrived)
    if command.is_open is not None:
        shelter = replace(shelter, is_open=command.is_open)
    if shelter != before:
        draft.add(ShelterSet(shelter, before))


def undo_count(draft: Draft, change: ShelterSet, seq: int) -> None:
    """Arrivals add up, so those of one change can be taken back after others."""
    assert change.before is not None
    shelter = draft.state.shelters[change.shelter.id]
    if shelter == change.shelter:
        draft.add(ShelterSet(change.before, shelter), seq)
        return
    arrived = change.shelter.counted - change.before.counted
    is_of_arrivals = replace(change.before, counted=change.shelter.counted) == change.shelter
    if not is_of_arrivals or shelter.counted_at != change.shelter.counted_at:
        raise changed_since()
    draft.add(ShelterSet(replace(shelter, counted=shelter.counted - arrived), shelter), seq)


def _updated(before: Shelter, row: Shelter, now: float) -> Shelter:
    """A list that has other people present is a new head count. A status by hand holds until the list's changes."""
    is_open = before.is_open if row.is_open_by_list == before.is_open_by_list else row.is_open_by_list
    if not row.is_open_by_list:  # its row was not read any further
        return replace(before, place=row.place, is_open=is_open, is_open_by_list=False, is_listed=True)
    shelter = replace(row, id=before.id, is_open=is_open)
    if row.occupied_in_list == before.occupied_in_list:
        return replace(shelter, counted=before.counted, counted_at=before.counted_at)
    return replace(shelter, counted_at=now)
