"""The columns that give a table its times and its shape, as entries of its plan."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from ....base.plan import Column, Shape
from ....base.wording import listed
from ....reference import vehicles
from ..names import TIME_PARTS
from .dates import start_of
from .draft import Draft
from .layout import NoTable
from .seen import Seen, place
from .shapes import FIXED_ROWS, Proposal
from .time_forms import form_of
from .time_parts import Parts, time_parts


def _goes_with(column: Seen, shape: Shape) -> bool:
    """Whether a column of the file is a column of the table too, though the table is not wide."""
    if shape.kind == "vehicles":
        return column.means == "speed" or vehicles.why_no_count(column.header) == "is a speed"
    return column.source in shape.keys or column.means == "unused"


def _could_be_measured(column: Seen, shape: Shape) -> bool:
    return shape.kind == "long" and bool((column.values % 1).any()) and not re.search(r"(?i)lat|lon", column.header)


def chosen_parts(draft: Draft, proposal: Proposal, columns: list[Seen]) -> Parts:
    if draft.role in FIXED_ROWS:
        return Parts()
    if proposal.shape.kind == "samples across":
        return time_parts(columns, start_of(draft) is not None)
    by_source = {column.source: column for column in columns}
    found = {part: by_source[column.source] for part, column in proposal.parts.columns.items()}
    found = {part: column for part, column in found.items() if column.labels or not part.startswith("end")}
    forced = next((c for c in columns if c.means in ("time", "date") and (c.given or draft.settings.time_format)), None)
    if forced and (not found or draft.settings.time_format):
        clock = next(
            (c for c in columns if c.means in ("time", "hour") and c is not forced and form_of(c) != "stamp"), None
        )
        if clock and forced.means == "date":
            return Parts({"date": forced, "clock": clock})
        end = next((c for c in columns if c.means == "end" and c.labels), None)
        ends = {"end clock" if form_of(end) == "clock" else "end stamp": end} if end else {}
        return Parts({"stamp": forced, **ends})
    return replace(proposal.parts, columns=found)


def time_columns(draft: Draft, parts: Parts, used: Collection[str], columns: list[Seen]) -> Iterator[Column]:
    if draft.role in FIXED_ROWS:
        return
    why = f"the time is in {' and '.join(column.header for column in list(parts.columns.values())[:2])}"
    chosen = {column.source: part for part, column in parts.columns.items() if part in used}
    for column in columns:
        if part := chosen.get(column.source):
            meaning = {"stamp": "time", "clock": "hour" if column.kind == "number" else "time"}.get(part, part)
            meaning = "end" if part.startswith("end") and part != "end date" else meaning
            evidence = column.head.by or ("its header and its cells" if column.means else "its cells")
            yield column.column(meaning, evidence, guessed=part in parts.guessed)
        elif (chosen and not column.given and column.kind == "time" and column.means != "elsewhere") or (
            chosen and column.means in TIME_PARTS and _could_be_a_time(column)
        ):
            yield column.column("unused", why, has_numbers=False)


def _could_be_a_time(column: Seen) -> bool:
    """`Hr` is the humidity in French, and `DD` a double-decker."""
    if column.kind != "number" or column.means in ("time", "date", "end", "duration", "elapsed"):
        return True
    steps = np.diff(column.values)
    # Parts of a time stand still or move on evenly, but where they begin again.
    even = not len(steps) or np.mean(np.isin(steps, [0, np.median(steps[steps != 0]) if steps.any() else 0])) > 0.6
    return column.whole and (len(column.head.name) > 2 or bool(even and column.values.max() <= 60))


def shape_columns(shape: Shape, columns: list[Seen], lanes: list[Seen]) -> Iterator[Column]:
    for column in columns:
        source = column.source
        if source in shape.across or source in shape.values:
            yield column.column("value", "its header is a time or a sample" if source in shape.across else "its header")
        elif source in shape.names:
            meaning = "species" if column.means == "species" else "class" if column.means == "class" else "names"
            yield column.column(meaning, "its header" if column.means else "its cells")
        elif source in (shape.unit, shape.limit):
            yield column.column("unit" if source == shape.unit else "limit", "its header")
        elif source in shape.only:
            yield column.column("site", f"only the rows of {shape.only[place(column)]} are read")
        elif any(source == lane.source for lane in lanes):
            yield column.column("lane", "it tells rows of one time apart, as lanes or directions")


def ask_time(draft: Draft, columns: Sequence[Seen]) -> None:
    named = next((column for column in columns if column.means in ("time", "date") and column.labels), None)
    if named:
        text = f"{named.labels[0][:80]!r} is written in no known way of a date and time"
        remedy = "Set time_format to its pattern, such as %d.%m.%Y %H:%M; or, if it counts from a start, set start."
        draft.ask(text, remedy, "time_format", place=f"column {named.header}")
        return
    headers = listed([column.header for column in columns], 5)
    remedy = (
        "Set the meaning of their column to time, or of their columns to year, month, day and hour; or set header_line."
    )
    raise NoTable(
        f"none of its columns holds times ({headers})", remedy, key=f"meanings.{columns[0].header}", choices=("time",)
    )


def beside_the_values(shape: Shape, columns: Sequence[Seen]) -> list[Column]:
    """Where the table is not wide: entries for the file's columns that are none of its."""
    own = [c for c in columns if shape.kind != "wide" and isinstance(c.source, int) and c.source >= 0]
    return [
        column.column("unused", "it describes its row", guessed=_could_be_measured(column, shape), has_numbers=False)
        for column in own
        if not _goes_with(column, shape)
    ]


def elsewhere(columns: Iterable[Seen]) -> list[Column]:
    return [Column(c.source, c.header, "elsewhere", "it is read in another table of this file") for c in columns]
