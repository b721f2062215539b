import io
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from cli.main import main

ROOT = Path(__file__).resolve().parents[2]
COLUMNS = {
    ("diurnal", "urban-tunnel"): "variable unit hour mean ci_low ci_high n",
    ("tunnel-factors", "urban-tunnel"): "species unit mean sd ci_low ci_high n pooled",
    ("class-factors", "urban-tunnel"): "species vehicle_class unit estimate ci_low ci_high note",
    ("fuel-factors", "plateau"): "sample site altitude_m species unit value",
    ("altitude-trend", "plateau"): "quantity unit slope_per_km ci_low ci_high p",
    ("profile-angles", "plateau"): "a b theta_deg n_species",
    ("pmf-runs", "plateau"): "run q_true q_robust",
    ("ozone-potential", "chengdu"): "species unit value",
    ("soa-potential", "chengdu"): "species unit value",
}


@pytest.mark.parametrize(("name", "study"), COLUMNS)
def test_result_tables_have_their_promised_columns(name, study, capsys):
    assert main(["table", name, study]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert set(COLUMNS[name, study].split()) <= set(table.columns)
    assert len(table) > 0
    assert ("data" in table) == (study != "chengdu")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nothing", "chengdu"], "no result named 'nothing'"),
        (["diurnal", "nowhere"], "no such folder or example"),
        (["fuel-factors", "shanghai"], "no samples file"),
        (["pmf-runs", "plateau", "factors"], "key=value"),
        (["pmf-runs", "plateau", "factors=many"], "factors: 'many'"),
        (["diurnal.other", "urban-tunnel"], "no table 'other'"),
    ],
)
def test_bad_input_exits_2_with_one_message(words, message, capsys):
    assert main(["table", *words]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert message in printed.err
    assert printed.err.count("\n") == 1


def test_a_table_is_printed_without_the_web_libraries():
    script = (
        "import sys, app; app.main(['table', 'tunnel-factors', 'urban-tunnel']);"
        "sys.exit(' '.join({'dash', 'flask', 'plotly'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("species,")
