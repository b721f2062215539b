"""The limits on what is taken in, and the members of a zip within them."""

from __future__ import annotations

import lzma
import stat
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..base.errors import InputError

MAX_FILE_BYTES = 10**9
MAX_UNPACKED_BYTES = 2 * 10**9
MAX_FILES = 2000
MAX_COLUMNS = 2000
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


def zip_members(path: Path, name: str, limits: tuple[int, int] | None = None) -> Iterator[tuple[str, Iterator[bytes]]]:
    """Each file of a zip: its name there, which is not to be trusted as a path, and its content in blocks.

    The limits are checked on the stated sizes, before anything is unpacked; no member can give more than it states.
    limits: the most files and bytes, in place of the usual ones.
    """
    files, size = limits or (MAX_FILES, MAX_UNPACKED_BYTES)
    with _explained(name), zipfile.ZipFile(path) as archive:
        members = [info for info in archive.infolist() if not info.filename.endswith(("/", "\\"))]
        if len(members) > files:
            raise InputError(f"it holds more than {files:,} files", "Split it.", file=name)
        if sum(info.file_size for info in members) > size:
            raise InputError(f"it unpacks to more than {size / 1e9:.3g} GB", "Split it.", file=name)
        for info in members:
            if info.file_size > MAX_FILE_BYTES:
                cause = f"it is larger than the limit of {MAX_FILE_BYTES / 1e9:g} GB a file"
                raise InputError(cause, "Split it by time.", file=name, place=_member_name(info))
            if info.flag_bits & _ENCRYPTED:
                raise InputError("it has a password", "Unpack it, and use the files themselves.", file=name)
            if stat.S_ISLNK(info.external_attr >> 16):
                raise InputError(
                    "this is a link", "Zip the file that it leads to.", file=name, place=_member_name(info)
                )
        for info in members:
            yield _member_name(info), _blocks(archive, info, name)


def member_names(path: Path, name: str) -> list[str]:
    with _explained(name), zipfile.ZipFile(path) as archive:
        return archive.namelist()


def _blocks(archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: str) -> Iterator[bytes]:
    with _explained(name), archive.open(info) as stream:
        while block := stream.read(2**20):
            yield block


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        EOFError,
        NotImplementedError,
        OSError,
        UnicodeError,
    ) as error:
        remedy = "Zip the files again, or use the files themselves."
        raise InputError(f"it cannot be unpacked ({error})", remedy, file=name) from None


def _member_name(info: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without saying so, and Chinese Windows GBK ones; the standard's default is CP437."""
    if info.flag_bits & _UTF8_NAME:
        return info.filename
    raw = info.orig_filename.encode("cp437")
    with suppress(UnicodeDecodeError):
        return raw.decode("utf-8")
    with suppress(UnicodeDecodeError):
        return raw.decode("gb2312")  # The common part of GBK, which no accented Western name passes for.
    return info.filename
