"""The one way to page a list: at most `limit` items, after the item whose key is `after`."""

from collections.abc import Callable, Sequence
from typing import Annotated, TypeVar

from pydantic import Field

from eaas.base.models import Model, Text

Item = TypeVar("Item")

Limit = Annotated[int, Field(ge=1, le=1000)]


class PageQuery(Model):
    limit: Limit = 100
    after: Text = ""


class OptionalPageQuery(Model):
    """For a list that a release gave whole, and which is therefore paged only when asked."""

    limit: Limit | None = None
    after: Text = ""


def cut_page(
    found: Sequence[Item], limit: int | None, key: Callable[[Item], object]
) -> tuple[list[Item], str | None]:
    """A page of `found`, and the next page's `after`. Ask the database for `limit + 1` rows."""
    if limit is None or len(found) <= limit:
        return list(found), None
    return list(found[:limit]), str(key(found[limit - 1]))


def page_of(
    everything: Sequence[Item], query: PageQuery | OptionalPageQuery, key: Callable[[Item], str]
) -> tuple[list[Item], str | None]:
    """`cut_page` for a list that is worked out whole. It is put in the order of its unique keys."""
    rest = sorted((item for item in everything if key(item) > query.after), key=key)
    return cut_page(rest, query.limit, key)
