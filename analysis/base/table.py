"""A table as the readers hand it on: regular in shape, with the file's own units."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from .plan import Plan

#: Columns that describe a row and are no species. The readers map other spellings onto these.
DESCRIPTORS = frozenset(
    {
        "time", "end", "sample", "site", "kind", "altitude", "temperature", "pressure",
        "air speed", "speed", "fans", "wind speed", "wind direction", "relative humidity",
    }
)  # fmt: skip
#: Starts the note on rows whose start and end lie far further apart than those of the others, or over a year.
ODD_PERIOD = "A period is suspiciously long"


@dataclass(frozen=True)
class Table:
    """One file, or one sheet or station of it.

    `data` has a plain row index. Its columns carry canonical names: a species' name in the species
    table, one of DESCRIPTORS, or else the header without its unit. Numbers are float64 and missing
    ones NaN. `time` is the start of each period, zone-aware in the study's time zone, with the
    clock shift applied; in a time role it is sorted and unique. `end` is there only for samples
    that state their own end. Where rows are species, the `species` column holds canonical names.
    """

    file: str
    role: str | None
    data: pd.DataFrame
    #: Canonical spelling (see `units`) by column; no entry where a column has no unit.
    units: dict[str, str] = field(default_factory=dict)
    #: The header as the file has it, by column.
    headers: dict[str, str] = field(default_factory=dict)
    #: True where `data` holds a substitute for a value below the limit; only columns with any.
    below_limit: pd.DataFrame = field(default_factory=pd.DataFrame)
    #: Detection limit by column, in the column's unit, where known.
    limits: dict[str, float] = field(default_factory=dict)
    #: By column: its masses refer to this temperature at 101.325 kPa. No entry is site conditions.
    reference_c: dict[str, float] = field(default_factory=dict)
    #: What the reader found, by the FileSettings key that would override it, and `format`.
    detected: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    #: The sheet or station, where a file gives several tables.
    part: str = ""
    #: Columns that are there to be looked at, and that no result uses.
    unused: frozenset[str] = frozenset()
    plan: Plan | None = None

    @property
    def measured(self) -> list[str]:
        """The numeric columns that are no descriptors: species, vehicle classes or profiles."""
        return list(self._measured)

    @cached_property
    def _measured(self) -> list[str]:
        numeric = self.data.select_dtypes("number").columns
        return [name for name in numeric if name not in DESCRIPTORS and name not in self.unused]
