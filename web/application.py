"""Builds the Dash app from the pages, the routes and the guard."""

from __future__ import annotations

import importlib
import pkgutil
import re
import secrets
from functools import partial
from pathlib import Path
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import Dash, dcc, html
from flask import Response

from analysis.base.errors import InputError
from components import body, shell
from components.figures.style import FONT
from components.views import Page
from components.wire import plain
from pages import all_pages
from workspace import access
from workspace.board import Failure
from workspace.config import prefix
from workspace.crowd import Busy

from . import delivery, guard, routes

_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="ICON">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""
_BLUES = ["#e8f3fa", "#d0e6f4", "#a3cde8", "#72b2db", "#469acf", "#1f85c2", "#0067a3", "#005a8f", "#004c78", "#003d61"]
_THEME = {"fontFamily": FONT, "colors": {"road": _BLUES}, "primaryColor": "road", "defaultRadius": 6}


class _App(Dash):
    def interpolate_index(self, *parts: Any, **named: Any) -> str:
        """Leave the table library for `assets/grid.js` to load where it is used."""
        index = super().interpolate_index(*parts, **named)
        return re.sub(
            r'<script src="([^"]*/dash_ag_grid/[^"]*)"></script>', r'<meta name="grid-script" content="\1">', index
        )


def create_app() -> Dash:
    # Mantine 3 draws a blank page on the React that Dash loads by default.
    dash._dash_renderer._set_react_version("19.2.4")
    app = _App(
        __name__,
        title="RoadPlume",
        update_title=None,
        use_pages=True,
        pages_folder="",
        include_pages_meta=False,
        assets_folder=str(Path(__file__).resolve().parents[1] / "assets"),
        index_string=_INDEX.replace("ICON", access.url("assets/icon.svg")),
        requests_pathname_prefix=prefix(),
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        enable_mcp=False,
        shared_storage=None,
    )
    for page in all_pages():
        dash.register_page(
            page.route, path=page.route, title=f"{page.title} · RoadPlume", layout=partial(_layout, page)
        )
    dash.register_page("not_found_404", path="/404", title="RoadPlume", layout=_not_found())
    app.layout = dmc.MantineProvider(dash.page_container, theme=_THEME, forceColorScheme="light")
    body.install(app, all_pages())
    for page in all_pages():
        if page.callbacks:
            page.callbacks(app)

    server = app.server
    server.add_url_rule("/healthz", "healthz", _health)
    for module in pkgutil.iter_modules(routes.__path__):
        server.register_blueprint(importlib.import_module(f"{routes.__name__}.{module.name}").blueprint)
    server.register_error_handler(InputError, _refuse)
    delivery.install(server)
    guard.install(app)
    return app


def _layout(page: Page, /, **query: Any) -> Any:
    last = {key: value[-1] if isinstance(value, list) else value for key, value in query.items()}
    last.pop("fresh", None)  # It only makes an address differ, so that Dash lays the page out again.
    # A new key, so that nothing of the last page's state is carried into this one.
    return html.Div(plain(shell.layout(page, all_pages(), last)), className="shell", key=secrets.token_hex(4))


def _not_found() -> Any:
    link = dcc.Link("Go to the summary", href=access.url("/"), className="button primary")
    return html.Main(html.Section([html.H1("There is no such page"), link], className="card empty"))


@access.public
def _health() -> Response:
    return Response("ok\n", mimetype="text/plain")


def _refuse(error: InputError) -> Response:
    if isinstance(error, Busy):
        return delivery.answer(f"{error}\n", "text/plain", error)
    status = 403 if isinstance(error, access.Denied) else 500 if isinstance(error, Failure) else 400
    return Response(f"{error}\n", status, mimetype="text/plain")
