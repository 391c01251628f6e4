import pytest
from desk import Desk


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)
