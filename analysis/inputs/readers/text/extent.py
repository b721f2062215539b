"""Where a workbook's filled cells lie, found without opening it.

The library makes a cell for every place up to the last filled one: a space in XFD1048576 would take 17 billion.
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import IO, Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ....base.errors import InputError

#: A sheet is sparse if it reaches over so many times the places that it fills; all such may have so many together.
_SPARSE, _HARMLESS = 20, 2_000_000
#: Longer runs of empty rows or columns are shortened to this.
_LONGEST_RUN = 30
_BLOCK = 2**23
#: For each filled cell, or block of equal cells: its last row and column, from 1, and how many cells it is.
Cells = NDArray[np.int64]


def refuse_far_cells(content: bytes) -> None:
    """Raise the error that names a cell far outside its sheet's table. A damaged workbook is left to the library."""
    sheets: list[tuple[str, Cells]] = []
    with suppress(zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error, ValueError, LookupError):
        sheets += _zipped(content) if content.startswith(b"PK") else _xls(content)
    wasted = 0.0
    for name, cells in (sheet for sheet in sheets if len(sheet[1])):
        rows, columns, counts = cells.T.astype(float)
        wasted += rows.max() * columns.max() * _is_sparse(rows.max() * columns.max(), counts.sum())
        if wasted > _HARMLESS:
            row, column, _ = cells[np.argmax(rows / np.median(rows) * columns / np.median(columns))]
            raise InputError(
                "this cell is not empty, and lies far outside the table",
                "It may hold just a space: go to it and clear it. If it is data, delete the empty rows "
                "and columns before it.",
                place=f"{f'sheet {name}, ' if name else ''}cell {_letters(int(column))}{row}",
            )


def closed_up(rows: list[list[Any]]) -> tuple[list[list[Any]], Sequence[int]]:
    """A sheet without its long runs of empty rows and columns, and the number of each row that stays."""
    filled = np.array([row.count("") < len(row) for row in rows], bool)
    if not filled.any():
        return [], []
    kept = _near(filled)
    rows = [rows[place] for place in kept]
    used = np.array([any(row[place] != "" for row in rows) for place in range(len(rows[0]))])
    if len(columns := _near(used)) < len(used):
        rows = [[row[place] for place in columns] for row in rows]
    return rows, [place + 1 for place in kept]


def _near(filled: NDArray[np.bool_]) -> list[int]:
    places = np.arange(len(filled))
    return list(places[places - np.maximum.accumulate(np.where(filled, places, -1)) <= _LONGEST_RUN].tolist())


def _is_sparse(places: float, filled: float) -> bool:
    return places > _SPARSE * filled


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def _number(letters: str) -> int:
    return 26 * _number(letters[:-1]) + ord(letters[-1]) - 64 if letters else 0


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _zipped(content: bytes) -> Iterator[tuple[str, Cells]]:
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        if "content.xml" in book.namelist():
            yield from _ods(book.open("content.xml"))
            return
        targets = {
            link.get("Id"): link.attrib["Target"]
            for link in ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
        }
        for sheet in ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
            target = targets[_attributes(sheet)["id"]]
            member = target[1:] if target.startswith("/") else f"xl/{target}"
            if _may_be_sparse(book.open(member)):
                yield sheet.get("name", ""), np.array(list(_xlsx(book.open(member))), np.int64)


def _may_be_sparse(sheet: IO[bytes]) -> bool:
    """A quick look at the text of a sheet, which clears all usual ones."""
    filled, rows, columns = 0, 0, 26
    while block := sheet.read(_BLOCK):
        filled += block.count(b"<v>") + block.count(b"<is>")
        if not (found := re.findall(rb'<row r="(\d+)"', block)):
            return True
        rows = max(rows, *map(int, found))
        columns = max([columns, *(_number(name.decode()) for name in set(re.findall(rb' r="([A-Z]{2,})', block)))])
    return _is_sparse(rows * columns, 2 * filled)


def _xlsx(sheet: IO[bytes]) -> Iterator[tuple[int, int, int]]:
    row = 0
    for _, element in ElementTree.iterparse(sheet):
        if _local(element.tag) == "row":
            row, column = int(element.get("r", row + 1)), 0
            for cell in element:
                place = re.fullmatch(r"([A-Z]{1,7})(\d{1,10})", cell.get("r", "").upper())
                column = _number(place[1]) if place else column + 1
                if any(_local(part.tag) in ("v", "is") for part in cell):
                    yield int(place[2]) if place else row, column, 1
            element.clear()


def _ods(content: IO[bytes]) -> Iterator[tuple[str, Cells]]:
    row, cells = 0, []
    for _, element in ElementTree.iterparse(content):
        if _local(element.tag) == "table-row":
            down, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
            row += down
            for stated in map(_attributes, element):
                column += (across := int(stated.get("number-columns-repeated", 1)))
                cells += [(row, column, down * across)] if "value-type" in stated else []
            element.clear()
        elif _local(element.tag) == "table":
            yield _attributes(element).get("name", ""), np.array(cells, np.int64)
            row, cells = 0, []


#: Records of Excel 97 to 2003: the start of a sheet, its end, and those that start with a filled cell's place.
_BOF, _EOF = b"\x09\x08\x10\x00\x00\x06\x10\x00", 0x000A
_FORMULA, _MULRK, _LABELSST, _NUMBER, _BOOLERR, _RK = 0x0006, 0x00BD, 0x00FD, 0x0203, 0x0205, 0x027E


def _xls(content: bytes) -> Iterator[tuple[str, Cells]]:
    for start in re.finditer(re.escape(_BOF), content):
        at, kind, cells = start.start(), 0, []
        while kind != _EOF:
            kind, size, row, column = struct.unpack_from("<4H", content, at)
            if kind in (_FORMULA, _MULRK, _LABELSST, _NUMBER, _BOOLERR, _RK) and column < 256:
                count = max((size - 6) // 6, 1) if kind == _MULRK else 1
                cells.append((row + 1, column + count, count))
            at += 4 + size
        yield "", np.array(cells, np.int64)
