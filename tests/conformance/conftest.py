import pytest
import pytest_asyncio

from eaas.base.sandbox import Sandbox
from eaas.sessions.controller import Controller
from tests.conformance.subjects import SUBJECTS, Libvirt
from tests.support.libvirt import embedded_libvirt
from tests.support.sessions import purpose
from tests.support.wine import sharing_settings


@pytest.fixture(scope="module", params=SUBJECTS, ids=lambda subject: subject.name)
def subject(request):
    return request.param


@pytest.fixture(scope="module")
def folder(subject, tmp_path_factory):
    return tmp_path_factory.mktemp(subject.name)


@pytest.fixture(scope="module")
def view_path(subject, folder):
    with pytest.MonkeyPatch.context() as patch:
        if emulators := subject.emulators(folder):
            patch.setenv("EAAS_EMULATORS", str(emulators))
        yield subject.view_path(folder)


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def controller(subject, folder):
    uri = embedded_libvirt(folder) if isinstance(subject, Libvirt) else None
    settings = sharing_settings(libvirt_uri=uri)
    async with Controller.open(settings, Sandbox(True), folder / "sessions") as opened:
        yield opened


@pytest_asyncio.fixture(loop_scope="module")
async def start(subject, controller, view_path):
    """Starts sessions that last as long as the test."""
    started = []

    async def start_():
        started.append(await controller.start(view_path, purpose()))
        await subject.shows(started[-1])
        return started[-1]

    yield start_
    for session in started:
        await controller.stop(session)
