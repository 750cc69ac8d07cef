"""From an environment to the driver that runs it."""

from eaas.base.programs import Program
from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import Emulator, RunContext, ViewPath
from eaas.emulation.environment import Environment
from eaas.emulation.folder_cache import FolderCache
from eaas.emulation.images import QEMU_IMG
from eaas.emulation.network import uplink_programs
from eaas.emulation.qemu.child import QemuChild
from eaas.emulation.qemu.domain import QemuDomain
from eaas.emulation.registry import emulator_descriptions
from eaas.emulation.x11 import X11Emulator, helper_programs
from eaas.emulation.x11.fat_images import MTOOLS
from eaas.emulation.x11.system_folder import bare_system


def create_emulator(view_path: ViewPath, context: RunContext) -> Emulator:
    if emulator_descriptions()[view_path.environment.emulator].driver == "x11":
        return X11Emulator(view_path, context)
    if uri := context.settings.libvirt_uri:
        return QemuDomain(view_path, context, uri)
    return QemuChild(view_path, context)


def runs_natively(environment: Environment) -> bool:
    return emulator_descriptions()[environment.emulator].x11.native


def set_up_system(environment: Environment, sandbox: Sandbox, cache: FolderCache) -> None:
    """Blocks. Make the bare system, where the emulator has one, so that no session waits for it."""
    description = emulator_descriptions()[environment.emulator]
    if description.x11.system:
        program = description.program(environment.machine.architecture).require()
        with bare_system(description, program, sandbox, cache):
            pass


def required_programs(environment: Environment) -> list[Program]:
    description = emulator_descriptions()[environment.emulator]
    programs = [description.program(environment.machine.architecture), QEMU_IMG]
    if description.driver == "x11":
        programs += [*helper_programs(), *([MTOOLS] if description.x11.dos_drives else [])]
    elif environment.network == "internet":
        programs += uplink_programs()
    return programs
