"""One thin module a page, each with a `PAGE`."""

from __future__ import annotations

import importlib
from functools import cache

from components.views import Page, View

#: The modules, in the order of the navigation.
_MODULES = (
    "summary", "data", "diurnal", "factors", "fleet", "altitude", "profiles",
    "sources", "reactivity", "ivoc", "inventory", "present",
)  # fmt: skip


@cache
def all_pages() -> tuple[Page, ...]:
    names = [f"{__name__}.{name}" for name in _MODULES]
    return tuple(importlib.import_module(name).PAGE for name in names)


@cache
def all_views() -> dict[str, tuple[View, Page]]:
    """Every view and headline by its name, with its page."""
    return {view.name: (view, page) for page in all_pages() for view in page.every_view}
