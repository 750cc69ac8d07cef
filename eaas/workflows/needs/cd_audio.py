"""Whether a work's CD audio would go unheard."""

from collections.abc import Iterable

from eaas.catalog.tables.media import Medium
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions


def audio_tracks(media: Iterable[Medium]) -> list[int]:
    return [track["number"] for medium in media for track in medium.tracks if track["audio"]]


def is_unheard(environment: Environment, tracks: Iterable[int]) -> bool:
    emulator = emulator_descriptions()[environment.emulator]
    recipe, numbers = emulator.x11, set(tracks)
    if not numbers or recipe.all_media or (recipe.cd_audio and recipe.media == "drives"):
        return False
    # A cue sheet cannot describe audio that comes before the data.
    if 1 in numbers:
        return True
    architecture = environment.machine.architecture
    return not (recipe.cd_audio or emulator.is_built_with(architecture, recipe.bin_cue_mark))
