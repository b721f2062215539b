"""Who may see and change what."""

from __future__ import annotations

import hmac
import os
import secrets
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

from flask import has_request_context, request

from analysis.base.errors import InputError
from analysis.inputs.study import Study, example_names

from . import links, store
from .config import exposed, home, is_loopback, prefix
from .disk import write_atomically

F = TypeVar("F", bound=Callable[..., Any])
COOKIE, VIEWER_COOKIE = "roadplume-editor", "roadplume-viewer"
_PROXY_HEADERS = ("x-forwarded-", "forwarded", "x-real-ip", "via")
_generating = threading.Lock()


class Denied(InputError):
    """The requester may not do this."""


@dataclass(frozen=True)
class Visit:
    """One request's view of one study."""

    #: An example's name or a stored study's id.
    ref: str
    folder: Path
    #: Holds the editing key, or needs none.
    editor: bool
    #: The token of the shared link that it came through.
    share: str = ""
    _opened: list[Study] = field(default_factory=list, compare=False, repr=False)

    @property
    def viewer(self) -> str:
        """Whose share of the server its work counts against: a browser, or for a stranger their whole address."""
        known = has_request_context() and (self.editor or self.share)
        return (known and request.cookies.get(VIEWER_COOKIE, "")[:32]) or address()

    @property
    def study(self) -> Study:
        # No cached_property: in Python 3.11 that holds one lock for all visits while any study is read.
        if not self._opened:
            self._opened.append(store.open_folder(self.folder, self.ref, self.viewer))
        return self._opened[0]

    def study_within(self, seconds: float) -> Study:
        """Raises Busy while its files are still being read."""
        self._opened[:] = [store.open_within(self.folder, self.ref, seconds)]
        return self.study

    @property
    def example(self) -> bool:
        return self.ref in example_names()

    @property
    def can_edit(self) -> bool:
        return self.editor and not self.example and not self.share

    @property
    def query(self) -> dict[str, str]:
        """The keys that lead back to this study."""
        return {"share": self.share} if self.share else {"study": self.ref}

    def href(self, route: str, query: Mapping[str, str] | None = None) -> str:
        """A link to a route that stays on this study."""
        return url(route, {**self.query, **(query or {})})


def url(route: str, query: Mapping[str, str] | None = None) -> str:
    """A link to a route of this app, under its prefix."""
    return prefix() + route.lstrip("/") + (f"?{urlencode(query)}" if query else "")


def editing_key() -> str:
    """The operator's key, or the one that was generated at the first start."""
    return os.environ.get("ROADPLUME_KEY") or _generated("editing-key")


def _generated(name: str) -> str:
    """A secret in the home folder, made on first use."""
    path = home() / name
    with _generating:
        if not path.exists() or not path.read_text(encoding="utf-8").strip():
            write_atomically(path, secrets.token_urlsafe(18))
            path.chmod(0o600)
    return path.read_text(encoding="utf-8").strip()


def address() -> str:
    """Where the request comes from. Only a proxy on this machine is believed about that, and it grants no right."""
    if not has_request_context():
        return ""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip()[:45]
    return (is_loopback(request.remote_addr or "") and forwarded) or request.remote_addr or ""


def key_in_force() -> bool:
    """Whether editing needs the key. Any sign of a proxy counts, HTTP/1.0 too: that is all that a bare nginx shows."""
    if exposed():
        return True
    if not has_request_context():
        return False
    proxied = any(name.lower().startswith(_PROXY_HEADERS) for name in request.headers.keys())  # noqa: SIM118
    old = request.environ.get("SERVER_PROTOCOL") == "HTTP/1.0"
    return proxied or old or not is_loopback(request.remote_addr or "")


def editor_cookie(key: str) -> str:
    """What a signed-in browser holds in place of the key. A new key signs everyone out.

    It takes a secret of the server to make one, or else keys could be guessed as cookies, at any speed.
    """
    return hmac.new(_generated("cookie-secret").encode(), key.encode(), "sha256").hexdigest()


def is_editor() -> bool:
    """Whether the present request may create and change studies."""
    if not key_in_force():
        return True
    held = request.cookies.get(COOKIE, "") if has_request_context() else ""
    return bool(held) and hmac.compare_digest(held.encode(), editor_cookie(editing_key()).encode())


def visit(query: Mapping[str, str], example: str = "") -> Visit:
    """The study that the query's `study` or `share` names, else `example`. The only way to a study."""
    if "share" in query:
        link = links.find(str(query["share"]))
        if link is None:
            raise Denied("this link does not work: it was revoked, or is incomplete", "Ask its sender for a new one.")
        if link.expired:
            raise Denied(f"this link expired on {link.expires:%d %B %Y}", "Ask its sender for a new one.")
        links.note_opened(link)
        return Visit(link.study, link.folder, False, link.token)
    ref = str(query.get("study") or example)
    editor = is_editor()
    if not editor and ref not in example_names():
        raise Denied("this study is private", "Sign in with the editing key, or ask its owner for a shared link.")
    return Visit(ref, store.folder_of(ref), editor)


def public(function: F) -> F:
    """Mark a route or a callback as open to all: it changes no study, and reaches one only by `visit`."""
    function.public = True  # type: ignore[attr-defined]
    return function
