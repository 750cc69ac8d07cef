"""The works for which an environment is proposed, and the systems that it stands in for."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from eaas.base.models import AnyCase, FieldError, Model, OneOrMany, Text

_VERSION = re.compile(r"[0-9]{1,4}(\.[0-9]{1,4}){0,3}")


def _version(given: Any) -> str:
    if not _VERSION.fullmatch(text := str(given).strip()):
        raise ValueError(f"should be a version such as 5 or 8.5, not “{text[:60]}”")
    return text


def _first_and_last(given: Any) -> Any:
    """From `5`, `5-8` and `[5]`, too."""
    if isinstance(given, str | int | float):
        given = re.split(r"-|\u2013|,|\bto\b", str(given))
    return [*given, *given] if isinstance(given, list | tuple) and len(given) == 1 else given


def _on_the_drive(path: str) -> str:
    parts = re.sub(r"^[Cc]:", "", path).replace("\\", "/").strip("/").split("/")
    if {"", ".", ".."} & set(parts):
        raise ValueError(f"should be the path of a file, not “{path[:60]}”")
    return "/".join(parts)


def _numbers(version: str) -> tuple[int, ...]:
    found = _VERSION.match(version)
    return tuple(map(int, found[0].split("."))) if found else ()


Version = Annotated[str, BeforeValidator(_version)]
FilePath = Annotated[Text, Field(max_length=250), AfterValidator(_on_the_drive)]


class InstalledRuntime(Model):
    """A program on the system disk that plays the documents."""

    program: FilePath
    opens: FilePath | None = None
    """The file beside it that it opens by itself. Without one, it takes an argument."""


class PlayedFormat(Model):
    """A format that an environment plays without the work's own program being run."""

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$", max_length=40), AnyCase]
    versions: Annotated[tuple[Version, Version], BeforeValidator(_first_and_last)] | None = None
    """The first and the last that it plays dependably, if not all. 8 takes in 8.5; 8.0 does not."""
    plays: Annotated[
        tuple[Annotated[Literal["documents", "projectors"], AnyCase], ...],
        Field(min_length=1),
        OneOrMany,
    ] = ("documents",)
    """Bare files of the format, and programs that have one embedded."""
    needs_runtime: bool = False
    """It plays them only through a program that the institution supplies."""
    runtime: InstalledRuntime | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_its_name(cls, data: Any) -> Any:
        return {"name": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.versions and not self.is_dependable_for(self.versions[0]):
            raise FieldError(("versions",), "the first should not be later than the last")
        return self

    @property
    def lacks_runtime(self) -> bool:
        return self.needs_runtime and self.runtime is None

    def is_dependable_for(self, version: str | None) -> bool:
        if not (self.versions and (given := _numbers(version or ""))):
            return True
        first, last = map(_numbers, self.versions)
        return first <= (*given, 0, 0, 0) and given[: len(last)] <= last


class Suits(Model):
    """The works for which an environment is proposed."""

    runs: Annotated[
        tuple[
            Annotated[Literal["dos", "win16", "win32", "mac68k", "macppc", "macosx"], AnyCase], ...
        ],
        OneOrMany,
    ] = ()
    """The kinds of program that it runs, its own kind first."""
    years: tuple[int, int] | None = None
    """The first and the last year in which it was the usual system."""
    boots: Annotated[Literal["pc", "mac"], AnyCase] | None = None
    """It starts a medium that carries its own system."""
    # None where there are none, since an empty list would change the digests of stored revisions.
    formats: Annotated[tuple[PlayedFormat, ...], Field(max_length=100), OneOrMany] | None = None
    director: Annotated[int, Field(ge=2, le=12)] | None = None
    """Short for the format `director`, with documents and projectors from version 2 to this."""

    @model_validator(mode="after")
    def _say_director_once(self) -> Self:
        """What was read from the API has both spellings, and an older client edits the short."""
        if self.director and (entry := self._director_entry()):
            if self.director != _last_major(entry):
                edited = entry.model_copy(update={"versions": ("2", str(self.director))})
                formats = tuple(edited if each is entry else each for each in self.formats or ())
                object.__setattr__(self, "formats", formats)
            object.__setattr__(self, "director", None)
        return self

    @model_serializer(mode="wrap")
    def _with_the_short_spelling(  # type: ignore[no-untyped-def]
        self, serialise: SerializerFunctionWrapHandler, info: SerializationInfo
    ):
        # For the API's clients, not for the stored document. A return type would hide the schema.
        fields = serialise(self)
        if "director" in fields and not info.exclude_none and (entry := self._director_entry()):
            fields["director"] = _last_major(entry)
        return fields

    def _director_entry(self) -> PlayedFormat | None:
        entries = (each for each in self.formats or () if each.name == "director")
        return next((each for each in entries if "projectors" in each.plays), None)

    @property
    def played(self) -> tuple[PlayedFormat, ...]:
        """The formats, however they are spelt."""
        if self.director is None:
            return self.formats or ()
        short = PlayedFormat(
            name="director", versions=("2", str(self.director)), plays=("documents", "projectors")
        )
        return (*(self.formats or ()), short)

    @property
    def audio_cds(self) -> bool:
        """It plays them, and so is given a disc that has no data."""
        return any(each.name == "audio-cd" for each in self.played)

    def player(self, format: str, version: str | None, *, embedded: bool) -> PlayedFormat | None:
        """Of several for one format, the dependable one that is closest to the work in age."""
        role = "projectors" if embedded else "documents"

        def distance(each: PlayedFormat) -> tuple[bool, bool, tuple[int, ...]]:
            dependable = each.is_dependable_for(version)
            last = _numbers(each.versions[1]) if each.versions else (10_000,)
            age = last if dependable and version else tuple(-number for number in last)
            return not dependable, each.lacks_runtime, age

        fitting = (each for each in self.played if each.name == format and role in each.plays)
        return min(fitting, key=distance, default=None)


def _last_major(entry: PlayedFormat) -> int:
    return min(max(_numbers(entry.versions[1])[0], 2), 12) if entry.versions else 12


class StandIn(Model):
    """The environment has no copy of the work's system, and imitates it or does without it."""

    systems: Annotated[
        tuple[Annotated[Literal["dos", "windows", "mac"], AnyCase], ...],
        Field(min_length=1),
        OneOrMany,
    ]
    option: Annotated[str, Field(max_length=64)] | None = None
    """The emulator's option that says which version of the system it imitates."""
    names: dict[str, Annotated[Text, Field(max_length=200)]] = {}
    """The system's name for each value of that option."""
