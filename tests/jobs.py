"""A synthetic town with its files, and somebody who sets up a job with them."""

import hashlib
import secrets
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import openpyxl
from fastapi.testclient import TestClient
from support import geotiff, latlon, osm, write

from floodroute.job_folder.folder import JobFolder
from floodroute.job_folder.sources import RoadServers
from floodroute.web.guard import Admission
from floodroute.web.job.app import job_app
from floodroute.web.job.live_job import LiveJob

BLOCK_M = 100
_TREES = ("Oak", "Elm", "Ash", "Fir", "Yew", "Lime", "Pine", "Plum", "Pear", "Teak")
_COLOURS = ("", "Red ", "Grey ", "Blue ", "Gold ", "Jade ")


def street(number):
    return f"{_COLOURS[number // 10]}{_TREES[number % 10]}"


def town(side=6, name="town.osm"):
    """A grid. Row y is a Street and column x an Avenue, each named after a tree: Oak, Elm, Ash, Fir, Yew, Lime."""
    nodes = {1 + y * side + x: (BLOCK_M * x, BLOCK_M * y) for x in range(side) for y in range(side)}
    rows = [([1 + y * side + x for x in range(side)], f"name='{street(y)} Street'") for y in range(side)]
    columns = [([1 + y * side + x for y in range(side)], f"name='{street(x)} Avenue'") for x in range(side)]
    return osm(nodes, rows + columns, name=name)


def water(name="depth.tif", wet=(), depth=1.0, side=6):
    """A raster with a cell around each junction. Those that are `wet`, as (x, y), have the depth."""
    cells = np.zeros((side, side))
    for x, y in wet:
        cells[side - 1 - y, x] = depth
    return geotiff(name, cells, west=-BLOCK_M / 2, north=BLOCK_M * (side - 0.5), size=BLOCK_M)


def at(x, y):
    return latlon(BLOCK_M * x, BLOCK_M * y)


def workbook(name, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(name)
    return Path(name)


def lists():
    """A store with 500 l, two sites that need 70 l, and a van."""
    return [
        write("depots.csv", f'name,position,stock (l)\nStore,"{at(0, 0)}",500\n'),
        write("needs.csv", f'name,position,need (l)\nSchool,"{at(5, 0)}",30\nFarm,"{at(0, 5)}",40\n'),
        write("vehicles.csv", "name,depot,vehicle,capacity,shift_h\nVan,Store,car,100 l,8\n"),
    ]


def contents(folder):
    """What a job keeps of its files and its choices."""
    paths = [*Path(folder).glob("*.toml"), *Path(folder).glob("files/**/*"), *Path(folder).glob(".incoming/*/*")]
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in paths
        if path.is_file()
    }


class Officer:
    """Asks what the set-up page asks. Her own files lie outside the job's folder."""

    def __init__(self, client, job):
        self.client = client
        self.job = job

    def upload(self, *paths):
        batch = secrets.token_hex(8)
        for path in map(Path, paths):
            query = {"batch": batch, "name": path.name}
            answer = self.client.put("/page/job/upload", params=query, content=path.read_bytes())
            assert answer.status_code == 200, answer.text
        return batch

    def add(self, *paths, replaces=()):
        return self.do("take", batch=self.upload(*paths), replaces=[self.part(each)["file"] for each in replaces])

    def do(self, path, **body):
        answer = self.client.post(f"/page/job/{path}", json=body)
        assert answer.status_code == 202, answer.text
        return self.wait_for(answer.json()["number"])

    def wait_for(self, number):
        while (work := self.client.get(f"/page/job/work/{number}").json()["work"])["is_running"]:
            time.sleep(0.01)
        assert not any("floodroute's own" in text for text in work["refusals"]), work
        return work

    def change(self, label, kind, **more):
        part = self.part(label)
        return self.do("change", change={"kind": kind, "file": part["file"], "sheet": part["sheet"], **more})

    def go_to_the_desk(self):
        refusals = self.do("apply")["refusals"]
        assert refusals == [], (refusals, self.page["job"])

    @property
    def status(self):
        return self.client.get("/page/job/status").json()

    @property
    def page(self):
        while (work := self.status["work"]) and work["is_running"]:
            time.sleep(0.01)
        return self.client.get("/page/job/view").json()

    @property
    def uses(self):
        return {part["label"]: part["use"] for part in self.page["job"]["parts"]}

    def part(self, label):
        return next(part for part in self.page["job"]["parts"] if part["label"] == label)

    def read(self, option):
        return next(each for each in self.page["job"]["inputs"] if each["option"] == option)

    def route_length(self, start=(0, 0), end=(5, 0)):
        answer = self.client.post("/api/plan", json={"origin": at(*start), "dest": at(*end), "k": 1})
        return round(answer.json()["routes"][0]["length_m"], -1)


@contextmanager
def opened(folder="job", admission=None, servers=None):
    """A job that is served in this process."""
    Path(folder).mkdir(exist_ok=True)
    admission = admission or Admission()
    job = LiveJob(JobFolder(Path(folder)), admission)
    job.reopen()
    app = job_app(job, admission, servers or RoadServers("http://127.0.0.1:9/api", "http://127.0.0.1:9"))
    with TestClient(app, "http://127.0.0.1:8000", headers={"floodroute-page": "en"}) as client:
        yield Officer(client, job)
