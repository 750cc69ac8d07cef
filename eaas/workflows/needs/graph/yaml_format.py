"""The graph as YAML.

`base.yaml_file` respells keys, which here are names, and is for small files. This reads libyaml's
events in one pass instead, and shares that module's way of naming mistakes.
"""

import re
from collections.abc import Iterator
from typing import Any

import yaml

from eaas.base.errors import BadInput
from eaas.base.yaml_file import Place, YamlDocument
from eaas.graph.graph import Graph

_NAMED_BY_USERS = {("types",), ("module_types",), ("profiles",), ("profile_names",)}
_NULLS = {"", "~", "null", "Null", "NULL"}
_DEEPEST = 4


def read_graph_yaml(text: str, source: str) -> YamlDocument:
    document = YamlDocument(source)
    text = "\n".join(line.rstrip(" \t") for line in text.replace("\xa0", " ").split("\n"))
    try:
        events = yaml.parse(text, Loader=yaml.CSafeLoader)
        roots = [
            _value(next(events), events, (), document)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = "".join(text.split("\n")[line : line + 1]).lstrip(" ").startswith("\t")
        problem = "indent with spaces, not tabs" if tabbed else error.problem
        raise BadInput(f"{source}, line {line + 1}: not valid YAML: {problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise BadInput(f"{source}: not valid YAML: it holds bytes that are not text") from error
    roots = [root for root in roots if root is not None]
    if len(roots) != 1 or not isinstance(roots[0], dict):
        raise BadInput(f"{source}: should be one document of modules, dependencies and profiles")
    document.fields = roots[0]
    return document


def _value(event: Any, events: Iterator[Any], place: Place, document: YamlDocument) -> Any:
    if isinstance(event, yaml.ScalarEvent):
        return None if not event.style and event.value in _NULLS else event.value
    if isinstance(event, yaml.AliasEvent):
        raise _mistake(document, event, f"write out what *{event.anchor} stands for")
    if len(place) > _DEEPEST:
        raise _mistake(document, event, "nested too deeply")
    if isinstance(event, yaml.SequenceStartEvent):
        items: list[Any] = []
        while not isinstance(event := next(events), yaml.SequenceEndEvent):
            if len(place) == 1:
                document.lines[(*place, len(items))] = event.start_mark.line + 1
            if (item := _value(event, events, (*place, len(items)), document)) is not None:
                items.append(item)
        return items
    fields, named = {}, place in _NAMED_BY_USERS
    while not isinstance(key := next(events), yaml.MappingEndEvent):
        if not isinstance(key, yaml.ScalarEvent):
            raise _mistake(document, key, "a field's name should be a word")
        name = key.value.strip() if named else re.sub(r"[ -]+", "_", key.value.strip().lower())
        if name in fields:
            raise _mistake(document, key, f"{name} is given twice")
        if len(place) < 2 and key.start_mark:
            document.lines[(*place, name)] = key.start_mark.line + 1
        fields[name] = _value(next(events), events, (*place, name), document)
    return fields if named else {k: v for k, v in fields.items() if v is not None}


def _mistake(document: YamlDocument, event: Any, cause: str) -> BadInput:
    return BadInput(f"{document.source}, line {event.start_mark.line + 1}: {cause}")


def graph_yaml(graph: Graph) -> bytes:
    fields = {
        "version": 1,
        "types": dict(graph.types.parents),
        "module_types": dict(graph.module_types.parents),
        "modules": [
            {name: value for name, value in module._asdict().items() if value and name != "origin"}
            for module in graph.modules.values()
        ],
        "dependencies": [
            {"from": each.module, "to": each.needs, "type": each.type}
            for each in graph.dependencies(graph.modules)
        ],
        "profiles": {id: list(profile.modules) for id, profile in graph.profiles.items()},
        "profile_names": {id: each.name for id, each in graph.profiles.items() if each.name},
    }
    text = yaml.dump(
        fields,
        Dumper=yaml.CSafeDumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
    )
    return text.encode()
