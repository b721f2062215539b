"""Long tables to wide ones, and one table of several stations to one a station."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ..errors import InputError
from ..roles import TIME_ROLES
from .layout import SPECIES_ROWS, Block, Head, head_of
from .names import TIME_PARTS, descriptor, split_station
from .unit_spellings import canonical_unit

_IDENTITY = (*TIME_PARTS, "sample", "site", "kind", "altitude", "lane")


def _keep(block: Block, positions: list[int]) -> Block:
    body = block.body.iloc[:, positions].set_axis(range(len(positions)), axis=1)
    return replace(block, heads=[block.heads[index] for index in positions], body=body)


def _texts(block: Block, position: int) -> pd.Series:
    return block.body.iloc[:, position].str.strip()


def widened(block: Block, role: str | None) -> Block:
    """A table with a row a value as one with a column a variable; any other as it is."""
    name = block.column("species") if block.column("species") is not None else block.column("class")
    value, unit = block.column("value"), block.column("unit")
    if value is None and name is not None and block.heads[-1].unit == "veh":
        value = len(block.heads) - 1
    keys = [index for index, head in enumerate(block.heads) if descriptor(head.name) in _IDENTITY]
    if name is None or value is None or not keys or role in (*SPECIES_ROWS, "inventory"):
        return block
    long = pd.DataFrame({index: _texts(block, index) for index in keys})
    long["name"], long["value"] = _texts(block, name), _texts(block, value)
    long["unit"] = block.heads[value].unit if unit is None else _texts(block, unit)
    long = long[(long["name"] != "") & (long["name"] != block.heads[name].text)]
    stated = long[long["unit"] != ""].groupby("name")["unit"].unique()
    for variable, units in stated.items():
        if len({canonical_unit(text) or text for text in units}) > 1:
            raise InputError(f"{variable} comes in {' and '.join(units)}", "Give each variable one unit.")
    long["repeat"] = long.groupby([*keys, "name"]).cumcount()
    long["line"] = long.assign(line=long.index).groupby([*keys, "repeat"])["line"].transform("min")
    wide = long.pivot(index="line", columns="name", values="value")[long["name"].unique()].fillna("")
    heads = [head_of([text, f"({stated[text][0]})" if text in stated else ""]) for text in wide.columns]
    heads = [replace(head, text=text) for head, text in zip(heads, wide.columns, strict=True)]
    body = pd.concat([long.loc[wide.index, keys], wide], axis=1).set_axis(range(len(keys) + len(heads)), axis=1)
    form = "table, a row a value" if block.format == "table" else block.format
    return replace(block, heads=[*(block.heads[index] for index in keys), *heads], body=body, format=form)


def without_companions(block: Block) -> Block:
    """Take the unit from a `unit` column that follows a value, as UK-AIR writes it, and drop it with its `status`."""
    heads = list(block.heads)
    kept: list[int] = []
    for index, head in enumerate(heads):
        if descriptor(head.name) == "unit" and kept and block.column("species") is None:
            texts = [text for text in _texts(block, index).unique().tolist() if text and descriptor(text) != "unit"]
            units = {canonical_unit(text.split(" (")[0]) or text for text in texts}
            if len(units) > 1:
                cause = f"it comes in {' and '.join(sorted(units))}"
                raise InputError(cause, "Give it one unit.", place=f"column {heads[kept[-1]].text}")
            heads[kept[-1]] = replace(heads[kept[-1]], unit=heads[kept[-1]].unit or "".join(units))
        elif head.name.casefold() != "status" or block.format != "UK-AIR":
            kept.append(index)
    return _keep(replace(block, heads=heads), kept) if len(kept) < len(heads) else block


def by_station(block: Block, role: str | None) -> list[Block]:
    """One block for each station of a time series, whether the headers or a column name them."""
    if role is not None and role not in TIME_ROLES:
        heads = [
            Head(head.text, f"{head.station} {head.name}".strip(), head.unit) if head.station else head
            for head in block.heads
        ]
        return [replace(block, heads=heads)]
    stations = list(dict.fromkeys(head.station for head in block.heads if head.station))
    timed = [index for index, head in enumerate(block.heads) if descriptor(head.name) in TIME_PARTS]
    site = block.column("site")
    if stations and timed and role not in ("traffic", "air"):
        return [_station_columns(block, station) for station in stations] + _beside_stations(block, timed)
    if site is None or not timed or (role is None and block.column("sample") is not None):
        return [block]
    sites = _texts(block, site)
    names = [name for name in sites.unique().tolist() if name and name != block.heads[site].text]
    if len(names) < 2:
        return [block]
    return [
        replace(block, body=block.body[sites == name], part=name, role=split_station(name)[0] or None) for name in names
    ]


def _station_columns(block: Block, station: str) -> Block:
    shared = (*TIME_PARTS, "temperature", "pressure", "fans")
    own = {descriptor(head.name) for head in block.heads if head.station == station}
    positions = [
        index
        for index, head in enumerate(block.heads)
        if head.station == station or (not head.station and descriptor(head.name) in set(shared) - own)
    ]
    return replace(_keep(block, positions), part=station, role=station)


def _beside_stations(block: Block, timed: list[int]) -> list[Block]:
    """Air speed, and whatever else belongs to neither station, such as the counts."""
    timed = [index for index in timed if not block.heads[index].station] or timed[:1]
    free = {index: descriptor(head.name) for index, head in enumerate(block.heads) if head.name and not head.station}
    air = [index for index, meaning in free.items() if meaning in ("air speed", "wind speed")]
    rest = [index for index, meaning in free.items() if meaning in (None, "speed")]
    blocks = [replace(_keep(block, timed + air), part="air", role="air")] if air else []
    return blocks + ([replace(_keep(block, timed + rest), part="other columns", role="")] if rest else [])
