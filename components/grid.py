"""The one table component."""

from __future__ import annotations

from typing import Any

import dash_ag_grid as dag
import orjson
import pandas as pd
from dash import html
from dash.development.base_component import Component

from .figures.labels import column_title, pretty

MAX_ROWS = 2000
_ROWS_IN_SIGHT = 12


def grid(table: pd.DataFrame, *, titles: bool = True, **props: Any) -> Component:
    """A sortable table. `titles=False` keeps headers and cells as they are; `props` go to AgGrid."""
    shown = table.head(MAX_ROWS)
    columns, cells = [], {}
    for index, (name, values) in enumerate(shown.items()):
        header = column_title(str(name)) if titles else str(name)
        column: dict[str, Any] = {"field": f"c{index}", "headerName": header}
        if pd.api.types.is_datetime64_any_dtype(values):
            values = values.dt.strftime("%Y-%m-%d %H:%M:%S" if values.dt.second.any() else "%Y-%m-%d %H:%M")
        elif pd.api.types.is_bool_dtype(values):
            values = values.map({True: "yes", False: "no"})
        elif titles and not pd.api.types.is_numeric_dtype(values):
            values = values.map(lambda cell: pretty(str(cell)), na_action="ignore")
        if pd.api.types.is_numeric_dtype(values):
            column |= {"type": "rightAligned", "minWidth": 96}
            if titles:
                column["valueFormatter"] = {"function": "significant(params.value)"}
        else:
            longest = max((len(str(cell)) for cell in values.dropna()), default=0)
            column |= {"minWidth": min(max(96, 30 + 7 * longest), 320), "flex": 4 if longest > 40 else 1}
            column |= {"wrapText": True, "autoHeight": True} if longest > 40 else {}
        columns.append(column)
        cells[column["field"]] = values
    tall = len(shown) > _ROWS_IN_SIGHT
    defaults = {
        "rowData": orjson.loads(pd.DataFrame(cells).to_json(orient="records", double_precision=15)),
        "columnDefs": columns,
        "defaultColDef": {"flex": 1, "cellDataType": False, "wrapHeaderText": True, "autoHeaderHeight": True},
        "dashGridOptions": {
            "domLayout": "normal" if tall else "autoHeight",
            "rowHeight": 30,
            "enableCellTextSelection": True,
            "ensureDomOrder": True,
            "animateRows": False,
            "suppressContentVisibilityAuto": True,  # Or a table that is out of sight prints blank.
        },
        "style": {"height": 400 if tall else None},
    }
    more = f"The first {MAX_ROWS:,} of {len(table):,} rows. The CSV has them all."
    footer = [html.P(more, className="caption")] if len(table) > MAX_ROWS else []
    return html.Div([dag.AgGrid(**defaults | props), *footer], className="grid")
