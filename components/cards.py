"""The figure card: its frame, and what fills it for one request."""

from __future__ import annotations

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.base.plan import GUESSED
from workspace import crowd, jobs
from workspace.access import Visit
from workspace.board import Asker, Failure, Work
from workspace.crowd import Busy

from .controls import switch
from .figures.labels import pretty
from .glossary import explained
from .grid import grid
from .notices import error_notice
from .render import Card, Drawing, TooLong
from .views import View

_log = logging.getLogger(__name__)
#: How long a request waits for a job before it shows progress instead [s].
_JOB_WAIT = 0.7
_PATIENCE = 100.0
HEADLINE_HEIGHT = 230
GRAPH_CONFIG = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
    "showTips": False,
}
_WIDTH_LABEL = "Printed width of the SVG and the PNG"
_WIDTHS = {"175": "175 mm", "120": "120 mm", "85": "85 mm"}


@dataclass(frozen=True)
class Outcome:
    """How far a view has come: a card, an error, a job under way, or none where it does not apply."""

    card: Card | None = None
    error: InputError | None = None
    job: jobs.Job | None = None
    #: Its switch is off.
    off: bool = False
    #: Names what the card shows. A request that already has it gets nothing new.
    key: str = ""
    #: With the main card: why each value of the page's query that cannot be used cannot.
    refused: dict[str, str] | None = None

    @property
    def absent(self) -> bool:
        return not (self.card or self.error or self.job or self.off)

    @property
    def status(self) -> dict[str, Any]:
        """What `assets/app.js` needs to know."""
        waiting = self.job is not None and self.job.waiting
        shows = "nothing" if self.card is None else "table" if self.card.figure is None else "figure"
        error = str(self.error or "")
        status = {"key": self.key, "waiting": waiting, "error": error, "absent": self.absent, "shows": shows}
        return status | {"refused": self.refused}

    @property
    def busy(self) -> Busy | None:
        """Why it waits outside the queue, if it does."""
        return self.job.error if self.job and isinstance(self.job.error, Busy) else None


def part(view: View | Any, name: str) -> dict[str, Any]:
    """The id of a part of a card; `view` may be a wildcard."""
    return {"card": view.name if isinstance(view, View) else view, "part": name}


def attempt(view: View, visit: Visit, query: Mapping[str, str], *, action: str = "", who: str = "") -> Outcome:
    """Draw a view, or start, join, `retry` or `cancel` its job for the tab `who`. Never raises."""
    if not view.is_on(query):
        return Outcome(off=True, key="off") if view.switch else Outcome()
    try:
        drawing = Drawing.of(view, visit.study, query)
        if card := drawing.cached():
            return Outcome(card, key=drawing.key)
        if drawing.slow:
            job = _job(work(drawing, visit), Asker(visit.viewer, who[:40], view.name), action)
            if job.state != "done":
                return Outcome(job=job)
        with crowd.turn(visit.ref, visit.viewer):
            return Outcome(drawing.cached() or drawing.draw_if_quick(), key=drawing.key)
    except TooLong:
        return attempt(view, visit, query, action=action, who=who)
    except Busy as busy:
        return Outcome(job=jobs.Job("queued", message=f"Waiting: {busy.cause}", error=busy))
    except InputError as error:
        return Outcome(error=error)
    except Exception:
        _log.exception("The view %s failed", view.name)
        cause = "RoadPlume failed while drawing this, through no fault of your files"
        return Outcome(error=InputError(cause, "The server's log has the details to report."))


def wait_for(view: View, visit: Visit) -> None:
    """Have the view's result in the cache if it is slow, for a part of a page that cannot show progress."""
    drawing = Drawing.of(view, visit.study, {})
    if drawing.slow:
        with crowd.FIGURES.waiting(visit.viewer):
            job = jobs.request(work(drawing, visit), Asker(visit.viewer), wait=_PATIENCE)
        if job.state != "done":
            raise job.error or Busy("this is still being computed", "Load the page again in a while.")


def work(drawing: Drawing, visit: Visit) -> Work:
    """The job of a slow card. Cards of one result share it."""
    return jobs.result_work(visit.ref, visit.folder, drawing.study, drawing.view.result, drawing.params)


def _job(wanted: Work, asker: Asker, action: str) -> jobs.Job:
    """Raises where the input is at fault, as a card that is drawn at once does."""
    if action == "cancel":
        jobs.leave(wanted, asker, cancel=True)
        return jobs.Job("cancelled")
    job = jobs.request(wanted, asker, retry=action == "retry")
    if job.waiting:
        with suppress(Busy), crowd.FIGURES.waiting(asker.viewer):
            job = jobs.request(wanted, asker, wait=_JOB_WAIT)
    if job.error and not isinstance(job.error, Failure):
        raise job.error
    return job


def body(view: View, outcome: Outcome, visit: Visit, route: str) -> list[Component]:
    """The middle of a card: the figure with its caption, or what stands in for it."""
    card = outcome.card
    if card is None:
        return _stand_in(outcome, visit, route)
    shown = [html.P(card.warning, className="notice warning")] if card.warning else []
    if card.figure is not None:
        shown.append(_graph(view, card, card.height))
    elif len(card.table):
        shown.append(grid(card.table.drop(columns="data", errors="ignore")))  # The caption says if it is simulated.
    return [*shown, html.P(card.caption, className="caption")]


def headline_body(view: View, outcome: Outcome, visit: Visit) -> list[Component]:
    """The middle of a summary card: the finding, a small figure and how sure it is."""
    card = outcome.card
    if card is None:
        return _stand_in(outcome, visit, "")
    shown = [html.P(explained(card.finding), className="finding")]
    if card.figure is not None:
        shown.append(_graph(view, card, HEADLINE_HEIGHT, displayModeBar=False))
    shown.append(html.P(card.caption, className="caption"))
    sure = " ".join(text for text in (card.certainty, card.warning) if text)
    return [*shown, html.P([html.Strong("How sure? "), *explained(sure)], className="certainty")] if sure else shown


def _graph(view: View, card: Card, height: int, **config: Any) -> Component:
    return dcc.Graph(
        id=part(view, "zoom" if view.zoom else "graph"),
        figure=card.figure,
        config=GRAPH_CONFIG | config,
        responsive=True,
        style={"height": height},
    )


def _stand_in(outcome: Outcome, visit: Visit, route: str) -> list[Component]:
    if outcome.error:
        return [error_notice(outcome.error, visit, route)]
    job = outcome.job
    if job is None:
        return []
    if outcome.status["waiting"]:
        bar = html.Progress(value=str(round(100 * job.fraction)), max="100", **{"aria-label": "Progress"})
        return [html.Div([html.P(job.step), bar, _button("Cancel", "cancel")], className="job", role="status")]
    text = pretty(job.error.sentence) if job.error else "Cancelled."
    return [html.Div([html.P(text), _button("Run again", "retry")], className="notice warning", role="alert")]


def _button(text: str, action: str, **props: Any) -> Component:
    return html.Button(text, type="button", **{"className": "button", "data-action": action} | props)


def notes(outcome: Outcome) -> str:
    """As one text, since each component on a page slows every change of a control."""
    return "\n".join(f"• {note}" for note in outcome.card.notes) if outcome.card else ""


def exclusions(outcome: Outcome) -> list[Component]:
    """The user's exclusions, and that the reader guessed: both stay in sight under every figure."""
    own = outcome.card.notes if outcome.card else ()
    listed = [note for note in own if note.startswith("Excluded: ")]
    if any(GUESSED in note for note in own):
        listed.append("This rests on guesses about the files that nobody has confirmed; the notes below name them.")
    return [html.P(" ".join(listed), className="caption")] if listed else []


def frame(
    view: View,
    visit: Visit,
    query: Mapping[str, str],
    controls: Sequence[Component] = (),
    *,
    outcome: Outcome | None = None,
    route: str = "",
) -> Component:
    """A card. The main one comes filled with its `outcome`; the others are asked for afterwards."""
    if view.switch:
        controls = [html.Div(switch(view.name, view.switch, view.is_on(query))), *controls]
    card = outcome.card if outcome else None
    widths = [html.Option(text, value=value) for value, text in _WIDTHS.items()]
    tools = [
        _button("CSV", "csv", className="tool", title="Download the numbers behind this"),
        _button("SVG", "svg", className="tool picture", title="Download as a vector figure"),
        _button("PNG", "png", className="tool picture", title="Download at 300 dpi"),
        html.Select(widths, className="tool picture", title=_WIDTH_LABEL, **{"aria-label": _WIDTH_LABEL}),
    ]
    if visit.editor and not visit.share:
        tools.append(_button("Pin", "pin", className="tool", title="Add to the slides, with these settings"))
    head = [
        html.H2(card.title if card else pretty(view.title), id=part(view, "title")),
        html.Div(tools, className="tools"),
    ]
    folds = [
        html.Details([html.Summary("Table"), html.Div(id=part(view, "table"))], className="table-fold"),
        html.Details(
            [
                html.Summary("How this is computed"),
                html.P(pretty(view.method)),
                html.P(notes(outcome or Outcome()), id=part(view, "notes"), className="notes"),
            ],
            className="method",
        ),
    ]
    filling = [*body(view, outcome, visit, route), *exclusions(outcome)] if outcome else None
    return _section(
        view,
        "card figure-card" + (" main" if outcome else "") + (" wide" if outcome or view.wide else ""),
        [
            html.Div(head, className="card-head"),
            *([html.Div(list(controls), className="controls")] if controls else []),
            html.Div(filling, id=part(view, "body"), className="card-body", disable_n_clicks=True),
            html.Div(folds, className="folds"),
        ],
        outcome,
    )


def headline_frame(view: View, link: Component) -> Component:
    """A card of the summary."""
    title = html.H2(pretty(view.title), id=part(view, "title"))
    return _section(
        view,
        "card headline",
        [title, html.Div(id=part(view, "body"), className="card-body", disable_n_clicks=True), link],
    )


def _section(view: View, classes: str, children: list[Component], outcome: Outcome | None = None) -> Component:
    data = {"data-card": view.name}
    if outcome:
        data |= {"data-status": json.dumps(outcome.status), "data-shows": outcome.status["shows"]}
    return html.Section(children, className=classes, **data)
