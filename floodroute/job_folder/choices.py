"""The user's say on a list: a column's role or unit, the rows to leave out, and a row's place."""

from collections.abc import Sequence

from floodroute.job_folder.document import JobDocument, Part
from floodroute.reading.lists import ROLES_OF_SEVERAL_COLUMNS
from floodroute.reading.values.cells import folded


def set_role(document: JobDocument, part: Part, header: str, role: str) -> None:
    """Give a column a role, or with "" leave it to its header again."""
    is_for_one = role not in ROLES_OF_SEVERAL_COLUMNS
    document.forget(
        part, lambda each: each.option == "column" and (each.value == header or (is_for_one and each.key == role))
    )
    if role:
        document.choose(part, "column", role, header)


def set_unit(document: JobDocument, part: Part, header: str, unit: str) -> None:
    key = as_key(header)
    document.forget(part, lambda each: each.option == "column_unit" and each.key == key)
    if unit:
        document.choose(part, "column_unit", key, unit)


def leave_out(document: JobDocument, part: Part, header: str, values: Sequence[str]) -> None:
    """Leave out the rows with these values. Any value that a newer file brings is kept, so that no need is lost."""
    key = as_key(header)
    document.forget(part, lambda each: each.option == "where" and each.key == key)
    for value in values:  # one by one, since a value may hold a comma
        document.choose(part, "where", key, value, is_negated=True)


def put_on_the_map(document: JobDocument, part: Part, row_label: str, place: str) -> None:
    key = as_key(row_label)
    document.forget(part, lambda each: each.option == "row_place" and folded(each.key) == folded(key))
    if place:
        document.choose(part, "row_place", key, place)


def as_key(text: str) -> str:
    """Drop the signs that end a key in an option. A header is found without them too."""
    return " ".join(text.replace("=", " ").replace("!", " ").split())
