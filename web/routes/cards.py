"""What fills a card. A plain route, since a Dash callback costs the browser more than the figure does."""

from __future__ import annotations

from flask import Blueprint, Response, abort, request

from analysis.base.errors import InputError
from components.body import CardRequest, fill
from components.wire import as_json
from pages import all_views
from workspace import access
from workspace.crowd import Busy

from ..delivery import answer

blueprint = Blueprint("cards", __name__)


@blueprint.post("/cards/<name>")
@access.public
def card(name: str) -> Response:
    """The address has the page's query, and the form what the card has already and wants."""
    view, page = all_views().get(name) or abort(404)
    request.max_content_length = 2000
    wanted = CardRequest(**{key: request.form.get(key, "") for key in CardRequest._fields})
    parts, outcome = fill(view, page, request.args.to_dict(), wanted)
    return answer(
        as_json({"parts": parts, "status": outcome.status}),
        "application/json",
        outcome.busy,
    )


@blueprint.get("/cards")
@access.public
def opening() -> Response:
    """For a page that waits for its study: how far the reading has come, and nothing once it has ended."""
    try:
        access.visit(request.args.to_dict()).study_within(1.0)
    except InputError as error:
        return Response(error.sentence if isinstance(error, Busy) else "", mimetype="text/plain")
    return Response("", mimetype="text/plain")
