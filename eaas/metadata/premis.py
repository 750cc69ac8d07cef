"""PREMIS 3."""

from eaas.metadata.constraints import Statute
from eaas.metadata.inventory import Part
from eaas.metadata.markup import XSI, Element, add, add_each, document, root
from eaas.metadata.preservation import OPEN_TO, Entity, Happening, Preservation

NAMESPACE = "http://www.loc.gov/premis/v3"
SCHEMA = "https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd"


def premis_document(preservation: Preservation) -> bytes:
    return document(premis(preservation))


def premis(preservation: Preservation) -> Element:
    """Objects in the order of `entities`, then events, agents and rights."""
    whole = root(NAMESPACE, "premis", SCHEMA, premis=NAMESPACE)
    whole.set("version", "3.0")
    for entity in preservation.entities.values():
        element = add(whole, "object")
        element.set(f"{{{XSI}}}type", f"premis:{entity.category}")
        _identifier(element, "object", entity.id)
        if entity is preservation.work:
            for kind, value in preservation.identifiers:
                _identifier(element, "object", value, kind)
            add(add(element, "preservationLevel"), "preservationLevelValue", preservation.level)
        _describe(element, entity, preservation.carrier(entity.part) if entity.part else None)
    for event in preservation.events:
        _event(add(whole, "event"), event)
    for name, type in preservation.agents.items():
        agent = add(whole, "agent")
        _identifier(agent, "agent", f"agent/{name}")
        add_each(agent, agentName=name, agentType=type)
    _rights(add(add(whole, "rights"), "rightsStatement"), preservation)
    for number, statute in enumerate(preservation.statutes, 1):
        _statute(add(add(whole, "rights"), "rightsStatement"), preservation.id, number, statute)
    return whole


def _identifier(parent: Element, of: str, value: str, type: str = "local") -> Element:
    name = f"{of}Identifier"
    return add_each(add(parent, name), **{f"{name}Type": type, f"{name}Value": value})


def _describe(element: Element, entity: Entity, carrier: str | None) -> None:
    for name, value in entity.properties.items():
        add_each(
            add(element, "significantProperties"),
            significantPropertiesType=name,
            significantPropertiesValue=value,
        )
    if entity.part:
        _characteristics(characteristics := add(element, "objectCharacteristics"), entity.part)
        for type, targets in entity.inhibitors.items():
            inhibitor = add_each(add(characteristics, "inhibitors"), inhibitorType=type)
            for target in targets:
                add(inhibitor, "inhibitorTarget", target)
    for level, function in enumerate(entity.functions, 1):
        add_each(
            add(element, "environmentFunction"),
            environmentFunctionType=function,
            environmentFunctionLevel=level,
        )
    if entity.functions:
        add_each(
            add(element, "environmentDesignation"),
            environmentName=entity.name,
            environmentVersion=entity.version,
            environmentDesignationNote=entity.note,
        )
    elif entity.part is None or entity.part.role in ("original", "attachment", "contained"):
        add_each(element, originalName=entity.name)
    if carrier:
        add(add(element, "storage"), "storageMedium", carrier)
    for related in entity.relationships:
        relationship = add(element, "relationship")
        add_each(relationship, relationshipType=related.type, relationshipSubType=related.subtype)
        _identifier(relationship, "relatedObject", related.target)
        if related.type == "dependency" and entity.category == "representation":
            add(relationship, "relatedEnvironmentPurpose", "render")


def _characteristics(element: Element, part: Part) -> None:
    add_each(add(element, "fixity"), messageDigestAlgorithm="SHA-256", messageDigest=part.sha256)
    add_each(element, size=part.size)
    for known in part.formats:
        format = add(element, "format")
        add_each(add(format, "formatDesignation"), formatName=known.name)
        if known.puid:
            registry = add(format, "formatRegistry")
            add_each(registry, formatRegistryName="PRONOM", formatRegistryKey=known.puid)
        if known.guessed:
            add(format, "formatNote", "Told from the file's name")


def _event(element: Element, event: Happening) -> None:
    _identifier(element, "event", event.id)
    add_each(element, eventType=event.type, eventDateTime=event.at)
    add_each(add(element, "eventDetailInformation"), eventDetail=event.detail)
    if event.outcome:
        outcome = add_each(add(element, "eventOutcomeInformation"), eventOutcome=event.outcome)
        if event.outcome_note:
            add(add(outcome, "eventOutcomeDetail"), "eventOutcomeDetailNote", event.outcome_note)
    _identifier(element, "linkingAgent", f"agent/{event.agent}")
    for name in event.software:
        agent = _identifier(element, "linkingAgent", f"agent/{name}")
        add(agent, "linkingAgentRole", "executing program")
    for id in event.objects:
        _identifier(element, "linkingObject", id)
    for role, linked in (("source", event.source), ("outcome", event.result)):
        if linked:
            add(_identifier(element, "linkingObject", linked), "linkingObjectRole", role)


def _statute(statement: Element, work: str, number: int, statute: Statute) -> None:
    _identifier(statement, "rightsStatement", f"{work}/statute/{number}")
    add(statement, "rightsBasis", "statute")
    add_each(
        add(statement, "statuteInformation"),
        statuteJurisdiction=statute.jurisdiction or "unknown",
        statuteCitation=statute.citation,
        statuteNote=statute.note,
    )
    _identifier(statement, "linkingObject", work)


def _rights(statement: Element, preservation: Preservation) -> None:
    _identifier(statement, "rightsStatement", f"{preservation.id}/rights")
    add(statement, "rightsBasis", "other")
    add_each(
        add(statement, "otherRightsInformation"),
        otherRightsBasis="institutional policy",
        otherRightsNote=preservation.export.artifact.rights,
    )
    granted = add(statement, "rightsGranted")
    add_each(granted, act="disseminate", restriction=preservation.restriction)
    if not (artifact := preservation.export.artifact).published:
        add_each(granted, restriction=OPEN_TO[artifact.access])
    if not artifact.downloads:
        add_each(add(statement, "rightsGranted"), act="replicate", restriction="Not by visitors")
    _identifier(statement, "linkingObject", preservation.id)
