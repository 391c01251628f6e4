"""The files that an evacuation reads, and the places at which its vehicles may start."""

from collections.abc import Sequence
from pathlib import Path

from floodroute.errors import InputError
from floodroute.evacuation.shelters import Shelters
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.options.inputs import EvacuationOptions
from floodroute.options.per_file import check_scopes
from floodroute.reading.formats.catalogue import companions
from floodroute.supply.facilities import kind_meant
from floodroute.supply.sites import Sites


def evacuation_files(asked: EvacuationOptions, fleets: Sequence[Path | None]) -> list[Path]:
    """List the files that are read. Raises InputError for an option that names any other."""
    if asked.depots and not any(fleets):
        raise InputError(
            phrase("{option.depots} is where a fleet starts. Give that with {option.fleet}, or leave it out.")
        )
    shelters = None if kind_meant(asked.shelters) else asked.shelters
    named = list(filter(None, (asked.people, shelters, asked.exits, asked.depots, *fleets)))
    check_scopes(asked, named, without="encoding")
    return [part for path in named for part in companions(path)]


def with_unused_shelters(depots: Sites | None, shelters: Shelters) -> Sites | None:
    """Add to the depots the shelters that take nobody, so that a bus does not lose its base when that fills up."""
    if not shelters.unused:
        return depots
    if depots is None:
        return Sites.plain(shelters.sites.source, list(shelters.unused), Notices())
    return Sites.plain(depots.source, [*depots.places, *shelters.unused], depots.notices)


def bases_of(shelters: Sites, depots: Sites | None) -> Sites:
    """List the places that a vehicle may name as its depot, the shelters first."""
    lists = [shelters] if depots is None else [shelters, depots]
    source = " or ".join(dict.fromkeys(each.source for each in lists))
    return Sites.plain(source, [place for each in lists for place in each.places], Notices())
