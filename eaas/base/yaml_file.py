"""The one reader of YAML that people write."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from eaas.base.errors import BadInput
from eaas.base.models import M, describe, location
from eaas.base.text import decode_unicode, read_limited

MAX_BYTES = 1_000_000
MAX_VALUES = 50_000
MAX_DEPTH = 30

Place = tuple[str | int, ...]


@dataclass
class YamlDocument:
    """A file's fields, with the line of each.

    Every scalar stays text until a model says what it is, so `version: 3.10` keeps its zero.
    """

    source: str
    fields: dict[str, Any] = field(default_factory=dict)
    lines: dict[Place, int] = field(default_factory=dict)

    def validate(self, model: type[M]) -> M:
        try:
            return model.model_validate(self.fields)
        except ValidationError as error:
            raise BadInput("\n".join(map(self.explain, error.errors()[:10]))) from error

    def explain(self, error: ErrorDetails) -> str:
        return f"{self.where(location(error))}: {describe(error)}"

    def where(self, place: Place) -> str:
        while place and place not in self.lines:
            place = place[:-1]
        return f"{self.source}, line {self.lines[place]}" if place else self.source


def read_yaml(path: Path) -> YamlDocument:
    return parse_yaml(decode_unicode(read_limited(path, MAX_BYTES), path), str(path))


def parse_yaml(text: str, source: str) -> YamlDocument:
    document = YamlDocument(source)
    # Editors leave tabs at line ends, and text pasted from a page has no-break spaces.
    text = re.sub(r"(?m)(?:^|(?<=[:-]))\xa0+", lambda run: " " * len(run[0]), text)
    text = "\n".join(line.rstrip(" \t\xa0") for line in text.split("\n"))
    # YAML would take a colour without quotes for a comment, and the setting would be lost.
    text = re.sub(r"(?mi)^( *\w+[ _-]colou?r *: +)(#\w+)(?= |$)", r'\1"\2"', text)
    try:
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        problem = "indent with spaces, not tabs" if "'\\t'" in str(error) else error.problem
        raise BadInput(f"{source}{line}: not valid YAML: {problem}") from error
    except (yaml.YAMLError, ValueError) as error:
        raise BadInput(f"{source}: not valid YAML: it holds bytes that are not text") from error
    except RecursionError as error:
        raise BadInput(f"{source}: nested deeper than {MAX_DEPTH} levels") from error
    if root is None or (value := _value(root, (), document)) is None:
        return document
    if not isinstance(value, dict):
        raise BadInput(f"{source}: should hold lines of the form “field: value”")
    document.fields = value
    return document


def _value(node: yaml.Node, place: Place, document: YamlDocument) -> Any:
    if len(place) > MAX_DEPTH:
        raise BadInput(f"{document.source}: nested deeper than {MAX_DEPTH} levels")
    if len(document.lines) > MAX_VALUES:
        raise BadInput(f"{document.source}: holds more than {MAX_VALUES:,} values")
    document.lines.setdefault(place, node.start_mark.line + 1)
    if isinstance(node, yaml.SequenceNode):
        return [_value(item, (*place, n), document) for n, item in enumerate(node.value)]
    if not isinstance(node, yaml.MappingNode):
        return None if node.tag.endswith(":null") else node.value
    fields = {}
    for key, item in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise BadInput(f"{document.source}, line {line}: a field's name should be a word")
        name = re.sub(r"[ -]+", "_", key.value.strip().lower())
        if (*place, name) in document.lines:
            raise BadInput(f"{document.source}, line {line}: {name} is given twice")
        document.lines[(*place, name)] = line
        if (value := _value(item, (*place, name), document)) is not None:
            fields[name] = value
    return fields
