"""A time role's files as one signal a variable, and their averages in any unit.

    spans = periods(study, signals(study, "ambient").values(), "1h")
    hourly = average(study, "ambient", spans, unit="ppbv").complete(0.75)

Counted traffic has its own module, `traffic`, because counts add up where concentrations average.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.spans import Floats, Spans, clock_grid, together
from ..base.table import DESCRIPTORS
from ..base.wording import listed
from ..inputs.study import Study
from ..reference import species
from ..reference.units import (
    CONCENTRATIONS,
    SEA_LEVEL_KPA,
    air_molar_density,
    convert,
    convert_concentration,
    quantity_of,
)
from .conditions import conditions
from .signals import Means, Signal, file_signals, merge

#: Shares of time are ratios of large floats: three quarters must not fail a threshold of 0.75.
ROUNDING = 1e-9
_MAX_PERIODS = 2_000_000


@dataclass(frozen=True)
class Averages:
    """Frames with a row for each span, by its local start, and a column for each variable."""

    spans: Spans
    values: pd.DataFrame
    #: Share of the span that has readings, 0 to 1.
    capture: pd.DataFrame
    #: Share of those readings that lie above the detection limit.
    detected: pd.DataFrame
    units: dict[str, str]
    notes: tuple[str, ...]

    def complete(self, min_capture: float = 0.75) -> pd.DataFrame:
        """The values, NaN where too little of the span has readings."""
        return self.values.where(self.capture >= min_capture - ROUNDING)


def signals(study: Study, role: str) -> dict[str, Signal]:
    """Every numeric column of a role, descriptors too, in the unit of its first file, without excluded readings."""
    return _merged(study, role)[0]


def merge_notes(study: Study, role: str) -> tuple[str, ...]:
    """What was converted or dropped to make one signal of several files."""
    return _merged(study, role)[1]


def species_names(study: Study, role: str) -> list[str]:
    """The role's measured columns that are no descriptors, known species or not."""
    return [name for name in file_signals(study, role) if name not in DESCRIPTORS]


def gases_first(names: Iterable[str]) -> list[str]:
    """Inorganic gases and particles, then VOCs, then IVOCs, then unknown columns; each in the order given."""
    ranks = {"inorganic gases": 0, "particles": 0, "IVOCs": 2, "unknown": 3}
    return sorted(dict.fromkeys(names), key=lambda name: ranks.get(species.group_of(name), 1))


def _merged(study: Study, role: str) -> tuple[dict[str, Signal], tuple[str, ...]]:
    def build() -> tuple[dict[str, Signal], tuple[str, ...]]:
        merged: dict[str, Signal] = {}
        notes: list[str] = []
        clashes: dict[str, list[str]] = {}
        for name, parts in file_signals(study, role).items():
            alike = [_like(study, role, part, parts[0], notes) for part in parts]
            merged[name], conflict = merge(alike)
            if conflict:
                clashes.setdefault(", ".join(part.files[0] for part in parts), []).append(name)
        notes += [
            f"{files} give different values of {listed(names)} for the same times. "
            "The file with the shorter step is used there, or else the first by name."
            for files, names in clashes.items()
        ]
        return merged, tuple(dict.fromkeys(notes))

    return study.memo(("signals", role), build)


def _like(study: Study, role: str, part: Signal, first: Signal, notes: list[str]) -> Signal:
    if (part.unit, part.reference_c) == (first.unit, first.reference_c):
        return part
    if not part.unit or not first.unit:
        raise (first if part.unit else part).ask_unit([first.unit or part.unit])
    values = express(study, role, part, part.values, part.spans, first.unit, first.reference_c, notes)
    if values is None:
        raise InputError(
            f"it is in {part.unit} here and in {first.unit} in {first.files[0]}, and one cannot be made the other",
            "Give both files one unit, or match the column to a known species.",
            file=part.files[0],
            place=f"column {part.name}",
        )
    return replace(part, unit=first.unit, reference_c=first.reference_c, values=values)


def express(
    study: Study,
    role: str,
    signal: Signal,
    values: Floats,
    spans: Spans,
    unit: str,
    reference_c: float | None = None,
    notes: list[str] | None = None,
) -> Floats | None:
    """`values` of a signal over `spans` in another unit; None where that needs a constant that is unknown.

    A mass concentration comes out at site conditions, or at `reference_c` and 101.325 kPa. Where
    temperature and pressure are needed, their notes are added to `notes`.
    """
    source, target = quantity_of(signal.unit), quantity_of(unit)
    reference_c = reference_c if target == "mass concentration" else None
    if signal.reference_c == reference_c and (signal.unit == unit or (source and source == target)):
        return convert(values, signal.unit, unit)
    if source not in CONCENTRATIONS or target not in CONCENTRATIONS:
        return None
    known = species.find(signal.name)
    # Between a mixing ratio and a mass at a reference state, the site's density cancels.
    at_site = (source == "mass concentration" and signal.reference_c is None) or (
        target == "mass concentration" and reference_c is None
    )
    site = conditions(study, role, spans) if at_site else None
    density: Floats | float = site.density if site else 1.0
    converted = convert_concentration(
        values,
        signal.unit,
        unit,
        density=density,
        molar_mass=known.molar_mass if known else None,
        carbon_number=known.carbon_number if known else None,
        reference_c=signal.reference_c,
    )
    if converted is None:
        return None
    if site and notes is not None:
        notes.extend(site.notes)
    if reference_c is None:
        return converted
    return converted * air_molar_density(float(reference_c), SEA_LEVEL_KPA) / density


def periods(study: Study, of: Iterable[Signal], interval: str = "1h") -> Spans:
    """The spans over which these signals can be compared.

    They are intervals of the local clock, unless a signal is as slow as the interval or is made of
    separate samples: then they are that signal's own periods, so that no reading is split or used twice.
    Among equally slow signals, the first leads.
    """
    length = pd.Timedelta(interval).value
    present = [signal for signal in of if len(signal.rows)]
    if not present:
        return Spans(np.zeros(0, np.int64), np.zeros(0, np.int64), study.timezone)
    sampled = [signal for signal in present if _is_sampled(signal, length)]
    slowest = max(sampled or present, key=lambda signal: signal.step)
    if sampled or min(slowest.steps) > 0.9 * length:
        peers = [signal.rows for signal in sampled or present if signal.steps == slowest.steps]
        return reduce(Spans.filled_with, peers)
    length *= max(1, round(slowest.step / length))
    cover = together(signal.rows for signal in present)
    if cover.length.sum() / length > _MAX_PERIODS:
        files = ", ".join(dict.fromkeys(file for signal in present for file in signal.files))
        raise InputError(
            "the readings cover too many intervals", "Check the dates, or lengthen the interval.", file=files
        )
    return study.memo(("grid", cover.key, length), lambda: clock_grid(cover, length))


def _is_sampled(signal: Signal, interval: int) -> bool:
    """Whether its rows are long samples, or shorter ones with pauses between them."""
    if not signal.has_ends:
        return False
    if min(signal.steps) > interval / 2 or len(signal.rows) == 1:
        return True
    return bool(signal.step < 0.75 * np.median(np.diff(signal.rows.start)))


def means(study: Study, role: str, name: str, spans: Spans) -> Means:
    """One variable's means over spans in its own unit, computed once."""
    return study.memo(("means", role, name, spans.key), lambda: signals(study, role)[name].over(spans))


def average(
    study: Study, role: str, spans: Spans, *, unit: str | None = None, names: Iterable[str] | None = None
) -> Averages:
    """Time-weighted means of a role's species (or of `names`) over spans.

    unit: None keeps each in its own; "ug/m3" (at site conditions) or "ppbv" converts. A column that
    cannot be converted is left out with a note, but a known species without a unit raises a Question.
    """
    found = signals(study, role)
    notes = list(merge_notes(study, role))
    columns: dict[str, Means] = {}
    left_out = []
    for name in species_names(study, role) if names is None else names:
        signal, own = found[name], means(study, role, name, spans)
        if unit and not signal.unit and species.find(name):
            raise signal.ask_unit()
        values = own.value if unit is None else express(study, role, signal, own.value, spans, unit, notes=notes)
        if values is None:
            left_out.append(f"{name} ({signal.unit or 'no unit'})")
        else:
            columns[name] = own._replace(value=values)
    if left_out:
        notes.append(f"Left out of {role}, for want of a unit or a molar mass to give {unit}: {listed(left_out)}.")
    value, capture, detected = (
        pd.DataFrame({name: column[field] for name, column in columns.items()}, spans.index) for field in range(3)
    )
    units = {name: unit or found[name].unit for name in columns}
    return Averages(spans, value, capture, detected, units, tuple(dict.fromkeys(notes)))
