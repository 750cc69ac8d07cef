"""The installers in tests/guests, and the screen of what they install."""

import io
import subprocess

import numpy as np
import pycdlib

from tests.support import ROOT


def installer_disc(path, guest="installer"):
    program = path.with_suffix(".boot")
    subprocess.run(["nasm", "-o", program, ROOT / f"tests/guests/{guest}.asm"], check=True)
    iso = pycdlib.PyCdlib()
    iso.new(vol_ident="INSTALLER")
    iso.add_fp(io.BytesIO(program.read_bytes()), 2048, "/SETUP.BIN;1")
    iso.add_eltorito("/SETUP.BIN;1", media_name="noemul")
    iso.write(str(path))
    return path


def installations(pixels):
    """One leaves VGA's blue, two its green; 0 for any other screen."""
    middle = tuple(np.asarray(pixels)[100, 100] > 128)
    return {(False, False, True): 1, (False, True, False): 2}.get(middle, 0)
