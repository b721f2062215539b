"""Components as JSON. Plotly's own writer copies every figure in Python first, which costs more than all else."""

from __future__ import annotations

from typing import Any

import orjson
from dash.development.base_component import Component
from plotly.io.json import to_json_plotly


def _written_as(item: Any) -> Any:
    return item.to_plotly_json() if isinstance(item, Component) else orjson.loads(to_json_plotly(item))


def as_json(tree: Any) -> bytes:
    return orjson.dumps(tree, _written_as, orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)


def plain(tree: Any) -> Any:
    """As lists and dicts, which Dash writes at once."""
    return orjson.loads(as_json(tree))
