"""The knowledge files: the one that comes with eaas, and the institution's own."""

import functools
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eaas.base.models import AnyCase, FieldError, Model, OneOrMany, Text
from eaas.base.yaml_file import read_yaml
from eaas.emulation.environment import Name
from eaas.media.bundled import any_bundled

OWN_FILE = "knowledge.yaml"
_SHIPPED = Path(__file__).with_name("knowledge.yaml")
_MAKERS = re.compile(r"^\W*(apple|adobe|macromedia|microsoft|intel|ms)\b")
_NOISE = re.compile(r"\b(16|32)[ -]?bit\b")
_WORD = re.compile(r"\d+(?:\.\d+)*|[^\W\d_]+")
_FILLERS = re.compile(
    r"for|windows|win|mac|macintosh|os|player|reader|pro|runtime|plug|in|plugin|extension"
    r"|install|installer|setup|disc|disk|cd|v|version"
)

Names = Annotated[tuple[Name, ...], OneOrMany]


class Product(Model):
    name: Name
    also: Names = ()
    kind: Annotated[Literal["software", "system"], AnyCase] = "software"
    versions: Names = ()
    source: Text = ""


class Inclusion(Model):
    module: Name
    has: Names
    source: Text = ""


class Format(Model):
    name: Name
    when: Annotated[dict[str, Names], Field(min_length=1)]
    needs: Names = ()
    version_from: Name | None = None
    """The key that says which version of the software a file needs."""
    in_projectors: bool = False
    """A projector on the disc plays it."""
    played_as: Name | None = None
    """Its name in environments' `suits.formats`."""
    only_starts: bool = False
    """Such a file is a way to start a work, and no need of a work that starts otherwise."""
    source: Text = ""

    def matches(self, facts: Mapping[str, str]) -> bool:
        return all(
            key in facts and facts[key].lower() in map(str.lower, values)
            for key, values in self.when.items()
        )


class KnowledgeFile(Model):
    format: int = 1
    products: tuple[Product, ...] = ()
    includes: tuple[Inclusion, ...] = ()
    formats: tuple[Format, ...] = ()
    bundled: Names = ()

    @model_validator(mode="after")
    def _known_format(self) -> Self:
        if self.format != 1:
            raise FieldError(("format",), f"this version of eaas reads format 1, not {self.format}")
        return self


class Release(Model):
    """A product, in one of its listed versions or in any."""

    product: Product
    version: str | None = None

    @property
    def name(self) -> str:
        return f"{self.product.name} {self.version}" if self.version else self.product.name

    @property
    def id(self) -> str:
        return f"{self.product.kind}:{slug(self.name)}"


class Knowledge:
    """A product or format of a later file replaces one of the same name in an earlier file."""

    def __init__(self, *files: KnowledgeFile) -> None:
        self.products = list({slug(p.name): p for f in files for p in f.products}.values())
        self.includes = [inclusion for file in files for inclusion in file.includes]
        self.formats = list({slug(r.name): r for f in files for r in f.formats}.values())
        self.bundled = any_bundled([word for file in files for word in file.bundled])
        text = "".join(file.model_dump_json() for file in files) + self.bundled.pattern
        self.digest = hashlib.sha256(text.encode()).hexdigest()
        self._by_name = {
            "".join(_words(name)): product
            for product in self.products
            for name in (*product.also, product.name)
        }

    def played_as(self, format: str) -> Format | None:
        return next((rule for rule in self.formats if rule.played_as == format), None)

    def reader(self, rule: Format, version: str | None) -> Release | None:
        """The release that reads this version of a format, where the format has versions."""
        if not (rule.version_from and rule.needs):
            return None
        return self.recognise(f"{self.release(rule.needs[0]).product.name} {version or ''}")

    def recognise(self, typed: str) -> Release | None:
        """From a name as people write it, such as `Apple Quicktime for Windows v2.1.2`."""
        plain = _NOISE.sub(" ", typed.lower())
        for words in _words(plain), _words(_MAKERS.sub("", plain)):
            for length in range(len(words), 0, -1):
                product = self._by_name.get("".join(words[:length]))
                if product and (release := _release(product, words[length:])):
                    return release
        return None

    def release(self, typed: str, kind: Literal["software", "system"] = "software") -> Release:
        """A name that is not recognised is a product of its own."""
        return self.recognise(typed) or Release(product=Product(name=typed[:200], kind=kind))


def load_knowledge(folder: Path) -> Knowledge:
    """Blocks. The files are parsed again only when the institution's has changed."""
    own = folder / OWN_FILE
    try:
        status = own.stat()
    except FileNotFoundError:
        return _load(None, ())
    return _load(own, (status.st_mtime_ns, status.st_size))


@functools.lru_cache(maxsize=4)
def _load(own: Path | None, state: tuple[int, ...]) -> Knowledge:
    return Knowledge(*(read_yaml(path).validate(KnowledgeFile) for path in (_SHIPPED, own) if path))


def slug(name: str) -> str:
    words = re.findall(r"[a-z0-9]+(?:\.[0-9]+)*", name.lower())
    short = "-".join(words)[:80]
    if name.isascii() and short:
        return short
    return "-".join(filter(None, [short, hashlib.sha256(name.lower().encode()).hexdigest()[:8]]))


def _words(text: str) -> list[str]:
    return _WORD.findall(text.lower())


def _release(product: Product, rest: list[str]) -> Release | None:
    """None where the name goes on as another product's does: `Windows Media Player`."""
    word = next((word for word in rest if not _FILLERS.fullmatch(word)), None)
    if word is None:
        return Release(product=product)
    for version in product.versions:
        if version.lower() == word:
            return Release(product=product, version=version)
    if not (number := _number(word)):
        return None
    reached = [version for version in product.versions if () < _number(version) <= number]
    return Release(product=product, version=max(reached, key=_number, default=None))


def _number(version: str) -> tuple[int, ...]:
    if not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})*", version):
        return ()
    return tuple(map(int, re.sub(r"(\.0+)+$", "", version).split(".")))
