"""The calls that a fleet must make: at a stop in each neighbourhood, and at the door of those who cannot get there."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from floodroute.arrays import Floats, Ints
from floodroute.evacuation.margins import Margins
from floodroute.evacuation.needs import Need, Needs
from floodroute.evacuation.neighbourhoods import CUT_OFF, Neighbourhood
from floodroute.evacuation.scene import Scene
from floodroute.evacuation.streets import streets_around
from floodroute.messages.generated import stop_name
from floodroute.network.places.snap import Place

_MOST_HOMES_DETAILED = 30


@dataclass(frozen=True, eq=False)
class Call:
    """Describes people of one need and priority who wait at one place. Times count from the order.

    A vehicle must be gone by `closes_s`. Until `dry_until_s`, they get to it through no more water than at first.
    """

    place: Place
    need: Need
    homes: Ints
    of_each_home: Floats
    priority: float
    has_a_way: bool  # for a car, to a shelter
    closes_s: float
    dry_until_s: float

    @property
    def people(self) -> float:
        return float(self.of_each_home.sum())


def calls_of(
    scene: Scene, needs: Needs, neighbourhoods: Sequence[Neighbourhood], granted: Floats, margins: Margins
) -> list[Call]:
    """List the calls for the people who have been `granted` a place, and name their stops."""
    calls = [call for each in neighbourhoods for call in _calls_in(scene, needs, each, granted, margins)]
    homes_at: dict[tuple[Place, int], list[int]] = {}
    for call in calls:
        homes_at.setdefault(_stop_of(scene, call), []).extend(call.homes.tolist())
    counts = Counter(district for _, district in homes_at)
    numbers: Counter[int] = Counter()
    doors = {call.place for call in calls if call.need is not Need.SEAT}
    named = {}
    for (place, district), homes in homes_at.items():
        numbers[district] += 1
        name = scene.districts.names[district]
        if counts[district] > 1:
            name = stop_name(name, numbers[district])
        details = _details(scene, place, homes, is_a_door=place in doors)
        named[place, district] = place._replace(name=name, details=details)
    return [replace(call, place=named[_stop_of(scene, call)]) for call in calls]


def _stop_of(scene: Scene, call: Call) -> tuple[Place, int]:
    return call.place, int(scene.districts.of_home[call.homes[0]])


def _calls_in(
    scene: Scene, needs: Needs, neighbourhood: Neighbourhood, granted: Floats, margins: Margins
) -> Iterator[Call]:
    homes = neighbourhood.homes
    has_a_way = neighbourhood.last_phase != CUT_OFF
    closes_s = dry_until_s = np.inf
    if has_a_way:
        ends_s = scene.phase_ends_s[[neighbourhood.last_phase, neighbourhood.last_dry_phase]]
        closes_s, dry_until_s = (margins.ready_s + margins.planned_s(ends_s)).tolist()
        closes_s -= float(scene.seconds_to_the_nearest[homes].max())
    if not margins.ready_s < dry_until_s < closes_s or not scene.lists.options.queues:
        dry_until_s = np.inf

    def call(place: Place, need: Need, own: Ints) -> Call:
        priority = float(needs.priorities[own[0]])
        return Call(place, need, own, granted[need, own], priority, has_a_way, closes_s, dry_until_s)

    walking = homes[granted[Need.SEAT, homes] > 0]
    for priority in np.unique(needs.priorities[walking]).tolist():
        yield call(neighbourhood.origin, Need.SEAT, walking[needs.priorities[walking] == priority])
    for need in (Need.STRETCHER, Need.WHEELCHAIR, Need.DOOR):
        for home in homes[granted[need, homes] > 0].tolist():
            yield call(scene.lists.people.homes[home], need, np.array([home]))


def _details(scene: Scene, place: Place, homes: list[int], *, is_a_door: bool) -> tuple[tuple[str, str], ...]:
    """List for the crew where a stop is, and what the list says of those who wait there."""
    people = scene.lists.people
    details = [("", " / ".join(streets_around(scene.router.network, place)))]
    rows = list(dict.fromkeys(people.row_of_home[homes].tolist()))
    rows = [row for row in rows if people.details and (people.details[row] or is_a_door)]
    for row in rows[:_MOST_HOMES_DETAILED]:
        if people.addresses and people.addresses[row]:
            details.append(("", people.addresses[row]))
        is_named = len(rows) > 1 or people.names[row] not in scene.districts.names
        if is_named and people.names[row] != details[-1][1]:
            details.append(("", people.names[row]))
        details += people.details[row]
    details += [("", "…")] * (len(rows) > _MOST_HOMES_DETAILED)
    return tuple(each for each in details if each[1])
