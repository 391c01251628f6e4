"""The desk's routes to crews: their links, their plans as short texts, and their reports that wait."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import Response

from floodroute.operation.ledger.vehicles import Vehicle
from floodroute.operation.rules.vehicles import vehicle_meant
from floodroute.output.crew.orders import last_tour_of, orders_of
from floodroute.output.crew.qr_code import qr_svg
from floodroute.output.crew.short_text import short_text
from floodroute.output.language import in_language, on_a_page
from floodroute.output.operation.history import is_synthetic
from floodroute.output.operation.people_history import note_text
from floodroute.reading.values.times import iso_time
from floodroute.web.asking import Asker
from floodroute.web.guard import Admission
from floodroute.web.live_operation import LiveOperation
from floodroute.web.once import answered_once
from floodroute.web.phone_address import PhoneAddress
from floodroute.web.replies import reply
from floodroute.web.schema import Lang


def phone_routes(operation: LiveOperation, admission: Admission) -> APIRouter:
    routes = APIRouter(prefix="/api")
    once = answered_once(operation.folder.store)

    def link(vehicle: Vehicle, secret: str, request: Request, asker: Asker) -> Response:
        address = PhoneAddress.of(request, admission)
        url = address.link_to(secret)
        # The flags are named on the page too, since only a restart mends this.
        notes = list(map(in_language(asker.wording.lang), address.notes))
        return reply({"url": url, "vehicle": vehicle.name, "qr_svg": qr_svg(url), "notes": notes})

    @routes.get("/vehicles/{name:path}/link")
    def show_link(name: str, request: Request, asker: Asker) -> Response:
        """Give the `url` of a crew's page, which ends in a secret."""
        state = operation.state()
        vehicle = vehicle_meant(state, name)
        return link(vehicle, operation.links.secret_of(vehicle.id, state), request, asker)

    # Its answer is not kept for a repetition, since the log must not hold the secret.
    @routes.post("/vehicles/{name:path}/link")
    def replace_link(name: str, request: Request, asker: Asker) -> Response:
        """Give a crew a new link, which ends the old one."""
        vehicle = vehicle_meant(operation.state(), name)
        return link(vehicle, operation.links.replace(vehicle.id, asker.author()), request, asker)

    @routes.get("/vehicles/{name:path}/text")
    def show_text(name: str, lang: Lang = "en") -> Response:
        """Give a crew's plan as a short `text`. Tell `/told` its `seen`, lest a newer plan count as told."""
        state = operation.state()
        vehicle = vehicle_meant(state, name)
        given = operation.given_tours(state)
        tour = last_tour_of(vehicle, state)
        orders = orders_of(tour, state, operation.dispatcher, given) if tour else []
        text = short_text(vehicle, tour, orders, given.time, on_a_page(lang), is_synthetic=is_synthetic(state))
        about = {"shipment": tour and tour.id, "seen": state.seq, "is_told": not (tour and tour.untold)}
        return reply(text._asdict() | about)

    @routes.get("/crew-reports")
    def list_reports(asker: Asker) -> Response:
        """List what crews have reported that waits for a dispatcher, the oldest first."""
        state = operation.state()
        return reply(
            [
                {
                    "id": note.id,
                    "kind": note.kind,
                    "text": asker.wording(note_text(note, state)),
                    "refusal": note.refusal,
                    "lat": note.place.lat,
                    "lon": note.place.lon,
                    "happened_at": iso_time(note.happened),
                }
                for note in sorted(state.crew_notes.values(), key=lambda each: each.happened)
            ]
        )

    @routes.post("/crew-reports/{name}/{verdict}")
    @once
    def settle_report(name: str, verdict: Literal["accept", "dismiss"], asker: Asker) -> Response:
        """Let a crew's report count, or put it aside."""
        operation.taps.settle(name, asker.author(), is_accepted=verdict == "accept")
        return reply({"id": name})

    return routes
