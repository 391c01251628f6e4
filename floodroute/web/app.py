"""The application. Each of its routes reads a request, asks the layers below, and writes the answer."""

from collections.abc import Collection
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response

from floodroute.closures.feature_file import StoreError
from floodroute.errors import FloodrouteError, InputError
from floodroute.messages.message import message_of, phrase
from floodroute.options.maps import MapOptions
from floodroute.web.closure_routes import closure_routes
from floodroute.web.guard import Admission, Guard, refusal
from floodroute.web.live_dispatch import LiveDispatch
from floodroute.web.live_state import LiveState
from floodroute.web.page_routes import page_routes
from floodroute.web.planning_routes import planning_routes
from floodroute.web.replies import wording_for
from floodroute.web.schema import MAX_K, Refusal
from floodroute.web.shipment_routes import shipment_routes

_REFUSALS: dict[int | str, dict[str, Any]] = {"4XX": {"model": Refusal, "description": "Refused, with the cause."}}


def create_app(
    live: LiveState, dispatch: LiveDispatch, admission: Admission, look: MapOptions, told: Collection[str] = ()
) -> FastAPI:
    """`told` are the names of the search options that the server was given."""
    if live.options.k > MAX_K:
        raise InputError(phrase("A server gives at most {most} routes.[[ Lower {option.k}.]]", most=MAX_K))
    # The interactive docs would load their scripts from the internet.
    app = FastAPI(title="floodroute", version=version("floodroute"), docs_url=None, redoc_url=None, responses=_REFUSALS)
    app.add_middleware(Guard, admission=admission)
    app.add_exception_handler(FloodrouteError, _refuse)
    app.add_exception_handler(RequestValidationError, _refuse)
    for routes in (
        page_routes(live, dispatch, look, told),
        planning_routes(live, dispatch, look),
        closure_routes(live),
        shipment_routes(live, dispatch),
    ):
        app.include_router(routes)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        causes = [f"{'.'.join(map(str, each['loc'][1:2])) or 'body'}: {each['msg']}" for each in error.errors()[:5]]
        return refusal(422, "; ".join(causes))
    return refusal(409 if isinstance(error, StoreError) else 422, wording_for(request)(message_of(error)))
