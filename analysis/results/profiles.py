"""Profiles side by side, the angles between them, and their nearest references."""

from __future__ import annotations

from itertools import combinations
from typing import Literal

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.params import Params, option
from ..composition import origins
from ..composition.likeness import RATIOS, diagnostic_ratio, side_by_side
from ..composition.matching import PAIR_COLUMNS, nearest_references, pair_row
from ..composition.origins import built_in, profile_choices
from ..composition.references import composite_names
from ..inputs.study import Study
from ..reference import species
from .declare import Output, result

_WEIGHTS = {"mass": "Mass shares", "molar-mass": "Shares × molar mass (Huang W. et al.)"}


def _choices(study: Study) -> list[str]:
    return list(profile_choices(study))


def own_names(study: Study, kinds: tuple[str, ...] = ("uploaded", "measured")) -> list[str]:
    return [name for name, entry in profile_choices(study).items() if entry.kind in kinds]


def _at_first(study: Study) -> tuple[str, ...]:
    """The uploaded profiles among themselves; else the study's own beside the composites."""
    uploaded = own_names(study, ("uploaded",))
    if len(uploaded) > 1:
        return tuple(uploaded)
    return (
        *own_names(study),
        *(name for name in own_names(study, ("reference",)) if name.split(" (")[0] in composite_names()),
    )


class ProfileParams(Params):
    profiles: tuple[str, ...] | None = option(None, "Profiles", choices=_choices, start=_at_first)
    weighting: Literal["mass", "molar-mass"] = option("mass", "Angle of", choices=_WEIGHTS)
    ratios: Literal["mole", "mass"] = option("mole", "Ratios", choices={"mole": "By mole", "mass": "By mass"})
    factors: int = option(3, "Number of PMF factors", help="Used where PMF factors are chosen.", low=2, high=12)


def tunnel_side(study: Study) -> str | None:
    """The profile that roadside air is compared with: the study's own tunnel, else the low-altitude tunnels."""
    names = profile_choices(study)
    if "roadside air" not in names:
        return None
    return next(name for name in ("fleet", "all samples", "low-altitude tunnels") if name in names)


@result("roadside-profile", "Roadside air against tunnel emissions", Params, needs=[("roadside",)])
def roadside_profile(study: Study, _params: Params) -> Output:
    tunnel = tunnel_side(study)
    chosen = origins.profiles(study, ["roadside air", tunnel] if tunnel else [])
    common = side_by_side([each.shares for each in chosen]).dropna() if len(chosen) == 2 else pd.DataFrame()
    if len(common) < 2 or not common.sum().min() > 0:
        raise InputError("the roadside and the tunnel have under two organic species in common", "Add VOCs to both.")
    table = (100 * common / common.sum()).set_axis(["roadside_percent", "tunnel_percent"], axis=1)
    table["enrichment"] = table["roadside_percent"] / table["tunnel_percent"].where(table["tunnel_percent"] > 0)
    table.insert(0, "group", table.index.map(species.group_of))
    pair = dict(zip(PAIR_COLUMNS, pair_row(chosen[0], chosen[1], False), strict=True))
    facts = {"tunnel": tunnel, "theta": pair["theta_deg"], "caution": pair["note"], "basis": chosen[1].basis}
    return Output(
        {"species": table.reset_index(names="species")}, [note for each in chosen for note in each.remarks], facts
    )


@result("profile-angles", "Likeness of source profiles", ProfileParams, needs=[])
def profile_angles(study: Study, params: ProfileParams) -> Output:
    chosen = origins.profiles(study, params.profiles or (), params.factors)
    if not chosen:
        raise InputError("no profile with any mass is chosen", "Choose one or more under Profiles.")
    profiles = {each.name: each.shares for each in chosen}
    by_molar_mass = params.weighting == "molar-mass"
    pairs = [pair_row(a, b, by_molar_mass) for a, b in combinations(chosen, 2)]
    wide = 100 * side_by_side(list(profiles.values())).set_axis(list(profiles), axis=1)
    percent = (
        wide.rename_axis(index="species", columns="profile")
        .T.stack(future_stack=True)
        .dropna()
        .rename("percent")
        .reset_index()
    )
    known = [species.find(name) for name in percent["species"]]
    percent.insert(2, "group", [each.group if each else "unknown" for each in known])
    percent.insert(3, "carbon_number", np.array([each.carbon_number if each else None for each in known], float))
    by_mole = params.ratios == "mole"
    ratios = [
        (each.name, " / ".join(pair), params.ratios, diagnostic_ratio(each.paired(*pair), *pair, by_mole))
        for each in chosen
        for pair in RATIOS
    ]
    own = [each for each in chosen if each.title not in {other.title for other in built_in()}]
    behind = [
        (each.name, each.basis, len(each.amounts), each.samples or np.nan, each.sites or np.nan) for each in chosen
    ]
    tables = {
        "angles": pd.DataFrame(pairs, columns=PAIR_COLUMNS),
        "shares": percent,
        "nearest": nearest_references(own or chosen, built_in(), by_molar_mass),
        "ratios": pd.DataFrame(ratios, columns=["profile", "ratio", "by", "value"]),
        "behind": pd.DataFrame(behind, columns=["profile", "basis", "n_species", "n_samples", "n_sites"]),
    }
    empty = [name for name in params.profiles or () if name in own_names(study) and name not in profiles]
    notes = [
        "Two profiles are compared on the species that both report, with the isomers merged that one of them lumps. "
        "covered_a and covered_b are the shares of each one's mass in those species.",
        *(note for each in chosen for note in each.remarks),
        *(f"{name} is left out: it has no mass of any species." for name in empty),
        *(["The study has no profile of its own: these are built in."] if not own_names(study) else []),
        *(f"{table.file}: {note}" for table in study.tables("profiles") for note in table.notes),
    ]
    weighted = ", each multiplied by its molar mass" * (params.weighting == "molar-mass")
    methods = (
        f"Profiles were compared by the angle between the mass shares of their common species{weighted}, graded as "
        "in Huang W. et al., and by the Pearson distance and the standardised identity distance."
    )
    return Output(
        tables,
        notes,
        {
            "profiles": list(profiles),
            "own": [each.name for each in own],
            "noise": [each.name for each in chosen if each.is_noise],
        },
        methods,
    )
