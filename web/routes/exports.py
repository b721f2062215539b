"""A study's reports as downloads. Open to whoever may see the study."""

from __future__ import annotations

import re
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, abort, request

from analysis.inputs.study import Study
from components.controls import known_keys
from exports import formats
from pages import all_pages
from workspace import access, deck

from .. import files

blueprint = Blueprint("exports", __name__)


@blueprint.route("/exports/report.<kind>", methods=files.METHODS)
@access.public
def report(kind: str) -> Response:
    """The query's settings are those of the page that `route` names; without it, of every page that has them."""
    if kind not in formats.WRITERS:
        abort(404)
    query = request.args.to_dict()
    visit = access.visit(query)
    queries = {page.route: query for page in all_pages() if query.get("route", page.route) == page.route}
    keys = {key for page in all_pages() if page.route in queries for key in known_keys(page.every_view)}
    slides = [slide.model_dump(exclude={"id"}) for slide in deck.read(visit.folder)] if kind == "pptx" else []
    queries = {route: {key: text for key, text in query.items() if key in keys} for route in queries}
    response = files.from_job(visit, partial(_report, kind, visit.folder, queries), kind, queries, slides)
    return files.naming_unused(response, keys)


def _report(kind: str, folder: Path, queries: dict[str, dict[str, str]], study: Study) -> files.File:
    made = formats.collect(kind, all_pages(), study, folder, queries)
    words = re.findall(r"\w+", study.name[:60]) or ["study"]
    words += ["methods"] if kind == "txt" else []
    words += ["simulated"] if made.simulated and "simulated" not in map(str.lower, words) else []
    return files.File(f"{'-'.join(words)}.{kind}", formats.write(kind, made), {"X-Failures": str(len(made.failures))})
