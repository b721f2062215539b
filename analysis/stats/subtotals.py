"""Which columns of a table are sums of others, by their arithmetic and their names."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.spans import Floats

#: A sum is taken as one where chance would give it less often than this, and is remarked on up to the second.
_SURE, _DOUBTFUL = 0.02, 1.5
#: Every subset is tried of up to so many columns, on so many rows.
_MOST_COLUMNS, _MOST_ROWS = 10, 300
#: Every pair of subsets is tried of up to so many columns; of more, every pair of runs.
_MOST_SIGNED = 8
#: Of many rows, this share must add up: tables that are typed by hand have slips.
_AGREEING = 0.9


class Subtotal(NamedTuple):
    parts: list[str]
    #: False where the numbers could also add up by chance, as 50 = 30 + 20 does.
    sure: bool


def find_subtotals(
    table: pd.DataFrame,
    *,
    candidates: Collection[str] | None = None,
    named: Collection[str] = (),
    vouched: Collection[str] = (),
    kin: Iterable[Collection[str]] = (),
    rounded: bool = True,
) -> dict[str, Subtotal]:
    """The `candidates` (all columns by default) that sum others, the smallest first.

    named: their names say so, and any arithmetic will do. vouched: their names say otherwise, and only arithmetic
    that chance cannot explain will do. kin: sets of columns that are likely to be summed. rounded: the values may be
    off by their last digit, as counts are not.
    """
    values = table.iloc[:: max(len(table) // _MOST_ROWS, 1)].astype(float)
    sizes = values.abs().sum()
    found: dict[str, Subtotal] = {}
    kin = [set(names) for names in kin]
    cells, filled = values.to_numpy(), values.fillna(0).to_numpy()
    places = {name: place for place, name in enumerate(values) if sizes[name] > 0}
    for name in sorted(sizes.index[sizes > 0], key=lambda name: (sizes[name], name in named)):
        if candidates is not None and name not in candidates:
            continue
        free = [each for each in places if not (each in found and found[each].sure)]
        rows = ~np.isnan(cells[:, places[name]])
        others = [each for each in free if each != name]
        whole, parts = cells[rows, places[name]], filled[rows].take([places[each] for each in others], axis=1)
        place = free.index(name)
        likely = [[index for index, each in enumerate(others) if each in names] for names in kin]
        for chosen, tries in _subsets(whole, parts, place, likely, 1 if name in named else 2):
            chance = _chance(whole, parts[:, chosen], rounded)
            if chance is None:
                continue
            closes = len(chosen) == len(others) if rounded else chosen == list(range(place - len(chosen), place))
            sure = (
                name in named or tries * chance < _SURE or (closes and place == chosen[-1] + 1 and name not in vouched)
            )
            if sure or (name not in found and tries * chance < _DOUBTFUL):
                found[name] = Subtotal([others[index] for index in chosen], sure)
            if sure:
                break
    return found


def _subsets(
    whole: Floats, parts: Floats, place: int, likely: list[list[int]], fewest: int
) -> Iterator[tuple[list[int], int]]:
    """Sets of columns whose grand total is near the whole's, the likeliest first; each with how many are as likely."""
    count, sums = parts.shape[1], parts.sum(axis=0)
    smaller = np.flatnonzero(sums <= 1.02 * whole.sum()).tolist()
    running = np.r_[0, np.cumsum(sums)]
    edges = np.flatnonzero(
        np.abs(np.sign(np.arange(count + 1) - place) * (running - running[place]) - whole.sum())
        <= 0.021 * abs(whole.sum())
    )
    blocks = [list(range(min(edge, place), max(edge, place))) for edge in edges.tolist()]
    stages = [[list(range(count))], blocks, likely]
    if len(smaller) <= _MOST_COLUMNS:
        stages.append([list(each) for size in range(1, len(smaller) + 1) for each in combinations(smaller, size)])
    elif len(whole) > len(smaller):
        stages.append([_by_weights(whole, parts, smaller)])
    for stage in stages:
        # Growing blocks pass the whole once, so they are two tries and not one each.
        tries = 2 if stage is blocks else len(stage)
        for chosen in stage:
            if len(chosen) >= fewest and abs(sums[chosen].sum() - whole.sum()) <= 0.02 * abs(whole.sum()):
                yield chosen, tries


def _by_weights(whole: Floats, parts: Floats, among: list[int]) -> list[int]:
    """The columns that a fit without negative weights takes whole."""
    from scipy.optimize import nnls

    try:
        weights = nnls(parts[:, among], whole)[0]
    except RuntimeError:
        return []
    return [index for index, weight in zip(among, weights, strict=True) if weight > 0.5]


def parts_adding_to(whole: pd.Series, table: pd.DataFrame) -> list[str]:
    """Columns of counts that add up to `whole`, as many as can be found; or none."""
    step = max(len(table) // _MOST_ROWS, 1)
    table = table.iloc[::step].loc[:, lambda own: own.sum() > 0]
    total, parts = whole.to_numpy(float)[::step], table.to_numpy(float)
    runs = [list(range(first, last + 1)) for first, last in combinations(range(min(parts.shape[1], 60)), 2)]
    for chosen, _ in (
        _subsets(total, parts, 0, sorted(runs, key=len, reverse=True), 1) if total.any() and parts.size else ()
    ):
        missed = np.abs(total - parts[:, chosen].sum(axis=1))
        if (missed <= 1e-4 * total + 1e-9).mean() >= (_AGREEING if len(total) >= 10 else 1):
            return list(table.columns[chosen])
    return []


def _chance(whole: Floats, parts: Floats, rounded: bool) -> float | None:
    """How often unrelated numbers would add up as well as these do; None if they do not."""
    rows = np.unique(np.column_stack([whole, parts]), axis=0)
    rows = rows[np.abs(rows).sum(axis=1) > 0]
    size = np.abs(rows).max(axis=1)
    unit = 10.0 ** (np.floor(np.log10(size)) - 7)
    steps = np.gcd.reduce(np.round(rows / unit[:, None]).astype(np.int64), axis=1) * unit
    slack = 1e-6 * size
    if rounded:
        digits = 10.0 ** np.floor(np.log10(steps) + 1e-9)
        printed = np.maximum(digits, 10.0 ** (np.floor(np.log10(size)) - 2) * _has_three_digits(rows[:, 0]))
        slack = np.maximum(slack, np.minimum(0.5 * printed * (1 + np.sqrt(parts.shape[1])), 0.01 * size))
    missed = np.abs(rows[:, 0] - rows[:, 1:].sum(axis=1))
    agree = missed <= slack
    if agree.mean() < (_AGREEING if len(rows) >= 10 else 1):
        return None
    chances = np.minimum(np.maximum(steps, 2 * missed) / size, 0.5)[agree]
    shares = rows[agree, 1:] / size[agree, None]
    # Counts that are rounded from fixed shares do not add up in every one of many rows, so those that do are a sum.
    exact = not rounded and agree.all() and len(rows) >= 10
    if len(shares) > 1 and np.ptp(shares, axis=0).max() < (1e-9 if exact else 0.02):
        return 0.2  # Fixed shares are one coincidence, however many rows repeat it.
    return float(np.prod(chances))


def _has_three_digits(values: Floats) -> NDArray[np.bool_]:
    return np.array([float(f"{value:.3g}") == value for value in values])


def equal_sums(table: pd.DataFrame) -> Iterator[tuple[list[str], list[str], bool]]:
    """Pairs of sets of two or more columns of counts with the same sum, and whether that is beyond chance."""
    values = table.iloc[:: max(len(table) // _MOST_ROWS, 1)].loc[:, lambda own: own.sum() > 0].astype(float)
    names, numbers = list(values.columns), values.to_numpy()
    if len(names) < 4:
        return
    if len(names) <= _MOST_SIGNED:
        signs = np.array(list(product((1, -1, 0), repeat=len(names))), float).reshape(-1, len(names))
    else:
        ends = combinations_with_replacement(range(len(names) + 1), 4)
        places = np.arange(len(names))
        signs = np.array([(places >= a) * (places < b) * 1.0 - (places >= c) * (places < d) for a, b, c, d in ends])
    signs = signs[((signs > 0).sum(axis=1) > 1) & ((signs < 0).sum(axis=1) > 1)]
    signs = signs[np.abs(signs @ numbers.sum(axis=0)) <= 0.01 * np.abs(signs) @ numbers.sum(axis=0)]
    for each in sorted(signs, key=lambda own: -np.abs(own).sum()):
        sides = numbers[:, each > 0], numbers[:, each < 0]
        chances = [_chance(own.sum(axis=1), other, False) for own, other in (sides, sides[::-1])]
        if each[each != 0][0] > 0 and (known := [chance for chance in chances if chance is not None]):
            first, second = ([name for name, sign in zip(names, each, strict=True) if sign == side] for side in (1, -1))
            yield first, second, len(signs) * min(known) < _SURE and len(np.unique(numbers, axis=0)) > 3


def weighted_sum_of(name: str, table: pd.DataFrame, *, plain: bool = False) -> list[str]:
    """The two or more columns of which this one is a weighted, or a `plain`, sum to within one or two; else none."""
    whole, others = table[name].to_numpy(float), table.drop(columns=name)
    others = others.loc[:, (others.sum() > 0) & (others.sum() < whole.sum())]
    numbers = others.to_numpy(float)
    if others.shape[1] < 2 or len(np.unique(numbers, axis=0)) < 2 * others.shape[1] + 4 or whole.std() < 3:
        return []
    weights = np.linalg.lstsq(numbers, whole, rcond=None)[0]
    used = numbers.mean(axis=0) * np.abs(weights) > 0.5
    shares = numbers[:, used] / np.maximum(numbers[:, used].sum(axis=1, keepdims=True), 1)
    if used.sum() < 2 or np.abs(whole - numbers @ weights).max() > 2 or np.ptp(shares, axis=0).max() < 0.02:
        return []
    fits = np.abs(weights[used] - 1).max() < 0.1 if plain else weights[used].min() > 0.2 and weights[used].max() > 0.9
    return list(others.columns[used]) if fits else []


def exact_sums(table: pd.DataFrame) -> list[int]:
    """The positions of those of a few columns of counts that are sums of others in too many rows for chance."""
    if not 2 < table.shape[1] <= 24 or len(table := table.dropna()) < 12:
        return []
    found = find_subtotals(table.set_axis([str(place) for place in range(table.shape[1])], axis=1), rounded=False)
    return [int(name) for name, own in found.items() if own.sure]
