"""The times that a study's settings leave out."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.spans import DAY, FIRST_YEAR, LAST_YEAR, MINUTE, Mask, Spans
from ..inputs.study import Study


def excluded(study: Study, role: str, spans: Spans) -> Mask:
    """Which spans touch a period, or hours of the day, that the study excludes for this role."""
    out = np.zeros(len(spans), bool)
    for exclusion in study.settings.exclusions:
        if exclusion.roles and role not in exclusion.roles:
            continue
        if minutes := exclusion.daily_minutes():
            length = (minutes[1] - minutes[0]) * MINUTE % DAY or DAY * (minutes[1] > minutes[0])
            since_start = (spans.clock - minutes[0] * MINUTE) % DAY
            out |= (length > 0) & ((since_start < length) | (since_start + spans.length > DAY))
        elif exclusion.start and exclusion.end:
            start, end = (_local(pd.Timestamp(time), spans.timezone) for time in (exclusion.start, exclusion.end))
            out |= (spans.start < end) & (spans.end > start)
    return out


def _local(time: pd.Timestamp, timezone: str) -> int:
    if not FIRST_YEAR <= time.year <= LAST_YEAR:  # Such as 9999, for a period with no end.
        return int(pd.Timestamp(FIRST_YEAR - 1 if time.year < FIRST_YEAR else LAST_YEAR + 2, 1, 1).value)
    aware = time if time.tzinfo else time.tz_localize(timezone, ambiguous=True, nonexistent="shift_forward")
    return int(aware.as_unit("ns").value)
