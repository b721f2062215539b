"""The operator's settings, from the environment."""

from __future__ import annotations

import ipaddress
import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """The folder of stored studies and cache."""
    return Path(os.environ.get("ROADPLUME_HOME") or platformdirs.user_data_dir("roadplume", appauthor=False))


def prefix() -> str:
    """The URL path that the app is served under, with a slash at each end."""
    path = os.environ.get("ROADPLUME_PREFIX", "").strip("/")
    return f"/{path}/" if path else "/"


def redis_url() -> str:
    """Set for several machines: the cache goes to this Redis, and jobs to Celery workers through it."""
    return os.environ.get("ROADPLUME_REDIS", "")


def max_jobs() -> int:
    """How many background jobs run at once. By default a core is left for the pages."""
    stated = os.environ.get("ROADPLUME_JOBS", "")
    return max(int(stated) if stated.isdigit() else min((os.cpu_count() or 2) - 1, 4), 1)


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
