from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of real data made by others, which is not part of the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "real").is_dir():
        pytest.skip("needs the third-party data in ../shared")
    return folder


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """An empty ROADPLUME_HOME, so that no test touches a user's studies."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ROADPLUME_HOME", str(folder))
    return folder


@pytest.fixture
def make_study(tmp_path_factory):
    """Writes {file name: text or DataFrame} to a new folder, and loads it as a study."""
    from analysis import load_study

    def make(files):
        folder = tmp_path_factory.mktemp("study")
        for name, content in files.items():
            text = content if isinstance(content, str) else content.to_csv(index=False)
            (folder / name).write_text(text, encoding="utf-8")
        return load_study(folder)

    return make


@pytest.fixture
def pmf_study(home):
    """The id of a stored study of simulated noise: PMF is quick with one start, and takes minutes with hundreds."""
    from workspace import disk, store

    values = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (1500, 30)).round(3)).add_prefix("x")
    ref = store.create()
    for role, table in (("concentrations", values), ("uncertainties", values * 0.1)):
        disk.write_atomically(store.folder_of(ref) / f"{role}.csv", table.rename_axis("sample").to_csv())
    return ref


@pytest.fixture(scope="module")
def app():
    from web.application import create_app

    return create_app()


@pytest.fixture
def client(app):
    return app.server.test_client()
