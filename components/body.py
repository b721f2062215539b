"""A page's body from its declaration, what fills its cards, and the few callbacks that serve every page."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, dcc, html
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.base.wording import listed
from workspace import access
from workspace.access import Visit

from . import cards
from .cards import Outcome, part
from .controls import controls, declared_keys, refusals, unknown_keys
from .figures.labels import pretty
from .glossary import explained
from .grid import grid
from .notices import error_notice, missing_panel, more_with_other_files
from .views import Page, View
from .wire import plain


def page_body(page: Page, visit: Visit, query: Mapping[str, str]) -> list[Component | None]:
    """The finding, the controls and the main figure. The rest follows once these are on screen."""
    if not page.views:
        return [page.extra(visit, query) if page.extra else None]
    study = visit.study
    views = [view for view in page.views if view.suits(study)]
    tried = ((view, cards.attempt(view, visit, query)) for view in views)
    main, outcome = next((pair for pair in tried if not pair[1].absent), (None, Outcome()))
    if main is None:
        return [missing_panel(page, visit)]
    keys, outcome = declared_keys(views), replace(outcome, refused=refusals(page, study, query))
    on_cards = {name for view in views for name in view.controls}
    bar = [*_presets(page, visit), *controls(page.controls, keys, study, main.keys_in(study, query))]
    rare = any(name not in page.controls and name not in on_cards for name in keys)
    more = [html.Summary("More settings"), html.Div(id="more-settings", className="controls", disable_n_clicks=True)]
    fold = html.Details(more, className="more-settings", hidden=not rare)
    own = controls([name for name in main.controls if name not in page.controls], keys, study, query)
    top = [
        html.Div([*bar, fold], className="controls page-controls") if bar or rare else fold,
        cards.frame(main, visit, query, own, outcome=outcome, route=page.route),
    ]
    unknown = unknown_keys(page, study, query)
    named = listed([f"“{key[:40]}”" for key in unknown], 4)
    unused = f"The address sets {named}. This page has no such setting for this study, so that has no effect."
    return [
        html.P(unused, className="notice warning", role="alert") if unknown else None,
        html.P(_finding(outcome), id="finding", className="finding", role="status"),
        html.Div(top, className="top beside" if page.controls_beside else "top"),
        html.Div(id="rest", className="cards", disable_n_clicks=True, **{"data-after": main.name}),
        dcc.Store("rest-request"),
    ]


def _presets(page: Page, visit: Visit) -> list[Component]:
    presets = page.presets(visit.study) if page.presets else {}
    buttons = [
        html.Button(pretty(text), type="button", className="button", **{"data-preset": json.dumps(keys)})
        for text, keys in presets.items()
    ]
    return [html.Div([html.Strong("Try"), *buttons], className="presets")] if buttons else []


def _finding(outcome: Outcome) -> list[str | Component]:
    return explained(outcome.card.finding) if outcome.card else []


def _rest(
    page: Page, visit: Visit, query: Mapping[str, str], after: str
) -> tuple[list[Component | None], list[Component]]:
    """The cards after the main one, and the controls under "More settings"."""
    study = visit.study
    views = [view for view in page.views if view.suits(study)]
    keys = declared_keys(views)
    start = [view.name for view in views].index(after) + 1
    placed = {*page.controls, *views[start - 1].controls}
    shown: list[Component | None] = []
    heading = ""
    for view in page.views:
        heading = view.section or heading
        if view in views[start:]:
            shown += [html.H2(heading, className="section")] if heading else []
            own = controls([name for name in view.controls if name not in placed], keys, study, query)
            shown.append(cards.frame(view, visit, query, own))
            placed.update(view.controls)
        if view in views:
            heading = ""
    on_cards = {name for view in views for name in view.controls}
    rare = controls([name for name in keys if name not in page.controls and name not in on_cards], keys, study, query)
    extra = page.extra(visit, query) if page.extra else None
    shown += [html.Div(extra, className="wide")] if extra is not None else []
    return [*shown, more_with_other_files(page, page.views, visit), html.Div(hidden=True, className="rest-end")], rare


class CardRequest(NamedTuple):
    """What `assets/app.js` says about the card that it wants filled."""

    #: Names what the card shows now.
    key: str
    #: `main`, `headline` or nothing.
    kind: str
    #: Not empty where its table is unfolded.
    table: str
    #: `cancel` or `retry`, for its job.
    action: str
    #: Tells this browser from others that wait for the same job.
    who: str


def fill(
    view: View, page: Page, query: Mapping[str, str], wanted: CardRequest
) -> tuple[list[tuple[Any, Any]], Outcome]:
    """The parts of a card that change, each as its id and its children, the body first; and how far it has come."""
    try:
        visit = access.visit(query)
    except InputError as error:
        return [(part(view, "body"), [error_notice(error)])], Outcome(error=error)
    outcome = cards.attempt(view, visit, query, action=wanted.action, who=wanted.who)
    if wanted.kind == "main":
        with suppress(InputError):
            outcome = replace(outcome, refused=refusals(page, visit.study, query))
    card = outcome.card
    table = [(part(view, "table"), grid(card.table) if card else None)] if wanted.table else []
    if outcome.key and outcome.key == wanted.key:
        return [*table], outcome
    title = [(part(view, "title"), card.title)] if card else []
    if wanted.kind == "headline":
        return [(part(view, "body"), cards.headline_body(view, outcome, visit)), *title], outcome
    main = wanted.kind == "main"
    lead = [html.P(_finding(outcome), className="lead")] if card and card.finding and not main else []
    body = [*lead, *cards.body(view, outcome, visit, page.route), *cards.exclusions(outcome)]
    finding = [("finding", _finding(outcome))] if main else []
    notes = (part(view, "notes"), cards.notes(outcome))
    return [(part(view, "body"), body), *finding, *title, notes, *table], outcome


def install(app: Dash, pages: Sequence[Page]) -> None:
    """Register the callbacks. Those of the browser are in `assets/app.js`."""
    routes = {page.route: page for page in pages}

    # Controls must arrive as an output: Dash reports no others to `changed`, which would miss their first change.
    @app.callback(
        Output("rest", "children"),
        Output("more-settings", "children"),
        Input("rest-request", "data"),
        prevent_initial_call=True,
    )
    @access.public
    def show_rest(request: dict[str, Any]) -> Any:
        try:
            query = request["query"]
            return plain(_rest(routes[request["route"]], access.visit(query), query, request["after"]))
        except InputError as error:
            return error_notice(error), []

    def in_browser(name: str, *dependencies: Any, **options: Any) -> None:
        app.clientside_callback(ClientsideFunction("roadplume", name), *dependencies, **options)

    in_browser(
        "changed",
        Output("opened", "data"),  # Never set: without an output, Dash would not call it when a page opens.
        Input({"control": ALL, "item": ALL, "neutral": ALL}, "value"),
        Input({"flag": ALL}, "checked"),
        Input("page", "data"),
        State("query", "data"),
    )
    in_browser("zoomed", Input(part(MATCH, "zoom"), "relayoutData"), prevent_initial_call=True)
    in_browser("refreshed", Input("refresh", "data"), prevent_initial_call=True)
    in_browser("picked", Input("study-picker", "value"), prevent_initial_call=True)
