"""Wine sessions, and the folder in which all tests share its prefix."""

import os
from dataclasses import replace
from pathlib import Path

from eaas.base.settings import Settings
from eaas.emulation.emulator import Startup
from eaas.media.extraction import Extraction
from tests.emulation.x11.support import shipped
from tests.support.sessions import shipped_view_path


def sharing_settings(**fields):
    """Making the prefix takes ten seconds and 600 MB."""
    return Settings(unpacked_folder=Path(os.environ["EAAS_UNPACKED_FOLDER"]), **fields)


def wine_view_path(*media, program=None, startup=None, **fields):
    """`program` is on the first medium. `fields` replace those of the shipped environment."""
    startup = startup or (Startup(0, program) if program else None)
    return replace(
        shipped_view_path("wine", *media, startup=startup),
        environment=shipped("wine", **fields),
        extract=Extraction([(medium, []) for medium in media]),
    )
