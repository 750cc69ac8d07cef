"""HTML and XML. No entity is expanded and nothing is fetched."""

import codecs
import re
from typing import TYPE_CHECKING
from urllib.parse import unquote

from eaas.base.text import unicode_encoding
from eaas.media.characterise.formats.subject import Malformed, Subject

if TYPE_CHECKING:
    from lxml.etree import _Element

_READ = 2**20
_HTML = re.compile(r"<(!doctype\s+html|html|head|body|frameset)[\s>]", re.I)
_DOCTYPE = re.compile(r"<!doctype\s+([^>\[]{1,400})", re.I)
_DECLARED = re.compile(
    r"""<(?:\?xml|meta)[^>]{0,300}?(?:encoding|charset)\s*=\s*["']?([\w.:-]+)""", re.I
)
_REFRESH = re.compile(r"""url\s*=\s*["']?([^"']+)""", re.I)
_QUOTED = re.compile(r"""["']([^"'\s<>]{1,200})(?=["'])""")
_LINKED = re.compile(r"(?!//)[^:]{1,250}\.(s?html?|swf|dcr|dir|dxr|pdf)", re.I)
_QUICKTIME, _DIRECTOR = "video/quicktime", "application/x-director"
_FLASH, _JAVA = "application/x-shockwave-flash", "application/x-java-applet"
_REAL = "audio/x-pn-realaudio-plugin"
_PLUGIN_OF_CLASS = {
    "02bf25d5": _QUICKTIME,
    "166b1bca": _DIRECTOR,
    "d27cdb6e": _FLASH,
    "8ad9c840": _JAVA,
    "cfcdaa03": _REAL,
}
_PLUGIN_OF_EXTENSION = {
    "aif": "audio/aiff", "au": "audio/basic", "avi": "video/x-msvideo", "class": _JAVA,
    "dcr": _DIRECTOR, "dir": _DIRECTOR, "dxr": _DIRECTOR, "mid": "audio/midi", "mov": _QUICKTIME,
    "mp3": "audio/mpeg", "mpg": "video/mpeg", "pdf": "application/pdf", "qt": _QUICKTIME,
    "ram": _REAL, "rm": _REAL, "rpm": _REAL, "swf": _FLASH, "wav": "audio/wav", "wrl": "model/vrml",
}  # fmt: skip


def read(subject: Subject) -> bool:
    head = subject.data.head
    if b"<" not in head:
        return False
    start = head.decode(unicode_encoding(head), "replace").lstrip()
    is_xml = start.startswith("<?xml") or (subject.extension == "xml" and start.startswith("<"))
    is_html = subject.extension in ("htm", "html", "shtml") or (
        start.startswith("<") and bool(_HTML.search(start, 0, 1024))
    )
    if not is_xml and not is_html:
        return False
    if subject.facts.get("category") != "image":
        subject.facts["category"] = "markup"
    declared, doctype = _DECLARED.search(start), _DOCTYPE.search(start)
    raw = subject.data.read(0, _READ)
    text, encoding = _decode(raw, declared[1].lower() if declared else None)
    subject.note(
        markup="html" if is_html else "xml",
        encoding=encoding,
        doctype=" ".join(doctype[1].split()) if doctype else None,
    )
    (_read_html if is_html else _read_xml)(subject, text.encode(errors="replace"))
    return True


def _decode(raw: bytes, declared: str | None) -> tuple[str, str | None]:
    """The text, and its encoding where that is declared or certain."""
    shown = unicode_encoding(raw)
    if shown != "utf-8":
        return raw.decode(shown, "replace"), shown.removesuffix("-sig")
    if declared and not declared.startswith(("utf-16", "utf-32")):
        spelled = declared.removeprefix("x-").replace("sjis", "cp932")
        try:
            return raw.decode(spelled, "replace"), declared
        except (LookupError, UnicodeError):
            pass
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(raw)
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace"), declared
    return text, declared or ("us-ascii" if raw.isascii() else "utf-8")


def _read_html(subject: Subject, content: bytes) -> None:
    from lxml import etree

    root = etree.fromstring(content, etree.HTMLParser(encoding="utf-8", no_network=True))
    if root is None:
        return
    for meta in root.iter("meta"):
        if meta.get("name", "").lower() == "generator":
            subject.note(generator=meta.get("content"))
    plugins = {_plugin(element) for element in root.iter("embed", "object", "applet")}
    subject.note(
        title=" ".join((root.findtext(".//title") or "").split()),
        plugins=sorted(filter(None, plugins)),
        opens=_links(root),
    )


def _links(root: "_Element") -> list[str]:
    """To pages, movies and papers on the disc. The nearest come first, as the list may be cut."""
    addresses = []
    for element in root.iter("a", "area", "frame", "iframe", "embed", "object", "param", "meta"):
        addresses += [element.get(name, "") for name in ("href", "src", "data", "value")]
        addresses += _REFRESH.findall(element.get("content", ""))
    for script in root.iter("script"):
        addresses += _QUOTED.findall(script.text or "")
    paths = (unquote(re.split(r"[?#]", each)[0]).strip().replace("\\", "/") for each in addresses)
    local = dict.fromkeys(path for path in paths if _LINKED.fullmatch(path))
    return sorted(local, key=lambda path: path.count("/") - 2 * path.count("../"))


def _plugin(element: "_Element") -> str | None:
    if element.tag == "applet":
        return _JAVA
    class_id = element.get("classid", "").lower().removeprefix("clsid:").lstrip("{")[:8]
    address = (element.get("src") or element.get("data") or "").partition("?")[0]
    return (
        element.get("type", "").lower().partition(";")[0].strip()
        or _PLUGIN_OF_CLASS.get(class_id)
        or _PLUGIN_OF_EXTENSION.get(address.rpartition(".")[2].lower())
    )


def _read_xml(subject: Subject, content: bytes) -> None:
    from lxml import etree

    parser = etree.XMLParser(
        encoding="utf-8", recover=True, resolve_entities=False, load_dtd=False, no_network=True
    )
    root = etree.fromstring(content.lstrip(), parser)
    if root is None:
        raise Malformed("it has no root element")
    namespace, _, name = str(root.tag).removeprefix("{").rpartition("}")
    title = root.findtext(".//{*}title") or ""
    subject.note(root_element=name, namespace=namespace, title=" ".join(title.split()))
    if subject.data.size <= _READ and (errors := parser.error_log.filter_from_fatals()):
        raise Malformed(f"line {errors[0].line}: {errors[0].message}")
