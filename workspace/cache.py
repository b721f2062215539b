"""What is kept to save work, by study, so that it goes when its study does. Results are on disk, or in Redis."""

from __future__ import annotations

import logging
import pickle
import shutil
import time
import zlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from flask_caching.backends import FileSystemCache, RedisCache

from analysis.base.errors import InputError
from analysis.inputs.study import example_names

from .config import home, redis_url, studies_folder

_log = logging.getLogger(__name__)
#: Beyond these, the oldest files of the cache on disk are dropped.
MAX_BYTES, MAX_ENTRIES = 8 * 10**9, 50_000
_LIFE_S = 30 * 24 * 3600


@lru_cache(maxsize=4)
def redis_client(url: str) -> Any:
    try:
        import redis
    except ImportError:
        raise InputError("ROADPLUME_REDIS needs more packages", 'Run: pip install ".[cluster]"') from None
    return redis.from_url(url, socket_connect_timeout=2, socket_timeout=10)


def folder_of(ref: str) -> Path:
    """The cache on disk of a stored study with its shared snapshots, or of an example."""
    return home() / "cache" / "studies" / ref


class SharedCache:
    """A study's results. Its failures are misses: a damaged entry, a full disk and a Redis that is down."""

    def __init__(self, ref: str) -> None:
        self.ref, self._folder = ref, folder_of(ref) / "results"
        self._redis = redis_client(redis_url()) if redis_url() else None

    def _backend(self) -> Any:
        if self._redis:
            return RedisCache(self._redis, key_prefix=f"roadplume:results:{self.ref}:")
        return FileSystemCache(str(self._folder), threshold=0)  # It makes its folder, which may go at any time.

    def get(self, key: str) -> Any:
        if not self._redis and not self._folder.is_dir():
            return None
        try:
            checksum, content = self._backend().get(key) or (None, b"")
            return pickle.loads(content) if checksum == zlib.crc32(content) else None
        except Exception as error:  # Unpickling damaged bytes can raise anything.
            _log.warning("The cache entry %s cannot be read, and is computed again: %r", key, error)
            return None

    def set(self, key: str, value: Any, seconds: int = _LIFE_S) -> bool:
        content = pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
        try:
            kept = bool(self._backend().set(key, (zlib.crc32(content), content), timeout=seconds))
        except Exception as error:
            _log.warning("The cache entry %s cannot be written: %r", key, error)
            kept = False
        return not forget_if_deleted(self.ref) and kept


def forget(ref: str) -> None:
    """Drop all that was computed or parsed for a study."""
    shutil.rmtree(folder_of(ref), ignore_errors=True)
    if redis_url():
        try:
            SharedCache(ref)._backend().clear()
        except Exception as error:
            _log.warning("The results of %s stay in Redis until they expire: %r", ref, error)


def forget_if_deleted(ref: str) -> bool:
    """Call this after each write, since work can outlast its study."""
    if deleted := not (studies_folder() / ref).is_dir() and ref not in example_names():
        forget(ref)
    return deleted


def trim() -> None:
    """Keep the cache on disk within its bounds, and free of what belongs to no study."""
    for name in ("results", "tables", "jobs"):  # Releases that kept no cache by study wrote these.
        shutil.rmtree(home() / "cache" / name, ignore_errors=True)
    entries = []
    for folder in (home() / "cache" / "studies").glob("*"):
        with suppress(OSError):
            if not forget_if_deleted(folder.name):
                entries += [(path.stat(), path) for path in folder.glob("*/*")]
    total = 0
    for count, (stat, path) in enumerate(sorted(entries, key=lambda entry: -entry[0].st_mtime), 1):
        total += stat.st_size
        if total > MAX_BYTES or count > MAX_ENTRIES or time.time() - stat.st_mtime > _LIFE_S:
            with suppress(OSError):
                path.unlink()
