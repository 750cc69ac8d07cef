import shutil

import pytest
from PIL import Image

from eaas.base.errors import BadInput
from eaas.conversion.criteria import load_weights
from eaas.workflows.copies.conversion import open_converter, samples, training
from eaas.workflows.copies.conversion.advice import advise
from tests.conversion import legacy
from tests.support.discs import disc_of


def test_convert(eaas, files, tmp_path):
    original, copy = (
        shutil.copy(files / "TITLE.BMP", tmp_path / "caf\udce9.bmp"),
        tmp_path / "a.png",
    )
    report = eaas.json("convert", original, "--to", "PNG", "-o", copy)
    assert (report["lossless"], report["puid"]) == (True, "fmt/11")
    assert Image.open(copy).tobytes() == Image.open(original).tobytes()
    assert "never replaced" in eaas.fails("convert", original, "--to", "png", "-o", original)
    assert "gone.bmp: No such file" in eaas.fails("convert", "gone.bmp", "--to", "png", "-o", copy)
    assert original.read_bytes() == (files / "TITLE.BMP").read_bytes()


def test_training_on_the_collection_then_advice_and_validation(eaas, files, tmp_path):
    pictures = {}
    for seed in range(4):
        legacy.palette_scene(seed=seed).save(tmp_path / "picture.bmp")
        pictures[f"ART/{seed}.BMP"] = (tmp_path / "picture.bmp").read_bytes()
    eaas.json("ingest", disc_of(tmp_path / "work.iso", pictures))
    trained = eaas.json("converters", "train", "--sample", 3)
    assert trained == {"files": {"bmp": 3}, "runs": 27, "problems": []}

    options = eaas.json("advise", files / "TITLE.BMP")["options"]
    assert [option["runs"] for option in options] == [3] * 9
    assert [option["score"] for option in options] == sorted(o["score"] for o in options)[::-1]
    assert (options[0]["lossless"], options[-1]["lossless"]) == (True, False)

    (eaas.data / "conversion").mkdir()
    (eaas.data / "conversion/weights.yaml").write_text("others: 0\nweights: {pixels: 1}")
    validation = eaas.json("converters", "validate")
    assert (validation["files"], validation["top_is_best"]) == (3, 1)
    assert validation["by_chance"] == pytest.approx(6 / 9, abs=0.001)


async def test_advice_tries_new_paths_once_and_follows_the_weights(installation, files, tmp_path):
    usual, sound = load_weights(None), files / "Theme.aiff"
    (tmp_path / "broken.aiff").write_bytes(sound.read_bytes()[:9000])
    async with open_converter(installation) as converter:
        faithful = await advise(converter, sound, usual)
        small = await advise(converter, sound, usual | {"outcome_size": 100})
        assert faithful.options[0].format == "flac"
        assert small.options[0].path == ["ffmpeg-opus-small"]
        assert [option.runs for option in small.options] == [1] * 4
        with pytest.raises(BadInput, match="needs two files of one format"):
            await training.validate(converter, usual, 10)

        shutil.copy(sound, tmp_path)
        trained = await training.train(converter, await samples.from_folder(converter, tmp_path, 5))
        assert (trained.files, trained.runs) == ({"aiff": 2}, 4)
        assert all("broken.aiff" in problem for problem in trained.problems)
        assert len(trained.problems) == 4
