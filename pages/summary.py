"""`/`: the study's findings in plain words, each linking to its page."""

from __future__ import annotations

from collections.abc import Mapping

from dash import dcc, html
from dash.development.base_component import Component

from components.cards import headline_frame
from components.figures.labels import pretty
from components.views import Page
from workspace.access import Visit

from . import all_pages


def _body(visit: Visit, query: Mapping[str, str]) -> Component:
    study = visit.study
    cards = [
        headline_frame(view, dcc.Link(f"Details: {page.title} →", href=visit.href(page.route), className="details"))
        for page in all_pages()
        for view in page.headlines
        if view.suits(study)
    ]
    about = [html.H2(study.name), html.P(pretty(study.settings.description))]
    upload = None
    if visit.editor and not visit.share and (visit.example or not cards):
        text = "Upload your own campaign" if visit.example else "Add files"
        upload = dcc.Link(text, href=visit.href("/data"), className="button primary")
    nothing = "There is nothing to report yet. The Data page says which files each analysis needs."
    return html.Div(
        [
            html.Div([html.Div(about), upload], className="study-intro"),
            html.Div(cards, className="headlines") if cards else html.P(nothing, className="notice"),
        ]
    )


PAGE = Page("/", "Summary", "What did this study find?", extra=_body)
