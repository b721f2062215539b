"""The one writer of CSV. Names come from users' files, and a spreadsheet would run some of them as formulas."""

from __future__ import annotations

import re

import pandas as pd

#: Where a formula would start: at the start of a cell, or after a semicolon, which parts cells in much of Europe.
#: A signed number is none.
_FORMULA = re.compile(r"^(?=\s*[=+\-@＝＋－＠]|[\t\r])(?![+-]\d+(?:[.,]\d+)?$)|(?<=[;\t\r\n])(?=\s*[=@]|[+-]\D)")


def _as_text(cell: object) -> object:
    return _FORMULA.sub("'", cell) if isinstance(cell, str) else cell


def csv_text(table: pd.DataFrame, *, digits: int = 10, line_end: str = "\n") -> str:
    """A table without its index. Text that could start a formula gets an apostrophe before it."""
    safe = table.rename(columns=_as_text)
    for place, kind in enumerate(table.dtypes):
        if kind.kind == "O":
            safe.isetitem(place, safe.iloc[:, place].astype(object).map(_as_text))
    return str(safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator=line_end))
