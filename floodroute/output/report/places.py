"""The operation's places, as a figure marks them."""

from collections.abc import Iterable

from floodroute.network.places.snap import Place
from floodroute.operation.ledger.sites import Location
from floodroute.output.results.figure_content import Mark, Marks


def marks_of(kind: Mark, label: str, locations: Iterable[Location]) -> Marks:
    return Marks(kind, label, [Place(None, position=(each.lon, each.lat), name=each.name) for each in locations])
