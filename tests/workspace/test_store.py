import threading
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

from analysis import InputError, load_study
from analysis.inputs.study import example_names
from workspace import disk, edits, files, parsed, store

INLET = "time,CO (ppmv),NH3 (ppbv)\n2024-05-06 00:00,1.5,<2\n2024-05-06 01:00,2.5,7\n"
LONG = "".join(f"{time},1,<2\n" for time in pd.date_range("2024-05-07", periods=20_000, freq="min"))


def forget_open_studies():
    """As a restart does."""
    store._opened.clear()
    parsed._at_hand.clear()


def stored(contents):
    with store.scratch() as scratch:
        for index, text in enumerate(contents.values()):
            (scratch / str(index)).write_text(text, encoding="utf-8")
        return files.create_from({name: scratch / str(index) for index, name in enumerate(contents)}).ref


def opened(ref):
    return store.open_folder(store.folder_of(ref))


@pytest.fixture
def readings(monkeypatch):
    """The names of the files that were really parsed."""
    names, read_file = [], parsed._in_child
    monkeypatch.setattr(parsed, "_in_child", lambda *given: names.append(given[1]) or read_file(*given))
    return names


def test_a_stored_study_is_a_folder_that_a_notebook_can_load():
    ref = stored({"inlet.csv": INLET})
    assert len(ref) == 24
    assert (store.folder_of(ref) / "inlet.csv").read_text() == INLET
    assert load_study(store.folder_of(ref)).fingerprint == opened(ref).fingerprint


@pytest.mark.parametrize("ref", ["", ".", "..", "../cache", ".scratch", ".locks", "a" * 24])
def test_only_studies_have_folders(ref):
    edits.set_value(store.create(), ["name"], "Mine", was="New study")
    with pytest.raises(InputError, match="no such study"):
        store.folder_of(ref)


def test_an_unchanged_study_is_not_opened_again_and_a_changed_one_is(readings):
    ref = stored({"inlet.csv": INLET})
    first = opened(ref)
    disk.write_atomically(store.private_folder(store.folder_of(ref)) / "deck.json", "{}")
    assert opened(ref) is first
    edits.set_value(ref, ["tunnel", "area_m2"], "52.8", was=None)
    assert opened(ref).settings.tunnel.area_m2 == 52.8
    assert readings == ["inlet.csv"]
    edits.set_value(ref, ["files", "inlet.csv", "clock_shift_s"], "3600", was=0)
    assert opened(ref).tables("inlet")[0].data["time"][0].hour == 1


def test_a_table_comes_back_from_the_cache_as_it_was_read(readings):
    ref = stored({"inlet.csv": INLET + LONG, "study.toml": 'timezone = "Asia/Shanghai"'})
    read = opened(ref).tables("inlet")[0]
    forget_open_studies()
    cached = opened(ref).tables("inlet")[0]
    assert readings == ["inlet.csv"] and cached is not read
    pd.testing.assert_frame_equal(cached.data, read.data)
    pd.testing.assert_frame_equal(cached.below_limit, read.below_limit)
    assert (cached.units, cached.limits, cached.notes) == (read.units, read.limits, read.notes)


@pytest.mark.parametrize("damage", [lambda raw: b"", lambda raw: raw[:-40], lambda raw: raw[:90] + b"XXXX" + raw[94:]])
def test_a_corrupt_cache_entry_is_read_again(home, readings, damage):
    ref = stored({"inlet.csv": INLET})
    opened(ref)
    (entry,) = home.glob("cache/studies/*/tables/*")
    entry.write_bytes(damage(entry.read_bytes()))
    for _ in range(2):
        forget_open_studies()
        assert list(opened(ref).tables("inlet")[0].data["CO"]) == [1.5, 2.5]
    assert len(readings) == 2


def test_threads_that_come_together_parse_once(readings):
    ref, start = stored({"inlet.csv": INLET}), threading.Barrier(6)
    with ThreadPoolExecutor(6) as pool:
        studies = list(pool.map(lambda _: (start.wait(), opened(ref))[1], range(6)))
    assert len(readings) == 1 and all(study is studies[0] for study in studies)


def test_damaged_and_newer_studies_are_listed_refused_and_left_alone():
    good, newer, damaged = (store.create(name) for name in ("Good", "Newer", "Damaged"))
    text = 'format = 2\nname = "Newer"\nnovelty = 1\n'
    (store.folder_of(newer) / "study.toml").write_text(text)
    (store.folder_of(damaged) / "study.toml").write_bytes(b"\xff[[[")
    names = {listing.ref: listing.name for listing in store.list_studies()}
    assert names[good] == "Good" and names[newer] == "Newer (cannot be opened)" and damaged in names
    for attempt in (lambda: opened(newer), lambda: edits.set_value(newer, ["name"], "x", was="Newer")):
        with pytest.raises(InputError, match=r"format 2.*Upgrade"):
            attempt()
    assert (store.folder_of(newer) / "study.toml").read_text() == text
    store.delete(damaged)
    assert len(store.list_studies()) == 2


def test_a_duplicate_takes_the_deck_and_then_goes_its_own_way():
    ref = stored({"inlet.csv": INLET, "study.toml": 'name = "Mine"'})
    for name in ("deck.json", "links.json"):
        disk.write_atomically(store.private_folder(store.folder_of(ref)) / name, "{}")
    copy = store.duplicate(ref)
    files.remove(ref, "inlet.csv")
    store.delete(ref)
    assert opened(copy).name == "Mine (copy)" and opened(copy).has("inlet")
    assert [path.name for path in store.private_folder(store.folder_of(copy)).iterdir()] == ["deck.json"]
    assert opened(store.duplicate(copy)).name == "Mine (copy) (copy)"


def test_an_example_can_be_copied_and_not_changed():
    example = example_names()[0]
    assert opened(store.duplicate(example)).data_fingerprint == opened(example).data_fingerprint
    with pytest.raises(InputError, match="example cannot be changed"):
        store.delete(example)


def test_deleting_tells_the_listeners_and_leaves_no_readings_behind(home, monkeypatch):
    heard = []
    monkeypatch.setattr(store, "_deletion_listeners", [heard.append])
    ref = stored({"inlet.csv": INLET})
    folder = opened(ref).files[0].path.parent
    store.delete(ref)
    assert heard == [ref]
    assert [path for path in home.rglob("*") if path.is_file() and path.stat().st_size > 100] == []
    with pytest.raises(InputError, match="no such study"):
        store.open_folder(folder)
