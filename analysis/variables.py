"""Everything that a study measured in time, under one name each, and its cycle over the day."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .intervals import half_width
from .roles import STATIONS
from .series import ROUNDING, express, gases_first, means, periods, signals, species_names
from .signals import Signal
from .spans import DAY, HOUR, Floats, Mask, Spans
from .study import Study
from .traffic import ALL_VEHICLES, FLOW_UNIT, traffic

TRAFFIC = "traffic"
#: Descriptors whose mean over time means something. A direction has none.
_CONDITIONS = ("air speed", "speed", "temperature", "pressure", "relative humidity", "wind speed")
#: Means and capture over spans. Notes on conversions are added to the list.
Reader = Callable[[Spans, list[str]], tuple[Floats, Floats]]


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    unit: str
    #: "traffic", "vehicle class", "increment", "condition", or the station that measured it.
    kind: str
    #: The species, where it is one's concentration or increment.
    species: str
    signals: Sequence[Signal]
    read: Reader

    def over(self, spans: Spans, min_capture: float, notes: list[str]) -> Floats:
        """Its means over spans, NaN where too little of a span has readings."""
        values, capture = self.read(spans, notes)
        return np.where(capture >= min_capture - ROUNDING, values, np.nan)


def variables(study: Study) -> dict[str, Variable]:
    """By name. A species' plain name is outlet minus inlet in a tunnel, and else its first station's value.

    The others are `NOx inlet`, `NOx outlet`, `NOx background`, and `NOx increment` for roadside minus background.
    """
    return study.memo("variables", lambda: _collect(study))


def _collect(study: Study) -> dict[str, Variable]:
    found: dict[str, Variable] = {}

    def add(names: Sequence[str], unit: str, kind: str, species: str, of: Sequence[Signal], read: Reader) -> None:
        name = next((name for name in names if name not in found), f"{names[-1]} ({kind})")
        found[name] = Variable(name, unit, kind, species, of, read)

    measured = {role: {name: signals(study, role)[name] for name in species_names(study, role)} for role in STATIONS}
    for name in gases_first(name for role in ("outlet", *STATIONS) for name in measured[role]):
        at = {role: measured[role][name] for role in STATIONS if name in measured[role]}
        if "inlet" in at and "outlet" in at and _comparable(study, name, "outlet", "inlet"):
            read = partial(_increment, study, name, "outlet", "inlet")
            add([name], at["outlet"].unit, "increment", name, [at["outlet"], at["inlet"]], read)
        for role, signal in at.items():
            qualified = role in ("inlet", "outlet") and measured["inlet"] and measured["outlet"]
            qualified = qualified or (role == "background" and measured["roadside"])
            names = [f"{name} {role}"] if qualified else [name, f"{name} {role}"]
            add(names, signal.unit, role, name, [signal], partial(_station, study, role, name))
        if "roadside" in at and "background" in at and _comparable(study, name, "roadside", "background"):
            read = partial(_increment, study, name, "roadside", "background")
            # A background changes slowly, so a slow one is spread over the roadside's hours and does not set them.
            add([f"{name} increment"], at["roadside"].unit, "increment", name, [at["roadside"]], read)
    if study.has("traffic"):
        flows = traffic(study).flows
        add([TRAFFIC], FLOW_UNIT, TRAFFIC, "", list(flows.values()), partial(_flow, list(flows.values())))
        for name, flow in flows.items():
            if name != ALL_VEHICLES:
                add([name, f"{name} traffic"], FLOW_UNIT, "vehicle class", "", [flow], partial(_flow, [flow]))
    for role in ("air", "traffic", *STATIONS):
        for name in _CONDITIONS:
            if state := signals(study, role).get(name):
                read = partial(_station, study, role, name)
                add([name, f"{name} {role}"], state.unit, "condition", "", [state], read)
    return found


def _comparable(study: Study, name: str, high: str, low: str) -> bool:
    """Whether one station's unit can be made the other's. Asks where only one of them states a unit."""
    first, second = signals(study, high)[name], signals(study, low)[name]
    if bool(first.unit) != bool(second.unit):
        raise (second if first.unit else first).ask_unit([first.unit or second.unit])
    return express(study, low, second, second.values[:0], second.spans[:0], first.unit, first.reference_c) is not None


def _station(study: Study, role: str, name: str, spans: Spans, _notes: list[str]) -> tuple[Floats, Floats]:
    return means(study, role, name, spans)[:2]


def _increment(study: Study, name: str, high: str, low: str, spans: Spans, notes: list[str]) -> tuple[Floats, Floats]:
    like, upper, lower = signals(study, high)[name], means(study, high, name, spans), means(study, low, name, spans)
    base = express(study, low, signals(study, low)[name], lower.value, spans, like.unit, like.reference_c, notes)
    assert base is not None
    return upper.value - base, np.minimum(upper.capture, lower.capture)


def _flow(flows: Sequence[Signal], spans: Spans, _notes: list[str]) -> tuple[Floats, Floats]:
    each = [flow.over(spans) for flow in flows]
    return np.sum([mean.value for mean in each], axis=0), np.min([mean.capture for mean in each], axis=0)


def common_spans(study: Study, of: Sequence[Variable], interval: str) -> Spans:
    """The spans over which these variables can be set beside each other."""
    return periods(study, [signal for variable in of for signal in variable.signals], interval)


def is_weekend(spans: Spans, weekend: Sequence[int] = (5, 6)) -> Mask:
    """Whether each span starts on one of these days of the week, Monday being 0."""
    return np.isin((spans.clock // DAY + 3) % 7, weekend)


def by_day_and_hour(values: Floats, spans: Spans) -> Floats:
    """A row for each day and a column for each local hour: the mean of the spans that start then, or NaN."""
    valid = np.isfinite(values)
    hours = spans.clock[valid] // HOUR
    if not len(hours):
        return np.full((0, 24), np.nan)
    cells = hours - hours.min() // 24 * 24
    size = (int(cells.max()) // 24 + 1) * 24
    count = np.bincount(cells, minlength=size)
    return (np.bincount(cells, values[valid], size) / np.where(count, count, np.nan)).reshape(-1, 24)


def diurnal_cycle(values: Floats, spans: Spans) -> dict[str, Floats]:
    """For each local hour: mean, ci_low, ci_high, n and sd over the days, which are the independent units."""
    days = by_day_and_hour(values, spans)
    n = np.isfinite(days).sum(axis=0)
    mean = np.nansum(days, axis=0) / np.where(n, n, np.nan)
    variance = np.nansum((days - mean) ** 2, axis=0) / np.where(n > 1, n - 1, np.nan)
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
        levels.append(float(cycle.mean()))
        dfs.append(len(days) - 1)
        variances.append(float(influence @ influence) * len(days) / dfs[-1] if dfs[-1] else np.nan)
    variance, half = sum(variances), np.nan
    if variance > 0:
        half = float(half_width(variance, variance**2 / sum(v**2 / df for v, df in zip(variances, dfs, strict=True))))
    change = levels[1] - levels[0]
    bounds = {"ci_low": change - half, "ci_high": change + half}
    return {"weekday": levels[0], "weekend": levels[1], "difference": change} | bounds
