"""Writing to disk so that a crash or a full disk leaves either the old file or the new one."""

from __future__ import annotations

import errno
import os
import secrets
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from analysis.base.errors import InputError

#: Windows by default refuses files' paths from 260 characters, and folders' from 248.
_SAFE_LENGTH = 248
_PAUSES_S = (0.01, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5)


class StorageError(InputError):
    """The disk refused a write."""


def disk_full() -> StorageError:
    return StorageError("the server's disk is full, so nothing was changed", "Free some space on it and try again.")


def too_long(name: str = "") -> StorageError:
    remedy = "Nothing was changed. Shorten the names of the file and its folders, or the path of ROADPLUME_HOME."
    return StorageError("a path would be longer than the server's system allows", remedy, file=name)


def _is_too_long(error: OSError) -> bool:
    """Windows says that such a path is not found."""
    longest = max(len(str(name or "")) for name in (error.filename, error.filename2))
    return error.errno == errno.ENAMETOOLONG or (isinstance(error, FileNotFoundError) and longest >= _SAFE_LENGTH)


def _is_held(error: OSError) -> bool:
    """Windows refuses to rename or delete what any program has open, be it a virus scanner for a moment."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def insistently(change: Callable[[], object]) -> None:
    """Rename or delete, waiting a little for a file that is held."""
    for pause in _PAUSES_S:
        try:
            change()
        except OSError as error:
            if not _is_held(error):
                raise
            time.sleep(pause)
        else:
            return
    change()


def rename(source: Path, target: Path) -> None:
    insistently(lambda: source.replace(target))


def allows_length(folder: Path, length: int) -> bool:
    """Whether paths of this length work here, which on Windows depends on a setting. `folder` is scratch space."""
    if length < _SAFE_LENGTH:
        return True
    probe = folder.absolute() / ".probe"
    while (missing := length - len(str(probe))) > 1:
        probe /= "x" * min(missing - 1, 100)
    try:
        probe.parent.mkdir(parents=True, exist_ok=True)
        probe.write_bytes(b"")
    except OSError as error:
        return not _is_too_long(error)
    finally:
        shutil.rmtree(folder / ".probe", ignore_errors=True)
    return True


@contextmanager
def explained_failures() -> Iterator[None]:
    """Turn what the operating system refuses into a message for the user."""
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise disk_full() from error
        if _is_too_long(error):
            raise too_long() from error
        if _is_held(error):
            cause = f"{Path(error.filename or 'a file').name} is open in another program on the server, or read-only"
            raise StorageError(cause, "Nothing was changed. Close it there, and try again.") from error
        cause = f"the server could not write to its disk ({error.strerror or error})"
        raise StorageError(cause, "Try again, or tell whoever runs it.") from error


@contextmanager
def replacing(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` when the block ends without an error.

    durable: whether it must survive a power cut.
    """
    draft = path.with_name(f".{secrets.token_hex(8)}.draft")
    with explained_failures():
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as stream:
                yield stream
                if durable:
                    stream.flush()
                    os.fsync(stream.fileno())
            rename(draft, path)
        finally:
            with suppress(OSError):
                draft.unlink()
    if durable:
        flush(path.parent)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace a file whole, making its folder if need be. Text is written as UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def flush(path: Path) -> None:
    """Make a file's content, or a folder's list of names, survive a power cut."""
    if path.is_file():
        with suppress(PermissionError), path.open("r+b") as stream:
            os.fsync(stream.fileno())
        return
    with suppress(OSError):  # Windows and some network shares cannot open or flush a folder.
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def link_or_copy(source: Path, target: Path) -> None:
    """Give a stored file a second name. That takes no space, and is safe as none is rewritten in place."""
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(source, target)
    except OSError:
        shutil.copyfile(source, target)


def visible_files(folder: Path) -> dict[str, Path]:
    """Every file under a folder by its name there, without what is hidden."""
    found: dict[str, Path] = {}
    with os.scandir(folder) as entries:
        for entry in sorted(entries, key=lambda entry: entry.name):
            if entry.name.startswith("."):
                continue
            if entry.is_dir(follow_symlinks=False):
                found |= {f"{entry.name}/{name}": path for name, path in visible_files(Path(entry.path)).items()}
            elif entry.is_file():
                found[entry.name] = Path(entry.path)
    return found
