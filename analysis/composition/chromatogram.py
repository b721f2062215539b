"""A chromatogram's mass in each volatility bin (Zhao et al., 2014, as in Fang et al., 2021, Text S1)."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid

from ..base.errors import InputError
from ..base.spans import Floats
from ..base.table import Table
from ..inputs.study import Study
from ..reference.units import convert
from .volatility import CARBONS

_NANOGRAMS = {"pg": 1e-3, "ng": 1.0, "ug": 1e3, "µg": 1e3, "μg": 1e3, "mg": 1e6}
_MASS = "|".join(_NANOGRAMS)
_AREA = r"(?:area|counts?|signal|au|1)(?:[ .*×·]*(min|s))?"


def _minutes(table: Table, *others: str) -> pd.Series:
    for name in ("retention time", *others):
        if name not in table.measured:
            raise InputError(f"it has no column of numbers named {name}", "Follow the template.", file=table.file)
    unit = table.units.get("retention time") or "min"
    if unit not in ("min", "s", "ms", "h"):
        raise InputError(f"retention times are in {unit}", "Give them in min or s.", file=table.file)
    return convert(table.data["retention time"], unit, "min")


def bin_edges(retention: pd.Series) -> tuple[pd.DataFrame, list[str]]:
    """Start and end of each bin, midway between the n-alkanes, from retention times by carbon number."""
    times = retention.dropna().sort_index()
    if times.index.has_duplicates or (times.diff() <= 0).any():
        raise InputError("the n-alkanes' retention times do not rise with carbon number", "Give one row an alkane.")
    if missing := [f"C{n}" for n in CARBONS if n not in times.index]:
        raise InputError(f"there is no retention time for {', '.join(missing)}", "Give every n-alkane from C12 to C22.")
    at, notes = times.to_dict(), []
    for outer, inner, next_in in ((11, 12, 13), (23, 22, 21)):
        if outer not in at:
            at[outer] = 2 * at[inner] - at[next_in]
            notes.append(f"C{outer} has no retention time, so B{inner} is taken to be symmetric about its n-alkane.")
    rows = [(n, (at[n - 1] + at[n]) / 2, at[n], (at[n] + at[n + 1]) / 2) for n in CARBONS]
    return pd.DataFrame(rows, columns=["carbon_number", "start_min", "alkane_min", "end_min"]), notes


def area(time: Floats, signal: Floats, start: float, end: float) -> float:
    """Trapezoidal integral between exact limits, so that neighbouring bins add up; NaN beyond the trace."""
    if start < time[0] or end > time[-1]:
        return np.nan
    at = np.concatenate([[start], time[(time > start) & (time < end)], [end]])
    return float(trapezoid(np.interp(at, time, signal), at))


def peak_area(time: Floats, signal: Floats, centre: float, half_width: float) -> float:
    """Area of a peak above the straight line between the ends of its window."""
    ends = centre - half_width, centre + half_width
    return float(np.maximum(area(time, signal, *ends) - np.interp(ends, time, signal).sum() * half_width, 0))


def split_bins(
    time: Floats, tic: Floats, mz57: Floats | None, bins: pd.DataFrame, half_width: float, branched_57: float
) -> pd.DataFrame:
    """Each bin's total, n_alkane, branched and cyclic amount: areas over the column `response` of `bins`.

    total = TIC area / RF; branched = (m/z 57 area − that of the n-alkane) / (RF × branched_57);
    cyclic is what remains after those and the column `other_speciated`.
    """
    rows = []
    for each in bins.to_dict("records"):
        limits, peak, response = (
            (each["start_min"], each["end_min"]),
            (each["alkane_min"], half_width),
            each["response"],
        )
        total = area(time, tic, *limits) / response
        alkane = branched = cyclic = np.nan
        note = "" if np.isfinite(total) else "The trace does not cover the bin, or it has no response factor."
        if mz57 is not None and np.isfinite(total):
            alkane = peak_area(time, tic, *peak) / response
            rest = total - alkane - each["other_speciated"]
            branched = max(area(time, mz57, *limits) - peak_area(time, mz57, *peak), 0) / response / branched_57
            if rest < 0:
                branched, note = np.nan, "The speciated mass exceeds the bin's total."
            elif branched > rest:
                branched, note = rest, "m/z 57 implies more branched alkanes than there is mass left: capped."
            cyclic = rest - branched
        rows.append({"total": total, "n_alkane": alkane, "branched": branched, "cyclic": cyclic, "note": note})
    return pd.concat([bins, pd.DataFrame(rows)], axis=1)


class Binned(NamedTuple):
    bins: pd.DataFrame
    #: minutes, TIC and maybe m/z 57.
    trace: pd.DataFrame
    #: What the inputs do not allow.
    limits: list[str]
    notes: list[str]


def binned(
    study: Study, table: Table, baseline: str, peak_width: float, branched_57: float, volume: float | None
) -> Binned:
    """A trace in the bins of the study's n-alkanes. peak_width [min]; volume: the air sampled [L]."""
    if len(study.tables("alkanes")) > 1:
        raise InputError("the study has several files of n-alkanes", "Set all but one to unused.")
    ladder = study.tables("alkanes")[0]
    alkanes = ladder.data.assign(minutes=_minutes(ladder, "carbon number")).set_index("carbon number")
    alkanes = alkanes.dropna(subset="minutes")
    bins, notes = bin_edges(alkanes["minutes"])
    own = alkanes.reindex(bins["carbon_number"].astype(float))
    calibrated = "response factor" in own and own["response factor"].notna().any()
    bins["response"] = (
        _response(ladder, own["response factor"].where(lambda value: value > 0)).to_numpy() if calibrated else 1.0
    )
    bins["other_speciated"] = (
        own["other speciated"].fillna(0).to_numpy() * _nanograms(ladder, "other speciated")
        if calibrated and "other speciated" in own
        else 0.0
    )
    if peak_width > (bins["end_min"] - bins["start_min"]).min():
        raise InputError("the peak's window is wider than a bin", "Narrow it.", place="peak_width")
    names = [name for name in ("TIC", "m/z 57") if name in table.measured]
    trace = table.data[names].assign(minutes=_minutes(table, "TIC")).dropna().sort_values("minutes")
    if baseline == "lowest":
        trace[names] -= trace[names].min()
    mz57 = trace["m/z 57"].to_numpy() if "m/z 57" in names else None
    time = trace["minutes"].to_numpy()
    if len(time) < 2 or not ((time > bins["start_min"].min()) & (time < bins["end_min"].max())).any():
        raise InputError("the trace lies outside the bins", "Check the unit of both retention times.", file=table.file)
    bins = split_bins(time, trace["TIC"].to_numpy(), mz57, bins, peak_width / 2, branched_57)
    amounts, unit = ["total", "n_alkane", "other_speciated", "branched", "cyclic"], "ng" if calibrated else "counts min"
    if calibrated and volume:
        bins[amounts], unit = bins[amounts] / volume, "ug/m3"
    limits = [] if calibrated else ["There are no response factors, so these are areas and not masses."]
    if mz57 is None:
        bins["other_speciated"] = np.nan
        limits.append("The trace has no m/z 57, so it gives totals only.")
    else:
        notes.append(f"m/z 57 is taken as {branched_57:g} of branched alkanes' signal, and none of the rest's.")
    notes.append("Without a unit, response factors are counts × min per ng and retention times are minutes.")
    notes.append("No blank is subtracted" + (", only the lowest signal." if baseline == "lowest" else "."))
    bins = bins.assign(bin="B" + bins["carbon_number"].astype(str), unit=unit)
    return Binned(bins[["bin", "start_min", "end_min", "unit", *amounts, "note"]], trace, limits, notes)


def _refuse_unit(table: Table, name: str, example: str) -> InputError:
    return InputError(
        f"{table.units[name]} is no unit of {name}", f"Give it in {example}.", file=table.file, place=f"column {name}"
    )


def _nanograms(table: Table, name: str) -> float:
    if (unit := table.units.get(name) or "ng") not in _NANOGRAMS:
        raise _refuse_unit(table, name, "ng")
    return _NANOGRAMS[unit]


def _response(table: Table, values: pd.Series) -> pd.Series:
    """Response factors as counts × min per ng, whichever way up their unit has them."""
    unit = re.sub(r"[()]", "", table.units.get("response factor") or "area/ng").casefold().replace(" per ", "/")
    if found := re.fullmatch(rf"{_AREA} ?/ ?({_MASS})", unit):
        time, mass = found.groups()
    elif found := re.fullmatch(rf"({_MASS}) ?/ ?{_AREA}", unit):
        (mass, time), values = found.groups(), 1 / values
    else:
        raise _refuse_unit(table, "response factor", "counts min/ng")
    return values / _NANOGRAMS[mass] / (60 if time == "s" else 1)
