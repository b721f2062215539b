"""The kinds of report by their file suffix, and the one function that makes any of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from analysis.base import progress
from analysis.base.errors import InputError
from analysis.inputs.study import Study
from analysis.results import all_results
from components.views import Page
from workspace import deck

from .pictures import find_browser
from .report import Report, default_slides, every_item, gather, slide_items

#: The module that writes each. It is imported when needed, so that a server starts without them.
WRITERS = {"html": "web_page", "xlsx": "workbook", "pptx": "powerpoint", "txt": "methods"}
#: The part of the progress bar that drawing the figures takes.
_DRAWN = 0.8


def collect(
    kind: str, pages: Sequence[Page], study: Study, folder: Path, queries: Mapping[str, Mapping[str, str]]
) -> Report:
    """Every view of the study; for PowerPoint its deck, whose pinned slides keep their own settings."""
    items = every_item(pages, study, queries)
    if kind == "pptx":
        find_browser()  # Say so before the long work.
        mains = {slide.view for slide in default_slides(pages, study)}
        items = slide_items(pages, deck.read(folder)) or [
            item for item in items if item.view and item.view.name in mains
        ]
    with progress.step(0, _DRAWN, ""):
        report = gather(items, study)
    if not report.entries:
        raise InputError("there is nothing to report on in this study", "Add its files first.")
    shown = {view.result.name for page in pages for view in page.every_view}
    undrawn = [result for name, result in all_results().items() if name not in shown and result.available(study)]
    return replace(report, undrawn=undrawn)


def write(kind: str, report: Report) -> bytes:
    with progress.step(_DRAWN, 1, "Writing the file"):
        return bytes(import_module(f"{__package__}.{WRITERS[kind]}").write(report))
