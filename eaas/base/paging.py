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


def cut_page(
    found: Sequence[Item], limit: int, key: Callable[[Item], object]
) -> tuple[list[Item], str | None]:
    """A page of `found`, and the next page's `after`. Ask the database for `limit + 1` rows."""
    return list(found[:limit]), str(key(found[limit - 1])) if len(found) > limit else None
