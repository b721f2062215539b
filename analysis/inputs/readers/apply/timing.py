"""The start and the end of each row's period, built as the plan says."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ....base.errors import InputError, Question
from ....base.plan import Plan, Source, TimePlan
from ....base.spans import FIRST_YEAR, LAST_YEAR
from .. import times
from ..cells import MONTHS, RANGE, plain_stamp

Cells = Mapping[Source, pd.Series]
#: Follows a time of day that lies after the midnight which ends its row's date.
NEXT_DAY = " +1 day"
_DAY = pd.Timedelta(days=1)
_START_PARTS = ("stamp", "date", "year", "month", "day", "day of year", "clock", "minute", "second", "half", "elapsed")
_EARLIEST, _LATEST = pd.Timestamp(FIRST_YEAR, 1, 1), pd.Timestamp(LAST_YEAR + 1, 1, 1)


@dataclass(frozen=True)
class Walls:
    """Times as the clock on the wall showed them, by row; NaT where a row's cells give none."""

    start: pd.Series
    end: pd.Series | None = None
    #: Each row's seconds ahead of UTC, where the file writes them.
    offset: pd.Series | None = None
    has_24: bool = False


def walls(time: TimePlan, cells: Cells) -> Walls:
    parts = {part: cells[source].reset_index(drop=True) for part, source in time.parts.items()}
    if time.series:
        parts["series"] = pd.Series(
            pd.MultiIndex.from_arrays([cells[source].array for source in time.series]).factorize()[0]
        )
    if "elapsed" in parts:
        ends = _elapsed(time, parts["end elapsed"]) if "end elapsed" in parts else None
        return Walls(_elapsed(time, parts["elapsed"]), ends)
    found = _stamps(time, parts["stamp"]) if "stamp" in parts else _joined(time, parts)
    if "offset" in parts and found.offset is None:
        found = replace(found, offset=times.mapped(parts["offset"], lambda cell: _offset(cell, time.offset_s)))
    if "end stamp" in parts:
        found = replace(found, end=_stamps(replace(time, ranged=False), parts["end stamp"]).start)
    elif "duration" in parts:
        found = replace(found, end=found.start + _duration(_number(parts["duration"]) * time.elapsed_s))
    elif "end clock" in parts:
        days = _days(time, _dates(parts["end date"])) if "end date" in parts else found.start.dt.normalize()
        end = days + _duration(_clocks(time, parts["end clock"]).where(parts["end clock"].str.strip() != ""))
        found = replace(found, end=end if "end date" in parts else end.where(end > found.start, end + _DAY))
    return found


def _duration(seconds: pd.Series) -> pd.Series:
    milliseconds = np.round(seconds.to_numpy(float) * 1000)
    return pd.Series(milliseconds.astype("timedelta64[ms]").astype("timedelta64[us]"), seconds.index)


def _number(cells: pd.Series) -> pd.Series:
    return pd.to_numeric(cells.str.strip().str.replace(",", "."), errors="coerce").astype(float)


def _elapsed(time: TimePlan, cells: pd.Series) -> pd.Series:
    if cells.head(20).str.contains(":").any():
        clock = cells.str.extract(r"(\d+):(\d\d):(\d\d(?:\.\d+)?)").astype(float)
        seconds = clock[0] * 3600 + clock[1] * 60 + clock[2]
    else:
        seconds = _number(cells) * time.elapsed_s
    seconds = seconds.round() if time.elapsed_s > 1 else seconds
    return pd.Timestamp(time.start).as_unit("us") + _duration(seconds.where(seconds.between(0, 4e9)))


def _offset(cell: str, unit_s: float) -> float:
    cell = cell.strip().casefold()
    if re.fullmatch(r"[-+]?\d+(\.\d+)?", cell) and not re.fullmatch(r"[-+]0\d{3}", cell):
        return float(cell) * unit_s if abs(float(cell)) * unit_s < 86400 else np.nan
    return times.offset_seconds(f"+{cell}" if cell[:1].isdigit() else cell)


def _stamps(time: TimePlan, cells: pd.Series) -> Walls:
    if time.pattern:
        zoned = "%z" in time.pattern
        read = pd.to_datetime(cells.str.strip(), format=time.pattern, errors="coerce", utc=zoned).dt.tz_localize(None)
        read = read.where(read.dt.year.between(1900, 2100))
        return Walls(read.dt.as_unit("us"), offset=pd.Series(0.0, cells.index) if zoned else None)
    simple = time.order in ("", "ymd") and not (
        time.ranged or time.swapped or time.twelve_hours or time.start or time.midnight_ends
    )
    if simple and len(cells) and re.match(r"(19|20)\d\d-", cells.iloc[0]) and (plain := times.iso(cells)) is not None:
        return Walls(plain)
    if found := times.counted(cells):
        return Walls(found[0], offset=pd.Series(0.0, cells.index) if found[1] else None)
    if time.ranged:
        dates = cells.str.lower().str.replace(RANGE + "$", "", regex=True)
        return _ranges(_days(time, _dates(dates)), cells)
    pieces = times.pieces(cells)
    seconds = times.mapped(pieces["clock"], times.seconds_of)
    # A log may state each day once, and then only clocks.
    dates = pieces["date"].mask((pieces["date"] == "") & pieces["clock"].str.contains(":")).ffill().fillna("")
    offset = times.mapped(pieces["zone"], times.offset_seconds)
    return replace(_at(time, _days(time, dates), seconds), offset=offset if offset.notna().any() else None)


def _joined(time: TimePlan, parts: Mapping[str, pd.Series]) -> Walls:
    clock, days = parts.get("clock"), None
    if time.pattern and clock is not None and re.search("%[HI]", time.pattern):
        return _stamps(time, parts["date"].str.strip() + " " + clock.str.strip())
    if time.pattern:
        days = _stamps(time, parts["date"]).start
    elif "date" in parts:
        cells = parts["date"]
        # A date that is written once for its day's rows holds for them all.
        if clock is not None and (blank := cells.str.strip() == "").any():
            cells = cells.mask(blank & (clock.str.strip() != "")).ffill().fillna("")
        serial = times.counted(cells)
        days = serial[0].dt.normalize() if serial else _days(time, _dates(cells))
    elif "year" in parts:
        days = _calendar(parts)
    elif within := next((part for part in ("month", "day of year") if part in parts), None):
        # The year is the start's, and moves on where the rows step back by over half of one.
        steps = _number(times.mapped(parts[within], month_number, object).astype("str")).ffill().diff()
        years = int(time.start[:4]) + (steps < (-6 if within == "month" else -180)).cumsum()
        days = _calendar({**parts, "year": years.astype("str")})
    if clock is None:
        assert days is not None
        return Walls(days)
    seconds = _clocks(time, clock)
    for part, size in (("minute", 60), ("second", 1)):
        seconds = seconds + _number(parts[part]) * size if part in parts else seconds
    if "half" in parts:
        seconds = seconds % 43200 + 43200 * parts["half"].str.strip().str.lower().map({"am": 0, "pm": 1})
    if days is None:
        seconds = seconds.where(clock.str.strip() != "")
        days = _days_by_clock(time, seconds, parts.get("series", np.zeros(len(seconds))))
    return _ranges(days, clock) if time.ranged else _at(time, days, seconds)


def _dates(cells: pd.Series) -> pd.Series:
    """The date in each cell, without a clock that may follow it."""
    codes, uniques = pd.factorize(cells)
    return pd.Series(times.pieces(pd.Series(uniques, dtype="str"))["date"].array.take(codes), cells.index)


def _days(time: TimePlan, dates: pd.Series) -> pd.Series:
    def read(year: int) -> pd.Series:
        turn: Callable[[dt.datetime | None], object] = times.swapped if time.swapped else lambda day: day
        return times.mapped(dates, lambda text: turn(times.day_of(text, time.order, year)), "datetime64[us]")

    if not time.start:
        return read(0)
    # Dates without a year begin in that of the start, and pass into the next where they step back.
    years = int(time.start[:4]) + (read(2000).ffill().diff() < -180 * _DAY).cumsum()
    days = read(int(time.start[:4]))
    for year in years.unique()[1:100]:
        days = days.mask(years == year, read(int(year)))
    return days


def _calendar(parts: Mapping[str, pd.Series]) -> pd.Series:
    year = parts["year"].str.strip().str.replace(r"^(\d\d)$", r"20\1", regex=True)
    if "day of year" in parts:
        first = pd.to_datetime(year, format="%Y", errors="coerce").dt.as_unit("us")
        count = _number(parts["day of year"])
        seconds = ((count.where(count.between(1, 367, "left")) - 1) * 86400).round()
        minutes = (seconds / 60).round() * 60
        return first + _duration(
            minutes if (seconds - minutes).abs().max() <= 5 and minutes.nunique() == seconds.nunique() else seconds
        )
    month = times.mapped(parts["month"], month_number, object).astype("str")
    texts = year + "-" + month + "-" + parts["day"].str.strip()
    return times.mapped(texts, lambda text: times.day_of(text, "ymd"), "datetime64[us]")


def month_number(cell: str) -> str:
    name = plain_stamp(cell)[:3]
    return str(MONTHS.index(name) + 1) if name in MONTHS else cell.strip()


def _clocks(time: TimePlan, cells: pd.Series) -> pd.Series:
    """Seconds since midnight. An empty cell is midnight."""
    if size := {"hours": 3600, "day fraction": 86400, "slots": time.slot_s}.get(time.clock):
        seconds = (_number(cells) * size).round()
        return seconds.where(seconds.between(0, 86400))
    if time.clock != "text":
        padded = cells.str.strip().str.zfill(len(time.clock))
        return times.mapped(padded, lambda cell: times.seconds_of(cell) if cell.isdigit() else np.nan)
    if (plain := times.iso(cells, "1970-01-01 ")) is not None:
        return (plain - pd.Timestamp(0)).dt.total_seconds()
    return times.mapped(cells, _clock)


def _clock(cell: str) -> float:
    if cell.endswith(NEXT_DAY):
        return _clock(cell.removesuffix(NEXT_DAY)) + 86400
    cell = re.sub(r"^1899-12-3\d ", "", cell.strip()).replace("1900-01-01 00:00:00", "24:00")
    cell = cell.replace(".", ":") if re.fullmatch(r"\d\d?\.\d\d(\.\d\d)?", cell) else plain_stamp(cell)
    if ranged := re.fullmatch(RANGE, cell):
        return times.range_seconds(*ranged.groups())[0]
    return times.seconds_of(cell) if re.fullmatch(r"(\d\d?[:时][\d:.,分秒]*)?( ?[ap]m)?", cell) else np.nan


def _days_by_clock(time: TimePlan, seconds: pd.Series, series: pd.Series) -> pd.Series:
    """The start's day, and the next one each time that the clock passes midnight."""
    start = pd.Timestamp(time.start).as_unit("us")
    before = seconds.ffill().groupby(series).shift().fillna((start - start.normalize()).total_seconds())
    return start.normalize() + _duration((seconds < before - 43200).groupby(series).cumsum() * 86400)


def _at(time: TimePlan, days: pd.Series, seconds: pd.Series) -> Walls:
    if time.twelve_hours:
        seconds = seconds % 43200
        turns = (seconds.groupby(days).diff() < -3600).groupby(days).cumsum()
        # A first day that never turns over, and that others follow, began after noon.
        late = (days == days.min()) & (days.max() > days.min()) & (turns.groupby(days).transform("max") == 0)
        seconds = (seconds + 43200 * (turns + late)).where(turns < 2)
    if time.midnight_ends:
        seconds = seconds.mask(
            (seconds == 0)
            & (days == days.shift())
            & (seconds.shift().where(lambda s: s > 0).groupby(days).ffill() > 0),
            86400,
        )
    return Walls(days + _duration(seconds), has_24=bool((seconds == 86400).any()))


def _ranges(days: pd.Series, cells: pd.Series) -> Walls:
    def side(cell: str, which: int) -> float:
        found = re.search(RANGE + "$", plain_stamp(cell))
        return times.range_seconds(*found.groups())[which] if found else np.nan

    start = days + _duration(times.mapped(cells, lambda cell: side(cell, 0)))
    end = days + _duration(times.mapped(cells, lambda cell: side(cell, 1)))
    return Walls(start, end.where(end > start, end + _DAY))


def written(plan: Plan, cells: Cells, row: int, ends: bool = False) -> tuple[str, str]:
    """The cells that make up a row's start or end, and their place."""
    assert plan.time
    parts = plan.time.parts
    sources = [source for part, source in parts.items() if (part.startswith("end") if ends else part in _START_PARTS)]
    sources = sources or list(parts.values())[:1]
    headers = " and ".join(filter(None, map(plan.header, sources)))
    place = f"line {cells[sources[0]].index[row]}" + (f", column {headers}" if headers else "")
    return " ".join(str(cells[source].iloc[row]).strip() for source in sources).strip(), place


def periods(plan: Plan, cells: Cells, zone: str | None, notes: list[str]) -> dict[str, pd.Series]:
    """`time` and maybe `end`, in the zone that the file keeps; NaT in a row that states no time."""
    time = plan.time
    assert time
    found = walls(time, cells)
    _check(plan, cells, found)
    lines = cells[next(iter(time.parts.values()))].index
    start = _zoned(found.start, found.offset, time.zone or zone or "UTC", lines, notes)
    shift = pd.Timedelta(seconds=time.shift_s)
    if shift:
        notes.append(f"Its clock is shifted by {time.shift_s:+g} s.")
    if found.end is not None:
        end = _zoned(found.end, found.offset, time.zone or zone or "UTC", lines, notes)
        end += pd.Timedelta(seconds=time.end_lacks_s)
        for row in np.flatnonzero(end < start)[:1]:
            raise InputError("the period ends before it starts", "Correct its times.", place=f"line {lines[row]}")
        return {"time": start + shift, "end": end + shift}
    if time.stamps == "start" and time.period_s:
        return {"time": start + shift, "end": start + shift + pd.Timedelta(seconds=time.period_s)}
    if time.stamps == "last":
        start -= found.start - found.start.dt.floor(pd.Timedelta(seconds=time.period_s))
    elif time.stamps == "end":
        if pd.isna(step := times.usual_step(start)):
            raise InputError("one stamp does not tell how long its period is", "Give it a time and an end column.")
        shift -= step
        notes.append(f"Its stamps end their periods of {step.total_seconds() / 60:g} min, and are moved to the start.")
    return {"time": start + shift if shift else start}


def _check(plan: Plan, cells: Cells, found: Walls) -> None:
    assert plan.time
    order = f" with the {times.ORDERS[plan.time.order]}" if plan.time.order not in ("", "ymd") else ""
    for row in np.flatnonzero(found.start.isna())[:5000]:
        text, place = written(plan, cells, row)
        if text:
            raise InputError(f"{text[:80]!r} is no date and time{order}", "Write it as the other rows do.", place=place)
    for stamps, ends in ((found.start, False), (found.end, True)):
        for row in np.flatnonzero((stamps < _EARLIEST) | (stamps >= _LATEST))[:1] if stamps is not None else ():
            text, place = written(plan, cells, row, ends=ends)
            raise InputError(
                f"{text[:80]!r} is outside the years {FIRST_YEAR} to {LAST_YEAR}", "Correct its date.", place=place
            )
    for row in np.flatnonzero(found.start.notna() & found.end.isna())[:1] if found.end is not None else ():
        text, place = written(plan, cells, row, ends=True)
        cause = f"{text[:80]!r} is no time" if text else "the row has a start and no end"
        raise InputError(cause, "Give it its end.", place=place if text else place.split(",")[0])
    for row in np.flatnonzero(found.start.notna() & found.offset.isna())[:1] if found.offset is not None else ():
        few = found.offset is not None and found.offset.notna().mean() < 0.5
        text, place = written(
            plan, cells, int(np.argmax(found.offset.notna())) if few and found.offset is not None else row
        )
        cause = f"{text[:80]!r} has {'an' if few else 'no'} offset from UTC, unlike other rows"
        raise InputError(cause, "Write it as they are.", place=place)


def _zoned(wall: pd.Series, offset: pd.Series | None, zone: str, lines: pd.Index, notes: list[str]) -> pd.Series:
    """A repeated hour is summer time until the clock is seen to step back."""
    if offset is not None:
        own = dt.timezone(dt.timedelta(seconds=next(iter(offset.dropna()), 0)))
        return (wall - _duration(offset)).dt.tz_localize("UTC").dt.tz_convert(own)
    zoned = wall.dt.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
    odd = zoned.isna() & wall.notna()
    if not odd.any():
        return zoned
    unsure = wall[odd]
    backwards = wall.dropna().iloc[0] > wall.dropna().iloc[-1]
    ordered = unsure[::-1] if backwards else unsure
    days = ordered.dt.date
    second = (ordered < ordered.cummax()) | (ordered.duplicated() & (ordered.groupby(days).transform("nunique") == 1))
    second = second.groupby(days).cummax().reindex(unsure.index)
    zoned = zoned.copy()  # Before pandas 3, what `dt` gives cannot be changed.
    zoned[odd] = unsure.dt.tz_localize(zone, ambiguous=~second.to_numpy(), nonexistent="NaT")
    for row in np.flatnonzero(zoned.isna() & odd)[:1]:
        standard = pd.Timestamp(wall[row] - 2 * _DAY, tz=zone).utcoffset() / pd.Timedelta(hours=1)
        raise Question(
            f"{wall[row]} does not exist in {zone}: the clocks went forward then",
            "If the logger ignores daylight saving, set the file's timezone to a fixed one, such as UTC or Etc/GMT-1.",
            key="timezone",
            choices=list(
                dict.fromkeys([f"Etc/GMT{-standard:+.0f}" if standard and standard % 1 == 0 else "UTC", "UTC"])
            ),
            place=f"line {lines[row]}",
        )
    if not second.any():
        notes.append(f"{unsure.iloc[0]} occurs twice in {zone} and once here; it is taken as summer time.")
    return zoned
