"""Shared links: a folder each under `links/`, named by its token, with the study as it was unless the link is live."""

from __future__ import annotations

import re
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pydantic import AwareDatetime, BaseModel, ValidationError

from analysis.base.errors import InputError

from . import store
from .config import home
from .disk import explained_failures, insistently, link_or_copy, write_atomically

#: A link with an expiry is of format 2, so that a release that knows none refuses it. The others stay at 1.
FORMAT = 2
_OPENED, _NOTED_EVERY_S = "opened", 60
_TOKEN = re.compile(r"[0-9a-f]{32}")


class Link(BaseModel):
    """The content of `link.json`."""

    format: int = 1
    token: str
    study: str
    live: bool
    route: str
    query: dict[str, str]
    created: datetime
    expires: AwareDatetime | None = None

    @property
    def expired(self) -> bool:
        return self.expires is not None and self.expires <= datetime.now(UTC)

    @property
    def opened(self) -> datetime | None:
        """When it was last used, to the minute."""
        try:
            return datetime.fromisoformat((_root() / self.token / _OPENED).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None

    @property
    def folder(self) -> Path:
        return store.folder_of(self.study) if self.live else _root() / self.token / "study"


def _root() -> Path:
    return home() / "links"


def create(ref: str, route: str, query: Mapping[str, str], *, live: bool, expires: datetime | None = None) -> Link:
    """A new link to a view of a stored study. It works from the moment that its `link.json` exists."""
    view = {key: text for key, text in query.items() if key not in ("study", "share")}
    link = Link(token=secrets.token_hex(16), study=ref, live=live, route=route, query=view, created=datetime.now(UTC))
    link = _expiring(link, expires)
    with store.locked(ref), store.contents(ref) as files, explained_failures():
        for name, path in ({} if live else files).items():
            link_or_copy(path, link.folder / name)
        _save(link)
    return link


def _expiring(link: Link, expires: datetime | None) -> Link:
    if expires and expires <= datetime.now(UTC):
        raise InputError("the expiry date has passed", "Choose today or a later day, or none.")
    return link.model_copy(update={"expires": expires, "format": FORMAT if expires else 1})


def _save(link: Link) -> None:
    write_atomically(_root() / link.token / "link.json", link.model_dump_json(indent=1, exclude_none=True))


def set_expiry(ref: str, token: str, expires: datetime | None) -> None:
    """Give a link of this study another expiry, or none."""
    with store.locked(ref):
        link = find(token)
        if link is None or link.study != ref:
            raise InputError("this link has been revoked", "Create a new one.")
        _save(_expiring(link, expires))


def note_opened(link: Link) -> None:
    now, last = datetime.now(UTC), link.opened
    if last is None or (now - last).total_seconds() > _NOTED_EVERY_S:
        with suppress(OSError):
            (_root() / link.token / _OPENED).write_text(now.isoformat(), encoding="utf-8")


def find(token: str) -> Link | None:
    """The link with this token; None if there never was one, it is revoked, or its study is deleted."""
    link = _read(token)
    if link and link.format > FORMAT:
        raise InputError("this link was made by a newer RoadPlume", "Upgrade RoadPlume to open it.")
    return link if link and (store.studies_folder() / link.study).is_dir() else None


def _read(token: str) -> Link | None:
    try:
        return (
            Link.model_validate_json((_root() / token / "link.json").read_bytes()) if _TOKEN.fullmatch(token) else None
        )
    except (OSError, ValidationError):
        return None


def links_of(ref: str) -> list[Link]:
    """A study's links, the newest first."""
    found = (_read(path.name) for path in _root().glob("*"))
    return sorted((link for link in found if link and link.study == ref), key=lambda link: link.created, reverse=True)


def revoke(token: str) -> None:
    if _TOKEN.fullmatch(token):
        with explained_failures():
            insistently(lambda: (_root() / token / "link.json").unlink(missing_ok=True))
        shutil.rmtree(_root() / token, ignore_errors=True)


@store.on_delete
def _revoke_all(ref: str) -> None:
    for link in links_of(ref):
        revoke(link.token)
