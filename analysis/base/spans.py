"""Spans of time: the periods that readings cover, and the intervals that they are averaged over."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Times = NDArray[np.int64]
Mask = NDArray[np.bool_]
Floats = NDArray[np.float64]

SECOND = 10**9
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
#: A stamp this many steps after the last one is late, not the end of a gap.
_LATE = 1.5
#: So many equal distances in a row, over so long a time, are a change of step and not a row of gaps.
_NEW_STEP_RUN, _NEW_STEP_TIME = 8, 3 * HOUR
_MOST_EMPTY = 50_000
_CLOCK_CHANGE = 2 * HOUR
#: The first or last twentieth of a file's stamps are stray if they are further from the rest than this, and than three
#: times what the rest spans. So are any number of stamps that lie over fifteen years from the most.
_FAR, _VERY_FAR = 30 * DAY, 15 * 365 * DAY
#: The years that a time may have. Nanoseconds can count the distance between any two.
FIRST_YEAR, LAST_YEAR = 1880, 2150


@dataclass(frozen=True, eq=False)
class Spans:
    """Periods [start, end) in nanoseconds since 1970 UTC, in the order of their starts."""

    start: Times
    end: Times
    timezone: str

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, rows: Mask | NDArray[np.intp] | slice) -> Spans:
        return Spans(self.start[rows], self.end[rows], self.timezone)

    @cached_property
    def key(self) -> str:
        """The same for equal spans."""
        return hashlib.sha1(self.start.tobytes() + self.end.tobytes(), usedforsecurity=False).hexdigest()

    @cached_property
    def length(self) -> Times:
        return self.end - self.start

    @cached_property
    def index(self) -> pd.DatetimeIndex:
        """The starts in local time."""
        return local_times(self.start, self.timezone).rename("time")

    @cached_property
    def clock(self) -> Times:
        """What the local clock shows at each start, in nanoseconds since its own 1970."""
        return nanoseconds(self.index.tz_localize(None))

    def joined(self) -> Spans:
        """The same time, with spans that touch or overlap made one."""
        return self._joined

    @cached_property
    def _joined(self) -> Spans:
        if not len(self):
            return self
        reach = np.maximum.accumulate(self.end)
        breaks = self.start[1:] > reach[:-1]
        return Spans(self.start[np.r_[True, breaks]], reach[np.r_[breaks, True]], self.timezone)

    def gaps(self) -> Spans:
        """The time between the first start and the last end that no span covers."""
        joined = self.joined()
        return Spans(joined.end[:-1], joined.start[1:], self.timezone)

    def filled_with(self, other: Spans) -> Spans:
        """These spans, and those of `other` that touch none of them."""
        if other is self or other.key == self.key:
            return self
        extra = other[other.overlap(self) == 0]
        start, end = np.concatenate([self.start, extra.start]), np.concatenate([self.end, extra.end])
        order = np.argsort(start, kind="stable")
        return Spans(start[order], end[order], self.timezone)

    def overlap(self, other: Spans) -> Times:
        """How long `other` covers each of these spans [ns]."""
        cover = other.joined()
        if not len(cover):
            return np.zeros(len(self), np.int64)
        before = np.r_[0, np.cumsum(cover.length)]

        def covered_until(times: Times) -> Times:
            last = np.maximum(np.searchsorted(cover.start, times, "right") - 1, 0)
            return before[last] + np.clip(times - cover.start[last], 0, cover.length[last])

        return covered_until(self.end) - covered_until(self.start)


def nanoseconds(times: pd.Series | pd.DatetimeIndex) -> Times:
    return pd.DatetimeIndex(times).as_unit("ns").asi8


def local_times(times: Times, timezone: str) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(times.view("M8[ns]"), tz="UTC").tz_convert(timezone)


def describe_length(length: float) -> str:
    """A length of time [ns] as `15 min` or `1 h`."""
    for unit, size in (("d", DAY), ("h", HOUR), ("min", MINUTE)):
        if length >= size and (length % size == 0 or length >= 10 * size or unit == "min"):
            return f"{length / size:.3g} {unit}"
    return f"{length / SECOND:.3g} s"


def usual_step(starts: Times, default: int) -> int:
    """The distance between stamps where no row is missing: the shortest that is common."""
    distances = np.diff(starts)
    distances = distances[distances > 0]
    if not len(distances):
        return default
    short = np.quantile(distances, 0.25, method="lower")
    return int(np.quantile(distances[distances <= _LATE * short], 0.5, method="lower"))


def implied_ends(starts: Times, step: int) -> Times:
    """Where each period ends: at the next stamp, or after one step if a gap follows."""
    distances = np.diff(starts)
    lengths = np.append(distances, step)
    gap = distances > _LATE * step
    if len(distances) and (gap.any() or distances[-1] != step):
        changes = np.flatnonzero(np.r_[True, np.abs(np.diff(distances)) > 0.1 * distances[1:], True])
        runs = np.diff(changes)
        steady = np.repeat((runs >= _NEW_STEP_RUN) & (np.diff(starts[changes]) >= _NEW_STEP_TIME), runs)
        after_steady = np.r_[False, steady]
        last = np.append(gap & ~steady, True)
        lengths[last] = np.where(after_steady, np.r_[step, distances], step)[last]
        lengths[:-1] = np.minimum(lengths[:-1], distances)
    return starts + lengths


def clock_grid(cover: Spans, interval: int) -> Spans:
    """Intervals on the local clock from the first of these spans to the last.

    The hour that repeats in autumn comes twice. The longest gaps are left out where they would hold more empty
    intervals than `_MOST_EMPTY`, so that the cost follows the readings and not the time between them.
    """
    cover = cover.joined()
    gaps = (cover.start[1:] - cover.end[:-1]) // interval
    order = np.argsort(gaps, kind="stable")
    cuts = np.sort(order[(np.cumsum(gaps[order]) > _MOST_EMPTY) & (gaps[order] > 2)])
    # One empty interval stays before each gap, to break a drawn line.
    ends = np.r_[cover.end[cuts] + interval, cover.end[-1]]
    stretches = Spans(cover.start[np.r_[0, cuts + 1]], ends, cover.timezone)
    origin, margin = stretches.clock[0] // DAY * DAY, _CLOCK_CHANGE // interval + 2
    firsts = (stretches.clock - origin) // interval - margin
    counts = stretches.length // interval + 2 * margin + 1
    steps = np.unique(np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum()))
    clock = pd.DatetimeIndex((origin + steps * interval).view("M8[ns]"))
    folds = (True, False) if interval <= HOUR else (True,)
    stamps = [
        nanoseconds(clock.tz_localize(cover.timezone, ambiguous=np.full(len(clock), fold), nonexistent="shift_forward"))
        for fold in folds
    ]
    edges = np.unique(np.concatenate(stamps))
    grid = Spans(edges[:-1], edges[1:], cover.timezone)
    return grid[grid.overlap(stretches) > 0]


def together(parts: Iterable[Spans]) -> Spans:
    """The time that any of these covers."""
    joined = [part.joined() for part in parts]
    start, end = np.concatenate([part.start for part in joined]), np.concatenate([part.end for part in joined])
    order = np.argsort(start, kind="stable")
    return Spans(start[order], end[order], joined[0].timezone).joined()


def strays(times: Times) -> Mask:
    """Which of these sorted times lie far from the body of them, as those of a clock that was reset do."""
    stray, few = np.zeros(len(times), bool), -(-len(times) // 20)
    if len(times) >= 5:
        far = np.flatnonzero(np.diff(times) > max(_FAR, 3 * int(times[-1 - few] - times[few])))
        stray[: max(far[far < few], default=-1) + 1] = True
        stray[min(far[far >= few], default=len(times)) + 1 :] = True
    eras = np.cumsum(np.diff(times, prepend=times[:1]) > _VERY_FAR)
    sizes = np.bincount(eras, minlength=1)
    others = eras != np.flatnonzero(sizes == sizes.max())[-1]
    return others if (stray | others).all() else stray | others
