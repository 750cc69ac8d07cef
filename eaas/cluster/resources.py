"""What nodes offer and what work asks for, as Ray's resources and labels."""

from eaas import __version__
from eaas.base.errors import BadInput
from eaas.base.settings import Settings
from eaas.emulation.confinement import confinement_problem
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions

NAME = "eaas-node"
"""The label that holds a node's name."""
WORK = f"eaas-{__version__}"
"""With the version, because a gateway and a node exchange Python objects."""
EMULATOR = "emulator-"
PLENTY = 10_000

_MEGABYTES_BESIDE_THE_GUEST = 250


def _installed_emulators(settings: Settings) -> list[str]:
    return [
        f"{name}-{architecture}"
        for name, description in emulator_descriptions().items()
        for architecture in description.programs
        if description.program(architecture).find()
        and not (description.x11.native and confinement_problem(settings))
    ]


def offer(only: list[str] | None, settings: Settings) -> dict[str, int]:
    """Memory is what runs out, so each of these is plenty."""
    installed = _installed_emulators(settings)
    if absent := [name for name in only or () if name not in installed]:
        raise BadInput(f"--emulator: this machine has no {absent[0]}, only {', '.join(installed)}")
    emulators = only or installed
    return dict.fromkeys([WORK, *(EMULATOR + emulator for emulator in emulators)], PLENTY)


def resources_for(environment: Environment) -> dict[str, int]:
    return {WORK: 1, f"{EMULATOR}{environment.emulator}-{environment.machine.architecture}": 1}


def guest_megabytes(environment: Environment) -> int:
    """An environment that raises its emulator's limit is taken to need all of it."""
    machine = environment.machine
    program = emulator_descriptions()[environment.emulator].executable(machine.architecture)
    if program.usual_memory_mb and machine.memory_mb <= int(program.machine.get("memory_mb", 0)):
        return min(program.usual_memory_mb, machine.memory_mb)
    return machine.memory_mb


def memory_for(environment: Environment) -> int:
    return (guest_megabytes(environment) + _MEGABYTES_BESIDE_THE_GUEST) * 2**20
