"""What passes between the broker and its worker, which starts faster without pydantic."""

from typing import NamedTuple


class File(NamedTuple):
    path: str
    kind: str
    reader: str
    encoding: str | None = None
    """Of a text, where someone has said it."""
    from_mac: bool = False


class Failed(Exception):
    """The converter ran, and could not do it. The text is a clause that says why."""


class Absent(Failed):
    """The converter could not be run or reached."""


class BadCopy(Failed):
    """What the converter wrote is not what it should be."""


def cause_of(error: BaseException) -> str:
    if isinstance(error, MemoryError):
        return "it needs more memory than the limit"
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    text = text.strip().rstrip(".")[:300]
    return text[:1].lower() + text[1:] if text[1:2].islower() else text
