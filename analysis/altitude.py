"""Fuel-based emission factors by carbon balance, and how they change with altitude."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from .errors import InputError, MissingInput
from .intervals import half_width
from .samples import increments
from .series import listed
from .spans import Floats
from .study import Study
from .units import GAS_CONSTANT, SEA_LEVEL_KPA, ZERO_CELSIUS, Values

CARBON = 12.011  # g/mol
EVAPORATION_TRACERS = ("n-butane", "isobutane", "n-pentane", "isopentane", "MTBE")
EXHAUST_TRACERS = ("ethene", "ethyne", "benzene")
#: Normal boiling point [K] and heat of vaporisation there [kJ/mol].
BOILING = {
    "n-butane": (272.7, 22.44),
    "isopentane": (301.0, 24.69),
    "n-pentane": (309.2, 25.79),
    "MTBE": (328.3, 27.94),
}


@dataclass(frozen=True)
class FuelFactors:
    """Frames with a row for each sample."""

    #: site, altitude_m, temperature_c, the increments co2_ppmv and co_ppmv, co_g_kg, co_to_co2 [ppbv/ppmv], note.
    info: pd.DataFrame
    #: g/kg fuel, a column a species.
    factors: pd.DataFrame
    #: ppbv/ppmv CO, a column a species.
    ratios: pd.DataFrame
    notes: tuple[str, ...]


class Trend(NamedTuple):
    """A line through site means. Slopes are per kilometre, and the intercept is at sea level."""

    slope_per_km: float = np.nan
    ci_low: float = np.nan
    ci_high: float = np.nan
    p: float = np.nan
    intercept: float = np.nan
    theil_sen: float = np.nan
    spearman: float = np.nan
    n_sites: int = 0
    note: str = ""


def fuel_factors_of(study: Study, carbon_fraction: float, min_co2: float, subtract: bool) -> FuelFactors:
    """EF [g/kg] = Δx M / ((Δx(CO2) + Δx(CO)) × 12.011) × carbon_fraction × 1000, with x a mole fraction."""
    above = increments(study, subtract)
    files = ", ".join(table.file for table in study.tables("samples"))
    if "CO2" not in above.ppbv:
        remedy = "Add a column CO2 (ppmv): it tells how much fuel was burnt."
        raise InputError("the samples have no CO2", remedy, file=files)
    co2, co = above.ppbv["CO2"], above.ppbv.get("CO", pd.Series(np.nan, above.info.index))
    if co2.isna().all():
        raise MissingInput("no sample has both CO2 and a background of CO2", "Add CO2 to the background samples.")
    usable = co2 > min_co2 * 1000
    if not usable.any():
        remedy = "Check the unit of CO2 and which samples are backgrounds, or lower min_co2."
        raise InputError(f"no sample has CO2 more than {min_co2:g} ppmv above the background", remedy, file=files)
    per_kg = (carbon_fraction * 1000 / ((co2 + co.fillna(0)) * CARBON)).where(usable)
    factors = above.loading.drop(columns=["CO2", "CO"], errors="ignore").mul(per_kg, axis=0)
    if factors.columns.empty:
        raise InputError("the samples have no species beside CO2 and CO", "Add a column a species.", file=files)
    ratios = above.ppbv.drop(columns=["CO2", "CO"], errors="ignore").div(co.where(usable & (co > 0)) / 1000, axis=0)
    why = np.where(co2.isna(), "It has no CO2.", f"CO2 is not over {min_co2:g} ppmv above the background.")
    info = above.info[["site", "altitude_m", "temperature_c"]].assign(
        co2_ppmv=co2 / 1000,
        co_ppmv=co / 1000,
        co_g_kg=above.loading.get("CO", co) * per_kg,
        co_to_co2=(1000 * co / co2).where(usable),
        note=np.where(usable, "", why),
    )
    notes = [*above.notes, f"The fuel is {carbon_fraction:g} carbon by mass. Negative increments are kept."]
    if not usable.all():
        notes.append(
            f"No factor, for want of CO2 {min_co2:g} ppmv above the background: {listed(list(co2.index[~usable]))}."
        )
    if lacking := int((usable & co.isna()).sum()):
        notes.append(f"{lacking} samples have no CO: their carbon is CO2 alone, which raises a factor by about 1 %.")
    return FuelFactors(info, factors, ratios, tuple(notes))


def altitude_groups(altitudes: pd.Series, within_m: float = 100) -> pd.Series:
    """Each site's group, as the mean altitude [m] of its sites. No two in a group are over `within_m` apart."""
    floors, floor = {}, -np.inf
    for site, height in altitudes.dropna().sort_values().items():
        floor = height if height - floor > within_m else floor
        floors[site] = floor
    return altitudes.groupby(pd.Series(floors, dtype=float)).transform("mean").round()


def line_band(km: Floats, values: Floats, at: Floats) -> tuple[Floats, Floats]:
    """The least-squares line at the altitudes `at`, and half the width of its 95 % band."""
    slope, intercept = np.polyfit(km, values, 1)
    scatter = ((values - intercept - slope * km) ** 2).sum() / max(len(km) - 2, 1)
    leverage = 1 / len(km) + (at - km.mean()) ** 2 / ((km - km.mean()) ** 2).sum()
    return intercept + slope * at, half_width(scatter * leverage, len(km) - 2)


def trend(km: Floats, values: Floats) -> Trend:
    """Least squares with Student's interval, Theil-Sen and Spearman, on one value a site."""
    valid = np.isfinite(km) & np.isfinite(values)
    km, values, count = km[valid], values[valid], int(valid.sum())
    if count < 2 or np.ptp(km) <= 0.1:
        return Trend(n_sites=count, note="A trend needs sites that are over 100 m of height apart.")
    slope, intercept = np.polyfit(km, values, 1)
    if count == 2:
        return Trend(slope, intercept=intercept, n_sites=2, note="Two sites give a slope, but no interval or test.")
    variance = ((values - intercept - slope * km) ** 2).sum() / (count - 2) / ((km - km.mean()) ** 2).sum()
    half = float(half_width(variance, count - 2))
    constant = not np.ptp(values) > 1e-12 * np.abs(values).max()
    p = 1.0 if constant else 2 * stdtr(count - 2, -abs(slope) / max(np.sqrt(variance), 1e-300))
    rise, run = np.subtract.outer(values, values), np.subtract.outer(km, km)
    rank = np.nan if constant else np.corrcoef(pd.Series(km).rank(), pd.Series(values).rank())[0, 1]
    median = float(np.median(rise[run > 0] / run[run > 0]))
    return Trend(slope, slope - half, slope + half, float(p), intercept, median, float(rank), count)


def rank_p(spearman: float, count: int) -> float:
    """Two-sided p of a rank correlation by Student's approximation; NaN under five sites, where that fails."""
    if count < 5 or not np.isfinite(spearman):
        return np.nan
    return float(2 * stdtr(count - 2, -abs(spearman) * np.sqrt((count - 2) / max(1 - spearman**2, 1e-300))))


def boiling_point(name: str, pressure_kpa: Values) -> Values:
    """Boiling point [°C] of one of BOILING, by Clausius-Clapeyron with a constant heat of vaporisation."""
    normal, heat = BOILING[name]
    inverse = 1 / normal - GAS_CONSTANT * np.log(pressure_kpa / SEA_LEVEL_KPA) / (heat * 1000)
    celsius: Values = 1 / inverse - ZERO_CELSIUS
    return celsius
