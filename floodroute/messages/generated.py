"""The names and amounts that floodroute makes up itself. Each is a message, so that it is translated."""

import re

from floodroute.messages.message import Figure, Message, joined, phrase, say, say_counted

# The units that lists are read into, and the places that a vehicle has. Symbols such as kg need no translation.
COUNTED_UNITS = {
    "people": say_counted("{count} person", "{count} people", count=0),
    "seats": say_counted("{count} seat", "{count} seats", count=0),
    "wheelchair places": say_counted("{count} wheelchair place", "{count} wheelchair places", count=0),
    "stretchers": say_counted("{count} stretcher", "{count} stretchers", count=0),
    "boxes": say_counted("{count} box", "{count} boxes", count=0),
    "pieces": say_counted("{count} piece", "{count} pieces", count=0),
    "pallets": say_counted("{count} pallet", "{count} pallets", count=0),
    "kits": say_counted("{count} kit", "{count} kits", count=0),
    "bags": say_counted("{count} bag", "{count} bags", count=0),
    "bottles": say_counted("{count} bottle", "{count} bottles", count=0),
    "packs": say_counted("{count} pack", "{count} packs", count=0),
    "meals": say_counted("{count} meal", "{count} meals", count=0),
    "cartons": say_counted("{count} carton", "{count} cartons", count=0),
}
NEEDING_CARE = say("needing care")
_SYMBOLS = ("kg", "t", "lb", "l", "m3")
_UNIT_OF_SINGULAR = {message.code.removeprefix("{count} "): unit for unit, message in COUNTED_UNITS.items()}
_AMOUNT = re.compile(r"([0-9]{1,3}(?:,[0-9]{3})*(?:\.[0-9]+)?) (.+)")
_HAND_OVER = re.compile(r"Hand-over ([0-9]+)(?: \((.+)\))?")
_CARGO = re.compile(r"(.+) \(cargo\)")


def amount_with_unit(amount: float, unit: str | None) -> Message:
    """Write an amount with its unit, which is translated only if it is one of ours."""
    if unit in COUNTED_UNITS:
        return say_counted(COUNTED_UNITS[unit].code, COUNTED_UNITS[unit].many, count=amount)
    return joined([Figure(f"{amount:,.12g}"), unit or ""], " ")


def hand_over_name(number: int | str, street: str = "") -> Message:
    return _on_street(say("Hand-over {number}", number=str(number)), street)


def area_name(number: int, street: str) -> Message:
    return _on_street(say("Area {number}", number=str(number)), street)


def stop_name(district: str, number: int) -> Message:
    return say("{district} stop {number}", district=district, number=str(number))


def from_stored(text: str) -> str:
    """Make a message again of a generated text that was stored as plain English. Any other is returned unchanged."""
    if isinstance(text, Message):
        return text
    hand_over = _HAND_OVER.fullmatch(text)
    if hand_over:
        return hand_over_name(*hand_over.groups(""))
    cargo = _CARGO.fullmatch(text)
    if cargo:
        return say("{name} (cargo)", name=from_stored(cargo[1]))
    amounts = joined([_stored_amount(part) for part in text.split(", ")], ", ")
    return amounts if text and amounts == text else text


def _on_street(name: Message, street: str) -> Message:
    return phrase("{name} ({street})", name=name, street=street) if street else name


def _stored_amount(text: str) -> str:
    """Read an amount in one of our units, or return ""."""
    found = _AMOUNT.fullmatch(text)
    unit = _UNIT_OF_SINGULAR.get(found[2], found[2]) if found else ""
    if found is None or (unit not in COUNTED_UNITS and unit not in _SYMBOLS):
        return ""
    return amount_with_unit(float(found[1].replace(",", "")), unit)
