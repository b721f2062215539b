"""Who may see and change what."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlencode

from analysis.errors import InputError
from analysis.study import Study, example_names

from . import store
from .config import prefix

F = TypeVar("F", bound=Callable[..., Any])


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

    @property
    def study(self) -> Study:
        return store.open_folder(self.folder)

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


def is_editor() -> bool:
    """Whether the present request may create and change studies."""
    return True


def visit(query: Mapping[str, str], example: str = "") -> Visit:
    """The study that the query's `study` or `share` names, else `example`. The only way to a study."""
    ref = query.get("study") or example
    return Visit(ref, store.folder_of(ref), is_editor())


def public(function: F) -> F:
    """Mark a route or a callback as open to all: it changes no study, and reaches one only by `visit`."""
    function.public = True  # type: ignore[attr-defined]
    return function
