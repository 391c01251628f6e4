"""The sheet of one vehicle's tour: its stops to sign for, and then the way to each."""

from collections.abc import Iterator, Mapping, Sequence
from math import inf

from floodroute.fleet.load import loads_text, net_of_what_stays
from floodroute.fleet.tour import Consignment, Stop, is_rest
from floodroute.fleet.vehicle import Boat
from floodroute.fleet.warnings import duration_text
from floodroute.messages.message import joined, say, say_counted
from floodroute.output.directions import water_words
from floodroute.output.fleet_records import name_of_stop
from floodroute.output.handover import leg_text
from floodroute.output.language import generated_name
from floodroute.output.sheets.jobs import TourJob
from floodroute.output.sheets.sketch import sketch_of_tour
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.sheets.writer import TURN_BACK, Writer, details_text
from floodroute.routing.route import RouteDetail
from floodroute.routing.vehicles import Vehicle


class TourSheet:
    def __init__(self, job: TourJob, writer: Writer) -> None:
        self.job, self._tour, self._writer, self._tag = job, job.tour, writer, writer.tag
        self.name, self.network = job.tour.vehicle.id, RouteDetail(job.tour.legs[0].route).network
        self.backed = [(leg.route, job.backups[leg.route]) for leg in job.tour.legs if leg.route in job.backups]

    def index_cells(self) -> dict[str, str]:
        stops, label = self._tour.stops, self.job.label
        worst = max(
            (leg.route for leg in self._tour.legs), key=lambda route: (route.max_depth_m, route.unknown_length_m)
        )
        return {
            say("Depot"): stops[-1].place.name,
            say("Starts"): label(stops[0].arrive_s),
            say("Home"): label(stops[-1].arrive_s),
            say("Stops"): str(sum(bool(stop.dropped) for stop in stops)),
            say("Water"): water_words(worst),
        }

    def html(self, number: int, count: int, issued: str, maps: SmallMaps | None) -> str:
        tour, tag, sketch = self._tour, self._tag, sketch_of_tour(self._tour) if maps else None
        is_a_boat = isinstance(tour.vehicle.limits, Boat)
        limit = "" if isinstance(tour.vehicle.limits, Boat) else f"{Vehicle.of(tour.vehicle.limits).limit_m:.2f}"
        parts = [
            self._writer.link_to_the_page(self.job.qr_code),
            tag("h1", tour.vehicle.id),
            tag('p class="facts"', *self._facts()),
            tag("p", details_text(tour.vehicle.details)) if tour.vehicle.details else "",
            tag(
                "p",
                limit and say("Never drive into {limit} m of water or more", limit=limit),
                say("Issued {time}", time=issued),
            ),
            self._writer.warnings(self.job.warnings),
            tag("p", say("On board: {goods}", goods=loads_text(tour.on_board))) if tour.on_board else "",
            self._stops(),
            '<div class="columns">',
            f"<figure>{maps.svg(sketch)}{maps.key(sketch, tag)}</figure>" if maps and sketch else "",
            *(self._leg(at) for at, stop in enumerate(tour.stops) if stop.leg),
            "</div>",
        ]
        return self._writer.article(number, count, parts, ["" if is_a_boat else TURN_BACK, self.network.credit])

    def _facts(self) -> list[str]:
        tour, label = self._tour, self.job.label
        home = say(
            "Home at {time}; the shift ends at {end}",
            time=label(tour.stops[-1].arrive_s),
            end=label(tour.vehicle.until_s),
        )
        return [
            self.job.driver,
            joined([self._kind(), generated_name(tour.vehicle.capacity_text)], ", "),
            f"{sum(leg.route.length_m for leg in tour.legs) / 1000:.1f} km",
            home if self.job.goes_home else "",
        ]

    def _kind(self) -> str:
        vehicle = self._tour.vehicle
        if vehicle.is_a_boat:
            return say("boat")
        return say("bus") if vehicle.is_a_bus else say(vehicle.kind)

    def _stops(self) -> str:
        tag, label, rows = self._tag, self.job.label, []
        for at, (number, stop) in enumerate(zip(self._tour.numbers, self._tour.stops, strict=True)):
            times = joined(list(dict.fromkeys(map(label, (stop.arrive_s, stop.leave_s)))), " – ")
            place = tag("strong", name_of_stop(stop)) + (
                tag("small", details_text(stop.place.details)) if stop.place.details else ""
            )
            place += "".join(tag('p class="warning"', text) for text in _water_on_the_way(stop))
            is_for_people = self.job.carries_people or any(
                each.job in self.job.needs for each in (*stop.loaded, *stop.dropped)
            )
            texts = _people_texts(stop, self.job.needs) if is_for_people else goods_texts(stop)
            goods = "".join(tag("p", text) for text in texts)
            goods += "".join(tag(name, text) for name, text in self._times_at(at))
            signature = '<td class="sign"></td>' if stop.loaded or stop.dropped or stop.returned else "<td></td>"
            rows.append(
                f"<tr>{tag('td', str(number))}{tag('td', times)}<td>{place}</td><td>{goods}</td>{signature}</tr>"
            )
        head = "".join(
            tag("th", text)
            for text in (
                "",
                say("Time"),
                say("Stop"),
                say("People") if self.job.carries_people else say("Goods"),
                say("Signature"),
            )
        )
        return f'<table class="stops"><thead><tr>{head}</tr></thead>{"".join(rows)}</table>'

    def _times_at(self, at: int) -> Iterator[tuple[str, str]]:
        """Yield the elements that say what a stop must wait for, and when it is due."""
        stops = self._tour.stops
        stop = stops[at]
        label = self.job.label
        if at + 1 < len(stops) and is_rest(stop, stops[at + 1]):
            yield (
                "strong",
                say("This shift ends here. The next sets out at {time}.", time=label(stops[at + 1].arrive_s)),
            )
        if stop.wait_s:
            yield "p", say("Wait until {time}, when the site can take it", time=label(stop.begin_s))
        if self.job.carries_people and stop.due_s < inf:
            yield (
                'p class="warning"' if stop.late_s else "p",
                say("Water may be here from {time}", time=label(stop.due_s)),
            )
        elif stop.late_s:
            text = say("Due {time}: LATE by {late}", time=label(stop.due_s), late=duration_text(stop.late_s))
            yield 'p class="warning"', text
        elif stop.due_s < inf:
            yield "p", say("Due {time}", time=label(stop.due_s))

    def _leg(self, at: int) -> str:
        writer, stop = self._writer, self._tour.stops[at]
        leg = stop.leg
        assert leg is not None
        title = say("To stop {number}, {name}", number=self._tour.numbers[at], name=name_of_stop(stop))
        if not leg.route.length_m:
            return self._tag("h2", title, say("It is at the same place."))
        parts = [writer.heading(title, leg.route)]
        if leg.tows:
            limit = f"{Vehicle.of(leg.tows).limit_m:.2f}"
            towed = say("By road, on a trailer, behind a vehicle that is stopped by {limit} m of water.", limit=limit)
            parts.append(self._tag("p", towed))
        if leg.stretches:
            parts.append(
                self._tag(
                    "p", joined([leg_text(each.by, each.length_m, each.max_depth_m) for each in leg.stretches], " → ")
                )
            )
        parts.append(writer.steps(RouteDetail(leg.route).steps, numbered=True))
        if backup := self.job.backups.get(leg.route):
            parts.append(writer.backup(leg.route, backup))
        elif leg.by == "road":
            parts.append(self._tag('p class="rejoin"', say("No backup was found for this leg.")))
        return "".join(parts)


def _water_on_the_way(stop: Stop) -> Iterator[str]:
    """Repeat beside a stop that the road to it is wet, since a crew may not turn the page."""
    if stop.leg and stop.leg.by != "boat" and (stop.leg.route.wet_length_m or stop.leg.route.max_depth_m):
        yield say("On the way: {water}", water=water_words(stop.leg.route))


def _people_texts(stop: Stop, needs: Mapping[str, str]) -> list[str]:
    def by_need(consignments: Sequence[Consignment]) -> dict[str, int]:
        people: dict[str, float] = {}
        for each in consignments:
            need = needs.get(each.job or "", "")
            people[need] = people.get(need, 0) + (each.load.amount or 0)
        return {need: round(count) for need, count in people.items()}

    down = by_need(stop.dropped)
    texts: list[str] = (
        [say_counted("Set down {count} person", "Set down {count} people", count=sum(down.values()))] if down else []
    )
    for need, count in by_need(stop.loaded).items():
        texts.append(joined([say_counted("Pick up {count} person", "Pick up {count} people", count=count), need], ": "))
    return texts


def goods_texts(stop: Stop) -> list[str]:
    returned, kept, loaded = net_of_what_stays(stop.returned, [each.load for each in stop.loaded])
    texts: list[str] = [say("Hand back: {goods}", goods=loads_text(returned))] if returned else []
    if kept:
        texts.append(say("Keep on board: {goods}", goods=loads_text(kept)))
    for site in dict.fromkeys(each.site for each in stop.dropped):
        goods = loads_text(each.load for each in stop.dropped if each.site == site) or "–"
        is_here = site is None or stop.kind == "site"
        texts.append(
            say("Drop: {goods}", goods=goods)
            if is_here or not site
            else say("Drop for {name}: {goods}", name=site.name, goods=goods)
        )
    if loaded:
        goods = loads_text(loaded) or "–"
        site = stop.loaded[0].site
        texts.append(
            say("Load for {name}: {goods}", name=site.name, goods=goods)
            if site
            else say("Load: {amount}", amount=goods)
        )
    return texts
