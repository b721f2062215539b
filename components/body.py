"""A page's body from its declaration, and the few callbacks that serve every card of every page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, State, dcc, html, no_update, set_props
from dash.development.base_component import Component

from analysis.errors import InputError
from workspace import access
from workspace.access import Visit

from . import cards
from .cards import Outcome, part
from .controls import controls, declared_keys
from .glossary import explained
from .grid import grid
from .notices import error_notice, missing_panel, more_with_other_files
from .views import Page, View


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
    keys = declared_keys(views)
    on_cards = {name for view in views for name in view.controls}
    bar = controls(page.controls, keys, study, query)
    if any(name not in page.controls and name not in on_cards for name in keys):
        more = [html.Summary("More settings"), html.Div(id="more-settings", className="controls")]
        bar.append(html.Details(more, className="more-settings"))
    own = controls([name for name in main.controls if name not in page.controls], keys, study, query)
    top = [
        html.Div(bar, className="controls page-controls") if bar else None,
        cards.frame(main, visit, query, own, outcome=outcome, route=page.route),
    ]
    return [
        html.P(_finding(outcome), id="finding", className="finding", role="status"),
        html.Div(top, className="top beside" if page.controls_beside else "top"),
        html.Div(id="rest", className="cards", **{"data-after": main.name}),
        dcc.Store("rest-request"),
    ]


def _finding(outcome: Outcome) -> list[str | Component]:
    return explained(outcome.card.finding) if outcome.card else []


def _rest(page: Page, visit: Visit, query: Mapping[str, str], after: str) -> list[Component | None]:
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
    if rare := [name for name in keys if name not in page.controls and name not in on_cards]:
        set_props("more-settings", {"children": controls(rare, keys, study, query)})
    extra = page.extra(visit, query) if page.extra else None
    shown += [html.Div(extra, className="wide")] if extra is not None else []
    return [*shown, more_with_other_files(page, page.views, visit), html.Div(hidden=True, className="rest-end")]


def _fill(view: View, page: Page, request: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
    """A card's body, title and status; its other parts are set where it has them."""
    query = request["query"]
    try:
        visit = access.visit(query)
    except InputError as error:
        return [error_notice(error)], no_update, Outcome(error=error).status
    outcome = cards.attempt(view, visit, query, action=request.get("action", ""), who=request.get("who", ""))
    card = outcome.card
    status = outcome.status
    if request.get("table"):
        set_props(part(view, "table"), {"children": grid(card.table) if card else None})
    if outcome.key and outcome.key == request.get("key"):
        return no_update, no_update, status
    title = card.title if card else no_update
    if request.get("headline"):
        return cards.headline_body(view, outcome, visit), title, status
    set_props(part(view, "notes"), {"children": cards.notes(outcome)})
    if request.get("main"):
        set_props("finding", {"children": _finding(outcome)})
    lead = [html.P(_finding(outcome), className="lead")] if card and card.finding and not request.get("main") else []
    return [*lead, *cards.body(view, outcome, visit, page.route), *cards.exclusions(outcome)], title, status


def install(app: Dash, pages: Sequence[Page]) -> None:
    """Register the callbacks. `assets/app.js` decides when each card is asked for."""
    routes = {page.route: page for page in pages}
    views = {view.name: (view, page) for page in pages for view in page.every_view}

    @app.callback(Output("rest", "children"), Input("rest-request", "data"), prevent_initial_call=True)
    @access.public
    def show_rest(request: dict[str, Any]) -> Any:
        try:
            return _rest(routes[request["route"]], access.visit(request["query"]), request["query"], request["after"])
        except InputError as error:
            return error_notice(error)

    @app.callback(
        Output(part(MATCH, "body"), "children"),
        Output(part(MATCH, "title"), "children"),
        Output(part(MATCH, "status"), "data"),
        Input(part(MATCH, "request"), "data"),
        prevent_initial_call=True,
    )
    @access.public
    def show_card(request: dict[str, Any]) -> tuple[Any, Any, dict[str, Any]]:
        body, title, status = _fill(*views[request["card"]], request)
        return body, title, status | {"card": request["card"], "ticket": request.get("ticket")}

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
    in_browser("answered", Input(part(MATCH, "status"), "data"), prevent_initial_call=True)
    in_browser("zoomed", Input(part(MATCH, "zoom"), "relayoutData"), prevent_initial_call=True)
    in_browser("refreshed", Input("refresh", "data"), prevent_initial_call=True)
    in_browser("picked", Input("study-picker", "value"), prevent_initial_call=True)
