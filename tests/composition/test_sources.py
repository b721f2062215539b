import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from analysis import load_study
from analysis.base.errors import InputError
from analysis.composition import nnls
from analysis.composition.pmf.dataset import dataset
from analysis.results.nnls import nnls_profiles, nnls_tracers
from analysis.results.pmf import pmf_fit, pmf_runs, pmf_screen
from analysis.results.sources import factor_names, pmf_displacement, pmf_shares
from components.source_tools import save_names
from web.application import create_app
from workspace import access, store

X = "sample,a,b,c,d\ns1,10,0.1,1,4\ns2,20,0.2,2,\ns3,30,0.3,3,6\ns4,40,0.4,4,8\n"
U = "sample,a,b,c,d\ns1,1,1,1.5,1\ns2,2,1,1.5,1\ns3,3,1,1.5,1\ns4,4,1,1.5,1\n"
NAMES = ["isopentane", "ethyne", "benzene", "toluene", "n-butane"]


def test_signal_to_noise_and_categories(make_study):
    study = make_study({"concentrations.csv": X, "uncertainties.csv": U})
    table = pmf_screen(study).table
    assert list(table["signal_to_noise"]) == pytest.approx([9, 0, 0.75, 15 / 4])
    assert list(table["category"]) == ["strong", "bad", "weak", "strong"]
    assert list(pmf_screen(study, screen=False, categories={"a": "bad"}).table["category"]) == ["bad"] + ["strong"] * 3


def test_uncertainties_from_limits_and_for_gaps(make_study):
    study = make_study({"concentrations.csv": X, "limits.csv": "species,MDL\na,12\nb,1\nc,1\nd,1\n"})
    data = dataset(study, "concentrations", 0.1, True)
    assert list(data.u["a"][:2]) == pytest.approx([10, np.sqrt(2**2 + 6**2)])
    assert (data.x["d"][1], data.u["d"][1]) == (6, 24)


def test_uncertainties_are_matched_by_sample_and_not_by_position(make_study):
    head, *rows = U.splitlines()
    study = make_study({"concentrations.csv": X, "uncertainties.csv": "\n".join([head, *rows[::-1]])})
    assert list(dataset(study, "concentrations", 0.1, True).u["a"]) == [1, 2, 3, 4]


@pytest.mark.parametrize("value", ["0", "-1", ""])
def test_an_uncertainty_that_is_not_positive_is_refused_by_name(make_study, value):
    study = make_study({"concentrations.csv": X, "uncertainties.csv": U.replace("s3,3,1,", f"s3,3,{value},")})
    with pytest.raises(InputError, match=r"uncertainties\.csv, column b, sample s3"):
        pmf_runs(study, factors=1)


def test_the_runs_of_baton_rouge_and_its_total(shared):
    study = load_study(shared / "real/baton-rouge")
    assert set(pmf_runs.params.model_fields) == {"factors", "starts", "seed", "robust", "floor", "screen"}
    assert pmf_runs(study, factors=6, robust=False, screen=False).table["q_true"].min() == pytest.approx(63821, abs=5)
    output = pmf_shares(study, factors=4, robust=False)
    profiles = output.tables["profiles"]
    assert output.table["mean"].sum() == pytest.approx(profiles["concentration"][profiles["species"] != "TNMOC"].sum())


def test_the_plateau_sources_are_named_and_displacement_covers_their_true_shares():
    study = load_study("plateau")
    output = pmf_shares(study)
    assert list(output.table["source"]) == ["Fuel evaporation", "Gasoline exhaust", "Other"]
    ranges = pmf_displacement(study).table
    assert ((ranges["low_4"] < [67, 24, 9]) & (ranges["high_4"] > [67, 24, 9])).all()
    assert output.tables["site"].groupby("site")["share_percent"].sum().to_numpy() == pytest.approx(100)


def test_results_of_epa_pmf_are_read(shared):
    study = load_study(shared / "real/pmf5-output")
    assert list(pmf_shares(study).table["mean"]) == [10.511, 1.222, 5.8313, 3.0599, 5.6656]
    assert pmf_fit(study).tables["runs"]["q_true"][0] == 3397.06


def test_names_are_saved_with_their_solution():
    ref = store.duplicate("plateau")
    visit = access.visit({"study": ref})
    save_names(visit, pmf_shares(visit.study).facts["key"], ["<b>Vapour</b>", "", None])
    visit = access.visit({"study": ref})
    assert factor_names(visit.study, None) == ["<b>Vapour</b>", "Gasoline exhaust", "Other"]
    assert "<b>Vapour</b>" not in list(pmf_shares(visit.study, factors=2).table["source"])


def test_exported_input_gives_the_same_fit(make_study):
    archive = zipfile.ZipFile(
        io.BytesIO(create_app().server.test_client().get("/exports/pmf-input.zip?study=plateau").data)
    )
    assert "Simulated" in archive.read("README.md").decode()
    again = make_study({name: archive.read(name).decode() for name in archive.namelist()})
    expected = pmf_runs(load_study("plateau"), factors=3).table["q_true"].min()
    assert pmf_runs(again, factors=3).table["q_true"].min() == pytest.approx(expected, rel=1e-3)


@pytest.fixture
def exact(make_study):
    """Samples that are exactly 8 a + 4 b + 1 in sum, with a and b averaging 3."""
    a, b = np.array([1, 2, 3, 4, 5, 3.0]), np.array([5, 1, 4, 2, 3, 3.0])
    vapour, exhaust = np.array([1, 0, 1, 2, 4]), np.array([0, 1, 2, 1, 0])
    x = pd.DataFrame(np.outer(a, vapour) + np.outer(b, exhaust), columns=NAMES)
    profiles = pd.DataFrame({"species": NAMES, "v": vapour, "e": exhaust, "twin": vapour + 0.01})
    return lambda constant: make_study(
        {
            "concentrations.csv": x.assign(sample=list("uvwxyz"), toluene=x["toluene"] + constant),
            "profiles.csv": profiles,
        }
    )


def test_nnls_on_tracers(exact):
    assert list(nnls_tracers(exact(1)).table["share_percent"]) == pytest.approx(100 * np.array([24, 12, 1]) / 37)


def test_nnls_on_profiles_and_its_warning(exact):
    apart = nnls_profiles(exact(0), source_profiles=("own: v", "own: e"))
    assert (list(apart.table["share_percent"]), apart.facts["warning"]) == (
        pytest.approx([200 / 3, 100 / 3]),
        "The fit on profiles rests on 5 species, too few to tell sources apart.",
    )
    assert "v; twin" in nnls_profiles(exact(0), source_profiles=("own: v", "own: e", "own: twin")).facts["warning"]
    assert list(nnls.separation(pd.DataFrame({"a": [1.0, 0], "b": [1.0, 1]}))) == pytest.approx([45, 45])
