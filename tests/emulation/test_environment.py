import re

import pytest

from eaas.base.errors import BadInput
from eaas.base.yaml_file import parse_yaml
from eaas.emulation.environment import Environment
from eaas.workflows.environments.revisions import read_environment
from tests.support import ROOT

HEAD = "id: mine\nname: Mine\nemulator: qemu\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name: x\nemulator: qemu", "mine.yaml: id: this field is required"),
        ("id: a\nname: x\nemulator: vice", "line 3: emulator: should be one of"),
        (HEAD + "machine:\n  memory_mb: lots", "line 5: machine.memory_mb: should be a valid int"),
        (HEAD + "machine:\n  memory: 4", "line 5: machine.memory: no such field; did you mean"),
        (HEAD + "machine:\n  cpu: 486,x=y", "line 5: machine.cpu: string should match"),
        (HEAD + "drives:\n- kind: cdrom\n- kind: disk", "line 6: drives[1].size_mb: a blank disk"),
        (HEAD + "drives: [" + "{kind: cdrom}," * 5 + "]", "line 4: drives: a machine has at most"),
        (HEAD + "display: {colour_depth: 7}", "line 4: display.colour_depth: should be 1, 2,"),
        (HEAD + "guest_date: 01/02/1999", "line 4: guest_date: “01/02/1999” could be day/month"),
        (HEAD + "system_disk: {file: gone.img}", "line 4: system_disk.file: there is no file"),
        (HEAD + "format: 2", "line 4: format: this version of eaas reads format 1, not 2"),
    ],
)
def test_a_mistake_names_the_file_the_field_and_the_cause(tmp_path, text, message):
    path = tmp_path / "mine.yaml"
    path.write_text(text)
    with pytest.raises(BadInput) as raised:
        read_environment(path)
    assert str(raised.value).startswith(str(path))
    assert message in str(raised.value)


def test_a_description_survives_being_stored(tmp_path):
    text = HEAD + "guest_date: 1.6.1999\nnetwork: no\nsoftware: [{name: Windows, version: 3.10}]"
    environment = parse_yaml(text, "file").validate(Environment)
    assert environment.document()["software"][0]["version"] == "3.10"
    assert Environment.model_validate(environment.document()) == environment


def test_the_manuals_example_is_valid():
    example = re.search(
        r"```yaml\n(.*?)```", (ROOT / "docs/reference/environments.md").read_text(), re.S
    )
    assert parse_yaml(example[1], "manual").validate(Environment).system_disk
