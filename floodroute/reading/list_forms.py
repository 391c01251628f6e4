"""The lists of the workbook that is handed out to be filled in. Its examples count only once they are changed."""

from typing import NamedTuple

import numpy as np

from floodroute.messages.notices import Notices
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import as_text

EXAMPLE = "(example)"


class FormColumn(NamedTuple):
    """Describes a column. Its `choices` are offered in a drop-down list, and other words are allowed too."""

    header: str
    hint: str
    examples: tuple[str | float | None, str | float | None]
    choices: tuple[str, ...] = ()
    is_a_number: bool = False


class ListForm(NamedTuple):
    sheet: str
    purpose: str
    columns: tuple[FormColumn, ...]


def _name(first: str, second: str) -> FormColumn:
    return FormColumn("Name", "What you call it.", (f"{EXAMPLE} {first}", f"{EXAMPLE} {second}"))


def _number(header: str, hint: str, first: float | None, second: float | None) -> FormColumn:
    return FormColumn(header, hint, (first, second), is_a_number=True)


_PLACE_HINT = "An address, a street, two streets that meet, or latitude and longitude as a map gives them."
_PLACE = FormColumn("Place", _PLACE_HINT, ("Mill Lane 12", "34.7500, 113.6200"))
_ONE_PLACE = _PLACE._replace(examples=("Mill Lane 12", "Mill Lane 12"))
_ITEM = FormColumn("Item", "A row for each item. Spell it alike in Depots and in Needs.", ("water", "blankets"))
_UNIT = FormColumn(
    "Unit", "What the amount counts.", ("l", "pieces"), ("l", "kg", "t", "pieces", "boxes", "kits", "pallets")
)
_PRIORITY = FormColumn("Priority", "Blank is normal.", ("urgent", None), ("urgent", "high", "normal", "low"))
_KINDS_OF_VEHICLE = ("car", "4wd", "lorry", "bus", "ambulance", "boat")
_PHONE = FormColumn("Phone", "It is printed for the driver.", (None, None))
_NOTE = FormColumn("Note", "It is printed for the driver.", (None, None))
_WHEELCHAIR = _number("Wheelchair", "How many of them are in a wheelchair.", 1, None)
_STRETCHER = _number("Stretcher", "How many of them must lie down.", None, None)

FORMS = (
    ListForm("Depots", "What you have, and where it is.", (
        _name("Main store", "Main store"), _ONE_PLACE, _ITEM,
        _number("Stock", "How much is there.", 9000, 300), _UNIT,
        _number("Weight (kg)", "What one unit weighs, so that vehicles are not overloaded.", 1, 1.5),
    )),
    ListForm("Needs", "Who needs what.", (
        _name("Care home", "School"), _PLACE, _ITEM,
        _number("Amount", "How much is needed.", 600, 200), _UNIT, _PRIORITY,
        FormColumn("Needed by", "A time such as 14:30, or a date and a time. Blank is no deadline.", ("14:30", None)),
        _PHONE, _NOTE,
    )),
    ListForm("Vehicles", "What you can send. Give each a payload, or seats, or both.", (
        _name("Lorry 1", "Bus 1"),
        FormColumn("Vehicle", "Its kind, which says how deep it wades.", ("lorry", "bus"), _KINDS_OF_VEHICLE),
        FormColumn("Depot", "Where it starts: the name of a depot or of a shelter.", ("Main store", "Main store")),
        _number("Payload (kg)", "How much it carries.", 4000, None),
        _number("Seats", "How many people it takes, besides its crew.", None, 50),
        _number("Shift (h)", "How many hours it may work.", 8, 8),
        FormColumn("Status", "Blank is in service.", (None, None), ("in service", "out of service")),
        FormColumn("Driver", "Who drives it.", (None, None)), _PHONE,
    )),
    ListForm("Shelters", "Where people can be brought.", (
        _name("Sports hall", "School"), _PLACE,
        _number("Capacity", "How many people it holds.", 400, 150),
        _number("Occupied", "How many are there already.", 20, 0),
        FormColumn("Status", "Blank is open.", ("open", "open"), ("open", "full", "closed")), _PHONE,
    )),
    ListForm("People", "Who lives where, for access and for an evacuation. Small districts give better answers.", (
        _name("Old town", "Harbour"), _PLACE,
        _number("People", "How many live there.", 1200, 450),
        _number("Without car", "How many of them must be fetched.", 150, 30), _PRIORITY, _WHEELCHAIR, _STRETCHER,
    )),
    ListForm("Calls", "Calls for rescue that came before the desk was open.", (
        _name("Family upstairs", "Farm"), _PLACE,
        _number("People", "How many must be fetched.", 4, 2), _PRIORITY, _WHEELCHAIR, _STRETCHER, _PHONE, _NOTE,
    )),
    ListForm("Exits", "Roads by which people can leave the area.", (_name("North road", "Motorway"), _PLACE)),
    ListForm("Hospitals", "Where people must be able to get to. Without any, those of the road map count.", (
        _name("General hospital", "Clinic"), _PLACE,
    )),
    ListForm("Depths", "Water that was seen.", (
        FormColumn("Place", _PLACE_HINT, (f"{EXAMPLE} Mill Lane & High Street", f"{EXAMPLE} Station Road")),
        _number("Depth (cm)", "How deep it is on the road.", 40, 15),
        _number("Radius (m)", "How far around that place it reaches.", 100, 50),
    )),
    ListForm("Closures", "Roads that are closed, for whatever reason.", (
        FormColumn("Place", "A street, a stretch of one, two streets that meet, or a position.",
                   (f"{EXAMPLE} Mill Lane from High Street to Station Road", f"{EXAMPLE} North Bridge")),
        FormColumn("Note", "Why it is closed.", ("Tree down", "Police")),
    )),
)  # fmt: skip
_EXAMPLE_ROWS = {
    tuple(filter(None, (as_text(column.examples[at]) for column in form.columns))) for form in FORMS for at in (0, 1)
}


def without_examples(table: Table, notices: Notices) -> Table:
    """Leave out the rows that are our own examples in every cell."""
    if table.worksheet is None or not table.columns:
        return table
    first_cells = table.texts(next(iter(table.columns))).tolist()
    is_an_example = np.zeros(len(table), bool)
    for at in (at for at, text in enumerate(first_cells) if text.startswith(EXAMPLE)):
        cells = (as_text(column[at]) for column in table.columns.values())
        is_an_example[at] = tuple(filter(None, cells)) in _EXAMPLE_ROWS
    if not is_an_example.any():
        return table
    notices.note("the workbook's own examples are left out.", table.source)
    return table.take(~is_an_example)
