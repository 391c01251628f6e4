"""Puts a report together from its sections."""

from dataclasses import replace

from rpds import HashTrieMap

from floodroute.messages import progress
from floodroute.messages.message import joined, say
from floodroute.output.figure.drawing import situation_text, water_flags
from floodroute.output.operation.history import is_synthetic
from floodroute.output.report.arrivals import arrivals_of, arrivals_section
from floodroute.output.report.content import Report, Sources
from floodroute.output.report.people import people_sections
from floodroute.output.report.roads import roads_section
from floodroute.output.report.supplies import supplies_section
from floodroute.output.report.vehicles import vehicles_section
from floodroute.output.report.waiting import waiting_section


def report_of(sources: Sources) -> Report:
    progress.report("Reading the log")
    sources = _with_the_needs_of_today(sources)
    router = sources.router
    arrivals = arrivals_of(sources.state)
    of_people = people_sections(sources)
    has_goods = bool(sources.state.sites_of("demand") or sources.unplaced or arrivals or not of_people)
    sections = [*of_people, vehicles_section(sources), roads_section(sources)]
    if has_goods:
        needs = waiting_section(sources, {each.site for each in arrivals}), supplies_section(sources, arrivals)
        sections[len(of_people) : len(of_people)] = needs
        sections.append(arrivals_section(sources, arrivals))
    flags: list[str] = []
    if is_synthetic(sources.state) or (router and router.notices.synthetic):
        flags.append(say("Synthetic data"))
    flags += water_flags(router) if router else [say("The map shows no roads and no water")]
    caption = joined([situation_text(router, sources.window), router.network.credit], " · ") if router else ""
    warnings = [*sources.notices.warnings, *(router.alarms if router else ()), *_about_the_series(sources)]
    title = say("The evening's report, {time}", time=sources.time.clock.stamp())
    return Report(title, flags, list(dict.fromkeys(warnings)), sections, caption, sources)


def _with_the_needs_of_today(sources: Sources) -> Sources:
    """Add the daily needs that the log lacks, as it does if no server has run since midnight."""
    today = sources.time.clock.day_of(sources.time.now)
    sites = HashTrieMap({name: site.on(today) for name, site in sources.state.sites.items()})
    return replace(sources, state=replace(sources.state, sites=sites))


def _about_the_series(sources: Sources) -> list[str]:
    flood = sources.router.flood if sources.router else None
    departure = sources.time.departure_at(sources.time.now)
    if flood is None or departure is None or departure <= flood.seconds[-1]:
        return []
    return [say("The flood series ended at {time}. The water may have moved.", time=flood.label(flood.seconds[-1]))]
