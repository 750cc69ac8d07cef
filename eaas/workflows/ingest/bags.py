"""Bags as something to ingest: validated, with the payload apart from the tags. All of it blocks.

Tags often name a donor, so none may become a description, a thumbnail or a file on a disc.
"""

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from unicodedata import normalize

from eaas.base.errors import BadInput, Unavailable
from eaas.base.progress import Progress
from eaas.base.text import file_name, human_size, printable
from eaas.media.containers import group
from eaas.media.containers.checksum_files import Verified
from eaas.media.containers.recognition import sheet_for
from eaas.media.containers.workspace import expansion_limit
from eaas.media.mastering import loose_files
from eaas.metadata.bag.members import DECLARATION, PACKED, bag_around, is_bag
from eaas.metadata.bag.reading import Bag, open_bag
from eaas.workflows.ingest.mets_files import is_mets

_DEEPEST = 4
# The last is the folder of an upload.
_UNTELLING_NAMES = ("", "bag", "files")


@dataclass
class Unbagged:
    paths: list[Path] = field(default_factory=list)
    """Those that were given, with a copy of its payload in place of each bag."""
    tags: dict[str, Path] = field(default_factory=dict)
    verified: list[Verified] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    origins: dict[Path, Path] = field(default_factory=dict)

    def attach_tags(self, attachments: dict[str, Path]) -> None:
        for name, path in self.tags.items():
            while name in attachments:
                name = f"_{name}"
            attachments[name] = path

    @contextlib.contextmanager
    def naming_origins(self) -> Iterator[None]:
        """A fault in a copy is told of the file that the curator knows."""
        try:
            yield
        except BadInput as error:
            message = str(error)
            for copy, origin in reversed(self.origins.items()):
                message = message.replace(str(copy), str(origin))
            if message == str(error):
                raise
            raise BadInput(message) from error


def whole_bags(paths: Sequence[Path]) -> list[Path]:
    """A shell's `*` in a bag names its parts, which stand for the bag."""
    bags = {path.parent for path in paths if path.name == DECLARATION and path.is_file()}
    return list(dict.fromkeys(path.parent if path.parent in bags else path for path in paths))


def bags_among(folder: Path, files: Sequence[Path]) -> list[Path]:
    """The outermost bags that these files of a folder are, or are tags of."""
    homes = {file.parent for file in files if file.suffix == ".txt"}
    packed = {file for file in files if PACKED.search(file.name)}
    found: list[Path] = []
    for path in sorted(homes | packed):
        inner = found and path.is_relative_to(found[-1])
        if not inner and path.is_relative_to(folder) and is_bag(path):
            found.append(path)
    return found


def validate_bag(path: Path, progress: Progress) -> None:
    with open_bag(path) as bag:
        _read(bag, list(bag.sizes), progress)


def unbag(paths: Sequence[Path], workspace: Path, progress: Progress) -> Unbagged:
    opener = _Opener(workspace.resolve(), progress)
    within: dict[Path, list[Path]] = {}
    for path in (paths := whole_bags(paths)):
        if around := bag_around(path):
            within.setdefault(around, []).append(path)
    with opener.result.naming_origins():
        for around, parts in within.items():
            opener.check_parts(around, parts)
        opener.result.paths = [opener.without_tags(path) for path in paths]
    return opener.result


class _Opener:
    def __init__(self, workspace: Path, progress: Progress) -> None:
        self._workspace, self._progress = workspace, progress
        self.result = Unbagged()

    def without_tags(self, path: Path, depth: int = 0) -> Path:
        if is_bag(path):
            if depth == _DEEPEST:
                raise BadInput(f"{path}: bags are nested deeper than the limit of {_DEEPEST}")
            return self.without_tags(self._payload(path), depth + 1)
        if not path.is_dir():
            return path
        files, warnings = loose_files(path)
        if not (bags := bags_among(path, files)):
            return path
        self.result.warnings += warnings
        beside = [file for file in files if not any(map(file.is_relative_to, bags))]
        if len(bags) == 1 and all(file.name.startswith(".") for file in beside):
            return self.without_tags(bags[0], depth)
        copy = self._new_folder() / (path.resolve().name or "Untitled")
        self.result.origins[copy] = path
        for file in beside:
            (target := copy / file.relative_to(path)).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, target)
        for bag in bags:
            target = (copy / bag.relative_to(path)).with_name(_name(bag) or "bag")
            while target.exists():
                target = target.with_name(f"{target.name}_")
            target.parent.mkdir(parents=True, exist_ok=True)
            self.without_tags(bag, depth).rename(target)
        return copy

    def check_parts(self, source: Path, parts: list[Path]) -> None:
        """Only their checksums, so that taking each disc of a large bag reads it once in all."""
        wanted = set()
        for part in (Path(os.path.abspath(part)) for part in parts):  # noqa: PTH100
            wanted.add(part.parent if is_mets(part) else part)
            if part.is_file():
                sheet = sheet_for(part) or part
                wanted.update([sheet], *group([sheet]))
        prefixes = tuple(normalize("NFC", f"{path.relative_to(source)}/") for path in wanted)
        with open_bag(source) as bag:
            payload = [name for name in bag.sizes if f"{name}/".startswith(prefixes)]
            tags = [name for name in bag.sizes if not name.startswith("data/")]
            _read(bag, payload + tags, self._progress)
            self._record(source, bag, {name: source / name for name in tags}, len(payload))

    def _payload(self, source: Path) -> Path:
        """Copied as it is checked, so that what is stored is what was found valid."""
        home = self._new_folder() / "bag"
        with open_bag(source) as bag:
            _check_room(source, bag, self._workspace)
            _read(bag, list(bag.sizes), self._progress, home)
            tags = {name: home / name for name in bag.sizes if not name.startswith("data/")}
            if not (count := len(bag.sizes) - len(tags)):
                raise BadInput(f"{source}: the bag is valid, but its payload is empty")
        name = _name(source)
        if name.lower() in _UNTELLING_NAMES:
            name = min((home / "data").iterdir(), key=lambda path: -path.stat().st_size).stem
        payload = self._new_folder() / (name.lstrip(".") or "Untitled")
        if packages := [file for file in home.iterdir() if is_mets(file)]:
            # A METS file among the tags names the payload by its place in the bag.
            payload.mkdir()
            for path in (*packages, home / "data"):
                tags.pop(path.name, None)
                path.rename(payload / path.name)
            self.result.origins[payload] = source
        else:
            (home / "data").rename(payload)
            self.result.origins[payload] = source / "data"
        self._record(source, bag, tags, count)
        return payload

    def _record(self, source: Path, bag: Bag, tags: dict[str, Path], count: int) -> None:
        result = self.result
        folder = f"bag {len(result.verified) + 1}" if result.verified else "bag"
        result.tags |= {f"{folder}/{printable(name)}": path for name, path in tags.items()}
        shown = file_name(source.resolve())
        result.verified.append(Verified(f"{shown}: {', '.join(bag.manifests)}", count))
        result.warnings += [f"{shown}: {warning}" for warning in bag.warnings]

    def _new_folder(self) -> Path:
        return Path(tempfile.mkdtemp(prefix="bag-", dir=self._workspace))


def _name(bag: Path) -> str:
    return bag.resolve().name if bag.is_dir() else PACKED.sub("", bag.name)


def _check_room(source: Path, bag: Bag, workspace: Path) -> None:
    total, free = sum(bag.sizes.values()), shutil.disk_usage(workspace).free
    advice = "unpack it and ingest the folder"
    if not all(member.bounded for member in bag.members.values()):
        raise BadInput(f"{source}: compressed by another method than Deflate; {advice}")
    if source.is_file() and total > (limit := expansion_limit(source.stat().st_size)):
        raise BadInput(f"{source}: expands to more than the limit of {human_size(limit)}; {advice}")
    if total > free:
        raise Unavailable(f"{source}: holds {human_size(total)}, but {human_size(free)} are free")


def _read(bag: Bag, names: list[str], progress: Progress, copy: Path | None = None) -> None:
    advance = progress("Checking the bag", sum(bag.members[name].size for name in names))

    def check(name: str) -> None:
        for chunk in bag.chunks(name):
            advance(len(chunk))

    def keep(name: str) -> None:
        assert copy
        (target := copy / name).parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as output:
            for chunk in bag.chunks(name):
                advance(output.write(chunk))
        # The dates of loose files go onto their disc, and tell the work's year.
        if (modified := bag.members[name].modified) is not None:
            with contextlib.suppress(OverflowError, ValueError):
                os.utime(target, (modified, modified))

    bag.validate(names, keep if copy else check)
