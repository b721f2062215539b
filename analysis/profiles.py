"""Source profiles: the built-in ones, and how alike two are.

A profile is a Series of mass by species, on any scale. A species that it does not report is absent, never zero.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import species
from .roles import DATA_DIR

#: The upper angle [°] of each grade, after Huang W. et al.
GRADES = {"excellent": 15.0, "good": 30.0, "many similarities": 50.0, "poor": 90.0}
RATIOS = (("toluene", "benzene"), ("m,p-xylene", "ethylbenzene"), ("propane", "isobutane"), ("isopentane", "n-pentane"))
#: With fewer species in common, an angle says little.
FEW_SPECIES = 10


class Likeness(NamedTuple):
    theta: float  # degrees
    n_species: int
    pd: float
    sid: float
    #: The share of each profile's mass that is in the common species.
    covered_a: float
    covered_b: float


@cache
def reference_credits() -> pd.DataFrame:
    """composite, speciate_code and credit, by profile. Do not change the frame."""
    return pd.read_csv(DATA_DIR / "reference_profile_credits.csv", dtype=str, index_col="profile").fillna("")


@cache
def references() -> dict[str, pd.Series]:
    """The built-in profiles as mass shares: the composites, then the single ones of SPECIATE 5.1."""
    table = pd.read_csv(DATA_DIR / "reference_profiles.csv", index_col="species")
    single = {name: shares(table[name]) for name in table}
    members = reference_credits().loc[lambda rows: rows["composite"] != ""].groupby("composite", sort=False).groups
    return {str(name): composite([single[each] for each in names]) for name, names in members.items()} | single


@cache
def published_ratios() -> pd.DataFrame:
    """place, source, ratio and value, of tunnels and roadsides. The source does not say if by mole or by mass."""
    table = pd.read_csv(DATA_DIR / "published_ratios.csv")
    return table.melt(["place", "source"], var_name="ratio").dropna()


def composite_names() -> list[str]:
    return [name for name in references() if name not in reference_credits().index]


def _isomers(name: str) -> frozenset[str]:
    known = species.find(name)
    return frozenset().union(*map(_isomers, known.members)) if known and known.members else frozenset([name])


def counted_once(amounts: pd.Series) -> pd.Series:
    """The reported species, without totals, and with either a lump or its members but never both."""
    amounts = amounts.dropna()
    held = {str(name): _isomers(str(name)) for name in amounts.index if not species.is_total(str(name))}
    for lump in sorted((name for name in held if len(held[name]) > 1), key=lambda name: len(held[name])):
        parts = [name for name in held if held[name] < held[lump]]
        complete = frozenset().union(*(held[name] for name in parts)) == held[lump]
        for name in [lump] if complete else parts:
            del held[name]
    return amounts[list(held)]


def shares(amounts: pd.Series) -> pd.Series:
    """Mass shares that add up to 1. An amount below zero, which is noise about nothing, counts as 0."""
    mass = counted_once(amounts).clip(lower=0)
    return mass / mass.sum() if mass.sum() > 0 else mass


def lumped(profile: pd.Series, lump: str) -> pd.Series:
    """The profile with the members of `lump` merged, if it reports them all."""
    whole = _isomers(lump)
    parts = [name for name in profile.index if _isomers(name) < whole]
    if lump in profile.index or frozenset().union(*map(_isomers, parts)) != whole:
        return profile
    return pd.concat([profile.drop(parts), pd.Series({lump: profile[parts].sum()})])


def side_by_side(profiles: Sequence[pd.Series]) -> pd.DataFrame:
    """A column a profile, with the isomers merged that any of them lumps. NaN is not reported."""
    lumps = {name for profile in profiles for name in profile.index if len(_isomers(name)) > 1}
    for lump in sorted(lumps, key=lambda name: (len(_isomers(name)), name)):
        profiles = [lumped(profile, lump) for profile in profiles]
    table = pd.concat(profiles, axis=1, keys=range(len(profiles)))
    return table.loc[species.in_order(list(table.index))]


def composite(profiles: Sequence[pd.Series]) -> pd.Series:
    """Each species' mean over the profiles that report it, once their common species weigh the same in each."""
    table = side_by_side(profiles)
    return shares((table / table.dropna().sum()).mean(axis=1))


def compare(a: pd.Series, b: pd.Series, by_molar_mass: bool = False) -> Likeness:
    """The angle θ = arccos(x·y / |x||y|), PD = 1 − r² and SID = √2 mean(|x − y| / (x + y)).

    x and y are the shares among the species that both report. by_molar_mass multiplies each share by
    its molar mass for θ, as Huang W. et al. do, and so leaves out species that have none.
    """
    common = side_by_side([shares(a), shares(b)]).dropna()
    weights = np.ones(len(common))
    if by_molar_mass:
        masses = molar_masses(common.index).dropna()
        common, weights = common.loc[masses.index], masses.to_numpy()
    x, y = common.to_numpy(float).T
    covered = float(x.sum()), float(y.sum())
    if len(common) < 2 or min(covered) <= 0:
        return Likeness(np.nan, len(common), np.nan, np.nan, *covered)
    x, y = x / covered[0], y / covered[1]
    cosine = (x * weights) @ (y * weights) / np.linalg.norm(x * weights) / np.linalg.norm(y * weights)
    distance = 1 - np.corrcoef(x, y)[0, 1] ** 2 if len(x) > 2 and np.ptp(x) and np.ptp(y) else np.nan
    sid = np.sqrt(2) * np.divide(np.abs(x - y), x + y, np.zeros(len(x)), where=x + y > 0).mean()
    return Likeness(float(np.degrees(np.arccos(min(cosine, 1.0)))), len(x), float(distance), float(sid), *covered)


def grade(theta: float) -> str:
    if not np.isfinite(theta):
        return ""
    return "excellent" if theta < 15 else next(name for name, top in list(GRADES.items())[1:] if theta <= top + 1e-9)


def molar_masses(names: pd.Index) -> pd.Series:
    """g/mol by species; NaN where unknown."""
    return pd.Series([known.molar_mass if (known := species.find(name)) else None for name in names], names, float)


def diagnostic_ratio(profile: pd.Series, top: str, bottom: str, by_mole: bool) -> float:
    """One species over another; NaN where either is not reported, or the lower is not above zero."""
    pair = lumped(profile, top).reindex([top, bottom])
    first, second = pair / molar_masses(pair.index) if by_mole else pair
    return float(first / second) if second > 0 and first >= 0 else np.nan
