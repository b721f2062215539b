"""A home as the first release stores it. Every later release must open it; never change a file of it."""

import shutil
from pathlib import Path

import pytest

from analysis import compute
from workspace import files, store

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"
REF = "5f0c1e7a9b3d4c2e8a6f1d07"


@pytest.fixture
def folder(home):
    shutil.copytree(STORED, home, dirs_exist_ok=True)
    return store.folder_of(REF)


def test_the_study_opens_with_its_settings_and_gives_its_factor(folder):
    assert store.list_studies() == [store.Listing(REF, "Stored in format 1", False)]
    study = store.open_folder(folder)
    assert [file.error for file in study.files] == [None] * 4
    # 20 µg/m³ × 4 m/s × 50 m² × 3600 s / (1000 vehicles × 0.5 km), over the 8 hours that are not excluded.
    (row,) = compute("tunnel-factors", study).table.to_dict("records")
    assert (row["species"], row["mean"], row["n"]) == ("NH3", pytest.approx(28.8), 8)


def test_its_earlier_file_can_be_put_back(folder):
    (earlier,) = files.earlier_files(folder)
    files.put_back(REF, earlier.change, earlier.name)
    assert set(store.open_folder(folder).tables("air")[0].data["air speed"]) == {3}
