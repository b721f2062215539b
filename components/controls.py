"""Controls made from declared parameters. `assets/app.js` writes their values to the URL."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, get_args, get_origin

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from analysis.base.errors import InputError
from analysis.base.params import Option, Params, to_text
from analysis.inputs.study import Study

from .figures.labels import pretty
from .views import Page, View

#: Set by zooming, so it has no control.
WINDOW = "window"
_STEPPED = 20


def declared_keys(views: Iterable[View]) -> dict[str, type[Params]]:
    """Each key that these views read, with the first class that declares it."""
    keys: dict[str, type[Params]] = {}
    for view in views:
        for params in (view.options, view.result.params):
            keys |= {name: params for name in params.model_fields if name not in keys and name != WINDOW}
    return keys


def controls(
    names: Iterable[str], keys: Mapping[str, type[Params]], study: Study, query: Mapping[str, str]
) -> list[Component]:
    """The controls of those `names` that are declared and offer a choice in this study."""
    made = (_control(name, keys[name], study, query, not index) for index, name in enumerate(names) if name in keys)
    return [control for control in made if control is not None]


def switch(key: str, label: str, checked: bool) -> Component:
    return dmc.Switch(id={"flag": key}, label=label, checked=checked, size="sm")


def _control(name: str, params: type[Params], study: Study, query: Mapping[str, str], first: bool) -> Component | None:
    declared, kind = params.option_of(name), params.type_of(name)
    try:
        choices = declared.choices_for(study)
        value, default = _value(name, params, study, query), _value(name, params, study, {})
    except InputError:
        return None  # The study cannot be read this far, and the card says why.
    if choices == {}:
        return None
    if get_origin(kind) is dict and choices is not None:
        return _mapping(name, declared, get_args(kind)[1], choices, value or {}, first)
    label = pretty(declared.label)
    if kind is bool:
        field = switch(name, label, bool(value))
    else:
        field = _field({"control": name, "item": "", "neutral": ""}, label, declared, kind, choices, value, default)
    shape = "control-many" if get_origin(kind) is tuple else "control-switch" if kind is bool else ""
    hint = [html.P(pretty(declared.help), className="hint")] if declared.help else []
    return html.Div([field, *hint], className=f"control {shape}", title=pretty(declared.help))


def _value(name: str, params: type[Params], study: Study, query: Mapping[str, str]) -> Any:
    """A number that is refused stays in its box, with the reason under it."""
    try:
        return params.from_query({name: query[name]} if name in query else {}).resolved(name, study)
    except InputError:
        typed = params.type_of(name) in (int, float) and not params.option_of(name).slider and name in query
        return query[name] if typed else params().resolved(name, study)


def refusals(page: Page, study: Study, query: Mapping[str, str]) -> dict[str, str]:
    """Why each value of the query that has a control cannot be used."""
    keys, found = declared_keys(view for view in page.views if view.suits(study)), {}
    for name in keys.keys() & query.keys():
        try:
            keys[name].from_query({name: query[name]}).resolved(name, study)
        except InputError as error:
            if error.place.partition(".")[0] == name:
                found[name] = pretty(InputError(error.cause, error.remedy).sentence)
    return found


def unknown_keys(page: Page, study: Study, query: Mapping[str, str]) -> list[str]:
    """The keys of a query that nothing on the page reads."""
    known = {"study", "share", *known_keys([view for view in page.views if view.suits(study)])}
    return [name for name in query if name not in known]


def known_keys(views: Sequence[View]) -> set[str]:
    return {WINDOW, *declared_keys(views), *(view.switch_key for view in views)}


def _mapping(
    name: str, declared: Option, kind: Any, choices: dict[str, str], values: dict[str, Any], first: bool
) -> Component:
    neutral = declared.neutral
    if neutral is None:
        neutral = get_args(kind)[0] if get_origin(kind) is Literal else declared.low or 0
    fields = [
        _field(
            {"control": name, "item": item, "neutral": to_text(neutral)},
            pretty(label),
            declared,
            kind,
            None,
            values.get(item, neutral),
            neutral,
            slider=True,
        )
        for item, label in choices.items()
    ]
    hint = [html.P(pretty(declared.help), className="hint")] if declared.help else []
    changed = any(value != neutral for value in values.values())
    summary = html.Summary(pretty(declared.label))
    body = html.Div([*hint, *fields], className="control-items")
    return html.Details(
        [summary, body], open=(changed or first) and len(fields) <= 12, className="control control-group"
    )


def _field(
    identity: dict[str, str],
    label: str,
    declared: Option,
    kind: Any,
    choices: dict[str, str] | None,
    value: Any,
    default: Any,
    slider: bool = False,
) -> Component:
    common: dict[str, Any] = {"id": identity, "label": label, "size": "xs"}
    if choices is None and get_origin(kind) is Literal:
        choices = {str(allowed): str(allowed) for allowed in get_args(kind)}
    if choices is not None:
        data = [{"value": str(item), "label": pretty(text)} for item, text in choices.items()]
        common |= {"data": data, "searchable": len(data) > 10, "comboboxProps": {"keepMounted": False}}
        if get_origin(kind) is tuple:
            return dmc.MultiSelect(value=[str(item) for item in value or ()], hidePickedOptions=True, **common)
        return dmc.Select(value=None if value is None else str(value), allowDeselect=False, **common)
    if kind not in (int, float):
        return dmc.TextInput(value="" if value is None else to_text(value), debounce=True, **common)
    bounds = {"min": declared.low, "max": declared.high, "step": declared.step}
    bounds = {key: bound for key, bound in bounds.items() if bound is not None}
    if (slider or declared.slider) and declared.low is not None and declared.high is not None:
        bounds.setdefault("step", 1 if kind is int else (declared.high - declared.low) / 100)
        track = dmc.Slider(id=identity, value=value, size="sm", thumbLabel=label, labelAlwaysOn=True, **bounds)
        return html.Div([html.Span(label), track], className="slider")
    common |= {"placeholder": _typed(default), "debounce": 400, "className": "number-box"}
    # What is typed is never altered: the server says why it cannot be used. Mantine's box for numbers drops the
    # e of 1e3, so it serves only for small counts, which are worth its arrows.
    if kind is int and declared.high is not None and declared.high <= _STEPPED:
        return dmc.NumberInput(value="" if value is None else value, clampBehavior="none", **bounds, **common)
    return dmc.TextInput(value=_typed(value), **common)


def _typed(value: float | str | None) -> str:
    return value if isinstance(value, str) else "" if value is None else f"{value:.12g}"
