"""Reading the core ontology. Its terms are known by their local names, in any namespace."""

import re
from collections import defaultdict
from typing import Any
from urllib.parse import unquote

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from eaas.base.errors import BadInput
from eaas.base.yaml_file import YamlDocument
from eaas.workflows.needs.graph.rdf_writing import DESCRIBING, PREFIXES, term

_OURS = [PREFIXES[prefix] for prefix in ("module", "moduletype", "needs", "profile", "cod")]
# An entity that is long, or made of others, can swell a small file into gigabytes.
_SWELLING = re.compile(r"""<!ENTITY(?!\s+[\w.-]+\s+("[^"&]{0,200}"|'[^'&]{0,200}')\s*>)""")

Pairs = list[tuple[Any, Any]]


def read_graph_rdf(text: str, format: RdfFormat, source: str) -> YamlDocument:
    """The same fields as the YAML has, without lines."""
    said = _by_predicate(text, format, source)
    typed = said[term("rdf:type")]
    kinds = _tree(said[term("rdfs:subClassOf")], [kind for _, kind in typed], {"Module"})
    goals = _tree(said[term("rdfs:subPropertyOf")], list(said), {"depends", "dependsOn"})
    knows = [pair for by in list(said) if _name(by) == "knows" for pair in said[by]]
    profiles: dict[Any, list[str]] = {
        node: [] for node, kind in typed if _name(kind) in ("Profile", "DCProfile")
    }
    modules: dict[Any, dict[str, str]] = {}

    def module(node: Any) -> str:
        if not isinstance(node, NamedNode):
            raise BadInput(f"{source}: a module needs an IRI, but one is {str(node)[:80]}")
        if node not in modules:
            modules[node] = {"id": _name(node)}
        return modules[node]["id"]

    for node, kind in typed:
        if kind in kinds:
            module(node)
            if kinds[kind] and _is_below(kind, modules[node].get("type"), kinds):
                modules[node]["type"] = _name(kind)
    dependencies = [
        {"from": module(node), "to": module(needs), "type": _name(goal) if parent else []}
        for goal, parent in goals.items()
        for node, needs in said[goal]
    ]
    for node, known in knows:
        if node in profiles:
            profiles[node].append(module(known))
    for field, predicate in DESCRIBING.items():
        for node, value in said[term(predicate)]:
            if node in modules and isinstance(value, Literal):
                modules[node][field] = value.value
    if not modules and not profiles and not kinds and not said[term("rdfs:domain")]:
        raise BadInput(f"{source}: holds no Module, Profile or depends of the core ontology")
    _refuse_namesakes(list(modules), source)
    _refuse_namesakes(list(profiles), source)
    labels = said[term("rdfs:label")]
    fields = {
        "types": _parents(goals),
        "module_types": _parents(kinds),
        "modules": list(modules.values()),
        "dependencies": dependencies,
        "profiles": {_name(node): known for node, known in profiles.items()},
        "profile_names": {_name(node): name.value for node, name in labels if node in profiles},
    }
    return YamlDocument(source, fields)


def _by_predicate(text: str, format: RdfFormat, source: str) -> dict[Any, Pairs]:
    if format == RdfFormat.RDF_XML:
        if _SWELLING.search(text):
            raise BadInput(f"{source}: an XML entity may only stand for a short, plain text")
        # The text has been decoded, whatever encoding it declares.
        text = re.sub(r"\A\s*<\?xml[^>]*>", "", text)
    said: dict[Any, Pairs] = defaultdict(list)
    try:
        for quad in parse(text, format, base_iri="file:///import"):
            if isinstance(quad.object, NamedNode | BlankNode | Literal):
                said[quad.predicate].append((quad.subject, quad.object))
    except SyntaxError as error:
        raise BadInput(f"{source}: not valid {format.name}: {error.msg}") from error
    return said


def _name(node: Any) -> str:
    iri: str = node.value
    own = next((iri.removeprefix(start) for start in _OURS if iri.startswith(start)), None)
    return unquote(own or re.split(r"[#/]", iri.rstrip("#/"))[-1])


def _tree(below: Pairs, used: list[Any], roots: set[str]) -> dict[Any, Any]:
    """Each term under one of the roots, with its parent; the roots have None."""
    children = defaultdict(list)
    for child, parent in below:
        children[parent].append(child)
    waiting = [node for node in dict.fromkeys([*used, *children]) if _name(node) in roots]
    parents: dict[Any, Any] = dict.fromkeys(waiting)
    while waiting:
        parent = waiting.pop()
        for child in children[parent]:
            if child not in parents:
                parents[child] = parent
                waiting.append(child)
    return parents


def _is_below(kind: Any, other: str | None, parents: dict[Any, Any]) -> bool:
    while kind is not None and _name(kind) != other:
        kind = parents[kind]
    return other is None or kind is not None


def _parents(tree: dict[Any, Any]) -> dict[str, str | None]:
    return {
        _name(node): _name(parent) if tree[parent] else None
        for node, parent in tree.items()
        if parent
    }


def _refuse_namesakes(nodes: list[Any], source: str) -> None:
    first: dict[str, Any] = {}
    for node in nodes:
        if (other := first.setdefault(_name(node), node)) != node:
            raise BadInput(f"{source}: {other} and {node} would both be called “{_name(node)}”")
