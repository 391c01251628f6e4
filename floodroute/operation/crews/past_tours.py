"""A tour as it was when a phone last had it."""

from floodroute.operation.ledger.events import TourChanged
from floodroute.operation.ledger.tours import Tour
from floodroute.operation.store.event_store import EventStore


def tour_as_of(store: EventStore, tour: Tour, seq: int) -> Tour:
    """Take back the changes that a tour has had since an event."""
    if tour.changed_seq <= seq:
        return tour
    for event in store.events_before(tour.changed_seq + 1):
        if event.seq <= max(seq, tour.seq):
            break
        if isinstance(event.body, TourChanged) and event.body.tour == tour.id:
            tour = event.body.before.applied_to(tour)
    return tour
