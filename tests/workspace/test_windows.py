"""What Windows does otherwise, imitated."""

import errno
import io
import mimetypes
import os
import re
from pathlib import Path

import pytest

from analysis import InputError
from tests.workspace.test_nothing_lost import NEW, OLD, held, table, upload
from web.application import create_app
from workspace import disk, download, edits, files, links, store, uploads


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    monkeypatch.setattr(disk, "_PAUSES_S", (0, 0, 0))


def refuse_renames(monkeypatch, refused):
    """Renames fail as those of an open file do, where `refused(source, target)`."""
    real = Path.replace

    def replace(source, target):
        if refused(source, Path(target)):
            raise PermissionError(errno.EACCES, "The file is being used by another process", str(source))
        return real(source, target)

    monkeypatch.setattr(Path, "replace", replace)


def test_a_file_that_is_open_for_a_moment_is_waited_for(monkeypatch):
    ref, tried = upload("", OLD), set()
    refuse_renames(monkeypatch, lambda *move: move not in tried and not tried.add(move))
    upload(ref, NEW)
    assert held(ref) == NEW


def test_whichever_rename_is_refused_the_study_is_as_it_was_and_can_be_changed(monkeypatch):
    for step in range(100):
        ref, moves = upload("", OLD), {}
        with monkeypatch.context() as patched:
            refuse_renames(patched, lambda *move, moves=moves, step=step: moves.setdefault(move, len(moves)) == step)
            try:
                upload(ref, NEW)
                break
            except InputError as error:
                assert "open in another program" in str(error)
            assert held(ref) == OLD and files.earlier_files(store.folder_of(ref)) == []
            edits.set_value(ref, ["name"], "Still mine", was="Old")
        upload(ref, NEW)
        assert held(ref) == NEW
    assert step > 12


def test_a_study_with_an_open_file_keeps_its_links_when_it_cannot_be_deleted(monkeypatch):
    ref = upload("", OLD)
    token = links.create(ref, "/", {}, live=False).token
    refuse_renames(monkeypatch, lambda source, _: source.name in (ref, "inlet.csv"))
    for attempt in (lambda: store.delete(ref), lambda: files.remove(ref, "inlet.csv")):
        with pytest.raises(InputError, match="open in another program"):
            attempt()
    assert held(ref) == OLD and links.find(token)


@pytest.fixture
def short_paths(monkeypatch):
    """Paths from 260 characters are not found."""

    def limited(function):
        def call(*given, **options):
            for path in (str(item) for item in given[:2] if isinstance(item, str | Path)):
                if len(path) >= 260:
                    raise FileNotFoundError(errno.ENOENT, "The system cannot find the path specified", path)
            return function(*given, **options)

        return call

    for module, name in ((os, "replace"), (os, "mkdir"), (os, "link"), (os, "stat"), (io, "open")):
        monkeypatch.setattr(module, name, limited(getattr(module, name)))


def test_a_path_is_refused_unless_every_later_step_can_handle_it(short_paths):
    ref, outcomes = upload("", OLD), []
    room = 260 - len(str(store.folder_of(ref)))
    for length in range(room - 60, room + 10, 6):
        name = f"{'x' * (length - 4)}.csv"
        try:
            upload(ref, {name: table(1)})
        except InputError as error:
            assert "longer than the server's system allows" in str(error)
            outcomes.append("refused")
        else:
            upload(ref, {name: table(2)})
            links.create(ref, "/", {}, live=False)
            assert name in held(store.duplicate(ref))
            files.remove(ref, name)
            outcomes.append("taken")
        assert {file: data for file, data in held(ref).items() if file != "study.toml"}.keys() == {
            "inlet.csv",
            "outlet.csv",
        }
    assert outcomes == sorted(outcomes, reverse=True) and len(set(outcomes)) == 2


def test_a_long_path_that_an_earlier_release_stored_leaves_the_study_usable(short_paths):
    ref = upload("", OLD)
    name = "x" * (255 - len(str(store.folder_of(ref))))
    (store.folder_of(ref) / name).write_bytes(table(1))
    with pytest.raises(InputError, match="longer than"):
        files.remove(ref, name)
    assert held(ref) == OLD | {name: table(1)}
    edits.set_value(ref, ["name"], "Still mine", was="Old")


def test_without_hard_links_files_are_copied(monkeypatch):
    def link(*_):
        raise OSError(errno.EINVAL, "Incorrect function")

    monkeypatch.setattr(os, "link", link)
    ref = upload("", OLD)
    assert held(store.duplicate(ref))["inlet.csv"] == OLD["inlet.csv"]
    assert (links.create(ref, "/", {}, live=False).folder / "inlet.csv").read_bytes() == OLD["inlet.csv"]
    assert held(upload("", {"study.zip": b"".join(download.zipped(ref))})) == OLD


@pytest.mark.parametrize("name", ["CON", "nul.csv", "a/COM1 .tar.gz", "LPT².txt", "a:b/c?.csv", "dot./a.csv"])
def test_names_that_windows_cannot_store_are_refused_there(name, monkeypatch):
    monkeypatch.setattr(files, "_WINDOWS", True)
    assert files.safe_name("console/COM10.csv")
    with pytest.raises(InputError, match="Rename the file"):
        uploads.begin("", [(name, 1)])


def test_scripts_keep_their_type_whatever_the_registry_says(monkeypatch):
    client = create_app().server.test_client()
    mimetypes.guess_type("a.js")
    for suffix in (".js", ".css", ".svg", ".csv"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    addresses = re.findall(r'(?:src|href|content)="(/[^"]+)"', client.get("/").text)
    types = {(Path(address.partition("?")[0]).suffix, client.get(address).mimetype) for address in addresses}
    assert types == {(".js", "text/javascript"), (".css", "text/css"), (".svg", "image/svg+xml")}
    assert client.get("/tables/data-timeline.csv?study=city-air").mimetype == "text/csv"


def test_the_source_uses_nothing_that_windows_or_a_newer_python_lacks():
    lacking = r"os\.(fork|kill|killpg|setsid|nice|getuid|symlink)\b|fcntl|SIG(KILL|ALRM|HUP|USR)|is_reserved|%-[dmHI]"
    root = Path(__file__).parents[2]
    for top in ("analysis", "cli", "components", "exports", "pages", "web", "workspace"):
        for path in (root / top).rglob("*.py"):
            assert not re.search(lacking, path.read_text(encoding="utf-8")), path
