"""What surrounds every page: navigation, title, the choice of study, export and share."""

from __future__ import annotations

import secrets
from collections.abc import Mapping, Sequence

import dash_mantine_components as dmc
from dash import dcc, html
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.inputs.study import Study
from workspace import access, crowd, store
from workspace.access import Visit, url
from workspace.crowd import Busy

from .body import page_body
from .export_menu import export_menu
from .notices import error_notice
from .views import Page

#: The heading that stands above a route in the navigation.
_GROUPS = {"/diurnal": "Emissions", "/profiles": "Composition", "/reactivity": "Impact", "/present": "Show"}
#: A page waits so long for its study, and then shows how far the reading has come [s].
_PATIENCE_S = 5.0


def layout(page: Page, pages: Sequence[Page], query: Mapping[str, str]) -> list[Component]:
    """A whole page for one request."""
    visit, study, body, lacking = None, None, [], dict[str, bool]()
    try:
        visit = access.visit(query, page.example)
        study = visit.study_within(_PATIENCE_S)
        lacking = _lacking(pages, visit)
        body = page_body(page, visit, {**query, **visit.query})
    except Busy as busy:
        told = [html.H2("Opening the study"), html.P(busy.sentence), html.Progress(**{"aria-label": "Progress"})]
        body = [html.Section(told, id="opening", className="card job", role="status")]
    except InputError as error:
        if visit and page.route == "/data" and page.extra:
            body = [page.extra(visit, {**query, **visit.query})]  # A broken study can still be deleted.
        else:
            home = dcc.Link("Go to the examples", href=url("/"), className="button")
            body = [html.Section([html.H2("This cannot be opened"), error_notice(error), home], className="card empty")]
    # With no study in the URL each page opens on its own example, so links name none either.
    keys = visit.query if visit and ("study" in query or "share" in query) else {}
    state = {"route": page.route, "root": url("/"), "opened": secrets.token_hex(4)}
    return [
        html.A("Skip to the content", href="#content", className="skip"),
        _navigation(page, pages, keys, lacking if keys else {}),
        html.Main([_top_bar(page, visit, study), *body], id="content", tabIndex=-1, disable_n_clicks=True),
        dcc.Store("query", data={**query, **(visit.query if visit else {})}),
        dcc.Store("page", data=state),
        dcc.Store("refresh"),
        dcc.Store("opened"),
    ]


def _lacking(pages: Sequence[Page], visit: Visit) -> dict[str, bool]:
    """By route, whether the study lacks what the page needs. Finding out can take long, so one request does it."""
    study = visit.study
    found: dict[str, bool] = study.memo("lacking pages", dict)
    if not found:
        with crowd.turn(visit.ref, visit.viewer):
            found |= {page.route: not any(view.suits(study) for view in page.views) for page in pages if page.views}
    return found


def _navigation(current: Page, pages: Sequence[Page], keys: Mapping[str, str], lacks: Mapping[str, bool]) -> Component:
    items: list[Component] = [dcc.Link("RoadPlume", href=url("/", keys), className="brand")]
    for page in pages:
        if page.route in _GROUPS:
            items.append(html.Span(_GROUPS[page.route], className="nav-group"))
        if page is current:
            items.append(html.A(page.title, href="#content", className="nav-item", **{"aria-current": "page"}))
            continue
        lacking = lacks.get(page.route)
        hint = "This study lacks the files for this page" if lacking else page.question
        classes = "nav-item lacking" if lacking else "nav-item"
        items.append(dcc.Link(page.title, href=url(page.route, keys), className=classes, title=hint))
    return html.Nav(items, className="sidebar", **{"aria-label": "Pages"})


def _top_bar(page: Page, visit: Visit | None, study: Study | None) -> Component:
    tools: list[Component | None] = []
    if study and study.settings.simulated:
        tools.append(html.Span("Simulated", className="badge", title="These values are not measurements."))
    if visit and study and visit.share:
        tools += [html.Strong(study.name, className="study-name"), html.Span("Read-only", className="badge quiet")]
    else:
        tools.append(_study_picker(visit))
    if visit and study:
        tools.append(export_menu(visit))
    if visit and study and not visit.share:
        tools.append(html.Button("Share", id="share", className="button", **{"data-example": str(visit.example)}))
    if access.key_in_force() and not (visit and visit.share):
        tools.append(html.A("Sign out" if access.is_editor() else "Sign in", href=url("sign-in"), className="button"))
    title = html.Div([html.H1(page.title), html.P(page.question)], className="page-title")
    return html.Header([title, html.Div(tools, className="top-tools")], className="top-bar")


def _study_picker(visit: Visit | None) -> Component:
    groups = {"Your studies": store.list_studies() if access.is_editor() else [], "Examples": store.list_examples()}
    data = [
        {"group": group, "items": [{"value": item.ref, "label": item.name or item.ref} for item in listings]}
        for group, listings in groups.items()
        if listings
    ]
    return dmc.Select(
        id="study-picker",
        data=data,
        value=visit.ref if visit else None,
        placeholder="Choose a study",
        allowDeselect=False,
        size="xs",
        maxDropdownHeight=420,
        comboboxProps={"keepMounted": False},
        className="study-picker",
        **{"aria-label": "Study"},
    )
