"""Renewing the shipped catalogues. In a checkout, run this module with `python -m`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from eaas.base import resources
from eaas.base.settings import Settings
from eaas.base.yaml_file import read_yaml
from eaas.workflows.appearance.languages import SHIPPED, TEMPLATE

_CHECKOUT = resources.FRONTEND.parent
_IN_PAGES = {"_": None, "ngettext": (1, 2)}
_SOURCES: list[tuple[str, str, dict[str, Any]]] = [
    ("frontend/templates/**/*.html", "jinja2.ext:babel_extract", _IN_PAGES),
    ("frontend/static/**/*.js", "javascript", _IN_PAGES),
    ("eaas/**/*.py", "python", {"translatable": None, "translatable_plural": (1, 2)}),
]
_OPTIONS = {"silent": "false", "parse_template_string": True}
_VOCABULARY = _CHECKOUT / "eaas/metadata/vocabulary.yaml"
_WORDING = ("label", "warning", "connection_warning")
_HEADER = "# What visitors of eaas read. Keep each {placeholder} as it is."


def extract() -> Catalog:
    catalog = Catalog(project="eaas", header_comment=_HEADER, fuzzy=False)
    for path, id in _marked():
        catalog.add(id, locations=[(path.relative_to(_CHECKOUT).as_posix(), 0)])
    return catalog


def renew() -> None:
    template = extract()
    _write(TEMPLATE, template)
    for path in SHIPPED.glob("*.po"):
        with path.open("rb") as file:
            catalog = read_po(file)
        catalog.update(template, no_fuzzy_matching=True)
        _write(path, catalog)


def _marked() -> Iterator[tuple[Path, str | tuple[str, ...]]]:
    for pattern, method, keywords in _SOURCES:
        for path in sorted(_CHECKOUT.glob(pattern)):
            source = path.read_text("utf-8")
            if any(f"{keyword}(" in source for keyword in keywords):
                for found in extract_from_file(method, path, keywords, options=_OPTIONS):
                    yield path, found[1]
    for path in [_VOCABULARY, *sorted(resources.EMULATORS.glob("*/emulator.yaml"))]:
        keys = _WORDING if path == _VOCABULARY else ("message",)
        yield from ((path, id) for id in _values(read_yaml(path).fields, keys))
    for path in sorted(resources.ENVIRONMENTS.glob("*.yaml")):
        yield path, read_yaml(path).fields["name"]
    for name in "site_name", "site_introduction":
        yield _CHECKOUT / "eaas/base/settings.py", Settings.model_fields[name].default


def _values(node: object, keys: tuple[str, ...]) -> Iterator[str]:
    if isinstance(node, list):
        for item in node:
            yield from _values(item, keys)
    elif isinstance(node, dict):
        for key, value in node.items():
            yield from [value] if key in keys else _values(value, keys)


def _write(path: Path, catalog: Catalog) -> None:
    with path.open("wb") as file:
        write_po(file, catalog, width=100, include_lineno=False, ignore_obsolete=True)


if __name__ == "__main__":
    renew()
