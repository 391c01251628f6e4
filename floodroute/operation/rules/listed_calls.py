"""Follows a list of calls that grows and is edited. A row that may be another household's never replaces a call."""

from dataclasses import replace

from floodroute.operation.ledger import commands
from floodroute.operation.ledger.census import Census, census_of
from floodroute.operation.ledger.people import ListedCall, Rescue
from floodroute.operation.rules.draft import Draft
from floodroute.operation.rules.rescues import enter, set_rescue, with_changes


def read_list(draft: Draft, command: commands.ReadRescues) -> None:
    """Add the new rows, and take from the others the cells that have changed. A call outlasts its row."""
    by_age = sorted((each for each in draft.state.rescues.values() if each.listed), key=lambda each: each.number)
    by_key = {_row_of(each).key: each for each in by_age}
    keys = {_row_of(row).key for row in command.rows}
    without_a_row = [each for each in by_age if _row_of(each).key not in keys and not _row_of(each).has_left_its_list]
    census = census_of(draft.state)
    for row in command.rows:
        of_its_key = by_key.get(_row_of(row).key)
        candidates = [of_its_key] if of_its_key else without_a_row
        before = next((each for each in candidates if _is_corrected_by(each, row, census)), None)
        if before is None:
            without_a_row += [of_its_key] if of_its_key else []
            enter(draft, row)
        elif before.listed != row.listed:
            without_a_row = [each for each in without_a_row if each is not before]
            _correct(draft, before, row)
    for before in without_a_row:
        set_rescue(draft, replace(before, listed=replace(_row_of(before), has_left_its_list=True)), before)


def _row_of(rescue: Rescue) -> ListedCall:
    assert rescue.listed is not None
    return rescue.listed


def _is_corrected_by(before: Rescue, row: Rescue, census: Census) -> bool:
    was = _row_of(before).details
    new = row.details
    has_same_key = _row_of(row).key == _row_of(before).key
    if not has_same_key and was.needs != new.needs:  # another part of a row's people
        return False
    if has_same_key and replace(was, place=new.place) == new:  # at most the roads are new
        return True
    is_open = before.ending is None and census.of[before.id].not_safe == before.details.people
    is_same_caller = bool(was.contact) and was.contact == new.contact
    if (was.asked, was.place) != (new.asked, new.place):
        return is_open and (is_same_caller or (has_same_key and was.place is None))
    is_another_caller = bool(was.contact) and not is_same_caller
    return (is_open and has_same_key) or (not is_another_caller and (before.ending is None or was == new))


def _correct(draft: Draft, before: Rescue, row: Rescue) -> None:
    details = with_changes(before.details, _row_of(before).details, row.details)
    is_placed_by_hand = details.place is not None and row.details.place is None
    problem = "" if is_placed_by_hand else row.problem
    set_rescue(draft, replace(before, details=details, listed=row.listed, problem=problem), before)
