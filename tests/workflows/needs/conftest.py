import functools

import pytest

from eaas.base.yaml_file import parse_yaml
from eaas.catalog.revisions import add_revision
from eaas.emulation.environment import Environment
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.intake import ingest
from tests.media.characterise.specimens import recording, windows_projector
from tests.support.discs import disc_of, win16_program, win32_program


@pytest.fixture
def add_environment(installation):
    """A Windows 98 with more software, which like the shipped one has no disk yet."""

    async def add(id, *software, **fields):
        text = f"{{id: {id}, name: {id}, emulator: qemu, suits: {{runs: [win32, win16]}}}}"
        described = parse_yaml(text, id).fields | {
            "system_disk": {},
            "software": [{"name": name} for name in ("Windows 98", *software)],
        }
        async with installation.database.write() as transaction:
            await add_revision(transaction, Environment.model_validate(described | fields), "test")

    return add


@pytest.fixture
def add_disc(installation, tmp_path):
    async def add(title, files, **fields):
        disc = disc_of(tmp_path / f"{title}.iso", files, year=2000)
        description = Description(title=title, **fields)
        return (await ingest(installation, [disc], description, agent="test")).artifact

    return add


@pytest.fixture
def add_director_disc(add_disc):
    files = {
        "Piece.exe": windows_projector(win32_program(), b"PJ00", 0x57E),
        "QuickTime Movies/intro.mov": recording("mov", "svq1"),
        "Install/QT32.EXE": win16_program(),
        "Install/sample.avi": recording("avi", "msvideo1"),
        "ReadMe.pdf": b"%PDF-1.3\n%%EOF\n",
    }
    return functools.partial(add_disc, "Tides", files)
