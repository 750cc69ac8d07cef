"""A person's name and groups, in the places where OpenID providers put them."""

from collections.abc import Sequence
from typing import Any

from eaas.base.sign_on_settings import OpenIdProvider
from eaas.workflows.accounts.sign_on.identity import Identity, identity_of

_NAMES = ("preferred_username", "email", "name")


def identify(provider: OpenIdProvider, sources: Sequence[dict[str, Any]]) -> Identity:
    """`sources` are the ID token's claims and then any from UserInfo."""
    names = [text for name in _NAMES for text in _texts(claim(sources, name))]
    groups = claim(sources, provider.groups_claim)
    if groups is None:
        unknown = any(_leaves_out(source, provider.groups_claim) for source in sources)
    else:
        unknown = bool(groups) and not _texts(groups)
    return identity_of(
        f"openid {provider.issuer}",
        [str(sources[0]["sub"])],
        next(iter(names), ""),
        provider.institution,
        None if unknown else (f"{group}@{provider.institution}" for group in _texts(groups)),
    )


def claim(sources: Sequence[dict[str, Any]], name: str) -> object:
    """None where no source has it. Apereo CAS puts a person's claims under `attributes`."""
    found = (_at(source, path) for path in (name, f"attributes.{name}") for source in sources)
    return next((value for value in found if value is not None), None)


def _at(value: object, path: str) -> object:
    """Dots lead into objects, as in `realm_access.roles`, but a name may have dots of its own."""
    if not isinstance(value, dict):
        return None
    if path in value:
        return value[path]
    dots = (place for place, letter in enumerate(path) if letter == ".")
    found = (_at(value.get(path[:dot]), path[dot + 1 :]) for dot in dots)
    return next((inner for inner in found if inner is not None), None)


def _leaves_out(source: dict[str, Any], name: str) -> bool:
    """Entra ID says in these two ways that someone has more groups than a token holds.

    It says `groups` even where it was told to send them under another name.
    """
    elsewhere = source.get("_claim_names")
    return source.get("hasgroups") in (True, "true") or (
        isinstance(elsewhere, dict) and not {name, "groups"}.isdisjoint(elsewhere)
    )


def _texts(value: object) -> list[str]:
    """A single text is one value, since a group's name may have commas and spaces."""
    values = value if isinstance(value, list) else [value]
    return [str(each) for each in values if type(each) in (str, int) and each != ""]
