"""Typed parameters: declared once, and read from a URL's query or the command line."""

from __future__ import annotations

import re
import types
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from .errors import InputError, explain

#: What the functions of an Option are given. Its class lies in a higher layer.
AnyStudy = Any
#: The allowed values: a list, or labels by value; or a function of the study that gives either.
Choices = Sequence[str] | Mapping[str, str]
#: Separates the items of a list or a mapping in text. Species' names hold commas.
SEPARATOR = ";"


@dataclass(frozen=True)
class Option:
    """What a parameter means to a user, and the values that it can take."""

    label: str
    help: str = ""
    low: float | None = None
    high: float | None = None
    step: float | None = None
    choices: Choices | Callable[[AnyStudy], Choices] | None = None
    start: Callable[[AnyStudy], Any] | None = None
    slider: bool = False
    neutral: float | str | None = None

    def choices_for(self, study: AnyStudy) -> dict[str, str] | None:
        """Labels by allowed value, or None where any value is allowed."""
        choices = self.choices(study) if callable(self.choices) else self.choices
        if choices is None:
            return None
        return dict(choices) if isinstance(choices, Mapping) else {name: name for name in choices}


def option(default: Any, label: str, **details: Any) -> Any:
    """Declare a field of a Params class; `details` are the fields of Option.

    The field's type picks the control: bool a switch; int and float a number box, or a slider with
    `slider=True`; Literal, or str with `choices`, a select; tuple[str, ...] a multiple select;
    dict[str, float] a slider for each of `choices`, resting at `neutral`; dict[str, Literal] a
    select for each. A default of None depends on the study: `start(study)` if given, else the
    first of `choices`.
    """
    info = Field(default)
    info.metadata.append(Option(label, **details))
    return info


class Params(BaseModel):
    """Base of a result's parameters and of a view's options."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @classmethod
    def option_of(cls, name: str) -> Option:
        declared = (item for item in cls.model_fields[name].metadata if isinstance(item, Option))
        return next(declared, Option(name.replace("_", " ").capitalize()))

    @classmethod
    def type_of(cls, name: str) -> Any:
        """The field's type, without its `| None`."""
        annotation = cls.model_fields[name].annotation
        if get_origin(annotation) in (Union, types.UnionType):
            return next(arg for arg in get_args(annotation) if arg is not type(None))
        return annotation

    @classmethod
    def build(cls, values: Mapping[str, Any]) -> Self:
        """Parameters from typed values. An unknown key or a wrong type is an InputError."""
        for name in values.keys() - cls.model_fields.keys():
            known = ", ".join(cls.model_fields)
            raise InputError("no such key", f"The keys are: {known}." if known else "It takes none.", place=name)
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise explain(error) from None

    @classmethod
    def from_text(cls, texts: Mapping[str, str]) -> Self:
        """Parameters from `key=value` texts: `a;b` is a list and `a:1;b:2` a mapping."""
        return cls.build(
            {
                name: _from_text(text, cls.type_of(name)) if name in cls.model_fields else text
                for name, text in texts.items()
            }
        )

    @classmethod
    def from_query(cls, query: Mapping[str, str]) -> Self:
        """Parameters from those keys of a page's query that this class knows. An emptied number is the default."""
        known = {name: text for name, text in query.items() if name in cls.model_fields}
        return cls.from_text(
            {n: text for n, text in known.items() if text or cls.model_fields[n].annotation not in (int, float)}
        )

    def resolve(self, study: AnyStudy) -> Self:
        """These parameters with the study's defaults filled in, and bounds and choices checked."""
        return self.model_copy(update={name: self.resolved(name, study) for name in type(self).model_fields})

    def resolved(self, name: str, study: AnyStudy) -> Any:
        """One parameter's value in this study."""
        declared, value = self.option_of(name), getattr(self, name)
        choices = declared.choices_for(study)
        if value is None and declared.start:
            value = declared.start(study)
        elif value is None and choices and self.type_of(name) is str:
            value = next(iter(choices))
        _check(name, value, declared, choices)
        return value

    def to_text(self) -> dict[str, str]:
        """Every value that is set, as `from_text` reads it."""
        return {name: to_text(value) for name, value in self if value is not None}


def to_text(value: Any) -> str:
    """A parameter's value as it stands in a URL."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, dict):
        return SEPARATOR.join(f"{_escape(key)}:{item}" for key, item in value.items())
    if isinstance(value, tuple | list):
        return SEPARATOR.join(_escape(str(item)) for item in value)
    return str(value)


def _escape(item: str) -> str:
    return item.replace(SEPARATOR, "%3B")


def _from_text(text: str, kind: Any) -> Any:
    items = [item.strip().replace("%3B", SEPARATOR) for item in text.split(SEPARATOR) if item.strip()]
    if get_origin(kind) is tuple:
        return items
    if get_origin(kind) is dict:
        return {key: value for key, _, value in (item.rpartition(":") for item in items)}
    if get_origin(kind) is Literal:
        return next((allowed for allowed in get_args(kind) if str(allowed) == text), text)
    if kind in (int, float) and re.fullmatch(r"(?!-?[1-9]\d{0,2},\d{3}$)-?\d*,\d+", text.strip()):
        return text.replace(",", ".")  # A decimal comma, unless it could part thousands.
    return text if text or kind is str else None


def _check(name: str, value: Any, declared: Option, choices: dict[str, str] | None) -> None:
    numbers = value.values() if isinstance(value, dict) else [value]
    for number in (item for item in numbers if isinstance(item, int | float)):
        if declared.low is not None and number < declared.low:
            raise InputError(f"{number:g} is too small", f"Use {declared.low:g} or more.", place=name)
        if declared.high is not None and number > declared.high:
            raise InputError(f"{number:g} is too large", f"Use {declared.high:g} or less.", place=name)
    if choices is None or value is None:
        return
    for item in value if isinstance(value, tuple | dict) else [value]:
        if str(item) not in choices:
            listed = "; ".join(list(choices)[:12]) + ("; …" if len(choices) > 12 else "")
            raise InputError(f"{item!r} is not among the choices here", f"Use one of: {listed}.", place=name)
