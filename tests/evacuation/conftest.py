"""The street on which most evacuations here are worked out on paper."""

import pytest
from support import city, graphml, write


@pytest.fixture
def evacuate(cli):
    """A street of 5 km at 10 m/s, with a junction every kilometre, numbered from 0."""
    graphml(city({n: (1000 * n, 0) for n in range(6)}, [(n, n + 1, {"name": f"Street {n}"}) for n in range(5)]))

    def run(people, shelters, *more):
        write("people.csv", people), write("shelters.csv", shelters)
        return cli("evacuate --network roads.graphml --people people.csv --shelters shelters.csv", *more)

    return run
