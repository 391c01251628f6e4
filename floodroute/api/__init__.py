"""The Python interface. It turns arguments into options, and asks the layers below."""

from floodroute.api.check import Check
from floodroute.api.job import JobFolder
from floodroute.api.loading import Network, load_flood, load_network
from floodroute.api.operation import Operation
from floodroute.api.planner import Planner
from floodroute.api.results import Access, Dispatch, Evacuation, Overlay, Plan
from floodroute.flood.model import Flood
from floodroute.routing.route import Route
from floodroute.search.drop_in import k_shortest_paths

__all__ = [
    "Access",
    "Check",
    "Dispatch",
    "Evacuation",
    "Flood",
    "JobFolder",
    "Network",
    "Operation",
    "Overlay",
    "Plan",
    "Planner",
    "Route",
    "k_shortest_paths",
    "load_flood",
    "load_network",
]
