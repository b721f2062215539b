"""What each column of readings or of a plain table is, by its header, its unit, its cells and its neighbours."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from ....base.plan import Column
from ....base.table import DESCRIPTORS
from ....reference import species
from ....reference.units import is_concentration, quantity_of
from ...roles import SPECIES_ROWS, STATIONS
from ..names import TIME_PARTS, descriptor
from ..unit_spellings import canonical_unit, mass_basis, unit_in_cell
from .air_conditions import condition_of, of_the_air
from .aside import LABEL_MEANINGS, aside, why_not_measured
from .draft import Draft
from .seen import EMPTY, Seen
from .species_names import Match, species_in
from .units import fits, with_unit

_SPECIES_COLUMNS = (None, *STATIONS, "samples", "concentrations", "uncertainties")
#: The meanings that headers have in roles whose rows are not times or samples.
_OWN_MEANINGS: dict[str | None, Collection[str]] = {
    "inventory": {"class"},
    "chromatogram": {"retention time", "TIC", "m/z 57"},
    "alkanes": {"carbon number", "retention time", "response factor"},
    **dict.fromkeys(SPECIES_ROWS, frozenset({"species", "unit"})),
}
_NO_AMOUNT = re.compile(r"(?i)i?aqi|index|flag|status|sd|std|max|min|n|counts?|veh")


def quantities(draft: Draft, columns: Sequence[Seen]) -> list[Column]:
    """`columns` are those that are neither a time, a status nor a part of the table's shape."""
    columns = _with_own_units(draft, columns)
    plain = draft.role in _OWN_MEANINGS or draft.role not in (*_SPECIES_COLUMNS, "air")
    chosen = {} if plain else _species(columns)
    named: dict[str, Column] = {}
    planned = []
    for seen in columns:
        if seen.means == "unused":
            planned.append(seen.column("unused", seen.head.by))
            continue
        column = _plain(draft, seen, columns) if plain else _reading(draft, seen, columns, chosen.get(seen.header))
        if column.name in named:
            column = _again(draft, seen, column, named)
        if column.guessed and draft.settings.guesses == "leave out" and column.meaning not in ("unused", "text"):
            column = aside(seen, "it would be a guess")
        if column.numeric and column.meaning != "unused":
            column = with_unit(draft, seen, column)
        named |= {column.name: column} if column.name else {}
        planned.append(column)
    return planned


def _with_own_units(draft: Draft, columns: Sequence[Seen]) -> list[Seen]:
    """Take the unit from a `unit` column that follows a value."""
    columns, last = list(columns), None
    if draft.role in _OWN_MEANINGS or any(column.means == "species" and column.kind == "text" for column in columns):
        return columns
    for index, column in enumerate(columns):
        if column.means != "unit":
            last = index if column.kind in ("number", "empty") else last
            continue
        if last is None:
            continue
        valued = columns[last]
        texts = {unit for unit, cell in zip(column.cells, valued.cells, strict=True) if unit and cell}
        units = sorted({unit_in_cell(text) for text in texts})
        if len(units) > 1 and not valued.setting(draft.settings.units) and valued.means != "unused":
            remedy = "Split the file where its unit changes; or leave the column out."
            key = f"meanings.{valued.header}"
            draft.ask(f"it comes in {' and '.join(units)}", remedy, key, "unused", place=f"column {valued.header}")
        unit = valued.head.unit or "".join(units[:1])
        columns[last] = replace(valued, head=replace(valued.head, unit=unit))
        columns[index], last = column.meant("unused", f"it is the unit of {valued.header}"), None
    return columns


def _plain(draft: Draft, seen: Seen, columns: Sequence[Seen]) -> Column:
    """A column of a role whose results find their columns by name."""
    role, meaning = draft.role, seen.means
    meaning = "retention time" if meaning == "time" and role in ("chromatogram", "alkanes") else meaning
    if (
        role in SPECIES_ROWS
        and seen is next((c for c in columns if c.labels), None)
        and not any(column.means == "species" for column in columns)
    ):
        meaning = "species"
    if meaning in _OWN_MEANINGS.get(role, ("sample", "site")):
        numeric = meaning not in LABEL_MEANINGS and (meaning != "carbon number" or seen.kind != "text")
        return seen.column(meaning, "its header", name=meaning, numeric=numeric)
    name = species.canonical(seen.head.name) if role == "inventory" else seen.head.name
    if not name:
        return seen.column("unused", "it has no header")
    numeric = seen.kind in ("number", "empty") or species.find(name) is not None
    return seen.column("other" if numeric else "label", "its role", name=name, numeric=numeric)


def _species(columns: Sequence[Seen]) -> dict[str, Match]:
    """By header. A header that says more than the name is the species only where no plainer one is."""
    bins, matches = species.ivoc_bins(column.head.name for column in columns), {}
    for column in columns:
        name, unit = column.head.name, column.head.unit
        if re.fullmatch(r"(?i)b(?:in)?[ _]?\d+", name):
            of_ivocs = column.given or (name in bins and quantity_of(unit) != "number concentration")
            name = (bins.get(name) or species.ivoc_bins([name]).get(name, "")) if of_ivocs else ""
        name = re.sub(r"[ (]*(-|\bas )[NCS]\)?$", "", name) if "/m3" in unit else name
        match = species_in(name) if column.means in ("", "concentration") or len(name) == 1 else None
        if (
            match is None
            or column.means in ("unused", "other")
            or (_NO_AMOUNT.fullmatch(unit) and not column.given)
            or (match.extra and column.kind == "text")
        ):
            continue
        if column.given or not (match.extra and unit and not _measures_air(unit) and unit != "%"):
            matches[column.header] = match
    order = {column.header: (not column.given, not _measures_air(column.head.unit)) for column in columns}
    best: dict[str, str] = {}
    for header in sorted(matches, key=lambda header: (len(matches[header].extra), order[header])):
        best.setdefault(matches[header].known.name, header)
    units = {column.header: column.head.unit for column in columns}
    return {
        header: match
        for header, match in matches.items()
        if best[match.known.name] == header or (not match.extra and fits(match.known, units[header]))
    }


def _measures_air(unit: str) -> bool:
    return (is_concentration(unit) and unit != "%") or mass_basis(unit) is not None


def _reading(draft: Draft, seen: Seen, columns: Sequence[Seen], match: Match | None) -> Column:
    role, head, meaning = draft.role, seen.head, condition_of(draft, seen, columns)
    if match and role != "air":
        evidence = f"its header has {match.known.name} beside {' '.join(match.extra)}" if match.extra else "its header"
        by_bin = match.known.group == "IVOCs" and head.name.casefold().startswith("bin")
        return seen.column(
            "concentration",
            head.by or ("a bin of that number is one of IVOCs" if by_bin else evidence),
            name=match.known.name,
            numeric=role is not None or seen.kind != "text",
            guessed=not head.by and (bool(match.extra) or by_bin),
        )
    if meaning in ("temperature", "pressure"):
        return of_the_air(draft, seen, columns, meaning)
    if meaning in (*DESCRIPTORS, "lane") and meaning not in TIME_PARTS:
        numeric = meaning not in LABEL_MEANINGS and (
            seen.kind != "text" or (role is not None and meaning in ("air speed", "altitude"))
        )
        by_cells = meaning in ("kind", "fans") and seen.means != meaning
        evidence = f"its cells are {' and '.join(seen.labels[:4])}" if by_cells else head.by or "its header"
        return seen.column(
            meaning, evidence, name=meaning, numeric=numeric, guessed=by_cells, lenient=meaning == "speed"
        )
    return _unknown(draft, seen, columns)


def _unknown(draft: Draft, seen: Seen, columns: Sequence[Seen]) -> Column:
    """A column that is no known species and no condition of the air."""
    head, name = seen.head, seen.head.name or seen.header
    if not head.text and not seen.given:
        return _headless(draft, seen)
    measured = _measures_air(head.unit) or head.meaning == "concentration"
    if seen.kind in ("text", "time") and not measured:
        return aside(seen, "it holds text")
    if draft.role == "air":
        return aside(seen, "the air's role has no use for it")
    name = f"{name} {head.unit or '(other)'}" if species.find(name) else name
    kept = partial(seen.column, name=name, numeric=True)
    if descriptor(head.name) == "value" and (titled := species_in(draft.sheet)) and not titled.extra:
        return kept("concentration", "the sheet has that name", name=titled.known.name, guessed=True)
    counting = (column for column in columns if quantity_of(column.head.unit) == "number concentration")
    alone = quantity_of(head.unit) == "number concentration" and all(column is seen for column in counting)
    if alone and head.meaning != "other" and not re.search(r"\d\W*(-|[nuµ]m)|bin", name.casefold()):
        return kept("concentration", "it is the one count of particles", name="PN", guessed=True)
    if seen.given or head.meaning:
        return kept("concentration" if measured and head.meaning != "other" else "other", head.by, lenient=not measured)
    if draft.role in ("concentrations", "uncertainties"):
        return kept("concentration", "its role")
    if (species.is_total(name) or species.is_organic(name)) and (measured or not canonical_unit(head.unit)):
        return kept("concentration", "it is named as organic compounds are")
    if measured:
        return kept("concentration", "it is not in the species table", guessed=not draft.layout.format)
    if found := why_not_measured(draft, seen):
        return aside(seen, *found)
    if seen.kind == "empty":
        return aside(seen, EMPTY)
    return kept("other", "it is no known species", guessed=True, lenient=True)


def _headless(draft: Draft, seen: Seen) -> Column:
    if seen.kind != "number" or seen.source == 0:
        return seen.column("unused", "it has no header")
    beyond = (
        isinstance(seen.source, int)
        and seen.source >= max(i for i, h in enumerate([*draft.layout.heads]) if h.text or not i) + 1
    )
    if beyond and draft.layout.text.separator == "," and seen.whole and draft.layout.header_lines[0]:
        draft.ask(
            f"{seen.labels[0]!r} stands under no header, as it would after a decimal comma",
            "Correct the rows that have a separator too many; or leave the column out.",
            f"meanings.{seen.header}",
            "unused",
            place=f"line {seen.line_of(seen.labels[0])}, {seen.header}",
        )
    return seen.column("unused", "it holds numbers and has no header; name it under columns to use it", guessed=True)


def _again(draft: Draft, seen: Seen, column: Column, named: dict[str, Column]) -> Column:
    """A second column of one name."""
    first = named[column.name]
    unit = seen.setting(draft.settings.units) or seen.head.unit
    if column.meaning in (*DESCRIPTORS, "lane"):
        column = aside(seen, f"{first.header} is the {first.name}")
    elif (
        species.find(column.name)
        and draft.role is not None
        and unit in (first.unit, "" if draft.settings.unit else None)
    ):
        draft.ask(
            f'"{first.header}" and "{seen.header}" are both {column.name}',
            "Leave one of them out, or give it another name under columns.",
            f"meanings.{seen.header}",
            "unused",
            "other",
            place=f"column {seen.header}",
        )
    name = f"{column.name} in {unit}" if unit and unit != first.unit else column.name
    name = (
        name
        if name not in named
        else f"{column.name} #{seen.source + 1 if isinstance(seen.source, int) else len(named)}"
    )
    if species.find(column.name):
        draft.notes.append(f'{column.name} is the column "{first.header}"; "{seen.header}" is kept as {name}.')
    return replace(column, name=name)
