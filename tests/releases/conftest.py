"""Each folder of `released` holds what one release made and offered."""

import pytest

from tests.support import ROOT, shared


def pytest_generate_tests(metafunc):
    folder = ROOT.parent / "shared" / "released"
    names = sorted(path.name for path in folder.glob("*/"))
    metafunc.parametrize("release", names or ["absent"], indirect=True)


@pytest.fixture
def release(request):
    return shared(f"released/{request.param}")
