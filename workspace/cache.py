"""The result cache that all processes share."""

from __future__ import annotations

from flask_caching.backends import FileSystemCache

from analysis.study import Cache

from .config import home


def shared_cache() -> Cache:
    return FileSystemCache(str(home() / "cache" / "results"), threshold=5000, default_timeout=0)
