"""What the plan in hand means for each call and each shelter."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from floodroute.messages.message import say
from floodroute.operation.rescue.groups import Group
from floodroute.operation.rescue.loads import ROOMS
from floodroute.operation.rescue.standing import Rescuer
from floodroute.operation.rescue.ways import WaterAt

NO_FLEET = say("No vehicle with room for people is in service.")
NO_SHELTER = say("No shelter is open and dry, so nobody can be sent.")
NO_ROOM = say("No shelter has room, so no time can be given.")
HAS_FAILED = say("Planning has failed through a fault of floodroute. Direct the crews yourself, and report it.")
NOT_PLANNED_HERE = say("This server was started without a list of shelters, so it plans no rescues.")
TOO_MANY = say("It comes after more calls than can be planned at once.")


class Help(NamedTuple):
    """Says when a vehicle comes for some of a call's people, at their door or else where they have been brought."""

    vehicle: str
    instant: float
    people: int
    is_at_the_door: bool


@dataclass(frozen=True)
class Prospects:
    """Holds by call the `help` that is planned, the earliest first, and the `reasons` why some have none.

    The `stranded` vehicles have people on board and no way on, and `without_room` counts such people by vehicle.
    """

    help: Mapping[str, Sequence[Help]] = field(default_factory=dict)
    reasons: Mapping[str, str] = field(default_factory=dict)
    waters: Mapping[str, WaterAt] = field(default_factory=dict)  # by call and by shelter
    for_later: Mapping[str, int] = field(default_factory=dict)  # by call, the people whose trips are yet to be planned
    stranded: Sequence[str] = ()
    without_room: Mapping[str, int] = field(default_factory=dict)


def why_not_reached(group: Group, rescuers: Sequence[Rescuer], able: Sequence[Rescuer], now: float) -> str:
    """Say why a group is in no queue. The `able` have a way to it."""
    needs = group.rescue.details.needs
    fit = [each for each in rescuers if each.row.places[ROOMS.index(needs)]]
    if not fit and needs == "wheelchair":
        return say("No vehicle in service has a place for a wheelchair.")
    if not fit:
        return say("No vehicle in service has a stretcher.") if needs == "stretcher" else NO_FLEET
    if group.is_on_the_shore and all(each.vehicle.build.is_a_boat for each in fit):
        return say("No road vehicle is in service to bring them on from the hand-over point.")
    if able and all(each.until < now + 3600 for each in able):
        return say("The hours of the vehicles that could get there are over.")
    if group.rescue.taken_from and not able:
        return say("Its stop was cancelled, and no other vehicle gets there. Send again, or end the call.")
    has_a_fit_boat = any(each.vehicle.build.is_a_boat for each in fit)
    if not has_a_fit_boat and any(each.vehicle.build.is_a_boat for each in rescuers):
        return say(
            "Only a boat could get there, and none has such a place. If seats will do, correct the call's needs."
        )
    if not has_a_fit_boat:
        return say("No vehicle gets there and on to a shelter, and no boat is in service.")
    return say("Neither a vehicle nor a boat gets there and on to a shelter. It needs other means.")
