"""Validating a bag that anyone may have made. A path in it is only ever a key to what is there."""

import contextlib
import hashlib
import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from eaas.base.checksums import digest_named, first_of
from eaas.base.errors import BadInput
from eaas.base.text import human_size, printable, tidy, unicode_encoding
from eaas.metadata.bag import CHUNK
from eaas.metadata.bag.members import DAMAGE, DECLARATION, Member, members_of, tops

_LARGEST_MANIFEST = 64_000_000
_LARGEST_DECLARATION = 10_000
_MANIFEST = re.compile(r"(tag)?manifest-([\w-]+)\.txt")
_LITTER = re.compile(
    r"(^|/)(__MACOSX/.*|\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*|[^/]*\.eaas\.json)$"
)


class InvalidBag(BadInput):
    def __init__(self, source: Path, *faults: str) -> None:
        super().__init__(f"{source}: not a valid bag: {first_of(faults)}")
        self.faults = faults


class Bag:
    """It is complete once made, and valid once `validate` has passed."""

    def __init__(self, source: Path, members: dict[str, Member]) -> None:
        self._source, self.members = source, members
        self._checksums: dict[str, dict[str, str]] = {}
        self.warnings: list[str] = []
        self.manifests: list[str] = []
        """Those of the payload that can be checked."""
        self._version, self._encoding = self._declaration()
        faults = []
        for name in sorted(members):
            if not (manifest := _MANIFEST.fullmatch(name)):
                continue
            if algorithm := digest_named(manifest[2]):
                faults += self._read_manifest(name, algorithm, of_payload=not manifest[1])
            else:
                self.warnings.append(f"{name}: its algorithm is not known, so it was not checked")
        if not self.manifests:
            raise InvalidBag(source, "it has no manifest in a known algorithm, such as SHA-256")
        for name in members:
            if name.startswith("data/") and name not in self._checksums:
                if _LITTER.search(name):
                    self.warnings.append(_fault(name, "is in no manifest, and was left out"))
                else:
                    faults.append(_fault(name, "is in no manifest"))
        if faults := faults or list(self._missing_from_a_manifest()):
            raise InvalidBag(source, *dict.fromkeys(faults))

    @property
    def sizes(self) -> dict[str, int]:
        """Of the payload and of every tag file."""
        return {
            name: member.size
            for name, member in self.members.items()
            if name in self._checksums or not _LITTER.search(name)
        }

    def read(self, name: str, limit: int) -> bytes:
        if self.members[name].size > limit:
            raise self._invalid(name, f"is larger than the limit of {human_size(limit)}")
        return b"".join(self.chunks(name))

    def chunks(self, name: str, known: "hashlib._Hash | None" = None) -> Iterator[bytes]:
        """Fails at the end where they do not match the manifests. `known` is a new SHA-256."""
        expected = self._checksums.get(name, {})
        digests = {a: hashlib.new(a, usedforsecurity=False) for a in expected}
        digests |= {"sha256": known} if known else {}
        try:
            with self.members[name].open() as file:
                while chunk := file.read(CHUNK):
                    for digest in digests.values():
                        digest.update(chunk)
                    yield chunk
        except DAMAGE as error:
            raise self._invalid(name, f"cannot be read: {error}") from error
        if any(digests[algorithm].hexdigest() != value for algorithm, value in expected.items()):
            raise self._invalid(name, "does not match its checksum in the manifest")

    def validate(self, names: Iterable[str], take: Callable[[str], None]) -> None:
        """`take` reads a file's `chunks` to their end. Every damaged file is reported."""
        faults: list[str] = []
        for name in names:
            try:
                take(name)
            except InvalidBag as error:
                faults += error.faults
        # Last, since it cannot say which file is at fault.
        if faults := faults or list(self._wrong_totals()):
            raise InvalidBag(self._source, *faults)

    def _declaration(self) -> tuple[int, str]:
        """The major version, and the encoding of the other tag files."""
        if DECLARATION not in self.members:
            raise InvalidBag(self._source, f"it has no {DECLARATION}")
        data = self.read(DECLARATION, _LARGEST_DECLARATION)
        text = tidy(data.decode(unicode_encoding(data), "replace"))
        version = re.fullmatch(r"(\d{1,3})\.\d+", _tag(text, "BagIt-Version"))
        if not version:
            raise self._invalid(DECLARATION, "gives no BagIt-Version, such as 1.0")
        if int(version[1]) > 1:
            raise self._invalid(DECLARATION, f"gives version {version[0]}; eaas reads up to 1.0")
        if not (encoding := _tag(text, "Tag-File-Character-Encoding")):
            raise self._invalid(DECLARATION, "gives no Tag-File-Character-Encoding")
        try:
            b"text".decode(encoding, "replace")
        except (LookupError, ValueError):
            cause = f"gives the unknown encoding “{printable(encoding[:40])}”"
            raise self._invalid(DECLARATION, cause) from None
        return int(version[1]), encoding

    def _text(self, name: str) -> str:
        data = self.read(name, _LARGEST_MANIFEST)
        shown = unicode_encoding(data)
        return tidy(data.decode(self._encoding if shown == "utf-8" else shown, "replace"))

    def _read_manifest(self, name: str, algorithm: str, *, of_payload: bool) -> list[str]:
        self.manifests += [name] if of_payload else []
        faults, absent = [], []
        for number, line in enumerate(self._text(name).split("\n"), 1):
            if not line.strip():
                continue
            if not (entry := re.fullmatch(r"([0-9A-Fa-f]+)[ \t]+\*?(?:\./)?(.+)", line)):
                raise self._invalid(name, f"has no checksum and path in line {number}")
            value = entry[1].lower()
            if (path := self._member(entry[2])) is None:
                absent.append(entry[2])
            elif path.startswith("data/") != of_payload:
                faults.append(_fault(path, f"does not belong in {name}"))
            elif self._checksums.setdefault(path, {}).setdefault(algorithm, value) != value:
                faults.append(_fault(path, "has two different checksums"))
        lines = self._text("fetch.txt").split("\n") if "fetch.txt" in self.members else []
        remote = {words[2] for line in lines if len(words := line.split(None, 2)) == 3}
        to_fetch = "is only named in fetch.txt; eaas fetches nothing, so complete the bag first"
        return faults + [
            _fault(path, to_fetch if path in remote else "is in a manifest, but not in the bag")
            for path in absent
        ]

    def _member(self, written: str) -> str | None:
        """Not every tool encodes a percent sign, and some on Windows write backslashes."""
        decoded = re.sub("(?i)%(25|0A|0D)", lambda code: chr(int(code[1], 16)), written)
        spellings = (written, decoded, decoded.replace("\\", "/"), decoded.rstrip())
        return next((path for path in spellings if path in self.members), None)

    def _missing_from_a_manifest(self) -> Iterator[str]:
        """Before version 1.0, one manifest was enough for a file."""
        for manifest in self.manifests if self._version else ():
            algorithm = digest_named(manifest.removeprefix("manifest-").removesuffix(".txt"))
            for name, stated in self._checksums.items():
                if name.startswith("data/") and algorithm not in stated:
                    yield _fault(name, f"is not in {manifest}")

    def _wrong_totals(self) -> Iterator[str]:
        info = self._text("bag-info.txt") if "bag-info.txt" in self.members else ""
        sizes = [size for name, size in self.sizes.items() if name.startswith("data/")]
        if oxum := _tag(info, "Payload-Oxum"):
            totals = re.fullmatch(r"(\d{1,20})\.(\d{1,20})", oxum)
            if not totals or (int(totals[1]), int(totals[2])) != (sum(sizes), len(sizes)):
                yield (
                    f"bag-info.txt gives the Payload-Oxum {printable(oxum[:50])}, "
                    f"but the payload's is {sum(sizes)}.{len(sizes)}"
                )

    def _invalid(self, name: str, cause: str) -> InvalidBag:
        return InvalidBag(self._source, _fault(name, cause))


def _fault(name: str, cause: str) -> str:
    return f"{printable(name[:300])} {cause}"


def _tag(text: str, label: str) -> str:
    found = re.search(rf"(?im)^{label}[ \t]*:(.*)", text)
    return found[1].strip() if found else ""


@contextlib.contextmanager
def open_bag(path: Path) -> Iterator[Bag]:
    with contextlib.ExitStack() as stack:
        try:
            members = members_of(path, stack)
        except DAMAGE as error:
            raise BadInput(f"{path}: cannot be read as a bag: {error}") from error
        top, *more = tops(members) or [""]
        if more:
            raise BadInput(f"{path}: holds several bags; give each of them by itself")
        bag = Bag(path, {n.removeprefix(top): m for n, m in members.items() if n.startswith(top)})
        if outside := [n for n in members if not (n.startswith(top) or _LITTER.search(n))]:
            bag.warnings.append(f"Outside the bag, and left out: {printable(first_of(outside))}")
        yield bag
