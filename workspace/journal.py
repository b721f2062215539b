"""Changes to several files of a study at once: all of them happen, or none.

All that a change needs is first gathered in a draft folder, with the list of renames that carry it
out. One rename makes the draft pending, and from then on the change counts. If the server dies while
it works through the list, whoever next takes the study's lock finishes it. If the system refuses a rename,
those before it are undone. The caller holds that lock.
"""

from __future__ import annotations

import json
import secrets
import shutil
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from analysis.inputs.settings import SETTINGS_FILE

from .disk import explained_failures, flush, insistently, rename, write_atomically

#: The folder, inside a study's own, of what belongs to it and is no data.
PRIVATE = ".roadplume"
#: Holds a folder for each change that replaced or removed files, with those files and the settings of that time.
EARLIER = f"{PRIVATE}/earlier"
EARLIER_SETTINGS = ".settings.toml"
_DRAFT, _PENDING = f"{PRIVATE}/draft", f"{PRIVATE}/pending"
_PLAN = "plan.json"
#: Setting a file aside makes its path so much longer.
ASIDE_LENGTH = len(f"{EARLIER}/20240101T000000Z-000000/")
#: From where to where, within the study's folder.
_Move = Sequence[str]


def is_pending(folder: Path) -> bool:
    """Whether a change is under way, or was cut short. What a finished one has left does not count."""
    return any((folder / source).exists() for source, _ in _plan(folder) if source.startswith(_PENDING))


def commit(folder: Path, incoming: Mapping[str, Path], set_aside: Iterable[str], settings: bytes) -> None:
    """Move the files named in `set_aside` to EARLIER, move the `incoming` ones in, and write the settings."""
    draft = folder / _DRAFT
    earlier = f"{EARLIER}/{time.strftime('%Y%m%dT%H%M%SZ', time.gmtime())}-{secrets.token_hex(3)}"
    outward = [(name, f"{earlier}/{name}") for name in set_aside]
    inward = [(f"{_PENDING}/{index}", name) for index, name in enumerate([*incoming, SETTINGS_FILE])]
    try:
        with explained_failures():
            write_atomically(draft / str(len(incoming)), settings)
            for index, path in enumerate(incoming.values()):
                rename(path, draft / str(index))
            if outward and (folder / SETTINGS_FILE).is_file():
                write_atomically(draft / "before", (folder / SETTINGS_FILE).read_bytes())
                inward.insert(0, (f"{_PENDING}/before", f"{earlier}/{EARLIER_SETTINGS}"))
            for _, target in (*outward, *inward):  # Now, because a new folder needs space and a rename does not.
                (folder / target).parent.mkdir(parents=True, exist_ok=True)
            write_atomically(draft / _PLAN, json.dumps({"outward": outward, "inward": inward}))
            rename(draft, folder / _PENDING)
            flush(folder / PRIVATE)
            _carry_out(folder, [*outward, *inward])
    finally:
        recover(folder)


def _plan(folder: Path) -> list[_Move]:
    """The renames of the pending change, in order. The last replaces the settings, and cannot be undone."""
    try:
        plan = json.loads((folder / _PENDING / _PLAN).read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        return []
    return [*plan["outward"], *plan["inward"]]


def recover(folder: Path) -> None:
    """Finish a pending change or, if that is refused, undo it. Drop one that never came that far."""
    if is_pending(folder):
        with explained_failures():
            try:
                _carry_out(folder, _plan(folder))
            except OSError:
                if is_pending(folder):
                    raise
    for name in (_DRAFT, _PENDING):
        shutil.rmtree(folder / name, ignore_errors=True)


def _carry_out(folder: Path, moves: Sequence[_Move]) -> None:
    """Safe to run again after stopping at any point, while undoing too."""

    def made(source: str, target: str) -> bool:
        return not (folder / source).exists() or (not source.startswith(_PENDING) and (folder / target).exists())

    try:
        for source, target in moves:
            if not made(source, target):
                rename(folder / source, folder / target)
    except OSError:
        for source, target in reversed(moves):
            if made(source, target) and (folder / target).exists():
                rename(folder / target, folder / source)
        insistently((folder / _PENDING / _PLAN).unlink)
        raise
    finally:
        if not is_pending(folder):
            parents = {parent for move in moves for name in move for parent in Path(name).parents[:-1]}
            for parent in sorted(parents, reverse=True):
                with suppress(OSError):  # Only an empty folder can be removed.
                    (folder / parent).rmdir()
        flush(folder)
