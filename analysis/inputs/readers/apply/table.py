"""A plan applied to all the rows of its file."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....base.errors import InputError
from ....base.plan import IDLE, Column, Plan, Source
from ....base.spans import Floats
from ....base.table import Table
from ....reference import species
from ....reference.units import convert, quantity_of
from ....reference.vehicles import says_place
from ...limits import NO_LIMIT_NOTE, SHARE_OF_LIMIT, substitute_note
from ...roles import SPECIES_ROWS, TIME_ROLES
from ..cells import MISSING
from ..names import split_station
from ..numbers import Numbers, code_like, parse_numbers, plain_numbers
from ..unit_spellings import canonical_unit
from .arrange import arranged, chosen_rows
from .counts import REMAINDER, counted, tallied
from .notes import plan_notes
from .rows import data_rows, marked
from .series import note_steps_back, note_strays, one_row_a_time, overlong
from .timing import Cells, periods


class Applied(NamedTuple):
    table: Table
    #: Lines with what the plan's sample may not have shown: a repeated time, a value that looks like a code.
    surprises: list[int]


def apply(plan: Plan, body: pd.DataFrame, file: str, zone: str | None) -> Applied:
    """`body` is the cells under the header. `zone` is that of stamps for which the plan has none."""
    notes, surprises = plan_notes(plan), list[int]()
    whole, body = body, marked(chosen_rows(_data(plan, body, notes), plan.shape), plan, notes)
    cells = arranged(body, plan.shape)
    _check_covered(plan, cells, body)
    lines = next(iter(cells.values())).index
    columns = [column for column in plan.columns if column.name and column.source in cells]
    with ThreadPoolExecutor(2) as pool:  # Arrow parses plain numbers without Python's lock.
        plain = {c.source: pool.submit(plain_numbers, cells[c.source], plan.decimal) for c in columns if c.numeric}
        values = {name: times.array for name, times in periods(plan, cells, zone, notes).items()} if plan.time else {}
    period = pd.DataFrame(values, lines)
    if "end" in period:
        wrong, remarks = overlong(period, plan.role in (None, *TIME_ROLES))
        if len(wrong):
            table, surprises = apply(plan, whole.drop(wrong), file, zone)
            return Applied(replace(table, notes=(*table.notes, remarks[0])), surprises)
        notes += remarks
    numbers: dict[Source, np.ndarray] = {}
    below, limits = {}, {}
    for column in columns:
        if not column.numeric:
            values[column.name] = cells[column.source].str.strip().array
            continue
        read = _numbers(plan, column, cells[column.source], plain[column.source].result(), notes, surprises)
        if (limit := _substitute(plan, column, read, notes)) is not None:
            limits[column.name] = limit
        values[column.name] = numbers[column.source] = read.values
        if read.below is not None:
            below[column.name] = read.below
        if read.spread is not None and plan.role in (None, "factors"):
            alone = sum(other.numeric for other in columns) == 1
            values["sd" if alone and "sd" not in values else f"{column.name} sd"] = read.spread
    data, flags = pd.DataFrame(values, lines, copy=False), pd.DataFrame(below, lines)
    named = [column for column in plan.columns if column.name]
    units = {column.name: column.unit for column in named if column.unit and column.numeric}
    headers = {column.name: column.header for column in named}
    unused = frozenset(column.name for column in named if column.meaning in (*IDLE, "status"))
    if plan.time and (
        plan.role in TIME_ROLES or plan.counts or not (plan.role or {"sample", "site", "lane"} & set(data))
    ):
        dated = _dated(data, unused)
        surprises += _repeats(data["time"])
        if plan.shape.kind == "vehicles":
            data = tallied(plan, data["time"], numbers, body, notes)
        elif plan.counts:
            data = counted(plan, period, numbers, cells, notes)
            if unit := next((column.unit for column in plan.meaning("total")), ""):
                units[REMAINDER] = unit
        else:
            if plan.shape.kind == "wide" and not data["time"].is_monotonic_increasing:
                note_steps_back(data["time"], notes)
            used = {name: units.get(name, "") for name in data if name not in unused}
            data, flags = one_row_a_time(
                data[dated] if not dated.all() else data, flags[dated], used, plan.repeats, notes
            )
    if plan.time and "time" in data:
        note_strays(data["time"], notes)
    if plan.role in SPECIES_ROWS:
        data, flags, written = _with_species_named(plan, data, flags)
        headers = written | headers
        data, units = _in_one_unit(data, units) if "unit" in data else (data, units)
    if plan.role == "alkanes" and "carbon number" in data and data["carbon number"].dtype != float:
        data["carbon number"] = _carbon_numbers(data["carbon number"])
    table = Table(
        file,
        plan.role,
        data.reset_index(drop=True),
        {name: unit for name, unit in units.items() if name in data},
        {name: header for name, header in headers.items() if name in data or plan.role in SPECIES_ROWS},
        flags.reset_index(drop=True) if len(flags.columns) and not plan.counts else pd.DataFrame(),
        limits,
        {column.name: column.reference_c for column in named if column.reference_c is not None},
        _detected(plan),
        tuple(dict.fromkeys(notes)),
        f"{plan.sheet} {plan.part}".strip(),
        unused,
        plan,
    )
    return Applied(table, surprises)


def _data(plan: Plan, body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    headers = {c.source: c.header for c in plan.columns if isinstance(c.source, int) and c.source >= 0}
    data, passed_over = data_rows(body, headers, plan.shape, plan.role)
    if data.empty:
        raise InputError("it has a header and no data", "Export it again with its rows.")
    if passed_over:
        lines = ", ".join(map(str, passed_over[:5])) + (" and others" if len(passed_over) > 5 else "")
        notes.append(f"Passed over as remarks or summaries: line {lines}.")
    if plan.time and set(plan.time.parts) == {"clock"} and plan.shape.kind == "wide":
        _refuse_titled_blocks(body, data, passed_over)
    ruler = plan.text.ruler
    if ruler and not ruler.extents and len(ruler.words) <= data.shape[1]:
        for line in data.index[:-1][(data[len(ruler.words) - 1] == "").to_numpy()[:-1]][:1]:
            cause = f"it has fewer than the {len(ruler.words)} values of other rows, and spaces do not show which lacks"
            raise InputError(cause, "Write NA for the missing value.", place=f"line {line}")
    return data


def _refuse_titled_blocks(body: pd.DataFrame, data: pd.DataFrame, remarks: list[int]) -> None:
    """Without dates, a block under the title of a direction or a station would pass for the next day."""
    for line in (line for line in remarks if data.index[0] < line < data.index[-1]):
        title = " ".join(body.loc[line]).strip()
        if says_place(title) or split_station(title)[0]:
            remedy = "Split the file there; or put such titles in a column of their own."
            raise InputError(f"a second table begins under {title[:60]!r}", remedy, place=f"line {line}")


def _check_covered(plan: Plan, cells: Cells, body: pd.DataFrame) -> None:
    """No variable and no number is outside the plan."""
    planned = {column.source for column in plan.columns}
    for source in (
        source for source in cells if source not in planned and not (isinstance(source, int) and source < 0)
    ):
        filled = cells[source].str.contains(r"^\s*[-+]?\d[\d.]*\s*$" if isinstance(source, int) else r"\S")
        if filled.any():
            place = f"line {filled.idxmax()}" + (f", column {source + 1}" if isinstance(source, int) else "")
            remedy = "Look for a separator too many in this row, such as a decimal comma."
            raise InputError(f"{cells[source][filled].iloc[0].strip()!r} stands under no header", remedy, place=place)
    if body.empty:
        raise InputError(f"no row is of {plan.part}", "Choose another under sheet.")


def _numbers(
    plan: Plan, column: Column, cells: pd.Series, plain: Floats | None, notes: list[str], surprises: list[int]
) -> Numbers:
    in_cells = column.unit or ("%" if plan.role == "profiles" else "")
    read = (
        Numbers(plain)
        if plain is not None
        else parse_numbers(
            cells, column.header, plan.decimal, in_cells, lenient=column.lenient or plan.lenient, voiding=plan.voiding
        )
    )
    values, idle = read.values, column.meaning in IDLE
    if read.passed_over and not idle:
        notes.append(f"Cells of {column.name} such as {', '.join(read.passed_over[:3])} are read as missing.")
    low, high = (extreme.reduce(values, initial=0.0) for extreme in (np.fmin, np.fmax))
    for code in (
        code for code in (*column.missing, *plan.missing_codes) if low <= code <= high and code not in column.spared
    ):
        if (coded := values == code).any():
            values[coded] = np.nan
            notes += [] if idle or code in column.missing else [f"Values of {code:g} are read as missing."]
    for extreme in (value for value in (low, high) if code_like(value) and not idle):
        surprises += cells.index[values == extreme][:2].tolist()
    above = np.isin(values, column.above) if column.above else None
    if count := read.above + (0 if above is None else int(above.sum())):
        notes.append(f"{count} values of {column.name} are above the instrument's range, and read as missing.")
        values[above if above is not None else []] = np.nan
    if column.below and (under := np.isin(values, column.below)).any():
        values[under] = np.nan
        read = read._replace(below=under if read.below is None else under | read.below)
    if column.scale != 1:
        values *= column.scale
    return read


def _substitute(plan: Plan, column: Column, read: Numbers, notes: list[str]) -> float | None:
    """Put the chosen substitute where a value is below the limit; gives the column's limit, if known."""
    limit = column.limit
    if read.below is None:
        return limit
    stated = read.values[read.below]
    # Where rows are species, one row's limit says nothing of another's.
    if limit is None and np.isfinite(stated).any() and plan.role not in SPECIES_ROWS:
        limit = float(np.nanmedian(stated))
    read.values[read.below] = np.where(np.isnan(stated), limit or 0.0, stated) * SHARE_OF_LIMIT[plan.below_limit]
    if column.meaning not in IDLE:
        unknown = limit is None and plan.below_limit in ("half", "limit")
        notes.append(NO_LIMIT_NOTE if unknown else substitute_note(plan.below_limit))
    return limit


def _dated(data: pd.DataFrame, unused: frozenset[str]) -> np.ndarray:
    dated = data["time"].notna().to_numpy()
    if not dated.all():
        stray = data[~dated].drop(columns=list(unused & set(data))).select_dtypes("number").notna().any(axis=1)
        if stray.any() or not dated.any():
            place = f"line {stray.idxmax()}"
            raise InputError("the row has values and no time", "Give it its time, or remove it.", place=place)
    return dated


def _repeats(times: pd.Series) -> list[int]:
    if times.is_monotonic_increasing and (np.diff(times.array.asi8) > 0).all():
        return []
    again = times[times.duplicated(keep=False).to_numpy()].sort_values(kind="stable")
    return list(again.index[:200])


def _detected(plan: Plan) -> dict[str, str]:
    found = {"format": plan.format, "decimal": plan.decimal}
    if time := plan.time:
        found |= {"date_order": time.order} if time.order else {}
        if time.own_offset:
            found["timezone"] = "the stamps' own offset"
        elif time.zone:
            found["timezone"] = time.zone
        found["stamps"] = time.stamps
    return found | ({"encoding": plan.text.encoding} if plan.text.encoding else {})


def _with_species_named(
    plan: Plan, data: pd.DataFrame, flags: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, str]]:
    """Rows of species under their canonical or given names, and how the file writes each."""
    written = data["species"]
    names = written.map(lambda text: plan.row_names.get(text, text))
    kept = ((names != "") | (written == "")).to_numpy()
    bins = species.ivoc_bins(names[kept])
    names = names[kept].map(lambda name: bins.get(name) or species.canonical(name))
    for line, name in names[names.duplicated()].items():
        raise InputError(f"{name} is listed twice", "Keep one row a species.", place=f"line {line}")
    return data[kept].assign(species=names), flags[kept], dict(zip(names, written[kept], strict=True))


def _carbon_numbers(names: pd.Series) -> pd.Series:
    stated = names.str.extract(r"^(?:n-?)?[cC](\d+)$")[0].astype(float)
    return stated.fillna(names.map(lambda name: getattr(species.find(name), "carbon_number", None))).astype(float)


def _in_one_unit(data: pd.DataFrame, units: dict[str, str]) -> tuple[pd.DataFrame, dict[str, str]]:
    """Rows that each state their unit, in that of the first, which is also that of the columns that state none."""
    own = data["unit"].map(lambda text: "" if text.casefold() in MISSING else canonical_unit(text) or text)
    stated, names = list(own[own != ""].unique()), [name for name in data.select_dtypes("number") if name not in units]
    if len(stated) > 1:
        if {quantity_of(unit) for unit in stated} != {quantity_of(stated[0]) or ""} or (own == "").any():
            raise InputError(f"its rows come in {' and '.join(sorted(stated))}", "Give them all one unit.")
        scale = own.map(lambda unit: convert(1.0, unit, stated[0]))
        data = data.assign(**{name: data[name] * scale for name in names}, unit=stated[0])
    return data, units | {name: unit for name in names for unit in stated[:1]}
