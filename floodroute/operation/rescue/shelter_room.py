"""Shares the shelters' free places among the trips. A full shelter gets nobody."""

from collections.abc import Mapping, Sequence
from math import inf

from floodroute.operation.ledger.census import census_of
from floodroute.operation.ledger.people import Shelter
from floodroute.operation.ledger.state import State

SetDown = tuple[Shelter, dict[str, int]]  # the people of each call who get off at a shelter


class ShelterRoom:
    """Keeps the places and the care beds that no trip has been promised."""

    def __init__(self, state: State, shelters: Sequence[Shelter]) -> None:
        self._state = state
        occupancies = {each.id: census_of(state).occupancy(each) for each in shelters}
        self.free = {name: inf if own.free is None else own.free for name, own in occupancies.items()}
        self._beds = {
            name: inf if own.free_care_beds is None else own.free_care_beds for name, own in occupancies.items()
        }

    def keep(self, people: Mapping[str, int], shelters: Sequence[Shelter]) -> list[SetDown] | None:
        """Promise the shelters that a crew has been told, if those still take everybody."""
        set_downs, left = self._shared(people, shelters, heeds_care=True)
        return None if left else self._promised(set_downs)

    def choose(self, people: Mapping[str, int], nearest_first: Sequence[Shelter]) -> list[SetDown]:
        """Promise the nearest shelter that takes everybody, or else several. Any place is better than no care bed."""
        choices = [*([each] for each in nearest_first), nearest_first]
        for heeds_care in (True, False):
            for shelters in choices:
                set_downs, left = self._shared(people, shelters, heeds_care=heeds_care)
                if not left:
                    return self._promised(set_downs)
        return self._promised(set_downs)

    def _shared(
        self, people: Mapping[str, int], shelters: Sequence[Shelter], *, heeds_care: bool
    ) -> tuple[list[SetDown], int]:
        """Fill some shelters in their order, with whole households first. Return also how many are left."""
        left = dict(people)
        set_downs = []
        for shelter in shelters:
            free = self.free[shelter.id]
            beds = self._beds[shelter.id] if heeds_care else inf
            taken = {}
            for name in sorted(left, key=lambda own: (not self._is_in_care(own), left[own] > free)):
                is_in_care = self._is_in_care(name)
                room = min(free, beds) if is_in_care else 0 if shelter.is_for_care_only else free
                count = int(min(left[name], room))
                if count:
                    taken[name] = count
                    left[name] -= count
                    free -= count
                    beds -= count * is_in_care
            if taken:
                set_downs.append((shelter, taken))
        return set_downs, sum(left.values())

    def _promised(self, set_downs: list[SetDown]) -> list[SetDown]:
        for shelter, people in set_downs:
            self.free[shelter.id] -= sum(people.values())
            in_care = sum(count for name, count in people.items() if self._is_in_care(name))
            self._beds[shelter.id] = max(self._beds[shelter.id] - in_care, 0)
        return set_downs

    def _is_in_care(self, rescue: str) -> bool:
        return self._state.rescues[rescue].details.needs != "seat"
