"""A study: a folder of the user's own files and an optional `study.toml`, read into tables."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Hashable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Protocol, TypeVar, cast

from ..base import progress
from ..base.bundled import DATA_DIR
from ..base.errors import InputError, MissingInput
from ..base.table import Table
from ..base.version import code_version
from .file_settings import FileSettings
from .limits import LIMITED_ROLES, Limit, stated_limits, with_limits
from .readers import read_file, role_from_name
from .settings import SETTINGS_FILE, StudySettings, read_settings

T = TypeVar("T")
EXAMPLES_DIR = DATA_DIR / "examples"
_USED: ContextVar[set[str] | None] = ContextVar("used roles", default=None)
_PROSE = (".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".jpeg", ".html", ".pptx")


def using(make: Callable[[], T]) -> tuple[T, frozenset[str]]:
    """`make()`, and the roles whose tables it read, by itself or through what a study remembers."""
    roles: set[str] = set()
    token = _USED.set(roles)
    try:
        return make(), frozenset(roles)
    finally:
        _USED.reset(token)
        note_used(roles)


def note_used(roles: Iterable[str]) -> None:
    if (used := _USED.get()) is not None:
        used.update(roles)


class Cache(Protocol):
    """Where results are kept between calls. A miss is None."""

    def get(self, key: str) -> Any: ...
    def set(self, key: str, value: Any) -> Any: ...


@dataclass(frozen=True)
class StudyFile:
    """One file of a study, with its tables, or with the error that kept it from being read."""

    name: str
    path: Path
    sha256: str
    tables: tuple[Table, ...] = ()
    error: InputError | None = None
    #: The role that its settings or its name give it, known even where it cannot be read.
    stated_role: str | None = None


@dataclass(frozen=True, eq=False)
class Study:
    """The tables of a campaign by role, and its settings. Never changed in place."""

    settings: StudySettings
    files: tuple[StudyFile, ...]
    cache: Cache | None = None
    _memo: dict[Hashable, Any] = field(default_factory=dict, repr=False)

    @property
    def name(self) -> str:
        return self.settings.name

    @property
    def timezone(self) -> str:
        """The site's time zone. Without one, stamps are taken as they stand, under the name UTC."""
        return self.settings.timezone or "UTC"

    @cached_property
    def data_fingerprint(self) -> str:
        """Hash of the files and of every setting that can change a number."""
        settings = self.settings.model_dump_json(exclude={"name", "description", "sources"})
        files = "".join(f"{file.name}\0{file.sha256}\0" for file in self.files)
        return hashlib.sha256((settings + files).encode()).hexdigest()

    @cached_property
    def fingerprint(self) -> str:
        """Hash of the whole study, the names that its user gave included."""
        text = self.data_fingerprint + self.settings.model_dump_json()
        return hashlib.sha256(text.encode()).hexdigest()

    def has(self, *roles: str) -> bool:
        """Whether there is a file for each role, readable or not."""
        return self._roles.issuperset(roles)

    @cached_property
    def _roles(self) -> set[str | None]:
        present = {table.role for file in self.files for table in file.tables}
        return present | {file.stated_role for file in self.files if file.error}

    def tables(self, role: str) -> list[Table]:
        """The tables of a role, maybe none. Raises if one is unreadable: a part is no answer."""
        note_used([role])
        for file in self.files:
            if file.error and file.stated_role == role:
                raise file.error
        return [table for file in self.files for table in file.tables if table.role == role]

    def concentrations(self, role: str) -> list[Table]:
        """The tables of a role that detection limits act on. Raises also if the limits are unreadable."""
        found = self.tables(role)
        if found and role in LIMITED_ROLES:
            self.tables("limits")
        return found

    def require(self, *roles: str) -> None:
        """Raise the error that says which of these roles is missing or unreadable."""
        missing = [role for role in roles if not self.tables(role)]
        if not missing:
            return
        for file in self.files:
            if file.error and file.stated_role is None:
                raise file.error  # It may well be the file that is missed.
        raise MissingInput(
            f"the study has no {' or '.join(missing)} file",
            f"Add {', '.join(f'{role}.csv' for role in missing)}, or give one of its files that role.",
            roles=missing,
        )

    def unused_notes(self) -> list[str]:
        """A line for each file that no result can see."""
        notes = []
        for file in self.files:
            if file.error and file.stated_role is None:
                notes.append(f"Not used, because it cannot be read: {file.error}")
            elif file.tables and all(table.role is None for table in file.tables):
                notes.append(f"{file.name} is not used: it has no role.")
        return notes

    def memo(self, key: Hashable, make: Callable[[], T]) -> T:
        """`make()`, computed once for this study in this process. Do not change what it returns."""
        if key not in self._memo:
            self._memo[key] = using(make)
        value, roles = self._memo[key]
        note_used(roles)
        return cast(T, value)

    def cached(self, name: str, settings: str, make: Callable[[], T]) -> T:
        """`make()`, shared among processes: for slow work that depends on the data and `settings` alone."""
        text = f"{code_version()} {self.data_fingerprint} {settings}"
        key = f"{name}-{hashlib.sha256(text.encode()).hexdigest()[:40]}"
        if self.cache is None:
            return self.memo(key, make)
        if (found := self.cache.get(key)) is None:
            found = using(make)
            self.cache.set(key, found)
        note_used(found[1])
        return cast(T, found[0])


def example_names() -> list[str]:
    """The names of the bundled example studies."""
    return list(_examples())


@lru_cache(maxsize=1)
def _examples() -> list[str]:
    return sorted(path.parent.name for path in EXAMPLES_DIR.glob(f"*/{SETTINGS_FILE}"))


def data_files(folder: Path) -> dict[str, Path]:
    """The folder's data files by name: not its settings, hidden files, lock files or prose."""
    named = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: path
        for name, path in named.items()
        if path.is_file()
        and name != SETTINGS_FILE
        and path.suffix.lower() not in _PROSE
        and not any(part.startswith((".", "~$", "__MACOSX")) for part in name.split("/"))
    }


def checksum(path: Path) -> str:
    """SHA-256 of a file, remembered for as long as the file is unchanged."""
    stat = path.stat()
    return _checksum(path, stat.st_ino, stat.st_size, stat.st_mtime_ns)


@lru_cache(maxsize=32768)
def _checksum(path: Path, *_identity: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


#: (path, name in the study, its settings, the study's time zone) -> its tables.
Reader = Callable[[Path, str, FileSettings, str | None], list[Table]]


def load_study(source: str | Path, *, cache: Cache | None = None, reader: Reader = read_file) -> Study:
    """Read a study from its folder, or a bundled example by its name.

    A file that cannot be read does not stop the loading: results that need it raise its error.
    """
    folder = Path(source)
    if not folder.is_dir():
        if str(source) not in example_names():
            raise InputError(
                "there is no such folder or example",
                f"Give a study's folder, or one of {', '.join(example_names())}.",
                file=str(source),
            )
        folder = EXAMPLES_DIR / source
    settings = read_settings(folder)
    paths = data_files(folder)
    for name in settings.files.keys() - paths.keys():
        raise InputError(
            "the study has no file of that name",
            "Correct the name, or remove the entry.",
            file=SETTINGS_FILE,
            place=f'[files."{name}"]',
        )
    if not settings.name:
        settings = settings.model_copy(update={"name": folder.resolve().name})
    files = []
    for index, (name, path) in enumerate(paths.items()):
        progress.report(0.0, f"Reading file {index + 1:,} of {len(paths):,}")
        files.append(_read(name, path, settings, reader))
    return Study(settings, _limited(files, settings), cache)


def _read(name: str, path: Path, settings: StudySettings, reader: Reader) -> StudyFile:
    own = settings.files.get(name, FileSettings())
    role = own.role or role_from_name(name)
    with ThreadPoolExecutor(1) as pool:
        digest = pool.submit(checksum, path)
        try:
            tables = [] if role == "unused" else reader(path, name, own, settings.timezone)
        except InputError as error:
            return StudyFile(name, path, digest.result(), error=error, stated_role=role)
    return StudyFile(name, path, digest.result(), tuple(tables), stated_role=role)


def _limited(files: Sequence[StudyFile], settings: StudySettings) -> tuple[StudyFile, ...]:
    """The files with every detection limit applied. A `limits` file that gives none becomes that error."""
    stated: dict[str, Limit] = {}
    checked = []
    for file in files:
        try:
            for table in (table for table in file.tables if table.role == "limits"):
                stated |= stated_limits(table)
            checked.append(file)
        except InputError as error:
            checked.append(replace(file, tables=(), error=error, stated_role="limits"))
    return tuple(
        replace(file, tables=tuple(with_limits(table, stated, settings) for table in file.tables)) for file in checked
    )
