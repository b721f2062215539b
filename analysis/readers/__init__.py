"""Files as instruments and people save them, read into Tables."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ..file_settings import FileSettings
from ..roles import ROLES
from ..table import Table


def role_from_name(name: str) -> str | None:
    """The role that a file's name gives it."""
    stem = Path(name).stem.lower()
    return stem if stem in ROLES else None


def read_file(path: Path, name: str, settings: FileSettings, timezone: str | None) -> list[Table]:
    """The tables of a file with clean `Name (unit)` headers."""
    data = pd.read_csv(path)
    parts = {header: header.removesuffix(")").rsplit(" (", 1) for header in data}
    data.columns = pd.Index([part[0] for part in parts.values()])
    data = data.astype(dict.fromkeys(data.select_dtypes("number"), float))
    if "time" in data:
        data["time"] = pd.to_datetime(data["time"]).dt.tz_localize(timezone or "UTC")
    units = {part[0]: part[1] for part in parts.values() if len(part) == 2}
    return [Table(name, settings.role or role_from_name(name), data, units)]
