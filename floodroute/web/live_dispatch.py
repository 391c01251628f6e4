"""The server's depots and sites, what was sent between them, and whom to call."""

import hashlib
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from floodroute.closures.feature_file import StoreError
from floodroute.disk.files import check_outputs
from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices
from floodroute.network.places.locate import Where, is_read_as_a_name, locate
from floodroute.network.places.snap import Place, snap
from floodroute.options.routing import SearchOptions
from floodroute.reading.values.times import iso_time
from floodroute.routing.known_route import route_along
from floodroute.routing.router import Router
from floodroute.routing.way_back import return_times
from floodroute.scenarios.situation import input_files
from floodroute.supply.calls import Call, call_for, leaving_at
from floodroute.supply.dispatch.costs import in_unit_of
from floodroute.supply.dispatch.plan import DispatchPlan
from floodroute.supply.sent import End, Sent, SentStore, as_given, left_over, moved
from floodroute.supply.sites import Sites, gazetteer_of
from floodroute.web.live_state import LiveState
from floodroute.web.schema import RouteRequest, SendRequest
from floodroute.web.watched import Watched

Result = TypeVar("Result")


def shipments_beside(closures: Path) -> Path:
    """closures.geojson gives shipments.geojson, and city.geojson gives city-shipments.geojson."""
    stem = closures.stem
    return closures.with_stem(stem.replace("closures", "shipments") if "closures" in stem else f"{stem}-shipments")


class LiveDispatch:
    """`listed` has the depots as its supply and the sites as its demand, or either, or neither."""

    def __init__(self, live: LiveState, listed: dict[str, Sites], path: Path) -> None:
        others = [*input_files(live.situation), *(Path(sites.source) for sites in listed.values())]
        check_outputs([path], others, [".geojson", ".json"])
        if path.resolve() == live.store.path.resolve():
            raise InputError(f"{path} is named for both the closures and the shipments. Give them different names.")
        self._live = live
        self.listed = listed | ({"supply": in_unit_of(listed["demand"], listed["supply"])} if len(listed) == 2 else {})
        self.names = gazetteer_of(live.network, listed)
        self._best = SearchOptions(1, "exact", max_snap=live.options.max_snap)
        self._store = SentStore(path, self._check_amount)
        self._sent = Watched([path], self._store.load, settle_s=0)
        self._lock = threading.RLock()
        self._calls: dict[tuple[str, str], Call | None] = {}
        self._allocated: tuple[object, DispatchPlan | None] = (None, None)

    def sent(self) -> list[Sent]:
        with self._lock:
            self._sent.refresh()
            return list(self._sent.value)

    def status(self, notices: Notices) -> str:
        """A revision that changes with the shipments. Any trouble with their file is added to the notices."""
        with self._lock:
            self._sent.refresh()
            self._sent.warn(notices)
            return hashlib.sha256(ascii(self._sent.stamp).encode()).hexdigest()[:16]

    def calls(self) -> list[tuple[Sent, Call | None]]:
        """Every shipment, with the call that its driver needs. Each is looked at once for each state of the water."""
        revision, state, known = self._live.revision(), self._live.state(), self._calls
        found, kept = [], {}
        for each in self.sent():
            router = state.router_for(each.vehicle)
            step = router.window(router.departure(leaving_at(each, router), Notices()))
            key = f"{revision} {step}", each.id + each.model_dump_json()
            is_out = each.status == "sent"
            kept[key] = known[key] if key in known else call_for(each, router, self._best) if is_out else None
            found.append((each, kept[key]))
        self._calls = kept
        return found

    def allocate(self, vehicle: str | None, at: str | None) -> DispatchPlan | None:
        """Of the stock and the need that are left. None if every site has what it asked for."""
        if len(self.listed) < 2:
            raise InputError(
                phrase(
                    "This server has no lists of depots and sites.[[ Start it with {option.supply} and "
                    "{option.demand}.]]"
                )
            )
        key, known = (self._live.revision(), self.status(Notices()), vehicle, at), self._allocated
        if known[0] != key:
            depots, sites = left_over(self.sent(), self.listed["supply"], self.listed["demand"])
            router, at = self._live.state().router_for(vehicle), at or self._live.situation.at
            self._allocated = known = key, DispatchPlan(router, depots, sites, self._best, at) if sites.places else None
        return known[1]

    def send(self, asked: SendRequest) -> str:
        router, at = self._live.state().router_for(asked.vehicle), asked.at or self._live.situation.at
        (supply, origin), (demand, dest) = self._end("supply", asked.origin), self._end("demand", asked.dest)
        sent = Sent(
            status="sent",
            supply=supply,
            demand=demand,
            dest=End.of(router.network, dest),
            amount=asked.amount,
            unit=next((sites.unit for sites in self.listed.values() if sites.unit), None),
            driver=asked.driver,
            vehicle=router.vehicle.name,
            at=at,
            sent=iso_time(time.time()),
            changed=iso_time(time.time()),
            **_checked(router, origin, dest, asked, at),
        )
        return self._edit(lambda: self._store.add(sent))

    def reroute(self, name: str, asked: RouteRequest) -> None:
        """The driver has been given this route, from its origin or else from the same one as before."""
        sent = self.find(name)
        router = self._live.state().router_for(sent.vehicle)
        origin = (
            sent.route.origin.place(router.network) if asked.origin is None else self._end("supply", asked.origin)[1]
        )
        self.update(name, _checked(router, origin, sent.dest.place(router.network), asked, leaving_at(sent, router)))

    def update(self, name: str, changes: dict[str, Any]) -> None:
        self._edit(lambda: self._store.update(name, changes | {"changed": iso_time(time.time())}))

    def find(self, name: str) -> Sent:
        if (sent := next((each for each in self.sent() if each.id == name), None)) is None:
            raise InputError("There is no shipment with that id.")
        return sent

    def value_of(self, place: Place) -> str:
        """A text that a query can give for the place: its name, if that finds it and nothing else."""
        end = End.of(self._live.network, place)
        if end.name and is_read_as_a_name(self._live.network, end.name) and self.names.is_only_site_named(end.name):
            return end.name
        return end.node or f"{end.lat},{end.lon}"

    def _edit(self, change: Callable[[], Result]) -> Result:
        with self._lock:
            try:
                return change()
            finally:
                self._sent.forget()

    def _end(self, role: str, where: Where) -> tuple[str | None, Place]:
        """The name of the listed depot or site that is meant, if one is; and the place."""
        places = self.listed[role].places if role in self.listed else []
        if (own := next((place for place in places if place.name == where), None)) is None:
            place = locate(self._live.network, where, "place", self._live.options.max_snap, names=self.names)
            if (own := next((each for each in places if each == place._replace(name=each.name)), None)) is None:
                return None, place
        return own.name, own

    def _check_amount(self, others: Sequence[Sent], sent: Sent) -> None:
        """So that two dispatchers do not both send the same load."""
        for role, listed in self.listed.items():
            if (name := getattr(sent, role)) in listed.names and listed.amounts is not None and sent.amount:
                at = listed.names.index(name)
                if (
                    sent.amount
                    > (left := listed.amounts[at] - moved(others, role, listed)[at]) + 1e-9 * listed.amounts[at]
                ):
                    verb = "has" if role == "supply" else "still needs"
                    raise InputError(f"{name} {verb} only {max(left, 0):,.12g}. Allocate again, or send less.")
        if sent.demand and sent.amount is None:
            same = [
                each for each in others if (each.status, each.demand, each.driver) == ("sent", sent.demand, sent.driver)
            ]
            if same:
                raise InputError(f"A shipment to {sent.demand} is on its way already. For a second, name its driver.")


def _checked(router: Router, origin: Place, dest: Place, asked: RouteRequest, at: str | None) -> dict[str, Any]:
    """The route that the page showed, if it is still open."""
    end = dest if asked.handover is None else snap(router.network, np.array([asked.handover[::-1]]))[0]
    route = route_along(router, origin, end, asked.edges, router.departure(at, Notices()))
    if route is None:
        raise InputError("That route does not lead between these places. Plan again.")
    if not route.passable:
        raise StoreError("Nothing was changed: that route is not passable now. Plan again.")
    return as_given(route, to_handover=asked.handover is not None, has_way_back=return_times([route])[0] is not None)
