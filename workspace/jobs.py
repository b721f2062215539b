"""Asking for slow work. It runs as a job in a child process, for as long as someone keeps asking."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from analysis.base.errors import InputError
from analysis.base.params import Params
from analysis.inputs.study import Study
from analysis.results import find_result
from analysis.results.declare import Result

from . import store, workers
from .board import Asker, State, Work, board
from .cache import SharedCache
from .crowd import Busy

#: A job is looked at after a tenth of the time that it has been waited for, within these bounds [s].
_LOOK_S = (0.03, 0.5)


@dataclass(frozen=True)
class Job:
    """`done` means that the outcome is in the cache. `message` is the step under way."""

    state: State
    fraction: float = 0.0
    message: str = ""
    error: InputError | None = None

    @property
    def waiting(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def step(self) -> str:
        return self.message or ("Waiting for its turn" if self.state == "queued" else "Working")


def result_work(ref: str, folder: Path, study: Study, result: Result[Any], params: Params) -> Work:
    """Computing a result for resolved `params`."""
    key = result.key(study, params)
    return Work(ref, key, partial(_compute, ref, folder, result.name, params.model_dump(mode="json")))


def _compute(ref: str, folder: Path, name: str, values: dict[str, Any]) -> None:
    find_result(name)(store.open_folder(folder, ref), **values)


def request(work: Work, asker: Asker, *, wait: float = 0.0, retry: bool = False) -> Job:
    """Start or join the job, and wait up to `wait` seconds for it. Raises Busy where the queue has no room.

    A failed or cancelled job keeps that state for a while, unless it is requested with `retry`.
    """
    missed, deadline = time.time(), time.monotonic() + wait
    if SharedCache(work.ref).get(work.key) is not None:
        return Job("done")
    while True:
        with board() as shared:
            entry = shared.join(work, asker, missed=missed, retry=retry)
            job = Job(entry.state, entry.fraction, entry.message, entry.error) if entry else Job("cancelled")
            since = entry.queued if entry else 0.0
        if job.state == "queued":
            workers.summon()
        if not job.waiting or time.monotonic() >= deadline:
            return job
        retry = False
        time.sleep(min(max((time.time() - since) / 10, _LOOK_S[0]), _LOOK_S[1]))


def leave(work: Work, asker: Asker, *, cancel: bool = False) -> None:
    """Stop waiting. The job ends, unless someone else waits for it too."""
    with board() as shared:
        shared.leave(work, asker, cancel=cancel)


@store.on_delete
def _drop_all(ref: str) -> None:
    with suppress(Busy), board() as shared:
        shared.entries = {work: entry for work, entry in shared.entries.items() if work.ref != ref}
