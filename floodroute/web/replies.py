"""Answers as JSON, worded for whoever asked."""

import json
from typing import Any

from fastapi import Request
from fastapi.responses import Response

from floodroute.errors import InputError
from floodroute.messages.message import Wording
from floodroute.options.maps import LANGUAGES
from floodroute.output.language import in_language, on_a_page

_PAGE_HEADER = "floodroute-page"  # the page sends its language in this


def reply(value: Any, status: int = 200) -> Response:
    """Answer without FastAPI's own encoder, which would walk every coordinate."""
    return Response(json.dumps(value, separators=(",", ":")), status, media_type="application/json")


def wording_for(request: Request, lang: str = "en") -> Wording:
    """Choose the page's wording if the page is asking, and otherwise that for a program, in `lang`."""
    if not is_the_page(request):
        return in_language(lang)
    try:
        return on_a_page(request.headers[_PAGE_HEADER])
    except InputError:  # an open page goes on working if its language's file has been broken since
        return on_a_page("en")


def is_the_page(request: Request) -> bool:
    return request.headers.get(_PAGE_HEADER) in LANGUAGES
