"""What this machine has, what it lacks, and how to get it."""

import importlib.metadata
import os
import platform
import shutil
from pathlib import Path

from eaas.base.errors import EaasError
from eaas.base.models import Model
from eaas.base.programs import Program
from eaas.base.sandbox import sandbox_problem
from eaas.base.settings import SETTINGS_FILE, Settings, load_settings
from eaas.base.text import human_size
from eaas.catalog.engine_selection import locate
from eaas.catalog.schema import version_of
from eaas.conversion.tools import imagemagick
from eaas.emulation.confinement import NEEDS_SANDBOX, confinement_problem
from eaas.emulation.images import QEMU_IMG
from eaas.emulation.layouts import Layout
from eaas.emulation.registry import EmulatorDescription, emulator_descriptions
from eaas.emulation.screen_text import TESSERACT
from eaas.emulation.start_items.mac import HFSUTILS
from eaas.emulation.x11 import helper_programs
from eaas.media.containers.chd import CHDMAN
from eaas.media.containers.unar import UNAR
from eaas.media.mastering.genisoimage import GENISOIMAGE
from eaas.workflows.appearance.site_folder import load_appearance
from eaas.workflows.playback.file_transfer.printout import GHOSTSCRIPT
from eaas.workflows.playback.file_transfer.upload import MCOPY, MFORMAT


class Check(Model):
    name: str
    ok: bool
    required: bool = True
    """Without it not even the demo plays."""
    detail: str


class Diagnosis(Model):
    ok: bool
    checks: list[Check]


def diagnose(data: Path) -> Diagnosis:
    """Looks only: it creates and changes nothing."""
    checks = [Check(name="Python", ok=True, detail=platform.python_version())]
    checks += [_data_folder(data), _settings(data), *_postgresql(data)]
    checks += _emulators(data)
    checks.append(_program(QEMU_IMG))
    optional = (
        GENISOIMAGE,
        CHDMAN,
        UNAR,
        MFORMAT,
        MCOPY,
        HFSUTILS,
        GHOSTSCRIPT,
        TESSERACT,
        imagemagick.program(),
    )
    checks += [_program(program, required=False) for program in optional]
    checks += [_library("Pillow", "pillow"), _library("PyAV (FFmpeg)", "av"), _keyboard_layouts()]
    problem = sandbox_problem()
    checks.append(
        Check(name="Sandbox", ok=not problem, required=False, detail=problem or "bubblewrap works")
    )
    return Diagnosis(ok=all(check.ok for check in checks if check.required), checks=checks)


def _emulators(data: Path) -> list[Check]:
    try:
        descriptions = emulator_descriptions()
    except EaasError as error:
        return [Check(name="Emulators", ok=False, detail=str(error))]
    checks = [
        _emulator(description, architecture, data, required=(id, architecture) == ("qemu", "i386"))
        for id, description in descriptions.items()
        for architecture in description.programs
    ]
    return checks + [_program(program, required=False) for program in helper_programs()]


def _emulator(
    description: EmulatorDescription, architecture: str, data: Path, *, required: bool
) -> Check:
    program = description.program(architecture)
    check = _program(program, required=required)
    if not (check.ok and description.x11.native):
        return check
    try:
        settings = load_settings(data)
    except EaasError:
        settings = Settings()
    if problem := confinement_problem(settings):
        detail = f"cannot start: {problem}. {NEEDS_SANDBOX}"
    elif not program.version():
        detail = f"{program.find()} does not run: the kernel must allow {architecture} programs"
    else:
        return check
    return check.model_copy(update={"ok": False, "detail": detail})


def _program(program: Program, *, required: bool = True) -> Check:
    return _run(program).model_copy(update={"required": required})


def _run(program: Program) -> Check:
    path = program.find()
    if path is None:
        return Check(name=program.name, ok=False, detail=program.absence())
    try:
        version = program.version()
    except EaasError as error:
        return Check(name=program.name, ok=False, detail=str(error))
    return Check(name=program.name, ok=True, detail=f"{version}, {path}" if version else str(path))


def _library(name: str, package: str) -> Check:
    try:
        return Check(name=name, ok=True, detail=importlib.metadata.version(package))
    except importlib.metadata.PackageNotFoundError:
        return Check(name=name, ok=False, detail=f"not installed: run `pip install {package}`")


def _keyboard_layouts() -> Check:
    try:
        Layout().load()
    except EaasError as error:
        return Check(name="Keyboard layouts", ok=False, required=False, detail=str(error))
    return Check(name="Keyboard layouts", ok=True, required=False, detail="xkeyboard-config")


def _data_folder(data: Path) -> Check:
    nearest = next(folder for folder in (data, *data.parents) if folder.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        detail = f"{data} cannot be written; choose another with --data or EAAS_DATA"
        return Check(name="Data folder", ok=False, detail=detail)
    state = "" if nearest == data else " (not created yet)"
    free = human_size(shutil.disk_usage(nearest).free)
    return Check(name="Data folder", ok=True, detail=f"{data}{state}, {free} free")


def _postgresql(data: Path) -> list[Check]:
    try:
        settings = load_settings(data)
    except EaasError:
        return []
    if not settings.database_url:
        return []
    try:
        version = version_of(location := locate(data, settings))
    except EaasError as error:
        return [Check(name="Database", ok=False, detail=str(error))]
    state = f"schema {version}" if version else "no catalogue yet"
    return [Check(name="Database", ok=True, detail=f"{location.name}, {state}")]


def _settings(data: Path) -> Check:
    try:
        load_appearance(data, load_settings(data))
    except EaasError as error:
        return Check(name="Settings", ok=False, detail=str(error))
    path = Path(os.environ.get("EAAS_SETTINGS") or data / SETTINGS_FILE)
    detail = str(path) if path.exists() else f"defaults (there is no {path})"
    return Check(name="Settings", ok=True, detail=detail)
