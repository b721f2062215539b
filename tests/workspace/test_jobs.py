"""Jobs in real child processes. The rules of the queue are in test_board.py."""

import time
from functools import partial

import psutil
import pytest

from tests.workspace import mishaps
from workspace import board, cache, jobs, store, workers
from workspace.board import Asker, Work
from workspace.cache import SharedCache

ANN, BEN = Asker("ann", "tab"), Asker("ben", "tab")


def until(test):
    for _ in range(1200):
        if found := test():
            return found
        time.sleep(0.05)
    raise AssertionError("it did not happen")


def ended(work, asker=ANN, **options):
    return jobs.request(work, asker, wait=60, **options)


@pytest.fixture
def held(tmp_path):
    """Makes jobs that run until `held.release()`."""
    ref = store.create()

    def make(key):
        return Work(ref, key, partial(mishaps.until_released, ref, key, tmp_path / "gate"))

    make.release = (tmp_path / "gate").touch
    yield make
    make.release()


def test_a_result_is_computed_into_the_cache(pmf_study):
    folder = store.folder_of(pmf_study)
    study, result = store.open_folder(folder), jobs.find_result("pmf-runs")
    work = jobs.result_work(pmf_study, folder, study, result, result.params(factors=2, starts=2).resolve(study))
    assert ended(work).state == "done"
    assert len(SharedCache(pmf_study).get(work.key).table) == 2


def test_two_people_share_a_job_and_see_its_progress(held):
    work = held("one")
    until(lambda: jobs.request(work, ANN).message == "Half way")
    assert jobs.request(work, BEN) == jobs.Job("running", 0.5, "Half way")
    jobs.leave(work, ANN, cancel=True)
    assert (jobs.request(work, ANN).state, jobs.request(work, BEN).state) == ("cancelled", "running")
    held.release()
    assert ended(work, BEN).state == "done"


def test_one_viewers_jobs_leave_room_for_anothers(held, monkeypatch):
    monkeypatch.setenv("ROADPLUME_JOBS", "2")
    asked = [(held("a"), Asker("ann")), (held("b"), Asker("ann")), (held("c"), BEN)]
    until(lambda: [jobs.request(*each).state for each in asked] == ["running", "queued", "running"])


@pytest.mark.parametrize("how", ["cancelled", "forgotten", "deleted"])
def test_a_job_that_nobody_wants_is_killed_with_its_children(how, tmp_path, monkeypatch):
    note = tmp_path / "pid"
    work = Work(store.create(), "key", partial(mishaps.with_a_child, note))
    until(lambda: jobs.request(work, ANN) and note.exists() and note.read_text())
    helper = psutil.Process(int(note.read_text()))
    processes = [helper, helper.parent()]
    if how == "cancelled":
        jobs.leave(work, ANN, cancel=True)
    elif how == "deleted":
        store.delete(work.ref)
    else:
        monkeypatch.setattr(board, "UNWATCHED_S", 0.5)
    until(lambda: not any(map(lives, processes)))


def lives(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    ("call", "reason"),
    [
        (mishaps.abort, "stopped"),
        (mishaps.swell, "0.5 GB of memory"),
        (mishaps.fail, "RoadPlume failed"),
        (int, "kept"),
    ],
)
def test_a_job_that_goes_wrong_says_how_and_the_next_one_runs(call, reason, held, monkeypatch):
    monkeypatch.setenv("ROADPLUME_MEMORY_MB", "500")
    assert reason in str(ended(Work(store.create(), "key", call)).error)
    held.release()
    assert ended(held("next")).state == "done"


def test_a_job_has_a_longest_time(monkeypatch):
    monkeypatch.setattr(workers, "LONGEST_JOB_S", 0.36)
    assert "0.0001 hours" in str(ended(Work(store.create(), "key", mishaps.hang)).error)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"right", b"wrong")]
)
def test_a_damaged_cache_entry_is_a_miss(damage):
    results = SharedCache("plateau")
    results.set("key", "right")
    assert results.get("key") == "right"
    (path,) = cache.folder_of("plateau").glob("*/*")
    path.write_bytes(damage(path.read_bytes()))
    assert results.get("key") is None
