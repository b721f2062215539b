"""The queue of jobs and its rules: who waits for what, whose turn it is, and what is dropped."""

from __future__ import annotations

import secrets
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from analysis.base.errors import InputError

from .crowd import Busy
from .ledger import ledger

State = Literal["queued", "running", "done", "failed", "cancelled"]
#: Jobs that wait or run: in all, and started by one viewer.
MOST_JOBS, SHARE = 40, 10
#: A job ends when nobody has asked about it for so long; sooner if another waits for its place [s].
UNWATCHED_S, UNWATCHED_IN_A_CROWD_S = 15.0, 5.0
#: A worker that has not been heard of for so long is dead; if none comes for so long, there is none [s].
SILENCE_S, NO_WORKER_S = 12.0, 60.0
#: A failure or a cancellation is shown for so long; after that the job may start again by itself [s].
REMEMBERED_S = 120.0


class Failure(InputError):
    """A job ended through no fault of its input."""


STOPPED = Failure("The process that ran this job stopped", "Your study is unchanged.")
NO_WORKER = Failure("No worker took this job", "Tell whoever runs the server.")


@dataclass(frozen=True)
class Work:
    """`call` leaves its outcome under `key` in the cache of the study `ref`. All who ask for that share one job."""

    ref: str
    key: str
    call: Callable[[], None] = field(compare=False)


class Asker(NamedTuple):
    #: Whose share a job counts against.
    viewer: str
    #: One page in a browser, or one download. Empty until the page's script has started.
    tab: str = ""
    #: What waits there, such as a card. Each waits for one job at a time.
    place: str = ""


@dataclass
class Entry:
    """One run of a job."""

    work: Work
    viewer: str
    state: State = "queued"
    run: str = field(default_factory=lambda: secrets.token_hex(8))
    queued: float = field(default_factory=lambda: time.time())
    #: When it was queued, last heard of from its worker, or ended.
    since: float = field(default_factory=lambda: time.time())
    watchers: dict[Asker, float] = field(default_factory=dict)
    fraction: float = 0.0
    message: str = ""
    error: InputError | None = None

    @property
    def open(self) -> bool:
        return self.state in ("queued", "running")

    def end(self, error: InputError | None = None) -> None:
        self.state, self.error, self.since = "failed" if error else "done", error, time.time()


@dataclass
class Board:
    entries: dict[Work, Entry] = field(default_factory=dict)
    #: When a viewer's tab cancelled a job. Its other cards must not start that again.
    cancelled: dict[tuple[Work, str, str], float] = field(default_factory=dict)
    #: When each viewer last had a job started.
    served: dict[str, float] = field(default_factory=dict)
    #: When a worker was last called for, and last heard of.
    called: float = 0.0
    heard: float = 0.0

    def sweep(self) -> None:
        """Drop what nobody waits for, and fail what no worker answers for."""
        now = time.time()
        crowded = any(entry.state == "queued" for entry in self.entries.values())
        for work, entry in list(self.entries.items()):
            patience = UNWATCHED_IN_A_CROWD_S if crowded and entry.state == "running" else UNWATCHED_S
            if entry.state == "running" and now - entry.since > SILENCE_S:
                entry.end(STOPPED)
            elif entry.state == "queued" and now - max(entry.since, self.heard) > NO_WORKER_S:
                entry.end(NO_WORKER)
            wanted = now - max(entry.watchers.values(), default=0.0) < patience
            if not (wanted if entry.open else now - entry.since < REMEMBERED_S):
                del self.entries[work]
        self.cancelled = {key: when for key, when in self.cancelled.items() if now - when < REMEMBERED_S}
        self.served = {viewer: when for viewer, when in self.served.items() if now - when < REMEMBERED_S}

    def join(self, work: Work, asker: Asker, *, missed: float, retry: bool = False) -> Entry | None:
        """Wait for a job, queueing it if need be; None where the asker has cancelled it. Raises Busy.

        missed: when its outcome was last looked for in vain. A run that was done before then is run again.
        """
        if asker.tab:
            for other in self.entries.values():
                other.watchers.pop(asker._replace(tab=""), None)
                if other.work != work:
                    other.watchers.pop(asker, None)
        entry = self.entries.get(work)
        if retry:
            self.cancelled.pop((work, *asker[:2]), None)
        if (work, *asker[:2]) in self.cancelled:
            return None
        if not entry or (entry.state == "done" and entry.since < missed) or (entry.state == "failed" and retry):
            self.sweep()
            viewers = Counter(other.viewer for other in self.entries.values() if other.open)
            if viewers[asker.viewer] >= SHARE:
                raise Busy(f"you already have {SHARE} jobs under way", "This one can start when one ends.", own=True)
            if viewers.total() >= MOST_JOBS:
                raise Busy("the server's queue of jobs is full")
            entry = self.entries[work] = Entry(work, asker.viewer)
            self.called = 0.0
        entry.watchers[asker] = time.time()
        return entry

    def leave(self, work: Work, asker: Asker, *, cancel: bool) -> None:
        """The asker's tab waits no more. The job ends unless others do."""
        if cancel and asker.tab:
            self.cancelled[work, asker.viewer, asker.tab] = time.time()
        if entry := self.entries.get(work):
            own = [(asker.viewer, asker.tab), *([(asker.viewer, "")] if cancel else [])]
            entry.watchers = {other: when for other, when in entry.watchers.items() if other[:2] not in own}
        self.sweep()

    def due(self, slots: int) -> Entry | None:
        """The next job: of the viewer with the fewest running, served longest ago. None gets over half the slots."""
        running = Counter(entry.viewer for entry in self.entries.values() if entry.state == "running")
        queued = (e for e in self.entries.values() if e.state == "queued" and running[e.viewer] < max(slots // 2, 1))
        return min(queued, key=lambda e: (running[e.viewer], self.served.get(e.viewer, 0.0), e.since), default=None)

    def take(self, slots: int) -> Entry | None:
        """Start the job that is due."""
        self.heard = time.time()
        if entry := self.due(slots):
            entry.state, entry.since, self.served[entry.viewer] = "running", self.heard, self.heard
        return entry

    def running(self, work: Work, run: str) -> Entry | None:
        """A worker reports that it is at this run. None if that is no longer wanted."""
        entry = self.entries.get(work)
        if not entry or (entry.run, entry.state) != (run, "running"):
            return None
        entry.since = self.heard = time.time()
        return entry


@contextmanager
def board() -> Iterator[Board]:
    """The board, up to date and held for the block."""
    with ledger("jobs", Board) as shared:
        shared.sweep()
        yield shared
