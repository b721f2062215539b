"""Every declared control of every page, each on a fresh load: it changes the URL, reaches its card and is kept."""

import json
import re
import shutil
from typing import get_origin
from urllib.parse import parse_qsl, urlencode, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from analysis import InputError, example_names, load_study
from analysis.inputs.study import EXAMPLES_DIR
from components.controls import controls, declared_keys
from components.render import Drawing
from pages import all_pages
from tests.servers import serving

KEYS = [(page, key) for page in all_pages() for key in declared_keys(page.views)]
SWITCHES = [(page, view) for page in all_pages() for view in page.views if view.switch]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A stored study for what no example has: a tunnel and a roadside at once, two traces, and a large PMF table."""
    made = tmp_path_factory.mktemp("home") / "studies" / "both"
    shutil.copytree(EXAMPLES_DIR / "urban-tunnel", made)
    shutil.copy(made / "outlet.csv", made / "roadside.csv")
    shutil.copy(EXAMPLES_DIR / "city-air" / "alkanes.csv", made)
    for name in ("chromatogram-1.csv", "chromatogram-2.csv"):
        shutil.copy(EXAMPLES_DIR / "city-air" / "chromatogram.csv", made / name)
    noise = pd.DataFrame(np.random.default_rng(1).uniform(1, 9, (1500, 30)).round(3)).add_prefix("x")
    noise.rename_axis("sample").to_csv(made / "concentrations.csv")
    return made


@pytest.fixture(scope="module")
def server(folder):
    with serving(folder.parents[1]) as address:
        yield address


@pytest.fixture(scope="module")
def studies(folder):
    return {name: load_study(name) for name in example_names()} | {folder.name: load_study(folder)}


def place_of(page, key, studies):
    """The first study in which the key offers a choice, its class, and a view that reads it."""
    for example in (page.example, *studies):
        study = studies[example]
        views = [view for view in page.views if view.suits(study)]
        keys = declared_keys(views)
        if key not in keys or not controls([key], keys, study, {}):
            continue
        choices = keys[key].option_of(key).choices_for(study)
        if choices is not None and len(choices) < 2:
            continue
        for view in sorted(views, key=lambda view: bool(view.switch_key)):
            if key in declared_keys([view]) and draws(view, study):
                return example, keys[key], view
    raise AssertionError(f"no study here has a choice for {key}")


def draws(view, study):
    try:
        return Drawing.of(view, study, {}).draw() is not None
    except InputError:
        return False


def query_of(page):
    return dict(parse_qsl(urlsplit(page.url).query, keep_blank_values=True))


def revealed(page, key):
    """The key's first control, with the folds around it opened as a user would."""
    control = page.locator(f"""[id*='"control":"{key}"'][id$='}}'], [id='{{"flag":"{key}"}}']""").first
    control.wait_for(state="attached")
    for fold in control.locator("xpath=ancestor::details").all():
        if fold.get_attribute("open") is None:
            fold.locator("summary").first.click()
    return control


def shown(control):
    """What the user sees in a control."""
    return control.evaluate("""(control) => {
        if (control.type === "checkbox") return String(control.checked);
        const pills = control.closest(".mantine-MultiSelect-root")?.querySelectorAll(".mantine-Pill-label");
        if (pills) return [...pills].map((pill) => pill.textContent).join(";");
        return control.querySelector("[role=slider]")?.ariaValueNow ?? control.value;
    }""")


def change(page, control, declared=None, whole=False):
    """Give a control another allowed value, and return the text that the URL must then hold, where that is known."""
    if control.get_attribute("type") == "checkbox":
        control.locator("xpath=ancestor::label").click()
        return shown(control)
    if (thumb := control.locator("[role=slider]")).count():
        thumb.press("ArrowRight")
        return None
    if control.evaluate("(box) => Boolean(box.closest('.number-box'))"):
        now = float(control.input_value() or declared.low or 0)
        values = (now + 1, now - 1) if whole else (round(0.9 * now, 6), round(now + 0.01, 6), now - 0.01)
        low, high = (-1e9 if declared.low is None else declared.low), (1e9 if declared.high is None else declared.high)
        typed = next(f"{value:g}" for value in values if value != now and low <= value <= high)
        control.press("Control+a")
        control.press_sequentially(typed)
        return typed
    control.locator("xpath=ancestor::*[contains(@class, 'Input-wrapper')]").click(position={"x": 4, "y": 4})
    option = page.locator("[role=option]:not([aria-selected=true]):visible").first
    value = option.get_attribute("value")
    option.click()
    return value


def assert_kept(page, key, seen):
    """After a reload, and after leaving the page and going back."""
    query = query_of(page)
    page.reload()
    assert (shown(revealed(page, key)), query_of(page)) == (seen, query)
    page.get_by_role("link", name="Summary", exact=True).click()
    page.wait_for_selector(".study-intro")
    page.go_back()
    assert (shown(revealed(page, key)), query_of(page)) == (seen, query)


@pytest.fixture(scope="module")
def tab(browser):
    """One profile, so that the scripts are fetched once."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    yield context.new_page()
    context.close()


@pytest.mark.parametrize(("declared", "key"), KEYS, ids=[f"{page.route[1:]}-{key}" for page, key in KEYS])
def test_a_control_reaches_its_card_and_is_kept(declared, key, tab, server, studies):
    example, params, view = place_of(declared, key, studies)
    study, start = studies[example], {"study": example} | ({view.switch_key: "true"} if view.switch_key else {})
    tab.goto(f"{server}{declared.route}?{urlencode(start)}")
    control = revealed(tab, key)
    before = shown(control)

    def is_answer(response):
        return f"/cards/{view.name}?" in response.url and f"&{key}=" in response.url and not waits(response)

    with tab.expect_response(is_answer, timeout=120_000) as answer:
        text = change(tab, control, params.option_of(key), params.type_of(key) is int)
    query, status = query_of(tab), answer.value.json()["status"]
    assert query.keys() == {*start, key}
    many = get_origin(params.type_of(key)) in (tuple, dict)
    assert text is None or (text in query[key] if many else text == query[key])
    drawing = Drawing.of(view, study, query)
    assert drawing.key != Drawing.of(view, study, start).key
    if status["error"]:  # The example cannot be computed that way, and the card says why.
        with pytest.raises(InputError, match=re.escape(status["error"])):
            drawing.draw()
    else:
        assert status["key"] == drawing.key
    assert shown(control) != before
    assert_kept(tab, key, shown(control))


def waits(response):
    try:
        return json.loads(response.body())["status"]["waiting"]
    except Exception:  # The page was left.
        return True


@pytest.mark.parametrize(
    ("route", "key", "typed", "reason"),
    [
        ("/factors", "min_air_speed", "99", "99 is too large. Use 20 or less."),
        ("/factors", "min_vehicles", "-5", "-5 is too small. Use 0 or more."),
        ("/factors", "min_vehicles", "1,000", "'1,000' is no plain number"),
        ("/sources", "factors", "2.5", "is no whole number"),
        ("/sources", "refits", "5", "5 is too small. Use 20 or more."),  # Its card is switched off.
    ],
)
def test_a_number_out_of_range_stays_and_says_why(route, key, typed, reason, page, server):
    page.goto(f"{server}{route}")
    control = revealed(page, key)
    default = control.input_value()
    control.press("Control+a")
    control.press_sequentially(typed)
    control.press("Tab")
    for again in (False, True):
        if again:
            page.reload()
        field = revealed(page, key).locator("xpath=ancestor::*[contains(@class, 'InputWrapper-root')]")
        expect(field).to_contain_text(reason)
        assert shown(control) == query_of(page)[key] == typed
    control.fill("")
    expect(field).not_to_contain_text(reason)
    assert float(control.get_attribute("placeholder")) == float(default)
    expect(page.locator(".main .main-svg").first).to_be_visible()


def test_a_key_that_the_page_lacks_is_named(page, server):
    page.goto(f"{server}/factors?min_airspeed=3")
    expect(page.get_by_role("alert")).to_contain_text("min_airspeed")


def test_a_number_counts_as_soon_as_its_box_is_left(page, server):
    page.goto(f"{server}/factors")
    control = revealed(page, "min_air_speed")
    control.fill("3")
    assert control.evaluate("(box) => (box.blur(), roadplume.query().min_air_speed)") == "3"


@pytest.mark.parametrize(("declared", "view"), SWITCHES, ids=[view.name for _, view in SWITCHES])
def test_a_switch_starts_its_card_and_is_kept(declared, view, tab, server, studies):
    example = next(name for name in (declared.example, *studies) if view.suits(studies[name]))
    tab.goto(f"{server}{declared.route}?study={example}&starts=1&most=3&refits=20")
    change(tab, revealed(tab, view.name))
    expect(tab.locator(f"[data-card={view.name}]")).to_have_attribute(
        "data-shows", re.compile("figure|table"), timeout=120_000
    )
    assert query_of(tab)[view.name] == "true"
    assert_kept(tab, view.name, "true")
