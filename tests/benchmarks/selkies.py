"""Selkies with its sound on, showing a program on Xvfb with a PulseAudio of its own."""

import contextlib
import itertools
import os
import re
import shutil
import signal
import socket
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from eaas.emulation.x11.screen import X_SOCKETS
from tests.support import ROOT, until

PROGRAM = ROOT / "build/selkies/bin/selkies"
_UNUSED = "microphone gamepad webcam printing"


@dataclass
class Guest:
    command: list
    folder: Path
    variables: dict = field(default_factory=dict)
    ending: list | None = None
    """A command that ends what has left the process group."""


def dosbox(program):
    """With the speed and the sound buffers that eaas gives it."""
    template = (ROOT / "emulators/dosbox/dosbox.conf.j2").read_text()
    mixer = re.findall(r"^(?:rate|blocksize|prebuffer)=\d+$", template, re.MULTILINE)
    lines = ["[sdl]", "output=surface", "autolock=false", "usescancodes=false"]
    lines += ["priority=normal,normal", "[render]", "scaler=none", "[cpu]", "cycles=fixed 20000"]
    lines += ["[mixer]", *mixer, "[midi]", "mididevice=none"]
    settings = program.parent.with_suffix(".conf")
    settings.write_text("\n".join(lines))
    variables = {"SDL_AUDIODRIVER": "pulse", "SDL_VIDEO_WINDOW_POS": "0,0"}
    return Guest(["dosbox", "-conf", settings, program], program.parent, variables)


def wine(program, size, prefix):
    """`prefix` is eaas's, of which it gets a copy."""
    copy = program.parent.with_name("prefix")
    if not copy.exists():
        shutil.copytree(prefix, copy, symlinks=True)
        (copy / "dosdevices/z:").symlink_to("/")
        os.sync()
    variables = {
        "WINEPREFIX": str(copy),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree=;mshtml=;winemenubuilder.exe=",
        "USER": "user",
    }
    desktop = "/desktop=Default,{}x{}".format(*size)
    command = ["wine", "explorer", desktop, f"Z:{program}".replace("/", "\\")]
    return Guest(command, program.parent, variables, ["wineserver", "--kill"])


def webkit(page):
    """Drawn in software, as a session is."""
    command = ["/usr/bin/python3", "-I", Path(__file__).with_name("bare_webkit.py"), page.as_uri()]
    variables = {"WEBKIT_DISABLE_COMPOSITING_MODE": "1", "NO_AT_BRIDGE": "1", "GDK_GL": "disable"}
    return Guest(command, page.parent, variables)


@contextlib.contextmanager
def _group(command, log, **options):
    files = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
    words = ["setpriv", "--pdeathsig=TERM", *map(str, command)]
    process = psutil.Popen(words, process_group=0, **files, **options)
    try:
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def _listens(family, address):
    with socket.socket(family) as trial:
        return trial.connect_ex(address) == 0


@contextlib.asynccontextmanager
async def showing(guest, size, folder, *options):
    """Gives its URL, its own process, and those of its X server and sound server."""
    # It names public STUN and TURN hosts.
    assert [name for _, name in socket.if_nameindex()] == ["lo"], "Selkies needs isolating"
    number = next(n for n in itertools.count(90) if not Path(f"{X_SOCKETS}/X{n}").exists())
    screen = Path(f"{X_SOCKETS}/X{number}")
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    sound = folder / "sound"
    variables = {
        "PATH": os.environ["PATH"],
        "HOME": str(folder),
        "XDG_RUNTIME_DIR": str(folder),
        "DISPLAY": f":{number}",
        "PULSE_SERVER": f"unix:{sound}",
        "DBUS_SESSION_BUS_ADDRESS": "unix:path=/none",
    }
    xvfb = ["Xvfb", f":{number}", "-nolock", "-nolisten", "tcp", "-noreset"]
    xvfb += ["-screen", "0", "{}x{}x24".format(*size)]
    pulseaudio = [
        *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"),
        "--load=module-null-sink sink_name=output rate=48000",
        f"--load=module-native-protocol-unix socket={sound} auth-anonymous=yes",
    ]
    selkies = [PROGRAM, "--addr=127.0.0.1", "--mode=websockets", "--enable-basic-auth=false"]
    selkies += [f"--port={port}", f"--manual-width={size[0]}", f"--manual-height={size[1]}"]
    selkies += ["--enable-clipboard=false", *(f"--{x}-enabled=false" for x in _UNUSED.split())]
    with contextlib.ExitStack() as stack:
        log = stack.enter_context((folder / "log").open("wb"))
        stack.callback(screen.unlink, missing_ok=True)
        helpers = [
            stack.enter_context(_group(command, log, env=variables))
            for command in (xvfb, pulseaudio)
        ]
        await until(lambda: _listens(socket.AF_UNIX, str(screen)))
        await until(sound.exists)
        server = stack.enter_context(_group([*selkies, *options], log, env=variables))
        variables |= guest.variables
        stack.enter_context(_group(guest.command, log, env=variables, cwd=guest.folder))
        if guest.ending:
            stack.callback(subprocess.run, guest.ending, env=variables, check=False)
        await until(lambda: _listens(socket.AF_INET, ("127.0.0.1", port)))
        yield f"http://127.0.0.1:{port}", server, helpers
