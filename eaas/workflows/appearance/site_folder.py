"""Reading the data folder's `site`: logo, icon, footer, imprint, privacy notice and .po files."""

import hashlib
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from lxml import etree
from markdown_it import MarkdownIt
from markupsafe import Markup
from PIL import Image

from eaas.base.errors import BadInput, describe_os_error
from eaas.base.settings import Settings
from eaas.base.text import decode_unicode, printable, read_limited
from eaas.workflows.appearance.languages import (
    ENGLISH,
    Language,
    load_languages,
    locale_named,
    negotiate,
)
from eaas.workflows.appearance.palette import style_sheet

FOLDER = "site"
MOST_PICTURE_BYTES = 2_000_000
MOST_PICTURE_SIDE = 5000
MOST_TEXT_BYTES = 200_000

_PICTURE = re.compile(r"(logo|icon)\.(?:svg|png|jpe?g|webp|gif|ico)")
# Notepad adds .txt to a name.
_TEXT = re.compile(r"(footer|imprint|privacy)(?:[._-]([\w-]+?))??\.(?:md|markdown|txt|md\.txt)")
_LEFT_BY_PROGRAMS = re.compile(r"[.#~].*|.*(~|\.(bak|swp|mo|pot))|thumbs\.db|desktop\.ini")
_RASTER_FORMATS = ("PNG", "JPEG", "WEBP", "GIF", "ICO")
_ANY_LANGUAGE = ""


@dataclass(frozen=True)
class Asset:
    content: bytes
    media_type: str

    @property
    def version(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:12]


@dataclass(frozen=True)
class OwnText:
    html: Markup
    heading: str
    """That with which it begins, if any. It is not in `html`."""
    language: str
    """Empty where the file's name gives none."""


@dataclass(frozen=True)
class Appearance:
    languages: Mapping[str, Language]
    assets: Mapping[str, Asset]
    """Those of `logo`, `icon` and `colours` that the institution has."""
    versions: Mapping[str, str]
    texts: Mapping[str, Mapping[str, OwnText]]
    """Those of `footer`, `imprint` and `privacy` that it has, each by language."""

    def language_for(self, accept_language: str) -> Language:
        return self.languages[negotiate(accept_language, self.languages) or ENGLISH.tag]

    def text(self, name: str, accept_language: str) -> OwnText | None:
        """A legal notice in another language is better than none."""
        if not (versions := self.texts.get(name)):
            return None
        offered = [tag for tag in versions if tag]
        if _ANY_LANGUAGE in versions:
            # It serves each of the site's languages that has no file of its own.
            offered += self.languages
        wanted = negotiate(accept_language, offered) or ENGLISH.tag
        tags = [negotiate(wanted, versions), _ANY_LANGUAGE, ENGLISH.tag, *versions]
        return next(versions[tag] for tag in tags if tag is not None and tag in versions)


def load_appearance(data_folder: Path, settings: Settings) -> Appearance:
    assets: dict[str, Asset] = {}
    texts: dict[str, dict[str, OwnText]] = {}
    catalogues = []
    sources: dict[tuple[str, str], Path] = {}
    for path in _files(data_folder / FOLDER):
        name = path.name.lower()
        if name.endswith(".po"):
            catalogues.append(path)
            continue
        if found := _PICTURE.fullmatch(name):
            tag = _ANY_LANGUAGE
            assets[found[1]] = _read_picture(path)
        elif found := _TEXT.fullmatch(name):
            tag = locale_named(found[2], path)[0] if found[2] else _ANY_LANGUAGE
            text = _read_text(path, tag, settings.path_prefix, is_page=found[1] != "footer")
            texts.setdefault(found[1], {})[tag] = text
        else:
            raise BadInput(
                f"{path}: this folder takes only logo and icon (.svg, .png, .jpg, .webp, .gif or "
                ".ico), footer.md, imprint.md and privacy.md (or such as imprint.de.md), and "
                "translations such as fr.po"
            )
        if (first := sources.setdefault((found[1], tag), path)) != path:
            raise BadInput(f"{path}: {first.name} is there for the same purpose; remove one")
    if "logo" in assets:
        assets.setdefault("icon", assets["logo"])
    if css := style_sheet(settings):
        assets["colours"] = Asset(css.encode(), "text/css")
    versions = {name: asset.version for name, asset in assets.items()}
    return Appearance(load_languages(catalogues), assets, versions, texts)


def _files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir()) if folder.exists() else []
    except OSError as error:
        raise BadInput(describe_os_error(error)) from error
    return [path for path in paths if not _LEFT_BY_PROGRAMS.fullmatch(path.name.lower())]


def _read_picture(path: Path) -> Asset:
    content = read_limited(path, MOST_PICTURE_BYTES)
    if path.suffix.lower() == ".svg":
        try:
            root = etree.fromstring(content, etree.XMLParser(resolve_entities=False))
        except etree.XMLSyntaxError as error:
            raise BadInput(f"{path}: not a well-formed SVG picture: {error.msg}") from error
        if root.tag != "{http://www.w3.org/2000/svg}svg":
            raise BadInput(f'{path}: should begin <svg xmlns="http://www.w3.org/2000/svg">')
        return Asset(content, "image/svg+xml")
    too_large = BadInput(f"{path}: more than {MOST_PICTURE_SIDE:,} pixels wide or high")
    try:
        with Image.open(io.BytesIO(content), formats=_RASTER_FORMATS) as picture:
            if max(picture.size) > MOST_PICTURE_SIDE:
                raise too_large
            picture.load()
            return Asset(content, Image.MIME[picture.format or ""])
    except Image.DecompressionBombError as error:
        raise too_large from error
    except (OSError, ValueError, SyntaxError) as error:
        raise BadInput(f"{path}: damaged, or not a PNG, JPEG, WebP, GIF or ICO picture") from error


def _read_text(path: Path, language: str, root: str, *, is_page: bool) -> OwnText:
    source = printable(decode_unicode(read_limited(path, MOST_TEXT_BYTES), path))
    if not source.strip():
        raise BadInput(f"{path}: empty; write its text, or remove it")
    if source.startswith("{\\rtf"):
        raise BadInput(f"{path}: rich text; save it as plain text")
    # Line breaks are kept for postal addresses. The page's policy would block others' pictures.
    markdown = MarkdownIt("commonmark", {"html": False, "breaks": True})
    markdown.enable("table").disable("image")
    tokens = markdown.parse(source)
    heading = ""
    if is_page and tokens and tokens[0].tag == "h1":
        heading = "".join(child.content for child in tokens[1].children or [])
        tokens = tokens[3:]
    for token in [each for block in tokens for each in [block, *(block.children or [])]]:
        token.attrs.pop("style", None)
        if token.tag == "h1":
            token.tag = "h2"
        href = str(token.attrs.get("href", ""))
        if re.match("/(?!/)", href) and not href.startswith(f"{root}/"):
            token.attrs["href"] = root + href
    html = markdown.renderer.render(tokens, markdown.options, {})
    return OwnText(Markup(html), heading, language)
