"""Stored studies: a folder each under `studies/`, apart from the cache.

Every change is made under the study's lock and replaces whole files; none is rewritten in place.
"""

from __future__ import annotations

import re
import secrets
import shutil
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from weakref import WeakKeyDictionary

from filelock import FileLock, Timeout

from analysis.base import progress
from analysis.base.errors import InputError
from analysis.inputs.settings import SETTINGS_FILE, StudySettings, parse_settings, read_settings
from analysis.inputs.study import EXAMPLES_DIR, Study, example_names, load_study

from . import cache, crowd, journal, parsed
from .config import studies_folder
from .disk import explained_failures, flush, link_or_copy, rename, visible_files, write_atomically

#: What travels with a study's files when it is duplicated or downloaded. Shared links do not.
CARRIED = (f"{journal.PRIVATE}/deck.json",)
#: Ids are 96 random bits. A folder that an operator copied in is found too.
_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}")
_LOCK_WAIT_S = 60
_ABANDONED_AFTER_S = 6 * 3600
#: How many opened studies a process keeps, and how large their files may be together.
_OPEN_STUDIES, _OPEN_BYTES = 24, 10**9

_State = tuple[tuple[str, int, int, int], ...]
_opened: OrderedDict[Path, tuple[_State, Study]] = OrderedDict()
_opened_guard = threading.Lock()
_loading: dict[Path, threading.Lock] = {}
_readers: WeakKeyDictionary[Study, parsed.StudyReader] = WeakKeyDictionary()
_held = threading.local()
_deletion_listeners: list[Callable[[str], None]] = []


@dataclass
class _Opening:
    ended: threading.Event = field(default_factory=threading.Event)
    step: str = "reading the study's files"


_openings: dict[Path, _Opening] = {}


@dataclass(frozen=True)
class Listing:
    ref: str
    name: str
    example: bool


def list_examples() -> list[Listing]:
    return [Listing(name, name_of(EXAMPLES_DIR / name), True) for name in example_names()]


def list_studies() -> list[Listing]:
    """The stored studies by name, those that cannot be opened included."""
    folders = [path for path in studies_folder().glob("*") if _ID.fullmatch(path.name) and path.is_dir()]
    listings = [Listing(folder.name, name_of(folder), False) for folder in folders]
    return sorted(listings, key=lambda listing: (listing.name.casefold(), listing.ref))


def name_of(folder: Path) -> str:
    """The name of a study, even of one whose settings are damaged or of a newer format."""
    try:
        stat = (folder / SETTINGS_FILE).stat()
        return _name(folder, stat.st_ino, stat.st_size, stat.st_mtime_ns)
    except OSError:
        return f"Study {folder.name[:12]}"


@lru_cache(maxsize=2048)
def _name(folder: Path, *_identity: int) -> str:
    unnamed = f"Study {folder.name[:12]}"
    try:
        return read_settings(folder).name or unnamed
    except InputError:
        stated = re.search(r'^name *= *"(.+)"', (folder / SETTINGS_FILE).read_text("utf-8", "replace"), re.MULTILINE)
        return f"{stated[1] if stated else unnamed} (cannot be opened)"


def folder_of(ref: str) -> Path:
    """The folder of an example's name or a stored study's id."""
    if ref in example_names():
        return EXAMPLES_DIR / ref
    if _ID.fullmatch(ref) and (studies_folder() / ref).is_dir():
        return studies_folder() / ref
    raise _no_such_study()


def _no_such_study() -> InputError:
    return InputError("there is no such study", "It may have been deleted. Choose another.")


def private_folder(folder: Path) -> Path:
    """Where a study keeps what is no data, such as its deck. It may not exist yet."""
    return folder / journal.PRIVATE


@contextmanager
def locked(ref: str) -> Iterator[Path]:
    """The folder of a stored study, whole and unchanged by other threads and processes. May be nested."""
    folder = folder_of(ref)
    if folder.parent == EXAMPLES_DIR:
        raise InputError("an example cannot be changed", "Make your own copy of it on the Data page.")
    held: set[Path] = vars(_held).setdefault("folders", set())
    if folder in held:
        yield folder
        return
    lock = FileLock(studies_folder() / ".locks" / ref, timeout=_LOCK_WAIT_S)
    with explained_failures():
        try:
            lock.acquire()
        except Timeout:
            raise InputError("the study is busy with another change", "Try again in a moment.") from None
    held.add(folder)
    try:
        journal.recover(folder_of(ref))  # It may have been deleted during the wait.
        yield folder
    finally:
        held.remove(folder)
        lock.release()


def open_folder(folder: Path, ref: str = "", viewer: str = "") -> Study:
    """The study in a folder, with its cache; read again only when the folder has changed.

    ref: the stored study that it belongs to, where the folder is a snapshot. viewer: whose share a wait counts against.
    """
    ref = ref or folder.name
    while True:
        state = _settled_state(folder)
        with _opened_guard:
            if (study := _remembered(folder, state)) is not None:
                return study
            loading = _loading.setdefault(folder, threading.Lock())
        with crowd.holding(
            loading, (crowd.OPENERS, viewer), (crowd.OPENINGS, folder)
        ):  # Threads that come together parse the files once.
            with _opened_guard:
                if (study := _remembered(folder, state)) is not None:
                    return study
            try:
                reader = parsed.StudyReader(ref)
                study = load_study(folder, cache=cache.SharedCache(ref), reader=reader)
            except (InputError, FileNotFoundError):
                if _state(folder) == state:
                    raise
                continue
            if _state(folder) == state:
                _readers[study] = reader
                _remember(folder, state, study)
                return study


def open_within(folder: Path, ref: str, seconds: float) -> Study:
    """`open_folder`; or Busy, which says how far it has come, where that takes longer. The opening then goes on."""
    state = _settled_state(folder)
    with _opened_guard:
        if (study := _remembered(folder, state)) is not None:
            return study
        if folder not in _openings:
            _openings[folder] = _Opening()
            threading.Thread(target=_open_aside, args=(folder, ref, _openings[folder]), daemon=True).start()
        opening = _openings[folder]
    with crowd.OPENINGS.waiting(folder):
        if not opening.ended.wait(seconds):
            raise crowd.Busy(opening.step, "This page opens when all are read.", seconds=1)
    return open_folder(folder, ref)


def _open_aside(folder: Path, ref: str, opening: _Opening) -> None:
    try:
        with suppress(InputError), progress.listening(lambda _, step: setattr(opening, "step", step)):
            open_folder(folder, ref)  # Whoever waits meets its error in turn.
    finally:
        with _opened_guard:
            del _openings[folder]
        opening.ended.set()


def _state(folder: Path) -> _State | None:
    """What tells one version of a folder from the next; None in the middle of a change."""
    try:
        stats = {name: path.stat() for name, path in visible_files(folder).items()}
    except (FileNotFoundError, NotADirectoryError):
        return None
    state = tuple((name, stat.st_ino, stat.st_size, stat.st_mtime_ns) for name, stat in stats.items())
    return None if journal.is_pending(folder) else state


def _settled_state(folder: Path) -> _State:
    while (state := _state(folder)) is None:
        if not folder.is_dir() or folder.parent != studies_folder():
            raise _no_such_study()
        with locked(folder.name):  # Waits for a change under way, or finishes one that was cut short.
            pass
    return state


def _remembered(folder: Path, state: _State) -> Study | None:
    known, study = _opened.get(folder, (None, None))
    if known != state:
        return None
    _opened.move_to_end(folder)
    return study


def _remember(folder: Path, state: _State, study: Study) -> None:
    def size() -> int:
        return sum(size for files, _ in _opened.values() for _, _, size, _ in files)

    with _opened_guard:
        _opened[folder] = (state, study)
        _opened.move_to_end(folder)
        while len(_opened) > _OPEN_STUDIES or (len(_opened) > 2 and size() > _OPEN_BYTES):
            _opened.popitem(last=False)


def update_settings(ref: str, change: Callable[[StudySettings], StudySettings]) -> StudySettings:
    """Apply a change to a stored study's settings as they are at this moment, and return the new ones."""
    with locked(ref) as folder:
        changed = parse_settings(change(read_settings(folder)).model_dump())
        write_atomically(folder / SETTINGS_FILE, changed.to_toml())
    return changed


def scratch_folder() -> Path:
    """Holds work under way. It is on the studies' own disk, so that files move into a study by renaming."""
    return studies_folder() / ".scratch"


def new_scratch() -> Path:
    """An empty folder with an unguessable name."""
    _clear_abandoned()
    folder = scratch_folder() / secrets.token_hex(12)
    with explained_failures():
        folder.mkdir(parents=True)
    return folder


@contextmanager
def scratch() -> Iterator[Path]:
    """An empty folder that lasts as long as the block."""
    folder = new_scratch()
    try:
        with explained_failures():
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def creating() -> Iterator[Path]:
    """A folder to fill, named by a new id. It becomes a study when the block ends without an error."""
    with scratch() as folder:
        yield folder
        rename(folder, studies_folder() / folder.name)
    flush(studies_folder())


def unused_name(name: str) -> str:
    """`name`, numbered if a stored study already has it."""
    taken = {listing.name for listing in list_studies()}
    numbered = (name, *(f"{name} ({number})" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in numbered if candidate not in taken)


def create(name: str = "New study") -> str:
    """Store an empty study, and return its id."""
    with creating() as folder:
        write_atomically(folder / SETTINGS_FILE, StudySettings(name=unused_name(name)).to_toml())
    return folder.name


@contextmanager
def contents(ref: str) -> Iterator[dict[str, Path]]:
    """All that a copy of a study or an example holds, by name; unchanged for as long as the block lasts."""

    def listed(folder: Path) -> dict[str, Path]:
        return visible_files(folder) | {name: folder / name for name in CARRIED if (folder / name).is_file()}

    if ref in example_names():
        yield listed(folder_of(ref))
    else:
        with locked(ref) as folder:
            yield listed(folder)


def duplicate(ref: str) -> str:
    """Store a copy of a study or an example, and return its id."""
    with contents(ref) as files, creating() as folder:
        settings = read_settings(folder_of(ref))
        for name, path in files.items():
            if path.is_relative_to(EXAMPLES_DIR):
                write_atomically(folder / name, path.read_bytes())
            else:
                link_or_copy(path, folder / name)
        name = unused_name(f"{name_of(folder_of(ref))} (copy)")
        write_atomically(folder / SETTINGS_FILE, settings.model_copy(update={"name": name}).to_toml())
    parsed.share(ref, folder.name)
    return folder.name


def on_delete(listener: Callable[[str], None]) -> Callable[[str], None]:
    """Have `listener` called with a study's id once it is deleted."""
    _deletion_listeners.append(listener)
    return listener


def delete(ref: str) -> None:
    """Delete a stored study for good, with all that was made from it. It needs no free space."""
    with locked(ref) as folder, explained_failures():
        rename(folder, folder.with_name(f".deleted-{ref}"))
    _purge()


def _purge() -> None:
    """Clear what deleted studies have left. A file that is held open stays for the next time."""
    for remains in studies_folder().glob(".deleted-*"):
        ref = remains.name.removeprefix(".deleted-")
        if cache.forget_if_deleted(ref):
            for listener in _deletion_listeners:
                listener(ref)
        shutil.rmtree(remains, ignore_errors=True)
    with _opened_guard:
        for folder in [folder for folder in _opened if not folder.is_dir()]:
            del _opened[folder]


def tidy() -> None:
    """What a server does now and then."""
    _purge()
    _clear_abandoned()
    cache.trim()


def _clear_abandoned() -> None:
    """What a dead server or a closed browser left."""
    for path in scratch_folder().glob("*"):
        with suppress(OSError):
            if time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S:
                shutil.rmtree(path)
