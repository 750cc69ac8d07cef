import csv

import pytest
from PIL import Image

from tests.benchmarks import works
from tests.guests import probe_disc


def test_each_work_gets_a_row_and_is_held_to_what_is_expected(tmp_path):
    for name in ("=empty", "probé"):
        (tmp_path / "works" / name).mkdir(parents=True)
    probe_disc(tmp_path / "works/probé/probe.iso")
    expected = "Our works\r\n\r\nWork\tEnvironment\tSound\r\nprobé\tpc-boot\tYes\r\n=empty\r\n"
    (tmp_path / "works.tsv").write_text(expected, "utf-16")
    output = tmp_path / "out"
    assert works.main([f"{tmp_path}/works", "--seconds=1.5", f"--output={output}"]) == 1
    table = (output / "table.csv").read_text("utf-8-sig").splitlines()
    empty, probe = csv.DictReader(table)
    assert empty["work"] == "'=empty" and empty["failure"].startswith("Not ingested")
    assert empty["unexpected"] == "should play"
    assert (probe["environment"], probe["failure"]) == ("pc-boot", "")
    assert float(probe["seconds to picture"]) > 0 and probe["unexpected"] == "should sound"
    assert probe["trial"] and float(probe["seconds of trial"]) > 0
    with Image.open(output / "sheet.jpg") as sheet:
        assert sheet.width > 1000
    assert [path.name for path in (output / "screens").iterdir()] == ["probé.png"]


def test_the_target_allows_two_misses_in_24_and_no_wrong_need():
    expected = {str(n): {"needs": "a ROM" if n >= 24 else ""} for n in range(32)}

    def is_met(*missed, seconds=10):
        outcomes = [
            works.Outcome(work, trial_seconds=seconds, unexpected=["no"] * (int(work) in missed))
            for work in expected
        ]
        return works.against_target(outcomes, expected, 100)[1]

    assert is_met(0, 1)
    assert not (is_met(0, 1, 2) or is_met(24) or is_met(seconds=30))


def test_a_folder_that_is_absent_is_named(tmp_path, capsys):
    with pytest.raises(SystemExit):
        works.main([f"{tmp_path}/absent"])
    assert f"{tmp_path}/absent" in capsys.readouterr().err
