"""What dispatchers do with calls for rescue. A call is taken even if its place is not found."""

from dataclasses import replace
from typing import NamedTuple, TypedDict, Unpack

from floodroute.errors import InputError
from floodroute.messages.message import message_of, say
from floodroute.network.places.locate import is_read_as_a_name, locate
from floodroute.network.places.names.gazetteer import Gazetteer
from floodroute.operation.folder import OperationFolder
from floodroute.operation.ledger import commands
from floodroute.operation.ledger.events import Author, RescueSet
from floodroute.operation.ledger.people import CallDetails, Ending, Rescue, RoomNeeded
from floodroute.operation.ledger.sites import Location
from floodroute.operation.roads.places import named_by_its_street
from floodroute.operation.rules.rescues import rescue_meant
from floodroute.operation.rules.shelters import shelter_meant
from floodroute.operation.site_list import new_id
from floodroute.options.kinds import Where
from floodroute.reading.tables.vocabulary import PRIORITIES
from floodroute.reading.values.cells import folded
from floodroute.supply.call_list import USUAL_PRIORITY

_FAR_APART_M = 150.0
ONLY_ITS_STREET = say("Only its street was found, so it is placed in the middle of that.")


class Found(NamedTuple):
    """Holds a place in words, where that is, and any doubt about it."""

    asked: str
    place: Location | None
    problem: str


class Said(TypedDict, total=False):
    """Holds what a caller says besides the place."""

    people: int
    priority: float
    contact: str
    note: str
    needs: RoomNeeded


def priority_meant(given: float | str) -> float:
    """Read a number, or a word such as urgent."""
    if not isinstance(given, str):
        return float(given)
    if folded(given) not in PRIORITIES:
        raise InputError(say("Give the priority as a number, or as low, normal, high, urgent or critical."))
    return PRIORITIES[folded(given)]


def enter_call(
    folder: OperationFolder, found: Found, called: float | None, author: Author, **said: Unpack[Said]
) -> Rescue:
    asked, place, problem = found
    details = replace(CallDetails(asked, place, 1, USUAL_PRIORITY), **said)
    rescue = Rescue(new_id(), details, called or folder.clock.now(), problem=problem)
    (event,) = folder.execute(commands.EnterRescue(rescue), author)
    assert isinstance(event.body, RescueSet)
    return event.body.rescue


def correct_call(
    folder: OperationFolder, call: str, found: Found | None, author: Author, **said: Unpack[Said]
) -> Rescue:
    """Change what is given. A place that is not found takes no known one away."""
    rescue = rescue_meant(folder.refresh(), call)
    details = replace(rescue.details, **said)
    problem = ""
    if found is not None:
        asked, place, problem = found
        if place is None and details.place is not None:
            raise InputError(problem)
        details = replace(details, asked=asked, place=place)
    folder.execute(commands.CorrectRescue(rescue.id, details, rescue.details, problem), author)
    return rescue


def end_call(
    folder: OperationFolder, call: str, ending: Ending | None, author: Author, shelter: str | None, repeats: str | None
) -> Rescue:
    """End a call by hand, or without an `ending` have it wait for a crew again."""
    state = folder.refresh()
    rescue = rescue_meant(state, call)
    if (ending == "repeat") != (repeats is not None) or (shelter and ending != "safe"):
        raise InputError(
            say("Only a call that is safe has a shelter, and only a repeat names the call that it repeats.")
        )
    shelter = shelter and shelter_meant(state, shelter).id
    repeats = repeats and rescue_meant(state, repeats).id
    folder.execute(commands.EndRescue(rescue.id, ending, shelter or None, repeats), author)
    return rescue


def by_words_or_click(names: Gazetteer, words: str, click: Where, *, is_click_later: bool) -> Found:
    """Take the later of the two, unless those are words that are not surely found. Say so if they lie far apart."""
    typed = looked_up(names, words)
    clicked = looked_up(names, click, words)
    if typed.place is None or typed.problem:
        return clicked
    apart_m = typed.place.metres_to(clicked.place) if clicked.place else 0.0
    chosen = clicked if is_click_later and clicked.place else typed
    if apart_m < _FAR_APART_M:
        return chosen
    text = say("Its address and the click on the map are {length} m apart. Check its place.", length=round(apart_m))
    return chosen._replace(problem=text)


def looked_up(names: Gazetteer, where: Where, name: str | None = None) -> Found:
    """Find a place. A `name` for it, such as the caller's own words, tells a crew more than a position does."""
    asked = " ".join(where.split()) if isinstance(where, str) else str(where).strip("[()]").replace(" ", "")
    if not asked:
        raise InputError(say("Say where they are, in any words."))
    network = names.network
    try:
        place = locate(network, where, "place", names=names)
    except InputError as error:
        return Found(", ".join(filter(None, (name, asked))), None, message_of(error))
    sure = names.find(asked)[1] if isinstance(where, str) and is_read_as_a_name(network, asked) else None
    if sure and sure.entry.kind == "street":
        return Found(asked, named_by_its_street(network, place._replace(name=name or asked)), ONLY_ITS_STREET)
    return Found(name or asked, named_by_its_street(network, place._replace(name=name or place.name)), "")
