"""The Data page as a whole: its regions, each of which can be drawn again on its own."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any

from dash import ALL, MATCH, ClientsideFunction, Dash, Input, Output, dcc, html
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.measurements.capture import records
from workspace import access, crowd
from workspace.access import Visit

from .. import cards
from ..figures.measurements.coverage import TIMELINE
from ..notices import error_notice
from ..views import Page
from . import checks, overview
from .fields import post, sees_rows
from .file_detail import file_detail
from .file_list import file_list
from .readiness import readiness

_log = logging.getLogger(__name__)
Query = Mapping[str, str]
_COMPUTED = ("ready", "warnings", "series")


def _draw(name: str, visit: Visit, query: Query, pages: Sequence[Page]) -> Component | None:
    """One region. Those with raw readings are drawn for editors only, whoever asks."""
    regions: dict[str, Callable[[], Component | None]] = {
        "files": lambda: file_list(visit, query),
        "ready": lambda: readiness(visit, pages),
        "site": lambda: overview.site_and_tunnel(visit),
        "warnings": lambda: checks.warnings(visit),
        "exclusions": lambda: checks.exclusion_list(visit),
    }
    if sees_rows(visit):
        regions["detail"] = lambda: file_detail(visit, query)
    if visit.can_edit:
        regions |= {"series": lambda: checks.series(visit, query), "form": lambda: checks.exclusion_form(visit)}
    try:
        if name == "warnings":
            cards.wait_for(TIMELINE, visit)  # They are a table of its result.
        with crowd.turn(visit.ref, visit.viewer) if name in _COMPUTED else nullcontext():
            return regions[name]() if name in regions else None
    except InputError as error:
        told = any(error is file.error for file in visit.study.files)  # The list of files has it, with its control.
        return None if told else error_notice(error)
    except Exception:  # The rest of the page, where a file can be removed, must still open.
        _log.exception("The region %s failed", name)
        return error_notice(InputError("RoadPlume failed while drawing this", "The server's log has the details."))


def body(visit: Visit, query: Query, pages: Sequence[Page]) -> Component:
    """Everything under the title. What takes long is left for `assets/data.js` to ask for."""

    def region(name: str, *, later: bool = False, meanwhile: Component | None = None) -> Component:
        content = meanwhile if later else _draw(name, visit, query, pages)
        parts = [html.Div(content, id=_part(name, "body")), *(dcc.Store(_part(name, end)) for end in ("ask", "drawn"))]
        return html.Div(parts, **{"data-region": name, "aria-busy": str(later).lower()})

    try:
        study = visit.study
    except InputError as error:
        mend = html.P("Download the study, correct its study.toml, and drop that file here.", className="hint")
        tools = [mend, overview.drop_zone(visit.ref, large=False)] if visit.can_edit else []
        return _page(query, [overview.head(visit, None), html.Section([error_notice(error), *tools], className="card")])
    head = overview.head(visit, study.settings)
    if visit.can_edit and not study.files:
        start = html.Section(
            [overview.drop_zone(visit.ref, large=True), overview.templates(), region("files")], className="card"
        )
        return _page(query, [head, start, region("site")])

    shown: list[Component | None] = []
    if sees_rows(visit) and visit.example:
        empty = post("Start an empty study", "new", className="button data-aside")
        shown.append(html.Section([overview.drop_zone("", large=True), empty, overview.templates()], className="card"))
    adding = [overview.drop_zone(visit.ref, large=False), overview.templates()] if visit.can_edit else []
    files = html.Section([html.H2("Files"), region("files"), *adding], className="card")
    left = html.Div([files, region("warnings", later=True)], className="data-column")
    ready = region("ready", later=True, meanwhile=readiness(visit, pages, compute=False))
    shown += [head, html.Div([left, ready], className="data-top"), region("site")]
    if visit.can_edit or records(study):
        shown.append(cards.frame(TIMELINE, visit, query))
    if sees_rows(visit):
        shown.append(region("detail", later=True))
    if visit.can_edit or study.settings.exclusions:
        marking = [region("series", later=True), region("form", later=True)] if visit.can_edit else []
        shown.append(html.Section([html.H2("Exclusions"), *marking, region("exclusions")], className="card"))
    return _page(query, shown)


def _page(query: Query, parts: Sequence[Component | None]) -> Component:
    return html.Div(
        [
            *parts,
            dcc.Store("data-opened", data={"query": dict(query), "root": access.url("/")}),
            dcc.Store("data-idle"),
        ],
        className="data-page",
    )


def _part(region: Any, part: str) -> dict[str, Any]:
    return {"region": region, "part": part}


def install(app: Dash, pages: Sequence[Page]) -> None:
    @app.callback(
        Output(_part(MATCH, "body"), "children"),
        Output(_part(MATCH, "drawn"), "data"),
        Input(_part(MATCH, "ask"), "data"),
        prevent_initial_call=True,
    )
    @access.public
    def show_region(request: dict[str, Any]) -> tuple[Any, Any]:
        try:
            return _draw(request["region"], access.visit(request["query"]), request["query"], pages), request["ticket"]
        except InputError as error:
            return error_notice(error), request["ticket"]

    def in_browser(name: str, *dependencies: Any, **options: Any) -> None:
        app.clientside_callback(ClientsideFunction("roadplumeData", name), *dependencies, **options)

    # The output is never set: without one, Dash would not call it when the page opens.
    in_browser("opened", Output("data-idle", "data"), Input("data-opened", "data"))
    for name, identity, prop in (
        ("drawn", _part(MATCH, "drawn"), "data"),
        ("settingChanged", {"setting": ALL, "state": ALL}, "value"),
        ("cellChanged", {"data-grid": ALL}, "cellValueChanged"),
        ("chosen", {"data-choice": ALL, "shown": ALL}, "value"),
        ("marked", {"data-graph": ALL}, "selectedData"),
    ):
        in_browser(name, Input(identity, prop), prevent_initial_call=True)
