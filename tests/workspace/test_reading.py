"""No file harms the process that opens its study."""

import pytest

from analysis import InputError
from tests.workspace import mishaps
from tests.workspace.test_store import INLET, forget_open_studies, opened, stored
from workspace import edits, parsed


@pytest.mark.parametrize(
    ("mishap", "cause"),
    [
        (mishaps.abort, "made the reader crash"),
        (mishaps.swell, "more than the 0.5 GB of memory"),
        (mishaps.hang, "longer than the 2 s"),
        (mishaps.fail, "RoadPlume failed"),
    ],
)
def test_a_file_that_fails_is_marked_until_its_settings_change(mishap, cause, monkeypatch):
    monkeypatch.setenv("ROADPLUME_MEMORY_MB", "500")
    ref = stored({"inlet.csv": INLET})
    with monkeypatch.context() as patched:
        patched.setattr(parsed, "read_file", mishap)
        patched.setattr(parsed, "SECONDS", 2 if mishap is mishaps.hang else 60)
        assert cause in str(opened(ref).files[0].error)
    forget_open_studies()
    assert cause in str(opened(ref).files[0].error)
    edits.set_value(ref, ["files", "inlet.csv", "encoding"], "utf-8", was=None)
    assert list(opened(ref).tables("inlet")[0].data["CO"]) == [1.5, 2.5]


def test_tables_past_the_memory_of_a_study_are_refused_and_no_part_is_used(monkeypatch):
    real = parsed.max_memory
    sizes = iter([100])  # Two rows of three columns are 48 bytes.
    monkeypatch.setattr(parsed, "max_memory", lambda: next(sizes, None) or real())
    study = opened(stored({f"inlet-{number}.csv": INLET for number in range(3)}))
    assert [bool(file.error) for file in study.files] == [False, False, True]
    with pytest.raises(InputError, match="Split the study"):
        study.tables("inlet")
