"""What Windows, shared drives and other programs do to files, as far as Linux can imitate it."""

import errno
import os
import pickle
import runpy
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from datetime import datetime
from pathlib import Path, PureWindowsPath

import geopandas
import numba
import osmium
import pytest
from models import DEPTHS, depths, regular, rows
from support import COMMAND, PLANE, across, geotiff, graphml, line, osm, square, write

import floodroute as fr
from floodroute.disk import plain_paths
from floodroute.disk.files import write_bytes
from floodroute.reading.formats.catalogue import read_only_uri
from floodroute.reading.values import times
from floodroute.scenarios.executors import portable_pickle
from floodroute.search.compiled import kernel


def test_a_geopackage_that_is_open_elsewhere_is_left_whole(cli):
    line = f"overlay --network {graphml(square())} -o roads.gpkg"
    assert cli(line).code == 0
    with closing(sqlite3.connect("roads.gpkg")) as qgis:
        qgis.executescript("PRAGMA journal_mode=WAL; CREATE TABLE notes(text); INSERT INTO notes VALUES ('mine')")
        run = cli(line)
        assert run.code == 2 and "open in another program" in run.err
        with pytest.raises(fr.InputError, match="gpkg-wal"):
            write_bytes(Path("roads.gpkg"), b"opened after the first check")
        assert qgis.execute("SELECT * FROM notes").fetchall() == [("mine",)]
    assert cli(line).code == 0 and len(geopandas.read_file("roads.gpkg")) == 4


def test_sqlite_takes_the_path_of_a_shared_drive():
    assert read_only_uri(PureWindowsPath(r"\\server\gis\a b.gpkg")) == "file:////server/gis/a%20b.gpkg?mode=ro"


@pytest.mark.skipif(os.name == "nt", reason="would need a real shared drive")
def test_sqlite_opens_a_file_by_such_a_path(tmp_path):
    sqlite3.connect("a.gpkg").executescript("CREATE TABLE t(x)").connection.close()
    # On Linux, the first folder stands for the server.
    with closing(sqlite3.connect(read_only_uri(PureWindowsPath(f"/{tmp_path}/a.gpkg")), uri=True)) as database:
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [("t",)]


@pytest.mark.parametrize("may_link", [True, False])
@pytest.mark.parametrize("ending", ["gpkg", "shp", "gdb", "fgb"])
def test_any_character_in_a_path(ending, may_link, monkeypatch):
    Path("plain").mkdir()
    driver = {"gdb": "OpenFileGDB"}.get(ending)
    geopandas.GeoDataFrame(geometry=[line((0, 0), (900, 0))], crs=PLANE).to_file(f"plain/roads.{ending}", driver=driver)
    geopandas.GeoDataFrame({"depth_m": [0.2]}, geometry=[across(0, 9)], crs=PLANE).to_file(
        f"plain/w.{ending}", driver=driver
    )
    geotiff("plain/deep.tif", [[0.25]], 100, 50)
    for part in list(Path("plain").iterdir()):
        part.rename(part.with_name(f"v1;final!{part.name}"))
    folder = Path("plain").rename("Urgent! 洪水; #1 %20")
    monkeypatch.setattr(tempfile, "tempdir", str(folder.resolve()))
    if not may_link:
        for name in ("symlink_to", "hardlink_to"):
            monkeypatch.setattr(Path, name, failing(errno.EPERM))
    flood = fr.load_flood([folder / f"v1;final!w.{ending}", folder / "v1;final!deep.tif"])
    overlay = fr.Planner(fr.load_network(folder / f"v1;final!roads.{ending}"), flood).overlay()
    overlay.save(folder / "out!;.gpkg")
    assert overlay.to_geodataframe().wet_length_m.tolist() == pytest.approx([109], abs=0.1)


def test_osmium_is_given_only_ascii_paths(monkeypatch):
    (folder := Path("郑州")).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder.resolve()))
    opened, file = [], osmium.io.File
    monkeypatch.setattr(osmium.io, "File", lambda name, kind: opened.append(name) or file(name, kind))
    assert len(fr.load_network(osm({1: (0, 0), 2: (90, 0)}, [((1, 2),)], name=folder / "道路.osm")).roads) == 1
    assert opened and all(map(str.isascii, opened))


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_is_given_only_names_that_the_code_page_can_spell(kind, monkeypatch):
    path = regular({"depth": ("y x", rows(DEPTHS)[0], {"units": "m"})}, kind=kind).rename("洪水.nc")
    monkeypatch.setattr(plain_paths, "NETCDF_NAME_ENCODING", "cp1252")
    assert depths(path) == DEPTHS


def test_a_temporary_folder_is_found_though_windows_calls_every_folder_writable(monkeypatch):
    with plain_paths.plain_folder() as plain:
        closed = plain / "closed"
        closed.mkdir()
        monkeypatch.setattr(tempfile, "tempdir", str(closed))
        monkeypatch.setenv("PUBLIC", str(plain))
        monkeypatch.setattr(os, "mkdir", refusing(os.mkdir, closed))
        with plain_paths.plain_folder() as folder:
            assert folder.parent == plain


def test_kernels_are_cached_elsewhere_when_their_folder_is_closed(monkeypatch):
    source = write("loops.py", "def one():\n    return 1\n").resolve()
    one = runpy.run_path(str(source))["one"]
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("home").resolve()))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "TemporaryFile", None)  # on Windows it would try two billion names
    beside = source.with_name("__pycache__")
    assert Path(kernel(one)._cache._files.cache_path) == beside
    monkeypatch.setattr(os, "open", refusing(os.open, beside))
    assert Path(kernel(one)._cache._files.cache_path) != beside


def refusing(call, folder):
    """Wrap a function whose first argument is a path, so that it is denied those in a folder."""

    def guarded(path, *arguments, **options):
        if Path(path).parent == folder:
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        return call(path, *arguments, **options)

    return guarded


def failing(code, times=None, otherwise=None):
    calls = []

    def call(*arguments, **options):
        calls.append(1)
        if times is None or len(calls) <= times:
            raise OSError(code, os.strerror(code))
        return otherwise(*arguments, **options)

    return call


def test_a_file_that_is_held_open_is_waited_for_and_then_named(monkeypatch):
    path, replace = write("times.csv", "old"), Path.replace
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES))
    with pytest.raises(fr.InputError, match=r"times.csv.*Excel"):
        write_bytes(path, b"new")
    assert path.read_text() == "old" and list(Path().iterdir()) == [path]
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES, 2, replace))
    write_bytes(path, b"new")
    assert path.read_text() == "new"


def test_a_draft_needs_no_temporary_folder_and_no_synced_one(monkeypatch):
    monkeypatch.setattr(tempfile, "mkdtemp", None)
    sync = os.fsync
    monkeypatch.setattr(os, "fsync", lambda handle: (failing(errno.EINVAL) if os.path.isdir(handle) else sync)(handle))  # noqa: PTH112
    write_bytes(Path("new.csv"), b"x")
    assert Path("new.csv").stat().st_mode == write("usual.csv", "x").stat().st_mode


def test_a_time_that_has_no_local_form(monkeypatch):
    class OnWindows(datetime):
        astimezone = failing(errno.EINVAL)

    monkeypatch.setattr(times, "datetime", OnWindows)
    assert times.clock_text(0) == "1970-01-01 00:00+00:00"


def test_paths_from_windows_reach_a_linux_worker():
    sent = portable_pickle([PureWindowsPath(r"floods\a.tif"), Path("b.tif")])
    assert pickle.loads(sent) == [Path("floods/a.tif"), Path("b.tif")]
    assert b"Windows" not in sent and b"Posix" not in sent


def test_redirected_output_is_utf8_whatever_the_code_page():
    command = [*COMMAND, "plan", "--network", graphml(square(name="金水路")), "--origin", "1", "--dest", "2", "--steps"]
    narrow = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    assert "金水路" in subprocess.run(command, env=os.environ | narrow, capture_output=True, check=True).stdout.decode()


def test_without_arrow_an_extract_says_what_it_needs(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(fr.InputError, match="x64 Python"):
        fr.load_network(osm({1: (0, 0), 2: (90, 0)}, [((1, 2),)]))
