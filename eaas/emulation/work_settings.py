"""What a curator sets for one work, over what its environment says."""

import dataclasses
import re
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from eaas.base.models import FieldError, Model, Text
from eaas.emulation.emulator import ViewPath
from eaas.emulation.environment import Environment, Identifier, Screen
from eaas.emulation.options import OptionValue
from eaas.emulation.registry import EmulatorDescription, emulator_descriptions

LIBRARY_NAME = re.compile(r"\w[\w .~!#$&()+-]{0,58}\.(dll|drv|ocx|vbx|acm)", re.A | re.I)

DISPLAY = ("width", "height", "colour_depth")
STARTUP = ("arguments", "libraries")


def _library(name: str) -> str:
    if not LIBRARY_NAME.fullmatch(name):
        raise ValueError(f"should be a library's name, such as wing.dll, not “{name[:60]}”")
    return name.lower()


def _listed(given: Any) -> Any:
    if isinstance(given, str):
        return [name for name in re.split(r"[,;\n]|(?<=\.\w{3})\s", given) if name.strip()]
    return given


def _one_line(text: str) -> str:
    if re.search(r"[\x00-\x1f]", text):
        raise ValueError("should be one line")
    return text


def _as_on_a_screen(field: str) -> AfterValidator:
    return AfterValidator(lambda value: getattr(Screen.model_validate({field: value}), field))


class ScreenSettings(Model):
    width: Annotated[int, _as_on_a_screen("width")] | None = None
    height: Annotated[int, _as_on_a_screen("height")] | None = None
    colour_depth: Annotated[int, _as_on_a_screen("colour_depth")] | None = None


class WorkSettings(Model):
    """What is left out is as the environment has it."""

    options: Annotated[dict[Identifier, OptionValue], Field(max_length=100)] = {}
    """Among those that the emulator declares, such as Wine's `windows_version`."""
    display: ScreenSettings = ScreenSettings()
    arguments: Annotated[Text, Field(max_length=500), AfterValidator(_one_line)] = ""
    """For the program to start, as on its command line."""
    libraries: Annotated[
        tuple[Annotated[str, AfterValidator(_library)], ...],
        Field(max_length=50),
        BeforeValidator(_listed),
        AfterValidator(lambda names: tuple(dict.fromkeys(names))),
    ] = ()
    """Those to take from the work's disc in place of the system's own."""

    def document(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True)

    def values(self) -> dict[str, object]:
        """Each that is set, by its own name."""
        startup = {name: value for name in STARTUP if (value := getattr(self, name))}
        return {**self.options, **self.display.model_dump(exclude_none=True), **startup}


def settable(emulator: EmulatorDescription) -> list[str]:
    """QEMU's guests choose their own screen mode, and start their own programs."""
    display = DISPLAY if emulator.driver == "x11" else ()
    return [*emulator.options, *display, *(STARTUP if emulator.x11.system else ())]


def misfits(settings: WorkSettings, environment: Environment) -> dict[str, str]:
    """The settings that have no effect in this environment, each with the cause."""
    emulator = emulator_descriptions()[environment.emulator]
    known = settable(emulator)
    absent = f"{emulator.name} has " + (f"only {', '.join(known)}" if known else "no settings")
    found = {name: absent for name in settings.values() if name not in known}
    for name, value in settings.options.items():
        if name not in emulator.options:
            found[name] = absent
            continue
        try:
            emulator.options[name].read(value, (name,))
        except FieldError as error:
            found[name] = str(error)
    return found


def apply_settings(view_path: ViewPath, settings: WorkSettings) -> ViewPath:
    """Those that do not fit are passed over, so that the work starts in any environment."""
    environment, startup = view_path.environment, view_path.startup
    ignored = misfits(settings, environment)
    fitting = {name: value for name, value in settings.values().items() if name not in ignored}
    declared = emulator_descriptions()[environment.emulator].options
    options = {n: option.read(fitting[n], (n,)) for n, option in declared.items() if n in fitting}
    display = {name: fitting[name] for name in DISPLAY if name in fitting}
    environment = environment.model_copy(
        update={
            "options": (environment.options or {}) | options or None,
            "display": environment.display.model_copy(update=display),
        }
    )
    if startup and "arguments" in fitting:
        startup = dataclasses.replace(startup, arguments=settings.arguments)
    if startup and "libraries" in fitting:
        startup = dataclasses.replace(startup, libraries=settings.libraries)
    return dataclasses.replace(view_path, environment=environment, startup=startup)
