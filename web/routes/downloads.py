"""The table behind a card, and the template of a role."""

from __future__ import annotations

from flask import Blueprint, Response, abort, request, send_file

from analysis.base.csv_text import csv_text
from analysis.inputs.roles import template_path
from components import cards
from components.controls import known_keys
from components.render import Drawing, TooLong
from pages import all_views
from workspace import access, crowd

from .. import files

blueprint = Blueprint("downloads", __name__)


@blueprint.route("/tables/<name>.csv", methods=files.METHODS)
@access.public
def table(name: str) -> Response:
    view, page = all_views().get(name) or abort(404)
    query = request.args.to_dict()
    visit = access.visit(query, page.example)
    drawing = Drawing.of(view, visit.study, query)
    card = drawing.cached()
    if card is None and drawing.slow and (pending := files.until_done(visit, cards.work(drawing, visit))):
        return pending
    try:
        if card is None:
            with crowd.turn(visit.ref, visit.viewer):
                card = drawing.cached() or drawing.draw_if_quick() or abort(404)
    except TooLong:
        return table(name)
    content = csv_text(card.table).encode("utf-8-sig")  # The mark tells Excel the encoding.
    file = files.File(f"{name}{'-simulated' * visit.study.settings.simulated}.csv", content)
    return files.naming_unused(file.response(), known_keys([view]))


@blueprint.get("/templates/<role>.csv")
@access.public
def template(role: str) -> Response:
    return send_file(template_path(role) or abort(404), "text/csv", as_attachment=True)
