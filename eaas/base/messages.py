"""Marking what visitors read, where their language is not yet known."""

import re
from collections.abc import Mapping

PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Message(str):
    """English text that remembers its gettext id and values, so that a page can translate it."""

    id: str
    plural: str | None
    values: Mapping[str, object]


def translatable(id: str, /, **values: object) -> Message:
    return _message(id, id, None, values)


def translatable_plural(id: str, plural: str, count: int, /, **values: object) -> Message:
    """Either form may name `{count}`."""
    return _message(id if count == 1 else plural, id, plural, {"count": count, **values})


def fill(text: str, values: Mapping[str, object]) -> str:
    """Unlike `str.format`, this lets a translation reach nothing but the values."""
    return PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), text)


def message_of(error: Exception) -> str:
    """Unlike `str`, this keeps a message translatable."""
    first = error.args[0] if error.args else None
    return first if isinstance(first, Message) else str(error)


def _message(english: str, id: str, plural: str | None, values: Mapping[str, object]) -> Message:
    large = {k: f"{v:,}" for k, v in values.items() if isinstance(v, int) and v >= 10_000}
    message = Message(fill(english, {**values, **large}))
    message.id, message.plural, message.values = id, plural, values
    return message
