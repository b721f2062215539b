"""The timeline of a study's files, and the series on which a period is marked for exclusion."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from analysis.base.spans import DAY, HOUR, MINUTE, Spans, local_times, strays, together
from analysis.inputs.study import Study
from analysis.measurements.capture import Record, records
from analysis.measurements.exclusions import excluded
from analysis.measurements.signals import Signal, merge
from analysis.measurements.thinning import thin
from analysis.results.quality import data_quality

from ...views import Chart, Scene, View
from ..labels import axis_title, label
from ..style import BLUE, GREEN, GREY, INDIGO, ORANGE, RED, TEAL, colours, faded, new_figure

#: With more files than this, the timeline has a row a role.
_MOST_ROWS = 14
_SLICES = 500
_ROLE_COLOURS = {"air": TEAL, "traffic": ORANGE, "ambient": GREEN, "samples": INDIGO, "": GREY} | colours(
    ["inlet", "outlet", "background"]
)


def _clock(times: pd.DatetimeIndex | pd.Series) -> list[str]:
    return list(pd.DatetimeIndex(times).strftime("%Y-%m-%d %H:%M:%S"))


def _boxes(spans: Spans, low: float, high: float) -> dict[str, list[object]]:
    """The outlines of a box for each span, as one trace's x and y."""
    starts, ends = (_clock(local_times(times, spans.timezone)) for times in (spans.start, spans.end))
    x: list[object] = [corner for a, b in zip(starts, ends, strict=True) for corner in (a, b, b, a, a, None)]
    return {"x": x, "y": [low, low, high, high, low, None] * len(spans)}


def _visible(parts: Sequence[Spans], shortest_gap: int) -> Spans:
    """The time that these spans cover, without the gaps that are too short to see."""
    widened = together(Spans(part.start, part.end + shortest_gap, part.timezone) for part in parts)
    return Spans(widened.start, widened.end - shortest_gap, widened.timezone)


def _excluded_spans(study: Study, role: str, first: int, last: int) -> Spans:
    step = max(MINUTE, (last - first) // 200_000 // MINUTE * MINUTE)
    starts = np.arange(first - first % MINUTE, last, step)
    minutes = Spans(starts, starts + step, study.timezone)
    return minutes[excluded(study, role, minutes)].joined()[:1500]


def _rows(study: Study) -> dict[str, list[Record]]:
    found = records(study)
    if len(found) <= _MOST_ROWS:
        return {record.name: [record] for record in found}
    by_role: dict[str, list[Record]] = {}
    for record in found:
        by_role.setdefault(record.table.role or "no role", []).append(record)
    return {own[0].name if len(own) == 1 else f"{role} ({len(own)} files)": own for role, own in by_role.items()}


def _add_rhythm(figure: go.Figure, own: Sequence[Record], row: int, colour: str, width: int) -> str:
    """Draw a row's typical variable inside its bar, and give its name."""
    lead = own[0].typical()
    alike = [
        signal for record in own for signal in record.signals if (signal.name, signal.unit) == (lead.name, lead.unit)
    ]
    signal = merge(alike)[0]
    if own[0].sampled:
        shown = thin(signal, points=_SLICES).dropna()
    else:
        width = max(width, signal.step)
        width = -(-width // DAY) * DAY if width > 6 * HOUR else width  # Else the daily cycle makes a false beat.
        first, last = min(record.covered.start[0] for record in own), max(record.covered.end[-1] for record in own)
        starts = np.arange(first, last, width)
        slices = Spans(starts, starts + width, signal.spans.timezone)
        shown = pd.Series(signal.over(slices).value, local_times(starts + width // 2, slices.timezone))
    low, high = shown.min(), shown.max()
    level = (shown - low) / (high - low) if high > low else shown * 0 + 0.5
    figure.add_scatter(
        x=_clock(pd.DatetimeIndex(shown.index)),
        y=(row + 0.32 - 0.64 * level).round(3).to_numpy(),
        customdata=shown.to_numpy(np.float32),
        mode="markers" if own[0].sampled or len(shown) < 3 else "lines",
        line={"color": colour, "width": 1.3},
        marker={"color": colour, "size": 5},
        hovertemplate=f"%{{x}}<br>{label(lead.name)}: %{{customdata:.4~g}} {label(lead.unit)}<extra></extra>",
    )
    return lead.name


def _short(name: str) -> str:
    return name if len(name) <= 36 else f"{name[:14]}…{name[-21:]}"


def _last_time(record: Record) -> int:
    """A sample that states no end is not taken to last until the next would be due."""
    if record.sampled and "end" not in record.table.data:
        return int(max(signal.spans.start[-1] for signal in record.signals))
    return int(record.covered.end[-1]) - 1


def _timeline(scene: Scene) -> Chart | None:
    study, rows = scene.study, _rows(scene.study)
    if not rows:
        return None
    first = min(int(record.covered.start[0]) for record in records(study))
    last = max(int(record.covered.end[-1]) for record in records(study))
    table = scene.output.table
    figure = new_figure(f"Local time ({label(study.settings.timezone or 'as stamped')})", showlegend=False)
    flat = {"mode": "lines", "fill": "toself", "hoverinfo": "skip"}
    names = []
    for row, (name, own) in enumerate(rows.items()):
        role = own[0].table.role or ""
        colour = _ROLE_COLOURS.get(role, BLUE)
        covered = _visible([record.covered for record in own], (last - first) // (2 * _SLICES))
        outline = {"width": 1, "color": faded(colour, 0.25)}
        figure.add_scatter(**_boxes(covered, row - 0.4, row + 0.4), fillcolor=faded(colour, 0.16), line=outline, **flat)
        if len(left_out := _excluded_spans(study, role, int(covered.start[0]), int(covered.end[-1]))):
            marks = _boxes(left_out, row - 0.4, row + 0.4)
            figure.add_scatter(**marks, fillcolor=faded(RED, 0.3), line_width=0, **flat)
        variable = _add_rhythm(figure, own, row, colour, (last - first) // _SLICES)
        names.append(f"<b>{label(_short(name))}</b><br>{label(_short(variable))}")
        counted = table[table["file"].isin([record.name for record in own])]
        share = _percent(counted["valid"].sum() / counted["expected"].sum())
        figure.add_annotation(x=1, xref="paper", y=row, text=share, xanchor="left", xshift=8, showarrow=False)
    figure.add_annotation(
        x=1, xref="paper", y=1, yref="paper", text="Capture", xanchor="left", yanchor="bottom", showarrow=False
    )
    figure.update_layout(margin={"r": 64, "t": 22})
    figure.update_xaxes(type="date", showgrid=True, range=_clock(local_times(np.array([first, last]), study.timezone)))
    figure.update_yaxes(
        tickvals=list(range(len(rows))),
        ticktext=names,
        tickfont_size=12,
        range=[len(rows) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        fixedrange=True,
    )
    valid, expected = int(table["valid"].sum()), int(table["expected"].sum())
    start, end = local_times(np.array([first, max(map(_last_time, records(study)))]), study.timezone)
    begins, ends = (f"{time.day} {time:%B %Y}" for time in (start, end))
    days = f"are of {begins}" if begins == ends else f"run from {begins} to {ends}"
    stripes = " Darker stripes are excluded." if study.settings.exclusions else ""
    stripes += " Stray stamps are not drawn." if any(len(record.stray) for record in records(study)) else ""
    return Chart(
        figure,
        table,
        caption=f"Bars show when each file has readings; n = {valid:,} of {expected:,} expected. The line in each is "
        f"the variable named, on its own scale: rush hours that do not line up point to a wrong clock.{stripes}",
        finding=f"The files {days} and hold {_percent(valid / expected)} of their expected readings.",
        height=90 + 46 * len(rows),
    )


def _percent(share: float) -> str:
    """Never 100 % while a reading is missing."""
    return "100 %" if share >= 1 else f"{min(100 * share, 99.9):.1f} %"


TIMELINE = View(
    "data-timeline",
    "What each file covers",
    data_quality,
    _timeline,
    method="A reading covers the time to the next stamp, or one usual step where a gap follows. Capture is the valid "
    "readings over those expected between the file's first and last, so a missing row counts as much as an empty "
    "cell. Of separate samples, one reading a row is expected.\n\n"
    "Values below the detection limit and excluded values count as captured; the table gives their numbers.",
    wide=True,
)


def variables(study: Study) -> dict[str, dict[str, list[Signal]]]:
    """The signals of each `Name (unit)` by role, the most telling variables first."""

    def gather() -> dict[str, dict[str, list[Signal]]]:
        used = [record for record in records(study) if record.table.role]
        leading = {record.typical().name for record in used}
        pairs = [(record.table.role or "", signal) for record in used for signal in record.signals]
        found: dict[str, dict[str, list[Signal]]] = {}
        for role, signal in sorted(pairs, key=lambda pair: pair[1].name not in leading):
            title = f"{signal.name} ({signal.unit})" if signal.unit else signal.name
            found.setdefault(title, {}).setdefault(role, []).append(signal)
        return found

    return study.memo("variables to mark", gather)


def marking_figure(study: Study, variable: str, window: Sequence[str]) -> go.Figure:
    """A variable at every station, excluded readings too, with what is excluded shaded."""
    figure = new_figure(y_title=axis_title(variable), dragmode="select", selectdirection="h", showlegend=True)
    shaded: list[Spans] = []
    for role, parts in variables(study)[variable].items():
        signal = merge(parts)[0]
        signal = signal.keep(~strays(signal.spans.start))
        shown, colour = thin(signal, window, 1500), _ROLE_COLOURS.get(role, BLUE)
        alone = signal.has_ends or role == "samples" or len(shown) < 100
        figure.add_scatter(
            x=_clock(pd.DatetimeIndex(shown.index)),
            y=shown.to_numpy(np.float32),
            name=label(role),
            mode="lines+markers" if alone else "lines",
            line={"color": colour, "width": 1.3},
            marker_size=5,
        )
        shaded.append(_excluded_spans(study, role, int(signal.spans.start[0]), int(signal.spans.end[-1])))
    if any(map(len, shaded)):
        boxes = _boxes(_visible(shaded, 0), 0, 1)
        style = {"mode": "lines", "fill": "toself", "fillcolor": faded(RED, 0.2), "line_width": 0}
        figure.add_scatter(**boxes, **style, yaxis="y2", name="excluded", hoverinfo="skip")
        figure.update_layout(yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True})
    figure.update_xaxes(type="date", **({"range": list(window)} if window else {}))
    figure.update_layout(yaxis_fixedrange=True)
    return figure
