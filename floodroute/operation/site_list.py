"""A file of depots or of sites, which is read again when it changes, and whose changes go into the log."""

import secrets
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.operation.commands import ReadList
from floodroute.operation.events import Author
from floodroute.operation.listing import changes_by_list
from floodroute.operation.log import LogError
from floodroute.operation.logbook import Logbook
from floodroute.operation.model import Holding, Role, Site
from floodroute.operation.places import location_of
from floodroute.operation.state import State
from floodroute.options.inputs import SiteOptions
from floodroute.reading.watched import Watched
from floodroute.supply.demand import Demand
from floodroute.supply.sites import Sites, load_sites


class SiteList:
    """Follows one list.

    Each version of the file is logged once, so that servers with different lists do not undo each other for ever.
    """

    def __init__(self, path: Path, role: Role, network: Network, options: SiteOptions, fleet: Path | None) -> None:
        self.path, self.role, self._network = path, role, network
        self._watched = Watched([path], lambda: load_sites(path, role, network, options, fleet))
        self._logged: Sites | None = None
        self._log_problem: str | None = None
        self._compared: tuple[int, bool] = (0, True)

    @property
    def sites(self) -> Sites:
        return self._watched.value

    def refresh(self, logbook: Logbook, now: float) -> None:
        self._watched.refresh()
        if self._logged is not self.sites:
            try:
                logbook.execute(ReadList(self.role, self._rows()), Author(self.path.name, is_a_file=True), now)
                self._logged, self._log_problem, self._compared = self.sites, None, (0, True)
            except LogError as error:
                self._log_problem = message_of(error)

    def warn(self, state: State, notices: Notices) -> None:
        """Say so if what is in force is not all that the file says."""
        self._watched.warn(notices)
        if skipped := self.sites.notices.skipped:
            notices.skip(skipped)
        if self._log_problem:
            notices.warn("The changes in {file} do not count yet. {cause}", file=self.path, cause=self._log_problem)
        elif not self._is_in_force(state):
            notices.warn(
                "Another server has read a different list since this one read {file}, and that list is in force. "
                "Give every server the same lists.",
                file=self.path,
            )

    def _is_in_force(self, state: State) -> bool:
        if self._compared[0] != state.sites_seq:
            self._compared = state.sites_seq, not any(changes_by_list(state, self.role, self._rows()))
        return self._compared[1]

    def _rows(self) -> list[Site]:
        sites, rows = self.sites, []
        for at, (place, (given_id, given_name)) in enumerate(zip(sites.places, sites.given, strict=True)):
            holdings, location = _holdings_of(sites, at), location_of(self._network, place)
            priority = float(sites.priorities[at].max())
            rows.append(
                Site(new_id(), self.role, location, holdings, priority, given_name, given_id, details=place.details)
            )
        return rows


def _holdings_of(sites: Sites, at: int) -> tuple[Holding, ...]:
    if sites.amounts is None:
        return (Holding(None, None),)
    priorities = np.broadcast_to(sites.priorities[at], len(sites.goods)).tolist()
    holdings = [
        Holding(good.name, amount, good.unit, amount, good.weight_kg, None if priority == max(priorities) else priority)
        for good, amount, priority in zip(sites.goods, sites.amounts[at].tolist(), priorities, strict=True)
    ]
    return tuple(each for each in holdings if each.total) or (holdings[0],)


def site_lists(
    files: Sequence[Path | None], network: Network, options: SiteOptions, fleet: Path | None = None
) -> list[SiteList]:
    """Read the file of depots and that of sites, where there is one. Raises InputError if their units do not fit."""
    roles: tuple[Role, Role] = "supply", "demand"
    lists = [SiteList(path, role, network, options, fleet) for path, role in zip(files, roles, strict=True) if path]
    if len(lists) == 2:
        Demand.of(lists[0].sites, lists[1].sites)
    return lists


def new_id() -> str:
    return secrets.token_hex(8)
