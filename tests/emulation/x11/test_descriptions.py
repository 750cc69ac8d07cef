import re

import pytest

from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.base.yaml_file import read_yaml
from eaas.emulation.drivers import required_programs
from eaas.emulation.emulator import ViewPath
from eaas.emulation.environment import Environment
from eaas.emulation.registry import emulator_descriptions
from eaas.workflows.operations.doctor import diagnose
from tests.emulation.x11.support import cd, press, shipped
from tests.guests import probe_disc
from tests.support import ROOT, until


@pytest.fixture
def example(tmp_path, monkeypatch):
    """The files of the manual's worked example."""
    page = (ROOT / "docs/reference/adding-an-emulator.md").read_text()
    for name, content in re.findall(r"(?ms)^`([\w./-]+)`:\n\n```\w*\n(.*?)^```", page):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    monkeypatch.setenv("EAAS_EMULATORS", str(tmp_path / "emulators"))
    return tmp_path


async def test_the_worked_example_runs(example, start):
    environment = read_yaml(example / "tandy.yaml").validate(Environment)
    emulator = await start(ViewPath(environment, [cd(probe_disc(example / "disc.iso"))]))
    assert emulator.capabilities == ("sound", "pause", "reset")
    await until(lambda: " 500 cycles" in emulator._windows.guest.title, 20)
    press(emulator, "ControlLeft", "F9")
    for code in "KeyE", "KeyX", "KeyI", "KeyT", "Enter":
        press(emulator, code)
    assert (await emulator.wait()).orderly


def test_a_stored_environment_outlives_its_emulator(example, monkeypatch):
    stored = read_yaml(example / "tandy.yaml").validate(Environment).document()
    monkeypatch.delenv("EAAS_EMULATORS")
    environment = Environment.model_validate(stored)
    assert environment.document() == stored
    assert environment.capabilities == ()
    assert required_programs(environment)[0].find() is None
    with pytest.raises(BadInput, match="emulator: should be one of"):
        read_yaml(example / "tandy.yaml").validate(Environment)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sound, pause", "speed, pause", "speed needs x11.controls.faster"),
        ("default: 300", "default: 3", "default: should be from 100 to 5000"),
        ("source: tandy", "source: other", "there is no file other"),
        ("Alt*+", "Alto+", "no key is called Alto"),
    ],
)
def test_a_faulty_description_is_named(example, old, new, message):
    path = example / "emulators" / "tandy" / "emulator.yaml"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(BadInput, match=rf"emulator.yaml, line \d+: .*{message}"):
        emulator_descriptions()


def test_only_qemu_for_pcs_is_required(tmp_path):
    required = {check.name: check.required for check in diagnose(tmp_path).checks}
    assert required["qemu-system-i386"]
    assert not any(required[name] for name in ("dosbox", "SheepShaver", "Xtigervnc"))


def test_options_are_read_as_their_types_and_written_out():
    options = shipped("dos", options={"cycles": "3000", "ems": "No"}).document()["options"]
    later = {"gravis_ultrasound", "writable_copy"}
    assert options.keys() == emulator_descriptions()["dosbox"].options.keys() - later
    assert shipped("dos", options={"writable_copy": "On"}).options["writable_copy"] == "true"
    assert (options["cycles"], options["ems"], options["video"]) == (3000, False, "svga_s3")
    assert "options" not in shipped("pc-boot").document()


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"options": {"cycles": "1"}}, "options.cycles: should be from 100"),
        ({"options": {"cycles": "300\n[autoexec]"}}, "options.cycles: should be a valid integer"),
        ({"options": {"video": "cga\nmount"}}, "options.video: should be one of"),
        ({"options": {"autoexec": "x"}}, "options.autoexec: this emulator has only cycles"),
        ({"options": "-conf x"}, "options: should be a group"),
        ({"network": "internet"}, "only QEMU gives a guest a network"),
        ({"system_disk": {"nbd": "nbd://localhost/a"}}, "only QEMU reads a disk over NBD"),
        ({"drives": [{"kind": "cdrom"}] * 2}, "DOSBox has at most 1"),
        ({"drives": [{"kind": "disk", "size_mb": 4000}]}, "at most 2000"),
        ({"emulator": "basiliskii"}, "rom: BasiliskII needs a ROM"),
    ],
)
def test_what_an_emulator_cannot_do_is_refused(fields, message):
    with pytest.raises(BadInput, match=message):
        validated(Environment, {"id": "a", "name": "A", "emulator": "dosbox"} | fields)
