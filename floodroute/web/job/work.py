"""Long work for the set-up page: one piece at a time, which shows its progress and can be cancelled."""

import logging
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from floodroute.errors import ConflictError, FloodrouteError, NotFoundError
from floodroute.messages import progress
from floodroute.messages.message import say
from floodroute.messages.problems import messages_of

_MOST_REMEMBERED = 20  # so that each of several tabs learns what came of its own


@dataclass
class Work:
    """Holds one piece of work. Until its `point_of_no_return` it must change nothing, since it may be given up."""

    number: int
    title: str
    is_quiet: bool = False  # nobody asked for it, so anything that is asked for takes its place
    doing: str = ""
    began: float = field(default_factory=time.monotonic)
    remarks: list[str] = field(default_factory=list)
    alarms: list[str] = field(default_factory=list)  # it was done, but must be checked
    refusals: list[str] = field(default_factory=list)
    can_be_cancelled: bool = True
    is_cancelled: bool = False
    has_ended: bool = False
    _lock: threading.Lock = field(default_factory=threading.Lock)

    @property
    def is_running(self) -> bool:
        return not (self.has_ended or self.is_cancelled)

    def cancel(self) -> None:
        with self._lock:
            self.is_cancelled |= self.can_be_cancelled and not self.has_ended

    def report(self, doing: str) -> None:
        if self.is_cancelled:
            raise ConflictError(say("That was cancelled, and nothing was changed."), "cancelled")
        self.doing = doing

    def point_of_no_return(self) -> None:
        with self._lock:
            self.report(self.doing)
            self.can_be_cancelled = False


class Worker:
    """Runs each piece in a thread of its own, so that one which was cancelled in a long step holds up no other."""

    def __init__(self) -> None:
        self._recent: deque[Work] = deque(maxlen=_MOST_REMEMBERED)
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None

    @property
    def latest(self) -> Work | None:
        return self._recent[-1] if self._recent else None

    def numbered(self, number: int) -> Work:
        """Find a recent piece of work. Raises NotFoundError."""
        for work in list(self._recent):
            if work.number == number:
                return work
        raise NotFoundError(say("floodroute was started again meanwhile. Check what the page shows."))

    @property
    def is_busy(self) -> bool:
        return self.latest is not None and self.latest.is_running

    def start(self, title: str, do: Callable[[Work], None], *, is_quiet: bool = False) -> Work:
        """Begin a piece of work. Raises ConflictError while another runs."""
        with self._lock:
            if self.latest and self.latest.is_quiet and not is_quiet:
                self.latest.cancel()
            if self.latest and self.latest.is_running:
                raise ConflictError(say("Other work is under way. Wait for it, or cancel it."), "busy")
            work = Work(secrets.randbits(48), title, is_quiet)
            self._recent.append(work)
            self._thread = threading.Thread(target=_carry_out, args=(work, do), name="job", daemon=True)
            self._thread.start()
        return work

    def stop(self) -> None:
        """Give up the work, or wait for it if it is already changing the job."""
        if self.latest and self._thread:
            self.latest.cancel()
            if self.latest.is_running:
                self._thread.join()


def _carry_out(work: Work, do: Callable[[Work], None]) -> None:
    try:
        with progress.shown_by(work.report):
            do(work)
    except FloodrouteError as error:
        work.refusals += messages_of(error)
    except MemoryError:
        work.refusals.append(say("That needs more memory than there is. Clip the file to the area that you need."))
    except Exception as error:
        logging.getLogger(__name__).exception("%s failed", work.title)
        work.refusals.append(say("That failed, by a fault of floodroute's own: {cause}", cause=repr(error)[:200]))
    finally:
        work.has_ended = True
