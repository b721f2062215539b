"""`/present`: the study's slides. `assets/present.js` lists them, and `assets/slides.js` shows them."""

from __future__ import annotations

from collections.abc import Mapping

from dash import ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from components.views import Page
from workspace.access import Visit
from workspace.deck import LONGEST_CAPTION


def _body(visit: Visit, query: Mapping[str, str]) -> Component:
    study = {
        "name": visit.study.name,
        "simulated": visit.study.settings.simulated,
        "editable": visit.editor,
        "longestCaption": LONGEST_CAPTION,
        "addresses": {
            "list": visit.href("deck"),
            "change": visit.href("deck/change"),
            "reset": visit.href("deck/reset"),
        },
    }
    host = html.Div(id="deck", **{"aria-busy": "true"})
    return html.Div([host, dcc.Store("deck-study", data=study), dcc.Store("deck-opened")])


def _install(app: Dash) -> None:
    opened = ClientsideFunction("present", "opened")
    app.clientside_callback(opened, Output("deck-opened", "data"), Input("deck-study", "data"))


PAGE = Page("/present", "Present", "What will you show?", extra=_body, callbacks=_install)
