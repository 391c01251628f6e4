"""Crews who work from their phones, and an account of where each caller really is.

The account shares no code with the operation. It moves people only when a crew, acting on what its phone last showed,
finds them there.
"""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, field

from own_account import spot_of

_TAP_IDS = itertools.count()


class Phone:
    """Holds what a crew's page last showed, and the taps that it has not got rid of."""

    def __init__(self, client_now, vehicle):
        self._client_now = client_now
        url = client_now().get(f"/api/vehicles/{vehicle}/link").json()["url"]
        self.path = "/crew/" + url.rpartition("/")[2]
        self.view = None
        self.outbox = []
        self.sent = []
        self.look()

    def look(self, taps=()):
        reply = self._client_now().post(f"{self.path}/sync", json={"taps": list(taps)})
        assert reply.status_code == 200, reply.text
        answer = reply.json()
        assert sorted(answer["taken"]) == sorted(tap["id"] for tap in taps), answer["refused"]
        self.view = answer["view"]
        return self.view

    def tap(self, kind, at, stop=None, **more):
        about = {"tour": self.view["tour"], "seen": self.view["seen"], "stop": stop and stop["index"]}
        self.outbox.append({"id": f"tap{next(_TAP_IDS)}", "kind": kind, "at": at} | about | more)
        return self.outbox[-1]

    def report(self, stop, at, amounts):
        """Tap what has really happened at a stop, with an amount for each of its lines."""
        if amounts == [line["amount"] for line in stop["lines"]]:
            return self.tap("done", at, stop)
        if not any(amounts) and stop["can_be_refused"]:
            return self.tap("refused", at, stop)
        return self.tap("part", at, stop, amounts=amounts)

    def send(self):
        taps, self.outbox = self.outbox, []
        self.sent += taps
        return self.look(taps)


def send_in_disorder(phones, chance, seen):
    """Send the taps of some phones one by one, in any order, and some of them twice."""
    taps = [(phone, tap) for phone in phones for tap in phone.outbox]
    repeated = [(phone, tap) for phone in phones for tap in (*phone.sent[-6:], *phone.outbox) if chance.random() < 0.15]
    arriving = chance.sample(taps + repeated, len(taps + repeated))
    for phone in phones:
        times = [tap["at"] for own, tap in arriving if own is phone and tap in phone.outbox]
        seen["taps out of order"] += times != sorted(times)
        phone.sent += phone.outbox
        phone.outbox = []
    seen["tap twice"] += len(repeated)
    for phone, tap in arriving:
        phone.look([tap])


@dataclass
class Household:
    at_home: int
    aboard: Counter = field(default_factory=Counter)
    landed: Counter = field(default_factory=Counter)
    safe: Counter = field(default_factory=Counter)

    def counts(self):
        return self.at_home, self.aboard.total(), self.landed.total(), self.safe.total()


class People:
    """Holds each household by the number of its call. `homes` has the spot of each."""

    def __init__(self, shelters):
        self.shelters = shelters  # their names, by spot
        self.households = {}
        self.homes = {}
        self.walked_in = Counter()

    def add(self, number, people, spot):
        self.households[number] = Household(people)
        self.homes[number] = spot

    def on_board(self, vehicle):
        return sum(each.aboard[vehicle] for each in self.households.values())

    def present(self, shelter):
        return self.walked_in[shelter] + sum(each.safe[shelter] for each in self.households.values())

    def make_stop(self, vehicle, stop, seats):
        """Move whoever is there. Return how many of each line, or None if the crew must wait for a boat."""
        numbers = [int(re.match(r"#(\d+)", line["label"])[1]) for line in stop["lines"]]
        wanted = {number: line["amount"] for number, line in zip(numbers, stop["lines"], strict=True)}
        if not wanted:  # a boat is launched
            return []
        if not stop["picks_up"]:
            return self._set_down(vehicle, stop, wanted)
        is_on_the_shore = "A boat brings them here" in stop["texts"]
        spot = spot_of(stop)
        if is_on_the_shore and not any(self.households[number].landed[spot] for number in wanted):
            return None
        amounts = []
        for number, most in wanted.items():
            household = self.households[number]
            room = min(most, seats - self.on_board(vehicle))
            if is_on_the_shore:
                people = min(room, household.landed[spot])
                household.landed[spot] -= people
            else:
                assert spot == self.homes[number], f"{vehicle} is sent to the wrong place for #{number}"
                people = min(room, household.at_home)
                household.at_home -= people
            household.aboard[vehicle] += people
            amounts.append(people)
        return amounts

    def _set_down(self, vehicle, stop, wanted):
        """Everybody gets off, unless the crew is told that the others stay."""
        keeps_others = "The others stay on board" in stop["texts"]
        is_a_shelter = "They wait here for a vehicle" not in stop["texts"]
        amounts = [min(most, self.households[number].aboard[vehicle]) for number, most in wanted.items()]
        everybody = {number: each.aboard[vehicle] for number, each in self.households.items()}
        for number, people in (dict(zip(wanted, amounts, strict=True)) if keeps_others else everybody).items():
            household = self.households[number]
            household.aboard[vehicle] -= people
            if is_a_shelter:
                household.safe[self.shelters[spot_of(stop)]] += people
            else:
                household.landed[spot_of(stop)] += people
        return amounts if keeps_others else list(wanted.values())
