"""The largest evacuation that is planned. One past these limits is refused before anything is searched."""

from floodroute.errors import InputError
from floodroute.evacuation.shelters import Shelters
from floodroute.supply.people import People, check_homes

MOST_SHELTERS = 2000
MOST_PAIRS = 50_000_000  # of a home and a shelter


def check_size(people: People, shelters: Shelters) -> None:
    """Raise InputError if there are too many homes or shelters."""
    homes = len(people.homes)
    count = len(shelters.sites.places)
    check_homes(people.source, homes)
    most = min(MOST_SHELTERS, MOST_PAIRS // homes)
    if count > most:
        raise InputError(
            f"{shelters.sites.source} has {count:,} shelters and exits, and an evacuation of {homes:,} homes can have "
            f"{most:,}. Plan each part of the city on its own."
        )
