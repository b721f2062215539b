"""Canister samples: where each was taken, and what it holds.

Amounts are kept per mole of air, so that a background from another altitude can be subtracted.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError, Question
from ..base.spans import MINUTE, Spans, nanoseconds
from ..base.table import Table
from ..base.wording import listed
from ..inputs.site import site_pressure, site_temperature
from ..inputs.study import Study
from ..reference import species
from ..reference.units import SCALES, air_molar_density, convert, convert_concentration, quantity_of, standard_pressure
from .exclusions import excluded

_BACKGROUND = re.compile(r"\s*(background|bkg|bg|背景)", re.IGNORECASE)
#: Other kinds that are backgrounds; the second only where none is called one.
_CLEAN_AIR, _UPSTREAM = r"(upwind|ambient|outside|环境|上风向?)( air)?", r"(tunnel )?(inlet|entrance|upstream|入口)"
_BLANK = re.compile(r".*(\bblank\b|\bstandard\b|calibration|空白)", re.IGNORECASE)
_CHOICES = ("ppbv", "ppmv", "pptv", "ppbC", "ug/m3", "mg/m3")
#: For each condition: its column here, its unit, and the range of air near a road.
_CONDITIONS = {
    "altitude": ("altitude_m", "m", -500, 9000),
    "temperature": ("temperature_c", "degC", -60, 70),
    "pressure": ("pressure_kpa", "kPa", 30, 115),
}


@dataclass(frozen=True)
class Samples:
    """Frames with a row for each sample, by its name."""

    #: site, altitude_m, time, temperature_c, pressure_kpa and background (bool).
    info: pd.DataFrame
    #: Mixing ratios, of the species that have one.
    ppbv: pd.DataFrame
    #: Mass per mole of air [ng/mol, which is ppbv × g/mol], of the species that have a mass.
    loading: pd.DataFrame
    #: True where a value is, or stands for, one below the detection limit.
    below_limit: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def mass(self) -> pd.DataFrame:
        """Concentrations [µg/m³] at each sample's own temperature and pressure."""
        return self.loading.mul(air_molar_density(self.info["temperature_c"], self.info["pressure_kpa"]), axis=0)

    def rows(self, keep: pd.Series) -> Samples:
        return Samples(self.info[keep], self.ppbv[keep], self.loading[keep], self.below_limit[keep], self.notes)


def samples(study: Study) -> Samples:
    """Every sample that is not excluded, backgrounds too. Files that name the same samples are joined."""
    return study.memo("samples", lambda: _read(study))


def sample_species(study: Study) -> list[str]:
    """The measured columns of the samples files, without reading their values."""
    return list(dict.fromkeys(name for table in study.tables("samples") for name in table.measured))


def _read(study: Study) -> Samples:
    study.require("samples")
    tables = study.concentrations("samples")
    described = [_describe(table) for table in tables]
    info = _join(described, tables)
    notes = _fill_conditions(study, info)
    density = air_molar_density(info["temperature_c"], info["pressure_kpa"])
    parts = [_amounts(table, density[own.index], notes) for table, own in zip(tables, described, strict=True)]
    ppbv, loading, below = (_join([part[field] for part in parts], tables) for field in range(3))
    kind = info.pop("kind").fillna("").astype(str)
    blank = kind.map(lambda text: bool(_BLANK.match(text)))
    info["background"] = kind.map(lambda text: bool(_BACKGROUND.match(text)))
    kinds = kind[~blank & ~info["background"]].str.casefold()
    clean = kinds.str.fullmatch(_CLEAN_AIR) | (kinds.str.fullmatch(_UPSTREAM) & ~info["background"].any())
    if clean.any() and not clean.all():
        info.loc[clean.index[clean], "background"] = True
        notes.append(f"Samples of the kind {' and '.join(kinds[clean].unique())} are taken as backgrounds.")
    if len(others := kinds[~info["background"][kinds.index] & (kinds != "")].unique()) > 1:
        notes.append(
            f"These kinds are all taken as the traffic's air: {listed(list(others))}. If one is not, "
            "rename it to background."
        )
    if blank.any():
        notes.append(f"Blanks and standards are not used: {listed(list(info.index[blank]))}.")
    if (nameless := info["site"].isna()).any():
        heights = info["altitude_m"].map(lambda height: f"{height:g} m" if np.isfinite(height) else "unnamed site")
        info["site"] = info["site"].where(~nameless, heights.where(~info["background"], ""))
        if (nameless & ~info["background"]).any():
            notes.append("Samples that name no site are taken to share one where they share an altitude.")
    keep = ~blank & ~_excluded(study, info, notes)
    return Samples(info, ppbv, loading, below.eq(True), tuple(dict.fromkeys(notes))).rows(keep)


def _text(column: pd.Series) -> pd.Series:
    words = column.map(lambda value: f"{value:.15g}" if isinstance(value, float) else str(value).strip())
    return words.astype(object).where(column.notna() & (words != ""))


def _describe(table: Table) -> pd.DataFrame:
    data = table.data
    info = pd.DataFrame({name: _text(data[name]) if name in data else None for name in ("site", "kind")}, data.index)
    info["time"] = data.get("time")
    for name, (column, unit, low, high) in _CONDITIONS.items():
        info[column] = np.nan
        if name not in data or data[name].isna().all():
            continue
        if name not in table.units:
            choices = ("degC", "K", "degF") if name == "temperature" else SCALES[quantity_of(unit) or ""]
            raise _ask_unit(table, name, tuple(choices))
        info[column] = convert(data[name], table.units[name], unit)
        for value in data[name][(info[column] < low) | (info[column] > high)]:
            cause = f"{value:g} {table.units[name]} is no {name} of a road"
            raise InputError(cause, "Correct the value or the unit.", file=table.file, place=f"column {name}")
    numbered = pd.Series([f"{table.file} {row + 1}" for row in range(len(data))], data.index, dtype=object)
    names = _text(data["sample"]).fillna(numbered) if "sample" in data else numbered
    names = names.where(~names.duplicated(keep=False) | info["site"].isna(), info["site"].astype(str) + " " + names)
    repeat = names.groupby(names).cumcount()
    return info.set_axis(pd.Index(names.where(repeat == 0, names + " #" + (repeat + 1).astype(str)), name="sample"))


def _ask_unit(table: Table, name: str, choices: tuple[str, ...]) -> Question:
    remedy = f'Head the column "{name} ({choices[0]})" with its true unit, or set the unit in the settings of the file.'
    place = f"column {name}"
    return Question("it states no unit", remedy, key=f"units.{name}", choices=choices, file=table.file, place=place)


def _join(frames: list[pd.DataFrame], tables: list[Table]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    grouped = pd.concat(frames).groupby(level=0, sort=False)
    for sample, column in grouped.nunique().stack(future_stack=True).loc[lambda counts: counts > 1].index:
        remedy = "Give different samples different names, or keep one of the values."
        files = ", ".join(table.file for table in tables)
        raise InputError(f"the files disagree on {column}", remedy, file=files, place=f"sample {sample}")
    return grouped.first()


def _fill_conditions(study: Study, info: pd.DataFrame) -> list[str]:
    """Fill the gaps in `info`, and say how. The notes matter only where a mass concentration is converted."""
    for column, *_ in _CONDITIONS.values():
        info[column] = info[column].fillna(info.groupby("site")[column].transform("mean"))
    (temperature, first), (pressure, second) = site_temperature(study.settings), site_pressure(study.settings)
    notes = [first] if info["temperature_c"].isna().any() else []
    if (info["pressure_kpa"].isna() & info["altitude_m"].notna()).any():
        notes.append("A sample without a pressure has that of the standard atmosphere at its altitude.")
    info["pressure_kpa"] = info["pressure_kpa"].fillna(standard_pressure(info["altitude_m"]))
    notes += [second] if info["pressure_kpa"].isna().any() else []
    info.fillna({"temperature_c": temperature, "pressure_kpa": pressure}, inplace=True)
    if study.settings.site.altitude_m is not None:
        info.fillna({"altitude_m": study.settings.site.altitude_m}, inplace=True)
    units = {unit for table in study.tables("samples") for unit in table.units.values()}
    return notes if units & SCALES["mass concentration"].keys() else []


def _amounts(table: Table, density: pd.Series, notes: list[str]) -> tuple[pd.DataFrame, ...]:
    ppbv, loading, left_out = {}, {}, []
    for name in table.measured:
        known, unit, values = species.find(name), table.units.get(name, ""), table.data[name].set_axis(density.index)
        if known and not unit:
            raise _ask_unit(table, name, _CHOICES)
        molar_mass, carbons = (known.molar_mass, known.carbon_number) if known else (None, None)
        ratio, mass = (
            convert_concentration(
                values, unit, to, density=density, molar_mass=molar_mass, carbon_number=carbons,
                reference_c=table.reference_c.get(name),
            )
            for to in ("ppbv", "ug/m3")
        )  # fmt: skip
        if ratio is not None:
            ppbv[name] = ratio
        if mass is not None:
            loading[name] = mass / density
        else:
            left_out.append(f"{name} ({unit or 'no unit'})")
    if left_out:
        notes.append(f"No mass, for want of a unit or a molar mass: {listed(left_out)}.")
    flags = table.below_limit.reindex(table.data.index, columns=table.measured, fill_value=False)
    flags = flags.set_axis(density.index).astype(object)
    flags = flags.where(table.data[table.measured].notna().to_numpy() | flags.eq(True))
    return pd.DataFrame(ppbv, density.index), pd.DataFrame(loading, density.index), flags


def _excluded(study: Study, info: pd.DataFrame, notes: list[str]) -> pd.Series:
    named = {
        each.sample for each in study.settings.exclusions if each.sample and "samples" in (each.roles or "samples")
    }
    out = pd.Series(info.index.isin(named), info.index)
    if unknown := sorted(named - set(info.index)):
        notes.append(f"Nothing is excluded for {listed(unknown)}: no sample has that name.")
    timed = info["time"].map(lambda time: isinstance(time, pd.Timestamp) and time.tzinfo is not None).astype(bool)
    if timed.any():
        start = nanoseconds(pd.DatetimeIndex(info["time"][timed]))
        out[timed] = out[timed] | excluded(study, "samples", Spans(start, start + MINUTE, study.timezone))
    return out
