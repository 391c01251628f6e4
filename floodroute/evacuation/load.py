"""Reads the lists of an evacuation."""

from collections.abc import Sequence
from pathlib import Path

from floodroute.errors import InputError
from floodroute.evacuation.plan import EvacuationLists
from floodroute.evacuation.shelters import load_shelters
from floodroute.fleet.listing import load_fleet
from floodroute.messages.message import phrase
from floodroute.network.model import Network
from floodroute.options.inputs import EvacuationOptions, FleetOptions
from floodroute.options.per_file import check_scopes
from floodroute.reading.formats.catalogue import companions
from floodroute.supply.facilities import kind_meant
from floodroute.supply.people import load_people
from floodroute.supply.sites import load_places


def evacuation_files(asked: EvacuationOptions, fleets: Sequence[Path | None]) -> list[Path]:
    """List the files that are read. Raises InputError for an option that names any other."""
    if asked.depots and not any(fleets):
        raise InputError(
            phrase("{option.depots} is where a fleet starts. Give that with {option.fleet}, or leave it out.")
        )
    named = list(
        filter(None, (asked.people, None if kind_meant(asked.shelters) else asked.shelters, asked.depots, *fleets))
    )
    check_scopes(asked, named, without="encoding")
    return [part for path in named for part in companions(path)]


def load_lists(network: Network, asked: EvacuationOptions, day: FleetOptions) -> EvacuationLists:
    shelters, fleet = load_shelters(network, asked), load_fleet(day.fleet, asked) if day.fleet else None
    depots = load_places(asked.depots, "supply", network, asked) if asked.depots else None
    return EvacuationLists(load_people(network, asked), shelters, asked, fleet, depots, day)
