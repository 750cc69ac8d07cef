"""The ids and types that eaas gives to what it derives. They are stored, so they never change."""

from eaas.graph.facts import Module
from eaas.graph.hierarchy import Parents
from eaas.workflows.needs.knowledge import Release, slug

STARTS = "starts"
RENDERS = "renders"
RENDERS_ON_MAC = "renders-on-mac"
RENDERS_ON_PC = "renders-on-pc"
CONTAINS = "contains"
PLAYS_IN = "plays-in"
RUNS_ON = "runs-on"
VERSION_OF = "version-of"
INCLUDES = "includes"
REPLACES = "replaces"

TYPES: Parents = dict.fromkeys(
    (STARTS, RENDERS, CONTAINS, PLAYS_IN, RUNS_ON, VERSION_OF, INCLUDES, REPLACES)
) | {RENDERS_ON_MAC: RENDERS, RENDERS_ON_PC: RENDERS}
MODULE_TYPES: Parents = {
    **dict.fromkeys(("artifact", "format", "software", "environment", "machine", "rom", "disk")),
    "work": "artifact",
    "installer": "artifact",
    "system": "software",
    "emulator": "software",
}

ARTIFACT = "artifact:"
ENVIRONMENT = "environment:"


def artifact_module(id: str) -> str:
    return f"{ARTIFACT}{id}"


def is_held_work(module: Module) -> bool:
    """Whether it stands for a work of this catalogue, which an imported one does not."""
    return module.type == "work" and module.id.startswith(ARTIFACT) and module.origin == module.id


def environment_module(id: str) -> str:
    return f"{ENVIRONMENT}{id}"


def format_module(puid: str) -> str:
    """The id of a format that PRONOM knows, such as `format:fmt-43` for `fmt/43`."""
    return f"format:{slug(puid)}"


def format_for(name: str, release: Release | None = None) -> str:
    return f"format:{slug(f'{name} {release.version}' if release and release.version else name)}"


def program(platform: str) -> str:
    return f"format:program-{platform}"


def bootable(kind: str) -> str:
    return f"format:bootable-{kind}"


def platform(name: str) -> str:
    return f"platform:{name}"


def stored(kind: str, sha256: str) -> str:
    """A ROM, or a layer of a disk."""
    return f"{kind}:{sha256[:16]}"
