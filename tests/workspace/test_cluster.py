"""Redis, two web processes and a Celery worker, all real and on loopback."""

import json
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.request import Request, urlopen

from redis import Redis

from benchmarks.viewers import ask as ask_for_card
from pages import all_pages
from tests.servers import free_port, kill, program, running, serving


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


def test_two_servers_share_workers_and_lose_no_waiting_job_with_one_that_dies(pmf_study, home, tmp_path):
    port = free_port()
    env = {"ROADPLUME_REDIS": f"redis://127.0.0.1:{port}/0", "ROADPLUME_JOBS": "1", "C_FORCE_ROOT": "1"}
    redis = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", "", "--dir", tmp_path]
    study = {"study": pmf_study, "robust": "false"}
    long, short = study | {"factors": "12", "starts": "200"}, study | {"factors": "3", "starts": "40"}
    with ExitStack() as stack:
        stack.enter_context(running(redis, port))
        first, second = (stack.enter_context(serving(home, env)) for _ in range(2))
        assert ask(first, long)[1]["waiting"]  # There is no worker yet, and the web process does not stand in.

        worker = stack.enter_context(running([sys.executable, "app.py", "worker"], env=env))
        until(lambda body, status: "Waiting for its turn" not in body, first, long)
        assert "Waiting for its turn" in ask(second, short)[0]
        kill(worker)
        Redis("127.0.0.1", port).delete("celery")  # As if the worker had fetched every message.
        stack.enter_context(running([sys.executable, "app.py", "worker"], env=env))
        with ThreadPoolExecutor(1) as pool:
            lost = pool.submit(until, lambda body, status: not status["waiting"], first, long)
            answers = [until(lambda body, status: not status["waiting"], second, short) for _ in range(2)]
        assert "stopped" in lost.result()[0]
        assert answers[0][1]["shows"] == "figure" and ask(first, short) == answers[0]
        assert urlopen(f"{first}/exports/report.txt?study=chengdu").status == 200

        results = f"roadplume:results:{pmf_study}:*"
        assert Redis("127.0.0.1", port).keys(results)
        urlopen(Request(f"{second}/studies/delete?study={pmf_study}", b"{}", {"Content-Type": "application/json"}))
        assert not Redis("127.0.0.1", port).keys(results)
