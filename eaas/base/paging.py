"""The one way to page a list: at most `limit` items, after the item whose key is `after`."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, TypeVar

from pydantic import Field, model_validator

from eaas.base.models import Model, Text
from eaas.base.text import printable

Item = TypeVar("Item")
Key = TypeVar("Key")

Limit = Annotated[int, Field(ge=1, le=1000)]


class PageQuery(Model):
    limit: Limit = 100
    after: Text = ""


class OptionalPageQuery(Model):
    """For a list that a release gave whole, and which is therefore paged only when asked."""

    limit: Limit | None = None
    after: Text = ""

    @model_validator(mode="before")
    @classmethod
    def _pass_over_others(cls, given: dict[str, Any]) -> dict[str, Any]:
        """As those routes did while they took no parameters."""
        return {name: value for name, value in given.items() if name in cls.model_fields}


def cut_page(
    found: Sequence[Item], limit: int | None, key: Callable[[Item], Key]
) -> tuple[list[Item], Key | None]:
    """A page of `found`, and the next page's `after`. Ask the database for `limit + 1` rows."""
    if limit is None or len(found) <= limit:
        return list(found), None
    return list(found[:limit]), key(found[limit - 1])


def page_of(
    everything: Sequence[Item], query: PageQuery | OptionalPageQuery, key: Callable[[Item], str]
) -> tuple[list[Item], str | None]:
    """`cut_page` for a list that is worked out whole. It is put in the order of its unique keys."""

    def as_sent_back(item: Item) -> str:
        return printable(key(item))

    rest = sorted(
        (item for item in everything if as_sent_back(item) > query.after), key=as_sent_back
    )
    return cut_page(rest, query.limit, as_sent_back)


def title_key(title: str, id: str) -> str:
    """Orders by title. With two spaces, “Ab” still comes before “Ab c”."""
    return f"{title.casefold()}  {id}"
