"""From the options that describe a situation to its Router, and the demo that stands in for missing files."""

from dataclasses import replace
from pathlib import Path

from floodroute.closures.load import load_closures
from floodroute.disk.files import DATA_FOLDER
from floodroute.errors import InputError
from floodroute.flood.load import flood_files, load_floods
from floodroute.messages.message import phrase
from floodroute.network.load import load_network
from floodroute.network.model import Network
from floodroute.options.inputs import AccessOptions, EvacuationOptions, FleetOptions, RescueOptions, SiteOptions
from floodroute.options.per_file import check_scopes
from floodroute.options.routing import Situation
from floodroute.reading.formats.catalogue import companions
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle
from floodroute.supply.facilities import kind_meant

DEMO_CITY = DATA_FOLDER / "demo" / "city.graphml"
DEMO_STORM = DATA_FOLDER / "demo" / "storm.geojson"
DEMO_DEPOTS = DATA_FOLDER / "demo" / "depots.csv"
DEMO_SITES = DATA_FOLDER / "demo" / "sites.csv"
DEMO_FLEET, DEMO_STOCK, DEMO_NEEDS = (DATA_FOLDER / "demo" / f"{name}.csv" for name in ("fleet", "stock", "needs"))
DEMO_PEOPLE = DATA_FOLDER / "demo" / "people.csv"
DEMO_HOSPITALS = DATA_FOLDER / "demo" / "hospitals.csv"
DEMO_HOMES, DEMO_SHELTERS, DEMO_BUSES = (
    DATA_FOLDER / "demo" / f"{name}.csv" for name in ("homes", "shelters", "buses")
)
DEMO_CALLS = DATA_FOLDER / "demo" / "calls.csv"
DEMO_CREWS = DATA_FOLDER / "demo" / "crews.csv"
DEMO_DEPARTURE, DEMO_WARNING = "10h", "7h"


def or_demo(situation: Situation) -> Situation:
    """Use the demo city if no network is given, and its storm if no flood is given either."""
    if situation.network.file is not None:
        return situation
    situation = replace(situation, network=replace(situation.network, file=DEMO_CITY))
    if situation.flood.files:
        return situation
    return replace(situation, flood=replace(situation.flood, files=(DEMO_STORM,)), at=situation.at or DEMO_DEPARTURE)


def input_files(situation: Situation) -> list[Path]:
    """Return every file that is read, and so must not be written."""
    named = [situation.network.file, situation.network.nodes, *flood_files(situation.flood), *situation.closures.close]
    return [part for path in named if path is not None for part in companions(path)]


def site_files(listed: SiteOptions, situation: Situation) -> list[Path | None]:
    """Return the files of the depots and the sites. If neither is given, the demo city has its own."""
    files = [listed.supply, listed.demand]
    return [DEMO_DEPOTS, DEMO_SITES] if situation.network.file == DEMO_CITY and not any(files) else files


def or_demo_lists(listed: SiteOptions, day: FleetOptions, situation: Situation) -> tuple[list[Path], FleetOptions]:
    """Return the files of the depots and the sites, with the demo's for any that is missing, and the fleet's options.

    On the demo city, the fleet named `demo` is its own, and comes with lists of three goods.
    """
    if day.fleet != Path("demo") or day.fleet.exists() or situation.network.file not in (None, DEMO_CITY):
        return [listed.supply or DEMO_DEPOTS, listed.demand or DEMO_SITES], day
    return [listed.supply or DEMO_STOCK, listed.demand or DEMO_NEEDS], replace(day, fleet=DEMO_FLEET)


def or_demo_rescues(
    asked: RescueOptions, day: FleetOptions, situation: Situation
) -> tuple[RescueOptions, FleetOptions]:
    """On the demo city, a list that is named `demo` is its own. With any, its fleet has seats too."""
    if situation.network.file != DEMO_CITY or not asked.files:
        return asked, day

    def meant(path: Path | None, of_the_demo: Path) -> Path | None:
        return of_the_demo if path == Path("demo") and not Path("demo").exists() else path

    lists = replace(
        asked,
        shelters=meant(asked.shelters, DEMO_SHELTERS),
        rescues=meant(asked.rescues, DEMO_CALLS),
        people=meant(asked.people, DEMO_HOMES),
    )
    return lists, replace(day, fleet=DEMO_CREWS) if day.fleet == DEMO_FLEET else day


def or_demo_people(asked: AccessOptions, situation: Situation) -> AccessOptions:
    """Use the demo city's own people and hospitals where none are given."""
    if situation.network.file is not None:
        if asked.people is None:
            raise InputError(phrase("With {option.network}, say where people live with {option.people}."))
        return asked
    facilities = DEMO_HOSPITALS if kind_meant(asked.facilities) == "hospital" else asked.facilities
    return replace(asked, people=asked.people or DEMO_PEOPLE, facilities=facilities)


def or_demo_evacuation(
    asked: EvacuationOptions, day: FleetOptions, situation: Situation
) -> tuple[EvacuationOptions, FleetOptions, Situation]:
    """On the demo city, use its own lists for any that are missing, and leave early in its storm."""
    if situation.network.file is not None:
        if asked.people is None:
            raise InputError(phrase("With {option.network}, say where people live with {option.people}."))
        return asked, day, situation
    shelters = asked.shelters if asked.shelters or asked.exits else DEMO_SHELTERS
    asked = replace(asked, people=asked.people or DEMO_HOMES, shelters=shelters)
    if day.fleet is not None and day.fleet == Path("demo") and not day.fleet.exists():
        day = replace(day, fleet=DEMO_BUSES)
    return (
        asked,
        day,
        or_demo(situation if situation.flood.files else replace(situation, at=situation.at or DEMO_WARNING)),
    )


def access_files(asked: AccessOptions) -> list[Path]:
    named = [path for path in (asked.people, None if kind_meant(asked.facilities) else asked.facilities) if path]
    check_scopes(asked, named, without="encoding")
    return [part for path in named for part in companions(path)]


def flooded(network: Network, situation: Situation, now: float) -> Router:
    """Return the network under the situation's flood, without its closures."""
    present, worse = load_floods(situation.flood, network)
    return Router(network, present, Vehicle.of(situation.vehicle), situation.rules, worse, now=now)


def router_for(situation: Situation, now: float) -> Router:
    network = load_network(situation.network)
    return flooded(network, situation, now).changed(closures=load_closures(situation.closures, network, now))
