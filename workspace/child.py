"""What a process of `children` runs: it answers the calls on its standard input, and ends when that closes."""

from __future__ import annotations

import importlib
import logging
import os
import pickle
import queue
import signal
import threading
import time
from contextlib import suppress
from typing import Any, BinaryIO

from analysis.base import progress
from analysis.base.errors import InputError

from .children import PASSED_ON, kill_descendants

_log = logging.getLogger(__name__)
_REPORT_S = 0.1


class _Unwanted(BaseException):
    """Unwinds a computation past any handler of errors."""


def serve(module: str) -> None:
    # The pipes move to descriptors of their own, so that no library's print gets among the messages.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server, whose end is this one's too.
    calls: queue.SimpleQueue[tuple[dict[str, str], bytes, threading.Event]] = queue.SimpleQueue()

    def listen() -> None:
        unwanted = threading.Event()
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                if (message := pickle.load(incoming)) is None:
                    unwanted.set()
                else:
                    calls.put((message[0], message[1], unwanted := threading.Event()))
        kill_descendants(os.getpid())
        os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(BrokenPipeError):
        _send(outgoing, os.getpid())
        importlib.import_module(module)
        while True:
            _send(outgoing, _answer(outgoing, *calls.get()))
    os._exit(0)


def _send(outgoing: BinaryIO, message: object) -> None:
    pickle.dump(message, outgoing, pickle.HIGHEST_PROTOCOL)
    outgoing.flush()


def _answer(outgoing: BinaryIO, settings: dict[str, str], call: bytes, unwanted: threading.Event) -> tuple[str, Any]:
    for name in [name for name in os.environ if name.startswith(PASSED_ON)]:
        del os.environ[name]
    os.environ.update(settings)
    last = 0.0

    def report(fraction: float, message: str) -> None:
        nonlocal last
        if unwanted.is_set():
            raise _Unwanted
        if time.monotonic() - last > _REPORT_S:
            last = time.monotonic()
            _send(outgoing, ("progress", (fraction, message)))

    try:
        with progress.listening(report):
            return "value", pickle.loads(call)()
    except _Unwanted:
        return "unwanted", None
    except InputError as error:
        return "refusal", error
    except MemoryError:
        return "memory", None
    except Exception:
        _log.exception("A call failed")
        return "fault", None
