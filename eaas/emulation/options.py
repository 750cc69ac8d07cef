"""An emulator's own settings: declared by its description, and given by an environment."""

import contextlib
from typing import Annotated, Any, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from eaas.base.models import FieldError, Model, cause

OptionValue = bool | int | str


class Option(Model):
    """There is no type for free text, so a value cannot carry a setting of its own."""

    type: Literal["boolean", "integer", "choice"]
    default: OptionValue
    range: tuple[int, int] | None = None
    choices: tuple[Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9._-]*$")], ...] = ()
    description: str = ""
    added_later: bool = False
    """An environment holds it only where it differs, so that stored ones keep their digests."""

    @model_validator(mode="after")
    def _is_bounded(self) -> Self:
        if (self.type == "integer") != (self.range is not None):
            raise FieldError(("range",), "an integer has a range, and nothing else does")
        if (self.type == "choice") != bool(self.choices):
            raise FieldError(("choices",), "a choice has choices, and nothing else does")
        self.read(self.default, ("default",))
        return self

    def read(self, given: Any, field: tuple[str, ...]) -> OptionValue:
        text = str(given).strip().lower()
        if self.type == "choice":
            if "true" in self.choices and text not in self.choices:
                with contextlib.suppress(ValidationError):  # yes, off and their like
                    text = str(TypeAdapter(bool).validate_python(text)).lower()
            if text not in self.choices:
                known = ", ".join(self.choices)
                raise FieldError(field, f"should be one of {known}, not “{text[:60]}”")
            return text
        try:
            if self.range is None:
                return TypeAdapter(bool).validate_python(text)
            number = TypeAdapter(int).validate_python(text)
        except ValidationError as error:
            raise FieldError(field, cause(error.errors()[0])) from error
        lowest, highest = self.range
        if not lowest <= number <= highest:
            raise FieldError(field, f"should be from {lowest} to {highest}, not {number}")
        return number


def read_options(declared: dict[str, Option], given: Any) -> dict[str, OptionValue]:
    """Every declared option, with its default where it is not given, unless it was added later."""
    if not isinstance(given, dict):
        raise FieldError(("options",), "should be a group of fields")
    for name in given.keys() - declared.keys():
        known = f"only {', '.join(declared)}" if declared else "no options"
        raise FieldError(("options", str(name)[:100]), f"this emulator has {known}")
    defaults = with_defaults(declared, None)
    values = {
        name: option.read(given.get(name, defaults[name]), ("options", name))
        for name, option in declared.items()
    }
    return {
        name: value
        for name, value in values.items()
        if not (declared[name].added_later and value == defaults[name])
    }


def with_defaults(
    declared: dict[str, Option], values: dict[str, OptionValue] | None
) -> dict[str, OptionValue]:
    defaults = {name: option.read(option.default, (name,)) for name, option in declared.items()}
    return defaults | (values or {})
