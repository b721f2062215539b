"""A body of any shape as columns of equal length, one a variable. Each is indexed by its cells' own lines."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ....base.plan import ACROSS, VALUE, Shape, Source

#: Stands between the parts of a variable's label: its name, its column where there are several, and its unit.
JOINT = "\x1f"


def chosen_rows(body: pd.DataFrame, shape: Shape) -> pd.DataFrame:
    for position, cell in shape.only.items():
        body = body[body[position].str.strip() == cell]
    for position, cells in shape.without.items():
        body = body[~body[position].str.strip().isin(cells)]
    return body


def lengthened(body: pd.DataFrame, shape: Shape) -> pd.DataFrame:
    """A row for each cell of the columns that run across."""
    if not shape.across:
        return body
    count = len(shape.across)
    rows = np.repeat(np.arange(len(body)), count)
    cells = pd.concat([body[position] for position in shape.across]).array
    long = body.drop(columns=list(shape.across)).iloc[rows]
    long[VALUE] = cells.take(np.tile(np.arange(count), len(body)) * len(body) + rows)
    long[ACROSS] = pd.array(list(shape.across.values()), dtype="str").take(np.tile(np.arange(count), len(body)))
    return long


def labels(body: pd.DataFrame, shape: Shape) -> pd.Series:
    """What each row says that it holds."""
    names = body[shape.names[0]].str.strip()
    for position in shape.names[1:]:
        names = (names + " " + body[position].str.strip()).str.strip()
    return names


def arranged(body: pd.DataFrame, shape: Shape) -> dict[Source, pd.Series]:
    """By source. `body` has the chosen rows only."""
    if shape.kind == "samples across":
        return _turned(body, shape)
    long = lengthened(body, shape)
    if not shape.names or shape.kind == "vehicles":
        return dict(long.items())
    names = labels(long, shape)
    long, names = long[names != ""], names[names != ""]
    units = names.str.slice(0, 0) if shape.unit is None else long[shape.unit].str.strip()
    if shape.unit is not None and (units == "").any():
        units = units.mask(units == "").groupby(names.to_numpy()).transform("first").fillna("")
    variable, variables = pd.factorize(names + JOINT + units)
    key = np.zeros(len(long), np.int64)
    for position in shape.keys:
        codes, uniques = pd.factorize(long[position].str.strip())
        key = pd.factorize(key * len(uniques) + codes)[0]
    repeat = pd.Series(key).groupby([key, variable]).cumcount().to_numpy()
    row = pd.factorize(key * (repeat.max(initial=0) + 1) + repeat)[0]
    firsts = np.unique(row, return_index=True)[1]
    columns: dict[Source, pd.Series] = dict(long.drop(columns=list(shape.values)).iloc[firsts].items())
    for index, label in enumerate(variables.tolist()):
        own = np.flatnonzero(variable == index)
        at = np.full(len(firsts), -1)
        at[row[own]] = own
        lines = long.index[np.where(at < 0, firsts, at)]
        for position, suffix in shape.values.items():
            cells = long[position].array.take(at, allow_fill=True, fill_value="")
            columns[label + JOINT + suffix] = pd.Series(cells, lines)
    return columns


def _turned(body: pd.DataFrame, shape: Shape) -> dict[Source, pd.Series]:
    """Each row as a column. Two of one name stay two."""
    samples = list(shape.across.values())
    columns: dict[Source, pd.Series] = {ACROSS: pd.Series(samples, [body.index[0] - 1] * len(samples), dtype="str")}
    units = [""] * len(body) if shape.unit is None else body[shape.unit].str.strip().tolist()
    rows = body[list(shape.across)].to_numpy(dtype=object).tolist()
    for line, name, unit, row in zip(body.index, labels(body, shape), units, rows, strict=True):
        if name and any(cell.strip() for cell in row):
            label = JOINT.join([name, unit, ""])
            columns[label if label not in columns else f"{label}{JOINT}{line}"] = pd.Series(
                row, [line] * len(row), "str"
            )
    return columns
