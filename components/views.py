"""How results are shown: a View is one figure card, and a Page is a list of them.

Pages, slides, reports and downloads all draw from these declarations.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd
import plotly.graph_objects as go

from analysis.base.errors import InputError
from analysis.base.params import Params
from analysis.inputs.study import Study
from analysis.results.declare import Output, Result

if TYPE_CHECKING:
    from dash import Dash
    from dash.development.base_component import Component

    from workspace.access import Visit


@dataclass(frozen=True)
class Scene:
    """What a figure builder is given. `params` are the result's and `options` the view's own."""

    study: Study
    output: Output
    params: Any
    options: Any


@dataclass(frozen=True)
class Chart:
    """What a figure builder gives. All text is plain text."""

    #: None makes a card that shows its table, or with an empty table its caption alone.
    figure: go.Figure | None
    #: The numbers that are drawn, with their units: the card's table and its CSV.
    table: pd.DataFrame
    #: n, and what the error bars or bands are.
    caption: str
    #: One sentence computed from the data, with its interval. It heads the page or the slide.
    finding: str = ""
    #: How sure the finding is, for someone who is no statistician. Headlines need it.
    certainty: str = ""
    #: Replaces the view's title, to name the species shown.
    title: str = ""
    #: What the reader must not miss. Shown above the figure.
    warning: str = ""
    #: Height on the page [px]. The main figure fits above the fold up to 400.
    height: int = 380
    #: It holds published values only, so it is not called simulated with its study.
    published: bool = False


@dataclass(frozen=True)
class View:
    """One card. Its name stands in links and saved decks, so it never changes."""

    name: str
    title: str
    result: Result[Any]
    #: Returns None where the card does not apply to the study; raises InputError to say why not.
    draw: Callable[[Scene], Chart | None]
    #: "How this is computed": plain text, paragraphs apart by a blank line.
    method: str
    #: Choices that change the picture and not the result, such as the species shown.
    options: type[Params] = Params
    #: Keys whose controls sit on this card and not at the top of the page.
    controls: Sequence[str] = ()
    #: Takes the whole width. The first card of a page always does.
    wide: bool = False
    #: Starts a new section of the page under this heading.
    section: str = ""
    #: The label of a switch that must be on before anything is computed: for long work.
    switch: str = ""
    #: The name of the view whose switch brings this one too.
    follows: str = ""
    #: Zooming along a time axis sets the key `window` (start, end) and draws the card again.
    zoom: bool = False
    #: Narrows the studies that it is offered for, beyond the roles that its result needs.
    when: Callable[[Study], bool] | None = None
    #: The sets of roles that can feed it in a study, where one of its result's is not always enough.
    needs: Callable[[Study], Sequence[Sequence[str]]] | None = None
    #: Keys that it starts with in a study where its result's defaults cannot work. The query overrules them.
    start: Callable[[Study], Mapping[str, str]] | None = None

    @property
    def switch_key(self) -> str:
        """The key that must be `true` for it to be computed, if any."""
        return self.name if self.switch else self.follows

    def is_on(self, query: Mapping[str, str]) -> bool:
        return not self.switch_key or query.get(self.switch_key) == "true"

    def role_sets(self, study: Study) -> Sequence[Sequence[str]]:
        """Any one is enough. Empty: it needs no file."""
        return self.needs(study) if self.needs else self.result.needs

    def has_files(self, study: Study) -> bool:
        sets = self.role_sets(study)
        return not sets or any(study.has(*roles) for roles in sets)

    def suits(self, study: Study) -> bool:
        try:
            return self.has_files(study) and (self.when is None or study.memo(self.when, partial(self.when, study)))
        except InputError:
            return True  # Its card will say which file cannot be read.

    def keys_in(self, study: Study, query: Mapping[str, str]) -> Mapping[str, str]:
        """The query over the keys that it starts with."""
        return {**self.start(study), **query} if self.start else query


@dataclass(frozen=True)
class Page:
    """A route and what it shows. All its views share one query: one key, one control."""

    route: str
    title: str
    #: The question that the page answers, in a few words.
    question: str = ""
    #: The example that it opens on when the URL names no study.
    example: str = "urban-tunnel"
    #: What it needs measured, where files of the right roles are not enough.
    species: str = ""
    #: Another way to feed it, as a sentence under the files that a study lacks.
    otherwise: str = ""
    #: The first that suits the study is the main figure, and its finding heads the page.
    views: Sequence[View] = ()
    #: Keys whose controls are always in sight. The others fold away under "More settings".
    controls: Sequence[str] = ()
    #: Puts the controls in a column beside the main figure: for many sliders.
    controls_beside: bool = False
    #: Stands for the page in a deck with nothing pinned, in place of its main figure.
    slide: View | None = None
    #: Settings worth trying, each a button above the controls: label -> keys, where None clears a key.
    presets: Callable[[Study], Mapping[str, Mapping[str, str | None]]] | None = None
    #: Small, simple figures for the summary, with findings worded for someone who is no chemist.
    headlines: Sequence[View] = ()
    #: Whether a report of the study has the page unasked. It has not where the page would show built-in values alone.
    reported: Callable[[Study], bool] = lambda _study: True
    #: Views that `extra` places itself, with `cards.frame`.
    cards: Sequence[View] = ()
    #: Registers the callbacks that `extra` needs.
    callbacks: Callable[[Dash], None] | None = None
    #: More below the cards, given the visit and the query; the whole body on a page without views.
    extra: Callable[[Visit, Mapping[str, str]], Component | None] | None = None

    @property
    def every_view(self) -> tuple[View, ...]:
        return (*self.views, *self.headlines, *self.cards)
