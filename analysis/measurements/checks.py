"""Checks that point at doubtful data. They warn and never change a value."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.spans import HOUR, MINUTE, Floats, Spans, clock_grid, describe_length, local_times, together
from ..base.table import DESCRIPTORS, ODD_PERIOD, Table
from ..base.wording import listed
from ..inputs.roles import STATIONS, TIME_ROLES
from ..inputs.study import Study
from ..reference import species
from ..reference.units import SEA_LEVEL_KPA, air_molar_density, convert, convert_concentration, quantity_of
from . import averaging
from .capture import TRACERS, capture, records
from .exclusions import excluded
from .signals import Signal, file_signals
from .traffic import traffic

#: The medians that air near traffic can have: lowest, highest, unit. They are wide, to catch slips of a unit.
PLAUSIBLE = {
    "CO2": (250, 20_000, "ppmv"), "CH4": (1, 200, "ppmv"), "N2O": (0.2, 20, "ppmv"), "CO": (0.03, 100, "ppmv"),
    "NOx": (1, 10_000, "ppbv"), "NO": (0.1, 10_000, "ppbv"), "NO2": (0.5, 2000, "ppbv"), "NH3": (0.2, 2000, "ppbv"),
    "O3": (0, 400, "ppbv"), "SO2": (0, 500, "ppbv"), "PM2.5": (0.5, 2000, "ug/m3"), "PM10": (1, 4000, "ug/m3"),
    "BC": (0.05, 300, "ug/m3"), "air speed": (0, 20, "m/s"), "temperature": (-60, 70, "degC"),
    "pressure": (30, 115, "kPa"),
}  # fmt: skip
_ANY_ORGANIC = (0, 1000, "ppbv")
#: Away from roads, gases other than these can be a hundred times scarcer still.
_ALWAYS_PRESENT = ("CO2", "CH4", "N2O", "CO", "temperature", "pressure")
#: Two files whose medians of one species are further apart than this are not in the units that they state.
_UNIT_RATIO = 200
STUCK_READINGS, STUCK_LENGTH = 6, 30 * MINUTE
LOW_CAPTURE = 0.75
_DENSITY = air_molar_density(25.0, SEA_LEVEL_KPA)


@dataclass(frozen=True)
class Doubt:
    """One warning. `start` and `end` are there where excluding that period would settle it."""

    check: str
    file: str
    role: str
    message: str
    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None


def doubts(study: Study) -> list[Doubt]:
    """Every warning about a study, the gravest kinds first. Readings that are excluded raise none."""
    found: list[Doubt] = []
    for check in (
        _stray_stamps,
        _too_much_traffic,
        _magnitudes,
        _disagreeing_units,
        _outlet_below_inlet,
        _apart,
        _clocks,
        _stuck,
        _low_capture,
    ):
        with suppress(InputError):  # A file that cannot be read is reported as such.
            found.extend(check(study))
    return found


def _signals(study: Study, role: str) -> dict[str, list[Signal]]:
    try:
        return file_signals(study, role)
    except InputError:
        return {}


def _in_unit(value: float, name: str, unit: str, to: str) -> float | None:
    """A level in another unit, near enough to judge its order of magnitude."""
    if quantity_of(unit) and quantity_of(unit) == quantity_of(to):
        return convert(value, unit, to)
    known = species.find(name)
    mass, carbons = (known.molar_mass, known.carbon_number) if known else (None, None)
    return convert_concentration(value, unit, to, density=_DENSITY, molar_mass=mass, carbon_number=carbons)


def _median(table: Table, name: str) -> float:
    values = table.data[name]
    if name in table.below_limit:
        values = values[~table.below_limit[name].astype(bool)]
    values = values.abs() if name == "air speed" else values
    return float(values.median()) if values.count() else np.nan


def _stray_stamps(study: Study) -> Iterator[Doubt]:
    for table in (table for file in study.files for table in file.tables):
        for note in (note for note in table.notes if note.startswith(ODD_PERIOD)):
            yield Doubt("stray-time", table.file, table.role or "", note)
    for record in records(study):
        role, stray = record.table.role or "", record.stray
        if not len(stray):
            continue
        stray = stray[~excluded(study, role, stray)]
        for side in (stray[stray.start < record.covered.start[0]], stray[stray.start > record.covered.start[0]]):
            if len(side):
                start, end = local_times(np.array([side.start[0], side.end[-1]]), study.timezone)
                message = f"Readings stamped {start:%Y-%m-%d %H:%M} lie far from all its others. Check their date."
                yield Doubt("stray-time", record.table.file, role, message, start, end)


def _too_much_traffic(study: Study) -> Iterator[Doubt]:
    if study.has("traffic") and (excess := traffic(study).excess):
        yield Doubt("capacity", study.tables("traffic")[0].file, "traffic", excess)


def _magnitudes(study: Study) -> Iterator[Doubt]:
    for table in (table for file in study.files for table in file.tables):
        if table.role not in (*STATIONS, "air", "samples"):
            continue
        odd: dict[str, list[str]] = {}
        for name in table.data.select_dtypes("number").columns.difference(list(table.unused), sort=False):
            known = None if name in DESCRIPTORS or species.is_total(name) else species.find(name)
            bounds = PLAUSIBLE.get(name) or (_ANY_ORGANIC if known and known.carbon_number else None)
            unit = table.units.get(name, "")
            if bounds is None or not unit:
                continue
            low, high, to = bounds
            if table.role in ("background", "ambient", "samples") and name not in _ALWAYS_PRESENT:
                low /= 100
            median = _median(table, name)
            level = _in_unit(median, name, unit, to)
            if level is None or not (level > high or (level < low and (level > 0 or name in _ALWAYS_PRESENT))):
                continue
            verdict = "too high" if level > high else "too low"
            if name != "temperature" and low <= level * (1e-3 if level > high else 1e3) <= high:
                verdict += ", perhaps by a factor of 1000"
            odd.setdefault(verdict, []).append(f"{name} ({median:.4g} {unit})")
        for verdict, names in odd.items():
            message = f"For air near a road, the median of {listed(names, 4)} is {verdict}. Check the unit."
            yield Doubt("magnitude", table.file, table.role or "", message)


def _disagreeing_units(study: Study) -> Iterator[Doubt]:
    groups = (("inlet", "outlet"), ("roadside",), ("background",), ("ambient",))
    for roles in groups:
        parts: dict[str, list[tuple[str, Signal]]] = {}
        for role in roles:
            for name, signals in _signals(study, role).items():
                parts.setdefault(name, []).extend((role, signal) for signal in signals if signal.detected.any())
        apart: dict[tuple[str, str, str], list[tuple[str, float]]] = {}
        for name, found in parts.items():
            levels = []
            for role, signal in found if len(found) > 1 and name not in DESCRIPTORS else ():
                level = _in_unit(float(np.median(signal.values[signal.detected])), name, signal.unit, found[0][1].unit)
                levels += [(level, signal.files[0], role)] if level and level > 0 else []
            if levels and max(levels)[0] > _UNIT_RATIO * min(levels)[0]:
                (low, other, _), (high, file, role) = min(levels), max(levels)
                apart.setdefault((file, role, other), []).append((name, high / low))
        for (file, role, other), ratios in apart.items():
            ratio = float(f"{np.median([ratio for _, ratio in ratios]):.2g}")
            names = listed([name for name, _ in ratios], 4)
            message = f"{names}: about {ratio:,.0f} times as high here as in {other}. Check the unit in both."
            yield Doubt("magnitude", file, role, message)


def _outlet_below_inlet(study: Study) -> Iterator[Doubt]:
    inlet, outlet = averaging.signals(study, "inlet"), averaging.signals(study, "outlet")
    # Ozone is used up in a tunnel, so it is rightly lower at the outlet.
    names = [name for name in outlet if name in inlet and name not in DESCRIPTORS and name not in ("O3", "O2", "H2O")]
    below, compared = [], 0
    for name in names:
        spans = averaging.periods(study, (outlet[name], inlet[name]))
        before = averaging.means(study, "inlet", name, spans).value
        converted = averaging.express(study, "inlet", inlet[name], before, spans, outlet[name].unit)
        rise = averaging.means(study, "outlet", name, spans).value - (np.nan if converted is None else converted)
        rise = rise[np.isfinite(rise)]
        compared += len(rise) >= 6
        if len(rise) >= 6 and np.mean(rise < 0) >= 0.9:
            below.append(name)
    if below:
        hint = "Are the two stations swapped?" if 2 * len(below) > compared else "Check the units and the calibration."
        message = f"The outlet is below the inlet in at least 90 % of the intervals for {listed(below, 4)}. {hint}"
        yield Doubt("outlet-below-inlet", outlet[below[0]].files[0], "outlet", message)


#: Roles that are compared time by time.
_PAIRS = (*combinations(("outlet", "inlet", "air", "traffic"), 2), ("roadside", "traffic"), ("roadside", "background"))


def _apart(study: Study) -> Iterator[Doubt]:
    reach: dict[str | None, tuple[int, int, str]] = {}
    for record in records(study):
        first, last = int(record.covered.start[0]), int(record.covered.end[-1])
        known = reach.get(record.table.role, (first, last, record.table.file))
        reach[record.table.role] = (min(first, known[0]), max(last, known[1]), known[2])
    missed: dict[str, list[str]] = {}
    for pair in (pair for pair in _PAIRS if set(pair) <= reach.keys()):
        if max(reach[role][0] for role in pair) >= min(reach[role][1] for role in pair):
            missed.setdefault(pair[1], []).append(pair[0])
            missed.setdefault(pair[0], []).append(pair[1])
    if missed:
        role = max(missed, key=lambda role: len(missed[role]))
        message = f"It shares no time with {' or '.join(missed[role])}. Check its dates and its date order."
        yield Doubt("no-overlap", reach[role][2], role, message)


def best_lag(reference: Floats, other: Floats, most: int = 12) -> tuple[int, float, float]:
    """By how many steps `other` comes after `reference` at their best correlation; r there, and r as they stand."""
    first, second = pd.Series(reference), pd.Series(other)
    with np.errstate(all="ignore"):
        found = {lag: first.corr(second.shift(-lag), min_periods=36) for lag in range(-most, most + 1)}
    found = {lag: r for lag, r in found.items() if np.isfinite(r)}
    if 0 not in found:
        return 0, np.nan, np.nan
    lag = max(found, key=lambda lag: found[lag])
    return lag, found[lag], found[0]


def _rhythm(study: Study, role: str) -> Signal | None:
    """The signal of a role that follows the traffic, where it has one fine enough to show a clock's error."""
    found = averaging.signals(study, role)
    counted = [signal for name, signal in found.items() if name not in DESCRIPTORS and role == "traffic"]
    candidates = sorted(counted, key=lambda signal: -signal.values.sum()) or [found[n] for n in TRACERS if n in found]
    return next((signal for signal in candidates if len(signal) and signal.step <= HOUR), None)


def _clocks(study: Study) -> Iterator[Doubt]:
    # Weather can set a concentration an hour or two apart from the traffic, but not one station from the other.
    for role, against, least in (("inlet", "outlet", 1), ("traffic", "outlet", 2), ("traffic", "roadside", 4)):
        signal, reference = _rhythm(study, role), _rhythm(study, against)
        if signal is None or reference is None:
            continue
        hours = clock_grid(together([signal.spans, reference.spans]), HOUR)
        lag, best, now = best_lag(reference.over(hours).value, signal.over(hours).value)
        if abs(lag) >= least and best >= 0.7 and best - now >= 0.25:
            message = (
                f"Its daily pattern comes {abs(lag)} h {'after' if lag > 0 else 'before'} that of {reference.name} in "
                f"{reference.files[0]} (r = {best:.2f} when shifted, {now:.2f} as it stands). "
                "Check the time zone and the clock of both."
            )
            yield Doubt("clock", signal.files[0], role, message)


def stuck_spans(signal: Signal) -> Spans:
    """Where a reading repeats for longer than the signal's own resolution can explain."""
    values, spans = signal.values, signal.spans
    firsts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]]) if len(values) else np.zeros(0, np.intp)
    counts = np.diff(firsts, append=len(values))
    runs = Spans(spans.start[firsts], spans.end[firsts + counts - 1], spans.timezone)
    long = (counts >= STUCK_READINGS) & (runs.length >= STUCK_LENGTH) & signal.detected[firsts]
    if not long.any() or len(firsts) == 1:
        return runs[long]
    # A coarse instrument repeats itself anyway: a run counts if chance would hardly give it once in the record.
    typical = np.minimum(counts, np.quantile(counts, 0.9, method="lower"))
    repeats = 1 - len(counts) / typical.sum()
    unlikely = len(values) * repeats ** (counts - 1.0) < 1e-4
    on_floor = values[firsts] == values.min()
    return runs[long & unlikely & ~(on_floor & (on_floor.sum() > 2))]


def _stuck(study: Study) -> Iterator[Doubt]:
    for role in (role for role in TIME_ROLES if role != "traffic"):
        by_file: dict[str, list[tuple[str, Spans]]] = {}
        for name, signals in _signals(study, role).items():
            for signal in signals if name not in DESCRIPTORS or name == "air speed" else ():
                if len(runs := stuck_spans(signal)):
                    by_file.setdefault(signal.files[0], []).append((name, runs))
        for file, found in by_file.items():
            name, runs = max(found, key=lambda item: item[1].length.max())
            longest = runs[runs.length == runs.length.max()][:1]
            start, end = local_times(np.r_[longest.start, longest.end], study.timezone)
            message = (
                f"{name} stays at one value for {describe_length(longest.length[0])} from {start:%Y-%m-%d %H:%M}, "
                "as a stuck sensor would."
            )
            if more := sum(len(runs) for _, runs in found) - 1:
                names = listed([name for name, _ in found], 4)
                message += f" It is the longest of {more + 1} such stretches, in {names}."
            yield Doubt("stuck", file, role, message, start, end)


def _low_capture(study: Study) -> Iterator[Doubt]:
    counted = capture(study)
    low = dict(list(counted[counted["capture"] < LOW_CAPTURE].groupby("file")))
    for record in (record for record in records(study) if not record.sampled):
        if (own := low.get(record.name)) is not None:
            names = [f"{row['variable']} ({100 * row['capture']:.0f} %)" for row in own.to_dict("records")]
            message = f"Under {100 * LOW_CAPTURE:.0f} % of the expected readings are there for {listed(names, 4)}."
            yield Doubt("capture", record.table.file, record.table.role or "", message)
