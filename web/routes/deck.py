"""The deck and its slides for `assets/present.js`. Reading is open to viewers; changing needs an editor."""

from __future__ import annotations

from typing import Any

import orjson
from flask import Blueprint, Response, request

from analysis.base.errors import InputError
from components import cards
from components.figures.labels import pretty
from components.render import Drawing
from exports.cells import table_text
from exports.report import default_slides, keys_of, slide_items
from pages import all_pages, all_views
from workspace import access, deck
from workspace.access import Visit
from workspace.deck import Slide

from ..delivery import answer

blueprint = Blueprint("deck", __name__)
_MOST_ROWS = 12


def _visit(*, changing: bool = False) -> Visit:
    visit = access.visit(request.args.to_dict())
    if changing and not visit.editor:
        raise access.Denied("a shared link cannot change the slides", "Open the study itself.")
    return visit


def _listing(visit: Visit) -> dict[str, Any]:
    pinned = deck.read(visit.folder)
    slides = pinned or default_slides(all_pages(), visit.study)
    listed = []
    for slide, item in zip(slides, slide_items(all_pages(), slides), strict=True):
        route = all_views()[slide.view][1].route if item.view else "/"
        switch = {item.view.switch_key: "true"} if item.view and item.view.switch_key else {}
        keys = keys_of(item.view, slide.query) if item.view else {}
        places = {"page": visit.href(route, keys | switch), "address": visit.href(f"slides/{slide.view}", keys)}
        listed.append(slide.model_dump() | places | {"title": pretty(item.title), "section": item.section})
    return {"slides": listed, "default": not pinned}


@blueprint.get("/deck")
@access.public
def listing() -> dict[str, Any]:
    return _listing(_visit())


@blueprint.get("/slides/<name>")
@access.public
def slide(name: str) -> Response:
    """A view drawn for a slide, or how far its job has come."""
    visit = _visit()
    if name in all_views():
        outcome = cards.attempt(all_views()[name][0], visit, {**request.args.to_dict(), name: "true"})
    else:
        outcome = cards.Outcome(error=InputError("This RoadPlume has no such figure"))
    card, job = outcome.card, outcome.job
    shown: dict[str, Any]
    if card:
        excluded = [note for note in card.notes if note.startswith("Excluded: ")]
        headers, rows, more = table_text(card.table, 0 if card.figure else _MOST_ROWS)
        shown = {name: getattr(card, name) for name in ("title", "finding", "warning", "figure", "height")}
        caption = " ".join(filter(None, [card.caption, "" if card.figure else more, *excluded]))
        shown |= {"caption": caption, "headers": headers, "rows": rows}
    elif job and outcome.status["waiting"]:
        shown = {"waiting": f"{job.step} ({job.fraction:.0%})"}
    else:
        cause = str(outcome.error or (job and job.error) or "")
        shown = {"error": pretty(cause or "It does not apply to the study as it is now.")}
    return answer(orjson.dumps(shown), "application/json", outcome.busy)


@blueprint.post("/deck/pin")
def pin() -> dict[str, Any]:
    """The query is that of the page; the form names the `view`."""
    visit, name = _visit(changing=True), request.form.get("view", "")
    if name not in all_views():
        raise InputError("there is no such figure", "Pin from one of RoadPlume's pages.")
    view = all_views()[name][0]
    new = Slide(view=name, query=keys_of(view, request.args.to_dict()))
    Drawing.of(view, visit.study, new.query)  # Refuses settings that it cannot be drawn with.

    def same(other: Slide) -> bool:
        return (other.view, other.query) == (new.view, new.query)

    slides = deck.update(visit.ref, lambda slides: slides if any(map(same, slides)) else [*slides, new])
    return {"number": 1 + [same(other) for other in slides].index(True), "again": new not in slides}


@blueprint.post("/deck/change")
def change() -> dict[str, Any]:
    """The form names a slide by `id`, with its new `caption` or `position` (from 0), or `remove`."""
    visit, form = _visit(changing=True), request.form
    caption = " ".join(form.get("caption", "").split())
    if len(caption) > deck.LONGEST_CAPTION:
        raise InputError("the caption is too long for a slide", f"Use up to {deck.LONGEST_CAPTION} characters.")
    default = default_slides(all_pages(), visit.study)

    def changed(slides: list[Slide]) -> list[Slide]:
        slides = slides or default
        index = next((index for index, item in enumerate(slides) if item.id == form.get("id")), None)
        if index is None:
            raise InputError("this slide is no longer in the deck", "Someone else may have removed it.")
        item = slides.pop(index)
        if "remove" not in form:
            position = max(0, form.get("position", index, type=int))
            slides.insert(position, item.model_copy(update={"caption": caption}) if "caption" in form else item)
        return slides

    deck.update(visit.ref, changed)
    return _listing(visit)


@blueprint.post("/deck/reset")
def reset() -> dict[str, Any]:
    visit = _visit(changing=True)
    deck.reset(visit.ref)
    return _listing(visit)
