"""Serve the dashboard (the default)."""

from __future__ import annotations

import argparse


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, default=8050)


def run(arguments: argparse.Namespace) -> None:
    import waitress

    from web.application import create_app

    server = waitress.create_server(create_app().server, host=arguments.host, port=arguments.port, threads=8)
    print(f"RoadPlume is running at http://{arguments.host}:{server.effective_port}/", flush=True)
    server.run()
