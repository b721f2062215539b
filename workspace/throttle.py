"""Slows down guesses at the editing key."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

from .crowd import Busy
from .ledger import ledger

#: After so many wrong keys an address waits 2 s, and twice as long after each further one, up to the longest wait.
FREE_TRIES, LONGEST_WAIT_S = 5, 900
#: Wrong keys a minute from all addresses together.
MOST_A_MINUTE = 30
_FORGOTTEN_S = 24 * 3600


@dataclass
class _Tries:
    #: By address: how many were wrong, and when the last was.
    wrong: dict[str, tuple[int, float]] = field(default_factory=dict)
    lately: list[float] = field(default_factory=list)


def admit(address: str, right: bool) -> None:
    """Count a try. During a wait it raises Busy for the right key too, so that the answer tells nothing."""
    with ledger("guesses", _Tries) as tries:
        now = time.time()
        tries.lately = [when for when in tries.lately if now - when < 60]
        count, last = tries.wrong.get(address, (0, 0.0))
        count *= now - last < _FORGOTTEN_S
        until = last + min(2 ** min(count - FREE_TRIES + 1, 20), LONGEST_WAIT_S) if count >= FREE_TRIES else 0.0
        if len(tries.lately) >= MOST_A_MINUTE:
            until = max(until, tries.lately[0] + 60)
        if until > now:
            seconds = math.ceil(until - now)
            wait = f"{seconds} s" if seconds < 120 else f"{math.ceil(seconds / 60)} minutes"
            raise Busy("too many wrong keys were tried", f"Try again in {wait}.", own=True, seconds=seconds)
        tries.wrong = {other: own for other, own in tries.wrong.items() if now - own[1] < _FORGOTTEN_S}
        if right:
            tries.wrong.pop(address, None)
        else:
            tries.wrong[address] = (count + 1, now)
            tries.lately.append(now)
