"""A text file or a sheet of a workbook: a bounded sample of it to plan on, and all its cells."""

from __future__ import annotations

import codecs
import datetime as dt
import io
import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from ....base.errors import InputError, Question
from ....base.plan import Text
from .encodings import ENCODINGS, encoding_of, wide_or_marked
from .extent import closed_up, refuse_far_cells
from .foreign import refuse_binary, refuse_markup
from .lines import frame_of, frame_of_many, split, stacked

#: A header is looked for within so many lines.
HEAD_ROWS = 600
#: The sample is the head, and so many runs of so many lines, evenly spaced down to the last line.
RUNS, RUN_ROWS = 12, 50
_HEAD_BYTES, _RUN_BYTES = 400_000, 16_000
_LINE_END = re.compile(r"\r*\n|\r")
#: Lines are split in batches of so many.
_BATCH = 100_000


class Sample(NamedTuple):
    """Rows of cells and their line numbers. Past the head of a large text file, the numbers are estimates."""

    rows: list[list[str]]
    numbers: list[int]


@dataclass(frozen=True)
class Sheet:
    name: str
    encoding: str
    #: The sample's lines; of a workbook, its cells apart by commas.
    lines: list[str]
    numbers: list[int]
    #: Whether the sample is all of it.
    complete: bool
    cells: Callable[[Text], pd.DataFrame]
    #: The sample's rows, where it is a workbook's.
    rows: list[list[str]] | None = None

    def sample(self, text: Text, count: int | None = None) -> Sample:
        rows = split(self.lines[:count], text) if self.rows is None else self.rows[:count]
        return Sample(rows, self.numbers[:count])


def spread(count: int) -> list[int]:
    """The places of the sample among so many rows."""
    if count <= HEAD_ROWS + RUNS * RUN_ROWS:
        return list(range(count))
    starts = np.linspace(HEAD_ROWS, count - RUN_ROWS, RUNS + 1).astype(int)[1:]
    return sorted({*range(HEAD_ROWS), *(start + step for start in starts.tolist() for step in range(RUN_ROWS))})


def sheets_of(path: Path, encoding: str | None) -> list[Sheet]:
    """One for a text file, and one a sheet for a workbook. The content decides, not the suffix."""
    with path.open("rb") as stream:
        start = stream.read(_HEAD_BYTES)
    if not start.strip():
        raise InputError("the file is empty", "Save it again from its program.")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(path)
    refuse_binary(start)
    refuse_markup(start[:8000].decode(wide_or_marked(start) or "latin-1", "replace"))
    pieces = _pieces(path, start)
    if not encoding:
        whole_lines = [b"\n".join(piece.splitlines()[bool(at) : -1]) for at, piece in pieces.items()]
        encoding = wide_or_marked(start) or encoding_of(pieces[0] if len(pieces) == 1 else b"\n".join(whole_lines))
    try:
        return [_text_sheet(path, pieces, encoding)]
    except LookupError:
        cause, remedy = f"{encoding!r} is no encoding", "Use one such as utf-8, cp1252 or gb18030."
        raise Question(cause, remedy, key="encoding", choices=("utf-8", *ENCODINGS)) from None


def _pieces(path: Path, start: bytes) -> dict[int, bytes]:
    """The bytes that the sample is taken from, by their place in the file."""
    size = path.stat().st_size
    if size <= _HEAD_BYTES + RUNS * _RUN_BYTES:
        return {0: path.read_bytes()}
    pieces = {0: start}
    with path.open("rb") as stream:
        for place in np.linspace(_HEAD_BYTES, size - _RUN_BYTES, RUNS + 1)[1:] // 4 * 4:
            stream.seek(int(place))
            pieces[int(place)] = stream.read(_RUN_BYTES + 4)
    return pieces


def _lines(text: str) -> list[str]:
    return _LINE_END.split(_clean(text))


def _clean(text: str) -> str:
    return text.lstrip("\ufeff").replace("\0", "").replace("\x1a", "")


def _decoded(data: bytes, encoding: str, *, final: bool = True) -> str:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(data, final=final)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        others = [name for name in (*ENCODINGS, "utf-8") if name != encoding]
        cause, remedy = f"the text is not {encoding} here", "Set its encoding."
        raise Question(cause, remedy, key="encoding", choices=others, place=f"line {line}") from None


def _text_sheet(path: Path, pieces: dict[int, bytes], encoding: str) -> Sheet:
    "".encode(encoding)  # Refuses codecs that are not for text.
    head = _lines(_decoded(pieces[0], encoding, final=len(pieces) == 1))
    if len(pieces) == 1:
        kept = spread(len(head))
        lines, numbers = [head[place] for place in kept], [place + 1 for place in kept]
    else:
        lines = head[:-1][:HEAD_ROWS]
        numbers = list(range(1, len(lines) + 1))
        mark = pieces[0][: {"utf-16": 2, "utf-32": 4}.get(encoding, 0)]
        for place, piece in list(pieces.items())[1:]:
            run = _lines((mark + piece).decode(encoding, "replace"))[1:]
            run = run[-RUN_ROWS:] if place == max(pieces) else run[:-1][:RUN_ROWS]
            first = max(place * len(head) // _HEAD_BYTES, len(head), *numbers[-1:]) + 2
            lines, numbers = lines + run, [*numbers, *range(first, first + len(run))]
    complete = len(pieces) == 1 and len(lines) == len(head)
    top = head if complete else head[:-1][:HEAD_ROWS]
    return Sheet("", encoding, lines, numbers, complete, partial(_text_cells, path, top, complete))


def _text_cells(path: Path, head: list[str], complete: bool, text: Text) -> pd.DataFrame:
    rows = split(head, text)
    upper = frame_of(rows, range(1, len(head) + 1))
    if complete:
        return upper
    quoted = [line for line in head[-20:] if '"' in line]
    unbroken = all(line.count('"') % 2 == 0 for line in quoted)
    plain = text.separator != " " and unbroken and not any(' "' in line for line in quoted)
    if plain and rows and (table := _by_arrow(path, text, len(head), len(rows[-1]), bool(quoted))) is not None:
        index = pd.RangeIndex(len(head) + 1, len(head) + 1 + len(table))
        return stacked(upper, table.to_pandas().set_axis(range(table.num_columns), axis=1).set_axis(index))
    lines = _lines_after(path, text, len(head))
    if not unbroken:
        return frame_of(split([*head, *lines.to_pylist()], text), range(1, len(head) + len(lines) + 1))
    starts = range(0, len(lines), _BATCH)
    with ThreadPoolExecutor(2) as pool:
        return stacked(
            upper, *pool.map(lambda at: frame_of_many(lines[at : at + _BATCH], len(head) + 1 + at, text), starts)
        )


def _by_arrow(path: Path, text: Text, skip: int, width: int, quoted: bool) -> pa.Table | None:
    """The rows after the head, if each is one line and all are as wide."""
    names = [str(column) for column in range(max(width, 1))]
    with path.open("rb") as stream:
        if b"\r\r" in stream.read(_RUN_BYTES):
            return None
    encoding = "utf8" if text.encoding.startswith("utf-8") else text.encoding
    quote = text.separator != "\x1f" and '"'
    try:
        table = arrow_csv.read_csv(
            path,
            arrow_csv.ReadOptions(skip_rows=skip, column_names=names, encoding=encoding),
            arrow_csv.ParseOptions(delimiter=text.separator, quote_char=quote, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except (pa.ArrowInvalid, UnicodeError):
        return None
    broken = quoted and any(pc.any(pc.match_substring(column, "\n")).as_py() for column in table.columns)
    # A logger that loses its power leaves zero bytes at the start of a line.
    return None if broken or pc.any(pc.starts_with(table.column(0), "\0")).as_py() else table


def _workbook(path: Path) -> list[Sheet]:
    import python_calamine as calamine

    refuse_far_cells(content := path.read_bytes())
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {
            name: closed_up(book.get_sheet_by_name(name).to_python(skip_empty_area=False)) for name in book.sheet_names
        }
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A damaged workbook can make the library panic, which is no Exception.
        raise InputError(f"the workbook cannot be opened ({error})", "Save it again, with no password.") from None
    return [_sheet(name, values, numbers) for name, (values, numbers) in sheets.items() if values]


def _sheet(name: str, values: Sequence[Sequence[object]], numbers: Sequence[int]) -> Sheet:
    def cells(_: Text) -> pd.DataFrame:
        return frame_of([list(map(_text, row)) for row in values], numbers)

    kept = spread(len(values))
    rows = [list(map(_text, values[place])) for place in kept]
    lines = [",".join(row).rstrip(",") for row in rows]
    return Sheet(name, "", lines, [numbers[place] for place in kept], len(kept) == len(values), cells, rows)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e15 else repr(cell)
    if isinstance(cell, dt.datetime) and cell.microsecond:
        return pd.Timestamp(cell).round("10ms").isoformat(" ")
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell)


def _lines_after(path: Path, text: Text, skip: int) -> pa.Array:
    if (table := _by_arrow(path, replace(text, separator="\x1f"), skip, 1, False)) is not None:
        lines = table.column(0).combine_chunks()
        if not pc.any(pc.or_(pc.match_substring(lines, "\0"), pc.ends_with(lines, "\x1a"))).as_py():
            return lines
    return pa.array(_lines(_decoded(path.read_bytes(), text.encoding))[skip:], pa.large_string())
