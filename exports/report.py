"""What every export is made from: the views of a study, each drawn or with the reason why not."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any

from analysis.base import progress
from analysis.base.errors import InputError
from analysis.base.version import VERSION
from analysis.inputs.study import Study
from analysis.results.declare import Result
from components.controls import declared_keys
from components.figures.labels import pretty
from components.render import Card, render
from components.views import Page, View
from workspace.deck import Slide

_log = logging.getLogger(__name__)
SIMULATED = "Simulated data: these values are not measurements."


@dataclass(frozen=True)
class Item:
    """A view that an export should show, with its settings."""

    #: None where a saved deck names a view that this release lacks.
    view: View | None
    title: str
    section: str
    query: Mapping[str, str] = field(default_factory=dict)
    #: The presenter's own words.
    remark: str = ""
    pinned: bool = False


@dataclass(frozen=True)
class Entry:
    """An item with its card, or with the reason why it has none."""

    item: Item
    card: Card | None
    error: str = ""
    #: The setting at fault, where one is.
    refused_key: str = ""

    @property
    def title(self) -> str:
        return self.card.title if self.card else pretty(self.item.title)


@dataclass(frozen=True)
class Report:
    study: Study
    entries: Sequence[Entry]
    #: Results that the study can feed and no page draws.
    undrawn: Sequence[Result[Any]] = ()
    made: datetime = field(default_factory=lambda: datetime.now(UTC))

    @property
    def stamp(self) -> str:
        return f"RoadPlume {VERSION}, {self.made:%Y-%m-%d %H:%M} UTC"

    @property
    def simulated(self) -> bool:
        return self.study.settings.simulated

    @property
    def failures(self) -> list[str]:
        return [f"{entry.title} could not be made. {entry.error}" for entry in self.entries if entry.error]


def keys_of(view: View, query: Mapping[str, str]) -> dict[str, str]:
    """Those keys of a query that a view reads."""
    known = view.result.params.model_fields.keys() | view.options.model_fields.keys()
    return {key: text for key, text in query.items() if key in known}


def every_item(pages: Sequence[Page], study: Study, queries: Mapping[str, Mapping[str, str]]) -> list[Item]:
    """The summary, then each page's cards. `queries` holds the settings by route; a switch that is off stays off."""
    listed = [(view, page, "Summary") for page in pages for view in page.headlines]
    listed += [(view, page, page.title) for page in pages for view in page.views]
    listed += [(view, page, page.title) for page in pages for view in page.cards]
    return [
        Item(view, view.title, section, keys_of(view, queries.get(page.route, {})))
        for view, page, section in listed
        if view.suits(study)
        and view.is_on(queries.get(page.route, {}))
        and (_reported(page, study) or queries.get(page.route))
    ]


def _reported(page: Page, study: Study) -> bool:
    try:
        return page.reported(study)
    except InputError:
        return True  # Its cards will say which file cannot be read.


def by_route(pages: Sequence[Page], study: Study, keys: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Command-line keys by the routes that read them. `factors.species` is for one page, `species` for all."""
    queries: dict[str, dict[str, str]] = {}
    unused, known = set(keys), set()
    for page in pages:
        views = [view for view in page.every_view if view.suits(study)]
        names = {*declared_keys(views), *(view.name for view in views if view.switch)}
        names |= {"window"} if any(view.zoom for view in views) else set()
        known |= names
        for lead in ("", f"{page.route[1:]}."):
            taken = {name: keys[lead + name] for name in names if lead + name in keys}
            queries.setdefault(page.route, {}).update(taken)
            unused -= {lead + name for name in taken}
    for key in sorted(unused):
        raise InputError("no such key for this study", f"The keys are: {', '.join(sorted(known))}.", place=key)
    return queries


def default_slides(pages: Sequence[Page], study: Study) -> list[Slide]:
    """The deck of a study with nothing pinned: a figure of each page that it can feed."""
    offered = ([page.slide] if page.slide else page.views for page in pages)
    firsts = (next((view for view in views if view.suits(study) and view.is_on({})), None) for views in offered)
    return [Slide(id=f"default-{view.name}", view=view.name) for view in firsts if view]


def slide_items(pages: Sequence[Page], slides: Iterable[Slide]) -> list[Item]:
    places = {view.name: (view, page) for page in pages for view in page.every_view}
    items = []
    for slide in slides:
        view, page = places.get(slide.view, (None, None))
        title, section = (view.title, page.title) if view and page else (slide.view, "")
        items.append(Item(view, title, section, slide.query, slide.caption, pinned=True))
    return items


def drawn(item: Item, study: Study) -> Entry:
    """Draw an item, however slow. Never raises; with neither card nor error, it does not apply to the study."""
    if item.view is None:
        return Entry(item, None, "This RoadPlume has no such figure.")
    try:
        return Entry(item, render(item.view, study, item.query))
    except InputError as error:
        return Entry(item, None, pretty(error.sentence), "" if error.file else error.place)
    except Exception:
        _log.exception("The view %s failed", item.view.name)
        return Entry(item, None, "RoadPlume failed while drawing this, through no fault of your files.")


def gather(items: Sequence[Item], study: Study) -> Report:
    """Draw the items. One that does not apply is left out, unless the user pinned it."""
    entries = []
    for index, item in enumerate(items):
        with progress.step(index / len(items), (index + 1) / len(items), f"Figure {index + 1} of {len(items)}"):
            entry = drawn(item, study)
        if entry.card or entry.error:
            entries.append(entry)
        elif item.pinned:
            entries.append(Entry(item, None, "It does not apply to the study as it is now."))
    return Report(study, entries)


def as_keys(settings: Mapping[str, str]) -> str:
    return ", ".join(f"{key}={text}" for key, text in settings.items() if text)


def settings_in_words(entry: Entry) -> str:
    return as_keys(entry.card.settings if entry.card else entry.item.query)
