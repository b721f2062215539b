"""The warnings about a study, and its exclusions with the means to add and undo them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import dcc, html
from dash.development.base_component import Component

from analysis.inputs.settings import Exclusion
from analysis.inputs.study import Study
from analysis.measurements.capture import records
from analysis.results.quality import data_quality
from workspace.access import Visit

from ..cards import GRAPH_CONFIG
from ..figures.labels import pretty
from ..figures.measurements.coverage import marking_figure, variables
from ..render import figure_json
from .fields import COMBOBOX, does, options, post

_IN_SIGHT, _MOST_WARNINGS = 4, 30


def warnings(visit: Visit) -> Component | None:
    study = visit.study
    if not records(study) and not study.has("samples"):
        return None
    found = data_quality(study).tables["warnings"].to_dict("records")
    items = [_warning(visit, doubt) for doubt in found[:_MOST_WARNINGS]]
    if len(found) > _MOST_WARNINGS:
        items.append(html.P(f"And {len(found) - _MOST_WARNINGS} more, listed under the timeline.", className="hint"))
    if len(items) > _IN_SIGHT + 1:
        more = html.Summary(f"{len(found) - _IN_SIGHT} more warnings")
        items[_IN_SIGHT:] = [html.Details([more, *items[_IN_SIGHT:]], className="data-fold")]
    clean = "The checks of magnitudes, stuck sensors, clocks and capture raise no warning."
    return html.Div(items or html.P(clean, className="notice good"), className="data-warnings")


def _warning(visit: Visit, doubt: Mapping[Any, Any]) -> Component:
    parts = [html.P([html.Strong(f"{doubt['file']}: "), pretty(doubt["message"])])]
    if visit.can_edit and pd.notna(doubt["start"]):
        period = {name: f"{doubt[name]:%Y-%m-%dT%H:%M:%S}" for name in ("start", "end")}
        exclusion = period | {
            "reason": "stuck sensor" if doubt["check"] == "stuck" else "stray time stamp",
            "roles": [doubt["role"]],
        }
        parts.append(post("Exclude that period", "exclude", {"exclusion": exclusion}))
    elif visit.can_edit:
        parts.append(does("Open the file", "file", doubt["file"]))
    return html.Div(parts, className="notice warning data-row")


def sample_names(study: Study) -> list[str]:
    tables = [table for file in study.files for table in file.tables if table.role and "sample" in table.data]
    return list(dict.fromkeys(str(name) for table in tables for name in table.data["sample"].dropna()))


def series(visit: Visit, query: Mapping[str, str]) -> Component | None:
    """The figure to drag on."""
    study = visit.study
    names = list(variables(study))
    if not names:
        return None
    variable = query["variable"] if query.get("variable") in names else names[0]
    window = [time for time in query.get("window", "").split(";") if time]
    figure = figure_json(marking_figure(study, variable, window), study.settings.simulated)
    choice = dmc.Select(
        id={"data-choice": "variable", "shown": variable},
        label="Variable",
        data=options(names),
        value=variable,
        searchable=len(names) > 12,
        allowDeselect=False,
        comboboxProps=COMBOBOX,
        size="xs",
        className="control",
    )
    hint = "Drag across the series to mark a period. Excluded readings stay in sight here, and in the files."
    zoom = [does("Zoom to the marked period", "zoom"), does("Show all", "unzoom", disabled=not window)]
    graph = dcc.Graph(
        id={"data-graph": "series"},
        figure=figure,
        config=GRAPH_CONFIG | {"displayModeBar": False},
        responsive=True,
        style={"height": 280},
    )
    return html.Div([html.Div([choice, html.P(hint, className="hint"), *zoom], className="controls"), graph])


def exclusion_form(visit: Visit) -> Component | None:
    study = visit.study
    roles = list(dict.fromkeys(record.table.role for record in records(study) if record.table.role))
    samples = sample_names(study)
    kinds = ({"period": "A period", "daily": "Daily hours"} if roles else {}) | (
        {"sample": "A sample"} if samples else {}
    )
    if not kinds:
        return None

    def box(name: str, label: str, example: str, kind: str) -> Component:
        common = {"size": "xs", "autoComplete": "off", "className": f"control for-{kind}"}
        return dmc.TextInput(id=f"exclude-{name}", name=name, label=label, placeholder=example, value="", **common)

    def choice(name: str, label: str, choices: Mapping[str, str], kind: str, **props: Any) -> Component:
        common = {"size": "xs", "allowDeselect": False, "comboboxProps": COMBOBOX, "className": f"control for-{kind}"}
        return dmc.Select(
            name=name, label=label, data=options(choices), value=next(iter(choices), None), **common, **props
        )

    switch = dmc.SegmentedControl(
        id="exclude-kind", name="kind", data=options(kinds), value=next(iter(kinds)), size="xs"
    )
    controls = [
        switch,
        box("start", "From", "YYYY-MM-DD hh:mm", "period"),
        box("end", "To", "YYYY-MM-DD hh:mm", "period"),
        box("daily", "Hours of each day", "such as 09:00-10:00", "daily"),
        choice("sample", "Sample", {name: name for name in samples}, "sample", searchable=True, limit=200),
        choice("role", "Applies to", {"all": "All files"} | {role: f"{role} only" for role in roles}, "times"),
        box("reason", "Reason", "such as fans on, or calibration", "all"),
        html.Button("Exclude", className="button primary"),
    ]
    parts = [html.Div(controls, className="controls"), html.P(className="form-error", role="alert")]
    return html.Form(parts, className="data-exclude", **{"data-form": "exclude"})


def exclusion_list(visit: Visit) -> Component:
    def item(exclusion: Exclusion) -> Component:
        values = {"exclusion": json.loads(exclusion.model_dump_json(exclude_defaults=True))}
        undo = post("Undo", "include", values, **{"aria-label": f"Undo: {exclusion}"}) if visit.can_edit else None
        return html.Li([html.Span(str(exclusion)), undo], className="data-row")

    items = [item(exclusion) for exclusion in visit.study.settings.exclusions]
    return html.Ul(items, className="data-list") if items else html.P("Nothing is excluded.", className="hint")
