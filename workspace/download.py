"""A study as a zip, which uploads again unchanged."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from io import BytesIO

from . import store
from .disk import link_or_copy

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
    pieces = _pieces(ref)
    next(pieces)
    return pieces


def _pieces(ref: str) -> Iterator[bytes]:
    pipe = _Pipe()
    with store.scratch() as snapshot:
        with store.contents(ref) as files:
            for index, path in enumerate(files.values()):
                link_or_copy(path, snapshot / str(index))
        yield b""
        with zipfile.ZipFile(pipe, "w") as archive:
            for index, name in enumerate(files):
                info = zipfile.ZipInfo.from_file(snapshot / str(index), name, strict_timestamps=False)
                info.compress_type = zipfile.ZIP_DEFLATED
                with (snapshot / str(index)).open("rb") as source, archive.open(info, "w") as member:
                    while block := source.read(_BLOCK):
                        member.write(block)
                        yield pipe.take()
    yield pipe.take()
