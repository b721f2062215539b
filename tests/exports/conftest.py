import shutil
from pathlib import Path

import pytest

from workspace import store

STORED = Path(__file__).parents[1] / "fixtures" / "format-1"


@pytest.fixture
def ref(home):
    """The stored study whose NH3 factor is 28.8 mg/km over 8 hours, with two pinned slides."""
    shutil.copytree(STORED, home, dirs_exist_ok=True)
    return store.list_studies()[0].ref
