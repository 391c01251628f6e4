"""The goods that a fleet cannot load until somebody says what they weigh."""

from floodroute.job_folder.reading import JobReading
from floodroute.messages.message import Message
from floodroute.messages.problems import Problems
from floodroute.output.records import Record
from floodroute.reading.values.cells import folded
from floodroute.supply.demand import Demand
from floodroute.supply.fleet_day.payload import UNWEIGHED

_WEIGHTS = ("kg", "t", "lb")


def is_about_a_weight(problem: str) -> bool:
    if not isinstance(problem, Message):
        return False
    if problem.code == UNWEIGHED:
        return problem.values["unit"] in _WEIGHTS
    return any(map(is_about_a_weight, problem.values.values()))  # it may be one of several sentences


def weights_to_ask_for(reading: JobReading) -> list[Record]:
    """List the needed goods that lack a weight which the fleet needs, and those that were given one on the page."""
    loaded = {each.option: each.loaded for each in reading.reader.inputs}
    depots, sites = loaded.get("supply"), loaded.get("demand")
    demand = Problems().attempt(Demand.of, depots, sites) if depots and sites else None
    goods = demand.goods if demand else ()
    given = {folded(item): kg for item, _, kg in (text.rpartition("=") for text in reading.options.sites.unit_weight)}
    is_needed = any(map(is_about_a_weight, reading.check.problems))
    return [
        {"item": good.name or "", "unit": good.unit or "", "kg": given.get(good.key or "", "")}
        for good in goods
        if (good.key or "") in given or (is_needed and not good.weight_kg and good.unit not in _WEIGHTS)
    ]
