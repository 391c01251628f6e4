"""The application of a job: its set-up page, and its desk once there is one."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from floodroute.job_folder.sources import RoadServers
from floodroute.web.app import answer_refusals
from floodroute.web.guard import Admission, Guard, refusal
from floodroute.web.job.change_routes import change_routes
from floodroute.web.job.live_job import LiveJob
from floodroute.web.job.page_routes import SET_UP_PATH, page_routes


def job_app(job: LiveJob, admission: Admission, servers: RoadServers) -> ASGIApp:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        try:
            yield
        finally:
            await run_in_threadpool(job.close)

    set_up = FastAPI(openapi_url=None, lifespan=lifespan)
    answer_refusals(set_up)
    set_up.include_router(page_routes(job))
    set_up.include_router(change_routes(job, servers))

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        path = scope.get("path", SET_UP_PATH)
        if path == SET_UP_PATH or path.startswith("/page/job/") or (path == "/" and job.desk is None):
            await set_up(scope, receive, send)
        elif job.desk is None:
            await refusal(409, "The desk is not open yet. Open it from the set-up page.", "no_desk")(
                scope, receive, send
            )
        else:
            await job.desk(scope, receive, send)

    return Guard(app, admission, takes_uploads=True)
