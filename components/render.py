"""A View drawn for a study and a query, ready for a page, a slide or a report. No Dash here."""

from __future__ import annotations

import hashlib
import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import orjson
import pandas as pd
import plotly.graph_objects as go

from analysis.base import progress
from analysis.base.params import Params
from analysis.inputs.study import Study
from analysis.measurements.traffic import EXCESS

from .figures.labels import pretty
from .figures.style import NEUTRAL
from .views import Scene, View

#: The values of a large study, how many a file counts as at least, and the processor time of a long result [s].
LARGE_STUDY, _A_FILE, LONG_S = 20_000_000, 100_000, 1.0
#: A `<` that opens none of the bare tags that our own figures use.
_FOREIGN_TAG = re.compile(r"<(?!/?(?:b|i|br|sub|sup|extra)>)(?=/?[A-Za-z])")


class TooLong(BaseException):
    """Unwinds a computation that belongs in a job, past any handler of errors."""


@dataclass(frozen=True)
class Card:
    """A drawn view. Its text is plain text; `figure` is Plotly's JSON."""

    title: str
    figure: dict[str, Any] | None
    table: pd.DataFrame
    caption: str
    finding: str
    certainty: str
    warning: str
    height: int
    notes: Sequence[str]
    #: The result's sentence for a paper's methods.
    methods: str
    #: Every parameter and option that was in force, as in a URL.
    settings: dict[str, str]


@dataclass(frozen=True)
class Drawing:
    """A view with its parameters resolved for one study."""

    view: View
    study: Study
    params: Params
    options: Params

    @classmethod
    def of(cls, view: View, study: Study, query: Mapping[str, str]) -> Drawing:
        view.result.require(study)
        query = view.keys_in(study, query)
        params = view.result.params.from_query(query).resolve(study)
        return cls(view, study, params, view.options.from_query(query).resolve(study))

    @cached_property
    def key(self) -> str:
        result_key = self.view.result.key(self.study, self.params)
        text = f"{result_key} {self.study.fingerprint} {self.options.model_dump_json()}"
        return f"card-{self.view.name}-{hashlib.sha256(text.encode()).hexdigest()[:40]}"

    @property
    def slow(self) -> bool:
        """Whether a server computes it in a job: it is declared so, the study is large, or it has once taken long."""
        size = self.study.memo(
            "size", lambda: sum(max(t.data.size, _A_FILE) for file in self.study.files for t in file.tables)
        )
        result = self.view.result
        return size > LARGE_STUDY or result.name in self._lengthy or result.is_slow(self.study, self.params)

    @property
    def _lengthy(self) -> set[str]:
        return self.study.memo("lengthy", set)

    def cached(self) -> Card | None:
        card = self.study.cache.get(self.key) if self.study.cache else None
        return card if isinstance(card, Card) else None

    def draw_if_quick(self) -> Card | None:
        """`draw`, in a server. What takes long is `slow` from then on; if it reports progress, it ends in TooLong."""
        if self.slow:  # Its job has computed the result.
            return self.draw()
        started = time.thread_time()

        def look(_fraction: float = 0.0, step: str = "") -> None:
            if time.thread_time() - started > LONG_S:
                self._lengthy.add(self.view.result.name)
                if step:
                    raise TooLong

        with progress.listening(look):
            card = self.draw()
        look()
        return card

    def draw(self) -> Card | None:
        """Compute and draw it here and now. None where the view does not apply to the study."""
        absent: set[str] = self.study.memo("absent cards", set)
        if self.key in absent:
            return None
        output = self.view.result(self.study, self.params)
        chart = self.view.draw(Scene(self.study, output, self.params, self.options))
        if chart is None:
            absent.add(self.key)
            return None
        simulated = self.study.settings.simulated and not chart.published
        card = Card(
            title=pretty(chart.title or self.view.title),
            figure=None if chart.figure is None else figure_json(chart.figure, simulated),
            table=chart.table.assign(data="simulated") if simulated and len(chart.table) else chart.table,
            caption=pretty(("Simulated data. " if simulated and chart.figure is None else "") + chart.caption),
            finding=pretty(chart.finding),
            certainty=pretty(chart.certainty),
            warning=pretty(" ".join([*(n for n in output.notes if n.startswith(EXCESS)), chart.warning]).strip()),
            height=chart.height,
            notes=[pretty(note) for note in output.notes],
            methods=pretty(output.methods),
            settings=self.params.to_text() | self.options.to_text(),
        )
        if self.study.cache:
            self.study.cache.set(self.key, card)
        return card


def render(view: View, study: Study, query: Mapping[str, str]) -> Card | None:
    """The card of a view, from the cache or computed at once, however slow. Raises InputError."""
    drawing = Drawing.of(view, study, query)
    return drawing.cached() or drawing.draw()


def figure_json(figure: go.Figure, simulated: bool) -> dict[str, Any]:
    """A figure as plain JSON, stamped if its data are simulated, with no link or style in its text."""
    if figure.layout.barmode in ("stack", "relative"):
        # Plotly drops the bars below a missing one in a stack.
        for bars in figure.select_traces({"type": "bar"}):
            sizes = "x" if bars.orientation == "h" else "y"
            bars[sizes] = np.nan_to_num(np.asarray(bars[sizes], dtype=float))
    plain: dict[str, Any] = _defused(orjson.loads(figure.to_json(validate=False)))
    if simulated:
        plain["layout"]["title"] = {
            "text": "Simulated data",
            "font": {"size": 11, "color": NEUTRAL, "style": "italic"},
            "x": 1,
            "y": 0,
            "xanchor": "right",
            "yanchor": "bottom",
            "pad": {"b": 3, "r": 3},
        }
    return plain


def _defused(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: value if key == "bdata" else _defused(value) for key, value in item.items()}
    if isinstance(item, list):
        return [_defused(value) for value in item]
    return _FOREIGN_TAG.sub("&lt;", item) if isinstance(item, str) and "<" in item else item
