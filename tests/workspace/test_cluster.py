"""Redis, two web processes and a Celery worker, all real and on loopback."""

import json
import sys
import time
from contextlib import ExitStack

from redis import Redis

from benchmarks.viewers import ask as ask_for_card
from pages import all_pages
from tests.servers import free_port, kill, program, running, serving
from workspace import board


def ask(address, query):
    card = next(page for page in all_pages() if page.route == "/sources").views[0].name
    body, status = ask_for_card(address, card, query, who=address)
    return json.dumps(body), status


def until(test, *request):
    for _ in range(300):
        if test(*(answer := ask(*request))):
            return answer
        time.sleep(0.2)
    raise AssertionError(answer)


def test_two_servers_share_a_worker_and_survive_its_death(pmf_job, home, tmp_path):
    port = free_port()
    env = {"ROADPLUME_REDIS": f"redis://127.0.0.1:{port}/0", "ROADPLUME_JOBS": "1", "C_FORCE_ROOT": "1"}
    redis = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path]
    study = {"study": pmf_job()[0].name, "robust": "false"}
    with ExitStack() as stack:
        stack.enter_context(running(redis, port))
        first, second = (stack.enter_context(serving(home, env)) for _ in range(2))
        long = study | {"factors": "12", "starts": "200"}
        assert ask(first, long)[1]["waiting"]  # There is no worker yet, and the web process does not stand in.

        worker = stack.enter_context(running([sys.executable, "app.py", "worker"], env=env))
        until(lambda body, status: "Waiting for its turn" not in body, second, long)
        kill(worker)
        assert board.STOPPED in until(lambda body, status: not status["waiting"], first, long)[0]

        stack.enter_context(running([sys.executable, "app.py", "worker"], env=env))
        short = study | {"factors": "3", "starts": "40"}
        assert ask(first, short)[1]["waiting"]
        answers = [until(lambda body, status: not status["waiting"], address, short) for address in (second, first)]
        assert Redis("127.0.0.1", port).keys("roadplume:results:*")
    assert answers[0] == answers[1]
    assert answers[0][1]["shows"] == "figure"
