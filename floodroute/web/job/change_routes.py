"""The routes by which the set-up page changes a job. Each begins a piece of work, and answers at once."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import Response
from starlette.requests import ClientDisconnect

from floodroute.errors import ConflictError
from floodroute.job_folder import sources
from floodroute.job_folder.incoming import Batch, TooLargeError, check_size
from floodroute.job_folder.studies import basis_of, run_study
from floodroute.messages.message import message_of, say
from floodroute.web.guard import UPLOAD_PATH, refusal
from floodroute.web.job.live_job import LiveJob
from floodroute.web.job.requests import (
    AnotherJobRequest,
    BatchKey,
    CancelRequest,
    ChangeRequest,
    DownloadRequest,
    StudyRequest,
    TakeRequest,
)
from floodroute.web.job.work import Work
from floodroute.web.replies import reply, wording_for


def change_routes(job: LiveJob, servers: sources.RoadServers) -> APIRouter:
    routes = APIRouter()

    def begin(title: str, do: Callable[[Work], None]) -> Response:
        return reply({"number": job.worker.start(title, do).number}, 202)

    def new_batch() -> Batch:
        return Batch(job.folder.path, secrets.token_hex(8))

    @routes.put(UPLOAD_PATH)
    async def upload(
        request: Request, batch: Annotated[BatchKey, Query()], name: Annotated[str, Query(max_length=1000)]
    ) -> Response:
        """Write a file to disk as it comes. Its length must be stated, so that one which is cut off is known."""
        stated = request.headers.get("content-length", "")
        if not stated.isdecimal():
            return refusal(411, "State the file's length in the header Content-Length.")
        size = int(stated)
        try:
            with Batch(job.folder.path, batch).receiving(name, size) as file:
                async for block in request.stream():
                    await run_in_threadpool(file.write, block)
                    check_size(name, file.tell())
                if file.tell() != size:
                    raise ClientDisconnect
        except ClientDisconnect:
            return refusal(400, wording_for(request)(say("{file} was cut off on its way. Add it again.", file=name)))
        except TooLargeError as error:
            return refusal(413, wording_for(request)(message_of(error)))
        return reply({})

    @routes.delete(UPLOAD_PATH)
    def drop_upload(batch: Annotated[BatchKey, Query()]) -> Response:
        Batch(job.folder.path, batch).drop()
        return reply({})

    @routes.post("/page/job/take")
    def take(query: TakeRequest) -> Response:
        batch = Batch(job.folder.path, query.batch)
        return begin(say("Reading the files"), lambda work: job.take(work, batch, query.replaces))

    @routes.post("/page/job/lying")
    def take_those_in_the_folder() -> Response:
        def do(work: Work) -> None:
            batch = new_batch()
            batch.copy_in(sources.files_lying_in(job.folder, job.folder.working()))
            job.take(work, batch)

        return begin(say("Reading the files"), do)

    @routes.post("/page/job/demo")
    def demo() -> Response:
        def do(work: Work) -> None:
            if job.folder.working().files or job.folder.has_a_log:
                raise ConflictError(say("The demo needs an empty job, so that nothing made up gets into a real one."))
            batch = new_batch()
            job.take(work, batch, then=sources.copy_the_demo(batch))

        return begin(say("Copying the demo"), do)

    @routes.post("/page/job/download")
    def download(query: DownloadRequest) -> Response:
        def do(work: Work) -> None:
            batch = new_batch()
            said = sources.download_roads(batch, query.place.strip(), servers)
            job.take(work, batch, job.folder.working().files_of("roads"))
            work.remarks += said

        return begin(say("Downloading the roads"), do)

    @routes.post("/page/job/change")
    def change(query: ChangeRequest) -> Response:
        return begin(say("Reading the job"), lambda work: job.change(work, query.change.apply))

    @routes.post("/page/job/apply")
    def apply() -> Response:
        return begin(say("Opening the desk"), job.apply)

    @routes.post("/page/job/discard")
    def discard() -> Response:
        return begin(say("Reading the job"), job.discard)

    @routes.post("/page/job/another")
    def another(query: AnotherJobRequest) -> Response:
        return begin(say("Reading the job"), lambda work: job.change_over(work, query.name))

    @routes.post("/page/job/study")
    def study(query: StudyRequest, request: Request) -> Response:
        lang = wording_for(request).lang

        def do(work: Work) -> None:
            options = job.options_for_a_study(query.apply)
            at = job.departure() if query.at is None else query.at or None
            run_study(query.kind, options, at, lang, basis_of(job.folder), partial(job.keep_choices, work, query.apply))
            job.finish()

        return begin(say("Working out access") if query.kind == "access" else say("Planning the evacuation"), do)

    @routes.post("/page/job/cancel")
    def cancel(query: CancelRequest) -> Response:
        work = job.worker.latest
        if work and work.number == query.number:
            work.cancel()
        return reply({})

    return routes
