"""Compresses responses, and lets browsers keep scripts and styles."""

from __future__ import annotations

import gzip

from flask import Flask, Response, request

_TYPES = ("text/html", "text/css", "text/javascript", "application/javascript", "application/json", "image/svg+xml")
_SMALLEST = 1500
_YEAR = 365 * 24 * 3600


def install(server: Flask) -> None:
    bundles: dict[tuple[str, int], bytes] = {}

    @server.after_request
    def deliver(response: Response) -> Response:
        download = response.headers.get("Content-Disposition", "").startswith("attachment")
        if response.status_code != 200 or response.mimetype not in _TYPES or download:
            return response
        if "/assets/" in request.path and "m" in request.args:  # Dash adds the file's time to its address.
            response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
        response.vary.add("Accept-Encoding")
        response.direct_passthrough = False
        data = response.get_data()
        if len(data) < _SMALLEST or "gzip" not in request.accept_encodings:
            return response
        if "/_dash-component-suites/" in request.path:
            key = (request.path.rsplit("/", 1)[-1].split(".")[0], len(data))
            if key not in bundles:
                bundles[key] = gzip.compress(data, 6)
            response.set_data(bundles[key])
        else:
            response.set_data(gzip.compress(data, 1))
        response.content_encoding = "gzip"
        return response
