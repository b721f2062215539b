"""What holds for every declared view, on every example, worked case and awkward study."""

import re
from collections import Counter
from pathlib import Path

import orjson
import pytest

from analysis import InputError, example_names, load_study
from analysis.inputs.roles import ROLES, template_path
from components.controls import declared_keys
from components.render import render
from pages import all_pages
from tests.awkward import STUDIES

VIEWS = [view for page in all_pages() for view in page.every_view]
CASES = sorted((Path(__file__).parents[1] / "cases" / "numbers").iterdir())
NUMBER = r"(?<![\d.,−])(−?\d(?:[\d,]*\d)?(?:\.\d+)?)"
FAULTS = {
    "no number": r"\b(nan|n/a|inf|None)\b",
    "an empty range": rf"{NUMBER}( %)? to \1(?![\d]|[.,]\d)",
    "a range between one hour and itself": r"(\d\d:00–\d\d:00).*\1",
    "a tiny exponent": r"10⁻[⁰¹²³⁴⁵⁶⁷⁸⁹]{2}|\de-\d\d",
    "a ratio that is none": r"\b1\.0 times as",
    "a share outside its whole": r"(?<!to )(?<![\d.])([-−]\d[\d.]*|10[1-9]|1[1-9]\d|[2-9]\d\d|\d,\d{3}) % of (the|it)",
}


def faults(card):
    texts = (card.title, card.finding, card.certainty, card.warning, card.caption)
    return [(fault, text) for fault, pattern in FAULTS.items() for text in texts if re.search(pattern, text)]


def drawn_cards(study):
    """A report can name any view, so those that the pages would not offer are drawn too."""
    for view in (view for view in VIEWS if view.result.available(study) and view.is_on({})):
        if view.result.slow is True and not view.suits(study):
            continue
        try:
            card = render(view, study, {})
        except InputError as error:
            assert error.remedy, view.name
            continue
        if card is not None:
            assert card.caption, view.name
            assert faults(card) == [], view.name
            yield view, card


def test_view_names_are_unique():
    assert [name for name, count in Counter(view.name for view in VIEWS).items() if count > 1] == []


@pytest.mark.parametrize("page", all_pages(), ids=lambda page: page.route)
def test_a_key_means_one_thing_on_a_page(page):
    """One control sets a key for all cards, so they must agree on what it shows at first."""
    keys = declared_keys(page.views)
    assert not {"study", "share"} & keys.keys()
    for view in page.views:
        assert {*view.controls, *page.controls} <= keys.keys()
        for params in (view.options, view.result.params):
            for name in params.model_fields.keys() & keys.keys():
                assert params.model_fields[name].default == keys[name].model_fields[name].default, (view.name, name)


@pytest.mark.parametrize("name", example_names())
def test_every_view_draws_or_says_why_not(name):
    study = load_study(name)
    assert [str(file.error) for file in study.files if file.error] == []
    cards = list(drawn_cards(study))
    assert cards
    for view, card in cards:
        if card.figure:
            assert len(orjson.dumps(card.figure)) < 1e6, view.name
            assert len(card.table), view.name
            assert ("Simulated data" in str(card.figure["layout"].get("title"))) == study.settings.simulated


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_no_sentence_of_a_worked_case_is_malformed(folder):
    assert list(drawn_cards(load_study(folder)))


@pytest.mark.filterwarnings("ignore:The behavior of DataFrame concatenation:FutureWarning")  # Of pandas 2.
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", STUDIES)
def test_no_sentence_of_an_awkward_study_is_malformed(make_study, name):
    assert list(drawn_cards(make_study(STUDIES[name])))


@pytest.mark.parametrize(
    "text",
    [
        "r² is nan",
        "It is 12 to 12 %.",
        "(95 % interval 1,630 to 1,630)",
        "from −0.50 to −0.50.",
        "highest at 00:00–01:00, against 10 at 00:00–01:00",
        "2.3 × 10⁻¹⁵ mg/km",
        "1e-100",
        "gives 1,088 % of the ozone",
        "holds -2 % of the mass",
    ],
)
def test_the_check_finds_what_it_is_for(text):
    assert any(re.search(pattern, text) for pattern in FAULTS.values())


@pytest.mark.parametrize("role", [role for role in ROLES if not role.startswith("pmf-") and role != "unused"])
def test_each_role_has_a_template_that_reads(role, make_study):
    study = make_study({f"{role}.csv": template_path(role).read_text(encoding="utf-8")})
    assert len(study.tables(role)[0].data) > 0
