"""Child processes for work that may crash, swell or never end. The parent watches each call, and can end it.

Only pipes and psutil are used: no fork, signal, process group or resource limit, which Windows lacks.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import psutil

from analysis.base.errors import InputError

T = TypeVar("T")
#: Told the fraction done and the step under way, many times a second. False ends the call.
Watch = Callable[[float, str], bool]
#: Variables of the environment that start so go with each call.
PASSED_ON = ("ROADPLUME", "BROWSER")
_LOOK_S = 0.05
#: A call that is no longer wanted has so long to stop by itself, which saves starting a new child [s].
_GRACE_S = 1.0
_START = "import sys; sys.path.insert(0, sys.argv[1]); from workspace.child import serve; serve(*sys.argv[2:])"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Ended(Exception):
    """A call gave no answer. `why` is `memory`, `time`, `crash`, `fault` (an exception) or `unwanted`."""

    def __init__(self, why: str) -> None:
        self.why = why


def kill_descendants(pid: int) -> None:
    """Such as the browser that draws pictures."""
    with suppress(psutil.Error):
        for process in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                process.kill()


class _Child:
    def __init__(self, module: str, priority: str) -> None:
        command = [sys.executable, "-P", "-c", _START, str(Path(__file__).resolve().parents[1]), module]
        threads = _ONE_THREAD if priority == "low" else {}
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=threads | os.environ
        )
        if priority == "low":
            with suppress(psutil.Error):
                psutil.Process(self.process.pid).nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10))
        #: The interpreter itself, once it has started. On Windows `process` can be a launcher.
        self.python: psutil.Process | None = None
        self.messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with suppress(Exception), self.process.stdout as pipe:  # A child may die in the middle of a message.
            self.python = psutil.Process(pickle.load(pipe))
            while True:
                self.messages.put(pickle.load(pipe))
        self.messages.put(("crash", None))

    def send(self, message: object) -> None:
        assert self.process.stdin
        with suppress(OSError):  # Its death is noticed by `_listen`.
            self.process.stdin.write(pickle.dumps(message))
            self.process.stdin.flush()

    def memory(self) -> int:
        try:
            return int(self.python.memory_info().rss) if self.python else 0
        except psutil.Error:
            return 0

    def answer(self, memory: int, seconds: float, watch: Watch | None) -> tuple[str, Any]:
        """The last message of the call under way. Raises Ended where the child must be killed."""
        deadline, late, progress = time.monotonic() + seconds, "time", (0.0, "")
        while time.monotonic() < deadline:
            with suppress(queue.Empty):
                kind, content = self.messages.get(timeout=_LOOK_S)
                if kind == "crash":
                    raise Ended(kind)
                if kind != "progress":
                    return kind, content
                progress = content
            if self.memory() > memory:
                raise Ended("memory")
            if late == "time" and watch and not watch(*progress):
                self.send(None)
                deadline, late = time.monotonic() + _GRACE_S, "unwanted"
        raise Ended(late)

    def kill(self) -> None:
        kill_descendants(self.process.pid)
        self.process.kill()
        self.process.wait()
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()


class Children:
    """Runs calls, each in a child of its own. Two that are no larger than `kept_bytes` stay for further calls."""

    def __init__(self, module: str, priority: str, kept_bytes: int) -> None:
        """module: what a child imports ahead of its first call. priority: `low` yields to the pages."""
        self._new = lambda: _Child(module, priority)
        self._kept_bytes = kept_bytes
        self._idle: list[_Child] = []
        self._guard = threading.Lock()

    def warm_up(self) -> None:
        self._keep(self._new())

    def run(self, call: Callable[[], T], *, memory: int, seconds: float, watch: Watch | None = None) -> T:
        """What `call` returns or the InputError that it raises, within these bytes and seconds; else Ended."""
        with self._guard:
            self._idle = [child for child in self._idle if child.process.poll() is None]
            idle = self._idle.pop() if self._idle else None
        child = idle or self._new()
        try:
            settings = {name: value for name, value in os.environ.items() if name.startswith(PASSED_ON)}
            child.send((settings, pickle.dumps(call)))
            kind, content = child.answer(memory, seconds, watch)
        except BaseException:
            child.kill()
            raise
        self._keep(child)
        if isinstance(content, InputError) and kind == "refusal":
            raise content
        if kind != "value":
            raise Ended(kind)
        return content

    def _keep(self, child: _Child) -> None:
        with self._guard:
            if len(self._idle) < 2 and child.memory() <= self._kept_bytes:
                self._idle.append(child)
                return
        child.kill()
