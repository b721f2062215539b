"""The Export menu of the top bar. Its items are plain links, which `assets/downloads.js` gives the page's settings."""

from __future__ import annotations

from dash import html
from dash.development.base_component import Component

from workspace.access import Visit

_KINDS = {
    "html": ("Report", "One HTML file with live figures; opens offline"),
    "xlsx": ("Workbook", "Every table, with settings and checksums, for Excel"),
    "pptx": ("Slides", "The deck of the Present page, for PowerPoint"),
    "txt": ("Methods", "A paragraph with citations and the settings used"),
}


def export_menu(visit: Visit) -> Component:
    items = [
        html.A(
            [html.Strong(name), html.Span(about)], href=visit.href(f"exports/report.{kind}"), **{"data-export": kind}
        )
        for kind, (name, about) in _KINDS.items()
    ]
    hint = html.P("This page goes in with its present settings, the others with their defaults.", className="hint")
    return html.Details([html.Summary("Export", className="button"), html.Div([*items, hint])], className="export-menu")
