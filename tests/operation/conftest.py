import pytest
from desk import Desk

from floodroute.fleet import annealing


@pytest.fixture
def short_search(monkeypatch):
    """These days are tiny, and their plans must be sound but need not be the shortest."""
    monkeypatch.setattr(annealing, "_EFFORT_A_JOB", 10_000)
    monkeypatch.setattr(annealing, "_LEAST_EFFORT", 100_000)


@pytest.fixture
def desk(monkeypatch, short_search, caplog):
    desk = Desk(monkeypatch)
    with desk.servers:
        yield desk
    assert caplog.get_records("call") == []
