"""Running the jobs on the board: from threads of the server, or of Celery workers. Each job gets a child process."""

from __future__ import annotations

import logging
import threading
import time
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

from analysis.base.errors import InputError

from .board import STOPPED, Failure, Work, board
from .cache import SharedCache
from .children import Children, Ended
from .config import max_jobs, max_memory, redis_url
from .crowd import Busy

_log = logging.getLogger(__name__)
LONGEST_JOB_S = 2 * 3600
_TASK = "roadplume.work"
_REPORT_S = 0.2
#: While a job is due, Celery's workers are called again this often, and a call is void after so long [s].
_CALL_AGAIN_S, _CALL_LIFE_S = 2.0, 10.0
_children = Children("analysis.results", "low", kept_bytes=10**9)
_guard = threading.Lock()
_threads: list[threading.Thread] = []


def warm_up() -> None:
    """Start a child ahead of the first job."""
    _children.warm_up()


def summon() -> None:
    """See that a worker comes, if a job is due."""
    with board() as shared:
        if not shared.due(max_jobs()) or (redis_url() and time.time() - shared.called < _CALL_AGAIN_S):
            return
        shared.called = time.time()
    if redis_url():
        try:
            celery_app(redis_url()).send_task(_TASK, expires=_CALL_LIFE_S)
        except Exception as error:
            _log.warning("No worker could be called: %r", error)
        return
    with _guard:
        _threads[:] = [thread for thread in _threads if thread.is_alive()]
        if len(_threads) < max_jobs():
            _threads.append(threading.Thread(target=work_off, daemon=True))
            _threads[-1].start()


@lru_cache(maxsize=1)
def celery_app(url: str) -> Any:
    """A message only calls a worker to the board, and is repeated: so no job is lost with one that a dead worker held.

    Celery itself would deliver such a message again only after Redis's visibility timeout, an hour by default.
    """
    from celery import Celery

    app = Celery("roadplume", broker=url)
    app.conf.update(
        task_ignore_result=True,
        task_publish_retry=False,
        worker_prefetch_multiplier=1,
        worker_disable_prefetch=True,  # A busy worker leaves the calls to those with a free slot.
        worker_pool="threads",  # The default forks, which Windows cannot.
        worker_concurrency=max_jobs(),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    app.task(name=_TASK)(work_off)
    return app


def work_off() -> None:
    """Run jobs until none is due."""
    with suppress(Busy):  # Redis is down. The board will show the job's worker as dead.
        while True:
            with board() as shared:
                entry = shared.take(max_jobs())
            if entry is None:
                return
            _run(entry.work, entry.run)


def _run(work: Work, run: str) -> None:
    reported = 0.0

    def watch(fraction: float, message: str) -> bool:
        nonlocal reported
        if time.monotonic() - reported < _REPORT_S:
            return True
        reported = time.monotonic()
        with board() as shared:
            if entry := shared.running(work, run):
                entry.fraction, entry.message = fraction, message
        return entry is not None

    error = None
    try:
        _children.run(partial(_kept, work), memory=max_memory(), seconds=LONGEST_JOB_S, watch=watch)
    except InputError as refusal:
        error = refusal
    except Ended as ended:
        error = _explained(ended.why)
    except OSError as failure:
        error = Failure(f"No process could be started for this job ({failure})", "Tell whoever runs the server.")
    with board() as shared:
        if entry := shared.running(work, run):
            entry.end(error)


def _kept(work: Work) -> None:
    work.call()
    if SharedCache(work.ref).get(work.key) is None:
        raise Failure("The result could not be kept", "The study changed meanwhile, or the server's disk is full.")


def _explained(why: str) -> Failure:
    lighter = "Choose lighter settings, or use the command line, which has no such limit."
    return {
        "memory": Failure(
            f"This needs more than the {max_memory() / 1e9:.3g} GB of memory that a job may use", lighter
        ),
        "time": Failure(f"This takes longer than the {LONGEST_JOB_S / 3600:g} hours that a job may run", lighter),
        "fault": Failure("RoadPlume failed in this computation", "The server's log has the details."),
    }.get(why, STOPPED)
