"""Fuel-based factors of canister samples, by sample, site and altitude."""

from __future__ import annotations

from typing import Literal

from ..base.params import Params, option
from ..composition.low_tunnels import beside_low_tunnels
from ..emissions.altitude import by_altitude, organic_total, species_means
from ..emissions.carbon import MIN_CO, MIN_CO2
from ..emissions.fuel_factors import CanisterRules, FuelFactors, SiteValue, fuel_factors_of
from ..inputs.study import Study
from ..measurements.detection import MIN_DETECTED
from .declare import Output, result

_SITE_VALUES = {
    "auto": "Mean of its samples, or ratio of their sums if one is dilute",
    "mean": "Mean of its samples",
    "pooled": "Ratio of its samples' sums",
}
_MEASURES = {"factor": "Per kg of fuel", "ratio": "Ratio to CO"}


class FuelParams(Params):
    carbon_fraction: float = option(0.86, "Carbon share of the fuel's mass", low=0.3, high=1)
    min_co2: float = option(MIN_CO2, "Least CO2 above the background (ppmv)", low=0, step=1)
    min_co: float = option(MIN_CO, "Least CO above the background (ppmv)", help="For ratios to CO.", low=0, step=0.01)
    min_detected: float = option(
        MIN_DETECTED,
        "Least detection rate",
        help="Share of a species' samples above the limit.",
        low=0,
        high=1,
        step=0.05,
    )
    subtract: bool = option(True, "Subtract the background", help="Switch off where the file holds increments.")
    site_value: SiteValue = option("auto", "A site's value", choices=_SITE_VALUES)

    def factors_of(self, study: Study) -> FuelFactors:
        return fuel_factors_of(study, CanisterRules(**self.model_dump(include=set(FuelParams.model_fields))))


class TrendParams(FuelParams):
    measure: Literal["factor", "ratio"] = option("factor", "Measure", choices=_MEASURES)
    within_m: float = option(100, "Group sites within (m)", low=0, high=2000, step=50)


def _methods(params: FuelParams) -> str:
    return (
        f"Fuel-based emission factors came from the carbon balance of CO2 and CO above the background, with a carbon "
        f"fraction of {params.carbon_fraction:g} (Huang W. et al.), "
        f"in samples with over {params.min_co2:g} ppmv of excess CO2."
    )


@result("fuel-factors", "Fuel-based emission factors of each sample", FuelParams, needs=[("samples",)])
def fuel_factors(study: Study, params: FuelParams) -> Output:
    found = params.factors_of(study)
    values = found.factors.rename_axis(columns="species").stack(future_stack=True).rename("value").reset_index()
    table = values.join(found.info[["site", "altitude_m", "note"]], on="sample").assign(unit="g/kg fuel")
    table["ratio_to_co"] = found.ratios.reindex(columns=found.factors.columns).to_numpy().ravel()
    table.loc[table["value"].isna() & (table["note"] == ""), "note"] = "No value, or no background."
    table["note"] = [found.refused.get(name, note) for name, note in zip(table["species"], table["note"], strict=True)]
    columns = ["sample", "site", "altitude_m", "species", "unit", "value", "ratio_to_co", "note"]
    totals, total, common = organic_total(found)
    tables = {
        "factors": table[columns],
        "samples": found.info.join(totals).reset_index(),
        "species": species_means(found),
    }
    return Output(
        tables, [*found.notes, "ratio_to_co is in ppbv/ppmv."], {"total": total, "in_total": common}, _methods(params)
    )


@result("altitude-trend", "Trend of emissions with altitude", TrendParams, needs=[("samples",)])
def altitude_trend(study: Study, params: TrendParams) -> Output:
    found = params.factors_of(study)
    heights = by_altitude(found, params.measure, params.within_m)
    sites = heights.tables["sites"].set_index("site")
    low = beside_low_tunnels(found.site_factors, sites["group_m"])
    methods = (
        f"{_methods(params)} A site's value is the {_SITE_VALUES[params.site_value].lower()}. Trends with "
        "altitude were "
        f"fitted to {sites['altitude_m'].count()} sites "
        "by least squares, and checked with the Theil-Sen slope and Spearman's rank correlation."
    )
    return Output(
        heights.tables | {"references": low}, heights.notes, {"members": heights.members, "unit": heights.unit}, methods
    )
