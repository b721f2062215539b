"""One stamp far from the others costs what one row costs, and is named."""

import numpy as np
import pandas as pd
import pytest

from analysis import compute
from analysis.base.spans import DAY, HOUR, strays
from analysis.measurements import averaging
from analysis.stats.cycles import by_day_and_hour

TIMES = pd.date_range("2024-05-06", periods=2 * 24 * 12, freq="5min").strftime("%Y-%m-%d %H:%M")


def roadside(*stray):
    return {
        "roadside.csv": pd.DataFrame(
            {"time": [*TIMES, *stray], "NO2 (ppbv)": np.arange(len(TIMES) + len(stray)) % 7 + 20.0}
        )
    }


@pytest.mark.parametrize("stamp", ["1900-01-01 03:00", "1970-01-01 00:00", "2099-12-31 23:00"])
def test_the_years_between_are_not_laid_out(stamp, make_study):
    study = make_study(roadside(stamp))
    hours = averaging.periods(study, averaging.signals(study, "roadside").values())
    assert len(hours) == 48 + 1 + 1  # One empty hour marks the gap.
    assert by_day_and_hour(np.ones(len(hours)), hours).shape[0] <= 4


def test_it_is_named_in_the_results_and_the_checks_and_spoils_no_capture(make_study):
    study = make_study(roadside("1900-01-01 03:00"))
    assert any("One stamp lies far from all the others: 1900-01-01 03:00" in n for n in compute("diurnal", study).notes)
    quality = compute("data-quality", study)
    (warning,) = quality.tables["warnings"].itertuples()
    assert (warning.check, f"{warning.start:%Y %H:%M} {warning.end:%H:%M}") == ("stray-time", "1900 03:00 03:05")
    assert list(quality.table["capture"]) == [1]


def test_excluding_it_settles_the_warning_and_gives_the_numbers_of_the_clean_file(make_study):
    exclusion = '[[exclusions]]\nstart = "1900-01-01 03:00"\nend = "1900-01-01 03:05"\nreason = "reset"'
    study = make_study(roadside("1900-01-01 03:00") | {"study.toml": exclusion})
    assert compute("data-quality", study).tables["warnings"].empty
    pd.testing.assert_frame_equal(compute("diurnal", study).table, compute("diurnal", make_study(roadside())).table)


def test_a_second_campaign_is_no_stray():
    week = np.arange(7 * 24) * HOUR
    assert not strays(np.r_[week, week + 400 * DAY]).any()
    assert list(np.flatnonzero(strays(np.r_[-365 * DAY, week, 50 * DAY]))) == [0, 169]


def sampled(start="2024-05-07 23:00", end="2024-05-08 00:00"):
    """46 hours at 10 and 30 in turn, then a last row at 1000."""
    starts = pd.date_range("2024-05-06", periods=46, freq="h")
    rows = [(f"{t:%Y-%m-%d %H:%M}", f"{t + pd.Timedelta('1h'):%Y-%m-%d %H:%M}", 10 + 20 * (t.hour % 2)) for t in starts]
    return {"roadside.csv": pd.DataFrame([*rows, (start, end, 1000)], columns=["time", "end", "NO2 (ppbv)"])}


@pytest.mark.parametrize(
    "typo", [{"end": "2042-05-08 00:00"}, {"end": "2024-06-08 00:00"}, {"start": "1900-01-01 00:00"}]
)
def test_a_period_that_a_typo_has_stretched_is_left_out_and_named(typo, make_study):
    study = make_study(sampled(**typo))
    levels = compute("station-levels", study)
    assert levels.table["mean"][0] == pytest.approx(20)
    for text in (" ".join(levels.notes), compute("data-quality", study).tables["warnings"]["message"][0]):
        assert "line 48" in text and "It is left out" in text


def test_a_long_period_that_may_be_meant_is_used_and_named(make_study):
    levels = compute("station-levels", make_study(sampled(end="2024-05-08 23:00")))
    assert levels.table["mean"][0] == pytest.approx((46 * 20 + 24 * 1000) / 70)
    assert "It is used as stamped" in " ".join(levels.notes)


def test_a_whole_sample_in_another_century_is_warned_of(make_study):
    study = make_study(sampled("1900-01-01 03:00", "1900-01-01 04:00"))
    assert list(compute("data-quality", study).tables["warnings"]["check"]) == ["stray-time"]


@pytest.mark.parametrize("year", ["0224", "1677", "2262", "9999"])
def test_a_year_that_cannot_be_is_an_error_that_names_its_line(year, make_study):
    assert f"line {len(TIMES) + 2}" in str(make_study(roadside(f"{year}-05-06 03:00")).files[0].error)


def test_an_exclusion_may_run_from_the_first_year_or_to_the_last(make_study):
    periods = [("0001-01-01 00:00", "2024-05-06 01:00"), ("2024-05-06 03:00", "9999-12-31 00:00")]
    settings = "".join(f'[[exclusions]]\nstart = "{a}"\nend = "{b}"\nreason = "x"\n' for a, b in periods)
    study = make_study(roadside() | {"study.toml": settings})
    assert list(compute("data-quality", study).table["excluded"]) == [len(TIMES) - 24]


def test_any_number_of_stamps_in_another_era_are_stray():
    assert list(strays(np.array([-120 * 365 * DAY, 0, HOUR]))) == [True, False, False]
    assert strays(np.r_[np.arange(20) * HOUR - 54 * 365 * DAY, np.arange(30) * HOUR]).sum() == 20


def test_a_canister_of_another_century_is_named(make_study):
    times = ["2024-05-06 10:00", "1900-05-06 11:00", "2024-05-06 12:00"]
    study = make_study(
        {"samples.csv": pd.DataFrame({"sample": list("ABC"), "time": times, "benzene (ppbv)": [1.0, 2, 3]})}
    )
    assert "1900-05-06 11:00" in compute("data-quality", study).tables["warnings"]["message"][0]
    assert "1900-05-06 11:00" in " ".join(study.tables("samples")[0].notes)


def test_periods_of_years_are_left_out_however_many_there_are(make_study):
    def read(*years):
        rows = [(f"2024-05-06 0{n}:00", f"{year}-05-06 0{n + 1}:00", n + 0.5) for n, year in enumerate(years)]
        return make_study({"roadside.csv": pd.DataFrame(rows, columns=["time", "end", "NO2 (ppbv)"])}).files[0]

    assert list(read(2042, 2024, 2042, 2042).tables[0].data["NO2"]) == [1.5]
    assert "every period lasts over 400 days" in str(read(2042, 2042).error)


@pytest.mark.parametrize("settings", ["", '[files."roadside.csv"]\ntime_format = "%Y-%m-%d %H:%M"'])
def test_periods_that_start_at_the_same_hour_each_day_keep_their_hours(settings, make_study):
    rows = [(f"2024-05-{day} 08:00", f"2024-05-{day} 12:00", day + 0.5) for day in range(13, 17)]
    study = make_study(
        {"roadside.csv": pd.DataFrame(rows, columns=["time", "end", "NO2 (ppbv)"]), "study.toml": settings}
    )
    data = study.tables("roadside")[0].data
    assert (set(data["time"].dt.hour), set(data["end"].dt.hour)) == ({8}, {12})
