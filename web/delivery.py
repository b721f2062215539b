"""Gives files their types, compresses responses, and lets browsers keep scripts and styles."""

from __future__ import annotations

import gzip
from pathlib import PurePosixPath

from flask import Flask, Response, request

from workspace.crowd import Busy

#: By suffix. Python asks the Windows registry, where .js can be text/plain, and browsers then refuse to run it.
TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".ico": "image/x-icon",
    ".js": "text/javascript",
    ".map": "application/json",
    ".pptx": "application/vnd.openxmlformats-officedocument.presentationml.presentation",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".zip": "application/zip",
}
_COMPRESSED = ("text/html", "text/css", "text/javascript", "application/json", "image/svg+xml")
_SMALLEST = 1500
_YEAR = 365 * 24 * 3600


def answer(content: str | bytes, kind: str, busy: Busy | None) -> Response:
    """200, or where the server is busy 429 or 503, with the time after which to ask again."""
    status, headers = (busy.status, {"Retry-After": str(busy.seconds)}) if busy else (200, {})
    return Response(content, status, headers, mimetype=kind)


def install(server: Flask) -> None:
    bundles: dict[tuple[str, int], bytes] = {}

    @server.after_request
    def deliver(response: Response) -> Response:
        static = str(request.url_rule).startswith(("/assets/", "/_dash-component-suites/"))
        if static and response.status_code in (200, 206):
            response.mimetype = TYPES.get(PurePosixPath(request.path).suffix, "application/octet-stream")
        download = response.headers.get("Content-Disposition", "").startswith("attachment")
        if response.status_code != 200 or response.mimetype not in _COMPRESSED or download:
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
