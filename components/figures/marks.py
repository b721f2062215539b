"""What the figures of time series, factors and fleets have in common."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from .labels import label
from .style import NEUTRAL, faded

HOUR_AXIS = {
    "title_text": "Hour of the day (local time)",
    "range": [-0.6, 23.6],
    "tickvals": list(range(0, 24, 3)),
    "ticktext": [f"{hour:02d}:00" for hour in range(0, 24, 3)],
}
#: SVG draws this many markers without delay.
MOST_POINTS = 600
_PLAIN_NAMES = {
    "NH3": "ammonia",
    "NOx": "nitrogen oxides",
    "NO2": "nitrogen dioxide",
    "NO": "nitric oxide",
    "CO": "carbon monoxide",
    "CO2": "carbon dioxide",
    "SO2": "sulphur dioxide",
    "BC": "black carbon",
    "PM2.5": "fine particles",
    "PM10": "particles",
}


def in_words(species: str) -> str:
    """`ammonia (NH3)`, for a reader who is no chemist."""
    return f"{_PLAIN_NAMES[species]} ({species})" if species in _PLAIN_NAMES else species


def sentence(text: str) -> str:
    """With a capital, unless it starts with a name such as `n-pentane`."""
    first = text.split(" ")[0]
    return text[0].upper() + text[1:] if first.isalpha() and first.islower() else text


def hour_span(hour: float) -> str:
    return f"{int(hour):02d}:00–{int(hour) + 1:02d}:00"


def readable(unit: str, size: float) -> tuple[float, str]:
    """A multiplier and its unit: grams where milligrams would run to five digits."""
    if unit in ("mg/km", "mg/kg") and abs(size) >= 10_000:
        return 1e-3, unit[1:]
    return 1.0, f"particles{unit[1:]}" if unit in ("1/km", "1/kg") else unit


def clock(times: pd.Series) -> list[str]:
    """Local times as Plotly takes them: without an offset, so that no browser shifts them."""
    return list(np.datetime_as_string(times.dt.tz_localize(None).to_numpy(), "s"))


def some_rows(table: pd.DataFrame, *columns: str) -> tuple[pd.DataFrame, str]:
    """Evenly spaced rows and the extremes of `columns`, where there are too many to draw; and words for the caption."""
    if len(table) <= MOST_POINTS:
        return table, ""
    rows = [np.linspace(0, len(table) - 1, MOST_POINTS - 100 * len(columns)).astype(int)]
    for column in columns:
        order = np.argsort(table[column].to_numpy())[: table[column].count()]
        rows += [order[:50], order[-50:]]
    return table.iloc[np.unique(np.concatenate(rows))], " A selection is drawn, with the extremes; all are computed."


def add_points(figure: go.Figure, x: Any, y: Any, name: str, colour: str, **trace: Any) -> None:
    """Markers that stay apart when there are many."""
    size, opacity = (7, 0.6) if len(y) < 500 else (4, 0.35)
    marker = {"color": faded(colour, opacity), "size": size}
    figure.add_scatter(x=x, y=y, mode="markers", name=label(name), marker=marker, **trace)


def add_guide(figure: go.Figure, x: Sequence[Any], y: Sequence[float], name: str) -> None:
    """A dashed line to read the data against."""
    line = {"color": NEUTRAL, "width": 1.5, "dash": "dash"}
    figure.add_scatter(x=list(x), y=list(y), mode="lines", name=label(name), line=line, hoverinfo="skip")


def log_axis(values: Any) -> dict[str, Any]:
    """A logarithmic axis for these positive values, with plain numbers at round ticks."""
    low, high = np.log10(np.nanmin(values)), np.log10(np.nanmax(values))
    steps = (1, 2, 5) if high - low < 3 else (1,)
    ticks = [step * 10.0**power for power in range(int(np.floor(low)) - 1, int(high) + 2) for step in steps]
    return {"type": "log", "tickvals": ticks, "ticktext": [f"{tick:,.10g}" for tick in ticks]}
