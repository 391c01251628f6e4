"""Ties the shipments of a file to the depots and the sites of the log."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

from floodroute.operation.ledger.commands import ImportTours
from floodroute.operation.ledger.events import SiteSet, TourImported
from floodroute.operation.ledger.sites import Location, Role, Site
from floodroute.operation.ledger.tours import Goods, Tour, single_load
from floodroute.operation.rules.draft import Draft
from floodroute.operation.rules.listing import matched
from floodroute.operation.rules.settling import cargo_at_start, settled
from floodroute.operation.rules.vehicles import vehicle_named


def import_tours(draft: Draft, command: ImportTours) -> None:
    """Add each shipment. A depot or a site of it that is not listed is kept as one that is gone."""
    finder = _SiteFinder(draft)
    for tour, depot, site in zip(command.tours, command.depots, command.sites, strict=True):
        tour = _tied(draft, tour, finder) if tour.is_planned else _tied_by_name(tour, depot, site, finder)
        draft.add(TourImported(settled(draft.state, tour, cargo_at_start(draft.state, tour))))


class _SiteFinder:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._ids: dict[tuple[Role, str, Location], str] = {}
        self._known: dict[Role, list[Site]] = {role: draft.state.sites_of(role) for role in ("supply", "demand")}

    def id_of(self, role: Role, name: str | None, place: Location) -> str | None:
        if name is None:
            return None
        key = role, name, place
        if key not in self._ids:
            known = self._known[role]
            own_id = hashlib.sha256(ascii((role, name, self._draft.before.seq)).encode()).hexdigest()[:16]
            row = Site(own_id, role, replace(place, name=name), given_name=name, is_listed=False)
            site = next((each for each in known if each.name == name), None) or matched(known, [row]).get(0)
            if site is None:
                site = row
                known.append(row)
                self._draft.add(SiteSet(row))
            self._ids[key] = site.id
        return self._ids[key]


def _tied_by_name(tour: Tour, depot: str | None, site: str | None, finder: _SiteFinder) -> Tour:
    loading, drop = tour.stops
    depot_id = loading.site or finder.id_of("supply", depot, loading.place)
    drop = replace(drop, site=drop.site or finder.id_of("demand", site, drop.place))
    return replace(tour, stops=single_load(loading.place, depot_id, drop))


def _tied(draft: Draft, tour: Tour, finder: _SiteFinder) -> Tour:
    """Give the places and the vehicle of a planned tour the ids that they have in this log."""
    state = draft.state
    ids: dict[str | None, str | None] = {name: name for name in state.sites}
    for stop in tour.stops:
        if stop.site and stop.site not in ids:
            ids[stop.site] = finder.id_of("supply" if stop.kind == "depot" else "demand", stop.place.name, stop.place)
        for goods in (*stop.loaded, *stop.dropped):
            if goods.site and goods.bound_for and goods.site not in ids:
                ids[goods.site] = finder.id_of("demand", goods.bound_for.name, goods.bound_for)

    def tied(listed: Sequence[Goods]) -> tuple[Goods, ...]:
        return tuple(
            replace(goods, depot=ids.get(goods.depot), site=ids.get(goods.site), landed_for=ids.get(goods.landed_for))
            for goods in listed
        )

    stops = tuple(
        replace(
            stop,
            site=ids.get(stop.site),
            loaded=tied(stop.loaded),
            dropped=tied(stop.dropped),
            from_vehicle=stop.from_vehicle if stop.from_vehicle in state.vehicles else None,
        )
        for stop in tour.stops
    )
    namesake = None if tour.vehicle in state.vehicles else vehicle_named(state, tour.build.name)
    return replace(tour, stops=stops, vehicle=namesake.id if namesake else tour.vehicle)
