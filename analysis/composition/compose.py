"""The one type that says what something is made of. Profiles, PMF, NNLS, ozone and aerosol all take it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..base.spans import Spans
from ..base.wording import by_reason, listed
from ..reference import species
from ..reference.constants import CARBON_MOLAR_MASS
from ..reference.sums import REPORTED_TOTAL, Parts, isomers, parts_of
from ..reference.units import CONCENTRATIONS, convert, convert_concentration, counts_in, quantity_of
from ..stats.intervals import Estimate
from ..stats.ratios import Term, row_levels, sum_of_ratios

Basis = Literal["mass", "mole", "unstated"]
#: Σ coefficient × measured amount, with its 95 % interval.
Summation = Callable[[Mapping[str, float]], Estimate]
#: The unit of amounts that are known in proportion only.
RELATIVE = "g/g"
#: What shares are of on each basis, for a sentence or an axis.
SHARES_OF = {"mass": "mass", "mole": "molecules", "unstated": "summed values"}
_NOT_ORGANIC, _UNPLACED = "as particles or inorganic gases", "as not known to be organic"
_BASIS_NOTES = {
    "mass": [],
    "mole": ["These amounts cannot be made masses, so their shares and sums are by mole."],
    "unstated": [
        "No unit is stated. Shares and sums take the values as masses, and are wrong if they are mixing ratios."
    ],
}


@dataclass(frozen=True, eq=False)
class Composition:
    """Amounts by species, in which nothing counts twice. A species that is not reported is absent, never zero."""

    #: Its name among profiles, and how a sentence calls it.
    name: str
    title: str
    unit: str
    basis: Basis
    #: As measured: a whole, such as an IVOC bin, still holds its parts.
    amounts: pd.Series
    #: What made each amount from its value in the data's own unit.
    scale: pd.Series
    #: Why each of the data's other names is not in it.
    left_out: dict[str, str]
    #: The amounts of those that are left out only because they are not known to be organic.
    unplaced: pd.Series
    #: The samples or intervals behind it, and their sites; 0 where that is not known.
    samples: int = 0
    sites: int = 0
    notes: tuple[str, ...] = ()
    #: None without repeated measurements. It takes coefficients of `amounts`.
    summation: Summation | None = None
    #: The values of some species over the time that they share, in the data's own units. None if all share all of it.
    together: Callable[[list[str]], Mapping[str, float]] | None = None

    @cached_property
    def parts(self) -> Parts:
        return parts_of(self.amounts.index)

    @property
    def apart(self) -> pd.Series:
        """The amounts that add up to the whole: each bin less its parts."""
        return self.parts.apart(self.amounts)

    @cached_property
    def shares(self) -> pd.Series:
        """Its profile. An amount below zero, which is noise about nothing, counts as 0."""
        return shares(self.apart)

    @property
    def remarks(self) -> list[str]:
        """Its notes, with its basis and what it leaves out."""
        below = list(self.apart.index[self.apart < 0])
        return [
            *self.notes,
            *_BASIS_NOTES[self.basis],
            *by_reason(self.left_out, f"Not in {self.title}"),
            *[f"Taken less the parts that are given beside them: {listed(list(self.parts.inside))}."]
            * bool(self.parts.inside),
            *[f"Below zero in {self.title}, which sums keep and profiles count as 0: {listed(below)}."] * bool(below),
        ]

    @cached_property
    def is_noise(self) -> bool:
        """Whether it was measured, and neither its whole nor any of its larger parts can be told from zero."""
        if self.summation is None or not self.total().low <= 0:
            return False
        return not any(self.total({name: 1.0}).low > 0 for name in self.shares.index[self.shares > 0.1])

    def total(self, weights: Mapping[str, float] | None = None) -> Estimate:
        """Σ weight × amount over the species that have a weight; without weights, the whole amount."""
        coefficients = self.parts.coefficients(weights)
        if not coefficients:
            return Estimate(np.nan, np.nan, np.nan)
        if self.summation:
            return self.summation(coefficients)
        return Estimate(sum(self.amounts[name] * each for name, each in coefficients.items()), np.nan, np.nan)

    def paired(self, first: str, second: str) -> pd.Series:
        """Amounts for the ratio of two species or lumps: those of the time in which both were measured."""
        if self.together is None:
            return self.shares
        names = [name for name in self.amounts.index if isomers(name) <= isomers(first) | isomers(second)]
        return pd.Series(self.together(names), dtype=float) * self.scale[names]

    def organic(self, also: Collection[str] = ()) -> Composition:
        """Its organic vapours alone. `also` are names outside the species table that are known to be such."""
        unknown = [name for name in self.amounts.index if species.find(name) is None]
        kept = [name for name in self.amounts.index if species.is_organic(name) or (name in unknown and name in also)]
        others = {
            name: _UNPLACED if name in unknown else _NOT_ORGANIC for name in self.amounts.index if name not in kept
        }
        spelt = [name for name in unknown if name in kept and name not in also]
        notes = [f"Not in the species table, and taken as organic by their names: {listed(spelt)}."] * bool(spelt)
        return replace(
            self, amounts=self.amounts[kept], scale=self.scale[kept], left_out=self.left_out | others,
            unplaced=self.amounts[[name for name in unknown if name in others]], notes=(*self.notes, *notes),
        )  # fmt: skip

    def per_gram(self) -> Composition:
        """Scaled to one gram, without an interval."""
        whole, note = self.apart.sum() or np.nan, "The profile is scaled to one gram of its organic species."
        return replace(
            self, unit=RELATIVE, amounts=self.amounts / whole, scale=self.scale / whole, unplaced=self.unplaced / whole,
            notes=(note, *self.notes), summation=None,
        )  # fmt: skip


def shares(amounts: pd.Series) -> pd.Series:
    """Amounts that do not overlap, as shares that add up to 1. One below zero counts as 0."""
    mass = amounts.dropna().clip(lower=0)
    return mass / mass.sum() if mass.sum() > 0 else mass


def compose(
    name: str, title: str, values: pd.Series, units: str | Mapping[str, str], *, totals: Collection[str] = (),
    density: float = 1.0, left_out: Mapping[str, str] | None = None, **evidence: Any,
) -> Composition:  # fmt: skip
    """Values by species, in any units, as masses in one unit. What cannot be converted is listed.

    totals: names that sum the others. density: of the air [mol/L], for mixing ratios. evidence: samples, sites, notes,
    summation and together. Where most species have no molar mass to convert them with, the basis is by mole.
    """
    values = values.astype(float)
    own = {str(each): units if isinstance(units, str) else units.get(each, "") for each in values.index}
    out = dict(left_out or {}) | dict.fromkeys(values.index[values.isna()], "for want of a value")
    summing = {each: why for each, why in parts_of(own, totals).left_out.items() if why == REPORTED_TOTAL}
    out |= summing if len(summing) < len(own) else {}
    names = [each for each in own if each not in out]
    # The organic species decide the unit, where there are any.
    deciding = [each for each in names if species.is_organic(each)] or names
    converted = {each: _as_mass(each, own[each], density) for each in names}
    basis: Basis = "mass"
    if 2 * sum(converted[each] is not None for each in deciding) < len(deciding):
        converted, basis = {each: _as_moles(own[each]) for each in names}, "mole"
    found = [pair[1] for each in deciding if (pair := converted[each])]
    unit = max(sorted(set(found)), key=found.count, default="")
    scale = {each: pair[0] for each in names if (pair := converted[each]) and pair[1] == unit}
    out |= {
        each: f"since {own[each] or 'no unit'} cannot be made {unit or 'the unit of the others'}"
        for each in names
        if each not in scale
    }
    if len(scale) > 1:
        out |= parts_of(scale).left_out
    weights = pd.Series({each: factor for each, factor in scale.items() if each not in out}, dtype=float)
    evidence["notes"] = tuple(evidence.get("notes", ()))
    amounts = values.loc[weights.index] * weights
    return Composition(
        name, title, unit, basis if unit else "unstated", amounts, weights, out, amounts.iloc[:0], **evidence
    )


def _as_mass(name: str, unit: str, density: float) -> tuple[float, str] | None:
    """What one of `unit` weighs, and the unit of that; None where a constant is lacking."""
    known, kind = species.find(name), counts_in(unit)
    molar_mass, carbons = (known.molar_mass, known.carbon_number) if known else (None, None)
    if quantity_of(unit) in CONCENTRATIONS:
        mass = convert_concentration(1.0, unit, "ug/m3", density=density, molar_mass=molar_mass, carbon_number=carbons)
        return None if mass is None else (mass, "ug/m3")
    if kind not in ("mole", "carbon"):
        return 1.0, unit
    each = molar_mass and (molar_mass if kind == "mole" else carbons and molar_mass / carbons)
    absolute = re.fullmatch(r"([nuµμm]?)(mol|g) ?C? ?/ ?(km|kg|m3)", unit)
    if not each or not absolute:
        return (each, RELATIVE) if each else None
    prefix, amount, per = absolute.groups()
    return each / (CARBON_MOLAR_MASS if amount == "g" else 1), f"{re.sub('[µμ]', 'u', prefix)}g/{per}"


def _as_moles(unit: str) -> tuple[float, str] | None:
    if quantity_of(unit) == "mixing ratio":
        return convert(1.0, unit, "ppbv"), "ppbv"
    return (1.0, unit) if counts_in(unit) in ("mole", "carbon") or quantity_of(unit) == "number concentration" else None


def of_samples(values: pd.DataFrame, spans: Spans | None = None) -> tuple[pd.Series, Summation, list[str]]:
    """Each species' mean over the same samples, whatever its gaps; their summation; and a note where that matters.

    Samples with spans count by their length.
    """
    weights, used = np.ones(len(values)) if spans is None else spans.length.astype(float), values.notna().any(axis=1)
    weights = weights / weights[used].mean() if used.any() else weights
    weighted = values.mul(weights, axis=0)
    levels = row_levels(weighted, weights)
    terms = {str(name): Term(own.to_numpy(float), levels, spans) for name, own in weighted.items() if own.count()}
    means = pd.Series({name: term.value for name, term in terms.items()}, values.columns, float)

    def summation(coefficients: Mapping[str, float]) -> Estimate:
        return sum_of_ratios([terms[name].times(each) for name, each in coefficients.items()])[0]

    plain = weighted.sum() / values.notna().mul(weights, axis=0).sum()
    moved = list(means.index[(means - plain).abs() > 0.01 * means.abs()])
    note = f"These have gaps, and are set against the other species in the samples that both have: {listed(moved)}."
    return means, summation, [note] * bool(moved)
