"""The encoding of a page, which its author's browser took from the system."""

import codecs
import contextlib
import re

_BOMS = {codecs.BOM_UTF8: "utf-8-sig", codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
_DECLARED = re.compile(rb"""<meta\s[^<>]{0,200}?charset\s*=\s*["']?\s*([\w-]+)""", re.I)
# Browsers read each of these as its superset, or knew it under a name that Python does not.
_LABELS = {
    "cp1252": "iso8859-1 ascii",
    "cp932": "shift_jis x-sjis shift-jis windows-31j",
    "euc_jp": "x-euc-jp",
    "mac_roman": "x-mac-roman mac",
    "mac_cyrillic": "x-mac-cyrillic",
    "mac_latin2": "x-mac-ce",
    "cp949": "euc_kr",
    "gb18030": "gb2312 gbk x-gbk",
    "cp950": "big5 x-x-big5",
    "cp874": "windows-874 tis-620",
}
_CODECS = {label: codec for codec, labels in _LABELS.items() for label in labels.split()}
_OF_PAGES = re.compile(r"utf-8$|cp\d|iso8859|iso2022|euc_|gb|big5|shift_jis|koi8|mac-|tis-")
_SAMPLE = 20_000
_KANA = re.compile("[\u3041-\u30fc]")
_USUAL = "áàâãäåæçéèêëíìîïñóòôõöøœúùûüß"


def decode(content: bytes, declared: str = "", usual: str = "") -> tuple[str, str]:
    """The text and its codec. `usual` is the codec of the page that led here."""
    codec = _codec_of(content, declared, usual)
    return content.decode(codec, "replace"), codec


def _codec_of(content: bytes, declared: str, usual: str) -> str:
    for mark, codec in _BOMS.items():
        if content.startswith(mark):
            return codec
    if content.isascii() and re.search(rb"\x1b\$[@B]", content):
        return "iso2022_jp_ext"
    if not declared and (meta := _DECLARED.search(content, 0, _SAMPLE)):
        declared = meta[1].decode()
    named = _named(declared)
    if content.isascii():
        return named or usual or "cp1252"
    if _reads_as(content, "utf-8") and named in (None, "utf-8", "cp1252"):
        return "utf-8"
    # Editors wrote a Western or UTF-8 label by default, whatever was typed below it.
    if named and named not in ("utf-8", "cp1252"):
        return named
    if named == "utf-8" and _is_damaged_utf8(content):
        return named
    return _guess(content, usual)


def _named(label: str) -> str | None:
    if codec := _CODECS.get(label.lower()):
        return codec
    try:
        name = codecs.lookup(label).name
    except (LookupError, ValueError):
        return None
    return _CODECS.get(name) or (name if _OF_PAGES.match(name) else None)


def _reads_as(content: bytes, codec: str) -> str:
    try:
        return content.decode(codec)
    except UnicodeDecodeError:
        return ""


def _is_damaged_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    return text.count("\ufffd") * 4 < sum(not letter.isascii() for letter in text)


def _guess(content: bytes, usual: str) -> str:
    sample = b" ".join(run for run in re.split(rb"[<>\r\n]", content) if not run.isascii())
    sample = sample[:_SAMPLE]
    for codec in ("cp932", "euc_jp"):
        text = sample.decode(codec, "replace")
        foreign = sum(not letter.isascii() for letter in text)
        if len(_KANA.findall(text)) * 5 > foreign > text.count("\ufffd") * 20:
            return codec
    # Western text has its accents one by one. Other scripts have whole words of such bytes.
    high = len(re.findall(rb"[\x80-\xff]", sample))
    in_words = sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample)))
    if usual not in ("", "cp1252", "mac_roman", "utf-8", "utf-8-sig", "utf-16"):
        return usual if _reads_as(content, usual) else _detected(sample) or usual
    if in_words * 2 > high and (detected := _detected(sample)):
        return detected
    western = ["mac_roman", "cp1252"] if usual == "mac_roman" else ["cp1252", "mac_roman"]
    return max(western, key=lambda codec: _likeness(sample.decode(codec, "replace")))


def _detected(sample: bytes) -> str | None:
    if len(set(sample) - set(range(128))) < 4:  # a rule or a row of ornaments
        return None
    with contextlib.suppress(ImportError):
        import chardet  # slow to load, and seldom needed

        found = chardet.detect(sample)
        if found["confidence"] > 0.4:
            return _named(found["encoding"] or "")
    return None


def _likeness(text: str) -> int:
    """How much the letters beyond ASCII look like Western European writing."""
    score = 0
    for found in re.finditer(r"[^\x00-\x7f]", text):
        letter, at = found[0], found.start()
        before, after = text[at - 1 : at] or " ", text[at + 1 : at + 2] or " "
        inside = before.isalpha() and after.isalpha()
        if letter in _USUAL:
            score += 2 if before.isalpha() or after.isalpha() else 1 if letter in "àé" else -1
        elif letter in _USUAL.upper():
            score += -2 if before.islower() else 2 if before.isupper() and after.isupper() else 1
        elif letter in "’´" and inside:
            score += 3 if after in "st" else 2
        elif letter in "‘’“”«»–—…•©®™°ºª£€¡¿·§\xa0":
            score += -1 if inside else 2
        else:
            score -= 2
    return score
