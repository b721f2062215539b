"""Columns that describe the air or the sample, and are no species; and those that describe an instrument instead."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ....base.plan import Column
from ....reference.units import convert, quantity_of
from ..unit_spellings import canonical_unit
from .aside import INSTRUMENT, LABEL_MEANINGS, aside
from .draft import Draft
from .seen import Seen
from .units import level

_SHORT = dict.fromkeys(
    ("at", "ta", "tair", "t air", "t_air", "tamb", "temp", "temperature"), "temperature"
) | dict.fromkeys(("bp", "pres", "press", "pressure"), "pressure")
#: An instrument is at least this warm inside.
_INDOORS_C = 25
#: From here on a temperature is sooner that of a heated cell than of the air.
_HEATED_C = 45
_KINDS = re.compile(
    r"(?i)(in|out)side|(in )?tunnel|background|bkg|ambient|upwind|sample|blank|roadside|隧道[内外]|背景"
)
#: The pressure [kPa] and temperature [°C] that the air beside a road can have.
_OF_AIR = {"pressure": ("kPa", 30, 115), "temperature": ("degC", -60, 70)}


def condition_of(draft: Draft, seen: Seen, columns: Sequence[Seen]) -> str:
    meaning, name = seen.means, seen.head.name.casefold()
    if seen.head.meaning:
        return meaning
    if draft.role == "air" and (meaning in ("wind speed", "speed") or name == "velocity"):
        meanings = {column.means for column in columns}
        better = "air speed" in meanings or (meaning == "speed" and "wind speed" in meanings)
        return meaning if better else "air speed"
    if draft.role == "air" and name in ("direction", "dir", "air direction", "flow direction", "方向"):
        return "wind direction"
    if draft.role == "samples" and meaning in ("", "site") and seen.kind == "text" and not seen.given:
        kinds = len(seen.labels) > 1 and all(map(_KINDS.fullmatch, seen.labels))
        if kinds and not any(column.means == "kind" for column in columns):
            return "kind"
    if not meaning and (found := _unnamed_condition(draft, seen, columns)):
        return found
    if meaning in LABEL_MEANINGS and canonical_unit(seen.head.unit) and not seen.given:
        return ""
    if len(name) == 1 and name.isascii() and quantity_of(seen.head.unit) not in ("temperature", "pressure"):
        # P is phosphorus too.
        beside_humidity = name == "t" and not seen.head.unit and any(c.means == "relative humidity" for c in columns)
        return "temperature" if beside_humidity and -40 < level(seen) < 45 and seen.labels != ["0"] else ""
    return meaning


def of_the_air(draft: Draft, seen: Seen, columns: Sequence[Seen], meaning: str) -> Column:
    """An instrument's own temperature or pressure is not the air's."""
    head, (to, low, high) = seen.head, _OF_AIR[meaning]
    unit = seen.setting(draft.settings.units, meaning) or head.unit
    column = seen.column(
        meaning, head.by or "its header", name=meaning, numeric=draft.role is not None or seen.kind != "text"
    )
    if not unit and len(head.name) == 1:
        return replace(
            column, unit="degC", guessed=not seen.given, evidence="it stands beside the humidity, and its values fit °C"
        )
    outright = head.by or re.search(r"(?i)air|amb|atm|baro|outs|outd|tunnel|luft|气", head.name)
    if outright or draft.role in ("air", "samples") or quantity_of(unit) != meaning:
        return column
    value = convert(level(seen), unit, to)
    slipped = meaning == "pressure" and any(low <= value * factor <= high for factor in (10, 0.1, 1e3, 1e-2, 1e-3))
    if (
        not low <= value <= high
        and not slipped
        and not (meaning == "temperature" and 213 < level(seen) < 343)
        and value == value
    ):
        return aside(seen, f"{level(seen):.4g} {unit} is no {meaning} of the air, so it is the instrument's own")
    heated = [c for c in (columns if meaning == "pressure" else [seen]) if _is_heated(c)]
    if heated:
        return aside(seen, f"at {level(heated[0]):.3g} {heated[0].head.unit} it may be a heated cell's", guessed=True)
    own = [
        c
        for c in columns
        if INSTRUMENT.search(c.head.text) and c.kind == "number" and not re.search(r"(?i)air|traffic|veh", c.head.text)
    ]
    weather = any(column.means in ("wind speed", "wind direction", "air speed") for column in columns)
    warm = meaning == "temperature" and value >= _INDOORS_C
    if own and warm and not weather and not any(quantity_of(c.head.unit) == meaning for c in own):
        return aside(seen, f"beside {own[0].header} it may be the instrument's own {meaning}", guessed=True)
    return (
        replace(column, guessed=True, evidence=f"beside {own[0].header} it could also be the instrument's own")
        if own
        else column
    )


def _is_heated(seen: Seen) -> bool:
    bare = seen.means == "temperature" and not seen.head.by and quantity_of(seen.head.unit) == "temperature"
    return bare and _HEATED_C <= convert(level(seen), seen.head.unit, "degC") < 200


def _unnamed_condition(draft: Draft, seen: Seen, columns: Sequence[Seen]) -> str:
    """A condition under a header that is not its usual name, by its unit or its cells."""
    name = seen.head.name.casefold()
    quantity = quantity_of(seen.setting(draft.settings.units) or seen.head.unit)
    if (short := _SHORT.get(re.sub(r"^(tunnel|outdoor|outside)[ _]", "", name))) and short == quantity:
        return short
    meanings = (column.means for column in columns)
    if draft.role == "air" and quantity_of(seen.head.unit) == "speed":
        speeds = [column for column in columns if quantity_of(column.head.unit) == "speed"]
        if speeds == [seen] and not any(column.means in ("air speed", "wind speed", "speed") for column in columns):
            return "air speed"
    if re.search(r"(?<![a-z])fans?(?![a-z])", name) and not quantity and len(seen.labels) <= 12:
        states = seen.whole or {label.casefold() for label in seen.labels} <= {
            "on",
            "off",
            "yes",
            "no",
            "true",
            "false",
        }
        first = next(column for column in columns if re.search(r"(?i)fan", column.header))
        if states and seen is first and "fans" not in meanings and draft.role in ("air", "inlet", "outlet"):
            return "fans"
    return ""
