import asyncio
import io
import time

import av
import numpy as np
import pytest
from PIL import Image

from eaas.catalog.tables.jobs import Job
from eaas.emulation.display import SAMPLE_RATE, Display
from eaas.streaming.recorder import Recorder, finish_recording
from tests.guests import read_probe
from tests.support import pitch, until
from tests.support.site import site_in_process


def decoded(film: bytes):
    with av.open(io.BytesIO(film)) as container:
        frames = [(frame.time, frame.to_image()) for frame in container.decode(video=0)]
    with av.open(io.BytesIO(film)) as container:
        sound = np.concatenate([frame.to_ndarray()[0] for frame in container.decode(audio=0)])
    return frames, sound


class Lamp(Display):
    key = point = move = buttons = None


async def test_picture_and_sound_stay_in_step_through_stillness_and_a_new_resolution(tmp_path):
    display, path = Lamp(), tmp_path / "film"
    display.pixels = np.zeros((200, 320), np.uint32)
    recorder = Recorder(display, (640, 480))
    recording = asyncio.create_task(recorder.record(path, 600, lambda: True))
    await until(lambda: recorder.seconds > 1.2)
    earliest, began = recorder.seconds, time.monotonic()
    display.pixels = np.full((450, 800), 0xFF8000, np.uint32)
    display.publish_picture()
    tone = np.sin(np.arange(SAMPLE_RATE // 5) * 2 * np.pi * 1000 / SAMPLE_RATE) * 9000
    display.publish_sound(tone.astype("<i2").repeat(2).tobytes())
    delay = time.monotonic() - began
    await until(lambda: recorder.seconds > earliest + 1)
    recorder.stop()
    await recording

    assert finish_recording(path, tmp_path / "whole")
    frames, sound = decoded((tmp_path / "whole").read_bytes())
    lit_at, lit = next((at, image) for at, image in frames if image.getpixel((320, 240))[0] > 99)
    tone_ended = np.flatnonzero(np.abs(sound) > 0.1)[-1] / SAMPLE_RATE
    assert earliest - 0.05 < tone_ended < lit_at + delay + 0.05
    assert len(sound) / SAMPLE_RATE == pytest.approx(frames[-1][0], abs=0.1)
    assert frames[-1][0] == pytest.approx(recorder.seconds, abs=0.01)
    assert lit.getpixel((5, 70)) == pytest.approx((255, 128, 0), abs=6)
    assert max(lit.getpixel((320, 50))) < 10


async def test_a_film_has_the_probe_and_its_tone_and_outlives_the_session(
    installation, add, probe, curator
):
    id = await add(probe)
    async with site_in_process(installation) as site:
        playing = await site.play(id, curator)
        await playing.shows(presses=0)
        film = f"sessions/{playing.id}/film"

        async def filmed(seconds):
            return (await site.call("GET", film, curator)).json["seconds"] > seconds

        async def kept():
            return (await site.call("GET", f"artifacts/{id}/captures")).json["items"]

        assert (await site.call("POST", film, playing.token)).status == 401
        assert (await site.call("POST", film, curator, {"seconds": 1801})).status == 400
        assert (await site.call("POST", film, curator, {"caption": "A tone"})).status == 201
        assert (await site.call("POST", film, curator)).status == 409
        await until(lambda: filmed(0.3))
        await playing.press("KeyT")
        await playing.shows(presses=1)
        pressed = (await site.call("GET", film, curator)).json["seconds"]
        await until(lambda: filmed(pressed + 1.5))
        await playing.call("DELETE")
        (capture,) = await until(kept)
        content = await site.call("GET", f"artifacts/{id}/captures/{capture['id']}/content")

    assert (capture["caption"], content.headers["Content-Type"]) == ("A tone", "video/mp4")
    frames, sound = decoded(content.body)
    assert [read_probe(frames[n][1]).presses for n in (0, -1)] == [0, 1]
    assert np.abs(sound[: SAMPLE_RATE // 5]).max() < 0.001
    assert pitch(sound) == pytest.approx(440, abs=8)


async def test_a_film_is_finished_from_what_a_killed_server_left(installation, add, probe, curator):
    id, films = await add(probe), installation.folder / "films"
    async with site_in_process(installation) as site:
        playing = await site.play(id, curator)
        film = f"sessions/{playing.id}/film"

        async def filmed():
            return (await site.call("GET", film, curator)).json["seconds"] > 3

        await site.call("POST", film, curator)
        await until(filmed)
        (recording,) = films.iterdir()
        left = {"torn": recording.read_bytes() + b"\0\0\1\0moof", "empty": b""}
        cancelled = await site.call("POST", f"jobs/{recording.name}/cancel", curator)
        assert cancelled.json["state"] == "done"
        async with installation.database.write() as transaction:
            arguments = (await transaction.get(Job, recording.name)).arguments
            for name, content in left.items():
                (films / name).write_bytes(content)
                job = Job(id=name, kind="film", subject=name, title=name, agent="ada")
                job.arguments, job.state, job.runner = arguments, "running", "servers/dead"
                transaction.add(job)

        async def ended():
            jobs = (await site.call("GET", "jobs", curator)).json["items"]
            return all(job["finished_at"] for job in jobs) and {job["id"]: job for job in jobs}

        assert "before any of the film" in (await until(ended))["empty"]["problem"]
        _, saved = (await site.call("GET", f"artifacts/{id}/captures")).json["items"]
    frames, _ = decoded(installation.store.path(saved["sha256"]).read_bytes())
    assert frames[-1][0] > 0.9 and not list(films.iterdir())


async def test_screenshots_are_captioned_chosen_shown_and_deleted(
    installation, add, probe, curator
):
    id = await add(probe)
    async with site_in_process(installation) as site:
        playing = await site.play(id, curator)
        await playing.shows(presses=0)
        shot = (await site.call("POST", f"sessions/{playing.id}/captures", curator)).json
        await site.call("POST", f"sessions/{playing.id}/film", curator)
        film = (await site.call("POST", f"sessions/{playing.id}/film/stop", curator)).json
        await playing.call("DELETE")
        path, thumbnail = f"artifacts/{id}/captures/{shot['id']}", f"artifacts/{id}/thumbnail"

        assert (await site.call("PATCH", path, None, {"caption": "x"})).status == 401
        await site.call("PATCH", path, curator, {"caption": "<b>Blocks</b>"})
        for page, token in ((f"/play/{id}", None), (f"/desk/{id}", curator)):
            assert "&lt;b&gt;Blocks" in (await site.call("GET", page, token)).text
        assert (await site.call("PUT", thumbnail, curator, {"capture": film["id"]})).status == 409
        assert (await site.call("PUT", thumbnail, curator, {"capture": shot["id"]})).status == 200

        await site.call("POST", f"artifacts/{id}/withdraw", curator)
        for hidden in (f"{path}/content", f"artifacts/{id}/captures"):
            assert (await site.call("GET", hidden)).status == 404

        for capture in (shot, film):
            await site.call("DELETE", f"artifacts/{id}/captures/{capture['id']}", curator)
        assert (await site.call("GET", f"{path}/content", curator)).status == 404
        assert not installation.store.path(film["sha256"]).exists()
        picture = Image.open(io.BytesIO((await site.call("GET", thumbnail, curator)).body))
        assert read_probe(picture) and picture.width / picture.height == 4 / 3
