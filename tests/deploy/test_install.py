"""deploy/install.sh against the real apt, with the test's own packages and dpkg state."""

import os
import shutil
import subprocess

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("apt-get"), reason="apt is absent")


def program(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


def shell(tmp_path, script, **variables):
    variables = os.environ | {"PATH": f"{tmp_path}:{os.environ['PATH']}", "WITHOUT": ""} | variables
    return subprocess.run(
        ["sh", "-ec", script], cwd=ROOT, env=variables, capture_output=True, text=True
    )


def wanted(tmp_path, level="run", architecture="amd64", **variables):
    program(tmp_path, "dpkg", f"echo {architecture}")
    listed = shell(tmp_path, f"sh deploy/packages.sh {level}", **variables)
    assert listed.returncode == 0, listed.stderr
    return {line.split()[0] for line in listed.stdout.splitlines()}


def test_a_runtime_can_be_left_out(tmp_path):
    everything, lean = wanted(tmp_path), wanted(tmp_path, WITHOUT="Wine,scummvm")
    assert {"wine32:i386", "fonts-wine", "scummvm"} <= everything - lean
    assert {"dosbox", "fluidsynth", "pulseaudio", "qemu-system-x86"} <= lean
    assert not any(":i386" in name for name in lean)
    assert everything < wanted(tmp_path, "test") < wanted(tmp_path, "bench")
    refused = shell(tmp_path, "sh deploy/install.sh run", WITHOUT="vine")
    assert refused.returncode == 1 and "there is no runtime vine" in refused.stderr


def test_arm_gets_all_but_wine(tmp_path):
    assert wanted(tmp_path, "test", "arm64") == wanted(tmp_path, "test", WITHOUT="wine")


@pytest.fixture
def desktop(tmp_path):
    """Runs a function of apt.sh where `rival` would displace `desktop`. Root's part is printed."""
    fields = "Version: 1\nArchitecture: all\n"
    (tmp_path / "status").write_text(f"Package: desktop\nStatus: install ok installed\n{fields}")
    offered = [f"Package: rival\nConflicts: desktop\n{fields}", f"Package: harmless\n{fields}"]
    (tmp_path / "Packages").write_text("\n".join(f"{p}Filename: a.deb\nSize: 1\n" for p in offered))
    (tmp_path / "etc/apt").mkdir(parents=True)
    (tmp_path / "apt.conf").write_text(
        f'Dir "{tmp_path}"; Dir::State::status "{tmp_path}/status";\n'
        f'APT::Sources::With {{ "{tmp_path}/Packages"; }};\n'
    )
    program(tmp_path, "dpkg", 'test "$1" != --print-architecture || echo amd64')
    prelude = '. deploy/apt.sh; as_root() { echo "as root: $*"; }'
    return lambda call: shell(tmp_path, f"{prelude}; {call}", APT_CONFIG=f"{tmp_path}/apt.conf")


def test_it_says_what_it_adds(desktop):
    said = desktop("install_wine harmless").stdout
    assert said.index("Adding the i386 architecture") < said.index("as root")
    assert "1 newly installed, 0 to remove" in said
    assert "--no-remove --no-install-recommends harmless" in said


def test_it_stops_sooner_than_remove_a_package(desktop):
    refused = desktop("apt_install harmless rival")
    assert refused.returncode == 1 and "as root" not in refused.stdout
    assert "desktop" in refused.stderr


def test_the_rest_goes_on_where_wine_would_remove_a_package(desktop):
    result = desktop("install_wine rival")
    assert result.returncode == 0 and "Wine is left out" in result.stderr
    assert "apt-get install" not in result.stdout
    assert result.stdout.endswith("dpkg --remove-architecture i386\n")


def test_a_package_that_apt_only_knows_by_name_is_not_taken_to_be_offered(desktop, tmp_path):
    with (tmp_path / "status").open("a") as status:
        status.write("Suggests: hfsutils\n")
    asked = "for name in harmless hfsutils simplesamlphp; do offered $name || echo $name; done"
    assert desktop(asked).stdout.split() == ["hfsutils", "simplesamlphp"]
