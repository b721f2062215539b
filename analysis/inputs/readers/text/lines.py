"""Lines of text to a frame of cells, indexed by line number."""

from __future__ import annotations

import csv
from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from ....base.errors import InputError
from ....base.plan import Text
from ...zips import MAX_COLUMNS
from . import aligned

#: A quoted cell may run over so many lines. A quotation mark that is not closed by then is a character like any other.
_LONGEST_CELL = 12


def split(lines: Sequence[str], text: Text) -> list[list[str]]:
    """A row for each line. That of a line which continues a quoted cell is empty."""
    if text.ruler:
        return [aligned.split(line, text.ruler) for line in lines]
    if text.separator == " ":
        return [line.split() for line in lines]
    rows: list[list[str]] = []
    while len(rows) < len(lines):
        line = lines[len(rows)]
        rows += (
            _quoted(lines[len(rows) : len(rows) + _LONGEST_CELL], text.separator)
            if '"' in line
            else [line.split(text.separator)]
        )
    return rows


def _quoted(lines: Sequence[str], separator: str) -> list[list[str]]:
    reader = csv.reader([*(line + "\n" for line in lines), ""], delimiter=separator, skipinitialspace=True)
    try:
        row = next(reader)
    except csv.Error:
        return [lines[0].split(separator)]
    whole_rows = reader.line_num > 1 and lines[0].count(separator) <= lines[1 % len(lines)].count(separator) >= len(row)
    if reader.line_num > len(lines) or whole_rows:
        return [lines[0].split(separator)]
    return [row, *([] for _ in range(reader.line_num - 1))]


def frame_of(rows: Sequence[list[str]], numbers: Sequence[int]) -> pd.DataFrame:
    width = _allowed(max(map(len, rows), default=0))
    padded = np.array([row + [""] * (width - len(row)) for row in rows], object).reshape(len(rows), width)
    return _frame([pa.array(column, pa.large_string()) for column in padded.T], pd.Index(numbers, dtype="int64"))


def _allowed(width: int) -> int:
    if width > MAX_COLUMNS:
        raise InputError(f"it has {width:,} columns, and the limit is {MAX_COLUMNS:,}", "Split it by column.")
    return width


def _frame(columns: Sequence[pa.Array], index: pd.Index) -> pd.DataFrame:
    return pd.DataFrame({place: pd.array(cells, dtype="str") for place, cells in enumerate(columns)}, index, copy=False)


def frame_of_many(lines: pa.Array, first: int, text: Text) -> pd.DataFrame:
    """As `frame_of(split(lines))`, without a loop in Python over the lines that are regular."""
    spaced = text.separator == " "
    words = (
        pc.ascii_split_whitespace(pc.ascii_trim_whitespace(lines))
        if spaced
        else pc.split_pattern(lines, text.separator)
    )
    counts = pc.list_value_length(words).to_numpy()
    sizes = text.ruler.words if text.ruler else (1,) * int(np.bincount(counts).argmax())
    _allowed(len(sizes))
    regular = (counts == sum(sizes)) & (pc.find_substring(lines, '"').to_numpy() < 0)
    starts, cells = words.offsets.to_numpy()[:-1][regular], words.flatten()
    space, columns = pa.scalar(" ", pa.large_string()), []
    for end, size in zip(np.cumsum(sizes), sizes, strict=True):
        parts = [cells.take(starts + place) for place in range(end - size, end)]
        columns.append(parts[0] if size == 1 else pc.binary_join_element_wise(*parts, space))
    if regular.all():
        return _frame(columns, pd.RangeIndex(first, first + len(lines)))
    others = frame_of(
        split(lines.filter(pa.array(~regular)).to_pylist(), text), (first + np.flatnonzero(~regular)).tolist()
    )
    return stacked(_frame(columns, pd.Index(first + np.flatnonzero(regular))), others).sort_index()


def stacked(*frames: pd.DataFrame) -> pd.DataFrame:
    width = max(frame.shape[1] for frame in frames)
    return pd.concat([widened(frame, width) for frame in frames])


def widened(frame: pd.DataFrame, width: int) -> pd.DataFrame:
    """With empty columns, up to `width`."""
    if frame.shape[1] >= width:
        return frame
    blank = pa.repeat(pa.scalar("", pa.large_string()), len(frame))
    return pd.concat([frame, _frame([blank] * width, frame.index).iloc[:, frame.shape[1] :]], axis=1)
