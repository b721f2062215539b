"""The one Plotly template, and the colours that things keep on every page.

The palette is that of Okabe and Ito (2008), extended from Paul Tol's muted scheme; both are made
for readers with colour-vision deficiency.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go
import plotly.io as pio

from .labels import label

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, SAND, INDIGO = "#56B4E9", "#CC79A7", "#C9B458", "#6655AA"
WINE, OLIVE, TEAL, GREY = "#A03A68", "#999933", "#44AA99", "#8A94A0"
#: For lines and marks that are no data series. It shows on light and dark backgrounds alike.
NEUTRAL = "#6B7785"
PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PINK, INDIGO, SAND, WINE, TEAL, OLIVE, GREY)
#: Width of a vertical axis with its title and labels of up to five characters [px].
AXIS_ROOM = 74
FONT = 'Inter, "Segoe UI", Roboto, "Helvetica Neue", "Liberation Sans", Arial, sans-serif'

#: Species groups, in the order in which they are stacked and listed.
GROUP_COLOURS = {
    "alkanes": BLUE, "alkenes": ORANGE, "alkynes": SKY, "aromatics": GREEN, "OVOCs": PINK,
    "halocarbons": SAND, "other VOCs": TEAL, "IVOCs": INDIGO, "inorganic gases": RED,
    "particles": WINE, "unknown": GREY,
}  # fmt: skip
#: Stations, fuels, vehicle classes and sources: the first pattern that a name matches.
_COLOUR_RULES = (
    (r"\b(other|unknown|background|non-vehic\w*|unexplained)\b", GREY),
    (r"evaporat|vapou?r", ORANGE),
    (r"electric|\bevs?\b", GREEN),
    (r"light.*diesel|\bldd[vt]s?\b", ORANGE),
    (r"heavy.*(gasoline|petrol)|\bhdgvs?\b", SKY),
    (r"diesel|\b(hdd[vt]|dv|hdv)s?\b", RED),
    (r"\b(lpg|cng|lng|natural gas)|^gas$", PINK),
    (r"motorcycle|moped", INDIGO),
    (r"gasoline|petrol|exhaust|\b(ldgv|gv)s?\b|\boutlet\b|\broadside\b", BLUE),
    (r"\binlet\b", SKY),
    (r"solvent|paint", TEAL),
    (r"biogenic", OLIVE),
)


def colours(names: Iterable[str]) -> dict[str, str]:
    """A distinct colour for each name. Pass all of a study's classes, so that each keeps its own."""
    names = list(dict.fromkeys(names))
    chosen: dict[str, str] = {}
    for name in names:
        matches = (colour for pattern, colour in _COLOUR_RULES if re.search(pattern, name, re.IGNORECASE))
        colour = GROUP_COLOURS.get(name) or next(matches, None)
        if colour and colour not in chosen.values():
            chosen[name] = colour
    free = [colour for colour in PALETTE if colour not in chosen.values()] or list(PALETTE)
    rest = [name for name in names if name not in chosen]
    chosen |= {name: free[index % len(free)] for index, name in enumerate(rest)}
    return {name: chosen[name] for name in names}


def faded(colour: str, opacity: float = 0.18) -> str:
    """A `#rrggbb` colour, translucent."""
    red, green, blue = (int(colour[index : index + 2], 16) for index in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


_AXIS = {
    "automargin": True,
    "gridcolor": faded(GREY, 0.18),
    "linecolor": faded(GREY, 0.7),
    "zerolinecolor": faded(GREY, 0.7),
    "zerolinewidth": 1,
    "title": {"standoff": 10, "font": {"size": 13}},
    "ticklabelstandoff": 4,
    "exponentformat": "power",
    "minexponent": 6,
    "separatethousands": True,
}
pio.templates["roadplume"] = go.layout.Template(
    layout={
        "font": {"family": FONT, "size": 13, "color": "#26313D"},
        "colorway": PALETTE,
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "margin": {"l": 8, "r": 12, "t": 36, "b": 8},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
        "hoverlabel": {"namelength": -1, "font": {"family": FONT}},
        "xaxis": {**_AXIS, "showgrid": False, "showline": True, "zeroline": False, "hoverformat": ""},
        "yaxis": {**_AXIS, "hoverformat": ".4~g"},
    }
)
pio.templates.default = "roadplume"


def new_figure(x_title: str = "", y_title: str = "", **layout: Any) -> go.Figure:
    """An empty figure with axis titles, as `axis_title` makes them. The card supplies the title."""
    # Plotly draws a figure twice if its labels outgrow the margin, so usual labels get their room at once.
    margin = ({"l": AXIS_ROOM} if y_title else {}) | ({"b": 52} if x_title or "xaxis" in layout else {})
    return go.Figure(layout={"xaxis_title_text": x_title, "yaxis_title_text": y_title, "margin": margin, **layout})


def error_bars(value: Any, low: Any, high: Any) -> dict[str, Any]:
    """A trace's `error_x` or `error_y` from the bounds of intervals."""
    return {
        "visible": any(math.isfinite(width) for width in high - low),
        "array": list(high - value),
        "arrayminus": list(value - low),
        "color": NEUTRAL,
        "thickness": 1.3,
        "width": 3,
    }


def add_band(figure: go.Figure, x: Any, y: Any, low: Any, high: Any, name: str, colour: str, **line: Any) -> None:
    """Draw a line in its interval's band. `line` goes to the line's trace; its axes to the band too."""
    shared = {"x": list(x), "legendgroup": label(name)} | {k: line.pop(k) for k in ("xaxis", "yaxis") if k in line}
    edge = {**shared, "mode": "lines", "line_width": 0, "showlegend": False, "hoverinfo": "skip"}
    figure.add_scatter(y=list(low), **edge)
    figure.add_scatter(y=list(high), fill="tonexty", fillcolor=faded(colour), **edge)
    style = {"mode": "lines", "line": {"color": colour, "width": 2.5}} | line
    figure.add_scatter(y=list(y), name=label(name), **shared, **style)
