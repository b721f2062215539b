"""A counter's rows as vehicles by class and period: lanes added up, single vehicles tallied, totals checked."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ....base.errors import InputError, Question
from ....base.plan import Plan, Source
from ....base.wording import listed
from ....reference.vehicles import alike
from ....stats.subtotals import exact_sums
from ..times import usual_step
from .arrange import labels
from .series import note_steps_back

#: The class of the vehicles that a total counts beyond the named classes.
REMAINDER = "other vehicles"
#: Classes and their total may differ by this share.
SLACK = 0.005
#: Counts that fall to so few can be 0 as well.
_FEW = 9
_MINUTE = pd.Timedelta(minutes=1)
#: The counter is taken as off in a gap that is this long, and in which so many vehicles were to be expected.
_LONG_GAP, _MISSED, _LONGEST_GAP = 15 * _MINUTE, 30, pd.Timedelta(hours=12)

Values = Mapping[Source, np.ndarray]


def counted(
    plan: Plan, period: pd.DataFrame, values: Values, cells: Mapping[Source, pd.Series], notes: list[str]
) -> pd.DataFrame:
    """`period` has each row's `time` and maybe `end`, by line."""
    counts = pd.DataFrame({c.source: values[c.source] for c in plan.meaning("count", "total", "running total")})
    if (counts < 0).any(axis=None):
        notes.append("Negative counts are taken as missing.")
        counts = counts.mask(counts < 0)
    lane = pd.Series("", counts.index, dtype="str")
    for column in plan.meaning("lane"):
        lane = lane + " " + cells[column.source].str.strip().array
    speeds = [values[column.source] for column in plan.meaning("speed")]
    rows = period.reset_index(names="line").assign(lane=lane, speed=speeds[0] if speeds else np.nan)
    dated = rows["time"].notna()
    if "end" in rows:
        length = rows["end"] - rows["time"]
        if (longer := (length > 1.5 * length.median()) & rows.duplicated(["time", "lane"], keep=False)).any():
            notes.append(f"{longer.sum():,} rows span the periods of others, and are passed over as their subtotals.")
            dated &= ~longer
    if not plan.meaning("lane") and plan.shape.kind == "wide":
        note_steps_back(period["time"], notes)
    rows, counts = _once(plan, rows[dated].sort_values("time", kind="stable"), counts[dated], notes)
    for column in plan.meaning("running total"):
        counts[column.source] = counts[column.source].groupby(rows["lane"]).transform(_rises)
    if plan.absent_is_zero:
        # Where a column's usual count is high, a blank is no zero.
        low = counts.columns[counts.quantile(0.05) <= _FEW]
        counts[low] = counts[low].fillna(0).where(counts.notna().any(axis=1) | (len(low) == counts.shape[1]), axis=0)
    by_time = _lanes_added(rows, counts, plan.absent_is_zero, notes)
    by_time = _with_empty_periods(by_time) if plan.absent_is_zero and "end" not in rows else by_time
    _note_silence(by_time, notes)
    data: dict[str, pd.Series] = {"end": rows.groupby("time")["end"].first()} if "end" in rows else {}
    for column in plan.meaning("count", "running total"):
        data[column.name] = data.get(column.name, 0) + by_time[column.source]
    _set_against_total(plan, data, by_time, notes)
    if speeds:
        weights = counts.max(axis=1).where(rows["speed"].notna())
        mean = (rows["speed"] * weights).groupby(rows["time"]).sum() / weights.groupby(rows["time"]).sum()
        data["speed"] = mean if rows["time"].duplicated().any() else rows.set_index("time")["speed"]
    return pd.DataFrame(data).reset_index()


def _rises(readings: pd.Series) -> pd.Series:
    """The counts behind a running total.

    One that is reset to more than 0 holds its own row's vehicles. Any other is read at its stamp, before they pass.
    """
    rises = readings.diff()
    if (readings[rises < 0] > 0).any():
        return rises.mask(rises < 0, readings).mask(
            rises.isna() & (readings <= 2 * readings[rises < 0].max()), readings
        )
    return rises.where(rises >= 0).shift(-1)


def _with_empty_periods(by_time: pd.DataFrame) -> pd.DataFrame:
    """With zeros for the periods that have no row, but in gaps too long for the traffic around them."""
    times, total = by_time.index.to_series(), by_time.sum(axis=1)
    if pd.isna(step := usual_step(times)):
        return by_time
    absent = (times.diff() / step - 1).round()
    due = absent * np.maximum(total, total.shift()).clip(lower=1)
    short = (absent > 0) & (
        (due <= _MISSED) | ((absent * step <= _LONGEST_GAP / 4) & (np.maximum(total, total.shift()) <= 2))
    )
    added = [pd.date_range(end=end - step, periods=int(count), freq=step) for end, count in absent[short].items()]
    return by_time.reindex(by_time.index.append(added).sort_values().rename("time"), fill_value=0) if added else by_time


def _note_silence(by_time: pd.DataFrame, notes: list[str]) -> None:
    total = by_time.max(axis=1)
    usual = total.groupby(total.index.hour).transform("median")
    if (silent := (total == 0) & (usual >= _MISSED)).any():
        notes.append(
            f"{silent.sum():,} periods from {silent.idxmax():%Y-%m-%d %H:%M} have no vehicle at an hour that is busy "
            "on other days, and count as that. Exclude them if the counter was off."
        )


def _once(plan: Plan, rows: pd.DataFrame, counts: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row for each time and lane."""
    counts, first = counts.loc[rows.index], ~rows.duplicated(["time", "lane"])
    if first.all():
        return rows, counts
    grouped = counts.groupby([rows["time"], rows["lane"]])
    most = grouped.transform("max")
    differ = most > grouped.transform("min")
    if plan.repeats == "ask" and differ.any(axis=None):
        row = differ.any(axis=1).idxmax()
        source = differ.loc[row].idxmax()
        lines = rows["line"][(rows["time"] == rows["time"][row]) & (rows["lane"] == rows["lane"][row])]
        numbers = " and ".join(f"{value:g}" for value in counts[source][lines.index].dropna().unique()[:2])
        raise Question(
            f"{rows['time'][row]:%Y-%m-%d %H:%M} is counted more than once, as {numbers}",
            "If each row is a vehicle, set shape to vehicles. If such rows are lanes or parts of the period, "
            "set repeats to add; if they rival each other, to missing. "
            "If the clocks went back then, set the site's time zone.",
            key="repeats",
            choices=("add", "missing"),
            place=f"lines {' and '.join(map(str, lines[:2]))}, column {plan.header(source)}",
        )
    if plan.repeats == "add":
        turn = grouped.cumcount()
        sizes = counts.sum(axis=1).groupby([rows["time"], rows["lane"], turn]).sum().unstack()
        if sums := exact_sums(sizes):
            notes.append("Of the rows of each time, one is the sum of the others, and is not added.")
            return _once(plan, rows[~turn.isin(sums)], counts, notes)
    how = {
        "add": "added up",
        "average": "averaged",
        "missing": "missing where they disagree",
        "ask": "the same, and kept once",
    }[plan.repeats]
    notes.append(f"{(~first).sum():,} rows repeat a time stamp; their counts are {how}.")
    combined = {"add": "sum", "average": "mean"}.get(plan.repeats)
    merged = grouped.transform(combined).where(most.notna()) if combined else most.mask(differ)
    return rows[first], merged[first]


def _lanes_added(rows: pd.DataFrame, counts: pd.DataFrame, sparse: bool, notes: list[str]) -> pd.DataFrame:
    """A time is not counted where a lane that matters has no count."""
    if rows["lane"].nunique() < 2:
        return counts.set_axis(pd.Index(rows["time"]))
    size = counts.max(axis=1).groupby(rows["lane"]).mean()
    quiet = counts.max(axis=1).groupby(rows["lane"]).quantile(0.05) <= _FEW
    matters = rows["lane"].map((size > 0.01 * size.sum()) & ~(quiet & sparse)).astype(bool)
    needed = counts.notna().mul(matters, axis=0).groupby(rows["lane"]).any().sum()
    present = counts.notna().mul(matters, axis=0).groupby(rows["time"]).sum()
    sums = counts.groupby(rows["time"]).sum(min_count=1)
    complete = present >= needed
    notes.append(f"The rows of {len(size)} lanes or directions are added up.")
    if lacking := int((~complete & sums.notna()).any(axis=1).sum()):
        notes.append(f"{lacking:,} of {len(sums):,} periods lack one of them, and are taken as not counted.")
    return sums.where(complete)


def _set_against_total(plan: Plan, data: dict[str, pd.Series], by_time: pd.DataFrame, notes: list[str]) -> None:
    totals, classes = plan.meaning("total"), plan.meaning("count", "running total")
    if not classes or not alike([column.unit for column in (*totals, *classes)]):
        for column in totals:
            data[column.name] = by_time[column.source]
        return
    if not totals:
        return
    total, parts = (by_time[[column.source for column in own]].sum(axis=1, skipna=False) for own in (totals, classes))
    rest = total - parts
    share, name = rest.sum() / max(total[rest.notna()].sum(), 1), " and ".join(column.header for column in totals)
    if share < -SLACK:
        raise Question(
            f"the sum of {listed([column.header for column in classes])} is {-share:.1%} over the total, {name}",
            "Under meanings, make those unused that repeat others; or the total, if it is wrong.",
            key=f"meanings.{totals[0].header}",
            choices=("unused", "count"),
            place=f"column {name}",
        )
    if share > SLACK:
        data[REMAINDER] = data.get(REMAINDER, 0) + rest.clip(lower=0)
        notes.append(f"{name} has {share:.1%} of its vehicles in none of the classes: those are the class {REMAINDER}.")
    else:
        nearly = f" to within {abs(share):.2%}" if abs(share) > 5e-5 else ""
        notes.append(f"{name} is the sum of the classes{nearly}, and is not counted again.")


def tallied(plan: Plan, times: pd.Series, values: Values, body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Rows that are each a vehicle, as counts a minute."""
    names = {column.source: column.name for column in plan.meaning("count")}
    kinds = labels(body, plan.shape) if plan.shape.names else pd.Series("", body.index)
    planned = {column.source for column in plan.columns}
    for line, kind in kinds[~kinds.isin(planned)].head(1).items():
        raise InputError(f"{kind!r} is one class too many", "Leave the column of classes out.", place=f"line {line}")
    speeds = [values[column.source] for column in plan.meaning("speed")]
    passing = pd.DataFrame(
        {"time": times.array, "kind": kinds.map(names).array, "speed": speeds[0] if speeds else np.nan}
    )
    passing = passing[passing["time"].notna()].sort_values("time")
    minutes = _counted_minutes(passing["time"].dt.tz_convert("UTC").reset_index(drop=True), notes)
    minute = passing["time"].dt.tz_convert("UTC").dt.floor("min")
    data = passing.groupby([minute, "kind"]).size().unstack(fill_value=0)
    data = data.reindex(minutes, columns=list(dict.fromkeys(names.values())), fill_value=0).astype(float)
    if speeds:
        data["speed"] = passing["speed"].where(passing["speed"] > 0).groupby(minute).mean()
    notes.append(f"Each row is one vehicle: {passing['kind'].count():,} are counted, by the minute.")
    return data.tz_convert(times.dt.tz).rename_axis(index="time", columns=None).reset_index()


def _counted_minutes(times: pd.Series, notes: list[str]) -> pd.DatetimeIndex:
    """From the first vehicle to the last, but for gaps that chance does not explain."""
    gaps = times.diff().dt.total_seconds()
    before, after = (side.shift().rolling(20, min_periods=1).median() for side in (gaps, gaps[::-1]))
    # The mean of exponential gaps is their median over ln 2.
    usual = (np.fmax(before, after[::-1]) / np.log(2)).fillna(np.inf)
    off = ((gaps > _LONG_GAP.total_seconds()) & (gaps > _MISSED * usual)) | (gaps > _LONGEST_GAP.total_seconds())
    runs = []
    for _, run in times.groupby(off.cumsum()):
        first, last = run.iloc[0], run.iloc[-1]
        # Counting began on the hour, unless several vehicles should have passed since then.
        lead, tail = (
            5 * (edge.iloc[-1] - edge.iloc[0]) / max(len(edge) - 1, 1) for edge in (run.head(20), run.tail(20))
        )
        first = first.floor("h") if first - first.floor("h") <= lead else first.floor("min")
        last = last.floor("h") + 59 * _MINUTE if last.floor("h") + 60 * _MINUTE - last <= tail else last
        runs.append(pd.date_range(first, last, freq="min", unit="us"))
    if off.any():
        notes.append(
            f"{off.sum()} long gaps without a vehicle are taken as not counted; the first ends at "
            f"{times[off.idxmax()]:%Y-%m-%d %H:%M} UTC."
        )
    return runs[0].append(runs[1:]).unique()
