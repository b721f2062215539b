from typing import Literal

import pytest

from analysis.base.errors import InputError
from analysis.base.params import Params, option


class Example(Params):
    count: int = option(3, "Count", low=1, high=9)
    robust: bool = option(True, "Robust")
    reference: Literal[0, 20] = option(0, "Reference")
    limit: float | None = option(None, "Limit")
    species: str | None = option(None, "Species", choices=lambda study: ["m,p-xylene", "CO"])
    shown: tuple[str, ...] | None = option(None, "Shown", choices=["a;b", "m,p-xylene"], start=lambda study: ("a;b",))
    cuts: dict[str, float] = option({}, "Cuts", choices=["bus: city", "car"], low=0, high=100)


def test_text_is_read_by_type():
    texts = {"count": "5", "robust": "false", "reference": "20", "shown": "m,p-xylene;a%3Bb", "cuts": "bus: city:40"}
    assert dict(Example.from_text(texts)) == {
        "count": 5,
        "robust": False,
        "reference": 20,
        "limit": None,
        "species": None,
        "shown": ("m,p-xylene", "a;b"),
        "cuts": {"bus: city": 40.0},
    }


def test_values_survive_a_url():
    params = Example(count=9, robust=False, limit=0.1, shown=("a;b", "m,p-xylene"), cuts={"bus: city": 2.5, "car": 1})
    assert Example.from_text(params.to_text()) == params


def test_defaults_come_from_the_study():
    params = Example().resolve(None)
    assert (params.species, params.shown, params.limit) == ("m,p-xylene", ("a;b",), None)


def test_an_emptied_list_stays_empty():
    assert Example.from_text({"shown": ""}).resolve(None).shown == ()


def test_a_query_may_hold_the_keys_of_others():
    assert Example.from_query({"study": "x", "count": "2"}).count == 2


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("cuont", "2", "no such key"),
        ("count", "two", "'two' is no whole number"),
        ("count", "10", "Use 9 or less"),
        ("count", "0", "Use 1 or more"),
        ("limit", "nan", "not allowed"),
        ("species", "CO2", "not among the choices"),
        ("cuts", "car:101", "Use 100 or less"),
        ("cuts", "van:5", "not among the choices"),
    ],
)
def test_a_bad_value_is_refused_by_its_key(key, text, words):
    with pytest.raises(InputError) as refusal:
        Example.from_text({key: text}).resolve(None)
    assert str(refusal.value).startswith(key)
    assert words in str(refusal.value)


@pytest.mark.parametrize(("text", "value"), [("0,5", 0.5), ("0,125", 0.125), ("12,25", 12.25), ("1e3", 1000), ("", 2)])
def test_a_number_as_people_type_it(text, value):
    class Typed(Params):
        size: float = 2.0

    assert Typed.from_query({"size": text}).size == value
    with pytest.raises(InputError, match="no plain number"):
        Typed.from_query({"size": "1,250"})
