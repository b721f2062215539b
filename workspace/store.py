"""Stored studies: a folder each under `studies/`, apart from the cache."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from analysis.errors import InputError
from analysis.settings import SETTINGS_FILE, StudySettings, read_settings
from analysis.study import EXAMPLES_DIR, Study, example_names, load_study

from .cache import shared_cache
from .config import home


@dataclass(frozen=True)
class Listing:
    ref: str
    name: str
    example: bool


def list_examples() -> list[Listing]:
    return [Listing(name, read_settings(EXAMPLES_DIR / name).name, True) for name in example_names()]


def list_studies() -> list[Listing]:
    paths = sorted((home() / "studies").glob(f"*/{SETTINGS_FILE}"))
    return [Listing(path.parent.name, read_settings(path.parent).name, False) for path in paths]


def folder_of(ref: str) -> Path:
    """The folder of an example's name or a stored study's id."""
    if ref in example_names():
        return EXAMPLES_DIR / ref
    if ref in {listing.ref for listing in list_studies()}:
        return home() / "studies" / ref
    raise InputError("there is no such study", "It may have been deleted. Choose another.")


def open_folder(folder: Path) -> Study:
    """The study in a folder, with the shared cache; read again only when the folder has changed."""
    return _load(folder, tuple((path.name, path.stat().st_mtime_ns) for path in sorted(folder.iterdir())))


@lru_cache(maxsize=8)
def _load(folder: Path, _state: object) -> Study:
    return load_study(folder, cache=shared_cache())


def update_settings(ref: str, change: Callable[[StudySettings], StudySettings]) -> None:
    """Apply a change to a stored study's settings."""
    folder = folder_of(ref)
    (folder / SETTINGS_FILE).write_text(change(read_settings(folder)).to_toml(), encoding="utf-8")
