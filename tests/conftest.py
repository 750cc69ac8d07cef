import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from eaas.base.settings import Settings
from eaas.workflows.app.installation import open_installation
from tests.guests import probe_disc
from tests.support.packages import UNPACKED
from tests.support.postgresql import running_server
from tests.support.site import Command, Site

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=100,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["PATH"] += f":{UNPACKED}/bin"


def pytest_addoption(parser):
    parser.addoption(
        "--postgresql", action="store_true", help="keep each test's catalogue in PostgreSQL"
    )


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_engines"):
        metafunc.parametrize("database_url", ["sqlite", "postgresql"], indirect=True)


@pytest.fixture(scope="session", autouse=True)
def unpacked_folder(tmp_path_factory):
    """One for the whole run, so that Wine's prefix is made once. One can be given, to keep it."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "unpacked"
    folder = Path(os.environ.get("EAAS_UNPACKED_FOLDER", folder))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EAAS_UNPACKED_FOLDER", str(folder))
        yield folder


@pytest.fixture(scope="session")
def postgresql():
    with running_server() as server:
        yield server


@pytest.fixture
def database_url(request):
    default = "postgresql" if request.config.getoption("--postgresql") else "sqlite"
    if getattr(request, "param", default) == "sqlite":
        yield None
        return
    with request.getfixturevalue("postgresql").database() as url:
        yield url


@pytest.fixture
def eaas(tmp_path, database_url):
    # A comma, a space and an accent are each special to something that is given this path.
    command = Command(tmp_path / "da,ta é", forked=True)
    command.database_url = database_url
    return command


@pytest.fixture
def serve(eaas):
    sites = []

    def start(verb="serve", **variables):
        sites.append(Site(eaas, verb, **variables))
        return sites[-1]

    yield start
    for site in sites:
        site.close()
        assert "Traceback" not in site.log, site.log


@pytest.fixture(scope="session")
def empty_data_folder(tmp_path_factory):
    command = Command(tmp_path_factory.mktemp("empty") / "data", forked=True)
    command.json("list")
    return command.data


@pytest.fixture(scope="session")
def first_probe(tmp_path_factory):
    """Made once, since a disc holds the time of its making."""
    return probe_disc(tmp_path_factory.mktemp("probe") / "probe.iso")


@pytest.fixture(scope="session")
def data_folder_with_probe(tmp_path_factory, first_probe):
    command = Command(tmp_path_factory.mktemp("published") / "data", forked=True)
    return command.data, publish_probe(command, first_probe)


def publish_probe(eaas, probe):
    return eaas.json("ingest", probe, "--publish", "--title", "Probe")[0]["id"]


def start_from(template, eaas):
    """A copy is far quicker than making the same folder again."""
    return not (eaas.database_url or eaas.data.exists()) and shutil.copytree(template, eaas.data)


@pytest.fixture
async def installation(eaas, empty_data_folder, unpacked_folder):
    start_from(empty_data_folder, eaas)
    settings = Settings(database_url=eaas.database_url, unpacked_folder=unpacked_folder)
    async with open_installation(eaas.data, settings) as opened:
        yield opened


@pytest.fixture
def probe(tmp_path, first_probe):
    return shutil.copyfile(first_probe, tmp_path / "probe.iso")


@pytest.fixture
def published(eaas, probe, data_folder_with_probe):
    template, id = data_folder_with_probe
    return id if start_from(template, eaas) else publish_probe(eaas, probe)


@pytest.fixture
def curator(eaas):
    return eaas.json("tokens", "create", "curator", "--role", "curator")["token"]
