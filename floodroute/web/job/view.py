"""A job as its set-up page shows it. These records serve only that page, and may change."""

import time
from pathlib import Path

from floodroute.job_folder.document import Part
from floodroute.job_folder.reading import JobReading
from floodroute.job_folder.taking import is_a_part, lacks_parts
from floodroute.job_folder.uses import LISTS, SETTINGS, USES, settings_of
from floodroute.messages.message import Wording, options_named, say
from floodroute.messages.notices import SYNTHETIC, Notices
from floodroute.output.records import Record
from floodroute.scenarios.check import CheckedInput
from floodroute.web.job.table_view import TableView
from floodroute.web.job.weights import is_about_a_weight, weights_to_ask_for
from floodroute.web.job.wording import SETTING_LABELS

_MOST_TABLES = 12  # of one input, such as the files of a series
_MOST_TIMES = 200
_A_DAY_S = 86_400


class JobView:
    def __init__(self, reading: JobReading, folder: Path) -> None:
        self.reading = reading
        self._folder = folder
        self._document = reading.document
        self._tables = {each.option: self._tables_of(each) for each in reading.check.inputs}

    def record(self, wording: Wording) -> Record:
        reading = self.reading
        check = reading.check
        told = {text for each in check.inputs for text in (*each.problems, *each.notices.warnings)}
        lists = reading.options.scenario.lists
        weights = weights_to_ask_for(reading)
        lacks_weights = any(not each["kg"] for each in weights)
        problems = [text for text in check.problems if not (lacks_weights and is_about_a_weight(text))]
        return {
            "is_usable": reading.is_usable,
            "has_roads": self._document.files_of("roads") != [],
            "is_synthetic": check.notices.synthetic,
            "parts": [self._part_record(part, wording) for part in self._document.parts],
            "inputs": [self._input_record(each, wording) for each in self._inputs()],
            "weights": weights,
            "problem_count": len(problems) + lacks_weights,
            "problems": [wording(text) for text in problems if text not in told],
            "warnings": [
                wording(text) for text in check.notices.by_harm if text not in told and not _is_told_otherwise(text)
            ],
            "times": self._times(),
            "options": {
                "at": reading.options.as_given.at or "",
                **{name: getattr(lists, name) for name in ("within", "ready_minutes", "at_risk", "fetch_people")},
            },
        }

    def points(self) -> list[Record]:
        return [
            point | {"option": option}
            for option, tables in self._tables.items()
            for table in tables
            for point in table.points()
        ]

    def _inputs(self) -> list[CheckedInput]:
        """List the inputs in the order of their uses, with those that cannot be read before the roads are there."""
        found = {each.option: each for each in self.reading.check.inputs}
        options = dict.fromkeys(use.option for name, use in USES.items() if self._document.files_of(name))
        options |= dict.fromkeys(option for option, each in found.items() if each.problems)
        return [found.get(option) or CheckedInput(option, [], "", {}, [], [], Notices()) for option in options]

    def _times(self) -> list[str]:
        flood = self.reading.flood
        if flood is None or not flood.moments:
            return []
        steps = flood.seconds[:: -(-len(flood.seconds) // _MOST_TIMES)]
        first, last = (flood.timestamp(flood.seconds[at]) for at in (0, -1))
        is_current = first is not None and last is not None and first - _A_DAY_S <= time.time() <= last
        return [*(["now"] if is_current else []), *map(flood.label, steps)]

    def _part_record(self, part: Part, wording: Wording) -> Record:
        document = self._document
        use = document.use_of(part)
        guess = document.guess_for(part)
        rival = document.rival_of(part, guess) if guess in USES and use is None else None
        return {
            **part._asdict(),
            "name": part.name,
            "label": part.label,
            "use": use or "",
            "guess": guess,
            "rival": rival and Part(rival).name,
            "can_be_added": guess in LISTS,
            "waits_for": wording(self._what_it_lacks(part)),
            "uses": [name for name, each in USES.items() if not part.sheet or each.kind or name == "roads"],
        }

    def _what_it_lacks(self, part: Part) -> str:
        if is_a_part(part.name):
            return say("This is a part of another file. Add the main file too, such as the .shp.")
        lacking = lacks_parts(self._folder / part.file)
        return say("Add its other parts too: {endings}.", endings=" ".join(lacking)) if lacking else ""

    def _input_record(self, checked: CheckedInput, wording: Wording) -> Record:
        parts = self._parts_of(checked.option)
        notices = checked.notices
        asked_for = {key for text in (*checked.problems, *notices.warnings) for key, _ in options_named(text)}
        files = {part.file: part for part in parts}.values()
        return {
            "option": checked.option,
            "labels": [part.label for part in parts],
            "summary": checked.summary,
            "problems": list(map(wording, checked.problems)),
            "alarms": list(map(wording, notices.alarms)),
            "warnings": list(map(wording, self._warnings_of(checked))),
            "layers": list(map(wording, notices.layers)),
            "tables": [table.record(wording) for table in self._tables.get(checked.option, ())],
            "settings": [self._settings_record(part, asked_for, wording) for part in list(files)[:_MOST_TABLES]],
            "choices": [
                {**part._asdict(), **each._asdict(), "sheet": part.sheet, "text": each.text}
                for part in parts
                for each in self._document.choices_of(part)
                if each.option != "worksheet"
            ],
        }

    def _warnings_of(self, checked: CheckedInput) -> list[str]:
        """List the warnings, but for those that the page shows otherwise: as alarms, or beside their rows."""
        notices = checked.notices
        in_tables = {each for table in self._tables.get(checked.option, ()) for each in table.skipped}
        of_all_skips = Notices()
        of_all_skips.skip(notices.skipped)
        of_other_skips = Notices()
        of_other_skips.skip([each for each in notices.skipped if each not in in_tables])
        shown = {*notices.alarms, *of_all_skips.warnings}
        kept = [text for text in notices.by_harm if text not in shown and not _is_told_otherwise(text)]
        return [*of_other_skips.warnings, *kept]

    def _settings_record(self, part: Part, asked_for: set[str], wording: Wording) -> Record:
        settings = [
            {
                "name": name,
                "label": wording(SETTING_LABELS[name]),
                "form": SETTINGS[name].form,
                "choices": SETTINGS[name].choices,
                "value": self._document.setting(part, name) or "",
                "is_asked_for": name in asked_for,
            }
            for name in settings_of(self._document.use_of(part) or "")
        ]
        return {**part._asdict(), "name": part.name, "settings": settings}

    def _parts_of(self, option: str) -> list[Part]:
        return [part for name, use in USES.items() if use.option == option for part in self._document.parts_for(name)]

    def _tables_of(self, checked: CheckedInput) -> list[TableView]:
        reading = self.reading
        parts = {(part.name, part.sheet): part for part in self._document.parts}
        views: dict[tuple[Part, str | None], TableView] = {}
        for each in checked.tables:
            name = each.table.file_name
            part = parts.get((name, each.table.worksheet or "")) or parts.get((name, ""))
            if part and (part, each.table.worksheet) not in views and len(views) < _MOST_TABLES:
                views[part, each.table.worksheet] = TableView(each, part, reading, checked.notices.skipped)
        return list(views.values())


def _is_told_otherwise(warning: str) -> bool:
    """Tell whether the page has a place of its own for a warning, as it has for synthetic data."""
    return getattr(warning, "code", "") == SYNTHETIC
