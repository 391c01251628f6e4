"""What must be said of an evacuation: of its traffic, its shelters, its people and its fleet."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from floodroute.arrays import Flags, Ints
from floodroute.evacuation.fates import Fate
from floodroute.evacuation.fetching import MEASURES, Fetching
from floodroute.evacuation.needs import Need
from floodroute.evacuation.plan import EvacuationPlan
from floodroute.evacuation.rising_water import WADING_M
from floodroute.evacuation.road_capacity import lane_flows
from floodroute.evacuation.traffic import MainRoad
from floodroute.evacuation.wet_neighbours import WetNeighbours
from floodroute.fleet.obstacles import Obstacle
from floodroute.fleet.warnings import warn_about_tours
from floodroute.messages.message import say
from floodroute.messages.notices import Notices, some_of
from floodroute.routing.route import RouteDetail
from floodroute.routing.route_warnings import warn_about_routes
from floodroute.routing.router import NO_DATA

NO_JAMS = say("Traffic jams are not modelled, so every travel time is a lower bound. Leave as early as you can.")


def notices_of(plan: EvacuationPlan, main_roads: Sequence[MainRoad], wet: WetNeighbours) -> Notices:
    notices = plan.scene.said + Notices()
    _about_wet_neighbours(wet, notices)
    if plan.lists.options.queues:
        _about_queues(plan, notices)
    else:
        _about_empty_roads(plan, main_roads, notices)
    _about_shelters(plan, notices)
    _about_people(plan, notices)
    _about_care(plan, notices)
    _about_unobserved_homes(plan, notices)
    _about_routes(plan, notices)
    if plan.fetching:
        _about_the_fleet(plan, plan.fetching, notices)
    return notices


def _about_wet_neighbours(wet: WetNeighbours, notices: Notices) -> None:
    if (wet.home >= 0).any():
        notices.danger(
            "The flood reaches places that are not on the list, beside homes that may stay. The notices tell whoever "
            "lives there to leave, but they are not counted and have no place: {names}.",
            names=some_of(wet.street[wet.home >= 0], 8),
        )


def _edges_driven(plan: EvacuationPlan) -> Ints:
    edges = [RouteDetail(move.route).edges for move in plan.driving.moves if move.route and move.route.length_m]
    return np.unique(np.concatenate([np.empty(0, np.int64), *edges]))


def _flows_text(plan: EvacuationPlan, edges: Ints) -> str:
    flows = lane_flows(plan.scene.trip_graph.network, plan.lists.options)[edges]
    return "–".join(f"{each:,.0f}" for each in np.unique(flows))


def _about_queues(plan: EvacuationPlan, notices: Notices) -> None:
    used = _edges_driven(plan)
    if not len(used):
        return
    network = plan.scene.trip_graph.network
    metres = network.roads.length_m[network.edge_road[used]]
    notices.warn(
        "The times hold only if each zone keeps to its window and its route, at {flow} cars an hour in a lane and "
        "{people} people a car[[ ({option.lane_flow}, {option.people_a_car})]]. The road file gives the lanes of "
        "{share} of these routes, and the rest are assumed by class.",
        flow=_flows_text(plan, used),
        people=plan.lists.options.people_a_car,
        share=f"{metres @ network.lanes.is_read[used] / metres.sum():.0%}",
    )
    wading = [move for move in plan.driving.moves if move.route and move.route.max_depth_m >= WADING_M]
    if wading:
        notices.danger(
            "{count} person must drive through water, up to {depth} m deep, since no dry road takes them in time.",
            "{count} people must drive through water, up to {depth} m deep, since no dry road takes them in time.",
            count=round(sum(move.people for move in wading)),
            depth=f"{max(move.route.max_depth_m for move in wading if move.route):.2f}",
        )


def _about_empty_roads(plan: EvacuationPlan, main_roads: Sequence[MainRoad], notices: Notices) -> None:
    notices.danger(NO_JAMS.code)
    overloaded = [each.stretch.label for each in main_roads if each.is_overloaded]
    if overloaded:
        notices.danger(
            "Not everybody could pass these roads before they close, at {flow} cars an hour in a lane, so these "
            "deadlines are not safe: {names}.[[ Plan without {option.no_queues}.]]",
            flow=_flows_text(plan, _edges_driven(plan)),
            names=some_of(overloaded, 8),
        )


def _about_routes(plan: EvacuationPlan, notices: Notices) -> None:
    router = plan.router
    routes = [move.route for move in plan.moves if move.route]
    routes += [leg.route for tour in plan.tours for leg in tour.legs if leg.by != "boat"]
    warn_about_routes(routes, router.conditions(router.window(plan.scene.departure)), notices)
    for name, people in plan.caught_by_worse.items():
        notices.danger(
            "{flood} would close the route of {count} person. Its arrival time is unknown, and they must be "
            "gone by then.",
            "{flood} would close the routes of {count} people. Its arrival time is unknown, and they must be gone "
            "by then.",
            flood=name,
            count=round(people),
        )


def _about_shelters(plan: EvacuationPlan, notices: Notices) -> None:
    outlook = plan.scene.outlook
    shelters = plan.lists.shelters
    is_a_shelter = ~shelters.is_exit & ~outlook.shelter_floods & ~plan.is_unreachable

    def named(which: Flags) -> str:
        return some_of((shelters.sites.names[at] for at in np.flatnonzero(which)), 10)

    if outlook.shelter_floods.any() and not is_a_shelter.any() and not plan.is_unreachable[~shelters.is_exit].any():
        notices.danger(
            "Every shelter floods, so none takes anybody: {names}.[[ Give others, or ways out with {option.exits}.]]",
            names=named(outlook.shelter_floods),
        )
    elif outlook.shelter_floods.any():
        notices.danger(
            "These shelters are under water or will be, and were left out: {names}.",
            names=named(outlook.shelter_floods),
        )
    if plan.is_unreachable.any():
        notices.danger(
            "Nobody who must go can reach these by road, so their places are not counted: {names}. Check their "
            "positions, and the water on the way.",
            names=named(plan.is_unreachable),
        )
    counts = {"room": shelters.capacities[is_a_shelter].sum(), "count": plan.fates[Fate.DRIVES :].sum()}
    if is_a_shelter.any() and counts["room"] < counts["count"] and not plan.arrivals[shelters.is_exit].any():
        rounded = {name: round(each) for name, each in counts.items()}
        if outlook.shelter_is_unobserved.any():
            notices.danger(
                "The shelters that are not known to flood have {room} places for {count} person.",
                "The shelters that are not known to flood have {room} places for {count} people.",
                **rounded,
            )
        else:
            notices.danger(
                "The shelters that stay dry have {room} places for {count} person.",
                "The shelters that stay dry have {room} places for {count} people.",
                **rounded,
            )
    is_about_water = plan.router.water_data != NO_DATA or plan.router.worse or plan.lists.options.at_risk
    if outlook.shelter_is_unobserved.any() and is_about_water:
        notices.danger(
            "The water at these shelters is unknown, not dry ({why}). Check them before people are sent: {names}.",
            why=outlook.why_unobserved,
            names=named(outlook.shelter_is_unobserved),
        )
    if (outlook.shelter_is_cut_off & is_a_shelter).any():
        notices.danger(
            "These shelters are cut off or will be, and need their own supplies: {names}.",
            names=named(outlook.shelter_is_cut_off & is_a_shelter),
        )
    is_damp = (outlook.shelter_depth_m > 0) & is_a_shelter
    if is_damp.any():
        notices.warn("A few centimetres of water will stand at these shelters: {names}.", names=named(is_damp))
    has_no_limit = np.isnan(shelters.capacities) & is_a_shelter
    if has_no_limit.any():
        notices.danger(
            "These shelters have no capacity, so nothing limits the {count} person who is sent there: {names}.",
            "These shelters have no capacity, so nothing limits the {count} people who are sent there: {names}.",
            count=round(plan.arrivals[has_no_limit].sum()),
            names=named(has_no_limit),
        )
    is_flooded_later = outlook.exit_floods & (plan.arrivals > 0)
    if is_flooded_later.any():
        notices.danger(
            "The water will reach these exits, so people must drive on beyond them. Nothing is known of the road "
            "there: {names}.",
            names=named(is_flooded_later),
        )


def _about_people(plan: EvacuationPlan, notices: Notices) -> None:
    people = plan.lists.people
    apart = plan.left[plan.scene.is_apart_when_dry].sum()
    if apart:
        notices.warn(
            "{count} person reaches no shelter even when dry, or lives far from any road. That is a fault of the data.",
            "{count} people reach no shelter even when dry, or live far from any road. That is a fault of the data.",
            count=round(apart),
        )
    if people.without_car is None and plan.needs.driving.any() and plan.lists.fleet:
        notices.warn(
            "The list does not say who has no car, so the fleet fetches only those who are cut off. Add a "
            "column without_car."
        )
    elif people.without_car is None and plan.needs.driving.any():
        notices.warn("Everybody is taken to have a car. Give those who have none in a column without_car.")
    if not plan.lists.fleet and plan.fates[Fate.NO_VEHICLE].any():
        notices.danger("People without a car have no way to a shelter.[[ Give buses with {option.fleet}.]]")
    trapped = plan.not_fetched[Need.DOOR].sum()
    if trapped:
        notices.danger(
            "{count} person is listed as trapped, and nobody fetches them.",
            "{count} people are listed as trapped, and nobody fetches them.",
            count=round(trapped),
        )
    if plan.scene.districts.side_m:
        notices.note(
            f"The list names no districts, so its homes were gathered in areas up to "
            f"{plan.scene.districts.side_m:,.0f} m wide. A column district names your own."
        )


def _about_care(plan: EvacuationPlan, notices: Notices) -> None:
    left = plan.left_in_care
    if any(left):
        notices.danger(
            "Among those who are left, {wheelchairs} use a wheelchair and {stretchers} are bedridden. They need such a "
            "place in a vehicle (the fleet's columns wheelchairs and stretchers), and a care bed.",
            wheelchairs=round(left.wheelchair),
            stretchers=round(left.stretcher),
        )
    fetched = plan.needs.waiting[Need.WHEELCHAIR :].sum() - plan.not_fetched[Need.WHEELCHAIR :].sum()
    if fetched > 1e-6 and np.isnan(plan.lists.shelters.care_beds).all():
        notices.danger(
            "No list says where there are care beds, so {count} person who needs one is taken to a place that "
            "may have none. Give the shelters a column care_beds.",
            "No list says where there are care beds, so {count} people who need one are taken to places that may have "
            "none. Give the shelters a column care_beds.",
            count=round(fetched),
        )


def _about_unobserved_homes(plan: EvacuationPlan, notices: Notices) -> None:
    scene = plan.scene
    unobserved = plan.needs.unobserved
    count = int(np.ceil(unobserved.sum() - 1e-6))
    if count and scene.outlook.has_a_map:
        notices.danger(
            "{count} person lives outside the flood data. The water there is unknown, not dry, so they are "
            "not told to stay: {names}.",
            "{count} people live outside the flood data. The water there is unknown, not dry, so they are not told "
            "to stay: {names}.",
            count=count,
            names=some_of((scene.districts.names[at] for at in scene.districts.of_home[unobserved > 0]), 10),
        )
    elif count:
        notices.danger(
            "No flood map says where it is dry, and reports and estimates do not. So {count} person at whose "
            "home no water is known is not told to stay.",
            "No flood map says where it is dry, and reports and estimates do not. So {count} people at whose homes "
            "no water is known are not told to stay.",
            count=count,
        )
    is_beyond = plan.stays_beyond_unobserved_roads
    if is_beyond.any():
        notices.danger(
            "{count} person who stays may yet be cut off: every way from them to a shelter leaves the flood data.",
            "{count} people who stay may yet be cut off: every way from them to a shelter leaves the flood data.",
            count=round(plan.needs.staying[is_beyond].sum()),
        )


def _about_the_fleet(plan: EvacuationPlan, fetching: Fetching, notices: Notices) -> None:
    notices.include(fetching.notices)
    clock = plan.scene.clock
    warn_about_tours(fetching.planned, replace(clock.day, on_its_clock=clock.label), notices)
    _explain_who_is_not_fetched(fetching, notices)
    waiting = [fetching.call_of(job.id) for job, people in fetching.planned.left.items() if people > 0]
    kinds = {(MEASURES[call.need], call.has_a_way) for call in waiting}
    idle = [
        vehicle.id
        for vehicle in fetching.planned.idle
        if any(vehicle.capacity[measure] and not (vehicle.is_a_boat and has_a_way) for measure, has_a_way in kinds)
    ]
    if idle:
        notices.danger(
            "These vehicles fetch nobody, since from their depot they reach nobody in time for whom there is "
            "room: {names}.",
            names=some_of(idle, 10),
        )
    boats = [vehicle.id for vehicle in fetching.planned.idle if vehicle.is_a_boat]
    if boats and not plan.needs.leaving[~plan.scene.has_a_way].any():
        notices.warn(
            "Boats fetch only those who have no open road when the order is given, and nobody is in that case. These "
            "have no tour: {names}.",
            names=some_of(boats, 10),
        )
    shelters = plan.lists.shelters
    floods = plan.scene.outlook.exit_floods
    fetched = plan.set_down

    def taken_to(which: Flags) -> dict[str, Any]:
        names = (shelters.sites.names[at] for at in np.flatnonzero(which & (fetched > 0)))
        return {"count": round(fetched[which].sum()), "names": some_of(names)}

    if fetched[floods].any():
        notices.danger(
            "For want of any other place, the fleet takes {count} person to an exit that the water will "
            "reach. They are NOT SAFE until they are taken on from there: {names}.",
            "For want of any other place, the fleet takes {count} people to exits that the water will reach. They are "
            "NOT SAFE until they are taken on from there: {names}.",
            **taken_to(floods),
        )
    if fetched[shelters.is_exit & ~floods].any():
        notices.danger(
            "The fleet takes {count} person only as far as an exit. Have them met and taken on from there: {names}.",
            "The fleet takes {count} people only as far as an exit. Have them met and taken on from there: {names}.",
            **taken_to(shelters.is_exit & ~floods),
        )


def _explain_who_is_not_fetched(fetching: Fetching, notices: Notices) -> None:
    """Tell the stops that lack another kind of vehicle from those that lack more of the same, or time."""
    planned = fetching.planned
    for_cars = []
    for_boats = []
    for_buses = []
    too_late = []
    out_of_hours = []
    for job in (job for job, people in planned.left.items() if people > 0):
        obstacle = planned.obstacle_to(job)
        if obstacle is Obstacle.OTHER_WORK and planned.needs_a_boat(job):
            for_boats.append(job.site.name)
        elif obstacle is Obstacle.OTHER_WORK:
            for_buses.append(job.site.name)
        elif obstacle in (Obstacle.OPENING_HOURS, Obstacle.START_OF_SHIFTS) and np.isfinite(job.closes_s):
            too_late.append(job.site.name)
        elif obstacle in (Obstacle.OPENING_HOURS, Obstacle.END_OF_SHIFTS):
            out_of_hours.append(job.site.name)
        elif obstacle is Obstacle.NO_WAY and fetching.call_of(job.id).has_a_way:
            for_cars.append(job.site.name)
    if for_cars:
        notices.danger(
            "No vehicle of the fleet can fetch from these stops, though cars can leave them: {names}. Try a "
            "smaller vehicle, or one that starts nearer.",
            names=some_of(for_cars),
        )
    if for_boats:
        notices.danger(
            "People are left at these stops for want of boats, or of buses to meet them: {names}.",
            names=some_of(for_boats),
        )
    if for_buses:
        notices.danger("People are left at these stops for want of vehicles: {names}.", names=some_of(for_buses))
    if out_of_hours:
        notices.danger(
            "The fleet's hours end before it could fetch from these stops: {names}.", names=some_of(out_of_hours)
        )
    if too_late:
        notices.danger(
            "The water cuts these stops off before any vehicle could have loaded there: {names}.",
            names=some_of(too_late),
        )
