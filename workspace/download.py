"""A study as a zip, which uploads again unchanged."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from io import BytesIO
from typing import BinaryIO

from . import store

_BLOCK = 2**20


class _Pipe:
    """Takes what the zip writes, until it is sent."""

    def __init__(self) -> None:
        self.written = BytesIO()
        self.write, self.flush, self.close = self.written.write, self.written.flush, self.written.close

    def take(self) -> bytes:
        data = self.written.getvalue()
        self.written.seek(0)
        self.written.truncate()
        return data


def zipped(ref: str) -> Iterator[bytes]:
    """The zip in pieces, made as it is sent. It holds the study as it was when this was called."""
    with ExitStack() as opening, store.contents(ref) as files:
        members = [
            (zipfile.ZipInfo.from_file(path, name, strict_timestamps=False), opening.enter_context(path.open("rb")))
            for name, path in files.items()
        ]
        return _pieces(members, opening.pop_all())


def _pieces(members: Sequence[tuple[zipfile.ZipInfo, BinaryIO]], opened: ExitStack) -> Iterator[bytes]:
    pipe = _Pipe()
    with opened, zipfile.ZipFile(pipe, "w") as archive:
        for info, source in members:
            info.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(info, "w") as member:
                while block := source.read(_BLOCK):
                    member.write(block)
                    yield pipe.take()
    yield pipe.take()
