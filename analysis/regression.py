"""Linear regression on a time series whose noise is correlated and follows the level."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from .intervals import Spread, cluster_spread, half_width, lag_correlations, serial_spread, time_blocks, whiten
from .spans import Floats, Spans

Method = Literal["gls", "ols", "wls", "nnls"]
Errors = Literal["robust", "textbook"]
METHODS: dict[str, str] = {
    "gls": "Weighted, with AR(1) errors",
    "ols": "Ordinary least squares",
    "wls": "Weighted by vehicles",
    "nnls": "Non-negative least squares",
}
#: Below this many rows a coefficient, the noise's level and correlation cannot be fitted as well.
_ROWS_FOR_NOISE_MODEL = 8
#: No interval is taken as more than this many times quieter or noisier than the typical one.
_SCALE_LIMIT = 4.0


@dataclass(frozen=True)
class Fit:
    """Coefficients, and the means to put an interval on any combination of them."""

    coefficients: Floats
    #: The coefficients that the intervals are centred on: without the bound at zero, if there is one.
    unbounded: Floats
    spread: Spread
    #: Relative standard deviation of each row's noise.
    scale: Floats
    #: Correlation of neighbouring rows' noise that the fit allowed for.
    correlation: float = 0.0
    bounded: bool = False

    def combine(self, combinations: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's combination of the coefficients, and the ends of its 95 % interval."""
        value, centre = combinations @ self.coefficients, combinations @ self.unbounded
        half = half_width(*self.spread(combinations))
        low, high = np.minimum(centre - half, value), np.maximum(centre + half, value)
        if self.bounded:
            low = np.where((combinations >= 0).all(axis=1), np.maximum(low, 0), low)
        return value, low, high

    def share(self, part: Floats, whole: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row of `part` as a share of the combination `whole`, with the interval of the delta method."""
        total = float(whole @ self.coefficients)
        share = part @ self.coefficients / total
        half = half_width(*self.spread((part - np.outer(share, whole)) / total))
        return share, share - half, share + half


def _solve(design: Floats, values: Floats) -> Floats:
    return np.linalg.solve(design.T @ design, design.T @ values)


def noise_scale(design: Floats, values: Floats, vehicles: Floats) -> Floats:
    """Relative standard deviation of each row, as powers of its fitted level and of its vehicles.

    The powers come from a log-linear model of the absolute residuals, shrunk a little towards zero.
    """
    scale = np.ones(len(values))
    for _ in range(2):
        fitted = design @ _solve(design / scale[:, None], values / scale)
        size, typical = np.abs(values - fitted), np.abs(fitted).mean()
        if not size.mean() > 1e-9 * typical > 0:
            return scale
        drivers = np.log(np.column_stack([np.maximum(fitted, 0.2 * typical), np.maximum(vehicles, 1)]))
        drivers -= drivers.mean(axis=0)
        step = np.linalg.solve(drivers.T @ drivers + 0.5 * np.eye(2), drivers.T)
        powers = np.zeros(2)
        for _ in range(4):
            relative = size / scale_of(drivers @ powers)
            powers += step @ (relative / relative.mean() - 1) - 0.5 * (step @ step.T) @ powers
        scale = scale_of(drivers @ powers)
    return scale


def scale_of(logarithms: Floats) -> Floats:
    return np.exp(np.clip(logarithms, -np.log(_SCALE_LIMIT), np.log(_SCALE_LIMIT)))


def lag_one(residuals: Floats, times: Floats) -> float:
    """Correlation of residuals with their neighbours at the usual distance, from 0 to 0.9."""
    distances = np.diff(times)
    near = distances < 1.5 * np.median(distances)
    now, before = residuals[1:][near], residuals[:-1][near]
    size = np.sqrt((now @ now) * (before @ before))
    return float(np.clip(now @ before / size, 0, 0.9)) if size > 0 else 0.0


def regress(
    design: Floats, values: Floats, spans: Spans, vehicles: Floats, method: Method = "gls", errors: Errors = "robust"
) -> Fit:
    """Least squares of `values` on the columns of `design`, which has full rank and no more columns than rows.

    gls: weights from `noise_scale`, and first-order autoregressive errors. wls: weights are `vehicles`.
    Robust intervals take days as independent, or with few days model the correlation; textbook ones
    take the rows, as the method has weighted them, as independent and equally noisy.
    """
    rows, columns = design.shape
    scale, correlation, lags = np.ones(rows), 0.0, np.zeros(rows)
    modelled = method == "gls" and rows >= _ROWS_FOR_NOISE_MODEL * columns
    if modelled:
        scale = noise_scale(design, values, vehicles)
    elif method == "wls":
        scale = np.sqrt(vehicles.mean() / vehicles)
    design, values = design / scale[:, None], values / scale
    x, y = design, values
    for _ in range(2 if modelled else 0):
        correlation = lag_one(values - design @ _solve(x, y), spans.start.astype(float))
        lags = lag_correlations(spans.start, correlation)
        x, y = whiten(design, lags), whiten(values, lags)
    coefficients = _solve(x, y)
    residuals = y - x @ coefficients
    if errors == "textbook" or rows == columns:
        spread = _textbook_spread(x, residuals)
    else:
        blocks = time_blocks(spans.clock)
        by_day = None if blocks is None else cluster_spread(x, residuals, blocks)
        spread = by_day or serial_spread(design, values, spans.start, _estimator(x, lags))
    if method != "nnls":
        return Fit(coefficients, coefficients, spread, scale, correlation)
    from scipy.optimize import nnls

    return Fit(nnls(x, y)[0], coefficients, spread, scale, bounded=True)


def _estimator(whitened_design: Floats, lags: Floats) -> Floats:
    """The matrix that turns the values, before whitening, into the coefficients."""
    own = np.linalg.solve(whitened_design.T @ whitened_design, whitened_design.T) / np.sqrt(1 - lags**2)
    return own - np.roll(own * lags, -1, axis=1)


def _textbook_spread(design: Floats, residuals: Floats) -> Spread:
    df = design.shape[0] - design.shape[1]
    covariance = np.linalg.inv(design.T @ design) * (residuals @ residuals) / max(df, 1)

    def spread(combinations: Floats) -> tuple[Floats, Floats]:
        return ((combinations @ covariance) * combinations).sum(axis=1), np.full(len(combinations), float(df))

    return spread
