"""The graph in the core ontology for dependencies (COD), with provenance in CIDOC CRM."""

from collections.abc import Iterable, Iterator
from urllib.parse import quote

from pyoxigraph import Literal, NamedNode, Triple

from eaas.catalog.tables.dependencies import GraphSource
from eaas.graph.facts import ANY_DEPENDENCY, ANY_MODULE, CURATOR
from eaas.graph.graph import Graph
from eaas.metadata import rdf

PREFIXES = {
    **rdf.PREFIXES,
    "cod": "urn:eaas:cod:1:",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "eaas": "urn:eaas:terms:1:",
    "embedded": "urn:eaas:embedded:",
    "module": "urn:eaas:module:",
    "moduletype": "urn:eaas:module-type:",
    "needs": "urn:eaas:dependency-type:",
    "origin": "urn:eaas:origin:",
    "profile": "urn:eaas:profile:",
}
DESCRIBING = {
    "name": "rdfs:label",
    "version": "premis:version",
    "risk": "eaas:risk",
    "note": "rdfs:comment",
}


def term(name: str) -> NamedNode:
    prefix, _, local = name.partition(":")
    return NamedNode(PREFIXES[prefix] + quote(local, safe=":"))


def say(subject: NamedNode, *pairs: tuple[str, rdf.Value]) -> Iterator[Triple]:
    for predicate, value in pairs:
        if value is not None and value != "":
            given = Literal(value) if isinstance(value, str | int) else value
            yield Triple(subject, term(predicate), given)


def graph_triples(graph: Graph, sources: Iterable[GraphSource]) -> Iterator[Triple]:
    yield from _ontology(graph)
    nodes = {id: term(f"module:{id}") for id in graph.modules}
    goals = {name: _goal(name) for name in graph.types.parents}
    for id, module in graph.modules.items():
        work = rdf.node(id.removeprefix("artifact:")) if id.startswith("artifact:") else None
        yield from say(
            nodes[id],
            *(("rdf:type", _kind(name)) for name in dict.fromkeys([ANY_MODULE, module.type])),
            *((predicate, getattr(module, field)) for field, predicate in DESCRIBING.items()),
            ("eaas:artifact", work),
            ("crm:P140i_was_attributed_by", term(f"origin:{module.origin}")),
        )
    stating: dict[tuple[str, str], None] = {}
    for each in graph.dependencies(graph.modules):
        yield Triple(nodes[each.module], goals[each.type], nodes[each.needs])
        if each.origin != graph.modules[each.module].origin:
            stating[each.module, each.origin] = None
    for id, origin in stating:
        yield from say(nodes[id], ("crm:P140i_was_attributed_by", term(f"origin:{origin}")))
    for id, profile in graph.profiles.items():
        yield from say(
            term(f"profile:{id}"),
            ("rdf:type", term("cod:Profile")),
            ("rdfs:label", profile.name),
            *(("cod:knows", nodes[known]) for known in profile.modules),
            ("crm:P140i_was_attributed_by", term(f"origin:{profile.origin}")),
        )
    for source in sources:
        yield from _provenance(source)


def _goal(name: str) -> NamedNode:
    return term("cod:depends" if name == ANY_DEPENDENCY else f"needs:{name}")


def _kind(name: str) -> NamedNode:
    return term("cod:Module" if name == ANY_MODULE else f"moduletype:{name}")


def _ontology(graph: Graph) -> Iterator[Triple]:
    module, profile = term("cod:Module"), term("cod:Profile")
    for kind in (module, profile):
        yield from say(kind, ("rdf:type", term("rdfs:Class")))
    for name, domain in (("cod:depends", module), ("cod:knows", profile)):
        ends = ("rdfs:domain", domain), ("rdfs:range", module)
        yield from say(term(name), ("rdf:type", term("rdf:Property")), *ends)
    for name, parent in graph.types.parents.items():
        if parent:
            yield from say(_goal(name), ("rdfs:subPropertyOf", _goal(parent)))
    for name, parent in graph.module_types.parents.items():
        if parent:
            yield from say(_kind(name), ("rdfs:subClassOf", _kind(parent)))


def _provenance(source: GraphSource) -> Iterator[Triple]:
    span = rdf.node(f"origin/{source.origin}/{source.changed_at.isoformat()}")
    name = "Curators" if source.origin == CURATOR else "eaas"
    actor = rdf.node(f"agent/{name}")
    yield from say(
        term(f"origin:{source.origin}"),
        ("rdf:type", term("crm:E13_Attribute_Assignment")),
        ("rdfs:label", source.origin),
        ("crm:P14_carried_out_by", actor),
        ("crm:P3_has_note", source.agent and f"Last changed by {source.agent}"),
        ("crm:P4_has_time-span", span),
    )
    yield from say(actor, ("rdf:type", term("crm:E39_Actor")), ("rdfs:label", name))
    end = Literal(source.changed_at.isoformat(), datatype=term("xsd:dateTime"))
    yield from say(span, ("rdf:type", term("crm:E52_Time-Span")), ("crm:P82b_end_of_the_end", end))
