"""The one place that admits or refuses a request.

Whatever is not marked `access.public` needs an editor, be it a route or a callback. What is public
reaches a study only through `access.visit`.
"""

from __future__ import annotations

import ipaddress
import secrets
import socket
from functools import cache
from urllib.parse import urlsplit

from dash import Dash
from flask import Response, request

from workspace import access
from workspace.config import is_loopback, listening_host, prefix, public_hosts

#: Dash's own routes that serve the same to everyone. Its other routes stay shut.
_DASH_ROUTES = frozenset(
    {
        "/", "/<path:path>", "/_dash-layout", "/_dash-dependencies", "/_favicon.ico", "/assets/<path:filename>",
        "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
    }
)  # fmt: skip
_UPDATE = "/_dash-update-component"
#: The callback of Dash Pages. It calls our layouts, which go through `access.visit`.
_ROUTER = ".._pages_content.children..._pages_store.data.."
_LARGEST_UPDATE = 2**21
_POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def install(app: Dash) -> None:
    server = app.server

    @server.before_request
    def admit() -> None:
        if not _known_host(request.host):
            remedy = "If it is this server's name, add it to ROADPLUME_HOSTS."
            raise access.Denied("the server does not answer under this host name", remedy)
        if request.method not in ("GET", "HEAD", "OPTIONS") and _cross_site():
            raise access.Denied("a request from another site is refused", "Use RoadPlume's own pages.")
        if request.url_rule and not _is_public(app) and not access.is_editor():
            raise access.Denied("only an editor may do this", "Sign in with the editing key.")

    @cache
    def policy() -> str:
        return _POLICY.format(hashes=" ".join(app.csp_hashes()))

    @server.after_request
    def harden(response: Response) -> Response:
        if response.mimetype == "text/html":
            response.headers["Content-Security-Policy"] = policy()
            if access.VIEWER_COOKIE not in request.cookies:  # It tells browsers behind one address apart.
                response.set_cookie(
                    access.VIEWER_COOKIE, secrets.token_hex(8), path=prefix(), httponly=True, samesite="Lax"
                )
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["X-Frame-Options"] = "DENY"
        response.headers["Referrer-Policy"] = "same-origin"  # A link's token stays on this server.
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
            response.headers["Cache-Control"] = "no-store"
        return response


def _is_public(app: Dash) -> bool:
    rule = str(request.url_rule)
    if rule != _UPDATE:
        return rule in _DASH_ROUTES or hasattr(app.server.view_functions[request.endpoint], "public")
    request.max_content_length = _LARGEST_UPDATE
    body = request.get_json(silent=True)
    output = str(body.get("output")) if isinstance(body, dict) else ""
    return output == _ROUTER or hasattr(app.callback_map.get(output, {}).get("callback"), "public")


def _name_of(address: str) -> str:
    try:
        return urlsplit(f"//{address}").hostname or ""
    except ValueError:
        return ""


@cache
def _own_names() -> set[str]:
    return {socket.gethostname().lower(), socket.getfqdn().lower()}


def _known_host(host: str) -> bool:
    """A foreign name that resolves to this server would let its site read our pages. A bare address cannot."""
    name = _name_of(host)
    if is_loopback(name) or name in public_hosts():
        return True
    if is_loopback(listening_host()):
        return False
    try:
        return bool(ipaddress.ip_address(name))
    except ValueError:
        return name == listening_host().lower() or name in _own_names()


def _cross_site() -> bool:
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    address = (origin or "").partition("://")[2]
    return origin is not None and address != request.host and _name_of(address) not in public_hosts()
