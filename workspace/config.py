"""The operator's settings, from the environment."""

from __future__ import annotations

import ipaddress
import os
from functools import cache
from pathlib import Path

import platformdirs
import psutil

from analysis.base.errors import InputError


def home() -> Path:
    """The folder of stored studies and cache."""
    return Path(os.environ.get("ROADPLUME_HOME") or platformdirs.user_data_dir("roadplume", appauthor=False))


def studies_folder() -> Path:
    return home() / "studies"


def prefix() -> str:
    """The URL path that the app is served under, with a slash at each end."""
    path = os.environ.get("ROADPLUME_PREFIX", "").strip("/")
    return f"/{path}/" if path else "/"


def redis_url() -> str:
    """Set for several machines: the cache goes to this Redis, and jobs to Celery workers through it."""
    return os.environ.get("ROADPLUME_REDIS", "")


def _count(name: str, default: int, least: int) -> int:
    stated = os.environ.get(name, "").strip()
    if stated and not (stated.isdecimal() and int(stated) >= least):
        raise InputError(f"{stated!r} cannot be used", f"Give a whole number from {least}, or unset it.", place=name)
    return max(int(stated or default), 1)


@cache
def _machine_memory() -> int:
    return int(psutil.virtual_memory().total)


def max_memory() -> int:
    """The bytes that reading one file, one job, or the tables of one study may take."""
    return _count("ROADPLUME_MEMORY_MB", _machine_memory() // 2 // 10**6, 300) * 10**6


def max_jobs() -> int:
    """How many jobs run at once. They yield to the pages, so there may be more than cores."""
    return _count("ROADPLUME_JOBS", min(max((os.cpu_count() or 1) - 1, 4), 8), 0)


def listening_host() -> str:
    return os.environ.get("ROADPLUME_LISTEN", "127.0.0.1")


def public_hosts() -> list[str]:
    """The names under which people reach the server, where it cannot know them itself."""
    return os.environ.get("ROADPLUME_HOSTS", "").lower().replace(",", " ").split()


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def exposed() -> bool:
    """Whether the settings say that others can reach the server."""
    stated = public_hosts() or prefix() != "/" or os.environ.get("ROADPLUME_KEY")
    return bool(stated) or not is_loopback(listening_host())
