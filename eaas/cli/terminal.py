"""Output on a terminal that lacks some of our signs."""

import codecs
import io
import sys
import unicodedata

_HANDLER = "eaas-stand-in"
_STAND_INS = {
    **dict.fromkeys("“”„«»", '"'),
    **dict.fromkeys("‘’‚", "'"),
    **dict.fromkeys("–—−·•", "-"),
    "→": "->",
    "←": "<-",
    "×": "x",
    "≥": ">=",
    "≤": "<=",
    "ß": "ss",
    "\ufffd": "?",
}


def use_stand_ins() -> None:
    codecs.register_error(_HANDLER, _replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _replace(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_stand_in, error.object[error.start : error.end])), error.end


def _stand_in(sign: str) -> str:
    """A letter loses its accent. One of another script is escaped, so that names stay distinct."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", sign) if not unicodedata.combining(c))
    escaped = sign.encode("ascii", "backslashreplace").decode()
    return _STAND_INS.get(sign) or (bare if bare.isascii() else escaped)
