"""What the rights in a METS package leave open. What only a person can judge counts as a ban."""

import re
from collections.abc import Callable, Iterator
from datetime import date

from eaas.base.dates import now, parse_date
from eaas.metadata.markup import Element
from eaas.metadata.survey.statements import premis, text_at

_SHOWING = re.compile(
    r"dissemin|distribut|publi|access|display|exhibit|perform|\b(use|view|show|play|all)\b", re.I
)
_COPYING = re.compile(r"replicat|download|duplicat|reproduc|\bcopy(ing)?\b", re.I)
_KEEPING = re.compile(r"delet|destr|modif|alter|edit|adapt|migrat|normali|preserv|print", re.I)

_FREE = re.compile(
    r"(allow(ed)?|permitted|none|no( known)?( access)? restrictions?( on access)?|unrestricted"
    r"|(info:eu-repo/semantics/)?open( ?access)?|open (for research|to (all|the public))|public"
    r"|https?://purl\.org/coar/access_right/c_abf2)?\.?",
    re.I,
)


def _may_mean_showing(act: str) -> bool:
    """An act may be in any words, and in any language."""
    return bool(_SHOWING.search(act)) or not (_COPYING.search(act) or _KEEPING.search(act))


def _on_act(contents: list[Element], is_meant: Callable[[str], object]) -> Iterator[str]:
    """Each restriction that PREMIS, of any version, puts on an act."""
    for granted in (*premis(contents, "rightsGranted"), *premis(contents, "permissionGranted")):
        if is_meant(text_at(granted, "act")):
            yield from _restricting(granted.iterfind("{*}restriction"))
            for term in granted.iterfind("{*}termOfRestriction"):
                if not _has_ended(term):
                    yield "a term of restriction has not ended"
            for term in granted.iterfind("{*}termOfGrant"):
                start = _days(text_at(term, "startDate"))
                if _has_ended(term) or (start and start[0] > now().date()):
                    yield "today is outside the term of the grant"


def on_showing(contents: list[Element]) -> Iterator[str]:
    """In PREMIS, MODS, Dublin Core and METSRights."""
    yield from _on_act(contents, _may_mean_showing)
    for content in contents:
        yield from _restricting(content.iter("{http://purl.org/dc/terms/}accessRights"))
        yield from _restricting(
            condition
            for condition in content.iter("{*}accessCondition")
            if re.search("restrict|embargo", condition.get("type", ""), re.I)
        )
    yield from _denied(contents, "DISPLAY", "DISCOVER")


def on_copying(contents: list[Element]) -> Iterator[str]:
    yield from _on_act(contents, _COPYING.search)
    yield from _denied(contents, "COPY", "DUPLICATE")


def _restricting(elements: Iterator[Element]) -> Iterator[str]:
    texts = (" ".join((element.text or "").split()) for element in elements)
    return (text for text in texts if not _FREE.fullmatch(text))


def _denied(contents: list[Element], *acts: str) -> Iterator[str]:
    for content in contents:
        for context in content.iter("{*}Context"):
            if context.get("CONTEXTCLASS", "GENERAL PUBLIC").upper() == "GENERAL PUBLIC":
                for permissions in context.iterfind("{*}Permissions"):
                    denied = (a for a in acts if permissions.get(a, "").lower() in ("false", "0"))
                    yield from (f"{act} is not permitted" for act in denied)


def _has_ended(term: Element) -> bool:
    end = _days(text_at(term, "endDate"))
    return end is not None and end[1] < now().date()


def _days(written: str) -> tuple[date, date] | None:
    """The first and the last that a date may mean. None for “OPEN”, and what cannot be read."""
    try:
        if year := re.fullmatch(r"(\d{4})(-\d\d)?", written):
            return date(int(year[1]), 1, 1), date(int(year[1]), 12, 31)
        day = parse_date(re.sub(r"T\d.*", "", written))
    except ValueError:
        return None
    return day, day
