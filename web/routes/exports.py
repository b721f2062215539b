"""A study's reports as downloads. Open to whoever may see the study; one is made at a time."""

from __future__ import annotations

import io
import re
import threading

from flask import Blueprint, Response, abort, request, send_file

from exports import formats
from pages import all_pages
from workspace import access

blueprint = Blueprint("exports", __name__)
_exporting = threading.Lock()


@blueprint.get("/exports/report.<kind>")
@access.public
def report(kind: str) -> Response:
    """The query's settings are those of the page that `route` names; other pages are at their defaults."""
    if kind not in formats.WRITERS:
        abort(404)
    query = request.args.to_dict()
    visit = access.visit(query)
    study = visit.study
    # Waiting here would hold a thread that pages need, so the browser asks again.
    if not _exporting.acquire(blocking=False):
        text = "Another export is being made. Try again in a moment.\n"
        return Response(text, 429, {"Retry-After": "2"}, mimetype="text/plain")
    try:
        made = formats.collect(kind, all_pages(), study, visit.folder, {query.get("route", ""): query})
        content = formats.write(kind, made)
    finally:
        _exporting.release()
    words = re.findall(r"\w+", study.name[:60]) or ["study"]
    words += ["methods"] if kind == "txt" else []
    words += ["simulated"] if made.simulated and "simulated" not in map(str.lower, words) else []
    response = send_file(io.BytesIO(content), as_attachment=True, download_name=f"{'-'.join(words)}.{kind}")
    response.headers["X-Failures"] = str(len(made.failures))
    return response
