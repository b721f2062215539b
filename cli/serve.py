"""Serve the dashboard (the default)."""

from __future__ import annotations

import argparse
import logging
import os
import socket
import threading
import time

from analysis.base.errors import InputError

_TIDY_EVERY_S = 600


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--port", type=int, default=8050, help="default: 8050; 0 picks a free one")


def _most_connections() -> int:
    """Half of the descriptors that this process may open. Windows has only select(), for up to 512 sockets."""
    try:
        import resource
    except ImportError:
        return 480
    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < 4096:
        allowed = 4096 if most == resource.RLIM_INFINITY else min(4096, most)
        resource.setrlimit(resource.RLIMIT_NOFILE, (allowed, most))
    return min(allowed // 2, 2000) if allowed > 0 else 2000


def _keep_tidy() -> None:
    from workspace import store

    while True:
        try:
            store.tidy()
        except Exception:
            logging.getLogger(__name__).exception("Tidying the home folder failed")
        time.sleep(_TIDY_EVERY_S)


def run(arguments: argparse.Namespace) -> None:
    import waitress

    from web.application import create_app
    from workspace import access, config, crowd, parsed, workers

    config.max_jobs(), config.max_memory()  # A setting that cannot be used is refused now.
    host = os.environ["ROADPLUME_LISTEN"] = arguments.host
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, arguments.port), family=family, backlog=1024)
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}, port {arguments.port} ({error})", "Choose another with --port."
        ) from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server = waitress.create_server(
        create_app().server,
        sockets=[listener],
        threads=crowd.THREADS,
        connection_limit=_most_connections(),
        asyncore_use_poll=True,  # select() fails on a descriptor above 1023.
        channel_timeout=30,  # Browsers keep idle connections open.
        cleanup_interval=5,
        channel_request_lookahead=1,  # Shows when a client that waits for a job has gone.
        url_prefix=config.prefix().rstrip("/"),
        max_request_body_size=2**25,  # Uploads come in pieces of 8 MiB.
        clear_untrusted_proxy_headers=False,  # They are never trusted, but show that there is a proxy.
    )
    parsed.warm_up()
    if not config.redis_url():
        workers.warm_up()
    threading.Thread(target=_keep_tidy, daemon=True).start()
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    print(f"RoadPlume is running at http://{shown}:{listener.getsockname()[1]}{config.prefix()}", flush=True)
    if config.exposed() and not os.environ.get("ROADPLUME_KEY"):
        print(f"Editing key: {access.editing_key()}", flush=True)
    server.run()
