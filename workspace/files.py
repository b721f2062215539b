"""Putting files into a stored study and taking them out. What is replaced or removed is kept."""

from __future__ import annotations

import os
import re
import shutil
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import chain, count
from pathlib import Path, PurePosixPath

from analysis.base.errors import InputError
from analysis.inputs.file_settings import FileSettings
from analysis.inputs.readers import role_from_name
from analysis.inputs.settings import SETTINGS_FILE, StudySettings, read_settings
from analysis.inputs.study import checksum, data_files

from . import cache, journal, store
from .disk import (
    allows_length,
    explained_failures,
    insistently,
    link_or_copy,
    rename,
    too_long,
    visible_files,
    write_atomically,
)
from .edits import Conflict

_LONGEST_PART = 255  # Bytes in a name, on every common file system.
_DEEPEST = 8
#: Beside its settings and slides.
MAX_STUDY_FILES = 5000
_WINDOWS = os.name == "nt"
#: Windows takes these for devices, with any suffix.
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\..*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Intake:
    """What became of the files that were added."""

    ref: str
    created: bool = False
    added: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Earlier:
    """A file as it was before it was replaced or removed."""

    #: Its folder under `journal.EARLIER`.
    change: str
    name: str
    path: Path

    @property
    def when(self) -> datetime:
        return datetime.strptime(self.change.split("-")[0], "%Y%m%dT%H%M%SZ").replace(tzinfo=UTC)


def safe_name(name: str) -> str:
    """A file's name as a relative path with forward slashes. Refuses one that could lead out of a study."""
    text = name.replace("\\", "/")
    parts = [part for part in text.split("/") if part not in ("", ".")]
    shown = "".join(character if character.isprintable() else "?" for character in name[:200])
    if not parts or ".." in parts or text.startswith("/") or text[1:2] == ":":
        raise InputError("the name leads out of the study", "Rename the file.", file=shown)
    unwritable = any(character < " " or "\ud800" <= character <= "\udfff" for character in text)
    if _WINDOWS:
        unwritable |= any(set(part) & set('<>:"|?*') or part[-1] in ". " or _DEVICE.fullmatch(part) for part in parts)
    if unwritable:
        raise InputError("the name has characters that no file can have here", "Rename the file.", file=shown)
    if len(parts) > _DEEPEST or max(len(part.encode()) for part in parts) > _LONGEST_PART:
        raise InputError("the name is too long", "Rename the file.", file=shown)
    return "/".join(parts)


def unused_file_name(name: str, folded: Collection[str]) -> str:
    """`name`, or `name (2)` and so on, among case-folded names: Windows and macOS do not tell files apart by case."""
    path = PurePosixPath(name)
    numbered = (str(path.with_stem(f"{path.stem} ({number})")) for number in count(2))
    return next(candidate for candidate in chain([name], numbered) if candidate.casefold() not in folded)


def create_from(incoming: Mapping[str, Path], name: str = "") -> Intake:
    """Store a new study of these files, which are moved. A `study.toml` among them is kept as it is."""
    _check_folders(incoming)
    _check_room(incoming, ())
    with store.creating() as folder:
        for file, path in incoming.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            rename(path, folder / file)
        settings = read_settings(folder)
        _check_entries(settings, data_files(folder))
        if not settings.name:
            name = store.unused_name(name or time.strftime("Study of %d %b %Y"))
            write_atomically(folder / SETTINGS_FILE, settings.model_copy(update={"name": name}).to_toml())
    return Intake(folder.name, created=True, added=[file for file in incoming if file not in store.CARRIED])


def add(ref: str, incoming: Mapping[str, Path]) -> Intake:
    """Move files into a study, all or none. One of the same name is replaced, and its settings stay."""
    intake = Intake(ref)
    with store.locked(ref) as folder:
        present = visible_files(folder)
        spelling = {name.casefold(): name for name in present}
        moving: dict[str, Path] = {}
        for given, path in incoming.items():
            name = given if given in present else spelling.get(given.casefold(), given)
            if name in present and checksum(present[name]) == checksum(path):
                intake.unchanged.append(name)
            elif name not in store.CARRIED or not (folder / name).exists():
                (intake.replaced if name in present else intake.added).append(name)
                moving[name] = path
        _check_folders({*present, *moving})
        _check_room(moving, present)
        uploaded = moving.pop(SETTINGS_FILE, None)
        if uploaded:
            settings = _adopted(uploaded, folder, {*present, *moving})
        else:
            read_settings(folder)  # A study of a newer format is never changed.
            settings = _settings_text(folder)
        journal.commit(folder, moving, intake.replaced, settings)
    return intake


def _settings_text(folder: Path) -> bytes:
    path = folder / SETTINGS_FILE
    return path.read_bytes() if path.exists() else StudySettings().to_toml().encode()


def _adopted(uploaded: Path, folder: Path, names: Collection[str]) -> bytes:
    """An uploaded `study.toml`, with the study's name and the settings of its files where it has none."""
    with explained_failures():
        rename(uploaded, uploaded.with_name(SETTINGS_FILE))
    theirs = read_settings(uploaded.parent)
    _check_entries(theirs, names)
    try:
        ours = read_settings(folder)
    except InputError:
        ours = StudySettings()  # Uploading sound settings is how damaged ones are mended.
    kept = {name: own for name, own in ours.files.items() if name in names and name not in theirs.files}
    if theirs.name and not kept:
        return uploaded.with_name(SETTINGS_FILE).read_bytes()
    return theirs.model_copy(update={"name": theirs.name or ours.name, "files": kept | theirs.files}).to_toml().encode()


def _check_entries(settings: StudySettings, names: Collection[str]) -> None:
    if missing := [name for name in settings.files if name not in names]:
        cause = f"it has settings for {', '.join(missing)}, which the study would lack"
        raise InputError(cause, "Upload them together, or remove those entries.", file=SETTINGS_FILE)


def _check_folders(names: Collection[str]) -> None:
    folders = {str(parent).casefold() for name in names for parent in PurePosixPath(name).parents}
    for name in names:
        if name.casefold() in folders:
            raise InputError("a file and a folder have this one name", "Rename one of them.", file=name)


def _check_room(arriving: Collection[str], present: Collection[str]) -> None:
    """Refuse what a later step could not handle: too many files, or a path too long to be set aside."""
    total = len({*present, *arriving} - {SETTINGS_FILE, *store.CARRIED})
    if total > max(MAX_STUDY_FILES, len(set(present) - {SETTINGS_FILE})):
        cause = f"the study would have {total:,} files, and the limit is {MAX_STUDY_FILES:,}"
        raise InputError(cause, "Nothing was changed. Join the files of one instrument, or split the study.")
    longest = max(arriving, key=len, default="")
    with store.scratch() as scratch:
        place = (store.studies_folder() / scratch.name).absolute()  # A scratch folder is named as a study is.
        if not allows_length(scratch, len(str(place / longest)) + journal.ASIDE_LENGTH):
            raise too_long(longest)


def remove(ref: str, name: str) -> None:
    """Take a file out of a study. It is kept among the earlier files, with its settings."""
    with store.locked(ref) as folder:
        if name == SETTINGS_FILE or name not in visible_files(folder):
            raise Conflict(f"{name} is no longer in the study")
        settings = read_settings(folder)
        others = {file: own for file, own in settings.files.items() if file != name}
        journal.commit(folder, {}, [name], settings.model_copy(update={"files": others}).to_toml().encode())


def earlier_files(folder: Path) -> list[Earlier]:
    """The study's replaced and removed files, the latest first."""
    changes = sorted((folder / journal.EARLIER).glob("*Z-*"), reverse=True)
    return [Earlier(change.name, *file) for change in changes for file in visible_files(change).items()]


def _earlier(folder: Path, change: str, name: str) -> Earlier:
    for earlier in earlier_files(folder):
        if (earlier.change, earlier.name) == (change, name):
            return earlier
    raise Conflict(f"that version of {name} has been put back or discarded meanwhile")


def put_back(ref: str, change: str, name: str, *, beside: bool = False) -> str:
    """Return an earlier file to the study, with the settings that it had, and give its name there.

    A present file of that name becomes an earlier one in turn; with `beside`, both are kept.
    """
    with store.locked(ref) as folder, store.scratch() as scratch:
        earlier, present = _earlier(folder, change, name), visible_files(folder)
        if name == SETTINGS_FILE:
            link_or_copy(earlier.path, scratch / name)
            then = read_settings(scratch)
            files = {file: own for file, own in then.files.items() if file in present}
            journal.commit(folder, {}, [name], then.model_copy(update={"files": files}).to_toml().encode())
        else:
            before = folder / journal.EARLIER / change / journal.EARLIER_SETTINGS
            if before.exists():
                link_or_copy(before, scratch / SETTINGS_FILE)
            own = read_settings(scratch).files.get(name, FileSettings())
            if beside and name in present:
                own = own.model_copy(update={"role": own.role or role_from_name(name)})
                name = unused_file_name(name, {other.casefold() for other in present})
            _check_folders({*present, name})
            _check_room([name], present)
            settings = read_settings(folder)
            restored = settings.model_copy(update={"files": settings.files | {name: own}}).to_toml().encode()
            link_or_copy(earlier.path, scratch / "file")
            journal.commit(folder, {name: scratch / "file"}, {name} & set(present), restored)
        with suppress(OSError):  # It is back, and only stays listed among the earlier files.
            _drop(folder, earlier)
    return name


def discard(ref: str, change: str, name: str) -> None:
    """Delete an earlier file for good, with all that may have been made from it."""
    with store.locked(ref) as folder, explained_failures():
        _drop(folder, _earlier(folder, change, name))
        cache.forget(ref)


def _drop(folder: Path, earlier: Earlier) -> None:
    insistently(earlier.path.unlink)
    change = folder / journal.EARLIER / earlier.change
    if not visible_files(change):
        shutil.rmtree(change, ignore_errors=True)
