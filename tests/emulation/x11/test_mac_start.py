"""What BasiliskII is told to start from. Without a ROM it goes no further than its prefs."""

from dataclasses import replace

import pytest

from eaas.emulation.emulator import EmulatorFailed, Image
from tests.emulation.x11.test_mac import mac
from tests.support.system_disks import disk_of, hfs


@pytest.mark.parametrize(
    ("blessed", "choice", "driver"), [(0, None, -62), (17, None, 0), (17, "cdrom", -62)]
)
async def test_the_cd_is_first_until_the_disk_has_a_system_folder(
    tmp_path, start, blessed, choice, driver
):
    disk = Image(disk_of(tmp_path / "installed", {2: hfs(blessed)}))
    path = mac(tmp_path, boot=["cdrom", "disk"])
    with pytest.raises(EmulatorFailed, match="does not support this ROM"):
        await start(replace(path, system_disk=[disk], prefers_disk=True, start_from=choice))
    (prefs,) = tmp_path.rglob("prefs")
    assert f"bootdriver {driver}" in prefs.read_text().splitlines()
