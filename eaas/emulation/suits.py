"""The works for which an environment is proposed."""

from typing import Annotated, Literal

from pydantic import Field

from eaas.base.models import AnyCase, Model, OneOrMany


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
    director: Annotated[int, Field(ge=2, le=12)] | None = None
    """It plays Director works by itself, dependably up to this version."""
