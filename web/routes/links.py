"""Making, listing and revoking a study's shared links. For editors only."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from flask import Blueprint, request

from analysis.base.errors import InputError
from pages import all_pages
from workspace import access, links

blueprint = Blueprint("links", __name__, url_prefix="/links")


def _own_study() -> str:
    visit = access.visit(request.args.to_dict())
    if not visit.can_edit:
        raise access.Denied("only a study of your own has links", "An example is shared by its address.")
    return visit.ref


def _listing(ref: str) -> dict[str, Any]:
    titles = {page.route: page.title for page in all_pages()}
    listed = [
        {
            "token": link.token,
            "address": access.url(link.route, {"share": link.token, **link.query}),
            "page": titles.get(link.route, link.route),
            "live": link.live,
            "created": link.created.isoformat(),
            "expires": link.expires and link.expires.isoformat(),
            "expired": link.expired,
            "opened": (opened := link.opened) and opened.isoformat(),
        }
        for link in links.links_of(ref)
    ]
    return {"links": listed, "local": not access.key_in_force()}


def _expiry() -> datetime | None:
    """An ISO time, or a day, which ends at midnight. Without an offset it is on the server's clock."""
    text = request.form.get("expires", "").strip()
    try:
        if len(text) == len("2024-01-31"):
            text += "T23:59:59"
        stated = datetime.fromisoformat(text) if text else None
        return stated if stated is None or stated.tzinfo else stated.astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError("the expiry is no date", "Write it as 2030-01-31.") from None


@blueprint.get("")
def list_links() -> dict[str, Any]:
    return _listing(_own_study())


@blueprint.post("")
def create() -> dict[str, Any]:
    """The query is that of the view; the form gives `route`, `live` and maybe `expires`."""
    ref, route = _own_study(), request.form.get("route", "/")
    if route not in {page.route for page in all_pages()}:
        raise InputError("there is no such page", "Share from one of RoadPlume's pages.")
    links.create(ref, route, request.args.to_dict(), live=request.form.get("live") == "true", expires=_expiry())
    return _listing(ref)


@blueprint.patch("/<token>")
def change_expiry(token: str) -> dict[str, Any]:
    ref = _own_study()
    links.set_expiry(ref, token, _expiry())
    return _listing(ref)


@blueprint.delete("/<token>")
def revoke(token: str) -> dict[str, Any]:
    ref = _own_study()
    links.revoke(token)
    return _listing(ref)
