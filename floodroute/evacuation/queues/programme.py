"""Spreads the crowds over ways and periods of arrival: a linear programme, solved by column generation.

A column is some people of one crowd who take one way and arrive in one period. A road gets a row for a period only
once it has been overloaded then. The rows' duals are tolls, and a search under those tolls finds the next ways.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import highspy
import numpy as np

from floodroute.arrays import Flags, Floats, Ints, offsets_of, run_starts
from floodroute.evacuation.queues.problem import EPSILON, Problem
from floodroute.evacuation.queues.ways import Way, WayFinder
from floodroute.messages import progress

# The costs of one person. Each outweighs the next: to be left, to wade, and to arrive at the horizon.
_LEFT = 1e5
_WADING = 50.0
_AT_THE_HORIZON = 1.0
_DRIVING_OVER_WAITING = 2.0
_MOST_WEIGHT = 3.0  # of the time of the greatest priority
_MOST_RANKS_APART = 10
_LEAST_GAIN = 1e-3  # of a new column
_OVERLOAD = 1.002
_COLUMNS_A_ROUND = 2000
_SOLVES_A_ROUND = 2
_QUIET_ROUNDS = 4
_SETTLED = 0.001
_NO_ROW = -1
_NO_INDICES = np.empty(0, np.int32)


class Flow(NamedTuple):
    """Describes people who take one way, and arrive between two times."""

    way: Way
    people: float
    from_s: float
    until_s: float


class Periods(NamedTuple):
    """Holds the ends of the periods, of which the last is infinite, and the cost of arriving at a time."""

    ends_s: Floats
    horizon_s: float
    cost: Callable[[Floats], Floats]  # of shares of the horizon


class Programme:
    """Holds the programme of one problem. Without `has_queues`, the roads pass any number."""

    def __init__(self, problem: Problem, finder: WayFinder, periods: Periods, *, has_queues: bool) -> None:
        self._problem = problem
        self._finder = finder
        self._has_queues = has_queues
        self._ends_s = periods.ends_s
        self._starts_s = np.append(0.0, periods.ends_s[:-1])
        self._phases = [problem.phase_at(end_s) for end_s in periods.ends_s]
        middles_s = np.where(np.isfinite(self._ends_s), (self._starts_s + self._ends_s) / 2, 1.5 * self._starts_s)
        self._time_costs = _AT_THE_HORIZON * periods.cost(middles_s / periods.horizon_s)
        self._driving_cost = _AT_THE_HORIZON * _DRIVING_OVER_WAITING / periods.horizon_s
        self._weights = _weights_of(problem)
        self._columns: dict[tuple[Way, int], int] = {}
        self._costs = np.empty(0)
        self._entries = np.empty(0, np.int64)  # for each gate of each column: its period and the gate, as one number
        self._column_of_entry = np.empty(0, np.int64)
        self._loads = np.empty(0)  # of one person, by the gate's weight and the column's crowding
        self._row_of_entry = np.full(len(periods.ends_s) * len(problem.roads.capacity), _NO_ROW, np.int32)
        self._solver = _new_solver()
        self._add_crowds_and_destinations()
        self._first_column: int = self._solver.getNumCol()

    def solve(self, seeds: Sequence[Flow], most_rounds: int) -> list[Flow]:
        """Return the flows after the rounds of solving and searching. It starts from the ways of some earlier flows."""
        self._add_columns(self._around(seeds))
        costs = []
        for number in range(most_rounds):
            progress.report(f"Spreading the traffic over the roads: round {number + 1}")
            people, duals = self._within_capacities(_SOLVES_A_ROUND)
            costs.append((self._solver.getObjectiveValue(), float(people @ self._costs)))
            new_columns = self._cheaper_columns(duals)
            has_new_rows = self._limit_overloaded_roads(people)
            self._add_columns(new_columns)
            if not has_new_rows and (not new_columns or _has_settled(costs)):
                break
        people, _ = self._within_capacities(most_rounds)
        return [
            Flow(way, float(people[column]), self._arrivals_from_s(way, period), float(self._ends_s[period]))
            for (way, period), column in self._columns.items()
            if people[column] > EPSILON
        ]

    def _add_crowds_and_destinations(self) -> None:
        """Give each a row, and each rank of each crowd a column for its people who are left."""
        problem = self._problem
        sizes = np.array([crowd.size for crowd in problem.crowds])
        lower = np.append(sizes, np.full(len(problem.room), -np.inf))
        upper = np.append(sizes, problem.room)
        self._solver.addRows(len(lower), lower, upper, 0, _NO_INDICES, _NO_INDICES, np.empty(0))
        top_rank = max(crowd.rank for crowd in problem.crowds)
        step = min(1.0, _MOST_RANKS_APART / max(top_rank, 1))
        rows = []
        costs = []
        most = []
        for row, crowd in enumerate(problem.crowds):
            for rank in set(crowd.ranks.tolist()):
                rows.append(row)
                costs.append(_LEFT * (1 + step * rank))
                most.append(crowd.people[crowd.ranks == rank].sum() + EPSILON)
        self._add_to_solver(np.array(costs), np.array(most), np.arange(len(rows)), np.array(rows), np.ones(len(rows)))

    def _add_to_solver(self, costs: Floats, most: Floats, columns: Ints, rows: Ints, values: Floats) -> None:
        """Add columns, whose entries are given by their column, counted from 0, and their row."""
        order = np.argsort(columns, kind="stable")
        starts = offsets_of(np.bincount(columns, minlength=len(costs)))[:-1].astype(np.int32)
        indices = rows[order].astype(np.int32)
        self._solver.addCols(len(costs), costs, np.zeros(len(costs)), most, len(order), starts, indices, values[order])

    def _around(self, seeds: Sequence[Flow]) -> list[tuple[Way, int]]:
        """List the seeds' ways in the periods near their own, and the ways that need no road in all."""
        columns: list[tuple[Way, int]] = []
        is_small = len(seeds) * len(self._ends_s) < _COLUMNS_A_ROUND
        for flow in seeds:
            is_near = (self._ends_s > flow.from_s) & (self._starts_s < flow.until_s)
            columns += [(flow.way, period) for period in np.flatnonzero(is_near | is_small).tolist()]
        for ways in self._finder.of_crowd:
            columns += [(way, period) for way in ways if not len(way.arcs) for period in range(len(self._ends_s))]
        return columns

    def _arrivals_from_s(self, way: Way, period: int) -> float:
        return float(max(self._starts_s[period], way.time_s[self._phases[period]]))

    def _crowding_of(self, period: int, time_s: Floats) -> Floats:
        """Return by how much the cars must be denser, since none arrives before the drive is over."""
        if np.isinf(self._ends_s[period]):
            return np.where(np.isfinite(time_s), 1.0, np.inf)
        usable_s = self._ends_s[period] - np.maximum(self._starts_s[period], time_s)
        length_s = self._ends_s[period] - self._starts_s[period]
        crowding = np.full(len(time_s), np.inf)
        np.divide(length_s, usable_s, out=crowding, where=usable_s > length_s / 50)
        return crowding

    def _add_columns(self, wanted: Sequence[tuple[Way, int]]) -> None:
        first = len(self._columns)
        added = []
        crowding = []
        for way, period in wanted:
            own = self._crowding_of(period, way.time_s[self._phases[period], None])[0]
            if (way, period) not in self._columns and own < np.inf:
                self._columns[way, period] = len(self._columns)
                added.append((way, period))
                crowding.append(own)
        if not added:
            return
        gate_count = len(self._problem.roads.capacity)
        entries = np.concatenate([way.gates + np.int64(period * gate_count) for way, period in added])
        owners = np.repeat(np.arange(len(added)), [len(way.gates) for way, _ in added])
        self._entries = np.append(self._entries, entries)
        self._column_of_entry = np.append(self._column_of_entry, first + owners)
        loads = np.concatenate([way.weights for way, _ in added]) * np.array(crowding)[owners]
        self._loads = np.append(self._loads, loads)
        is_limited = self._row_of_entry[entries] != _NO_ROW
        crowd_rows = [way.crowd for way, _ in added]
        destination_rows = [len(self._problem.crowds) + way.destination for way, _ in added]
        self._costs = np.append(self._costs, [self._cost_of(way, period) for way, period in added])
        self._add_to_solver(
            costs=self._costs[first:],
            most=np.full(len(added), np.inf),
            columns=np.concatenate([np.arange(len(added)), np.arange(len(added)), owners[is_limited]]),
            rows=np.concatenate([crowd_rows, destination_rows, self._row_of_entry[entries[is_limited]]]),
            values=np.append(np.ones(2 * len(added)), loads[is_limited]),
        )

    def _cost_of(self, way: Way, period: int) -> float:
        phase = self._phases[period]
        waiting = self._weights[way.crowd] * self._time_costs[period]
        return float(waiting + self._driving_cost * way.time_s[phase] + _WADING * way.wading[phase])

    def _within_capacities(self, most_solves: int) -> tuple[Floats, Floats]:
        """Solve, and again with rows for the roads that are then overloaded."""
        people, duals = self._optimum()
        for _ in range(most_solves - 1):
            if not self._limit_overloaded_roads(people):
                break
            people, duals = self._optimum()
        return people, duals

    def _optimum(self) -> tuple[Floats, Floats]:
        """Solve, and return the people of each column and the dual of each row."""
        self._solver.run()
        if self._solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # the old basis was ill-conditioned
            self._solver.clearSolver()
            self._solver.run()
        solution = self._solver.getSolution()
        return np.array(solution.col_value)[self._first_column :], np.array(solution.row_dual)

    def _limit_overloaded_roads(self, people: Floats) -> bool:
        """Give a row to the most overloaded road of each column in use. Tell whether there was any."""
        is_used = people[self._column_of_entry] > EPSILON
        if not self._has_queues or not is_used.any():
            return False
        columns = self._column_of_entry[is_used]
        entries, entry = np.unique(self._entries[is_used], return_inverse=True)
        period, gate = np.divmod(entries, len(self._problem.roads.capacity))
        limits = self._problem.roads.capacity[gate] * (self._ends_s - self._starts_s)[period]
        loads = np.bincount(entry, people[columns] * self._loads[is_used]) / np.maximum(limits, EPSILON)
        loads[self._row_of_entry[entries] != _NO_ROW] = 0
        order = np.lexsort((-loads[entry], columns))
        worst = entry[order[run_starts(columns[order])]]
        worst = np.unique(worst[loads[worst] > _OVERLOAD])
        if len(worst):
            self._add_road_rows(entries[worst], limits[worst])
        return len(worst) > 0

    def _add_road_rows(self, entries: Ints, limits: Floats) -> None:
        first_row = self._solver.getNumRow()
        self._row_of_entry[entries] = first_row + np.arange(len(entries))
        rows = self._row_of_entry[self._entries] - first_row
        own = np.flatnonzero(rows >= 0)
        own = own[np.argsort(rows[own], kind="stable")]
        starts = offsets_of(np.bincount(rows[own], minlength=len(entries)))[:-1].astype(np.int32)
        columns = self._column_of_entry[own]
        indices = (self._first_column + columns).astype(np.int32)
        no_least = np.full(len(entries), -np.inf)
        self._solver.addRows(len(entries), no_least, limits, len(own), starts, indices, self._loads[own])

    def _cheaper_columns(self, duals: Floats) -> list[tuple[Way, int]]:
        """Search each period under its tolls, and list for each crowd the few columns that would gain most."""
        problem = self._problem
        roads = problem.roads
        crowd_count = len(problem.crowds)
        entrance_fees = (-duals[crowd_count : crowd_count + len(problem.room)]).clip(0)
        entrance_fees[problem.room <= 0] = np.inf
        tolls_by_row = np.append((-duals).clip(0), 0.0)  # the last is for _NO_ROW
        rows = self._row_of_entry.reshape(len(self._ends_s), -1)
        gains = np.zeros((len(self._ends_s), crowd_count))
        trees = {}
        is_hurried = np.zeros(gains.shape, bool)
        for period, phase in enumerate(self._phases):
            at_home = self._driving_cost * problem.access_s[phase] + _WADING * problem.wading[phase]
            worth = duals[:crowd_count] - self._weights * self._time_costs[period] - at_home
            if worth.max() <= _LEAST_GAIN:
                continue
            tolls = roads.over_gates(tolls_by_row[rows[period]])
            quick_costs = self._driving_cost * roads.time_s[phase] + tolls
            costs, trees[period, False] = self._finder.search(
                quick_costs + _WADING * roads.wading[phase], entrance_fees
            )
            gains[period], is_slow = self._gains(period, worth - costs, trees[period, False], tolls)
            # The dry way may take too long, and then a wet one is better than to be left.
            if (is_slow & (worth > _LEFT / 2)).any() and roads.wading[phase].any():
                costs, trees[period, True] = self._finder.search(quick_costs, entrance_fees)
                costs += _WADING * self._finder.summed(trees[period, True], roads.wading[phase])
                hurried_gains = self._gains(period, worth - costs, trees[period, True], tolls)[0]
                is_hurried[period] = hurried_gains > gains[period]
                gains[period] = np.maximum(gains[period], hurried_gains)
        best = np.argsort(-gains, axis=0, kind="stable")[: max(_COLUMNS_A_ROUND // crowd_count, 2)]
        found = []
        for periods in best:
            for crowd in np.flatnonzero(gains[periods, np.arange(crowd_count)] > _LEAST_GAIN).tolist():
                period = int(periods[crowd])
                found.append((self._finder.way_in(trees[period, bool(is_hurried[period, crowd])], crowd), period))
        return [column for column in found if column not in self._columns]

    def _gains(self, period: int, worth: Floats, tree: Ints, tolls: Floats) -> tuple[Floats, Flags]:
        """Take off what crowding adds to the tolls. Also mark the crowds whose way takes up much of the period."""
        phase = self._phases[period]
        time_s = self._finder.summed(tree, self._problem.roads.time_s[phase]) + self._problem.access_s[phase]
        crowding = self._crowding_of(period, time_s)
        fits = np.isfinite(crowding) & np.isfinite(worth)
        gains = np.where(fits, worth, 0.0)
        if (crowding[fits] > 1).any():
            gains[fits] -= (crowding[fits] - 1) * self._finder.summed(tree, tolls)[fits]
        return gains, np.isfinite(worth) & (crowding > 1)


def _has_settled(costs: Sequence[tuple[float, float]]) -> bool:
    """Tell whether the last rounds have gained next to nothing. Each has its whole cost, and that of those who go."""
    whole = [each for each, _ in costs[-_QUIET_ROUNDS:]]
    return len(whole) == _QUIET_ROUNDS and max(whole) - min(whole) < _SETTLED * costs[-1][1]


def _new_solver() -> highspy.Highs:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("solver", "simplex")  # which starts from its last answer, and splits few crowds
    return solver


def _weights_of(problem: Problem) -> Floats:
    """Weigh each crowd's time by its priority. Of equals, that counts a little more whose water comes sooner.

    No two weights are the same, or else two crowds might take turns on a road for no gain.
    """
    ranks = np.array([crowd.rank for crowd in problem.crowds])
    phases_dry = (problem.wading == 0).sum(axis=0)
    phases_open = np.isfinite(problem.access_s).sum(axis=0)
    lead = np.argsort(np.lexsort((-phases_dry, -phases_open))) / len(ranks)
    return np.asarray(1 + (_MOST_WEIGHT - 1) * (ranks + 0.2 * lead) / max(ranks.max(), 1))
