"""What stands in the way of a migration: encryption (R12 of a survey) and statutes (R21)."""

import re
from collections.abc import Iterator
from typing import Any

from eaas.base.models import M, Model, Text
from eaas.metadata.export import Export
from eaas.metadata.inventory import Part

_MOST_TARGETS = 1000
_PROTECTIONS = {"encrypted": "password protection", "protected": "Director protection"}
_STATUTE = re.compile(
    r"^[ \t]*(?:statute|law)[ \t]*:(?P<citation>.*?\S.*?)(?:\[(?P<jurisdiction>[^][\n]+)\][. ]*)?$",
    re.I | re.M,
)


class Statute(Model):
    citation: Text
    jurisdiction: Text = ""
    note: Text = ""


class Inhibitor(Model):
    file: Text
    """The name of the file that it was stated of."""
    type: Text
    target: Text = ""


def statutes(export: Export) -> list[Statute]:
    """Those that a curator cites in the rights, and those of the packages that it came in."""
    cited = (
        Statute(citation=found["citation"], jurisdiction=found["jurisdiction"] or "")
        for found in _STATUTE.finditer(export.artifact.rights)
    )
    return list(dict.fromkeys((*cited, *_taken_over(export, "statutes", Statute))))


def inhibitors(export: Export, parts: list[Part]) -> dict[str, dict[str, list[str]]]:
    """By the path of a part: the targets of each type."""
    found: dict[str, dict[str, dict[str, None]]] = {}

    def add(part: Part, type: str, target: str) -> None:
        found.setdefault(part.path, {}).setdefault(type, {})[target] = None

    media = zip(export.artifact.media, export.contents.media, strict=True)
    for place, (medium, contents) in enumerate(media):
        image = next((p for p in parts if (p.medium, p.sha256) == (place, medium.sha256)), None)
        for file in (file for files in contents.files for file in files):
            for key, type in _PROTECTIONS.items():
                if image and file.metadata.get(key) is True:
                    add(image, type, file.path)
    for stated in _taken_over(export, "inhibitors", Inhibitor):
        if own := next((p for p in parts if p.name.rpartition("/")[2] == stated.file), None):
            add(own, stated.type, stated.target)
        elif folder := next((p for p in parts if p.name.endswith(".tar")), None):
            add(folder, stated.type, ": ".join(filter(None, (stated.file, stated.target))))
    return {
        path: {type: _cut(list(filter(None, targets))) for type, targets in types.items()}
        for path, types in found.items()
    }


def _cut(targets: list[str]) -> list[str]:
    more = len(targets) - _MOST_TARGETS
    return targets[:_MOST_TARGETS] + ([f"and {more:,} more files"] if more > 0 else [])


def _taken_over(export: Export, key: str, model: type[M]) -> Iterator[M]:
    """An event that was imported may hold anything."""
    for event in export.events:
        stated: Any = event.detail.get(key) if event.type == "import" else None
        for fields in stated if isinstance(stated, list) else ():
            try:
                yield model.model_validate(fields)
            except ValueError:
                continue
