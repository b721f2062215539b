"""Which columns make up the time: by what they hold, with their headers to choose among those that could."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from zoneinfo import available_timezones

import numpy as np

from ....base.plan import ACROSS, Source
from ..apply.timing import month_number
from ..names import descriptor
from .seen import Seen
from .time_forms import form_of, slots_of

_ENDING = re.compile(r"(?i)(?<![a-z])(end(ing|e)?|stop|to|til|bis|fin|until)(?![a-z])")
_LETTERS = {
    "y": "year",
    "yy": "year",
    "mo": "month",
    "d": "day",
    "h": "hour",
    "mm": "minute",
    "mi": "minute",
    "min": "minute",
}
_LASTING = re.compile(r"(?i)duration|minutes counted|counted minutes|count(ing)?[ _]time|period[ _]length")
_CLOCKS = ("clock", "range", "hours", "hhmm", "hhmmss", "day fraction")
_STAMPS = ("stamp", "dated range")


@dataclass
class Parts:
    columns: dict[str, Seen] = field(default_factory=dict)
    #: The parts that no header names.
    guessed: set[str] = field(default_factory=set)
    #: The file has only the ends of its periods.
    ends_only: bool = False
    #: That which a column names for all rows.
    zone: str | None = None

    @property
    def with_clock(self) -> bool:
        """Whether it tells the times of a day apart."""
        stamp = self.columns.get("stamp")
        fractional = "day of year" in self.columns and not self.columns["day of year"].whole
        return bool({"clock", "elapsed"} & set(self.columns)) or fractional or bool(stamp and form_of(stamp) in _STAMPS)


def time_parts(columns: Sequence[Seen], has_start: bool) -> Parts:
    """Empty where there is no time. `has_start`: something above the table says when it began."""
    stated = [column for column in columns if column.head.meaning or (column.given and column.means)]
    # A column headed "Hour" or "Day" may hold whole stamps.
    free = [c for c in columns if not c.given and (not c.means or (c.means in ("hour", "day") and c.kind == "time"))]
    loose = _loosely_named(columns)

    def named(meaning: str, fits: Callable[[Seen], bool]) -> Seen | None:
        own = [column for column in columns if loose.get(column.source, column.means) == meaning]
        return next((column for column in (*(c for c in own if c in stated), *own) if fits(column)), None)

    def form(*forms: str) -> Callable[[Seen], bool]:
        return lambda column: form_of(column) in forms

    def unnamed(*forms: str) -> Seen | None:
        fitting = [c for c in free if c.kind in ("time", "number") and form_of(c) in forms]
        return min(fitting, key=lambda c: (bool(_ENDING.search(c.header)), len(c.labels) < 2), default=None)

    parts = Parts()
    found = parts.columns
    stamp = named("time", form(*_STAMPS)) or named("date", form(*_STAMPS))
    date = named("date", form("date")) or named("time", form("date"))
    calendar = _calendar(named)
    clock = named("time", form(*_CLOCKS)) or named("hour", lambda c: form_of(c) in _CLOCKS or bool(slots_of(c)))
    across = next((column for column in columns if column.source == ACROSS and form_of(column) == "clock"), None)
    end, elapsed = named("end", form(*_STAMPS, "date", *_CLOCKS)), named("elapsed", lambda c: c.kind != "text")
    unnamed_clock = unnamed("clock", "range")
    # Beside the clock of its end, the number of a period is not needed.
    numbering = [] if end and form_of(end) == "clock" else free
    if across:
        date, stamp, clock = date or stamp or unnamed("date", "stamp"), None, across
    elif stamp and clock and clock.means == "time" and stamp.means == "date" and form_of(clock) in ("clock", "range"):
        date, stamp = stamp, None
    if elapsed and elapsed in stated:
        found["elapsed"] = elapsed
    elif stamp and not (clock and clock.given and not stamp.given):
        found["stamp"] = stamp
    elif (date := date or stamp) or "year" in calendar:
        clock = clock or unnamed_clock
        other = unnamed(*_STAMPS)
        if (
            other
            and end is None
            and not (date and date.given)
            and not (clock and (clock.means or columns.index(clock) < columns.index(other)))
        ):
            found["stamp"] = other
        else:
            found |= {"date": date} if date else calendar
            _add_clock(parts, clock, numbering)
    elif other := unnamed(*_STAMPS):
        found["stamp"] = other
    elif other := unnamed("date"):
        found["date"] = other
        _add_clock(parts, clock or unnamed_clock, numbering)
    elif calendar:
        found |= calendar
        _add_clock(parts, clock or unnamed_clock, numbering)
    elif clock := next((c for c in (clock, unnamed_clock) if c and form_of(c) in ("clock", "range")), None):
        found["clock"] = clock
    elif elapsed := elapsed or (named("time", lambda column: column.kind == "number") if has_start else None):
        found["elapsed"] = elapsed
    # A clock that is the same on every row is the start, where no other column has one.
    if set(found) == {"date"} and any(re.search(r"[ T](?!0?0:00)\d\d?:\d\d", cell) for cell in found["date"].some):
        found["stamp"] = found.pop("date")
    _add_end(parts, end or (named("end", lambda column: column in stated) if "elapsed" in found else None), named)
    _add_finer(parts, named, columns)
    if set(found) - {"offset"} == {"date"}:
        found["stamp"] = found.pop("date")
    first = found.get("stamp") or found.get("clock")
    parts.ends_only |= bool(first and not first.means and _ENDING.search(first.header))
    return parts


def _loosely_named(columns: Sequence[Seen]) -> dict[Source, str]:
    """Beside a year: `M`, `D` and `Month_Record` are parts of the time too, and `MM` is the month or the minute."""
    found: dict[Source, str] = {}
    for column in (column for column in columns if column.kind == "number" and not column.head.meaning):
        word = re.split(r"[\W_]+", column.head.name.casefold())[0]
        meaning = column.means or _LETTERS.get(word) or ("" if "week" in column.header.casefold() else descriptor(word))
        if word in ("m", "mm") and "month" not in found.values():
            meaning = "month"
        if meaning == "day" and column.values.max(initial=0) > 31:
            meaning = "day of year"
        if meaning in ("year", "month", "day", "day of year", "hour", "minute") and not column.head.unit:
            found[column.source] = meaning
    return found if "year" in found.values() else {}


Named = Callable[[str, Callable[[Seen], bool]], Seen | None]


def _calendar(named: Named) -> dict[str, Seen]:
    year = named("year", lambda column: column.within(1900, 2100) or column.within(0, 99))
    month = named("month", lambda column: all(month_number(cell).isdigit() for cell in column.some))
    day, count = (
        named("day", lambda c: c.within(1, 31)),
        named("day of year", lambda c: c.kind == "number" and bool((c.values < 367).all())),
    )
    days = {"month": month, "day": day} if month and day else {"day of year": count} if count else {}
    return {"year": year, **days} if year and days else days


def _add_clock(parts: Parts, clock: Seen | None, free: Sequence[Seen]) -> None:
    """Without a named one: a column that runs through the day in even steps, and begins again with each date."""
    dated = parts.columns.get("day") or parts.columns.get("day of year") or next(iter(parts.columns.values()))
    if clock is None and len(dated.labels) < len(dated.cells) / 6:
        for column in (column for column in free if column.whole and len(column.labels) >= 12):
            steps = np.diff(np.unique(column.values))
            moves = np.diff(column.values)
            even = np.mean(moves[moves != 0] == np.median(steps)) > 0.7
            if even and (
                slots_of(column) or form_of(column) == "hours" or (form_of(column) == "hhmm" and steps.max() > 40)
            ):
                clock = column
                parts.guessed.add("clock")
                break
    if clock:
        parts.columns["clock"] = clock


def _add_end(parts: Parts, end: Seen | None, named: Named) -> None:
    found = parts.columns
    if end is None:
        return
    dated = form_of(end) in (*_STAMPS, "date")
    if "elapsed" in found:
        found["end elapsed"] = end
    elif not found or (not dated and not parts.with_clock):
        parts.ends_only = True
        found["stamp" if dated else "clock"] = end
    elif dated:
        found["end stamp"] = end
    else:
        found["end clock"] = end
        if date := named("end date", lambda column: form_of(column) == "date"):
            found["end date"] = date


def time_unit(column: Seen) -> str:
    """Of a column of durations, by its header."""
    return column.head.unit if column.head.unit in ("s", "min", "h") else "min" * ("minut" in column.header.casefold())


def _add_finer(parts: Parts, named: Named, columns: Sequence[Seen]) -> None:
    found = parts.columns
    if "clock" in found and form_of(found["clock"]) == "hours":
        for part in ("minute", "second"):
            if finer := named(part, lambda column: column.kind == "number" and column.values.max(initial=0) < 60):
                found[part] = finer
    lasting = (
        c for c in columns if c.means == "duration" or (not c.means and not c.given and _LASTING.search(c.header))
    )
    duration = next(
        (column for column in lasting if column.kind == "number" and (column.given or time_unit(column))), None
    )
    if duration and parts.with_clock and not any(part.startswith("end") for part in found):
        found["duration"] = duration
    halves = (c for c in columns if 0 < len(c.labels) < 3 and {cell.lower() for cell in c.labels} <= {"am", "pm"})
    if "clock" in found and (half := next(halves, None)):
        found["half"] = half
    offset = named("offset", lambda column: all(re.fullmatch(r"(?i)(utc|gmt)?[-+]?[\d:.]+", c) for c in column.some))
    zones = named("offset", lambda column: len(column.labels) == 1 and column.labels[0] in available_timezones())
    parts.zone = zones.labels[0] if zones else None
    # A bare "offset" may be an analyser's.
    if (
        found
        and offset
        and offset.some
        and (offset.given or re.search(r"(?i)zone|utc|gmt|tz|lst|:", offset.header + offset.some[0]))
    ):
        found["offset"] = offset
