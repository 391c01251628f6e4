"""Real servers that race, are killed, and run out of disk."""

import itertools
import random
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest
from relief import INPUTS, LOG, SHIPMENTS, eventually, filed, lay_out, offers, relist, send, standing, start
from support import server_process

CLIENTS, KILLS = 4, 3


@pytest.fixture(autouse=True)
def town():
    lay_out(), relist("depots.csv", "name,node,amount\nStore,1,100000\n")
    relist("sites.csv", "name,node,amount\nSchool,2,100000\n")


def client_at(url):
    return httpx.Client(base_url=url, timeout=60, trust_env=False)


def test_racing_clients_and_killed_servers_lose_nothing_and_double_nothing():
    sent, delivered, closed, taken, has_ended = {}, set(), set(), [], threading.Event()

    def insisting(ask):
        """Try one server after the other, as a client does that has had no answer."""
        at = random.randrange(2)
        while True:
            at += 1
            with suppress(httpx.TransportError), client_at(servers[at % 2][1]) as client:
                return ask(client)
            assert at < 2000, "no server came back"
            time.sleep(0.02)

    def post(path, body, key):
        return insisting(lambda client: client.post(path, json=body, headers={"Idempotency-Key": key}))

    def dispatcher(number):
        for turn in itertools.takewhile(lambda _: not has_ended.is_set(), itertools.count()):
            key, offer = f"{number}-{turn}", insisting(offers)["School"]["offer"]
            reply = post("/api/shipments", {"offer": offer, "amount": 1, "driver": key}, key)
            assert reply.status_code == 201 or reply.json()["code"] == "offer_taken", reply.text
            if reply.status_code == 201:
                sent[key] = name = reply.json()["id"]
                taken.append(offer)
                if turn % 2:
                    assert post(f"/api/shipments/{name}/status", {"status": "delivered"}, f"{key} done").is_success
                    delivered.add(name)
            if turn % 3 == 0:
                closed.add(post("/api/closures", {"edge": "3-4-0", "note": key}, f"{key} shut").json()["id"])

    with ExitStack() as stack, ThreadPoolExecutor(CLIENTS) as threads:
        servers = [stack.enter_context(server_process(*INPUTS)) for _ in range(2)]
        working = [threads.submit(dispatcher, number) for number in range(CLIENTS)]
        try:
            for kill in range(KILLS + 1):
                goal = len(sent) + 8
                eventually(lambda goal=goal: len(sent) >= goal or any(each.done() for each in working), 60)
                if kill < KILLS:
                    process, url = servers[kill % 2]
                    process.kill(), process.wait()
                    servers[kill % 2] = stack.enter_context(server_process(*INPUTS, port=httpx.URL(url).port))
        finally:
            has_ended.set()
        [each.result() for each in working]
        for _, url in servers:
            client = client_at(url)
            stored = client.get("/api/shipments").json()
            assert sorted((each["driver"], each["id"]) for each in stored) == sorted(sent.items())
            assert {each["id"] for each in stored if each["status"] == "delivered"} == delivered
            assert sorted(each["id"] for each in client.get("/api/closures").json()["features"]) == sorted(closed)
            assert standing(client)["Store"][1:3] == (len(sent) - len(delivered), len(delivered))
            events = client.get("/api/events").json()
            assert [each["seq"] for each in events] == list(range(1, len(events) + 1))
            assert sorted(each["closure"] for each in events if each["closure"]) == sorted(closed)
        assert len(set(taken)) == len(taken)
        eventually(lambda: len(filed()) == len(sent) and not list(Path().glob(".floodroute-*")))
    LOG.unlink()
    with start() as client:  # from the mirror, which the killed servers wrote by turns
        assert client.get("/api/events").json()[: len(events)] == events
        assert "may be lost" not in " ".join(client.get("/api/status").json()["warnings"])


def test_a_server_that_is_stopped_leaves_the_file_current():
    with server_process(*INPUTS) as (process, url):
        name = send(client_at(url)).json()["id"]
        process.terminate(), process.wait()
    assert [each["id"] for each in filed()] == [name]


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, to limit a running server's files")
def test_a_full_disk_is_a_clear_refusal_and_loses_nothing():
    import resource

    with server_process(*INPUTS) as (process, url):
        client = client_at(url)
        first = send(client).json()["id"]
        eventually(SHIPMENTS.exists)
        unlimited = resource.prlimit(process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
        retry = {"Idempotency-Key": "second"}
        for reply, file in (
            (send(client, retry, amount=1), LOG),
            (client.post("/api/closures", json={"edge": "3-4-0"}), "closures"),
        ):
            assert (reply.status_code, reply.json()["code"]) == (409, "not_stored")
            assert all(words in reply.json()["detail"] for words in ("Nothing was changed", str(file), "Make room"))
        assert (
            [each["id"] for each in client.get("/api/shipments").json()] == [first] == [each["id"] for each in filed()]
        )
        assert client.post("/api/plan", json={"origin": 1, "dest": 2}).status_code == 200
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, unlimited)
        assert send(client, retry, amount=1).status_code == 201 and standing(client)["School"][1] == 31
    assert not Path("closures.geojson").exists() and not list(Path().glob(".floodroute-*"))
