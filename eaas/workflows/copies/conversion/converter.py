"""The broker as the rest of eaas uses it."""

import asyncio
import codecs
import contextlib
import dataclasses
import stat
from collections.abc import AsyncIterator, Sequence
from pathlib import Path

from eaas.base.errors import BadInput, Unavailable, describe_os_error
from eaas.base.sandbox import Sandbox
from eaas.base.text import file_name, human_size, printable
from eaas.conversion.broker import LARGEST_ORIGINAL, Original, Outcome, Task
from eaas.conversion.formats import Format, Knowledge
from eaas.conversion.pool import Pool, Runner
from eaas.conversion.registry import Chain, Registry
from eaas.conversion.report import Report
from eaas.media.characterise import characterise_files
from eaas.media.characterise.formats.mac_files import find_wrapped
from eaas.media.characterise.formats.subject import Malformed, Source
from eaas.media.findings import Facts
from eaas.workflows.app.installation import Installation
from eaas.workflows.copies.conversion.configuration import registry_of
from eaas.workflows.copies.conversion.history import History


def identify(path: Path, name: str, sandbox: Sandbox) -> Facts:
    """Blocks."""
    try:
        status = path.stat()
    except OSError as error:
        raise BadInput(describe_os_error(error)) from error
    if not stat.S_ISREG(status.st_mode):
        raise BadInput(f"{name}: not a file")
    if not status.st_size:
        raise BadInput(f"{name}: the file is empty")
    if status.st_size > LARGEST_ORIGINAL:
        raise BadInput(f"{name}: over the limit of {human_size(LARGEST_ORIGINAL)}")
    real = path.resolve()
    [(_, facts)] = characterise_files([real], real.parent, sandbox)
    return facts


def format_of(facts: Facts, knowledge: Knowledge) -> Format | None:
    sign = facts.metadata.get("image_format") or facts.metadata.get("container")
    known = knowledge.recognise(facts.puid, "bmp" if sign == "dib" else sign, facts.category)
    if known or not facts.puid:
        return known
    # The knowledge file lacks it, but an institution's converter may take it.
    return Format(id=facts.puid.replace("/", "-"), name=facts.format_name or facts.puid)


def is_from_mac(facts: Facts) -> bool:
    return bool(getattr(facts, "mac_type", None) or facts.metadata.get("mac_type"))


def data_fork(path: Path, name: str) -> tuple[int, int] | None:
    """Where the content lies in a MacBinary or AppleSingle file. Blocks."""
    try:
        with path.open("rb") as file:
            wrapped = find_wrapped(Source(file))
    except Malformed as error:
        raise BadInput(f"{name}: {error}") from error
    return wrapped.data if wrapped else None


def text_encoding(word: str) -> str:
    try:
        b"a".decode(word, "ignore")
        return codecs.lookup(word).name
    except (LookupError, ValueError) as error:
        examples = "such as macroman, cp1252, cp850 or shift_jis"
        raise BadInput(f"“{printable(word[:60])}” is not an encoding, {examples}") from error


def doubt(name: str, format: Format | None, facts: Facts, knowledge: Knowledge) -> str:
    """What else is known of a file that cannot be converted as asked, as sentences to append."""
    said = f" {facts.problem}" if facts.problem else ""
    with contextlib.suppress(BadInput):
        named = knowledge.named(Path(name).suffix)
        if format is None or named.kind != format.kind:
            said += f" Its name suggests {named.name}, so it may be damaged."
    return said


_ACCESS_FORMATS = {"image": "png", "sound": "flac", "video": "mp4", "text": "utf-8"}


class Converter:
    """Cheap to open: workers start on first use. `convert` may be called concurrently."""

    def __init__(self, installation: Installation, registry: Registry, pool: Runner) -> None:
        self.installation = installation
        self.registry = registry
        self.history = History(installation.database)
        self.parallel = pool.size
        """How many conversions run at once; further ones wait."""
        self._pool = pool
        self._paths: dict[tuple[str, str | None], list[Chain]] = {}

    def format_of(self, facts: Facts) -> Format | None:
        return format_of(facts, self.registry.knowledge)

    def paths(self, format: Format, puid: str | None) -> list[Chain]:
        if (format.id, puid) not in self._paths:
            self._paths[format.id, puid] = self.registry.paths(format, puid)
        return self._paths[format.id, puid]

    def targets(self, facts: Facts) -> list[Format]:
        """The other formats that a file can reach; empty for one that cannot be converted.

        Quick, and reads no file. A `FoundFile` is a `Facts`.
        """
        if (format := self.format_of(facts)) is None:
            return []
        reached = {
            chain[-1].target.id: chain[-1].target for chain in self.paths(format, facts.puid)
        }
        return [target for id, target in reached.items() if id != format.id]

    def access_format(self, facts: Facts) -> Format | None:
        """The target that browsers open. None if there is none, or they open the original."""
        if (format := self.format_of(facts)) is None or format.in_browsers:
            return None
        usual = _ACCESS_FORMATS.get(format.kind)
        fit = [target for target in self.targets(facts) if target.in_browsers]
        return min(fit, key=lambda target: target.id != usual, default=None)

    async def convert(
        self,
        source: Path,
        to: str,
        destination: Path,
        *,
        name: str | None = None,
        facts: Facts | None = None,
        via: Sequence[str] = (),
        encoding: str | None = None,
        evaluate: bool = True,
    ) -> Report:
        """Write `source` as the format `to` at `destination`: whole, or not at all.

        `name` is for messages and the report. Without `facts` the file is identified first; a
        `FoundFile` also tells a Mac text's encoding. `via` names the converters; otherwise each
        tool that leads there gets one try. It writes to the database, so do not call it inside
        a transaction. Raises BadInput ("name: cause") where the file is at fault, and
        Unavailable where no converter for it can run now.
        """
        target = self.registry.knowledge.named(to)
        original, facts = await self.examine(source, name, facts, encoding)
        failures: list[Outcome] = []
        for chain in self._ways(original, facts, target, via):
            outcome = await self.run(Task(original, chain, destination, evaluate), facts.sha256)
            if outcome.report:
                passed_over = [f"{failure.problem}." for failure in failures]
                notes = passed_over + outcome.report.notes
                return outcome.report.model_copy(update={"notes": notes})
            failures.append(outcome)
        if at_fault := next((failure for failure in failures if failure.available), None):
            raise BadInput(f"{original.name}: {at_fault.problem}")
        raise Unavailable(f"{original.name}: {failures[0].problem}")

    async def examine(
        self, source: Path, name: str | None, facts: Facts | None, encoding: str | None = None
    ) -> tuple[Original, Facts]:
        """Raises BadInput unless some converter takes the file."""
        name = printable(name) if name else file_name(source)
        encoding = encoding and text_encoding(encoding)
        if facts is None:
            sandbox = self.installation.sandbox
            facts = await asyncio.to_thread(identify, source, name, sandbox)
        format = self.format_of(facts)
        if format is None and encoding:
            format = self.registry.knowledge.named("text")
        if format is None or not self.paths(format, facts.puid):
            cause = f"no converter reads {format.name}" if format else "its format is not known"
            aside = doubt(name, format, facts, self.registry.knowledge)
            raise BadInput(f"{name}: {cause}.{aside}")
        from_mac = is_from_mac(facts)
        original = Original(source, name, format, facts.puid, None, encoding, from_mac)
        if "wrapper" in facts.metadata:
            span = await asyncio.to_thread(data_fork, source, name)
            original = dataclasses.replace(original, span=span)
        return original, facts

    async def run(self, task: Task, sha256: str | None) -> Outcome:
        """Run one chain and record its measurements, whether it works or not."""
        try:
            outcome = await self._pool.run(task)
        except OSError as error:
            raise Unavailable(f"{task.original.name}: {describe_os_error(error)}") from error
        await self.history.add(task, sha256, outcome)
        return outcome

    def _ways(
        self, original: Original, facts: Facts, target: Format, via: Sequence[str]
    ) -> list[Chain]:
        name, format = original.name, original.format
        if via:
            try:
                chain = self.registry.chain(via, format, original.puid)
            except BadInput as error:
                raise BadInput(f"{name}: {error}") from error
            if chain[-1].target != target:
                raise BadInput(f"{name}: that path gives {chain[-1].target.id}, not {target.id}")
            return [chain]
        paths = self.paths(format, original.puid)
        # A tool that could not read the file would fare no better with other options.
        ways: dict[tuple[str, ...], Chain] = {}
        for chain in paths:
            if chain[-1].target.id == target.id:
                services = [step.converter.url for step in chain if step.converter.url]
                ways.setdefault((chain[0].converter.tool, *services), chain)
        if not ways:
            offered = ", ".join(dict.fromkeys(chain[-1].target.id for chain in paths))
            aside = doubt(name, format, facts, self.registry.knowledge)
            cause = f"{format.name} cannot be converted to {target.id}, only to {offered}"
            raise BadInput(f"{name}: {cause}.{aside}")
        return list(ways.values())


@contextlib.asynccontextmanager
async def open_converter(installation: Installation) -> AsyncIterator[Converter]:
    registry, sandbox = await asyncio.to_thread(
        lambda: (registry_of(installation), installation.sandbox)
    )
    scratch = installation.folder / "converting"
    if cluster := await installation.cluster.get():
        from eaas.cluster.converting import ClusterPool

        pool: Runner = ClusterPool(cluster, scratch)
    else:
        pool = Pool(sandbox, scratch)
    converter = Converter(installation, registry, pool)
    try:
        yield converter
    finally:
        await asyncio.to_thread(pool.close)
        await converter.history.write()
