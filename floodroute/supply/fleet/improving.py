"""Mends and improves tours: some visits are taken out and put back, and the result is kept if it is better.

This knows what PyVRP does not: the stock, the moving water, strict priorities, and loads split anew.
"""

from collections.abc import Iterable
from random import Random

import numpy as np

from floodroute.messages import progress
from floodroute.supply.fleet.day import Amounts, Visit
from floodroute.supply.fleet.schedule import Schedule

_MOST_EFFORT = 2_500_000
_LEAST_TRIES, _TRIES_A_SITE = 600, 50
_MOST_REMOVED, _MOST_ADDED = 10, 6  # sites, in one try
_FEW_SITES = 4  # with so many, every second try begins at random; with more, fewer do
_WORSE_AT_FIRST_S = 900.0  # how much longer a schedule may be, and still be gone on from


def fill(
    schedule: Schedule,
    wanting: Iterable[tuple[int, int]] | None = None,
    *,
    cargo_of: int | None = None,
    in_order: bool = False,
) -> None:
    """Serve what is still wanted: the most urgent first, and among those the sites that the fewest vehicles reach.

    With `in_order`, the sites of one rank keep the order that they have.
    """
    day, reach = schedule.day, _vehicles_reaching(schedule)
    order = sorted(
        schedule.wanting() if wanting is None else wanting,
        key=lambda pair: (pair[0],) if in_order else (pair[0], reach[pair[1]], -day.load_of(schedule.left[pair[1]])),
    )
    for done, (rank, site) in enumerate(order):
        progress.report(f"Fitting in what is left: site {done + 1:,} of {len(order):,}")
        if reach[site]:
            schedule.serve(site, rank, cargo_of=cargo_of)


def with_strict_priorities(schedule: Schedule) -> Schedule:
    """Let each rank that is still wanted push out all that is less urgent."""
    for rank in sorted({rank for rank, _ in schedule.wanting()}):
        if not any(each > 0 for each in schedule.score.served[rank + 1 :]):
            break
        tried = schedule.copy()
        _drop_ranks_after(tried, rank)
        fill(tried, [pair for pair in tried.wanting() if pair[0] <= rank])
        if tried.score.served[: rank + 1] > schedule.score.served[: rank + 1]:
            fill(schedule := tried)
    return schedule


def improved(schedule: Schedule) -> Schedule:
    """Return the best schedule that a set amount of trying finds. The same input gives the same."""
    random, reach = Random(0), _vehicles_reaching(schedule)
    sites = [site for site, need in enumerate(schedule.day.need) if reach[site] and any(need)]
    best, tries, effort = schedule, (_LEAST_TRIES + _TRIES_A_SITE * len(sites)) * bool(sites), 0
    best_score = score = schedule.score
    for done in range(tries):
        if (spent := max(done / tries, effort / _MOST_EFFORT)) >= 1:
            break
        progress.report(f"Improving the tours: {spent:.0%}")
        tried = schedule.copy()
        tried.effort = len(tried.rounds) + len(sites) // 5
        _rebuild_a_part(tried, sites, random)
        effort, own = effort + tried.effort, tried.score
        if own._replace(negated_s=own.negated_s + _WORSE_AT_FIRST_S * (1 - spent) * random.random() ** 2) >= score:
            schedule, score = tried, own
        if own > best_score:
            best, best_score = tried, own
    return best


def _rebuild_a_part(schedule: Schedule, sites: list[int], random: Random) -> None:
    day, seed = schedule.day, random.choice(sites)
    from_seed = random.choice(day.crews).times.estimates[0][day.site_places[seed]]
    near = sorted(sites, key=lambda site: from_seed[day.site_places[site]] * random.uniform(1, 1.5))
    removed = set(near[: random.randint(1, _MOST_REMOVED)])
    tours = [
        rounds for rounds in schedule.rounds if any(visit.site == seed for each in rounds for visit in each.visits)
    ]
    if (way := random.random()) < 0.5 and (tours := tours or list(filter(None, schedule.rounds))):
        rounds = random.choice(tours)
        whole = rounds if way < 0.1 else [random.choice(rounds)]
        removed = {*near[: random.randint(0, 3)], *(visit.site for each in whole for visit in each.visits)}
    elif way < 0.6:
        removed = set(random.sample(sites, min(len(sites), random.randint(1, 3))))
    # A site that takes many loads gives up only a few.
    keeps = {site: max(1 - 4 * day.crews[0].capacity / day.load_of(day.need[site]), 0) for site in removed}
    for crew, rounds in enumerate(schedule.rounds):
        if any(visit.site in removed for each in rounds for visit in each.visits):
            schedule.change(crew, lambda visit: visit.amounts if random.random() < keeps.get(visit.site, 1) else None)
    unserved = [site for site in near if site not in removed and any(schedule.left[site])]
    chosen = [*removed, *unserved[: _MOST_ADDED // 2], *random.sample(unserved, min(len(unserved), _MOST_ADDED // 2))]
    wanting = sorted({(rank, site) for site in chosen for rank in day.ranks[site]})
    by_load = random.choice((0, 0, 1, -1))
    random.shuffle(wanting)
    while random.random() < _FEW_SITES / (_FEW_SITES + len(sites)) and wanting:
        rank, site = random.choice(wanting)
        schedule.serve_at_random(site, rank, random)
    for rank, site in sorted(wanting, key=lambda pair: (pair[0], by_load * day.load_of(schedule.left[pair[1]]))):
        schedule.serve(site, rank, random)


def _drop_ranks_after(schedule: Schedule, last: int) -> None:
    def urgent_part(visit: Visit) -> Amounts:
        return tuple(
            each * (rank <= last) for each, rank in zip(visit.amounts, schedule.day.ranks[visit.site], strict=True)
        )

    for crew in range(len(schedule.rounds)):
        schedule.change(crew, urgent_part)


def _vehicles_reaching(schedule: Schedule) -> list[int]:
    """Count for each site the vehicles that could get there at some time, and home from there."""
    places, counts = list(schedule.day.site_places), np.zeros(len(schedule.day.need), int)
    for crew in schedule.day.crews:
        seconds = crew.times.by_phase
        counts += np.isfinite(seconds[:, crew.start, places]).any(axis=0) & np.isfinite(
            seconds[:, places, crew.home]
        ).any(axis=0)
    return counts.tolist()
