"""Which known site a row of a list means, so that renaming a site is not adding one."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace

from floodroute.operation.commands import ImportTours
from floodroute.operation.events import Body, SiteSet, TourImported
from floodroute.operation.model import Holding, Load, Location, Role, Site, Tour, item_key
from floodroute.operation.state import State
from floodroute.reading.coordinates.crs import GEOD
from floodroute.reading.values.cells import folded

MOVED_M = 200.0  # a site that shifts by less is taken to have had its position corrected


def metres_between(one: Location, other: Location) -> float:
    return float(GEOD.inv(one.lon, one.lat, other.lon, other.lat)[2])


def _spot(site: Site) -> Hashable:
    return round(site.place.lat, 5), round(site.place.lon, 5)


def _name(site: Site) -> str:
    return folded(site.given_name)


# Each is tried in turn on what the earlier ones left unmatched. Name and place together come before the id alone, so
# that rows which are only numbered anew keep their shipments.
_CLUES: tuple[Callable[[Site], Hashable], ...] = (
    lambda site: (site.given_id, _name(site), _spot(site)),
    lambda site: _name(site) and (_name(site), _spot(site)),
    lambda site: site.given_id,
    _name,
    _spot,
)


def matched(known: Sequence[Site], rows: Sequence[Site]) -> dict[int, Site]:
    """Find the known site for as many rows as can be told, by the index of the row."""
    found: dict[int, Site] = {}
    for rank, clue in enumerate(_CLUES):
        taken = {site.id for site in found.values()}
        sites: defaultdict[Hashable, list[Site]] = defaultdict(list)
        waiting: defaultdict[Hashable, list[int]] = defaultdict(list)
        for site in (site for site in known if site.id not in taken):
            sites[clue(site)].append(site)
        for at in (at for at in range(len(rows)) if at not in found):
            waiting[clue(rows[at])].append(at)
        for value, own in waiting.items():
            rivals = sorted(sites[value], key=lambda site: not site.is_listed) if value else []
            if rank == 0:  # rows that are alike in everything are paired in their order
                found |= zip(own, rivals, strict=False)
                continue
            rivals = [site for site in rivals if site.is_listed] or rivals
            if len(own) == len(rivals) == 1 and (rank < 3 or not (rivals[0].given_id and rows[own[0]].given_id)):
                found[own[0]] = rivals[0]
    return found


def changes_by_list(state: State, role: Role, rows: Sequence[Site]) -> Iterator[SiteSet]:
    """Give what a list changes. An amount that was set by hand holds until the list changes that same amount."""
    known = state.sites_of(role)
    found = matched(known, rows)
    for at, row in enumerate(rows):
        if (before := found.get(at)) is None:
            yield SiteSet(row, None)
        elif (site := _updated(before, row)) != before:
            yield SiteSet(site, before)
    kept = {site.id for site in found.values()}
    for site in known:
        if site.is_listed and site.is_from_list and site.id not in kept:
            yield SiteSet(replace(site, is_listed=False), site)


def _updated(before: Site, row: Site) -> Site:
    def current(listed: Holding) -> Holding:
        own = before.holding(listed.item)
        return replace(listed, total=own.total) if (own.in_list, own.unit) == (listed.in_list, listed.unit) else listed

    listed_items = {item_key(each.item) for each in row.holdings}
    by_hand = (
        each
        for each in before.holdings
        if each.item and each.in_list is None and item_key(each.item) not in listed_items
    )

    is_another = _name(before) != _name(row) or metres_between(before.place, row.place) > MOVED_M
    formerly = before.place if is_another else before.formerly
    return replace(row, id=before.id, holdings=(*map(current, row.holdings), *by_hand), formerly=formerly)


def added_by_hand(state: State, site: Site) -> SiteSet:
    """Make the event for a site that is added by hand.

    One that was once listed under this name gets its shipments back.
    """
    gone = [each for each in state.sites_of(site.role) if not each.is_listed and folded(each.name) == folded(site.name)]
    if not gone:
        return SiteSet(site, None)
    moved = metres_between(gone[-1].place, site.place) > MOVED_M
    return SiteSet(replace(site, id=gone[-1].id, formerly=gone[-1].place if moved else None), gone[-1])


def imported(state: State, command: ImportTours) -> list[Body]:
    """Tie each shipment to its depot and its site. One that is not listed is kept as a site that is gone."""
    bodies: list[Body] = []
    ids: dict[tuple[Role, str, Location], str] = {}
    known = {role: state.sites_of(role) for role in ("supply", "demand")}

    def site_id(role: Role, name: str | None, place: Location) -> str | None:
        if name is None:
            return None
        if (key := (role, name, place)) not in ids:
            own_id = hashlib.sha256(ascii((role, name, state.seq)).encode()).hexdigest()[:16]
            row = Site(own_id, role, replace(place, name=name), given_name=name, is_listed=False)
            site = next((each for each in known[role] if each.name == name), None) or matched(known[role], [row]).get(0)
            if site is None:
                known[role].append(site := row)
                bodies.append(SiteSet(row, None))
            ids[key] = site.id
        return ids[key]

    for tour, depot, site in zip(command.tours, command.depots, command.sites, strict=True):
        if tour.shift is not None:
            bodies.append(
                TourImported(
                    _tied(
                        tour, lambda role, own, place: own if own in state.sites else site_id(role, place.name, place)
                    )
                )
            )
            continue
        (stop,) = tour.stops
        depot_id = stop.dropped[0].depot or site_id("supply", depot, tour.start)
        dropped = tuple(replace(load, depot=depot_id) for load in stop.dropped)
        stop = replace(stop, site=stop.site or site_id("demand", site, stop.place), dropped=dropped)
        bodies.append(TourImported(tour.with_stop(0, stop)))
    return bodies


def _tied(tour: Tour, id_now: Callable[[Role, str, Location], str | None]) -> Tour:
    """Give the places of a fleet's tour the ids that they have in this log."""
    ids = {
        stop.site: id_now("supply" if stop.kind == "depot" else "demand", stop.site, stop.place)
        for stop in tour.stops
        if stop.site
    }
    for load in (load for stop in tour.stops for load in (*stop.loaded, *stop.dropped)):
        if load.site and load.bound_for and load.site not in ids:
            ids[load.site] = id_now("demand", load.site, load.bound_for)

    def tied(loads: Sequence[Load]) -> tuple[Load, ...]:
        return tuple(replace(each, depot=ids.get(each.depot or ""), site=ids.get(each.site or "")) for each in loads)

    stops = (
        replace(each, site=ids.get(each.site or ""), loaded=tied(each.loaded), dropped=tied(each.dropped))
        for each in tour.stops
    )
    return replace(tour, stops=tuple(stops))
