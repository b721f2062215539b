"""Starts the servers that the benchmarks measure, on loopback."""

from __future__ import annotations

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def served(home: Path, *command: str) -> Iterator[str]:
    """Runs `python COMMAND` (by default the app), and gives the address that it prints."""
    words = [sys.executable, *(command or ("app.py", "--port", "0"))]
    environment = {**os.environ, "ROADPLUME_HOME": str(home)}
    with subprocess.Popen(
        words, cwd=Path(__file__).parents[1], env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield next(found[0] for line in server.stdout or () if (found := re.search(r"http://\S+/", line)))
        finally:
            server.terminate()
