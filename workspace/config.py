"""The operator's settings, from the environment."""

from __future__ import annotations

import os
from pathlib import Path

import platformdirs


def home() -> Path:
    """The folder of stored studies and cache."""
    return Path(os.environ.get("ROADPLUME_HOME") or platformdirs.user_data_dir("roadplume", appauthor=False))


def prefix() -> str:
    """The URL path that the app is served under, with a slash at each end."""
    path = os.environ.get("ROADPLUME_PREFIX", "").strip("/")
    return f"/{path}/" if path else "/"
