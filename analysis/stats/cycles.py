"""Cycles over the day and the week, with days as the independent units."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..base.spans import DAY, HOUR, Floats, Mask, Spans
from .intervals import PRECISION, beyond_rounding, half_width


def is_weekend(spans: Spans, weekend: Sequence[int] = (5, 6)) -> Mask:
    """Whether each span starts on one of these days of the week, Monday being 0."""
    return np.isin((spans.clock // DAY + 3) % 7, weekend)


def by_day_and_hour(values: Floats, spans: Spans) -> Floats:
    """A row for each day with a value and a column for each local hour: the mean of the spans that start then."""
    valid = np.isfinite(values)
    hours = spans.clock[valid] // HOUR
    if not len(hours):
        return np.full((0, 24), np.nan)
    days, rows = np.unique(hours // 24, return_inverse=True)
    cells, size = 24 * rows + hours % 24, 24 * len(days)
    count = np.bincount(cells, minlength=size)
    return (np.bincount(cells, values[valid], size) / np.where(count, count, np.nan)).reshape(-1, 24)


def diurnal_cycle(values: Floats, spans: Spans) -> dict[str, Floats]:
    """For each local hour: mean, ci_low, ci_high, n and sd over the days, which are the independent units."""
    days = by_day_and_hour(values, spans)
    n = np.isfinite(days).sum(axis=0)
    mean = np.nansum(days, axis=0) / np.where(n, n, np.nan)
    variance = np.nansum((days - mean) ** 2, axis=0) / np.where(n > 1, n - 1, np.nan)
    variance[np.sqrt(variance) <= PRECISION * np.abs(mean)] = 0
    half = half_width(variance / np.maximum(n, 1), n - 1)
    return {"mean": mean, "ci_low": mean - half, "ci_high": mean + half, "n": n, "sd": np.sqrt(variance)}


def weekend_difference(weekdays: Floats, weekends: Floats) -> dict[str, float]:
    """Mean weekend minus mean weekday, from `by_day_and_hour` of each, with Welch's interval over the days.

    Only hours that both kinds of day have are compared, and each day is measured against its own
    kind's cycle, so that a day with missing hours does not look clean or dirty.
    """
    shared = np.isfinite(weekdays).any(axis=0) & np.isfinite(weekends).any(axis=0)
    if not shared.any():
        return dict.fromkeys(("weekday", "weekend", "difference", "ci_low", "ci_high"), np.nan)
    levels, variances, dfs = [], [], []
    for days in (weekdays[:, shared], weekends[:, shared]):
        days = days[np.isfinite(days).any(axis=1)]
        cycle = np.nanmean(days, axis=0)
        influence = np.nansum((days - cycle) / np.isfinite(days).sum(axis=0), axis=1) / len(cycle)
        influence = beyond_rounding(influence, cycle)
        levels.append(float(cycle.mean()))
        dfs.append(len(days) - 1)
        variances.append(float(influence @ influence) * len(days) / dfs[-1] if dfs[-1] else np.nan)
    variance = sum(variances)
    half = 0.0 if variance == 0 else np.nan
    if variance > 0:
        half = float(half_width(variance, variance**2 / sum(v**2 / df for v, df in zip(variances, dfs, strict=True))))
    change = float(beyond_rounding(np.diff(levels), np.array(levels))[0])
    bounds = {"ci_low": change - half, "ci_high": change + half}
    return {"weekday": levels[0], "weekend": levels[1], "difference": change} | bounds
