"""The order for each zone, in words for its residents. The notices, the map and the CAP drafts all show these."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from math import ceil
from typing import Literal, NamedTuple

import numpy as np

from floodroute.evacuation.fates import Fate
from floodroute.evacuation.fetching import Ride
from floodroute.evacuation.moves import Move
from floodroute.evacuation.needs import Need
from floodroute.evacuation.result import EvacuationResult
from floodroute.evacuation.rising_water import WADING_M
from floodroute.evacuation.street_lists import StreetPart, wet_streets_beside
from floodroute.evacuation.streets import streets_around
from floodroute.evacuation.warnings import NO_JAMS
from floodroute.evacuation.zones import Zone
from floodroute.messages.message import joined, say, say_counted, sentences
from floodroute.messages.notices import some_of
from floodroute.network.places.snap import Place
from floodroute.routing.route_warnings import NO_FLOOD_DATA, warnings_for_driver

Kind = Literal["drive", "fetched", "left", "stay"]
_MOST_TIMES_LISTED = 8
_MOST_ROADS_LOOKED_UP = 200
_A_LEAP_YEAR = date(2024, 1, 1)
_CALL_FOR_HELP = say("Do not drive or wade into the water. Go upstairs, and call the emergency services.")
_MONTHS = (
    say("{day} January", day=""), say("{day} February", day=""), say("{day} March", day=""), say("{day} April", day=""),
    say("{day} May", day=""), say("{day} June", day=""), say("{day} July", day=""), say("{day} August", day=""),
    say("{day} September", day=""), say("{day} October", day=""), say("{day} November", day=""),
    say("{day} December", day=""),
)  # fmt: skip


class Instruction(NamedTuple):
    """Tells some of a zone's residents what to do. `who` is "" for all. If it `is_unmet`, some have no help yet."""

    who: str
    text: str
    details: Sequence[str] = ()
    is_unmet: bool = False


class ZoneOrder(NamedTuple):
    """Holds all that a zone is told. Each resident is meant by exactly one of its `instructions`."""

    zone: Zone
    kind: Kind
    only_for: str  # which of its home's people, if not all
    streets: Sequence[StreetPart]
    instructions: Sequence[Instruction]
    warnings: Sequence[str]
    stop: Place | None
    from_s: float | None
    until_s: float | None
    to: Sequence[str]


def orders_of(plan: EvacuationResult) -> list[ZoneOrder]:
    writer = _OrderWriter(plan)
    return [writer.order(zone, streets) for zone, streets in zip(plan.zones, plan.streets_of_zones, strict=True)]


def _common_warnings(plan: EvacuationResult) -> list[str]:
    texts = warnings_for_driver(plan.router, [], has_synthetic_lists=plan.notices.synthetic)
    return with_what_closes_roads(plan, texts) + [NO_JAMS] * (not plan.lists.options.queues)


def with_what_closes_roads(plan: EvacuationResult, warnings: Sequence[str]) -> list[str]:
    """Add to a driver's warnings any flood that may come, and the roads that were closed by hand."""
    texts = list(warnings)
    if plan.router.worse_routers:
        texts = [text for text in texts if text != NO_FLOOD_DATA]
        texts.append(say("A flood is expected, and nobody knows at what hour. The routes may close once it comes."))
    roads = plan.router.closures.roads
    if len(roads):
        names = some_of(plan.router.network.road_labels(roads[:_MOST_ROADS_LOOKED_UP]))
        texts.append(say("CLOSED, wholly or in part: {names}.", names=names))
    return texts


def not_known_to_be_dry(shelter: str) -> str:
    return say("It is not known whether {shelter} stays dry. Ask before you set out.", shelter=shelter)


class _OrderWriter:
    def __init__(self, plan: EvacuationResult) -> None:
        self._plan = plan
        self._clock = plan.scene.clock
        self._shelters = plan.lists.shelters
        self._common = _common_warnings(plan)
        self._homes_in = np.bincount(plan.scene.districts.of_home)
        self._rides_at: defaultdict[tuple[Place, bool], list[Ride]] = defaultdict(list)
        for ride in plan.fetching.rides if plan.fetching else ():
            self._rides_at[ride.call.place, ride.call.need is Need.SEAT].append(ride)
        self._unseated: defaultdict[Place, float] = defaultdict(float)
        for call in plan.fetching.calls if plan.fetching else ():
            if call.need is Need.SEAT:
                self._unseated[call.place] += plan.not_fetched[Need.SEAT, call.homes].sum()

    def order(self, zone: Zone, streets: Sequence[StreetPart]) -> ZoneOrder:
        stop = next((call.place for call in zone.calls if call.need is Need.SEAT), None)
        by_stop = self._rides_at[stop, True] if stop else []
        doors = dict.fromkeys(call.place for call in zone.calls if call.need is not Need.SEAT)
        by_door = [ride for place in doors for ride in self._rides_at[place, False]]
        rides = [*by_stop, *by_door]
        move = zone.move
        kind: Kind = "drive" if move else "stay" if zone.outcome is Fate.STAYS else "left"
        if rides and zone.outcome in (None, Fate.NO_WAY_OUT):
            kind = "fetched"
        shelters = [move.shelter] if move else []
        shelters += [ride.shelter for ride in rides]
        times_s = [move.leave_from_s, move.leave_until_s] if move else [ride.pick_up_s for ride in rides]
        has_times = kind in ("drive", "fetched")
        return ZoneOrder(
            zone=zone,
            kind=kind,
            only_for=_birthdays_text(zone.birthdays) if zone.birthdays is not None else "",
            streets=streets if self._homes_in[zone.district] > 1 else (),
            instructions=list(self._instructions(zone, stop, by_stop, by_door)),
            warnings=[*self._about_the_unobserved(zone, shelters), *self._common],
            stop=stop if by_stop else None,
            from_s=min(times_s) if has_times else None,
            until_s=max(times_s) if has_times and np.isfinite(max(times_s)) else None,
            to=list(dict.fromkeys(self._shelters.sites.names[at] for at in shelters)),
        )

    def _instructions(
        self, zone: Zone, stop: Place | None, by_stop: list[Ride], by_door: list[Ride]
    ) -> Iterator[Instruction]:
        if zone.outcome is Fate.STAYS:
            yield self._to_stay(zone)
            return
        waiting = self._plan.needs.waiting[:, zone.homes].sum(axis=1)
        has_doors = waiting[Need.DOOR :].any()
        has_drivers = self._plan.needs.driving[zone.homes].any() or zone.move is not None
        if has_drivers:
            yield self._for_drivers(zone)._replace(who=say("If you have a car"))
            yield self._for_walkers(zone, stop, by_stop)._replace(who=say("If you have no car"))
        elif waiting[Need.SEAT]:
            yield self._for_walkers(zone, stop, by_stop)
        if has_doors:
            who = say("Instead, if you are listed as using a wheelchair, bedridden or trapped")
            yield self._at_the_door(zone, by_door)._replace(who=who if has_drivers or waiting[Need.SEAT] else "")

    def _to_stay(self, zone: Zone) -> Instruction:
        text = say("You may stay at home.")
        details: list[str] = []
        wet = wet_streets_beside(self._plan.router.network, zone, self._plan.wet_neighbours)
        if wet:
            text = say("You may stay at home, UNLESS the flood reaches your address.")
            details.append(
                say(
                    "It reaches addresses in these streets: {streets}. If you live there, you must leave. Ask the "
                    "emergency services where to go.",
                    streets=joined([each.text for each in wet], ", "),
                )
            )
        if self._plan.is_judged_by_one_point[zone.homes].any():
            details.append(say("Only one point of this area was checked. Look for your own home on the flood map."))
        else:
            details.append(say("The flood map shows the listed homes dry. Leave the roads to others."))
        if self._plan.stays_on_an_island[zone.homes].any():
            details.append(say("The water will CUT OFF this part of town. Keep food, water and medicines for days."))
        return Instruction("", text, [*details, say("If water comes, call the emergency services.")])

    def _for_drivers(self, zone: Zone) -> Instruction:
        if zone.move:
            return self._drive(zone.move)
        if zone.outcome is Fate.TOO_LATE:
            text = say("The roads CANNOT TAKE YOU OUT before the water closes them.")
            return Instruction("", text, [_CALL_FOR_HELP], is_unmet=True)
        text = say("You must leave, but have NO PLACE in a shelter yet.")
        return Instruction("", text, [say("Ask the emergency services where to go.")], is_unmet=True)

    def _drive(self, move: Move) -> Instruction:
        assert move.route is not None
        name = self._shelters.sites.names[move.shelter]
        details = []
        if self._plan.lists.options.queues:
            when = say("Leave {when}.", when=self._clock.span(move.leave_from_s, move.leave_until_s))
            details.append(say("Keep to this time and this route, since other zones need the roads too."))
        elif np.isfinite(move.leave_until_s):
            when = say(
                "Leave at once, and by {time} at the latest.", time=self._clock.moment(move.leave_until_s // 60 * 60)
            )
        else:
            when = say("Leave at once.")
        where = say("Go to {shelter}.", shelter=name)
        if self._shelters.is_exit[move.shelter]:
            where = say("Drive out of the area by {exit}.", exit=name)
            details.append(say("Do not stop there. Drive on, away from the water."))
        if move.route.max_depth_m >= WADING_M:
            depth = f"{move.route.max_depth_m:.2f}"
            details.append(say("There will be up to {depth} m of water on the way. Drive slowly.", depth=depth))
        if move.route.against_one_way_m:
            metres = max(round(move.route.against_one_way_m), 1)
            details.append(say("This route runs {length} m against one-way traffic.", length=metres))
        return Instruction("", sentences(when, where), details)

    def _for_walkers(self, zone: Zone, stop: Place | None, rides: list[Ride]) -> Instruction:
        is_cut_off = not self._plan.scene.has_a_way[zone.homes].any()
        if stop is None or not rides:
            if is_cut_off and self._plan.scene.usable:
                return Instruction("", say("You have NO WAY OUT by road."), [_CALL_FOR_HELP], is_unmet=True)
            ask = say("Ask a neighbour for a lift, or call the emergency services.")
            is_unmet = bool(self._plan.not_fetched[Need.SEAT, zone.homes].any())
            return Instruction(
                "", say("There is NO BUS for you yet.") if is_unmet else say("No bus calls here."), [ask], is_unmet
            )
        corner = joined(streets_around(self._plan.router.network, stop), " / ")
        name = say("{stop} ({corner})", stop=stop.name, corner=corner) if corner else stop.name
        times_s = sorted({ride.pick_up_s // 60 * 60 for ride in rides})
        when = self._clock.span(times_s[0], times_s[-1])
        details: list[str]
        if is_cut_off:
            comes = say("A boat comes to {stop} {when}.", stop=name, when=when)
            if not any(ride.handover for ride in rides):
                comes = say("A vehicle that can wade comes to {stop} {when}.", stop=name, when=when)
            elif not all(ride.handover for ride in rides):
                comes = say("A boat, or a vehicle that can wade, comes to {stop} {when}.", stop=name, when=when)
            text = sentences(say("Wait indoors, upstairs if you can."), comes)
            details = [say("Do not drive or wade. Signal to the crew when it comes.")]
        else:
            text = say("Be at {stop} by {time}, for the bus.", stop=name, time=self._clock.moment(times_s[0]))
            details = self._about_the_buses(rides, times_s)
        details += self._onward(rides)
        unseated = max(self._unseated[stop], self._plan.not_fetched[Need.SEAT, zone.homes].sum())
        if unseated > 1e-6:
            details.append(
                say(
                    "There is NO SEAT yet for {count} of those who wait here. If you are left, call the emergency "
                    "services.",
                    count=_whole(unseated),
                )
            )
        return Instruction("", text, details, is_unmet=bool(unseated > 1e-6))

    def _about_the_buses(self, rides: list[Ride], times_s: list[float]) -> list[str]:
        details: list[str] = []
        if len(times_s) > _MOST_TIMES_LISTED:
            when = self._clock.span(times_s[0], times_s[-1])
            details.append(say("Buses call there {when}. Take the first that has room.", when=when))
        elif len(times_s) > 1:
            later = joined([self._clock.moment(each) for each in times_s[1:]], ", ")
            details.append(say("If that bus is full, wait for the next: {times}.", times=later))
        if any(ride.pick_up_s > ride.call.dry_until_s for ride in rides):
            details.append(say("By then there may be water in the street. Do not wade into water that moves."))
        return details

    def _at_the_door(self, zone: Zone, rides: list[Ride]) -> Instruction:
        left = _whole(self._plan.not_fetched[Need.DOOR :, zone.homes].sum())
        if not rides:
            text = say("There is NO VEHICLE OR BED for you yet.")
            return Instruction("", text, [say("Call the emergency services. Do not drive.")], is_unmet=True)
        times_s = [ride.pick_up_s // 60 * 60 for ride in rides]
        when = self._clock.span(min(times_s), max(times_s))
        text = say("Stay where you are. You are fetched at your door {when}.", when=when)
        details = self._onward(rides)
        if self._plan.lists.people.unplaced:  # any of whom may live here
            text = say(
                "Stay where you are. You are fetched at your door {when}, IF a crew has your address.", when=when
            )
            check = say(
                "Some entries of the list could not be used, and no crew goes to those. Ring the emergency services "
                "now, to check yours."
            )
            details.insert(0, check)
        if left:
            details.append(
                say(
                    "There is NO VEHICLE OR BED yet for {count} of you. Ask the emergency services whether you are "
                    "fetched.",
                    count=left,
                )
            )
        return Instruction("", text, details, is_unmet=bool(left))

    def _onward(self, rides: list[Ride]) -> list[str]:
        shelters = _one_of([self._shelters.sites.names[ride.shelter] for ride in rides])
        texts: list[str] = [say("You will be taken to {shelter}.", shelter=shelters)]
        by_boat = [ride for ride in rides if ride.handover]
        if by_boat:
            texts.append(
                say(
                    "A boat lands you at {place}. Wait there for a vehicle, which will have taken you on by {time}.",
                    place=_one_of([ride.handover for ride in by_boat]),
                    time=self._clock.moment(max(ride.arrive_s for ride in by_boat) // 60 * 60 + 60),
                )
            )
        if any(self._shelters.is_exit[ride.shelter] for ride in rides):
            texts.append(say("An exit is no shelter. Stay with the crew until you are taken on from there."))
        return texts

    def _about_the_unobserved(self, zone: Zone, shelters: Sequence[int]) -> list[str]:
        outlook = self._plan.scene.outlook
        names = (self._shelters.sites.names[at] for at in dict.fromkeys(shelters) if outlook.shelter_is_unobserved[at])
        texts = list(map(not_known_to_be_dry, names))
        if self._plan.stays_beyond_unobserved_roads[zone.homes].any():
            texts.append(
                say("You may yet be cut off, since the flood map does not cover your roads. Keep food and water.")
            )
        count = _whole(self._plan.needs.unobserved[zone.homes].sum() * zone.share)
        if count:
            text = say_counted(
                "{count} person here is asked to leave because it is not known whether their home stays dry ({why}).",
                "{count} people here are asked to leave because it is not known whether their homes stay dry ({why}).",
                count=count,
                why=outlook.why_unobserved,
            )
            texts.insert(0, text)
        return texts


def _one_of(names: list[str]) -> str:
    *others, last = dict.fromkeys(names)
    return say("{others} or {last}", others=some_of(others), last=last) if others else last


def _birthdays_text(days: range) -> str:
    return say(
        "This is for your home if its oldest person has their birthday from {first} to {last}. The other groups have "
        "their own notices.",
        first=_day_text(min(days.start, days.stop - 1)),
        last=_day_text(days.stop - 1),
    )


def _day_text(day_of_the_year: int) -> str:
    day = _A_LEAP_YEAR + timedelta(days=day_of_the_year)
    return say(_MONTHS[day.month - 1].code, day=day.day)


def _whole(people: float) -> int:
    return ceil(people - 1e-6)
