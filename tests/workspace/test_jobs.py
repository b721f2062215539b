import multiprocessing

import pytest

from workspace import board, jobs, store
from workspace.cache import shared_cache

LONG = {"factors": 12, "starts": 200}


def test_two_people_get_the_one_job(pmf_job, wait_for):
    job = folder, result, params = pmf_job(factors=2, starts=2)
    key = result.key(store.open_folder(folder), params)
    assert jobs.request(*job, who="a").state in ("queued", "running")
    run = board.board().get(key).run
    jobs.request(*job, who="b")
    jobs.cancel(*job, who="a")  # The other still waits for it.
    assert wait_for(job, "done", "failed", "cancelled", who="b").state == "done"
    assert jobs.request(*job, who="a").state == "done"
    assert board.board().get(key).run == run
    assert len(shared_cache().get(key).table) == 2


def test_the_cap_cancelling_and_a_worker_that_dies(pmf_job, wait_for, monkeypatch):
    monkeypatch.setenv("ROADPLUME_JOBS", "1")
    long, short = pmf_job(**LONG), pmf_job(factors=2, starts=1)
    wait_for(long, "running")
    assert jobs.request(*short, wait=0.5).state == "queued"
    jobs.request(*long)
    jobs.cancel(*long)
    assert wait_for(short, "done", "failed").state == "done"
    assert jobs.request(*long).state == "cancelled"

    jobs.request(*long, retry=True)
    wait_for(long, "running")
    for worker in multiprocessing.active_children():
        worker.kill()
    assert wait_for(long, "failed", "done").message == board.STOPPED
    assert wait_for(pmf_job(factors=3, starts=1), "done", "failed").state == "done"


def test_a_job_of_a_killed_server_is_reported(pmf_job):
    job = folder, result, params = pmf_job(factors=2, starts=1)
    board.board().set(result.key(store.open_folder(folder), params), board.Entry("run", "running", "a dead process"))
    assert jobs.request(*job) == jobs.Job("failed", message=board.STOPPED)


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"right", b"wrong")]
)
def test_a_damaged_cache_entry_is_a_miss(damage, home):
    shared_cache().set("key", "right")
    assert shared_cache().get("key") == "right"
    for path in (home / "cache" / "results").iterdir():
        if b"right" in path.read_bytes():
            path.write_bytes(damage(path.read_bytes()))
    assert shared_cache().get("key") is None
