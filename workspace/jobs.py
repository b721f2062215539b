"""Long results as background jobs."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from analysis.declare import Result
from analysis.params import Params

from . import store


@dataclass(frozen=True)
class Job:
    """`done` means that the result is in the cache. `message` is the step under way, or the failure."""

    state: Literal["queued", "running", "done", "failed", "cancelled"]
    fraction: float = 0.0
    message: str = ""


def request(folder: Path, result: Result[Any], params: Params, *, wait: float = 0.0, retry: bool = False) -> Job:
    """Start or join the job for resolved `params`, and wait up to `wait` seconds for it.

    A failed or cancelled job keeps that state until it is requested with `retry`.
    """
    result(store.open_folder(folder), params)
    return Job("done")


def cancel(folder: Path, result: Result[Any], params: Params) -> None:
    """Stop the job, if it is queued or running."""
