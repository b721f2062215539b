"""The head of the Data page, the site's values, and which pages a study can feed."""

from __future__ import annotations

import json
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from analysis.inputs import zips
from analysis.inputs.roles import ROLES, template_path
from analysis.inputs.settings import StudySettings
from workspace import store, uploads
from workspace.access import Visit, url

from ..figures.labels import pretty
from . import fields
from .fields import does, post

_INTERVALS = {"10min": "10 min", "15min": "15 min", "30min": "30 min", "1h": "1 h", "2h": "2 h", "1D": "1 day"}


def drop_zone(ref: str, *, large: bool) -> Component:
    """Where files are dropped or chosen. `assets/upload.js` fills in the input and the progress bar."""
    limits = (
        f"CSV, Excel, instrument logs, a folder or a zip. Up to {uploads.size_text(zips.MAX_FILE_BYTES)} "
        f"and {zips.MAX_COLUMNS:,} columns a file, and {uploads.size_text(zips.MAX_UNPACKED_BYTES)} unpacked."
    )
    title = "Drop your campaign’s files here" if large else "Drop more files here"
    words = [html.H2(title) if large else html.Strong(title)]
    if large:
        words.append(
            html.P("As the instruments saved them. " + ("" if ref else "They become a new study of your own."))
        )
    data: dict[str, Any] = {
        "data-study": ref,
        "data-max-bytes": zips.MAX_FILE_BYTES,
        "data-max-text": uploads.size_text(zips.MAX_FILE_BYTES),
        "data-max-files": zips.MAX_FILES,
        "data-max-study-files": uploads.WHOLE_STUDY_FILES,
    }
    inside = [html.Div([*words, html.P(limits, className="hint")]), html.Div(className="drop-input")]
    zone = html.Div(inside, className="drop-zone large" if large else "drop-zone", **data)
    return html.Div([zone, html.Div(className="upload-status", **{"aria-live": "polite"})])


def templates() -> Component:
    """What each role is, with its template."""
    items = [
        html.Li(
            [
                html.A(f"{role}.csv", href=url(f"templates/{role}.csv")) if template_path(role) else html.Span(role),
                html.Span(pretty(meaning)),
            ]
        )
        for role, meaning in ROLES.items()
        if role != "unused"
    ]
    hint = "Each file has a role. One that is named after its role gets it at once; for the others you choose."
    parts = [html.Summary("Roles and templates"), html.P(hint, className="hint"), html.Ul(items)]
    return html.Details(parts, className="data-fold templates")


def head(visit: Visit, settings: StudySettings | None) -> Component:
    """The study's name and what can be done with it as a whole. `settings` is None where it is damaged."""
    name = settings.name if settings else store.name_of(visit.folder)
    about = [html.H2(f"Example: {name}" if visit.example else name)]
    if settings and settings.description:
        about.append(html.P(pretty(settings.description)))
    actions: list[Component] = []
    if visit.can_edit and settings:
        actions += [does("Rename", "dialog", "data-describe"), _describe_dialog(settings)]
    if fields.sees_rows(visit):
        if settings:
            actions.append(post("Make my own copy" if visit.example else "Duplicate", "duplicate"))
        actions.append(html.A("Download as zip", href=visit.href("/studies/download"), className="button"))
    if visit.can_edit:
        actions += [does("Delete", "dialog", "data-delete", className="button danger"), _delete_dialog(name)]
        actions.append(dcc.Link("New study", href=url("/data"), className="button"))
    return html.Div([html.Div(about), html.Div(actions, className="actions")], className="data-head")


def _dialog(identity: str, title: str, body: list[Component], submit: Component, **data: Any) -> Component:
    buttons = html.Div([does("Cancel", "close"), submit], className="actions")
    form = html.Form([html.H2(title), *body, html.P(className="form-error", role="alert"), buttons], **data)
    return html.Dialog(form, id=identity, className="data-dialog", **{"aria-label": title})


def _describe_dialog(settings: StudySettings) -> Component:
    body = [
        dmc.TextInput(label="Name", name="name", value=settings.name),
        dmc.Textarea(
            label="Description and credit",
            name="description",
            value=settings.description,
            autosize=True,
            minRows=3,
            maxRows=8,
        ),
        dmc.Checkbox(id="data-simulated", label="These data are simulated", checked=settings.simulated),
    ]
    was = json.dumps(settings.model_dump(include={"name", "description", "simulated"}))
    save = html.Button("Save", className="button primary")
    return _dialog("data-describe", "Rename the study", body, save, **{"data-form": "describe", "data-was": was})


def _delete_dialog(name: str) -> Component:
    text = f"“{name}” goes for good, with its files, its slides and its shared links. Download it first to keep a copy."
    confirm = html.Button("Delete for good", className="button danger")
    return _dialog("data-delete", "Delete this study?", [html.P(text)], confirm, **{"data-form": "delete"})


def site_and_tunnel(visit: Visit) -> Component:
    settings = visit.study.settings
    if not visit.can_edit:
        return _site_described(settings)
    site = [
        fields.select(settings, ["timezone"], "Time zone", fields.time_zones(), found="As stamped", limit=60),
        fields.text(settings, ["site", "temperature_c"], "Temperature (°C)"),
        fields.text(settings, ["site", "pressure_kpa"], "Pressure (kPa)"),
        fields.text(settings, ["site", "altitude_m"], "Altitude (m)"),
    ]
    tunnel = [
        fields.text(settings, ["tunnel", "area_m2"], "Cross-section (m²)"),
        fields.text(settings, ["tunnel", "length_km"], "Length (km)"),
        fields.text(settings, ["tunnel", "axis_deg"], "Wind direction, inlet to outlet (°)", found="Prevailing"),
        fields.select(settings, ["tunnel", "interval"], "Averaging interval", _INTERVALS),
    ]
    groups = (
        (
            "Site",
            site,
            "Temperature and pressure are used where no file has them; the altitude where neither is known.",
        ),
        ("Tunnel", tunnel, "The length is that between the inlet and the outlet station."),
    )
    shown = [
        html.Div([html.H2(title), html.Div(controls, className="controls"), html.P(hint, className="hint")])
        for title, controls, hint in groups
    ]
    return html.Section(shown, className="card data-site", id="data-site")


def _site_described(settings: StudySettings) -> Component:
    site, tunnel = settings.site, settings.tunnel
    numbers = (
        ("Temperature", site.temperature_c, "°C"),
        ("Pressure", site.pressure_kpa, "kPa"),
        ("Altitude", site.altitude_m, "m"),
        ("Cross-section", tunnel.area_m2, "m²"),
        ("Length between stations", tunnel.length_km, "km"),
        ("Wind direction from inlet to outlet", tunnel.axis_deg, "°"),
    )
    facts = {"Time zone": settings.timezone} if settings.timezone else {}
    facts |= {name: f"{value:g} {unit}" for name, value, unit in numbers if value is not None}
    if tunnel.area_m2:
        facts["Averaging interval"] = _INTERVALS.get(tunnel.interval, tunnel.interval)
    items = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in facts.items()]
    return html.Section([html.H2("Site"), html.Dl(items, className="data-facts")], className="card", hidden=not items)
