import pytest

from eaas.media.bundled import SOFTWARE, any_bundled


@pytest.mark.parametrize(
    "path",
    ["QT32.EXE", "qtw/a.exe", "GetQuickTime.exe", "Adobe/a.exe", "WING/a.exe", "CWSDPMI.EXE"],
)
def test_proposals_and_needs_pass_over_the_same_software(path):
    assert SOFTWARE.search(path)
    assert any_bundled([]).search(path)


@pytest.mark.parametrize(
    "path", ["West Wing/a.exe", "Wing Commander/a.exe", "QTVR/tour.exe", "futile.exe", "Drive.exe"]
)
def test_a_work_with_a_similar_name_is_not_bundled(path):
    assert not any_bundled([]).search(path)


def test_an_institution_adds_beginnings_of_words_as_plain_text():
    names = ["Demos 2", "pandemos", "a.b", "axb"]
    assert list(filter(any_bundled(["demos", "a.b"]).search, names)) == ["Demos 2", "a.b"]
