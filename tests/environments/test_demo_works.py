"""The shipped demo discs are what their sources assemble to."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from PIL import Image

DEMO = Path(__file__).parents[2] / "environments" / "demo"

every_work = pytest.mark.parametrize(
    "work", [source.parent for source in sorted(DEMO.glob("*/work.asm"))], ids=lambda w: w.name
)


def test_every_disc_is_rebuilt_byte_for_byte(tmp_path: Path) -> None:
    copy = shutil.copytree(DEMO, tmp_path / "demo", ignore=shutil.ignore_patterns("*.iso"))
    subprocess.run([sys.executable, copy / "build.py"], check=True)
    built, shipped = (
        {disc.name: disc.read_bytes() for disc in folder.glob("*/*.iso")} for folder in (copy, DEMO)
    )
    assert len(built) == 5
    assert built == shipped


@every_work
def test_the_work_has_a_label_and_an_unscaled_thumbnail(work: Path) -> None:
    label = yaml.safe_load((work / "description.yaml").read_text(encoding="utf-8"))
    assert set(label) == {"title", "artist", "year", "description", "instructions"}
    with Image.open(work / "thumbnail.png") as thumbnail:
        assert thumbnail.size == (640, 480)
