"""Saying that a work is shown without its original system, and by what."""

import asyncio
import contextlib

from eaas.base.errors import Unavailable
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions
from eaas.metadata.records import ArtifactRecord
from eaas.metadata.stand_ins import StandInRecord, imitated_system


async def stand_in_of(artifact: ArtifactRecord, environment: Environment) -> StandInRecord | None:
    if (system := imitated_system(artifact, environment)) is None:
        return None
    name, version = environment.emulator, None
    if emulator := emulator_descriptions().get(environment.emulator):
        name, program = emulator.name, emulator.program(environment.machine.architecture)
        with contextlib.suppress(Unavailable):
            version = await asyncio.to_thread(program.version) or None
    return StandInRecord(emulator=name, emulator_version=version, system=system)
