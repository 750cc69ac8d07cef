"""The graph's facts for the knowledge files, for environments and for an artifact."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from eaas.catalog.tables.artifacts import Artifact
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions
from eaas.graph.facts import Dependency, Module, Profile
from eaas.media.summary import PLATFORM_NAMES
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.knowledge import Knowledge, Release, slug
from eaas.workflows.needs.requirements import Want

_MODULE_ID = re.compile(r"[a-z]+:\S+")
_BOOTING = {"pc": "PC", "mac": "Macintosh"}


@dataclass
class Facts:
    modules: dict[str, Module] = field(default_factory=dict)
    dependencies: list[Dependency] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)

    def add(self, id: str, type: str, name: str, source: str = "") -> str:
        self.modules.setdefault(id, Module(id, type, name, note=source or None))
        return id

    def add_release(self, release: Release) -> str:
        product = release.product
        note = product.source or None
        module = Module(release.id, product.kind, product.name, release.version, note=note)
        return self.modules.setdefault(release.id, module).id

    def link(self, module: str, needs: str, type: str) -> None:
        self.dependencies.append(Dependency(module, needs, type))


def of_knowledge(knowledge: Knowledge) -> Facts:
    facts = Facts()

    def named(name: str) -> str:
        return name if _MODULE_ID.fullmatch(name) else facts.add_release(knowledge.release(name))

    for product in knowledge.products:
        any_version, older = facts.add_release(Release(product=product)), None
        for version in product.versions:
            id = facts.add_release(Release(product=product, version=version))
            facts.link(id, any_version, identifiers.VERSION_OF)
            if older:
                facts.link(id, older, identifiers.REPLACES)
            older = id
    for inclusion in knowledge.includes:
        whole = named(inclusion.module)
        type = identifiers.REPLACES if whole.startswith("emulator:") else identifiers.INCLUDES
        for part in inclusion.has:
            facts.link(whole, named(part), type)
    for rule in knowledge.formats:
        id = facts.add(identifiers.format_for(rule.name), "format", rule.name, rule.source)
        for name in rule.needs:
            facts.link(id, named(name), identifiers.RENDERS)
        if rule.version_from and rule.needs:
            product = knowledge.release(rule.needs[0]).product
            for version in product.versions:
                release = Release(product=product, version=version)
                name = f"{rule.name}, version {version}"
                own = facts.add(
                    identifiers.format_for(rule.name, release), "format", name, rule.source
                )
                facts.link(own, release.id, identifiers.RENDERS)
                facts.link(own, id, identifiers.VERSION_OF)
    for platform, name in PLATFORM_NAMES.items():
        program = facts.add(identifiers.program(platform), "format", f"Program for {name}")
        facts.link(
            program, facts.add(identifiers.platform(platform), "system", name), identifiers.RUNS_ON
        )
    for kind, name in _BOOTING.items():
        medium = facts.add(identifiers.bootable(kind), "format", f"Medium that boots a {name}")
        machine = facts.add(
            identifiers.platform(f"boot-{kind}"), "system", f"{name} that boots media"
        )
        facts.link(medium, machine, identifiers.RUNS_ON)
    return facts


def of_environment(knowledge: Knowledge, environment: Environment) -> Facts:
    facts, suits = Facts(), environment.suits
    id = facts.add(identifiers.environment_module(environment.id), "environment", environment.name)
    facts.profiles.append(Profile(environment.id, (id,), environment.name))
    for software in environment.software:
        typed = f"{software.name} {software.version or ''}".strip()
        release = knowledge.release(typed, "system" if software.kind == "system" else "software")
        is_base = release.product.kind == "system" or software.kind == "firmware"
        facts.link(
            id, facts.add_release(release), identifiers.RUNS_ON if is_base else identifiers.INCLUDES
        )
    for platform in (*suits.runs, *([f"boot-{suits.boots}"] if suits.boots else [])):
        facts.link(id, identifiers.platform(platform), identifiers.INCLUDES)
    for played in suits.played:
        rule = knowledge.played_as(played.name)
        if rule and rule.needs and not played.lacks_runtime:
            product = knowledge.release(rule.needs[0]).product
            newest = Release(product=product, version=next(reversed(product.versions), None))
            last = knowledge.reader(rule, played.versions[1]) if played.versions else None
            facts.link(id, (last or newest).id, identifiers.REPLACES)
    for layer in environment.system_disk.layers if environment.system_disk else ():
        name = f"Disk image {layer.sha256[:8]}"
        facts.link(
            id,
            facts.add(identifiers.stored("disk", layer.sha256), "disk", name),
            identifiers.RUNS_ON,
        )
    facts.link(id, _add_machine(facts, environment), identifiers.RUNS_ON)
    return facts


def _add_machine(facts: Facts, environment: Environment) -> str:
    described = emulator_descriptions().get(environment.emulator)
    emulator, machine = described.name if described else environment.emulator, environment.machine
    parts = [part for part in (machine.type, machine.cpu) if part != "none"]
    name = f"{emulator} machine{': ' if parts else ''}{', '.join(parts)}"
    needs = [facts.add(f"emulator:{environment.emulator}", "emulator", emulator)]
    if rom := environment.rom:
        # Machines with different ROMs are different modules, or each would need them all.
        rom_id = (
            identifiers.stored("rom", rom.sha256) if rom.sha256 else f"rom:{environment.emulator}"
        )
        told = rom.sha256[:8] if rom.sha256 else "not supplied"
        needs.append(facts.add(rom_id, "rom", f"{emulator} ROM ({told})"))
        parts += [told] if rom.sha256 else []
    id = facts.add(f"machine:{slug(' '.join([environment.emulator, *parts]))}", "machine", name)
    for module in needs:
        facts.link(id, module, identifiers.RUNS_ON)
    return id


def of_artifact(knowledge: Knowledge, artifact: Artifact, wants: Sequence[Want]) -> Facts:
    facts, id = Facts(), identifiers.artifact_module(artifact.id)
    if artifact.kind == "software":
        facts.add(id, "installer", artifact.title)
        facts.link(id, facts.add_release(knowledge.release(artifact.title)), identifiers.INCLUDES)
        return facts
    facts.add(id, "work", artifact.title)
    for want in wants:
        if want.name:
            facts.add(want.module, "format", want.name)
    facts.dependencies += dependencies_of(id, wants)
    if artifact.environment:
        facts.link(id, identifiers.environment_module(artifact.environment), identifiers.PLAYS_IN)
    return facts


def dependencies_of(module: str, wants: Iterable[Want]) -> list[Dependency]:
    return [Dependency(module, want.module, want.type) for want in wants]
