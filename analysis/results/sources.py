"""Reading PMF: the factors' names, profiles and shares, and how sure these are."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..base.params import option
from ..composition.pmf import naming, stability
from ..composition.pmf.apportioned import share_word
from ..composition.pmf.fitting import FitParams, screened, telling
from ..composition.pmf.solution import Solution
from ..inputs.study import Study
from .declare import Output, result
from .pmf import NEEDS, OWN_DATA, is_long, pmf_fit

#: With fewer of its refits mapped back to it [%], a factor is not reproducible. Norris et al. (2014).
WELL_MAPPED = 80


class BootstrapParams(FitParams):
    refits: int = option(100, "Bootstrap refits", low=20, high=1000)
    block: int = option(0, "Block length", low=0, help="Samples in a block. 0 finds it from their correlation.")


def solution_of(study: Study, params: Any = None, **values: Any) -> Solution:
    solution: Solution = pmf_fit(study, params, **values).facts["solution"]
    return solution


@result("pmf-shares", "Sources and their shares", FitParams, needs=NEEDS, slow=is_long)
def pmf_shares(study: Study, params: FitParams) -> Output:
    fit = pmf_fit(study, params)
    solution: Solution = fit.facts["solution"]
    suggested, amounts = naming.suggest(solution), solution.amounts
    saved, names = naming.saved_names(study, solution), naming.names_of(study, solution, suggested)
    shares = pd.DataFrame({"factor": amounts.index + 1, "source": names, "unit": solution.whole.unit, "mean": amounts})
    shares = shares.assign(share_percent=100 * amounts / amounts.sum())
    rivals = fit.facts["fit"].rivals if "fit" in fit.facts else np.zeros(0)
    if len(rivals) > 1:
        theirs = rivals @ solution.weights.to_numpy()
        theirs *= 100 / theirs.sum(axis=1, keepdims=True)
        shares = shares.assign(starts_low=theirs.min(axis=0), starts_high=theirs.max(axis=0))
    shares = shares.join(suggested)
    profiles = _long(names, solution, percent_of_species=solution.percent)
    mass = (solution.contributions * amounts).set_axis(names, axis=1)
    by_sample = mass.rename(columns={name: f"{name} (source)" for name in solution.info})
    tables = {"shares": shares, "profiles": profiles, "contributions": solution.info.join(by_sample)}
    for by, labels in solution.groups().items():
        means = mass.groupby(labels, sort=by != "site").mean().rename_axis(index=by, columns="source")
        percent = 100 * means.div(means.sum(axis=1), axis=0)
        table = pd.DataFrame(
            {"mean": means.stack(future_stack=True), "share_percent": percent.stack(future_stack=True)}
        ).reset_index()
        tables[by] = table.assign(unit=solution.whole.unit, n=table[by].map(labels.value_counts()))
    counted = solution.counted
    whole = counted[0] if len(counted) == 1 else f"the sum of {len(counted)} species"
    by = {"mass": ", by mass", "mole": ", by mole", "unstated": ""}[solution.whole.basis]
    notes = [*fit.notes, f"Shares are of {whole}{by}, as fitted.", *solution.whole.remarks]
    if not all(saved):
        notes.append("Names are suggestions from reference profiles and tracers, until you give your own.")
    facts = {
        "key": solution.key,
        "saved": saved,
        "samples": len(mass),
        "whole": whole,
        "rivals": len(rivals),
        "unit": solution.whole.unit,
        "shares_of": share_word(solution.whole),
    }
    return Output(tables, notes, facts, fit.methods)


def _long(names: list[Any], solution: Solution, **frames: pd.DataFrame) -> pd.DataFrame:
    """The profiles, and these frames of species × factors, as one table with a row for each pair."""
    frames = {"concentration": solution.profiles, **frames}
    stacked = {column: frame.set_axis(names, axis=1).T.stack(future_stack=True) for column, frame in frames.items()}
    table = (
        pd.DataFrame(stacked)
        .rename_axis(["source" if isinstance(names[0], str) else "factor", "species"])
        .reset_index()
    )
    table.insert(2, "unit", [solution.units.get(name, "") for name in table["species"]])
    return table


def factor_names(study: Study, params: Any) -> list[str]:
    return list(pmf_shares(study, params).table["source"])


@result("pmf-bootstrap", "Bootstrap of the PMF solution", BootstrapParams, needs=OWN_DATA, slow=True, uses_names=False)
def pmf_bootstrap(study: Study, params: BootstrapParams) -> Output:
    x, u, _ = screened(study, params)
    base = pmf_fit(study, params)
    solution, fit = base.facts["solution"], base.facts["fit"]
    block = min(params.block or stability.block_length(fit.g), max(len(x) // 2, 1))
    refits = stability.bootstrap(
        x.to_numpy(), u.to_numpy(), fit, refits=params.refits, block=block, seed=params.seed, robust=params.robust,
        floor=params.floor, tick=telling(f"Refitting {params.refits} resamples"),
    )  # fmt: skip
    numbers = list(range(1, len(fit.f) + 1))
    # A factor that no refitted one maps to has vanished from that refit: leaving the refit out would flatter it.
    f = np.nan_to_num(np.stack([refits.of_factor(factor) for factor in range(len(numbers))], axis=1))
    weights = solution.weights.to_numpy()
    percent = 100 * (f @ weights) / (refits.f @ weights).sum(axis=1)[:, None]
    low, high = np.percentile(percent, (2.5, 97.5), axis=0)
    own = solution.amounts / solution.amounts.sum()
    shares = pd.DataFrame({"factor": numbers, "share_percent": 100 * own, "ci_low": low, "ci_high": high})
    shares["mapped_percent"] = 100 * (refits.mapped == np.arange(len(numbers))).mean(axis=0)
    mapping = pd.DataFrame({f"base {number}": (refits.mapped == number - 1).sum(axis=0) for number in numbers})
    mapping = mapping.assign(unmapped=(refits.mapped < 0).sum(axis=0))
    mapping.insert(0, "factor", numbers)
    bounds = [pd.DataFrame(bound.T, x.columns) for bound in np.percentile(f, (2.5, 97.5), axis=0)]
    profiles = _long(numbers, solution, ci_low=bounds[0], ci_high=bounds[1])
    how = f"{params.refits} bootstrap refits in blocks of {block} sample{'s' * (block > 1)}"
    notes = [
        *base.notes,
        f"Intervals are the 2.5th to 97.5th percentiles of {how}; {refits.converged.sum()} converged.",
        "They show the effect of sampling, and not that of the number of factors or of rotation.",
    ]
    methods = (
        f"Intervals come from {how}, mapped to the base factors at r ≥ {stability.MAPPED_FROM} (Paatero et al., 2014); "
        f"each factor mapped to its own in at least {shares['mapped_percent'].min():.0f} % of them."
    )
    tables = {"shares": shares, "mapping": mapping, "profiles": profiles}
    return Output(
        tables,
        notes,
        {"how": how, "samples": len(x), "shares_of": share_word(solution.whole)},
        f"{base.methods} {methods}",
    )


@result("pmf-displacement", "Displacement of the PMF solution", FitParams, needs=OWN_DATA, slow=True, uses_names=False)
def pmf_displacement(study: Study, params: FitParams) -> Output:
    x, u, category = screened(study, params)
    base = pmf_fit(study, params)
    solution, fit = base.facts["solution"], base.facts["fit"]
    strong = x.columns[category == "strong"]
    sums = np.array([*(x.columns == name for name in strong), solution.weights.to_numpy()], float)
    moved = stability.displace(
        x.to_numpy(), u.to_numpy(), fit, sums, robust=params.robust,
        floor=params.floor, tick=telling("Displacing each profile value"),
    )  # fmt: skip
    numbers = list(range(1, len(fit.f) + 1))
    swaps = pd.DataFrame(moved.swaps.T, columns=[f"swaps_at_{rise}" for rise in stability.RISES])
    percent = 100 / solution.amounts.sum()
    shares = pd.DataFrame({"factor": numbers, "share_percent": solution.amounts * percent})
    for level in (0, -1):
        for side, values in (("low", moved.low), ("high", moved.high)):
            shares[f"{side}_{stability.RISES[level]}"] = np.minimum(values[level, :, -1] * percent, 100)
    bounds = {
        f"{side}_{rise}": pd.DataFrame(values[level, :, :-1].T, strong).reindex(x.columns)
        for level, rise in enumerate(stability.RISES)
        for side, values in (("low", moved.low), ("high", moved.high))
    }
    q = (fit.q_robust if params.robust else fit.q_true)[fit.best]
    notes = [*base.notes, f"Strong species are displaced. The largest fall of Q was {moved.fall:.2g}, of {q:,.0f}."]
    notes += ["The weights that robust mode gave to outliers are held."] * params.robust
    if moved.unfinished:
        notes.append(
            f"{moved.unfinished} displacements never raised Q by 25: their bounds are the farthest values met."
        )
    methods = (
        f"Displacement (Paatero et al., 2014) gave {int(moved.swaps[0].sum())} factor swaps at a rise of Q of 4, "
        f"and a largest fall of Q of {100 * moved.fall / max(q, 1):.2g} %."
    )
    tables = {"swaps": shares.join(swaps), "profiles": _long(numbers, solution, **bounds)}
    return Output(
        tables, notes, {"fall_percent": 100 * moved.fall / max(q, 1), "shares_of": share_word(solution.whole)}, methods
    )
