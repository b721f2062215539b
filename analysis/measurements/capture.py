"""When each file has readings, and how many of those expected. Exclusions are counted and not applied."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.spans import HOUR, Spans, describe_length, local_times, nanoseconds, strays, together, usual_step
from ..base.table import DESCRIPTORS, Table
from ..inputs.roles import TIME_ROLES
from ..inputs.study import Study, StudyFile
from .exclusions import excluded
from .signals import Signal, file_signals

CAPTURE_COLUMNS = ("file", "role", "variable", "step", "expected", "valid", "capture", "below_limit", "excluded")
#: Gases that follow the traffic closely, in the order in which one is picked to stand for its file.
TRACERS = ("CO2", "NOx", "CO", "NO", "BC", "NO2", "NH3")


@dataclass(frozen=True)
class Record:
    """A table whose rows have times, as signals."""

    table: Table
    signals: list[Signal]
    #: The stretches in which any variable has a reading.
    covered: Spans
    #: The rows whose stamps lie far from all others. They are not in `covered`.
    stray: Spans

    @property
    def name(self) -> str:
        return f"{self.table.file} · {self.table.part}" if self.table.part else self.table.file

    @property
    def sampled(self) -> bool:
        """Whether its rows are separate samples, between which no reading is expected."""
        return self.table.role not in (*TIME_ROLES, None) or "end" in self.table.data

    def typical(self) -> Signal:
        """The variable that best shows the file's daily rhythm; of traffic, the most numerous class."""
        measured = [signal for signal in self.signals if signal.name not in DESCRIPTORS] or self.signals
        if self.table.role == "traffic":
            return max(measured, key=lambda signal: signal.values.sum())
        named = {signal.name: signal for signal in self.signals}
        preferred = ("air speed", *TRACERS) if self.table.role == "air" else TRACERS
        return next((named[name] for name in preferred if name in named), max(measured, key=len))


def records(study: Study) -> list[Record]:
    """Every table that has times and numbers, whatever its role, in the order of the roles."""

    def read() -> list[Record]:
        found = [_record(study, table) for file in study.files for table in file.tables]
        order = {role: index for index, role in enumerate(TIME_ROLES)}
        return sorted(filter(None, found), key=lambda record: order.get(record.table.role or "", len(order)))

    return study.memo("records", read)


def _record(study: Study, table: Table) -> Record | None:
    if "time" not in table.data or not isinstance(table.data["time"].dtype, pd.DatetimeTZDtype):
        return None
    role = table.role if table.role in TIME_ROLES else "ambient"
    timed = replace(table, role=role)
    if table.role not in TIME_ROLES:
        rows = table.data["time"].dropna().sort_values().drop_duplicates().index
        below = table.below_limit.loc[rows] if len(table.below_limit.columns) else table.below_limit
        timed = replace(timed, data=table.data.loc[rows], below_limit=below)
    file = StudyFile(table.file, study.files[0].path, "", (timed,))
    alone = Study(study.settings.model_copy(update={"exclusions": ()}), (file,))
    try:
        signals = [parts[0] for parts in file_signals(alone, role).values() if len(parts[0])]
    except InputError:
        return None  # Every result that needs the file says what is wrong with it.
    if not signals:
        return None
    covered = together({id(signal.spans): signal.spans for signal in signals}.values())
    times = nanoseconds(timed.data["time"])
    far, step = strays(times), usual_step(times, HOUR)
    low, high = times[~far][0], times[~far][-1] + step if far[-1] else covered.end[-1]
    body = Spans(np.maximum(covered.start, low), np.minimum(covered.end, high), study.timezone)
    if not far.any() or not (body.length > 0).any():
        return Record(table, signals, covered, covered[:0])
    return Record(table, signals, body[body.length > 0], Spans(times[far], times[far] + step, study.timezone))


def capture(study: Study) -> pd.DataFrame:
    """Readings of each variable against those expected between its file's first and last, stray stamps aside.

    A missing row counts as much as an empty cell. Of separate samples, one reading a row is expected.
    """
    rows = []
    for record in records(study):
        role = record.table.role or ""
        whole = int(record.covered.end[-1] - record.covered.start[0] + record.stray.length.sum())
        for signal in record.signals:
            valid = int(record.table.data[signal.name].count()) if record.sampled else len(signal)
            missing = max(round((whole - int(signal.spans.length.sum())) / signal.step), 0)
            expected = len(record.table.data) if record.sampled else valid + missing
            step = "samples" if record.sampled else describe_length(signal.step)
            counts = int((~signal.detected).sum()), int(excluded(study, role, signal.spans).sum())
            rows.append((record.name, role, signal.name, step, expected, valid, valid / expected, *counts))
        for name in record.table.measured:
            if not record.table.data[name].count():
                rows.append((record.name, role, name, "", len(record.table.data), 0, 0.0, 0, 0))
    return pd.DataFrame(rows, columns=CAPTURE_COLUMNS)


def stretches(study: Study, most: int = 400) -> pd.DataFrame:
    """The unbroken stretches of each file. Where there are over `most`, the shortest gaps are bridged."""
    frames = []
    for record in records(study):
        covered = record.covered
        breaks = np.sort(np.argsort(covered.end[:-1] - covered.start[1:], kind="stable")[: most - 1])
        start, end = covered.start[np.r_[0, breaks + 1]], covered.end[np.r_[breaks, -1]]
        times = {"start": local_times(start, study.timezone), "end": local_times(end, study.timezone)}
        frames.append(pd.DataFrame({"file": record.name, "role": record.table.role or "", **times}))
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["file", "role", "start", "end"])
