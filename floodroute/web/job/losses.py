"""What the desk would lose by a draft."""

from floodroute.job_folder.reading import JobReading
from floodroute.job_folder.uses import USES
from floodroute.messages.message import say
from floodroute.messages.notices import some_of
from floodroute.reading.values.cells import folded
from floodroute.supply.sites import Sites
from floodroute.web.job.desk import JobDesk


def losses_by(draft: JobReading, desk: JobDesk) -> list[str]:
    losses: list[str] = []
    needs = next((each for each in draft.reader.inputs if each.option == "demand"), None)
    if needs is None or needs.loaded:
        kept = set(map(folded, _names_in(needs.loaded if needs else None)))
        gone = [name for name in _names_in(desk.operation.folder.listed("demand")) if folded(name) not in kept]
        if gone:
            text = say(
                "These sites are no longer among the needs, and get nothing more: {names}.", names=some_of(gone, 12)
            )
            losses.append(text)
    for use in USES:
        kept = {part.label for part in draft.document.parts_for(use)}
        gone = [part.label for part in desk.document.parts_for(use) if part.label not in kept]
        is_replaced = len(kept) >= len(desk.document.parts_for(use))
        if gone and not is_replaced:
            losses.append(say("These no longer count: {names}.", names=some_of(gone, 12)))
    return losses


def _names_in(sites: Sites | None) -> list[str]:
    return [*sites.names, *(each.name for each in sites.unplaced)] if sites else []
