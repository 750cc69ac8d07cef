"""Groups of people. A provider's are `NAME@INSTITUTION`, so that none can claim another's."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, Field

from eaas.base.models import OneOrMany

ANY = "*"
LONGEST_GROUP = 500


def _printable(group: str) -> str:
    if not group.isprintable():
        raise ValueError("a group's name is one line of printable characters")
    return group


Group = Annotated[str, Field(min_length=1, max_length=LONGEST_GROUP), AfterValidator(_printable)]
Groups = Annotated[tuple[Group, ...], Field(max_length=1000), OneOrMany]


def is_in_any(wanted: Iterable[str], groups: Iterable[str], institution: str) -> bool:
    """`*@INSTITUTION` takes everyone from there, and `NAME@*` that group from anywhere."""
    held = {_comparable(group) for group in groups}
    held |= {(_short_name(name, where), where) for name, where in held if where}
    held |= {(name, ANY) for name, where in held if where}
    if institution:
        held |= {(ANY, institution.lower()), (ANY, ANY)}
    return not held.isdisjoint(map(_comparable, wanted))


def _short_name(name: str, institution: str) -> str:
    """Keycloak sends `curators` as `/curators`, and Kanidm as `curators@INSTITUTION`.

    The rest of a path and any other domain stay, since they tell one group from another.
    """
    local, at, domain = name.rpartition("@")
    return local if at and domain.lower() == institution else name.removeprefix("/")


def _comparable(group: str) -> tuple[str, str]:
    name, at, institution = group.rpartition("@")
    # Only a domain is the same in any letter case. A provider may tell `Staff` from `staff`.
    return (name, institution.lower()) if at else (group, "")
