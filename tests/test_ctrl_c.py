"""Ctrl+C as Windows delivers it: a signal that is raised in a thread of its own, while the main thread goes on."""

import subprocess
import sys
from pathlib import Path

import httpx
from relief import INPUTS, LOAD, filed, lay_out
from support import write

PRESSES_WHEN_TOLD = """
import os, pathlib, signal, threading, time
from floodroute.cli.main import main

def press():
    while not pathlib.Path("press").exists():
        time.sleep(0.02)
    signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a job in the background inherits none
threading.Thread(target=press, daemon=True).start()
"""
WITH_A_SLOW_DISK = """
def sync(handle):
    if list(pathlib.Path().glob(".floodroute-*.csv")):
        pathlib.Path("press").touch()
        while True:
            time.sleep(0.02)

os.fsync = sync
"""


def command(*scripts):
    return [sys.executable, "-c", "".join([PRESSES_WHEN_TOLD, *scripts, "main()"])]


def test_a_command_ends_with_130_and_leaves_its_output_as_it_was():
    lay_out()
    output = write("roads.csv", "old")
    line = [*command(WITH_A_SLOW_DISK), "overlay", "--network", "roads.graphml", "-o", output]
    run = subprocess.run(line, capture_output=True, check=False)
    assert run.returncode == 130 and b"Traceback" not in run.stderr
    assert output.read_text() == "old" and not list(Path().glob(".floodroute-*"))


def test_a_server_stops_with_its_shipments_file_up_to_date():
    lay_out()
    never_by_itself = "from floodroute.operation.store import shipments_file\nshipments_file._PAUSE_S = 3600\n"
    line = [*command(never_by_itself), "serve", "--port", "0", *INPUTS]
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as server:
        try:
            url = server.stdout.readline().split()[2].decode()
            for amount in (1, 2):
                assert httpx.post(f"{url}api/shipments", json=LOAD | {"amount": amount}, timeout=None).is_success
            Path("press").touch()
            _, said = server.communicate()
        finally:
            server.kill()
    assert server.returncode == 130 and b"Traceback" not in said
    assert [each["properties"]["amount"] for each in filed()] == [1, 2]
