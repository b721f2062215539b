import time

import numpy as np
import pandas as pd
import pytest

from analysis.results import find_result
from workspace import disk, jobs, store


@pytest.fixture
def pmf_job(home):
    """The arguments of a job on simulated noise: quick with one start, and minutes long with hundreds."""
    values = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (1500, 30)).round(3)).add_prefix("x")
    folder = store.folder_of(store.create())
    for role, table in (("concentrations", values), ("uncertainties", values * 0.1)):
        disk.write_atomically(folder / f"{role}.csv", table.rename_axis("sample").to_csv())
    result = find_result("pmf-runs")
    return lambda **keys: (folder, result, result.params.build(keys).resolve(store.open_folder(folder)))


@pytest.fixture
def wait_for():
    """Asks about a job, as a page does, until it is in one of these states."""

    def wait(job, *states, **options):
        for _ in range(1200):
            if (found := jobs.request(*job, **options)).state in states:
                return found
            time.sleep(0.1)
        raise AssertionError(found)

    return wait
