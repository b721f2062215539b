"""Print a file as it is read: times first, then `Name (unit)`, in the file's own units."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from analysis.base.csv_text import csv_text
from analysis.base.errors import InputError, explain
from analysis.base.plan import Plan
from analysis.base.table import Table
from analysis.inputs.file_settings import FileSettings
from analysis.inputs.readers import plans_of, read_as_written
from analysis.inputs.readers.describe import listed_columns, plan_facts

from . import parse_keys, print_notes

#: The plan of a file up to this size [bytes] is printed as it stands after all rows have been read.
_READ_WHOLE = 20e6


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)
    parser.add_argument("keys", nargs="*", metavar="key=value", help="as under [files]; units.NO2=ppbv for a table")
    parser.add_argument("--plan", action="store_true", help="print how it is read, and why, in place of its rows")


def _print_plan(plan: Plan) -> None:
    facts = ({"Part": f"{plan.sheet} {plan.part}".strip()} if plan.sheet or plan.part else {}) | plan_facts(plan)
    print(*(f"{name}: {text}" for name, text in facts.items()), sep="\n", end="\n\n")
    rows = [("column", "state", "meaning", "name", "unit", "evidence")]
    rows += [(c.header, c.state, c.meaning, c.name, c.unit, c.evidence) for c in listed_columns(plan)]
    widths = [min(max(map(len, cells)), 40) for cells in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    for guess in plan.guesses:
        print(f'\nGuessed: {guess.text}. To confirm it: "{guess.key}={guess.choices[0]}"', end="")
    for doubt in plan.questions:
        print(f"\nQuestion: {InputError(doubt.text, doubt.remedy, place=doubt.place)}", end="")
    print(end="\n\n" if plan.guesses or plan.questions else "\n")


def _plans(path: Path, settings: FileSettings) -> None:
    if path.is_file() and path.stat().st_size > _READ_WHOLE:
        print_notes(["This is the plan of a sample of the rows. Reading them all may add labels and codes to it."])
        plans = plans_of(path, path.name, settings)
    else:
        try:
            plans = [table.plan for table in read_as_written(path, path.name, settings, None) if table.plan]
        except InputError as error:
            if error.plan:
                _print_plan(error.plan)
            if error.plan and error.plan.questions:
                return
            raise
    for plan in plans:
        _print_plan(plan)


def _settings(keys: dict[str, str]) -> FileSettings:
    values: dict[str, Any] = {}
    for key, text in keys.items():
        table, dot, entry = key.partition(".")
        if not dot and ":" in text and FileSettings().model_dump().get(key) == {}:
            values[key] = dict(pair.strip().rpartition(":")[::2] for pair in text.split(";"))
            continue
        if dot and isinstance(values.setdefault(table, {}), dict):
            values[table][entry] = text
        else:
            values[key] = int(text) if key == "reference_c" and text.isdigit() else text
    try:
        return FileSettings.model_validate(values)
    except ValidationError as error:
        raise explain(error) from None


def _printable(table: Table) -> pd.DataFrame:
    data = table.data.copy()
    for name in ("time", "end"):
        if name in data:
            times = data[name] if "timezone" in table.detected else data[name].dt.tz_localize(None)
            precision = "milliseconds" if times.dt.microsecond.any() else "seconds"
            data[name] = [time.isoformat(timespec=precision) if pd.notna(time) else "" for time in times]
    return data.rename(columns={name: f"{name} ({unit})" for name, unit in table.units.items()})


def run(arguments: argparse.Namespace) -> None:
    settings = _settings(parse_keys(arguments.keys))
    if arguments.plan:
        _plans(arguments.file, settings)
        return
    tables = read_as_written(arguments.file, arguments.file.name, settings, None)
    frames = [_printable(table) for table in tables]
    if len(tables) > 1:
        frames = [frame.assign(part=table.part) for frame, table in zip(frames, tables, strict=True)]
    sys.stdout.write(csv_text(pd.concat(frames), digits=12))
    for table in tables:
        found = {"role": table.role or "none", **table.detected}
        summary = "; ".join(f"{key} {value}" for key, value in found.items())
        print_notes([f"{table.part or table.file}: {summary}", *table.notes])
