"""What the map of a fleet's day is given to draw."""

import numpy as np
from long_street import street
from support import across, planner, ponds, write

from floodroute.messages.message import COMMAND_LINE
from floodroute.output.road_states import Status, road_states, with_own_water


def dispatched(sites, depots, fleet=None, water=None, **options):
    lists = write("depots.csv", depots), write("sites.csv", sites)
    return planner(street(), water).dispatch(*lists, fleet=fleet and write("fleet.csv", fleet), **options)


def test_a_road_on_a_tour_shows_the_water_of_its_hour_and_the_others_the_days_worst():
    pools = (across(1400, 1500), across(4400, 4500))
    water = ponds(*((pool, 0.9 if hour >= 4 else 0.1, hour) for hour in range(9) for pool in pools))
    result = dispatched(
        "name,node,amount,opens\nEarly,2,10,\nLate,9,10,6:00\n",
        "name,node\nStore,0\n",
        "name,depot,capacity,shift_h\nVan,Store,60,8\n",
        water,
        at="0h",
    )
    drawing = result._outputs.drawing(COMMAND_LINE)
    worst = road_states(result._found.router.conditions(drawing.window))
    shown = with_own_water(worst, drawing.as_driven)
    assert worst.status.tolist() == [Status.FLOODED, Status.FLOODED]
    assert shown.status.tolist() == [Status.SHALLOW, Status.FLOODED] and np.allclose(shown.depth_m, [0.1, 0.9])


def test_a_site_has_the_colour_of_whoever_brings_it_the_most():
    sites = "name,node,item,amount,unit,weight_kg\nA,4,insulin,50,kits,0.1\nA,4,water,2,t,1000\n"
    depots = "name,node,item,amount,unit\nPharmacy,5,insulin,99,kits\nStore,0,water,9,t\n"
    fleet = "name,depot,capacity,shift_h\nBike,Pharmacy,9 kg,1\nLorry,Store,2 t,1.1\n"
    for own_fleet, main in ((None, "Store"), (fleet, "Lorry")):
        record = dispatched(sites, depots, own_fleet)._outputs.drawn_record(COMMAND_LINE)
        assert record["unmet"] == [] and record["sites"][0]["mostly_from"] == main
