"""Preparing a disc's pages for today's browser, and the pages that we write ourselves."""

import html
import re
from collections.abc import Callable, Iterable
from urllib.parse import quote

OURS = "/.eaas/"
MOVED = f"{OURS}file/"
"""Before a path that was absolute on the author's computer."""

_SCRIPTS = ("browsers.js", "links.js", "plugins.js")
# In a script a backslash is doubled, so a run of them is one separator.
_FILE = r"file:[/\\]+(?:localhost[/\\]+)?(?:[a-z](?:[:|]|%7c)[/\\]*)?"
_DRIVE = r"/*[a-z][:|][/\\]+"
_IN_TAG = re.compile(rf"""((?:=|url\()\s*["']?\s*|\(\s*["'])(?:{_FILE}|{_DRIVE})""", re.I)
# A string that holds nothing more is being compared with an address, or shown.
_IN_CODE = re.compile(rf"""(["']|url\(\s*)(?:(?!file:[/\\]*["']){_FILE}|{_DRIVE}(?!["']))""", re.I)
_CODE_OR_TAG = re.compile(r"<(script|style)\b.*?(?:</\1|\Z)|<[a-z][^<>]*>", re.I | re.S)
_STYLE_URL = re.compile(r"url\([^()]{1,500}\)", re.I)
_DOCTYPE = re.compile(
    r"\s*(?:<\?xml[^>]*>\s*)?(?:<!--(?:(?!-->).)*-->\s*)*<!doctype[^>]*>", re.I | re.S
)
_SCRIPT_FILE = re.compile(r"""<script\s[^<>]*?src\s*=\s*["']?([^"'\s>]+)""", re.I)
_SECURE = re.compile(r"https:(?=\\?/\\?/)", re.I)
_STYLE = """
html { height: 100%; background: #f6f3ec; color: #23201b; font: 17px/1.5 Georgia, serif }
body { max-width: 30em; margin: 0 auto; padding: 14vh 1em 1em; overflow-wrap: anywhere }
h1 { font-size: 1.45em; font-weight: normal; line-height: 1.2 }
code { font-size: .85em } a { color: #8a3418 } ul { padding: 0; list-style: none }
@media (max-width: 320px), (max-height: 220px) { html { font-size: 12px } body { padding: .5em } }
"""


def disc_page(text: str, script_text: Callable[[str], str]) -> str:
    """`script_text` reads a script that the page links to."""
    code = text + "".join(map(script_text, _SCRIPT_FILE.findall(text)[:20]))
    only_layers = "document.layers" in code and not re.search(r"document\.all|getElementById", code)
    return _with_scripts(_CODE_OR_TAG.sub(_mend, text), "netscape" if only_layers else "explorer")


def archived_page(text: str) -> str:
    # What we change would no longer match its checksum.
    return _with_scripts(re.sub(r"""\sintegrity=(["'])sha[^"']*\1""", "", without_tls(text)), "own")


def without_tls(text: str) -> str:
    """The archives are served over plain HTTP, whichever way they were crawled."""
    return _SECURE.sub("http:", text)


def script(text: str) -> str:
    return _IN_CODE.sub(rf"\1{MOVED}", text)


def style_sheet(text: str) -> str:
    return _STYLE_URL.sub(lambda url: url[0].replace("\\", "/"), script(text))


def _mend(found: re.Match[str]) -> str:
    if not found[1]:
        tag = _IN_TAG.sub(rf"\1{MOVED}", found[0])
        return _STYLE_URL.sub(lambda url: url[0].replace("\\", "/"), tag)
    if found[1].lower() == "style":
        return style_sheet(found[0])
    tag, end, code = found[0].partition(">")
    return _IN_TAG.sub(rf"\1{MOVED}", tag) + end + script(code)


def _with_scripts(text: str, browser: str) -> str:
    """After the doctype, which must come first to count."""
    doctype = _DOCTYPE.match(text)
    at = doctype.end() if doctype else 0
    return f'{text[:at]}<script src="{OURS}page.js" data-browser="{browser}"></script>{text[at:]}'


def page_script(read: Callable[[str], str]) -> str:
    """One request, and no name that could meet one of the page's own."""
    return "".join(f"(() => {{\n{read(name)}}})();\n" for name in _SCRIPTS)


def player(link: str, kind: str) -> str:
    """For Flash, a movie or a sound that is opened by itself."""
    size = 'width="300" height="32"' if kind == "sound" else 'width="100%" height="100%"'
    return _with_scripts(
        '<!doctype html><body style="margin:0;height:100vh;display:grid;place-items:center;'
        f'grid-template:100%/100%;overflow:hidden;background:#000"><embed src="{html.escape(link)}"'
        f' data-kind="{kind}" data-alone {size}>',
        "own",
    )


def notice(heading: str, subject: str, sentence: str) -> str:
    back = '<a href="javascript:history.length>1?history.back():close()">Go back</a>'
    subject, sentence = html.escape(subject[:300]), html.escape(sentence)
    return _own_page(heading, f"<p><code>{subject}</code></p><p>{sentence}</p><p>{back}</p>")


def listing(folder: str, names: Iterable[str]) -> str:
    items = (f'<li><a href="./{quote(name)}">{html.escape(name)}</a>' for name in names)
    return _own_page(folder.strip("/") or "On this disc", f"<ul>{''.join(items)}</ul>")


def _own_page(heading: str, body: str) -> str:
    heading = html.escape(heading)
    return f"<!doctype html><title>{heading}</title><style>{_STYLE}</style><h1>{heading}</h1>{body}"
