"""The calls for rescue of an exercise, and the crews that answer them with a signal that comes and goes."""

import random

import river_town as town
from crews import People, Phone, send_in_disorder
from river_town import NODES, RESCUERS, SHELTERS, spot_at

KINDS = {
    *("call", "call by list", "call not placed", "call from the isle", "safe by themselves", "walked in"),
    *("late tap", "tap twice", "taps out of order", "tap on an old plan", "brought on from the shore", "shelter full"),
}
_SLICE_S = 2400
_LEAST_STOP_S = 660


class RescueWork:
    """Works beside an exercise, on its clock and its server, with chances of its own."""

    def __init__(self, exercise, seed):
        self.exercise = exercise
        self.chance = random.Random(f"rescues {seed}")
        self.people = People({spot_at(node): name for name, (node, _) in SHELTERS.items()})
        self.phones = {name: Phone(lambda: exercise.client, name) for name in RESCUERS}
        self.made = {name: set() for name in RESCUERS}  # the stops of its present view
        self.listed = []
        self.unplaced = {}

    def work(self, seconds, has_mishaps):
        """Let time pass, in which calls come and the crews make their stops."""
        while seconds > 0:
            is_busy = has_mishaps or any(sum(each.counts()[:3]) for each in self.people.households.values())
            lasting = min(seconds, _SLICE_S) if is_busy else seconds
            if has_mishaps:
                self._take_calls()
            began = self.exercise.now
            self.exercise.pass_time(lasting)
            seconds -= lasting
            for name in self.phones:
                self._make_stops(name, began)
            self._get_a_signal([name for name in self.phones if not has_mishaps or self.chance.random() < 0.6])
            self._decide()
            self.check()

    def check(self):
        """Nobody is ever shown safe who is not. Once all taps are in, everybody is shown where they are."""
        get = self.exercise.get
        calls = {each["number"]: each for each in get("/api/rescues")}
        assert sorted(calls) == sorted(self.people.households)
        is_all_heard = not any(phone.outbox for phone in self.phones.values())
        for number, household in self.people.households.items():
            call = calls[number]
            assert "Planning has failed" not in " ".join(call["remarks"])
            assert call["safe"] <= household.safe.total(), call
            assert call["status"] != "safe" or not sum(household.counts()[:3]), call
            assert call["status"] != "waiting" or call["pick_up_s"] is not None or call["needs_a_decision"], call
            if is_all_heard:
                assert tuple(call[key] for key in ("waiting", "on_board", "landed", "safe")) == household.counts(), call
        for shelter in get("/api/shelters"):
            assert not is_all_heard or shelter["present"] == self.people.present(shelter["name"]), shelter
            assert shelter["expected"] <= shelter["free"], shelter
            self.exercise.seen["shelter full"] += shelter["status"] == "full"

    def not_safe(self):
        return {number: each for number, each in self.people.households.items() if sum(each.counts()[:3])}

    def _take_calls(self):
        roll = self.chance.random()
        if roll < 0.55:
            self._call()
        elif roll < 0.6:
            shelter = self.chance.choice(list(SHELTERS))
            self.exercise.note("walked in", shelter)
            self.exercise.post(f"/api/shelters/{shelter}", {"arrived": 2})
            self.people.walked_in[shelter] += 2
        elif roll < 0.7:
            self._leave_by_themselves()

    def _call(self):
        exercise = self.exercise
        node = self.chance.choice([*NODES, 26, 26, 26])
        people = self.chance.choice([1, 2, 3, 5, 11])
        priority = self.chance.choice(["normal", "normal", "high", "critical"])
        number = len(self.people.households) + 1
        kind = self.chance.choice(["call", "call", "call by list", "call not placed"])
        exercise.note(kind, number, node, people, priority)
        exercise.seen["call from the isle"] += node == 26
        if kind == "call by list":
            self.listed.append((node, people, priority, f"0371 555 {number:04}"))
            town.write_calls(self.listed)
            exercise.get("/api/rescues")
        else:
            place = "behind the old mill" if kind == "call not placed" else node
            exercise.post("/api/rescues", {"place": place, "people": people, "priority": priority})
            self.unplaced |= {number: node} if kind == "call not placed" else {}
        self.people.add(number, people, spot_at(node))

    def _leave_by_themselves(self):
        untouched = [number for number, each in self.not_safe().items() if each.at_home == sum(each.counts())]
        if untouched:
            number = self.chance.choice(untouched)
            household = self.people.households[number]
            self.exercise.note("safe by themselves", number)
            self.exercise.post(f"/api/rescues/{number}/status", {"status": "safe", "shelter": "Hall"})
            household.safe["Hall"] = household.at_home
            household.at_home = 0

    def _make_stops(self, name, at):
        phone = self.phones[name]
        for stop in (each for each in phone.view["stops"] if each["index"] not in self.made[name]):
            at += _LEAST_STOP_S + self.chance.randrange(900)
            if at > self.exercise.now or stop["trouble"]:
                return
            amounts = self.people.make_stop(name, stop, RESCUERS[name][2])
            if amounts is None:
                return
            if self.chance.random() < 0.5:
                phone.tap("arrived", at - 200, stop)
            tap = phone.report(stop, at, amounts)
            self.made[name].add(stop["index"])
            self.exercise.note("crew's stop", name, stop["index"], stop["name"], stop["texts"], tap)
            self.exercise.seen["brought on from the shore"] += "A boat brings them here" in stop["texts"]

    def _get_a_signal(self, names):
        exercise = self.exercise
        phones = [self.phones[name] for name in names]
        plans = [phone.view["plan"] for phone in phones]
        had_taps = [bool(phone.outbox) for phone in phones]
        for phone, plan in zip(phones, plans, strict=True):
            exercise.seen["late tap"] += any(tap["at"] < exercise.now - _SLICE_S for tap in phone.outbox)
            exercise.seen["tap on an old plan"] += bool(phone.outbox) and phone.look()["plan"] != plan
        exercise.note("signal", *(name for name, own in zip(names, had_taps, strict=True) if own))
        send_in_disorder(phones, self.chance, exercise.seen)
        exercise.get("/api/rescues")
        for name, phone, plan in zip(names, phones, plans, strict=True):
            self.made[name] = set()
            if phone.look()["plan"] != plan:
                phone.tap("acknowledged", exercise.now)
                phone.send()

    def _decide(self):
        """The dispatcher rings those who could not be placed, or whom a crew did not take."""
        exercise = self.exercise
        for call in exercise.get("/api/rescues"):
            if call["number"] in self.unplaced and call["waiting"]:
                assert call["status"] == "waiting", call
                assert call["needs_a_decision"], call
                exercise.post(f"/api/rescues/{call['number']}", {"place": self.unplaced.pop(call["number"])})
            elif call["is_held"]:
                exercise.post(f"/api/rescues/{call['number']}/status", {"status": "waiting"})
