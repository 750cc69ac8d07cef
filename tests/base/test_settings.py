import pytest

from eaas.base.errors import BadInput
from eaas.base.settings import Settings, load_settings
from tests.support import ROOT


def test_a_variable_overrides_the_file(tmp_path, monkeypatch):
    (tmp_path / "settings.yaml").write_text("capacity: 3\nport: 9000\nsandbox: off\n")
    monkeypatch.setenv("EAAS_CAPACITY", "5")
    monkeypatch.setenv("EAAS_TRUSTED_PROXIES", "127.0.0.1, ::1")
    settings = load_settings(tmp_path)
    assert (settings.capacity, settings.port, settings.sandbox) == (5, 9000, "off")
    assert len(settings.trusted_proxies) == 2


def test_a_mistake_names_where_it_was_made(tmp_path, monkeypatch):
    (tmp_path / "settings.yaml").write_text("port: 1\ncapcity: 3\n")
    with pytest.raises(BadInput, match=r"settings.yaml, line 2: capcity: .*did you mean capacity"):
        load_settings(tmp_path)
    (tmp_path / "settings.yaml").unlink()
    monkeypatch.setenv("EAAS_PORT", "eighty")
    with pytest.raises(BadInput, match="EAAS_PORT: should be a valid integer, not “eighty”"):
        load_settings(tmp_path)


def test_the_manual_has_every_setting():
    manual = (ROOT / "docs/administrators/settings.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name}`" not in manual] == []
