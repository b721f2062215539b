"""Uploads: announced, sent in pieces to a scratch folder, and only then made part of a study.

Until `finish` nothing touches a study, so an upload that fails or is interrupted changes none.
"""

from __future__ import annotations

import json
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from analysis.base.errors import InputError
from analysis.inputs.settings import SETTINGS_FILE
from analysis.inputs.study import data_files
from analysis.inputs.zips import MAX_FILE_BYTES, MAX_FILES, MAX_UNPACKED_BYTES, member_names, zip_members

from . import files, store
from .disk import disk_full, explained_failures, flush, write_atomically
from .files import Intake, safe_name, unused_file_name

#: The browser sends a file in pieces of this size, so that no server or proxy holds a whole one.
PIECE_BYTES = 8 * 2**20
#: An upload leaves at least this much of the disk free, so that settings can still be saved.
RESERVE_BYTES = 20 * 2**20
_MANIFEST = "upload.json"
WHOLE_STUDY_FILES = files.MAX_STUDY_FILES + 1 + len(store.CARRIED)


@dataclass(frozen=True)
class Upload:
    folder: Path
    #: The study that it goes to; empty for a new one.
    ref: str
    #: Name and size in bytes of each file.
    files: list[tuple[str, int]]


def size_text(size: float) -> str:
    for unit, factor in (("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= 0.9995 * factor:
            return f"{size / factor:.3g} {unit}"
    return f"{size:.0f} bytes"


def begin(ref: str, announced: Sequence[tuple[str, int]]) -> str:
    """Check names and sizes before a byte is sent, and give the upload's token."""
    named = [(safe_name(name), size) for name, size in announced]
    if not named:
        raise InputError("no file was chosen")
    _check_count(len(named), _most_files(name for name, _ in named))
    for name, size in named:
        if size < 0 or (size > MAX_FILE_BYTES and not _is_zip(name)):  # A zip's limits are on what it holds.
            cause = f"it is larger than the limit of {size_text(MAX_FILE_BYTES)} a file"
            raise InputError(cause, "Split it by time: several files can share a role.", file=name)
    folder = store.new_scratch()
    try:
        if sum(size for _, size in named) + RESERVE_BYTES > shutil.disk_usage(folder).free:
            raise disk_full()
        write_atomically(folder / _MANIFEST, json.dumps({"ref": ref, "files": named}))
    except InputError:
        shutil.rmtree(folder)
        raise
    return folder.name


def _is_zip(name: str) -> bool:
    return name.lower().endswith(".zip")


def _most_files(names: Iterable[str]) -> int:
    """A whole study, known by its settings, may be as large as a stored one: what is downloaded must upload again."""
    return WHOLE_STUDY_FILES if any(map(_is_settings, names)) else MAX_FILES


def _check_count(count: int, most: int) -> None:
    if count > most:
        raise InputError(f"these are more than {most:,} files", "Upload them in smaller lots.")


def find(token: str) -> Upload:
    folder = store.scratch_folder() / token
    if not re.fullmatch(r"[0-9a-f]+", token) or not (folder / _MANIFEST).is_file():
        raise InputError("this upload has ended or expired, and nothing was changed", "Drop the files again.")
    manifest = json.loads((folder / _MANIFEST).read_bytes())
    return Upload(folder, manifest["ref"], [(name, size) for name, size in manifest["files"]])


def receive(upload: Upload, index: int, offset: int, stream: IO[bytes]) -> None:
    """Write a piece of the file at `index`. Sending a piece again does no harm."""
    path = upload.folder / str(index)
    if not (0 <= index < len(upload.files) and 0 <= offset <= (path.stat().st_size if path.exists() else 0)):
        raise InputError("a piece of the upload came out of order", "Drop the files again.")
    name, size = upload.files[index]
    with explained_failures(), path.open("r+b" if offset else "wb") as target:
        target.seek(offset)
        while block := stream.read(2**20):
            if target.tell() + len(block) > size:
                raise InputError("it grew while it was being sent", "Upload a copy of it.", file=name)
            target.write(block)
        upload.folder.touch()  # So that it does not count as abandoned.


def cancel(upload: Upload) -> None:
    shutil.rmtree(upload.folder, ignore_errors=True)


def finish(upload: Upload) -> Intake:
    """Unpack the zips and put everything into the study, or into a new one.

    A whole study, as a zip or a folder with its `study.toml`, never overwrites one that has files.
    """
    try:
        with explained_failures():
            arrived = list(_arrived(upload))
            incoming = _named(arrived)
            for path in incoming.values():
                flush(path)
        loose = any(_is_settings(name) and "/" not in name for name, _ in upload.files)
        whole = SETTINGS_FILE in incoming and not loose
        if upload.ref and not (whole and data_files(store.folder_of(upload.ref))):
            return files.add(upload.ref, incoming)
        return files.create_from(incoming, _suggested_name(upload))
    finally:
        cancel(upload)


def _arrived(upload: Upload) -> Iterator[tuple[str, Path]]:
    unpacked = count = 0
    for index, (name, size) in enumerate(upload.files):
        path = upload.folder / str(index)
        if not path.exists() or path.stat().st_size != size:
            raise InputError("it did not arrive whole, so nothing was changed", "Drop the files again.", file=name)
        if not _is_zip(name):
            yield name, path
            continue
        most = _most_files(member_names(path, name))
        free = shutil.disk_usage(path).free - RESERVE_BYTES
        room = MAX_UNPACKED_BYTES if most == MAX_FILES else free
        for member, blocks in zip_members(path, name, None if most == MAX_FILES else (most, free)):
            count += 1
            _check_count(count, most)
            try:
                inside = str(PurePosixPath(name).parent / safe_name(member))
            except InputError as error:
                raise InputError(error.cause, error.remedy, file=name, place=error.file) from None
            target = upload.folder / f"unpacked-{count}"
            with target.open("wb") as written:
                for block in blocks:
                    unpacked += written.write(block)
                    if unpacked > room:
                        cause = f"the zips unpack to more than {size_text(room)}"
                        raise InputError(cause, "Upload them one by one.", file=name)
            yield inside, target
        with suppress(OSError):
            path.unlink()


def _is_settings(name: str) -> bool:
    """A browser that saves `study.toml` twice calls the second `study (1).toml`."""
    return re.fullmatch(r"study( ?\(\d+\))?\.toml", PurePosixPath(name).name, re.IGNORECASE) is not None


def _is_litter(name: str) -> bool:
    parts = name.split("/")
    return parts[-1] in ("Thumbs.db", "desktop.ini") or any(part.startswith((".", "~$", "__MACOSX")) for part in parts)


def _named(arrived: Sequence[tuple[str, Path]]) -> dict[str, Path]:
    """The files by their names in the study: the folder that holds `study.toml` is its top."""
    settings = [name for name, _ in arrived if _is_settings(name) and not _is_litter(name)]
    if len(settings) > 1:
        raise InputError(f"these are {len(settings)} studies, each with its study.toml", "Upload one at a time.")
    top = settings[0].removesuffix(PurePosixPath(settings[0]).name) if settings else ""
    named: dict[str, Path] = {}
    folded: set[str] = set()
    for given, path in arrived:
        name = SETTINGS_FILE if given in settings else given.removeprefix(top)
        if not _is_litter(name) or (settings and name in store.CARRIED):
            name = unused_file_name(name, folded)
            named[name] = path
            folded.add(name.casefold())
    if not named:
        raise InputError("there is nothing here but hidden files", "Choose the campaign's tables.")
    return named


def _suggested_name(upload: Upload) -> str:
    """The name of the one zip or folder that was dropped, if so it was."""
    tops = {name.split("/")[0] if "/" in name or _is_zip(name) else "" for name, _ in upload.files}
    return re.sub(r"(?i)\.zip$", "", tops.pop()) if len(tops) == 1 else ""
