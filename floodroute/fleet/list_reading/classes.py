"""Reads what kind of vehicle each row of a fleet's list is. One of unknown class is no car."""

import math
import re

from floodroute.errors import InputError
from floodroute.fleet.list_reading.columns import Columns
from floodroute.fleet.list_reading.crew import is_for_people_to_read
from floodroute.fleet.list_reading.measures import read_measures
from floodroute.fleet.vehicle import BOAT, Boat
from floodroute.messages.message import Wording, message_of
from floodroute.messages.notices import Notices, some_of
from floodroute.options.routing import VehicleOptions
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.reading.tables import fleet_roles
from floodroute.reading.tables.amounts import Amount
from floodroute.reading.tables.dimensions import Dimension, unit_called
from floodroute.reading.tables.headers import header_key, plain_words
from floodroute.reading.tables.table import Table
from floodroute.reading.tables.vocabulary import BUSES, MINIBUSES, VEHICLES
from floodroute.routing.onward_legs import FLOATS_A_BOAT_M
from floodroute.routing.vehicles import Vehicle

BOAT_KMH = 6.0  # our assumption, where the list gives none
_CAR, _LORRY = "car", "lorry"
_MOST_IN_A_CAR = {Dimension.MASS: 2000, Dimension.VOLUME: 17_000, Dimension.PEOPLE: 20}  # which a van or minibus is
_SEATS_OF_A_CAR = 9
_AS_A_COLUMN = Wording("en", {}, lambda key, _: f"its {key}", gives_advice=False)
_SIZES = (fleet_roles.MAX_DEPTH, fleet_roles.HEIGHT, fleet_roles.WIDTH, fleet_roles.LADEN_WEIGHT)


def read_vehicles(
    table: Table, columns: Columns, names: list[str], capacities: list[Amount], notices: Notices
) -> list[VehicleOptions | Boat]:
    """Read each row's class and limits. Where the class is in doubt, the row keeps to the limits of a lorry."""
    sizes = {
        role: [
            None if math.isnan(each) else each for each in read_measures(table, role, columns[role], notices).tolist()
        ]
        for role in (*_SIZES, fleet_roles.DRAUGHT, fleet_roles.SPEED)
    }
    vehicles: list[VehicleOptions | Boat] = []
    guessed = []
    is_seats = fleet_roles.SEATS in columns
    for at, given in enumerate(table.texts(columns[fleet_roles.CLASS]).tolist()):
        max_depth, height, width, weight = (sizes[role][at] for role in _SIZES)
        kind = VEHICLES.get(header_key(given or names[at]))
        is_large = _is_too_much_for_a_car(capacities[at], is_seats=is_seats)
        if kind is None or (kind == _CAR and is_large and weight is None):
            may_be_large = is_large or _may_be_large(table, capacities[at], is_seats=is_seats)
            kind = _guessed_class(given, names[at], may_be_large=may_be_large, has_limits=max_depth is not None)
            if kind != _CAR:
                shown = "bus" if _is_a_bus(given or names[at], kind, is_seats=is_seats) else kind
                guessed.append(f"{names[at]}{f' ({given})' if given else ''} → {shown}")
        try:
            if kind == BOAT:
                vehicles.append(_boat(sizes[fleet_roles.DRAUGHT][at], sizes[fleet_roles.SPEED][at]))
            else:
                least_weight = weight or _least_weight_t(kind, capacities[at], given)
                vehicles.append(_on_wheels(kind, given, max_depth, height, width, least_weight))
        except InputError as error:
            table.reject(table.rows == table.rows[at], _AS_A_COLUMN(message_of(error)))
            vehicles.append(VehicleOptions())
    if guessed:
        notices.warn(
            "{file}: the class of these vehicles is a guess: {names}. Write their class in a column vehicle, and their "
            "laden weight in a column weight.",
            file=table.short_name,
            names=some_of(guessed, 12),
        )
    return vehicles


def read_buses(table: Table, columns: Columns, names: list[str], vehicles: list[VehicleOptions | Boat]) -> list[bool]:
    """Tell which rows are shown as buses, whatever the class that they are routed in."""
    classes = table.texts(columns[fleet_roles.CLASS]).tolist()
    is_seats = fleet_roles.SEATS in columns
    return [
        not isinstance(vehicle, Boat) and _is_a_bus(given or name, vehicle.vehicle, is_seats=is_seats)
        for given, name, vehicle in zip(classes, names, vehicles, strict=True)
    ]


def _is_a_bus(called: str, kind: str | None, *, is_seats: bool) -> bool:
    """Take for a bus what is called one, and a large vehicle with seats that is called nothing else."""
    words = _vehicle_words(called) | ({header_key(called)} & VEHICLES.keys())
    if words & (BUSES | MINIBUSES):
        return kind != BOAT
    return is_seats and kind == _LORRY and not words


def _vehicle_words(text: str) -> set[str]:
    words = plain_words(text)
    return {word for word in VEHICLES if word in words.split() or (not word.isascii() and word in words)}


def _guessed_class(given: str, name: str, *, may_be_large: bool, has_limits: bool) -> str | None:
    """Guess from a word, as in "10-ton truck". A guess never wades deeper than a lorry."""
    kinds = {VEHICLES[word] for word in _vehicle_words(given or name)}
    if kinds == {BOAT}:
        return BOAT
    if not given:
        return _LORRY if may_be_large or _LORRY in kinds else _CAR
    return _LORRY if has_limits or (kinds and BOAT not in kinds) else None


def _may_be_large(table: Table, capacity: Amount, *, is_seats: bool) -> bool:
    """Tell whether a row without a class leaves room for doubt. A column that was not read may hold that class."""
    if is_seats:
        return capacity.number > _SEATS_OF_A_CAR
    unit = unit_called(capacity.unit)
    if unit and unit.dimension in _MOST_IN_A_CAR:
        return False
    has_other_words = any(not table.has_numbers(name) and not is_for_people_to_read(name) for name in table.unread)
    return has_other_words or capacity.number > _MOST_IN_A_CAR[Dimension.MASS]


def _is_too_much_for_a_car(capacity: Amount, *, is_seats: bool) -> bool:
    unit = unit_called(capacity.unit or ("people" if is_seats else ""))
    return unit is not None and capacity.number * unit.size > _MOST_IN_A_CAR.get(unit.dimension, math.inf)


def _least_weight_t(kind: str | None, capacity: Amount, given: str) -> float | None:
    """Return a weight above that of the class, if the payload alone is more, or the class names more."""
    unit = unit_called(capacity.unit)
    payload_t = capacity.number * unit.size / 1000 if unit and unit.dimension is Dimension.MASS else 0.0
    named = re.search(r"(\d\d?(?:\.\d)?)[ -]?(?:t|tons?|tonnes?|tonner|吨)(?![a-z])", given.lower())
    least_t = max(payload_t, float(named[1]) if named else 0.0)
    usual_t = VEHICLE_CLASSES[kind].weight_t if kind else 0.0
    return least_t if max(usual_t, _MOST_IN_A_CAR[Dimension.MASS] / 1000) < least_t <= 100 else None


def _boat(draught_m: float | None, speed_kmh: float | None) -> Boat:
    boat = Boat(draught_m or FLOATS_A_BOAT_M, speed_kmh or BOAT_KMH)
    if boat.draught_m > 5 or boat.speed_kmh > 100:
        raise InputError("a boat's draught is in metres, and its speed in km/h. Correct them.")
    return boat


def _on_wheels(kind: str | None, given: str, *limits: float | None) -> VehicleOptions:
    if kind is None:
        classes = ", ".join([*VEHICLE_CLASSES, BOAT])
        raise InputError(f"its vehicle {given!r} is no class. Write one of {classes}, or give its max_depth.")
    options = VehicleOptions(kind, *limits)
    Vehicle.of(options)  # which refuses a size that cannot be
    return options
