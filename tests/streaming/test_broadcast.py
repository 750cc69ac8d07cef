import asyncio
import struct

import numpy as np
import pytest

from eaas.emulation.display import Display
from eaas.streaming import protocol
from eaas.streaming.broadcast import Broadcast
from eaas.streaming.picture_encoder import PictureEncoder
from eaas.streaming.viewer import Viewer
from tests.support import until


class Slate(Display):
    key = point = move = buttons = None

    def draw(self, shade):
        self.pixels[:10, :10] = shade
        self.publish_picture()


class Client:
    def __init__(self, broadcast, plays):
        self.pictures, self.answers = [], True
        self.viewer = Viewer(self._take, frozenset(), lambda: None, plays=plays)
        self.task = asyncio.create_task(broadcast.serve(self.viewer))

    async def _take(self, message):
        (self.number,) = struct.unpack_from("<I", message, 4)
        self.pictures.append(message[16:])
        if self.answers:
            self.acknowledge()

    def acknowledge(self):
        self.viewer.receive(protocol.Acknowledge(type="ack", number=self.number))

    def hide(self, hidden):
        self.viewer.receive(protocol.Visibility(type="visibility", hidden=hidden))


@pytest.fixture
async def endpoint(monkeypatch):
    display, painted, paint = Slate(), [], PictureEncoder.paint
    monkeypatch.setattr(PictureEncoder, "paint", lambda *words: painted.append(1) or paint(*words))
    broadcast = Broadcast(display)
    clients = [Client(broadcast, plays=number == 0) for number in range(3)]
    await until(lambda: all(client.pictures for client in clients))
    painted.clear()
    yield display, painted, *clients
    for client in clients:
        client.task.cancel()
    await asyncio.wait([client.task for client in clients])
    assert not display.listeners


async def draw(display, client, shade):
    count = len(client.pictures)
    display.draw(shade)
    await until(lambda: len(client.pictures) > count)


async def test_viewers_share_one_encoding_and_a_slow_one_holds_nobody_back(endpoint):
    display, painted, player, quick, slow = endpoint
    slow.answers = False
    for shade in range(1, 9):
        await draw(display, player, shade)
    await until(lambda: quick.pictures == player.pictures)
    assert len(painted) == 8
    count = len(slow.pictures)
    assert count < 6
    slow.acknowledge()
    await until(lambda: len(slow.pictures) > count)
    assert struct.unpack_from("<7H", slow.pictures[-1]) == (640, 480, 1, 0, 0, 640, 480)


async def test_hidden_tabs_cost_no_encoding(endpoint):
    display, painted, *clients = endpoint
    for client in clients:
        client.hide(True)
    for shade in range(1, 9):
        display.draw(shade)
        display.publish_sound(np.ones(4000, "<i2").tobytes())
        await asyncio.sleep(0)
    assert (painted, [len(client.pictures) for client in clients]) == ([], [1, 1, 1])
    clients[2].hide(False)
    await until(lambda: len(clients[2].pictures) == 2)
    assert (painted, [len(client.pictures) for client in clients]) == ([1], [1, 1, 2])
