"""What a METS package says of its work: identifiers, description, rights and events."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from eaas.metadata.constraints import Inhibitor, Statute
from eaas.metadata.markup import Element
from eaas.metadata.survey.mapping import leaves

_DUBLIN_CORE = ("{http://purl.org/dc/elements/1.1/}*", "{http://purl.org/dc/terms/}*")
_MODS = {"m": "http://www.loc.gov/mods/v3"}
_FROM_MODS = {
    "title": "m:titleInfo[not(@type)]",
    "creator": "m:name",
    "date": "m:originInfo/m:dateCreated | m:originInfo/m:dateIssued | m:originInfo/m:copyrightDate",
    "description": "m:abstract",
    "rights": "m:accessCondition",
    "identifier": "m:identifier[not(@invalid)]",
}
_REFINES = {
    "abstract": "description",
    "created": "date",
    "issued": "date",
    "license": "rights",
    "accessRights": "rights",
}
# Notes and documents tell of donors and agreements, and stay in the METS file.
_INTERNAL = re.compile(r"(?!copyrightNote)\w*(Note|Documentation\w*|Agreement\w*):")


@dataclass(frozen=True)
class EarlierEvent:
    identifier: str
    type: str
    date: str
    """As it was written."""
    detail: str
    outcome: str
    note: str
    agent: str


def text_at(element: Element, path: str) -> str:
    """Of all that the local names lead to."""
    found = element.iterfind("/".join(f"{{*}}{step}" for step in path.split("/")))
    return "; ".join(filter(None, ((child.text or "").strip() for child in found)))


def premis(contents: Iterable[Element], name: str) -> Iterator[Element]:
    """Of any version."""
    for content in contents:
        yield from (found for found in content.iter(f"{{*}}{name}") if "premis" in str(found.tag))


def dublin_core(contents: Iterable[Element]) -> dict[str, list[str]]:
    """The texts of each element, from Dublin Core itself and from MODS."""
    said: dict[str, dict[str, None]] = {}
    for content in contents:
        for name, text in (*_of_dublin_core(content), *_of_mods(content)):
            if text:
                said.setdefault(name, {})[text] = None
    return {name: list(texts) for name, texts in said.items()}


def _of_dublin_core(content: Element) -> Iterator[tuple[str, str]]:
    for element in content.iter(*_DUBLIN_CORE):
        name = str(element.tag).rpartition("}")[2]
        yield _REFINES.get(name, name), (element.text or "").strip()


def _of_mods(content: Element) -> Iterator[tuple[str, str]]:
    for mods in content.iter(f"{{{_MODS['m']}}}mods"):
        for name, path in _FROM_MODS.items():
            for element in mods.xpath(path, namespaces=_MODS):
                if name == "title":
                    main = f"{text_at(element, 'nonSort')} {text_at(element, 'title')}".strip()
                    yield name, ": ".join(filter(None, (main, text_at(element, "subTitle"))))
                elif name == "creator":
                    yield name, text_at(element, "displayForm") or _personal_name(element)
                else:
                    yield name, (element.text or "").strip()


def _personal_name(name: Element) -> str:
    parts = [part for part in name.iterfind("{*}namePart") if part.get("type") != "date"]
    parts.sort(key=lambda part: part.get("type") != "given")
    return " ".join((part.text or "").strip() for part in parts).strip()


def identifiers(objects: Iterable[Element]) -> Iterator[tuple[str, str]]:
    """The type and value of each."""
    for object in objects:
        for own in object.iterfind("{*}objectIdentifier"):
            yield text_at(own, "objectIdentifierType"), text_at(own, "objectIdentifierValue")


def rights(contents: list[Element]) -> list[str]:
    """What may be public of each statement, as one line."""
    statements = (*premis(contents, "rightsStatement"), *premis(contents, "permissionStatement"))
    lines = [
        "; ".join(_in_words(leaf) for leaf in leaves(statement) if not _INTERNAL.match(leaf))
        for statement in statements
    ]
    for content in contents:
        lines += [(found.text or "").strip() for found in content.iter("{*}RightsDeclaration")]
    return list(dict.fromkeys(filter(None, lines)))


def statutes(contents: list[Element]) -> list[Statute]:
    found = (
        Statute(
            citation=text_at(statute, "statuteCitation"),
            jurisdiction=text_at(statute, "statuteJurisdiction"),
            note=text_at(statute, "statuteNote"),
        )
        for statute in premis(contents, "statuteInformation")
    )
    return [statute for statute in dict.fromkeys(found) if statute.citation]


def inhibitors(contents: list[Element], file: str) -> list[Inhibitor]:
    """Without their keys, which stay in the METS file."""
    return [
        Inhibitor(file=file, type=type, target=target)
        for found in premis(contents, "inhibitors")
        if (type := text_at(found, "inhibitorType"))
        for target in [each.text or "" for each in found.iterfind("{*}inhibitorTarget")] or [""]
    ]


def _in_words(leaf: str) -> str:
    name, _, text = leaf.partition(": ")
    return f"{re.sub('(?<=[a-z])(?=[A-Z])', ' ', name).lower()}: {text}"


def events(contents: list[Element]) -> list[EarlierEvent]:
    names = {
        text_at(identifier, "agentIdentifierValue"): text_at(agent, "agentName")
        for agent in premis(contents, "agent")
        for identifier in agent.iterfind("{*}agentIdentifier")
    }
    return list(dict.fromkeys(_event(event, names) for event in premis(contents, "event")))


def _event(event: Element, names: dict[str, str]) -> EarlierEvent:
    linked = event.iterfind("{*}linkingAgentIdentifier")
    agents = (text_at(link, "linkingAgentIdentifierValue") for link in linked)
    outcome = "eventOutcomeInformation/eventOutcome"
    return EarlierEvent(
        text_at(event, "eventIdentifier/eventIdentifierValue"),
        text_at(event, "eventType"),
        text_at(event, "eventDateTime"),
        text_at(event, "eventDetail") or text_at(event, "eventDetailInformation/eventDetail"),
        text_at(event, outcome),
        text_at(event, f"{outcome}Detail/eventOutcomeDetailNote")
        or text_at(event, f"{outcome}Detail"),
        "; ".join(dict.fromkeys(names.get(id) or id for id in agents if id)),
    )
