"""The errors that a user can act on. Anything else that is raised is a fault of ours."""

from __future__ import annotations

from collections.abc import Sequence

from pydantic import ValidationError

from .plan import Plan


class InputError(ValueError):
    """Bad input: says the file, the place in it, the cause and the remedy."""

    #: What had been decided about the file, where a reader got that far.
    plan: Plan | None = None

    def __init__(self, cause: str, remedy: str = "", *, file: str = "", place: str = "") -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        text = f"{self.cause.rstrip('.')}. {self.remedy}".strip()
        return f"{where}: {text}" if where else text

    @property
    def sentence(self) -> str:
        """The message where it stands by itself."""
        text = str(self)
        return text if self.file or self.place else text[:1].upper() + text[1:]


class Question(InputError):
    """The file can be read in more than one way, and the setting `key` decides which.

    `key` is a key under [files], dotted where it is a table (`units.NO2`).
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        *,
        key: str = "",
        choices: Sequence[str] = (),
        file: str = "",
        place: str = "",
    ) -> None:
        super().__init__(cause, remedy, file=file, place=place)
        self.key = key
        self.choices = tuple(choices)


class MissingInput(InputError):
    """The study lacks files of these roles, or (with no roles) a value under its settings."""

    def __init__(self, cause: str, remedy: str = "", *, roles: Sequence[str] = ()) -> None:
        super().__init__(cause, remedy)
        self.roles = tuple(roles)


def explain(error: ValidationError, file: str = "") -> InputError:
    """The first of pydantic's complaints, in a user's words."""
    first = error.errors()[0]
    place = ".".join(str(part) for part in first["loc"])
    if first["type"] == "extra_forbidden":
        return InputError("no such key", "Check its spelling, or remove it.", file=file, place=place)
    if first["type"] == "dict_type":
        return InputError(
            "it is a table", f"Give each entry by its name, as {place}.NAME=VALUE.", file=file, place=place
        )
    cause = first["msg"].removeprefix("Value error, ")
    if first["type"] in ("int_parsing", "int_from_float", "float_parsing"):
        whole = first["type"] != "float_parsing"
        remedy = f"Write it as {'12' if whole else '0.5'} or 1000."
        return InputError(
            f"{first['input']!r} is no {'whole' if whole else 'plain'} number", remedy, file=file, place=place
        )
    if first["type"] not in ("value_error", "missing"):
        cause = f"{first['input']!r} is not allowed here: {cause[0].lower()}{cause[1:]}"
    return InputError(cause, "Correct the value.", file=file, place=place)
