"""The planner itself, on what no list can say yet: vehicles that are out, people in wheelchairs, and both at once."""

from dataclasses import replace

import pytest
from long_street import LAKE, street
from support import osm, planner, ponds, write

import floodroute as fr
from floodroute.fleet.audit import audit
from floodroute.fleet.job import PAYLOAD, SEATS, WHEELCHAIRS, Depot, Job
from floodroute.fleet.load import PEOPLE, Good, Load
from floodroute.fleet.planner import PlanInHand, TourPlan
from floodroute.fleet.problem import Problem
from floodroute.fleet.vehicle import Boat, FleetVehicle, Shift, VehicleState
from floodroute.messages import progress
from floodroute.network.places.locate import locate
from floodroute.options.routing import VehicleOptions

WATER = Good("water", "l")


class Street:
    def __init__(self, *water):
        self.router = planner(street(), ponds(*water) if water else None)._router
        self.store = self.at(0, "Store")

    def at(self, node, name):
        return locate(self.router.network, node, name)._replace(name=name)

    def delivery(self, node, litres, **more):
        return Job(f"water {node}", Load(WATER, litres), None, self.at(node, f"Site {node}"), {PAYLOAD: 1}, 900, **more)

    def pick_up(self, node, people, measure=SEATS):
        home = self.at(node, f"Home {node}")
        return Job(f"{measure} {node}", Load(PEOPLE, people), home, None, {measure: 1}, 900, is_urgent=True)

    def vehicle(self, name, limits=None, state=None, **capacity):
        kind = "boat" if limits else "car"
        return FleetVehicle(
            name, kind, limits or VehicleOptions(), capacity, self.store, (Shift(0, 36_000),), state=state
        )

    def planned(self, jobs, vehicles, in_hand=None):
        problem = Problem(jobs, [Depot(self.store, {WATER: 1000, PEOPLE: 100})], vehicles, 1800, 900)
        plan = TourPlan(problem, self.router, None, in_hand)
        assert plan.faults == []
        return plan


def calls(tour):
    return [(stop.place.name, round(stop.arrive_s)) for stop in tour.stops]


def test_a_vehicle_starts_from_any_place_and_time_with_its_cargo():
    town = Street()
    state = VehicleState(town.at(4, "Lay-by"), 5000, {WATER: 50})
    (tour,) = town.planned([town.delivery(5, 30)], [town.vehicle("Van", state=state, payload=60)]).tours
    assert calls(tour) == [("Lay-by", 5000), ("Site 5", 5100), ("Store", 6500)]
    assert tour.stops[-1].returned == [Load(WATER, 20)] and tour.departures == 0


def test_passengers_on_board_keep_their_seats_and_are_set_down():
    town = Street()
    state = VehicleState(town.at(4, "Lay-by"), 0, passengers=(town.pick_up(5, 8),))
    plan = town.planned([town.pick_up(2, 5)], [town.vehicle("Bus", state=state, seats=10)])
    set_down = [{each.job: each.load.amount for each in stop.dropped} for stop in plan.tours[0].stops if stop.dropped]
    assert set_down[0]["seats 5"] == 8 and len(set_down) == 2 and not any(plan.left.values())


def test_a_vehicle_that_is_out_of_service_gets_no_tour():
    town = Street()
    broken = town.vehicle("Broken", state=VehicleState(town.at(4, "Ditch"), 0, in_service=False), payload=60)
    plan = town.planned([town.delivery(5, 30)], [broken, town.vehicle("Van", payload=60)])
    assert [tour.vehicle.id for tour in plan.tours] == ["Van"] and plan.stranded == []


def test_wheelchair_users_go_only_where_there_is_a_place_for_them():
    town = Street()
    vehicles = [town.vehicle("Bus", seats=50), town.vehicle("Lift van", seats=2, wheelchairs=2)]
    bus, van = town.planned([town.pick_up(3, 40), town.pick_up(3, 3, WHEELCHAIRS)], vehicles).tours
    assert {each.job for stop in bus.stops for each in stop.loaded} == {"seats 3"}
    assert [each.load.amount for stop in van.stops for each in stop.loaded if each.job == "wheelchairs 3"] == [2, 1]


def test_one_fleet_delivers_fetches_and_ferries_both_ways():
    town = Street(*LAKE)
    jobs = [town.delivery(1, 40), town.delivery(3, 70), town.pick_up(4, 9), town.pick_up(9, 6)]
    vehicles = [town.vehicle("Van", payload=100, seats=8), town.vehicle("Boat", Boat(0.3, 6), payload=50, seats=5)]
    plan = town.planned(jobs, vehicles)
    assert not any(plan.left.values())
    by_boat = [each.job for stop in plan.tours[1].stops for each in stop.served]
    assert sorted(by_boat) == ["seats 4", "seats 4", "water 3", "water 3"]


def test_planning_again_keeps_a_told_tour_and_adds_the_new_need_elsewhere():
    town = Street()
    vans = [town.vehicle(name, payload=60) for name in ("One", "Two")]
    jobs = [town.delivery(1, 30), town.delivery(2, 30)]
    (told,) = town.planned(jobs, vans).tours
    again = town.planned([*jobs, town.delivery(9, 30, priority=1)], vans, PlanInHand(told=[told]))
    by_name = {tour.vehicle.id: calls(tour) for tour in again.tours}
    assert by_name.pop(told.vehicle.id) == calls(told) and len(by_name) == 1


def test_the_audit_finds_what_a_plan_breaks():
    town = Street()
    job = town.delivery(3, 50, closes_s=4000)
    plan = town.planned([job], [town.vehicle("Van", payload=60)])
    (tour,) = plan.tours
    start, site, home = tour.stops

    def faults(*, problem=plan.problem, left=plan.left, stops=tour.stops, **vehicle):
        changed = replace(tour, vehicle=replace(tour.vehicle, **vehicle), stops=stops)
        return " ".join(fault.text for fault in audit(problem, [changed], left))

    assert faults() == ""
    assert "overloaded" in faults(capacity={PAYLOAD: 49})
    assert "outside its hours" in faults(shifts=(Shift(0, 3000),))
    assert "cannot get to Site 3" in faults(stops=[start, replace(site, arrive_s=site.arrive_s - 5), home])
    assert "while that is shut" in faults(stops=[start, replace(site, arrive_s=3200, leave_s=4100), home])
    assert "is not its need" in faults(left={job: 1})
    assert "more than it has" in faults(problem=replace(plan.problem, depots=[Depot(town.store, {WATER: 49})]))


def test_a_leg_that_fails_the_audit_is_barred_and_the_plan_mended(monkeypatch):
    town = Street()
    jobs = [town.delivery(1, 10, priority=1, is_urgent=True), town.delivery(2, 10)]

    def is_open(route, _):
        return route.nodes != [0, 1]

    monkeypatch.setattr("floodroute.fleet.audit.is_open", is_open)
    (tour,) = town.planned(jobs, [town.vehicle("Van", payload=60)]).tours
    assert [name for name, _ in calls(tour)] == ["Store", "Site 2", "Site 1", "Store"]


def test_a_plan_is_given_up_at_its_next_report():
    town = Street()
    reports = []

    def stop_while_improving(doing):
        reports.append(doing)
        if doing.startswith("Improving"):
            raise KeyboardInterrupt

    with progress.shown_by(stop_while_improving), pytest.raises(KeyboardInterrupt):
        town.planned([town.delivery(1, 10)], [town.vehicle("Van", payload=60)])
    assert sum(each.startswith("Improving") for each in reports) == 1


def test_no_tour_cuts_through_the_private_grounds_of_another_site():
    """The estate's drive joins both ends of the public road, which is three times as long."""
    nodes = {1: (0, 0), 2: (500, 0), 3: (1000, 0), 4: (0, 1000), 5: (1000, 1000), 6: (-300, 0), 7: (1300, 0)}
    roads = osm(nodes, [([1, 2], "access=private"), ([2, 3], "access=private"), ([1, 4, 5, 3],), ([6, 1],), ([3, 7],)])
    write("depots.csv", "name,node,amount\nStore,6,99\n")
    write("sites.csv", "name,node,amount,priority\nBeyond,7,10,2\nEstate,2,10,1\n")
    write("fleet.csv", "name,depot,capacity,shift_h\nVan,Store,60,8\n")
    lists = {"supply": "depots.csv", "demand": "sites.csv", "fleet": "fleet.csv"}
    with fr.Operation("sent.geojson", fr.Planner(fr.load_network(roads)), **lists) as operation:
        (tour,) = operation.allocate()["tours"]
        assert tour["stops"][1]["name"] == "Beyond"
        assert tour["stops"][1]["route"]["length_m"] == pytest.approx(3600, abs=5)
        operation.send(tour["offer"])
