"""What the water that is still to come does to the homes and the shelters."""

from functools import cached_property, partial
from itertools import compress

import numpy as np

from floodroute.arrays import Flags, Floats, Ints, components
from floodroute.messages.message import say
from floodroute.routing.conditions import HAIRLINE_M, Conditions, Grades, Legs
from floodroute.routing.own_ground import depths_on, ground_at
from floodroute.routing.reach import Reach
from floodroute.routing.router import Router
from floodroute.routing.trip_graph import TripGraph
from floodroute.search.workspace import reachable

FLOODS_A_SHELTER_M = 0.1  # less is told of, since a model of rain puts a film of water everywhere
NEVER = np.iinfo(np.int32).max  # in place of a step of the flood


class Outlook:
    """Looks at the rest of the flood series, and at each flood that may come. The trip graph's homes come first."""

    def __init__(self, router: Router, trip_graph: TripGraph, is_exit: Flags, departure: float | None) -> None:
        self._router = router
        self._trip_graph = trip_graph
        self._is_exit = is_exit
        self._home_count = home_count = len(trip_graph.places) - len(is_exit)
        self._departure = departure
        self.window = router.window(departure, np.inf)
        # That a crew got along a road says neither that the homes on it are dry, nor that it will stay open.
        present = router.without_sightings().conditions(self.window)
        self._to_come = [present, *(each.conditions for each in router.worse)]
        depths = np.max([trip_graph.depths(each) for each in self._to_come], axis=0)
        self.home_depth_m, self.shelter_depth_m = np.split(depths, [home_count])
        self.shelter_floods: Flags = (self.shelter_depth_m >= FLOODS_A_SHELTER_M) & ~is_exit  # which serves until then
        self.exit_floods: Flags = (self.shelter_depth_m >= FLOODS_A_SHELTER_M) & is_exit
        maps = [each for each in self._to_come if each.water.flood and not each.water.flood.is_only_reports]
        self.has_a_map = bool(maps)
        is_unobserved = np.any([trip_graph.unobserved(each) for each in maps or [present]], axis=0)
        self.home_is_unobserved: Flags = is_unobserved[:home_count]
        self.shelter_is_unobserved: Flags = is_unobserved[home_count:] & ~self.shelter_floods

    @property
    def why_unobserved(self) -> str:
        """Say in a few words why a place is not known to be dry."""
        return say("outside the flood data") if self.has_a_map else say("no flood map")

    @cached_property
    def road_depth_m(self) -> Floats:
        return np.asarray(np.max([each.roads.max_depth_m for each in self._to_come], axis=0))

    def depths_at(self, points: Floats) -> Floats:
        """Return the greatest depth to come at each longitude and latitude."""
        ground = ground_at(points)
        depths = [depths_on(ground, each, lambda flood: flood.along(ground)) for each in self._to_come]
        return np.asarray(np.max(depths, axis=0))

    @cached_property
    def shelter_is_cut_off(self) -> Flags:
        """Tell for each shelter whether some water to come parts it from every exit.

        If it has a way to none even when dry, the greatest piece of the roads stands for the world outside.
        """
        places = self._trip_graph.places[self._home_count :]
        trip_graph = TripGraph(self._router, places, list(compress(places, self._is_exit)))
        exits = list(range(len(places), len(trip_graph.places)))
        dry, *later = (_have_a_way(trip_graph, len(places), exits, each) for each in (self._router.dry, *self._to_come))
        on_the_mainland = np.all([self._on_the_mainland(each) for each in self._to_come], axis=0)
        is_parted = np.where(dry, ~np.all(later, axis=0), self._on_the_mainland(self._router.dry) & ~on_the_mainland)
        return np.asarray(is_parted & ~self.shelter_floods & ~self._is_exit)

    def homes_at_risk(self, shelters: list[int]) -> Flags:
        """Mark the homes that will be wet, or will lose their way to all of these places of the trip graph."""
        dry, *later = (self._have_a_way(shelters, each) for each in (self._router.dry, *self._to_come))
        is_cut_off = dry & ~np.all(later, axis=0)
        for shelter in shelters:
            is_cut_off[[at for at in self._trip_graph.at_the_same_place(shelter) if at < self._home_count]] = False
        return np.asarray((self.home_depth_m > 0) | is_cut_off)

    def homes_on_islands(self, shelters: list[int]) -> Flags:
        """Mark the homes whose only ways to these places will be to shelters that are cut off themselves."""
        ashore = [at for at in shelters if not self.shelter_is_cut_off[at - self._home_count]]
        if ashore == shelters:
            return np.zeros(self._home_count, bool)
        dry = self._have_a_way(shelters, self._router.dry)
        later = np.all([self._have_a_way(ashore, each) for each in self._to_come], axis=0)
        return np.asarray(dry & ~later)

    def _have_a_way(self, shelters: list[int], conditions: Conditions) -> Flags:
        return _have_a_way(self._trip_graph, self._home_count, shelters, conditions)

    def homes_beyond_unobserved_roads(self, shelters: list[int]) -> Flags:
        """Mark the homes from which no road that is known to stay open leads to any of these places."""
        trip_graph = self._trip_graph
        is_beyond = np.zeros(self._home_count, bool)
        for conditions in (each for each in self._to_come if each.roads.unknown_m.any()):
            graph = trip_graph.weighed(conditions, partial(_times_where_observed, conditions))
            reached = reachable(graph.reversed().forward, [trip_graph.nodes[at] for at in shelters])
            is_beyond |= ~reached[trip_graph.nodes[: self._home_count]]
        return is_beyond

    @cached_property
    def arc_closes(self) -> Ints:
        """Return for each arc the first step from the departure on at which the water stops the vehicle there."""
        return self.legs_close(self._trip_graph.legs(np.arange(len(self._trip_graph.against_m)))[1])

    def legs_close(self, legs: Legs) -> Ints:
        """Return the same for some parts of roads."""
        planned = self._router.conditions(self.window)
        steps = np.full(len(legs.road), NEVER)
        if self._departure is not None:
            timeline, arc = self._router.stopped_on(legs)
            closes = (timeline.last >= self.window[0]) & ~planned.seen[timeline.water.line]
            np.minimum.at(steps, arc[closes], timeline.first[closes].clip(self.window[0]))
        return steps

    @cached_property
    def home_closes(self) -> Ints:
        """Return the same for the ground on which each home stands."""
        steps = np.full(len(self._trip_graph.places), NEVER)
        if self._departure is not None and self._router.flood is not None:
            timeline, place = self._trip_graph.own_water(self._router.flood, self.window)
            closes = self._router.vehicle.is_stopped_by(timeline.water.depth) | timeline.water.may_be_deeper
            np.minimum.at(steps, place[closes], timeline.first[closes])
        return steps[: self._home_count]

    def last_open_s(self, steps: Ints) -> Floats:
        """Return the time of the step before each of these, after which the water may come at any moment."""
        times = np.array(self._router.flood.seconds if self._router.flood else ())
        return np.where(steps == NEVER, np.inf, np.append(times, 0)[(steps - 1).clip(0, len(times))])

    def _on_the_mainland(self, conditions: Conditions) -> Flags:
        trip_graph, roads, is_open = self._trip_graph, conditions.network.roads, conditions.is_passable
        piece = components(len(conditions.network.ids), roads.u[is_open], roads.v[is_open])
        greatest = np.bincount(piece[roads.u], roads.length_m * is_open).argmax()
        starts = np.flatnonzero(piece[trip_graph.layout.junction] == greatest).tolist()
        return reachable(trip_graph.graph(conditions).forward, starts)[trip_graph.nodes[self._home_count :]]


def _have_a_way(trip_graph: TripGraph, origin_count: int, destinations: list[int], conditions: Conditions) -> Flags:
    """Mark the origins of a trip graph that have a way to any of these destinations."""
    if not destinations:
        return np.zeros(origin_count, bool)
    return Reach(trip_graph, conditions, destinations, inward=True).reached[trip_graph.nodes[:origin_count]]


def _times_where_observed(conditions: Conditions, grades: Grades) -> Floats:
    return np.where(grades.unknown_m > HAIRLINE_M, np.inf, conditions.times(grades))
