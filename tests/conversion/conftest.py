import pytest
import pytest_asyncio

from eaas.base.settings import Settings
from eaas.media.characterise import characterise_files
from eaas.workflows.app.installation import open_installation
from eaas.workflows.copies.conversion import open_converter
from tests.conversion import legacy


@pytest.fixture(scope="session")
def files(tmp_path_factory):
    return legacy.one_of_each(tmp_path_factory.mktemp("legacy"))


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def converter(tmp_path_factory):
    """Its workers serve a whole module."""
    async with (
        open_installation(tmp_path_factory.mktemp("da,ta é"), Settings()) as installation,
        open_converter(installation) as opened,
    ):
        yield opened


@pytest.fixture(scope="module")
def convert(converter, originals, tmp_path_factory):
    """Converts a file of the module's `originals` folder, and gives the report and the copy."""
    sandbox = converter.installation.sandbox
    facts = dict(characterise_files(originals.iterdir(), originals, sandbox))

    async def converting(name, to=None, **options):
        known = facts[originals / name]
        to = to or converter.access_format(known).id
        copy = tmp_path_factory.mktemp("copy") / "copy"
        try:
            report = await converter.convert(originals / name, to, copy, facts=known, **options)
        except Exception:
            assert list(copy.parent.iterdir()) == []
            raise
        return report, copy.rename(copy.with_suffix(f".{report.extension}"))

    converting.facts = lambda name: facts[originals / name]
    return converting
