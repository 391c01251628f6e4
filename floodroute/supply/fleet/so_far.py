"""What has happened already, for a day that is planned again."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from floodroute.arrays import Floats
from floodroute.network.places.snap import Place
from floodroute.supply.fleet.day import Amounts, Rounds

ON_BOARD = -1  # in place of a round's depot


class UnderWay(NamedTuple):
    """Says where a vehicle last stopped, what it carries from the depot `source`, and what its driver was `told`.

    Each trip of a boat counts as a round of one visit.
    """

    place: Place
    ready_s: float
    until_s: float
    cargo: Amounts = ()
    source: Place | None = None
    told: Rounds | None = None


class Landing(NamedTuple):
    """Names the hand-over point to which goods were sent for a site, and those that lie there now."""

    place: Place
    amounts: Amounts


@dataclass(frozen=True)
class SoFar:
    """`drafts` are the rounds of an earlier plan. They are kept if they leave no more than its `shortfall`."""

    vehicles: Mapping[str, UnderWay] = field(default_factory=dict)
    landings: Mapping[int, Landing] = field(default_factory=dict)  # by site
    drafts: Mapping[str, Rounds] = field(default_factory=dict)
    shortfall: Floats | None = None
    afloat: Collection[int] = ()  # the sites that the earlier plan served by boat
