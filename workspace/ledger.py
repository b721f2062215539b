"""Small state that all web processes and workers change together: in this process's memory, or in Redis."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from analysis.base.version import code_version

from .cache import redis_client
from .config import home, redis_url
from .crowd import Busy

T = TypeVar("T")
_LOCK_S = 5
_LIFE_S = 24 * 3600
_guard = threading.Lock()
_local: dict[object, Any] = {}


@contextmanager
def ledger(name: str, new: Callable[[], T]) -> Iterator[T]:
    """The state of this name, which nobody else sees or changes until the block ends. Keep the block short."""
    if not redis_url():
        with _guard:
            if (home(), name) not in _local:
                _local[home(), name] = new()
            yield _local[home(), name]
        return
    client, key = redis_client(redis_url()), f"roadplume:ledger:{code_version()}:{name}"
    from redis import RedisError

    try:
        with client.lock(f"{key}:lock", timeout=_LOCK_S, sleep=0.005, blocking_timeout=2 * _LOCK_S):
            state = pickle.loads(stored) if (stored := client.get(key)) else new()
            try:
                yield state
            finally:
                client.set(key, pickle.dumps(state), ex=_LIFE_S)
    except RedisError as error:
        raise Busy("the server's Redis does not answer", "Try again, or tell whoever runs it.") from error
