"""Places the rows of a list that give a name and no position. A row that is in doubt is left out, and never guessed."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely

from floodroute.arrays import Flags, Objects
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.network.model import Network
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.network.places.names.spots import Spot, junctions_of, label_of, lies_in, localities_of, stretches_of
from floodroute.network.places.snap import LonLat
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.positions import is_a_coordinate
from floodroute.reading.tables.table import Suggestion, Table

_MOST_SUGGESTED = 20  # rows of a table that get names like theirs, since that search is slow
_POSITION = re.compile(r"(?P<lat>-?[0-8]?\d(\.\d+)?)\s*,\s*(?P<lon>-?(1[0-7]|\d)?\d(\.\d+)?)")


class Naming(NamedTuple):
    """Holds what one row says of its place. A `road` comes with one street that crosses it, or two, or none."""

    place: str
    road: str
    start: str
    end: str
    town: str = ""
    may_be_a_position: bool = False

    @property
    def text(self) -> str:
        crossing = [each for each in (self.start, self.end) if each]
        if len(crossing) == 2 and self.road:
            return f"{self.road} from {self.start} to {self.end}"
        return " & ".join([self.road, *crossing]) if crossing and self.road else self.place or self.road


class _NotFound(NamedTuple):
    reason: str
    suggestions: list[Suggestion]


def namings_of(table: Table, waiting: Flags, *, has_positions: bool) -> dict[int, Naming]:
    """Return what each of the `waiting` rows says of its place, by its index, if it says anything."""
    if not waiting.any():
        return {}
    place = next(iter(table.taken.get(roles.POSITION.name, ())), None)
    place = place if place and choosing.fits(roles.PLACE, place) else choosing.column_for(table, roles.PLACE)
    road = choosing.column_for(table, roles.ROAD)
    start, end = (choosing.column_for(table, role) if road or place else None for role in (roles.FROM, roles.TO))
    if (start or end) and not road:
        place, road = None, place
    if not (place or road or has_positions or any(map(is_a_coordinate, table.columns))):
        place = next(iter(choosing.candidates(table, roles.NAME)), None)
    town = choosing.column_for(table, roles.TOWN) if place or road else None
    rows = zip(*(table.texts(column).tolist() for column in (place, road, start, end, town)), strict=True)
    namings = [Naming(*cells) for cells in rows]
    for at in np.flatnonzero(table.has_a_given_place).tolist():
        namings[at] = Naming(table.given_places[int(table.rows[at])], "", "", "", may_be_a_position=True)
    return {at: naming for at, naming in enumerate(namings) if waiting[at] and naming.text}


def names_its_places(table: Table) -> bool:
    """Tell whether a column was read as the name of a place or of a road."""
    return roles.PLACE.name in table.taken or roles.ROAD.name in table.taken


def find_spots(table: Table, namings: dict[int, Naming], network: Network, notices: Notices) -> dict[int, Spot]:
    """Find the spot of each row that names just one. The other rows are rejected, with their candidates."""
    finder, spots = _Finder(network), {}
    for done, (at, naming) in enumerate(namings.items()):
        if done % 200 == 0:
            progress.report(f"Looking up the places of {table.file_name}: {done / len(namings):.0%}")
        if isinstance(found := finder.find(naming), Spot):
            spots[at] = found
        elif table.rejected is not None and (row := int(table.rows[at])) not in table.rejected:
            table.rejected[row] = found.reason
            table.suggestions[row] = found.suggestions
            table.unfound.add(row)
    if spots:
        table.located.append((table.rows[list(spots)], shapely.points([spot.position for spot in spots.values()])))
        kinds = Counter(spot.kind for spot in spots.values())
        counts = ", ".join(f"{count:,} as a {kind}" for kind, count in kinds.items())
        notices.note(f"rows were placed by their names: {counts}.", table.short_name)
    return spots


def shapes_of_spots(network: Network, spots: Sequence[Spot]) -> Objects:
    """Draw each spot in longitude and latitude: as its roads, its points or its position."""

    def shape(spot: Spot) -> Any:
        if len(spot.roads):
            return shapely.multilinestrings(network.lines.take(spot.roads).shapes())
        return shapely.Point(spot.position) if spot.points is None else shapely.multipoints(spot.points)

    return np.fromiter(map(shape, spots), object, len(spots))


def raise_the_alarm(table: Table, namings: dict[int, Naming], missing: str, notices: Notices) -> None:
    """Say that some rows were not placed, where that leaves water or a closure out. `missing` says which."""
    lost = [naming.text for at, naming in namings.items() if table.rows[at] in table.unfound]
    tell_of_lost_rows(table, lost, missing, notices)


def tell_of_lost_rows(table: Table, lost: Sequence[str], missing: str, notices: Notices) -> None:
    if lost:
        notices.alarm(
            "NOT ON THE MAP: {count} row of {file} could not be placed, so routes may run through its "
            "{missing}: {names}.",
            "NOT ON THE MAP: {count} rows of {file} could not be placed, so routes may run through their {missing}: "
            "{names}.",
            count=len(lost),
            file=table.short_name,
            missing=missing,
            names=some_of((text[:60] for text in lost), 5),
        )


class _Finder:
    def __init__(self, network: Network) -> None:
        self._network, self._names = network, Gazetteer(network)
        self._suggested = 0
        self.find = lru_cache(None)(self._find)

    def _find(self, naming: Naming) -> Spot | _NotFound:
        """Return the one spot that a row means, or else why there is none."""
        text, candidates = repr(naming.text[:80]), self._candidates(naming)
        if candidates and self._names.knows_the_town(naming.town):
            in_town = [each for each in candidates if lies_in(self._network, each, naming.town)]
            if not in_town:
                elsewhere = [self._suggestion(self._label(each, candidates), each.position) for each in candidates[:8]]
                reason = say(
                    "{text} was found, but not in {town}. Correct either, or give a position.",
                    text=text,
                    town=naming.town,
                )
                return _NotFound(reason, [each._replace(label=self._with_its_town(each)) for each in elsewhere])
            candidates = in_town
        if len(candidates) == 1:
            return candidates[0]
        if candidates:
            several = [self._suggestion(self._label(each, candidates), each.position) for each in candidates[:8]]
            reason = say(
                "{text} may mean several places. Write one of these, or a position: {names}.",
                text=text,
                names="; ".join(each.label for each in several),
            )
            return _NotFound(reason, several)
        self._suggested += 1
        alike = self._like(naming.text[:200]) if self._suggested <= _MOST_SUGGESTED else []
        if alike:
            reason = say(
                "{text} was not found. Correct it, or give a position. Like it are: {names}.",
                text=text,
                names="; ".join(each.label for each in alike),
            )
            return _NotFound(reason, alike)
        return _NotFound(say("{text} was not found in the network. Correct it, or give a position.", text=text), [])

    def _with_its_town(self, suggestion: Suggestion) -> str:
        towns = localities_of(self._network, Spot(suggestion.label, "place", (suggestion.lon, suggestion.lat)))
        return f"{suggestion.label} ({towns[0]})" if towns and towns[0] not in suggestion.label else suggestion.label

    def _like(self, text: str) -> list[Suggestion]:
        alike = [(each.label, each.entry.position) for each in self._names.find(text).offered]
        alike = alike or [(spot.name, spot.position) for spot in self._names.spelt_like(text)]
        return [self._suggestion(label, position) for label, position in alike[:5] if position]

    def _label(self, spot: Spot, rivals: Sequence[Spot]) -> str:
        return label_of(self._network, spot, rivals) if spot.kind in ("junction", "stretch") else spot.name

    def _suggestion(self, label: str, position: LonLat) -> Suggestion:
        """Prefer the name to the position, since water or a closure on a street covers all of it."""
        lon, lat = position
        is_telling = len(self._names.spots(label)) == 1
        return Suggestion(label, label if is_telling else f"{lat:.6f},{lon:.6f}", lon, lat)

    def _candidates(self, naming: Naming) -> list[Spot]:
        network = self._network
        place, road, start, end = naming[:4]
        if network.roads.lines is None:
            return []
        position = _POSITION.fullmatch(place) if naming.may_be_a_position else None
        if position:
            return [Spot(place, "place", (float(position["lon"]), float(position["lat"])))]
        if road and start and end:
            return stretches_of(network, road, start, end)
        if road and (start or end):
            return junctions_of(network, road, start or end)
        found = self._names.spots(place) if place else []
        if road and place and not found:  # the place may be the street that crosses the road, or an address on it
            return junctions_of(network, road, place) or self._names.spots(f"{road} {place}")
        return found if place else self._names.spots(road)
