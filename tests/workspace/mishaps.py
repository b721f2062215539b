"""What tests have child processes do."""

import os
import subprocess
import sys
import time
from pathlib import Path

from analysis.base import progress
from workspace.cache import SharedCache


def abort(*_):
    os.abort()


def swell(*_):
    return [b"x" * 10**7 + bytes([index % 256]) for index in range(300)] and hang()


def hang(*_):
    time.sleep(600)


def fail(*_):
    return 1 / 0


def with_a_child(note):
    Path(note).write_text(str(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"]).pid))
    hang()


def until_released(ref, key, gate):
    """A job that lasts until the file `gate` exists."""
    while not Path(gate).exists():
        progress.report(0.5, "Half way")
        time.sleep(0.02)
    SharedCache(ref).set(key, "finished")
