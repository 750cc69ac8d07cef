import pytest

from eaas.workflows.accounts.sign_on.saml import service
from tests.support.saml import Federation


@pytest.fixture(scope="session")
def _federation(tmp_path_factory):
    with Federation(tmp_path_factory.mktemp("federation")).running() as running:
        yield running


@pytest.fixture(scope="session")
def _site_key():
    return service.new_key()


@pytest.fixture
def federation(_federation, _site_key, monkeypatch):
    # Making a key is the slowest part of a test.
    columns = {name: getattr(_site_key, name) for name in ("purpose", "private_key", "certificate")}
    monkeypatch.setattr(service, "new_key", lambda: service.SiteKey(**columns))
    return _federation
