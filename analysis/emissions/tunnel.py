"""The mass balance of a road tunnel: what its vehicles emitted in each interval."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.errors import MissingInput
from ..base.spans import HOUR, Spans, describe_length
from ..inputs.study import Study
from ..measurements.airflow import airflow
from ..measurements.averaging import ROUNDING, periods
from ..measurements.pairing import covariance, cut, paired, slowest
from ..measurements.traffic import counts, traffic
from .screens import Reason, Rules, first_reason, set_aside
from .stations import Balance, amount_of, detection_rate, in_one_unit, levels, station_signals

ROLES = ("inlet", "outlet", "air", "traffic")


def geometry(study: Study) -> tuple[float, float]:
    """The cross-section [m²] and the distance between the stations [km]."""
    tunnel = study.settings.tunnel
    if tunnel.area_m2 is None or tunnel.length_km is None:
        missing = [key for key in ("area_m2", "length_km") if getattr(tunnel, key) is None]
        raise MissingInput(
            f"the tunnel's {' and '.join(missing)} {'are' if len(missing) > 1 else 'is'} not given",
            "Enter the cross-section and the distance between the stations on the Data page, "
            "or under [tunnel] in study.toml.",
        )
    return tunnel.area_m2, tunnel.length_km


def is_tunnel(study: Study) -> bool:
    return study.has(*ROLES)


def spans_for(study: Study, name: str, interval: str) -> Spans:
    """A species' intervals: those of the clock, or its own samples, or the periods of slower counts."""
    stations = station_signals(study, name)
    spans = periods(study, stations, interval)
    counter = slowest(traffic(study).flows.values())
    sampled = any(signal.has_ends for signal in stations)
    if len(spans) and not sampled and counter.step > 0.9 * np.median(spans.length):
        own_periods = slowest(stations).step > 0.9 * counter.step
        return spans if own_periods else periods(study, [counter, *stations], interval)
    return spans


def balance(study: Study, name: str, rules: Rules) -> Balance:
    """Σ (outlet − inlet) × air speed × area × duration of a species without an `obstacle`.

    The product is taken at the finest step that the stations and the air speed all have, and so are the screens for
    slow and reversed air. Mass and vehicles come from the same time: that in which every file has readings and the air
    passes.
    """
    return study.memo(("balance", name, rules), lambda: _measure(study, name, rules))


def _measure(study: Study, name: str, rules: Rules) -> Balance:
    spans, air, flows = spans_for(study, name, rules.interval), airflow(study), traffic(study).flows
    pair = paired(*station_signals(study, name), spans)
    notes: list[str] = []
    steps = slowest((pair.high, pair.low, air.steady)).spans
    screens = study.memo(
        ("air screens", steps.key, rules.min_air_speed), lambda: air.screen(steps, rules.min_air_speed)
    )
    pieces = cut(spans, (pair.high, pair.low, air.speed, *flows.values()), *screens)
    scales, hours = in_one_unit(study, pair, spans, notes), pieces.spans.length / HOUR
    outlet, inlet = levels(pair, scales, pieces)
    speed = study.memo(("air speed", pieces.spans.key), lambda: air.speed.over(pieces.spans).value)
    high, low = (
        covariance(each, air.speed, pieces.spans) * scale[pieces.owners]
        for each, scale in zip(pair[:2], scales, strict=True)
    )
    flux, passing = (outlet - inlet) * speed + high - low, counts(study, pieces.spans)
    backwards, slow = (pieces.spans.overlap(each) > 0 for each in screens)
    measured = np.isfinite(flux + passing.total)
    used = measured & ~backwards & ~slow

    counted, least, time = counts(study, spans), rules.min_capture - ROUNDING, pieces.time(used)
    mean_speed, air_capture = pieces.mean(speed, np.isfinite(speed)), pieces.time(np.isfinite(speed)) / spans.length
    stopped = pieces.time(np.isfinite(speed) & ~backwards & ~slow) == 0
    reasons = first_reason(
        set_aside(study, ROLES, spans, rules)
        | {
            Reason.NO_TRAFFIC_DATA: (counted.capture < least) | np.isnan(counted.total),
            Reason.NO_VEHICLES: counted.total <= 0,
            Reason.FEW_VEHICLES: counted.total < rules.min_vehicles - ROUNDING,
            Reason.NO_AIR_DATA: (air_capture < least) | np.isnan(mean_speed),
            Reason.REVERSED_AIR: stopped & (pieces.time(backwards) > 0),
            Reason.SLOW_AIR: stopped,
            Reason.NO_READINGS: (pair.capture < least) | (time == 0),
        }
    )
    kept = reasons == Reason.USED
    emitted = pieces.total(flux * geometry(study)[0] * hours * 3600, used)
    vehicles = pd.DataFrame({each: pieces.total(values.to_numpy(), used) for each, values in passing.by_class.items()})
    shown = np.where(kept[pieces.owners], used, np.isfinite(outlet - inlet))
    notes += _time_notes(study, spans, rules, int((kept & (pieces.time(measured & ~used) > 0)).sum()))
    if (kept & (time < 0.99 * spans.length)).any() and slowest(flows.values()).step > 1.1 * slowest(pair[:2]).step:
        notes.append(
            "Where readings have gaps, the counts are shared out by time, as if the traffic were steady within each."
        )
    if partly := int((kept & (counted.capture < 1 - ROUNDING)).sum()):
        notes.append(
            f"In {partly} of the intervals traffic was counted for only part of the time. "
            "Concentrations and air speed are taken over that same part."
        )
    return Balance(
        name, amount_of(study, name), spans, reasons, pieces.mean(inlet, shown), pieces.mean(outlet, shown),
        np.where(kept, pieces.mean(speed, used), mean_speed), np.where(kept, emitted, np.nan), vehicles,
        detection_rate(study, name), (*notes, *traffic(study).notes, *air.notes),
        _unmeasured(study, pieces.spans[used & kept[pieces.owners]]),
    )  # fmt: skip


def _time_notes(study: Study, spans: Spans, rules: Rules, trimmed: int) -> list[str]:
    """What was assumed to bring the files onto these intervals, of which `trimmed` lost a part to the air's screens."""
    if not len(spans):
        return []
    notes, length, asked = [], float(np.median(spans.length)), pd.Timedelta(rules.interval).value
    count_step = slowest(traffic(study).flows.values()).step
    if abs(length / asked - 1) > 0.1:
        notes.append(
            f"Some species are averaged over {describe_length(length)} and not {describe_length(asked)}: "
            "that is the length of their samples, or of the slowest file's periods."
        )
    if trimmed:
        notes.append(
            f"In {trimmed} of the intervals the air was slow or reversed for part of the time. "
            "That part is left out, with its vehicles."
        )
    if count_step > 1.1 * (airflow(study).steady.step if trimmed else length):
        notes.append(
            f"Traffic was counted over {describe_length(count_step)}, and is taken as steady within that time "
            "to give the vehicles of "
            f"{'the parts used' if trimmed else f'samples that last {describe_length(length)}'}."
        )
    return notes


def _unmeasured(study: Study, used: Spans) -> str:
    """Where three or more hours of the day have counted vehicles and no measurement, the sentence that says so."""
    grid = periods(study, traffic(study).flows.values(), "1h")
    if not len(used) or not len(grid) or np.median(grid.length) > 1.1 * HOUR:
        return ""
    hours = grid.clock // HOUR % 24
    vehicles = np.bincount(hours, np.nan_to_num(counts(study, grid).total), 24)
    missed = (vehicles > 0) & (np.bincount(hours, grid.overlap(used), 24) == 0)
    return (
        f"It was never measured in {missed.sum()} hours of the day, with "
        f"{vehicles[missed].sum() / max(vehicles.sum(), 1):.0%} of the "
        "counted vehicles. The factor holds for the other hours."
    ) * bool(missed.sum() >= 3)
