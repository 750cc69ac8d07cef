"""Turtle, in Dublin Core terms and the PREMIS 3 ontology."""

from collections.abc import Iterator

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, serialize

from eaas.metadata import dublin_core
from eaas.metadata.inventory import Part
from eaas.metadata.markup import timestamp
from eaas.metadata.preservation import Entity, Happening, Preservation, identifier

PREFIXES = {
    "dcterms": "http://purl.org/dc/terms/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "premis": "http://www.loc.gov/premis/rdf/v3/",
    "hash": "http://id.loc.gov/vocabulary/preservation/cryptographicHashFunctions/",
    "relation": "http://id.loc.gov/vocabulary/preservation/relationshipSubType/",
    "pronom": "https://www.nationalarchives.gov.uk/PRONOM/",
    "prov": "http://www.w3.org/ns/prov#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
_RELATIONS = {
    "represents": "relation:rep",
    "includes": "relation:inc",
    "is included in": "relation:isi",
    "has source": "relation:hss",
    "requires": "relation:req",
}
_ALSO = {"has source": "dcterms:source", "requires": "dcterms:requires"}

Value = NamedNode | Literal | str | int | None


def node(id: str) -> NamedNode:
    return NamedNode(identifier(id).urn)


def rdf_document(preservation: Preservation) -> bytes:
    triples = sorted(dict.fromkeys(_triples(preservation)), key=lambda triple: str(triple.subject))
    return serialize(triples, format=RdfFormat.TURTLE, prefixes=PREFIXES) or b""


def _term(name: str) -> NamedNode:
    prefix, _, local = name.partition(":")
    return NamedNode(PREFIXES[prefix] + local)


def _say(id: str, type: str | None, *pairs: tuple[str, Value]) -> Iterator[Triple]:
    for predicate, value in (("rdf:type", _term(type) if type else None), *pairs):
        if value is not None and value != "":
            given = Literal(value) if isinstance(value, str | int) else value
            yield Triple(node(id), _term(predicate), given)


def _triples(preservation: Preservation) -> Iterator[Triple]:
    for entity in preservation.entities.values():
        yield from _entity(entity)
    id, artifact = preservation.id, preservation.export.artifact
    for name, text in dublin_core.statements(artifact):
        value = _term(f"dcmitype:{text}") if name == "type" else text
        yield from _say(id, None, (f"dcterms:{name}", value))
    rights = f"{id}/rights"
    access = preservation.restriction or "Public"
    yield from _say(id, None, ("dcterms:accessRights", access), ("premis:governedBy", node(rights)))
    yield from _say(rights, "premis:InstitutionalPolicy", ("premis:note", artifact.rights))
    for event in preservation.events:
        yield from _event(event)
    for name, type in preservation.agents.items():
        kind = "premis:Person" if type == "person" else "premis:SoftwareAgent"
        yield from _say(f"agent/{name}", kind, ("rdfs:label", name))


def _entity(entity: Entity) -> Iterator[Triple]:
    id = entity.id
    yield from _say(
        id,
        f"premis:{entity.category[0].upper()}{entity.category[1:]}",
        ("dcterms:identifier", id),
        ("rdfs:label", entity.name),
        ("premis:version", entity.version),
        ("premis:note", entity.note),
        *(("dcterms:type", function) for function in entity.functions),
    )
    for related in entity.relationships:
        for predicate in filter(None, (_RELATIONS[related.subtype], _ALSO.get(related.subtype))):
            yield from _say(id, None, (predicate, node(related.target)))
    for name, value in entity.properties.items():
        own = f"{id}/property/{name}"
        yield from _say(id, None, ("premis:policy", node(own)))
        yield from _say(
            own, "premis:SignificantProperties", ("rdfs:label", name), ("rdf:value", value)
        )
    if entity.part:
        yield from _file(id, entity.part)


def _file(id: str, part: Part) -> Iterator[Triple]:
    fixity = f"sha256/{part.sha256}"
    yield from _say(id, None, ("premis:size", part.size), ("premis:fixity", node(fixity)))
    yield from _say(
        fixity, "premis:Fixity", ("rdf:type", _term("hash:sha256")), ("rdf:value", part.sha256)
    )
    for format in part.formats:
        own = f"format/{format.name}"
        yield from _say(id, None, ("dcterms:format", node(own)))
        match = _term(f"pronom:{format.puid}") if format.puid else None
        yield from _say(
            own, "dcterms:FileFormat", ("rdfs:label", format.name), ("skos:exactMatch", match)
        )


def _event(event: Happening) -> Iterator[Triple]:
    yield from _say(
        event.id,
        "premis:Event",
        ("dcterms:type", event.type),
        ("dcterms:date", Literal(timestamp(event.at), datatype=_term("xsd:dateTime"))),
        ("premis:note", event.detail),
        ("premis:outcomeNote", event.outcome),
        ("premis:outcomeNote", event.outcome_note),
        ("prov:wasAssociatedWith", node(f"agent/{event.agent}")),
        *(("prov:wasAssociatedWith", node(f"agent/{name}")) for name in event.software),
        *(("prov:used", node(id)) for id in (*event.objects, event.source) if id),
        ("prov:generated", node(event.result) if event.result else None),
    )
