"""The yardstick of `benchmarks.pages`: one select and one 24-point figure, with our component libraries."""

from __future__ import annotations

from typing import Any

import dash
import dash_ag_grid  # noqa: F401  Importing it puts it on the page.
import dash_mantine_components as dmc
import plotly.graph_objects as go
import waitress
from dash import Input, Output, dcc


def main() -> None:
    dash._dash_renderer._set_react_version("19.2.4")
    app = dash.Dash(__name__)
    select = dmc.Select(id="pick", data=["1", "2"], value="1")
    app.layout = dmc.MantineProvider(dmc.Box([select, dcc.Graph(id="figure")], className="main"))

    @app.callback(Output("figure", "figure"), Input("pick", "value"))
    def draw(power: str) -> Any:
        return go.Figure(go.Scatter(y=[hour ** int(power) for hour in range(24)]), {"yaxis_title_text": power})

    server = waitress.create_server(app.server, host="127.0.0.1", port=0)
    print(f"http://127.0.0.1:{server.effective_port}/", flush=True)
    server.run()


if __name__ == "__main__":
    main()
