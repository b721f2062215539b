"""Files are parsed in a child process, so that none can harm the server, and kept as Parquet, so that each is once.

An entry is one uncompressed zip: a Parquet member for each large frame, and one for all the rest. The zip's
checksums tell a damaged entry, and the file is then parsed again.
"""

from __future__ import annotations

import hashlib
import logging
import pickle
import zipfile
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from weakref import WeakValueDictionary

import pandas as pd
import pyarrow as pa

from analysis.base.errors import InputError
from analysis.base.table import Table
from analysis.base.version import code_version
from analysis.inputs.file_settings import FileSettings
from analysis.inputs.readers import read_file
from analysis.inputs.study import checksum

from . import cache
from .children import Children, Ended
from .config import max_memory
from .disk import link_or_copy, replacing

_log = logging.getLogger(__name__)
_FRAMES = ("data", "below_limit")
#: A frame of up to so many cells is read sooner from the outline than from Parquet.
_SMALL = 50_000
#: What reading a file may take: so much, and so much more for each of its bytes when unpacked.
MEMORY, MEMORY_A_BYTE = 10**9, 200
SECONDS, SECONDS_A_BYTE = 60.0, 1e-6
_readers = Children(__name__, "normal", kept_bytes=400 * 10**6)


@dataclass(frozen=True)
class _Parsed:
    outcome: list[Table] | InputError


_at_hand: WeakValueDictionary[Path, _Parsed] = WeakValueDictionary()


def warm_up() -> None:
    """Start a child ahead of the first file."""
    _readers.warm_up()


class StudyReader:
    """Reads the files of one opening of a study, until their tables fill the memory that a study may take."""

    def __init__(self, ref: str) -> None:
        self.ref, self.room = ref, max_memory()
        #: While this reader lives, what it has read is at hand for the next version of the study.
        self.kept: list[_Parsed] = []

    def __call__(self, path: Path, name: str, settings: FileSettings, timezone: str | None) -> list[Table]:
        if self.room >= 0:
            self.kept.append(_parsed(self.ref, path, name, settings, timezone))
            if isinstance(outcome := self.kept[-1].outcome, InputError):
                raise outcome.with_traceback(None)
            self.room -= sum(8 * table.data.size for table in outcome)
            if self.room >= 0:
                return outcome
            self.kept.pop()
        cause = f"with it, the study's tables take more than the {max_memory() / 1e9:.3g} GB of memory that they may"
        raise InputError(cause, "Split the study, or have ROADPLUME_MEMORY_MB raised.", file=name)


def _parsed(ref: str, path: Path, name: str, settings: FileSettings, timezone: str | None) -> _Parsed:
    """`read_file`, through the cache. A failure is kept too, so it is not tried again while nothing has changed."""
    content = checksum(path)
    how = repr((content, code_version(), max_memory(), name, timezone, settings.model_dump_json()))
    entry = cache.folder_of(ref) / "tables" / f"{hashlib.sha256(how.encode()).hexdigest()[:40]}.zip"
    if parsed := _at_hand.get(entry):
        return parsed
    outcome = _load(entry)
    if outcome is None:
        outcome = _in_child(path, name, settings, timezone)
        if checksum(path) != content:
            return _Parsed(outcome)
        _save(entry, outcome)
        cache.forget_if_deleted(ref)
    parsed = _at_hand[entry] = _Parsed(outcome)
    return parsed


def _in_child(path: Path, name: str, settings: FileSettings, timezone: str | None) -> list[Table] | InputError:
    size = _unpacked_size(path)
    memory, seconds = min(MEMORY + MEMORY_A_BYTE * size, max_memory()), SECONDS + SECONDS_A_BYTE * size
    try:
        return _readers.run(partial(read_file, path, name, settings, timezone), memory=memory, seconds=seconds)
    except InputError as error:
        return error
    except Ended as ended:
        cause = {
            "memory": f"reading it takes more than the {memory / 1e9:.3g} GB of memory that it may",
            "time": f"reading it takes longer than the {seconds:.0f} s that it may",
            "crash": "it made the reader crash",
        }.get(ended.why, "RoadPlume failed while reading this file; its log has the details")
        remedy = "Split it, or copy its table alone to a new file. It is tried again when it or its settings change."
        return InputError(cause, remedy, file=name)


def _unpacked_size(path: Path) -> int:
    """A workbook is a zip, and counts as twenty times its size."""
    size = path.stat().st_size
    with path.open("rb") as stream:
        return size * (20 if stream.read(2) == b"PK" else 1)


def share(ref: str, copy: str) -> None:
    """Give a study's duplicate what was parsed for the study."""
    with suppress(OSError):
        for entry in (cache.folder_of(ref) / "tables").glob("*.zip"):
            link_or_copy(entry, cache.folder_of(copy) / "tables" / entry.name)


def _load(entry: Path) -> list[Table] | InputError | None:
    try:
        with zipfile.ZipFile(entry) as archive:
            outcome = pickle.loads(archive.read("outline"))
            if not isinstance(outcome, InputError):
                outcome = [_filled(archive, index, table) for index, table in enumerate(outcome)]
    except FileNotFoundError:
        return None
    except Exception as error:
        _log.warning("The cache entry %s is damaged (%s); its file is read again", entry.name, error)
        return None
    with suppress(OSError):
        entry.touch()
    return outcome


def _filled(archive: zipfile.ZipFile, index: int, outline: Table) -> Table:
    frames = {}
    for field in _FRAMES:
        frame = getattr(outline, field)
        if f"{index}-{field}.parquet" in archive.namelist():
            # The outline has the types, as Parquet does not keep every one (times in seconds, for one).
            frame = pd.read_parquet(pa.BufferReader(archive.read(f"{index}-{field}.parquet"))).astype(frame.dtypes)
        frames[field] = frame
    return replace(outline, **frames)


def _save(entry: Path, outcome: list[Table] | InputError) -> None:
    try:
        with replacing(entry, durable=False) as stream, zipfile.ZipFile(stream, "w") as archive:
            if isinstance(outcome, InputError):
                archive.writestr("outline", pickle.dumps(outcome))
            else:
                archive.writestr("outline", pickle.dumps([_emptied(archive, *item) for item in enumerate(outcome)]))
    except (InputError, OSError, ValueError, pa.ArrowException) as error:
        _log.warning("A parsed file was not cached: %s", error)


def _emptied(archive: zipfile.ZipFile, index: int, table: Table) -> Table:
    frames = {}
    for field in _FRAMES:
        frame = getattr(table, field)
        if frame.size > _SMALL:
            archive.writestr(f"{index}-{field}.parquet", frame.to_parquet(use_dictionary=False))
            frame = frame.iloc[:0].copy()
        frames[field] = frame
    return replace(table, **frames)
