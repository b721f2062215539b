"""Readings in the order of their times, one row a time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....base.errors import InputError, Question
from ....base.spans import nanoseconds, strays
from ....base.table import ODD_PERIOD


def note_steps_back(times: pd.Series, notes: list[str]) -> None:
    """A few long steps back in a file that otherwise runs forward are likely to be wrong dates."""
    steps = times.diff()
    back = steps < -pd.Timedelta(days=1)
    if 0 < back.sum() <= 3 and (steps < pd.Timedelta(0)).mean() < 0.2 and times.duplicated().mean() < 0.3:
        days = -steps[back].iloc[0].days
        notes.append(
            f"Time runs back by {days:,} days at line {back.idxmax()}. The rows are sorted; check their dates."
        )


def note_strays(times: pd.Series, notes: list[str]) -> None:
    times = times.dropna().sort_values() if not times.is_monotonic_increasing else times
    far = times[strays(nanoseconds(times))]
    if len(far):
        count = "One stamp lies" if len(far) == 1 else f"{len(far):,} stamps lie"
        notes.append(
            f"{count} far from all the others{', the first' * (len(far) > 1)}: {far.iloc[0]:%Y-%m-%d %H:%M}. "
            "Such rows are used as stamped, unless you correct or exclude them."
        )


def overlong(period: pd.DataFrame, droppable: bool) -> tuple[pd.Index, list[str]]:
    """The lines to leave out because a mistyped date has stretched their periods, and the notes on such lines.

    Means are weighted by time, so one such row would outweigh all others.
    """
    days = (period["end"] - period["time"]) / pd.Timedelta(days=1)
    middle, upper = days[days > 0].quantile([0.5, 0.75], interpolation="lower")
    absurd = ((days > 100 * middle) & (days > 2)) | (days > 400)
    if droppable and absurd.any() and absurd.sum() == days.count():
        raise InputError("every period lasts over 400 days", "Check the years of the starts and the ends.")
    long, wrong = absurd | (days > 10 * upper), absurd & droppable
    notes = []
    for rows, fate in ((wrong, "left out"), (long & ~wrong, "used as stamped")):
        for line, row in period[rows].head(1).iterrows():
            more = f" So are {rows.sum() - 1:,} more." if rows.sum() > 1 else ""
            stamps = f"{row['time']:%Y-%m-%d %H:%M} to {row['end']:%Y-%m-%d %H:%M}"
            notes.append(f"{ODD_PERIOD}: line {line}, {stamps}. It is {fate}; check its dates.{more}")
    return period.index[wrong], notes


def one_row_a_time(
    data: pd.DataFrame, below: pd.DataFrame, units: dict[str, str], repeats: str, notes: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Rows that share a stamp are averaged; directions as vectors."""
    restarts = not (data["time"].is_monotonic_increasing or data["time"].is_monotonic_decreasing)
    if not data["time"].is_monotonic_increasing:
        order = data["time"].argsort(kind="stable").to_numpy()
        data, below = data.iloc[order], below.iloc[order]
    if data["time"].is_unique:
        return data, below
    before = len(data)
    numeric = list(data.select_dtypes("number"))
    fresh = ~data.duplicated(["time", *(name for name in numeric if name in units)] if units.keys() & numeric else None)
    rivals = data["time"][fresh.to_numpy()].duplicated()
    if repeats == "ask" and restarts and len(rivals) > 8 and rivals.mean() > 0.3:
        raise Question(
            "its times begin again, with other values, as those of a second site or instrument would",
            "Split the file there; or set repeats to average.",
            key="repeats",
            choices=("average",),
            place=f"line {rivals.index[rivals.to_numpy()].min()}",
        )
    data, below = data[fresh.to_numpy()].reset_index(drop=True), below[fresh.to_numpy()].reset_index(drop=True)
    grouped = data.groupby("time", sort=False)
    merged = grouped.first()
    merged[numeric] = grouped[numeric].mean()
    if repeats == "missing":
        merged[numeric] = merged[numeric].mask(grouped[numeric].nunique() > 1)
    if "wind direction" in numeric:
        turn = 2 * np.pi if units.get("wind direction") == "rad" else 360.0
        angles = data["wind direction"] * (2 * np.pi / turn)
        east, north = (part(angles).groupby(data["time"], sort=False).mean() for part in (np.sin, np.cos))
        mean = (np.arctan2(east, north) * turn / (2 * np.pi)).round(9) % turn
        merged["wind direction"] = mean.where(np.hypot(east, north) > 1e-9)
    how = (
        ("missing where they disagree" if repeats == "missing" else "averaged")
        if len(merged) < len(data)
        else "the same, and kept once"
    )
    notes.append(f"{before - len(merged):,} rows repeat a time stamp; their values are {how}.")
    return merged.reset_index(), below.groupby(data["time"], sort=False).all().reset_index(drop=True)
