"""The only routes that a crew's link opens. They may change from release to release, together with the page."""

import gzip
import hashlib
import json
import threading
from pathlib import PurePosixPath
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, Response

from floodroute.errors import NotFoundError, StoreError
from floodroute.messages.message import message_of, say
from floodroute.operation.crews.presence import WORST_ACCURACY_M
from floodroute.operation.ledger.sites import Location
from floodroute.operation.ledger.state import State
from floodroute.operation.ledger.vehicles import Sighting, Vehicle
from floodroute.options.maps import MapOptions
from floodroute.output.crew.view import basis_of, view_of
from floodroute.output.language import on_a_page
from floodroute.output.records import Record
from floodroute.web import crew_page
from floodroute.web.allowance import Allowance
from floodroute.web.guard import CREW_PATH
from floodroute.web.live_operation import LiveOperation
from floodroute.web.rescue_schema import SyncRequest

_KEPT = "private, max-age=1209600"  # so that the page opens without a signal, also on plain http
_POLICY = "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_NO_SUCH_LINK = say("This link is wrong, or has been replaced. Ask the desk for the new one.")
_WORTH_PACKING = 600  # bytes
_LOOK_AGAIN_S = 300.0  # at a view that nothing has changed, since its times and its water go with the clock


def crew_routes(operation: LiveOperation, look: MapOptions) -> APIRouter:
    routes = APIRouter(prefix=CREW_PATH + "{secret}", include_in_schema=False)
    store = operation.folder.store
    requests = Allowance(burst=120, per_second=2)
    taps = Allowance(burst=200, per_second=0.2)
    guesses = Allowance(burst=30, per_second=0.5)
    drawing = threading.Lock()  # one view at a time, so that the desk keeps its share of the computer
    views: dict[str, Record] = {}

    def vehicle_of(secret: str, request: Request) -> Vehicle:
        try:
            vehicle = operation.links.vehicle_with(secret, store.state())
        except StoreError:
            raise HTTPException(503, "The server cannot read its log. Try again.") from None
        address = request.client.host if request.client else ""
        is_allowed = requests.spend(vehicle.id) if vehicle else guesses.spend(address)
        if not is_allowed:
            raise _too_often()
        if vehicle is None:
            raise HTTPException(404, str(_NO_SUCH_LINK))
        return vehicle

    own_vehicle = Depends(vehicle_of)

    def view_for(vehicle: Vehicle, state: State, lang: str, have: str | None) -> Record | None:
        basis = basis_of(vehicle, state, operation.live.state().revision)
        own_second = int(hashlib.sha256(vehicle.id.encode(errors="replace")).hexdigest()[:4], 16)  # not all at once
        period = (operation.clock.now() + own_second) // _LOOK_AGAIN_S
        stamp = f"{basis} {period:.0f} {lang} {crew_page.version()}"
        if stamp == have:
            return None
        with drawing:
            if views.get(vehicle.id, {}).get("stamp") != stamp:
                view = view_of(vehicle, state, operation.dispatcher, operation.given_tours(state), on_a_page(lang))
                views[vehicle.id] = view | crew_page.words_of(lang) | {"stamp": stamp}
            return views[vehicle.id]

    @routes.get("")
    def page(secret: str, request: Request) -> Response:
        try:
            vehicle = vehicle_of(secret, request)
        except HTTPException as error:
            if error.status_code != 404:
                raise
            wanted = [each.partition(";")[0].strip() for each in request.headers.get("accept-language", "").split(",")]
            lang = crew_page.language_among(wanted[:10], look.lang)
            return HTMLResponse(crew_page.notice_html(on_a_page(lang)(_NO_SUCH_LINK), lang), 404)
        crew = hashlib.sha256(ascii((store.log.operation, vehicle.id)).encode()).hexdigest()[:12]
        headers = {"cache-control": _KEPT, "content-security-policy": _POLICY}
        return _packed(crew_page.page_html(secret, crew).encode(), "text/html", request, headers)

    @routes.get("/{version}/{name}", dependencies=[own_vehicle])
    def asset(name: str, request: Request) -> Response:
        if name not in crew_page.assets():
            raise HTTPException(404, "Not Found")
        headers = {"cache-control": _KEPT, "service-worker-allowed": CREW_PATH}
        return _packed(crew_page.assets()[name], crew_page.MEDIA_TYPES[PurePosixPath(name).suffix], request, headers)

    @routes.post("/sync")
    def sync(asked: SyncRequest, request: Request, vehicle: Annotated[Vehicle, own_vehicle]) -> Response:
        """Take a phone's taps and its position, and give its view if that has changed."""
        if not taps.spend(vehicle.id, len(asked.taps)):
            raise _too_often()
        now = operation.clock.now()
        fix = asked.position
        is_usable = fix is not None and fix.accuracy_m <= WORST_ACCURACY_M
        position = Sighting(Location("", None, *fix.place), now - fix.age_s) if fix and is_usable else None
        operation.presence.note(vehicle.id, now, position)
        lang = crew_page.language_among(asked.languages, look.lang)
        taken = []
        refused = {}
        for each in sorted(asked.taps, key=lambda own: own.at):
            try:
                operation.taps.take(vehicle, each.tap)
                taken.append(each.id)
            except NotFoundError as error:
                refused[each.id] = on_a_page(lang)(message_of(error))
            except StoreError:  # the phone keeps the rest, and sends them again
                break
        state = operation.state() if taken else store.state()
        view = view_for(state.vehicles[vehicle.id], state, lang, asked.have)
        answer = {"now": operation.clock.now(), "version": crew_page.version(), "taken": taken, "refused": refused}
        content = json.dumps(answer | {"view": view}, separators=(",", ":")).encode()
        return _packed(content, "application/json", request, {})

    return routes


def _too_often() -> HTTPException:
    return HTTPException(429, "Too many requests. Try again in a moment.", {"retry-after": "10"})


def _packed(content: bytes, media_type: str, request: Request, headers: dict[str, str]) -> Response:
    if len(content) > _WORTH_PACKING and "gzip" in request.headers.get("accept-encoding", ""):
        content = gzip.compress(content, compresslevel=5)
        headers = headers | {"content-encoding": "gzip"}
    return Response(content, headers=headers, media_type=media_type)
