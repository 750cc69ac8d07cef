import asyncio
import socket

import numpy as np
import pytest

from eaas.emulation.socket_reader import SocketReader


@pytest.mark.parametrize("seed", range(3))
async def test_messages_of_any_size_stay_whole_until_their_memory_is_recycled(seed):
    chance = np.random.default_rng(seed)
    lengths = chance.choice([0, 1, 12, 70_000, 1_900_000, 5_000_000], (5, 3))
    messages = [[chance.bytes(int(length)) for length in parts] for parts in lengths]
    ours, theirs = socket.socketpair()
    loop = asyncio.get_running_loop()
    _, reader = await loop.create_unix_connection(SocketReader, sock=ours)
    _, writer = await asyncio.open_unix_connection(sock=theirs)
    writer.write(b"".join(part for parts in messages for part in parts) + b"cut")
    writer.close()
    for parts in messages:
        reader.recycle()
        views = [await reader.read(len(part)) for part in parts]
        assert [bytes(view) for view in views] == parts
    with pytest.raises(asyncio.IncompleteReadError):
        await reader.read(4)
