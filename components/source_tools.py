"""What /sources has beside its cards: the factors' names, and the exchange of files with EPA PMF."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.composition.pmf.fitting import FitParams, has_own_data
from analysis.inputs.settings import Sources, StudySettings
from analysis.results.sources import pmf_shares
from workspace import access, crowd, store
from workspace.access import Visit

from .figures.composition.sources import SHARES
from .render import Drawing

_LONGEST_NAME = 60


def tools(visit: Visit, _query: Mapping[str, str]) -> Component | None:
    if visit.share:
        return None
    exchange = [
        html.H2("EPA PMF 5"),
        html.P(
            "To see its results in these figures, add its profiles, contributions, residuals and diagnostics files "
            "on the Data page, then choose them under Data.",
            className="caption",
        ),
    ]
    if has_own_data(visit.study):
        exchange.append(
            html.A(
                "Download its two input tables", id="pmf-input", className="button", **{"data-download": "PMF input"}
            )
        )
    cards = [[html.H2("Name the factors"), html.Div(id="factor-names"), dcc.Store("solution")], exchange]
    return html.Div([html.Section(children, className="card") for children in cards], className="source-tools")


def _form(visit: Visit, query: Mapping[str, str]) -> tuple[list[Component], str]:
    """The form, and the key of the solution that it names."""
    if not visit.can_edit:
        where = "Copy this example on the Data page" if visit.example else "Sign in"
        return [html.P(f"{where} to give the factors names of your own.", className="caption")], ""
    drawing = Drawing.of(SHARES, visit.study, query)
    if drawing.slow and not drawing.cached():  # Asking for the job here would keep its Cancel from working.
        return [html.P("The factors can be named once they are fitted.", className="caption")], ""
    with crowd.turn(visit.ref, visit.viewer):
        output = pmf_shares(visit.study, FitParams.from_query(query))
    fields = [
        html.Label([
            f"Factor {row.factor}",
            dcc.Input(saved, id={"factor-name": row.factor}, placeholder=str(row.suggested), maxLength=_LONGEST_NAME),
        ])
        for row, saved in zip(output.table.itertuples(), output.facts["saved"], strict=True)
    ]  # fmt: skip
    return [
        html.P("They are saved with this solution. An empty name takes the suggestion.", className="caption"),
        html.Div(fields, className="control-items"),
        html.Button("Save the names", id="save-names", className="button primary"),
        html.Span(id="names-saved", role="status", className="caption"),
    ], output.facts["key"]


def save_names(visit: Visit, solution: str, names: list[str | None]) -> None:
    """Keep the user's names for a solution's factors in `study.toml`."""
    if not visit.can_edit:
        raise access.Denied("this study cannot be changed here", "Copy it on the Data page.")
    cleaned = tuple(" ".join(str(name or "").split())[:_LONGEST_NAME] for name in names)

    def change(settings: StudySettings) -> StudySettings:
        named = {key: own for key, own in (settings.sources.names | {solution: cleaned}).items() if any(own)}
        return settings.model_copy(update={"sources": Sources(names=named)})

    store.update_settings(visit.ref, change)


def install(app: Dash) -> None:
    @app.callback(
        Output("factor-names", "children"),
        Output("solution", "data"),
        Input("query", "data"),
        State("solution", "data"),
    )
    @access.public
    def show_names(query: dict[str, str], shown: str | None) -> Any:
        try:
            form, solution = _form(access.visit(query), query)
        except InputError as error:
            return html.P(str(error), className="caption"), ""
        # The form of the same solution stays, with whatever is being typed in it.
        return (no_update, no_update) if solution and solution == shown else (form, solution)

    @app.callback(Output("pmf-input", "href"), Input("query", "data"))
    @access.public
    def link_input(query: dict[str, str]) -> str:
        return access.url("exports/pmf-input.zip", query)

    @app.callback(
        Output("refresh", "data", allow_duplicate=True),
        Output("names-saved", "children"),
        Input("save-names", "n_clicks"),
        State({"factor-name": ALL}, "value"),
        State("solution", "data"),
        State("query", "data"),
        prevent_initial_call=True,
    )
    def name_factors(clicks: int | None, names: list[str | None], solution: str, query: dict[str, str]) -> Any:
        if not clicks:
            return no_update, no_update
        try:
            save_names(access.visit(query), solution, names)
        except InputError as error:
            return no_update, f" {error}"
        return {"names": names, "clicks": clicks}, " Saved."
