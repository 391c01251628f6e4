"""The server's picture of the world, kept up with the files on disk."""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from floodroute.closures.entries import PASSABLE
from floodroute.closures.feature_file import Feature
from floodroute.closures.load import load_closures
from floodroute.closures.model import Closures
from floodroute.closures.report_times import FLOOD_TIME, MODELLED
from floodroute.closures.store import ClosureStore
from floodroute.disk.files import check_outputs
from floodroute.errors import InputError, NoRouteError
from floodroute.flood.load import flood_files
from floodroute.flood.timeline import Window
from floodroute.messages.message import say
from floodroute.messages.notices import Notices
from floodroute.network.geometry.lines import Lines
from floodroute.network.load import load_network
from floodroute.operation.clock import Clock
from floodroute.options.routing import METHODS, SearchOptions, Situation
from floodroute.planning.trip_plan import plan_trip
from floodroute.reading.watched import Watched
from floodroute.routing.router import Router
from floodroute.routing.router_set import RouterSet
from floodroute.scenarios.situation import flooded, input_files

_LOST_NAMED = 3


@dataclass(frozen=True)
class RoadState:
    """One consistent view of the water and the closures. `revision` changes whenever an answer could."""

    routers: RouterSet
    features: list[Feature]
    lost: dict[str, str]
    expired: list[str]
    problems: Notices
    flood_modified: float | None
    revision: str

    def flood_age(self, now: float) -> tuple[int | None, str | None]:
        """Return the flood's age in seconds, and whether that is the age of its dated data or of its file."""
        flood = self.routers.own.flood
        if flood is None or self.flood_modified is None:
            return None, None
        dated = flood.newest_date(now)
        return max(round(now - (dated or self.flood_modified)), 0), "data" if dated else "file"


class LiveState:
    """Follows the flood and the closures.

    Every request asks for `state`, which first looks at the files. A bad file leaves the last good state.
    """

    def __init__(
        self, situation: Situation, closures: Path, options: SearchOptions, clock: Clock | None = None
    ) -> None:
        self.clock = clock or Clock(at=situation.at)
        # Closures that could be reopened on the page must not also be among the fixed ones.
        others = [path for path in situation.closures.close if path.resolve() != closures.resolve()]
        fixed = replace(situation.closures, close=others)
        self.situation = replace(situation, closures=fixed)
        check_outputs([closures], input_files(self.situation), [".geojson", ".json"])
        self.options = options
        self.network = load_network(situation.network)
        self.network.require_geography()
        self.store = ClosureStore(closures, self.network)
        self.lock = threading.RLock()
        self._last_good: Router | None = None
        self._flood = Watched(flood_files(situation.flood), self._load_flood)
        self._fixed = Watched(fixed.close, lambda: load_closures(fixed, self.network, self.clock.now()))
        self._entered = Watched([closures], lambda: self.store.load(self.clock.now()), settle_s=0)
        self._state = self._compose()

    def state(self) -> RoadState:
        with self.lock:
            now = self.clock.now()
            for watched in (self._fixed, self._entered):
                if not watched.value.holds_at(now) and not watched.problem:
                    watched.forget()
            has_changed = [watched for watched in (self._flood, self._fixed, self._entered) if watched.refresh()]
            seen = self._fixed.value.sightings_at(now) + self._entered.value.sightings_at(now)
            if has_changed or len(seen) != len(self._state.routers.own.closures.sightings):
                self._state = self._compose()
            return self._state

    @property
    def listed_closures(self) -> Closures:
        """Return the closures of the files that the server was given, which the page cannot reopen."""
        return self._fixed.value

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Let the closures file be changed, and read it anew afterwards."""
        with self.lock:
            try:
                yield
            finally:
                self._entered.forget()

    def router(self, vehicle: str | None = None) -> Router:
        return self.state().routers.of(vehicle, self.clock.now())

    @property
    def spreads(self) -> bool:
        """Tell whether reports are spread over a terrain."""
        return self.situation.flood.has_terrain

    def changes_nothing(self, report: Feature, at: str | None) -> bool:
        """Tell whether the water is already deeper wherever this report lies."""
        with self.lock:
            router, effect = self.router(), self.store.effect_of(report, self.clock.now())
        if not effect.each_report or self.spreads:
            return False
        return bool(effect.outdone_by(router.conditions(self.window(at)).water.stretches))

    def stays_wet(self, report: Feature, at: str | None) -> bool:
        """Tell whether water is still shown where this report saw dry ground."""
        with self.lock:
            flood = self.router().flood
            spots = self.store.effect_of(report, self.clock.now()).spots
        points = spots.centres[spots.is_dry]
        if flood is None or not len(points):
            return False
        return bool(flood.along(Lines.straight(points, points + 1e-7)).deepest(self.window(at)).wet.any())

    def flood_at_report(self, geometry: Feature | None, properties: Feature, at: str | None) -> Feature:
        """Return the properties that say how the flood stands as a report is made, so that later water is known."""
        router = self.router()
        departure = router.departure(at, Notices())
        if router.flood is None:
            return {}
        found: Feature = {} if departure is None else {FLOOD_TIME: router.flood.label(departure)}
        if properties["kind"] == PASSABLE:
            with self.lock:
                draft = self.store.drafted("", geometry, properties, self.clock.now(), None)
                roads = np.concatenate([each.roads for each in self.store.effect_of(draft, self.clock.now()).sightings])
            water = router.flood.along(self.network.lines.take(roads)).deepest(router.window(departure))
            if not water.may_be_deeper.any():
                found[MODELLED] = round(float(water.depth.max(initial=0)), 3)
        return found

    def is_overruled(self, report: Feature, vehicle: str | None, at: str | None) -> bool:
        """Tell whether a road that was seen passable stays closed all the same."""
        with self.lock:
            router, effect = self.router(vehicle), self.store.effect_of(report, self.clock.now())
        return any(not router.conditions(self.window(at)).seen[each.roads].all() for each in effect.sightings)

    def revision(self, at: str | None) -> str:
        """Return a text that changes whenever an answer for this departure could."""
        return self.state().revision + ("" if at is None else f"-{self.window(at)[0]}")

    def window(self, at: str | None) -> Window:
        """Return the steps of the flood that count at a departure."""
        router = self.router()
        return router.window(router.departure(at, Notices()))

    def warm_up(self) -> None:
        """Compile and index now what the first click would otherwise wait for."""
        router, lines = self.router(), self.network.lines
        router.departure(self.situation.at, Notices())
        router.dry.guidance.prepare()
        for estimate in router.flood.estimates if router.flood else ():
            estimate.estimator.warm_up()
        origin, dest = (tuple(point[::-1].tolist()) for point in (lines.starts[0], lines.ends[0]))
        for method in METHODS:
            with suppress(NoRouteError):
                plan_trip(router, origin, dest, SearchOptions(2, method, ignore_flood=True), self.situation.at)

    def _load_flood(self) -> Router:
        router = flooded(self.network, self.situation, self.clock.now())
        router.join_all()  # now, while the files are known to be good
        if self._last_good is not None:
            _check_finished(router, self._last_good)
        self._last_good = router
        return router

    def _compose(self) -> RoadState:
        closures, base = Closures.union([self._fixed.value, self._entered.value]), self._flood.value
        problems = Notices()
        for watched in (self._flood, self._fixed, self._entered):
            watched.warn(problems)
        problems.warnings += [*base.alarms, *closures.notices.alarms]
        for each in self._entered.value.notices.skipped[:_LOST_NAMED]:
            problems.warn(
                "A closure finds no road, and closes nothing ({where}; {count} in all): {reason}",
                where=each.where,
                count=len(self.store.lost),
                reason=each.reason,
            )
        # A report lapses on time even while its file cannot be read.
        closures = replace(closures, sightings=closures.sightings_at(self.clock.now()))
        if self._flood.modified is not None and self._flood.modified <= self.clock.now():
            # The water in a newer file may have come since.
            closures = closures.without_dry_reports_before(np.floor(self._flood.modified))
        lapsed = closures.expired, self.store.expired, len(closures.sightings)
        stamps = self._flood.stamp, self._fixed.stamp, self.store.features, problems.warnings, lapsed
        return RoadState(
            RouterSet(base.changed(closures=replace(closures, notices=problems + closures.notices))),
            self.store.features,
            self.store.lost,
            self.store.expired,
            problems,
            self._flood.modified_among(self.situation.flood.files),  # not the terrain, or a flood that may come
            hashlib.sha256(ascii(stamps).encode()).hexdigest()[:16],
        )


def _check_finished(new: Router, old: Router) -> None:
    """Refuse a flood that lacks blocks. One that always did is taken, unless it leaves flooded roads unobserved."""
    if new.flood is None or old.flood is None or not new.flood.unfinished:
        return
    before, after = (each.conditions(each.window(None)).roads for each in (old, new))
    loses_water = ((after.wet_m < before.wet_m) & (after.unknown_m > before.unknown_m)).any()
    if loses_water or not old.flood.unfinished:
        raise InputError(
            say(
                "{file} lacks some of its blocks, and seems to be still being written.[[ If it is whole, and leaves "
                "out dry blocks, start the server with {option.nodata:{file}:dry}.]]",
                file=new.flood.unfinished[0].name,
            )
        )
