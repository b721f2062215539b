"""The rules of the queue, on a clock that the tests move."""

from types import SimpleNamespace

import pytest

from workspace import board as rules
from workspace.board import Asker, Board, Work
from workspace.crowd import Busy


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    now = SimpleNamespace(seconds=1e6)
    monkeypatch.setattr(rules, "time", SimpleNamespace(time=lambda: now.seconds))
    return now


def join(board, key, *asker, **options):
    return board.join(Work("study", key, int), Asker(*asker), missed=0, **options)


def keys(board):
    board.sweep()
    return [work.key for work in board.entries]


def test_a_viewer_has_ten_jobs_and_the_server_forty():
    board = Board()
    for viewer in "abcd":
        for number in range(10):
            join(board, f"{viewer}{number}", viewer)
    for viewer, status in (("a", 429), ("e", 503)):
        with pytest.raises(Busy) as refusal:
            join(board, "more", viewer)
        assert refusal.value.status == status
    assert join(board, "a0", "e").state == "queued"  # Joining adds no work.


def test_viewers_take_turns(clock):
    board, order = Board(), []
    for key in ("a1", "a2", "a3", "b1", "b2", "c1"):
        join(board, key, key[0])
        clock.seconds += 0.1
    while entry := board.take(1):
        order.append(entry.work.key)
        entry.end()
        clock.seconds += 0.1
    assert order == ["a1", "b1", "c1", "a2", "b2", "a3"]


def test_a_job_ends_when_nobody_asks_and_sooner_in_a_crowd(clock):
    board = Board()
    join(board, "first", "a")
    board.take(1)
    clock.seconds += 6
    assert keys(board) == ["first"]
    join(board, "second", "b")
    assert keys(board) == ["second"]
    clock.seconds += 16
    assert keys(board) == []


def test_a_card_that_asks_for_other_settings_gives_up_its_job():
    board = Board()
    join(board, "three", "a", "", "shares")  # While the page is laid out, it has no tab yet.
    join(board, "three", "a", "tab", "shares")
    join(board, "four", "a", "tab", "shares")
    assert keys(board) == ["four"]


def test_a_cancelled_job_stays_so_for_that_tab_alone_until_it_is_run_again():
    board = Board()
    entry = join(board, "fit", "a", "tab", "shares")
    board.leave(entry.work, Asker("a", "tab", "shares"), cancel=True)
    assert join(board, "fit", "a", "tab", "profiles") is None and keys(board) == []
    assert join(board, "fit", "b", "other").state == "queued"
    assert join(board, "fit", "a", "tab", "shares", retry=True).state == "queued"


@pytest.mark.parametrize(("taken", "seconds", "error"), [(True, 13, rules.STOPPED), (False, 61, rules.NO_WORKER)])
def test_a_dead_or_missing_worker_is_reported(taken, seconds, error, clock):
    board = Board()
    join(board, "fit", "a")
    assert not taken or board.take(1)
    clock.seconds += seconds
    board.sweep()
    assert join(board, "fit", "a").error is error
    assert join(board, "fit", "a", retry=True).state == "queued"
