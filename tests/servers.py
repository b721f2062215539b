"""Real servers on free loopback ports, for as long as a test needs them."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

ROOT = Path(__file__).resolve().parents[1]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin") or pytest.skip(f"needs {name}")


def kill(process):
    """End a process that a test started, with its children, as a crash would."""
    if process.poll() is None:
        for member in [*psutil.Process(process.pid).children(recursive=True), psutil.Process(process.pid)]:
            try:
                member.kill()
            except psutil.NoSuchProcess:
                continue
    process.wait()


@contextmanager
def running(command, port=None, env=None):
    process = subprocess.Popen([str(word) for word in command], cwd=ROOT, env={**os.environ, **(env or {})})
    try:
        for _ in range(900 if port else 0):
            assert process.poll() is None, f"{command} stopped"
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield process
    finally:
        kill(process)


@contextmanager
def serving(home, env=None):
    """Runs `python app.py`, and gives its address without the last slash."""
    port = free_port()
    with running([sys.executable, "app.py", "--port", port], port, {"ROADPLUME_HOME": str(home), **(env or {})}):
        yield f"http://127.0.0.1:{port}"
