"""A job while it is served: its latest reading, its desk, and the changes that the set-up page asks for."""

import secrets
import time
from collections.abc import Callable, Sequence

from floodroute.errors import ConflictError, FloodrouteError, InputError
from floodroute.job_folder.document import JobDocument, Part
from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.incoming import Batch, delete_copies, drop_all_waiting
from floodroute.job_folder.new_water import read_new_water, roads_closed_by
from floodroute.job_folder.reading import JobReading, read_job, stamp_of
from floodroute.job_folder.schema import JobOptions
from floodroute.job_folder.shelf import another_job, earlier_jobs, put_aside_for
from floodroute.job_folder.taking import Delivery, add_to, receive
from floodroute.messages.message import say, sentences
from floodroute.messages.notices import some_of
from floodroute.messages.problems import messages_of
from floodroute.reading.formats.catalogue import companions
from floodroute.web.guard import Admission
from floodroute.web.job.desk import JobDesk
from floodroute.web.job.work import Work, Worker

Change = Callable[[JobDocument], None]


class LiveJob:
    """Keeps what is in force usable.

    A change stays a draft while it has a problem. Once the desk is open, it also stays one until it is put in force,
    so that no half-chosen reading of a list gets into the log. Only new water is put in force at once.
    """

    def __init__(self, folder: JobFolder, admission: Admission) -> None:
        self.folder = folder
        self.worker = Worker()
        self.desk: JobDesk | None = None
        self.reading: JobReading | None = None
        self.trouble: list[str] = []  # why a desk that was open before is not now
        self._admission = admission
        self._run = secrets.token_hex(4)
        self._changes = 0

    @property
    def revision(self) -> str:
        return f"{self._run}-{self._changes}"

    @property
    def has_changes_to_apply(self) -> bool:
        return self.desk is not None and self.desk.document != self.folder.working()

    def reopen(self) -> None:
        """Tidy up after the last run, and open the desk again if it was open. Raises InputError for a broken job."""
        self.folder.working()
        drop_all_waiting(self.folder.path)
        self._open_the_desk_again()

    def _open_the_desk_again(self) -> None:
        self.folder.restore_file_times()
        self.trouble = []
        document = self.folder.saved()
        if self.folder.scenario_file.exists() and self.folder.has_a_log:
            try:
                self.desk = JobDesk(document, self.folder.options(document), self._admission, lambda: None)
            except FloodrouteError as error:
                self.trouble = messages_of(error)

    def close(self) -> None:
        self.worker.stop()
        if self.desk:
            self.desk.close()

    def read_if_changed(self) -> None:
        """Begin to read the job if it has not been, or if somebody has changed its files by hand."""
        document = self.folder.working()
        reading = self.reading
        is_current = reading and reading.document == document and reading.stamp == stamp_of(self.folder, document)
        latest = self.worker.latest
        was_given_up = latest is not None and latest.is_quiet and (latest.is_cancelled or bool(latest.refusals))
        if not (is_current or self.worker.is_busy or was_given_up):
            self.worker.start(
                say("Reading the job"), lambda work: self._show(work, self._read(document)), is_quiet=True
            )

    def change(self, work: Work, change: Change) -> None:
        document = self.folder.working()
        change(document)
        self._keep(work, self._read(document))

    def take(self, work: Work, batch: Batch, replaced: Sequence[str] = (), then: Change | None = None) -> None:
        """Take in some files. Together they may replace some that the job has."""
        try:
            delivery = receive(batch, self.folder)
        finally:
            batch.drop()
        work.refusals += delivery.refusals
        work.remarks += delivery.remarks
        if not delivery.arrivals or (replaced and delivery.refusals):
            delete_copies(delivery.copies)
            return
        try:
            self._add(work, delivery, replaced, then)
        finally:
            self._delete_unless_named(delivery)

    def apply(self, work: Work) -> None:
        """Put the draft in force, and open the desk on it."""
        reading = self._read(self.folder.working())
        if not reading.is_usable:
            self._show(work, reading)
            raise InputError(say("The desk needs roads, and files without problems. Mend those that are marked."))
        if self.desk is None or self.desk.document != reading.document:
            self._put_in_force(work, reading, None)
        self._show(work, reading)

    def discard(self, work: Work) -> None:
        """Go back to what is in force, and delete the copies that only the draft had."""
        draft, saved = self.folder.working(), self.folder.saved()
        self._show(work, self._read(saved))
        self.folder.save_draft(saved)
        kept = {part for file in saved.files for part in companions(self.folder.path / file)}
        copies = (part for each in draft.stored for part in companions(self.folder.path / each.path))
        delete_copies([path for path in copies if path not in kept])

    def change_over(self, work: Work, name: str | None) -> None:
        """Put this job aside, for the earlier one of this name or for a new one."""
        self._refuse_a_draft()
        earlier = next((each for each in earlier_jobs(self.folder) if each.scenario_file.stem == name), None)
        if name is not None and earlier is None:
            raise ConflictError(say("{file} is no longer in this job. Look at the page again.", file=name))
        work.point_of_no_return()
        put_aside_for(self.folder, earlier.document if earlier else another_job(self.folder))
        if earlier:
            earlier.scenario_file.unlink()
        self._replace_the_desk(None)
        self._open_the_desk_again()
        self._show(work, self._read(self.folder.saved()))

    def options_for_a_study(self, choose: Change) -> JobOptions:
        """Give the options in force, with a study's own choices. Raises ConflictError while there is a draft."""
        self._refuse_a_draft()
        document = self.folder.saved()
        choose(document)
        return self.folder.options(document)

    def keep_choices(self, work: Work, choose: Change) -> None:
        """Keep the choices of a study, so that the command line gives its answer too. The desk needs no new start."""
        work.point_of_no_return()
        document = self.folder.saved()
        is_at_the_desk = self.desk is not None and self.desk.document == document
        choose(document)
        self.folder.save(document)
        if self.desk and is_at_the_desk:
            self.desk.document = document

    def departure(self) -> str | None:
        """Give the time at which the desk stands in the flood."""
        return self.desk.operation.departure() if self.desk else self.folder.options().as_given.at

    def stop_planning(self) -> None:
        if self.desk:
            self.desk.operation.planning.close()

    def finish(self) -> None:
        self._changes += 1

    def _add(self, work: Work, delivery: Delivery, replaced: Sequence[str], then: Change | None) -> None:
        def with_the_files(earlier: JobDocument) -> JobReading:
            document = earlier.copy()
            add_to(document, delivery.arrivals, _same_files_in(document, replaced))
            if then:
                then(document)
            arrived = [each.file.path for each in delivery.arrivals]
            read, work.alarms = read_new_water(document, earlier, arrived, self._read)
            return read

        before = self.folder.working()
        for file in (each for each in replaced if not _same_files_in(before, [each])):
            raise ConflictError(say("{file} is no longer in this job. Look at the page again.", file=Part(file).name))
        reading = with_the_files(before)
        if self.desk is None or not _is_only_water(reading.document, delivery):
            self._keep(work, reading)
            return
        in_force = reading if before == self.desk.document else with_the_files(self.desk.document)
        names = some_of(Part(each.file.path).name for each in delivery.arrivals)
        self._put_water_in_force(work, names, in_force, reading, roads_closed_by(self.desk.operation.routers.own))

    def _put_water_in_force(
        self, work: Work, names: str, water: JobReading, draft: JobReading, closed_before: int
    ) -> None:
        """Put a reading with new water in force if it can be used, and say how it compares with the last."""
        if not water.is_usable or water.router is None or (water.flood and water.flood.unfinished):
            self._keep(work, draft)
            text = say(
                "{names} is NOT in force: the desk still has the water that it had. See why on the set-up page.",
                names=names,
            )
            work.refusals.append(text)
            return
        self._put_in_force(work, water, draft.document)
        self._show(work, draft)
        summary = next(each.summary for each in water.check.inputs if each.option == "flood")
        work.remarks.append(say("{names} is in force at the desk: {summary}.", names=names, summary=summary))
        closed = roads_closed_by(water.router)
        counts = say(
            "Roads closed at the worst: {now}; by the water before it: {before}.", now=closed, before=closed_before
        )
        if 2 * closed < closed_before:
            work.alarms.append(sentences(counts, say("That is far fewer. Check that it is the right file.")))
        else:
            work.remarks.append(counts)

    def _read(self, document: JobDocument) -> JobReading:
        return read_job(self.folder, document, time.time(), self.reading)

    def _keep(self, work: Work, reading: JobReading) -> None:
        work.point_of_no_return()
        if reading.check.problems or self.desk:
            self.folder.save_draft(reading.document)
        else:
            self.folder.save(reading.document)
        self._show(work, reading)

    def _show(self, work: Work, reading: JobReading) -> None:
        work.point_of_no_return()
        self.reading = reading
        self.finish()

    def _put_in_force(self, work: Work, reading: JobReading, draft: JobDocument | None) -> None:
        document = reading.document
        desk = JobDesk(document, reading.options, self._admission, work.point_of_no_return)
        try:
            self.folder.save(document, draft)
        except InputError:
            desk.close()
            raise
        if self.desk and self.desk.water != desk.water:
            desk.log_its_water()
        self._replace_the_desk(desk)
        self.trouble = []

    def _replace_the_desk(self, desk: JobDesk | None) -> None:
        earlier = self.desk
        self.desk = desk
        if earlier:
            earlier.close()

    def _refuse_a_draft(self) -> None:
        if self.folder.has_a_draft:
            raise ConflictError(say("Some changes are not in force yet. Use them or discard them first."))

    def _delete_unless_named(self, delivery: Delivery) -> None:
        named = {*self.folder.working().files, *self.folder.saved().files}
        delete_copies(path for each in delivery.arrivals if each.file.path not in named for path in each.with_parts)


def _same_files_in(document: JobDocument, files: Sequence[str]) -> list[str]:
    """Find files by their names, since the draft and the desk may each have a version of their own."""
    names = {Part(file).name for file in files}
    return [each for each in document.files if Part(each).name in names]


def _is_only_water(document: JobDocument, delivery: Delivery) -> bool:
    files = {each.file.path for each in delivery.arrivals}
    return all(document.use_of(part) in ("water", "worse") for part in document.parts if part.file in files)
