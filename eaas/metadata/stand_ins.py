"""What pages and exports say of an environment that has no copy of the work's system."""

from eaas.base.models import Model
from eaas.emulation.environment import Environment
from eaas.media.playable import AUDIO_TRACKS
from eaas.media.summary import FAMILY_NAMES
from eaas.metadata.records import ArtifactRecord


class StandInRecord(Model):
    emulator: str
    emulator_version: str | None
    """The one that is installed, if any is."""
    system: str
    """What it stands in for, such as `Windows 98`. The work's own setting counts."""

    def __str__(self) -> str:
        emulator = " ".join(filter(None, [self.emulator, self.emulator_version]))
        return f"{emulator} stands in for {self.system}."


def imitated_system(artifact: ArtifactRecord, environment: Environment) -> str | None:
    if (stand_in := environment.standing_in) is None:
        return None
    # An audio CD, a Video CD or a loose recording was made for no computer.
    has_data = any(medium.sha256 for medium in artifact.media)
    is_recording = artifact.program == AUDIO_TRACKS or not (has_data and artifact.platforms)
    if environment.suits.audio_cds and is_recording:
        return None
    for options in artifact.settings.options, environment.options or {}:
        if name := stand_in.names.get(str(options.get(stand_in.option or "")).lower()):
            return name
    systems = [each for each in stand_in.systems if each in artifact.platforms] or stand_in.systems
    return " and ".join(FAMILY_NAMES[system] for system in systems)
