"""What a column's header says, from its cells, top to bottom; and what a format or the user says instead."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from ....reference import species
from ....reference.units import quantity_of
from ...file_settings import FileSettings
from ..names import TIME_PARTS, descriptor, split_station
from ..unit_spellings import canonical_unit, split_unit

#: Who said what a column is, where it was the user.
USER = "as you set it"
LIMIT_ROW = re.compile(r"(mdl|lod|dl|detection limits?|检出限)\b.*", re.IGNORECASE)
SPREAD = re.compile(r"sd|std|stdev|std\.? dev\.?|标准差|标准偏差", re.IGNORECASE)
MEAN = re.compile(r"mean|avg|average|value|conc\.?|concentration|均值|平均值|浓度", re.IGNORECASE)
_CONCENTRATION = re.compile(r"([\s_]*conc(\.|entration)?|[\s_]+(avg|mean))$|浓度$|濃度$|농도$", re.IGNORECASE)
#: A second bracket that makes a mass another one: at a reference state, or as one of its elements.
_OTHER_BASIS = re.compile(r"(?i)\b(stp|ntp|std|standard|normal|as [ncs]|[ncs]|\d+ ?°?[ck])\b|标况|标准状态")


@dataclass(frozen=True)
class Head:
    text: str
    name: str
    unit: str = ""
    station: str = ""
    limit: str = ""
    #: Its unit stood in a row of units.
    unit_row: bool = False
    #: The title that spans it and its neighbours, where their own headers repeat.
    above: str = ""
    #: `text`, numbered where it repeats: the column's key in the settings.
    key: str = ""
    #: What a format or the user says that it is, and who does.
    meaning: str = ""
    by: str = ""
    scale: float = 1.0
    missing: tuple[float, ...] = ()
    below: tuple[float, ...] = ()
    beyond: tuple[float, ...] = ()
    reference_c: float | None = None
    #: Of a format's status column: whether a cell is "valid", "invalid" or "below", and the columns that it speaks for.
    judge: Callable[[str], str] | None = None
    applies_to: tuple[int, ...] = ()

    @cached_property
    def means(self) -> str:
        return self.meaning or descriptor(self.name) or "unit" * bool(re.search(r"(?i)[^\W_][ _.]units?$", self.name))


def head_of(stack: list[str], limit: str = "", units: int | None = None) -> Head:
    """`units` is the place in the stack of a row of units."""
    text = " ".join(filter(None, stack))
    for cell in stack:
        if descriptor(split_unit(cell)[0]) in TIME_PARTS and not (units and stack[units] and "%" in stack[units]):
            # Under a time's header, further rows give its format and are no name.
            formats = [other for other in stack if other != cell and re.search(r"(?i)yy|utc|gmt", other)]
            name, unit = split_unit(cell)
            return Head(" ".join([cell, *formats]), name, unit or (units and canonical_unit(stack[units])) or "")
    names: list[str] = []
    unit = station = ""
    unit_row = False
    if units and stack[units] and any(stack[:units]) and not canonical_unit(stack[units]):
        stack = [*stack[:units], f"({stack[units].strip('()[]')})", *stack[units + 1 :]]
    for cell in (re.sub(r"</?(su[bp]|[bi]|br ?/?)>", "", cell) for cell in stack if cell):
        if (alone := canonical_unit(cell)) and (names or len(cell) > 1) and not (descriptor(cell) and not names):
            unit, unit_row = alone, True
            continue
        if names and re.fullmatch(r"[(\[].*[)\]]|-", cell):
            unit = cell[1:-1] or unit
            continue
        found, cell = split_station(cell)
        name, own = (cell, "") if species.find(cell) and "%" not in cell else split_unit(cell)
        if own and not canonical_unit(own) and (inner := split_unit(name))[1]:
            both = f"{inner[1]} {own}"
            changes_mass = quantity_of(inner[1]) == "mass concentration" and _OTHER_BASIS.search(own)
            name, own = inner[0], canonical_unit(both) or both if changes_mass else inner[1]
        if not species.find(name) and species.find(bare := _CONCENTRATION.sub("", name)):
            name = bare
        station, unit = found or station, own or unit
        names += [name] if name else []
    spread = len(names) > 1 and SPREAD.fullmatch(names[-1])
    names = names[:1] + [name for name in names[1:] if not (MEAN.fullmatch(name) or SPREAD.fullmatch(name))]
    known = [name for name in names if species.find(name)] or [name for name in names if descriptor(name)]
    # A header that is all unit or station, such as "vehicles", still heads a column.
    name = (known or names or [text])[-1]
    if unit == "pptv" and species.canonical(name) == "H2O":
        unit = "mmol/mol"  # Gas analysers write ppt for parts per thousand of water.
    return Head(text, f"{name} sd" if spread else name, unit, station, limit, unit_row)


def overruled(heads: Iterable[Head], settings: FileSettings, first: int = 0) -> list[Head]:
    """With their keys, and the names and meanings that the user gave them. `first` is the first one's position."""
    result, seen = [], Counter[str]()
    for position, head in enumerate(heads, first + 1):
        seen[head.text] += 1
        key = head.text + f" #{seen[head.text]}" * (seen[head.text] > 1) if head.text else f"column {position}"
        keys = (
            (key, head.name, species.canonical(head.name))
            if key == head.text
            else (key, head.text + f" #{seen[head.text]}")
        )
        name = next(
            (settings.columns[each] for each in (*keys, *[""] * (key == "column 1")) if each in settings.columns), None
        )
        head = replace(head, key=key)
        if name and head.meaning != "elsewhere":
            given = head_of([name])
            kept = head.meaning if head.meaning in ("concentration", "count") and not given.means else ""
            head = replace(head, name=given.name, unit=given.unit or head.unit, meaning=kept, by=USER)
        if head.meaning == "elsewhere":
            result.append(head)
            continue
        meaning = "unused" if name == "" else next((settings.meanings[k] for k in keys if k in settings.meanings), "")
        result.append(replace(head, meaning=meaning, by=USER) if meaning else head)
    return result
