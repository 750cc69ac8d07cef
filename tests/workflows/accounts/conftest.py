import pytest
from argon2 import PasswordHasher

from eaas.workflows.accounts import issue, passwords
from tests.support.site import site_in_process


@pytest.fixture
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "PasswordHasher", lambda: PasswordHasher(1, 8, 1))


@pytest.fixture
async def site(installation, cheap_hashes):
    async with site_in_process(installation) as running:
        yield running


@pytest.fixture
async def root(installation):
    """An administrator's token."""
    return await issue(installation, "root", "administrator", "token")
