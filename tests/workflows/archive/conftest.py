import pytest

from eaas.base.settings import Settings
from eaas.workflows.app.installation import open_installation
from tests.support.exports import rich_artifact


@pytest.fixture
async def work(installation, tmp_path):
    return await rich_artifact(installation, tmp_path)


@pytest.fixture
async def elsewhere(tmp_path):
    async with open_installation(tmp_path / "elsewhere", Settings()) as opened:
        yield opened
