"""The sheet of one trip: its route, its backup and the way home."""

import numpy as np

from floodroute.messages.message import joined, say
from floodroute.messages.notices import Notices
from floodroute.output.directions import place_text, sighting_texts, water_words
from floodroute.output.handover import handover_text, pick_up_text
from floodroute.output.language import translate
from floodroute.output.sheets.detours import best_backup
from floodroute.output.sheets.jobs import Job
from floodroute.output.sheets.sketch import sketch_of_trip
from floodroute.output.sheets.small_map import SmallMaps
from floodroute.output.sheets.writer import TURN_BACK, Writer, details_text, measures_of, minutes_of
from floodroute.routing.route import Route, RouteDetail
from floodroute.routing.route_warnings import warn_about_way_back


class TripSheet:
    def __init__(self, job: Job, writer: Writer) -> None:
        self.job, self._writer, self.lang = job, writer, writer.lang
        self.detail = RouteDetail(job.route)
        self.network, self._places = self.detail.network, [job.ends[0], *job.via, job.ends[1]]
        self.name = " → ".join(translate(place_text(self.network, each), self.lang) for each in self._places)
        self._backup = best_backup(job.route, job.others)
        self.backed = [(job.route, self._backup)] if self._backup else []

    def index_cells(self) -> dict[str, str]:
        return {
            say("Load"): self.job.load,
            say("Time"): minutes_of(self.job.route),
            say("Water"): water_words(self.job.route),
            say("Leave by"): self.detail.deadline or "",
        }

    def html(self, number: int, count: int, issued: str, maps: SmallMaps | None) -> str:
        job, writer, tag, deadlines = self.job, self._writer, self._writer.tag, self._deadlines()
        backup, limit = self._backup, f"{self.detail.setting.conditions.vehicle.limit_m:.2f}"
        sketch = sketch_of_trip(job, backup) if maps else None
        parts = [
            writer.link_to_the_page(job.qr_code),
            tag("h1", self.name),
            tag('p class="deadline"', *deadlines) if deadlines else "",
            tag('p class="facts"', *self._facts()),
            *(tag("p", f"{each.name} – {details_text(each.details)}") for each in self._places if each.details),
            tag("p", say("Never drive into {limit} m of water or more", limit=limit), *self._times(issued)),
            writer.warnings(self._warnings()),
            '<div class="columns">',
            f"<figure>{maps.svg(sketch)}{maps.key(sketch, tag)}</figure>" if maps and sketch else "",
            self._before_the_drive(),
            writer.steps(self.detail.steps, numbered=True),
            writer.backup(job.route, backup) if backup else "",
            self._way_home(job.way_back) if job.way_back and job.way_back.length_m else "",
            "</div>",
        ]
        return writer.article(number, count, parts, [TURN_BACK, self.network.credit])

    def _deadlines(self) -> list[str]:
        there, home = self.detail.deadline, RouteDetail(self.job.way_back).deadline if self.job.way_back else None
        if there and self.job.pick_up:
            return [say("Leave the hand-over point by {time}", time=there)]
        return [
            *([say("Leave by {time}", time=there)] if there else []),
            *([say("Start home by {time}", time=home)] if home else []),
        ]

    def _warnings(self) -> list[str]:
        job, notices = self.job, Notices()
        if metres := job.route.against_one_way_m:
            notices.danger("This route runs {length} m against one-way traffic.", length=max(round(metres), 1))
        if job.way_back:
            warn_about_way_back(job.way_back.time_s, job.way_back.against_one_way_m, notices)
        elif job.handover is None and job.pick_up is None:
            warn_about_way_back(None, job.home_against_one_way_m, notices)
        told = [handover_text(job.handover, self.lang)] if job.handover else []
        if job.pick_up:
            told.append(pick_up_text(job.pick_up, self.lang))
        return [*job.warnings, *notices.warnings, *sighting_texts(job.route, self.lang), *told]

    def _facts(self) -> list[str]:
        job, home = self.job, self.job.way_back
        back = say("way back {minutes} min", minutes=f"{(home.time_s or 0) / 60:.0f}") if home else ""
        is_worse = home and (
            home.max_depth_m > job.route.max_depth_m or home.unknown_length_m > job.route.unknown_length_m
        )
        return [
            job.driver,
            job.load and say("Load: {amount}", amount=job.load),
            *measures_of(job.route),
            joined([back, water_words(home) if home and is_worse else ""], ", "),
        ]

    def _times(self, issued: str) -> list[str]:
        flood, departure = self.detail.setting.router.flood, self.detail.setting.departure
        if self.job.pick_up:
            departure = self.job.pick_up.departure
        leaving = "" if flood is None or departure is None else say("Departure {time}", time=flood.label(departure))
        return [leaving, say("Issued {time}", time=issued)]

    def _before_the_drive(self) -> str:
        """Write the way to the hand-over point of a pick-up, and the heading of the drive from there."""
        drive = self.job.pick_up.drive if self.job.pick_up else None
        if drive is None:
            return ""
        writer = self._writer
        heading = writer.tag("h2", say("From the hand-over point"))
        if drive.approach is None or not drive.approach.length_m:
            return heading
        title = writer.heading(say("From the destination to the hand-over point"), drive.approach)
        steps = writer.steps(RouteDetail(drive.approach).steps, numbered=False)
        return f'<section class="home">{title}{steps}</section>{heading}'

    def _way_home(self, way: Route) -> str:
        home, there = RouteDetail(way), self.detail
        is_retraced = np.array_equal(home.legs.road[::-1], there.legs.road) and not home.is_against.any()
        if is_retraced and (way.max_depth_m, way.wet_length_m) <= (
            self.job.route.max_depth_m,
            self.job.route.wet_length_m,
        ):
            told = self._writer.tag("p", say("Return the way you came."))
        else:
            told = self._writer.steps(home.steps, numbered=False)
        return f'<section class="home">{self._writer.heading(say("The way home"), way)}{told}</section>'
