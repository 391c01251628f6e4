"""Turns a command into events, or refuses it."""

import hashlib
from typing import assert_never

from floodroute.operation.ledger import commands
from floodroute.operation.ledger.events import Author, Event
from floodroute.operation.ledger.state import State
from floodroute.operation.rules import (
    amounts,
    crew_reports,
    importing,
    listed_calls,
    listing,
    rescues,
    sending,
    shelters,
    stops,
    undoing,
    vehicles,
)
from floodroute.operation.rules.draft import Draft
from floodroute.reading.values.times import iso_time


def decide(state: State, command: commands.Command, author: Author, now: float) -> list[Event]:
    """Give the events that carry out a command, which are none if all is so already.

    Raises ConflictError if the state forbids it, and InputError if it makes no sense in any state.
    """
    draft = Draft(state, now)
    _carry_out(draft, command)
    happened = _happened(command)
    first = state.seq + 1
    decided = []
    for seq, (body, undoes) in enumerate(draft.entries, first):
        key = author.key if seq == first else None
        decided.append(
            Event(
                seq=seq,
                id=key or hashlib.sha256(f"{seq} {now!r}".encode()).hexdigest()[:32],
                at=iso_time(now),
                who=author.who,
                body=body,
                undoes=undoes,
                request=author.request if seq == first else None,
                is_by_file=author.is_a_file,
                happened=None if happened is None else iso_time(happened),
                part_of=None if seq == first or author.is_a_file else first,
            )
        )
    return decided


def _happened(command: commands.Command) -> float | None:
    if isinstance(command, commands.ReportStop):
        return command.report.happened
    is_timed = commands.SetStatus | commands.SetService | commands.TellDriver | commands.Record
    return command.happened if isinstance(command, is_timed) else None


def _carry_out(draft: Draft, command: commands.Command) -> None:
    match command:
        case commands.Send():
            sending.send(draft, command)
        case commands.GiveTours():
            sending.give_tours(draft, command)
        case commands.GiveRescueTours():
            sending.give_rescue_tours(draft, command)
        case commands.Reroute():
            sending.reroute(draft, command)
        case commands.TellDriver():
            sending.tell_driver(draft, command)
        case commands.SetStatus():
            stops.set_status(draft, command)
        case commands.ReportStop():
            crew_reports.report_stop(draft, command)
        case commands.CorrectAmounts():
            stops.correct_amounts(draft, command)
        case commands.SetService():
            vehicles.set_service(draft, command)
        case commands.Unload():
            vehicles.unload(draft, command)
        case commands.ReadFleet():
            vehicles.read_fleet(draft, command)
        case commands.AddSite(site):
            amounts.add_site(draft, site)
        case commands.SetNeed():
            amounts.set_need(draft, command)
        case commands.BookStock():
            amounts.book_stock(draft, command)
        case commands.BeginDay():
            amounts.begin_day(draft, command)
        case commands.ReadList(role, rows):
            for change in listing.changes_by_list(draft.before, role, rows):
                draft.add(change)
        case commands.EnterRescue(rescue):
            rescues.enter(draft, rescue)
        case commands.CorrectRescue():
            rescues.correct(draft, command)
        case commands.EndRescue():
            rescues.end(draft, command)
        case commands.KeepApart():
            rescues.keep_apart(draft, command)
        case commands.ReadRescues():
            listed_calls.read_list(draft, command)
        case commands.ReadEvacuees():
            rescues.read_evacuees(draft, command)
        case commands.ReadShelters():
            shelters.read_list(draft, command)
        case commands.CountShelter():
            shelters.count(draft, command)
        case commands.ImportTours():
            importing.import_tours(draft, command)
        case commands.Record(bodies, undoes):
            for body in bodies:
                draft.add(body, undoes)
        case commands.Undo():
            undoing.undo(draft, command)
        case unknown:
            assert_never(unknown)
