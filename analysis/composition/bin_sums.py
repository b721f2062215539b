"""IVOCs summed by volatility bin, and how the bins move together."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.spans import Floats
from ..emissions.fleet_factors import FactorSeries, all_factors
from ..emissions.screens import default_rules
from ..inputs.study import Study
from ..reference import species
from ..reference.sums import parts_of
from ..stats.intervals import series_ratio
from ..stats.ratios import ratios_by
from . import volatility
from .compose import Composition

_NONE = ("the study has no IVOCs here", "Name columns as in the example, such as n-dodecane or B12.")


def part_column(part: str) -> str:
    return part.replace("-", "_").replace(" ", "_")


def _over(series: FactorSeries, like: FactorSeries) -> Floats:
    """The pooled factor of those intervals of a series that lie within each interval of another."""
    assert series.term
    owner = np.searchsorted(like.spans.start, series.spans.start, side="right") - 1
    inside = (owner >= 0) & (series.spans.end <= like.spans.end[owner])
    top, bottom = pd.DataFrame(series.term.top[inside]), pd.Series(series.term.bottom[inside])
    return ratios_by(top, bottom, pd.Series(owner[inside]))[0].reindex(range(len(like.spans))).to_numpy()


def by_bin(mix: Composition) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each bin with its parts, and one for all bins."""
    masses = mix.apart
    places = {name: where for name in masses.index if (where := volatility.place(name))}
    if not places:
        raise InputError(*_NONE)
    rows = []
    for carbon in sorted({carbon for carbon, _ in places.values()}):
        own = {name: part for name, (number, part) in places.items() if number == carbon}
        row = dict(zip(("total", "ci_low", "ci_high"), mix.total(dict.fromkeys(own, 1.0)), strict=True))
        for part in volatility.PARTS:
            row[part_column(part)] = masses[[name for name in own if own[name] == part]].sum(min_count=1)
        ratio = row["total"] / row["n_alkane"] if row["n_alkane"] > 0 else np.nan
        rows.append({"bin": f"B{carbon}", "unit": mix.unit, **row, "ratio_to_alkane": ratio})
    total = pd.DataFrame([mix.total(dict.fromkeys(places, 1.0))], columns=["value", "ci_low", "ci_high"])
    return pd.DataFrame(rows), total.assign(unit=mix.unit)


def bin_correlations(study: Study) -> dict[str, pd.DataFrame]:
    """`pairs`: the bins' factors against each other and other species. `ratios`: each over its n-alkane."""
    series = all_factors(study, default_rules(study)).series
    places = {name: where for name in series if (where := volatility.place(name))}
    if not places:
        raise InputError(*_NONE)
    like = series[next(iter(places))]
    assert like.term
    columns, ratios, distance = {}, [], like.term.bottom
    for carbon in sorted({carbon for carbon, _ in places.values()}):
        name, own = f"B{carbon}", [each for each, where in places.items() if where[0] == carbon]
        values = columns[name] = np.sum([_over(series[each], like) for each in parts_of(own).addends], axis=0)
        for alkane in (_over(series[each], like) for each in own if places[each][1] == "n-alkane" and len(own) > 1):
            n = int(np.isfinite(values + alkane).sum())
            with np.errstate(invalid="ignore"):  # A constant has no correlation.
                r = pd.Series(values).corr(pd.Series(alkane), min_periods=5)
            ratios.append((name, *series_ratio(values * distance, alkane * distance, like.spans), r, n))
    bins = list(columns)
    others = [name for name in series if species.group_of(name) in ("inorganic gases", "particles")]
    others += [name for name in ("benzene", "toluene", "ethene", "isopentane") if name in series]
    frame = pd.DataFrame(columns | {name: _over(series[name], like) for name in others})
    r, seen = frame.corr(min_periods=5), frame.notna().astype(int)
    n_pairs = seen.T @ seen
    pairs = [(name, other, r[name][other], n_pairs[name][other]) for name in bins for other in frame]
    return {
        "pairs": pd.DataFrame(pairs, columns=["bin", "species", "r", "n"]),
        "ratios": pd.DataFrame(ratios, columns=["bin", "ratio", "ci_low", "ci_high", "r", "n"]),
    }
