"""Says what is wrong with a field of the page's forms, in words for the person who filled it in."""

from collections.abc import Mapping
from typing import Any

from floodroute.messages.message import say
from floodroute.web.schema import MAX_K


def in_plain_words(problem: Mapping[str, Any]) -> str:
    """Word one of Pydantic's errors."""
    key, bounds = "".join(map(str, problem["loc"][1:2])), problem.get("ctx", {})
    if key == "k":
        return say("The number of routes must be a whole number from 1 to {most}.", most=MAX_K)
    field = _labels().get(key, key)
    if "max_length" in bounds:
        return say("{field} is too long. Shorten it.", field=field)
    if "le" in bounds:
        return say("{field} must be at most {bound}.", field=field, bound=f"{bounds['le']:,.12g}")
    if "gt" in bounds:
        return say("{field} must be more than {bound}.", field=field, bound=f"{bounds['gt']:,.12g}")
    if "ge" in bounds:
        return say("{field} must be at least {bound}.", field=field, bound=f"{bounds['ge']:,.12g}")
    return say("{field} is empty or cannot be used. Check it.", field=field)


def _labels() -> dict[str, str]:
    return {
        "origin": say("Origin"),
        "dest": say("Destination"),
        "place": say("Place"),
        "vehicle": say("Vehicle"),
        "method": say("Method"),
        "at": say("Departure"),
        "amount": say("Amount"),
        "driver": say("Driver"),
        "name": say("Name"),
        "priority": say("Priority"),
        "happened_at": say("Time"),
        "loads": say("Amount"),
        "item": say("Item"),
        "note": say("Note"),
        "people": say("People"),
        "arrived": say("People"),
        "present": say("People"),
        "contact": say("Contact"),
        "depth_m": say("Depth (m)"),
        "radius_m": say("Radius (m)"),
        "hours": say("Expires"),
        "area": say("Close area"),
    }
