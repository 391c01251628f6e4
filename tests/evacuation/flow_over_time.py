"""Tiny towns, and two checks of an evacuation that share nothing with the planner: a linear programme, and a tally."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.sparse import coo_array
from support import city

SIDE = 3
SPACING_M = 600  # a minute's drive
LANE_FLOW = 600
PEOPLE_A_MINUTE = LANE_FLOW * 2.5 / 60  # in one lane
STREETS = [(a[0] * SIDE + a[1], b[0] * SIDE + b[1]) for a, b in nx.grid_2d_graph(SIDE, SIDE).edges]
NODES = st.integers(0, SIDE * SIDE - 1)


class Town(NamedTuple):
    roads: dict  # the minutes and the lanes each way, by the two nodes
    homes: dict  # the people, by node
    shelters: dict  # the places, by node

    @property
    def graph(self):
        nodes = {node: (SPACING_M * (node % SIDE), SPACING_M * (node // SIDE)) for road in self.roads for node in road}
        return city(
            nodes,
            [(*ends, {"length": 600 * minutes, "lanes": 2 * lanes}) for ends, (minutes, lanes) in self.roads.items()],
        )

    @property
    def lists(self):
        return (
            pandas.DataFrame(
                [(f"H{node}", node, count) for node, count in self.homes.items()], columns=["name", "node", "people"]
            ),
            pandas.DataFrame(
                [(f"S{node}", node, count) for node, count in self.shelters.items()],
                columns=["name", "node", "capacity"],
            ),
        )

    @property
    def arcs(self):
        return {arc: own for (u, v), own in self.roads.items() for arc in ((u, v), (v, u))}


@st.composite
def towns(draw, people=(100, 5000)):
    """A connected part of a grid, whose homes and shelters lie on different nodes."""
    graph = nx.Graph(STREETS)
    for street in draw(st.lists(st.sampled_from(STREETS), max_size=5, unique=True)):
        graph.remove_edge(*street)
        if not nx.is_connected(graph):
            graph.add_edge(*street)
    roads = {tuple(sorted(street)): draw(st.tuples(st.integers(1, 6), st.integers(1, 3))) for street in graph.edges}
    nodes = draw(st.lists(NODES, min_size=2, max_size=7, unique=True))
    count = draw(st.integers(1, min(3, len(nodes) - 1)))
    places = st.one_of(st.just(90_000), st.integers(200, 6000))
    shelters = {node: draw(places) for node in nodes[:count]}
    return Town(roads, {node: draw(st.integers(*people)) for node in nodes[count:]}, shelters)


def most_safe_within(town, minutes):
    """Solve the flow on the network with a copy for each minute. Whoever sets out in a minute is off at its end."""
    if minutes < 1:
        return 0.0
    rows = {}
    entries = []
    bounds = []
    gains = []

    def add(most, gain, *ends):
        entries.extend((rows.setdefault(end, len(rows)), len(bounds), sign) for end, sign in ends)
        bounds.append((0, most))
        gains.append(gain)

    for minute in range(minutes):
        for (u, v), (length, lanes) in town.arcs.items():
            if minute + length < minutes:
                add(lanes * PEOPLE_A_MINUTE, 0, ((u, minute), -1), ((v, minute + length), 1))
        for node in town.homes:
            add(None, 0, (("home", node), -1), ((node, minute), 1))
        for node in town.shelters:
            add(None, 0, ((node, minute), -1), (("shelter", node), 1))
    for node, people in town.homes.items():
        add(people, 0, (("home", node), 1))
    for node, places in town.shelters.items():
        add(places, -1, (("shelter", node), -1))
    row, column, sign = zip(*entries, strict=True)
    balance = coo_array((sign, (row, column)), shape=(len(rows), len(bounds)))
    return -linprog(gains, A_eq=balance, b_eq=np.zeros(len(rows)), bounds=bounds).fun


def passages(town, plan):
    """List for each arc the people of each move, the first and last time at which they enter it, and its seconds."""
    found = defaultdict(list)
    for move in plan["moves"]:
        nodes = [int(node) for node in move["route"]["nodes"]]
        assert (f"H{nodes[0]}", f"S{nodes[-1]}") == (move["from"], move["to"])
        so_far_s = 0
        for arc in pairwise(nodes):
            length_s = 60 * town.arcs[arc][0]
            found[arc].append(
                (move["people"], move["leave_from_s"] + so_far_s, move["leave_until_s"] + so_far_s, length_s)
            )
            so_far_s += length_s
    return found


def greatest_load(town, plan):
    """Return the greatest share of its capacity that any road takes at any moment."""
    shares = [0.0]
    for arc, own in passages(town, plan).items():
        for _, moment_s, *_ in own:
            rate = sum(60 * people / (last - first) for people, first, last, _ in own if first <= moment_s + 1 < last)
            shares.append(rate / (town.arcs[arc][1] * PEOPLE_A_MINUTE))
    return max(shares)
