"""A result table as text for people."""

from __future__ import annotations

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from components.figures.labels import column_title, number, pretty


def cell_text(cell: Any) -> str:
    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return ""
    if isinstance(cell, bool | np.bool_):
        return "yes" if cell else "no"
    if isinstance(cell, int | float | np.number):
        value = float(cell)
        return f"{value:,.0f}".replace("-", "−") if value.is_integer() and abs(value) < 1e9 else number(value, 4)
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return pretty(str(cell))


def table_text(table: pd.DataFrame, most: int) -> tuple[list[str], list[list[str]], str]:
    """The headers, the first `most` rows, and a remark where there are more."""
    shown = table.drop(columns="data", errors="ignore").head(most)
    rows = [[cell_text(cell) for cell in row] for row in shown.itertuples(index=False)]
    more = f"The first {most:,} of {len(table):,} rows. The workbook has them all." if len(table) > most else ""
    return [column_title(str(name)) for name in shown.columns], rows, more
