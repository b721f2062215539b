"""95 % intervals for estimates from data that are correlated in time or within groups.

Every estimate here is linear in the data, to first order, and its interval is Student's. With MIN_DAYS or more it is
for the long run of such days, at the hours sampled. With fewer it is for those very hours, without their noise.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..base.spans import DAY, HOUR, MINUTE, Floats, Spans
from .noise import Spread, least_squares, noise_scale, serial_spread

Labels = NDArray[np.int64]

#: With fewer days than this, the days' scatter says too little and a model of the correlation is used.
MIN_DAYS = 4
#: From this many days on, whole weeks are the independent units: weather lasts longer than a day.
WEEKS_FROM_DAYS = 56
#: Differences under this share of the values come from the arithmetic, not from the data.
PRECISION = 1e-9
#: A short series is averaged over the longest of these that leaves it so many rows.
_BINS, _LEAST_BINS = (HOUR, 30 * MINUTE, 15 * MINUTE, 5 * MINUTE, MINUTE), 8
#: The mix is fitted only where it leaves the noise so many degrees of freedom.
_LEFT_BY_MIX = 4
#: A shorter series cannot show that a smooth change is a daily cycle, so its interval is no less than Student's.
_MOST_OF_A_DAY = 20 * HOUR
#: The `slack` of a short series without and with the mix, whose fit takes away variation that would show correlation.
_SLACK, _SLACK_WITH_MIX = 0.1, 0.35
#: The least and the most that errors a quarter of a day apart are taken to correlate.
CARRY = (0.0, 0.3)
#: Quarters of a block over which errors are taken to be correlated.
_LAGS = 128


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def half_width(variance: Floats | float, df: Floats | float) -> Floats:
    """Half the width of Student's 95 % interval; NaN without degrees of freedom."""
    return stdtrit(np.where(np.asarray(df) > 0, df, np.nan), 0.975) * np.sqrt(np.maximum(variance, 0))


def beyond_rounding(differences: Floats, values: Floats) -> Floats:
    """The differences, or zeros if all of them are no more than the rounding errors of `values`."""
    exact = np.abs(differences).max(initial=0) <= PRECISION * np.abs(values).max(initial=0)
    return np.zeros_like(differences) if exact else differences


def independent_mean(values: Floats) -> Estimate:
    """Mean and Student's interval of independent values. NaNs are skipped."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else np.nan, np.nan, np.nan)
    mean, df = float(values.mean()), len(values) - 1
    residuals = beyond_rounding(values - mean, values)
    half = float(half_width(residuals @ residuals / df / len(values), df))
    return Estimate(mean, mean - half, mean + half)


def series_mean(values: Floats, spans: Spans, *, mix: Floats | None = None) -> Estimate:
    """Mean of a series, with an interval that allows for correlation in time. NaNs are skipped.

    The daily cycle is part of what is measured, and no noise. In a series of under four days, neither is
    what the columns of `mix` explain: for a fleet's factor, each vehicle class's share in each span.
    """
    return series_ratio(values, np.ones(len(values)), spans, mix=mix)


def series_ratio(top: Floats, bottom: Floats, spans: Spans, *, mix: Floats | None = None) -> Estimate:
    """Σ top / Σ bottom over the spans that have both, with the interval of its first-order expansion.

    `mix` has each class's share of the bottom in each span. See `series_mean`.
    """
    valid = np.isfinite(top) & np.isfinite(bottom)
    if not bottom[valid].sum() > 0:
        return Estimate(np.nan, np.nan, np.nan)
    top, weights = top[valid] / bottom[valid].mean(), bottom[valid] / bottom[valid].mean()
    ratio, clock = float(top.mean()), spans.clock[valid]
    errors = beyond_rounding(top - ratio * weights, top)
    if len(top) < 2:
        return Estimate(ratio, np.nan, np.nan)
    found = _between_blocks(errors, clock)
    if found is None:
        shares = np.zeros((len(top), 0)) if mix is None else mix[valid]
        found = _within_days(top, weights, shares, spans.start[valid], clock)
    half = float(half_width(*found)[0])
    return Estimate(ratio, ratio - half, ratio + half)


def _harmonics(clock: Labels, count: int) -> Floats:
    """Waves of a day, half a day and so on. They shrink with the square of their frequency, as a smooth cycle's do."""
    order = np.arange(1, count + 1)
    angles = 2 * np.pi * np.outer(clock % DAY / DAY, order)
    return np.column_stack([np.cos(angles) / order**2, np.sin(angles) / order**2])


def _basis(columns: Floats) -> Floats:
    """Orthonormal columns that span the same as these."""
    axes, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return axes[:, sizes > 1e-6 * sizes[0]]


def _between_blocks(values: Floats, clock: Labels) -> tuple[Floats, Floats] | None:
    """The variance of the mean and its degrees of freedom, from the scatter between days or weeks.

    The daily cycle is taken out, or a day with only some of its hours would look clean or dirty. So is the weekend,
    once the series has a whole week. Each is left in where a single day would decide it.
    """
    blocks = time_blocks(clock)
    if blocks is None:
        return None
    cycle, days = _harmonics(clock, 3), clock // DAY
    choices = [cycle, cycle[:, :0]] if len(values) >= 3 * len(np.unique(days)) else [cycle[:, :0]]
    if len(np.unique(days % 7)) == 7:
        choices.insert(0, np.column_stack([choices[0], (days + 3) % 7 >= 5]))
    for columns in choices:
        basis = _basis(np.column_stack([np.ones(len(values)), columns]))
        residuals = beyond_rounding(values - basis @ (basis.T @ values), values)
        if spread := block_spread(basis, residuals, clock):
            return spread(basis.mean(axis=0, keepdims=True))
    return None


def _bins(times: Labels, clock: Labels) -> Labels:
    """The first row of each hour, or of shorter bins if the hours are few."""
    for length in _BINS:
        firsts = np.flatnonzero(np.r_[True, np.diff(times - clock % length) != 0])
        if len(firsts) >= _LEAST_BINS:
            return firsts
    return np.arange(len(times))


def _within_days(top: Floats, bottom: Floats, mix: Floats, times: Labels, clock: Labels) -> tuple[Floats, Floats]:
    """The variance of the ratio and its degrees of freedom, from a model of the noise in the hourly means."""
    ratio, firsts = top.sum() / bottom.sum(), _bins(times, clock)
    counts = np.diff(np.r_[firsts, len(top)])
    estimator = counts / bottom.sum()
    means = np.add.reduceat(np.column_stack([top, bottom, mix * bottom[:, None]]), firsts) / counts[:, None]
    top, bottom = means[:, 0], means[:, 1]
    design, scale, slack = np.ones((len(top), 1)), np.ones(len(top)), _SLACK
    if np.isfinite(means).all() and (bottom > 0).all():
        classes = _basis(means[:, 1:])
        if 1 < classes.shape[1] <= len(top) - _LEFT_BY_MIX:
            design, scale, slack = classes, noise_scale(classes, top, bottom), _SLACK_WITH_MIX
    errors = top - ratio * bottom
    residuals = beyond_rounding(errors - design @ least_squares(design, errors), top) / scale
    cycle = None
    if len(firsts) >= _LEAST_BINS:
        waves = _harmonics(clock[firsts], 6)
        cycle = (waves - (estimator * bottom) @ waves) * (bottom / scale)[:, None]
    design, estimator = design / scale[:, None], estimator * scale
    variance, df = serial_spread(design, residuals, times[firsts], estimator[None], slack, cycle=cycle)(np.ones((1, 1)))
    if times[-1] - times[0] < _MOST_OF_A_DAY:
        residuals = residuals - design @ least_squares(design, residuals)
        variance = np.maximum(variance, (estimator @ estimator) * (residuals @ residuals) / df)
    return variance, df


def time_blocks(clock: Labels) -> Labels | None:
    """The independent unit of each local time: its day, or its week in a long series; None if days are few."""
    days = clock // DAY
    count = np.count_nonzero(np.diff(days)) + 1
    if count < MIN_DAYS:
        return None
    return days if count < WEEKS_FROM_DAYS else (days - days[0]) // 7


def describe_blocks(clock: Labels) -> str:
    """How the interval of a series at these local times is found, to end a sentence with."""
    blocks = time_blocks(clock)
    if blocks is None:
        return (
            "a first-order autoregressive model, which leaves out how other days differ, "
            f"since fewer than {MIN_DAYS} days cannot show that"
        )
    count = len(np.unique(blocks))
    return f"the scatter between its {count} {'days' if count == len(np.unique(clock // DAY)) else 'weeks'}"


def block_spread(design: Floats, residuals: Floats, clock: Labels, carry: tuple[float, float] = CARRY) -> Spread | None:
    """Least-squares errors from the scatter between days or weeks, widened for noise that runs from one into the next.

    `carry` bounds the correlation of errors that are a quarter of a day apart.
    None with too few days, or where one of them alone fixes a coefficient.
    """
    blocks = time_blocks(clock)
    between = None if blocks is None else cluster_spread(design, residuals, blocks)
    if blocks is None or between is None:
        return None
    length = DAY if np.array_equal(blocks, clock // DAY) else 7 * DAY
    quarters = (clock - clock[0] // DAY * DAY) // (length // 4)
    # A gap longer than the lags that count is shortened to them, so that its length costs nothing.
    present, own = np.unique(quarters // 4, return_inverse=True)
    quarters = 4 * np.r_[0, np.cumsum(np.minimum(np.diff(present), _LAGS // 4 + 2))][own] + quarters % 4
    size = quarters.max() // 4 * 4 + 4
    influence = np.linalg.solve(design.T @ design, design.T * residuals)
    sums = np.array([np.bincount(quarters, each, size) for each in influence])
    seen = np.bincount(quarters, minlength=size) > 0
    least, most = carry

    def spread(combinations: Floats) -> tuple[Floats, Floats]:
        variance, df = between(combinations)
        return variance * _carry_over(combinations @ sums, seen, least ** (length / DAY), most), df

    return spread


def _carry_over(errors: Floats, seen: NDArray[np.bool_], least: float, most: float) -> Floats:
    """By how much the blocks' scatter falls short of each estimate's variance, because neighbouring blocks are alike.

    A row of `errors` has what each quarter of each block adds to one estimate's error; `seen` marks those with data.
    About their mean cycle they are taken as first-order autoregressive, with a correlation from `least` to `most`.
    """
    by_block, present = errors.reshape(len(errors), -1, 4), seen.reshape(-1, 4)
    cycle = by_block.sum(axis=1, keepdims=True) / np.maximum(present.sum(axis=0), 1)
    errors = (by_block - cycle).reshape(len(errors), -1)[:, seen]
    places, count = np.flatnonzero(seen), present.any(axis=1).sum()
    step = np.median(np.diff(places))
    near = np.diff(places) < 1.5 * step
    now, before = errors[:, 1:][:, near], errors[:, :-1][:, near]
    size = np.sqrt((now**2).sum(axis=1) * (before**2).sum(axis=1))
    rho = np.divide((now * before).sum(axis=1), size, np.zeros(len(size)), where=size > 0)
    # A correlation found from n values is too low by about (1 + 3 rho) / n.
    rho = np.clip(rho + (1 + 3 * rho) / len(places), least**step, most)
    lags = np.arange(1, _LAGS + 1)
    pairs = np.correlate(np.r_[seen, np.zeros(len(lags))], seen.astype(float))[1:]
    pairs_within = [(present[:, lag:] & present[:, :-lag]).sum() for lag in (1, 2, 3)]
    correlations = rho[:, None] ** (lags / step)
    growth = (len(places) + 2 * correlations @ pairs) / (len(places) + 2 * correlations[:, :3] @ pairs_within)
    growth = np.minimum(growth, count / 2)
    return growth * (count - 1) / (count - growth)


def cluster_spread(design: Floats, residuals: Floats, clusters: Labels) -> Spread | None:
    """Least-squares errors that allow any correlation and variance within a cluster.

    The bias-reduced sandwich (CR2) with Satterthwaite's degrees of freedom, after Bell and McCaffrey.
    None where one cluster alone fixes a coefficient, because its residuals then show no error.
    """
    if (np.diff(clusters) < 0).any():
        order = np.argsort(clusters, kind="stable")
        design, residuals, clusters = design[order], residuals[order], clusters[order]
    firsts = np.flatnonzero(np.r_[True, np.diff(clusters) != 0])
    root = np.linalg.inv(np.linalg.cholesky(design.T @ design)).T
    basis = design @ root
    weight = np.add.reduceat(basis[:, :, None] * basis[:, None, :], firsts)
    leverage, axes = np.linalg.eigh(weight)
    if leverage.max() > 0.95:
        return None
    inflate = (axes / np.sqrt(1 - leverage)[:, None, :]) @ axes.transpose(0, 2, 1)
    scores = beyond_rounding(np.add.reduceat(basis * residuals[:, None], firsts), residuals)

    def spread(combinations: Floats) -> tuple[Floats, Floats]:
        directions = inflate @ (combinations @ root).T
        variance = (np.einsum("gp,gpc->gc", scores, directions) ** 2).sum(axis=0)
        shared = weight @ directions
        own, common = (directions * shared).sum(axis=1), (shared**2).sum(axis=1)
        between = (np.einsum("gpc,gqc->pqc", shared, shared) ** 2).sum(axis=(0, 1))
        squares = (own**2 - 2 * own * common).sum(axis=0) + between
        return variance, np.divide((own - common).sum(axis=0) ** 2, squares, np.ones(len(squares)), where=squares > 0)

    return spread


def lag_one(residuals: Floats, times: Labels) -> float:
    """Correlation of residuals with their neighbours at the usual distance, from 0 to 0.9."""
    distances = np.diff(times)
    near = distances < 1.5 * np.median(distances)
    now, before = residuals[1:][near], residuals[:-1][near]
    size = np.sqrt((now @ now) * (before @ before))
    return float(np.clip(now @ before / size, 0, 0.9)) if size > 0 else 0.0
