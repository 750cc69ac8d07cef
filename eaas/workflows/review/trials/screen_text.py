"""Whether the words on a guest's screen are an error message."""

import re

_LONGEST_MESSAGE = 300
_MOST_WORDS = 70
_ERROR = re.compile(
    r"\b(errors?|cannot|can.t (find|open|load|run)|could ?n.t|could not|unable to|failed"
    r"|not (be )?(found|installed|supported|enough)|(is|are) missing|(program|application) requires"
    r"|illegal|invalid|insufficient|out of memory|bad command|access violation|protection fault"
    r"|went wrong|where is .*\?|fehler|nicht gefunden|erreur|introuvable|errore"
    r"|no se (puede|encuentra))(?!\w)",
    re.IGNORECASE,
)


def is_error(text: str) -> bool:
    """A page of prose may mention an error without being one."""
    return len(text.split()) <= _MOST_WORDS and bool(_ERROR.search(text))


def quoted(text: str) -> str:
    cut = text if len(text) <= _LONGEST_MESSAGE else f"…{text[-_LONGEST_MESSAGE:]}"
    return f" It says: “{cut}”" if text else ""
