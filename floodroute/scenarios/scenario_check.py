"""Reads all that a scenario names, each flood and each fleet too, and runs no case."""

from floodroute.evacuation.load import with_unused_shelters
from floodroute.options.inputs import ClosureOptions, FloodOptions
from floodroute.options.routing import RoadRules, Situation
from floodroute.scenarios import agreement
from floodroute.scenarios.check import InputCheck, check_of
from floodroute.scenarios.input_reader import InputReader
from floodroute.scenarios.schema import Scenario
from floodroute.scenarios.sweep import Sweep


def check_scenario(scenario: Scenario, now: float) -> InputCheck:
    reader = InputReader()
    with reader.problems.noted():
        Sweep(scenario, None, now, reader)
    loaded = {each.option: each.loaded for each in reader.inputs}
    fleets = [each.loaded for each in reader.inputs if each.option == "fleet"]
    shelters = reader.shelters_and_exits()
    for fleet in fleets or [None]:
        if not scenario.evacuation:
            reader.hold_together(loaded.get("supply"), loaded.get("demand"), fleet)
        elif fleet and shelters and ("supply" not in loaded or loaded["supply"]):
            depots = with_unused_shelters(loaded.get("supply"), shelters)
            agreement.check_buses(fleet, shelters.sites, depots, reader.problems)
    rules = scenario.search.options(RoadRules, strict=scenario.options(ClosureOptions).strict)
    for flood in scenario.floods:
        reader.read_water(Situation(flood=flood.options(FloodOptions), rules=rules), now)
        for at in scenario.times:
            agreement.check_time(
                reader.router, at, reader.problems, reader.notices, may_be_a_clock=bool(fleets or scenario.evacuation)
            )
    return check_of(reader, None, scenario.search.searches()[0].max_snap)
