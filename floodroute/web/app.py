"""The application. Each of its routes reads a request, asks the layers below, and writes the answer."""

from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import Response
from starlette.types import Lifespan

from floodroute.errors import ConflictError, FloodrouteError, InputError, NoRouteError, NotFoundError
from floodroute.messages.message import message_of, phrase, sentences
from floodroute.options.maps import MapOptions
from floodroute.web.closure_routes import closure_routes
from floodroute.web.crew_routes import crew_routes
from floodroute.web.desk_routes import desk_routes
from floodroute.web.field_refusals import in_plain_words
from floodroute.web.guard import Admission, Guard, refusal
from floodroute.web.live_operation import LiveOperation
from floodroute.web.operation_routes import operation_routes
from floodroute.web.page_routes import page_routes
from floodroute.web.phone_routes import phone_routes
from floodroute.web.planning_routes import planning_routes
from floodroute.web.replies import is_the_page, wording_for
from floodroute.web.rescue_routes import rescue_routes
from floodroute.web.schema import MAX_K, Refusal
from floodroute.web.shipment_routes import shipment_routes
from floodroute.web.vehicle_routes import vehicle_routes

_REFUSALS: dict[int | str, dict[str, Any]] = {"4XX": {"model": Refusal, "description": "Refused, with the cause."}}


def create_app(operation: LiveOperation, admission: Admission, look: MapOptions, told: Collection[str] = ()) -> FastAPI:
    """Make the application. `told` are the names of the search options that the server was given."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with operation.running():
            yield

    app = desk_app(operation, admission, look, told, lifespan=lifespan)
    app.add_middleware(Guard, admission=admission)
    return app


def desk_app(
    operation: LiveOperation,
    admission: Admission,
    look: MapOptions,
    told: Collection[str],
    *,
    lifespan: Lifespan[FastAPI] | None = None,
    is_of_a_job: bool = False,
) -> FastAPI:
    """Make the routes of a desk, which must stand behind a Guard."""
    if operation.live.options.k > MAX_K:
        raise InputError(phrase("A server gives at most {most} routes.[[ Lower {option.k}.]]", most=MAX_K))
    # The interactive docs would load their scripts from the internet.
    app = FastAPI(
        title="floodroute",
        version=version("floodroute"),
        docs_url=None,
        redoc_url=None,
        responses=_REFUSALS,
        lifespan=lifespan,
    )
    answer_refusals(app)
    for routes in (
        page_routes(operation, look, told, is_of_a_job=is_of_a_job),
        desk_routes(operation, admission),
        planning_routes(operation, look),
        closure_routes(operation),
        shipment_routes(operation),
        vehicle_routes(operation),
        operation_routes(operation),
        rescue_routes(operation),
        phone_routes(operation, admission),
        crew_routes(operation, look),
    ):
        app.include_router(routes)
    return app


def answer_refusals(app: FastAPI) -> None:
    app.add_exception_handler(FloodrouteError, _refuse)
    app.add_exception_handler(RequestValidationError, _refuse)


def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError) and is_the_page(request):
        return refusal(422, wording_for(request)(sentences(*dict.fromkeys(map(in_plain_words, error.errors()[:5])))))
    if isinstance(error, RequestValidationError):
        causes = [f"{'.'.join(map(str, each['loc'][1:2])) or 'body'}: {each['msg']}" for each in error.errors()[:5]]
        return refusal(422, "; ".join(causes))
    cause = wording_for(request)(message_of(error))
    if isinstance(error, ConflictError):
        return refusal(409, cause, error.code)
    if isinstance(error, NoRouteError):
        return refusal(409, cause, "no_route")
    return refusal(404 if isinstance(error, NotFoundError) else 422, cause)
