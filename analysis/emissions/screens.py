"""The thresholds under which a tunnel's interval is left out, and the reasons that are given for it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..base.spans import Mask, Spans
from ..inputs.study import Study
from ..measurements.averaging import signals
from ..measurements.detection import MIN_DETECTED
from ..measurements.exclusions import excluded
from .carbon import MIN_CO, MIN_CO2

REASONS = (
    "used",
    "excluded in the study's settings",
    "fans on",
    "traffic not counted for long enough",
    "no vehicles",
    "too few vehicles",
    "too few air speed readings",
    "air flow reversed",
    "too little air flow",
    "too few concentration readings",
    "too small a rise in CO2 for a factor of its own",
)


class Reason(IntEnum):
    """Why an interval is left out. Of several reasons, the first here is given."""

    USED = 0
    EXCLUDED = 1
    FANS = 2
    NO_TRAFFIC_DATA = 3
    NO_VEHICLES = 4
    FEW_VEHICLES = 5
    NO_AIR_DATA = 6
    REVERSED_AIR = 7
    SLOW_AIR = 8
    NO_READINGS = 9
    NO_CARBON = 10


@dataclass(frozen=True)
class Rules:
    """The averaging interval, and the thresholds under which an interval or a species is left out."""

    interval: str = "1h"
    min_capture: float = 0.75
    min_air_speed: float = 0.5
    min_vehicles: float = 1.0
    min_detected: float = MIN_DETECTED
    keep_fans: bool = False
    min_co2: float = MIN_CO2
    min_co: float = MIN_CO


def default_rules(study: Study) -> Rules:
    return Rules(study.settings.tunnel.interval)


def tally(reasons: NDArray[np.int64]) -> str:
    """`fans on: 4; no vehicles: 1`."""
    counted = np.bincount(reasons, minlength=len(REASONS))
    return "; ".join(f"{REASONS[reason]}: {count}" for reason, count in enumerate(counted) if reason and count)


def set_aside(study: Study, roles: Iterable[str], spans: Spans, rules: Rules) -> dict[Reason, Mask]:
    """The intervals that an exclusion of one of these roles touches, and those in which the fans ran."""
    fans, out = np.zeros(len(spans), bool), np.zeros(len(spans), bool)
    for role in roles:
        out |= excluded(study, role, spans)
    for role in () if rules.keep_fans else ("inlet", "outlet", "air", "traffic"):
        if any("fans" in table.data for file in study.files for table in file.tables if table.role == role) and (
            state := signals(study, role).get("fans")
        ):
            fans |= spans.overlap(state.spans[state.values > 0]) > 0
    return {Reason.EXCLUDED: out, Reason.FANS: fans}


def first_reason(tests: Mapping[Reason, Mask]) -> NDArray[np.int64]:
    """Each interval's Reason. A negative increment is none: dropping it would bias the factor upward."""
    return np.select(list(tests.values()), [int(reason) for reason in tests], int(Reason.USED))
