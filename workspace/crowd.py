"""Bounds on the requests that wait for something, so that threads are always left to answer the others."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, contextmanager

from analysis.base.errors import InputError


class Busy(InputError):
    """Not now: ask again in `seconds`. `own` where the asker is over their share, and not the server over its own."""

    def __init__(self, cause: str, remedy: str = "Try again in a moment.", own: bool = False, seconds: int = 3) -> None:
        super().__init__(cause, remedy)
        self.status, self.seconds = 429 if own else 503, seconds


class Room:
    """Holds up to `size` waiting threads, `share` of them under one name."""

    def __init__(self, size: int, share: int, what: str, *, personal: bool = True) -> None:
        self.size, self.share, self._what, self._personal = size, share, what, personal
        self._inside: Counter[Hashable] = Counter()
        self._guard = threading.Lock()

    @contextmanager
    def waiting(self, name: Hashable) -> Iterator[None]:
        with self._guard:
            if self._personal and self._inside[name] >= self.share:
                raise Busy(f"you already wait for {self.share} {self._what}", own=True)
            if self._inside[name] >= self.share or self._inside.total() >= self.size:
                raise Busy(f"the server is busy with other {self._what}")
            self._inside[name] += 1
        try:
            yield
        finally:
            with self._guard:
                self._inside -= Counter([name])


@contextmanager
def holding(lock: threading.Lock | threading.RLock, *places: tuple[Room, Hashable]) -> Iterator[None]:
    """Hold a lock. If another thread has it, wait for it in each of these rooms, under these names."""
    if not lock.acquire(blocking=False):
        with ExitStack() as waiting:
            for room, name in places:
                waiting.enter_context(room.waiting(name))
            lock.acquire()
    try:
        yield
    finally:
        lock.release()


#: By viewer: plain clients that wait for a file, and cards that wait for their turn or a moment for their job.
DOWNLOADS = Room(24, 6, "downloads")
FIGURES = Room(40, 12, "figures")
#: Requests that wait while a study's files are read: by study, and the same ones by viewer.
OPENINGS = Room(48, 36, "files, which it is still reading", personal=False)
OPENERS = Room(OPENINGS.size, 6, "answers from studies that are being read")
THREADS = DOWNLOADS.size + FIGURES.size + OPENINGS.size + 24
_turns: dict[str, threading.RLock] = {}


@contextmanager
def turn(study: str, viewer: str) -> Iterator[None]:
    """The server computes one thing a study at a time: its threads share a core, and more would slow every page."""
    with holding(_turns.setdefault(study, threading.RLock()), (FIGURES, viewer)):
        yield
