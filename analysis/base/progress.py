"""Lets long computations say how far they are, without knowing who listens."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]
_listener: ContextVar[Listener | None] = ContextVar("progress", default=None)


def report(fraction: float, message: str) -> None:
    """Tell the listener, if any. It may raise to cancel the work, so call this a few times a second."""
    if listener := _listener.get():
        listener(fraction, message)


@contextmanager
def step(first: float, last: float, message: str) -> Iterator[None]:
    """A part of the work, from one fraction to another. What reports within it is scaled to that."""
    outer = _listener.get() or (lambda _fraction, _message: None)
    outer(first, message)
    with listening(lambda fraction, inner: outer(first + fraction * (last - first), message or inner)):
        yield


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
