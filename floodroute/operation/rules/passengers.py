"""The rules on stops at which people get on or off."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from floodroute.errors import ConflictError, InputError
from floodroute.messages.message import say
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.events import RescueSet
from floodroute.operation.ledger.people import MOST_PEOPLE
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.tours import Party, Stop, Tour
from floodroute.operation.rules.draft import Draft


def key_of(stop: Stop) -> str:
    """Name a stop by its place and its people, since a new call may give its number to another."""
    orders = stop.place.spot, bool(stop.boarding), [(each.rescue, each.planned or each.people) for each in stop.parties]
    return hashlib.sha256(ascii(orders).encode()).hexdigest()[:12]


def check_in_turn(state: State, tour: Tour, at: int | None, command: commands.SetStatus) -> None:
    """Refuse a dispatcher's tick that would leave people on board, or on the shore, only for want of an earlier one."""
    if command.amounts:
        raise InputError(say("That stop has no goods. Say how many people."))
    if command.status != "delivered":
        return
    for own in tour.to_come if at is None else [at]:
        stop = tour.stops[own]
        skipped = next((each for each in tour.stops[:own] if each.boarding and each.is_to_come), None)
        if at is not None and stop.alighting and stop.is_to_come and skipped:
            text = say("Tick off or cancel the stop at {name} first.", name=skipped.place.label)
            raise ConflictError(text, code="out_of_order")
        if stop.kind == "handover" and stop.is_to_come and not (command.is_refused or command.people):
            _check_landed(state, stop)


def _check_landed(state: State, stop: Stop) -> None:
    census = census_of(state)
    for party in (each for each in stop.boarding if each.rescue in census.of):
        own = census.of[party.rescue]
        if own.landed.total() + sum(own.aboard[boat] for boat in party.landed_by) < party.people:
            text = say(
                "The boat has not yet picked up all the people of {name}. Tick off its stop first, or say how many "
                "got on.",
                name=state.rescues[party.rescue].label,
            )
            raise ConflictError(text, code="not_landed")


def with_people(tour: Tour, at: int, command: commands.SetStatus) -> Tour:
    """Give a stop the people of each party who really got on or off."""
    stop = tour.stops[at]
    counts = [0] * len(stop.parties) if command.is_refused else command.people
    if not counts:
        return tour
    if len(counts) != len(stop.parties):
        raise InputError(say("That stop is for several calls. Say how many people of each."))
    if not all(0 <= count <= MOST_PEOPLE for count in counts):
        raise InputError(say("That cannot be a number of people. Correct it."))
    parties = tuple(_changed_to(party, count) for party, count in zip(stop.parties, counts, strict=True))
    if stop.boarding:
        return tour.with_stop(at, replace(stop, boarding=parties))
    return tour.with_stop(at, replace(stop, alighting=parties, keeps_others=True))


def _changed_to(party: Party, people: int) -> Party:
    planned = party.planned or party.people
    return replace(party, people=people, planned=None if planned == people else planned)


def with_its_planned_parties(stop: Stop) -> Stop:
    def as_planned(parties: Sequence[Party]) -> tuple[Party, ...]:
        return tuple(replace(party, people=party.planned or party.people, planned=None) for party in parties)

    return replace(stop, boarding=as_planned(stop.boarding), alighting=as_planned(stop.alighting))


def can_be_resumed(state: State, tour: Tour) -> bool:
    """Tell whether a stop that is taken back can be still to come in this tour."""
    vehicle = state.vehicles[tour.vehicle or ""]
    return vehicle.in_service and state.last_tours[vehicle.id] == tour.id


def take_from_its_crew(draft: Draft, tour: Tour, stops: Sequence[int]) -> None:
    """Note whose stops a dispatcher has cancelled, or the next plan would give the same crew the same calls."""
    parties = (party for at in stops if tour.stops[at].is_to_come for party in tour.stops[at].boarding)
    for name in dict.fromkeys(party.rescue for party in parties if party.rescue in draft.state.rescues):
        before = draft.state.rescues[name]
        taken_from = dict(before.taken_from) | {tour.vehicle or "": draft.now}
        draft.add(RescueSet(replace(before, taken_from=tuple(taken_from.items())), before))
