"""A file of depots or of sites, which is read again when it changes, and whose changes go into the log."""

import secrets
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from floodroute.messages.message import message_of
from floodroute.messages.notices import Notices
from floodroute.network.model import Network
from floodroute.operation.ledger.commands import ReadList
from floodroute.operation.ledger.events import Author
from floodroute.operation.ledger.sites import Daily, Due, Holding, Role, Site
from floodroute.operation.ledger.state import State
from floodroute.operation.roads.places import location_of
from floodroute.operation.rules.listing import changes_by_list
from floodroute.operation.store.event_store import EventStore
from floodroute.operation.store.log_errors import LogError
from floodroute.options.inputs import SiteOptions
from floodroute.reading.values.times import format_moment, kind_of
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
        self._rows: list[Site] = []
        self._log_problem: str | None = None
        self._compared: tuple[int, bool] = (0, True)

    @property
    def sites(self) -> Sites:
        return self._watched.value

    def refresh(self, store: EventStore, now: float, day: int) -> None:
        self._watched.refresh()
        if self._logged is not self.sites:
            self._rows = self._rows_read_at(now, day)
            try:
                store.execute(ReadList(self.role, self._rows), Author(self.path.name, is_a_file=True), now)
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
            self._compared = state.sites_seq, not any(changes_by_list(state, self.role, self._rows))
        return self._compared[1]

    def _rows_read_at(self, now: float, day: int) -> list[Site]:
        sites, rows = self.sites, []
        for at, (place, (given_id, given_name)) in enumerate(zip(sites.places, sites.given, strict=True)):
            holdings, location = _holdings_of(sites, at, now, day), location_of(self._network, place)
            priority = float(sites.priorities[at].max())
            rows.append(
                Site(new_id(), self.role, location, holdings, priority, given_name, given_id, details=place.details)
            )
        return rows


def _holdings_of(sites: Sites, at: int, now: float, day: int) -> tuple[Holding, ...]:
    if sites.amounts is None:
        return (Holding(None, None, due=_due_of(sites, at, 0, now)),)
    priorities = np.broadcast_to(sites.priorities[at], len(sites.goods)).tolist()
    holdings = []
    for column, good in enumerate(sites.goods):
        amount = float(sites.amounts[at, column])
        per_day = 0.0 if sites.per_day is None else float(sites.per_day[at, column])
        holding = Holding(
            item=good.name,
            total=amount,
            unit=good.unit,
            in_list=amount,
            weight_kg=good.weight_kg,
            priority=None if priorities[column] == max(priorities) else priorities[column],
            daily=Daily(per_day, day, day) if per_day else None,
            due=_due_of(sites, at, column, now),
        )
        holdings.append(holding)
    return tuple(each for each in holdings if each.total) or (holdings[0],)


def _due_of(sites: Sites, at: int, column: int, now: float) -> Due | None:
    """Take the earliest deadline of a need's rows, among those that are written like the first."""
    moments: list[Any] = [row.due for row in sites.hours.get((at, column), ()) if row.due is not None]
    alike = [moment for moment in moments if kind_of(moment) == kind_of(moments[0])]
    return Due(format_moment(min(alike)), round(now)) if alike else None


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
