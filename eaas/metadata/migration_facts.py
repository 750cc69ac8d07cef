"""What a migration needs to know of an artifact, named so that a survey finds it."""

from collections.abc import Iterator

from eaas.emulation.environment import Environment
from eaas.metadata.export import Export

INSTRUCTIONS = "behaviour: instructions"
PROGRAM = "behaviour: program"

# Of the shipped vocabulary's features. Any other counts as content.
_FACETS = {
    "appearance": (
        "resolution",
        "colour_depth",
        "full_screen",
        "system_pointer",
        "icons_and_windows",
    ),
    "behaviour": (
        *("animation", "synchronous_sound", "interactive", "beginning_and_end", "loop"),
        *("intro_sequence", "loading_sequence"),
    ),
    "reference": ("network",),
}
_PERIPHERAL = "hardware peripheral"
_DRIVES = {"cdrom": "CD-ROM drive", "floppy": "Floppy disk drive", "disk": "Hard disk"}


def significant_properties(export: Export) -> dict[str, object]:
    artifact, reference = export.artifact, export.reference
    volumes = [volume for medium in artifact.media for volume in medium.filesystems]
    tracks = [track for medium in artifact.media for track in medium.tracks if track.audio]
    properties: dict[str, object] = {
        "content: files": sum(volume.file_count for volume in volumes),
        "content: audio tracks": len(tracks) or None,
        INSTRUCTIONS: artifact.instructions or None,
        PROGRAM: artifact.program or None,
    }
    if reference:
        for name, value in reference.features.items():
            facet = next((facet for facet, names in _FACETS.items() if name in names), "content")
            properties[f"{facet}: {name}"] = value
        properties["important factors"] = ", ".join(reference.essential) or None
        properties["assessment method"] = (
            f"Runs are compared with {reference.basis}, in the vocabulary {reference.vocabulary}"
        )
    return {name: value for name, value in properties.items() if value is not None}


def components(environment: Environment) -> Iterator[tuple[tuple[str, ...], str]]:
    """The functions, the most general first, and the name of each part of its machine."""
    machine = environment.document()["machine"]
    cpu = machine.get("cpu", "none")
    yield (
        ("chip", "processor"),
        environment.machine.architecture + (f" {cpu}" if cpu != "none" else ""),
    )
    if "memory_mb" in machine:
        yield ("memory",), f"{machine['memory_mb']} MB"
    if machine.get("type", "none") != "none":
        yield ("motherboard",), machine["type"]
    for kind in dict.fromkeys(drive.kind for drive in environment.drives):
        yield (_PERIPHERAL, "storage device"), _DRIVES[kind]
    screen = environment.display
    yield (_PERIPHERAL,), f"Display, {screen.width} × {screen.height}, {screen.colour_depth} bits"
    if "video" in machine:
        yield (_PERIPHERAL,), f"Video card {machine['video']}"
    for card in machine.get("sound", ()):
        yield (_PERIPHERAL,), f"Sound card {card}"
    if "pointer" in machine:
        yield (_PERIPHERAL,), machine["pointer"].capitalize()
