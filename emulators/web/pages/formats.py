"""What a file is, by its first bytes or its name. Files from a Mac often have no extension."""

import mimetypes
import re
import struct
from pathlib import Path

PLUGINS = ("Java", "Shockwave", "Authorware", "VRML")
"""The kinds that cannot play."""

_EXTENSIONS = {
    "page": "htm html shtml shtm sht xhtml hta htx asp php php3 cfm",
    "script": "js",
    "style": "css",
    "text": "txt text nfo diz me 1st asc",
    "flash": "swf spl",
    "movie": "mov qt moov avi mpg mpeg mpe m1v mp4 m4v wmv asf rm rmvb flv flc fli dv 3gp",
    "sound": "wav aif aiff aifc au snd mp2 mp3 m4a wma ra ogg voc mod s3m xm it",
    "midi": "mid midi rmi kar smf",
    "playlist": "ram rpm m3u asx wax wvx",
    "picture": "gif jpg jpeg jpe png bmp ico svg",
    "Shockwave": "dcr dir dxr",
    "Java": "class jar",
    "Authorware": "aam",
    "VRML": "wrl wrz vrml",
}
_KINDS = {extension: kind for kind, names in _EXTENSIONS.items() for extension in names.split()}
_SIGNATURES = {
    "flash": rb"[FCZ]WS[\x01-\x30]",
    "midi": rb"MThd|RIFF....RMID",
    "sound": rb"RIFF....WAVE|FORM....AIF[FC]|\.snd|ID3[\x02-\x04]|\.ra\xfd",
    "movie": rb"RIFF....AVI |....(?:moov|mdat)|\0\0\0\x08wide|\0\0\x01[\xba\xb3]|\.RMF",
    "picture": rb"GIF8[79]a|\xff\xd8\xff|\x89PNG",
    "Shockwave": rb"RIFX|XFIR",
}
_MARKUP = re.compile(rb"\s*<(?:!doctype html|html|head|title|body|frameset)", re.I)
_TYPES = mimetypes.MimeTypes()  # Python's own table, the same on every host
_PROJECTOR_MARK = 0xFA123456


def kind_of(name: str, head: bytes) -> str:
    """A key of `_EXTENSIONS`, or `other`."""
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, head, re.S):
            return kind
    by_name = _KINDS.get(name.rpartition(".")[2].lower())
    return by_name or ("page" if _MARKUP.match(head) else "other")


def media_type(name: str, kind: str) -> str:
    if kind == "flash":
        return "application/x-shockwave-flash"
    fallback = "image/gif" if kind == "picture" else "application/octet-stream"
    return _TYPES.guess_type(f"file.{name.rpartition('.')[2].lower()}")[0] or fallback


def projected_movie(path: Path) -> tuple[int, int] | None:
    """The offset and length of the movie in a Flash projector, which ends by giving the length."""
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(max(size - 8, 0))
        tail = file.read().rjust(8, b"\0")
        for order in "<>":
            mark, length = struct.unpack(f"{order}II", tail)
            if mark == _PROJECTOR_MARK and length <= size - 8:
                file.seek(size - 8 - length)
                if kind_of("", file.read(4)) == "flash":
                    return size - 8 - length, length
    return None


def first_entry(playlist: str) -> str:
    """Of a RealAudio, M3U or Windows Media list."""
    found = re.search(
        r"""<ref\s+href\s*=\s*["']([^"']+)|^\s*([^#<\s][^\r\n]*)""", playlist, re.I | re.M
    )
    return re.sub(r"(?i)^file:", "", (found[1] or found[2]).strip()) if found else ""
