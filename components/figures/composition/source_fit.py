"""Figures for choosing a PMF solution: Q, the starts, residuals and the species' signal to noise."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.base.errors import InputError
from analysis.base.params import Params, option
from analysis.composition.pmf.dataset import all_columns
from analysis.composition.pmf.fitting import has_own_data
from analysis.inputs.study import Study
from analysis.results.pmf import is_large, observed_and_fitted, pmf_fit, pmf_scan, pmf_screen
from analysis.results.sources import solution_of

from ... import claims
from ...views import Chart, Scene, View
from ..labels import axis_title, counted, label, number
from ..marks import add_guide, add_points, sentence, some_rows
from ..style import BLUE, GREY, ORANGE, RED, error_bars, new_figure
from .sources import unit_of

_CATEGORIES = {"strong": BLUE, "weak": ORANGE, "bad": RED}


def _species(study: Study) -> dict[str, str]:
    written = [name for table in study.tables("pmf-profiles") for name in table.data.get("species", [])]
    return {"": "The worst fitted"} | {name: name for name in (*all_columns(study), *written)}


class SpeciesOption(Params):
    species: str | None = option(None, "Species", choices=_species)


def _scan(scene: Scene) -> Chart:
    table, kind = scene.output.table, "Q(robust)" if scene.params.robust else "Q(true)"
    rows = table.dropna(subset="q_ratio")
    if rows.empty:
        raise InputError("there are more unknowns than strong values", "Add samples, or make more species strong.")
    figure = new_figure("Number of factors", f"{kind} / Q(expected)", xaxis_dtick=1, yaxis_rangemode="tozero")
    figure.add_scatter(
        x=rows["factors"], y=rows["q_ratio"], mode="lines+markers", name="best start, up to the worst",
        marker={"color": BLUE, "size": 9}, error_y=error_bars(rows["q_ratio"], rows["q_ratio"], rows["worst_ratio"]),
    )  # fmt: skip
    median = {"color": ORANGE, "symbol": "line-ew", "size": 14, "line": {"color": ORANGE, "width": 2}}
    figure.add_scatter(x=rows["factors"], y=rows["median_ratio"], mode="markers", name="median", marker=median)
    falls = -100 * rows["q_ratio"].pct_change().shift(-1)
    flat = rows[falls < 10]
    finding = (
        f"Going beyond {flat['factors'].iloc[0]} factors is the first step that lowers Q/Q(expected) by under 10 %."
        if len(flat)
        else f"Each added factor lowers Q/Q(expected) by 10 % or more, up to {rows['factors'].max()}."
    )
    if not rows["q_ratio"].iloc[0] > 1e-6:
        finding = f"The data are fitted exactly with {counted(rows['factors'].iloc[0], 'factor')}, so Q cannot choose."
    caption = (
        f"{scene.params.starts} starts at each number. The ratio is near 1 where model and uncertainties are right."
    )
    return Chart(figure, table, caption, finding, height=320)


def _starts(scene: Scene) -> Chart | None:
    runs = scene.output.tables["runs"]
    if runs.empty:
        return None
    robust = scene.params.robust or "best" not in runs
    column, kind = ("q_robust", "Q(robust)") if robust else ("q_true", "Q(true)")
    # Under 1, Q is that of an exact fit, and a percent of it would be rounding error.
    above = 100 * (runs[column].clip(lower=1) / max(runs[column].min(), 1) - 1)
    figure = new_figure("Start", f"{kind} above the best (%)", yaxis_range=np.array([-0.06, 1.1]) * max(above.max(), 1))
    for converged, name, colour in ((True, "converged", BLUE), (False, "not converged", RED)):
        rows = runs["converged"] == converged
        if rows.any():
            figure.add_scatter(
                x=runs["run"][rows], y=above[rows], mode="markers", name=name, marker={"color": colour, "size": 9},
                customdata=runs[column][rows], hovertemplate="Start %{x}: Q = %{customdata:,.1f}<extra></extra>",
            )  # fmt: skip
    near = int((above <= 1).sum())
    finding = f"{near} of {len(runs)} starts end within 1 % of the best {kind}, {runs[column].min():,.0f}."
    warning = "Only one start found this solution: try more starts, or fewer factors." * (near == 1 < len(runs))
    caption = f"{int(runs['converged'].sum())} of {len(runs)} starts converged."
    return Chart(figure, runs, caption, finding, warning=warning, height=320)


def _chosen(scene: Scene) -> str:
    table = scene.output.table.set_index("species")
    if scene.options.species and scene.options.species not in table.index:
        raise InputError(
            f"{scene.options.species} is not in this fit", "Choose another species, or change its category."
        )
    return str(scene.options.species or table["r2"].fillna(0).idxmin())


def _observed(scene: Scene) -> Chart | None:
    observed, fitted, _ = observed_and_fitted(scene.study, scene.params)
    if observed.empty:
        return None
    name, solution = _chosen(scene), solution_of(scene.study, scene.params)
    unit = unit_of(solution.units.get(name, ""))
    table = solution.info[["sample"]].assign(observed=observed[name], fitted=fitted[name], unit=unit).dropna()
    rows, selection = some_rows(table, "observed")
    figure = new_figure(axis_title("Observed", unit), axis_title("Fitted", unit), showlegend=False)
    hover = {"text": [label(each) for each in rows["sample"]], "hovertemplate": "%{text}: %{x:.3g}, %{y:.3g}"}
    add_points(figure, rows["observed"], rows["fitted"], name, BLUE, **hover)
    ends = [min(0, table["observed"].min()), table["observed"].max()]
    add_guide(figure, ends, ends, "1 : 1")
    own = scene.output.table.set_index("species").loc[name]
    if not np.isfinite(own["r2"] + own["slope"]):
        finding = f"{sentence(name)} or its fit does not vary, so there is no r²."
    elif claims.enough_points(len(table)):
        finding = f"For {name}, r² is {own['r2']:.2f} and the slope {number(own['slope'], 2)}."
    else:
        finding = f"{len(table)} samples are too few to judge the fit of {name}."
    caption = f"{len(table):,} samples. The dashed line is 1 : 1.{selection}"
    return Chart(figure, table, caption, finding, title=f"Observed against fitted: {name}", height=320)


def _residuals(scene: Scene) -> Chart | None:
    observed, fitted, u = observed_and_fitted(scene.study, scene.params)
    if u is None:
        return None
    scaled, name = (observed - fitted) / u, _chosen(scene)
    edges = np.arange(-6.25, 6.3, 0.5)
    table = pd.DataFrame({"scaled_residual": edges[:-1] + 0.25})
    figure = new_figure("Scaled residual, (observed − fitted) / uncertainty", "Values (%)", bargap=0.08)
    for column, values in (("all_percent", scaled.stack(future_stack=True)), ("species_percent", scaled[name])):
        table[column] = 100 * np.histogram(values.dropna().clip(-6, 6), edges)[0] / values.count()
    x = table["scaled_residual"]
    figure.add_bar(x=x, y=table["all_percent"], name="all species", marker_color=GREY, opacity=0.6)
    line = {"color": BLUE, "shape": "hvh", "width": 2}
    figure.add_scatter(x=x, y=table["species_percent"], mode="lines", name=label(name), line=line)
    count = int(scaled.count().sum())
    finding = f"{100 * (scaled.abs() > 3).to_numpy().sum() / count:.1f} % of the scaled residuals lie beyond ±3."
    caption = f"{count:,} values; those beyond ±6 are in the outer bars. Normal errors put 0.3 % beyond ±3."
    return Chart(figure, table, caption, finding, height=360)


def _by_species(scene: Scene) -> Chart | None:
    table = scene.output.table
    if table.empty:
        return None
    caption = "The worst fitted come first. Mean square: of the scaled residuals; near 1 where the fit is as expected."
    return Chart(None, table.sort_values("r2").round(3), caption)


def _screen(scene: Scene) -> Chart:
    table = scene.output.table.sort_values("signal_to_noise")
    shown = table[:60]
    axis = {
        "categoryarray": [label(name) for name in shown["species"]],
        "tickangle": -55,
        "tickfont_size": 11,
        "dtick": 1,
    }
    figure = new_figure(
        "", "Signal to noise (S/N)", xaxis=axis | {"type": "category"}, barmode="overlay", showlegend=True
    )
    for category, colour in _CATEGORIES.items():
        rows = shown[shown["category"] == category]
        figure.add_bar(
            x=[label(n) for n in rows["species"]], y=rows["signal_to_noise"], name=category, marker_color=colour
        )
    counts = ", ".join(f"{(table['category'] == category).sum()} {category}" for category in _CATEGORIES)
    caption = f"{scene.output.facts['samples']:,} samples. Suggested: bad under 0.5; weak under 1, and for a total."
    caption += " The 60 noisiest are drawn." * (len(table) > 60)
    return Chart(figure, table, caption, f"Of {len(table)} species: {counts}.", height=360)


_FIT = (
    "The fitted value is the sum over the factors of contribution × profile. A scaled residual is observed less "
    "fitted, over the uncertainty that the fit used. Values that were missing are not shown."
)
SCAN = View(
    "pmf-scan",
    "How many factors?",
    pmf_scan,
    _scan,
    "Q(expected) = samples × strong species − factors × (samples + species). Look for the number beyond which the "
    "ratio falls little, and whose factors you can name.",
    section="Choosing the solution",
    when=lambda study: has_own_data(study) and not is_large(study),
)
LONG_SCAN = replace(SCAN, name="pmf-long-scan", section="", switch="Try each number of factors", when=is_large)
STARTS = View(
    "pmf-starts",
    "Do the starts agree?",
    pmf_fit,
    _starts,
    "Q(true) is the sum of squared scaled residuals r; Q(robust) is the sum of min(r², 4|r|). A start has converged "
    "when Q falls by under 0.01 % in ten iterations. The best is then refined to 0.0001 %.",
)
OBSERVED = View("pmf-observed", "Observed against fitted", pmf_fit, _observed, _FIT, SpeciesOption, ["species"])
RESIDUALS = View("pmf-residuals", "Scaled residuals", pmf_fit, _residuals, _FIT, SpeciesOption)
BY_SPECIES = View("pmf-species", "Fit of each species", pmf_fit, _by_species, _FIT, wide=True)
SCREEN = View(
    "pmf-screen",
    "Which species are above their noise?",
    pmf_screen,
    _screen,
    "S/N is the mean of max((x − u) / u, 0). Where no uncertainty u is given, it is 5/6 of the detection limit at or "
    "under the limit, and else √((error fraction × x)² + (limit / 2)²). A missing value takes the species' median, "
    "with four times that as uncertainty. Weak species get 3 × u, and bad ones are left out.",
    controls=["screen", "categories"],
    wide=True,
    when=has_own_data,
)
